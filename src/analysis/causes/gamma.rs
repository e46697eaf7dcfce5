//! An sRGB curve was applied to the data, or taken off it.

use crate::analysis::case::Case;
use crate::analysis::remedy::Remedy;
use crate::analysis::witnesses::lengths::Colors;
use crate::analysis::{Code, Finding};
use crate::model::normal_map::{Curve, Decoding};

pub fn find(case: &Case) -> Option<Finding> {
    let curve = wrong_curve(&case.colors, case.meaning.decoding)?;
    let what = match curve {
        Curve::Brightened => "An sRGB curve was applied to the data, so flat is stored as 188, not 128",
        _ => "The data was read as sRGB and made linear, so flat is stored as 55, not 128",
    };
    let remedy = Remedy::UndoCurve(curve);
    let effect = case.effect_of(&remedy);
    let message = format!("{what}. Every normal leans the same way, by about {:.0}°.", effect.degrees);
    let fix = "Save the map as data, not colour. In Blender, set the image's Color Space to Non-Color before baking and use Save As, not Save as Render. In Substance Painter, export normals as Raw.";
    Some(Finding::new(Code::WrongGamma, effect, message, fix).undone_by(remedy))
}

pub fn wrong_curve(colors: &Colors, decoding: Decoding) -> Option<Curve> {
    // A curve moves flat far from the middle. Short vectors stay centred, though a curve can make their lengths pass.
    if colors.face_outward(decoding) {
        return None;
    }
    let as_stored = colors.valid(decoding);
    [Curve::Brightened, Curve::Darkened].into_iter().find(|&curve| {
        let undone = Decoding { curve, ..decoding };
        let valid = colors.valid(undone);
        (valid > 0.85 && valid > as_stored + 0.25)
            || (valid > 0.5 && colors.face_outward(undone))
            || colors.are_centred(undone)
    })
}
