//! Closes smooth UV seams by least squares, changing only the texels beside them.
//!
//! The unknowns are changes to those texels. They should make both sides decode alike under bilinear
//! filtering, be smooth, and fade to nothing a few texels away.

use std::collections::HashMap;
use std::sync::Arc;

use glam::{Mat3, Vec2, Vec3};

use crate::diagnosis::prepare::edges::{SeamEdge, seams_of};
use crate::diagnosis::surface::seam_angle::{Side, is_unwrapped};
use crate::model::normal_map::{NormalMap, color_of};
use crate::model::topology::Edge;
use crate::shading::asset::Asset;
use crate::shading::decode::Surface;
use crate::support::error::Result;
use crate::support::math::{direction, steps};
use crate::support::progress::Progress;

/// The distance from a seam, in texels, within which texels may change.
pub const REACH: i32 = 3;
/// The cost of a difference between the changes to neighbouring texels, relative to the cost of a gap at one sample.
const SMOOTHNESS: f32 = 0.01;
const ROUNDS: usize = 3;
const ITERATIONS: usize = 80;

/// Returns the UV seams that are meant to be smooth, and whose two sides use separate texels.
pub fn smooth_uv_seams(asset: &Asset) -> Vec<Edge> {
    smooth_edges(asset).into_iter().filter(|edge| edge.breaks.uv).collect()
}

fn smooth_edges(asset: &Asset) -> Vec<Edge> {
    let is_smooth =
        |seam: &SeamEdge| !seam.is_intended() && !seam.edge.breaks.normal && is_unwrapped(asset, &seam.edge);
    seams_of(asset, None).into_iter().filter(is_smooth).map(|seam| seam.edge).collect()
}

/// The texture lookup on one side of a sample point on a seam.
struct Tap {
    /// The indices of four unknowns and their bilinear weights. All weights are zero on a side without a map.
    texels: [(usize, f32); 4],
    world_from_texel: Mat3,
}

#[derive(Default)]
struct System {
    /// The map and the texel of each unknown.
    texels: Vec<(usize, usize)>,
    /// The index of the unknown for each map and texel.
    numbers: HashMap<(usize, usize), usize>,
    samples: Vec<[Tap; 2]>,
}

/// Heals maps that use the `signed` encoding. Returns, for each map, how many texels were free to change.
pub fn heal(asset: &mut Asset, surface: &Surface, progress: &Progress) -> Result<Vec<usize>> {
    let system = System::build(asset, surface);
    let neighbours: Vec<[Option<usize>; 4]> =
        system.texels.iter().map(|&(map, texel)| system.neighbours(&asset.maps[map], map, texel)).collect();
    let original: Vec<Vec3> = system.texels.iter().map(|&(map, texel)| asset.maps[map].texel(texel)).collect();
    let mut values = original.clone();
    for _ in 0..ROUNDS {
        progress.go_on()?;
        let so_far: Vec<Vec3> = values.iter().zip(&original).map(|(now, then)| now - then).collect();
        let step = system.solve(&values, &so_far, &neighbours, progress)?;
        values.iter_mut().zip(step).for_each(|(value, step)| *value = (*value + step).normalize_or(*value));
    }
    let mut moved = vec![0; asset.maps.len()];
    for (&(map, texel), value) in system.texels.iter().zip(values) {
        let raster = Arc::make_mut(&mut asset.maps[map].raster);
        raster.set(texel, color_of(value, raster.get(texel).w));
        moved[map] += 1;
    }
    Ok(moved)
}

/// The shading normal on one side of a sample, linearised around the current texel values.
struct Linear {
    normal: Vec3,
    /// The derivative of the normal with respect to the filtered texel. A change in the texel's length has no effect.
    slope: Mat3,
}

impl Tap {
    fn filter(&self, field: &[Vec3]) -> Vec3 {
        self.texels.iter().map(|&(texel, weight)| field[texel] * weight).sum()
    }

    fn linearized(&self, values: &[Vec3]) -> Linear {
        let raw =
            self.world_from_texel * Some(self.filter(values)).filter(|&texel| texel != Vec3::ZERO).unwrap_or(Vec3::Z);
        let normal = direction(raw);
        let across_normal = Mat3::IDENTITY - Mat3::from_cols(normal * normal.x, normal * normal.y, normal * normal.z);
        Linear { normal, slope: across_normal * self.world_from_texel / raw.length().max(0.05) }
    }
}

fn roughness(field: &[Vec3], neighbours: &[[Option<usize>; 4]]) -> Vec<Vec3> {
    let around = |near: &[Option<usize>; 4]| near.iter().flatten().map(|&texel| field[texel]).sum::<Vec3>();
    field.iter().zip(neighbours).map(|(value, near)| (value * 4.0 - around(near)) * SMOOTHNESS).collect()
}

fn dot(a: &[Vec3], b: &[Vec3]) -> f64 {
    a.iter().zip(b).map(|(a, b)| f64::from(a.dot(*b))).sum()
}

/// Solves for the field that `response_to` maps to `residual`.
fn conjugate_gradients(
    mut residual: Vec<Vec3>,
    response_to: impl Fn(&[Vec3]) -> Vec<Vec3>,
    progress: &Progress,
) -> Result<Vec<Vec3>> {
    let (mut step, mut heading, mut size) =
        (vec![Vec3::ZERO; residual.len()], residual.clone(), dot(&residual, &residual));
    for _ in 0..ITERATIONS {
        progress.go_on()?;
        if size < 1e-12 {
            break;
        }
        let response = response_to(&heading);
        let distance = (size / dot(&heading, &response).max(1e-30)) as f32;
        for texel in 0..step.len() {
            step[texel] += heading[texel] * distance;
            residual[texel] -= response[texel] * distance;
        }
        let previous = std::mem::replace(&mut size, dot(&residual, &residual));
        for (heading, residual) in heading.iter_mut().zip(&residual) {
            *heading = residual + *heading * (size / previous) as f32;
        }
    }
    Ok(step)
}

impl System {
    fn build(asset: &Asset, surface: &Surface) -> Self {
        let mut system = Self::default();
        for edge in smooth_edges(asset) {
            let sides = Side::both(surface, edge.sides);
            let texels =
                sides.iter().filter_map(|side| side.in_texels(asset)).map(|border| border.length()).fold(0.0, f32::max);
            for t in steps(((2.0 * texels).ceil() as usize).clamp(2, 16_384)) {
                let taps = sides.map(|side| system.tap(asset, surface, &side, t));
                system.samples.push(taps);
            }
        }
        system
    }

    fn unknown(&mut self, map: usize, texel: usize) -> usize {
        *self.numbers.entry((map, texel)).or_insert_with(|| {
            self.texels.push((map, texel));
            self.texels.len() - 1
        })
    }

    fn tap(&mut self, asset: &Asset, surface: &Surface, side: &Side, t: f32) -> Tap {
        let material = asset.material_of(side.patch.face);
        let scale = Vec3::new(material.strength, material.strength * surface.shading.green.sign(), 1.0);
        let world_from_texel = side.world_from_tangent(t) * Mat3::from_diagonal(scale);
        let Some((index, border)) = material.map.zip(side.in_texels(asset)) else {
            return Tap { texels: [(0, 0.0); 4], world_from_texel };
        };
        let (map, at) = (&asset.maps[index], border.at(t, 0.0));
        for inset in -REACH..=REACH {
            self.unknown(index, map.texel_under(border.at(t, inset as f32), material.wrap));
        }
        Tap {
            texels: map.footprint(at, material.wrap).map(|(texel, weight)| (self.unknown(index, texel), weight)),
            world_from_texel,
        }
    }

    fn neighbours(&self, map: &NormalMap, index: usize, texel: usize) -> [Option<usize>; 4] {
        let centre = Vec2::new((texel % map.raster.width) as f32, (texel / map.raster.width) as f32) + 0.5;
        [Vec2::X, -Vec2::X, Vec2::Y, -Vec2::Y]
            .map(|step| self.numbers.get(&(index, map.texel_under(centre + step, Default::default()))).copied())
    }

    /// Computes one Gauss-Newton step, by conjugate gradients on the normal equations.
    fn solve(
        &self,
        values: &[Vec3],
        so_far: &[Vec3],
        neighbours: &[[Option<usize>; 4]],
        progress: &Progress,
    ) -> Result<Vec<Vec3>> {
        let linear: Vec<[Linear; 2]> =
            self.samples.iter().map(|taps| taps.each_ref().map(|tap| tap.linearized(values))).collect();
        let mut residual: Vec<Vec3> = roughness(so_far, neighbours).into_iter().map(|v| -v).collect();
        self.spread(&linear, &mut residual, |_, [first, second]| second.normal - first.normal);
        let response_to = |field: &[Vec3]| {
            let mut response = roughness(field, neighbours);
            self.spread(&linear, &mut response, |taps, sides| {
                sides[0].slope * taps[0].filter(field) - sides[1].slope * taps[1].filter(field)
            });
            response
        };
        conjugate_gradients(residual, response_to, progress)
    }

    /// Adds to each texel its part in closing the `gap` at each sample.
    fn spread(&self, linear: &[[Linear; 2]], out: &mut [Vec3], gap: impl Fn(&[Tap; 2], &[Linear; 2]) -> Vec3) {
        for (taps, sides) in self.samples.iter().zip(linear) {
            let gap = gap(taps, sides);
            for (side, sign) in [(0, 1.0), (1, -1.0)] {
                let pull = sides[side].slope.transpose() * gap * sign;
                taps[side].texels.iter().for_each(|&(texel, weight)| out[texel] += pull * weight);
            }
        }
    }
}
