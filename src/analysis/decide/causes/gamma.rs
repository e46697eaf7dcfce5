//! An sRGB curve was applied to the data, or taken off it.

use crate::analysis::decide::classify::image::wrong_curve;
use crate::analysis::decide::prelude::*;
use crate::model::normal_map::Curve;

const ADVICE: &str = "Save the map as data, not colour. In Blender, set the image's Color Space to Non-Color before baking and use Save As, not Save as Render. In Substance Painter, export normals as Raw.";

pub fn decide(map: &MapMeasurements, table: &Thresholds) -> Decided {
    let Some(curve) = wrong_curve(map, table)? else { return Ok(None) };
    let what = match curve {
        Curve::Brightened => "An sRGB curve was applied to the data, so flat is stored as 188, not 128",
        Curve::BrightenedAndNormalized => {
            "An sRGB curve was applied to the data before it was normalised, so flat is stored as 178, not 128"
        }
        _ => "The data was read as sRGB and made linear, so flat is stored as 55, not 128",
    };
    let remedy = Remedy::UndoCurve(curve);
    let effect = Effect::of_remedy(map, &remedy)?;
    let message = format!("{what}. Every normal leans the same way, by about {:.0}°.", effect.degrees);
    Ok(Some(Cause::new(Code::WrongGamma, effect, message, ADVICE).undone_by(remedy)))
}
