//! A spatial index for picking: triangles in Morton order under a balanced tree of boxes.

use std::sync::Arc;

use glam::Vec3;
use rayon::prelude::*;

use crate::model::mesh::{Mesh, Triangulation};
use crate::model::topology::Stage;

const LEAF: usize = 8;
const EMPTY: (Vec3, Vec3) = (Vec3::MAX, Vec3::MIN);

/// In stage space.
#[derive(Clone, Copy, Debug)]
pub struct Ray {
    pub origin: Vec3,
    pub direction: Vec3,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Hit {
    pub face: usize,
    pub position: Vec3,
}

pub struct Bvh {
    stage: Arc<Stage>,
    cut: Arc<Triangulation>,
    order: Vec<u32>,
    /// A binary heap: the root is 1, and the second half holds the leaves.
    boxes: Vec<(Vec3, Vec3)>,
}

impl Bvh {
    pub fn new(mesh: &Mesh, stage: Arc<Stage>, cut: Arc<Triangulation>) -> Self {
        let corners = |triangle: u32| stage.triangle(mesh, cut.corners(triangle as usize));
        let mut keyed: Vec<u64> = (0..mesh.triangle_count() as u32)
            .into_par_iter()
            .map(|t| u64::from(morton(corners(t).into_iter().sum::<Vec3>() / 3.0)) << 32 | u64::from(t))
            .collect();
        keyed.par_sort_unstable();
        let order: Vec<u32> = keyed.into_iter().map(|key| key as u32).collect();
        let leaves = order.len().div_ceil(LEAF).next_power_of_two();
        let mut boxes = vec![EMPTY; 2 * leaves];
        boxes[leaves..].par_iter_mut().zip(order.par_chunks(LEAF)).for_each(|(bounds, triangles)| {
            *bounds =
                triangles.iter().flat_map(|&t| corners(t)).fold(EMPTY, |(low, high), p| (low.min(p), high.max(p)));
        });
        for node in (1..leaves).rev() {
            let (left, right) = (boxes[2 * node], boxes[2 * node + 1]);
            boxes[node] = (left.0.min(right.0), left.1.max(right.1));
        }
        Self { stage, cut, order, boxes }
    }

    /// The nearest face along a ray that `wanted` accepts.
    pub fn cast(&self, mesh: &Mesh, ray: Ray, wanted: impl Fn(usize) -> bool) -> Option<Hit> {
        let (leaves, inverse) = (self.boxes.len() / 2, ray.direction.map(|x| if x == 0.0 { 1e30 } else { x.recip() }));
        let (mut nearest, mut hit) = (f32::MAX, None);
        let mut stack = vec![1];
        while let Some(node) = stack.pop() {
            let (low, high) = self.boxes[node];
            let (a, b) = ((low - 1e-6 - ray.origin) * inverse, (high + 1e-6 - ray.origin) * inverse);
            if low.x > high.x || a.min(b).max_element().max(0.0) > a.max(b).min_element().min(nearest) {
                continue;
            }
            if node < leaves {
                stack.extend([2 * node, 2 * node + 1]);
                continue;
            }
            for &triangle in self.order[(node - leaves) * LEAF..].iter().take(LEAF) {
                let corners = self.stage.triangle(mesh, self.cut.corners(triangle as usize));
                let face = self.cut.face(triangle as usize);
                if let Some(distance) = intersect(ray, corners).filter(|&distance| distance < nearest && wanted(face)) {
                    (nearest, hit) = (distance, Some(Hit { face, position: ray.origin + ray.direction * distance }));
                }
            }
        }
        hit
    }
}

/// Möller and Trumbore's test, for both sides of a triangle.
fn intersect(ray: Ray, [a, b, c]: [Vec3; 3]) -> Option<f32> {
    let (e1, e2, offset) = (b - a, c - a, ray.origin - a);
    let (p, q) = (ray.direction.cross(e2), offset.cross(e1));
    let Vec3 { x: u, y: v, z: distance } = Vec3::new(offset.dot(p), ray.direction.dot(q), e2.dot(q)) / e1.dot(p);
    (u >= -1e-5 && v >= -1e-5 && u + v <= 1.0 + 1e-5 && distance > 0.0).then_some(distance)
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
