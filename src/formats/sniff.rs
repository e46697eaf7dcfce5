//! Tells what a file is from its content.

use std::path::Path;

use image::ImageFormat;

use super::{disk, text};
use crate::support::error::{InFile, Parsed, Result};

/// The number of bytes that are examined. It is enough to get past the comments at the top of a text file.
const HEAD: usize = 256 << 10;

pub const MESH_EXTENSIONS: [&str; 8] = ["glb", "gltf", "fbx", "obj", "usd", "usda", "usdc", "usdz"];
pub const IMAGE_EXTENSIONS: [&str; 13] =
    ["png", "tga", "tif", "tiff", "exr", "jpg", "jpeg", "bmp", "webp", "dds", "ktx2", "psd", "psb"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MeshFormat {
    Gltf,
    Fbx,
    Obj,
    Usd,
    Blend,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ImageKind {
    Common(ImageFormat),
    Dds,
    Exr,
    Ktx2,
    Psd,
    Tiff,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Mesh(MeshFormat),
    Image(ImageKind),
}

const SIGNATURES: [(&[u8], Kind); 12] = [
    (b"BLENDER", Kind::Mesh(MeshFormat::Blend)),
    (b"glTF", Kind::Mesh(MeshFormat::Gltf)),
    (b"Kaydara FBX Binary", Kind::Mesh(MeshFormat::Fbx)),
    (b"PXR-USDC", Kind::Mesh(MeshFormat::Usd)),
    (b"DDS ", Kind::Image(ImageKind::Dds)),
    (b"v/1\x01", Kind::Image(ImageKind::Exr)),
    (b"\xabKTX 20", Kind::Image(ImageKind::Ktx2)),
    (b"8BPS", Kind::Image(ImageKind::Psd)),
    (b"II*\0", Kind::Image(ImageKind::Tiff)),
    (b"MM\0*", Kind::Image(ImageKind::Tiff)),
    (b"II+\0", Kind::Image(ImageKind::Tiff)),
    (b"MM\0+", Kind::Image(ImageKind::Tiff)),
];

/// A format that is recognised only in order to give advice: its signatures, its extensions, its description, and the
/// advice.
type Foreign = (&'static [&'static [u8]], &'static [&'static str], &'static str, &'static str);
const EXPORT_MESH: &str = "export it as glTF, FBX, OBJ or USD";
const EXPORT_MAP: &str = "export the map as PNG, TGA, TIFF or EXR";
const FOREIGN: [Foreign; 8] = [
    (&[b"\xabKTX 11"], &["ktx"], "a KTX 1 texture", "export the map as KTX2, DDS or PNG"),
    (&[b"//Maya"], &["ma", "mb", "max", "c4d", "ztl", "zpr"], "a modelling tool's own scene", EXPORT_MESH),
    (&[], &["spp", "sbs", "sbsar"], "a Substance project", "export its mesh and its textures"),
    (
        &[b"ply\n", b"ply\r"],
        &["stl", "ply"],
        "a mesh format that Seamscope reads only as a high-poly",
        "pass it with --high together with its low-poly, or export it as glTF, FBX, OBJ or USD",
    ),
    (&[], &["dae", "abc", "3ds"], "a mesh format that Seamscope does not read", EXPORT_MESH),
    (&[b"GIF8", b"#?RADIANCE"], &["avif", "heic", "jxl"], "an image format that Seamscope does not read", EXPORT_MAP),
    (&[b"PK\x03\x04", b"7z\xbc\xaf", b"Rar!"], &[], "an archive", "unpack it first"),
    (&[], &["mtl"], "a material library", "open the OBJ file that uses it"),
];

pub fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

pub fn is_named_like_an_image(path: &Path) -> bool {
    IMAGE_EXTENSIONS.contains(&extension(path).as_str())
}

pub fn kind_of_file(path: &Path) -> Result<Kind> {
    disk::head(path, HEAD as u64).and_then(|head| kind_of(&head, path)).in_file(path)
}

pub fn kind_of(bytes: &[u8], path: &Path) -> Parsed<Kind> {
    let (head, extension) = (&bytes[..bytes.len().min(HEAD)], extension(path));
    if head.is_empty() {
        return Err("is empty".into());
    }
    if let Some((_, kind)) = SIGNATURES.iter().find(|(signature, _)| head.starts_with(signature)) {
        return Ok(*kind);
    }
    if extension == "usdz" && head.starts_with(b"PK\x03\x04") {
        return Ok(Kind::Mesh(MeshFormat::Usd));
    }
    let is_compressed = head.starts_with(b"\x28\xb5\x2f\xfd") || head.starts_with(b"\x1f\x8b");
    if extension.starts_with("blend") && is_compressed {
        return Ok(Kind::Mesh(MeshFormat::Blend));
    }
    if let Some(format) = image::guess_format(head).ok().filter(|&format| is_read_as_a_map(format)) {
        return Ok(Kind::Image(ImageKind::Common(format)));
    }
    let refusal = |&(_, _, what, advice): &Foreign| Err(format!("is {what}; {advice}").into());
    if let Some(foreign) = FOREIGN.iter().find(|foreign| foreign.0.iter().any(|magic| head.starts_with(magic))) {
        return FOREIGN
            .iter()
            .find(|by_name| by_name.1.contains(&extension.as_str()))
            .map_or_else(|| refusal(foreign), refusal);
    }
    if is_tga(head) {
        return Ok(Kind::Image(ImageKind::Common(ImageFormat::Tga)));
    }
    if let Some(format) = text_format(&text::decode(head), &extension) {
        return Ok(Kind::Mesh(format));
    }
    match FOREIGN.iter().find(|foreign| foreign.1.contains(&extension.as_str())) {
        Some(foreign) => refusal(foreign),
        None if MESH_EXTENSIONS.iter().chain(&IMAGE_EXTENSIONS).any(|&known| known == extension) => {
            let is_pointer = head.starts_with(b"version https://git-lfs");
            let why = if is_pointer {
                "it is a Git LFS pointer, so run `git lfs pull`"
            } else {
                "it may be damaged or unfinished"
            };
            Err(format!("does not hold {} data, despite its name; {why}", extension.to_uppercase()).into())
        }
        None => Err("is neither a mesh (glTF, GLB, FBX, OBJ, USD) nor an image (PNG, JPEG, TGA, TIFF, EXR, BMP, WebP, DDS, KTX2, PSD)".into()),
    }
}

/// Returns whether a format can hold a map. Radiance files have no sign and too few bits, so they are read only as
/// environments.
fn is_read_as_a_map(format: ImageFormat) -> bool {
    format.reading_enabled() && format != ImageFormat::Hdr
}

/// Returns whether the bytes are a plausible TGA header. TGA has no signature to check.
fn is_tga(head: &[u8]) -> bool {
    head.len() > 18
        && matches!((head[1], head[2]), (1, 1 | 9) | (0 | 1, 2 | 3 | 10 | 11))
        && head[12..14] != [0, 0]
        && head[14..16] != [0, 0]
        && matches!(head[16], 8 | 15 | 16 | 24 | 32)
}

fn text_format(text: &str, extension: &str) -> Option<MeshFormat> {
    if text.trim_start().starts_with('{') {
        let is_gltf = extension == "gltf" || ["\"asset\"", "\"accessors\""].iter().any(|key| text.contains(key));
        return is_gltf.then_some(MeshFormat::Gltf);
    }
    if text.starts_with("#usda") {
        return Some(MeshFormat::Usd);
    }
    if text.contains("FBXHeaderExtension") || text.starts_with("; FBX") {
        return Some(MeshFormat::Fbx);
    }
    let is_vertex = |line: &str| {
        let mut words = line.split_whitespace();
        matches!(words.next(), Some("v" | "vt" | "vn"))
            && words.next().is_some_and(|word| word.replace(',', ".").parse::<f64>().is_ok())
    };
    (text.split(['\n', '\r']).any(is_vertex) || (extension == "obj" && text.starts_with('#')))
        .then_some(MeshFormat::Obj)
}
