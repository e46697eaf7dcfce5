//! Measures the tilt of a map's flat areas. A tilt is given as the X and Y of a vector.

use glam::{Vec2, Vec3};

use super::texels::Colors;
use crate::diagnosis::prepare::effort::Effort;
use crate::diagnosis::thresholds::EachTexel;
use crate::model::normal_map::{Decoding, NormalMap, sample_colors, sample_texels};
use crate::shading::uv_raster::Coverage;
use crate::support::math::{mean, quantile, subsample};

const PARTS_PER_SIDE: usize = 4;
const SAMPLES: usize = 20_000;
const MIN_SAMPLES_PER_PART: usize = 100;
const SAMPLES_OF_LENGTHS: usize = 3000;

/// Returns the red and green bytes that encode a tilt.
pub fn bytes_of(tilt: Vec2) -> [u8; 2] {
    tilt.to_array().map(|c| (c * 127.5 + 128.0) as u8)
}

/// Returns the commonest tilt near flat, with the share of the vectors that have it.
pub fn commonest_tilt(vectors: impl Iterator<Item = Vec3> + Clone, limits: &EachTexel) -> Option<(Vec2, f32)> {
    let tilts =
        vectors.clone().filter(|v| v.z > 0.0).map(Vec3::truncate).filter(|tilt| tilt.length() < limits.max_tilt);
    let key = |tilt: Vec2| usize::from(u16::from_be_bytes(bytes_of(tilt)));
    let (mut counts, mut best) = (vec![0_u32; 1 << 16], None::<(u32, Vec2)>);
    for tilt in tilts {
        let count = &mut counts[key(tilt)];
        *count += 1;
        best = best.filter(|(most, _)| most >= count).or(Some((*count, tilt)));
    }
    best.map(|(count, tilt)| (tilt, count as f32 / vectors.count() as f32))
}

/// Returns the commonest tilt outside the islands, where bakers fill the map with the flat normal, and its share.
pub fn background_tilt(
    map: &NormalMap,
    coverage: &Coverage,
    limits: &EachTexel,
    effort: Effort,
) -> Option<(Vec2, f32)> {
    let unused = sample_colors(&map.raster, effort.of(SAMPLES) / 2, |texel| !coverage.has(texel));
    commonest_tilt(unused.iter().map(|&color| map.decoding.vector(color)), limits)
}

/// Divides the map into a grid, and returns the median tilt of each square that the mesh uses enough of.
pub fn tilt_by_part(map: &NormalMap, coverage: &Coverage) -> Vec<Vec2> {
    let (width, height) = (map.raster.width, map.raster.height);
    let mut parts = vec![Vec::new(); PARTS_PER_SIDE * PARTS_PER_SIDE];
    for texel in sample_texels(&map.raster, SAMPLES).filter(|&texel| coverage.has(texel)) {
        let (column, row) = (texel % width * PARTS_PER_SIDE / width, texel / width * PARTS_PER_SIDE / height);
        parts[row * PARTS_PER_SIDE + column].push(map.texel(texel).truncate());
    }
    let median = |part: &Vec<Vec2>| Vec2::from([0, 1].map(|axis| quantile(part.iter().map(|tilt| tilt[axis]), 0.5)));
    parts.iter().filter(|part| part.len() > MIN_SAMPLES_PER_PART).map(median).collect()
}

/// How far the vectors are from unit length, on average.
pub fn length_error(colors: &Colors, decoding: Decoding) -> f32 {
    let sample = subsample(&colors.sampled, SAMPLES_OF_LENGTHS);
    mean(sample.into_iter().map(|color| (decoding.vector(color).length() - 1.0).abs()))
}
