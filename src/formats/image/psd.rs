//! The flattened image at the end of a Photoshop document, PSD or PSB, after Adobe's "Photoshop File Formats
//! Specification". The layers themselves are not read.

use super::texels::{self, converted};
use crate::model::raster::{Raster, Samples};
use crate::support::error::Parsed;
use crate::support::memory;

const DAMAGED: &str = "is a Photoshop document that is cut short or damaged";
const GREY: usize = 1;
const RGB: usize = 3;
const RAW: usize = 0;
const PACK_BITS: usize = 1;
/// The highest compression ratio of PackBits, which stores a run of 128 bytes in two.
const BEST_COMPRESSION: u64 = 64;
/// The resource that says whether the flattened image is real or a placeholder.
const VERSION_INFO: usize = 1057;

struct Header {
    /// Whether the file is a PSB, whose length fields are twice as wide.
    is_big: bool,
    size: [u32; 2],
    stored_channels: usize,
    /// The number of channels to read: the colours, and the first alpha channel if there is one.
    channels: usize,
    sample_bytes: usize,
}

pub fn read(bytes: &[u8]) -> Parsed<Raster> {
    let mut file = Stream(bytes);
    let header = Header::read(&mut file)?;
    let [width, height] = header.size.map(u64::from);
    let least_bytes =
        (width * height / BEST_COMPRESSION).saturating_mul((header.channels * header.sample_bytes) as u64);
    texels::check_size(header.size, least_bytes, bytes)?;

    let (_palette, resources) = (file.section(4)?, file.section(4)?);
    if lacks_flattened_image(resources) == Ok(true) {
        return Err("holds only layers; save it with Maximize Compatibility on, or export the map as PNG".into());
    }
    let is_transparent = has_transparency(file.section(header.length_bytes())?, &header) == Ok(true);
    let stored = interleaved(file, &header)?;
    let samples = match header.sample_bytes {
        1 => Samples::U8(stored),
        2 => Samples::U16(converted(stored.as_chunks().0, u16::from_be_bytes)?),
        _ => Samples::F32(converted(stored.as_chunks().0, f32::from_be_bytes)?),
    };
    let mut raster = texels::raster(header.size, header.channels, samples)?;
    if is_transparent {
        // Photoshop flattens onto white.
        texels::unblend(&mut raster, 1.0);
    }
    Ok(raster)
}

impl Header {
    fn read(file: &mut Stream) -> Parsed<Self> {
        let (_signature, version, _reserved) = (file.take(4)?, file.number(2)?, file.take(6)?);
        let (stored_channels, height, width) = (file.number(2)?, file.number(4)?, file.number(4)?);
        let (bits, colors) = match (file.number(2)?, file.number(2)?) {
            (bits @ (8 | 16 | 32), GREY) => (bits, 1),
            (bits @ (8 | 16 | 32), RGB) => (bits, 3),
            _ => {
                return Err(
                    "is a Photoshop document in a mode that Seamscope does not read; set Image > Mode to RGB Color"
                        .into(),
                );
            }
        };
        if stored_channels < colors {
            return Err(DAMAGED.into());
        }
        let (size, channels) = ([width as u32, height as u32], stored_channels.min(colors + 1));
        Ok(Self { is_big: version == 2, size, stored_channels, channels, sample_bytes: bits / 8 })
    }

    fn length_bytes(&self) -> usize {
        if self.is_big { 8 } else { 4 }
    }
}

fn lacks_flattened_image(mut resources: Stream) -> Parsed<bool> {
    loop {
        let (_signature, id, name_length) = (resources.take(4)?, resources.number(2)?, resources.number(1)?);
        // The name with its length, and the data, are each padded to an even size.
        resources.take(name_length | 1)?;
        let data = resources.section(4)?.0;
        if id == VERSION_INFO {
            return Ok(data.get(4) == Some(&0));
        }
        resources.take(data.len() % 2)?;
    }
}

/// Returns whether the first alpha channel is the layers' transparency, which a negative layer count indicates. A
/// document of more than 8 bits keeps its layers in a tagged block further on.
fn has_transparency(mut layers: Stream, header: &Header) -> Parsed<bool> {
    let is_negative = |count: Stream| count.0.first().is_some_and(|&high_byte| high_byte >= 0x80);
    if is_negative(layers.section(header.length_bytes())?) {
        return Ok(true);
    }
    let _global_mask = layers.section(4)?;
    loop {
        match (layers.take(4)?, layers.take(4)?) {
            (_, b"Mtrn" | b"Mt16" | b"Mt32") => return Ok(true),
            (_, b"Layr" | b"Lr16" | b"Lr32") => return Ok(is_negative(layers.section(header.length_bytes())?)),
            _ => {
                let length = layers.section(4)?.0.len();
                layers.take(length.next_multiple_of(4) - length)?;
            }
        }
    }
}

/// Reads the flattened image and interleaves its channels. The file holds one channel after another, row by row.
fn interleaved(mut file: Stream, header: &Header) -> Parsed<Vec<u8>> {
    let ([width, height], size) = (header.size.map(|side| side as usize), header.sample_bytes);
    let (count_bytes, texel_bytes) = (header.length_bytes() / 2, header.channels * size);
    let mut row_lengths = match file.number(2)? {
        RAW => None,
        PACK_BITS => Some(Stream(file.take(header.stored_channels * height * count_bytes)?)),
        _ => {
            return Err(
                "has a flattened image with a compression that Seamscope does not read; export the map as PNG".into()
            );
        }
    };
    let (mut all, mut row): (Vec<u8>, Vec<u8>) = (memory::zeroed(width * height * texel_bytes)?, Vec::new());
    for channel in 0..header.channels {
        for targets in all.chunks_exact_mut(width * texel_bytes) {
            row.clear();
            match &mut row_lengths {
                Some(lengths) => unpack_bits(Stream(file.take(lengths.number(count_bytes)?)?), &mut row, width * size)?,
                None => row.extend_from_slice(file.take(width * size)?),
            }
            for (target, sample) in targets.chunks_exact_mut(texel_bytes).zip(row.chunks_exact(size)) {
                target[channel * size..][..size].copy_from_slice(sample);
            }
        }
    }
    Ok(all)
}

fn unpack_bits(mut packed: Stream, row: &mut Vec<u8>, length: usize) -> Parsed<()> {
    while row.len() < length {
        match packed.number(1)? {
            literals @ ..128 => row.extend_from_slice(packed.take(literals + 1)?),
            128 => {}
            run => row.extend(std::iter::repeat_n(packed.take(1)?[0], 257 - run)),
        }
    }
    Ok(())
}

/// The bytes that are yet to be read.
struct Stream<'a>(&'a [u8]);

impl<'a> Stream<'a> {
    fn take(&mut self, count: usize) -> Parsed<&'a [u8]> {
        Ok(self.0.split_off(..count).ok_or(DAMAGED)?)
    }

    fn number(&mut self, size: usize) -> Parsed<usize> {
        Ok(self.take(size)?.iter().fold(0, |number, &digit| number << 8 | usize::from(digit)))
    }

    /// Reads a length field of `length_bytes` bytes, and returns the section of that length which follows it.
    fn section(&mut self, length_bytes: usize) -> Parsed<Self> {
        let length = self.number(length_bytes)?;
        self.take(length).map(Self)
    }
}
