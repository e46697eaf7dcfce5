//! Different parts were baked onto the same texels.
//!
//! Artists overlap islands on purpose under a photograph or a painted map. In a bake, the outline of the part that was
//! baked last is projected onto the other, or only the UV seams of the overlapping parts are open.

use crate::diagnosis::decide::classify::image::has_own_islands;
use crate::diagnosis::decide::classify::kind::MapClass;
use crate::diagnosis::decide::prelude::*;
use crate::diagnosis::measure::overlap::{OverlappedUvSeams, ProjectedOutline};

const ADVICE: &str = "Give each part its own texels (Blender: UV > Pack Islands; Maya: UV > Layout), and bake again. Select > Select Overlap in Blender's UV editor finds them.";

pub fn decide(map: &MapMeasurements, class: &MapClass, table: &Thresholds) -> Option<Cause> {
    if map.mesh.is_preview_mesh || class.is_tiling || class.is_flat {
        return None;
    }
    if !class.has_kinks && !map.islands().is_some_and(|islands| has_own_islands(&islands, table)) {
        return None;
    }
    if map.overlap().0 <= table.overlap.min_share {
        return None;
    }
    let (degrees, evidence) = if let Some(step) = projected_step(map.projected_outline(), table) {
        (step, format!("The outline of one is projected onto the other, as a step of {step:.1}°."))
    } else {
        let gap = open_gap(map.overlapped_uv_seams(), table)?;
        (gap, format!("Their UV seams are open by {gap:.1}°, while those of the other parts are closed."))
    };
    let (share, faces) = map.overlap();
    let (count, part) = (counted(faces.count, "face"), percent(share));
    let message = format!(
        "Parts that are not mirrored or stacked copies have overlapping UVs: {count}, {part} of the material. {evidence}"
    );
    // Of two parts that overlap, one is shaded correctly.
    let effect = Effect::new(degrees, share / 2.0, map.facts.extent.part).as_step().at_most_a_warning();
    let cause = Cause::new(Code::OverlappingUvs, effect, message, ADVICE).at_most(Certainty::Likely).at(faces.clone());
    Some(cause.seen_in(BestView::Map).undone_by(Fix::SetAside(faces)))
}

fn projected_step(outline: ProjectedOutline, table: &Thresholds) -> Option<f32> {
    let (steps, limits) = (outline.steps as f32, &table.overlap);
    let is_projected = steps >= limits.min_steps as f32 + limits.over_chance * outline.steps_beside as f32
        && steps > limits.min_projected * outline.points as f32;
    is_projected.then_some(outline.degrees)
}

fn open_gap(OverlappedUvSeams { degrees, explained, rest }: OverlappedUvSeams, table: &Thresholds) -> Option<f32> {
    let closed = (table.normals.closed_floors * rest.floor).min(table.normals.closed_of_tilt * rest.tilt);
    (rest.gaps.min_element() < closed && degrees > explained + table.each_texel.noticeable).then_some(degrees)
}
