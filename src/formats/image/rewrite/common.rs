//! Rewrites PNG, TGA, BMP, JPEG and WebP files with the `image` crate.

use std::io::Cursor;

use image::codecs::jpeg::JpegEncoder;
use image::codecs::png::{CompressionType, FilterType, PngEncoder};
use image::codecs::tga::TgaEncoder;
use image::{ImageEncoder, ImageError, ImageFormat};

use super::recolored;
use crate::formats::image::common::is_lossy_webp;
use crate::model::raster::Raster;
use crate::support::error::{Fault, Parsed};

const JPEG_QUALITY: u8 = 97;
const PNG_SIGNATURE_BYTES: usize = 8;
/// The PNG chunks that describe the colour space, which a rewrite does not change. PNG lets an editor that changes the
/// texels copy only the chunks that are marked as safe to copy, and those that it understands.
const UNDERSTOOD_CHUNKS: [&[u8]; 7] = [b"gAMA", b"cHRM", b"sRGB", b"iCCP", b"cICP", b"mDCV", b"cLLI"];
/// JPEG's markers for application data and for comments, except for the two that describe the old encoding.
const METADATA_MARKERS: [std::ops::RangeInclusive<u8>; 3] = [0xe1..=0xed, 0xef..=0xef, 0xfe..=0xfe];
const START_OF_SCAN: u8 = 0xda;

/// The new file, and a sentence on what it could not keep.
pub type Written = Parsed<(Vec<u8>, Option<&'static str>)>;

pub fn failed(error: impl std::fmt::Display) -> Fault {
    format!("cannot be written in its own format ({error})").into()
}

pub fn write(old: &[u8], format: ImageFormat, meant: &Raster) -> Written {
    let with_filler = with_unused_alpha(old, format, meant)?;
    let (raster, mut out) = (with_filler.as_ref().unwrap_or(meant), Cursor::new(Vec::new()));
    let ([width, height], color, texels) = (raster.size().to_array(), raster.color_type(), raster.bytes());
    let remark = match format {
        ImageFormat::Png => {
            let encoder = PngEncoder::new_with_quality(&mut out, CompressionType::Level(6), FilterType::Adaptive);
            encoder.write_image(texels, width, height, color).map_err(failed)?;
            let is_rgb = matches!(old.get(25), Some(2 | 6));
            return Ok((with_chunks_of(old, out.into_inner()), (!is_rgb).then_some("Its palette is now plain RGB.")));
        }
        ImageFormat::Tga => {
            let (is_packed, encoder) = (old[2] > 8, TgaEncoder::new(&mut out));
            (if is_packed { encoder } else { encoder.disable_rle() })
                .write_image(texels, width, height, color)
                .map_err(failed)?;
            (old[16] < 24).then_some("It now has 8 bits per channel.")
        }
        ImageFormat::Jpeg => {
            JpegEncoder::new_with_quality(&mut out, JPEG_QUALITY)
                .write_image(texels, width, height, color)
                .map_err(failed)?;
            return Ok((with_segments_of(old, out.into_inner()), None));
        }
        ImageFormat::WebP => {
            let mut source = image_webp::WebPDecoder::new(Cursor::new(old)).map_err(failed)?;
            let mut encoder = image_webp::WebPEncoder::new(&mut out);
            encoder.set_icc_profile(source.icc_profile().map_err(failed)?.unwrap_or_default());
            encoder.set_exif_metadata(source.exif_metadata().map_err(failed)?.unwrap_or_default());
            encoder.set_xmp_metadata(source.xmp_metadata().map_err(failed)?.unwrap_or_default());
            let color = if raster.channels == 4 { image_webp::ColorType::Rgba8 } else { image_webp::ColorType::Rgb8 };
            encoder.encode(texels, width, height, color).map_err(failed)?;
            is_lossy_webp(old).then_some("It is now lossless WebP.")
        }
        _ => {
            image::write_buffer_with_format(&mut out, texels, width, height, color, format).map_err(failed)?;
            None
        }
    };
    Ok((out.into_inner(), remark))
}

/// Returns the new image with the old file's alpha channel, if that holds only filler. The reader drops such a channel,
/// but the file must keep it.
fn with_unused_alpha(old: &[u8], format: ImageFormat, meant: &Raster) -> Parsed<Option<Raster>> {
    if meant.channels == 4 || !matches!(format, ImageFormat::Tga | ImageFormat::Bmp) {
        return Ok(None);
    }
    let whole = image::load_from_memory_with_format(old, format).map_err(|error: ImageError| failed(error))?;
    let alpha = whole.as_rgba8().map(|image| image.as_raw().as_chunks::<4>().0);
    Ok(alpha.map(|texels| recolored(meant, 4, |texel| meant.get(texel).with_w(f32::from(texels[texel][3]) / 255.0))))
}

fn chunks(png: &[u8]) -> impl Iterator<Item = &[u8]> {
    let mut rest = &png[PNG_SIGNATURE_BYTES..];
    std::iter::from_fn(move || {
        // A chunk is a length, a name, the data and a checksum.
        let length = u32::from_be_bytes(*rest.first_chunk()?) as usize + 12;
        rest.split_off(..length)
    })
}

/// Inserts the old PNG's text, resolution, colour profile and private chunks after the new file's header.
fn with_chunks_of(old: &[u8], mut new: Vec<u8>) -> Vec<u8> {
    let after_header = PNG_SIGNATURE_BYTES + chunks(&new).next().map_or(0, <[u8]>::len);
    let before_the_end = chunks(old).take_while(|chunk| &chunk[4..8] != b"IEND");
    let may_be_copied = |name: &[u8]| name[3].is_ascii_lowercase() || UNDERSTOOD_CHUNKS.contains(&name);
    let kept = before_the_end.filter(|chunk| may_be_copied(&chunk[4..8]));
    new.splice(after_header..after_header, kept.flatten().copied());
    new
}

/// The segments of a JPEG file that come before its texels.
fn segments(jpeg: &[u8]) -> impl Iterator<Item = &[u8]> {
    let mut rest = &jpeg[2..];
    std::iter::from_fn(move || {
        let &[0xff, marker, high, low] = rest.first_chunk()? else { return None };
        rest.split_off(..2 + usize::from(u16::from_be_bytes([high, low]))).filter(|_| marker != START_OF_SCAN)
    })
}

/// Inserts the old JPEG's EXIF data, colour profile and comments after the new file's header.
fn with_segments_of(old: &[u8], mut new: Vec<u8>) -> Vec<u8> {
    let after_header = 2 + segments(&new).next().map_or(0, <[u8]>::len);
    let kept = segments(old).filter(|segment| METADATA_MARKERS.iter().any(|markers| markers.contains(&segment[1])));
    new.splice(after_header..after_header, kept.flatten().copied());
    new
}
