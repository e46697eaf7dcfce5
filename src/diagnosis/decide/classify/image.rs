//! Classifies the image itself: whether it holds normals, and whether it is a pattern or has UV islands.

use glam::Vec3;

use crate::diagnosis::measure::islands::{Contents, Islands};
use crate::diagnosis::measure::texels::TexelStats;
use crate::diagnosis::measure::tiling::{BorderDifferences, Stripes};
use crate::diagnosis::store::map::MapMeasurements;
use crate::diagnosis::thresholds::Thresholds;
use crate::model::normal_map::{Curve, Decoding};
use crate::support::math::degrees_between;

/// Whether the vectors gather around +Z, whatever their length.
pub fn faces_outward(texels: &TexelStats, table: &Thresholds) -> bool {
    centres_on_z(texels, table) && texels.outward > table.texels.min_outward
}

/// Whether the median vector is near +Z.
pub fn centres_on_z(texels: &TexelStats, table: &Thresholds) -> bool {
    texels.median.z > table.texels.min_median_z
        && degrees_between(texels.median, Vec3::Z) < table.texels.max_median_tilt
}

pub fn is_flat(map: &MapMeasurements, table: &Thresholds) -> bool {
    map.texels(map.interpretation.decoding).tilted < table.texels.max_tilted_if_flat
}

/// Returns the sRGB curve that was wrongly applied to the data or removed from it, if there is one.
pub fn wrong_curve(map: &MapMeasurements, table: &Thresholds) -> Option<Curve> {
    let (stored, limits) = (map.texels(map.interpretation.decoding), &table.gamma);
    // A curve moves the flat value far from the middle. Vectors that are merely short stay centred, although undoing a
    // curve could make their lengths valid.
    if faces_outward(&stored, table) {
        return None;
    }
    let has_unit_length = stored.valid > table.texels.mostly_valid;
    let curves = [Curve::Brightened, Curve::Darkened, Curve::BrightenedAndNormalized];
    for curve in curves.into_iter().filter(|&curve| has_unit_length || curve != Curve::BrightenedAndNormalized) {
        let undone = map.texels(Decoding { curve, ..map.interpretation.decoding });
        let is_centred =
            undone.median.z > limits.centred_z && degrees_between(undone.median, Vec3::Z) < limits.centred_tilt;
        let restores_lengths = !has_unit_length
            && undone.outward > table.texels.min_outward
            && undone.valid > if faces_outward(&undone, table) { limits.min_valid } else { limits.min_valid_if_tilted };
        if is_centred || restores_lengths {
            return Some(curve);
        }
    }
    None
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Repetition {
    /// The UVs fill the map or run on across its borders, as those of a tiling map or a trim sheet do.
    pub is_repeated: bool,
    /// Detail runs up to all four borders, and goes on at the opposite one. A bake has padding there.
    pub wraps: bool,
    /// The image consists of strips that run from border to border, as a trim sheet does.
    pub is_striped: bool,
}

pub fn repetition(map: &MapMeasurements, table: &Thresholds) -> Repetition {
    let (tiling, limits) = (map.tiling(), &table.tiling);
    let coverage = map.facts.used_texels as f32 / map.facts.size.element_product() as f32;
    let goes_on = |border: BorderDifferences| {
        border.outermost > limits.min_difference.max(limits.min_border_detail * border.typical)
            && border.across < limits.max_across_border * border.beside
    };
    let has_strips = |stripes: &Stripes| {
        stripes.of_line_means > (2.0 * limits.min_difference).powi(2).max(limits.min_striped * stripes.of_texels)
    };
    Repetition {
        is_repeated: !map.mesh.is_preview_mesh
            && (tiling.straddling > limits.min_straddling || coverage > limits.full_coverage),
        wraps: tiling.borders.into_iter().all(|border| border.is_some_and(goes_on)),
        is_striped: tiling.stripes.iter().any(has_strips),
    }
}

/// Whether the map has islands of its own on a plain background. The rim of a stud or a groove has no curl.
pub fn has_own_islands(islands: &Islands, table: &Thresholds) -> bool {
    let limits = &table.fit;
    islands.rims > limits.min_rims.max(limits.min_rim_share * islands.background_edge)
        && islands.foreground > limits.min_island_depth * islands.background_edge
}

/// Whether the image is about as busy everywhere, as a pattern is. A bake has calm faces and padding between its edges.
pub fn is_even(islands: &Islands, table: &Thresholds) -> bool {
    !has_own_islands(islands, table) && islands.unevenness < table.fit.max_pattern_unevenness
}

/// Whether the rims of the map's own islands ran through the mesh's islands `before` a flip or a shift, and lie around
/// them `after` it.
pub fn clears_the_rims(before: Contents, after: Contents, table: &Thresholds) -> bool {
    let limits = &table.fit;
    before.rims > limits.min_rims_inside
        && after.rims < limits.rims_left * before.rims
        && after.background < limits.background_left * before.background
}
