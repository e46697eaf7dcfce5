//! The record of which image went where, and why.

use std::path::Path;

use super::Request;
use super::slots::Slot;
use crate::model::asset::{Layer, Role, Source};
use crate::support::choice::choice;
use crate::support::words::file_name;

choice! {
    Reason {
        Link = "link", "linked", "The mesh file links to this image";
        Name = "name", "by name", "The image's name says what it is";
        Content = "content", "by content", "The image's name gives no reliable role, so the role was guessed from its colours";
        Fit = "fit", "by fit", "The image's name does not identify a material, so its texture set was matched against the materials' UVs";
        Chosen = "chosen", "chosen", "The image was assigned by hand";
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Texture {
    pub image: Source,
    pub role: Role,
    /// The materials that have this image. The list is empty for an image that was left over.
    pub materials: Vec<usize>,
    pub reason: Reason,
}

impl Texture {
    /// Returns the image's name, with its folder in front if another image in `all` has the same name.
    pub fn name_among(&self, all: &[Self]) -> String {
        let name = self.image.name();
        let has_namesake = all
            .iter()
            .any(|other| other.image.path().file_name() == self.image.path().file_name() && other.image != self.image);
        let folder = self.image.file().and_then(Path::parent).filter(|_| has_namesake);
        folder.map_or_else(|| name.clone(), |folder| format!("{}/{name}", file_name(folder)))
    }
}

/// Lists every image on the slots, followed by the placed and `sorted` images that are on none.
pub fn list(slots: &[Slot], sorted: Vec<Texture>, request: &Request) -> Vec<Texture> {
    let reason_for = |image: &Source| {
        let is_chosen = request.maps.iter().any(|choice| choice.image == *image)
            || request.placements.iter().any(|placement| placement.image == *image);
        let when_sorted = sorted.iter().find(|texture| texture.image == *image).map(|texture| texture.reason);
        if is_chosen { Reason::Chosen } else { when_sorted.unwrap_or(Reason::Link) }
    };
    let mut all: Vec<Texture> = Vec::new();
    for (material, slot) in slots.iter().enumerate() {
        for (image, role) in slot.images().map(|image| (image, role_on(slot, image))) {
            match all.iter_mut().find(|known| known.image == *image && known.role == role) {
                Some(known) if known.materials.contains(&material) => {}
                Some(known) => known.materials.push(material),
                None => all.push(Texture {
                    image: image.clone(),
                    role,
                    materials: vec![material],
                    reason: reason_for(image),
                }),
            }
        }
    }
    let taken_off = request.placements.iter().map(|placement| Texture {
        image: placement.image.clone(),
        role: placement.role,
        materials: Vec::new(),
        reason: Reason::Chosen,
    });
    for texture in taken_off.chain(sorted.iter().cloned()) {
        all.extend(Some(texture).filter(|texture| all.iter().all(|known| known.image != texture.image)));
    }
    all
}

fn role_on(slot: &Slot, image: &Source) -> Role {
    let layers: Vec<Layer<&Source>> = slot.material.textures().filter(|layer| layer.image == image).collect();
    if slot.normal.as_ref() == Some(image) { Role::Normal } else { Role::of(&layers) }
}
