//! A hard edge without a UV cut: the map must jump there, and filtering smears the jump into a line.

use crate::analysis::case::Case;
use crate::analysis::seam_angle::{CLEAR_INSET as INSET, Side, gap, sample_count, texel_at};
use crate::analysis::{Code, Finding};
use crate::model::topology::Edge;
use crate::shading::asset::Asset;
use crate::shading::decode::Surface;
use crate::support::math::{degrees_between, mean, steps, subsample, weighted_mean};
use crate::support::words::counted;

const MAX_EDGES: usize = 20_000;
/// The line is about two texels wide, where a seam is seen as a broad band.
const SHARE_OF_A_SEAM: f32 = 0.25;

pub fn find(case: &Case) -> Option<Finding> {
    let all: Vec<Edge> =
        case.seams().iter().map(|seam| seam.edge).filter(|edge| edge.breaks.normal && !edge.breaks.uv).collect();
    if all.is_empty() || !case.is_filtered() || case.is_tiling() {
        return None;
    }
    let (uncut, surface) = (subsample(&all, MAX_EDGES), Surface::new(&case.asset.geometry, case.basis().reading));
    let smeared: Vec<(Edge, f32)> =
        uncut.iter().filter_map(|edge| Some((*edge, smear(&case.asset, &surface, edge)?))).collect();
    if smeared.is_empty() {
        return None;
    }
    let stands_for = all.len() as f32 / uncut.len() as f32;
    let length = smeared.iter().map(|(edge, _)| edge.length).sum::<f32>() * stands_for;
    let degrees = weighted_mean(smeared.iter().map(|(edge, degrees)| (*degrees, edge.length)));
    let message = format!(
        "On {} the two sides share texels. Filtering mixes them, which draws a line of about {degrees:.0}° along the edge.",
        counted((smeared.len() as f32 * stands_for) as usize, "hard edge")
    );
    let fix = "Cut the UVs along every hard edge and leave a gap (Blender: Select Sharp Edges, Mark Seam, Unwrap), or make those edges smooth. Then bake again.";
    let effect = case.effect_of_seam(degrees, length * SHARE_OF_A_SEAM).at_most_a_warning();
    Some(Finding::new(Code::HardEdgeWithoutUvSplit, effect, message, fix).at_edges(&case.asset, smeared))
}

/// How much further the sides lie apart on the edge than a little way in, if the map jumps there.
fn smear(asset: &Asset, surface: &Surface, edge: &Edge) -> Option<f32> {
    let sides = Side::both(surface, edge.sides);
    let points = steps(sample_count(asset, &sides).min(16));
    let mean_gap = |inset: f32| mean(points.clone().map(|t| gap(asset, surface, &sides, t, inset)));
    let change = |from: (usize, f32), to: (usize, f32)| {
        let texel = |(side, inset): (usize, f32), t: f32| texel_at(asset, &sides[side], t, inset);
        mean(points.clone().map(|t| degrees_between(texel(from, t), texel(to, t))))
    };
    let (across, beside) = (change((0, INSET), (1, INSET)), mean([0, 1].map(|k| change((k, INSET), (k, 3.0 * INSET)))));
    // On a crease that is meant, the sides differ as much a little way in as on the edge itself.
    let (on_edge, inside) = (mean_gap(0.0), mean_gap(INSET));
    (on_edge - inside > 5.0_f32.max(0.5 * on_edge) && across > 1.5 * beside).then_some(on_edge - inside)
}
