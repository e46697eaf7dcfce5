//! Computes the fraction of uniform surrounding light that a single bounce off GGX microfacets sends to the eye.

use std::f32::consts::TAU;

use glam::{Vec2, Vec3};

use crate::support::math::steps;

const SAMPLES: usize = 256;
const GOLDEN_RATIO: f32 = 0.618_034;

/// Returns `(x, y)` such that the reflected fraction is `f0 * x + y`. The microfacets' normals are sampled according to
/// their distribution.
pub fn of(n_dot_v: f32, roughness: f32) -> Vec2 {
    let (n_dot_v, alpha_squared) = (n_dot_v.max(1e-3), roughness.powi(4));
    let to_eye = Vec3::new((1.0 - n_dot_v * n_dot_v).sqrt(), 0.0, n_dot_v);
    let unmasked = |cosine: f32| (cosine * cosine * (1.0 - alpha_squared) + alpha_squared).sqrt();
    let bounce = |(number, t): (usize, f32)| {
        let n_dot_h = ((1.0 - t) / (1.0 + (alpha_squared - 1.0) * t)).sqrt().min(1.0);
        let half_way =
            (Vec2::from_angle(number as f32 * GOLDEN_RATIO * TAU) * (1.0 - n_dot_h * n_dot_h).sqrt()).extend(n_dot_h);
        let v_dot_h = to_eye.dot(half_way).max(0.0);
        let n_dot_l = (2.0 * v_dot_h * n_dot_h - n_dot_v).max(0.0);
        let masking = 2.0 * n_dot_l / (n_dot_l * unmasked(n_dot_v) + n_dot_v * unmasked(n_dot_l)).max(1e-9);
        let fresnel = (1.0 - v_dot_h).powi(5);
        Vec2::new(1.0 - fresnel, fresnel) * masking * v_dot_h / n_dot_h
    };
    let mean = steps(SAMPLES).enumerate().map(bounce).sum::<Vec2>() / SAMPLES as f32;
    mean / mean.element_sum().max(1.0)
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_mirror_keeps_all_light_and_the_roughest_surface_what_the_integral_gives() {
        assert!((super::of(0.7, 0.0).element_sum() - 1.0).abs() < 1e-3);
        assert!((super::of(1.0, 1.0).element_sum() - (1.0 - std::f32::consts::LN_2)).abs() < 5e-3);
    }
}
