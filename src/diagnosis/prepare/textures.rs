//! A cache of the materials' textures other than normal maps. Each is decoded once, and dropped when the last material
//! that uses it has been measured.

use std::sync::{Arc, Mutex};

use crate::model::asset::{Material, Note, Property, Source};
use crate::model::raster::Raster;
use crate::shading::asset::Asset;
use crate::support::memo::{Memo, locked};

pub struct TextureCache {
    decoded: Memo<Source, Option<Raster>>,
    /// An entry for each use that is still to come.
    pending: Mutex<Vec<Source>>,
    failures: Mutex<Vec<Note>>,
}

impl TextureCache {
    pub fn of(asset: &Asset) -> Self {
        let uses = asset.materials.iter().flat_map(Material::textures).map(|layer| layer.image.clone());
        Self { pending: Mutex::new(uses.collect()), decoded: Memo::default(), failures: Mutex::default() }
    }

    /// Returns the decoded texture, or `None` if it cannot be decoded. It is then listed in [`Self::failures`].
    pub fn get(&self, source: &Source, property: Property) -> Arc<Option<Raster>> {
        self.decoded.get(source.clone(), || {
            let _stage = tracing::debug_span!("decode", texture = source.name()).entered();
            let cause = match crate::formats::image::read(source) {
                Ok((raster, _)) => return Some(raster),
                Err(cause) => format!("the file {cause}"),
            };
            locked(&self.failures).push(Note::MissingTexture { name: source.name(), cause, property: Some(property) });
            None
        })
    }

    pub fn release(&self, material: &Material) {
        let mut pending = locked(&self.pending);
        for layer in material.textures() {
            if let Some(index) = pending.iter().position(|source| source == layer.image) {
                pending.swap_remove(index);
            }
            if !pending.contains(layer.image) {
                self.decoded.forget(layer.image);
            }
        }
    }

    /// Returns the textures that could not be decoded, in an order that does not depend on the timing of threads.
    pub fn failures(&self) -> Vec<Note> {
        let mut failures = locked(&self.failures).clone();
        failures.sort_by_cached_key(|note| format!("{note:?}"));
        failures
    }
}
