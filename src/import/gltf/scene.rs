//! Walks the default scene and says where each mesh stands.

use glam::{DAffine3, DMat4, DQuat, DVec3};
use serde_json::Value;

use super::{File, index, list, numbers};
use crate::error::Parsed;
use crate::limits;

pub struct Placement {
    pub name: String,
    pub mesh: usize,
    pub node: Option<usize>,
    world_from_node: DAffine3,
}

impl Placement {
    fn instancing<'a>(&self, file: &'a File) -> &'a Value {
        self.node.map_or(
            &Value::Null,
            |node| &file.json["nodes"][node]["extensions"]["EXT_mesh_gpu_instancing"]["attributes"],
        )
    }

    /// Whether neither a skin nor a list of instances has a part in where it stands.
    pub fn is_by_its_node(&self, file: &File) -> bool {
        self.instancing(file).is_null() && self.node.is_some_and(|node| file.json["nodes"][node]["skin"].is_null())
    }

    pub fn copies(&self, file: &File) -> u64 {
        let accessors = self.instancing(file).as_object().into_iter().flat_map(|attributes| attributes.values());
        accessors.filter_map(index).map(|accessor| file.count(accessor)).max().unwrap_or(1)
    }

    /// One per copy. A mesh without triangles is placed once, however many copies it claims.
    pub fn transforms(&self, file: &File, has_triangles: bool) -> Parsed<Vec<DAffine3>> {
        let read = |name: &str| {
            index(&self.instancing(file)[name]).map_or(Ok(Vec::new()), |a| file.elements(a).map(|e| e.floats()))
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

fn compose(translation: Option<[f64; 3]>, rotation: Option<[f64; 4]>, scale: Option<[f64; 3]>) -> DAffine3 {
    let rotation =
        rotation.map(DQuat::from_array).filter(|q| q.length() > 0.0).map_or(DQuat::IDENTITY, DQuat::normalize);
    DAffine3::from_scale_rotation_translation(
        scale.map_or(DVec3::ONE, DVec3::from),
        rotation,
        translation.map_or(DVec3::ZERO, DVec3::from),
    )
}

pub fn parent_from_node(node: &Value) -> DAffine3 {
    match numbers(&node["matrix"]) {
        Some(matrix) => DAffine3::from_mat4(DMat4::from_cols_array(&matrix)),
        None => compose(numbers(&node["translation"]), numbers(&node["rotation"]), numbers(&node["scale"])),
    }
}

pub fn placements(file: &File) -> Parsed<Vec<Placement>> {
    let (nodes, meshes) = (list(&file.json["nodes"]), list(&file.json["meshes"]));
    let name = |node: &Value, mesh: usize| {
        node["name"].as_str().or(meshes[mesh]["name"].as_str()).map_or_else(|| format!("mesh {mesh}"), Into::into)
    };
    if nodes.is_empty() {
        let alone = |mesh: usize| Placement {
            name: name(&Value::Null, mesh),
            mesh,
            node: None,
            world_from_node: DAffine3::IDENTITY,
        };
        return Ok((0..meshes.len()).map(alone).collect());
    }
    let mut world: Vec<Option<DAffine3>> = vec![None; nodes.len()];
    let mut found = Vec::new();
    let mut stack: Vec<(usize, usize, DAffine3)> =
        roots(&file.json)?.into_iter().rev().map(|root| (root, 1, DAffine3::IDENTITY)).collect();
    while let Some((number, depth, world_from_parent)) = stack.pop() {
        let node = nodes.get(number).ok_or_else(|| format!("node {number} does not exist"))?;
        if depth > limits::NODE_DEPTH {
            return Err(limits::too_deep());
        }
        let world_from_node = world_from_parent * parent_from_node(node);
        if world[number].replace(world_from_node).is_some() {
            return Err(format!("node {number} is reached twice: the nodes form a cycle, or it has two parents"));
        }
        if let Some(mesh) = index(&node["mesh"]) {
            meshes.get(mesh).ok_or_else(|| format!("node {number} uses mesh {mesh}, which does not exist"))?;
            found.push(Placement { name: name(node, mesh), mesh, node: Some(number), world_from_node });
        }
        stack.extend(
            list(&node["children"]).iter().rev().filter_map(index).map(|child| (child, depth + 1, world_from_node)),
        );
    }
    for placement in &mut found {
        if let Some(skin) = placement.node.and_then(|node| index(&nodes[node]["skin"])) {
            placement.world_from_node =
                rest_pose(file, &file.json["skins"][skin], &world)?.unwrap_or(DAffine3::IDENTITY);
        }
    }
    Ok(found)
}

/// The default scene's roots; in a file without scenes, every node that has no parent.
fn roots(json: &Value) -> Parsed<Vec<usize>> {
    if !list(&json["scenes"]).is_empty() {
        let scene = index(&json["scene"]).unwrap_or(0);
        let scene = json["scenes"].get(scene).ok_or_else(|| format!("scene {scene} does not exist"))?;
        return Ok(list(&scene["nodes"]).iter().filter_map(index).collect());
    }
    let nodes = list(&json["nodes"]);
    let children: std::collections::HashSet<usize> =
        nodes.iter().flat_map(|node| list(&node["children"])).filter_map(index).collect();
    Ok((0..nodes.len()).filter(|node| !children.contains(node)).collect())
}

/// A skinned mesh ignores its own node. In the bind pose every joint moves it alike, so the first speaks for all.
fn rest_pose(file: &File, skin: &Value, world: &[Option<DAffine3>]) -> Parsed<Option<DAffine3>> {
    let Some(joint) = index(&skin["joints"][0]).and_then(|joint| *world.get(joint)?) else { return Ok(None) };
    let matrices = index(&skin["inverseBindMatrices"]).map(|accessor| file.elements(accessor)).transpose()?;
    let first = matrices.and_then(|matrices| matrices.floats().first_chunk::<16>().map(|matrix| matrix.map(f64::from)));
    Ok(Some(first.map_or(joint, |matrix| joint * DAffine3::from_mat4(DMat4::from_cols_array(&matrix)))))
}
