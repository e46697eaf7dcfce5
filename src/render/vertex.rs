//! A vertex as the shaders get it.

use bytemuck::{Pod, Zeroable};
use glam::{Vec2, Vec3};

use crate::model::asset::Uvs;

/// One vertex. The memory layout matches `Vertex` in `surface.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct Vertex {
    pub position_in_stage: Vec3,
    pub uv: Vec2,
    pub color_uv: Vec2,
    pub normal: Vec3,
    pub tangent: [f32; 4],
    pub bitangent: Vec3,
    pub other_uv: Vec2,
}

/// Returns which of a vertex's three UV streams holds the given UVs.
pub fn stream_of(uvs: Uvs) -> usize {
    match uvs {
        Uvs::Main => 0,
        Uvs::Color => 1,
        Uvs::Set(_) => 2,
    }
}
