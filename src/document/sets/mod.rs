//! Gives each of the images that came with a mesh its role and its materials.
//!
//! The file's own links have come first. Then names decide, and last the images' content and where they fit.

mod content;
mod fit;
pub mod names;

use std::collections::{BTreeMap, HashSet};

use rayon::prelude::*;

use super::request::{Claim, LooseImage};
use super::slots::Slot;
use super::textures::{Reason, Texture};
use crate::asset::{Asset, Property, Role, Source};
use crate::choice::Choice;
use crate::error::Result;
use crate::import::{self, Imported};
use crate::progress::Progress;
use crate::words::{file_name, stem};
use names::{Name, namesakes};

/// A loose image on its way to its materials.
struct Entry<'a> {
    image: &'a LooseImage,
    name: Name,
    role: Role,
    reason: Reason,
}

/// What a material has one texture for; `None` is the normal map.
type Use = Option<Property>;

struct Sorter<'a> {
    /// The mesh, without maps.
    bare: Asset,
    slots: &'a mut [Slot],
    used: Vec<usize>,
    /// The materials of each set of images that share a subject.
    homes: BTreeMap<Vec<String>, Vec<usize>>,
    /// What loose images have been put on.
    taken: HashSet<(usize, Use)>,
}

/// The role that an image's name gives it, unless that is doubtful and the image looks otherwise.
pub fn role_of(source: &Source) -> (Role, Reason) {
    let name = Name::of(&source.name());
    let seen = name
        .is_doubtful
        .then(|| import::image::normal_map(source).ok())
        .flatten()
        .map(|image| content::role_of(&image));
    match (name.role, seen) {
        (Some(named), seen) if seen.is_none_or(|seen| content::bears_out(seen, named)) => (named, Reason::Name),
        (_, seen) => (seen.unwrap_or(Role::Unused), Reason::Content),
    }
}

/// Puts the images that no link has claimed on the slots. Returns what each was taken for, without its materials.
pub fn sort(
    images: &[LooseImage],
    imported: &Imported,
    mesh: &Source,
    slots: &mut [Slot],
    progress: &Progress,
) -> Result<Vec<Texture>> {
    if images.is_empty() {
        return Ok(Vec::new());
    }
    progress.stage("Sorting the images", 0.2)?;
    let mut entries: Vec<&LooseImage> =
        images.iter().filter(|image| !slots.iter().any(|slot| slot.is_linked_to(image))).collect();
    let mut sorter = Sorter::new(imported, mesh, slots);
    entries
        .retain(|image| image.claim != Claim::Nearby || sorter.home_by_name(&Name::of(&image.source.name())).is_some());
    let mut entries: Vec<Entry> = entries.into_par_iter().map(Entry::of).collect();
    // The newest come first, and of two conventions the one that is read by default.
    entries.sort_by_key(|entry| {
        (!entry.image.claim.replaces(), entry.name.says_directx && entry.image.claim != Claim::Sole)
    });

    for entry in &entries {
        let everywhere = || (entry.image.claim == Claim::Sole).then(|| sorter.used.clone());
        if let Some(home) = sorter.home_by_name(&entry.name).or_else(everywhere) {
            sorter.put(entry, &home);
        }
    }
    for &role in Role::ALL.iter().filter(|&&role| role != Role::Unused) {
        sorter.place_the_rest(&mut entries, role, progress)?;
    }
    let texture = |Entry { image, role, reason, .. }: Entry| Texture {
        image: image.source.clone(),
        role,
        reason,
        materials: Vec::new(),
    };
    Ok(entries.into_iter().map(texture).collect())
}

impl<'a> Entry<'a> {
    fn of(image: &'a LooseImage) -> Self {
        let (role, reason) =
            if image.claim == Claim::Sole { (Role::Normal, Reason::Chosen) } else { role_of(&image.source) };
        let mut name = Name::of(&image.source.name());
        if name.role != Some(role) {
            name.subject = names::words(stem(&image.source.name()));
        }
        Self { image, name, role, reason }
    }

    fn uses(&self) -> Vec<Use> {
        if self.role == Role::Normal {
            vec![None]
        } else {
            self.role.layers(()).map(|layer| Some(layer.property)).collect()
        }
    }
}

impl<'a> Sorter<'a> {
    fn new(imported: &Imported, mesh: &Source, slots: &'a mut [Slot]) -> Self {
        let bare = Asset {
            path: mesh.path().into(),
            geometry: imported.geometry.clone(),
            is_stand_in: false,
            materials: slots.iter().map(|slot| slot.material.clone()).collect(),
            maps: Vec::new(),
            notes: Vec::new(),
        };
        let is_used = super::used_materials(bare.mesh(), slots.len());
        let used = (0..slots.len()).filter(|&material| is_used[material]).collect();
        let mut sorter = Self { bare, slots, used, homes: BTreeMap::new(), taken: HashSet::new() };
        // A file often links the base colour alone. The rest of that set belongs with it.
        let linked: Vec<Source> = sorter.slots.iter().flat_map(Slot::images).cloned().collect();
        linked.iter().for_each(|image| sorter.follow_link(image));
        sorter
    }

    fn follow_link(&mut self, image: &Source) {
        let home = self.homes.entry(Name::of(&image.name()).subject).or_default();
        for &material in self.used.iter().filter(|&&material| self.slots[material].has(image)) {
            home.extend(Some(material).filter(|material| !home.contains(material)));
        }
    }

    /// Where the rest of its set lies; or else the materials that it is named after; or those of such a mesh.
    fn home_by_name(&self, name: &Name) -> Option<Vec<usize>> {
        let mesh = self.bare.mesh();
        let materials: Vec<&str> =
            self.used.iter().map(|&material| self.slots[material].material.name.as_str()).collect();
        let by_material = || namesakes(&name.subject, &materials).into_iter().map(|number| self.used[number]).collect();
        let by_object = || {
            let objects: Vec<&str> = mesh.objects.iter().map(|object| object.name.as_str()).collect();
            let faces =
                namesakes(&name.subject, &objects).into_iter().flat_map(|object| mesh.objects[object].faces.clone());
            let materials: HashSet<usize> = faces.map(|face| mesh.face_materials[face] as usize).collect();
            if materials.len() == 1 && objects.len() > 1 { materials.into_iter().collect() } else { Vec::new() }
        };
        let by_link = || self.homes.get(&name.subject).cloned().unwrap_or_default();
        let ways: [&dyn Fn() -> Vec<usize>; 3] = [&by_link, &by_material, &by_object];
        ways.into_iter().map(|way| way()).find(|home| !home.is_empty())
    }

    fn is_open(&self, material: usize, wanted: Use, claim: Claim) -> bool {
        let slot = &self.slots[material];
        let is_empty = wanted.map_or(slot.normal.is_none(), |property| slot.material.texture(property).is_none());
        !self.taken.contains(&(material, wanted)) && (is_empty || claim.replaces())
    }

    fn put(&mut self, entry: &Entry, home: &[usize]) {
        for &material in home {
            let mut open = entry.uses();
            open.retain(|&wanted| self.is_open(material, wanted, entry.image.claim));
            let slot = &mut self.slots[material];
            if open.contains(&None) {
                (slot.normal, slot.is_chosen) = (Some(entry.image.source.clone()), entry.image.claim == Claim::Sole);
            }
            let layers = entry.role.layers(entry.image.source.clone());
            layers
                .filter(|layer| open.contains(&Some(layer.property)))
                .for_each(|layer| slot.material.set_texture(layer));
            self.taken.extend(open.into_iter().map(|wanted| (material, wanted)));
        }
    }

    /// The images of one role that no name has placed. The rest of each one's set follows it.
    fn place_the_rest(&mut self, entries: &mut [Entry], role: Role, progress: &Progress) -> Result<()> {
        let mut rivals: Vec<&Entry> = Vec::new();
        for entry in entries.iter().filter(|entry| {
            entry.role == role && entry.image.claim != Claim::Sole && self.home_by_name(&entry.name).is_none()
        }) {
            rivals.extend(Some(entry).filter(|_| rivals.iter().all(|rival| rival.name.subject != entry.name.subject)));
        }
        let has_room = |material: usize, entry: &Entry| {
            entry.uses().into_iter().any(|wanted| self.is_open(material, wanted, entry.image.claim))
        };
        let open: Vec<usize> = self
            .used
            .iter()
            .copied()
            .filter(|&material| rivals.iter().any(|entry| has_room(material, entry)))
            .collect();
        if open.is_empty() {
            return Ok(());
        }
        let mesh_name = file_name(&self.bare.path);
        let is_named_after_mesh = |entry: &&Entry| !namesakes(&entry.name.subject, &[stem(&mesh_name)]).is_empty();
        if self.used.len() == 1 && rivals.iter().any(is_named_after_mesh) {
            rivals.retain(is_named_after_mesh);
        }
        let is_plain = self.used.len() == 1 && rivals.len() == 1;
        let images: Vec<&Source> = rivals.iter().map(|entry| &entry.image.source).collect();
        let homes = if is_plain {
            vec![open]
        } else {
            fit::share_out(&self.bare, &images, &open, role == Role::Normal, progress)?
        };
        let subjects: Vec<Vec<String>> = rivals.iter().map(|entry| entry.name.subject.clone()).collect();
        for (subject, home) in subjects.into_iter().zip(homes).filter(|(_, home)| !home.is_empty()) {
            for entry in entries.iter_mut().filter(|entry| entry.name.subject == subject) {
                entry.reason = if is_plain { entry.reason } else { Reason::Fit };
                self.put(entry, &home);
            }
            self.homes.insert(subject, home);
        }
        Ok(())
    }
}
