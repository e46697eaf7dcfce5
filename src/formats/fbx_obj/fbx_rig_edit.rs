//! Edits the skin clusters and blend shapes of a binary FBX file.

use std::collections::BTreeMap;

use glam::DVec3;

use super::fbx_tree::{Array, Node};
use crate::formats::rig_edits::RigEdits;
use crate::support::error::Parsed;

const NO_ARRAYS: &str = "a skin cluster or blend shape that must change has no weights or normals to edit";

/// Applies the edits to the children of the file's `Objects` node. Clusters and shapes are numbered in the file's order.
pub fn apply(objects: &mut [Node], edits: &RigEdits) -> Parsed<()> {
    for (number, cluster) in objects.iter_mut().filter(|node| node.is("Deformer", "Cluster")).enumerate() {
        let changes =
            edits.values().filter_map(|edit| Some((edit.in_file as i32, f64::from(*edit.weights.get(&number)?))));
        edit_cluster(cluster, changes.collect())?;
    }
    for (number, shape) in objects.iter_mut().filter(|node| node.is("Geometry", "Shape")).enumerate() {
        let changes =
            edits.values().filter_map(|edit| Some((edit.in_file as i32, edit.normals.get(&number)?.as_dvec3())));
        edit_shape(shape, changes.collect())?;
    }
    Ok(())
}

fn array(node: &Node, name: &str) -> Parsed<Array> {
    Ok(node.child(name).ok_or(NO_ARRAYS)?.array()?.ok_or(NO_ARRAYS)?)
}

fn set(node: &mut Node, name: &str, array: &Array) {
    node.child_mut(name).into_iter().for_each(|child| child.set_array(array));
}

fn edit_cluster(cluster: &mut Node, changes: BTreeMap<i32, f64>) -> Parsed<()> {
    if changes.is_empty() {
        return Ok(());
    }
    let stored = array(cluster, "Indexes")?.integers()?.into_iter().zip(array(cluster, "Weights")?.numbers()?);
    let kept = stored.filter(|(point, _)| !changes.contains_key(point));
    let mut all = Vec::from_iter(kept.chain(changes.clone().into_iter().filter(|(_, weight)| *weight > 0.0)));
    all.sort_by_key(|(point, _)| *point);
    let (points, weights): (Vec<i32>, Vec<f64>) = all.into_iter().unzip();
    set(cluster, "Indexes", &Array::of(b'i', &points));
    set(cluster, "Weights", &Array::of(b'd', &weights));
    Ok(())
}

fn edit_shape(shape: &mut Node, mut changes: BTreeMap<i32, DVec3>) -> Parsed<()> {
    if changes.is_empty() {
        return Ok(());
    }
    let mut points = array(shape, "Indexes")?.integers()?;
    let (mut positions, mut normals) = (array(shape, "Vertices")?.numbers()?, array(shape, "Normals")?.numbers()?);
    for (point, normal) in points.iter().zip(normals.as_chunks_mut::<3>().0) {
        *normal = changes.remove(point).map_or(*normal, Into::into);
    }
    points.extend(changes.keys());
    positions.resize(3 * points.len(), 0.0);
    normals.extend(changes.values().flat_map(DVec3::to_array));
    set(shape, "Indexes", &Array::of(b'i', &points));
    set(shape, "Vertices", &Array::of(b'd', &positions));
    set(shape, "Normals", &Array::of(b'd', &normals));
    Ok(())
}
