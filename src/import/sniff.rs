//! Tells what a file is from its content.

use std::path::Path;

use image::ImageFormat;

use super::{files, text};
use crate::error::{InFile, Parsed, Result};

/// Enough to get past the comments at the top of a text file.
const HEAD: usize = 256 << 10;

pub const MESH_EXTENSIONS: [&str; 4] = ["glb", "gltf", "fbx", "obj"];
pub const IMAGE_EXTENSIONS: [&str; 10] = ["png", "tga", "tif", "tiff", "exr", "jpg", "jpeg", "bmp", "webp", "dds"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MeshFormat {
    Gltf,
    Fbx,
    Obj,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Mesh(MeshFormat),
    Image(ImageFormat),
}

/// Formats that are recognised only to say what to do: signatures, extensions, what it is, and the advice.
type Foreign = (&'static [&'static [u8]], &'static [&'static str], &'static str, &'static str);
const EXPORT_MESH: &str = "export it as glTF, FBX or OBJ";
const EXPORT_MAP: &str = "export the map as PNG, TGA, TIFF or EXR";
const FOREIGN: [Foreign; 10] = [
    (&[b"PXR-USDC", b"#usda"], &["usd", "usda", "usdc", "usdz"], "a USD file", EXPORT_MESH),
    (
        &[b"BLENDER"],
        &["blend", "blend1"],
        "a Blender file",
        "use File > Export > glTF 2.0 in Blender, with Tangents ticked",
    ),
    (&[b"8BPS"], &["psd", "psb"], "a Photoshop document", EXPORT_MAP),
    (&[b"\xabKTX"], &["ktx", "ktx2"], "a KTX texture", "export the map as PNG or DDS"),
    (&[b"//Maya"], &["ma", "mb", "max", "c4d", "ztl", "zpr"], "a modelling tool's own scene", EXPORT_MESH),
    (&[], &["spp", "sbs", "sbsar"], "a Substance project", "export its mesh and its textures"),
    (
        &[b"ply\n", b"ply\r"],
        &["stl", "ply", "dae", "abc", "3ds"],
        "a mesh format that Seamscope does not read",
        EXPORT_MESH,
    ),
    (&[b"GIF8", b"#?RADIANCE"], &["avif", "heic", "jxl"], "an image format that Seamscope does not read", EXPORT_MAP),
    (&[b"PK\x03\x04", b"7z\xbc\xaf", b"Rar!"], &[], "an archive", "unpack it first"),
    (&[], &["mtl"], "a material library", "open the OBJ file that uses it"),
];

pub fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

pub fn kind_of_file(path: &Path) -> Result<Kind> {
    files::head(path, HEAD as u64).and_then(|head| kind_of(&head, path)).in_file(path)
}

pub fn kind_of(bytes: &[u8], path: &Path) -> Parsed<Kind> {
    let (head, extension) = (&bytes[..bytes.len().min(HEAD)], extension(path));
    if head.is_empty() {
        return Err("is empty".into());
    }
    if head.starts_with(b"glTF") {
        return Ok(Kind::Mesh(MeshFormat::Gltf));
    }
    if head.starts_with(b"Kaydara FBX Binary") {
        return Ok(Kind::Mesh(MeshFormat::Fbx));
    }
    if let Some(format) = image::guess_format(head).ok().filter(|&format| is_read_as_a_map(format)) {
        return Ok(Kind::Image(format));
    }
    let refusal = |&(_, _, what, advice): &Foreign| Err(format!("is {what}; {advice}"));
    if let Some(foreign) = FOREIGN.iter().find(|foreign| foreign.0.iter().any(|magic| head.starts_with(magic))) {
        return FOREIGN
            .iter()
            .find(|by_name| by_name.1.contains(&extension.as_str()))
            .map_or_else(|| refusal(foreign), refusal);
    }
    if is_tga(head) {
        return Ok(Kind::Image(ImageFormat::Tga));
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
            Err(format!("does not hold {} data, despite its name; {why}", extension.to_uppercase()))
        }
        None => {
            Err("is neither a mesh (glTF, GLB, FBX, OBJ) nor an image (PNG, JPEG, TGA, TIFF, EXR, BMP, WebP, DDS)"
                .into())
        }
    }
}

/// Radiance files have no sign and too few bits, so they are read only as environments.
fn is_read_as_a_map(format: ImageFormat) -> bool {
    format == ImageFormat::Dds || (format.reading_enabled() && format != ImageFormat::Hdr)
}

/// TGA has no signature, so its header must merely make sense.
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
