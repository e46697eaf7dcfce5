//! Tangent frames that are stored in the file's own vertices.

use std::sync::Arc;

use glam::Vec4;

use super::Frames;
use crate::model::mesh::Mesh;

/// Returns the asset's stored tangents. Parts of the asset that have none use the frames from `fallback`.
pub fn frames(mesh: &Mesh, fallback: impl FnOnce() -> Arc<Frames>) -> Frames {
    let mut frames = Frames {
        slots: mesh.indices.clone(),
        tangents: mesh.tangents.clone(),
        bitangents: mesh.bitangents.clone(),
        normals: Vec::new(),
    };
    if mesh.tangents.iter().any(|tangent| tangent.w == 0.0) {
        let fallback = fallback();
        for (slot, &other) in frames.slots.iter_mut().zip(&fallback.slots) {
            if mesh.tangents[*slot as usize].w == 0.0 {
                *slot = mesh.tangents.len() as u32 + other;
            }
        }
        frames.tangents.extend_from_slice(&fallback.tangents);
    }
    frames
}

/// Writes per-corner frames back through the index buffer, as some engines do: the last corner wins.
pub fn through_old_indices(mesh: &Mesh, frames: &Frames) -> Frames {
    let mut tangents = vec![Vec4::W; mesh.positions.len()];
    for (corner, &vertex) in mesh.indices.iter().enumerate() {
        tangents[vertex as usize] = frames.tangent(corner);
    }
    Frames { slots: mesh.indices.clone(), tangents, ..Frames::default() }
}
