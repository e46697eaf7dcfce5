//! Reads the normal maps of clearcoats.

use super::slots::{Slot, unusable_coat};
use crate::model::asset::{CoatMap, Note, Source};
use crate::model::normal_map::NormalMap;
use crate::support::error::Parsed;

/// Attaches each clearcoat's normal map to its material, and returns a note for each map that cannot be read. A
/// clearcoat that shares its material's normal map is skipped here, because that map is checked and fixed anyway.
pub fn read(slots: &mut [Slot], decode: impl Fn(&Source) -> Parsed<NormalMap>) -> Vec<Note> {
    let (mut known, mut notes): (Vec<CoatMap>, Vec<Note>) = Default::default();
    for slot in slots {
        let Some(coat) = slot.coat.as_ref().filter(|coat| slot.normal.as_ref() != Some(&coat.image)) else { continue };
        if known.iter().all(|known_coat| known_coat.source != coat.image) {
            match decode(&coat.image) {
                Ok(map) => known.push(CoatMap { source: coat.image.clone(), map, is_changed: false }),
                Err(cause) => notes.push(unusable_coat(&coat.image.name(), &format!("the file {cause}"))),
            }
        }
        slot.material.coat = known
            .iter()
            .find(|known_coat| known_coat.source == coat.image)
            .map(|known_coat| coat.with_image(known_coat.clone()));
    }
    notes.dedup();
    notes
}
