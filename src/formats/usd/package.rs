//! Takes textures out of USDZ packages.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::resolver::Files;
use crate::formats::archive::Archive;
use crate::formats::{ImportedMaterial, Reference, locate};
use crate::model::asset::Source;
use crate::support::progress::Progress;

/// Replaces the references that lead into a package. Returns the packages that had to be unpacked, since the tiles of a
/// UDIM set are found as files.
pub fn take_out_textures(files: &Files, materials: &mut [ImportedMaterial]) -> Vec<Archive> {
    let (mut taken, mut unpacked): (HashMap<String, Reference>, Vec<Archive>) = Default::default();
    for material in materials {
        let layers = material.layers.iter_mut().map(|layer| &mut layer.image);
        for reference in material.normal.iter_mut().chain(&mut material.color).chain(layers) {
            if let Reference::Named(path) = reference {
                *reference = taken.entry(path.clone()).or_insert_with(|| take_out(files, path, &mut unpacked)).clone();
            }
        }
    }
    unpacked
}

fn take_out(files: &Files, path: &str, unpacked: &mut Vec<Archive>) -> Reference {
    let Some((package, entry)) = Files::in_package(path) else { return Reference::Named(path.into()) };
    let name: String = entry.trim_end_matches(']').rsplit(['/', '[']).next().unwrap_or(entry).into();
    if name.contains("<UDIM>")
        && let Some(folder) = folder_of(package.as_ref(), unpacked)
    {
        return match locate::find(entry, &folder.join("package")) {
            Ok(tile) => Reference::Named(tile.to_string_lossy().into()),
            Err(_) => Reference::Unusable { name, cause: "it is not in the package".into() },
        };
    }
    match files.read(path) {
        Ok(bytes) => Reference::Embedded(Source::Embedded { name, bytes: bytes.into() }),
        Err(cause) => Reference::Unusable { name, cause: cause.to_string() },
    }
}

fn folder_of(package: &Path, unpacked: &mut Vec<Archive>) -> Option<PathBuf> {
    if unpacked.iter().all(|known| known.path != package) {
        unpacked.push(Archive::unpack(package, &Progress::default()).ok()?);
    }
    unpacked.iter().find(|known| known.path == package).map(Archive::folder)
}
