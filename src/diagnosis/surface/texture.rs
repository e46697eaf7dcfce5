//! Reads a texture other than the normal map beside an edge.

use glam::{Vec2, Vec3};

use super::marking::Line;
use crate::diagnosis::thresholds::EachBorder;
use crate::model::asset::Property;
use crate::model::normal_map::{Wrap, sample_texels};
use crate::model::raster::Raster;
use crate::shading::asset::Asset;
use crate::support::math::{degrees_between, floor, shares_by_key, steps};

/// Beside a UV seam, a texture is read at two distances into the island, in texels: `NEAR` is just clear of any
/// bleeding, and `FAR` is further in.
pub const NEAR: f32 = 2.0;
pub const FAR: f32 = 6.0;
const MAX_POINTS_PER_SIDE: usize = 16;
/// Values that differ by less than this count as equal, which allows for compression.
const SAME: f32 = 0.03;

/// One side of an edge in UV space, with the direction into its face.
#[derive(Clone, Copy)]
pub struct UvSide {
    pub line: Line,
    inward: Vec2,
}

impl UvSide {
    pub fn of(asset: &Asset, ends: [u32; 2]) -> Self {
        Self::with(asset, ends, |corner| asset.mesh().uv(corner))
    }

    /// Builds the side for a texture that has its own UVs, which `uv_of` gives for each corner.
    pub fn with(asset: &Asset, ends: [u32; 2], uv_of: impl Fn(usize) -> Vec2) -> Self {
        let line = Line { uvs: ends.map(|corner| uv_of(corner as usize)), ..Line::of_side(&asset.geometry, ends) };
        let (corners, across) =
            (asset.mesh().corners(line.face), (line.uvs[1] - line.uvs[0]).perp().normalize_or_zero());
        let centre = corners.clone().map(uv_of).sum::<Vec2>() / corners.len() as f32;
        Self { line, inward: across * (centre - line.uvs[0]).dot(across).signum() }
    }
}

/// How one texture changes across one seam.
#[derive(Clone, Debug)]
pub struct TextureStep {
    pub property: Property,
    /// The mean value on each side.
    pub sides: [Vec3; 2],
    /// How much the mean value changes inside the islands, from [`NEAR`] to [`FAR`], summed over both sides.
    pub beside: f32,
    /// The mean difference between the two sides, taken point by point.
    pub point_by_point: f32,
    /// The mean difference between two points of one island that are as far apart as the two sides' samples.
    pub grain: f32,
}

impl TextureStep {
    /// Measures the step from some points. Each point has both sides' values at [`NEAR`], and then both at [`FAR`].
    pub fn of(property: Property, points: impl Iterator<Item = [[Vec3; 2]; 2]>) -> Self {
        let (mut sums, mut point_by_point, mut grain, mut count) = ([[Vec3::ZERO; 2]; 2], 0.0, 0.0, 0.0);
        for values @ [near, far] in points {
            sums.as_flattened_mut().iter_mut().zip(values.as_flattened()).for_each(|(sum, value)| *sum += value);
            point_by_point += contrast(near[0], near[1]);
            grain += (contrast(near[0], far[0]) + contrast(near[1], far[1])) / 2.0;
            count += 1.0;
        }
        let [near, far] = sums;
        Self {
            property,
            sides: near.map(|sum| sum / count),
            beside: (contrast(near[0], far[0]) + contrast(near[1], far[1])) / count,
            point_by_point: point_by_point / count,
            grain: grain / count,
        }
    }

    pub fn size(&self) -> f32 {
        contrast(self.sides[0], self.sides[1])
    }

    pub fn stands_out(&self, limits: &EachBorder) -> bool {
        // A step keeps its direction along the seam, and grain does not.
        let is_even = self.size() > limits.min_evenness * self.point_by_point;
        is_even && self.size() > limits.min_step.max(limits.step_over_beside * self.beside)
    }

    /// Whether this step suggests that another material begins at the seam. It does if a second texture changes along
    /// with the `stepping` one, or if that one changes by too much to be a mistake.
    pub fn starts_a_material(&self, stepping: Property, limits: &EachBorder) -> bool {
        match self.property {
            Property::Occlusion => false,
            other if other != stepping => self.size() > limits.min_step / 2.0,
            Property::Color if degrees_between(self.sides[0], self.sides[1]) > limits.max_hue_change => true,
            _ => self.size() > limits.max_step,
        }
    }
}

pub fn contrast(a: Vec3, b: Vec3) -> f32 {
    (a - b).abs().max_element()
}

/// One texture, as a colour or as one grey channel.
pub struct Texture<'a> {
    pub property: Property,
    pub raster: &'a Raster,
    /// The channel that holds the grey value, or `None` for a colour texture.
    pub channel: Option<usize>,
    pub wrap: [Wrap; 2],
}

impl Texture<'_> {
    pub fn value_of(&self, texel: usize) -> Vec3 {
        let color = self.raster.get(texel);
        self.channel.map_or(color.truncate(), |channel| Vec3::splat(color[channel]))
    }

    /// Returns the texel coordinates of the point that lies `inset` texels inside a side, at `t` from 0 to 1 along it.
    pub fn place(&self, side: &UvSide, t: f32, inset: f32) -> Vec2 {
        let inward = (side.inward * Vec2::new(1.0, -1.0) / self.raster.size().as_vec2()).normalize_or_zero();
        self.raster.texels_from_uv(side.line.uvs[0].lerp(side.line.uvs[1], t)) + inward * inset
    }

    pub fn at(&self, side: &UvSide, t: f32, inset: f32) -> Vec3 {
        let Raster { width, height, .. } = *self.raster;
        let at = self.place(side, t, inset);
        self.value_of(self.wrap[1].apply(floor(at.y), height) * width + self.wrap[0].apply(floor(at.x), width))
    }

    pub fn points_along(&self, side: &UvSide) -> impl Iterator<Item = f32> + Clone + use<> {
        steps((self.texels_along(side) as usize / 2).clamp(2, MAX_POINTS_PER_SIDE))
    }

    pub fn texels_along(&self, side: &UvSide) -> f32 {
        ((side.line.uvs[1] - side.line.uvs[0]) * self.raster.size().as_vec2()).length()
    }

    pub fn step_across(&self, sides: &[UvSide; 2]) -> TextureStep {
        let values = |t: f32| [NEAR, FAR].map(|inset| sides.each_ref().map(|side| self.at(side, t, inset)));
        TextureStep::of(self.property, self.points_along(&sides[0]).map(values))
    }

    /// Returns the values that each fill enough of the image to be its background.
    pub fn plain_values(&self, limits: &EachBorder) -> Vec<Vec3> {
        let values = sample_texels(self.raster, 4000).map(|texel| self.value_of(texel));
        let shares = shares_by_key(values, |value| value.to_array().map(|c| (c * 63.0 + 0.5) as u8));
        shares
            .into_iter()
            .filter(|(_, share)| *share >= limits.min_texture_background)
            .map(|(value, _)| value)
            .collect()
    }

    /// Returns the contrast between an island and a plain background at one point of its border, or `None` unless that
    /// background starts right at the border and differs from the island.
    pub fn bleed_at(&self, side: &UvSide, t: f32, background: Vec3) -> Option<f32> {
        let from_background = |inset: f32| contrast(self.at(side, t, inset), background);
        // Past the edge of the image lies its opposite edge, which does not count as background.
        let tile = |inset: f32| (self.place(side, t, inset) / self.raster.size().as_vec2()).floor();
        let is_background =
            [-1.0, -2.0, -4.0].into_iter().all(|inset| from_background(inset) < SAME) && tile(-4.0) == tile(1.5);
        is_background.then(|| from_background(1.5).min(from_background(3.0))).filter(|&inside| inside > 3.0 * SAME)
    }
}
