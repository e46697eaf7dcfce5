//! Decides the channel order: how X and Y are stored in a map's red and green.
//!
//! The kinks and the seams measure the bake. The curl and the cavities measure the detail, which may have been added
//! later in another convention, so they decide only where the mesh's scores do not disagree.

use super::fit::Fit;
use super::kind::MapClass;
use crate::diagnosis::code::Certainty;
use crate::diagnosis::decide::scores;
use crate::diagnosis::decide::scores::{best_order, pooled, pooled_orders};

use crate::diagnosis::measure::seams::SeamOrders;
use crate::diagnosis::measure::z_score::{Alignment, OrderScores};
use crate::diagnosis::store::map::MapMeasurements;
use crate::diagnosis::thresholds::Thresholds;
use crate::model::normal_map::{Axes, Encoding};
use crate::shading::settings::Green;
use crate::support::choice::Choice;

const CONVENTIONS: [Axes; 2] = [Axes::OPENGL, Axes::DIRECTX];

#[derive(Clone, Debug, Default)]
pub struct ChannelOrder {
    /// The channel order, or `None` if the measurements cannot tell.
    pub axes: Option<Axes>,
    pub certainty: Certainty,
    /// Whether [`Axes::opposite`] is ruled out. If not, inverted red looks just like inverted green.
    pub is_sign_known: bool,
    /// The convention of the finest detail, if the larger shapes have the other one.
    pub odd_detail: Option<Green>,
    pub evidence: Vec<String>,
    /// The z-score for OpenGL against DirectX.
    for_green_up: f32,
}

impl ChannelOrder {
    /// Returns whether there is evidence against the `expected` green, or for a mix-up, that more samples could settle.
    pub fn hints_at_a_fault(&self, expected: Green, table: &Thresholds) -> bool {
        let is_settled = self.convention().is_some() && self.certainty == Certainty::Certain;
        let is_mixed_up = self.axes.is_some_and(|axes| !axes.is_convention());
        !is_settled && (is_mixed_up || self.for_green_up * expected.sign() <= -table.channels.min_to_be_pooled)
    }

    /// Returns the direction of green relative to +v. Swapped channels have none.
    pub fn green(&self) -> Option<Green> {
        self.axes.filter(|axes| !axes.is_swapped).map(|axes| Green::Up.flipped_if(axes.y_is_inverted))
    }

    /// Returns the direction of green if the map is plain OpenGL or DirectX, so `None` if red is inverted.
    pub fn convention(&self) -> Option<Green> {
        self.green().filter(|_| self.axes.is_some_and(Axes::is_convention))
    }
}

pub fn classify(map: &MapMeasurements, class: &MapClass, table: &Thresholds) -> ChannelOrder {
    // In a tiling map, the two sides of a UV seam were never meant to meet, unless they are the halves of a bevel.
    let (seam_orders, curl) = (map.seam_orders(class.is_tiling), map.curl());
    let seams = scores::of_seams(&seam_orders, table);
    let mut evidence = Vec::new();
    if !map.mesh.is_preview_mesh {
        evidence.push(alignment_in_words("this mesh's edges", class.kinks, table));
        evidence.push(scores::finding_in_words(
            "The UV seams",
            seams.for_green_up(),
            ["close with green up", "close with green down"],
            table,
        ));
    }
    evidence.push(scores::finding_in_words(
        "The slopes of the map's own detail",
        scores::of_curl(&curl, table).for_green_up(),
        ["form a surface with green up", "form a surface with green down"],
        table,
    ));

    let by_scale: Vec<f32> =
        curl.iter().map(|curl| scores::of_curl_at(curl, Axes::OPENGL, Axes::DIRECTX, table)).collect();
    let finest = by_scale.first().copied().filter(|score| score.abs() >= table.scores.sure);
    let is_layered =
        finest.is_some_and(|finest| by_scale.iter().any(|score| score * finest.signum() <= -table.scores.sure));
    // Cavities are fine detail alone, so they are left out if that is known to be a layer of its own.
    let needs_cavities =
        !Scores::new(class.kinks, seam_orders, OrderScores::default(), &[], table).is_settled() && !is_layered;
    let (mut of_cavities, mut cavities) = (Vec::new(), Vec::new());
    for (texture, scales) in if needs_cavities { map.cavities() } else { Vec::new() } {
        let alignment = scores::cavity_alignment(&scales, table);
        of_cavities.push(scores::of_cavities(texture, alignment, table));
        evidence.push(alignment_in_words(&format!("the dark cavities in the {}", texture.name()), alignment, table));
        cavities.push(alignment);
    }
    let is_blurred = is_inverted_by_blur(class.kinks, &seams, &cavities, table);
    evidence.extend(
        is_blurred
            .then(|| "The match with the mesh's edges is ignored, because the map is too coarse to hold it.".into()),
    );
    // A map whose blue is a filler was made from heights or a photograph. It repeats the mesh's shape, which looks like
    // a bake with both channels inverted.
    let is_painted = map.facts.encoding == Encoding::Xy && !map.facts.container.two_channel;
    let repeats_the_shape = is_painted && best_order(class.kinks, table).0 == Axes::OPENGL.opposite();
    let kinks = if is_blurred || repeats_the_shape || class.is_tiling { Alignment::NONE } else { class.kinks };
    let all = Scores::new(kinks, seam_orders, scores::of_curl(&curl, table), &of_cavities, table);

    if class.fit == Fit::Doubtful && !all.is_settled() {
        evidence.push("The image may be flipped, which would reverse these answers, so nothing is decided.".into());
        return ChannelOrder { evidence, ..ChannelOrder::default() };
    }
    let order = all.order();
    let is_odd = |finest: &f32| is_layered || all.of_mesh.for_green_up() * finest.signum() <= -table.channels.firm;
    let odd_detail = finest.filter(is_odd).filter(|_| order.axes.is_none_or(Axes::is_convention));
    // A baker does not invert red unasked, but some programs that make tiling maps from photographs do.
    let may_be_red = class.is_tiling && !order.is_sign_known;
    let certainty = order.certainty.min(Certainty::certain_if(odd_detail.is_none() && !may_be_red));
    ChannelOrder {
        odd_detail: odd_detail.map(|finest| Green::Up.flipped_if(finest < 0.0)),
        certainty,
        evidence,
        ..order
    }
}

struct Scores<'a> {
    seams: SeamOrders,
    of_kinks: OrderScores,
    of_seams: OrderScores,
    of_curl: OrderScores,
    /// The pooled scores of the kinks and the seams.
    of_mesh: OrderScores,
    /// The pooled scores of the curl and the cavities.
    of_detail: OrderScores,
    table: &'a Thresholds,
}

impl<'a> Scores<'a> {
    fn new(
        kinks: Alignment,
        seams: SeamOrders,
        of_curl: OrderScores,
        of_cavities: &[OrderScores],
        table: &'a Thresholds,
    ) -> Self {
        let (of_kinks, of_seams) = (scores::of_alignment(kinks), scores::of_seams(&seams, table));
        let (of_mesh, of_detail) =
            (pooled_orders(&[of_kinks, of_seams]), pooled_orders(&[&[of_curl], of_cavities].concat()));
        Self { seams, of_kinks, of_seams, of_curl, of_mesh, of_detail, table }
    }

    /// Returns the z-score for order `a` against `b`. Where the mesh and the detail disagree, a firm score from the
    /// mesh wins, and otherwise two scores that both count as evidence give 0.
    fn favours(&self, a: Axes, b: Axes) -> f32 {
        let (mesh, detail) = (self.of_mesh.favours(a, b), self.of_detail.favours(a, b));
        match mesh * detail < 0.0 {
            true if mesh.abs() >= self.table.channels.firm => mesh,
            true if mesh.abs().min(detail.abs()) >= self.table.scores.hint => 0.0,
            _ => pooled([mesh, detail]),
        }
    }

    /// Whether an order other than OpenGL and DirectX rules both out.
    fn proves(&self, axes: Axes) -> bool {
        let (levels, limits) = (&self.table.scores, &self.table.channels);
        let beats_both =
            |scores: &OrderScores, min: f32| CONVENTIONS.iter().all(|&usual| scores.favours(axes, usual) >= min);
        let is_supported = if axes.is_swapped {
            // Straight grain can favour a swap in the seams or in the cavities, so neither is enough.
            beats_both(&self.of_kinks, levels.sure)
                || beats_both(&self.of_curl, limits.sure_of_a_mix_up)
                || (beats_both(&self.of_seams, levels.sure) && beats_both(&self.of_detail, levels.hint))
        } else {
            self.shows_dents(axes)
        };
        is_supported && CONVENTIONS.iter().all(|&usual| self.favours(axes, usual) >= limits.sure_of_a_mix_up)
    }

    /// Whether the mesh tells an order from its opposite. Edges that were made hard after the bake open just as
    /// inverted bevels do, so the seams count only with support from the kinks, unless they close far better.
    fn shows_dents(&self, axes: Axes) -> bool {
        let (limits, by_kinks) = (&self.table.channels, self.of_kinks.favours(axes, axes.opposite()));
        let closes_by_far = self.seams.saving(axes, axes.opposite()) > limits.lead_of_seams_alone.ln();
        // Normals that changed after the bake can invert the kinks too, but then the inverted order neither closes the
        // seams nor suits the curl of the detail.
        let is_confirmed = self.seams.saving(axes, axes.opposite()) > limits.clear_seam_ratio.ln()
            || self.of_curl.favours(axes, axes.with_y_inverted_if(true)) >= limits.min_curl_for_dents;
        is_confirmed
            && self.of_mesh.favours(axes, axes.opposite()) >= limits.min_sign_from_mesh
            && (by_kinks >= limits.min_sign_from_kinks || (closes_by_far && by_kinks > -self.table.scores.hint))
    }

    /// Whether one measurement alone is sure of an order, against each convention, and no other contradicts it. The
    /// cavities alone are never enough, since painted light and dirt can fool them.
    fn is_certain_of(&self, axes: Axes) -> bool {
        // The curl cannot tell an order from its opposite, so it is enough only if the opposite is far rarer.
        let (sure, is_usual) = (self.table.scores.sure, axes.is_convention() || axes == Axes::SWAPPED);
        CONVENTIONS.into_iter().filter(|&usual| usual != axes).all(|usual| {
            let [kinks, seams, curl] =
                [&self.of_kinks, &self.of_seams, &self.of_curl].map(|scores| scores.favours(axes, usual));
            let is_contradicted =
                -kinks.min(seams) >= sure.max(self.table.channels.max_contradiction * kinks.max(seams));
            let is_contradicted = is_contradicted || -curl.min(self.of_detail.favours(axes, usual)) >= sure;
            !is_contradicted && (kinks.max(seams) >= sure || (is_usual && curl >= sure))
        })
    }

    fn order(&self) -> ChannelOrder {
        let (levels, for_green_up) = (&self.table.scores, self.favours(Axes::OPENGL, Axes::DIRECTX));
        // A commoner mix-up is kept unless a rarer one clearly beats it.
        let proved = Axes::ALL.into_iter().filter(|&axes| !axes.is_convention() && self.proves(axes));
        let mix_up = proved.reduce(|kept, next| if self.favours(next, kept) > levels.hint { next } else { kept });
        let convention =
            (for_green_up.abs() >= levels.sure).then(|| Axes::OPENGL.with_y_inverted_if(for_green_up < 0.0));
        // A swapped map also favours one of the two conventions, so neither is named while a swap is possible.
        let may_be_swapped = |usual: &Axes| {
            let is_hinted =
                |swap: Axes| self.of_detail.favours(swap, *usual).min(self.favours(swap, *usual)) >= levels.hint;
            Axes::ALL.into_iter().any(|axes| axes.is_swapped && is_hinted(axes))
        };
        let axes = mix_up.or(convention.filter(|usual| !may_be_swapped(usual)));
        let is_sign_known = axes.is_some_and(|axes| self.favours(axes, axes.opposite()) >= levels.sure);
        let certainty = Certainty::certain_if(axes.is_some_and(|axes| self.is_certain_of(axes)));
        ChannelOrder { axes, certainty, is_sign_known, for_green_up, ..ChannelOrder::default() }
    }

    /// Whether the mesh is so sure of a convention that no further measurement could change the answer.
    fn is_settled(&self) -> bool {
        let beats =
            |best: Axes, other: Axes| other == best || self.of_mesh.favours(best, other) >= self.table.channels.firm;
        CONVENTIONS.into_iter().any(|best| Axes::ALL.into_iter().all(|other| beats(best, other)))
    }
}

/// Where triangles are only a few texels wide, the bake's kinks are blurred away. What is left is the high-poly
/// surface's own curve, which follows them weakly and with both signs inverted. The seams or cavities then disagree.
fn is_inverted_by_blur(kinks: Alignment, seams: &OrderScores, cavities: &[Alignment], table: &Thresholds) -> bool {
    let ((axes, score), limits) = (best_order(kinks, table), &table.channels);
    let of_cavities =
        cavities.iter().map(|alignment| alignment.strength(axes.opposite()).clamp(-limits.firm, limits.firm));
    let against = pooled(of_cavities.chain([seams.favours(axes.opposite(), axes)]));
    axes.opposite().is_convention() && score < limits.max_from_blur && against >= table.scores.hint
}

/// Decides the green of maps with weak evidence from all of the asset's maps together, since they usually come from one
/// export. Nothing changes if two maps are known to differ.
pub fn pool(mut orders: Vec<&mut ChannelOrder>, table: &Thresholds) {
    let together = pooled(orders.iter().map(|order| order.for_green_up));
    let common = Axes::OPENGL.with_y_inverted_if(together < 0.0);
    if together.abs() < table.scores.sure || orders.iter().any(|order| order.axes.is_some_and(|axes| axes != common)) {
        return;
    }
    for order in orders.iter_mut().filter(|order| order.axes.is_none() && order.odd_detail.is_none()) {
        if (table.channels.min_to_be_pooled..table.scores.sure).contains(&(order.for_green_up * together.signum())) {
            (order.axes, order.certainty) = (Some(common), Certainty::Likely);
            order.evidence.push("This map's own evidence is weak, but the asset's other maps agree.".into());
        }
    }
}

/// Says under which order of the channels the map's gradients match a `feature` of the asset.
fn alignment_in_words(feature: &str, alignment: Alignment, table: &Thresholds) -> String {
    let (order, score) = best_order(alignment, table);
    let evidence = scores::evidence_in_words(score, table);
    let condition = match order {
        _ if score < table.scores.hint => {
            return format!("The map's gradients show no match with {feature} ({evidence}).");
        }
        Axes { is_swapped: true, .. } => "with red and green swapped",
        Axes { x_is_inverted: true, y_is_inverted: true, .. } => "with red and green inverted",
        Axes { x_is_inverted: true, .. } => "with red inverted",
        Axes { y_is_inverted: true, .. } => "with green down",
        _ => "with green up",
    };
    format!("The map's gradients match {feature} {condition} ({evidence}).")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pooled_greens(scores: &[f32]) -> Vec<Option<Green>> {
        let table = crate::diagnosis::thresholds::DEFAULT_THRESHOLDS.clone();
        let order = |&for_green_up: &f32| {
            let axes =
                (for_green_up.abs() >= table.scores.sure).then(|| Axes::OPENGL.with_y_inverted_if(for_green_up < 0.0));
            ChannelOrder { axes, for_green_up, ..ChannelOrder::default() }
        };
        let mut orders: Vec<ChannelOrder> = scores.iter().map(order).collect();
        pool(orders.iter_mut().collect(), &table);
        orders.iter().map(ChannelOrder::green).collect()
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
