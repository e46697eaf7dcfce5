//! Soft seams that stay open under the best reading.

use crate::analysis::case::Case;
use crate::analysis::exposure::{MAX_LOOKED_AT, share_in_the_open};
use crate::analysis::witnesses::seams::{Jury, Stretch};
use crate::analysis::{Code, Finding, Place};
use crate::model::topology::Edge;
use crate::support::words::percent;

/// A stretch is open if its angle exceeds both this many floors and what its detail hides, by [`MARGIN_DEGREES`].
const FLOORS: f32 = 3.0;
const MARGIN_DEGREES: f32 = 2.0;
const MIN_TEXELS: f32 = 8.0;

/// `cases` holds every map's case, this one's too.
pub fn find(case: &Case, cases: &[Case]) -> Option<Finding> {
    let soft = case.stretches().jury(|stretch| {
        stretch.is_soft() && !stretch.is_crease && !stretch.has_broken_tangents && is_ours(case, cases, stretch)
    });
    // The angles are those of the map at full strength.
    let strength = case.asset.users_of(case.index).map(|material| material.strength.abs()).fold(0.0, f32::max).min(1.0);
    let angles = &case.basis().angles;
    let is_open = |i: usize, stretch: &Stretch| {
        angles[i] > (FLOORS * stretch.floor).max(stretch.floor + stretch.busyness) + MARGIN_DEGREES
    };
    let open = Jury(soft.0.iter().copied().filter(|&(i, stretch)| is_open(i, stretch)).collect());
    if open.0.iter().map(|(_, stretch)| stretch.length_in_texels).sum::<f32>() < MIN_TEXELS || strength == 0.0 {
        return None;
    }
    let stands_out = |i: usize, stretch: &Stretch| angles[i] - stretch.floor - stretch.busyness;
    let edges: Vec<(Edge, f32)> =
        open.0.iter().map(|&(i, stretch)| (stretch.edge, stands_out(i, stretch) * stretch.length)).collect();
    let exposed =
        share_in_the_open(case.survey.asset, &edges, MAX_LOOKED_AT, |edge| Place::of_edge(&case.asset, &edge));
    let effect = case.effect_of_seam(strength * open.mean(stands_out), open.length() * exposed).at_most_a_warning();

    let measured = format!(
        "Along {} of the soft seams the two sides differ by {:.1}° on average, where the map's own detail and grooves would explain {:.1}°.",
        percent(open.length() / soft.length()),
        strength * open.mean_angle(angles),
        strength * open.mean(|_, stretch| stretch.floor + stretch.busyness)
    );
    let (cause, fix) = if case.is_tiling() {
        (
            "The map tiles, so its pattern breaks at every UV cut.",
            "Move the cuts to where they are not seen, or project the map (triplanar).",
        )
    } else if open.mean(|_, stretch| f32::from(stretch.is_own)) < 0.5 {
        (
            "Two materials meet there, and their normal maps disagree along the join.",
            "Compare the two maps along the join: a layer on one must go on across it, or fade out before it. Healing closes what is left.",
        )
    } else {
        (
            "None of the causes that Seamscope knows explains it.",
            "Look at the place under Chrome, and compare it with the baker's own viewport. Healing closes it by moving the texels beside it.",
        )
    };
    Some(Finding::new(Code::VisibleSeam, effect, format!("{measured} {cause}"), fix).at_edges(&case.asset, edges))
}

/// A seam between two maps is reported with the first of them. It follows from any fault of the other that shows.
fn is_ours(case: &Case, cases: &[Case], stretch: &Stretch) -> bool {
    let maps = stretch.edge.faces(case.asset.mesh()).map(|face| case.asset.material_of(face).map);
    let is_sound = |map: usize| !cases[map].findings.iter().any(Finding::shows);
    maps[0] == maps[1] || (maps.iter().flatten().min() == Some(&case.index) && maps.into_iter().flatten().all(is_sound))
}
