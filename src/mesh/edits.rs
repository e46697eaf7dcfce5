//! Copies of a mesh with one thing changed. Faces keep their numbers, and each corner gets a vertex of its own.

use glam::Vec3;

use super::Mesh;

impl Mesh {
    pub fn corner_normals(&self) -> Vec<Vec3> {
        (0..self.indices.len()).map(|corner| self.normal(corner)).collect()
    }

    /// With new normals on the corners, and then some faces wound the other way. Each keeps its first corner.
    pub fn with_faces_turned(&self, normals: Vec<Vec3>, is_turned: &[bool]) -> Self {
        let mut apart = self.with_corner_normals(normals);
        let mut cuts = &mut apart.ngon_cuts[..];
        for (face, &is_turned) in is_turned.iter().enumerate() {
            let corners = self.corners(face);
            let size = corners.len() as u32;
            let own = cuts.split_off_mut(..if size > 4 { size as usize - 2 } else { 0 }).unwrap_or_default();
            if is_turned {
                apart.indices[corners.start + 1..corners.end].reverse();
                own.iter_mut().for_each(|cut| *cut = [cut[0], cut[2], cut[1]].map(|corner| (size - corner) % size));
            }
        }
        apart.with_corner_normals(apart.corner_normals())
    }

    /// With some faces' normal maps on another of the file's UV sets. The base colour stays where it was.
    pub fn with_uv_set(&self, set: usize, is_moved: &[bool]) -> Self {
        let mut apart = self.with_corner_normals(self.corner_normals());
        if apart.color_uvs.is_empty() {
            apart.color_uvs = apart.uvs.clone();
        }
        for corner in (0..self.face_count()).filter(|&face| is_moved[face]).flat_map(|face| self.corners(face)) {
            apart.uvs[corner] = apart.uv_sets[set][corner];
        }
        apart
    }
}
