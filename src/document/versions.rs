//! What a document's project decides: its reader, and the versions in which the engine draws its mesh.

use super::{Document, Request};
use crate::files::Parts;
use crate::shading::engines::Reader;
use crate::shading::reading::Reading;
use crate::shading::shipping::Shipping;
use crate::support::error::Result;
use crate::support::progress::Progress;

impl Document {
    /// How its project's engine reads it; `None` outside a project.
    pub fn reader(&self) -> Option<Reader> {
        let reader = self.request.project.as_ref()?.reader(self.imported.engine.as_ref().map(|own| own.reader))?;
        let sides = self.asset.maps.iter().enumerate().map(|(number, map)| {
            let side = map.raster.size().max_element();
            (side, self.asset.import_of(number).and_then(|import| import.max_size).unwrap_or(side).min(side))
        });
        // One limit holds for all maps, so it is the largest size that any is left with.
        let (largest, left) = sides.fold((0, 0), |most, own| (most.0.max(own.0), most.1.max(own.1)));
        Some(reader.shipped(Shipping { max_size: (left < largest).then_some(left), ..reader.shipping }))
    }

    /// The reading that was `chosen`, or else its project's, or else the usual one.
    pub fn reading_or(&self, chosen: Option<Reading>) -> Reading {
        chosen.or(self.reader().map(|reader| reader.reading)).unwrap_or_default()
    }

    pub fn material_sets(&self) -> usize {
        self.imported.engine.as_ref().map_or(1, |own| own.material_sets)
    }

    /// Its level of detail, and its material set counted from 1, each if there are several.
    pub fn version(&self) -> (Option<u8>, Option<usize>) {
        (self.imported.level_of_detail(), (self.material_sets() > 1).then_some(self.request.material_set + 1))
    }

    /// This one, and then the other material sets and levels of detail, unless the request has chosen one.
    pub fn for_each_version(self, progress: &Progress, mut visit: impl FnMut(&Self) -> Result<()>) -> Result<()> {
        let levels =
            if self.request.parts == Parts::Drawn { self.imported.levels_of_detail().to_vec() } else { Vec::new() };
        let mut levels = levels.into_iter().skip(1).map(Parts::Level);
        let mut document = self;
        loop {
            visit(&document)?;
            let (request, next_set) = (document.request.clone(), document.request.material_set + 1);
            let next = if next_set < document.material_sets() && request.maps.is_empty() {
                Request { material_set: next_set, ..request }
            } else if let Some(parts) = levels.next() {
                Request { parts, material_set: 0, ..request }
            } else {
                return Ok(());
            };
            document = Self::open(next, Some(&document), progress)?;
        }
    }
}
