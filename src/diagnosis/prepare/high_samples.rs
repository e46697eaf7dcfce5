//! A sample of a map's texels, each with what the high-poly is there.

use std::sync::Arc;

use glam::Vec3;
use rayon::prelude::*;

use crate::high_poly::Tracer;
use crate::shading::asset::Asset;
use crate::shading::decode::{Patch, Surface};
use crate::shading::uv_raster::{Layout, TexelTriangle};
use crate::support::math::{area_vector, blend, degrees_between, uv_determinant, weighted_mean};

const SAMPLES: f32 = 20_000.0;

pub struct Sample {
    pub texel: usize,
    pub weights: Vec3,
    /// The normals that a right bake may have. The first two are those of Seamscope's own ray, with and without floaters.
    pub truths: Vec<Vec3>,
}

pub struct SampledTriangle {
    pub in_texels: TexelTriangle,
    /// Of the surface that each sample stands for, in stage space.
    pub area: f32,
    pub samples: Vec<Sample>,
}

pub struct HighSamples {
    pub tracer: Arc<Tracer>,
    /// The mesh that it is traced from.
    pub surface: Surface,
    pub triangles: Vec<SampledTriangle>,
    /// In texels.
    pub spacing: usize,
}

impl Sample {
    /// From the nearest normal that a right bake may have.
    pub fn degrees_from(&self, normal: Vec3) -> f32 {
        let nearest = self.truths.iter().max_by(|a, b| a.dot(normal).total_cmp(&b.dot(normal)));
        nearest.map_or(0.0, |&truth| degrees_between(truth, normal))
    }
}

impl HighSamples {
    /// `tracer` must have been made for the surface's mesh and cut.
    pub fn new(asset: &Asset, surface: &Surface, tracer: &Arc<Tracer>, map: usize) -> Self {
        let (layout, size) = (Layout::new(asset, &surface.cut, map), asset.maps[map].raster.size());
        let texels_of = |triangle: &TexelTriangle| uv_determinant(triangle.corners).abs() / 2.0;
        let all: Vec<TexelTriangle> = layout.triangles.iter().map(|&triangle| layout.in_texels(triangle)).collect();
        let spacing = (all.iter().map(texels_of).sum::<f32>() / SAMPLES).sqrt().clamp(1.0, 256.0) as usize;
        let stage = asset.geometry.stage();
        let sampled = |in_texels: TexelTriangle| {
            let mut texels = in_texels.texels(size, spacing).peekable();
            texels.peek()?;
            let (facet, mut crossings) = (tracer.facet(in_texels.triangle), Vec::new());
            let sample = |(texel, weights): (usize, Vec3)| {
                let sights = tracer.sights(&facet, weights, &mut crossings);
                let truths = Vec::from_iter(sights.iter().flat_map(|sight| [sight.top.normal, sight.base.normal]));
                (!truths.is_empty()).then_some(Sample { texel, weights, truths })
            };
            let whole =
                area_vector(stage.triangle(asset.mesh(), surface.cut.corners(in_texels.triangle))).length() / 2.0;
            let area = whole * ((spacing * spacing) as f32 / texels_of(&in_texels)).min(SAMPLES);
            Some(SampledTriangle { in_texels, area, samples: texels.filter_map(sample).collect() })
        };
        let triangles = all.into_par_iter().filter_map(sampled).collect();
        Self { tracer: tracer.clone(), surface: surface.clone(), triangles, spacing }
    }

    /// `measure` of each sample, on a surface that has the same faces but may cut them otherwise.
    pub fn each<T: Send>(
        &self,
        surface: &Surface,
        measure: impl Fn(&SampledTriangle, &Sample, &Patch, Vec3) -> T + Sync,
    ) -> Vec<T> {
        let of_triangle = |sampled: &SampledTriangle| -> Vec<T> {
            let (own, patch) =
                (self.surface.patch(sampled.in_texels.triangle), surface.patch(sampled.in_texels.triangle));
            let of_sample = |sample: &Sample| {
                if own.uvs == patch.uvs {
                    return measure(sampled, sample, &patch, sample.weights);
                }
                let (triangle, weights) = surface.locate(patch.face, blend(own.uvs, sample.weights));
                measure(sampled, sample, &surface.patch(triangle), weights)
            };
            sampled.samples.iter().map(of_sample).collect()
        };
        self.triangles.par_iter().flat_map_iter(of_triangle).collect()
    }

    /// For each sample, the angle between what is shaded and the high-poly's normal, and its area.
    fn errors(&self, asset: &Asset, surface: &Surface) -> Vec<(f32, f32)> {
        self.each(surface, |sampled, sample, patch, weights| {
            let shaded = asset.shade(patch, weights, surface.shading);
            (degrees_between(shaded, sample.truths[0]).min(degrees_between(shaded, sample.truths[1])), sampled.area)
        })
    }

    pub fn mean_error(&self, asset: &Asset, surface: &Surface) -> f32 {
        weighted_mean(self.errors(asset, surface))
    }
}

/// The mean angle between what a reader shades and the high-poly's normal, over all maps. `None` without either.
pub fn error_from_high_poly(asset: &Asset, surface: &Surface) -> Option<f32> {
    let high = asset.high.as_ref().filter(|_| !asset.maps.is_empty())?;
    let tracer = Arc::new(Tracer::new(&asset.geometry, surface.shading.diagonal, high));
    let errors = |map: usize| HighSamples::new(asset, surface, &tracer, map).errors(asset, surface);
    Some(weighted_mean((0..asset.maps.len()).flat_map(errors)))
}
