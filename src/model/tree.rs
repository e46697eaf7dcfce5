//! A bounding volume hierarchy over triangles within the unit sphere.
//!
//! The triangles in one cell of the Morton curve share a leaf, which makes the tree much faster to build.

use std::ops::ControlFlow;

use glam::{Vec3, Vec3A};
use obvhs::aabb::Aabb;
use obvhs::bvh2::Bvh2;
use obvhs::ploc::{PlocBuilder, PlocSearchDistance, SortPrecision};
use rayon::prelude::*;
use wide::f32x4;

use crate::support::lanes::{FourVectors, LANES, Vectors};
use crate::support::math::scatter;

/// Each box is enlarged by a random amount of up to twice this. That makes every box different, since identical boxes
/// would turn the tree into a list.
const MARGIN: f32 = 1e-6;
/// The number of low bits in a sort key that hold the triangle's index, below its Morton code. The limit on triangles
/// makes every index fit.
const NUMBER_BITS: u32 = 25;
const CELLS: u64 = 1 << 13;
/// How far below zero a barycentric weight may be, so that no ray slips between two triangles.
const OVERLAP: f32 = 1e-4;

#[derive(Clone, Copy, Debug)]
pub struct Ray {
    pub origin: Vec3,
    pub direction: Vec3,
}

pub struct Tree {
    boxes: Bvh2,
    order: Vec<u32>,
    /// The index in `order` at which each leaf starts, followed by the length of `order`.
    starts: Vec<u32>,
}

impl Tree {
    pub fn new(count: usize, leaf_size: usize, corners: impl Fn(usize) -> [Vec3; 3] + Sync) -> Self {
        let key = |triangle: usize| {
            morton(corners(triangle).into_iter().sum::<Vec3>() / 3.0) << NUMBER_BITS | triangle as u64
        };
        let mut keys: Vec<u64> = (0..count).into_par_iter().map(key).collect();
        keys.par_sort_unstable();
        let mut starts = vec![0];
        add_leaves(&keys, leaf_size, &mut starts);
        let order: Vec<u32> = keys.into_iter().map(|key| key as u32 % (1 << NUMBER_BITS)).collect();
        let bounds = |(leaf, ends): (usize, &[u32])| {
            let triangles = &order[ends[0] as usize..ends[1] as usize];
            let mut bounds = Aabb::empty();
            for corner in triangles.iter().flat_map(|&triangle| corners(triangle as usize)) {
                bounds.extend(corner.into());
            }
            let margin = |side: u64| MARGIN * (1.0 + scatter(2 * leaf as u64 + side));
            Aabb::new(bounds.min - margin(0), bounds.max + margin(1))
        };
        let leaves: Vec<Aabb> = starts.par_windows(2).enumerate().map(bounds).collect();
        let numbers = (0..leaves.len() as u32).collect();
        let boxes = PlocBuilder::new().build(PlocSearchDistance::Minimum, &leaves, numbers, SortPrecision::U64, 0);
        Self { boxes, order, starts }
    }

    /// The triangles that may lie within `reach` of a point.
    pub fn near(&self, point: Vec3, reach: f32) -> Vec<usize> {
        let mut found = Vec::new();
        let _ = self.visit(
            Beam::new(Ray { origin: point, direction: Vec3::X }, [0.0; 2], Vec3::splat(reach)),
            |triangle, _| {
                found.push(triangle);
                ControlFlow::Continue(())
            },
        );
        found
    }

    /// Calls `visit` with each triangle that may lie in the beam. `visit` may shorten the beam, or stop the search.
    #[inline]
    pub fn visit(&self, mut beam: Beam, mut visit: impl FnMut(usize, &mut Beam) -> ControlFlow<()>) -> ControlFlow<()> {
        let Bvh2 { nodes, primitive_indices, .. } = &self.boxes;
        let mut waiting: Vec<u32> = Vec::with_capacity(64);
        waiting.extend(nodes.first().filter(|root| beam.meets(root.aabb().min, root.aabb().max)).map(|_| 0));
        while let Some(number) = waiting.pop() {
            let node = &nodes[number as usize];
            if node.is_leaf() {
                let leaf = primitive_indices[node.first_index as usize] as usize;
                for &triangle in &self.order[self.starts[leaf] as usize..self.starts[leaf + 1] as usize] {
                    visit(triangle as usize, &mut beam)?;
                }
                continue;
            }
            for child in [node.first_index, node.first_index + 1] {
                let bounds = nodes[child as usize].aabb();
                if beam.meets(bounds.min, bounds.max) {
                    waiting.push(child);
                }
            }
        }
        ControlFlow::Continue(())
    }
}

/// Finds line segments near a point.
pub struct Segments(Option<Tree>);

impl Segments {
    pub fn new(count: usize, ends: impl Fn(usize) -> [Vec3; 2] + Sync) -> Self {
        let as_triangle = |segment: usize| {
            let [start, end] = ends(segment);
            [start, start.midpoint(end), end]
        };
        Self((count > 0).then(|| Tree::new(count, 4, as_triangle)))
    }

    /// Returns all segments within `reach` of a point, and possibly a few that are further away.
    pub fn near(&self, point: Vec3, reach: f32) -> Vec<usize> {
        self.0.as_ref().map(|tree| tree.near(point, reach)).unwrap_or_default()
    }
}

/// A piece of a ray's line, widened by some distance along each axis.
#[derive(Clone, Copy)]
pub struct Beam {
    origin: Vec3A,
    inverse: Vec3A,
    radius: Vec3A,
    pub start: f32,
    pub end: f32,
}

impl Beam {
    #[inline]
    pub fn new(ray: Ray, [start, end]: [f32; 2], radius: Vec3) -> Self {
        let inverse = ray.direction.map(|part| if part.abs() < 1e-20 { 1e20 } else { part.recip() });
        Self { origin: ray.origin.into(), inverse: inverse.into(), radius: radius.into(), start, end }
    }

    /// Whether the beam passes through a box.
    #[inline]
    pub fn meets(&self, low: Vec3A, high: Vec3A) -> bool {
        let (a, b) =
            ((low - self.radius - self.origin) * self.inverse, (high + self.radius - self.origin) * self.inverse);
        a.min(b).max(Vec3A::splat(self.start)).max_element() <= a.max(b).min(Vec3A::splat(self.end)).min_element()
    }
}

/// Four rays, to be tested against a triangle at once.
#[derive(Clone, Copy)]
pub struct FourRays {
    origin: FourVectors,
    direction: FourVectors,
}

impl FourRays {
    /// Packs up to four rays. The last ray is repeated in any lanes that are left.
    #[inline]
    pub fn of(rays: &[Ray]) -> Self {
        let rays: [Ray; LANES] = std::array::from_fn(|lane| rays[lane.min(rays.len() - 1)]);
        Self {
            origin: FourVectors::of(rays.map(|ray| ray.origin.into())),
            direction: FourVectors::of(rays.map(|ray| ray.direction.into())),
        }
    }

    /// Does what [`Ray::intersect`] does, for a triangle given as a corner and the two edges that leave it. For each
    /// ray that meets the triangle, `found` receives its lane, the distance and the corners' weights.
    #[inline(always)]
    pub fn intersect(&self, &[a, e1, e2]: &[Vec3A; 3], mut found: impl FnMut(usize, f32, Vec3)) {
        let (a, e1, e2) = (FourVectors::from(a), FourVectors::from(e1), FourVectors::from(e2));
        let (offset, p) = (self.origin - a, self.direction.cross(e2));
        let (q, scale) = (offset.cross(e1), f32x4::ONE / e1.dot(p));
        let (u, v, least) = (offset.dot(p) * scale, self.direction.dot(q) * scale, f32x4::splat(-OVERLAP));
        let inside = (u.simd_ge(least) & v.simd_ge(least) & (f32x4::ONE - u - v).simd_ge(least)).to_bitmask();
        if inside != 0 {
            let (distances, u, v) = ((e2.dot(q) * scale).to_array(), u.to_array(), v.to_array());
            for lane in (0..LANES).filter(|lane| inside >> lane & 1 == 1) {
                found(lane, distances[lane], Vec3::new(1.0 - u[lane] - v[lane], u[lane], v[lane]));
            }
        }
    }
}

impl Ray {
    pub fn at(self, distance: f32) -> Vec3 {
        self.origin + self.direction * distance
    }

    /// Möller and Trumbore's test, for the ray's whole line and both sides of a triangle. Gives the signed distance,
    /// and the corners' weights.
    #[inline]
    pub fn intersect(self, corners: [Vec3; 3]) -> Option<(f32, Vec3)> {
        let ([a, b, c], direction) = (corners.map(Vec3::to_vec3a), self.direction.to_vec3a());
        let (e1, e2, offset) = (b - a, c - a, self.origin.to_vec3a() - a);
        let (p, q) = (direction.cross(e2), offset.cross(e1));
        let scale = e1.dot(p).recip();
        let (u, v) = (offset.dot(p) * scale, direction.dot(q) * scale);
        (u >= -OVERLAP && v >= -OVERLAP && u + v <= 1.0 + OVERLAP)
            .then(|| (e2.dot(q) * scale, Vec3::new(1.0 - u - v, u, v)))
    }
}

/// Halves the cell that holds some sorted keys, until no part has more than `most`.
fn add_leaves(keys: &[u64], most: usize, starts: &mut Vec<u32>) {
    match keys {
        [first, .., last] if keys.len() > most => {
            let bit = (first ^ last).ilog2();
            let (lower, upper) = keys.split_at(keys.partition_point(|key| key >> bit & 1 == 0));
            add_leaves(lower, most, starts);
            add_leaves(upper, most, starts);
        }
        [] => {}
        _ => starts.push(starts[starts.len() - 1] + keys.len() as u32),
    }
}

fn morton(point: Vec3) -> u64 {
    const MASKS: [(u32, u64); 4] =
        [(16, 0x0000_ff00_00ff), (8, 0x00f0_0f00_f00f), (4, 0x0c30_c30c_30c3), (2, 0x2492_4924_9249)];
    let spread = |x: f32| {
        let cell = (((x + 1.0) * (CELLS / 2) as f32) as u64).min(CELLS - 1);
        MASKS.into_iter().fold(cell, |bits, (shift, mask)| (bits | bits << shift) & mask)
    };
    spread(point.x) | spread(point.y) << 1 | spread(point.z) << 2
}
