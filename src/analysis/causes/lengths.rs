//! Vectors that are not of unit length. A reader that trusts blue normalises them, so they show only against one
//! that rebuilds Z.

use glam::{UVec2, Vec3};

use super::blank_texels;
use crate::analysis::case::Case;
use crate::analysis::effect::Effect;
use crate::analysis::remedy::Remedy;
use crate::analysis::shading::Difference;
use crate::analysis::witnesses::lengths::VALID_SHARE;
use crate::analysis::{Code, Finding};
use crate::model::normal_map::{Flip, is_blank, is_valid, rebuilt_z, sample_texels};
use crate::support::math::{degrees_between, quantile};
use crate::support::words::percent;

const SAMPLES: usize = 40_000;

pub fn find(case: &Case) -> Option<Finding> {
    // Blank texels and a curve fail the rule too, but they are causes of their own.
    let is_as_stored = case.meaning.decoding == case.survey.asset.maps[case.index].decoding
        && case.meaning.flip == Flip::None
        && case.meaning.shift == UVec2::ZERO;
    let of_sample = case.colors.valid(case.meaning.decoding);
    let valid = if is_as_stored { case.lengths.valid_fraction } else { of_sample };
    if valid >= VALID_SHARE || (case.colors.blank > blank_texels::MIN_SHARE && of_sample >= VALID_SHARE) {
        return None;
    }
    let effect = effect_of_rebuilding_z(case, |vector| !is_valid(vector) && vector.z >= 0.0).at_most_a_warning();
    let typical = quantile(case.vectors().filter(|&vector| !is_valid(vector)).map(Vec3::length), 0.5);
    let message = format!(
        "{} of the texels have a length between 0.95 and 1.05, where 95% should; the rest are typically {typical:.2} long. {}",
        percent(valid),
        effect.verdict_on("An engine that rebuilds Z (Unity, Unreal, Godot)")
    );
    let fix = "Normalise the map after painting, blending or resizing it.";
    Some(Finding::new(Code::NotUnitLength, effect, message, fix).undone_by(Remedy::Rewrite))
}

/// How far the texels that `counts` accepts turn when Z is rebuilt from X and Y. A turn that is smaller than the step
/// to the next texel is not counted: filtering between those two shortens the vector as much in any map.
pub fn effect_of_rebuilding_z(case: &Case, counts: impl Fn(Vec3) -> bool) -> Effect {
    let (map, width) = (case.map(), case.map().raster.width);
    let total = width * map.raster.height;
    let turn = |texel: usize| {
        let stored = map.texel(texel);
        if !counts(stored) || is_blank(map.raster.get(texel)) {
            return 0.0;
        }
        let neighbours = [texel + 1, texel + total - 1, texel + width, texel + total - width];
        let step =
            neighbours.map(|other| degrees_between(stored, map.texel(other % total))).into_iter().fold(0.0, f32::max);
        Some(degrees_between(stored, stored.with_z(rebuilt_z(stored.x, stored.y))))
            .filter(|&turn| turn > step)
            .unwrap_or(0.0)
    };
    let texels = sample_texels(&map.raster, SAMPLES).filter(|&texel| case.chart.coverage.has(texel));
    Effect::of_difference(&Difference(texels.map(turn).collect()), case.chart.part)
}
