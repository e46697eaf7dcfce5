//! The decoded textures other than the normal maps. They are kept, so that a click decodes nothing.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};

use crate::model::asset::Source;
use crate::model::raster::Raster;
use crate::support::memo::{Memo, locked};

/// When the decoded textures exceed this many bytes, the oldest are dropped.
const BUDGET: usize = 768 << 20;

#[derive(Default)]
pub struct Textures {
    decoded: Memo<Source, Option<Raster>>,
    /// Each texture with its size in bytes, the oldest first.
    sizes: Mutex<VecDeque<(Source, usize)>>,
}

impl Textures {
    /// Returns the decoded texture, or `None` if it cannot be read. The diagnosis reports such textures.
    pub fn get(&self, source: &Source) -> Arc<Option<Raster>> {
        self.decoded.get(source.clone(), || {
            let (raster, _) = crate::formats::image::read(source).ok()?;
            let mut sizes = locked(&self.sizes);
            while sizes.iter().map(|(_, size)| size).sum::<usize>() > BUDGET {
                sizes.pop_front().into_iter().for_each(|(oldest, _)| self.decoded.forget(&oldest));
            }
            sizes.push_back((source.clone(), raster.bytes().len()));
            Some(raster)
        })
    }
}
