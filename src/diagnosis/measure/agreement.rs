//! Measures how well a map reproduces the high-poly under one choice of shading settings.

use glam::Vec3;
use rayon::prelude::*;

use crate::diagnosis::prepare::high_samples::{HighSamples, SampledTriangle};
use crate::high_poly::is_flat;
use crate::model::normal_map::{Axes, NormalMap};
use crate::shading::decode::{Patch, Surface};
use crate::support::math::{degrees_between, mean, quantile, share};

/// The cost of a sample is the logarithm of the sum of its error and this angle, which is about the rounding of 8 bits.
/// Painted detail and faulty patches then cost about the same under all shading settings.
const FLOOR_DEGREES: f32 = 0.5;
const MAX_DEGREES: f32 = 30.0;
/// The high-poly has detail where its normal tilts from the mesh's by more than this.
const DETAIL_DEGREES: f32 = 5.0;
/// A texel follows the high-poly's detail if its error is less than this share of the detail's tilt.
const FOLLOWING: f32 = 0.4;
/// Steps are compared where the high-poly's normal turns by an angle in this range of degrees, which is more than
/// rounding and less than an edge.
const TURNS: std::ops::Range<f32> = 1.5..12.0;
const STALLED_DEGREES: f32 = 0.6;
/// One in this many samples starts a step.
const STEP_SAMPLES: usize = 3;

#[derive(Clone, Copy, Debug)]
pub struct Agreement {
    /// The mean logarithm of the error. Settings that cost 0.1 more are about a tenth further from the high-poly.
    pub cost: f32,
    /// The median error, in degrees.
    pub median: f32,
    /// The number of samples that have detail, and a texel that is neither flat nor inward.
    pub detailed: usize,
    /// The share of the detailed samples whose texel follows the high-poly.
    pub following: f32,
}

/// Returns the agreement for each channel order in [`Axes::ALL`]. The surface's shading settings must have green up.
pub fn agreements(samples: &HighSamples, map: &NormalMap, surface: &Surface) -> [Agreement; 8] {
    let measured: Vec<([f32; 8], Option<f32>)> = samples.each(surface, |_, sample, patch, weights| {
        let (stored, frame) = (map.texel(sample.texel), patch.world_from_tangent(weights));
        let error = |axes: Axes| sample.degrees_from(frame * surface.shading.normal_in_tangent(axes.undo(stored), 1.0));
        let tilt = Some(sample.degrees_from(frame * Vec3::Z)).filter(|&tilt| tilt > DETAIL_DEGREES);
        (Axes::ALL.map(error), tilt.filter(|_| stored.z > 0.0 && !is_flat(stored)))
    });
    std::array::from_fn(|axes| {
        let errors = || measured.iter().map(|(errors, _)| errors[axes]);
        let detailed = || measured.iter().filter_map(|(errors, tilt)| Some(errors[axes] < FOLLOWING * (*tilt)?));
        Agreement {
            cost: mean(errors().map(|error| (error.min(MAX_DEGREES) + FLOOR_DEGREES).ln())),
            median: quantile(errors(), 0.5),
            detailed: detailed().count(),
            following: share(detailed()),
        }
    })
}

/// How the shading normal turns over steps of a few texels, at places where the high-poly's normal turns.
#[derive(Clone, Copy, Debug)]
pub struct Steps {
    pub count: usize,
    /// The share of the steps over which the shading normal does not turn.
    pub stalled: f32,
    /// The mean turn of the shading normal, divided by that of the high-poly's normal.
    pub ratio: f32,
    /// The median of the difference between the two turns, relative to the high-poly's turn.
    pub unexplained: f32,
}

/// Compares the shading with the high-poly over steps that are `texels` long and run along a row of the map.
pub fn steps(samples: &HighSamples, map: &NormalMap, surface: &Surface, axes: Axes, texels: usize) -> Steps {
    let shade = |patch: &Patch, weights: Vec3, texel: usize| {
        let stored = Some(map.texel(texel)).filter(|&stored| !is_flat(stored))?;
        Some(patch.normal_in_world(weights, surface.shading.normal_in_tangent(axes.undo(stored), 1.0)))
    };
    let of_triangle = |SampledTriangle { in_texels, samples: triangle_samples, .. }: &SampledTriangle| {
        let (patch, facet) = (surface.patch(in_texels.triangle), samples.tracer.facet(in_texels.triangle));
        let (mut turns, mut crossings) = (Vec::new(), Vec::new());
        for sample in triangle_samples.iter().step_by(STEP_SAMPLES) {
            let weights = sample.weights + in_texels.weights_per_texel()[0] * texels as f32;
            if weights.min_element() < 0.0 || sample.texel % map.raster.width + texels >= map.raster.width {
                continue;
            }
            let shaded = shade(&patch, sample.weights, sample.texel).zip(shade(&patch, weights, sample.texel + texels));
            let Some(((from, to), sight)) = shaded.zip(samples.tracer.sight(&facet, weights, &mut crossings)) else {
                continue;
            };
            let is_a_turn = TURNS.contains(&degrees_between(sample.truths[0], sight.top.normal));
            turns.extend(is_a_turn.then_some([to - from, sight.top.normal - sample.truths[0]]));
        }
        turns
    };
    let turns: Vec<[Vec3; 2]> = samples.triangles.par_iter().flat_map_iter(of_triangle).collect();
    let degrees = |side: usize| turns.iter().map(move |turn| turn[side].length().to_degrees().min(MAX_DEGREES));
    Steps {
        count: turns.len(),
        stalled: share(degrees(0).map(|turn| turn < STALLED_DEGREES)),
        ratio: mean(degrees(0)) / mean(degrees(1)).max(f32::MIN_POSITIVE),
        unexplained: quantile(turns.iter().map(|[map, high]| map.distance(*high) / high.length()), 0.5),
    }
}
