//! Whether a map lies where the UVs are.

use crate::analysis::case::Case;
use crate::analysis::witnesses::islands::Detail;
use crate::analysis::witnesses::{SURE, pooled};
use crate::normal_map::{Axes, Flip};

/// Three flips are tried with several witnesses each, so one that is believed needs more than [`SURE`].
const SURE_OF_A_FLIP: f32 = 6.0;
/// A symmetric layout fits both ways, so a flip must also fit this many times as well as the map does now.
const FLIP_RATIO: f32 = 1.5;
/// Another texture says that two images agree, not which of them is wrong, so it never outweighs the mesh.
const MOST_FROM_TEXTURES: f32 = 8.0;
/// A map is foreign only if no witness comes even this near to finding it at home.
const NO_TRACE: f32 = 3.5;
/// Maps made from a height field have next to no scars, and bakes have them along every island.
const LEAST_SCARS: f32 = 0.004;
/// A few quads leave too short an outline, in widths of the map, for its absence to be noticed.
const LEAST_OUTLINE: f32 = 8.0;
/// A layout that uses less of the map may be one piece of an atlas, and one that uses more has no outside.
const COVERAGE: std::ops::Range<f32> = 0.2..0.95;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fit {
    /// It fits, or the witnesses cannot tell.
    Unsuspected,
    Turned(Flip),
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
}

impl Support {
    fn of_mesh(self) -> f32 {
        pooled([self.kinks, self.islands])
    }

    fn total(self) -> f32 {
        pooled([self.kinks, self.islands, self.textures.min(MOST_FROM_TEXTURES)])
    }

    fn in_words(self) -> String {
        format!(
            "{:.1} by kinks, {:.1} by islands and {:.1} by the other textures",
            self.kinks, self.islands, self.textures
        )
    }
}

pub fn hear(case: &Case) -> FitVerdict {
    let unsuspected = FitVerdict { fit: Fit::Unsuspected, evidence: None };
    if case.asset.is_stand_in || case.chart.faces.is_empty() {
        return unsuspected;
    }
    let mut support = [Support { kinks: case.alignment().best().1, ..Support::default() }; 4];
    for flip in Flip::TURNED {
        support[flip as usize].kinks = case.kinks().alignment(case.map(), flip).best().1;
    }
    let is_at_home = support[0].kinks >= SURE_OF_A_FLIP && support.iter().all(|other| other.kinks <= support[0].kinks);
    if is_at_home && std::env::var_os("DBG").is_none() {
        return unsuspected;
    }
    let detail = Detail::of(case.relief());
    if let Some(detail) = &detail {
        ask_the_pictures(case, detail, &mut support);
    }
    if std::env::var_os("DBG").is_some()
        && let Some(d) = &detail
    {
        eprintln!(
            "DBG fit {} tiled={} scars={:.3} outline={:.1?} meet={}",
            support.map(|s| format!("k{:.0}/i{:.1}/t{:.0}", s.kinks, s.islands, s.textures)).join(" "),
            case.chart.looks_tiled,
            d.scars,
            d.outline(),
            sides_meet(case)
        );
    }

    let as_it_lies = format!("Fit to the UVs: {}.", support[0].in_words());
    if let Some(flip) = better_flip(&support) {
        let evidence = format!("{as_it_lies} Turned over: {}.", support[flip as usize].in_words());
        return FitVerdict { fit: Fit::Turned(flip), evidence: Some(evidence) };
    }
    let is_foreign = detail.is_some_and(|detail| is_foreign(case, &detail, support[0]));
    FitVerdict { fit: if is_foreign { Fit::Foreign } else { Fit::Unsuspected }, evidence: Some(as_it_lies) }
}

fn ask_the_pictures(case: &Case, detail: &Detail, support: &mut [Support; 4]) {
    if !case.chart.looks_tiled {
        support.iter_mut().zip(detail.fit()).for_each(|(support, islands)| support.islands = islands);
    }
    if support[0].islands >= SURE_OF_A_FLIP && better_flip(support).is_none() && std::env::var_os("DBG").is_none() {
        return;
    }
    for companion in case.companions() {
        for (support, overlap) in support.iter_mut().zip(companion.overlap(case.relief(), detail)) {
            support.textures = support.textures.max(overlap);
        }
    }
}

fn better_flip(support: &[Support; 4]) -> Option<Flip> {
    let now = support[0];
    let is_believed = |flip: &Flip| {
        let turned = support[*flip as usize];
        let by_mesh = turned.of_mesh() >= SURE_OF_A_FLIP && turned.of_mesh() > FLIP_RATIO * now.of_mesh();
        let by_all =
            now.of_mesh() < SURE && turned.total() >= SURE_OF_A_FLIP && turned.total() > FLIP_RATIO * now.total();
        let by_kinks = turned.kinks >= SURE_OF_A_FLIP && turned.kinks > FLIP_RATIO * now.kinks;
        by_kinks || (by_mesh && now.kinks < turned.kinks.max(SURE)) || by_all
    };
    let believed = Flip::TURNED.into_iter().rev().filter(is_believed);
    believed.max_by(|&a, &b| support[a as usize].total().total_cmp(&support[b as usize].total()))
}

fn is_foreign(case: &Case, detail: &Detail, support: Support) -> bool {
    let (outline, coverage) = detail.outline();
    let has_own_islands = !case.chart.looks_tiled && detail.scars > LEAST_SCARS;
    let would_be_seen = outline > LEAST_OUTLINE && COVERAGE.contains(&coverage);
    let left_no_trace = support.kinks.max(support.islands).max(support.textures) < NO_TRACE;
    has_own_islands && would_be_seen && left_no_trace && !sides_meet(case)
}

/// Whether the two sides of the soft cuts lean alike. Unrelated texels lie further apart than either leans.
fn sides_meet(case: &Case) -> bool {
    let cuts = case.stretches().jury(|stretch| stretch.can_testify() && stretch.is_soft() && stretch.edge.breaks.uv);
    let tilt = cuts.mean(|_, stretch| stretch.tilt);
    let gap = |axes: Axes| cuts.mean_angle(&case.stretches().angles(&case.asset, &case.standard_surface(), axes));
    [Axes::OPENGL, Axes::DIRECTX].into_iter().any(|axes| gap(axes) < 0.7 * tilt)
}
