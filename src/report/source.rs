//! Locates a finding by the numbers that its objects, faces and edges have in the mesh file.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;

use crate::diagnosis::surface::marking::{Line, Marking};
use crate::model::asset::Note;
use crate::shading::asset::Asset;

/// Without `--all-faces`, a finding lists at most this many faces and edges.
pub const MOST: usize = 200;

#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct SourcePart {
    object: String,
    object_number: usize,
    /// The face indices, counted from 0 within the object.
    faces: BTreeSet<usize>,
    /// The edges, each given as a face and the corner of that face at which the edge starts.
    edges: BTreeSet<[usize; 2]>,
}

/// Returns up to `most` of the marked faces and edges, grouped by object, and whether any were left out.
pub fn parts(asset: &Asset, marking: &Marking, most: usize) -> (Vec<SourcePart>, bool) {
    // Faces that were dropped on loading would shift the numbers, so nothing is listed for such a mesh.
    if asset.is_preview_mesh || asset.notes.iter().any(|note| matches!(note, Note::DroppedFaces(_))) {
        return Default::default();
    }
    let (mesh, mut all) = (asset.mesh(), BTreeMap::<usize, SourcePart>::new());
    let faces = marking.faces.iter().map(|&face| (face, None));
    let mut marked = faces.chain(marking.lines.iter().map(|line| (line.face, side_of(asset, line))));
    for (face, side) in marked.by_ref().take(most) {
        let number = mesh.object_of_face(face);
        let (object, part) = (&mesh.objects[number], all.entry(number).or_default());
        (part.object, part.object_number) = (object.name.clone(), number);
        match side {
            Some(side) => part.edges.insert([face - object.faces.start, side]),
            None => part.faces.insert(face - object.faces.start),
        };
    }
    (all.into_values().collect(), marked.next().is_some())
}

/// Returns which side of its face a line lies on, or `None` for a line that crosses the face.
fn side_of(asset: &Asset, line: &Line) -> Option<usize> {
    let (mesh, stage) = (asset.mesh(), asset.geometry.stage());
    let ends = |corner: usize| [corner, mesh.next(corner)].map(|end| stage.positions[mesh.vertex(end)]);
    mesh.corners(line.face)
        .map(ends)
        .position(|[start, end]| line.points == [start, end] || line.points == [end, start])
}
