//! Rewrites DDS and KTX2 files. The header is kept, and each mip level is written in the format that it had.

use std::io::Write;

use dds::header::{Header, ParseOptions};
use dds::{ColorFormat, EncodeOptions, Format, ImageView, Size};
use glam::Vec4;
use ktx2::SupercompressionScheme;

use super::{Change, Job, blocks};
use crate::formats::image::gpu_formats::{self, level_bytes, level_size};
use crate::formats::image::ktx2::first_image;
use crate::formats::image::ktx2_formats::TexelLayout;
use crate::model::normal_map::NormalMap;
use crate::model::raster::Raster;
use crate::support::error::Parsed;

const NOT_PLAIN: &str = "is a texture array, a cube map or a volume texture, which cannot be rewritten";
const NO_ENCODER: &str = "is in a pixel format that Seamscope cannot encode";
/// Where a KTX2 file's table of levels starts. Each row is an offset and two lengths, of 8 bytes each.
const LEVEL_TABLE: usize = 80;

/// Produces the new data of each mip level in turn.
struct Levels<'a> {
    job: &'a Job<'a>,
    format: Format,
    number: u32,
    /// The previous level's vectors, if the vectors are being replaced.
    map: Option<NormalMap>,
}

impl<'a> Levels<'a> {
    fn new(job: &'a Job<'a>, format: Format) -> Self {
        Self { job, format, number: 0, map: None }
    }

    fn size(&self) -> [u32; 2] {
        level_size(self.job.old.size().to_array(), self.number)
    }

    /// The length of the next level's data.
    fn bytes(&self) -> u64 {
        level_bytes(self.format, self.size())
    }

    fn next(&mut self, old: &[u8]) -> Parsed<Vec<u8>> {
        let (size, format, job) = (self.size(), self.format, self.job);
        self.number += 1;
        let level = match job.change {
            Change::Reorder(axes) => match blocks::reordered(old, format, job.lane_of_x(), axes) {
                Some(exact) => return Ok(exact),
                None => job.reordered(&gpu_formats::decode(old, format, size)?, axes),
            },
            Change::Replace(top, _) => {
                let map = self.map.take().map_or_else(|| top.clone(), |larger| larger.halved());
                job.replaced(&gpu_formats::decode(old, format, size)?, self.map.insert(map))
            }
        };
        encode(&level, format)
    }
}

fn encode(level: &Raster, format: Format) -> Parsed<Vec<u8>> {
    let mut colors: Vec<Vec4> = crate::support::memory::zeroed(level.width * level.height)?;
    level.read(0, &mut colors);
    let size = Size::new(level.width as u32, level.height as u32);
    let (view, mut data) = (ImageView::new(bytemuck::cast_slice(&colors), size, ColorFormat::RGBA_F32), Vec::new());
    dds::encode(&mut data, view.ok_or(NO_ENCODER)?, format, None, &EncodeOptions::default()).map_err(|_| NO_ENCODER)?;
    Ok(data)
}

pub fn write_dds(old: &[u8], job: &Job) -> Parsed<Vec<u8>> {
    let mut rest = old;
    let header = Header::read(&mut rest, &ParseOptions::new_permissive(None)).map_err(|error| error.to_string())?;
    if header.is_volume() || header.is_cube_map() || header.array_size() > 1 {
        return Err(NOT_PLAIN.into());
    }
    let mut levels = Levels::new(job, Format::from_header(&header).map_err(|_| NO_ENCODER)?);
    let mut new = old[..old.len() - rest.len()].to_vec();
    for _ in 0..header.mipmap_count().get().min(u32::BITS) {
        let Some(level) = rest.split_off(..levels.bytes() as usize) else { break };
        new.extend(levels.next(level)?);
    }
    new.extend(rest);
    Ok(new)
}

pub fn write_ktx2(old: &[u8], job: &Job) -> Parsed<Vec<u8>> {
    let reader = ktx2::Reader::new(old).map_err(|error| error.to_string())?;
    let header = reader.header();
    let format = match header.format.map(TexelLayout::of) {
        Some(Some(TexelLayout::Shared(format))) => format,
        Some(_) => return Err(NO_ENCODER.into()),
        None => return Err("is Basis Universal, which Seamscope cannot encode".into()),
    };
    if header.layer_count.max(header.face_count).max(header.pixel_depth) > 1 || header.level_count > u32::BITS {
        return Err(NOT_PLAIN.into());
    }
    let (mut levels, mut stored) = (Levels::new(job, format), Vec::new());
    for level in reader.levels() {
        let data = levels.next(&first_image(&reader, &level, levels.bytes())?)?;
        stored.push((level.data.as_ptr().addr() - old.as_ptr().addr(), packed(data, header.supercompression_scheme)?));
    }
    let mut new = old.to_vec();
    if header.supercompression_scheme.is_none() {
        stored.iter().for_each(|(offset, data)| new[*offset..][..data.len()].copy_from_slice(data));
        return Ok(new);
    }
    // Supercompressed levels change in length. They come at the end of the file, the smallest first, with nothing
    // between them.
    new.truncate(stored.iter().map(|(offset, _)| *offset).min().unwrap_or(old.len()));
    for (number, (_, data)) in stored.iter().enumerate().rev() {
        let row = [new.len() as u64, data.len() as u64].map(u64::to_le_bytes);
        new[LEVEL_TABLE + 24 * number..][..16].copy_from_slice(row.as_flattened());
        new.extend(data);
    }
    Ok(new)
}

fn packed(data: Vec<u8>, scheme: Option<SupercompressionScheme>) -> Parsed<Vec<u8>> {
    match scheme {
        None => Ok(data),
        Some(SupercompressionScheme::Zstandard) => {
            Ok(ruzstd::encoding::compress_to_vec(&data[..], ruzstd::encoding::CompressionLevel::Fastest))
        }
        Some(_) => {
            let mut encoder = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::default());
            Ok(encoder.write_all(&data).and_then(|()| encoder.finish()).map_err(|error| error.to_string())?)
        }
    }
}
