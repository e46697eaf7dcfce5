//! Joins several meshes into one, each in its own place.

use std::ops::Range;

use glam::Vec2;

use super::{Mesh, Object};
use crate::model::rig::Rig;

impl Mesh {
    /// Returns the meshes one after another. `first_materials` gives the number that each mesh's first material gets.
    pub fn joined(meshes: &[&Self], first_materials: &[usize]) -> Self {
        let (rig, rig_vertices) = Rig::joined(meshes).unzip();
        let uvs_or_the_main = |of: fn(&Self) -> &Vec<Vec2>| {
            let is_needed = meshes.iter().any(|mesh| !of(mesh).is_empty());
            let needed = meshes.iter().filter(|_| is_needed);
            needed.flat_map(|mesh| if of(mesh).is_empty() { &mesh.uvs } else { of(mesh) }).copied().collect()
        };
        let uv_set =
            |set: usize| meshes.iter().flat_map(|mesh| mesh.uv_sets.get(set).unwrap_or(&mesh.uvs)).copied().collect();
        let mut all = Self {
            positions: attribute(meshes, |mesh| &mesh.positions),
            normals: attribute(meshes, |mesh| &mesh.normals),
            uvs: attribute(meshes, |mesh| &mesh.uvs),
            raw_uvs: uvs_or_the_main(|mesh| &mesh.raw_uvs),
            color_uvs: uvs_or_the_main(|mesh| &mesh.color_uvs),
            uv_sets: (0..meshes.iter().map(|mesh| mesh.uv_sets.len()).max().unwrap_or(0)).map(uv_set).collect(),
            tangents: attribute(meshes, |mesh| &mesh.tangents),
            bitangents: attribute(meshes, |mesh| &mesh.bitangents),
            face_starts: vec![0],
            rig: rig.map(Into::into),
            rig_vertices: rig_vertices.unwrap_or_default(),
            ..Self::default()
        };
        let mut first_vertex = 0;
        for (mesh, &first_material) in meshes.iter().zip(first_materials) {
            let (first_corner, first_face) = (all.indices.len() as u32, all.face_count());
            let moved = |run: &Range<usize>, by: usize| run.start + by..run.end + by;
            all.indices.extend(mesh.indices.iter().map(|vertex| vertex + first_vertex as u32));
            all.face_starts.extend(mesh.face_starts[1..].iter().map(|start| start + first_corner));
            all.face_materials.extend(mesh.face_materials.iter().map(|material| material + first_material as u32));
            all.ngon_cuts.extend(&mesh.ngon_cuts);
            all.unmapped.extend(mesh.unmapped.iter().map(|run| moved(run, first_face)));
            all.objects.extend(mesh.objects.iter().map(|object| Object {
                vertices: moved(&object.vertices, first_vertex),
                faces: moved(&object.faces, first_face),
                ..object.clone()
            }));
            first_vertex += mesh.positions.len();
        }
        all
    }
}

/// Joins one attribute of the vertices. A mesh that lacks it gets zeroes, and the result is empty if all of them do.
fn attribute<T: Copy + Default>(meshes: &[&Mesh], of: fn(&Mesh) -> &Vec<T>) -> Vec<T> {
    let is_needed = meshes.iter().any(|mesh| !of(mesh).is_empty());
    let padded = |mesh| of(mesh).iter().copied().chain(std::iter::repeat(T::default())).take(mesh.positions.len());
    meshes.iter().copied().filter(|_| is_needed).flat_map(padded).collect()
}
