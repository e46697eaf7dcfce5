//! Saves a repair, then opens what it wrote.

use std::path::{Path, PathBuf};

use image::ImageFormat;

use crate::asset::{Role, Source};
use crate::decode::Surface;
use crate::document::{Document, MapChoice, Reason, Request, Texture};
use crate::error::{Error, InFile, Result};
use crate::export::glb::{self, Picture};
use crate::export::image::{encode, png};
use crate::export::output::{Guard, safe_stem};
use crate::export::substitutes;
use crate::import::locate::tile_number;
use crate::import::sniff::MeshFormat;
use crate::progress::Progress;
use crate::raster::Depth;
use crate::reading::{Basis, Reading};
use crate::repair::Fixed;
use crate::words::{file_name, listed};

pub struct Saved {
    pub files: Vec<PathBuf>,
    /// What could not be carried over.
    pub remarks: Vec<String>,
    /// The output, read back from the disk.
    pub reopened: Document,
}

#[derive(Default)]
struct Files(Vec<(PathBuf, Vec<u8>)>);

impl Files {
    /// Adds `name_suffix.extension`, numbered if that is taken. A tile's number stays last.
    fn add(&mut self, folder: &Path, name: &str, suffix: &str, extension: &str, bytes: Vec<u8>) -> PathBuf {
        let stem = safe_stem(name);
        let is_tile = |at: &usize| {
            stem.get(*at..).is_some_and(|end| end.starts_with(['.', '_']) && tile_number(&end[1..]).is_some())
        };
        let (start, tile) = stem.split_at(stem.len().checked_sub(5).filter(is_tile).unwrap_or(stem.len()));
        let names = (1..).map(|n| {
            format!("{start}_{suffix}{}{tile}.{extension}", if n == 1 { String::new() } else { n.to_string() })
        });
        let is_free = |name: &String| self.0.iter().all(|(taken, _)| !file_name(taken).eq_ignore_ascii_case(name));
        let path = folder.join(names.into_iter().find(is_free).expect("the numbers do not run out"));
        self.0.push((path.clone(), bytes));
        path
    }
}

/// Of the images that the mesh's own file does not link, a GLB gets the normal maps and, if it is new, the colours.
fn left_out_of_the_glb(document: &Document) -> Option<String> {
    let is_written = |role: Role| role == Role::Normal || (role == Role::Color && document.imported.gltf.is_none());
    let is_left_out = |texture: &&Texture| {
        texture.reason != Reason::Link && !texture.materials.is_empty() && !is_written(texture.role)
    };
    let names: Vec<String> = document.textures.iter().filter(is_left_out).map(|texture| texture.image.name()).collect();
    (!names.is_empty())
        .then(|| format!("The GLB does not hold {}; they are unchanged, and still fit it.", listed(&names, 3)))
}

/// Writes the changed maps into `folder`, and a GLB if the mesh changed or holds one of them.
pub fn save(document: &Document, fixed: &Fixed, folder: &Path, replace: bool, progress: &Progress) -> Result<Saved> {
    if folder.exists() && !folder.is_dir() {
        return Err(Error::file(folder, "is a file, where a folder to write into is needed"));
    }
    let (asset, mut files) = (&fixed.asset, Files::default());
    let (mut request, mut pngs) =
        (Request { encoding: None, ..document.request.clone() }, vec![None; asset.maps.len()]);
    let users = |map: usize| asset.materials.iter().filter(move |material| material.map == Some(map));
    let changed = |map: &usize| fixed.changed_maps[*map];
    let changed_sets: Vec<usize> =
        (0..asset.maps.len()).filter(changed).flat_map(users).filter_map(|material| material.tile_of).collect();
    // A UDIM set is only usable whole.
    let is_in_changed_set =
        |map: &usize| users(*map).any(|material| material.tile_of.is_some_and(|set| changed_sets.contains(&set)));
    for index in (0..asset.maps.len()).filter(|map| changed(map) || is_in_changed_set(map)) {
        let map = &asset.maps[index];
        progress.stage(format!("Encoding {}", map.name), 0.1 + 0.5 * index as f32 / asset.maps.len() as f32)?;
        let (format, extension) =
            if map.raster.depth() == Depth::Float { (ImageFormat::OpenExr, "exr") } else { (ImageFormat::Png, "png") };
        // The file is to take the place of one that its material inverts.
        let is_inverted = document.asset.maps[index].is_green_inverted;
        let raster = if is_inverted { map.with_green_inverted().raster } else { map.raster.clone() };
        let bytes = encode(&raster, format).in_file(folder)?;
        pngs[index] = (format == ImageFormat::Png && changed(&index) && !is_inverted).then(|| bytes.clone());
        let image = Source::File(files.add(folder, &map.name, "fixed", extension, bytes));
        let name = |material: &crate::asset::Material| {
            material.tile_of.map_or(&material.name, |set| &asset.materials[set].name).clone()
        };
        request.maps.extend(users(index).map(|material| MapChoice {
            material: (!asset.is_stand_in).then(|| name(material)),
            image: image.clone(),
        }));
    }
    for (map, picture) in &fixed.trouble_pictures {
        files.add(folder, &asset.maps[*map].name, "trouble", "png", png(picture).in_file(folder)?);
    }

    for coat in fixed.changed_coats() {
        files.add(folder, &coat.map.name, "fixed", "png", png(&coat.map.raster).in_file(folder)?);
    }

    let mut remarks = Vec::new();
    let holds_changed_map = (0..asset.maps.len()).filter(changed).any(|map| document.map_sources[map].file().is_none());
    let is_usd = document.imported.format == Some(MeshFormat::Usd);
    let writes_mesh = fixed.changed_mesh
        || fixed.changed_coats().next().is_some()
        || (holds_changed_map && (document.imported.gltf.is_some() || is_usd));
    if writes_mesh {
        progress.stage("Writing the mesh", 0.6)?;
        let picture = |(index, ready): (usize, Option<Vec<u8>>)| {
            let map = &asset.maps[index];
            if !changed(&index) {
                return Picture::of_map(map, &document.map_sources[index]);
            }
            Ok(Picture { name: map.name.clone(), bytes: ready.map_or_else(|| png(&map.raster), Ok).in_file(folder)? })
        };
        let pictures: Vec<Picture> = pngs.into_iter().enumerate().map(picture).collect::<Result<_>>()?;
        // The derivative basis has no tangents, so none are written for it.
        let frames = if fixed.needs_no_tangents { Reading::of(Basis::Derivative) } else { Reading::default() };
        let written = glb::write(document, &Surface::new(&asset.geometry, frames), &asset.materials, &pictures)?;
        remarks = written.remarks;
        remarks.extend(left_out_of_the_glb(document));
        (request.images, request.placements) = Default::default();
        request.mesh = Some(Source::File(files.add(folder, &file_name(&asset.path), "fixed", "glb", written.bytes)));
        // The GLB holds its maps, except for UDIM sets.
        let is_set = |name: &String| {
            asset.materials.iter().any(|tile| tile.tile_of.is_some_and(|set| asset.materials[set].name == *name))
        };
        request.maps.retain(|choice| document.imported.gltf.is_some() && choice.material.as_ref().is_some_and(is_set));
    }

    remarks.splice(0..0, substitutes::remarks(document, fixed, writes_mesh));

    progress.stage("Saving", 0.8)?;
    let borrowed: Vec<(&Path, &[u8])> =
        files.0.iter().map(|(path, bytes)| (path.as_path(), bytes.as_slice())).collect();
    Guard { sources: document.source_files(), replace }.write_all(&borrowed)?;
    let reopened = Document::open(request, None, &Progress::default())?;
    Ok(Saved { files: files.0.into_iter().map(|(path, _)| path).collect(), remarks, reopened })
}
