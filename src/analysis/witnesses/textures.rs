//! The witness of a material's other textures: what each holds on both sides of its soft cuts, and outside its islands.

use std::collections::BTreeMap;

use glam::{Vec2, Vec3, Vec4};

use crate::analysis::marking::Line;
use crate::model::normal_map::{Wrap, sample_colors};
use crate::model::raster::Raster;
use crate::shading::asset::{Asset, Property};
use crate::support::math::{floor, quantile, steps};

/// How far into an island a texture is read beside a cut, in texels: clear of any bleeding, and again further in.
const NEAR: f32 = 2.0;
const FAR: f32 = 6.0;
const MAX_POINTS_A_SIDE: usize = 16;
/// Values that differ by less are the same, whatever the compression.
const SAME: f32 = 0.03;

/// One texture, as a colour or as one grey channel.
pub struct Texture<'a> {
    pub property: Property,
    pub raster: &'a Raster,
    /// `None` for a colour.
    pub channel: Option<usize>,
    pub wrap: [Wrap; 2],
}

/// The side of an edge as it lies on a texture, with the way into its face.
pub struct Rim {
    pub line: Line,
    inward: Vec2,
}

impl Rim {
    pub fn of(asset: &Asset, ends: [u32; 2]) -> Self {
        let line = Line::of_side(asset, ends);
        let across = (line.uvs[1] - line.uvs[0]).perp().normalize_or_zero();
        Self { line, inward: across * (asset.mesh().uv_centre(line.face) - line.uvs[0]).dot(across).signum() }
    }
}

/// One texture across one cut.
#[derive(Clone, Copy, Debug)]
pub struct Step {
    /// The mean value on each side.
    pub sides: [Vec3; 2],
    /// How much the texture changes over as far again inside the islands.
    pub beside: f32,
    /// From 0 to 1: how far the difference keeps its direction along the cut, as grain's does not.
    pub evenness: f32,
}

impl Step {
    pub fn size(&self) -> f32 {
        contrast(self.sides[0], self.sides[1])
    }
}

pub fn contrast(a: Vec3, b: Vec3) -> f32 {
    (a - b).abs().max_element()
}

impl Texture<'_> {
    fn value_of(&self, color: Vec4) -> Vec3 {
        self.channel.map_or(color.truncate(), |channel| Vec3::splat(color[channel]))
    }

    /// The texel `inset` texels inside a rim, at `t` from 0 to 1 along it.
    pub fn color_at(&self, rim: &Rim, t: f32, inset: f32) -> Vec4 {
        let inward = (rim.inward * Vec2::new(1.0, -1.0) / self.raster.size().as_vec2()).normalize_or_zero();
        let at = self.raster.texels_from_uv(rim.line.uvs[0].lerp(rim.line.uvs[1], t)) + inward * inset;
        let (column, row) =
            (self.wrap[0].apply(floor(at.x), self.raster.width), self.wrap[1].apply(floor(at.y), self.raster.height));
        self.raster.get(row * self.raster.width + column)
    }

    fn at(&self, rim: &Rim, t: f32, inset: f32) -> Vec3 {
        self.value_of(self.color_at(rim, t, inset))
    }

    pub fn points_along(&self, rim: &Rim) -> impl Iterator<Item = f32> + Clone + use<> {
        let texels = ((rim.line.uvs[1] - rim.line.uvs[0]) * self.raster.size().as_vec2()).length();
        steps((texels as usize / 2).clamp(2, MAX_POINTS_A_SIDE))
    }

    pub fn step_across(&self, rims: &[Rim; 2]) -> Step {
        let points = self.points_along(&rims[0]);
        let count = points.clone().count() as f32;
        let mean_at =
            |side: usize, inset: f32| points.clone().map(|t| self.at(&rims[side], t, inset)).sum::<Vec3>() / count;
        let sides = [0, 1].map(|side| mean_at(side, NEAR));
        let point_by_point = points.clone().map(|t| contrast(self.at(&rims[0], t, NEAR), self.at(&rims[1], t, NEAR)));
        Step {
            sides,
            beside: (0..2).map(|side| contrast(sides[side], mean_at(side, FAR))).sum(),
            evenness: contrast(sides[0], sides[1]) * count / point_by_point.sum::<f32>().max(f32::MIN_POSITIVE),
        }
    }

    /// The values that each fill at least a tenth of the image, as a background does.
    pub fn plain_values(&self) -> Vec<Vec3> {
        let colors = sample_colors(self.raster, 4000, |_| true);
        let mut counts: BTreeMap<[u8; 3], (usize, Vec3)> = BTreeMap::new();
        for value in colors.iter().map(|&color| self.value_of(color)) {
            counts.entry(value.to_array().map(|c| (c * 63.0).round() as u8)).or_insert((0, value)).0 += 1;
        }
        counts.into_values().filter(|(count, _)| count * 10 >= colors.len()).map(|(_, value)| value).collect()
    }

    /// At one point of an island's border: how far the island is from a plain background that starts right there.
    pub fn bleed_at(&self, rim: &Rim, t: f32, background: Vec3) -> Option<f32> {
        let is_background =
            [-1.0, -2.0, -4.0].into_iter().all(|inset| contrast(self.at(rim, t, inset), background) < SAME);
        let inside = quantile([1.5, 3.0].map(|inset| contrast(self.at(rim, t, inset), background)), 0.0);
        (is_background && inside > 3.0 * SAME).then_some(inside)
    }
}
