//! The shape on which a map is shown when it has no mesh.

use glam::{DAffine3, Vec2, Vec3};

use crate::formats::{Imported, ImportedMaterial};
use crate::model::mesh::{MeshBuilder, Piece};
use crate::support::error::Parsed;

const CELLS: u32 = 24;

/// A gently domed panel, so that reflections have something to move over.
pub fn panel(aspect: f32) -> Parsed<Imported> {
    let half = Vec2::new(aspect.clamp(0.125, 8.0), 1.0).normalize();
    let mut piece = Piece::default();
    for (row, column) in (0..=CELLS).flat_map(|row| (0..=CELLS).map(move |column| (row, column))) {
        let uv = Vec2::new(column as f32, row as f32) / CELLS as f32;
        let at = (uv * 2.0 - 1.0) * half;
        piece.positions.push(at.extend(-0.2 * at.length_squared()));
        piece.normals.push(Vec3::new(0.4 * at.x, 0.4 * at.y, 1.0));
        piece.uvs.push(uv);
        if row < CELLS && column < CELLS {
            let first = row * (CELLS + 1) + column;
            piece.indices.extend([first, first + 1, first + CELLS + 2, first, first + CELLS + 2, first + CELLS + 1]);
        }
    }
    let mut builder = MeshBuilder::default();
    builder.begin_object("panel", DAffine3::IDENTITY)?;
    builder.add(&piece, |_| 0)?;
    Imported::new(builder, vec![ImportedMaterial::plain("map")], Vec::new())
}
