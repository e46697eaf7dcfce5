//! The islands have too little padding, so the background bleeds in.

use crate::diagnosis::decide::classify::kind::MapClass;
use crate::diagnosis::decide::prelude::*;
use crate::diagnosis::measure::padding::Padding;

const ADVICE: &str = "Bake with more padding: Margin of 16 px in Blender's Bake panel, or Padding set to Dilation infinite in Substance Painter's export.";

pub fn decide(map: &MapMeasurements, class: &MapClass, table: &Thresholds) -> Option<Cause> {
    if !map.facts.is_filtered || class.is_tiling {
        return None;
    }
    let (Padding { has_background, points, telling, width, bleed, bleeding_length, places }, limits) =
        (map.padding(), &table.padding);
    // Where a steep bevel ends, even a padded map jumps at the border. A map without padding jumps nearly all around.
    let needed = points as f32
        * match (width, has_background) {
            (0, true) => limits.min_bleeding,
            (0, false) => limits.min_bleeding_without_background,
            (_, true) => limits.min_telling,
            (_, false) => return None,
        };
    if telling < limits.min_points.max(needed as usize) || width as f32 >= limits.ample {
        return None;
    }
    // The edge of a card whose outline is cut by alpha is not drawn.
    let (effect, message) = if width == 0 {
        let message = format!(
            "The UV islands have no padding. The background bleeds in from mip level 0, and bends the normals at their borders by about {bleed:.1}°."
        );
        (
            Effect::of_seam(bleed, bleeding_length, map.facts.extent, table).a_warning_only_if(!map.facts.is_cut_out),
            message,
        )
    } else {
        let (texels, level) = (counted(width, "texel"), width.ilog2() + 1);
        (
            Effect::NONE,
            format!("The UV islands have about {texels} of padding. The background bleeds in from mip level {level}."),
        )
    };
    Some(Cause::new(Code::NoPadding, effect, message, ADVICE).near(places).undone_by(Fix::Pad { from: width }))
}
