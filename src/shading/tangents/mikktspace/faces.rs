//! Measures each triangle's UV directions and orientation.

use glam::{Vec3, Vec3A, Vec4};
use rayon::prelude::*;

use crate::model::mesh::Mesh;
use crate::model::topology::weld::GRAIN;
use crate::support::math::{uv_axes, uv_determinant};

#[derive(Clone, Copy)]
pub struct Face {
    /// The unit vector along dP/du, or zero for a wildcard.
    pub u: Vec3,
    /// The unit vector along dP/dv, or zero for a wildcard.
    pub v: Vec3,
    pub mirrored: bool,
    /// Whether two corners share a position. Such a triangle adds to no sum, and borrows its frames from other
    /// triangles.
    pub degenerate: bool,
    /// Whether the triangle's UVs give no direction. Such a wildcard adds nothing to a group, but can connect its
    /// parts.
    pub wildcard: bool,
}

impl Face {
    /// Returns whether the face's directions are within 90° of `u` and of `v`. Faces that all pass this test cannot
    /// point exactly against each other.
    #[inline(always)]
    pub fn tilts_towards(&self, u: Vec3, v: Vec3) -> bool {
        (self.u.dot(u) > 0.0) & (self.v.dot(v) > 0.0)
    }

    /// Returns the tangent and sign of a group that has this face's orientation, given the group's summed tangent.
    #[inline(always)]
    pub fn frame(&self, sum: Vec3A) -> Vec4 {
        unit(sum.into()).extend(if self.mirrored { -1.0 } else { 1.0 })
    }
}

/// Normalises with the reference's rounding; zero stays zero.
#[inline(always)]
pub fn unit(v: Vec3) -> Vec3 {
    let scale = v.length().recip();
    if scale.is_finite() { v * scale } else { Vec3::ZERO }
}

pub fn measure(mesh: &Mesh, vertices: &[u32]) -> Vec<Face> {
    let face = |&[a, b, c]: &[u32; 3]| {
        let (a, b, c) = (a as usize, b as usize, c as usize);
        let (p, uvs) =
            ([mesh.positions[a], mesh.positions[b], mesh.positions[c]], [mesh.uvs[a], mesh.uvs[b], mesh.uvs[c]]);
        let ((u, v), area) = (uv_axes(p, uvs), uv_determinant(uvs));
        let (u_length, v_length) = (u.length(), v.length());
        // Multiplying by the smallest float instead would give subnormal numbers, which are very slow.
        let is_usable = |length: f32| (length * f32::MIN_POSITIVE.recip() > area.abs()) & (length < f32::INFINITY);
        let usable = (area.abs() > f32::MIN_POSITIVE) & is_usable(u_length) & is_usable(v_length);
        let sign = 1.0_f32.copysign(area);
        Face {
            u: if usable { u * (sign / u_length) } else { Vec3::ZERO },
            v: if usable { v * (sign / v_length) } else { Vec3::ZERO },
            mirrored: area <= 0.0,
            degenerate: p[0] == p[1] || p[0] == p[2] || p[1] == p[2],
            wildcard: !usable,
        }
    };
    vertices.as_chunks::<3>().0.par_iter().with_min_len(GRAIN).map(face).collect()
}
