//! Builds image files byte by byte, in the forms that the image crates cannot write.

use std::io::{Cursor, Write};

use dds::Format;
use dds::header::Header;

pub fn dds(header: Header, data: &[u8]) -> Vec<u8> {
    let mut bytes = Vec::new();
    header.write(&mut bytes).unwrap();
    [&bytes, data].concat()
}

pub fn square_dds(format: Format, data: &[u8], side: u32) -> Vec<u8> {
    dds(Header::new_image(side, side, format), data)
}

/// Builds a TIFF file. `chunks` are its strips or, if `tags` give a tile width, its tiles. All tag values are written
/// as shorts.
pub fn tiff(is_big: bool, tags: &[(u16, &[u16])], chunks: &[Vec<u8>]) -> Vec<u8> {
    let word = if is_big { 8 } else { 4 };
    let number = |value: usize, size: usize| value.to_le_bytes()[..size].to_vec();
    let mut bytes = if is_big { b"II+\0\x08\0\0\0".to_vec() } else { b"II*\0".to_vec() };
    bytes.resize(2 * word, 0);
    let (mut offsets, mut lengths) = (Vec::new(), Vec::new());
    for chunk in chunks {
        offsets.extend(number(bytes.len(), 4));
        lengths.extend(number(chunk.len(), 4));
        bytes.extend(chunk);
    }
    let [of_offsets, of_lengths] = if tags.iter().any(|(tag, _)| *tag == 322) { [324, 325] } else { [273, 279] };
    let mut entries = vec![(of_offsets, 4, offsets), (of_lengths, 4, lengths)];
    entries.extend(tags.iter().map(|(tag, values)| (*tag, 2, bytemuck::cast_slice(values).to_vec())));
    entries.sort();
    let mut directory = number(entries.len(), if is_big { 8 } else { 2 });
    for (tag, size, mut values) in entries {
        directory.extend([number(tag.into(), 2), number(size / 2 + 2, 2), number(values.len() / size, word)].concat());
        if values.len() > word {
            let at = bytes.len();
            bytes.append(&mut values);
            values = number(at, word);
        }
        values.resize(word, 0);
        directory.extend(values);
    }
    let at = number(bytes.len(), word);
    bytes[word..2 * word].copy_from_slice(&at);
    [bytes, directory, number(0, word)].concat()
}

pub fn zlib(data: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::ZlibEncoder::new(Vec::new(), Default::default());
    encoder.write_all(data).unwrap();
    encoder.finish().unwrap()
}

/// Builds a KTX2 file. Its supercompression `scheme` is 0 for none, 2 for Zstandard and 3 for zlib.
pub fn ktx2(format: ktx2::Format, size: [u32; 2], scheme: u32, values: &[(&str, &str)], levels: &[Vec<u8>]) -> Vec<u8> {
    let words = |words: &[u32]| bytemuck::cast_slice::<u32, u8>(words).to_vec();
    let descriptor = words(&[28, 0, 2 | 24 << 16, 1 | 1 << 8 | 1 << 16, 0, 0, 0]);
    let mut pairs = Vec::new();
    for (key, value) in values {
        let pair = format!("{key}\0{value}\0");
        pairs.extend([words(&[pair.len() as u32]), pair.into()].concat());
        pairs.resize(pairs.len().next_multiple_of(4), 0);
    }
    let start = 80 + 24 * levels.len() as u32;
    let header = [format.value(), 1, size[0], size[1], 0, 0, 1, levels.len() as u32, scheme];
    let sections = [start, 28, start + 28, pairs.len() as u32, 0, 0, 0, 0];
    let (mut index, mut data) = (Vec::new(), [descriptor, pairs].concat());
    for level in levels {
        let packed = match scheme {
            // This is one Zstandard frame with a single uncompressed block.
            2 => {
                [&[0x28, 0xb5, 0x2f, 0xfd, 0, 0x38][..], &words(&[(level.len() as u32) << 3 | 1])[..3], level].concat()
            }
            3 => zlib(level),
            _ => level.clone(),
        };
        index.extend(words(&[start + data.len() as u32, 0, packed.len() as u32, 0, level.len() as u32, 0]));
        data.extend(packed);
    }
    [b"\xabKTX 20\xbb\r\n\x1a\n".into(), words(&header), words(&sections), index, data].concat()
}

#[derive(Clone, Copy, Default)]
pub struct Psd {
    pub is_big: bool,
    pub is_deep: bool,
    pub is_packed: bool,
    pub is_transparent: bool,
    pub is_only_layers: bool,
}

impl Psd {
    /// Builds an RGB document. Each plane has one byte for each texel.
    pub fn write(self, [width, height]: [usize; 2], planes: &[Vec<u8>]) -> Vec<u8> {
        let number = |value: usize, size: usize| value.to_be_bytes()[8 - size..].to_vec();
        let (wide, sample_bytes) = (if self.is_big { 8 } else { 4 }, 1 + usize::from(self.is_deep));
        let header = [
            (1 + usize::from(self.is_big), 2),
            (0, 6),
            (planes.len(), 2),
            (height, 4),
            (width, 4),
            (8 * sample_bytes, 2),
            (3, 2),
            (0, 4),
        ];
        let version = [
            b"8BIM".into(),
            number(1057, 2),
            number(0, 2),
            number(5, 4),
            vec![0, 0, 0, 1, u8::from(!self.is_only_layers), 0],
        ]
        .concat();
        let layers = [number(2, wide), number(if self.is_transparent { 0xffff } else { 1 }, 2)].concat();
        let widened = |row: &[u8]| -> Vec<u8> { row.iter().flat_map(|&value| vec![value; sample_bytes]).collect() };
        let mut rows: Vec<Vec<u8>> = planes.iter().flat_map(|plane| plane.chunks(width)).map(widened).collect();
        let mut lengths = Vec::new();
        for row in rows.iter_mut().filter(|_| self.is_packed) {
            let runs = row.chunk_by(|a, b| a == b).flat_map(|run| run.chunks(128));
            *row = runs.flat_map(|run| [(257 - run.len()) as u8, run[0]]).collect();
            lengths.extend(number(row.len(), wide / 2));
        }
        let header: Vec<u8> = header.into_iter().flat_map(|(value, size)| number(value, size)).collect();
        let sections = [number(version.len(), 4), version, number(layers.len(), wide), layers].concat();
        [b"8BPS".into(), header, sections, number(self.is_packed.into(), 2), lengths, rows.concat()].concat()
    }
}

pub fn exr(size: [usize; 2], channels: &[(&str, Vec<f32>)]) -> Vec<u8> {
    use exr::prelude::*;
    let channels = channels.iter().map(|(name, values)| AnyChannel::new(*name, FlatSamples::F32(values.clone())));
    let mut bytes = Cursor::new(Vec::new());
    let image = Image::from_channels((size[0], size[1]), AnyChannels::sort(channels.collect()));
    image.write().to_buffered(&mut bytes).unwrap();
    bytes.into_inner()
}

pub fn zip(entries: &[(&str, &[u8])]) -> Vec<u8> {
    let mut writer = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in entries {
        writer
            .start_file(
                *name,
                zip::write::SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored),
            )
            .unwrap();
        writer.write_all(bytes).unwrap();
    }
    writer.finish().unwrap().into_inner()
}
