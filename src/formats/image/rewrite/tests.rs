use std::io::Cursor;

use dds::header::Header;
use dds::{ColorFormat, Format, ImageView, Size};
use image::{DynamicImage, ImageFormat};

use super::*;
use crate::testing::maps::tiling;

const SIDE: u32 = 64;

fn source() -> DynamicImage {
    let texels = tiling(SIDE);
    let color = |x: u32, y: u32| texels.get((y * SIDE + x) as usize).with_w(0.3 + x as f32 / 100.0).to_array().into();
    image::Rgba32FImage::from_fn(SIDE, SIDE, color).into()
}

fn encoded(image: impl Into<DynamicImage>, format: ImageFormat) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    image.into().write_to(&mut bytes, format).unwrap();
    bytes.into_inner()
}

/// Returns a DDS file with all of its mip levels.
fn dds(format: Format) -> Vec<u8> {
    let (header, mut bytes) = (Header::new_image(SIDE, SIDE, format).with_mipmaps(), Vec::new());
    header.write(&mut bytes).unwrap();
    for side in (0..header.mipmap_count().get()).map(|level| SIDE >> level) {
        let level = source().resize_exact(side, side, image::imageops::Triangle).to_rgb8();
        let view = ImageView::new(level.as_raw(), Size::new(side, side), ColorFormat::RGB_U8).unwrap();
        dds::encode(&mut bytes, view, format, None, &Default::default()).unwrap();
    }
    bytes
}

/// Returns a KTX2 file with the levels of a BC5 file, and without a format descriptor.
fn ktx2(is_packed: bool) -> Vec<u8> {
    let plain = dds(Format::BC5_UNORM);
    let lengths = (0..7).map(|level: u32| 16 * (SIDE >> level).div_ceil(4).pow(2) as usize);
    let mut rest = &plain[plain.len() - lengths.clone().sum::<usize>()..];
    let levels = Vec::from_iter(lengths.map(|length| rest.split_off(..length).unwrap()));
    let pack =
        |level: &[u8]| ruzstd::encoding::compress_to_vec(level, ruzstd::encoding::CompressionLevel::Uncompressed);
    let stored = Vec::from_iter(levels.iter().map(|level| if is_packed { pack(level) } else { level.to_vec() }));
    let words = [141, 1, SIDE, SIDE, 0, 0, 1, 7, 2 * u32::from(is_packed), 248, 4, 0, 0, 0, 0, 0, 0];
    let mut bytes = [&b"\xabKTX 20\xbb\r\n\x1a\n"[..], bytemuck::cast_slice(&words)].concat();
    for (number, level) in levels.iter().enumerate() {
        let offset = 256 + stored[number + 1..].iter().map(Vec::len).sum::<usize>();
        bytes
            .extend([offset, stored[number].len(), level.len()].map(|word| (word as u64).to_le_bytes()).as_flattened());
    }
    bytes.extend([4, 0, 0, 0, 0, 0, 0, 0]);
    stored.iter().rev().for_each(|level| bytes.extend(level));
    bytes
}

fn levels(bytes: &[u8]) -> Vec<Raster> {
    let decoded = decode(bytes, "map".as_ref(), Purpose::NormalMap).unwrap();
    std::iter::once(decoded.raster).chain(decoded.mips).collect()
}

fn lossless() -> Vec<(&'static str, Vec<u8>)> {
    vec![
        ("PNG", encoded(source().to_rgba8(), ImageFormat::Png)),
        ("deep PNG", encoded(source().to_rgb16(), ImageFormat::Png)),
        ("TGA", encoded(source().to_rgba8(), ImageFormat::Tga)),
        ("BMP", encoded(source().to_rgb8(), ImageFormat::Bmp)),
        ("WebP", encoded(source().to_rgb8(), ImageFormat::WebP)),
        ("TIFF", encoded(source().to_rgba16(), ImageFormat::Tiff)),
        ("EXR", encoded(source(), ImageFormat::OpenExr)),
        ("plain DDS", dds(Format::B8G8R8A8_UNORM)),
    ]
}

#[test]
fn inverting_a_channel_is_exact_in_every_level() {
    let mut files = lossless();
    files.extend(
        [Format::BC1_UNORM, Format::BC3_UNORM, Format::BC5_UNORM, Format::BC5_SNORM]
            .map(|format| ("blocks", dds(format))),
    );
    files.extend([("KTX2", ktx2(false)), ("packed KTX2", ktx2(true))]);
    for ((name, old), axes) in
        files.iter().flat_map(|file| [Axes::DIRECTX, Axes::OPENGL.opposite()].map(|axes| (file, axes)))
    {
        let invert = |bytes: &[u8]| rewrite(bytes, "map".as_ref(), Encoding::Signed, Change::Reorder(axes)).unwrap();
        let new = invert(old);
        assert_eq!(levels(old).len(), levels(&new.bytes).len(), "{name}");
        for (old, new) in levels(old).iter().zip(levels(&new.bytes)) {
            assert_eq!((old.size(), old.depth(), old.channels), (new.size(), new.depth(), new.channels), "{name}");
            for (was, is) in (0..old.width * old.height).map(|texel| (old.get(texel), new.get(texel))) {
                let meant = Vec4::new(if axes.x_is_inverted { 1.0 - was.x } else { was.x }, 1.0 - was.y, was.z, was.w);
                // A decoder may round a value between two endpoints either way.
                assert!(
                    is.abs_diff_eq(meant, if old.depth() == crate::model::raster::Depth::Eight { 0.004 } else { 1e-6 }),
                    "{name}: {was} became {is}"
                );
            }
        }
        assert!(new.degrees.is_none(), "{name}: {:?}", new.degrees);
        assert!(*name == "EXR" || levels(&invert(&new.bytes).bytes) == levels(old), "{name}");
    }
}

#[test]
fn new_texels_keep_the_form_and_tell_their_cost() {
    let map = NormalMap::in_memory("", crate::model::normal_map::Flip::Vertical.of_raster(&tiling(SIDE)));
    let mut files = Vec::from_iter(lossless().into_iter().map(|(name, bytes)| (name, bytes, false)));
    files.extend([Format::BC5_UNORM, Format::BC7_UNORM].map(|format| ("blocks", dds(format), true)));
    files.extend([("KTX2", ktx2(true), true), ("JPEG", encoded(source().to_rgb8(), ImageFormat::Jpeg), true)]);
    for (name, old, is_lossy) in files {
        let new = rewrite(&old, "map".as_ref(), Encoding::Signed, Change::Replace(&map, Encoding::Signed)).unwrap();
        assert_eq!(new.degrees.is_some(), is_lossy, "{name}");
        let (was, is) = (levels(&old), levels(&new.bytes));
        assert_eq!((was.len(), was[0].depth(), was[0].channels), (is.len(), is[0].depth(), is[0].channels), "{name}");
        assert_eq!(was[0].get(9).w, is[0].get(9).w, "{name}");
        assert!(mean_degrees(&is[0], &map.raster, Encoding::Xy.into()) < 3.0, "{name}");
        assert!(name != "blocks" || (new.bytes.len() == old.len() && new.bytes[..128] == old[..128]));
    }
}

#[test]
fn a_png_keeps_its_other_chunks_and_a_tga_its_unused_alpha() {
    let mut png = Vec::new();
    let mut encoder = png::Encoder::new(&mut png, SIDE, SIDE);
    encoder.set_color(png::ColorType::Rgb);
    encoder.add_text_chunk("Author".into(), "the artist".into()).unwrap();
    let mut writer = encoder.write_header().unwrap();
    writer.write_chunk(png::chunk::ChunkType(*b"noTe"), b"safe to copy").unwrap();
    writer.write_chunk(png::chunk::ChunkType(*b"haSH"), b"of the old texels").unwrap();
    writer.write_image_data(source().to_rgb8().as_raw()).unwrap();
    writer.finish().unwrap();
    let invert =
        |old: &[u8]| rewrite(old, "map".as_ref(), Encoding::Signed, Change::Reorder(Axes::DIRECTX)).unwrap().bytes;
    let keeps = |text: &str| memchr::memmem::find(&invert(&png), text.as_bytes()).is_some();
    assert_eq!(["the artist", "safe to copy", "of the old texels"].map(keeps), [true, true, false]);
    let tga = encoded(DynamicImage::from(source().to_rgb8()).to_rgba8(), ImageFormat::Tga);
    assert_eq!((invert(&tga)[2], &invert(&tga)[12..17]), (tga[2], &tga[12..17]));
}

#[test]
fn a_tiff_keeps_its_tags() {
    use ::tiff::tags::Tag;
    let mut old = Cursor::new(Vec::new());
    let mut encoder = ::tiff::encoder::TiffEncoder::new(&mut old).unwrap();
    let mut image = encoder.new_image::<::tiff::encoder::colortype::RGB8>(SIDE, SIDE).unwrap();
    image.resolution(::tiff::tags::ResolutionUnit::Inch, ::tiff::encoder::Rational { n: 300, d: 1 });
    image.encoder().write_tag(Tag::Artist, "the artist").unwrap();
    image.encoder().write_tag(Tag::Unknown(50_000), &[1_u16, 2, 300][..]).unwrap();
    image.write_data(source().to_rgb8().as_raw()).unwrap();
    let new = rewrite(old.get_ref(), "map".as_ref(), Encoding::Signed, Change::Reorder(Axes::DIRECTX)).unwrap().bytes;
    let tags = |bytes: &[u8]| {
        let mut decoder = ::tiff::decoder::Decoder::new(Cursor::new(bytes)).unwrap();
        [Tag::XResolution, Tag::ResolutionUnit, Tag::Artist, Tag::Unknown(50_000)]
            .map(|tag| decoder.get_tag(tag).unwrap())
    };
    assert!(tags(&new) == tags(old.get_ref()) && levels(&new) != levels(old.get_ref()));
}

#[test]
fn basis_universal_is_refused() {
    let old = std::fs::read(crate::testing::fixture("uastc.ktx2")).unwrap();
    let refusal = rewrite(&old, "map".as_ref(), Encoding::Signed, Change::Reorder(Axes::DIRECTX)).err().unwrap();
    assert!(refusal.to_string().contains("Basis Universal"));
}
