//! The depth and dither with which a repaired map is written.

use glam::{Vec3, Vec4};

use crate::model::raster::Depth;
use crate::support::math::scatter;

/// How a repaired map is stored.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Storage {
    pub depth: Depth,
    /// Whether to dither, which trades the banding of an 8-bit map for fine noise.
    pub dither: bool,
}

impl Storage {
    /// Returns the `signed` colour to store for a vector, in the texel with the index `texel`.
    #[inline]
    pub fn color(self, vector: Vec3, alpha: f32, texel: usize) -> Vec4 {
        let noise = |channel: u64| (scatter(texel as u64 * 3 + channel) - 0.5) * (2.0 / 255.0);
        let dither = if self.dither && self.depth == Depth::Eight {
            Vec3::new(noise(0), noise(1), noise(2))
        } else {
            Vec3::ZERO
        };
        crate::model::normal_map::color_of(vector + dither, alpha)
    }

    /// Replaces a run of vectors with alpha by the colours to store. The run starts at the texel with the index
    /// `first`.
    pub(super) fn turn_into_colors(self, first: usize, texels: &mut [Vec4]) {
        for (number, texel) in (first..).zip(texels) {
            *texel = self.color(texel.truncate(), texel.w, number);
        }
    }
}
