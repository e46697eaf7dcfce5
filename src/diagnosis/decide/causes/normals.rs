//! Vertex normals that changed after the bake.

use std::sync::Arc;

use crate::diagnosis::decide::classify::baker::Baker;
use crate::diagnosis::decide::classify::kind::MapClass;
use crate::diagnosis::decide::prelude::*;
use crate::diagnosis::decide::scores;
use crate::diagnosis::decide::scores::{best_order, pooled};
use crate::diagnosis::measure::smoothing::{OtherNormals, UvSeamGap};
use crate::diagnosis::places::Places;
use crate::diagnosis::store::map::Normals;
use crate::model::normal_map::Axes;
use crate::model::topology::smoothing::Smoothing;
use crate::shading::geometry::Geometry;
use crate::shading::settings::Green;

const ADVICE: &str = "Export the very mesh that was baked, with its normals (Blender: Shade Smooth, and Normals ticked on export), and have the engine import normals instead of calculating them.";

/// Reports a map that reproduces the high-poly only under another smoothing rule.
pub fn decide_by_high_poly(map: &MapMeasurements, baker: &Baker) -> Option<Cause> {
    let rule = baker.normals?;
    let message = format!(
        "The mesh's normals are not those that the map was baked with. With {}, it comes from {:.1}° to within {:.1}° of the high-poly.",
        rule.describe(),
        baker.median_with_own_normals,
        baker.median
    );
    let fix = Fix::RestoreNormals(map.resmoothed(rule));
    Some(Cause::new(Code::NormalsChanged, Effect::of_fix(map, &fix), message, ADVICE).undone_by(fix))
}

/// Reports a map whose UV seams are open on this mesh, and close under another smoothing rule.
pub fn decide_other_smoothing(map: &MapMeasurements, class: &MapClass, table: &Thresholds) -> Option<Cause> {
    let limits = &table.normals;
    if class.is_tiling || map.uv_seam_stats().tilt < limits.min_tilt {
        return None;
    }
    let (uv_seams, (current_normals, now)) = (map.uv_seam_stats(), with_best_order(map, class, None, table));
    if now.degrees < limits.open_floors * uv_seams.floor + limits.open_margin {
        return None;
    }
    let mut best = with_best_order(map, class, Some(Smoothing::ALL[0]), table);
    for &rule in &Smoothing::ALL[1..] {
        let next = with_best_order(map, class, Some(rule), table);
        best = if next.1.degrees < limits.rarer_rule * best.1.degrees { next } else { best };
    }
    let (normals @ (Some(rule), _), UvSeamGap { degrees: left, .. }) = best else { return None };
    let closed = (limits.gap_left * now.degrees).min(limits.closed_floors * uv_seams.floor);
    if left >= closed.min(limits.closed_of_tilt * uv_seams.tilt) {
        return None;
    }
    let (OtherNormals { off_faces: [before, after], mesh, places }, roughness) =
        map.compare_normals([current_normals, normals]);
    // Normals that the map was not baked with leave kinks across the ordinary edges.
    let roughens = class.has_kinks && roughness.score >= table.scores.sure;
    // Smoothing an intended hard edge closes its seam too, where detail happens to run across it.
    let rounds_intended_edges =
        now.of_hard_uv_seams > limits.mostly_hard * now.degrees && after >= limits.flatter * before;
    // A bake needs a UV seam along each hard edge. If hardly any hard edge has one, and the seams close fully, then the
    // edges were smooth for the bake.
    let were_soft = uv_seams.hard_edges_without_uv_seam > limits.mostly_hard
        && left < uv_seams.floor.min(limits.fully_closed_of_tilt * uv_seams.tilt);
    if roughens || (rounds_intended_edges && !were_soft) {
        return None;
    }
    let message = format!(
        "The mesh's normals are not those that the map was baked with. With {}, the two sides of its UV seams come together, from {:.1}° apart to {left:.1}°.",
        rule.describe(),
        now.degrees
    );
    Some(restoring(map, mesh, places, message))
}

/// Returns the normals and the gap at the UV seams under a smoothing rule, with the channel order that closes the seams
/// best: OpenGL, DirectX, or the order that the kinks favour.
fn with_best_order(
    map: &MapMeasurements,
    class: &MapClass,
    rule: Option<Smoothing>,
    table: &Thresholds,
) -> (Normals, UvSeamGap) {
    let mut best = ((rule, Axes::OPENGL), map.uv_seam_gap((rule, Axes::OPENGL)));
    for axes in [Axes::DIRECTX].into_iter().chain(class.has_kinks.then(|| best_order(class.kinks, table).0)) {
        let gap = map.uv_seam_gap((rule, axes));
        best = if gap.degrees < best.1.degrees { ((rule, axes), gap) } else { best };
    }
    best
}

/// Finds edges that were smooth for the bake and are hard now, on a model whose high-poly edges are sharp.
///
/// The map then sharpens an edge that is sharp already, so it opens by twice its fold. A bevel with red and green
/// inverted opens as far. But a bevel is narrow, and this tilt runs all across the faces, which look bent.
pub fn decide_hardened_edges(map: &MapMeasurements, class: &MapClass, table: &Thresholds) -> Option<Cause> {
    if class.is_tiling || map.interpretation.geometry.is_some() {
        return None;
    }
    // The seams are themselves in doubt, so they are not used to decide the green convention.
    let for_up = pooled(
        [scores::of_alignment(class.kinks), scores::of_curl(&map.curl(), table)]
            .map(|order_scores| order_scores.for_green_up()),
    );
    let green = Green::Up.flipped_if(for_up < 0.0);
    if for_up.abs() < table.scores.hint || map.overopened_uv_seams(green).0 < table.normals.min_overopened {
        return None;
    }
    let OtherNormals { off_faces: [before, after], mesh, places } =
        map.softened(&map.overopened_uv_seams(green).1, green);
    if after >= table.normals.flatter_if_softened * before {
        return None;
    }
    let message = format!(
        "The mesh's normals are not those that the map was baked with: {} along the UV seams were smooth then. With them smooth again, the faces beside them look flatter, {after:.1}° off their planes in place of {before:.1}°.",
        counted(places.count, "hard edge")
    );
    Some(restoring(map, mesh, places, message).seen_in(BestView::Reflection))
}

fn restoring(map: &MapMeasurements, mesh: Arc<Geometry>, places: Places, message: String) -> Cause {
    let fix = Fix::RestoreNormals(mesh);
    Cause::new(Code::NormalsChanged, Effect::of_fix(map, &fix), message, ADVICE).at(places).undone_by(fix)
}
