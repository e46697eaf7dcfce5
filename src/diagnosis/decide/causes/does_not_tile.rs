//! The map's opposite borders differ, and the mesh lays them side by side.

use crate::diagnosis::decide::classify::image::is_even;
use crate::diagnosis::decide::prelude::*;
use crate::support::math::weighted_mean;

const BORDERS: [&str; 2] = ["left and right", "top and bottom"];
const ADVICE: &str = "Make the height or the sculpt tile, and make the map from it with wrapping on (Substance: the Make It Tile filter; Photoshop: Filter > Other > Offset shows the line).";

pub fn decide(map: &MapMeasurements, table: &Thresholds) -> Option<Cause> {
    let (limits, mut found, mut borders) = (&table.tiling, Vec::new(), "opposite");
    for (axis, name) in
        BORDERS.into_iter().enumerate().filter(|_| map.facts.size.min_element() as f32 >= limits.min_side)
    {
        let step = map.border_step(axis);
        if step.degrees > limits.min_border_step && step.degrees > limits.step_over_inner * map.inner_step(axis) {
            borders = if found.is_empty() { name } else { "opposite" };
            found.push(step);
        }
    }
    // Without a mesh, an image is assumed to be meant for tiling only if it looks like a pattern.
    let is_alone = map.mesh.is_preview_mesh;
    if found.is_empty() || (is_alone && !map.islands().is_some_and(|islands| is_even(&islands, table))) {
        return None;
    }
    let degrees = weighted_mean(found.iter().map(|step| (step.degrees, step.length.max(f32::MIN_POSITIVE))));
    let (effect, outcome) = if is_alone {
        (Effect::NONE, "If the map is meant to tile, that draws a line at every repeat.")
    } else {
        (
            Effect::of_seam(degrees, found.iter().map(|step| step.length).sum(), map.facts.extent, table)
                .at_most_a_warning(),
            "The mesh lays them side by side, which draws a line at every repeat. Filtering mixes both sides there, so the seam angle does not count it.",
        )
    };
    let message = format!("The map's {borders} borders differ by {degrees:.1}°. {outcome}");
    Some(
        Cause::new(Code::DoesNotTile, effect, message, ADVICE)
            .at_all(found.into_iter().map(|step| step.places).collect()),
    )
}
