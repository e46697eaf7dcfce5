//! Measures how much of a map each fault of the baker's rays has spoilt, by comparing the map with the high-poly.

use std::collections::HashSet;

use glam::{Vec2, Vec3};
use rayon::prelude::*;

use super::visibility::{mean_over, openness};
use crate::diagnosis::places::Places;
use crate::diagnosis::prepare::high_samples::{HighSamples, Sample, SampledTriangle};
use crate::diagnosis::surface::marking::Line;
use crate::high_poly::{Judgement, RayFault, Texel, is_flat};
use crate::model::normal_map::{Axes, NormalMap};
use crate::shading::asset::Asset;
use crate::shading::decode::Surface;
use crate::support::math::{quantile, weighted_mean};

/// An error smaller than this is not attributed to any fault.
const FAULTY_DEGREES: f32 = 5.0;
/// An error smaller than this does not count as an error at all.
const RIGHT_DEGREES: f32 = 1.5;
/// A blank patch is flat for this many texels to each side, which tells it from the rim of a displaced stud.
const PATCH_TEXELS: f32 = 2.0;
/// The share of the high-poly's samples that a cage must enclose. The rest come from rays that only grazed it.
const ENCLOSED: f32 = 0.998;

#[derive(Clone, Debug)]
pub struct Spoilt {
    /// The share of the map's surface whose texels prove this fault.
    pub proved: f32,
    /// The share of the map's surface that is attributed to this fault, whether proved or not.
    pub share: f32,
    pub degrees: f32,
    pub places: Places,
}

#[derive(Clone, Debug)]
pub struct RayFaults {
    pub blank: Spoilt,
    pub far_side: Spoilt,
    pub neighbour: Spoilt,
    pub tilted: Spoilt,
    /// The share of the surface that differs from the high-poly at all, and its mean error in degrees.
    pub off: (f32, f32),
    /// How far the high-poly rises above the mesh.
    pub rise: f32,
    /// How far the high-poly sinks below the mesh.
    pub depth: f32,
    /// How close to the mesh the neighbouring parts come that were projected onto it.
    pub gap: f32,
    /// The share of the places with a projected neighbour that is not buried.
    pub in_the_open: f32,
    /// The number of world units in one unit of stage space.
    pub scale: f64,
}

struct Judged {
    judgement: Judgement,
    texel: usize,
    area: f32,
    stroke: Line,
}

/// Judges each sample against the high-poly. The surface must have green up, and the same triangulation as the samples.
pub fn ray_faults(asset: &Asset, samples: &HighSamples, map: &NormalMap, surface: &Surface, axes: Axes) -> RayFaults {
    let of_triangle = |sampled: &SampledTriangle| judge(samples, sampled, map, surface, axes);
    let mut judged: Vec<Judged> = samples.triangles.par_iter().flat_map_iter(of_triangle).collect();
    // Stacked faces share a texel, and the baker traced only one of them.
    let right: HashSet<usize> =
        judged.iter().filter(|sample| sample.judgement.degrees < FAULTY_DEGREES).map(|sample| sample.texel).collect();
    judged.iter_mut().filter(|sample| right.contains(&sample.texel)).for_each(|sample| sample.judgement.fault = None);

    let total = judged.iter().map(|sample| sample.area).sum::<f32>().max(f32::MIN_POSITIVE);
    let share = |subset: &[&Judged]| subset.iter().map(|sample| sample.area).sum::<f32>() / total;
    let degrees =
        |subset: &[&Judged]| weighted_mean(subset.iter().map(|sample| (sample.judgement.degrees, sample.area)));
    let judged_where =
        |is_one: &dyn Fn(&Judgement) -> bool| Vec::from_iter(judged.iter().filter(|sample| is_one(&sample.judgement)));
    let proving = |fault: RayFault| judged_where(&|judgement| judgement.fault == Some(fault) && judgement.is_proved);
    let spoilt = |fault: RayFault| {
        let (all, proved) = (judged_where(&|judgement| judgement.fault == Some(fault)), proving(fault));
        let shown = if fault == RayFault::Tilted { &proved } else { &all };
        let places = Places::of_lines(asset, shown.iter().map(|sample| sample.stroke));
        Spoilt { proved: share(&proved), share: share(&all), degrees: degrees(shown), places }
    };
    let (off, heights) = (
        judged_where(&|judgement| judgement.degrees > RIGHT_DEGREES),
        judged.iter().map(|sample| sample.judgement.height),
    );
    let neighbour = spoilt(RayFault::Neighbour);
    RayFaults {
        in_the_open: mean_over(std::slice::from_ref(&neighbour.places), openness),
        blank: spoilt(RayFault::Blank),
        far_side: spoilt(RayFault::FarSide),
        neighbour,
        tilted: spoilt(RayFault::Tilted),
        off: (share(&off), degrees(&off)),
        rise: quantile(heights.clone(), ENCLOSED).max(0.0),
        depth: (-quantile(heights, 1.0 - ENCLOSED)).max(0.0),
        gap: quantile(proving(RayFault::Neighbour).iter().map(|sample| sample.judgement.wrong_height), 0.02),
        scale: asset.geometry.stage().scale(),
    }
}

fn judge(
    samples: &HighSamples,
    sampled: &SampledTriangle,
    map: &NormalMap,
    surface: &Surface,
    axes: Axes,
) -> Vec<Judged> {
    let SampledTriangle { in_texels, area, .. } = *sampled;
    let (patch, facet) = (surface.patch(in_texels.triangle), samples.tracer.facet(in_texels.triangle));
    let (half_stroke, mut crossings) = (in_texels.weights_per_texel()[0] * samples.spacing as f32 / 2.0, Vec::new());
    let is_in_a_patch = |weights: Vec3| {
        let centre = map.raster.texels_from_uv(patch.uv(weights));
        let around = Vec2::AXES.into_iter().flat_map(|axis| [axis, -axis]).map(|way| centre + way * PATCH_TEXELS);
        around.into_iter().all(|at| is_flat(map.texel(map.texel_under(at, in_texels.wrap))))
    };
    let judged = |&Sample { texel, weights, .. }: &Sample| {
        let stored = map.texel(texel);
        let normal = patch.normal_in_world(weights, surface.shading.normal_in_tangent(axes.undo(stored), 1.0));
        let mut judgement =
            samples.tracer.judge(&facet, weights, Texel { stored, normal }, FAULTY_DEGREES, &mut crossings)?;
        judgement.is_proved &= judgement.fault != Some(RayFault::Blank) || is_in_a_patch(weights);
        let ends = [weights - half_stroke, weights + half_stroke].map(|end| end.max(Vec3::ZERO));
        let ends = ends.map(|end| end / end.element_sum());
        let stroke =
            Line { face: patch.face, points: ends.map(|end| facet.position(end)), uvs: ends.map(|end| patch.uv(end)) };
        Some(Judged { judgement, texel, area, stroke })
    };
    sampled.samples.iter().filter_map(judged).collect()
}
