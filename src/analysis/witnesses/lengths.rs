//! The witness of the texels themselves: how long their vectors are, and where they point.

use glam::{Vec3, Vec4};
use rayon::prelude::*;

use crate::model::normal_map::{Decoding, NormalMap, is_blank, is_valid, sample_colors};
use crate::shading::uv_raster::Coverage;
use crate::support::math::{degrees_between, quantile, share};

pub const HISTOGRAM_BINS: usize = 60;
/// The length at which the last bin ends; longer vectors fall in it too.
pub const HISTOGRAM_TOP: f32 = 1.5;
/// The share of texels that must pass.
pub const VALID_SHARE: f32 = 0.95;
const CHUNK: usize = 4096;
const SAMPLES: usize = 60_000;

/// The length rule, over every texel that the mesh uses.
#[derive(Clone, Debug)]
pub struct Lengths {
    pub valid_fraction: f32,
    /// The share of texels in each bin of length, from every eighth texel.
    pub histogram: [f32; HISTOGRAM_BINS],
}

impl Lengths {
    pub fn of(map: &NormalMap, coverage: &Coverage) -> Self {
        let total = map.raster.width * map.raster.height;
        let count = |buffer: &mut Vec<Vec4>, chunk: usize| {
            let first = chunk * CHUNK;
            buffer.resize(CHUNK.min(total - first), Vec4::ZERO);
            map.read(first, buffer);
            let (mut valid, mut bins) = (0, [0_u32; HISTOGRAM_BINS]);
            for (i, texel) in buffer.iter().enumerate() {
                valid += usize::from(coverage.has(first + i) & is_valid(texel.truncate()));
            }
            for (_, texel) in buffer.iter().enumerate().step_by(8).filter(|(i, _)| coverage.has(first + i)) {
                bins[((texel.truncate().length() / HISTOGRAM_TOP * HISTOGRAM_BINS as f32) as usize)
                    .min(HISTOGRAM_BINS - 1)] += 1;
            }
            (valid, bins)
        };
        let (valid, bins) = (0..total.div_ceil(CHUNK))
            .into_par_iter()
            .map_init(Vec::new, count)
            .reduce(|| (0, [0; HISTOGRAM_BINS]), |a, b| (a.0 + b.0, std::array::from_fn(|bin| a.1[bin] + b.1[bin])));
        let counted = bins.iter().sum::<u32>().max(1) as f32;
        Self {
            valid_fraction: (valid as f64 / coverage.count() as f64) as f32,
            histogram: bins.map(|bin| bin as f32 / counted),
        }
    }
}

/// A sample of the texels that the mesh uses, to try decodings on.
pub struct Colors {
    /// Without the blank ones.
    pub sampled: Vec<Vec4>,
    /// The share that are pure black or white.
    pub blank: f32,
}

impl Colors {
    pub fn of(map: &NormalMap, coverage: &Coverage) -> Self {
        let mut sampled = sample_colors(&map.raster, SAMPLES, |texel| coverage.has(texel));
        let is_background = |&color: &Vec4| is_blank(color) && !is_valid(map.decoding.vector(color));
        let blank = share(sampled.iter().map(is_background));
        sampled.retain(|color| !is_background(color));
        Self { sampled, blank }
    }

    pub fn vectors(&self, decoding: Decoding) -> impl Iterator<Item = Vec3> + Clone {
        self.sampled.iter().map(move |&color| decoding.vector(color))
    }

    /// The share that pass the length rule.
    pub fn valid(&self, decoding: Decoding) -> f32 {
        share(self.vectors(decoding).map(is_valid))
    }

    /// Whether the vectors gather around +Z, whatever their length.
    pub fn face_outward(&self, decoding: Decoding) -> bool {
        let median = self.median(decoding);
        median.z > 0.2
            && degrees_between(median, Vec3::Z) < 20.0
            && share(self.vectors(decoding).map(|v| v.z > 0.0)) > 0.85
    }

    /// Whether the typical vector is flat, too exactly for a picture's colour to be so by chance.
    pub fn are_centred(&self, decoding: Decoding) -> bool {
        let median = self.median(decoding);
        median.z > 0.7 && degrees_between(median, Vec3::Z) < 3.0
    }

    pub fn median(&self, decoding: Decoding) -> Vec3 {
        let vectors: Vec<Vec3> = self.vectors(decoding).collect();
        Vec3::from([0, 1, 2].map(|axis| quantile(vectors.iter().map(|v| v[axis]), 0.5)))
    }
}
