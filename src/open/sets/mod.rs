//! Gives each of the images that came with a mesh its role and its materials.
//!
//! The mesh file's own links have already been followed. The images' names decide next, and last their content and
//! which UVs they match.

mod content;
mod fit;
pub mod names;
pub mod nearby;

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashSet};
use std::path::Path;

use rayon::prelude::*;

use super::request::{Claim, LooseImage, Request};
use super::slots::Slot;
use super::textures::{Reason, Texture};
use crate::formats::{self, Imported};
use crate::model::asset::{Property, Role, Source};
use crate::shading::asset::Asset;
use crate::support::choice::Choice;
use crate::support::error::Result;
use crate::support::progress::Progress;
use crate::support::words::{file_name, stem};
use names::{Name, namesakes};

/// A loose image that is waiting to be assigned to materials.
struct Entry<'a> {
    image: &'a LooseImage,
    name: Name,
    role: Role,
    reason: Reason,
}

/// A purpose for which a material has one texture. `None` stands for the normal map.
type Use = Option<Property>;

struct Sorter<'a> {
    /// The mesh, without maps.
    bare: Asset,
    slots: &'a mut [Slot],
    used: Vec<usize>,
    /// The materials of each set of images that share a subject.
    homes: BTreeMap<Vec<String>, Vec<usize>>,
    /// The materials and uses that loose images have already filled.
    taken: HashSet<(usize, Use)>,
}

/// Parses an image's name. An image that is named by its role alone, such as `Normal.png`, takes its subject from its
/// folder.
fn name_of(source: &Source) -> Name {
    let name = Name::of(&source.name());
    match source.file().and_then(Path::parent).filter(|_| name.subject.is_empty()) {
        Some(folder) => Name { subject: names::words(&file_name(folder)), ..name },
        None => name,
    }
}

/// The role that an image's name gives it, unless that is doubtful and the image looks otherwise.
pub fn role_of(source: &Source) -> (Role, Reason) {
    let name = Name::of(&source.name());
    let seen = name
        .is_doubtful
        .then(|| formats::image::normal_map(source).ok())
        .flatten()
        .map(|image| content::role_of(&image));
    match (name.role, seen) {
        (Some(named), seen) if seen.is_none_or(|seen| content::bears_out(seen, named)) => (named, Reason::Name),
        (_, seen) => (seen.unwrap_or(Role::Unused), Reason::Content),
    }
}

/// Assigns the images that no link has claimed to the slots. Returns each image's role and the reason for it, with an
/// empty list of materials.
pub fn sort(
    request: &Request,
    imported: &Imported,
    mesh: &Source,
    slots: &mut [Slot],
    progress: &Progress,
) -> Result<Vec<Texture>> {
    let is_unlinked = |image: &LooseImage, slots: &[Slot]| !slots.iter().any(|slot| slot.is_linked_to(image));
    if request.nearby_images.is_empty() && !request.images.iter().any(|image| is_unlinked(image, slots)) {
        return Ok(Vec::new());
    }
    progress.stage("Sorting the images", 0.2)?;
    let mut sorter = Sorter::new(imported, mesh, slots);
    let names = sorter.names();
    let nearby = request.nearby_images.iter().flat_map(|nearby| nearby.related_to(&names));
    let mut loose = Vec::from_iter(request.with_given_images(nearby).filter(|image| is_unlinked(image, sorter.slots)));
    loose.retain(|image| image.claim != Claim::Nearby || sorter.home_by_name(&name_of(&image.source)).is_some());
    if loose.is_empty() {
        return Ok(Vec::new());
    }
    let mut entries: Vec<Entry> = loose.into_par_iter().map(Entry::of).collect();
    entries.sort_by_cached_key(|entry| entry.precedence(request.prefers_directx));

    let guesses = entries.partition_point(|entry| !entry.is_a_guess());
    let (known, guessed) = entries.split_at_mut(guesses);
    sorter.place(known, progress)?;
    sorter.place(guessed, progress)?;
    sorter.share_atlases(&entries, progress)?;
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
        let mut name = name_of(&image.source);
        if name.role.is_some_and(|named| named != role) {
            name.subject = names::words(stem(&image.source.name()));
        }
        Self { image, name, role, reason }
    }

    /// Whether the role is only a guess. A normal map is recognised reliably by its content, but any other image may be
    /// a preview or a mask.
    fn is_a_guess(&self) -> bool {
        self.reason == Reason::Content && self.role != Role::Normal
    }

    /// A sort key that decides between two images for one slot; the lower key wins. It prefers, in order: a known role
    /// over a guess, the newer image, the target engine's green convention, an export over the Photoshop document that
    /// it was painted in, and the larger file.
    fn precedence(&self, prefers_directx: bool) -> impl Ord + use<> {
        let is_other_convention = self.role == Role::Normal && self.name.says_directx != prefers_directx;
        let bytes = self.image.source.file().and_then(|path| path.metadata().ok()).map(|file| file.len());
        // Newer images are listed newest first, and keep that order.
        let among_equals = (!self.image.claim.replaces()).then_some(Reverse(bytes));
        (
            self.is_a_guess(),
            !self.image.claim.replaces(),
            is_other_convention && self.image.claim != Claim::Sole,
            matches!(formats::sniff::extension(self.image.source.path()).as_str(), "psd" | "psb")
                && !self.image.claim.replaces(),
            among_equals,
        )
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
            is_preview_mesh: false,
            materials: slots.iter().map(|slot| slot.material.clone()).collect(),
            maps: Vec::new(),
            high: None,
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
        let home = self.homes.entry(name_of(image).subject).or_default();
        for &material in self.used.iter().filter(|&&material| self.slots[material].has(image)) {
            home.extend(Some(material).filter(|material| !home.contains(material)));
        }
    }

    /// Returns every name that an image can be named after, each split into its words.
    fn names(&self) -> Vec<Vec<String>> {
        let materials = self.used.iter().map(|&material| &self.slots[material].material.name);
        let objects = &self.bare.mesh().objects;
        let objects = objects.iter().filter(|_| objects.len() > 1).map(|object| &object.name);
        materials.chain(objects).map(|name| names::words(name)).chain(self.homes.keys().cloned()).collect()
    }

    /// Returns an image's materials: those that have the rest of its set, or else those that it is named after, or else
    /// the single material of the objects that it is named after.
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

    fn place(&mut self, entries: &mut [Entry], progress: &Progress) -> Result<()> {
        for entry in &*entries {
            let everywhere = || (entry.image.claim == Claim::Sole).then(|| self.used.clone());
            if let Some(home) = self.home_by_name(&entry.name).or_else(everywhere) {
                self.put(entry, &home);
            }
        }
        let mut roles = Role::ALL.iter().filter(|&&role| role != Role::Unused);
        roles.try_for_each(|&role| self.place_the_rest(entries, role, progress))
    }

    /// Tests each texture set against the materials that still have no images. A set is named after one material, but
    /// it may be an atlas that other materials use too.
    fn share_atlases(&mut self, entries: &[Entry], progress: &Progress) -> Result<()> {
        let bare: Vec<usize> =
            self.used.iter().copied().filter(|&material| self.slots[material].images().next().is_none()).collect();
        let is_placed_by_name = |entry: &&Entry| {
            entry.role == Role::Normal
                && entry.reason == Reason::Name
                && self.slots.iter().any(|slot| slot.has(&entry.image.source))
        };
        let leaders: Vec<&Entry> = entries.iter().filter(is_placed_by_name).collect();
        if bare.is_empty() || leaders.is_empty() {
            return Ok(());
        }
        let images: Vec<&Source> = leaders.iter().map(|entry| &entry.image.source).collect();
        for (leader, home) in leaders.iter().zip(fit::sure_homes(&self.bare, &images, &bare, true, progress)?) {
            entries
                .iter()
                .filter(|entry| entry.name.subject == leader.name.subject)
                .for_each(|entry| self.put(entry, &home));
        }
        Ok(())
    }

    /// Assigns the images of one role that could not be assigned by name. The other images of each set go to the same
    /// materials.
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
