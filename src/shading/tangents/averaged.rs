//! The textbook tangent space (Lengyel, *Mathematics for 3D Game Programming*), which sums unnormalised dP/du at each
//! vertex.

use glam::{Vec3, Vec4};
use rayon::prelude::*;

use super::Frames;
use crate::model::mesh::{Mesh, Triangulation};
use crate::support::math::{direction, flatten, uv_axes, uv_determinant};

/// Computes the averaged frames. `slots` gives the vertex that each corner adds to. No vertex is split, so the sum
/// cancels along a mirror line.
pub fn frames(mesh: &Mesh, cut: &Triangulation, slots: Vec<u32>) -> Frames {
    let mut sums = vec![(Vec3::ZERO, Vec3::ZERO); mesh.positions.len()];
    for triangle in 0..mesh.triangle_count() {
        let corners = cut.corners(triangle);
        let (positions, uvs) = mesh.triangle(corners);
        let (u, v) = uv_axes(positions, uvs);
        let scale = uv_determinant(uvs).recip();
        let (u, v) = (u * scale, v * scale);
        if u.is_finite() && v.is_finite() {
            for corner in corners {
                let sum = &mut sums[slots[corner] as usize];
                *sum = (sum.0 + u, sum.1 + v);
            }
        }
    }
    let tangents = sums.par_iter().zip(&mesh.normals).map(|(&(u, v), &normal)| tangent(u, v, normal)).collect();
    Frames { slots, tangents, ..Frames::default() }
}

fn tangent(u: Vec3, v: Vec3, normal: Vec3) -> Vec4 {
    let tangent = Some(direction(flatten(u, normal)))
        .filter(|&t| t != Vec3::ZERO)
        .unwrap_or_else(|| normal.any_orthonormal_vector());
    tangent.extend(if normal.cross(tangent).dot(v) < 0.0 { -1.0 } else { 1.0 })
}
