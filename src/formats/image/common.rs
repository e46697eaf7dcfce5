//! The formats that the `image` crate reads well: PNG, JPEG, TGA, BMP, WebP and Radiance.

use std::io::Cursor;

use bytemuck::Pod;
use image::{ColorType, ImageDecoder, ImageError, ImageFormat, ImageReader};

use super::{Decoded, texels};
use crate::model::normal_map::{Codec, Container, Lossy};
use crate::model::raster::Samples;
use crate::support::error::Parsed;
use crate::support::{limits, memory};

pub fn read(bytes: &[u8], format: ImageFormat) -> Parsed<Decoded> {
    let name = format.extensions_str()[0].to_uppercase();
    let damaged = |error: ImageError| match error {
        ImageError::IoError(_) => format!("is a {name} image that is cut short or damaged"),
        ImageError::Limits(_) => format!("has a {name} header that claims more than the limit of 16,384 texels a side"),
        ImageError::Unsupported(what) => {
            format!("is a kind of {name} that Seamscope does not read ({what}); save it as 8- or 16-bit RGB, or as EXR")
        }
        other => format!("cannot be read as {name}: {other}"),
    };
    let mut reader = ImageReader::with_format(Cursor::new(bytes), format);
    let mut allowance = image::Limits::no_limits();
    allowance.max_alloc = Some(16 * u64::from(limits::TEXELS_A_SIDE).pow(2) + (1 << 30));
    reader.limits(allowance);
    let decoder = reader.into_decoder().map_err(damaged)?;
    let ((width, height), color) = (decoder.dimensions(), decoder.color_type());
    let stored_bits =
        (u64::from(width) * u64::from(height)).saturating_mul(decoder.original_color_type().bits_per_pixel().into());
    texels::check_size([width, height], stored_bits / 8 / best_compression(bytes, format), bytes)?;
    if format == ImageFormat::Jpeg && is_cut_short(bytes) {
        return Err("is a JPEG image that is cut short".into());
    }

    let total = decoder.total_bytes() as usize;
    // The JPEG and WebP decoders work in buffers of their own.
    let copies = if matches!(format, ImageFormat::Jpeg | ImageFormat::WebP) { 3 } else { 1 };
    let _reservation = memory::claim(copies * total as u64)?;
    let read = |buffer: &mut [u8]| Ok(decoder.read_image(buffer).map_err(damaged)?);
    let samples = match color {
        ColorType::L16 | ColorType::La16 | ColorType::Rgb16 | ColorType::Rgba16 => Samples::U16(filled(total, read)?),
        ColorType::Rgb32F | ColorType::Rgba32F => Samples::F32(filled(total, read)?),
        _ => Samples::U8(filled(total, read)?),
    };
    let mut raster = texels::raster([width, height], color.channel_count().into(), samples)?;
    if matches!(format, ImageFormat::Tga | ImageFormat::Bmp) && texels::has_filler_for_alpha(&raster) {
        texels::drop_alpha(&mut raster);
    }
    let lossy = match format {
        ImageFormat::Jpeg => Some(Lossy::JPEG),
        ImageFormat::WebP if is_lossy_webp(bytes) => Some(Codec::WebP.in_blocks_of(4)),
        _ => None,
    };
    Ok(Decoded { container: Container { two_channel: false, lossy, ..Container::default() }, ..raster.into() })
}

fn filled<S: Pod>(total_bytes: usize, read: impl FnOnce(&mut [u8]) -> Parsed<()>) -> Parsed<Vec<S>> {
    let mut samples: Vec<S> = memory::zeroed(total_bytes / size_of::<S>())?;
    read(bytemuck::cast_slice_mut(&mut samples))?;
    Ok(samples)
}

pub(super) fn is_lossy_webp(bytes: &[u8]) -> bool {
    image_webp::WebPDecoder::new(Cursor::new(bytes)).is_ok_and(|mut decoder| decoder.is_lossy())
}

/// Returns a format's highest compression ratio: the most bytes of texels that one byte of the file can decode to.
fn best_compression(bytes: &[u8], format: ImageFormat) -> u64 {
    match format {
        // A palette's one-bit indices are reported as 32-bit colours.
        ImageFormat::Png if bytes.get(25) == Some(&3) || bytes.get(24) < Some(&8) => 1032 * 32,
        ImageFormat::Png => 1032 * 2,
        ImageFormat::Tga if bytes[2] < 8 => 4,
        ImageFormat::Tga => 256,
        ImageFormat::Bmp if bytes.get(28..32).is_some_and(|header| matches!(header, [24 | 32, 0, 0 | 3, 0])) => 2,
        ImageFormat::Bmp => 512,
        ImageFormat::Jpeg | ImageFormat::Tiff => 8192,
        ImageFormat::WebP if is_lossy_webp(bytes) => 16_384,
        _ => u64::MAX,
    }
}

/// Returns whether a JPEG file lacks an end marker after its last scan. The decoder would silently fill the missing
/// rows with grey.
fn is_cut_short(jpeg: &[u8]) -> bool {
    let last = |marker: u8| jpeg.windows(2).rposition(|pair| pair == [0xff, marker]);
    last(0xd9) < last(0xda)
}
