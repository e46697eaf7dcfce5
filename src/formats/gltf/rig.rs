//! Reads skins and morph targets.

use std::ops::Range;

use glam::{DAffine3, DMat4, Vec3};
use serde_json::Value;

use super::animation::{self, Hierarchy};
use super::primitive::Attributes;
use super::{File, Placed, index, list};
use crate::model::mesh::Mesh;
use crate::model::rig::{Influence, Joint, Morph, Offset, Rig, Shape, Weights};
use crate::support::error::Parsed;
use crate::support::memory;

/// Reads the rig of `mesh`, whose primitives are `placed`. The rig is empty if nothing in the file moves.
pub fn read(file: &File, mesh: &Mesh, placed: &[Placed]) -> Parsed<Rig> {
    let json = &file.json;
    let has_targets = |placed: &Placed| !list(&primitive_of(json, placed)["targets"]).is_empty();
    if list(&json["skins"]).is_empty() && list(&json["animations"]).is_empty() && !placed.iter().any(has_targets) {
        return Ok(Rig::default());
    }
    let hierarchy = Hierarchy::of(list(&json["nodes"]));
    let mut rig = Rig { bones: hierarchy.bones(list(&json["nodes"])), ..Rig::default() };
    let (mut weights, mut morphs, mut nodes_of_morphs) = (Weights::default(), Vec::new(), Vec::new());
    let primitives = Vec::from_iter(placed.iter().filter(|placed| !placed.vertices.is_empty()));
    let object_of = |placed: &Placed| mesh.object_of_vertex(placed.vertices.start);
    for of_object in primitives.chunk_by(|a, b| object_of(a) == object_of(b)) {
        let (first, object) = (of_object[0], object_of(of_object[0]));
        let first_joint = rig.joints.len();
        let (joints, is_skinned) = joints_of(file, first.node, object, mesh, &rig)?;
        rig.joints.extend(joints);
        let first_morph = morphs.len();
        for placed @ Placed { vertices, .. } in of_object {
            let file_vertex = |vertex: usize| placed.source_vertices.get(vertex).copied().unwrap_or(vertex as u32);
            rig.file_vertices.extend((0..vertices.len()).map(file_vertex));
            let file_vertices = &rig.file_vertices[vertices.clone()];
            let sets = if is_skinned { weight_sets(file, placed)? } else { Vec::new() };
            add_weights(&mut weights, &sets, file_vertices, first_joint..rig.joints.len());
            for (number, target) in list(&primitive_of(json, placed)["targets"]).iter().enumerate() {
                if morphs.len() == first_morph + number {
                    morphs.push(empty_morph(json, placed, object, number));
                    nodes_of_morphs.push((placed.node, number));
                }
                add_offsets(&mut morphs[first_morph + number].shapes[0], file, target, vertices, file_vertices)?;
            }
        }
    }
    rig.animations = vec![animation::read(file, hierarchy, &morphs, nodes_of_morphs)?];
    Ok(Rig { weights: weights.into(), morphs: morphs.into(), ..rig })
}

fn primitive_of<'a>(json: &'a Value, placed: &Placed) -> &'a Value {
    &json["meshes"][placed.mesh]["primitives"][placed.primitive]
}

/// Returns an object's joints, and whether they are those of a skin. Without a skin, its one joint is its own node.
fn joints_of(file: &File, node: Option<usize>, object: usize, mesh: &Mesh, rig: &Rig) -> Parsed<(Vec<Joint>, bool)> {
    let Some(node) = node else { return Ok((Vec::new(), false)) };
    let Some(skin) = index(&file.json["nodes"][node]["skin"]).map(|skin| &file.json["skins"][skin]) else {
        let bone_from_bind = rig.bones[node].world_from_bone.inverse();
        return Ok((vec![Joint { object, bone: node, bone_from_bind, in_file: None }], false));
    };
    let matrices = index(&skin["inverseBindMatrices"]).map(|accessor| file.floats(accessor)).transpose()?;
    let object_from_bind = mesh.objects[object].world_from_object.inverse();
    let joint = |(number, bone): (usize, &Value)| {
        let bone =
            index(bone).filter(|&bone| bone < rig.bones.len()).ok_or("a skin names a joint that does not exist")?;
        let matrix = matrices.as_ref().and_then(|(values, _)| values.as_chunks::<16>().0.get(number));
        let bone_from_object = matrix.map_or(DMat4::IDENTITY, |matrix| DMat4::from_cols_array(&matrix.map(f64::from)));
        let bone_from_bind = DAffine3::from_mat4(bone_from_object) * object_from_bind;
        Ok(Joint { object, bone, bone_from_bind, in_file: Some(number) })
    };
    Ok((list(&skin["joints"]).iter().enumerate().map(joint).collect::<Parsed<_>>()?, true))
}

/// Returns the joints and the weights of each set of four influences.
fn weight_sets(file: &File, placed: &Placed) -> Parsed<Vec<[Vec<f32>; 2]>> {
    let (attributes, accessors) =
        (Attributes::of(file, placed.mesh, placed.primitive)?, &primitive_of(&file.json, placed)["attributes"]);
    let read = |name: String| index(&accessors[&name]).map(|accessor| attributes.read(&name, accessor));
    let sets = (0..).map_while(|set| read(format!("JOINTS_{set}")).zip(read(format!("WEIGHTS_{set}"))));
    sets.map(|(joints, weights)| Ok([joints?.0, weights?.0])).collect()
}

/// Adds the influences on some vertices. Without any `sets`, they follow the first of their object's `joints`.
fn add_weights(weights: &mut Weights, sets: &[[Vec<f32>; 2]], file_vertices: &[u32], joints: Range<usize>) {
    for &vertex in file_vertices {
        let lanes = 4 * vertex as usize..4 * vertex as usize + 4;
        let stored = sets.iter().flat_map(|[numbers, weights]| {
            lanes.clone().filter_map(|lane| Some((*numbers.get(lane)? as usize, *weights.get(lane)?)))
        });
        let known = stored.chain(sets.is_empty().then_some((0, 1.0))).filter(|(number, _)| *number < joints.len());
        weights.push(known.map(|(number, weight)| Influence { joint: (joints.start + number) as u32, weight }));
    }
}

fn empty_morph(json: &Value, placed: &Placed, object: usize, number: usize) -> Morph {
    let (mesh, node) = (&json["meshes"][placed.mesh], placed.node.map_or(&Value::Null, |node| &json["nodes"][node]));
    let name = [mesh, primitive_of(json, placed)]
        .into_iter()
        .find_map(|holder| holder["extras"]["targetNames"][number].as_str());
    Morph {
        name: name.map_or_else(|| format!("target{number}"), Into::into),
        object,
        weight: [node, mesh].into_iter().find_map(|holder| holder["weights"][number].as_f64()).unwrap_or(0.0) as f32,
        shapes: vec![Shape { full_at: 1.0, offsets: Vec::new(), in_file: number }],
    }
}

fn add_offsets(
    shape: &mut Shape,
    file: &File,
    target: &Value,
    vertices: &Range<usize>,
    file_vertices: &[u32],
) -> Parsed<()> {
    let read = |name: &str| {
        index(&target[name]).map_or(Ok(Vec::new()), |accessor| file.floats(accessor).map(|(values, _)| values))
    };
    let streams = [read("POSITION")?, read("NORMAL")?, read("TANGENT")?];
    memory::reserve(&mut shape.offsets, vertices.len())?;
    for (vertex, &in_file) in vertices.clone().zip(file_vertices) {
        let [position, normal, tangent] = streams
            .each_ref()
            .map(|values| values.as_chunks().0.get(in_file as usize).map_or(Vec3::ZERO, |&value| Vec3::from(value)));
        let offset = Offset { position, normal, tangent };
        shape.offsets.extend(offset.is_worth_keeping().then_some((vertex as u32, offset)));
    }
    shape.offsets.shrink_to_fit();
    Ok(())
}
