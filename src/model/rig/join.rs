//! Joins the rigs of several meshes that become one.

use super::{Animation, Bone, Influence, Joint, Morph, Rig, Weights};
use crate::model::mesh::Mesh;

impl Rig {
    /// Returns one rig for the meshes in order, and the rig vertex of each of their vertices. Returns `None` if none of
    /// them has a rig.
    pub fn joined(meshes: &[&Mesh]) -> Option<(Self, Vec<u32>)> {
        meshes.iter().find(|mesh| mesh.rig.is_some())?;
        let (mut all, mut weights, mut morphs) = (Self::default(), Weights::default(), Vec::<Morph>::new());
        let (mut rig_vertices, mut first_object) = (Vec::new(), 0);
        for mesh in meshes {
            let (first_vertex, first_bone) = (all.file_vertices.len() as u32, all.bones.len());
            let (first_joint, first_morph) = (all.joints.len() as u32, morphs.len());
            let vertices = 0..mesh.positions.len();
            if let Some(rig) = &mesh.rig {
                rig_vertices.extend(vertices.map(|vertex| first_vertex + mesh.rig_vertex(vertex) as u32));
                all.file_vertices.extend(&rig.file_vertices);
                let bone = |bone: &Bone| Bone { parent: bone.parent.map(|parent| first_bone + parent), ..bone.clone() };
                all.bones.extend(rig.bones.iter().map(bone));
                let joint = |joint: &Joint| Joint {
                    object: first_object + joint.object,
                    bone: first_bone + joint.bone,
                    ..*joint
                };
                all.joints.extend(rig.joints.iter().map(joint));
                let influence =
                    |influence: &Influence| Influence { joint: first_joint + influence.joint, ..*influence };
                (0..rig.file_vertices.len())
                    .for_each(|vertex| weights.push(rig.weights.of(vertex).iter().map(influence)));
                for mut morph in rig.morphs.iter().cloned() {
                    morph.object += first_object;
                    let offsets = morph.shapes.iter_mut().flat_map(|shape| &mut shape.offsets);
                    offsets.for_each(|(vertex, _)| *vertex += first_vertex);
                    morphs.push(morph);
                }
                let animation = |animation: &Animation| Animation { first_bone, first_morph, ..animation.clone() };
                all.animations.extend(rig.animations.iter().map(animation));
            } else {
                // One rig vertex without influences stands for the whole mesh.
                rig_vertices.extend(vertices.map(|_| first_vertex));
                all.file_vertices.push(0);
                weights.push([]);
            }
            first_object += mesh.objects.len();
        }
        Some((Self { weights: weights.into(), morphs: morphs.into(), ..all }, rig_vertices))
    }
}
