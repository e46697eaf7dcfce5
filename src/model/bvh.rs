//! Finds a mesh's faces along a ray or near a point, in stage space.

use std::ops::ControlFlow;
use std::sync::Arc;

use glam::Vec3;

use crate::model::mesh::{Mesh, Triangulation};
use crate::model::topology::Stage;
pub use crate::model::tree::Ray;
use crate::model::tree::{Beam, Tree};
use crate::support::math::distance_to_triangle;

/// The most triangles in a leaf. Few rays are cast at a mesh, so building the tree fast matters more than tracing fast.
const LEAF_SIZE: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Hit {
    pub face: usize,
    pub position: Vec3,
}

pub struct Bvh {
    stage: Arc<Stage>,
    triangulation: Arc<Triangulation>,
    tree: Tree,
}

impl Bvh {
    pub fn new(mesh: &Mesh, stage: Arc<Stage>, triangulation: Arc<Triangulation>) -> Self {
        let tree = Tree::new(mesh.triangle_count(), LEAF_SIZE, |triangle| {
            stage.triangle(mesh, triangulation.corners(triangle))
        });
        Self { stage, triangulation, tree }
    }

    /// Returns the nearest hit along a ray, among the faces that `wanted` accepts.
    pub fn cast(&self, mesh: &Mesh, ray: Ray, wanted: impl Fn(usize) -> bool) -> Option<Hit> {
        let mut hit = None;
        let _ = self.tree.visit(Beam::new(ray, [0.0, f32::MAX], Vec3::ZERO), |triangle, beam| {
            let face = self.triangulation.face(triangle);
            if let Some((distance, _)) = ray.intersect(self.stage.triangle(mesh, self.triangulation.corners(triangle)))
                && distance > 0.0
                && distance < beam.end
                && wanted(face)
            {
                (beam.end, hit) = (distance, Some(Hit { face, position: ray.at(distance) }));
            }
            ControlFlow::Continue(())
        });
        hit
    }

    /// The face that is nearest to a point.
    pub fn nearest(&self, mesh: &Mesh, point: Vec3) -> usize {
        let within = |reach: f32| {
            let distance = |triangle: usize| {
                distance_to_triangle(point, self.stage.triangle(mesh, self.triangulation.corners(triangle)))
            };
            let near = self.tree.near(point, reach).into_iter().map(|triangle| (distance(triangle), triangle));
            near.filter(|(distance, _)| *distance <= reach).min_by(|a, b| a.0.total_cmp(&b.0))
        };
        let reaches =
            std::iter::successors(Some(1e-3_f32), |reach| Some(reach * 4.0).filter(|reach| reach.is_finite()));
        reaches.filter_map(within).next().map_or(0, |(_, triangle)| self.triangulation.face(triangle))
    }

    /// Whether a face that `wanted` accepts lies within `radius` of a point.
    pub fn is_near(&self, mesh: &Mesh, point: Vec3, radius: f32, wanted: impl Fn(usize) -> bool) -> bool {
        let cube = Beam::new(Ray { origin: point, direction: Vec3::X }, [0.0; 2], Vec3::splat(radius));
        let search = self.tree.visit(cube, |triangle, _| {
            let distance = distance_to_triangle(point, self.stage.triangle(mesh, self.triangulation.corners(triangle)));
            if distance < radius && wanted(self.triangulation.face(triangle)) {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        });
        search.is_break()
    }
}
