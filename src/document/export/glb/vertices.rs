//! Welds corners into new vertices. Frames are per corner, so the file's old indices cannot carry them.

use glam::Vec3;
use serde_json::{Map, Value, json};

use super::builder::Builder;
use crate::model::topology::weld::{bits, compact, first_equal};
use crate::shading::decode::Surface;
use crate::shading::reading::Basis;
use crate::support::math::flatten;

/// One primitive's new vertices and indices.
pub struct Welded {
    /// For each vertex, the corner that it is made from.
    pub corners: Vec<usize>,
    pub indices: Vec<u32>,
}

impl Welded {
    /// Corners merge when their normals, their tangents and their `identity` are equal.
    pub fn new(
        surface: &Surface,
        triangles: impl Iterator<Item = usize>,
        identity: impl Fn(usize) -> [u32; 3] + Sync,
    ) -> Self {
        let corners: Vec<usize> = triangles.flat_map(|triangle| surface.cut.corners(triangle)).collect();
        let (kept, indices) = compact(&first_equal(corners.len(), |i| {
            let (n, t) = (surface.frames.normal(surface.mesh(), corners[i]), surface.frames.tangent(corners[i]));
            let [a, b, c] = identity(corners[i]);
            [bits(n.x), bits(n.y), bits(n.z), bits(t.x), bits(t.y), bits(t.z), bits(t.w), a, b, c]
        }));
        Self { corners: kept.into_iter().map(|i| corners[i as usize]).collect(), indices }
    }

    pub fn gather<const N: usize>(&self, value: impl Fn(usize) -> [f32; N]) -> Vec<f32> {
        self.corners.iter().flat_map(|&corner| value(corner)).collect()
    }

    pub fn gets_tangents(surface: &Surface, has_uvs: bool) -> bool {
        has_uvs && surface.reading.basis != Basis::Derivative
    }

    /// Stores the normals, any tangents, and the indices.
    pub fn finish(
        &self,
        builder: &mut Builder,
        surface: &Surface,
        mut attributes: Map<String, Value>,
        primitive: &mut Value,
    ) {
        let normal = |corner: usize| surface.frames.normal(surface.mesh(), corner);
        let tangent = |corner: usize| {
            let (stored, normal) = (surface.frames.tangent(corner), normal(corner));
            let is_usable = flatten(stored.truncate(), normal).length() > 1e-3;
            let tangent: Vec3 = if is_usable { stored.truncate() } else { normal.any_orthonormal_vector() };
            tangent.extend(stored.w).to_array()
        };
        attributes
            .insert("NORMAL".into(), json!(builder.attribute("NORMAL", &self.gather(|c| normal(c).to_array()), 3)));
        if Self::gets_tangents(surface, attributes.contains_key("TEXCOORD_0")) {
            attributes.insert("TANGENT".into(), json!(builder.attribute("TANGENT", &self.gather(tangent), 4)));
        }
        (primitive["attributes"], primitive["indices"]) = (attributes.into(), json!(builder.indices(&self.indices)));
    }
}
