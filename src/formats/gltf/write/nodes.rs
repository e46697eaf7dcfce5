//! Writes node transforms, and copies the meshes to which a fix has applied a node's scale.

use std::collections::{HashMap, HashSet};

use glam::{DAffine3, DMat3, DMat4, DQuat, DVec3};
use serde_json::{Value, json};

use super::json::{push, remove};
use crate::formats::gltf::scene::parent_from_node;
use crate::formats::gltf::{Origin, Placed, index, list};
use crate::model::mesh::Mesh;

/// One primitive to write.
pub struct Version<'a> {
    /// The first instance that uses this version of the primitive.
    pub placed: &'a Placed,
    /// The number of the mesh to write to, which is the source's own mesh or a copy of it.
    pub mesh: usize,
    /// The scale that a fix has applied to the primitive's vertices, if any.
    pub shape: Option<DMat3>,
}

/// Gives each node whose scale differs between `before` and `after` a mesh of its own, and removes that scale from the
/// node. Returns the primitives to write.
pub fn separate<'a>(json: &mut Value, origin: &'a Origin, before: &Mesh, after: &Mesh) -> Vec<Version<'a>> {
    let shape_of = |placed: &Placed| {
        let [old, new] =
            [before, after].map(|mesh| mesh.objects[before.object_of_face(placed.faces.start)].world_from_object);
        (old != new).then(|| new.matrix3.inverse() * old.matrix3)
    };
    let all = || origin.primitives.iter().filter(|placed| !placed.faces.is_empty());
    let changed: HashSet<usize> =
        all().filter(|placed| shape_of(placed).is_some()).filter_map(|placed| placed.node).collect();
    let kept = list(&origin.file.json["nodes"]).iter().enumerate().filter(|(node, _)| !changed.contains(node));
    let mut taken: HashSet<usize> = kept.filter_map(|(_, node)| index(&node["mesh"])).collect();

    let (mut versions, mut meshes, mut written, mut moved) =
        (Vec::new(), HashMap::new(), HashSet::new(), HashSet::new());
    for placed in all() {
        let (shape, mut mesh) = (shape_of(placed), placed.mesh);
        if let Some((shape, node)) = shape.zip(placed.node) {
            let rounded = shape.to_cols_array().map(|value| (value * 1e6).round() as i64);
            mesh = *meshes.entry((mesh, rounded)).or_insert_with(|| {
                if taken.insert(mesh) { mesh } else { push(json, "meshes", origin.file.json["meshes"][mesh].clone()) }
            });
            if moved.insert(node) {
                remove_scale(json, node, mesh, shape);
            }
        }
        if written.insert((mesh, placed.primitive)) {
            versions.push(Version { placed, mesh, shape });
        }
    }
    versions
}

/// Removes an applied scale from a node. The node's own transform is changed if nothing else depends on it. Otherwise
/// the mesh moves to a new child node.
fn remove_scale(json: &mut Value, node: usize, mesh: usize, shape: DMat3) {
    let undo = DAffine3::from_mat3(shape.inverse());
    let local = parent_from_node(&json["nodes"][node]) * undo;
    if is_alone(json, node) && without_shear(local).len() == 1 {
        json["nodes"][node]["mesh"] = json!(mesh);
        return set_transform(&mut json["nodes"][node], local);
    }
    let parent = &mut json["nodes"][node];
    let mut child = json!({ "name": format!("{} mesh", parent["name"].as_str().unwrap_or("node")), "mesh": mesh });
    if !parent["weights"].is_null() {
        child["weights"] = parent["weights"].clone();
    }
    ["mesh", "weights"].into_iter().for_each(|key| remove(parent, key));
    let holder = list(&json["nodes"]).len();
    let outermost = push_placed(json, child, undo);
    let children = &mut json["nodes"][node]["children"];
    *children = list(children).iter().cloned().chain([json!(outermost)]).collect();
    move_morph_channels(json, node, holder);
}

fn is_alone(json: &Value, node: usize) -> bool {
    let targets = list(&json["animations"])
        .iter()
        .flat_map(|animation| list(&animation["channels"]))
        .map(|channel| &channel["target"]);
    let joints = list(&json["skins"]).iter().flat_map(|skin| list(&skin["joints"]));
    let is_driven = targets.clone().any(|target| index(&target["node"]) == Some(node) || target["path"] == "pointer");
    let has_more = ["children", "camera", "extensions"].iter().any(|key| !json["nodes"][node][key].is_null());
    !is_driven && !has_more && joints.filter_map(index).all(|joint| joint != node)
}

fn move_morph_channels(json: &mut Value, from: usize, to: usize) {
    let animations = json.get_mut("animations").and_then(Value::as_array_mut).into_iter().flatten();
    for channel in animations.filter_map(|animation| animation.get_mut("channels")?.as_array_mut()).flatten() {
        if channel["target"]["path"] == "weights" && index(&channel["target"]["node"]) == Some(from) {
            channel["target"]["node"] = json!(to);
        }
    }
}

fn set_transform(node: &mut Value, transform: DAffine3) {
    ["matrix", "translation", "rotation", "scale"].into_iter().for_each(|key| remove(node, key));
    let (scale, rotation, translation) = transform.to_scale_rotation_translation();
    if translation != DVec3::ZERO {
        node["translation"] = json!(translation.to_array());
    }
    if !rotation.abs_diff_eq(DQuat::IDENTITY, 1e-9) {
        node["rotation"] = json!(rotation.normalize().to_array());
    }
    if !scale.abs_diff_eq(DVec3::ONE, 1e-9) {
        node["scale"] = json!(scale.to_array());
    }
}

/// Adds a node with any transform. A transform with shear needs a second node as the parent. Returns the outermost
/// node's number.
pub fn push_placed(json: &mut Value, mut node: Value, transform: DAffine3) -> usize {
    let name = format!("{} shear", node["name"].as_str().unwrap_or_default());
    for (step, transform) in without_shear(transform).into_iter().enumerate() {
        if step > 0 {
            node = json!({ "name": name, "children": [push(json, "nodes", node)] });
        }
        if transform != DAffine3::IDENTITY {
            node["matrix"] = json!(DMat4::from(transform).to_cols_array());
        }
    }
    push(json, "nodes", node)
}

/// A glTF node cannot hold shear. A sheared transform is split, innermost first, into a rotation and a
/// scaled rotation: its singular value decomposition, found by Jacobi rotations.
fn without_shear(transform: DAffine3) -> Vec<DAffine3> {
    let mut turn = DMat3::IDENTITY;
    for (i, j, k) in [(0, 1, 2), (1, 2, 0), (2, 0, 1)].into_iter().cycle().take(24) {
        let (a, b) = ((transform.matrix3 * turn).col(i), (transform.matrix3 * turn).col(j));
        if a.dot(b).abs() > 1e-7 * a.length() * b.length() {
            turn *= DMat3::from_axis_angle(DVec3::AXES[k], 0.5 * (2.0 * a.dot(b)).atan2(a.dot(a) - b.dot(b)));
        }
    }
    if turn == DMat3::IDENTITY {
        vec![transform]
    } else {
        vec![DAffine3::from_mat3(turn.transpose()), transform * DAffine3::from_mat3(turn)]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shear_becomes_two_plain_nodes() {
        let sheared = DAffine3::from_cols_array(&[1.0, 0.2, 0.0, 0.7, 2.0, 0.1, 0.0, -0.4, -0.5, 3.0, 4.0, 5.0]);
        let [inner, outer] = without_shear(sheared)[..] else { panic!("expected two nodes") };
        assert!((outer * inner).abs_diff_eq(sheared, 1e-9));
        assert_eq!((without_shear(inner).len(), without_shear(outer).len()), (1, 1));
    }
}
