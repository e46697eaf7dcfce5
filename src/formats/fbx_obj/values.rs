//! Converts ufbx's matrices and vectors to glam's types.

use glam::{DAffine3, DVec3};

pub fn affine(m: &ufbx::Matrix) -> DAffine3 {
    DAffine3::from_cols_array(&[m.m00, m.m10, m.m20, m.m01, m.m11, m.m21, m.m02, m.m12, m.m22, m.m03, m.m13, m.m23])
}

pub fn vector(attribute: &ufbx::VertexVec3, corner: usize) -> DVec3 {
    let value = attribute.indices.get(corner).and_then(|&index| attribute.values.get(index as usize));
    value.map_or(DVec3::ZERO, |v| DVec3::new(v.x, v.y, v.z))
}
