//! Walks the default scene and finds the world transform of each mesh.

use std::collections::HashSet;

use glam::{DAffine3, DMat4, DQuat, DVec3};
use gltf::json::{Index, Node, Root, Skin};
use serde_json::Value;

use super::File;
use super::json::{index, numbers};
use crate::formats::hidden::Part;
use crate::support::error::Parsed;
use crate::support::limits;

pub struct Placement<'a> {
    pub name: String,
    pub mesh: usize,
    pub node: Option<usize>,
    world_from_node: DAffine3,
    /// The attributes of `EXT_mesh_gpu_instancing`, or null.
    instancing: &'a Value,
    is_skinned: bool,
    is_hidden: bool,
    is_outside_the_scene: bool,
}

impl Part for Placement<'_> {
    fn name(&self) -> &str {
        &self.name
    }

    fn is_hidden(&self) -> bool {
        self.is_hidden
    }

    fn is_outside_the_scene(&self) -> bool {
        self.is_outside_the_scene
    }
}

impl Placement<'_> {
    /// Returns whether the mesh is placed by a node alone, without a skin or GPU instancing.
    pub fn is_by_its_node(&self) -> bool {
        self.instancing.is_null() && self.node.is_some() && !self.is_skinned
    }

    pub fn copies(&self, file: &File) -> u64 {
        let accessors = self.instancing.as_object().into_iter().flat_map(|attributes| attributes.values());
        accessors.filter_map(index).map(|accessor| file.count(accessor)).max().unwrap_or(1)
    }

    /// Returns one world transform for each copy. A mesh without triangles is placed once, however many copies it
    /// claims.
    pub fn transforms(&self, file: &File, has_triangles: bool) -> Parsed<Vec<DAffine3>> {
        let read = |name: &str| {
            index(&self.instancing[name]).map_or(Ok(Vec::new()), |a| file.floats(a).map(|(values, _)| values))
        };
        let (translations, rotations, scales) = (read("TRANSLATION")?, read("ROTATION")?, read("SCALE")?);
        fn nth<const N: usize>(values: &[f32], i: usize) -> Option<[f64; N]> {
            values.as_chunks::<N>().0.get(i).map(|value| value.map(f64::from))
        }
        let copies = 0..if has_triangles { self.copies(file) as usize } else { 1 };
        Ok(copies
            .map(|i| self.world_from_node * compose(nth(&translations, i), nth(&rotations, i), nth(&scales, i)))
            .collect())
    }
}

pub fn compose(translation: Option<[f64; 3]>, rotation: Option<[f64; 4]>, scale: Option<[f64; 3]>) -> DAffine3 {
    let rotation =
        rotation.map(DQuat::from_array).filter(|q| q.length() > 0.0).map_or(DQuat::IDENTITY, DQuat::normalize);
    DAffine3::from_scale_rotation_translation(
        scale.map_or(DVec3::ONE, DVec3::from),
        rotation,
        translation.map_or(DVec3::ZERO, DVec3::from),
    )
}

/// Returns a node's local transform. It is read from the JSON, since the crate's `f32` is too coarse for a node far
/// from the origin.
pub fn parent_from_node(node: &Value) -> DAffine3 {
    match numbers(&node["matrix"]) {
        Some(matrix) => DAffine3::from_mat4(DMat4::from_cols_array(&matrix)),
        None => compose(numbers(&node["translation"]), numbers(&node["rotation"]), numbers(&node["scale"])),
    }
}

fn extension<'a>(node: &'a Node, name: &str) -> &'a Value {
    node.extensions.as_ref().and_then(|all| all.others.get(name)).unwrap_or(&Value::Null)
}

/// A node that is yet to be visited, and what it inherits from its parent.
#[derive(Clone, Copy)]
struct Visit {
    node: usize,
    depth: usize,
    world_from_parent: DAffine3,
    is_hidden: bool,
    is_outside_the_scene: bool,
}

/// Returns the placement of each mesh in the default scene. With `everything`, the nodes of other scenes and the meshes
/// that no node uses are placed too.
pub fn placements(file: &File, everything: bool) -> Parsed<Vec<Placement<'_>>> {
    let root = file.root();
    let alone = |mesh: usize| Placement {
        name: root.meshes[mesh].name.clone().unwrap_or_else(|| format!("mesh {mesh}")),
        mesh,
        node: None,
        world_from_node: DAffine3::IDENTITY,
        instancing: &Value::Null,
        is_skinned: false,
        is_hidden: false,
        is_outside_the_scene: !root.nodes.is_empty(),
    };
    if root.nodes.is_empty() {
        return Ok((0..root.meshes.len()).map(alone).collect());
    }
    let (mut world, mut found): (Vec<Option<DAffine3>>, _) = (vec![None; root.nodes.len()], Vec::new());
    let shown = roots(root)?;
    let others = if everything { parentless_nodes(root) } else { Vec::new() };
    let others = others.into_iter().filter(|node| !shown.contains(node)).map(|node| (node, true));
    let first_visit = |(node, is_outside_the_scene): (usize, bool)| Visit {
        node,
        depth: 1,
        world_from_parent: DAffine3::IDENTITY,
        is_hidden: false,
        is_outside_the_scene,
    };
    let mut stack: Vec<Visit> = shown.iter().map(|&node| (node, false)).chain(others).rev().map(first_visit).collect();
    while let Some(Visit { node: number, depth, world_from_parent, is_hidden, is_outside_the_scene }) = stack.pop() {
        let node = root.nodes.get(number).ok_or_else(|| format!("node {number} does not exist"))?;
        if depth > limits::NODE_DEPTH {
            return Err(limits::too_deep().into());
        }
        let world_from_node = world_from_parent * parent_from_node(&file.json["nodes"][number]);
        if world[number].replace(world_from_node).is_some() {
            return Err(format!("node {number} is reached twice: the nodes form a cycle, or it has two parents").into());
        }
        let is_hidden = is_hidden || extension(node, "KHR_node_visibility")["visible"] == false;
        if let Some(mesh) = node.mesh {
            root.get(mesh).ok_or_else(|| format!("node {number} uses mesh {mesh}, which does not exist"))?;
            found.push(Placement {
                name: node.name.clone().unwrap_or_else(|| alone(mesh.value()).name),
                mesh: mesh.value(),
                node: Some(number),
                world_from_node,
                instancing: &extension(node, "EXT_mesh_gpu_instancing")["attributes"],
                is_skinned: node.skin.is_some(),
                is_hidden,
                is_outside_the_scene,
            });
        }
        let visit = |child: &Index<Node>| Visit {
            node: child.value(),
            depth: depth + 1,
            world_from_parent: world_from_node,
            is_hidden,
            is_outside_the_scene,
        };
        stack.extend(node.children.iter().flatten().rev().map(visit));
    }
    for placement in found.iter_mut().filter(|placement| placement.is_skinned) {
        let skin = placement.node.and_then(|node| root.get(root.nodes[node].skin?));
        placement.world_from_node = skin.map_or(DAffine3::IDENTITY, |skin| rest_pose(file, skin, &world));
    }
    if everything {
        let placed: HashSet<usize> = found.iter().map(|placement| placement.mesh).collect();
        found.extend((0..root.meshes.len()).filter(|mesh| !placed.contains(mesh)).map(alone));
    }
    Ok(found)
}

/// Returns the default scene's root nodes or, in a file without scenes, every node that has no parent.
fn roots(root: &Root) -> Parsed<Vec<usize>> {
    if !root.scenes.is_empty() {
        let number = root.scene.unwrap_or(Index::new(0));
        let scene = root.get(number).ok_or_else(|| format!("scene {number} does not exist"))?;
        return Ok(scene.nodes.iter().map(Index::value).collect());
    }
    Ok(parentless_nodes(root))
}

fn parentless_nodes(root: &Root) -> Vec<usize> {
    let children: HashSet<usize> =
        root.nodes.iter().flat_map(|node| &node.children).flatten().map(Index::value).collect();
    (0..root.nodes.len()).filter(|node| !children.contains(node)).collect()
}

/// Returns the world transform of a skinned mesh, which ignores its own node. In the bind pose every joint gives the
/// same transform, so the first joint is used.
fn rest_pose(file: &File, skin: &Skin, world: &[Option<DAffine3>]) -> DAffine3 {
    let Some(joint) = skin.joints.first().and_then(|joint| *world.get(joint.value())?) else {
        return DAffine3::IDENTITY;
    };
    let matrices = skin.inverse_bind_matrices.and_then(|accessor| file.floats(accessor.value()).ok());
    let first = matrices.and_then(|(values, _)| values.first_chunk::<16>().map(|matrix| matrix.map(f64::from)));
    first.map_or(joint, |matrix| joint * DAffine3::from_mat4(DMat4::from_cols_array(&matrix)))
}
