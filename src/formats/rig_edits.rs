//! Describes what a fix has done to a rig, in the numbers that the mesh file uses.

use std::collections::BTreeMap;
use std::ops::Range;

use glam::Vec3;

use crate::model::mesh::Mesh;
use crate::model::rig::{Influence, Offset, Rig};

/// The changes to one vertex.
#[derive(Clone, Debug, Default)]
pub struct VertexEdit {
    /// The vertex's number in its glTF primitive, or its control point's number in its FBX mesh.
    pub in_file: usize,
    /// The new weight of each joint, by the joint's number in the file. A joint that is dropped has the weight 0. The
    /// map is empty if the weights are kept.
    pub weights: BTreeMap<usize, f32>,
    /// The new normal offset in each shape that changes, by the shape's number in the file.
    pub normals: BTreeMap<usize, Vec3>,
}

/// The edited vertices, keyed by their number in the mesh as it was read.
pub type RigEdits = BTreeMap<usize, VertexEdit>;

/// Returns the edits that turn the rig of `old` into that of `new`.
pub fn between(old: &Mesh, new: &Mesh) -> RigEdits {
    let mut edits = RigEdits::new();
    let Some((old, new)) = old.rig.as_deref().zip(new.rig.as_deref()) else { return edits };
    fn edit_of<'a>(edits: &'a mut RigEdits, rig: &Rig, vertex: usize) -> &'a mut VertexEdit {
        edits
            .entry(vertex)
            .or_insert_with(|| VertexEdit { in_file: rig.file_vertices[vertex] as usize, ..VertexEdit::default() })
    }
    for vertex in (0..old.file_vertices.len()).filter(|&vertex| old.weights.of(vertex) != new.weights.of(vertex)) {
        let dropped = old.weights.of(vertex).iter().map(|influence| Influence { weight: 0.0, ..*influence });
        for Influence { joint, weight } in dropped.chain(new.weights.of(vertex).iter().copied()) {
            edit_of(&mut edits, old, vertex)
                .weights
                .extend(old.joints[joint as usize].in_file.map(|joint| (joint, weight)));
        }
    }
    for (was, is) in old.morphs.iter().zip(new.morphs.iter()).flat_map(|(was, is)| was.shapes.iter().zip(&is.shapes)) {
        let old_normal = |vertex: u32| {
            let found = was.offsets.binary_search_by_key(&vertex, |(vertex, _)| *vertex);
            found.map_or(Vec3::ZERO, |at| was.offsets[at].1.normal)
        };
        for &(vertex, Offset { normal, .. }) in
            is.offsets.iter().filter(|(vertex, offset)| offset.normal != old_normal(*vertex))
        {
            edit_of(&mut edits, old, vertex as usize).normals.insert(is.in_file, normal);
        }
    }
    edits
}

/// Returns the edits within a range of keys, renumbered to start at 0.
pub fn within<T: Clone>(edits: &BTreeMap<usize, T>, range: Range<usize>) -> BTreeMap<usize, T> {
    edits.range(range.clone()).map(|(key, edit)| (key - range.start, edit.clone())).collect()
}
