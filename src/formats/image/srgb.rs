//! The `_SRGB` formats of DDS and KTX2, which a GPU decodes as colours whatever they hold.

use dds::header::{Header, ParseOptions};

use crate::model::raster::{Depth, Raster};
use crate::support::math::linear_from_srgb;

/// The offset of the format's number in a DDS file.
const DXGI_FORMAT: usize = 128;
/// The offset of the format's number in a KTX2 file.
const VULKAN_FORMAT: usize = 12;
/// The offset of the transfer function in a KTX2 file's format descriptor.
const TRANSFER_FUNCTION: usize = 14;
/// The offset of the first sample's channel and flags in a KTX2 file's format descriptor.
const FIRST_CHANNEL: usize = 31;
const SAMPLE_BYTES: usize = 16;
const LINEAR: u8 = 1;
const LINEAR_ALPHA: u8 = 0x10;

/// Returns the file relabelled with the linear format that has the same texel layout, or `None` if its format is not an
/// sRGB one.
pub fn srgb_relabelled_as_linear(file: &[u8]) -> Option<Vec<u8>> {
    let with_format = |at: usize, format: u32| [&file[..at], &format.to_le_bytes(), &file[at + 4..]].concat();
    if file.starts_with(b"DDS ") {
        let header = Header::read(&mut &*file, &ParseOptions::new_permissive(None)).ok()?;
        let format = header.dx10().filter(|_| header.is_srgb())?.dxgi_format;
        return Some(with_format(DXGI_FORMAT, format.to_linear().into()));
    }
    let header = ktx2::Reader::new(file).ok()?.header();
    let format = header.format.filter(|format| format!("{format:?}").contains("_SRGB"))?.value();
    // In Vulkan's numbering, an sRGB block format comes 1 after its linear twin, and an uncompressed sRGB format 6
    // after it.
    let mut new =
        with_format(VULKAN_FORMAT, format - if format < ktx2::Format::BC1_RGB_UNORM_BLOCK.value() { 6 } else { 1 });
    let descriptor =
        new.get_mut(header.index.dfd_byte_offset as usize..)?.get_mut(..header.index.dfd_byte_length as usize)?;
    descriptor.get_mut(TRANSFER_FUNCTION).into_iter().for_each(|function| *function = LINEAR);
    descriptor.iter_mut().skip(FIRST_CHANNEL).step_by(SAMPLE_BYTES).for_each(|channel| *channel &= !LINEAR_ALPHA);
    Some(new)
}

/// Returns the values that a shader gets after sRGB decoding, in 16 bits so that nothing is lost.
pub fn decoded(level: &Raster) -> Raster {
    Raster::from_bands(level.size(), level.channels, Depth::Sixteen, 8, |top, band| {
        level.read(top * level.width, band);
        band.iter_mut().for_each(|color| *color = color.truncate().map(linear_from_srgb).extend(color.w));
    })
}
