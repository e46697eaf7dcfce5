//! Decodes images at full precision, with one module for each format. Gamma chunks and colour profiles are ignored, and
//! premultiplied alpha is converted to straight alpha.

mod common;
mod dds;
mod dds_masks;
pub mod encode;
mod exr;
mod gpu_formats;
mod in_use;
mod ktx2;
mod ktx2_formats;
mod psd;
pub mod rewrite;
pub mod srgb;
#[cfg(test)]
pub mod tests;
mod texels;
mod tiff;
mod tiff_tags;

use std::path::Path;

pub(super) use ktx2::BasisData;

use super::sniff::{self, ImageKind, Kind};
use super::{catch_panic, disk};
use crate::model::asset::Source;
use crate::model::normal_map::{Container, MAX_STORED_MIPS, NormalMap, detect_encoding, sample_colors};
use crate::model::raster::Raster;
use crate::support::error::{InFile, Parsed, Result};

/// What an image is read for. A normal map also needs the file's own mips, and some channel layouts apply only to
/// normals.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Purpose {
    NormalMap,
    Other,
}

impl Purpose {
    /// How many of a file's levels to read, counting the top one.
    fn levels(self, stored: u32) -> u32 {
        if self == Self::NormalMap { stored.clamp(1, MAX_STORED_MIPS + 1) } else { 1 }
    }
}

#[derive(serde::Serialize, serde::Deserialize)]
pub struct Decoded {
    raster: Raster,
    container: Container,
    /// The stored mip levels from level 1 on, as far as they can be read.
    mips: Vec<Raster>,
}

impl From<Raster> for Decoded {
    fn from(raster: Raster) -> Self {
        Self { raster, container: Container::default(), mips: Vec::new() }
    }
}

impl Decoded {
    fn change_each_level(&mut self, change: impl Fn(&mut Raster)) {
        std::iter::once(&mut self.raster).chain(&mut self.mips).for_each(change);
    }
}

/// Reads a normal map and detects its encoding.
pub fn normal_map(source: &Source) -> Parsed<NormalMap> {
    let bytes = disk::contents(source)?;
    in_use::shared(source.name(), &bytes, |name| decode_normal_map(name, &bytes, source.path()))
}

fn decode_normal_map(name: String, bytes: &[u8], path: &Path) -> Parsed<NormalMap> {
    let mut decoded = decode(bytes, path, Purpose::NormalMap)?;
    // A GPU undoes the sRGB curve of a DDS or KTX2 file that has an `_SRGB` pixel format.
    if srgb::srgb_relabelled_as_linear(bytes).is_some() {
        decoded.change_each_level(|level| *level = srgb::decoded(level));
        decoded.container.is_srgb = true;
    }
    let Decoded { raster, container, mips } = decoded;
    Ok(NormalMap {
        stored_mips: mips.into(),
        name,
        decoding: detect_encoding(&raster, container).into(),
        raster: raster.into(),
        container,
        is_green_inverted: false,
    })
}

pub fn read(source: &Source) -> Parsed<(Raster, Container)> {
    let decoded = decode(&disk::contents(source)?, source.path(), Purpose::Other)?;
    Ok((decoded.raster, decoded.container))
}

/// Reads a panorama to light the model with: a Radiance file, or any other image.
pub fn panorama(path: &Path) -> Result<Raster> {
    let bytes = disk::read(path).in_file(path)?;
    let decoded = if is_radiance(&bytes) {
        catch_panic("image", || common::read(&bytes, image::ImageFormat::Hdr))
    } else {
        decode(&bytes, path, Purpose::Other)
    };
    decoded.map(|decoded| decoded.raster).in_file(path)
}

/// Returns whether a file is an HDR panorama: a Radiance file, or an EXR that is twice as wide as it is high and has
/// values brighter than white.
pub fn is_panorama(path: &Path) -> bool {
    let Ok(head) = disk::head(path, 64 << 10) else { return false };
    let has_the_shape = catch_panic("EXR", || exr::size(&head)).is_ok_and(|[width, height]| width / 2 == height);
    let has_hdr_values = |image: Raster| {
        let colors = sample_colors(&image, 20_000, |_| true);
        colors.iter().any(|color| color.max_element() > BRIGHTER_THAN_WHITE)
    };
    is_radiance(&head) || (has_the_shape && panorama(path).is_ok_and(has_hdr_values))
}

/// No material texture has values above this, so a brighter image is taken to hold lighting.
const BRIGHTER_THAN_WHITE: f32 = 1.2;

fn is_radiance(bytes: &[u8]) -> bool {
    bytes.starts_with(b"#?RADIANCE")
}

fn decode(bytes: &[u8], path: &Path, purpose: Purpose) -> Parsed<Decoded> {
    let Kind::Image(kind) = sniff::kind_of(bytes, path)? else {
        return Err("is a mesh, where an image is needed".into());
    };
    match kind {
        ImageKind::Common(format) => catch_panic("image", || common::read(bytes, format)),
        ImageKind::Dds => catch_panic("DDS", || dds::read(bytes, purpose)),
        ImageKind::Exr => catch_panic("EXR", || exr::read(bytes, purpose)),
        ImageKind::Ktx2 => catch_panic("KTX2", || ktx2::read(bytes, purpose)),
        ImageKind::Psd => psd::read(bytes).map(Decoded::from),
        ImageKind::Tiff => catch_panic("TIFF", || tiff::read(bytes)),
    }
}
