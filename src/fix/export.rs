//! Writes the plan of one asset as new files under new names: `MAP_fixed.png`, and `MESH_fixed.glb` or the mesh in its
//! original format. These are the files that were staged and verified; only their containers and their links change
//! here.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use image::ImageFormat;

use super::image_file::lossless;
use super::propose::Proposal;
use crate::formats::usd::package_edit;

use super::shading::Comparison;
use super::{Plan, glb};
use crate::formats::disk::{self, relative};
use crate::formats::face_edits::EmbeddedImage;
use crate::formats::fbx_obj::{fbx_edit, obj_edit};
use crate::formats::image::encode::png;
use crate::formats::image::normal_map;
use crate::formats::locate::{self, tile_number};
use crate::formats::output::safe_stem;
use crate::formats::sniff::MeshFormat;
use crate::formats::staged::{Identity, Replacement};
use crate::formats::text;
use crate::model::asset::{Role, Source};
use crate::model::normal_map::Decoding;
use crate::open::{Document, Reason, Request, Texture};
use crate::shading::settings::ShadingSettings;
use crate::support::error::{Error, InFile, Parsed, Result};
use crate::support::progress::Progress;
use crate::support::words::{file_name, listed};

/// What an export needs besides the plan's preview.
pub(super) struct Exportable {
    original: Arc<Document>,
    proposal: Proposal,
}

impl Exportable {
    pub fn new(original: Arc<Document>, proposal: Proposal) -> Self {
        Self { original, proposal }
    }
}

pub struct Exported {
    pub files: Vec<PathBuf>,
    /// Remarks to display, each a whole sentence.
    pub remarks: Vec<String>,
}

struct Export<'a> {
    original: &'a Document,
    fixed: &'a Document,
    proposal: &'a Proposal,
    folder: &'a Path,
    files: Vec<(PathBuf, Arc<[u8]>)>,
    /// For each image that is written, its index in `files`.
    images: BTreeMap<Identity, usize>,
    remarks: Vec<String>,
}

impl Plan {
    pub fn export(&self, folder: &Path, replace: bool, progress: &Progress) -> Result<Exported> {
        let (Some(Exportable { original, proposal }), Some(fixed)) = (&self.exportable, &self.preview) else {
            return Err(Error::Usage("a fix can be exported for only one asset at a time".into()));
        };
        let (files, images, remarks) = Default::default();
        let mut export = Export { original, fixed: &fixed.document, proposal, folder, files, images, remarks };
        progress.stage("Writing the maps", 0.2)?;
        export.add_maps().in_file(&original.asset.path)?;
        progress.stage("Writing the mesh", 0.6)?;
        for (file, fixed_file) in original.each_file().zip(fixed.document.each_file()) {
            (export.original, export.fixed) = (file, fixed_file);
            export.add_mesh(fixed.target.shading, original.joined_files().is_empty(), progress)?;
        }
        progress.go_on()?;
        self.write_into(folder, &export.files, replace)?;
        Ok(Exported { files: export.files.into_iter().map(|(path, _)| path).collect(), remarks: export.remarks })
    }
}

impl Export<'_> {
    /// Adds the file `name_suffix.extension`, with a number if that name is taken, and returns its index in `files`. A
    /// UDIM tile number stays at the end of the stem.
    fn add(&mut self, name: &str, suffix: &str, extension: &str, bytes: Arc<[u8]>) -> usize {
        let stem = safe_stem(name);
        let is_tile = |at: &usize| {
            stem.get(*at..).is_some_and(|end| end.starts_with(['.', '_']) && tile_number(&end[1..]).is_some())
        };
        let (start, tile) = stem.split_at(stem.len().checked_sub(5).filter(is_tile).unwrap_or(stem.len()));
        let mut names = (1..).map(|n| {
            format!("{start}_{suffix}{}{tile}.{extension}", if n == 1 { String::new() } else { n.to_string() })
        });
        let is_free = |name: &String| self.files.iter().all(|(taken, _)| !file_name(taken).eq_ignore_ascii_case(name));
        self.files.push((self.folder.join(names.find(is_free).expect("the numbers do not run out")), bytes));
        self.files.len() - 1
    }

    fn add_maps(&mut self) -> Parsed<()> {
        let (document, asset, changed) = (self.original, &self.original.asset, &self.proposal.images);
        let identity = |map: usize| document.identity_of(&document.map_sources[map]);
        let copies = (0..asset.maps.len()).flat_map(|map| super::image_file::copies_of(document, map)).flatten();
        let copies = Vec::from_iter(copies.map(|copy| document.identity_of(&copy)));
        let mut images = Vec::from_iter(
            changed
                .iter()
                .filter(|(image, _)| !copies.contains(image))
                .map(|(image, (new, is_flipped))| (*image, Replacement::source(new), *is_flipped)),
        );
        // A UDIM set is usable only as a whole, so the unchanged tiles of a changed set are exported too.
        let sets_of = |map: usize| asset.users_of(map).filter_map(|material| material.tile_of);
        let changed_sets =
            Vec::from_iter((0..asset.maps.len()).filter(|&map| changed.contains_key(&identity(map))).flat_map(sets_of));
        let tiles = (0..asset.maps.len()).filter(|&map| {
            !changed.contains_key(&identity(map)) && sets_of(map).any(|set| changed_sets.contains(&set))
        });
        images.extend(tiles.map(|map| (identity(map), document.map_sources[map].clone(), false)));
        images.sort_by_key(|(_, source, _)| source.name());
        for (identity, source, is_flipped_on_import) in images {
            let mut bytes: Arc<[u8]> = disk::contents(&source)?.into();
            // A new file does not inherit import settings, so a green flip on import must be written into its texels.
            if is_flipped_on_import
                || !matches!(image::guess_format(&bytes), Ok(ImageFormat::Png | ImageFormat::OpenExr))
            {
                let map = normal_map(&source)?;
                let map = if is_flipped_on_import { map.with_green_inverted() } else { map };
                let signed = (map.decoding != Decoding::default()).then(|| {
                    map.rewritten(if map.has_alpha() { 4 } else { 3 }, map.raster.depth(), |_, vector| vector)
                });
                bytes = lossless(signed.as_ref().unwrap_or(&map.raster))?.into();
            }
            let kind = if bytes.starts_with(b"\x89PNG") { "png" } else { "exr" };
            let number = self.add(&source.name(), "fixed", kind, bytes);
            self.images.insert(identity, number);
            self.remarks.extend(
                match changed.get(&identity).map(|(new, _)| disk::contents(&new.old)).transpose()?.as_deref() {
                    Some([0xab, b'K', b'T', b'X', ..] | [b'D', b'D', b'S', ..]) => {
                        Some("is uncompressed and has no mips; encode it again before you ship it")
                    }
                    Some([b'8', b'B', b'P', b'S', ..]) => {
                        Some("is flattened, and the layers of the original still have the fault")
                    }
                    _ => None,
                }
                .map(|how| format!("The copy of {} {how}.", source.name())),
            );
        }
        for (name, picture) in &self.proposal.trouble {
            self.add(name, "trouble", "png", png(picture)?.into());
        }
        Ok(())
    }

    /// Adds the mesh file if it has changed. Unless it `is_alone`, it is one of several that were opened together.
    fn add_mesh(&mut self, shading: ShadingSettings, is_alone: bool, progress: &Progress) -> Result<()> {
        let (document, Proposal { changes, images, staged, .. }) = (self.fixed, self.proposal);
        let Some(mesh) = &document.request.mesh else { return Ok(()) };
        let is_its_map = |image: &Identity| {
            is_alone || self.original.map_sources.iter().any(|map| self.original.identity_of(map) == *image)
        };
        let holds_a_changed_map = images.keys().any(|image| matches!(image, Identity::Content(_)) && is_its_map(image));
        let mut files =
            document.imported.companions.iter().map(|file| Identity::of_file(file)).chain([Identity::of(mesh)]);
        let is_edited = changes.iter().any(|change| change.step.edits_mesh())
            && (is_alone || files.any(|file| staged.get(file).is_some()));
        let needs_a_glb = is_edited || holds_a_changed_map || changes.iter().any(|change| change.step.coat.is_some());
        if let Some(glb) = needs_a_glb.then(|| glb::packed(document)).transpose()?.flatten() {
            let bytes: Arc<[u8]> = glb.bytes.into();
            self.ensure_it_shades_alike(&bytes, shading, progress)?;
            self.remarks.extend(glb.remarks);
            self.remarks.extend(left_out_of_the_glb(self.original));
            self.add(&mesh.name(), "fixed", "glb", bytes);
        } else if is_edited {
            let bytes = document.request.staged.contents(mesh).in_file(mesh.path())?;
            let relinked = if document.imported.format == Some(MeshFormat::Fbx) {
                self.add_fbx(mesh, &bytes)
            } else {
                self.add_obj(mesh, &bytes)
            };
            relinked.in_file(mesh.path())?;
            self.remarks.push("The mesh keeps its format, because a GLB would lose some of its data. It links to the fixed maps, and to its other textures in their current folders.".into());
        } else if let Some(package) = self.package(mesh).in_file(mesh.path())? {
            self.add(&mesh.name(), "fixed", "usdz", package.into());
        } else if !self.images.is_empty() {
            self.remarks.push(format!("{} is unchanged, so point its materials at the new images.", mesh.name()));
        }
        Ok(())
    }

    /// Returns the USDZ file with its changed images replaced. Returns `None` unless the mesh is a USDZ file that has
    /// changed images, each still in the format that its name stands for.
    fn package(&self, mesh: &Source) -> Parsed<Option<Vec<u8>>> {
        let is_a_package = self.original.imported.format == Some(MeshFormat::Usd);
        let inside =
            self.proposal.images.iter().filter(|(image, _)| is_a_package && matches!(image, Identity::Content(_)));
        let embedded = |(new, _): &(Replacement, bool)| {
            Ok(EmbeddedImage { old: disk::contents(&new.old)?.into(), new: new.bytes.clone() })
        };
        let images = inside.map(|(_, new)| embedded(new)).collect::<Parsed<Vec<_>>>()?;
        let keeps_its_format =
            |image: &EmbeddedImage| image::guess_format(&image.old).ok() == image::guess_format(&image.new).ok();
        (!images.is_empty() && images.iter().all(keeps_its_format))
            .then(|| package_edit::write(&disk::contents(mesh)?, &images))
            .transpose()
    }

    /// Fails if the packed GLB shades differently from the fixed asset. A GLB holds neither UDIM sets nor an engine
    /// project's changes to the materials, so assets with either are not compared.
    fn ensure_it_shades_alike(&self, glb: &Arc<[u8]>, shading: ShadingSettings, progress: &Progress) -> Result<()> {
        let (document, path) = (self.fixed, &self.original.asset.path);
        if document.imported.engine.is_some()
            || document.asset.materials.iter().any(|material| material.tile_of.is_some())
        {
            return Ok(());
        }
        let mesh = Some(Source::Embedded { name: file_name(path), bytes: glb.clone() });
        let parts = document.request.parts_of_the_mesh();
        let packed = Document::open(Request { mesh, parts, ..Request::default() }, None, progress)?;
        match Comparison::new([&document.asset, &packed.asset], shading) {
            Some(comparison) if comparison.moved().is_empty() => Ok(()),
            _ => Err(Error::file(
                path,
                "does not shade as it should once it is packed into a GLB, so nothing was written",
            )),
        }
    }

    /// Returns the path by which the exported mesh links a texture, given the name that the original mesh uses for it.
    fn link_for(&self, name: &str) -> Option<String> {
        let path = locate::find(name, &self.original.asset.path).ok()?;
        Some(match self.images.get(&Identity::of_file(&path)) {
            Some(&number) => file_name(&self.files[number].0),
            None => relative(&disk::absolute_to_same_file(&path), self.folder),
        })
    }

    fn add_fbx(&mut self, mesh: &Source, bytes: &[u8]) -> Parsed<()> {
        // A plan for a drop-in fix has already embedded its new images in the file.
        let embedded = self.fixed.request.staged.iter().filter_map(|(image, new)| match &new.old {
            Source::Embedded { bytes, .. } => Some((
                EmbeddedImage { old: bytes.clone(), new: self.files[*self.images.get(&image)?].1.clone() },
                image,
            )),
            Source::File(_) => None,
        });
        let (embedded, identities): (Vec<EmbeddedImage>, Vec<Identity>) = embedded.unzip();
        let new_name = |name: &str, content: Option<&[u8]>| match content {
            Some(content) => embedded
                .iter()
                .position(|image| *image.new == *content)
                .map(|image| file_name(&self.files[self.images[&identities[image]]].0)),
            None => self.link_for(name),
        };
        let bytes = fbx_edit::relinked(
            &fbx_edit::write(bytes, &Default::default(), &Default::default(), &embedded)?,
            new_name,
        )?;
        self.add(&mesh.name(), "fixed", "fbx", bytes.into());
        Ok(())
    }

    fn add_obj(&mut self, mesh: &Source, bytes: &[u8]) -> Parsed<()> {
        let imported = &self.original.imported;
        let links = Vec::from_iter(
            imported.other_textures.iter().filter_map(|name| Some((name.clone(), self.link_for(name)?))),
        );
        let mut library = String::new();
        for file in &imported.companions {
            library += &obj_edit::relinked_library(&text::lines(&disk::read(file)?), &links);
        }
        let bytes = match library.is_empty() {
            true => bytes.into(),
            false => {
                let number = self.add(&mesh.name(), "fixed", "mtl", library.into_bytes().into());
                obj_edit::with_library(bytes, &file_name(&self.files[number].0))
            }
        };
        self.add(&mesh.name(), "fixed", "obj", bytes.into());
        Ok(())
    }
}

/// Returns a remark that names the textures which the GLB lacks. Of the images that the mesh file does not link itself,
/// a GLB gets the normal maps and, if the source was not glTF, the base colour textures.
fn left_out_of_the_glb(document: &Document) -> Option<String> {
    let is_written = |role: Role| role == Role::Normal || (role == Role::Color && document.imported.gltf.is_none());
    let is_left_out = |texture: &&Texture| {
        texture.reason != Reason::Link && !texture.materials.is_empty() && !is_written(texture.role)
    };
    let names: Vec<String> = document.textures.iter().filter(is_left_out).map(|texture| texture.image.name()).collect();
    (!names.is_empty()).then(|| {
        format!("The GLB does not hold {}; those textures are unchanged, and still match the mesh.", listed(&names, 3))
    })
}
