//! PNG, TGA, BMP, JPEG, WebP and TIFF, through the `image` crate.

use std::io::Cursor;

use image::codecs::jpeg::JpegEncoder;
use image::codecs::png::{CompressionType, FilterType, PngEncoder};
use image::codecs::tga::TgaEncoder;
use image::{ExtendedColorType, ImageEncoder, ImageError, ImageFormat};
use tiff::tags::Tag;

use super::recolored;
use crate::files::image::common::is_lossy_webp;
use crate::model::raster::{Depth, Raster};
use crate::support::error::{Fault, Parsed};

const JPEG_QUALITY: u8 = 97;
const PNG_SIGNATURE_BYTES: usize = 8;
/// The chunks that describe the old texels alone.
const OUTDATED_CHUNKS: [&[u8]; 8] = [b"IHDR", b"IDAT", b"IEND", b"PLTE", b"tRNS", b"hIST", b"bKGD", b"sBIT"];
const PHOTOSHOP_LAYERS: Tag = Tag::Unknown(37724);

type Written = Parsed<(Vec<u8>, Option<&'static str>)>;

fn failed(error: impl std::fmt::Display) -> Fault {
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
            (old[16] < 24).then_some("It now has 8 bits a channel.")
        }
        ImageFormat::Jpeg => {
            JpegEncoder::new_with_quality(&mut out, JPEG_QUALITY)
                .write_image(texels, width, height, color)
                .map_err(failed)?;
            None
        }
        _ => {
            image::write_buffer_with_format(&mut out, texels, width, height, color, format).map_err(failed)?;
            let was_lossy = format == ImageFormat::WebP && is_lossy_webp(old);
            was_lossy.then_some("It is now lossless WebP, and larger.")
        }
    };
    Ok((out.into_inner(), remark))
}

/// The reader drops an alpha channel that holds only filler, but the file keeps it.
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
        // A length, a name, the data and a checksum.
        let length = u32::from_be_bytes(*rest.first_chunk()?) as usize + 12;
        rest.split_off(..length)
    })
}

/// The new file with the old one's text, resolution, colour profile and private chunks after its header.
fn with_chunks_of(old: &[u8], mut new: Vec<u8>) -> Vec<u8> {
    let after_header = PNG_SIGNATURE_BYTES + chunks(&new).next().map_or(0, <[u8]>::len);
    let before_the_end = chunks(old).take_while(|chunk| &chunk[4..8] != b"IEND");
    let kept = before_the_end.filter(|chunk| !OUTDATED_CHUNKS.contains(&&chunk[4..8]));
    new.splice(after_header..after_header, kept.flatten().copied());
    new
}

pub fn write_tiff(old: &[u8], meant: &Raster) -> Written {
    use tiff::encoder::colortype::{RGB8, RGB16, RGB32Float, RGBA8, RGBA16, RGBA32Float};
    use tiff::encoder::{Compression, TiffEncoder};
    let mut decoder = tiff::decoder::Decoder::new(Cursor::new(old)).map_err(failed)?;
    let samples: usize = decoder.get_tag_unsigned(Tag::SamplesPerPixel).unwrap_or(1);
    if decoder.more_images()
        || samples > meant.channels
        || decoder.find_tag(PHOTOSHOP_LAYERS).is_ok_and(|tag| tag.is_some())
    {
        return Err("has layers, pages or further channels, which cannot be rewritten".into());
    }
    let is_plain = decoder.get_tag_unsigned::<u16>(Tag::Compression).unwrap_or(1) == 1;
    let (mut out, [width, height], texels) = (Cursor::new(Vec::new()), meant.size().to_array(), meant.bytes());
    let encoder = TiffEncoder::new(&mut out).map_err(failed)?;
    let mut encoder = encoder.with_compression(if is_plain { Compression::Uncompressed } else { Compression::Lzw });
    match (meant.depth(), meant.color_type()) {
        (_, ExtendedColorType::Rgb8) => encoder.write_image::<RGB8>(width, height, texels),
        (_, ExtendedColorType::Rgb16) => encoder.write_image::<RGB16>(width, height, bytemuck::cast_slice(texels)),
        (_, ExtendedColorType::Rgb32F) => {
            encoder.write_image::<RGB32Float>(width, height, bytemuck::cast_slice(texels))
        }
        (Depth::Eight, _) => encoder.write_image::<RGBA8>(width, height, texels),
        (Depth::Sixteen, _) => encoder.write_image::<RGBA16>(width, height, bytemuck::cast_slice(texels)),
        (Depth::Float, _) => encoder.write_image::<RGBA32Float>(width, height, bytemuck::cast_slice(texels)),
    }
    .map_err(failed)?;
    Ok((out.into_inner(), Some("Its TIFF tags, such as the resolution and any colour profile, are not kept.")))
}
