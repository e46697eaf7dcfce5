//! An encoded image in a format that glTF allows.

use std::sync::Arc;

use image::ImageFormat;

use crate::formats::image::encode::png;
use crate::formats::{self, disk};
use crate::model::asset::Source;
use crate::model::normal_map::{Decoding, NormalMap};
use crate::support::error::{InFile, Result};

#[derive(Clone, PartialEq)]
pub struct Picture {
    pub name: String,
    pub bytes: Arc<[u8]>,
}

impl Picture {
    /// Returns the image's media type, or `None` for a format that neither glTF nor any of its extensions allows.
    pub(super) fn mime_type(&self) -> Option<&'static str> {
        use ImageFormat::{Avif, Dds, Jpeg, Png, WebP};
        match image::guess_format(&self.bytes) {
            Ok(format @ (Png | Jpeg | WebP | Avif | Dds)) => Some(format.to_mime_type()),
            _ => self.bytes.starts_with(b"\xabKTX 20").then_some("image/ktx2"),
        }
    }

    /// Returns the file's own bytes if glTF allows its format, and otherwise a PNG of it. A file that is not an image
    /// is never embedded. `keeps_extensions` says that the glTF file's extensions for other image formats are being
    /// carried over.
    pub fn of(source: &Source, keeps_extensions: bool) -> Result<Self> {
        let stored = Self { name: source.name(), bytes: disk::contents(source).in_file(source.path())?.into() };
        if stored.mime_type().is_some_and(|kind| keeps_extensions || matches!(kind, "image/png" | "image/jpeg")) {
            return Ok(stored);
        }
        let recoded = formats::image::read(source).and_then(|(raster, _)| png(&raster));
        Ok(Self { bytes: recoded.in_file(source.path())?.into(), ..stored })
    }

    /// Returns a normal map in glTF's encoding. `source` is the map's original image, which is used if it has that
    /// encoding already.
    pub fn of_map(map: &NormalMap, source: &Source) -> Result<Self> {
        if map.decoding == Decoding::default() && !map.is_green_inverted {
            return Self::of(source, false);
        }
        let signed = map.rewritten(if map.has_alpha() { 4 } else { 3 }, map.raster.depth(), |_, vector| vector);
        Ok(Self { name: map.name.clone(), bytes: png(&signed).in_file(source.path())?.into() })
    }
}
