//! A gentle curve in 8 bits without dither: wide terraces, one step apart.

use crate::diagnosis::decide::prelude::*;
use crate::diagnosis::measure::banding::Terraces;
use crate::model::raster::Depth;

/// One step of 8 bits turns a normal by this much.
const STEP_DEGREES: f32 = 0.45;
const ADVICE: &str = "Bake at 16 bits (Blender: tick 32-bit Float on the new image), and export at 16 bits, or as 8 bits + dithering in Substance Painter.";

pub fn decide(map: &MapMeasurements, table: &Thresholds) -> Option<Cause> {
    if map.facts.depth != Depth::Eight || map.terraces().share <= table.texels.min_banded {
        return None;
    }
    let Terraces { share, width, places } = map.terraces();
    let message = format!(
        "On {} of the map a gentle curve is stored as terraces, about {width:.0} texels wide. Each is a step of {STEP_DEGREES}°, which shows as a band on a polished surface.",
        percent(share)
    );
    let effect = Effect::new(STEP_DEGREES, share, map.facts.extent.part).as_step();
    Some(Cause::new(Code::Banding, effect, message, ADVICE).near(places).seen_in(BestView::Reflection))
}
