//! Puts the decoded normal maps on their materials.

use std::sync::Arc;

use super::Request;
use super::slots::Slot;
use crate::formats::disk::Stamp;
use crate::model::asset::{Note, Source};
use crate::model::normal_map::{Encoding, NormalMap};
use crate::support::error::{Fault, InFile, Parsed, Result};

/// Returns the normal maps of the given materials, without duplicates.
pub fn sources(slots: &[Slot], materials: &[usize]) -> Vec<Source> {
    let mut sources: Vec<Source> = Vec::new();
    for &material in materials {
        sources.extend(slots[material].normal.clone().filter(|source| !sources.contains(source)));
    }
    sources
}

/// Gives each material the settings that its map is imported with.
pub fn read_import_settings(slots: &mut [Slot], request: &Request, stamps: &mut Vec<Stamp>) {
    let Some(project) = &request.project else { return };
    for slot in slots {
        let Some(mut import) =
            slot.normal.as_ref().and_then(|image| project.import_of_map(image.file()?, &request.staged, stamps))
        else {
            continue;
        };
        // Importing a map as colour is a fault only if the project itself uses it as a normal map.
        import.as_color.take_if(|_| slot.is_chosen);
        slot.material.inverts_green ^= import.flips_green.is_some();
        slot.material.import = Some(import.into());
    }
}

/// Turns heights into normals, where the import settings ask for that.
fn converted(map: NormalMap, users: &mut [&mut Slot]) -> NormalMap {
    let slope = users.iter().find_map(|slot| Some(slot.material.import.as_ref()?.from_heights.as_ref()?.0));
    match slope {
        Some(slope) if !map.looks_like_normals() => return map.of_heights(slope),
        Some(_) => {
            for import in users.iter_mut().filter_map(|slot| slot.material.import.as_mut()).map(Arc::make_mut) {
                import.converts_normals = import.from_heights.take().map(|(_, setting)| setting);
            }
        }
        None => {}
    }
    map
}

/// Assigns the decoded maps to their materials, and returns the maps and their sources. An unreadable map becomes a
/// note instead of an error if the user did not choose it and its file is at fault.
pub fn attach(
    decoded: impl Iterator<Item = (Source, Parsed<NormalMap>)>,
    slots: &mut [Slot],
    notes: &mut Vec<Note>,
) -> Result<(Vec<NormalMap>, Vec<Source>)> {
    let (mut maps, mut sources): (Vec<NormalMap>, Vec<Source>) = Default::default();
    for (source, outcome) in decoded {
        let mut users: Vec<&mut Slot> = slots.iter_mut().filter(|slot| slot.normal.as_ref() == Some(&source)).collect();
        let mut map = match outcome {
            Err(Fault::Invalid(cause)) if users.iter().all(|slot| !slot.is_chosen) => {
                notes.push(Note::MissingTexture {
                    name: source.name(),
                    cause: format!("the file {cause}"),
                    property: None,
                });
                continue;
            }
            other => converted(other.in_file(source.path())?, &mut users),
        };
        if users.iter().any(|slot| slot.material.inverts_green) != map.is_green_inverted {
            map = map.with_green_inverted();
        }
        let has_unsigned_z =
            |slot: &&mut Slot| slot.material.normal_inputs.is_some_and(|inputs| inputs.has_unsigned_z());
        if map.decoding.encoding == Encoding::Signed && users.iter().all(has_unsigned_z) {
            map.decoding.encoding = Encoding::UnsignedZ;
        }
        if map.container.is_a_layer {
            notes.push(Note::Remark(format!("The normals were read from a named layer of {}. Engines read only the file's main R, G and B channels, so export that layer as an image of its own.", map.name)));
        }
        if maps.iter().any(|other| other.name == map.name) {
            map.name = format!("{} ({})", map.name, maps.len() + 1);
        }
        users.into_iter().for_each(|slot| slot.material.map = Some(maps.len()));
        maps.push(map);
        sources.push(source);
    }
    Ok((maps, sources))
}
