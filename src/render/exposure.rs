//! Chooses an exposure and a backdrop under which a textured asset is easy to see.

use glam::{UVec2, Vec2, Vec3, Vec4};

use super::{Pane, palette};
use crate::diagnosis::surface::points::Areas;
use crate::model::asset::Property;
use crate::model::raster::{Depth, Raster};
use crate::shading::asset::Asset;
use crate::support::math::{linear_from_srgb, quantile};

const THUMBNAIL_SIDE: usize = 64;
const LUMINANCE: Vec3 = Vec3::new(0.2126, 0.7152, 0.0722);
/// The exposure is raised until the median tone has this linear brightness.
const MIN_MIDDLE: f32 = 0.13;
/// The exposure is lowered until the light tones have at most this linear brightness.
const MAX_LIGHT: f32 = 0.5;
/// The brightness that even a black material reflects, after tone mapping.
const SHEEN: f32 = 0.012;
const MAX_STOPS: f32 = 2.0;
/// An asset whose median tone stays below this brightness is hard to see against the dark backdrop.
const DARK: f32 = 0.1;

/// The linear brightness of a colour texture, at a few thousand points.
pub struct Thumbnail(Vec<f32>);

impl Thumbnail {
    pub fn of(image: &Raster) -> Self {
        let brightness = |number: usize| {
            let cell = UVec2::new((number % THUMBNAIL_SIDE) as u32, (number / THUMBNAIL_SIDE) as u32);
            let texel = (2 * cell + 1) * image.size() / (2 * THUMBNAIL_SIDE as u32);
            let color = image.get(texel.y as usize * image.width + texel.x as usize).truncate();
            LUMINANCE.dot(if image.depth() == Depth::Float { color } else { color.map(linear_from_srgb) })
        };
        Self((0..THUMBNAIL_SIDE.pow(2)).map(brightness).collect())
    }

    fn at(&self, uv: Vec2) -> f32 {
        let cell = (Vec2::new(uv.x, -uv.y).fract_gl() * THUMBNAIL_SIDE as f32).as_uvec2();
        let [column, row] = cell.to_array().map(|side| (side as usize).min(THUMBNAIL_SIDE - 1));
        self.0[row * THUMBNAIL_SIDE + column]
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Exposure {
    pub stops: f32,
    /// Whether the asset is dark even at this exposure.
    pub is_dark: bool,
}

impl Exposure {
    /// Measures the exposure for a pane whose material textures have been loaded.
    pub fn metered(pane: &Pane) -> Self {
        let asset = &pane.asset;
        let thumbnails = Vec::from_iter(asset.materials.iter().map(|material| {
            pane.materials.image_of(&material.texture(Property::Color)?).map(|image| &image.thumbnail)
        }));
        let points = Areas::over(asset).points(asset);
        let tones = Vec::from_iter(points.iter().map(|point| {
            let thumbnail = thumbnails[asset.mesh().face_materials[point.face] as usize];
            let painted = thumbnail.map_or(1.0, |thumbnail| thumbnail.at(color_uv(asset, point.face, point.uv)));
            SHEEN + painted * LUMINANCE.dot(asset.material_of(point.face).color.truncate())
        }));
        if tones.is_empty() { Self::default() } else { Self::for_tones(&tones) }
    }

    fn for_tones(tones: &[f32]) -> Self {
        let [middle, light] = [0.5, 0.8].map(|share| quantile(tones.iter().copied(), share));
        let gain = (MIN_MIDDLE / middle).max(1.0).min(MAX_LIGHT / light);
        let stops = (gain.log2().clamp(-MAX_STOPS, MAX_STOPS) * 10.0).round() / 10.0;
        Self { stops, is_dark: middle * stops.exp2() < DARK || middle < DARK / 2.0 }
    }

    pub fn backdrop(self, is_dark_theme: bool) -> [Vec4; 2] {
        match (is_dark_theme, self.is_dark) {
            (true, true) => palette::GREY_BACKGROUND,
            (true, false) => palette::DARK_BACKGROUND,
            (false, _) => palette::LIGHT_BACKGROUND,
        }
    }
}

/// Returns the UV at which to sample the colour texture. If it has its own UVs, the face's first corner is used in
/// place of the point.
fn color_uv(asset: &Asset, face: usize, main: Vec2) -> Vec2 {
    let mesh = asset.mesh();
    mesh.color_uvs.get(mesh.vertex(mesh.corners(face).start)).copied().unwrap_or(main)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn black_is_raised_and_set_on_grey_white_is_lowered_and_the_rest_is_left() {
        let exposures = [0.02, 0.25, 1.0].map(|tone| Exposure::for_tones(&[tone; 10]));
        assert_eq!(
            exposures.map(|exposure| (exposure.stops, exposure.is_dark)),
            [(2.0, true), (0.0, false), (-1.0, false)]
        );
    }
}
