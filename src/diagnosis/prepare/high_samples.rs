//! A sample of a map's texels, each with the high-poly's normals at that place.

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
    /// The normals that a correct bake may have here. The first two come from Seamscope's own ray, with and without
    /// floaters.
    pub truths: Vec<Vec3>,
}

pub struct SampledTriangle {
    pub in_texels: TexelTriangle,
    /// The surface area that each sample represents, in stage space.
    pub area: f32,
    pub samples: Vec<Sample>,
}

pub struct HighSamples {
    pub tracer: Arc<Tracer>,
    /// The low-poly surface that the rays start from.
    pub surface: Surface,
    pub triangles: Vec<SampledTriangle>,
    /// The distance between samples, in texels.
    pub spacing: usize,
}

impl Sample {
    /// Returns the angle between `normal` and the nearest normal that a correct bake may have.
    pub fn degrees_from(&self, normal: Vec3) -> f32 {
        let nearest = self.truths.iter().max_by(|a, b| a.dot(normal).total_cmp(&b.dot(normal)));
        nearest.map_or(0.0, |&truth| degrees_between(truth, normal))
    }
}

impl HighSamples {
    /// Samples one map. `tracer` must have been made for the surface's mesh and triangulation.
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

    /// Applies `measure` to each sample, on a surface that has the same faces but may triangulate them differently.
    pub fn each<T: Send>(
        &self,
        surface: &Surface,
        measure: impl Fn(&SampledTriangle, &Sample, &Patch, Vec3) -> T + Sync,
    ) -> Vec<T> {
        let of_triangle = |sampled: &SampledTriangle| -> Vec<T> {
            let (traced_patch, patch) =
                (self.surface.patch(sampled.in_texels.triangle), surface.patch(sampled.in_texels.triangle));
            let of_sample = |sample: &Sample| {
                if traced_patch.uvs == patch.uvs {
                    return measure(sampled, sample, &patch, sample.weights);
                }
                let (triangle, weights) = surface.locate(patch.face, blend(traced_patch.uvs, sample.weights));
                measure(sampled, sample, &surface.patch(triangle), weights)
            };
            sampled.samples.iter().map(of_sample).collect()
        };
        self.triangles.par_iter().flat_map_iter(of_triangle).collect()
    }

    /// Returns, for each sample, the angle between the shading normal and the high-poly's normal, and the sample's
    /// area.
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

/// Returns the mean angle between the shading normals and the high-poly's normals, over all maps. It is `None` if the
/// asset has no high-poly or no map.
pub fn error_from_high_poly(asset: &Asset, surface: &Surface) -> Option<f32> {
    let high = asset.high.as_ref().filter(|_| !asset.maps.is_empty())?;
    let tracer = Arc::new(Tracer::new(&asset.geometry, surface.shading.diagonal, high));
    let errors = |map: usize| HighSamples::new(asset, surface, &tracer, map).errors(asset, surface);
    Some(weighted_mean((0..asset.maps.len()).flat_map(errors)))
}
