//! Saves a repair, then opens what it wrote.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use image::ImageFormat;

use crate::document::export::glb::{self, Picture};
use crate::document::export::image::{encode, png};
use crate::document::export::output::{Guard, safe_stem};
use crate::document::export::substitutes;
use crate::document::{Document, MapChoice, Reason, Request, Texture};
use crate::files::locate::tile_number;
use crate::files::sniff::MeshFormat;
use crate::model::raster::Depth;
use crate::repair::Fixed;
use crate::shading::asset::{Role, Source};
use crate::shading::decode::Surface;
use crate::shading::reading::{Basis, Reading};
use crate::support::error::{Error, InFile, Result};
use crate::support::progress::Progress;
use crate::support::words::{file_name, listed};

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
    let request = Request { encoding: None, ..document.request.clone() };
    let mut output = OutputFiles { document, fixed, folder, files: Files::default(), request, pngs: HashMap::new() };
    let maps = maps_to_write(fixed);
    for (done, &map) in maps.iter().enumerate() {
        progress
            .stage(format!("Encoding {}", fixed.asset.maps[map].name), 0.1 + 0.5 * done as f32 / maps.len() as f32)?;
        output.add_map(map)?;
    }
    output.add_other_images()?;
    let writes_mesh = needs_a_glb(document, fixed);
    let mut remarks = substitutes::remarks(document, fixed, writes_mesh);
    if writes_mesh {
        progress.stage("Writing the mesh", 0.6)?;
        remarks.extend(output.add_mesh()?);
    }

    progress.stage("Saving", 0.8)?;
    let OutputFiles { files: Files(files), request, .. } = output;
    let borrowed: Vec<(&Path, &[u8])> = files.iter().map(|(path, bytes)| (path.as_path(), bytes.as_slice())).collect();
    Guard { sources: document.source_files(), replace }.write_all(&borrowed)?;
    let reopened = Document::open(request, None, &Progress::default())?;
    Ok(Saved { files: files.into_iter().map(|(path, _)| path).collect(), remarks, reopened })
}

/// Those that changed, and the other tiles of their UDIM sets, since a set is only usable whole.
fn maps_to_write(fixed: &Fixed) -> Vec<usize> {
    let sets_of = |map: usize| fixed.asset.users_of(map).filter_map(|material| material.tile_of);
    let all = 0..fixed.asset.maps.len();
    let changed_sets: Vec<usize> = all.clone().filter(|&map| fixed.changed_maps[map]).flat_map(sets_of).collect();
    all.filter(|&map| fixed.changed_maps[map] || sets_of(map).any(|set| changed_sets.contains(&set))).collect()
}

fn needs_a_glb(document: &Document, fixed: &Fixed) -> bool {
    let mut sources = document.map_sources.iter().zip(&fixed.changed_maps);
    let holds_changed_map = sources.any(|(source, &is_changed)| is_changed && source.file().is_none());
    let is_gltf_or_usd = matches!(document.imported.format, Some(MeshFormat::Gltf | MeshFormat::Usd));
    fixed.changed_mesh || fixed.changed_coats().next().is_some() || (holds_changed_map && is_gltf_or_usd)
}

/// The files of a repair as they are gathered, and the request that will open them.
struct OutputFiles<'a> {
    document: &'a Document,
    fixed: &'a Fixed,
    folder: &'a Path,
    files: Files,
    request: Request,
    /// By map: those that a GLB can hold as they were written.
    pngs: HashMap<usize, Vec<u8>>,
}

impl OutputFiles<'_> {
    fn add_map(&mut self, index: usize) -> Result<()> {
        let (asset, map) = (&self.fixed.asset, &self.fixed.asset.maps[index]);
        let (format, extension) =
            if map.raster.depth() == Depth::Float { (ImageFormat::OpenExr, "exr") } else { (ImageFormat::Png, "png") };
        // The file is to take the place of one that its material inverts. Import settings do not pass to a new file.
        let is_inverted =
            self.document.asset.maps[index].is_green_inverted && self.document.asset.import_of(index).is_none();
        let raster = if is_inverted { map.with_green_inverted().raster } else { map.raster.clone() };
        let bytes = encode(&raster, format).in_file(self.folder)?;
        if format == ImageFormat::Png && !is_inverted {
            self.pngs.insert(index, bytes.clone());
        }
        let image = Source::File(self.files.add(self.folder, &map.name, "fixed", extension, bytes));
        for material in asset.users_of(index) {
            let whole = material.tile_of.map_or(material, |set| &asset.materials[set]);
            self.request.maps.push(MapChoice {
                material: (!asset.is_preview_mesh).then(|| whole.name.clone()),
                image: image.clone(),
            });
        }
        Ok(())
    }

    fn add_other_images(&mut self) -> Result<()> {
        let (fixed, folder) = (self.fixed, self.folder);
        for (map, picture) in &fixed.fault_pictures {
            self.files.add(folder, &fixed.asset.maps[*map].name, "trouble", "png", png(picture).in_file(folder)?);
        }
        for coat in fixed.changed_coats() {
            self.files.add(folder, &coat.map.name, "fixed", "png", png(&coat.map.raster).in_file(folder)?);
        }
        Ok(())
    }

    /// Returns what could not be carried over.
    fn add_mesh(&mut self) -> Result<Vec<String>> {
        let (document, asset) = (self.document, &self.fixed.asset);
        let pictures: Vec<Picture> = (0..asset.maps.len()).map(|map| self.picture_of(map)).collect::<Result<_>>()?;
        // The derivative basis has no tangents, so none are written for it.
        let frames = if self.fixed.needs_no_tangents { Reading::of(Basis::Derivative) } else { Reading::default() };
        let written = glb::write(document, &Surface::new(&asset.geometry, frames), &asset.materials, &pictures)?;
        let path = self.files.add(self.folder, &file_name(&asset.path), "fixed", "glb", written.bytes);

        (self.request.mesh, self.request.images, self.request.placements) =
            (Some(Source::File(path)), Vec::new(), Vec::new());
        // The GLB holds its maps, except for the UDIM sets of a glTF source.
        let sets: Vec<&String> =
            asset.materials.iter().filter_map(|tile| Some(&asset.materials[tile.tile_of?].name)).collect();
        self.request.maps.retain(|choice| {
            document.imported.gltf.is_some() && choice.material.as_ref().is_some_and(|name| sets.contains(&name))
        });
        Ok(written.remarks.into_iter().chain(left_out_of_the_glb(document)).collect())
    }

    fn picture_of(&mut self, index: usize) -> Result<Picture> {
        let map = &self.fixed.asset.maps[index];
        if !self.fixed.changed_maps[index] {
            return Picture::of_map(map, &self.document.map_sources[index]);
        }
        let bytes = self.pngs.remove(&index).map_or_else(|| png(&map.raster), Ok).in_file(self.folder)?;
        Ok(Picture { name: map.name.clone(), bytes })
    }
}
