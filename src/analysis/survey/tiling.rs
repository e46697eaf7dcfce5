//! Tells a tiling map or a trim sheet from a map that was made for one mesh's islands.

use glam::Vec2;

use crate::model::normal_map::NormalMap;
use crate::shading::asset::Asset;
use crate::shading::uv_raster::Coverage;
use crate::support::math::{mean, steps, weighted_mean};

/// Islands need gaps between them, so an unwrap never covers more of the map than this.
const FULL_COVERAGE: f32 = 0.97;
/// How far a face must reach past a tile's border on both sides; less is a careless unwrap.
const OVERHANG: f32 = 0.01;
/// The share of the UV area that must run across the map's borders.
const STRADDLING_SHARE: f32 = 0.05;
/// The share of the detail that must run all the way across a trim sheet. A long island never spans as much.
const STRIPED_SHARE: f32 = 0.9;
/// One step of 8 bits. Rows that differ by less hold no detail.
const ROUNDING: f32 = 2.0 / 255.0;

/// Whether the UVs fill the whole map, or run on across its borders. Islands moved by whole tiles do neither.
pub fn is_repeated(asset: &Asset, map: usize, faces: &[usize], coverage: &Coverage) -> bool {
    let (mesh, raster) = (asset.mesh(), &asset.maps[map].raster);
    let straddles = |face: usize| {
        let uvs = || mesh.corners(face).map(|corner| mesh.uv(corner));
        let (low, high) = (uvs().fold(Vec2::MAX, Vec2::min), uvs().fold(Vec2::MIN, Vec2::max));
        (low + OVERHANG).floor().cmplt((high - OVERHANG).floor()).any()
    };
    let sample = faces.iter().step_by(faces.len() / 20_000 + 1);
    let straddling = weighted_mean(sample.map(|&face| (f32::from(straddles(face)), mesh.uv_determinant(face).abs())));
    straddling > STRADDLING_SHARE || coverage.count() as f32 > FULL_COVERAGE * (raster.width * raster.height) as f32
}

/// Whether detail runs up to all four borders and goes on at the opposite one. A bake has padding there.
pub fn wraps_seamlessly(map: &NormalMap) -> bool {
    let (width, height) = (map.raster.width, map.raster.height);
    let between = |texels: [usize; 2]| map.texel(texels[0]).distance(map.texel(texels[1]));
    let between_rows = |a: usize, b: usize| mean((0..width).map(|x| between([a * width + x, b * width + x])));
    let between_columns = |a: usize, b: usize| mean((0..height).map(|y| between([y * width + a, y * width + b])));
    wraps_one_way(height, between_rows) && wraps_one_way(width, between_columns)
}

/// `step` gives the mean difference between two of `lines` rows or columns.
fn wraps_one_way(lines: usize, step: impl Fn(usize, usize) -> f32) -> bool {
    if lines < 8 {
        return false;
    }
    let typical = mean(steps(16).map(|t| (t * (lines - 1) as f32) as usize).map(|line| step(line, line + 1)));
    // Resizing an image spoils its outermost line, so the comparison starts one line in.
    let beside_border = (step(0, 3) + step(lines - 4, lines - 1)) / 2.0;
    let is_alive = (step(0, 1) + step(lines - 2, lines - 1)) / 2.0 > ROUNDING.max(0.45 * typical);
    is_alive && step(lines - 2, 1) < 1.8 * beside_border
}

/// Whether the rows, or else the columns, each hold much the same all along, and differ from one another.
pub fn is_striped(map: &NormalMap) -> bool {
    let (width, height) = (map.raster.width, map.raster.height);
    let at = |x: f32, y: f32| map.texel((y * height as f32) as usize * width + (x * width as f32) as usize).truncate();
    is_striped_one_way(at) || is_striped_one_way(|along, across| at(across, along))
}

fn is_striped_one_way(lean: impl Fn(f32, f32) -> Vec2) -> bool {
    let lines: Vec<Vec<Vec2>> = steps(256).map(|across| steps(32).map(|along| lean(along, across)).collect()).collect();
    let means: Vec<Vec2> = lines.iter().map(|line| line.iter().sum::<Vec2>() / line.len() as f32).collect();
    // Steps from line to line are compared, so that an even lean or a gradient is no strip.
    let of_means = mean(means.windows(2).map(|pair| pair[0].distance_squared(pair[1])));
    let of_texels =
        mean(lines.windows(2).flat_map(|pair| pair[0].iter().zip(&pair[1]).map(|(a, b)| a.distance_squared(*b))));
    of_means > (2.0 * ROUNDING).powi(2) && of_means > STRIPED_SHARE * of_texels
}
