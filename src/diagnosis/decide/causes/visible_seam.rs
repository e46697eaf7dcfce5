//! Smooth UV seams that stay open under the best shading settings.

use crate::diagnosis::decide::classify::kind::MapClass;
use crate::diagnosis::decide::classify::tangent_space::BakedFrames;
use crate::diagnosis::decide::prelude::*;

/// `is_sound` says for each of the asset's maps whether it has no other problem.
pub fn decide(
    mesh: &MeshMeasurements,
    map: &MapMeasurements,
    class: &MapClass,
    frames: &BakedFrames,
    is_sound: &[bool],
    table: &Thresholds,
) -> Option<Cause> {
    // A seam between two maps is reported with the first of them. It is skipped if either map has another problem,
    // since that would explain it.
    let later = (map.index + 1..is_sound.len()).filter(|&other| is_sound[other]).map(Some);
    let neighbours: Vec<Option<usize>> = later.chain([None]).filter(|_| is_sound[map.index]).collect();
    let open = map.open_seams(frames.shading, frames.green, &neighbours);
    // The seams were measured at a strength of 1, which says nothing of a material that inverts the relief.
    let strength = map.facts.strengths.iter().copied().fold(0.0, f32::max).min(1.0);
    let stands_out = open.degrees > table.mesh.open_over_explained * open.explained;
    if open.length_in_texels < table.mesh.min_open_seam || !stands_out || strength == 0.0 {
        return None;
    }
    let effect = Effect::of_seam(strength * (open.degrees - open.explained), open.length, map.facts.extent, table);
    let is_mostly_open = open.share > table.mesh.min_open_share;
    let is_a_fault = is_mostly_open && open.degrees < table.mesh.max_open_seam && !class.repetition.is_repeated;
    let effect = effect.a_warning_only_if(is_a_fault).as_seen(mesh, std::slice::from_ref(&open.places), table);
    let (why, advice) = if class.is_tiling {
        (
            "The map tiles, so its pattern breaks at every UV seam.",
            "Move the UV seams to where they are not seen, or project the map (triplanar).",
        )
    } else if open.of_joins > table.mesh.min_open_share {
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
    let message = format!(
        "Along {} of the smooth UV seams the two sides differ by {:.1}° on average, where the map's own detail and grooves would explain {:.1}°. {why}",
        percent(open.share),
        strength * open.degrees,
        strength * open.explained
    );
    Some(Cause::new(Code::VisibleSeam, effect, message, advice).at(open.places))
}
