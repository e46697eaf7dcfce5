//! A height, colour or other image in the normal map's slot.

use glam::Vec3;

use crate::diagnosis::decide::classify::image::{centres_on_z, wrong_curve};
use crate::diagnosis::decide::prelude::*;
use crate::diagnosis::decide::scores;
use crate::model::normal_map::Encoding;

const ADVICE: &str = "Put the normal map in this slot: it is the mostly lilac-blue one. A height map needs a Bump node in Blender, or baking to a normal map.";

pub fn decide(map: &MapMeasurements, table: &Thresholds) -> Option<Cause> {
    let (texels, limits) = (map.texels(map.interpretation.decoding), &table.texels);
    let is_grey = map.interpretation.decoding.encoding != Encoding::XInAlpha && texels.grey > limits.mostly_grey;
    let may_be_normals = texels.count == 0 || texels.valid > limits.mostly_valid || centres_on_z(&texels, table);
    let what = if is_grey || (texels.count == 0 && texels.blank > 0.0) {
        "is grey, like a height, occlusion or roughness map"
    } else if may_be_normals || wrong_curve(map, table).is_some() || holds_slopes(map, texels.median, table) {
        return None;
    } else {
        "holds colours that do not decode to normals"
    };
    let effect = Effect::of_fix(map, &Fix::Discard);
    let message = format!(
        "This image {what}: {} of its texels have the length of a normal. It bends the shading by {}.",
        percent(map.lengths().valid_fraction),
        effect.in_words()
    );
    // Colours may also be normals that were packed or damaged in a way that is not known here.
    let certainty = Certainty::certain_if(is_grey || texels.count == 0);
    Some(Cause::new(Code::NotANormalMap, effect, message, ADVICE).at_most(certainty).undone_by(Fix::Discard))
}

/// Whatever its levels, a normal map is mostly blue, and its red and green are the slopes of one surface.
fn holds_slopes(map: &MapMeasurements, median: Vec3, table: &Thresholds) -> bool {
    median.z > median.x.max(median.y).max(0.0)
        && map.channel_pair([0, 1]).correlation.abs() < table.packing.max_correlation
        && scores::of_curl(&map.curl(), table).for_green_up().abs() >= table.scores.hint
}
