//! An sRGB curve was applied to the data, or taken off it.

use crate::diagnosis::decide::classify::image::wrong_curve;
use crate::diagnosis::decide::prelude::*;
use crate::model::normal_map::Curve;

const ADVICE: &str = "Save the map as data, not colour. In Blender, set the image's Color Space to Non-Color before baking and use Save As, not Save as Render. In Substance Painter, export normals as Raw.";

const FORMAT_ADVICE: &str = "Save it in the same format without _SRGB, such as BC7_UNORM. The texels are right, so a drop-in fix changes only the header.";

pub fn decide(map: &MapMeasurements, table: &Thresholds) -> Option<Cause> {
    let curve = wrong_curve(map, table)?;
    let is_the_format = map.facts.container.is_srgb && curve == Curve::Darkened;
    let what = match curve {
        _ if is_the_format => {
            "The file's format is an sRGB one, so a GPU converts its texels to linear and reads flat as 55, not 128"
        }
        Curve::Brightened => "An sRGB curve was applied to the data, so flat is stored as 188, not 128",
        Curve::BrightenedAndNormalized => {
            "An sRGB curve was applied to the data before it was normalised, so flat is stored as 178, not 128"
        }
        _ => "The data was read as sRGB and made linear, so flat is stored as 55, not 128",
    };
    let fix = Fix::UndoCurve(curve);
    let effect = Effect::of_fix(map, &fix);
    let message = format!("{what}. Every normal tilts the same way, by about {:.0}°.", effect.degrees);
    Some(
        Cause::new(Code::WrongGamma, effect, message, if is_the_format { FORMAT_ADVICE } else { ADVICE })
            .undone_by(fix),
    )
}
