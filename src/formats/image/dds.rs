//! Reads DDS files, uncompressed or block-compressed. Only the first layer is read.

use dds::Format;
use dds::header::{Dx9PixelFormat, FourCC, Header, ParseOptions};

use super::dds_masks::Masks;
use super::gpu_formats::{self, level_size};
use super::{Decoded, Purpose, texels};
use crate::model::normal_map::Container;
use crate::model::raster::Raster;
use crate::support::error::Parsed;

/// Direct3D 9's number for two signed bytes whose Z the sampler works out.
const CXV8U8: FourCC = FourCC(117);

enum DdsLayout {
    Named(Format),
    Masked(Masks),
}

pub fn read(bytes: &[u8], purpose: Purpose) -> Parsed<Decoded> {
    let mut data = bytes;
    let header = Header::read(&mut data, &ParseOptions::new_permissive(None))
        .map_err(|error| format!("has a DDS header that is cut short or damaged: {error}"))?;
    let (layout, size) = (DdsLayout::of(&header)?, [header.width(), header.height()]);
    texels::check_size(size, layout.bytes(size), data)?;
    let mut decoded = Decoded { container: layout.container(), ..layout.decode(data, size)?.into() };

    // Only the top level of a volume texture is read, because its other slices lie between its mip levels.
    let stored_levels = if header.is_volume() { 1 } else { header.mipmap_count().get() };
    for level in 1..purpose.levels(stored_levels) {
        data = &data[layout.bytes(level_size(size, level - 1)) as usize..];
        if layout.bytes(level_size(size, level)) > data.len() as u64 {
            break;
        }
        decoded.mips.push(layout.decode(data, level_size(size, level))?);
    }

    if texels::has_filler_for_alpha(&decoded.raster) {
        decoded.change_each_level(texels::drop_alpha);
    }
    if purpose == Purpose::NormalMap {
        gpu_formats::unsign_two_floats(&mut decoded);
        if let DdsLayout::Masked(masks) = layout {
            masks.settle_red_and_blue(&mut decoded);
        }
    }
    Ok(decoded)
}

impl DdsLayout {
    fn of(header: &Header) -> Parsed<Self> {
        let layout = match (header.dx9().map(|old| &old.pixel_format), Format::from_header(header)) {
            (Some(Dx9PixelFormat::FourCC(CXV8U8)), _) => Some(Self::Named(Format::R8G8_SNORM)),
            (Some(Dx9PixelFormat::Mask(masks)), Err(_) | Ok(Format::R10G10B10A2_UNORM)) => {
                Masks::of(masks).map(Self::Masked)
            }
            (_, format) => format.ok().map(Self::Named),
        };
        Ok(layout
            .ok_or("uses a DDS pixel format that Seamscope does not read; save it as BC1, BC3, BC5, BC7 or RGBA")?)
    }

    fn bytes(&self, size: [u32; 2]) -> u64 {
        match self {
            Self::Named(format) => gpu_formats::level_bytes(*format, size),
            Self::Masked(masks) => masks.bytes(size),
        }
    }

    fn container(&self) -> Container {
        match self {
            Self::Named(format) => gpu_formats::container(*format),
            Self::Masked(masks) => {
                Container { two_channel: masks.has_two_channels(), lossy: None, ..Container::default() }
            }
        }
    }

    fn decode(&self, data: &[u8], size: [u32; 2]) -> Parsed<Raster> {
        match self {
            Self::Named(format) => gpu_formats::decode(data, *format, size),
            Self::Masked(masks) => masks.decode(data, size),
        }
    }
}
