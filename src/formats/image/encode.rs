//! Encodes images in lossless formats.

use std::io::Cursor;
use std::path::Path;

use image::codecs::png::{CompressionType, FilterType, PngEncoder};
use image::{ImageEncoder, ImageFormat};

use crate::formats::sniff::extension;
use crate::model::raster::{Depth, Raster};
use crate::support::choice::Choice;
use crate::support::error::{Error, Parsed, Result};

/// Returns the format that an output's name asks for, and the bit depth to write. The depth is `asked`, or else the
/// format's nearest depth to `source`.
pub fn format_for(path: &Path, asked: Option<Depth>, source: Depth) -> Result<(ImageFormat, Depth)> {
    let (format, depths): (ImageFormat, &[Depth]) = match extension(path).as_str() {
        "png" => (ImageFormat::Png, &[Depth::Eight, Depth::Sixteen]),
        "tif" | "tiff" => (ImageFormat::Tiff, &[Depth::Eight, Depth::Sixteen]),
        "tga" => (ImageFormat::Tga, &[Depth::Eight]),
        "exr" => (ImageFormat::OpenExr, &[Depth::Float]),
        _ => {
            return Err(Error::file(
                path,
                "must end in .png, .tga, .tif or .exr, because only lossless images are written",
            ));
        }
    };
    match asked {
        Some(depth) if depths.contains(&depth) => Ok((format, depth)),
        Some(depth) => Err(Error::file(
            path,
            format!("this format cannot be written as {}; choose another, or leave out --bits", depth.label()),
        )),
        None => Ok((format, source.clamp(depths[0], depths[depths.len() - 1]))),
    }
}

pub fn encode(raster: &Raster, format: ImageFormat) -> Parsed<Vec<u8>> {
    let color = raster.color_type();
    let (mut out, [width, height]) = (Cursor::new(Vec::new()), raster.size().to_array());
    let written = if format == ImageFormat::Png {
        PngEncoder::new_with_quality(&mut out, CompressionType::Level(3), FilterType::Adaptive).write_image(
            raster.bytes(),
            width,
            height,
            color,
        )
    } else {
        image::write_buffer_with_format(&mut out, raster.bytes(), width, height, color, format)
    };
    Ok(written.map(|()| out.into_inner()).map_err(|error| format!("cannot be encoded: {error}"))?)
}

/// Encodes any image as a PNG. Floats become 16-bit integers.
pub fn png(raster: &Raster) -> Parsed<Vec<u8>> {
    if raster.depth() != Depth::Float {
        return encode(raster, ImageFormat::Png);
    }
    let narrowed = Raster::from_bands(raster.size(), raster.channels, Depth::Sixteen, 8, |top, band| {
        raster.read(top * raster.width, band)
    });
    encode(&narrowed, ImageFormat::Png)
}
