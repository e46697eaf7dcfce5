//! Reads OpenEXR files: either the plain colour channels, or the layer that holds normals.

use std::io::Cursor;

use exr::block::UncompressedBlock;
use exr::block::reader::{ChunksReader, Reader};
use exr::compression::Compression;
use exr::error::{Error, UnitResult};
use exr::math::Vec2;
use exr::meta::attribute::SampleType;
use exr::meta::header::Header;
use glam::Vec3;

use super::{Decoded, Purpose, gpu_formats, texels};
use crate::model::normal_map::Container;
use crate::model::raster::Samples;
use crate::support::error::{Fault, Parsed};
use crate::support::memory;

/// The sets of names that a layer's channels may have, in order of preference. The last set is for a grey image.
const CHANNEL_NAMES: [&[&str]; 6] =
    [&["r", "g", "b"], &["x", "y", "z"], &["red", "green", "blue"], &["r", "g"], &["x", "y"], &["y"]];
/// The placeholder for the blue channel of a layer that has only two colour channels.
const ABSENT: usize = usize::MAX;
/// The most bytes of texels that one byte of the file can decode to. It does not apply to DWA, which packs a flat image
/// into almost nothing.
const BEST_COMPRESSION: u64 = 8192;

/// The channels to read.
struct Layer {
    name: String,
    part: usize,
    /// The channels' indices within the part: grey or three colours, and then any alpha.
    channels: Vec<usize>,
}

fn open(bytes: &[u8]) -> Parsed<Reader<Cursor<&[u8]>>> {
    Reader::read_from_buffered(Cursor::new(bytes), false).map_err(explain)
}

fn explain(error: Error) -> Fault {
    match error {
        Error::NotSupported(what) => {
            format!("is a kind of EXR that Seamscope does not read ({what}); save it with ZIP compression").into()
        }
        _ => "is an EXR image that is cut short or damaged".into(),
    }
}

fn sides(Vec2(width, height): Vec2<usize>) -> [u32; 2] {
    [width, height].map(|side| side.try_into().unwrap_or(u32::MAX))
}

fn size_of_part(header: &Header) -> [u32; 2] {
    sides(header.shared_attributes.display_window.size)
}

/// Returns the image's size, for which the start of the file is enough.
pub fn size(head: &[u8]) -> Parsed<[u32; 2]> {
    Ok(open(head)?.headers().first().map_or([0; 2], size_of_part))
}

/// Returns the index of the part that is read as the normal map, and the indices of its channels.
pub fn normal_channels(bytes: &[u8]) -> Parsed<(usize, Vec<usize>)> {
    layer_for(bytes, Purpose::NormalMap).map(|(layer, _)| (layer.part, layer.channels))
}

pub fn read(bytes: &[u8], purpose: Purpose) -> Parsed<Decoded> {
    let (layer, is_a_layer) = layer_for(bytes, purpose)?;
    let (size, samples) = samples_of(bytes, &layer)?;
    let container = Container { two_channel: layer.channels.contains(&ABSENT), is_a_layer, ..Container::default() };
    let mut decoded =
        Decoded { container, ..texels::raster(size, layer.channels.len(), Samples::F32(samples))?.into() };
    if purpose == Purpose::NormalMap {
        gpu_formats::unsign_two_floats(&mut decoded);
    }
    Ok(decoded)
}

/// Returns the layer to read, and whether it differs from the layer that other programs show. A render of a normal map
/// may also carry the renderer's own normal pass, so the plain colour channels are preferred if they hold a normal map.
fn layer_for(bytes: &[u8], purpose: Purpose) -> Parsed<(Layer, bool)> {
    let reader = open(bytes)?;
    let (named, plain) = (choose(reader.headers(), purpose)?, choose(reader.headers(), Purpose::Other)?);
    let is_a_layer = named.name != plain.name && !holds_a_normal_map(bytes, &plain)?;
    Ok((if is_a_layer { named } else { plain }, is_a_layer))
}

fn holds_a_normal_map(bytes: &[u8], layer: &Layer) -> Parsed<bool> {
    let (_, samples) = samples_of(bytes, layer)?;
    let is_a_normal = |texel: &&[f32]| match **texel {
        [r, g, b, ..] => b > 0.5 && ((Vec3::new(r, g, b) * 2.0 - 1.0).length() - 1.0).abs() < 0.05,
        _ => false,
    };
    let texels = samples.chunks(layer.channels.len());
    Ok(2 * texels.clone().filter(is_a_normal).count() > texels.len())
}

/// Returns a layer's size and its interleaved samples.
fn samples_of(bytes: &[u8], layer: &Layer) -> Parsed<([u32; 2], Vec<f32>)> {
    let reader = open(bytes)?;
    let header = reader.headers()[layer.part].clone();
    for part in reader.headers() {
        let is_dwa = matches!(part.compression, Compression::DWAA(_) | Compression::DWAB(_));
        let least_bytes = if is_dwa {
            0
        } else {
            part.layer_size.area() as u64 * part.channels.bytes_per_pixel as u64 / BEST_COMPRESSION
        };
        texels::check_size(sides(part.layer_size), least_bytes, bytes)?;
    }
    let size = size_of_part(&header);
    texels::check_size(size, 0, bytes)?;

    let mut samples: Vec<f32> = memory::zeroed(size[0] as usize * size[1] as usize * layer.channels.len())?;
    let blocks = reader.filter_chunks(false, |_, _, block| block.layer == layer.part && block.level == Vec2(0, 0));
    let place = |_: &_, block: UncompressedBlock| place(&block, &header, layer, &mut samples);
    blocks.and_then(|blocks| blocks.decompress_sequential(false, place)).map_err(explain)?;
    Ok((size, samples))
}

fn choose(parts: &[Header], purpose: Purpose) -> Parsed<Layer> {
    let flat_parts = parts.iter().enumerate().filter(|(_, header)| !header.deep);
    let rank = |layer: &Layer| {
        let names_normals = layer.name.contains("norm") || layer.name.rsplit('.').next() == Some("n");
        (
            layer.channels.len() < 3,
            !(names_normals && purpose == Purpose::NormalMap),
            !layer.name.is_empty(),
            !names_normals,
        )
    };
    let best = flat_parts.flat_map(|(part, header)| layers_of(part, header)).min_by_key(rank);
    Ok(best.ok_or("has no layer with R, G, B or X, Y, Z channels")?)
}

/// Returns the layers of one part. A channel's full name is its layer's name, a dot and its own name. The part may have
/// a name too.
fn layers_of(part: usize, header: &Header) -> Vec<Layer> {
    let names: Vec<String> =
        header.channels.list.iter().map(|channel| channel.name.to_string().to_lowercase()).collect();
    let part_name = header.own_attributes.layer_name.as_ref().map(|name| name.to_string().to_lowercase());
    let mut prefixes: Vec<&str> = names.iter().map(|name| &name[..name.rfind('.').map_or(0, |dot| dot + 1)]).collect();
    prefixes.dedup();
    let layer = |prefix: &str| {
        let find = |suffix: &&str| names.iter().position(|name| name.strip_prefix(prefix) == Some(suffix));
        let mut channels: Vec<usize> = CHANNEL_NAMES.iter().find_map(|set| set.iter().map(find).collect())?;
        channels.extend((channels.len() == 2).then_some(ABSENT));
        channels.extend(["a", "alpha"].iter().find_map(find));
        // The first part's plain channels are what other programs show.
        let part_name = part_name.as_deref().filter(|name| part > 0 || *name != "rgba").unwrap_or_default();
        Some(Layer { name: format!("{part_name}.{prefix}").trim_matches('.').into(), part, channels })
    };
    prefixes.into_iter().filter_map(layer).collect()
}

/// Copies what a block holds of the layer into the display window.
fn place(block: &UncompressedBlock, header: &Header, layer: &Layer, samples: &mut [f32]) -> UnitResult {
    let window = header.shared_attributes.display_window;
    let wide = |Vec2(x, y): Vec2<i32>| Vec2(i64::from(x), i64::from(y));
    let corner = wide(header.own_attributes.layer_position) - wide(window.position);
    let inside = |at: i64, side: usize| usize::try_from(at).ok().filter(|&at| at < side);
    for line in block.lines(&header.channels) {
        let start = corner + Vec2(line.location.position.x() as i64, line.location.position.y() as i64);
        let channel = layer.channels.iter().position(|&wanted| wanted == line.location.channel);
        let (Some(channel), Some(y)) = (channel, inside(start.y(), window.size.y())) else { continue };
        let values: Result<Vec<f32>, Error> = match header.channels.list[line.location.channel].sample_type {
            SampleType::F16 => line.read_samples().map(|value| value.map(half::f16::to_f32)).collect(),
            SampleType::F32 => line.read_samples().collect(),
            SampleType::U32 => line.read_samples().map(|value| value.map(|value: u32| value as f32)).collect(),
        };
        for (x, value) in (start.x()..).zip(values?) {
            if let Some(x) = inside(x, window.size.x()) {
                samples[(y * window.size.x() + x) * layer.channels.len() + channel] = value;
            }
        }
    }
    Ok(())
}
