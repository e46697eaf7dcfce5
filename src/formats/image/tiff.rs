//! Reads TIFF and BigTIFF files: strips or tiles, interleaved or planar, and colour, grey or a palette. Only the first
//! full-size page is read.

use std::io::Cursor;

use glam::Vec4;
use tiff::TiffError;
use tiff::decoder::{DecodingResult, Limits};
use tiff::tags::{CompressionMethod, PhotometricInterpretation as Photometric, SampleFormat, Tag};

use super::texels::{self, Orientation, converted};
use super::{Decoded, common, tiff_tags};
use crate::model::normal_map::Lossy;
use crate::model::raster::{Raster, Samples};
use crate::support::error::{Fault, Parsed};
use crate::support::memory;

type Decoder<'a> = tiff::decoder::Decoder<Cursor<&'a [u8]>>;

const DAMAGED: &str = "is a TIFF image that is cut short or damaged";
/// The most bytes of texels that one byte of the file can decode to.
const BEST_COMPRESSION: u64 = 8192;
/// No program writes a tile larger than this for a smaller image.
const LARGEST_TILE: u32 = 4096;
const ASSOCIATED_ALPHA: u16 = 1;
/// The flag of a page that is only a smaller copy of another.
const REDUCED: u32 = 1;
const MAX_THUMBNAILS: usize = 4;
const PLANAR: u16 = 2;

/// The properties of one page, as its tags state them.
struct Page {
    /// The offset in the file of the page's directory of tags.
    directory: usize,
    size: [u32; 2],
    channels: usize,
    bits: usize,
    format: SampleFormat,
    photometric: Option<Photometric>,
    is_planar: bool,
    is_premultiplied: bool,
    is_jpeg: bool,
    orientation: Orientation,
    /// The colour palette: all the reds, then the greens, then the blues.
    palette: Vec<u16>,
}

pub fn read(bytes: &[u8]) -> Parsed<Decoded> {
    let mut decoder = open(bytes)?;
    for _ in 0..MAX_THUMBNAILS {
        let kind: Option<u32> = decoder.find_tag_unsigned(Tag::NewSubfileType).map_err(explain)?;
        if kind.is_some_and(|kind| kind & REDUCED != 0) && decoder.more_images() {
            decoder.next_image().map_err(explain)?;
        }
    }
    let page = Page::of(&mut decoder).map_err(explain)?;
    let mut decoded = match page.photometric {
        Some(Photometric::RGB | Photometric::RGBPalette | Photometric::BlackIsZero | Photometric::WhiteIsZero) => {
            page.decode(bytes)?.into()
        }
        Some(Photometric::YCbCr) if page.is_jpeg => page.decode(bytes)?.into(),
        _ => common::read(bytes, image::ImageFormat::Tiff)?,
    };
    if page.is_premultiplied {
        texels::unblend(&mut decoded.raster, 0.0);
    }
    page.orientation.undo(&mut decoded.raster);
    decoded.container.lossy = page.is_jpeg.then_some(Lossy::JPEG);
    Ok(decoded)
}

/// Converts a colour with JPEG's full-range YCbCr formula.
fn rgb_from_ycbcr(color: Vec4) -> Vec4 {
    let (luma, blue, red) = (color.x, color.y - 128.0 / 255.0, color.z - 128.0 / 255.0);
    Vec4::new(luma + 1.402 * red, luma - 0.344_136 * blue - 0.714_136 * red, luma + 1.772 * blue, color.w)
}

fn open(bytes: &[u8]) -> Parsed<Decoder<'_>> {
    Decoder::new(Cursor::new(bytes)).map_err(explain)
}

fn explain(error: TiffError) -> Fault {
    match error {
        TiffError::UnsupportedError(what) => format!(
            "is a kind of TIFF that Seamscope does not read ({what}); save it as RGB, with LZW or ZIP compression"
        )
        .into(),
        _ => DAMAGED.into(),
    }
}

impl Page {
    fn of(decoder: &mut Decoder) -> Result<Self, TiffError> {
        let (size, palette) = (decoder.dimensions()?.into(), decoder.find_tag_unsigned_vec(Tag::ColorMap)?);
        let directory = decoder.ifd_pointer().map_or(0, |pointer| pointer.0 as usize);
        let mut first = |tag: Tag, default: u16| {
            let values: Option<Vec<u16>> = decoder.find_tag_unsigned_vec(tag).ok().flatten();
            values.and_then(|values| values.first().copied()).unwrap_or(default)
        };
        let orientation = first(Tag::Orientation, 1);
        Ok(Self {
            directory,
            size,
            channels: first(Tag::SamplesPerPixel, 1).into(),
            bits: first(Tag::BitsPerSample, 1).into(),
            format: SampleFormat::from_u16_exhaustive(first(Tag::SampleFormat, 1)),
            photometric: Photometric::from_u16(first(Tag::PhotometricInterpretation, 1)),
            is_planar: first(Tag::PlanarConfiguration, 1) == PLANAR,
            is_premultiplied: first(Tag::ExtraSamples, 0) == ASSOCIATED_ALPHA,
            is_jpeg: first(Tag::Compression, 1) == CompressionMethod::ModernJPEG.to_u16(),
            orientation: Orientation {
                is_transposed: (5..=8).contains(&orientation),
                is_reversed: [matches!(orientation, 2 | 3 | 7 | 8), matches!(orientation, 3 | 4 | 6 | 7)],
            },
            palette: palette.unwrap_or_default(),
        })
    }

    fn decode(&self, bytes: &[u8]) -> Parsed<Raster> {
        let texel_count = u64::from(self.size[0]) * u64::from(self.size[1]);
        let stored_bytes = texel_count.saturating_mul((self.channels * self.bits) as u64) / 8;
        texels::check_size(self.size, stored_bytes / BEST_COMPRESSION, bytes)?;
        if !self.bits.is_power_of_two() {
            return Err(format!("has {} bits per channel; save it with 8, 16 or 32", self.bits).into());
        }
        let mut relabelled = memory::copy_of(bytes)?;
        tiff_tags::relabel_as_grey(&mut relabelled, self.directory).ok_or(DAMAGED)?;
        let stored = self.interleaved(&mut open(&relabelled)?.with_limits(Limits::unlimited()))?;
        if self.photometric == Some(Photometric::RGBPalette) {
            return self.through_palette(&stored);
        }
        let mut raster = texels::raster(self.size, self.channels, self.samples(stored)?)?;
        match self.photometric {
            Some(Photometric::WhiteIsZero) => texels::recolor(&mut raster, |color| (1.0 - color).with_w(color.w)),
            Some(Photometric::YCbCr) => texels::recolor(&mut raster, rgb_from_ycbcr),
            _ => {}
        }
        Ok(raster)
    }

    /// Returns all samples interleaved, in native byte order, and each in at least one byte. Each strip or tile is read
    /// whole, with its padding, since the decoder's LZW can fail when it is asked for one row at a time.
    fn interleaved(&self, decoder: &mut Decoder) -> Parsed<Vec<u8>> {
        let (chunk_width, chunk_height) = decoder.chunk_dimensions();
        let is_tiled = decoder.tile_count().is_ok();
        if chunk_width > self.size[0].max(LARGEST_TILE) || (is_tiled && chunk_height > self.size[1].max(LARGEST_TILE)) {
            return Err(DAMAGED.into());
        }
        let ([width, height], sample_bytes) = (self.size.map(|side| side as usize), self.bits.div_ceil(8));
        let (chunk_width, chunk_height) = (chunk_width as usize, chunk_height as usize);
        let (planes, per_plane) = if self.is_planar { (self.channels, 1) } else { (1, self.channels) };
        let (across, down) = (width.div_ceil(chunk_width), height.div_ceil(chunk_height));
        let stride = (chunk_width * per_plane * self.bits).div_ceil(8);
        let (texel_bytes, run) = (self.channels * sample_bytes, per_plane * sample_bytes);

        let _reservation = memory::claim((stride * chunk_height.min(height.max(LARGEST_TILE as usize))) as u64)?;
        let (mut all, mut chunk): (Vec<u8>, _) =
            (memory::zeroed(width * height * texel_bytes)?, DecodingResult::U8(Vec::new()));
        for number in 0..planes * across * down {
            decoder.read_chunk_to_buffer(&mut chunk, number as u32, stride).map_err(explain)?;
            let (plane, left, top) =
                (number / (across * down), number % across * chunk_width, number / across % down * chunk_height);
            for (y, row) in (top..height.min(top + chunk_height)).zip(chunk.as_buffer(0).as_bytes().chunks(stride)) {
                let targets =
                    all[(y * width + left) * texel_bytes..(y + 1) * width * texel_bytes].chunks_exact_mut(texel_bytes);
                for (target, source) in targets.zip(self.whole_bytes(row).chunks_exact(run).take(chunk_width)) {
                    target[plane * run..][..run].copy_from_slice(source);
                }
            }
        }
        Ok(all)
    }

    /// Returns a row in which each sample of fewer than 8 bits is widened to a byte.
    fn whole_bytes<'a>(&self, row: &'a [u8]) -> std::borrow::Cow<'a, [u8]> {
        if self.bits >= 8 {
            return row.into();
        }
        let samples_of = |&byte: &u8| (0..8).step_by(self.bits).map(move |skipped| byte << skipped >> (8 - self.bits));
        row.iter().flat_map(samples_of).collect()
    }

    /// Converts the stored bytes to samples. Signed integers run from -1 to 1, and are remapped to the range 0 to 1.
    fn samples(&self, stored: Vec<u8>) -> Parsed<Samples> {
        let (pairs, quads) = (stored.as_chunks::<2>().0, stored.as_chunks::<4>().0);
        Ok(match (self.format, self.bits) {
            (SampleFormat::Uint, 8) => Samples::U8(stored),
            (SampleFormat::Uint, ..8) => {
                Samples::U8(converted(&stored, |value| value * (255 / ((1 << self.bits) - 1)))?)
            }
            (SampleFormat::Uint, 16) => Samples::U16(converted(pairs, u16::from_ne_bytes)?),
            (SampleFormat::Uint, 32) => {
                Samples::U16(converted(quads, |value| (u32::from_ne_bytes(value) >> 16) as u16)?)
            }
            (SampleFormat::Int, 8) => Samples::U8(converted(&stored, |value| value ^ 0x80)?),
            (SampleFormat::Int, 16) => Samples::U16(converted(pairs, |value| u16::from_ne_bytes(value) ^ 0x8000)?),
            (SampleFormat::IEEEFP, 16) => {
                Samples::F32(converted(pairs, |value| half::f16::from_ne_bytes(value).to_f32())?)
            }
            (SampleFormat::IEEEFP, 32) => Samples::F32(converted(quads, f32::from_ne_bytes)?),
            (SampleFormat::IEEEFP, 64) => {
                Samples::F32(converted(stored.as_chunks().0, |value| f64::from_ne_bytes(value) as f32)?)
            }
            _ => {
                return Err(
                    "has a kind of sample that Seamscope does not read; save it with 8 or 16 bits, or as floats".into(),
                );
            }
        })
    }

    fn through_palette(&self, stored: &[u8]) -> Parsed<Raster> {
        if self.bits > 8 || self.palette.len() != 3 << self.bits {
            return Err("has a palette that is damaged or has more than 256 colours".into());
        }
        // Some writers store 8-bit values in the palette, although it should have 16-bit ones.
        let shift = if self.palette.iter().all(|&value| value < 256) { 0 } else { 8 };
        let mut colors = Vec::new();
        memory::reserve(&mut colors, stored.len() * 3)?;
        for texel in stored.chunks_exact(self.channels) {
            colors.extend(
                [0, 1, 2].map(|channel| (self.palette[(channel << self.bits) + usize::from(texel[0])] >> shift) as u8),
            );
            colors.extend(texel.get(1));
        }
        texels::raster(self.size, if self.channels > 1 { 4 } else { 3 }, Samples::U8(colors))
    }
}
