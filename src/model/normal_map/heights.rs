//! Normals made from an image of heights.

use glam::{Vec3, Vec4};

use super::{NormalMap, Wrap, color_of};
use crate::model::raster::{Depth, Raster};
use crate::support::math::{share, spread_over};

const SAMPLES: usize = 1024;

impl NormalMap {
    /// Whether nearly all texels are unit vectors that point mainly along Z. No greyscale image passes this test.
    pub fn looks_like_normals(&self) -> bool {
        let stands_up = |vector: Vec3| (vector.length() - 1.0).abs() < 0.1 && vector.z > vector.x.max(vector.y) + 0.1;
        let texels = spread_over(self.raster.width * self.raster.height, SAMPLES);
        share(texels.map(|texel| stands_up(self.raster.get(texel).truncate() * 2.0 - 1.0))) > 0.9
    }

    /// Makes a normal map by reading this image's brightness as height. `slope` is the slope of a ramp from black to
    /// white across the image's width.
    pub fn of_heights(&self, slope: f32) -> Self {
        let Raster { width, height, .. } = *self.raster;
        let at = |x: i64, y: i64| {
            let texel = Wrap::Repeat.apply(y, height) * width + Wrap::Repeat.apply(x, width);
            self.raster.get(texel).truncate().element_sum() / 3.0
        };
        let normal = |texel: usize| -> Vec4 {
            let (x, y, scale) = ((texel % width) as i64, (texel / width) as i64, slope * width as f32 / 2.0);
            let tilt = Vec3::new((at(x - 1, y) - at(x + 1, y)) * scale, (at(x, y + 1) - at(x, y - 1)) * scale, 1.0);
            color_of(tilt.normalize_or(Vec3::Z), 1.0)
        };
        let raster = Raster::from_bands(self.raster.size(), 3, Depth::Eight, 8, |top, band| {
            band.iter_mut().zip(top * width..).for_each(|(out, texel)| *out = normal(texel));
        });
        Self::in_memory(&self.name, raster)
    }
}
