//! Sample points on the low-poly, from which the first measurements of a low-poly and high-poly pair are taken.

use glam::Vec3;

use crate::model::mesh::{Diagonal, Mesh};
use crate::model::tree::Ray;
use crate::shading::geometry::Geometry;
use crate::shading::tangents::FrameInputs;
use crate::support::math::{area_vector, blend, direction, scatter, steps};

/// Returns `count` rays along the face normals, spread evenly by area, each with its face.
pub fn spread_over(geometry: &Geometry, count: usize) -> Vec<(usize, Ray)> {
    let (mesh, stage, triangulation) = (&geometry.mesh, geometry.stage(), geometry.triangulation(Diagonal::default()));
    let corners = |triangle: usize| stage.triangle(mesh, triangulation.corners(triangle));
    let mut total = 0.0;
    let add = |triangle: usize| {
        total += f64::from(area_vector(corners(triangle)).length());
        total
    };
    let cumulative_areas: Vec<f64> = (0..mesh.triangle_count()).map(add).collect();
    let probe = |(number, share): (usize, f32)| {
        let triangle =
            cumulative_areas.partition_point(|&area| area < f64::from(share) * total).min(cumulative_areas.len() - 1);
        let (face, origin) = (triangulation.face(triangle), blend(corners(triangle), scattered_weights(number)));
        (face, Ray { origin, direction: face_normal(mesh, face) })
    };
    steps(count).enumerate().map(probe).collect()
}

/// Returns the barycentric weights of one point in a sequence that covers a triangle evenly.
pub fn scattered_weights(number: usize) -> Vec3 {
    let (along, across) = (scatter(2 * number as u64).sqrt(), scatter(2 * number as u64 + 1));
    Vec3::new(1.0 - along, along * (1.0 - across), along * across)
}

pub fn in_world(mesh: &Mesh, face: usize, normal: Vec3) -> Vec3 {
    direction(mesh.objects[mesh.object_of_face(face)].world_from_normal() * normal)
}

pub fn face_normal(mesh: &Mesh, face: usize) -> Vec3 {
    in_world(mesh, face, direction(mesh.area_vector(face)))
}
