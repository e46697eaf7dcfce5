//! A hard edge without a UV seam: the map must jump there, and filtering smears the jump into a line.

use crate::diagnosis::decide::classify::kind::MapClass;
use crate::diagnosis::decide::classify::tangent_space::BakedFrames;
use crate::diagnosis::decide::prelude::*;
use crate::diagnosis::measure::bevels::Smears;

const ADVICE: &str = "Cut the UVs along every hard edge and leave a gap (Blender: Select Sharp Edges, Mark Seam, Unwrap), or make those edges smooth. Then bake again.";

pub fn decide(map: &MapMeasurements, class: &MapClass, frames: &BakedFrames, table: &Thresholds) -> Option<Cause> {
    let smears = if map.facts.is_filtered && !class.is_tiling { map.smears(frames.shading) } else { None };
    let Smears { edges, length, share, degrees, places } = smears?;
    let message = format!(
        "On {} the two sides use the same texels. Filtering mixes them, which draws a line of about {degrees:.0}° along the edge.",
        counted(edges, "hard edge")
    );
    let effect = Effect::of_seam(degrees, length * table.severity.smear_width, map.facts.extent, table);
    Some(
        Cause::new(
            Code::HardEdgeWithoutUvSplit,
            effect.a_warning_only_if(share > table.mesh.min_smeared),
            message,
            ADVICE,
        )
        .at(places),
    )
}
