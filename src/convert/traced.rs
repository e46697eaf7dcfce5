//! The high-poly as the source of a conversion.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use glam::{Vec2, Vec3};

use crate::high_poly::Tracer;
use crate::shading::uv_raster::TexelTriangle;
use crate::support::math::steps;

/// The number of rays that are traced together. This many rays and their hits fit in the processor's cache.
const RAYS_AT_ONCE: usize = 512;

pub struct Traced {
    tracer: Arc<Tracer>,
    /// Where the rays of a texel start, in texels from its centre.
    offsets: Vec<Vec2>,
    /// For each texel, whether it is to be traced. With `None`, all texels are traced.
    wanted: Option<Vec<bool>>,
    tried: AtomicUsize,
    missed: AtomicUsize,
}

impl Traced {
    /// Creates a source with `samples` samples per texel. The tracer's triangles must be those of the conversion's
    /// target.
    pub fn new(tracer: Arc<Tracer>, samples: u32, wanted: Option<Vec<bool>>) -> Self {
        const GOLDEN: f32 = 0.618_034;
        let lattice = steps(samples as usize).enumerate().map(|(i, x)| Vec2::new(x, (i as f32 * GOLDEN).fract()));
        let centre = lattice.clone().sum::<Vec2>() / samples as f32;
        let (tried, missed) = Default::default();
        Self { tracer, offsets: lattice.map(|point| point - centre).collect(), wanted, tried, missed }
    }

    pub(super) fn wants(&self, texel: usize) -> bool {
        self.wanted.as_ref().is_none_or(|wanted| wanted[texel])
    }

    /// Returns the world-space normal for each texel of a triangle, or `None` where no ray hits the high-poly. The
    /// texels are given by their barycentric weights.
    pub(super) fn normals(&self, triangle: &TexelTriangle, texels: impl Iterator<Item = Vec3>) -> Vec<Option<Vec3>> {
        let (facet, [per_column, per_row]) = (self.tracer.facet(triangle.triangle), triangle.weights_per_texel());
        // The weights are clamped, so that every ray starts on its own triangle.
        let start = |centre: Vec3, offset: &Vec2| {
            let weights = (centre + per_column * offset.x + per_row * offset.y).max(Vec3::ZERO);
            weights / weights.element_sum()
        };
        let (centres, mut normals): (Vec<Vec3>, Vec<Option<Vec3>>) = (texels.collect(), Vec::new());
        for batch in centres.chunks(RAYS_AT_ONCE.div_ceil(self.offsets.len())) {
            let starts = batch.iter().flat_map(|&centre| self.offsets.iter().map(move |offset| start(centre, offset)));
            for sights in self.tracer.trace(&facet, starts).chunks(self.offsets.len()) {
                normals.push(sights.iter().flatten().map(|sight| sight.top.normal).reduce(|sum, normal| sum + normal));
            }
        }
        self.tried.fetch_add(normals.len(), Ordering::Relaxed);
        self.missed.fetch_add(normals.iter().filter(|normal| normal.is_none()).count(), Ordering::Relaxed);
        normals
    }

    /// Returns the share of the texels traced so far for which no ray hit the high-poly.
    pub fn missed_share(&self) -> f32 {
        self.missed.load(Ordering::Relaxed) as f32 / self.tried.load(Ordering::Relaxed).max(1) as f32
    }
}
