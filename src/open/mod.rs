//! Turns paths into assets. [`find`] turns files and folders into requests, and [`Document::open`] opens one request:
//! the mesh, the maps that belong to it, and the record of what was read.
//!
//! Opening again with the previous document reuses every part whose file has not changed, along with everything that
//! was derived from that part.

mod coats;
pub mod examples;
pub mod find;
pub mod high_poly;
mod maps;
mod owners;
mod preview_mesh;
pub mod project;
mod request;
pub mod searches;
pub mod sets;
mod slots;
#[cfg(test)]
mod tests;
mod textures;
mod together;
mod udim;
mod views;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rayon::prelude::*;

pub use find::{Found, find};
pub use high_poly::HighChoice;
pub use request::{Claim, Launch, LooseImage, MapChoice, Placement, Request};
pub use slots::used_materials;
pub use textures::{Reason, Texture};
pub use together::FileSpan;

use crate::formats::disk::Stamp;
use crate::formats::staged::Identity;
use crate::formats::{self, Imported, Reference, Selection, locate};
use crate::model::asset::{Note, Source};
use crate::model::mesh::Mesh;
use crate::model::normal_map::{Encoding, NormalMap};
use crate::model::rig::Pose;
use crate::shading::asset::Asset;
use crate::shading::geometry::Geometry;
use crate::shading::tangents::{FrameInputs, Recipe};
use crate::support::error::{Error, InFile, Parsed, Result};
use crate::support::in_parallel;
use crate::support::progress::Progress;
use high_poly::LoadedHigh;
use slots::Slot;

pub struct Document {
    pub request: Request,
    pub asset: Arc<Asset>,
    pub imported: Arc<Imported>,
    /// Where each of the asset's maps came from.
    pub map_sources: Vec<Source>,
    /// The numbers of the materials that some face has.
    pub used_materials: Vec<usize>,
    /// Every image that is on a material, and the images that came with the mesh but are on none.
    pub textures: Vec<Texture>,
    pub high: Option<LoadedHigh>,
    /// Each file on its own, if several were opened together.
    files: Vec<Arc<Document>>,
    mesh_files: Vec<Stamp>,
    /// The stamps of the images and their import settings, including the paths where a missing map may still appear.
    map_files: Vec<Stamp>,
}

impl Document {
    pub fn open(request: Request, previous: Option<&Self>, progress: &Progress) -> Result<Self> {
        let subject = request.subject().ok_or_else(|| Error::Usage("give a mesh or an image".into()))?.clone();
        let _stage = tracing::info_span!("open", file = subject.name()).entered();
        progress.stage(format!("Reading {}", subject.name()), 0.05)?;
        if !request.others.is_empty() {
            return Self::together(request, previous, progress);
        }
        let Some(mesh) = &request.mesh else { return Self::lone_image(request, subject) };

        let (imported, mesh_files) =
            tracing::info_span!("read mesh").in_scope(|| read_mesh(mesh, &request, previous))?;
        let (mut notes, mut map_files) = (imported.notes.clone(), Vec::new());
        let mut slots = slots::follow_links(&imported, &request, mesh.path(), &mut map_files);
        let sorted = sets::sort(&request, &imported, mesh, &mut slots, progress)?;
        slots::apply_choices(&mut slots, &imported.geometry.mesh, &request, mesh.path())?;
        for note in slots.iter().flat_map(Slot::missing) {
            notes.extend((!notes.contains(note)).then(|| note.clone()));
        }
        map_files.extend(sorted.iter().filter_map(|texture| texture.image.file()).map(Stamp::of));
        let textures = textures::list(&slots, sorted, &request);
        let by_tile = udim::split(&imported.geometry.mesh, &mut slots, &mut notes);
        let geometry = by_tile
            .map_or_else(|| imported.geometry.clone(), |materials| with_face_materials(&imported, materials, previous));
        let is_used = used_materials(&geometry.mesh, slots.len());
        let used_materials: Vec<usize> = (0..slots.len()).filter(|&material| is_used[material]).collect();
        map_files.extend(stamps_of_images(&slots, &request));
        maps::read_import_settings(&mut slots, &request, &mut map_files);

        progress.stage("Decoding normal maps", 0.5)?;
        let sources = maps::sources(&slots, &used_materials);
        let (read, mesh_source) = (&imported, Some(mesh));
        let identity_of = |image| move || read.identity_of(image, mesh_source);
        // Decoding an image uses one core, so the other cores compute the tangents and stage space, which every job
        // needs.
        let (decoded, _): (Vec<Parsed<NormalMap>>, _) = in_parallel::both(
            || sources.par_iter().map(|source| read_map(source, identity_of(source), &request, previous)).collect(),
            || (!request.skips_tangents).then(|| (geometry.frames(Recipe::MIKKTSPACE), geometry.stage())),
        );
        let (maps, map_sources) = maps::attach(sources.into_iter().zip(decoded), &mut slots, &mut notes)?;
        let has_unread_material = notes.iter().any(|note| matches!(note, Note::NotChecked(_)));
        if slots.iter().all(|slot| slot.normal.is_none()) && (imported.engine.is_none() || has_unread_material) {
            notes.extend(mesh.file().and_then(locate::likely_map).map(Note::LikelyMap));
        }
        notes.extend(coats::read(&mut slots, |image| {
            decode(image, || imported.identity_of(image, Some(mesh)), &request).0
        }));
        let materials = slots.into_iter().map(|slot| slot.material).collect();
        let path = mesh.path().into();
        let mut asset = Asset { path, geometry, is_preview_mesh: false, materials, maps, high: None, notes };
        let high = high_poly::attach(&mut asset, &request, previous, progress)?;
        Ok(Self {
            request,
            asset: asset.into(),
            imported,
            map_sources,
            used_materials,
            textures,
            high,
            files: Vec::new(),
            mesh_files,
            map_files,
        })
    }

    fn lone_image(request: Request, image: Source) -> Result<Self> {
        let mut map_files = image.file().map(Stamp::of).into_iter().collect();
        let map = read_map(&image, || Identity::of(&image), &request, None).in_file(image.path())?;
        let imported =
            Arc::new(preview_mesh::panel(map.raster.width as f32 / map.raster.height as f32).in_file(image.path())?);
        let mut slots = [Slot::new(imported.materials[0].material.clone(), Some(image.clone()), true)];
        maps::read_import_settings(&mut slots, &request, &mut map_files);
        let mut notes = Vec::new();
        let (maps, map_sources) = maps::attach([(image.clone(), Ok(map))].into_iter(), &mut slots, &mut notes)?;
        let asset = Asset {
            path: image.path().into(),
            geometry: imported.geometry.clone(),
            is_preview_mesh: true,
            materials: slots.map(|slot| slot.material).into(),
            maps,
            high: None,
            notes,
        };
        Ok(Self {
            request,
            asset: asset.into(),
            imported,
            map_sources,
            used_materials: vec![0],
            textures: Vec::new(),
            high: None,
            files: Vec::new(),
            mesh_files: Vec::new(),
            map_files,
        })
    }

    /// Fails if a pose names something that the asset lacks. The message lists what it has.
    pub fn check_pose(&self, pose: &Pose) -> Result<()> {
        let outcome = pose.check(self.asset.mesh().rig.as_deref());
        let is_usd = self.imported.format == Some(formats::sniff::MeshFormat::Usd);
        outcome
            .map_err(|cause| if is_usd { "is a USD file, and a USD rig is shown only at rest".into() } else { cause })
            .in_file(&self.request.name())
    }

    pub fn identity_of(&self, image: &Source) -> Identity {
        let file = self.file_with(image);
        file.imported.identity_of(image, file.request.mesh.as_ref())
    }

    /// Returns the image that a link in the mesh file leads to.
    pub fn follow(&self, link: &Reference) -> Option<Source> {
        match link {
            Reference::Named(name) => locate::find(name, &self.asset.path).ok().map(Source::File),
            Reference::Embedded(image) => Some(image.clone()),
            Reference::Unusable { .. } => None,
        }
    }

    /// The files whose change calls for a reload.
    pub fn stamps(&self) -> impl Iterator<Item = &Stamp> {
        self.mesh_files.iter().chain(&self.map_files).chain(self.high.iter().flat_map(|high| &high.stamp))
    }

    /// Keeps watching the files that an earlier version was made from and that are now missing, since an export writes
    /// its files one after another.
    pub fn awaiting_files_of(mut self, earlier: &Self) -> Self {
        let gone = |stamps: &[Stamp]| -> Vec<Stamp> {
            stamps.iter().map(|stamp| Stamp::of(&stamp.path)).filter(|stamp| !stamp.exists()).collect()
        };
        for (watched, earlier) in
            [(&mut self.mesh_files, &earlier.mesh_files), (&mut self.map_files, &earlier.map_files)]
        {
            for stamp in gone(earlier) {
                watched.extend(Some(stamp).filter(|stamp| !watched.contains(stamp)));
            }
        }
        self
    }

    /// The image files that are on the materials or that the mesh file links, whether or not they were read.
    pub fn texture_files(&self) -> Vec<PathBuf> {
        let linked = self.each_file().flat_map(|file| {
            file.imported.other_textures.iter().filter_map(|name| locate::find(name, &file.asset.path).ok())
        });
        let placed = self.textures.iter().filter(|texture| !texture.materials.is_empty()).map(|texture| &texture.image);
        let coats = self.asset.coat_maps().into_iter().map(|coat| &coat.source);
        placed
            .chain(&self.map_sources)
            .chain(coats)
            .filter_map(Source::file)
            .map(Path::to_owned)
            .chain(linked)
            .collect()
    }

    /// Every file that belongs to the asset, whether or not it was read. None may be overwritten.
    pub fn source_files(&self) -> Vec<PathBuf> {
        let textures = self.texture_files();
        let given = self
            .request
            .maps
            .iter()
            .map(|choice| &choice.image)
            .chain(self.request.images.iter().map(|image| &image.source));
        let chosen = given.filter_map(Source::file).map(Path::to_owned);
        self.stamps()
            .map(|stamp| stamp.path.clone())
            .chain(textures)
            .chain(chosen)
            .chain(self.request.archive.iter().map(|archive| archive.path.clone()))
            .collect()
    }
}

/// Reads the mesh, or reuses the previous one if nothing has changed. Also returns the stamps of the files that it was
/// read from.
fn read_mesh(mesh: &Source, request: &Request, previous: Option<&Document>) -> Result<(Arc<Imported>, Vec<Stamp>)> {
    let selection = |request: &Request| Selection { parts: request.parts_of_the_mesh(), variant: request.variant };
    let shading =
        |request: &Request| (selection(request), request.material_set, request.project.as_ref().map(Arc::as_ptr));
    let is_unchanged = |old: &&Document| {
        let staged = &old.request.staged;
        old.request.mesh.as_ref() == Some(mesh)
            && old.files.is_empty()
            && shading(&old.request) == shading(request)
            && old.mesh_files.iter().all(Stamp::is_current)
            && staged.agrees_with(&request.staged, || Identity::of(mesh))
            && old
                .imported
                .companions
                .iter()
                .all(|file| staged.agrees_with(&request.staged, || Identity::of_file(file)))
    };
    if let Some(old) = previous.filter(is_unchanged) {
        return Ok((old.imported.clone(), old.mesh_files.clone()));
    }
    // The stamp is taken before reading, so that a save during the read is noticed.
    let mut stamps: Vec<Stamp> = mesh.file().map(Stamp::of).into_iter().collect();
    let mut imported = formats::staged_mesh(mesh, selection(request), &request.staged)?;
    if let Some((project, path)) = request.project.as_ref().zip(mesh.file()) {
        imported = project.import(path, imported, request.material_set, &mut stamps);
    }
    stamps.extend(imported.companions.iter().map(|path| Stamp::of(path)));
    Ok((Arc::new(imported), stamps))
}

fn with_face_materials(
    imported: &Arc<Imported>,
    face_materials: Vec<u32>,
    previous: Option<&Document>,
) -> Arc<Geometry> {
    match previous
        .filter(|old| Arc::ptr_eq(&old.imported, imported) && old.asset.mesh().face_materials == face_materials)
    {
        Some(old) => old.asset.geometry.clone(),
        None => Geometry::new(Mesh { face_materials, ..imported.geometry.mesh.clone() }),
    }
}

fn stamps_of_images(slots: &[Slot], request: &Request) -> Vec<Stamp> {
    let given = request.images.iter().map(|image| &image.source);
    let images = slots.iter().flat_map(|slot| slot.images().chain(slot.coat_image())).chain(given);
    images.filter_map(Source::file).collect::<BTreeSet<&Path>>().into_iter().map(Stamp::of).collect()
}

fn read_map(
    source: &Source,
    identity: impl Fn() -> Identity,
    request: &Request,
    previous: Option<&Document>,
) -> Parsed<NormalMap> {
    let unchanged = previous.filter(|old| old.request.encoding == request.encoding).and_then(|old| {
        let is_current = source.file().is_none_or(|path| old.map_files.contains(&Stamp::of(path)));
        let known = old.map_sources.iter().position(|known| known == source).filter(|_| is_current)?;
        let holds_heights = old.asset.import_of(known).is_some_and(|import| import.from_heights.is_some());
        let is_usable = !holds_heights && old.request.staged.agrees_with(&request.staged, &identity);
        is_usable.then(|| NormalMap { name: source.name(), ..old.asset.maps[known].clone() })
    });
    unchanged.map(Ok).unwrap_or_else(|| {
        let (map, encoding) = decode(source, identity, request);
        map.map(|map| NormalMap { decoding: encoding.map_or(map.decoding, Into::into), ..map })
    })
}

/// Decodes a normal map from its staged contents, if it has any. Also returns the encoding that the user has named.
fn decode(
    source: &Source,
    identity: impl FnOnce() -> Identity,
    request: &Request,
) -> (Parsed<NormalMap>, Option<Encoding>) {
    match Some(&request.staged).filter(|staged| !staged.is_empty()).and_then(|staged| staged.get(identity())) {
        Some(new) => {
            let map = formats::image::normal_map(&Source::Embedded { name: source.name(), bytes: new.bytes.clone() });
            (map, request.encoding.and(new.encoding))
        }
        None => (formats::image::normal_map(source), request.encoding),
    }
}
