//! Groups faces into sheets. A sheet holds the faces that are baked into one map: those of a material, or of one of its
//! UDIM tiles.

use std::collections::{BTreeMap, HashSet};

use glam::{IVec2, Vec2};

use crate::model::mesh::Mesh;
use crate::shading::asset::Asset;
use crate::support::math::share;

/// UVs are compared after rounding to a grid with this many cells on each side of a tile.
const GRID: f32 = 4096.0;
/// UVs that overhang their tile by no more than this are taken for a careless unwrap, and still count as inside it.
const OVERHANG: f32 = 0.01;
/// A tile is a copy of another if more than this share of its UVs also occur in the other.
const NEARLY_ALL: f32 = 0.9;

#[derive(Clone, Debug, PartialEq)]
pub struct Sheet {
    pub material: String,
    /// The sheet's UDIM tile number, if the material has several tiles.
    pub tile: Option<u32>,
}

/// Returns the sheets, and the index of each face's sheet. A face without UVs gets the index after the last sheet.
pub fn sheets_of(asset: &Asset) -> (Vec<Sheet>, Vec<u32>) {
    let mesh = asset.mesh();
    let mut by_material: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    for face in (0..mesh.face_count()).filter(|&face| mesh.has_uvs(face)) {
        let material = asset.material_of(face).tile_of.unwrap_or(mesh.face_materials[face] as usize);
        by_material.entry(material).or_default().push(face);
    }
    let (mut sheets, mut of_faces) = (Vec::new(), vec![u32::MAX; mesh.face_count()]);
    for (material, faces) in by_material {
        let tiles = tiles_of(mesh, &faces);
        for (number, faces) in &tiles {
            faces.iter().for_each(|&face| of_faces[face] = sheets.len() as u32);
            let tile = (tiles.len() > 1).then_some(*number);
            sheets.push(Sheet { material: asset.materials[material].name.clone(), tile });
        }
    }
    of_faces.iter_mut().for_each(|sheet| *sheet = (*sheet).min(sheets.len() as u32));
    (sheets, of_faces)
}

/// Groups faces by UDIM tile number. Copies that were moved by whole tiles, to be out of the baker's way, stay with
/// their originals.
fn tiles_of(mesh: &Mesh, faces: &[usize]) -> Vec<(u32, Vec<usize>)> {
    let tile_of = |face: usize| mesh.uv_centre(face).floor();
    let within_tile = |face: usize| mesh.corners(face).map(move |corner| mesh.uv(corner) - tile_of(face));
    let keeps_to_its_tile = |&face: &usize| within_tile(face).all(|uv| (uv - 0.5).abs().max_element() < 0.5 + OVERHANG);
    if !faces.iter().all(keeps_to_its_tile) {
        return vec![(1001, faces.to_vec())];
    }
    let udim =
        |tile: IVec2| ((0..10).contains(&tile.x) && (0..100).contains(&tile.y)).then(|| 1001 + tile.x + 10 * tile.y);
    let mut by_tile: BTreeMap<u32, Vec<usize>> = BTreeMap::new();
    for &face in faces {
        by_tile.entry(udim(tile_of(face).as_ivec2()).unwrap_or(1001) as u32).or_default().push(face);
    }
    let uvs_of = |faces: &[usize]| -> HashSet<IVec2> {
        faces.iter().flat_map(|&face| within_tile(face)).map(|uv: Vec2| (uv * GRID).round().as_ivec2()).collect()
    };
    let mut tiles: Vec<(u32, Vec<usize>, HashSet<IVec2>)> = Vec::new();
    for (number, faces) in by_tile {
        let uvs = uvs_of(&faces);
        match tiles.iter_mut().find(|(.., known)| share(uvs.iter().map(|uv| known.contains(uv))) > NEARLY_ALL) {
            Some((_, originals, _)) => originals.extend(faces),
            None => tiles.push((number, faces, uvs)),
        }
    }
    tiles.into_iter().map(|(number, faces, _)| (number, faces)).collect()
}
