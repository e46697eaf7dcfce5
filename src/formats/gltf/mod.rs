//! Reads and writes glTF 2.0, as `.gltf` or `.glb`.

mod accessor;
mod animation;
mod container;
mod document;
mod draco;
mod json;
mod materials;
mod meshopt;
mod primitive;
mod rig;
mod scene;
mod slots;
mod variants;
pub mod write;

use std::collections::hash_map::Entry;
use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

pub use container::File;
pub use json::{index, list};
pub use materials::image_reference;

pub(super) use draco::DracoData;

use super::staged::Staged;
use super::{Imported, ImportedMaterial, Parts, Selection};
use crate::model::asset::Note;
use crate::model::mesh::MeshBuilder;
use crate::support::error::Parsed;
use crate::support::limits;
use crate::support::words::counted;

/// The file that a mesh came from, and where each of its primitives went.
pub struct Origin {
    pub file: File,
    pub primitives: Vec<Placed>,
}

/// One instance of one primitive.
pub struct Placed {
    pub node: Option<usize>,
    pub mesh: usize,
    pub primitive: usize,
    pub faces: Range<usize>,
    pub vertices: Range<usize>,
    /// The primitive's vertex index for each of this instance's vertices in the imported mesh. It is empty if they are
    /// numbered alike.
    pub source_vertices: Arc<[u32]>,
}

impl Origin {
    /// Whether the file has meshes that were not read.
    pub fn has_other_meshes(&self) -> bool {
        let placed: HashSet<usize> = self.primitives.iter().map(|placed| placed.mesh).collect();
        placed.len() < self.file.root().meshes.len()
    }

    pub fn name_of_variant(&self, variant: usize) -> &str {
        self.file.json["extensions"][variants::NAME]["variants"][variant]["name"].as_str().unwrap_or_default()
    }

    /// Returns the material variants whose normal maps differ from those of the default materials and of every earlier
    /// variant.
    pub fn variants(&self) -> Vec<usize> {
        variants::distinct(&self.file.json)
    }
}

pub fn read(bytes: &[u8], path: &Path, Selection { parts, variant }: Selection, staged: &Staged) -> Parsed<Imported> {
    let file = File::open(bytes, path, variant, staged)?;
    let (mut placements, meshes) = (scene::placements(&file, parts == Parts::Undrawn)?, &file.root().meshes);
    let mut notes = parts.choose(&mut placements);
    let triangle_count = |mesh: &gltf::json::Mesh| {
        mesh.primitives.iter().map(|json| primitive::triangle_count(&file, json)).fold(0, u64::saturating_add)
    };
    let counts: Vec<u64> = meshes.iter().map(triangle_count).collect();
    let total = placements.iter().map(|placement| counts[placement.mesh].saturating_mul(placement.copies(&file)));
    limits::check_triangles(total.fold(0, u64::saturating_add))?;

    let mut materials = materials::read(&file, path);
    let default = materials.len();
    materials.push(ImportedMaterial::plain("default"));
    let (mut builder, mut placed, mut skipped) = (MeshBuilder::default(), Vec::new(), 0);
    let (mut pieces, mut reader) = (HashMap::new(), primitive::Reader::new(&file));
    for placement in &placements {
        for transform in placement.transforms(&file, counts[placement.mesh] > 0)? {
            builder.begin_object(&placement.name, transform)?;
            if !placement.is_by_its_node() {
                builder.mark_nodeless();
            }
            for (number, json) in meshes[placement.mesh].primitives.iter().enumerate() {
                if let Entry::Vacant(entry) = pieces.entry((placement.mesh, number)) {
                    let read = reader
                        .read(placement.mesh, number)
                        .map_err(|cause| format!("mesh “{}”: {cause}", placement.name))?;
                    skipped += usize::from(read.is_none());
                    entry.insert(read.map(|(piece, vertices)| (piece, Arc::<[u32]>::from(vertices))));
                }
                let Some((piece, source_vertices)) = &pieces[&(placement.mesh, number)] else {
                    // A fix that moves the node's scale into the vertices would leave this primitive's points and lines
                    // unscaled.
                    builder.mark_nodeless();
                    continue;
                };
                let material = json
                    .material
                    .map(|material| material.value())
                    .filter(|&material| material < default)
                    .unwrap_or(default);
                let first_vertex = builder.vertex_count();
                let faces = builder.add(piece, |_| material as u32)?;
                let (node, mesh, source_vertices) = (placement.node, placement.mesh, source_vertices.clone());
                let vertices = first_vertex..builder.vertex_count();
                placed.push(Placed { node, mesh, primitive: number, faces, vertices, source_vertices });
            }
        }
    }
    if skipped > 0 {
        notes.push(Note::Remark(format!("Skipped {} of points or lines.", counted(skipped, "primitive"))));
    }
    drop((placements, reader));
    match rig::read(&file, builder.mesh(), &placed) {
        Ok(rig) => builder.set_rig(rig),
        Err(cause) => {
            notes.push(Note::Remark(format!("The rig cannot be read ({cause}), so the mesh is shown at rest.")))
        }
    }
    let uris = |key: &str| {
        let all = list(&file.json[key]).iter().filter_map(|item| item["uri"].as_str());
        Vec::from_iter(all.filter(|uri| !uri.starts_with("data:")).map(String::from))
    };
    Ok(Imported {
        other_textures: uris("images"),
        links: uris("buffers").into_iter().collect(),
        companions: file.companions.clone(),
        gltf: Some(Origin { file, primitives: placed }),
        ..Imported::new(builder, materials, notes)?
    })
}
