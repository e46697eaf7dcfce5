//! Embeds images in a GLB that is packed from a glTF file: the new normal maps, and the images that the file links to.

use std::collections::{BTreeSet, HashMap};
use std::path::Path;

use glam::{UVec2, Vec4};
use serde_json::{Value, json};

use super::Picture;
use super::buffers::Buffers;
use super::json::{items_mut, push, remove};
use crate::formats::gltf::json::images_of_texture;
use crate::formats::gltf::{Origin, image_reference, index, list};
use crate::formats::image::encode::png;
use crate::formats::{Reference, locate};
use crate::model::asset::Source;
use crate::model::normal_map::color_of;
use crate::model::raster::{Depth, Raster};
use crate::support::error::Parsed;

/// A slot that holds a normal map, with its material's number. The number after the file's last material means the
/// default material.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum MapSlot {
    Surface(usize),
    Coat(usize),
}

impl MapSlot {
    fn pointer(self) -> String {
        match self {
            Self::Surface(material) => format!("/materials/{material}/normalTexture"),
            Self::Coat(material) => {
                format!("/materials/{material}/extensions/KHR_materials_clearcoat/clearcoatNormalTexture")
            }
        }
    }
}

/// Returns the JSON pointer of every texture slot of every material, with the number of the texture in it.
fn slots(json: &Value) -> Vec<(String, usize)> {
    fn visit(owner: &Value, pointer: String, found: &mut Vec<(String, usize)>) {
        found.extend(index(&owner["index"]).map(|texture| (pointer.clone(), texture)));
        for (key, value) in owner.as_object().into_iter().flatten().filter(|(_, value)| value.is_object()) {
            visit(value, format!("{pointer}/{key}"), found);
        }
    }
    let mut found = Vec::new();
    list(&json["materials"])
        .iter()
        .enumerate()
        .for_each(|(number, material)| visit(material, format!("/materials/{number}"), &mut found));
    found.retain(|(_, texture)| *texture < list(&json["textures"]).len());
    found
}

/// Stores a picture as the image `number`, or as a new image if that is `None`. Returns the image's number.
pub fn embed(buffers: &mut Buffers, number: Option<usize>, picture: &Picture) -> usize {
    let view = buffers.add_view(picture.bytes.to_vec(), json!({}));
    let number = number.unwrap_or_else(|| push(&mut buffers.json, "images", json!({})));
    let image = &mut buffers.json["images"][number];
    (image["mimeType"], image["bufferView"]) = (json!(picture.mime_type()), json!(view));
    remove(image, "uri");
    if image["name"].is_null() {
        image["name"] = json!(picture.name);
    }
    number
}

/// Puts each picture in its slot. It takes the place of the slot's old images unless another slot still needs those.
/// Returns the numbers of the images that were replaced.
pub fn put_maps(buffers: &mut Buffers, maps: &[(MapSlot, Picture)]) -> BTreeSet<usize> {
    let (old_slots, image_count) = (slots(&buffers.json), list(&buffers.json["images"]).len());
    let textures = list(&buffers.json["textures"]).iter();
    let images = Vec::from_iter(
        textures.map(|texture| Vec::from_iter(images_of_texture(texture).filter(|&image| image < image_count))),
    );
    let wanted: HashMap<String, &Picture> = maps.iter().map(|(slot, picture)| (slot.pointer(), picture)).collect();
    let (mut replaced, mut stored): (BTreeSet<usize>, Vec<(&Picture, usize)>) = Default::default();
    for (slot, picture) in maps {
        let pointer = slot.pointer();
        let old = old_slots.iter().find(|(old_pointer, _)| *old_pointer == pointer).map(|(_, texture)| *texture);
        let is_replaced_for_all = |texture: &usize| {
            let mut sharers = old_slots.iter().filter(|(_, other)| {
                other == texture || images[*other].iter().any(|image| images[*texture].contains(image))
            });
            sharers.all(|(other, _)| wanted.get(other) == Some(&picture))
        };
        let freed = old.filter(is_replaced_for_all);
        let freed_images = freed.map_or(&[][..], |texture| &images[texture]);
        let image = stored.iter().find(|(known, _)| *known == picture).map(|(_, image)| *image);
        let image = image.unwrap_or_else(|| embed(buffers, freed_images.first().copied(), picture));
        stored.push((picture, image));
        // The copies in other formats are outdated. They stay as entries, which share the new image's data.
        for &copy in freed_images {
            buffers.json["images"][copy] = buffers.json["images"][image].clone();
            replaced.insert(copy);
        }
        let mut texture = old.map_or(json!({}), |texture| buffers.json["textures"][texture].clone());
        remove(&mut texture, "extensions");
        texture["source"] = json!(image);
        match freed {
            Some(number) => buffers.json["textures"][number] = texture,
            None => {
                let number = push(&mut buffers.json, "textures", texture);
                point_at(&mut buffers.json, *slot, number);
            }
        }
    }
    replaced
}

fn point_at(json: &mut Value, slot: MapSlot, texture: usize) {
    if let MapSlot::Surface(number) = slot {
        if number >= list(&json["materials"]).len() {
            adopt_default_material(json);
        }
        let Some(material) = json["materials"].get_mut(number) else { return };
        if !material["normalTexture"].is_object() {
            // The map was read through the base colour's UV set and transform.
            let of_color = material["pbrMetallicRoughness"].get("baseColorTexture").filter(|slot| slot.is_object());
            material["normalTexture"] = of_color.cloned().unwrap_or(json!({}));
        }
    }
    json.pointer_mut(&slot.pointer()).into_iter().for_each(|slot| slot["index"] = json!(texture));
}

/// Gives the primitives without a material a real one, which can hold a map.
fn adopt_default_material(json: &mut Value) {
    let material = json!({ "name": "default", "doubleSided": true, "pbrMetallicRoughness": { "metallicFactor": 0 } });
    let number = push(json, "materials", material);
    for primitive in items_mut(json, "meshes").flat_map(|mesh| items_mut(mesh, "primitives")) {
        if !primitive["attributes"]["TEXCOORD_0"].is_null()
            && index(&primitive["material"]).is_none_or(|assigned| assigned >= number)
        {
            primitive["material"] = json!(number);
        }
    }
}

/// Loads an image that the source gives by a URI. A missing image becomes a single texel that has the same effect as no
/// texture.
pub fn linked_picture(origin: &Origin, path: &Path, number: usize, remarks: &mut Vec<String>) -> Parsed<Picture> {
    let (name, source) = match image_reference(&origin.file, number, path) {
        Reference::Embedded(source) => (source.name(), Ok(source)),
        Reference::Named(name) => (name.clone(), locate::find(&name, path).map(Source::File)),
        Reference::Unusable { name, cause } => (name, Err(cause.into())),
    };
    let cause = match source.and_then(|source| Ok(Picture::of(&source, true).map_err(|error| error.to_string())?)) {
        Ok(picture) => return Ok(Picture { name, ..picture }),
        Err(cause) => cause,
    };
    remarks.push(format!(
        "The texture “{name}” cannot be carried over ({cause}); it is replaced by a neutral image of one texel."
    ));
    let json = &origin.file.json;
    let is_normal_map = slots(json).iter().any(|(pointer, texture)| {
        pointer.ends_with("ormalTexture") && images_of_texture(&json["textures"][texture]).any(|image| image == number)
    });
    let neutral = if is_normal_map { color_of(glam::Vec3::Z, 1.0) } else { Vec4::ONE };
    let texel = Raster::from_bands(UVec2::ONE, 3, Depth::Eight, 1, |_, texel| texel.fill(neutral));
    Ok(Picture { name, bytes: png(&texel)?.into() })
}
