//! The uncompressed and block-compressed texel formats that DDS and KTX2 share, decoded by the `dds` crate.

use bytemuck::Pod;
use dds::{Channels, ColorFormat, DecodeOptions, Format, ImageViewMut, PixelInfo, Precision, Size};
use glam::Vec4;

use super::{Decoded, texels};
use crate::model::normal_map::{Codec, Container, sample_colors};
use crate::model::raster::{Depth, Raster, Samples};
use crate::support::error::Parsed;
use crate::support::math::share;
use crate::support::memory;

pub fn level_size(top: [u32; 2], level: u32) -> [u32; 2] {
    top.map(|side| (side >> level).max(1))
}

pub fn level_bytes(format: Format, [width, height]: [u32; 2]) -> u64 {
    PixelInfo::from(format).surface_bytes(Size::new(width, height)).unwrap_or(u64::MAX)
}

pub fn decode(data: &[u8], format: Format, size: [u32; 2]) -> Parsed<Raster> {
    let (layout, channels) = match format.channels() {
        Channels::Alpha | Channels::Rgba => (Channels::Rgba, 4),
        Channels::Grayscale | Channels::Rgb => (Channels::Rgb, 3),
    };
    let color = ColorFormat::new(layout, format.precision());
    let samples = match format.precision() {
        Precision::U8 => Samples::U8(samples(data, format, size, color)?),
        Precision::U16 => Samples::U16(samples(data, format, size, color)?),
        Precision::F32 => Samples::F32(samples(data, format, size, color)?),
    };
    texels::raster(size, channels, samples)
}

fn samples<S: Pod>(mut data: &[u8], format: Format, [width, height]: [u32; 2], color: ColorFormat) -> Parsed<Vec<S>> {
    let count = width as usize * height as usize * usize::from(color.channels.count());
    let mut samples: Vec<S> = memory::zeroed(count)?;
    let view = ImageViewMut::new(bytemuck::cast_slice_mut(&mut samples), Size::new(width, height), color);
    let view = view.expect("the buffer was made for this size");
    dds::decode(&mut data, view, format, &DecodeOptions::default()).map_err(|_| "has texel data that is cut short")?;
    Ok(samples)
}

pub fn container(format: Format) -> Container {
    use Format as F;
    let lossy = match (format, PixelInfo::from(format)) {
        (F::BC1_UNORM, _) => Some(Codec::Bc1.in_blocks_of(4)),
        (F::BC2_UNORM | F::BC2_UNORM_PREMULTIPLIED_ALPHA, _) => Some(Codec::Bc2.in_blocks_of(4)),
        (F::BC3_UNORM | F::BC3_UNORM_PREMULTIPLIED_ALPHA | F::BC3_UNORM_RXGB, _) => Some(Codec::Bc3.in_blocks_of(4)),
        (F::BC4_UNORM | F::BC4_SNORM, _) => Some(Codec::Bc4.in_blocks_of(4)),
        (F::BC5_UNORM | F::BC5_SNORM, _) => Some(Codec::Bc5.in_blocks_of(4)),
        (F::BC6H_UF16 | F::BC6H_SF16, _) => Some(Codec::Bc6h.in_blocks_of(4)),
        (F::BC7_UNORM, _) => Some(Codec::Bc7.in_blocks_of(4)),
        // The only other block formats are packed ones, whose blocks are one row high.
        (_, PixelInfo::Block(block)) if block.size().1 > 1 => Some(Codec::Astc.in_blocks_of(block.size().0.into())),
        _ => None,
    };
    let two_channel = matches!(
        format,
        F::BC5_UNORM
            | F::BC5_SNORM
            | F::R8G8_UNORM
            | F::R8G8_SNORM
            | F::R16G16_UNORM
            | F::R16G16_SNORM
            | F::R16G16_FLOAT
            | F::R32G32_FLOAT
    );
    Container { two_channel, lossy, ..Container::default() }
}

/// Remaps two float channels that hold X and Y from -1 to 1 onto the range 0 to 1. Files use both ranges, so the range
/// is judged from the values.
pub fn unsign_two_floats(decoded: &mut Decoded) {
    if !decoded.container.two_channel || decoded.raster.depth() != Depth::Float {
        return;
    }
    let colors = sample_colors(&decoded.raster, 60_000, |_| true);
    let has_negatives = share(colors.iter().map(|color| color.x.min(color.y) < -0.02)) > 0.002;
    // An unsigned map centres on 0.5, so values that are all below 0.25 must be signed.
    let is_flat_at_zero = colors.iter().all(|color| color.x.max(color.y) < 0.25);
    if has_negatives || is_flat_at_zero {
        let unsigned = |color: Vec4| Vec4::new(color.x * 0.5 + 0.5, color.y * 0.5 + 0.5, color.z, color.w);
        decoded.change_each_level(|level| texels::recolor(level, unsigned));
    }
}
