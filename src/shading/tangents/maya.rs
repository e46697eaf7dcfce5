//! Maya's tangent space (Autodesk, *Appendix A: Tangent and binormal vectors*). Every triangle at a vertex has the same
//! weight, where MikkTSpace weights each by its angle.

use glam::{Vec3, Vec4};

use super::Frames;
use crate::model::mesh::{Mesh, Triangulation};
use crate::support::math::{direction, flatten, uv_axes, uv_determinant};

/// Computes Maya's frames. A welded vertex has two slots, so that mirrored faces do not share a tangent with the others.
/// With `keeps_shear`, the bitangent is summed from dP/dv in the same way, as some other bakers do.
pub fn frames(mesh: &Mesh, welded: &[u32], cut: &Triangulation, keeps_shear: bool) -> Frames {
    let (mut slots, mut sums) = (vec![0; mesh.indices.len()], vec![[Vec3::ZERO; 2]; 2 * mesh.positions.len()]);
    for face in 0..mesh.face_count() {
        let is_mirrored = mesh.uv_determinant(face) < 0.0;
        mesh.corners(face).for_each(|corner| slots[corner] = 2 * welded[mesh.vertex(corner)] + u32::from(is_mirrored));
        for corners in mesh.triangles_of(face).map(|triangle| cut.corners(triangle)) {
            let (positions, uvs) = mesh.triangle(corners);
            let Some(determinant) = Some(uv_determinant(uvs)).filter(|&determinant| determinant != 0.0) else {
                continue;
            };
            let axes = <[Vec3; 2]>::from(uv_axes(positions, uvs)).map(|axis| axis * determinant.signum());
            for corner in corners {
                for (sum, axis) in sums[slots[corner] as usize].iter_mut().zip(axes).take(1 + usize::from(keeps_shear))
                {
                    *sum += direction(flatten(axis, mesh.normal(corner)));
                }
            }
        }
    }
    let bitangents = sums.iter().filter(|_| keeps_shear).map(|&[_, sum]| direction(sum)).collect();
    let tangent = |(slot, &[sum, _]): (usize, &[Vec3; 2])| -> Vec4 {
        let unit = sum.try_normalize().unwrap_or_else(|| mesh.normals[slot / 2].any_orthonormal_vector());
        unit.extend(if slot % 2 == 1 { -1.0 } else { 1.0 })
    };
    Frames { slots, tangents: sums.iter().enumerate().map(tangent).collect(), bitangents, ..Frames::default() }
}
