//! Deforms vertices as an engine does. It adds the offsets of the morph targets, and then applies the weighted sum of
//! the joints' matrices to the position, the normal and the tangent. Nothing is recomputed from the moved faces.

use glam::{Affine3A, DAffine3, Mat3A, Vec3, Vec3A};
use rayon::prelude::*;

use super::{Offset, Pose, Rig};
use crate::model::mesh::Mesh;
use crate::model::topology::Stage;
use crate::model::topology::weld::GRAIN;
use crate::support::math::direction;

/// A joint that moves the asset by less than this share of its radius differs from the bind pose only by rounding.
const ROUNDING: f64 = 2e-4;

/// What one pose does to each vertex of a rig, in the space of the vertex's object.
pub struct Deformation {
    transforms: Vec<Affine3A>,
    /// This is empty if every morph target has the weight 0.
    offsets: Vec<Offset>,
}

impl Rig {
    /// Returns the sum of the morphs' offsets for each vertex, or an empty list if there is nothing to add.
    pub fn offsets(&self, morph_weights: &[f32]) -> Vec<Offset> {
        let mut sums = Vec::new();
        for (shape, amount) in self.morphs.iter().zip(morph_weights).flat_map(|(morph, &weight)| morph.amounts(weight))
        {
            sums.resize(self.file_vertices.len(), Offset::default());
            shape.offsets.iter().for_each(|(vertex, offset)| sums[*vertex as usize].add(offset, amount));
        }
        sums
    }
}

impl Deformation {
    /// Returns `None` if the mesh has no rig, or if the pose leaves it in its bind pose.
    pub fn of(mesh: &Mesh, stage: &Stage, pose: &Pose) -> Option<Self> {
        let rig = mesh.rig.as_ref()?;
        let (motions, morph_weights) = rig.motions(pose);
        let offsets = rig.offsets(&morph_weights);
        let probes = [Vec3::ZERO, Vec3::X, Vec3::Y, Vec3::Z].map(|point| stage.world_from_stage(point));
        let is_at_rest = |motion: &DAffine3| {
            probes.iter().all(|&point| motion.transform_point3(point).distance(point) < ROUNDING * stage.scale())
        };
        if offsets.is_empty() && motions.iter().all(is_at_rest) {
            return None;
        }
        let of_joints = Vec::from_iter(rig.joints.iter().zip(motions).map(|(joint, motion)| {
            let world_from_object = mesh.objects[joint.object].world_from_object;
            let in_object = (world_from_object.inverse() * motion * world_from_object).as_affine3a();
            if in_object.is_finite() { in_object } else { Affine3A::IDENTITY }
        }));
        let blended = |vertex: usize| {
            let influences = rig.weights.of(vertex);
            let mut sum = if influences.is_empty() { Affine3A::IDENTITY } else { Affine3A::ZERO };
            for influence in influences {
                let joint = &of_joints[influence.joint as usize];
                sum.matrix3 += joint.matrix3 * influence.weight;
                sum.translation += joint.translation * influence.weight;
            }
            sum
        };
        let transforms = (0..rig.file_vertices.len()).into_par_iter().with_min_len(GRAIN).map(blended).collect();
        Some(Self { transforms, offsets })
    }

    #[inline]
    fn offset(&self, vertex: usize) -> Offset {
        self.offsets.get(vertex).copied().unwrap_or_default()
    }

    /// Carries a direction along with a vertex. A joint with a scale of 0 leaves it as it was.
    #[inline]
    fn turned(&self, vertex: usize, vector: Vec3) -> Vec3 {
        let matrix: Mat3A = self.transforms[vertex].matrix3;
        let turned = direction(matrix * Vec3A::from(vector));
        if turned == Vec3A::ZERO { direction(vector) } else { turned.into() }
    }

    #[inline]
    pub fn position(&self, vertex: usize, position: Vec3) -> Vec3 {
        self.transforms[vertex].transform_point3(position + self.offset(vertex).position)
    }

    #[inline]
    pub fn normal(&self, vertex: usize, normal: Vec3) -> Vec3 {
        let morphed = normal + self.offset(vertex).normal;
        self.turned(vertex, if morphed == Vec3::ZERO { normal } else { morphed })
    }

    /// Deforms a tangent. A morph target's offsets belong to the tangents that the file stores.
    #[inline]
    pub fn tangent(&self, vertex: usize, tangent: Vec3, is_stored: bool) -> Vec3 {
        self.turned(vertex, if is_stored { tangent + self.offset(vertex).tangent } else { tangent })
    }
}
