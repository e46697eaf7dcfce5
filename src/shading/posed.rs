//! A geometry in a pose. Its tangent frames are computed on the bind pose and then deformed, as in an engine.

use std::sync::Arc;

use glam::{DAffine3, Vec3};
use rayon::prelude::*;

use crate::model::mesh::{Diagonal, Mesh};
use crate::model::rig::{Deformation, Pose};
use crate::model::topology::Stage;
use crate::model::topology::weld::{GRAIN, compact, first_equal};
use crate::shading::geometry::Geometry;
use crate::shading::tangents::{FrameInputs, Frames, Recipe};
use crate::support::math::{blend, nearest_weights};
use crate::support::memo::Memo;

pub struct Posed {
    pub source: Arc<Geometry>,
    /// This is `None` if the objects were only moved as a whole, or their UVs rounded.
    deformation: Option<Deformation>,
    /// The deformed frames, keyed by the address of the source's frames, which the source keeps alive.
    frames: Memo<usize, Frames>,
}

#[derive(Default)]
pub struct OfPoses {
    /// The stage space of the default pose. Every pose is placed in it, so that the camera need not move.
    stage: Memo<(), Stage>,
    /// For each set of frames by its address, one corner for each pair of a slot and a vertex, and the number of each
    /// corner's pair. Vertices that share a slot in the bind pose may move apart.
    slots: Memo<usize, (Vec<u32>, Vec<u32>)>,
}

impl Posed {
    /// Deforms frames that the source has computed by `recipe`.
    pub fn frames(&self, frames: Arc<Frames>, recipe: Recipe) -> Arc<Frames> {
        let Some(deformation) = &self.deformation else { return frames };
        let (mesh, key) = (&self.source.mesh, Arc::as_ptr(&frames).addr());
        self.frames.get(key, || {
            let pair = |corner: usize| [frames.slots[corner], mesh.indices[corner]];
            let (corners, slots) =
                &*self.source.of_poses.slots.get(key, || compact(&first_equal(mesh.indices.len(), pair)));
            let each_slot = |is_needed: bool| {
                let corners = corners[..if is_needed { corners.len() } else { 0 }].par_iter().with_min_len(GRAIN);
                corners.map(|&corner| (corner as usize, mesh.rig_vertex(mesh.vertex(corner as usize))))
            };
            let tangent = |(corner, vertex): (usize, usize)| {
                let tangent = frames.tangent(corner);
                deformation.tangent(vertex, tangent.truncate(), recipe == Recipe::Stored).extend(tangent.w)
            };
            let bitangent = |(corner, vertex)| deformation.tangent(vertex, frames.bitangent(corner), false);
            let normal = |(corner, vertex)| deformation.normal(vertex, frames.normal(mesh, corner));
            Frames {
                slots: slots.clone(),
                tangents: each_slot(true).map(tangent).collect(),
                bitangents: each_slot(!frames.bitangents.is_empty()).map(bitangent).collect(),
                normals: each_slot(!frames.normals.is_empty()).map(normal).collect(),
            }
        })
    }
}

fn deformed(mesh: &Mesh, deformation: &Deformation) -> Mesh {
    let mut posed = Mesh { rig: None, ..mesh.clone() };
    let vertices = posed.positions.par_iter_mut().zip(&mut posed.normals).with_min_len(GRAIN).enumerate();
    vertices.for_each(|(vertex, (position, normal))| {
        let vertex = mesh.rig_vertex(vertex);
        (*position, *normal) = (deformation.position(vertex, *position), deformation.normal(vertex, *normal));
    });
    posed
}

impl Geometry {
    /// Returns the geometry in a pose. It is the same geometry if the pose changes nothing.
    pub fn in_pose(self: &Arc<Self>, pose: &Pose) -> Arc<Self> {
        let Some(deformation) = Deformation::of(&self.mesh, &self.stage(), pose) else { return self.clone() };
        let mesh = deformed(&self.mesh, &deformation);
        let space =
            self.of_poses.stage.get((), || match Deformation::of(&self.mesh, &self.stage(), &Pose::default()) {
                Some(by_default) => Stage::new(&deformed(&self.mesh, &by_default)),
                None => self.stage().with_positions(Vec::new()),
            });
        let stage = space.holding(&mesh);
        Self::from_posed(
            mesh,
            stage,
            Posed { source: self.clone(), deformation: Some(deformation), frames: Memo::default() },
        )
    }

    /// Returns the geometry transformed as a whole and placed in another's stage space, so that one camera displays both.
    pub fn moved(self: &Arc<Self>, transform: DAffine3, space: &Stage) -> Arc<Self> {
        let mut mesh = Mesh { rig: None, ..self.mesh.clone() };
        mesh.objects.iter_mut().for_each(|object| object.world_from_object = transform * object.world_from_object);
        self.with_vertices_of(mesh, space)
    }

    /// Returns a geometry that has this one's topology and tangents, and the positions and UVs of `mesh`.
    pub fn with_vertices_of(self: &Arc<Self>, mesh: Mesh, space: &Stage) -> Arc<Self> {
        let stage = space.holding(&mesh);
        Self::from_posed(mesh, stage, Posed { source: self.clone(), deformation: None, frames: Memo::default() })
    }

    /// Returns where a point on a face of the bind pose lies in this pose. Each point is in its own stage space.
    pub fn carried(&self, face: usize, point: Vec3) -> Vec3 {
        self.unposed().carried_to(self, face, point)
    }

    /// Returns where a point on a face of this pose lies in another pose of the same mesh.
    pub fn carried_to(&self, other: &Self, face: usize, point: Vec3) -> Vec3 {
        if std::ptr::eq(self, other) || face >= self.mesh.face_count() {
            return point;
        }
        let (triangulation, stage, other_stage) =
            (self.triangulation(Diagonal::default()), self.stage(), other.stage());
        let on_triangle = |triangle: usize| {
            let corners = triangulation.corners(triangle);
            let here = stage.triangle(&self.mesh, corners);
            let weights = nearest_weights(point, here);
            (blend(here, weights).distance(point), blend(other_stage.triangle(&other.mesh, corners), weights))
        };
        self.mesh
            .triangles_of(face)
            .map(on_triangle)
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map_or(point, |(_, posed)| posed)
    }
}
