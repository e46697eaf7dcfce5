//! Measures the four channels as plain data, to tell which of them hold a normal's X and Y.

use glam::{Vec2, Vec3, Vec4, Vec4Swizzles};

use super::texels::Colors;
use crate::diagnosis::thresholds::EachTexel;
use crate::model::normal_map::{NormalMap, is_blank, sample_colors, sample_texels};
use crate::shading::uv_raster::Coverage;
use crate::support::math::{mean, quantile, share};

const SAMPLES: usize = 8000;
/// A channel counts as holding a value if it differs from it by less than this.
const ROUNDING: f32 = 1.5 / 255.0;
/// A unit vector that was rounded to 8 bits is within this distance of unit length.
const EXACT_LENGTH: f32 = 0.012;

/// A sample of the texels that the mesh uses, including black and white ones.
pub struct ChannelSample(Vec<Vec4>);

#[derive(Clone, Copy, Debug)]
pub struct ChannelStats {
    pub median: Vec4,
    /// For each channel, the share of the texels that differ from its median.
    pub varying: Vec4,
    /// The share of the texels whose blue equals their green.
    pub blue_is_green: f32,
    /// The share of the texels whose alpha is neither transparent nor opaque.
    pub translucent: f32,
    /// For red and for green, the shares of the texels in the lowest quarter of the range (without 0), in the middle
    /// quarter, and in the highest quarter.
    pub low: Vec2,
    pub middle: Vec2,
    pub high: Vec2,
    /// The number of tilted texels whose blue is in the lower half of its range.
    pub dark_blue: usize,
    /// The share of the `dark_blue` texels whose blue is exactly 0.
    pub black_blue: f32,
}

/// Statistics of two channels, taken as X and Y.
#[derive(Clone, Copy, Debug)]
pub struct PairStats {
    pub correlation: f32,
    /// The share of the texels that lie within the unit circle.
    pub in_circle: f32,
}

impl ChannelSample {
    pub fn of(map: &NormalMap, coverage: &Coverage) -> Self {
        Self(sample_colors(&map.raster, SAMPLES, |texel| coverage.has(texel)))
    }

    fn share(&self, test: impl Fn(&Vec4) -> bool) -> f32 {
        share(self.0.iter().map(test))
    }

    pub fn stats(&self, limits: &EachTexel) -> ChannelStats {
        let median = Vec4::from([0, 1, 2, 3].map(|lane| quantile(self.0.iter().map(|color| color[lane]), 0.5)));
        let between = |low: f32, high: f32| [0, 1].map(|lane| self.share(|color| (low..=high).contains(&color[lane])));
        let dark = self.0.iter().filter(|color| tilt_of(color) > limits.tilted_color && color.z < 0.5);
        ChannelStats {
            median,
            varying: [0, 1, 2, 3].map(|lane| self.share(|color| (color[lane] - median[lane]).abs() > ROUNDING)).into(),
            blue_is_green: self.share(|color| (color.y - color.z).abs() < limits.same_channel),
            translucent: self.share(is_translucent),
            low: between(0.001, 0.25).into(),
            middle: between(0.375, 0.625).into(),
            high: between(0.75, 1.0).into(),
            dark_blue: dark.clone().count(),
            black_blue: share(dark.map(|color| color.z == 0.0)),
        }
    }

    pub fn pair(&self, lanes: [usize; 2]) -> PairStats {
        let middle = Vec2::from(lanes.map(|lane| mean(self.0.iter().map(|color| color[lane]))));
        let points = || self.0.iter().map(|color| Vec2::from(lanes.map(|lane| color[lane])));
        let moments: Vec3 = points().map(|p| p - middle).map(|d| Vec3::new(d.x * d.y, d.x * d.x, d.y * d.y)).sum();
        let spread = (moments.y * moments.z).sqrt();
        PairStats {
            correlation: if spread > 0.0 { moments.x / spread } else { 1.0 },
            in_circle: share(points().map(|p| (p * 2.0 - 1.0).length() < 1.05)),
        }
    }

    /// The share of texels on which three channels make a unit vector, to within rounding.
    pub fn unit_share(&self, lanes: [usize; 3]) -> f32 {
        self.share(|color| {
            ((Vec3::from(lanes.map(|lane| color[lane])) * 2.0 - 1.0).length() - 1.0).abs() < EXACT_LENGTH
        })
    }

    /// Returns blue's 5th, 10th, 50th and 95th percentiles, over the texels whose red and green are nearly flat.
    pub fn blue_when_flat(&self, limits: &EachTexel) -> [f32; 4] {
        let flat = || self.0.iter().filter(|color| tilt_of(color) < limits.flat_color);
        [0.05, 0.1, 0.5, 0.95].map(|share| quantile(flat().map(|color| color.z), share))
    }

    pub fn translucent(&self) -> Colors {
        Colors { sampled: self.0.iter().copied().filter(is_translucent).collect(), blank: 0.0 }
    }
}

fn tilt_of(color: &Vec4) -> f32 {
    (Vec2::new(color.x, color.y) - 0.5).length()
}

/// Whether a colour is partly transparent. Below the lower limit of alpha, a premultiplied colour has too few bits left
/// to be divided by alpha.
fn is_translucent(color: &Vec4) -> bool {
    (0.15..0.97).contains(&color.w)
}

/// Statistics of blue on calm texels, which differ little from their neighbours. Filtering shortens only vectors that
/// differ from their neighbours, so on calm texels blue should be Z.
#[derive(Clone, Copy, Debug)]
pub struct CalmBlue {
    /// Blue's 3rd and 97th percentiles, over the texels whose X and Y are nearly flat.
    pub low: f32,
    pub high: f32,
    /// The share of the tilted texels that have unit length, to within rounding.
    pub exact: f32,
}

pub fn calm_blue(map: &NormalMap, coverage: &Coverage, limits: &EachTexel) -> CalmBlue {
    let (raster, total) = (&map.raster, map.raster.width * map.raster.height);
    let is_calm = |&texel: &usize| {
        let neighbours = [1, total - 1, raster.width, total - raster.width].map(|by| raster.get((texel + by) % total));
        neighbours.iter().all(|other| (*other - raster.get(texel)).xy().length() < limits.calm_color)
    };
    let calm = sample_texels(raster, 2 * SAMPLES).filter(|&texel| coverage.has(texel)).filter(is_calm);
    let colors = calm.map(|texel| raster.get(texel)).filter(|&color| !is_blank(color));
    let (flat, tilted): (Vec<Vec4>, Vec<Vec4>) = colors.partition(|color| tilt_of(color) < limits.flat_color);
    let [low, high] = [0.03, 0.97].map(|share| quantile(flat.iter().map(|color| color.z), share));
    CalmBlue { low, high, exact: ChannelSample(tilted).unit_share([0, 1, 2]) }
}

/// The share of the whole image whose X and Y are both zero, to within rounding.
pub fn exactly_flat_share(map: &NormalMap) -> f32 {
    share(
        sample_texels(&map.raster, SAMPLES)
            .map(|texel| map.texel(texel).truncate().abs().max_element() < 2.0 * ROUNDING),
    )
}
