//! Calculates normals for the corners that have none in an FBX or OBJ file. ufbx's own are not enough, because it keeps
//! only whether a face is smooth, and not which smoothing group it is in.

use std::collections::HashMap;

use glam::DVec3;

use super::values::vector;
use crate::formats::corners::{self, Corner, Groups};

/// The smoothing group of each face, keyed by its mesh's element ID. Meshes without groups have no entry.
pub struct Smoothing {
    pub groups: Groups,
    pub by_mesh: HashMap<u32, Vec<u32>>,
}

impl Smoothing {
    /// Divides an OBJ file's smoothing groups among its meshes. `of_polygons` has the group of each `f` line, and is
    /// empty if the file has no `s` line.
    pub fn of_obj(scene: &ufbx::Scene, of_polygons: &[u32]) -> Self {
        let (mut by_mesh, mut next) = (HashMap::new(), of_polygons.iter().copied());
        for mesh in scene.meshes.iter().filter(|_| !of_polygons.is_empty()) {
            let groups = mesh.faces.iter().map(|face| if face.num_indices < 3 { 0 } else { next.next().unwrap_or(0) });
            by_mesh.insert(mesh.element.element_id, groups.collect());
        }
        Self { groups: Groups::Numbers, by_mesh }
    }
}

/// Returns a calculated normal for each corner that needs one. The list is empty if ufbx's normals are right for all
/// corners.
pub fn missing(mesh: &ufbx::Mesh, smoothing: &Smoothing) -> Vec<Option<DVec3>> {
    let groups = smoothing.by_mesh.get(&mesh.element.element_id).filter(|groups| groups.len() == mesh.faces.len());
    let redoes_all = mesh.generated_normals && groups.is_some();
    if !redoes_all && !mesh.vertex_normal.indices.contains(&u32::MAX) {
        return Vec::new();
    }
    let (mut numbers, mut without_normals) = (Vec::new(), Vec::new());
    for (number, face) in mesh.faces.iter().enumerate().filter(|(_, face)| face.num_indices >= 3) {
        let face_corners = face.index_begin as usize..(face.index_begin + face.num_indices) as usize;
        let points: Vec<DVec3> = face_corners.clone().map(|corner| vector(&mesh.vertex_position, corner)).collect();
        let group = groups.map_or(u32::from(mesh.face_smoothing.get(number) == Some(&true)), |groups| groups[number]);
        let area = corners::area_of(&points);
        for corner in
            face_corners.filter(|&corner| redoes_all || mesh.vertex_normal.indices.get(corner) == Some(&u32::MAX))
        {
            numbers.push(corner);
            without_normals.push(Corner { vertex: mesh.vertex_indices[corner], group, area });
        }
    }
    let mut normals = vec![None; mesh.num_indices];
    for (corner, normal) in numbers.into_iter().zip(corners::smoothed(&without_normals, smoothing.groups)) {
        normals[corner] = Some(normal);
    }
    normals
}
