//! The faults that users commonly introduce into meshes.

use std::sync::Arc;

use glam::{DAffine3, DVec3, Vec2, Vec3};

use super::shapes::Faces;
use super::{Model, Part};
use crate::model::mesh::Mesh;
use crate::model::topology::smoothing::Smoothing;
use crate::shading::asset::Asset;
use crate::shading::geometry::Geometry;

pub fn with_mesh(asset: &Asset, change: impl FnOnce(&Mesh) -> Mesh) -> Asset {
    asset.with_geometry(Geometry::new(change(asset.mesh())))
}

/// Reverses the winding of the faces whose centres `is_flipped` accepts, and multiplies their normals by `sign`.
pub fn flipped(mesh: &Mesh, sign: f32, is_flipped: impl Fn(Vec3) -> bool) -> Mesh {
    let middle =
        |face: usize| mesh.corners(face).map(|c| mesh.position(c)).sum::<Vec3>() / mesh.corners(face).len() as f32;
    let is_turned: Vec<bool> = (0..mesh.face_count()).map(|face| is_flipped(middle(face))).collect();
    let normal = |corner: usize| mesh.normal(corner) * if is_turned[mesh.face_of(corner)] { sign } else { 1.0 };
    mesh.with_faces_turned((0..mesh.indices.len()).map(normal).collect(), &is_turned)
}

pub fn with_uvs_moved(mesh: &Mesh, moved: impl Fn(Vec3, Vec2) -> Vec2) -> Mesh {
    Mesh { uvs: mesh.positions.iter().zip(&mesh.uvs).map(|(&p, &uv)| moved(p, uv)).collect(), ..mesh.clone() }
}

/// Builds a ball from two objects, a head and a body. If `share` is false, each object's normals are smoothed
/// separately, so they break at the neck.
pub fn head_and_body(share: bool) -> Mesh {
    let half = |name: &'static str, from: f32, to: f32| {
        let mut faces = Faces::default();
        faces.grid([16, 3], true, |at| {
            let (around, up) = (at.x * std::f32::consts::TAU, from + (to - from) * at.y);
            let p = Vec3::new(around.sin() * up.cos(), up.sin(), around.cos() * up.cos());
            (p, p, Vec2::new(0.05 + 0.9 * at.x, 0.5 + 0.3 * up))
        });
        faces.part(name, |p, _| p.normalize())
    };
    let parts = [half("body", -1.4, 0.1), half("head", 0.1, 1.4)];
    let smoothed_alone = |part: Part| {
        let smoothed: Arc<Geometry> = Geometry::new(Model::from(part.clone()).mesh()).resmoothed(Smoothing::Smooth);
        let mut piece = part.piece.clone();
        piece
            .indices
            .iter()
            .enumerate()
            .for_each(|(corner, &v)| piece.normals[v as usize] = smoothed.mesh.normal(corner));
        Part { piece, ..part }
    };
    Model(if share { parts } else { parts.map(smoothed_alone) }.into()).mesh()
}

/// Builds a row of upright squares, each a separate object. `uv` receives a square's number and a point on it.
pub fn wall(pieces: usize, uv: impl Fn(usize, Vec2) -> Vec2) -> Mesh {
    let piece = |number: usize| {
        let mut faces = Faces::default();
        faces.grid([1, 1], false, |at| (at.extend(0.0), Vec3::Z, uv(number, at)));
        faces.part("wall", |_, low| low).placed(DAffine3::from_translation(DVec3::X * number as f64))
    };
    Model((0..pieces).map(piece).collect()).mesh()
}
