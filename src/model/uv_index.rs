//! Finds the faces near a UV: a grid over one tile, into which every other tile is folded.

use glam::Vec2;

use crate::model::mesh::Mesh;
use crate::model::topology::adjacency::Adjacency;

/// A face that spans more cells than this is tried for every UV instead.
const MAX_CELLS: f32 = 64.0;

pub struct UvIndex {
    side: usize,
    /// The entries in each cell. The last cell holds the faces that span too many cells.
    cells: Adjacency,
    face_of_entry: Vec<u32>,
}

impl UvIndex {
    pub fn new(mesh: &Mesh) -> Self {
        let side = (mesh.face_count() / 16).isqrt().clamp(1, 512);
        let (mut cell_of_entry, mut face_of_entry) = (Vec::new(), Vec::new());
        for face in (0..mesh.face_count()).filter(|&face| mesh.uv_determinant(face) != 0.0) {
            let cells = mesh.corners(face).map(|corner| (mesh.uv(corner) * side as f32).floor());
            let (low, high) = cells.fold((Vec2::MAX, Vec2::MIN), |(low, high), cell| (low.min(cell), high.max(cell)));
            let span = high - low + 1.0;
            if span.element_product() > MAX_CELLS {
                cell_of_entry.push((side * side) as u32);
            } else {
                let offsets =
                    (0..span.y as u32).flat_map(|y| (0..span.x as u32).map(move |x| Vec2::new(x as f32, y as f32)));
                cell_of_entry.extend(offsets.map(|offset| folded(low + offset, side) as u32));
            }
            face_of_entry.resize(cell_of_entry.len(), face as u32);
        }
        Self { side, cells: Adjacency::new(&cell_of_entry, side * side + 1), face_of_entry }
    }

    pub fn near(&self, uv: Vec2) -> impl Iterator<Item = usize> {
        let cells = [folded((uv * self.side as f32).floor(), self.side), self.side * self.side];
        cells.into_iter().flat_map(|cell| self.cells.of(cell)).map(|&entry| self.face_of_entry[entry as usize] as usize)
    }
}

fn folded(cell: Vec2, side: usize) -> usize {
    let [x, y] = cell.to_array().map(|at| (at as i64).rem_euclid(side as i64) as usize);
    y * side + x
}
