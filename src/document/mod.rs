//! Opens a request: the mesh, the maps that belong to it, and the record of what was read.
//!
//! Opening again with the previous document reuses every part whose file has not changed, and so all
//! that was derived from it.

mod coats;
pub mod delivery;
pub mod examples;
mod request;
pub mod sets;
mod slots;
mod stand_in;
#[cfg(test)]
mod tests;
mod textures;
mod udim;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rayon::prelude::*;

pub use request::{Claim, Launch, LooseImage, MapChoice, Placement, Request, Sorted};
pub use slots::used_materials;
pub use textures::{Reason, Texture};

use crate::asset::{Asset, Material, Note, Source};
use crate::error::{Error, InFile, Result};
use crate::geometry::Geometry;
use crate::import::files::Stamp;
use crate::import::{self, Imported, locate};
use crate::mesh::Mesh;
use crate::normal_map::NormalMap;
use crate::progress::Progress;
use crate::tangents::{Ingredients, Recipe};
use slots::Slot;

pub struct Document {
    pub request: Request,
    pub asset: Arc<Asset>,
    pub imported: Arc<Imported>,
    /// Where each of the asset's maps came from.
    pub map_sources: Vec<Source>,
    /// The numbers of the materials that some face has.
    pub used_materials: Vec<usize>,
    /// Every image on a material, and those that came with the mesh and are on none.
    pub textures: Vec<Texture>,
    mesh_files: Vec<Stamp>,
    /// Includes the places where a missing map may yet appear.
    map_files: Vec<Stamp>,
}

impl Document {
    pub fn open(request: Request, previous: Option<&Self>, progress: &Progress) -> Result<Self> {
        let subject = request.subject().ok_or_else(|| Error::Usage("give a mesh or an image".into()))?.clone();
        progress.stage(format!("Reading {}", subject.name()), 0.05)?;
        let Some(mesh) = &request.mesh else { return Self::lone_image(request, subject) };

        let (imported, mesh_files) = match previous
            .filter(|old| (&old.request.mesh, old.request.parts) == (&request.mesh, request.parts))
            .filter(|old| old.mesh_files.iter().all(Stamp::is_current))
        {
            Some(old) => (old.imported.clone(), old.mesh_files.clone()),
            None => {
                // Stamped before reading, so that a save in between is noticed.
                let mut stamps: Vec<Stamp> = mesh.file().map(Stamp::of).into_iter().collect();
                let imported = import::mesh(mesh, request.parts)?;
                stamps.extend(imported.companions.iter().map(|path| Stamp::of(path)));
                (Arc::new(imported), stamps)
            }
        };
        let (mut notes, mut map_files) = (imported.notes.clone(), Vec::new());
        let mut slots = slots::follow_links(&imported, &request, mesh.path(), &mut map_files);
        let sorted = sets::sort(&request, &imported, mesh, &mut slots, progress)?;
        slots::apply_choices(&mut slots, &imported.geometry.mesh, &request, mesh.path())?;
        for note in slots.iter().flat_map(Slot::missing) {
            notes.extend((!notes.contains(note)).then(|| note.clone()));
        }
        let textures = textures::list(&slots, sorted, &request);
        let geometry = match udim::split(&imported.geometry.mesh, &mut slots, &mut notes) {
            None => imported.geometry.clone(),
            Some(face_materials) => match previous.filter(|old| {
                Arc::ptr_eq(&old.imported, &imported) && old.asset.mesh().face_materials == face_materials
            }) {
                Some(old) => old.asset.geometry.clone(),
                None => Geometry::new(Mesh { face_materials, ..imported.geometry.mesh.clone() }),
            },
        };

        progress.stage("Decoding normal maps", 0.5)?;
        let mut sources: Vec<Source> = Vec::new();
        let used_materials: Vec<usize> = used_materials(&geometry.mesh, slots.len())
            .into_iter()
            .enumerate()
            .filter_map(|(material, used)| used.then_some(material))
            .collect();
        for slot in used_materials.iter().map(|&material| &slots[material]) {
            sources.extend(slot.normal.clone().filter(|source| !sources.contains(source)));
        }
        let given = request.images.iter().filter(|image| image.claim != Claim::Nearby).map(|image| &image.source);
        let images = slots.iter().flat_map(Slot::images).chain(slots.iter().flat_map(Slot::coat_image)).chain(given);
        map_files.extend(images.filter_map(Source::file).collect::<BTreeSet<&Path>>().into_iter().map(Stamp::of));
        let decoded: Vec<Result<NormalMap>> = std::thread::scope(|scope| {
            // Decoding an image uses one core, so the others start on what every job needs.
            let _ = std::thread::Builder::new()
                .spawn_scoped(scope, || (geometry.frames(Recipe::MIKKTSPACE), geometry.stage()));
            sources.par_iter().map(|source| read_map(source, &request, previous)).collect()
        });

        let (mut maps, mut map_sources) = (Vec::<NormalMap>::new(), Vec::new());
        for (source, map) in sources.into_iter().zip(decoded) {
            let mut users = slots.iter_mut().filter(|slot| slot.normal.as_ref() == Some(&source));
            match map {
                Ok(mut map) => {
                    let mut inverts_green = false;
                    for slot in users {
                        slot.material.map = Some(maps.len());
                        inverts_green |= slot.material.inverts_green;
                    }
                    if inverts_green != map.is_green_inverted {
                        map = map.with_green_inverted();
                    }
                    if maps.iter().any(|other| other.name == map.name) {
                        map.name = format!("{} ({})", map.name, maps.len() + 1);
                    }
                    maps.push(map);
                    map_sources.push(source);
                }
                Err(Error::File { cause, .. }) if !users.any(|slot| slot.is_chosen) => {
                    notes.push(Note::MissingTexture {
                        name: source.name(),
                        cause: format!("the file {cause}"),
                        is_normal_map: true,
                    });
                }
                Err(error) => return Err(error),
            }
        }
        if slots.iter().all(|slot| slot.normal.is_none()) {
            notes.extend(mesh.file().and_then(locate::likely_map).map(Note::LikelyMap));
        }
        notes.extend(coats::read(&mut slots));
        let materials = slots.into_iter().map(|slot| slot.material).collect();
        let asset = Asset { path: mesh.path().into(), geometry, is_stand_in: false, materials, maps, notes };
        Ok(Self {
            request,
            asset: asset.into(),
            imported,
            map_sources,
            used_materials,
            textures,
            mesh_files,
            map_files,
        })
    }

    fn lone_image(request: Request, image: Source) -> Result<Self> {
        let map_files = image.file().map(Stamp::of).into_iter().collect();
        let map = read_map(&image, &request, None)?;
        let imported =
            Arc::new(stand_in::panel(map.raster.width as f32 / map.raster.height as f32).in_file(image.path())?);
        let asset = Asset {
            path: image.path().into(),
            geometry: imported.geometry.clone(),
            is_stand_in: true,
            materials: vec![Material { map: Some(0), ..imported.materials[0].material.clone() }],
            maps: vec![map],
            notes: Vec::new(),
        };
        Ok(Self {
            request,
            asset: asset.into(),
            imported,
            map_sources: vec![image],
            used_materials: vec![0],
            textures: Vec::new(),
            mesh_files: Vec::new(),
            map_files,
        })
    }

    /// The files whose change calls for a reload.
    pub fn stamps(&self) -> impl Iterator<Item = &Stamp> {
        self.mesh_files.iter().chain(&self.map_files)
    }

    /// Goes on looking out for the files that an earlier version was made from and that are gone, since an export
    /// writes its files one after another.
    pub fn awaiting_files_of(mut self, earlier: &Self) -> Self {
        let gone = |stamps: &[Stamp]| -> Vec<Stamp> {
            stamps.iter().map(|stamp| Stamp::of(&stamp.path)).filter(|stamp| !stamp.exists()).collect()
        };
        for (own, earlier) in [(&mut self.mesh_files, &earlier.mesh_files), (&mut self.map_files, &earlier.map_files)] {
            for stamp in gone(earlier) {
                own.extend(Some(stamp).filter(|stamp| !own.contains(stamp)));
            }
        }
        self
    }

    /// Every file that belongs to the asset, whether or not it was read. None may be overwritten.
    pub fn source_files(&self) -> Vec<PathBuf> {
        let textures = self.imported.other_textures.iter().filter_map(|name| locate::find(name, &self.asset.path).ok());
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

fn read_map(source: &Source, request: &Request, previous: Option<&Document>) -> Result<NormalMap> {
    let unchanged = previous.filter(|old| old.request.encoding == request.encoding).and_then(|old| {
        let is_current = source.file().is_none_or(|path| old.map_files.contains(&Stamp::of(path)));
        let known = old.map_sources.iter().position(|known| known == source).filter(|_| is_current)?;
        Some(NormalMap { name: source.name(), ..old.asset.maps[known].clone() })
    });
    let mut map = unchanged.map_or_else(|| import::image::normal_map(source), Ok)?;
    if let Some(encoding) = request.encoding {
        map.decoding = encoding.into();
    }
    Ok(map)
}
