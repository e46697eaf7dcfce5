//! Whether the ordinary edges can be seen in the shading.
//!
//! Wrong vertex normals leave a kink at each edge. Frames that jump where the baker's did not, or the reverse, leave
//! a step.

use glam::Vec3;
use rayon::prelude::*;

use super::z_score::{Comparison, SignedSum};
use crate::diagnosis::prepare::crossings::{Crossing, Path};
use crate::shading::asset::Asset;
use crate::shading::decode::Surface;
use crate::shading::settings::{Green, ShadingSettings, TangentSpace};
use crate::support::math::mean;

/// This is added to each measurement, so that what is lost in the rounding of 8 bits counts for little.
const NOISE: f32 = 0.01;
/// Filtering blurs a step over the first texel, so each side is extrapolated to the edge from two points, which lie
/// `NEAR` and `FAR` texels inside it.
const NEAR: f32 = 1.0;
const FAR: f32 = 2.0;

/// The size of the kink or the step at each crossing.
pub struct Roughness(Vec<f32>);

/// The shading normal on one side (0 or 1) of a path, at a share of the way from the edge to the point beside it.
type Shade<'a> = &'a dyn Fn(usize, f32) -> Vec3;

impl Roughness {
    pub fn of_kinks(asset: &Asset, surface: &Surface, crossings: &[Crossing]) -> Self {
        Self::measure(asset, surface, crossings, |shade, _| {
            (shade(0, 1.0) + shade(1, 1.0) - shade(0, 0.0) - shade(1, 0.0)).length()
        })
    }

    /// Measures the step at each crossing. Triangles that are too few texels high count as smooth.
    pub fn of_steps(asset: &Asset, surface: &Surface, crossings: &[Crossing]) -> Self {
        Self::measure(asset, surface, crossings, |shade, texel| {
            let carried_on =
                |side: usize| (shade(side, NEAR * texel) * FAR - shade(side, FAR * texel) * NEAR) / (FAR - NEAR);
            if FAR * texel <= 2.0 { carried_on(0).distance(carried_on(1)) } else { 0.0 }
        })
    }

    fn measure(asset: &Asset, surface: &Surface, crossings: &[Crossing], of_path: fn(Shade, f32) -> f32) -> Self {
        let of_crossing = |crossing: &Crossing| {
            let patches = crossing.triangles.map(|triangle| surface.patch(triangle));
            let shade = |path: &Path, side: usize, way: f32| {
                asset.shade(&patches[side], path.on_edge[side].lerp(path.beside[side], way), surface.shading)
            };
            mean(crossing.paths.iter().map(|path| of_path(&|side, way| shade(path, side, way), crossing.texel)))
        };
        Self(crossings.par_iter().with_min_len(256).map(of_crossing).collect())
    }

    pub fn against(&self, other: &Self) -> Comparison {
        let savings = || self.0.iter().zip(&other.0).map(|(first, second)| ((second + NOISE) / (first + NOISE)).ln());
        Comparison { score: savings().collect::<SignedSum>().z_score(), ratio: mean(savings()).exp() }
    }
}

/// Compares the steps at the ordinary edges in MikkTSpace with those in the derivative tangent space.
pub fn frame_steps(asset: &Asset, crossings: &[Crossing], green: Green) -> Comparison {
    let [smooth, faceted] = [TangentSpace::Mikktspace, TangentSpace::Derivative].map(|tangent_space| {
        Roughness::of_steps(
            asset,
            &Surface::new(&asset.geometry, ShadingSettings::of(tangent_space).with_green(green)),
            crossings,
        )
    });
    smooth.against(&faceted)
}
