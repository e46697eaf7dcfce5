//! Reads KTX2 files: Basis Universal (ETC1S and UASTC), uncompressed and block formats. Only the first layer and face
//! are read.

use std::borrow::Cow;
use std::io::Read;

use basisu::{DecodeFlags, SourceFormat, TargetFormat, Transcoder};
use glam::Vec4;
use ktx2::{ColorModel, Level, SupercompressionScheme};

use super::gpu_formats::{self, level_size};
use super::ktx2_formats::TexelLayout;
use super::texels::{self, Orientation};
use super::{Decoded, Purpose};
use crate::formats::Isolated;
use crate::model::normal_map::{Codec, Container, sample_colors};
use crate::model::raster::{Raster, Samples};
use crate::support::error::Parsed;
use crate::support::math::{mean, share};
use crate::support::{limits, memory};

type Reader<'a> = ktx2::Reader<&'a [u8]>;

const DAMAGED: &str = "is a KTX2 texture that is cut short or damaged";
/// The channel type in a UASTC file's format descriptor that means X in red, Y in green, and nothing else.
const UASTC_RG: u8 = 6;

pub fn read(bytes: &[u8], purpose: Purpose) -> Parsed<Decoded> {
    let reader = Reader::new(bytes).map_err(|_| DAMAGED)?;
    let header = reader.header();
    let (size, levels) = ([header.pixel_width, header.pixel_height.max(1)], purpose.levels(header.level_count));
    limits::check_image_size(size[0], size[1])?;
    let mut decoded = match header.format.map(|format| TexelLayout::of(format).ok_or(format)) {
        Some(Ok(layout)) => unpack(&reader, layout, size, levels)?,
        Some(Err(format)) => transcode(bytes, size, levels).map_err(|_| {
            format!("uses a KTX2 format that Seamscope does not read ({format:?}); save it as UASTC, BC5, BC7 or RGBA")
        })?,
        None => transcode(bytes, size, levels)?,
    };

    let orientation = value_of(&reader, "KTXorientation");
    let is_reversed = [orientation.first() == Some(&b'l'), orientation.get(1) == Some(&b'u')];
    decoded.change_each_level(|level| Orientation { is_transposed: false, is_reversed }.undo(level));
    if reader.is_alpha_premultiplied() == Some(true) {
        decoded.change_each_level(|level| texels::unblend(level, 0.0));
    }
    let stated_swizzle =
        value_of(&reader, "KTXswizzle").first_chunk::<4>().copied().filter(|swizzle| swizzle != b"rgba");
    let swizzle = if purpose == Purpose::NormalMap {
        swizzle_of_normals(&reader, &decoded, stated_swizzle)
    } else {
        stated_swizzle
    };
    if let Some(swizzle) = swizzle {
        apply(swizzle, &mut decoded);
    }
    if purpose == Purpose::NormalMap {
        gpu_formats::unsign_two_floats(&mut decoded);
    }
    Ok(decoded)
}

fn value_of<'a>(reader: &'a Reader, key: &str) -> &'a [u8] {
    reader.key_value_data().find(|(name, _)| *name == key).map_or(&[], |(_, value)| value)
}

fn unpack(reader: &Reader, layout: TexelLayout, size: [u32; 2], levels: u32) -> Parsed<Decoded> {
    let mut rasters = reader.levels().zip(0..levels).map(|(level, number)| {
        let size = level_size(size, number);
        layout.decode(&first_image(reader, &level, layout.bytes(size))?, size)
    });
    let raster = rasters.next().ok_or(DAMAGED)??;
    Ok(Decoded { raster, container: layout.container(), mips: rasters.map_while(Result::ok).collect() })
}

/// The first `length` bytes of a level, with Zstandard or zlib undone.
pub(super) fn first_image<'a>(reader: &Reader, level: &Level<'a>, length: u64) -> Parsed<Cow<'a, [u8]>> {
    let stream: Box<dyn Read> = match reader.header().supercompression_scheme {
        None => return Ok(level.data.get(..length as usize).ok_or(DAMAGED)?.into()),
        Some(_) if level.uncompressed_byte_length < length => return Err(DAMAGED.into()),
        Some(SupercompressionScheme::Zstandard) => {
            Box::new(ruzstd::decoding::StreamingDecoder::new(level.data).map_err(|_| DAMAGED)?)
        }
        Some(SupercompressionScheme::ZLIB) => Box::new(flate2::read::ZlibDecoder::new(level.data)),
        Some(other) => {
            return Err(
                format!("is compressed with {other:?}, which Seamscope does not read; save it with Zstandard").into()
            );
        }
    };
    let mut data = Vec::new();
    memory::reserve(&mut data, length as usize)?;
    match stream.take(length).read_to_end(&mut data) {
        Ok(count) if count as u64 == length => Ok(data.into()),
        _ => Err(DAMAGED.into()),
    }
}

fn transcode(bytes: &[u8], size: [u32; 2], levels: u32) -> Parsed<Decoded> {
    BasisData { bytes: memory::copy_of(bytes)?, size, levels }.run()
}

#[derive(serde::Serialize, serde::Deserialize)]
pub struct BasisData {
    bytes: Vec<u8>,
    size: [u32; 2],
    levels: u32,
}

impl Isolated for BasisData {
    const FORMAT: &'static str = "Basis Universal";
    type Output = Decoded;

    /// Allows for the half floats, the `f32` values made from them, and the compressed blocks.
    fn allowance(&self) -> u64 {
        32 * u64::from(self.size[0]) * u64::from(self.size[1]) + 64 * self.bytes.len() as u64
    }

    fn decode(self) -> Parsed<Decoded> {
        let transcoder = Transcoder::new(&self.bytes).map_err(|_| DAMAGED)?;
        let mut rasters =
            (0..self.levels).map(|level| transcode_level(&transcoder, level, level_size(self.size, level)));
        let raster = rasters.next().ok_or(DAMAGED)??;
        let codec = if transcoder.source_format() == SourceFormat::Etc1s { Codec::Etc1s } else { Codec::Uastc };
        let lossy = Some(codec.in_blocks_of(transcoder.source_format().block_dims().0 as usize));
        Ok(Decoded {
            raster,
            container: Container { two_channel: false, lossy, ..Container::default() },
            mips: rasters.map_while(Result::ok).collect(),
        })
    }
}

fn transcode_level(transcoder: &Transcoder, level: u32, size: [u32; 2]) -> Parsed<Raster> {
    let target = if transcoder.supports(TargetFormat::Rgba32) { TargetFormat::Rgba32 } else { TargetFormat::RgbaHalf };
    let data = transcoder.transcode(level, target, DecodeFlags::NONE).map_err(|_| DAMAGED)?;
    if data.len() != size[0] as usize * size[1] as usize * target.bytes_per_block_or_pixel() {
        return Err(DAMAGED.into());
    }
    let mut raster = match target {
        TargetFormat::Rgba32 => texels::raster(size, 4, Samples::U8(data))?,
        _ => gpu_formats::decode(&data, dds::Format::R16G16B16A16_FLOAT, size)?,
    };
    if (0..raster.width * raster.height).all(|texel| raster.get(texel).w == 1.0) {
        texels::drop_alpha(&mut raster);
    }
    Ok(raster)
}

/// Returns the swizzle to apply to a normal map, given the one that the file states. The encoders' normal map modes
/// keep only X and Y: either in red and green, or with X in all three colours and Y in alpha.
fn swizzle_of_normals(reader: &Reader, decoded: &Decoded, stated: Option<[u8; 4]>) -> Option<[u8; 4]> {
    let first_channel = reader.basic_dfd().and_then(|format| format.sample_information.first());
    let is_uastc_rg = reader.color_model() == Some(ColorModel::UASTC)
        && first_channel.is_some_and(|first| first.channel_type == UASTC_RG);
    // In BC3, grey with alpha is DXT5nm, which has X in alpha instead of Y.
    let may_have_y_in_alpha = decoded.raster.channels == 4 && reader.color_model() != Some(ColorModel::BC3);
    match stated {
        _ if is_uastc_rg || decoded.container.two_channel => Some(*b"rg01").filter(|_| is_uastc_rg),
        Some(stated) if stated[0] != stated[1] => Some(stated),
        _ if may_have_y_in_alpha && is_grey_and_half_opaque(&decoded.raster) => Some(*b"ra01"),
        stated => stated,
    }
}

fn is_grey_and_half_opaque(raster: &Raster) -> bool {
    let colors = sample_colors(raster, 20_000, |_| true);
    let is_grey = |color: &Vec4| (color.x - color.y).abs() + (color.y - color.z).abs() < 0.04;
    share(colors.iter().map(is_grey)) > 0.97 && (0.1..0.9).contains(&mean(colors.iter().map(|color| color.w)))
}

/// Applies a swizzle. Each of its four letters names the stored channel, or the constant, that an output channel takes.
fn apply(swizzle: [u8; 4], decoded: &mut Decoded) {
    let pick = |color: Vec4, letter: u8| match b"rgba".iter().position(|&channel| channel == letter) {
        Some(channel) => color[channel],
        None => f32::from(letter == b'1'),
    };
    decoded.change_each_level(|level| texels::recolor(level, |color| swizzle.map(|letter| pick(color, letter)).into()));
    decoded.container.two_channel = matches!(swizzle[2], b'0' | b'1');
    if swizzle[3] == b'1' {
        decoded.change_each_level(texels::drop_alpha);
    }
}
