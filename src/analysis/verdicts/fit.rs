//! Whether a map lies where the UVs are.

use glam::{UVec2, Vec2};

use super::shift;
use crate::analysis::case::Case;
use crate::analysis::survey::crossings;
use crate::analysis::witnesses::islands::{Contents, Detail};
use crate::analysis::witnesses::kinks::Kinks;
use crate::analysis::witnesses::relief::Relief;
use crate::analysis::witnesses::{SURE, pooled};
use crate::model::normal_map::{Axes, Flip};
use crate::shading::decode::Surface;
use crate::shading::reading::{Basis, Reading};
use crate::shading::uv_raster::Coverage;

/// Three flips are tried with several witnesses each, so one that is believed needs more than [`SURE`].
const SURE_OF_A_FLIP: f32 = 6.0;
/// A symmetric layout fits both ways, so a flip must also fit this many times as well as the map does now.
const FLIP_RATIO: f32 = 1.5;
/// Another texture says that two images agree, not which of them is wrong, so it never outweighs the mesh.
const MAX_FROM_TEXTURES: f32 = 8.0;
/// A map is foreign only if no witness comes even this near to finding it at home.
const NO_TRACE: f32 = 3.5;
/// Maps made from a height field have next to no scars, and bakes have them along every island.
const MIN_SCARS: f32 = 0.005;
/// A map's own islands avoid its scars. Another mesh's hold them at least this densely, relative to the whole map.
const SHARE_OF_SCARS_INSIDE: f32 = 0.5;
/// Another mesh's islands leave at least this much of these on the plain background.
const MIN_ON_BACKGROUND: f32 = 0.15;
/// Nearly all tiling maps are more even than this, and nearly all bakes less.
const MAX_UNEVEN_PATTERN: f32 = 0.6;
/// A few quads leave too short an outline, in widths of the map, for its absence to be noticed.
const MIN_OUTLINE: f32 = 8.0;
/// A layout that uses less of the map may be one piece of an atlas, and one that uses more has no outside.
const COVERAGE: std::ops::Range<f32> = 0.2..0.95;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fit {
    /// It fits, or the witnesses cannot tell.
    Unsuspected,
    /// It shows no sign of this mesh, and is drawn as a tiling map is.
    Pattern,
    /// A flip fits better, but not surely.
    Doubtful,
    Turned(Flip),
    /// It fits when it is moved left and up by so many texels.
    Shifted(UVec2),
    /// It fits this one of the file's UV sets.
    OnUvSet(usize),
    /// It has islands of its own, and they are not this mesh's.
    Foreign,
}

pub struct FitVerdict {
    pub fit: Fit,
    pub evidence: Option<String>,
}

/// The evidence that the map is at home, for one way of laying it.
#[derive(Clone, Copy, Debug, Default)]
struct Support {
    kinks: f32,
    islands: f32,
    textures: f32,
    contents: Contents,
}

impl Support {
    fn of_mesh(self) -> f32 {
        pooled([self.kinks, self.islands])
    }

    fn total(self) -> f32 {
        pooled([self.kinks, self.islands, self.textures.min(MAX_FROM_TEXTURES)])
    }

    /// Each witness may speak only while those that are more trusted do not find the map at home as it lies.
    fn beats(self, now: Self, least: f32) -> bool {
        let leads = |turned: f32, now: f32| turned >= least && turned > FLIP_RATIO * now;
        // A straight border can meet a straight step by chance. The right flip also takes scars out of the islands,
        // or else brings detail into them.
        let (turned, was) = (self.contents, now.contents);
        let is_cleaner =
            FLIP_RATIO * turned.scars < was.scars || (turned.scars <= was.scars && turned.detail >= was.detail);
        let by_islands = is_cleaner && now.kinks < self.kinks.max(SURE) && leads(self.of_mesh(), now.of_mesh());
        let by_textures = is_cleaner && now.of_mesh() < SURE && leads(self.textures, now.textures);
        let by_rims = turned.is_cleared_from(was) && now.of_mesh() < SURE;
        leads(self.kinks, now.kinks) || by_islands || by_textures || by_rims
    }

    fn in_words(self) -> String {
        format!(
            "{:.1} by kinks, {:.1} by islands and {:.1} by the other textures",
            self.kinks, self.islands, self.textures
        )
    }
}

pub fn hear(case: &Case) -> FitVerdict {
    if case.asset.is_preview_mesh || case.chart.faces.is_empty() {
        return FitVerdict { fit: if case.chart.wraps { Fit::Pattern } else { Fit::Unsuspected }, evidence: None };
    }
    let by_kinks =
        |flip: Flip| Support { kinks: case.kinks().alignment(case.map(), flip).best().1, ..Support::default() };
    let mut support = Flip::ALL.map(by_kinks);
    let is_at_home = support[0].kinks >= SURE_OF_A_FLIP && support.iter().all(|other| other.kinks <= support[0].kinks);
    if is_at_home {
        return FitVerdict { fit: Fit::Unsuspected, evidence: None };
    }
    let detail = Detail::of(case.relief());
    if let Some(detail) = &detail {
        ask_the_pictures(case, detail, &mut support);
    }
    let as_it_lies = format!("Fit to the UVs: {}.", support[0].in_words());
    if let Some((set, there)) = better_uv_set(case, support[0]) {
        let evidence = format!("{as_it_lies} On UV set {set}: {}.", there.in_words());
        return FitVerdict { fit: Fit::OnUvSet(set), evidence: Some(evidence) };
    }
    if let Some(flip) = better_flip(&support, SURE_OF_A_FLIP) {
        let evidence = format!("{as_it_lies} Turned over: {}.", support[flip as usize].in_words());
        return FitVerdict { fit: Fit::Turned(flip), evidence: Some(evidence) };
    }
    let may_be_shifted = |_: &&Detail| !case.chart.is_repeated && !case.chart.is_striped && !case.is_flat();
    let is_near_home = support[0].islands >= SURE_OF_A_FLIP;
    if let Some(shift) =
        detail.as_ref().filter(may_be_shifted).and_then(|detail| shift::hear(case, detail, is_near_home))
    {
        return FitVerdict { fit: Fit::Shifted(shift), evidence: Some(as_it_lies) };
    }
    let is_drawn_as_pattern = case.chart.wraps || detail.as_ref().is_some_and(is_even);
    let fit = match detail {
        _ if better_flip(&support, SURE).is_some() => Fit::Doubtful,
        _ if support[0].of_mesh() < SURE && is_drawn_as_pattern => Fit::Pattern,
        Some(detail) if is_foreign(case, &detail, support[0]) => Fit::Foreign,
        _ => Fit::Unsuspected,
    };
    FitVerdict { fit, evidence: Some(as_it_lies) }
}

/// Whether the image is about as busy everywhere, as a pattern is.
pub fn is_evenly_busy(case: &Case) -> bool {
    Detail::of(case.relief()).as_ref().is_some_and(is_even)
}

pub fn is_even(detail: &Detail) -> bool {
    !detail.has_rims() && detail.unevenness() < MAX_UNEVEN_PATTERN
}

/// The other UV set that the map fits best, among those that beat the one that it is read with.
fn better_uv_set(case: &Case, now: Support) -> Option<(usize, Support)> {
    let mesh = case.asset.mesh();
    let corners = || case.chart.faces.iter().flat_map(|&face| mesh.corners(face));
    let is_worth_trying = |&set: &usize| {
        let uv = |corner: usize| mesh.uv_sets[set][mesh.vertex(corner)];
        let is_on_every_face = case.chart.faces.iter().all(|&face| mesh.corners(face).any(|c| uv(c) != Vec2::ZERO));
        is_on_every_face && corners().any(|corner| uv(corner) != mesh.uv(corner))
    };
    let sets = (0..mesh.uv_sets.len()).filter(|_| now.of_mesh() < SURE_OF_A_FLIP && !case.chart.wraps);
    let tried = sets.filter(is_worth_trying).map(|set| (set, support_on_uv_set(case, set)));
    let believed = tried.filter(|(_, there)| there.of_mesh() >= SURE_OF_A_FLIP.max(FLIP_RATIO * now.of_mesh()));
    believed.max_by(|a, b| a.1.total().total_cmp(&b.1.total()))
}

fn support_on_uv_set(case: &Case, set: usize) -> Support {
    let asset = case.asset.with_geometry(case.survey.on_uv_set(set));
    let surface = Surface::new(&asset.geometry, Reading::of(Basis::Mikktspace));
    let kinks = Kinks::new(&asset, &surface, &crossings::across(&asset, &surface, &case.chart.faces));
    let detail = Detail::of(&Relief::of(case.map(), &Coverage::of(&asset, &surface.cut, case.index)));
    let islands = detail.map_or(0.0, |detail| detail.fit()[0]);
    Support { kinks: kinks.alignment(case.map(), Flip::None).best().1, islands, ..Support::default() }
}

fn ask_the_pictures(case: &Case, detail: &Detail, support: &mut [Support; 4]) {
    if !case.chart.is_repeated {
        for (support, (islands, contents)) in support.iter_mut().zip(detail.fit().into_iter().zip(detail.contents())) {
            (support.islands, support.contents) = (islands, contents);
        }
    }
    if support[0].islands >= SURE_OF_A_FLIP && better_flip(support, SURE).is_none() {
        return;
    }
    for companion in case.companions() {
        for (support, overlap) in support.iter_mut().zip(companion.overlap(case.relief(), detail)) {
            support.textures = support.textures.max(overlap);
        }
    }
}

/// The flip that fits best, among those that beat the map as it lies with at least so much evidence.
fn better_flip(support: &[Support; 4], least: f32) -> Option<Flip> {
    let believed = Flip::TURNED.into_iter().rev().filter(|&flip| support[flip as usize].beats(support[0], least));
    believed.max_by(|&a, &b| support[a as usize].total().total_cmp(&support[b as usize].total()))
}

fn is_foreign(case: &Case, detail: &Detail, support: Support) -> bool {
    let (outline, coverage) = detail.outline();
    let has_own_islands = detail.scars() > MIN_SCARS && support.contents.scars > SHARE_OF_SCARS_INSIDE * detail.scars();
    let would_be_seen = outline > MIN_OUTLINE && COVERAGE.contains(&coverage);
    let left_no_trace = support.kinks.max(support.islands).max(support.textures) < NO_TRACE;
    // Against a plain background the map's islands can be seen outright, however few the mesh has.
    let Contents { rims, background, .. } = support.contents;
    let lies_across_rims = rims > SHARE_OF_SCARS_INSIDE * coverage && background > MIN_ON_BACKGROUND && coverage > 0.1;
    !case.chart.is_repeated
        && ((has_own_islands && would_be_seen) || lies_across_rims)
        && left_no_trace
        && !sides_meet(case)
}

/// Whether the two sides of the soft cuts lean alike. Unrelated texels lie further apart than either leans.
fn sides_meet(case: &Case) -> bool {
    let cuts = case.stretches().jury(|stretch| stretch.can_testify() && stretch.is_soft() && stretch.edge.breaks.uv);
    let tilt = cuts.mean(|_, stretch| stretch.tilt);
    let gap = |axes: Axes| cuts.mean_angle(&case.stretches().angles(&case.asset, &case.standard_surface(), axes));
    [Axes::OPENGL, Axes::DIRECTX].into_iter().any(|axes| gap(axes) < 0.7 * tilt)
}
