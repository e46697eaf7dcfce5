//! Decodes images at full precision. Gamma chunks and colour profiles are ignored, and alpha stays straight.

use std::io::Cursor;
use std::path::Path;

use bytemuck::Pod;
use image::{ColorType, ImageDecoder, ImageError, ImageFormat, ImageReader};

use super::sniff::{self, Kind};
use super::{dds, files, guarded, tiff};
use crate::asset::Source;
use crate::error::{InFile, Parsed, Result};
use crate::limits;
use crate::normal_map::{Container, NormalMap, detect_encoding, sample_colors};
use crate::raster::{Raster, Samples};

/// Reads a normal map and detects its encoding.
pub fn normal_map(source: &Source) -> Result<NormalMap> {
    let bytes = files::contents(source)?;
    let (raster, container) = from_bytes(&bytes, source.path())?;
    let stored_mips = guarded("DDS", || dds::read_mips(&bytes)).unwrap_or_default();
    Ok(NormalMap {
        stored_mips: stored_mips.into(),
        name: source.name(),
        decoding: detect_encoding(&raster, container).into(),
        raster: raster.into(),
        container,
    })
}

pub fn read(source: &Source) -> Result<(Raster, Container)> {
    from_bytes(&files::contents(source)?, source.path())
}

/// Reads a panorama to light the model with: a Radiance file, or any other image.
pub fn panorama(path: &Path) -> Result<Raster> {
    let bytes = files::read(path).in_file(path)?;
    let decoded = if is_radiance(&bytes) {
        guarded("image", || decode(&bytes, ImageFormat::Hdr)).in_file(path)
    } else {
        from_bytes(&bytes, path)
    };
    decoded.map(|(raster, _)| raster)
}

/// Whether a file is a panorama of light: a Radiance file, or an EXR twice as wide as high and brighter than white.
pub fn is_panorama(path: &Path) -> bool {
    let Ok(head) = files::head(path, 64 << 10) else { return false };
    let size = || ImageReader::with_format(Cursor::new(&head), ImageFormat::OpenExr).into_dimensions().ok();
    let has_the_shape = head.starts_with(b"v/1\x01") && size().is_some_and(|(width, height)| width / 2 == height);
    let is_lit = |image: Raster| {
        let colors = sample_colors(&image, 20_000, |_| true);
        colors.iter().any(|color| color.max_element() > BRIGHTER_THAN_WHITE)
    };
    is_radiance(&head) || (has_the_shape && panorama(path).is_ok_and(is_lit))
}

/// No texture of a material goes past this.
const BRIGHTER_THAN_WHITE: f32 = 1.2;

fn is_radiance(bytes: &[u8]) -> bool {
    bytes.starts_with(b"#?RADIANCE")
}

fn from_bytes(bytes: &[u8], path: &Path) -> Result<(Raster, Container)> {
    match sniff::kind_of(bytes, path).in_file(path)? {
        Kind::Image(ImageFormat::Dds) => guarded("DDS", || dds::read(bytes)),
        Kind::Image(ImageFormat::Tiff) => {
            guarded("TIFF", || decode(&tiff::with_extra_channel_as_alpha(bytes)?, ImageFormat::Tiff))
        }
        Kind::Image(format) => guarded("image", || decode(bytes, format)),
        Kind::Mesh(_) => Err("is a mesh, where an image is needed".into()),
    }
    .in_file(path)
}

fn decode(bytes: &[u8], format: ImageFormat) -> Parsed<(Raster, Container)> {
    let name = format.extensions_str()[0].to_uppercase();
    let damaged = |error: ImageError| match error {
        ImageError::IoError(_) => format!("the {name} file is cut short or damaged"),
        ImageError::Limits(_) => format!("the {name} header claims more than the limit of 16,384 texels a side"),
        ImageError::Unsupported(what) => {
            format!("is a kind of {name} that is not read; save it as 8- or 16-bit RGB, or as EXR ({what})")
        }
        other => format!("cannot be read as {name}: {other}"),
    };
    let mut reader = ImageReader::with_format(Cursor::new(bytes), format);
    let mut allowance = image::Limits::no_limits();
    allowance.max_alloc = Some(16 * u64::from(limits::TEXELS_A_SIDE).pow(2) + (1 << 30));
    reader.limits(allowance);
    let decoder = reader.into_decoder().map_err(damaged)?;
    let ((width, height), color) = (decoder.dimensions(), decoder.color_type());
    limits::check_image_size(width, height)?;
    let stored_bits = u64::from(width) * u64::from(height) * u64::from(decoder.original_color_type().bits_per_pixel());
    if stored_bits / 8 > (bytes.len() as u64).saturating_mul(best_compression(bytes, format)) {
        return Err(format!("its header claims {width}×{height} texels, more than its {} bytes can hold", bytes.len()));
    }
    if format == ImageFormat::Jpeg && is_cut_short(bytes) {
        return Err("the JPEG file is cut short".into());
    }

    let (stored, total) = (usize::from(color.channel_count()), decoder.total_bytes() as usize);
    let read = |buffer: &mut [u8]| decoder.read_image(buffer).map_err(damaged);
    let samples = match color {
        ColorType::L16 | ColorType::La16 | ColorType::Rgb16 | ColorType::Rgba16 => {
            Samples::U16(samples(total, stored, read)?)
        }
        ColorType::Rgb32F | ColorType::Rgba32F => Samples::F32(finite(samples(total, stored, read)?)),
        _ => Samples::U8(samples(total, stored, read)?),
    };
    let raster = Raster {
        width: width as usize,
        height: height as usize,
        channels: if color.has_alpha() { 4 } else { 3 },
        samples,
    };
    let lossy = match format {
        ImageFormat::Jpeg => Some(("JPEG", 8)),
        ImageFormat::WebP if bytes.get(12..16) == Some(b"VP8 ") => Some(("lossy WebP", 4)),
        _ => None,
    };
    Ok((raster, Container { two_channel: false, lossy }))
}

/// Decodes into samples of one type, and spreads grey over red, green and blue.
fn samples<S: Pod>(total_bytes: usize, channels: usize, read: impl FnOnce(&mut [u8]) -> Parsed<()>) -> Parsed<Vec<S>> {
    let mut stored: Vec<S> = limits::zeroed(total_bytes / size_of::<S>())?;
    read(bytemuck::cast_slice_mut(&mut stored))?;
    if channels >= 3 {
        return Ok(stored);
    }
    let mut colors: Vec<S> = limits::zeroed(stored.len() / channels * (channels + 2))?;
    for (color, grey) in colors.chunks_exact_mut(channels + 2).zip(stored.chunks_exact(channels)) {
        color[..2].fill(grey[0]);
        color[2..].copy_from_slice(grey);
    }
    Ok(colors)
}

/// Turns NaN and infinity into black, which the analysis reports.
pub(super) fn finite(mut values: Vec<f32>) -> Vec<f32> {
    values.iter_mut().for_each(|value| *value = if value.is_finite() { value.clamp(-1e6, 1e6) } else { 0.0 });
    values
}

/// The most bytes of texels that one byte of a format can stand for.
fn best_compression(bytes: &[u8], format: ImageFormat) -> u64 {
    match format {
        // A palette's one-bit indices are reported as 32-bit colours.
        ImageFormat::Png if bytes.get(25) == Some(&3) || bytes.get(24) < Some(&8) => 1032 * 32,
        ImageFormat::Png => 1032 * 2,
        ImageFormat::Tga if bytes[2] < 8 => 4,
        ImageFormat::Tga => 256,
        ImageFormat::Bmp if bytes.get(28..32).is_some_and(|header| matches!(header, [24 | 32, 0, 0 | 3, 0])) => 2,
        ImageFormat::Bmp => 512,
        ImageFormat::Jpeg | ImageFormat::Tiff | ImageFormat::OpenExr => 8192,
        _ => u64::MAX,
    }
}

/// The decoder would fill the missing rows with grey.
fn is_cut_short(jpeg: &[u8]) -> bool {
    let last = |marker: u8| jpeg.windows(2).rposition(|pair| pair == [0xff, marker]);
    last(0xd9) < last(0xda)
}
