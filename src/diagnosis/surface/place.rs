//! A place on the model that the camera can fly to.

use glam::Vec3;

use crate::model::topology::Edge;
use crate::shading::geometry::Geometry;

/// A place on the model, in stage space.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Place {
    pub face: usize,
    pub position: Vec3,
    /// The direction from which the place is seen.
    pub normal: Vec3,
    pub radius: f32,
}

impl Place {
    pub fn of_face(geometry: &Geometry, face: usize) -> Self {
        Self::around(geometry, geometry.mesh.corners(face).collect())
    }

    /// Returns the place at the middle of an edge.
    pub fn of_edge(geometry: &Geometry, edge: &Edge) -> Self {
        Self::around(geometry, edge.sides.as_flattened().iter().map(|&corner| corner as usize).collect())
    }

    /// Returns the place at `t`, from 0 to 1, along an edge.
    pub fn along_edge(geometry: &Geometry, edge: &Edge, t: f32) -> Self {
        let stage = geometry.stage();
        let [start, end] = edge.sides[0].map(|corner| stage.positions[geometry.mesh.vertex(corner as usize)]);
        Self { position: start.lerp(end, t), ..Self::of_edge(geometry, edge) }
    }

    fn around(geometry: &Geometry, corners: Vec<usize>) -> Self {
        let (mesh, stage) = (&geometry.mesh, geometry.stage());
        let points = || corners.iter().map(|&corner| stage.positions[mesh.vertex(corner)]);
        let normal = |&corner: &usize| {
            crate::support::math::direction(
                mesh.objects[mesh.object_of_vertex(mesh.vertex(corner))].world_from_normal() * mesh.normal(corner),
            )
        };
        let position = points().sum::<Vec3>() / corners.len() as f32;
        Self {
            face: mesh.face_of(corners[0]),
            position,
            normal: corners.iter().map(normal).sum::<Vec3>().normalize_or(Vec3::Z),
            radius: points().map(|point| point.distance(position)).fold(0.0, f32::max),
        }
    }
}
