//! How a map's red and green lie.
//!
//! The kinks and the seams speak for the bake. The curl and the cavities speak for the detail, which may have been
//! added later in another convention, so they decide only where the mesh does not object.

use super::fit::Fit;
use crate::analysis::case::Case;
use crate::analysis::witnesses::curl::Curl;
use crate::analysis::witnesses::seams::Stretch;
use crate::analysis::witnesses::{Alignment, HINT, SURE, Votes, pooled};
use crate::model::normal_map::Axes;
use crate::shading::reading::Green;
use crate::support::choice::Choice;
use crate::support::words::signed;

/// The mesh overrules the detail from here on.
const FIRM: f32 = 6.0;
/// No tool writes other orders than OpenGL and DirectX on purpose, so they need more evidence.
const SURE_OF_A_MIX_UP: f32 = 4.5;
/// Dirt and paint can make a dent look like a bump, so that charge needs this much from the mesh itself.
const MIN_FROM_THE_MESH: f32 = 3.0;
/// Kinks that are inverted more firmly than this are not the work of blur.
const MAX_FROM_BLUR: f32 = 12.0;
/// What a map must say for itself before the asset's other maps may speak for it.
const MIN_OWN_VOICE: f32 = 1.0;

#[derive(Clone, Debug, Default)]
pub struct AxesVerdict {
    /// `None` if the witnesses cannot tell.
    pub axes: Option<Axes>,
    /// Whether [`Axes::opposite`] is ruled out. If not, inverted red looks just like inverted green.
    pub is_sign_known: bool,
    /// The convention of the finest detail, if the larger shapes have the other one.
    pub odd_detail: Option<Green>,
    pub evidence: Vec<String>,
    for_green_up: f32,
}

impl AxesVerdict {
    /// Relative to +v. Swapped channels have no convention.
    pub fn green(&self) -> Option<Green> {
        self.axes.filter(|axes| !axes.is_swapped).map(|axes| Green::Up.flipped_if(axes.y_is_inverted))
    }
}

struct Testimony {
    of_kinks: Votes,
    /// The kinks and the seams.
    of_mesh: Votes,
    of_detail: Votes,
}

impl Testimony {
    fn new(of_kinks: Votes, of_seams: Votes, of_detail: &[Votes]) -> Self {
        Self { of_kinks, of_mesh: Votes::pooled(&[of_kinks, of_seams]), of_detail: Votes::pooled(of_detail) }
    }

    fn favours(&self, a: Axes, b: Axes) -> f32 {
        let (mesh, detail) = (self.of_mesh.favours(a, b), self.of_detail.favours(a, b));
        match mesh.abs() {
            _ if mesh * detail >= 0.0 => pooled([mesh, detail]),
            FIRM.. => mesh,
            HINT.. if detail.abs() >= HINT => 0.0,
            _ => pooled([mesh, detail]),
        }
    }

    /// Whether an order other than OpenGL and DirectX rules both out.
    fn proves(&self, axes: Axes) -> bool {
        let conventions = [Axes::OPENGL, Axes::DIRECTX];
        let is_borne_out = if axes.is_swapped {
            // Grain that runs along the seams favours every swap there, so the seams are not believed alone.
            let says =
                |witness: &Votes, least: f32| conventions.iter().all(|&usual| witness.favours(axes, usual) >= least);
            says(&self.of_kinks, SURE) || says(&self.of_detail, HINT)
        } else {
            self.of_mesh.favours(axes, axes.opposite()) >= MIN_FROM_THE_MESH
                && self.of_kinks.favours(axes, axes.opposite()) > -HINT
        };
        is_borne_out && conventions.iter().all(|&usual| self.favours(axes, usual) >= SURE_OF_A_MIX_UP)
    }

    /// The best of the orders that are proved. A commoner one keeps its place unless it is beaten.
    fn mix_up(&self) -> Option<Axes> {
        let proved = Axes::ALL.into_iter().filter(|&axes| !axes.is_convention() && self.proves(axes));
        proved.reduce(|kept, next| if self.favours(next, kept) > HINT { next } else { kept })
    }

    fn verdict(&self) -> AxesVerdict {
        let for_green_up = self.favours(Axes::OPENGL, Axes::DIRECTX);
        let convention = (for_green_up.abs() >= SURE).then(|| Axes::OPENGL.with_y_inverted_if(for_green_up < 0.0));
        // A swapped map leans towards one convention too, so there is no verdict while a swap is in question.
        let may_be_swapped = |usual: &Axes| {
            let is_hinted = |swap: Axes| self.of_detail.favours(swap, *usual).min(self.favours(swap, *usual)) >= HINT;
            Axes::ALL.into_iter().any(|axes| axes.is_swapped && is_hinted(axes))
        };
        let axes = self.mix_up().or(convention.filter(|usual| !may_be_swapped(usual)));
        let is_sign_known = axes.is_some_and(|axes| self.favours(axes, axes.opposite()) >= SURE);
        AxesVerdict { axes, is_sign_known, for_green_up, ..AxesVerdict::default() }
    }

    /// Whether the mesh is so sure of a convention that no further witness could change the verdict.
    fn is_settled(&self) -> bool {
        let beats_all =
            |best: Axes| Axes::ALL.into_iter().all(|other| other == best || self.of_mesh.favours(best, other) >= FIRM);
        beats_all(Axes::OPENGL) || beats_all(Axes::DIRECTX)
    }
}

pub fn hear(case: &Case) -> AxesVerdict {
    // Two sides of a cut in a tiling map were never meant to meet, unless they are the halves of a bevel.
    let is_tiling = case.is_tiling();
    let testifies = |stretch: &Stretch| {
        if is_tiling { stretch.is_own && !stretch.is_copy && stretch.is_bevelled() } else { stretch.can_testify() }
    };
    let seams = case.stretches().votes(&case.asset, &case.standard_surface(), testifies);
    let (kinks, curl) = (case.alignment(), Curl::measure(case.relief()));
    let mut evidence = Vec::new();
    if !case.asset.is_preview_mesh {
        evidence.push(in_words("Kinks", &kinks));
        evidence.push(format!("Seams: {} for green up.", signed(seams.for_green_up(), 1)));
    }
    evidence.push(curl_in_words(&curl));

    // Decoding another texture takes time, so the cavities are asked only while there is doubt. They see fine
    // detail alone, so they are not asked if that is known to be a layer of its own.
    let is_layered = curl.of_fine_detail().is_some_and(|fine| curl.contradicts(fine));
    let is_open = !Testimony::new(kinks.votes(), seams, &[]).is_settled() && !is_layered;
    let (mut of_detail, mut cavities) = (vec![curl.votes()], Vec::new());
    for companion in if is_open { case.companions() } else { &[] } {
        let alignment = companion.alignment(case.relief());
        of_detail.push(companion.votes(&alignment));
        evidence.push(in_words(&format!("Cavities in the {}", companion.texture.name()), &alignment));
        cavities.push(alignment);
    }
    let is_blurred = is_turned_by_blur(&kinks, &seams, &cavities);
    evidence.extend(is_blurred.then(|| "The kinks are set aside: the map is too coarse to hold them.".into()));
    let testimony = Testimony::new(if is_blurred { Votes::default() } else { kinks.votes() }, seams, &of_detail);

    if case.fit() == Fit::Doubtful && !testimony.is_settled() {
        evidence
            .push("The image may be turned over, which would turn these answers too, so nothing is decided.".into());
        return AxesVerdict { evidence, ..AxesVerdict::default() };
    }
    let verdict = testimony.verdict();
    let odd_detail = odd_detail(&curl, &testimony).filter(|_| verdict.axes.is_none_or(Axes::is_convention));
    AxesVerdict { odd_detail, evidence, ..verdict }
}

/// Where triangles are only a few texels wide, the bake's kinks are blurred away. What is left is the high-poly
/// surface's own curve, which follows them weakly and with both signs inverted. Other witnesses then say so.
fn is_turned_by_blur(kinks: &Alignment, seams: &Votes, cavities: &[Alignment]) -> bool {
    let (axes, strength) = kinks.best();
    let of_cavities = cavities.iter().map(|alignment| alignment.strength(axes.opposite()).clamp(-FIRM, FIRM));
    let objection = pooled(of_cavities.chain([seams.favours(axes.opposite(), axes)]));
    axes.opposite().is_convention() && strength < MAX_FROM_BLUR && objection >= HINT
}

/// The finest scale's convention, if a coarser scale or the mesh is sure of the other.
fn odd_detail(curl: &Curl, testimony: &Testimony) -> Option<Green> {
    let fine = curl.of_fine_detail()?;
    let mesh_objects = testimony.of_mesh.for_green_up() * fine.signum() <= -FIRM;
    (mesh_objects || curl.contradicts(fine)).then(|| Green::Up.flipped_if(fine < 0.0))
}

/// An asset's maps usually come from one export. Unless two are known to differ, a map that only leans one way is
/// decided by all of them together.
pub fn pool(verdicts: &mut [&mut AxesVerdict]) {
    let together = pooled(verdicts.iter().map(|verdict| verdict.for_green_up));
    let common = Axes::OPENGL.with_y_inverted_if(together < 0.0);
    if together.abs() < SURE || verdicts.iter().any(|verdict| verdict.axes.is_some_and(|axes| axes != common)) {
        return;
    }
    for verdict in verdicts
        .iter_mut()
        .filter(|verdict| verdict.axes.is_none() && verdict.odd_detail.is_none() && verdict.for_green_up.abs() < SURE)
    {
        if verdict.for_green_up * together.signum() >= MIN_OWN_VOICE {
            verdict.axes = Some(common);
            verdict.evidence.push("That is too little alone, but the asset's other maps agree.".into());
        }
    }
}

fn in_words(witness: &str, alignment: &Alignment) -> String {
    let [[red_on_u, red_on_v], [green_on_u, green_on_v]] =
        alignment.0.to_cols_array_2d().map(|channel| channel.map(|each| signed(each, 1)));
    if alignment.best().0.is_swapped && alignment.best().1 >= SURE {
        format!("{witness}: red follows v by {red_on_v}, and green follows u by {green_on_u}.")
    } else {
        format!("{witness}: red follows u by {red_on_u}, and green follows v by {green_on_v}.")
    }
}

fn curl_in_words(curl: &Curl) -> String {
    let scales: Vec<String> =
        curl.0.iter().map(|scale| format!("{} at {} px", signed(scale.correlation, 2), scale.cells)).collect();
    if scales.is_empty() {
        "Curl: the map has too little detail.".into()
    } else {
        format!("Curl, from +1 for green up to -1 for green down: {}.", scales.join(", "))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pooled_greens(evidence: &[f32]) -> Vec<Option<Green>> {
        let verdict = |&for_green_up: &f32| {
            let axes = (for_green_up.abs() >= SURE).then(|| Axes::OPENGL.with_y_inverted_if(for_green_up < 0.0));
            AxesVerdict { axes, for_green_up, ..AxesVerdict::default() }
        };
        let mut verdicts: Vec<AxesVerdict> = evidence.iter().map(verdict).collect();
        pool(&mut verdicts.iter_mut().collect::<Vec<_>>());
        verdicts.iter().map(AxesVerdict::green).collect()
    }

    #[test]
    fn weak_evidence_is_pooled_unless_the_asset_mixes_conventions() {
        let (up, down) = (Some(Green::Up), Some(Green::Down));
        assert_eq!(pooled_greens(&[-3.0, -2.5, -2.0]), [down; 3]);
        assert_eq!(pooled_greens(&[9.0, 2.0, 0.2, -2.0]), [up, up, None, None]);
        assert_eq!(pooled_greens(&[9.0, -5.0, 2.0]), [up, down, None]);
        assert_eq!(pooled_greens(&[2.0, 2.0]), [None; 2]);
    }
}
