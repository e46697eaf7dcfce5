//! Each corner's weighted tangent, four corners at a time.
//!
//! The operations keep the reference's order. A sliver's angle is mostly rounding error, and only the same
//! rounding gives the same weight.

use bytemuck::cast;
use glam::Vec3A;
use wide::f32x4;

use crate::shading::settings::Weights;

type Lanes = [f32x4; 3];

/// The inputs for the weighted tangents of four corners.
pub struct Wedges {
    pub normal: [Vec3A; 4],
    pub u: [Vec3A; 4],
    pub to_next: [Vec3A; 4],
    pub to_previous: [Vec3A; 4],
}

/// Returns each corner's dP/du, projected onto the normal's plane, normalised, and weighted by the corner's angle in
/// that plane.
#[inline(always)]
pub fn weigh(wedges: &Wedges, weights: Weights) -> [Vec3A; 4] {
    let normal = lanes(wedges.normal);
    let (u, _) = flat_direction(lanes(wedges.u), normal);
    let (next, next_length) = flat_direction(lanes(wedges.to_next), normal);
    let (previous, previous_length) = flat_direction(lanes(wedges.to_previous), normal);
    let angle = acos(dot(previous, next).fast_max(-f32x4::ONE).fast_min(f32x4::ONE));
    let weight = if weights == Weights::Meshopt { angle * next_length * previous_length } else { angle };
    cast(f32x4::transpose([u[0] * weight, u[1] * weight, u[2] * weight, f32x4::ZERO]))
}

#[inline(always)]
fn lanes(vectors: [Vec3A; 4]) -> Lanes {
    let [x, y, z, _] = f32x4::transpose(cast(vectors));
    [x, y, z]
}

#[inline(always)]
fn dot(a: Lanes, b: Lanes) -> f32x4 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

/// The direction and length of a vector's part in the normal's plane. Zero stays zero.
#[inline(always)]
fn flat_direction(v: Lanes, normal: Lanes) -> (Lanes, f32x4) {
    let along = dot(normal, v);
    let flat = [v[0] - along * normal[0], v[1] - along * normal[1], v[2] - along * normal[2]];
    let length = dot(flat, flat).sqrt();
    let scale = f32x4::ONE / length.fast_max(f32x4::splat(f32::MIN_POSITIVE));
    ([flat[0] * scale, flat[1] * scale, flat[2] * scale], length)
}

/// Computes the arc cosine by formula 4.4.46 of Abramowitz and Stegun, which is within float rounding of the true
/// value.
#[inline(always)]
fn acos(cosine: f32x4) -> f32x4 {
    const SERIES: [f32; 8] = [
        -0.001_262_491,
        0.006_670_09,
        -0.017_088_126,
        0.030_891_88,
        -0.050_174_303,
        0.088_978_99,
        -0.214_598_8,
        std::f32::consts::FRAC_PI_2,
    ];
    let x = cosine.abs();
    // The terms are evaluated in pairs, so that they do not all wait for one another.
    let (pair, square) = (|k: usize| f32x4::splat(SERIES[k]) * x + f32x4::splat(SERIES[k + 1]), x * x);
    let series = (pair(0) * square + pair(2)) * (square * square) + (pair(4) * square + pair(6));
    let angle = (f32x4::ONE - x).sqrt() * series;
    cosine.simd_lt(f32x4::ZERO).select(f32x4::PI - angle, angle)
}
