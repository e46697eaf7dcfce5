//! Reads the skins and blend shapes of an FBX file. Its clips are evaluated by ufbx.

use std::sync::OnceLock;

use glam::{DAffine3, DVec3, Vec3};

use super::scene::{self, Placed};
use super::values::affine;
use crate::model::mesh::{Mesh, Piece};
use crate::model::rig::{Animation, Bone, Influence, Joint, Moment, Morph, Offset, Player, Rig, Shape, Weights};

/// Returns whether anything in a scene may move.
pub fn exists(scene: &ufbx::Scene) -> bool {
    !(scene.skin_deformers.is_empty() && scene.blend_deformers.is_empty() && scene.anim_values.is_empty())
}

pub struct RigReader<'a> {
    scene: &'a ufbx::Scene,
    file: &'a [u8],
    rig: Rig,
    weights: Weights,
    morphs: Vec<Morph>,
    /// The number of each morph's channel in the file.
    channels: Vec<usize>,
}

impl<'a> RigReader<'a> {
    pub fn new(scene: &'a ufbx::Scene, file: &'a [u8]) -> Self {
        let bone = |node: &ufbx::Node| Bone {
            name: node.element.name.to_string(),
            parent: node.parent.as_ref().map(|parent| parent.element.typed_id as usize),
            world_from_bone: affine(&node.node_to_world),
        };
        let rig = Rig { bones: scene.nodes.iter().map(|node| bone(node)).collect(), ..Rig::default() };
        Self { scene, file, rig, weights: Weights::default(), morphs: Vec::new(), channels: Vec::new() }
    }

    /// Adds the object that has just been added to `built`. Its positions are measured from `origin`.
    pub fn add(&mut self, placed: &Placed, piece: &Piece, built: &Mesh, origin: DVec3) {
        if piece.positions.is_empty() {
            return;
        }
        let (object, first_vertex) = (built.objects.len() - 1, self.rig.file_vertices.len());
        let geometry_from_bind = DAffine3::from_translation(origin) * built.objects[object].world_from_object.inverse();
        let control_point = |vertex: usize| piece.control_points.get(vertex).copied().unwrap_or(0);
        self.rig.file_vertices.extend((0..piece.positions.len()).map(control_point));
        self.add_skin(placed, object, geometry_from_bind, first_vertex);
        for channel in placed.mesh.blend_deformers.iter().flat_map(|deformer| &deformer.channels) {
            let shape = |key: &ufbx::BlendKeyframe| Shape {
                full_at: key.target_weight as f32,
                offsets: offsets_of(&key.shape, placed.mesh.num_vertices, first_vertex, &piece.control_points),
                in_file: key.shape.element.typed_id as usize,
            };
            // Maya and 3ds Max put the name of the deformer before that of the channel.
            let name = channel.element.name.rsplit_once('.').filter(|(_, end)| end.parse::<u32>().is_err());
            self.morphs.push(Morph {
                name: name.map_or(&*channel.element.name, |(_, end)| end).into(),
                object,
                weight: channel.weight as f32,
                shapes: channel.keyframes.iter().map(shape).collect(),
            });
            self.channels.push(channel.element.typed_id as usize);
        }
    }

    fn add_skin(
        &mut self,
        &Placed { node, mesh }: &Placed,
        object: usize,
        geometry_from_bind: DAffine3,
        first_vertex: usize,
    ) {
        let joints = &mut self.rig.joints;
        let mut add_joint = |bone: &ufbx::Node, bone_from_geometry: &ufbx::Matrix, in_file: Option<usize>| {
            let bone_from_bind = affine(bone_from_geometry) * geometry_from_bind;
            joints.push(Joint { object, bone: bone.element.typed_id as usize, bone_from_bind, in_file });
            joints.len() as u32 - 1
        };
        // A control point that no cluster moves follows the object's own node.
        let by_the_node = [Influence { joint: add_joint(node, &node.geometry_to_node, None), weight: 1.0 }];
        let mut of_points: Vec<Vec<Influence>> = Vec::new();
        for cluster in mesh.skin_deformers.iter().take(1).flat_map(|skin| &skin.clusters) {
            let Some(bone) = &cluster.bone_node else { continue };
            let joint = add_joint(bone, &cluster.geometry_to_bone, Some(cluster.element.typed_id as usize));
            of_points.resize(mesh.num_vertices, Vec::new());
            for (&point, &weight) in cluster.vertices.iter().zip(&cluster.weights).filter(|(_, weight)| **weight > 0.0)
            {
                if let Some(influences) = of_points.get_mut(point as usize) {
                    influences.push(Influence { joint, weight: weight as f32 });
                }
            }
        }
        for &point in &self.rig.file_vertices[first_vertex..] {
            let skinned = of_points.get(point as usize).filter(|influences| !influences.is_empty());
            self.weights.push(skinned.map_or(&by_the_node[..], Vec::as_slice).iter().copied());
        }
    }

    pub fn finish(self) -> Rig {
        let stacks = self.scene.anim_stacks.iter().filter(|_| !self.scene.anim_values.is_empty());
        let named = Vec::from_iter(
            stacks.map(|stack| (stack.element.name.to_string(), (stack.time_end - stack.time_begin) as f32)),
        );
        let clips = || Clips {
            file: self.file.into(),
            scene: OnceLock::new(),
            bones: self.rig.bones.len(),
            channels: self.channels,
        };
        let animations = Vec::from_iter((!named.is_empty()).then(|| Animation::new(named.into_iter(), clips())));
        Rig { weights: self.weights.into(), morphs: self.morphs.into(), animations, ..self.rig }
    }
}

/// Returns a shape's offsets for the vertices from `first_vertex` on, which have the given control points.
fn offsets_of(
    shape: &ufbx::BlendShape,
    point_count: usize,
    first_vertex: usize,
    control_points: &[u32],
) -> Vec<(u32, Offset)> {
    let mut of_points = vec![Offset::default(); point_count];
    for (number, &point) in shape.offset_vertices.iter().enumerate() {
        let weight = shape.offset_weights.get(number).map_or(1.0, |&weight| weight as f32);
        let vector =
            |all: &[ufbx::Vec3]| all.get(number).map_or(Vec3::ZERO, |v| DVec3::new(v.x, v.y, v.z).as_vec3() * weight);
        if let Some(offset) = of_points.get_mut(point as usize) {
            (offset.position, offset.normal) = (vector(&shape.position_offsets), vector(&shape.normal_offsets));
        }
    }
    let offsets = (first_vertex as u32..).zip(control_points.iter().map(|&point| of_points[point as usize]));
    offsets.filter(|(_, offset)| offset.is_worth_keeping()).collect()
}

/// The clips of a file. Their curves can be most of it and are seldom needed, so they are read on first use.
struct Clips {
    file: Box<[u8]>,
    scene: OnceLock<Option<ufbx::SceneRoot>>,
    bones: usize,
    channels: Vec<usize>,
}

impl Player for Clips {
    fn moment(&self, clip: usize, seconds: f32) -> Option<Moment> {
        let load = || {
            let options = super::fbx::options(self.file.len());
            let options =
                ufbx::LoadOpts { ignore_animation: false, ignore_geometry: true, ignore_embedded: true, ..options };
            scene::load(&self.file, options, "FBX").ok().filter(|scene| scene.nodes.len() == self.bones)
        };
        let scene = self.scene.get_or_init(load).as_ref()?;
        let stack = scene.anim_stacks.get(clip)?;
        let posed =
            ufbx::evaluate_scene(scene, &stack.anim, stack.time_begin + f64::from(seconds), Default::default()).ok()?;
        let weight = |&channel: &usize| posed.blend_channels.get(channel).map_or(0.0, |channel| channel.weight as f32);
        Some(Moment {
            world_from_bones: posed.nodes.iter().map(|node| affine(&node.node_to_world)).collect(),
            morph_weights: self.channels.iter().map(weight).collect(),
        })
    }
}
