//! Finds the files that an asset names, wherever they have ended up. Nothing is ever fetched from a network.

use std::path::{Path, PathBuf};

use percent_encoding::percent_decode_str;
use unicode_normalization::UnicodeNormalization;

use super::disk::{folder_of, is_finder_data};
use super::sniff::{IMAGE_EXTENSIONS, extension};
use super::text;
use crate::support::error::Parsed;
use crate::support::words::{file_name, stem};

const TEXTURE_FOLDERS: [&str; 7] = ["textures", "texture", "tex", "maps", "images", "sourceimages", "materials"];
const NORMAL_SUFFIXES: [&str; 9] =
    ["normal", "normals", "normalmap", "normalgl", "normaldx", "n", "nrm", "nor", "norm"];
const UDIM_TOKENS: [&str; 3] = ["<UDIM>", "<udim>", "%(UDIM)d"];

/// Returns a name in lower case and with composed accents, since both differ between systems.
fn folded(name: &str) -> String {
    name.nfc().flat_map(char::to_lowercase).collect()
}

fn entries(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<PathBuf> = folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path()).collect();
    paths.retain(|path| !is_finder_data(path));
    paths.sort();
    paths
}

/// Follows a path down from a folder, ignoring letter case. A UDIM token matches the first tile.
fn descend(folder: &Path, parts: &[&str]) -> Option<PathBuf> {
    parts.iter().try_fold(folder.to_owned(), |at, &part| {
        let exact = at.join(part);
        if exact.exists() {
            return Some(exact);
        }
        let wanted = folded(&UDIM_TOKENS.iter().fold(part.to_owned(), |name, token| name.replace(token, "<udim>")));
        entries(&at).into_iter().find(|entry| {
            let name = folded(&file_name(entry));
            name == wanted || udim_parts(&name).is_some_and(|(start, _, end)| format!("{start}<udim>{end}") == wanted)
        })
    })
}

/// Returns the folders where textures are usually kept: beside a mesh, and up to `levels` levels above it.
fn nearby(mesh: &Path, levels: usize) -> Vec<PathBuf> {
    let (folder, embedded) = (folder_of(mesh), format!("{}.fbm", stem(&file_name(mesh))));
    let holds_textures = |path: &PathBuf| {
        let name = file_name(path);
        (name == embedded || TEXTURE_FOLDERS.contains(&name.to_lowercase().as_str())) && path.is_dir()
    };
    let others = (0..=levels).flat_map(|level| entries(&folder.join("../".repeat(level)))).filter(holds_textures);
    std::iter::once(folder.to_owned()).chain(others).collect()
}

/// Whether a path with forward slashes is a URL, or names another machine.
pub fn is_remote(name: &str) -> bool {
    name.contains("://") || name.starts_with("//") || name.starts_with("/??/")
}

/// Finds the file that `name`, as written in the file `mesh`, refers to.
pub fn find(name: &str, mesh: &Path) -> Parsed<PathBuf> {
    let name = name.trim().trim_matches('"');
    let name = name.strip_prefix("file://").unwrap_or(name);
    let mut spellings = vec![name.to_owned(), percent_decode_str(name).decode_utf8_lossy().into_owned()];
    spellings.extend(text::other_spellings(name));
    spellings.dedup();
    let spellings: Vec<String> = spellings.iter().map(|spelling| spelling.replace('\\', "/")).collect();

    let as_written = spellings.iter().filter(|name| !is_remote(name)).map(|name| folder_of(mesh).join(name));
    let first_tile = |path: PathBuf| {
        Some(file_name(&path)).filter(|name| name.contains("UDIM")).and_then(|name| descend(folder_of(&path), &[&name]))
    };
    if let Some(path) = as_written.clone().chain(as_written.clone().filter_map(first_tile)).find(|path| path.is_file())
    {
        return Ok(path);
    }
    for folder in nearby(mesh, 2) {
        for spelling in &spellings {
            // A path from another machine may still end like the local one, so ever shorter tails of it are tried.
            let parts: Vec<&str> = spelling.split('/').filter(|part| !part.is_empty() && !part.contains(':')).collect();
            let tails = parts.len().saturating_sub(8)..parts.len();
            if let Some(path) = tails.filter_map(|skip| descend(&folder, &parts[skip..])).find(|path| path.is_file()) {
                return Ok(path);
            }
        }
    }
    Err(if is_remote(&spellings[0]) {
        "it is a network address, and those are never fetched".into()
    } else if as_written.into_iter().any(|path| path.exists()) {
        "it is not a regular file".into()
    } else {
        "it is not beside the mesh or in a textures folder nearby".into()
    })
}

/// Whether a file is named as normal maps are: `*_normal`, `*_n`, `*_nrm` and the like.
pub fn is_named_like_a_normal_map(path: &Path) -> bool {
    let name = file_name(path).to_lowercase();
    let words: Vec<&str> = stem(&name).split(['_', '-', '.', ' ']).collect();
    IMAGE_EXTENSIONS.contains(&extension(path).as_str())
        && (words.contains(&"normal") || words.iter().rev().take(2).any(|word| NORMAL_SUFFIXES.contains(word)))
}

/// Returns an image near a mesh that is probably its normal map. Among the images named like normal maps, this is one
/// that shares the mesh's name, one that is called just `normal`, or the only one there is.
pub fn likely_map(mesh: &Path) -> Option<PathBuf> {
    let candidates: Vec<PathBuf> = nearby(mesh, 1)
        .iter()
        .flat_map(|folder| entries(folder))
        .filter(|path| is_named_like_a_normal_map(path))
        .collect();
    let name = folded(stem(&file_name(mesh)));
    let name = ["_low", "_lp", "_lod0"].iter().fold(name.as_str(), |name, suffix| name.trim_end_matches(suffix));
    let is_plain = |path: &&PathBuf| stem(&file_name(path)).eq_ignore_ascii_case("normal");
    let namesake = candidates.iter().find(|path| folded(&file_name(path)).contains(name));
    namesake.or(candidates.iter().find(is_plain)).or(candidates.first().filter(|_| candidates.len() == 1)).cloned()
}

/// The UDIM tile that some digits name, if they name one.
pub fn tile_number(digits: &str) -> Option<u32> {
    digits.parse().ok().filter(|tile| (1001..2000).contains(tile))
}

/// Splits `name.1001.png` around its tile number.
fn udim_parts(name: &str) -> Option<(&str, u32, &str)> {
    let dot = name.rfind('.')?;
    let (start, digits) = name[..dot].split_at_checked(dot.checked_sub(4)?)?;
    let tile = tile_number(digits)?;
    start.ends_with(['.', '_']).then_some((start, tile, &name[dot..]))
}

/// Returns the tiles of the UDIM set that a file belongs to. The list is empty if the file is not part of a set.
pub fn udim_set(path: &Path) -> Vec<(u32, PathBuf)> {
    let name = file_name(path);
    let Some((start, _, end)) = udim_parts(&name) else { return Vec::new() };
    let tile = |entry: PathBuf| {
        let number = udim_parts(&file_name(&entry)).filter(|other| (other.0, other.2) == (start, end))?.1;
        Some((number, entry))
    };
    let tiles: Vec<(u32, PathBuf)> = entries(folder_of(path)).into_iter().filter_map(tile).collect();
    // In a lone `rock_1024.png`, the number is a size and not a tile.
    if start.ends_with('.') && tiles.len() > 1 || tiles.iter().any(|(number, _)| *number == 1001) {
        tiles
    } else {
        Vec::new()
    }
}
