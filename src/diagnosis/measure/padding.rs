//! Measures padding: how far an island's texels continue past its border before the background starts.

use glam::Vec3;

use crate::diagnosis::places::Places;
use crate::diagnosis::prepare::layout::UvLayout;
use crate::diagnosis::surface::marking::Line;
use crate::diagnosis::surface::seam_angle::Side;
use crate::diagnosis::thresholds::EachBorder;
use crate::model::normal_map::{NormalMap, sample_texels};
use crate::shading::asset::Asset;
use crate::shading::decode::Surface;
use crate::shading::uv_raster::Coverage;
use crate::support::math::{commonest, degrees_between, floor, quantile, steps, subsample, weighted_mean};

/// Padding is looked for up to this many texels from a border. That much padding is safe down to mip level 4.
pub const MAX_PADDING_TEXELS: usize = 16;
/// A gap of this many texels between two islands leaves each of them one texel of padding, and some to spare.
const ROOM: usize = 4;
const MAX_BORDERS: usize = 2000;
const SAMPLES: usize = 40_000;
/// Vectors that differ by less than this are equal after rounding to 8 bits.
const ROUNDING: f32 = 0.012;

#[derive(Clone, Debug)]
pub struct Padding {
    pub has_background: bool,
    /// The number of sample points on the borders.
    pub points: usize,
    /// The number of those points at which the end of the padding can be detected.
    pub telling: usize,
    /// The width of the padding in texels, as the 60th percentile over the `telling` points.
    pub width: usize,
    /// How far filtering bends the normals at the borders that have no padding, in degrees.
    pub bleed: f32,
    /// The length of the borders that have no padding.
    pub bleeding_length: f32,
    pub places: Places,
}

/// One point of a border, looking outward.
struct BorderPoint {
    face: usize,
    /// The length of border that this point represents.
    length: f32,
    /// The angle between the island's last texel and the background.
    contrast: f32,
    padding: usize,
}

pub fn padding(asset: &Asset, layout: &UvLayout, borders: &[[u32; 2]], limits: &EachBorder) -> Padding {
    let (map, coverage, surface) = (&asset.maps[layout.map], &layout.coverage, Surface::standard(&asset.geometry));
    let (background, sampled) = (background(map, coverage, limits), subsample(borders, MAX_BORDERS));
    let (mut points, mut telling) = (0, Vec::new());
    for &ends in &sampled {
        let side = Side::new(&surface, ends);
        let Some(border) = side.in_texels(asset) else { continue };
        let (face, count) = (side.patch.face, (border.length() as usize / 4).clamp(1, 16));
        let length =
            Line::of_side(&asset.geometry, ends).length() / count as f32 * borders.len() as f32 / sampled.len() as f32;
        for t in steps(count) {
            let texel = |inset: f32| map.texel_under(border.at(t, inset), asset.material_of(face).wrap);
            if coverage.has(texel(0.8)) && !coverage.has(texel(-1.0)) {
                let found = look_outward(map, coverage, background, texel, limits);
                telling.extend(found.map(|(contrast, padding)| BorderPoint { face, length, contrast, padding }));
                points += 1;
            }
        }
    }
    let bleeding = || telling.iter().filter(|point| point.padding == 0);
    Padding {
        has_background: background.is_some(),
        points,
        telling: telling.len(),
        width: quantile(telling.iter().map(|point| point.padding as f32), 0.6) as usize,
        // At the border, filtering mixes the island and the background half and half.
        bleed: weighted_mean(bleeding().map(|point| (point.contrast / 2.0, point.length))),
        bleeding_length: bleeding().map(|point| point.length).sum(),
        places: Places::of_faces(asset, telling.iter().map(|point| (point.face, point.contrast))),
    }
}

/// Returns a border point's contrast and padding. `texel` gives the index of the texel at a distance inside the border.
fn look_outward(
    map: &NormalMap,
    coverage: &Coverage,
    background: Option<Vec3>,
    texel: impl Fn(f32) -> usize,
    limits: &EachBorder,
) -> Option<(f32, usize)> {
    let last = map.texel(texel(0.8));
    let outside =
        (1..=MAX_PADDING_TEXELS).map(|distance| texel(-(distance as f32))).take_while(|&texel| !coverage.has(texel));
    let [jump, beside] = [-1.0, 2.6].map(|inset| degrees_between(last, map.texel(texel(inset))));
    if jump > limits.jump_over_beside * beside + limits.jump_margin {
        // A jump to anything but the background is a thin bevel, which the padding continues.
        let is_background =
            background.is_none_or(|vector| degrees_between(vector, map.texel(texel(-2.0))) < limits.jump_margin);
        // If another island is this near, there is no room for more padding.
        return is_background.then(|| (jump, usize::from(outside.take(ROOM).count() < ROOM)));
    }
    let background = background.filter(|&background| degrees_between(last, background) > limits.min_contrast)?;
    let padding = outside.map(|texel| map.texel(texel)).position(|vector| vector.distance(background) < ROUNDING);
    Some((degrees_between(last, background), padding.unwrap_or(MAX_PADDING_TEXELS)))
}

/// The vector that many of the unused texels hold, if there is one.
fn background(map: &NormalMap, coverage: &Coverage, limits: &EachBorder) -> Option<Vec3> {
    let unused =
        sample_texels(&map.raster, SAMPLES).filter(|&texel| !coverage.has(texel)).map(|texel| map.texel(texel));
    let (vector, share) = commonest(unused, |vector| vector.to_array().map(|c| floor(c * 64.0 + 0.5) as i16))?;
    (share > limits.min_background).then_some(vector)
}
