//! Reads the normal maps of clearcoats.

use super::slots::{Slot, unusable_coat};
use crate::model::asset::{CoatMap, Note, Source};
use crate::model::normal_map::NormalMap;
use crate::support::error::Parsed;

/// Puts each on its material, and returns a note for each that cannot be read. A coat that has its material's own
/// normal map is checked and mended with that.
pub fn read(slots: &mut [Slot], decode: impl Fn(&Source) -> Parsed<NormalMap>) -> Vec<Note> {
    let (mut known, mut notes): (Vec<CoatMap>, Vec<Note>) = Default::default();
    for slot in slots {
        let Some(coat) = slot.coat.as_ref().filter(|coat| slot.normal.as_ref() != Some(&coat.image)) else { continue };
        if known.iter().all(|own| own.source != coat.image) {
            match decode(&coat.image) {
                Ok(map) => known.push(CoatMap { source: coat.image.clone(), map, is_changed: false }),
                Err(cause) => notes.push(unusable_coat(&coat.image.name(), &format!("the file {cause}"))),
            }
        }
        slot.material.coat = known.iter().find(|own| own.source == coat.image).map(|own| coat.with_image(own.clone()));
    }
    notes.dedup();
    notes
}
