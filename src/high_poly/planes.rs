//! Finds the planes of the low-poly on which the high-poly is a plane too, though the vertex normals bend.

use glam::Vec3;
use rayon::prelude::*;

use super::probes;
use crate::model::topology::adjacency::NONE;
use crate::model::topology::smoothing::{join, root};
use crate::model::tree::Ray;
use crate::shading::geometry::Geometry;
use crate::support::math::degrees_between;

const PROBES: usize = 10_000;
/// A plane that gets fewer probes than this is too small for any of its detail to be skewed.
const MIN_PROBES: usize = 12;
/// Faces that meet at a smaller angle than this belong to one plane.
const COPLANAR_DEGREES: f32 = 0.5;
/// Normals that differ by less than this angle are parallel.
const PARALLEL_DEGREES: f32 = 2.0;
/// The high-poly must be parallel to more than this share of a plane. The rest may be bevels and detail.
const MIN_PARALLEL: f32 = 0.45;

/// Returns, for each face, whether it lies in a plane of the low-poly where the high-poly is flat too. `high_normal`
/// gives the high-poly's normal along a ray from a face.
pub fn flat_faces(geometry: &Geometry, high_normal: impl Fn(usize, Ray) -> Option<Vec3> + Sync) -> Vec<bool> {
    let (mesh, topology) = (&geometry.mesh, geometry.topology());
    let normals: Vec<Vec3> =
        (0..mesh.face_count()).into_par_iter().map(|face| probes::face_normal(mesh, face)).collect();
    let mut planes: Vec<u32> = (0..mesh.face_count() as u32).collect();
    for (corner, &facing) in topology.across.iter().enumerate().filter(|(_, facing)| **facing != NONE) {
        let [a, b] = [corner, facing as usize].map(|corner| mesh.face_of(corner));
        if degrees_between(normals[a], normals[b]) < COPLANAR_DEGREES {
            join(&mut planes, a, b);
        }
    }
    let planes: Vec<usize> = (0..mesh.face_count()).map(|face| root(&mut planes, face)).collect();
    let probe = |(face, ray): (usize, Ray)| {
        // On a gentle curve, each face is nearly coplanar with the next, but together they are not a plane.
        let is_parallel = |normal: Vec3| degrees_between(normal, normals[planes[face]]) < PARALLEL_DEGREES;
        (planes[face], high_normal(face, ray).is_some_and(is_parallel))
    };
    let mut counts = vec![(0, 0); planes.len()];
    for (plane, is_parallel) in probes::spread_over(geometry, PROBES).into_par_iter().map(probe).collect::<Vec<_>>() {
        counts[plane] = (counts[plane].0 + 1, counts[plane].1 + usize::from(is_parallel));
    }
    let is_flat = |(all, parallel): (usize, usize)| all >= MIN_PROBES && parallel as f32 > MIN_PARALLEL * all as f32;
    planes.iter().map(|&plane| is_flat(counts[plane])).collect()
}
