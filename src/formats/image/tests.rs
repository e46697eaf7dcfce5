use dds::Format;
use dds::header::{Dx9Header, Dx9PixelFormat, FourCC, Header, MaskPixelFormat, PixelFormatFlags as Flags, RgbBitCount};
use glam::Vec3;
use ktx2::Format as Vk;

use crate::model::asset::Source;
use crate::model::normal_map::{Encoding, NormalMap};
use crate::support::error::InFile;
use crate::support::math::{degrees_between, mean};
use crate::testing::fixture;
use crate::testing::images::{self, Psd, square_dds, zlib};

const WIDTH: usize = 20;
const HEIGHT: usize = 18;
const SIZE: [u32; 2] = [WIDTH as u32, HEIGHT as u32];

/// Returns a texel of the test map, which looks different under every rotation and mirroring.
fn normal(x: usize, y: usize) -> Vec3 {
    Vec3::new(x as f32 / 25.0 - 0.35, y as f32 / 30.0 - 0.3, 1.0).normalize()
}

fn each<T, Values: IntoIterator<Item = T>>(texel: impl Fn(Vec3) -> Values) -> Vec<T> {
    (0..WIDTH * HEIGHT).flat_map(|at| texel(normal(at % WIDTH, at / WIDTH))).collect()
}

fn unsigned(vector: Vec3, largest: f32) -> [u32; 3] {
    ((vector * 0.5 + 0.5) * largest).round().as_uvec3().to_array()
}

fn bytes(vector: Vec3) -> [u8; 3] {
    unsigned(vector, 255.0).map(|value| value as u8)
}

fn halves<const N: usize>(values: [f32; N]) -> Vec<u8> {
    values.into_iter().flat_map(|value| half::f16::from_f32(value).to_le_bytes()).collect()
}

fn read(bytes: &[u8]) -> crate::support::error::Result<NormalMap> {
    super::normal_map(&Source::Embedded { name: "map".into(), bytes: bytes.into() }).in_file("map".as_ref())
}

fn tiff(is_big: bool, tags: &[(u16, &[u16])], chunks: &[Vec<u8>]) -> Vec<u8> {
    let usual: [(u16, &[u16]); 6] = [(256, &[20]), (257, &[18]), (258, &[8; 3]), (259, &[1]), (262, &[2]), (277, &[3])];
    let kept = usual.into_iter().filter(|(tag, _)| tags.iter().all(|(other, _)| other != tag));
    images::tiff(is_big, &kept.chain(tags.iter().copied()).collect::<Vec<_>>(), chunks)
}

fn tiffs() -> Vec<(String, Vec<u8>)> {
    let plane = |channel: usize| each(|v| [bytes(v)[channel]]);
    let tile = |number: usize, channels: std::ops::Range<usize>| {
        let texel = |at: usize| {
            bytes(normal(number % 2 * 16 + at % 16, number / 2 % 2 * 16 + at / 16))[channels.clone()].to_vec()
        };
        zlib(&(0..256).flat_map(texel).collect::<Vec<u8>>())
    };
    let tiled: [(u16, &[u16]); 4] = [(259, &[8]), (322, &[16]), (323, &[16]), (284, &[2])];
    let premultiplied =
        each(|v| unsigned(v, 65535.0).map(|c| c as u16 / 4).into_iter().chain([16384]).flat_map(u16::to_le_bytes));
    let mut all = vec![
        ("BigTIFF".into(), tiff(true, &[], &[each(bytes)])),
        ("planar".into(), tiff(false, &[(284, &[2])], &[plane(0), plane(1), plane(2)])),
        ("tiled".into(), tiff(false, &tiled[..3], &(0..4).map(|number| tile(number, 0..3)).collect::<Vec<_>>())),
        ("planar tiles".into(), tiff(true, &tiled, &(0..12).map(|n| tile(n, n / 4..n / 4 + 1)).collect::<Vec<_>>())),
        (
            "half floats".into(),
            tiff(false, &[(258, &[16; 3]), (339, &[3; 3])], &[each(|v| halves((v * 0.5 + 0.5).to_array()))]),
        ),
        ("associated alpha".into(), tiff(false, &[(258, &[16; 4]), (277, &[4]), (338, &[1])], &[premultiplied])),
        (
            "two extra channels".into(),
            tiff(
                false,
                &[(258, &[8; 5]), (277, &[5]), (338, &[0, 0])],
                &[each(|v| bytes(v).into_iter().chain([9, 7]))],
            ),
        ),
    ];
    // Each orientation says where the first stored row and column lie in the picture, as the specification defines it.
    let (right, bottom) = (WIDTH - 1, HEIGHT - 1);
    for orientation in 2..=8_u16 {
        let [columns, rows] = if orientation < 5 { [WIDTH, HEIGHT] } else { [HEIGHT, WIDTH] };
        let shown_at = |column: usize, row: usize| match orientation {
            2 => normal(right - column, row),
            3 => normal(right - column, bottom - row),
            4 => normal(column, bottom - row),
            5 => normal(row, column),
            6 => normal(right - row, column),
            7 => normal(right - row, bottom - column),
            _ => normal(row, bottom - column),
        };
        let data = (0..columns * rows).flat_map(|at| bytes(shown_at(at % columns, at / columns))).collect();
        let tags: [(u16, &[u16]); 3] = [(256, &[columns as u16]), (257, &[rows as u16]), (274, &[orientation])];
        all.push((format!("orientation {orientation}"), tiff(false, &tags, &[data])));
    }
    all
}

fn dds_files() -> Vec<(String, Vec<u8>)> {
    let legacy = |format: Dx9PixelFormat, data: Vec<u8>| {
        images::dds(Header::Dx9(Dx9Header::new_image(SIZE[0], SIZE[1], format)), &data)
    };
    let masked =
        |flags: Flags, [r_bit_mask, g_bit_mask, b_bit_mask, a_bit_mask]: [u32; 4], texel: &dyn Fn(Vec3) -> u32| {
            let masks = MaskPixelFormat {
                flags,
                rgb_bit_count: RgbBitCount::Count32,
                r_bit_mask,
                g_bit_mask,
                b_bit_mask,
                a_bit_mask,
            };
            legacy(Dx9PixelFormat::Mask(masks), each(|v| texel(v).to_le_bytes()))
        };
    let packed = |[a, b, c]: [u32; 3], bits: u32| a | b << bits | c << (2 * bits);
    let signed = |v: Vec3, bits: u32| {
        (v * ((1 << (bits - 1)) - 1) as f32).round().as_ivec3().to_array().map(|c| c as u32 & ((1 << bits) - 1))
    };
    let named = |format: Format, data: Vec<u8>| images::dds(Header::new_image(SIZE[0], SIZE[1], format), &data);
    let (ten, ten_reversed) = ([0x3ff, 0x3ff << 10, 0x3ff << 20, 3 << 30], [0x3ff << 20, 0x3ff << 10, 0x3ff, 3 << 30]);
    let red_first = |v: Vec3| packed(unsigned(v, 1023.0), 10) | 3 << 30;
    [
        ("A2B10G10R10", masked(Flags::RGBA, ten, &red_first)),
        ("the same with D3DX's masks", masked(Flags::RGBA, ten_reversed, &red_first)),
        ("A2W10V10U10", masked(Flags::BUMP_DUDV | Flags::ALPHAPIXELS, ten, &|v| packed(signed(v, 10), 10) | 3 << 30)),
        (
            "X8L8V8U8",
            masked(Flags::BUMP_LUMINANCE, [0xff, 0xff << 8, 0xff << 16, 0], &|v| packed(signed(v.with_z(0.0), 8), 8)),
        ),
        (
            "V16U16",
            masked(Flags::BUMP_DUDV, [0xffff, 0xffff << 16, 0, 0], &|v| signed(v, 16)[0] | signed(v, 16)[1] << 16),
        ),
        ("X8B8G8R8", masked(Flags::RGB, [0xff, 0xff << 8, 0xff << 16, 0], &|v| packed(unsigned(v, 255.0), 8))),
        (
            "CxV8U8",
            legacy(Dx9PixelFormat::FourCC(FourCC(117)), each(|v| [signed(v, 8)[0] as u8, signed(v, 8)[1] as u8])),
        ),
        ("two signed floats", named(Format::R16G16_FLOAT, each(|v| halves([v.x, v.y])))),
        ("two unsigned floats", named(Format::R16G16_FLOAT, each(|v| halves([v.x, v.y].map(|c| c * 0.5 + 0.5))))),
        ("four signed floats", named(Format::R16G16B16A16_FLOAT, each(|v| halves(v.extend(1.0).to_array())))),
    ]
    .map(|(what, bytes)| (what.into(), bytes))
    .into()
}

fn other_files() -> Vec<(String, Vec<u8>)> {
    let ktx2 = |format: Vk, scheme: u32, values: &[(&str, &str)], data: Vec<u8>| {
        images::ktx2(format, SIZE, scheme, values, &[data])
    };
    let upward = each(bytes).rchunks(3 * WIDTH).flatten().copied().collect();
    let y_in_alpha = each(|v| [0, 0, 0, 1].map(|channel| bytes(v)[channel]));
    let psd = |form: Psd| form.write([WIDTH, HEIGHT], &[0, 1, 2].map(|channel| each(|v| [bytes(v)[channel]])));
    let on_white = [0, 1, 2, 3]
        .map(|channel| each(|v| [bytes(v).get(channel).map_or(204, |&c| (f32::from(c) * 0.8 + 51.5) as u8)]));
    let (axis, grey) = (|axis: usize| each(|v| [v[axis]]), || each(|_| [0.3]));
    let color = |axis: usize| each(|v| [v[axis] * 0.5 + 0.5]);
    let exr = |channels: &[(&str, Vec<f32>)]| images::exr([WIDTH, HEIGHT], channels);
    [
        ("plain KTX2", ktx2(Vk::R8G8B8_UNORM, 0, &[], each(bytes))),
        ("Zstandard", ktx2(Vk::R8G8B8_UNORM, 2, &[], each(bytes))),
        ("zlib, two channels", ktx2(Vk::R8G8_UNORM, 3, &[], each(|v| [bytes(v)[0], bytes(v)[1]]))),
        ("three halves", ktx2(Vk::R16G16B16_SFLOAT, 0, &[], each(|v| halves(v.to_array())))),
        ("rows upward", ktx2(Vk::R8G8B8_UNORM, 0, &[("KTXorientation", "ru")], upward)),
        ("Y in alpha", ktx2(Vk::R8G8B8A8_UNORM, 0, &[], y_in_alpha)),
        ("swizzled", ktx2(Vk::R8G8B8_UNORM, 0, &[("KTXswizzle", "bgr1")], each(|v| bytes(v).into_iter().rev()))),
        ("PSD", psd(Psd::default())),
        ("packed 16-bit PSD", psd(Psd { is_deep: true, is_packed: true, ..Psd::default() })),
        ("PSB", psd(Psd { is_big: true, is_packed: true, ..Psd::default() })),
        ("transparent PSD", Psd { is_transparent: true, ..Psd::default() }.write([WIDTH, HEIGHT], &on_white)),
        ("X, Y, Z", exr(&[("X", axis(0)), ("Y", axis(1)), ("Z", axis(2))])),
        (
            "among layers",
            exr(&[
                ("a.R", grey()),
                ("a.G", grey()),
                ("a.B", grey()),
                ("v.Normal.X", axis(0)),
                ("v.Normal.Y", axis(1)),
                ("v.Normal.Z", axis(2)),
            ]),
        ),
        (
            "beside a layer",
            exr(&[
                ("R", color(0)),
                ("G", color(1)),
                ("B", color(2)),
                ("N.X", grey()),
                ("N.Y", grey()),
                ("N.Z", grey()),
            ]),
        ),
    ]
    .map(|(what, bytes)| (what.into(), bytes))
    .into()
}

/// Returns one small map in every supported form.
pub fn forms() -> Vec<(String, Vec<u8>)> {
    [tiffs(), dds_files(), other_files()].concat()
}

#[test]
fn every_form_decodes_to_the_same_normals() {
    for (what, bytes) in forms() {
        let map = read(&bytes).unwrap_or_else(|error| panic!("{what}: {error}"));
        assert_eq!(map.raster.size().to_array(), SIZE, "{what}");
        let error = |at: usize| map.texel(at).distance(normal(at % WIDTH, at / WIDTH));
        let worst = (0..WIDTH * HEIGHT).map(error).fold(0.0, f32::max);
        assert!(worst < 0.02, "{what}: {worst}");
    }
}

#[test]
fn a_palette_of_four_bits_is_looked_up() {
    let palette: Vec<u16> = (0..48).map(|entry| entry * 257).collect();
    let tags: [(u16, &[u16]); 6] = [(256, &[3]), (257, &[1]), (258, &[4]), (262, &[3]), (277, &[1]), (320, &palette)];
    assert_eq!(
        read(&tiff(false, &tags, &[vec![0x1f, 0x20]])).unwrap().raster.bytes(),
        [1, 17, 33, 15, 31, 47, 2, 18, 34]
    );
}

#[test]
fn other_programs_compressed_files_are_decoded() {
    let [etc1s, uastc, flat] =
        ["etc1s.ktx2", "uastc.ktx2", "flat-dwab.exr"].map(|name| read(&std::fs::read(fixture(name)).unwrap()).unwrap());
    assert_eq!([&etc1s, &uastc].map(|map| map.container.lossy.unwrap().codec.label()), ["ETC1S", "UASTC"]);
    let texels = || 0..uastc.raster.width * uastc.raster.height;
    let apart = mean(texels().map(|at| degrees_between(etc1s.texel(at), uastc.texel(at))));
    let tilt = mean(texels().map(|at| degrees_between(Vec3::Z, uastc.texel(at))));
    assert!(
        apart < tilt / 2.0 && mean(texels().map(|at| (uastc.texel(at).length() - 1.0).abs())) < 0.02,
        "{apart} {tilt}"
    );
    assert!(flat.texel(12_345).distance(Vec3::Z) < 0.02);
}

#[test]
fn filler_is_not_taken_for_alpha() {
    let texels = [255, 128, 128, 0].repeat(16);
    let tga = [&[0, 0, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0, 4, 0, 4, 0, 32, 0][..], &texels].concat();
    for bytes in [tga, square_dds(Format::B8G8R8X8_UNORM, &texels, 4), square_dds(Format::B8G8R8A8_UNORM, &texels, 4)] {
        assert_eq!(read(&bytes).unwrap().raster.bytes(), [128, 128, 255].repeat(16));
    }
}

#[test]
fn a_lossy_webp_is_known_behind_an_extended_header() {
    let plain = std::fs::read(fixture("lossy.webp")).unwrap();
    let extension = [b"VP8X", &[10, 0, 0, 0, 0, 0, 0, 0, 15, 0, 0, 15, 0, 0][..]].concat();
    let extended = [b"RIFF", &(plain.len() as u32 + 10).to_le_bytes()[..], b"WEBP", &extension, &plain[12..]].concat();
    assert_eq!(read(&extended).unwrap().container.lossy, Some(crate::model::normal_map::Codec::WebP.in_blocks_of(4)));
}

#[test]
fn a_photoshop_document_without_a_flattened_image_says_so() {
    let bytes = Psd { is_only_layers: true, ..Psd::default() }.write([1, 1], &[vec![255], vec![255], vec![255]]);
    assert!(read(&bytes).unwrap_err().to_string().contains("Maximize Compatibility"));
}

#[test]
fn a_tiffs_unnamed_fourth_channel_does_not_scramble_it() {
    let (raster, _) = super::read(&Source::File(fixture("extra-channel.tif"))).unwrap();
    assert_eq!(raster.bytes()[20..23], [0x60, 0x80, 0xf0]);
}

#[test]
fn blocks_are_decoded_in_both_containers() {
    // Each file is one block of the colour nearest to a flat normal.
    let (bc1, bc4) = ([0x1f, 0x84, 0x1f, 0x84, 0, 0, 0, 0], |value: u8| [value, value, 0, 0, 0, 0, 0, 0]);
    let bc7 = [64_u128, 64, 64, 64, 127, 127, 127, 127]
        .into_iter()
        .zip(1..)
        .fold(1 << 6, |block, (end, field)| block | end << (7 * field));
    let astc = [&[0xfc, 0xfd, 255, 255, 255, 255, 255, 255][..], &[0, 128, 0, 128, 255, 255, 255, 255]].concat();
    let blocks = [
        (Some(Format::BC1_UNORM), Vk::BC1_RGB_UNORM_BLOCK, bc1.to_vec()),
        (Some(Format::BC3_UNORM), Vk::BC3_UNORM_BLOCK, [bc4(255), bc1].concat()),
        (Some(Format::BC5_UNORM), Vk::BC5_UNORM_BLOCK, [bc4(128), bc4(128)].concat()),
        (Some(Format::BC5_SNORM), Vk::BC5_SNORM_BLOCK, [bc4(0), bc4(0)].concat()),
        (Some(Format::BC7_UNORM), Vk::BC7_UNORM_BLOCK, bc7.to_le_bytes().into()),
        (Some(Format::ASTC_6X6_UNORM), Vk::ASTC_6x6_UNORM_BLOCK, astc),
        (None, Vk::ETC2_R8G8B8_UNORM_BLOCK, vec![15 << 3, 15 << 3, 31 << 3, 2, 0, 0, 0, 0]),
    ];
    for (in_dds, format, block) in blocks {
        let files = in_dds.map(|format| square_dds(format, &block, 4)).into_iter().chain([images::ktx2(
            format,
            [4, 4],
            0,
            &[],
            &[block],
        )]);
        for map in files.map(|bytes| read(&bytes).unwrap()) {
            assert!(
                map.texel(5).distance(Vec3::Z) < 0.05 && map.container.lossy.is_some(),
                "{format:?}: {}",
                map.texel(5)
            );
        }
    }
}

#[test]
fn eac_indices_run_down_the_columns_from_the_highest_bits() {
    // In the first table, index 0 is -3 and index 7 is +14. The second texel of the first column has the latter.
    let channel = [128, 2 << 4, 7 << 2, 0, 0, 0, 0, 0];
    let map = read(&images::ktx2(Vk::EAC_R11G11_UNORM_BLOCK, [4, 4], 0, &[], &[channel.repeat(2)])).unwrap();
    let reds: Vec<u8> = map.raster.bytes().iter().copied().step_by(3).take(5).collect();
    assert_eq!((reds, map.decoding.encoding), (vec![122, 122, 122, 122, 156], Encoding::Xy));
}

#[test]
fn stored_mips_are_kept() {
    let levels = [(64, 128), (16, 129), (4, 130), (1, 131)].map(|(count, red)| [red, 128, 255, 255].repeat(count));
    let dds = images::dds(Header::new_image(8, 8, Format::R8G8B8A8_UNORM).with_mipmaps(), &levels.concat());
    let kept = |bytes: &[u8]| -> Vec<(usize, u8)> {
        read(bytes).unwrap().stored_mips.iter().map(|level| (level.width, level.bytes()[0])).collect()
    };
    assert_eq!(kept(&dds), [(4, 129), (2, 130), (1, 131)]);
    assert_eq!(kept(&images::ktx2(Vk::R8G8B8A8_UNORM, [8, 8], 2, &[], &levels)), kept(&dds));
    assert_eq!(kept(&dds[..dds.len() - 8]), [(4, 129)], "a file that is cut short keeps what it has");
}

#[test]
fn an_exr_gives_two_channels_or_its_layer_of_normals() {
    let lane = |lane: usize| each(move |vector| [vector[lane]]);
    let read = |channels: &[(&str, Vec<f32>)]| {
        super::normal_map(&Source::Embedded {
            name: "a.exr".into(),
            bytes: images::exr([WIDTH, HEIGHT], channels).into(),
        })
        .unwrap()
    };
    let grey = || vec![0.3; WIDTH * HEIGHT];
    let layered = read(&[
        ("R", grey()),
        ("G", grey()),
        ("B", grey()),
        ("Normal.X", lane(0)),
        ("Normal.Y", lane(1)),
        ("Normal.Z", lane(2)),
    ]);
    let two = read(&[("R", lane(0)), ("G", lane(1))]);
    assert!(layered.container.is_a_layer && two.container.two_channel && !two.container.is_a_layer);
    assert!([layered, two].iter().all(|map| degrees_between(map.texel(3), normal(3, 0)) < 0.1));
}
