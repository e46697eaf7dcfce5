//! A bounding volume hierarchy over triangles within the unit sphere.
//!
//! Triangles that follow one another in Morton order share a leaf, which makes the tree that much quicker to build.

use std::time::Duration;

use glam::{UVec2, Vec3};
use obvhs::BvhBuildParams;
use obvhs::aabb::Aabb;
use obvhs::cwbvh::CwBvh;
use obvhs::cwbvh::builder::build_cwbvh;
use obvhs::ray::RayHit;
use rayon::prelude::*;

use crate::support::math::scatter;

/// Each box grows by up to twice this. No two are then alike, which would make the tree a list.
const MARGIN: f32 = 1e-6;
/// Of a corner's weight, so that no ray slips between two triangles.
const OVERLAP: f32 = 1e-4;

#[derive(Clone, Copy, Debug)]
pub struct Ray {
    pub origin: Vec3,
    pub direction: Vec3,
}

pub struct Tree {
    boxes: CwBvh,
    order: Vec<u32>,
    leaf_size: usize,
}

impl Tree {
    pub fn new(count: usize, leaf_size: usize, corners: impl Fn(usize) -> [Vec3; 3] + Sync) -> Self {
        let key = |triangle: usize| u64::from(morton(corners(triangle).into_iter().sum::<Vec3>() / 3.0)) << 32;
        let mut keyed: Vec<u64> = (0..count).into_par_iter().map(|triangle| key(triangle) | triangle as u64).collect();
        keyed.par_sort_unstable();
        let order: Vec<u32> = keyed.into_iter().map(|key| key as u32).collect();
        let bounds = |(leaf, triangles): (usize, &[u32])| {
            let mut bounds = Aabb::empty();
            for corner in triangles.iter().flat_map(|&triangle| corners(triangle as usize)) {
                bounds.extend(corner.into());
            }
            let margin = |side: u64| MARGIN * (1.0 + scatter(2 * leaf as u64 + side));
            Aabb::new(bounds.min - margin(0), bounds.max + margin(1))
        };
        let leaves: Vec<Aabb> = order.par_chunks(leaf_size).enumerate().map(bounds).collect();
        let boxes = build_cwbvh(&leaves, BvhBuildParams::fastest_build(), &mut Duration::default());
        Self { boxes, order, leaf_size }
    }

    #[inline]
    fn leaf(&self, number: usize) -> impl Iterator<Item = usize> {
        let first = self.boxes.primitive_indices[number] as usize * self.leaf_size;
        self.order[first..self.order.len().min(first + self.leaf_size)].iter().map(|&triangle| triangle as usize)
    }

    /// Calls `test` with each triangle that the ray may meet within `length`. A distance that it returns shortens the ray.
    #[inline]
    pub fn along(&self, ray: Ray, length: f32, mut test: impl FnMut(usize) -> Option<f32>) {
        if ray.origin.is_finite() && ray.direction.is_finite() {
            let ray = obvhs::ray::Ray::new(ray.origin.into(), ray.direction.into(), 0.0, length);
            self.boxes.ray_traverse(ray, &mut RayHit::none(), |_, leaf| {
                self.leaf(leaf).filter_map(&mut test).fold(f32::INFINITY, f32::min)
            });
        }
    }

    /// Whether `test` holds for any triangle that may lie within `radius` of a point.
    pub fn any_near(&self, point: Vec3, radius: f32, mut test: impl FnMut(usize) -> bool) -> bool {
        let bounds = Aabb::new((point - radius).into(), (point + radius).into());
        let mut state = self.boxes.new_traversal(glam::Vec3A::ZERO);
        let mut node;
        obvhs::traverse!(self.boxes, node, state, node.intersect_aabb(&bounds, state.oct_inv4), {
            if self.leaf(state.primitive_id as usize).any(&mut test) {
                return true;
            }
        });
        false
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

fn morton(point: Vec3) -> u32 {
    let spread = |x: f32| {
        let masks = [(16, 0x0300_00ff), (8, 0x0300_f00f), (4, 0x030c_30c3), (2, 0x0924_9249)];
        masks
            .into_iter()
            .fold((((x + 1.0) * 512.0) as u32).min(1023), |bits, (shift, mask)| (bits | bits << shift) & mask)
    };
    spread(point.x) | spread(point.y) << 1 | spread(point.z) << 2
}
