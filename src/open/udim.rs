//! Splits UDIM sets. Each tile becomes a material with its own map, so later stages need not know about tiles.

use std::collections::BTreeMap;
use std::path::PathBuf;

use super::slots::Slot;
use crate::formats::locate::udim_set;
use crate::model::asset::{Layer, Material, Note, Source};
use crate::model::mesh::Mesh;
use crate::model::normal_map::Wrap;
use crate::support::words::counted;

/// Adds a slot for each tile in use. Returns the faces' new material numbers, or `None` if no face lies in a tile of a
/// UDIM set.
pub fn split(mesh: &Mesh, slots: &mut Vec<Slot>, notes: &mut Vec<Note>) -> Option<Vec<u32>> {
    let set = |source: &Option<Source>| source.as_ref().and_then(Source::file).map_or_else(Vec::new, udim_set);
    let mut face_materials: Option<Vec<u32>> = None;
    for original in 0..slots.len() {
        let (normals, colors) = (set(&slots[original].normal), set(&slots[original].material.color_image));
        let mut faces_by_tile: BTreeMap<u32, Vec<usize>> = BTreeMap::new();
        for face in (0..mesh.face_count())
            .take_while(|_| !normals.is_empty())
            .filter(|&face| mesh.face_materials[face] as usize == original)
        {
            faces_by_tile.entry(tile_of(mesh, face)).or_default().push(face);
        }
        // A name such as `rock.1024.png` only looks like a tile's.
        if !normals.iter().any(|(number, _)| faces_by_tile.contains_key(number)) {
            continue;
        }
        let named = slots[original].normal.take().map(|source| source.name()).unwrap_or_default();
        for (number, faces) in faces_by_tile {
            let file = |tiles: &[(u32, PathBuf)]| {
                tiles.iter().find(|tile| tile.0 == number).map(|tile| Source::File(tile.1.clone()))
            };
            let Some(normal) = file(&normals) else {
                let cause = format!("its UDIM set has no tile {number}, which holds {}", counted(faces.len(), "face"));
                notes.push(Note::MissingTexture { name: named.clone(), cause, property: None });
                continue;
            };
            let whole = &slots[original].material;
            let on_tile = |layer: &Layer<Source>| {
                layer.with_image(file(&set(&Some(layer.image.clone()))).unwrap_or(layer.image.clone()))
            };
            let material = Material {
                name: format!("{} {number}", whole.name),
                color_image: file(&colors).or(whole.color_image.clone()),
                layers: whole.layers.iter().map(on_tile).collect(),
                wrap: [Wrap::Repeat; 2],
                tile_of: Some(original),
                ..whole.clone()
            };
            let face_materials = face_materials.get_or_insert_with(|| mesh.face_materials.clone());
            faces.into_iter().for_each(|face| face_materials[face] = slots.len() as u32);
            slots.push(Slot::new(material, Some(normal), slots[original].is_chosen));
        }
    }
    face_materials
}

/// The tile that a face's centre lies in, or the nearest one.
fn tile_of(mesh: &Mesh, face: usize) -> u32 {
    let centre = mesh.uv_centre(face);
    1001 + (centre.x as u32).min(9) + 10 * (centre.y as u32).min(99)
}
