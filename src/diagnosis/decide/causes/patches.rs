//! Faults of the baker's rays that can be found from the map alone, without the high-poly.

use super::rays::BY_NAME;
use crate::diagnosis::decide::classify::kind::MapClass;
use crate::diagnosis::decide::prelude::*;

const WITH_THE_HIGH_POLY: &str = "Given the high-poly (--high, or a drop on the window), Seamscope finds the distance, and bakes just those texels again.";

pub fn decide_inward(map: &MapMeasurements, class: &MapClass, table: &Thresholds) -> Option<Cause> {
    let limits = &table.patches;
    if map.mesh.is_preview_mesh || class.is_tiling || map.texels(map.interpretation.decoding).inward < limits.min_share
    {
        return None;
    }
    let patches = map.inward_patches();
    let is_projected = patches.of_neighbours >= limits.min_matching
        && patches.others_with_neighbours <= limits.max_by_chance * patches.of_neighbours;
    let (code, whose, advice) = if patches.share < limits.min_share {
        return None;
    } else if is_projected {
        (Code::CrossProjection, "a part close in front of them", format!("Use a smaller cage, or {BY_NAME}."))
    } else if patches.of_far_side >= limits.min_matching
        && patches.of_neighbours <= limits.max_by_chance
        && map.inward_on_mixed_faces() >= limits.min_across_faces
    {
        let advice = "Bake again with a larger cage (Blender: Extrusion; Substance Painter: Max Frontal Distance).";
        (Code::RayMiss, "the far side, so the rays started inside the high-poly", advice.into())
    } else {
        return None;
    };
    let effect = Effect::new(table.severity.hole, patches.share, map.facts.extent.part);
    let message = format!(
        "On {} of the material the texels point into the surface. They have the normals of {whose}.",
        percent(patches.share)
    );
    let cause = Cause::new(code, effect, message, format!("{advice} {WITH_THE_HIGH_POLY}")).at_most(Certainty::Likely);
    Some(cause.at(patches.places.clone()).undone_by(Fix::SetAside(patches.places)))
}

pub fn decide_blank(map: &MapMeasurements, class: &MapClass, table: &Thresholds) -> Option<Cause> {
    let limits = &table.patches;
    if map.mesh.is_preview_mesh
        || class.is_tiling
        || class.is_flat
        || !(limits.min_share..limits.max_blank).contains(&map.flat_share())
    {
        return None;
    }
    let patches = map.flat_patches();
    let is_cut_out =
        patches.borders >= limits.min_borders && patches.sharp >= limits.min_sharp && patches.along >= limits.min_along;
    // Rays miss a hollow or a bulge, so the bake slopes the same way all around the patch. Painted grain slopes both
    // ways.
    if !is_cut_out || patches.toward < limits.min_toward {
        return None;
    }
    let effect = Effect::new(patches.degrees, patches.share, map.facts.extent.part).as_step();
    let message = format!(
        "On {} of the material the map is blank, in patches whose borders cut across the detail. Rays that never reach the high-poly leave such patches.",
        percent(patches.share)
    );
    let advice = format!(
        "Bake again with longer rays (Blender: Max Ray Distance; Substance Painter: Max Rear Distance). {WITH_THE_HIGH_POLY}"
    );
    let cause = Cause::new(Code::RayMiss, effect, message, advice).at_most(Certainty::Likely);
    Some(cause.at(patches.places.clone()).undone_by(Fix::SetAside(patches.places)))
}
