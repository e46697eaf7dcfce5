//! Writes a mesh with its tangents as one self-contained GLB.
//!
//! A glTF source is patched, so that all which does not concern tangents survives. Any other is written afresh.

mod builder;
mod fresh;
mod images;
pub mod json;
mod morphs;
mod nodes;
mod patch;
mod primitive;
pub mod settings;
mod vertices;

use image::ImageFormat;

use crate::document::Document;
use crate::files::{self, disk};
use crate::model::normal_map::{Decoding, NormalMap};
use crate::shading::asset::{Material, Source};
use crate::shading::decode::Surface;
use crate::support::error::{InFile, Result};

pub struct Glb {
    pub bytes: Vec<u8>,
    /// What could not be carried over.
    pub remarks: Vec<String>,
}

/// An encoded image that glTF allows.
pub struct Picture {
    pub name: String,
    pub bytes: Vec<u8>,
}

impl Picture {
    /// `None` for what no glTF extension allows.
    fn mime_type(&self) -> Option<&'static str> {
        match image::guess_format(&self.bytes) {
            Ok(
                format @ (ImageFormat::Png
                | ImageFormat::Jpeg
                | ImageFormat::WebP
                | ImageFormat::Avif
                | ImageFormat::Dds),
            ) => Some(format.to_mime_type()),
            _ => self.bytes.starts_with(b"\xabKTX 20").then_some("image/ktx2"),
        }
    }

    /// The file's own bytes if glTF allows them, else a PNG of it. What is no image is never embedded.
    /// `keeps_extensions` says that the file's declarations for other formats are being carried over.
    fn of(source: &Source, keeps_extensions: bool) -> Result<Self> {
        let own = Self { name: source.name(), bytes: disk::contents(source).in_file(source.path())?.into_owned() };
        if own.mime_type().is_some_and(|kind| keeps_extensions || matches!(kind, "image/png" | "image/jpeg")) {
            return Ok(own);
        }
        let recoded = files::image::read(source).and_then(|(raster, _)| super::image::png(&raster));
        Ok(Self { bytes: recoded.in_file(source.path())?, ..own })
    }

    /// A normal map in glTF's encoding.
    pub fn of_map(map: &NormalMap, source: &Source) -> Result<Self> {
        if map.decoding == Decoding::default() && !map.is_green_inverted {
            return Self::of(source, false);
        }
        let signed = map.rewritten(if map.has_alpha() { 4 } else { 3 }, map.raster.depth(), |_, vector| vector);
        Ok(Self { name: map.name.clone(), bytes: super::image::png(&signed).in_file(source.path())? })
    }
}

/// `surface` gives the normals, tangents and triangles; it has the faces of the document's mesh, cut or not.
/// `materials` are the document's, perhaps with other settings for their maps. `maps` holds one picture for each map.
pub fn write(document: &Document, surface: &Surface, materials: &[Material], maps: &[Picture]) -> Result<Glb> {
    match &document.imported.gltf {
        Some(origin) => patch::write(&document.asset, origin, surface, materials, maps),
        None => {
            let is_bare_obj =
                document.imported.companions.is_empty() && files::sniff::extension(&document.asset.path) == "obj";
            fresh::write(materials, surface, maps, !is_bare_obj)
        }
    }
    .in_file(&document.asset.path)
}

#[cfg(test)]
mod tests;
