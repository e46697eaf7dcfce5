//! A height, colour or other image in the normal map's slot.

use super::gamma::wrong_curve;
use crate::analysis::case::Case;
use crate::analysis::remedy::Remedy;
use crate::analysis::{Code, Finding};
use crate::model::normal_map::Encoding;
use crate::support::math::share;
use crate::support::words::percent;

/// With more valid texels than this, an image holds normals of some kind.
pub const MOSTLY_VALID: f32 = 0.7;

pub fn find(case: &Case) -> Option<Finding> {
    let (colors, decoding) = (&case.colors, case.meaning.decoding);
    let is_grey = decoding.encoding != Encoding::XInAlpha
        && share(colors.sampled.iter().map(|c| (c.x - c.y).abs() + (c.y - c.z).abs() < 0.03)) > 0.9;
    let what = if is_grey || (colors.sampled.is_empty() && colors.blank > 0.0) {
        "is grey, like a height, occlusion or roughness map"
    } else if colors.sampled.is_empty()
        || colors.valid(decoding) > MOSTLY_VALID
        || colors.face_outward(decoding)
        || wrong_curve(colors, decoding).is_some()
    {
        return None;
    } else {
        "holds colours that do not decode to normals"
    };
    let effect = case.effect_of(&Remedy::Discard);
    let message = format!(
        "This image {what}: {} of its texels have the length of a normal. It bends the shading by {}.",
        percent(case.lengths.valid_fraction),
        effect.in_words()
    );
    let fix = "Put the normal map in this slot: it is the mostly lilac-blue one. A height map needs a Bump node in Blender, or baking to a normal map.";
    Some(Finding::new(Code::NotANormalMap, effect, message, fix).undone_by(Remedy::Discard))
}
