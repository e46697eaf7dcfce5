//! Computes tangent frames. Each tangent space has a module of its own.

mod averaged;
mod crytek;
mod maya;
pub mod mikktspace;
mod stored;

use glam::{Vec3, Vec4};
use rayon::prelude::*;

pub use stored::through_old_indices;

use crate::model::mesh::{Diagonal, Mesh, Triangulation};
use crate::model::topology::weld::{GRAIN, through};
use crate::shading::settings::{ShadingSettings, TangentSpace, Weights};

/// The frames of a mesh. Corners that share a slot share a vertex and a frame.
#[derive(Clone, Debug, Default)]
pub struct Frames {
    /// The slot of each corner.
    pub slots: Vec<u32>,
    /// The tangent of each slot, in object space, with the handedness in `w`.
    pub tangents: Vec<Vec4>,
    /// The bitangent of each slot, or an empty list. A zero or missing bitangent is computed as the cross product of N
    /// and T.
    pub bitangents: Vec<Vec3>,
    /// The normal of each slot, or an empty list if the mesh's normals are used.
    pub normals: Vec<Vec3>,
}

impl Frames {
    pub fn per_corner(&self) -> Vec<[f32; 4]> {
        self.slots.par_iter().with_min_len(GRAIN).map(|&slot| self.tangents[slot as usize].to_array()).collect()
    }

    #[inline]
    pub fn tangent(&self, corner: usize) -> Vec4 {
        self.tangents[self.slots[corner] as usize]
    }

    #[inline]
    pub fn bitangent(&self, corner: usize) -> Vec3 {
        self.bitangents.get(self.slots[corner] as usize).copied().unwrap_or(Vec3::ZERO)
    }

    #[inline]
    pub fn normal(&self, mesh: &Mesh, corner: usize) -> Vec3 {
        self.normals.get(self.slots[corner] as usize).copied().unwrap_or_else(|| mesh.normal(corner))
    }
}

/// The part of a [`ShadingSettings`] that decides the per-vertex frames. Settings with the same recipe share their
/// frames.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Recipe {
    Mikktspace(Weights),
    MikktspaceThroughOldIndices(Weights),
    Averaged {
        per_index: bool,
        diagonal: Diagonal,
    },
    Crytek {
        own_normals: bool,
        orthogonal: bool,
        diagonal: Diagonal,
    },
    Maya {
        keeps_shear: bool,
    },
    Stored,
    /// The derivative tangent space, which has no frames at the vertices.
    None,
}

impl Recipe {
    pub const MIKKTSPACE: Self = Self::Mikktspace(Weights::Angle);

    pub fn of(shading: ShadingSettings, mesh: &Mesh) -> Self {
        let diagonal = if mesh.is_all_triangles() { Diagonal::default() } else { shading.diagonal };
        match shading.resolved(mesh.has_tangents()).tangent_space {
            TangentSpace::Mikktspace if shading.old_indices => Self::MikktspaceThroughOldIndices(shading.weights),
            TangentSpace::Mikktspace => Self::Mikktspace(shading.weights),
            TangentSpace::Averaged => Self::Averaged { per_index: shading.old_indices, diagonal },
            TangentSpace::Crytek => {
                Self::Crytek { own_normals: shading.crytek_normals, orthogonal: shading.crytek_orthogonal, diagonal }
            }
            TangentSpace::Maya => Self::Maya { keeps_shear: false },
            TangentSpace::File => Self::Stored,
            TangentSpace::Derivative => Self::None,
        }
    }
}

/// The data that tangent frames are computed from. Each part is requested only by the tangent spaces that need it.
pub trait FrameInputs {
    fn mesh(&self) -> &Mesh;
    fn welded(&self) -> std::sync::Arc<Vec<u32>>;
    fn triangulation(&self, diagonal: Diagonal) -> std::sync::Arc<Triangulation>;
    fn frames(&self, recipe: Recipe) -> std::sync::Arc<Frames>;
}

pub fn compute(from: &impl FrameInputs, recipe: Recipe) -> Frames {
    let mesh = from.mesh();
    match recipe {
        Recipe::Mikktspace(weights) => mikktspace::frames(mesh, &from.welded(), weights),
        Recipe::MikktspaceThroughOldIndices(weights) => {
            through_old_indices(mesh, &from.frames(Recipe::Mikktspace(weights)))
        }
        Recipe::Averaged { per_index, diagonal } => {
            let slots = if per_index { mesh.indices.clone() } else { through(&mesh.indices, &from.welded()) };
            averaged::frames(mesh, &from.triangulation(diagonal), slots)
        }
        Recipe::Crytek { own_normals, orthogonal, diagonal } => {
            crytek::frames(mesh, &from.welded(), &from.triangulation(diagonal), own_normals, orthogonal)
        }
        // Maya splits a quad along its shorter diagonal, whatever the engine then does.
        Recipe::Maya { keeps_shear } => {
            maya::frames(mesh, &from.welded(), &from.triangulation(Diagonal::Shortest), keeps_shear)
        }
        Recipe::Stored => stored::frames(mesh, || from.frames(Recipe::MIKKTSPACE)),
        Recipe::None => {
            Frames { slots: mesh.indices.clone(), tangents: vec![Vec4::W; mesh.positions.len()], ..Frames::default() }
        }
    }
}

#[cfg(test)]
mod tests;
