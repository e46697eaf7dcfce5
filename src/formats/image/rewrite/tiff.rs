//! Rewrites TIFF files. The texels are laid out again, and every tag that does not describe their layout is copied.

use std::io::Cursor;

use tiff::decoder::Decoder;
use tiff::encoder::colortype::{ColorType, RGB8, RGB16, RGB32Float, RGBA8, RGBA16, RGBA32Float};
use tiff::encoder::{Compression, TiffEncoder, TiffValue};
use tiff::tags::{IfdPointer, Tag, Type, ValueBuffer};
use tiff::{Directory, TiffResult};

use super::common::{Written, failed};
use crate::model::raster::{Depth, Raster};

const PHOTOSHOP_LAYERS: u16 = 37724;
const SUB_IMAGES: u16 = 330;
/// The tags for the size, the strips or tiles, the compression, the palette and the format of the samples.
const LAYOUT_TAGS: [u16; 26] = [
    256, 257, 258, 259, 262, 266, 273, 277, 278, 279, 280, 281, 284, 317, 320, 322, 323, 324, 325, 338, 339, 347, 529,
    530, 531, 532,
];
/// These tags point at further directories of tags: EXIF, GPS and interoperability.
const DIRECTORY_TAGS: [u16; 3] = [34665, 34853, 40965];
/// EXIF's directories nest no deeper than this. The limit ends the recursion in a file whose pointers form a cycle.
const MAX_DEPTH: usize = 2;

type Source<'a> = Decoder<Cursor<&'a [u8]>>;
type Encoder<'a> = TiffEncoder<&'a mut Cursor<Vec<u8>>>;

pub fn write(old: &[u8], meant: &Raster) -> Written {
    let mut source = Decoder::new(Cursor::new(old)).map_err(failed)?;
    let samples: usize = source.get_tag_unsigned(Tag::SamplesPerPixel).unwrap_or(1);
    let directory =
        Directory::from_iter(source.image_ifd().directory().iter().map(|(tag, entry)| (tag, entry.clone())));
    let has_layers = directory.iter().any(|(tag, _)| [PHOTOSHOP_LAYERS, SUB_IMAGES].contains(&tag.to_u16()));
    if source.more_images() || samples > meant.channels || has_layers {
        return Err("has layers, pages or extra channels, which cannot be rewritten".into());
    }
    let is_plain = source.get_tag_unsigned::<u16>(Tag::Compression).unwrap_or(1) == 1;
    let mut out = Cursor::new(Vec::new());
    let encoder = TiffEncoder::new(&mut out).map_err(failed)?;
    let mut encoder = encoder.with_compression(if is_plain { Compression::Uncompressed } else { Compression::Lzw });
    let tags = copy_tags(&mut source, &directory, &mut encoder, 0).map_err(failed)?;
    let write_texels = match (meant.depth(), meant.channels) {
        (Depth::Eight, 3) => write_image::<RGB8>,
        (Depth::Sixteen, 3) => write_image::<RGB16>,
        (Depth::Float, 3) => write_image::<RGB32Float>,
        (Depth::Eight, _) => write_image::<RGBA8>,
        (Depth::Sixteen, _) => write_image::<RGBA16>,
        (Depth::Float, _) => write_image::<RGBA32Float>,
    };
    write_texels(&mut encoder, meant, &tags).map_err(failed)?;
    Ok((out.into_inner(), None))
}

/// Returns the values of a directory's tags. The directories that it points at are written to the new file at once.
fn copy_tags(
    source: &mut Source,
    directory: &Directory,
    encoder: &mut Encoder,
    depth: usize,
) -> TiffResult<Vec<(Tag, ValueBuffer)>> {
    let mut tags = Vec::new();
    for (tag, _) in directory.iter().filter(|(tag, _)| !LAYOUT_TAGS.contains(&tag.to_u16())) {
        if !DIRECTORY_TAGS.contains(&tag.to_u16()) {
            let mut value = ValueBuffer::empty(Type::BYTE);
            source.read_directory_tags(directory).find_tag_buf(tag, &mut value)?;
            value.set_byte_order(tiff::tags::ByteOrder::native());
            tags.push((tag, value));
        } else if depth < MAX_DEPTH {
            let pointer: IfdPointer = source.read_directory_tags(directory).get_tag(tag)?.into_ifd_pointer()?;
            let inner = source.read_directory(pointer)?;
            let inner_tags = copy_tags(source, &inner, encoder, depth + 1)?;
            let mut copy = encoder.extra_directory()?;
            inner_tags.iter().try_for_each(|(tag, value)| copy.write_tag_buf(*tag, value))?;
            tags.push((tag, ValueBuffer::from_value(&copy.finish_with_offsets()?.offset)));
        }
    }
    Ok(tags)
}

fn write_image<C: ColorType>(encoder: &mut Encoder, raster: &Raster, tags: &[(Tag, ValueBuffer)]) -> TiffResult<()>
where
    C::Inner: bytemuck::Pod,
    [C::Inner]: TiffValue,
{
    let mut image = encoder.new_image::<C>(raster.width as u32, raster.height as u32)?;
    tags.iter().try_for_each(|(tag, value)| image.encoder().write_tag_buf(*tag, value))?;
    if raster.channels == 4 {
        image.encoder().write_tag(Tag::ExtraSamples, tiff::tags::ExtraSamples::UnassociatedAlpha.to_u16())?;
    }
    image.write_data(bytemuck::cast_slice(raster.bytes()))
}
