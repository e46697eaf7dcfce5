//! Decides which image each material gets.

use std::path::Path;

use super::{MapChoice, Request};
use crate::asset::{Layer, Material, Note, Source};
use crate::error::{Error, Result};
use crate::import::files::Stamp;
use crate::import::{self, Imported, Reference, locate};
use crate::mesh::Mesh;

/// A material on its way in.
pub struct Slot {
    pub material: Material,
    pub normal: Option<Source>,
    /// The user named this map, so failing to read it is an error and not a finding.
    pub is_chosen: bool,
}

/// For each material, whether any face has it.
pub fn used_materials(mesh: &Mesh, count: usize) -> Vec<bool> {
    let mut used = vec![false; count];
    mesh.face_materials.iter().for_each(|&material| used[material as usize] = true);
    used
}

/// Gives each material the map that the user chose for it, or else looks for the one that it names.
pub fn find_textures(
    imported: &Imported,
    request: &Request,
    mesh: &Path,
    notes: &mut Vec<Note>,
    awaited: &mut Vec<Stamp>,
) -> Result<Vec<Slot>> {
    let used = used_materials(&imported.geometry.mesh, imported.materials.len());
    let names: Vec<&str> = imported
        .materials
        .iter()
        .zip(&used)
        .filter(|(_, used)| **used)
        .map(|(m, _)| m.material.name.as_str())
        .collect();
    if let Some(unknown) =
        request.maps.iter().filter_map(|choice| choice.material.as_deref()).find(|name| !names.contains(name))
    {
        return Err(Error::file(mesh, format!("has no material “{unknown}”; its materials are {}", names.join(", "))));
    }
    let mut find = |reference: &Option<Reference>, is_normal_map: bool| {
        let (name, cause) = match reference.as_ref()? {
            Reference::Embedded(source) => return Some(source.clone()),
            Reference::Unusable { name, cause } => (name, cause.clone()),
            Reference::Named(name) => match locate::find(name, mesh) {
                Ok(path) => return Some(Source::File(path)),
                Err(cause) => {
                    let expected = name.rsplit(['/', '\\']).next().filter(|_| is_normal_map);
                    awaited.extend(expected.map(|name| Stamp::of(&import::folder_of(mesh).join(name))));
                    (name, cause)
                }
            },
        };
        let note = Note::MissingTexture { name: name.clone(), cause, is_normal_map };
        notes.extend((!notes.contains(&note)).then_some(note));
        None
    };
    let slot = |(source, used): (&import::ImportedMaterial, bool)| {
        let applies = |choice: &&MapChoice| choice.material.as_ref().is_none_or(|name| *name == source.material.name);
        let chosen = request.maps.iter().rfind(applies).map(|choice| choice.image.clone());
        let mut slot = Slot { material: source.material.clone(), normal: None, is_chosen: chosen.is_some() };
        if used {
            slot.material.color_image = find(&source.color, false);
            slot.material.layers = source.layers.iter().filter_map(|layer| find_quietly(layer, mesh)).collect();
            slot.normal = chosen.or_else(|| find(&source.normal, true));
        }
        slot
    };
    Ok(imported.materials.iter().zip(used).map(slot).collect())
}

/// For a texture that only serves as a witness, so that nobody needs to hear if it is missing.
fn find_quietly(layer: &Layer<Reference>, mesh: &Path) -> Option<Layer<Source>> {
    let image = match &layer.image {
        Reference::Embedded(source) => source.clone(),
        Reference::Named(name) => Source::File(locate::find(name, mesh).ok()?),
        Reference::Unusable { .. } => return None,
    };
    Some(Layer { role: layer.role, image, channel: layer.channel })
}
