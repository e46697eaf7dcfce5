//! Decides which image each material gets: by its links, then from the loose images, then as the user chose.

use std::path::{Path, PathBuf};

use super::request::{Claim, LooseImage, Placement};
use super::{MapChoice, Request};
use crate::formats::disk::Stamp;
use crate::formats::{self, Imported, ImportedMaterial, Reference, locate};
use crate::model::asset::{Coat, Material, Note, Property, Role, Source};
use crate::model::mesh::Mesh;
use crate::support::error::{Error, Result};
use crate::support::words::stem;

/// A material whose images are still being chosen.
pub struct Slot {
    pub material: Material,
    pub normal: Option<Source>,
    pub coat: Option<Coat<Source>>,
    /// Whether the user named the normal map. If so, failing to read it is an error and not a finding.
    pub is_chosen: bool,
    /// A note for each of the material's texture links that leads nowhere.
    broken_links: Vec<Note>,
}

impl Slot {
    pub fn new(material: Material, normal: Option<Source>, is_chosen: bool) -> Self {
        Self { material, normal, coat: None, is_chosen, broken_links: Vec::new() }
    }

    pub fn images(&self) -> impl Iterator<Item = &Source> {
        self.normal.iter().chain(self.material.textures().map(|layer| layer.image))
    }

    pub fn coat_image(&self) -> Option<&Source> {
        self.coat.as_ref().map(|coat| &coat.image)
    }

    pub fn has(&self, image: &Source) -> bool {
        self.images().chain(self.coat_image()).any(|held| held == image)
    }

    /// Whether the slot has this image. An embedded copy of it counts too, unless the image is meant to replace it.
    pub fn is_linked_to(&self, image: &LooseImage) -> bool {
        let is_copy = |held: &Source| held.file().is_none() && stem(&held.name()) == stem(&image.source.name());
        self.has(&image.source) || (!image.claim.replaces() && self.images().any(is_copy))
    }

    fn take_off(&mut self, image: &Source) {
        self.normal.take_if(|normal| normal == image);
        let properties: Vec<Property> =
            self.material.textures().filter(|layer| layer.image == image).map(|layer| layer.property).collect();
        properties.into_iter().for_each(|property| self.material.do_without(property));
    }

    /// The broken links that no other image has made up for.
    pub fn missing(&self) -> impl Iterator<Item = &Note> {
        self.broken_links.iter().filter(|note| match note {
            Note::MissingTexture { property: None, .. } => self.normal.is_none(),
            Note::MissingTexture { property: Some(property), .. } => self.material.texture(*property).is_none(),
            _ => true,
        })
    }
}

/// For each material, whether any face has it.
pub fn used_materials(mesh: &Mesh, count: usize) -> Vec<bool> {
    let mut used = vec![false; count];
    mesh.face_materials.iter().for_each(|&material| used[material as usize] = true);
    used
}

/// Returns one slot for each material, with the images that it links. The paths where a missing image may appear are
/// added to `awaited`.
pub fn follow_links(imported: &Imported, request: &Request, mesh: &Path, awaited: &mut Vec<Stamp>) -> Vec<Slot> {
    let used = used_materials(&imported.geometry.mesh, imported.materials.len());
    let mut finder = Finder { request, mesh, awaited };
    let slot = |(source, is_used): (&ImportedMaterial, bool)| {
        if is_used { finder.slot(source) } else { Slot::new(source.material.clone(), None, false) }
    };
    imported.materials.iter().zip(used).map(slot).collect()
}

struct Finder<'a> {
    request: &'a Request,
    mesh: &'a Path,
    awaited: &'a mut Vec<Stamp>,
}

impl Finder<'_> {
    fn slot(&mut self, source: &ImportedMaterial) -> Slot {
        let mut slot = Slot::new(source.material.clone(), None, false);
        let mut find = |reference: &Option<Reference>, property: Option<Property>| {
            let broken = |(name, cause): (String, String)| {
                slot.broken_links.push(Note::MissingTexture { name, cause, property })
            };
            self.find(reference.as_ref()?).map_err(broken).ok()
        };
        (slot.material.color_image, slot.normal) =
            (find(&source.color, Some(Property::Color)), find(&source.normal, None));
        slot.is_chosen = self
            .request
            .images
            .iter()
            .any(|image| image.claim == Claim::Sole && slot.normal.as_ref() == Some(&image.source));
        if let Some(coat) = &source.coat {
            match self.find(&coat.image) {
                Ok(image) => slot.coat = Some(coat.with_image(image)),
                Err((name, cause)) => slot.broken_links.push(unusable_coat(&name, &cause)),
            }
        }
        for layer in &source.layers {
            match self.find(&layer.image) {
                Ok(image) => slot.material.layers.push(layer.with_image(image)),
                Err((name, cause)) => {
                    slot.material.do_without(layer.property);
                    slot.broken_links.push(Note::MissingTexture { name, cause, property: Some(layer.property) });
                }
            }
        }
        slot
    }

    /// Resolves a link. On failure, returns the link's name and the cause.
    fn find(&mut self, reference: &Reference) -> std::result::Result<Source, (String, String)> {
        let name = match reference {
            Reference::Embedded(source) => return Ok(source.clone()),
            Reference::Unusable { name, cause } => return Err((name.clone(), cause.clone())),
            Reference::Named(name) => name,
        };
        let (found, file_name) = (locate::find(name, self.mesh), name.rsplit(['/', '\\']).next().unwrap_or(name));
        match (self.loose_image(file_name, found.as_ref().ok()), found) {
            (Some(image), _) => Ok(image),
            (None, Ok(path)) => Ok(Source::File(path)),
            (None, Err(cause)) => {
                self.awaited.push(Stamp::of(&formats::disk::folder_of(self.mesh).join(file_name)));
                Err((name.clone(), cause.to_string()))
            }
        }
    }

    /// Returns the loose image that a link refers to: a newer image with the link's name, or the file that was `found`,
    /// or else an image with that name in any format.
    fn loose_image(&self, name: &str, found: Option<&PathBuf>) -> Option<Source> {
        let is_found = |image: &Source| {
            found.zip(image.file()).is_some_and(|(a, b)| same_file::is_same_file(a, b).unwrap_or(false))
        };
        let name = found.map_or_else(|| name.into(), |path| crate::support::words::file_name(path));
        let wanted = stem(&name).to_lowercase();
        let nearby = self.request.nearby_images.iter().filter(|_| found.is_none()).flat_map(|nearby| &nearby.images);
        let candidates = self.request.with_given_images(nearby);
        let namesakes = candidates.filter(|image| stem(&image.source.name()).to_lowercase() == wanted);
        let meant = namesakes.filter(|image| found.is_none() || image.claim.replaces() || is_found(&image.source));
        meant
            .min_by_key(|image| (!image.claim.replaces(), !image.source.name().eq_ignore_ascii_case(&name)))
            .map(|image| image.source.clone())
    }
}

/// Applies the user's placements and map choices, which override everything that was found automatically.
pub fn apply_choices(slots: &mut [Slot], mesh: &Mesh, request: &Request, path: &Path) -> Result<()> {
    let used = used_materials(mesh, slots.len());
    let mut slots: Vec<&mut Slot> =
        slots.iter_mut().zip(used).filter_map(|(slot, is_used)| is_used.then_some(slot)).collect();
    let names: Vec<&str> = slots.iter().map(|slot| slot.material.name.as_str()).collect();
    if let Some(unknown) =
        request.maps.iter().filter_map(|choice| choice.material.as_deref()).find(|name| !names.contains(name))
    {
        return Err(Error::file(path, format!("has no material “{unknown}”; its materials are {}", names.join(", "))));
    }
    for slot in &mut slots {
        for Placement { image, role, materials } in &request.placements {
            slot.take_off(image);
            if *role != Role::Normal && materials.contains(&slot.material.name) {
                role.layers(image.clone()).for_each(|layer| slot.material.set_texture(layer));
            }
        }
        let applies = |choice: &&MapChoice| choice.material.as_ref().is_none_or(|name| *name == slot.material.name);
        if let Some(choice) = request.maps.iter().rfind(applies) {
            (slot.normal, slot.is_chosen) = (Some(choice.image.clone()), true);
        }
    }
    Ok(())
}

pub fn unusable_coat(name: &str, cause: &str) -> Note {
    Note::Remark(format!("The clearcoat's normal map “{name}” was not checked: {cause}."))
}
