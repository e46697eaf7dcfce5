//! The images of a patched glTF file: the new normal maps, and the source's own, embedded.

use std::collections::BTreeMap;

use glam::{UVec2, Vec4};
use serde_json::{Value, json};

use super::Picture;
use super::builder::Builder;
use super::json::{each_under, remove};
use crate::files::gltf::{Origin, image_of_texture, image_reference, index, list};
use crate::files::{Reference, locate};
use crate::model::normal_map::color_of;
use crate::model::raster::{Depth, Raster};
use crate::shading::asset::{Asset, Material, Source};
use crate::support::error::Parsed;

/// Points each material at its map. Returns the source's images whose content a map takes over.
pub fn attach_maps(
    builder: &mut Builder,
    asset: &Asset,
    maps: &[Picture],
    remarks: &mut Vec<String>,
) -> BTreeMap<usize, usize> {
    let own_count = list(&builder.json["materials"]).len();
    let texture_of = |json: &Value, material: usize| {
        index(&json["materials"][material]["normalTexture"]["index"])
            .filter(|&texture| texture < list(&json["textures"]).len())
    };
    let image_of = |json: &Value, material: usize| {
        image_of_texture(&json["textures"][texture_of(json, material)?])
            .filter(|&image| image < list(&json["images"]).len())
    };
    let (mut replaced, mut added) = (BTreeMap::new(), BTreeMap::new());
    let own_images: Vec<Option<usize>> = (0..=own_count).map(|material| image_of(&builder.json, material)).collect();
    for (number, material) in asset.materials.iter().enumerate() {
        let Some(map) = material.map else { continue };
        if material.tile_of.is_some() {
            remarks.push(format!(
                "glTF has no UDIM sets, so the GLB keeps the textures that its source names; open {} with it.",
                maps[map].name
            ));
            continue;
        }
        if number > own_count {
            remarks.push(format!("The GLB does not hold {}, which only the project puts on it.", maps[map].name));
            continue;
        }
        if number == own_count {
            adopt_default_material(builder);
        }
        let old_texture = texture_of(&builder.json, number);
        let mut texture = old_texture.map_or(json!({}), |texture| builder.json["textures"][texture].clone());
        remove(&mut texture, "extensions");
        match (old_texture, own_images[number].filter(|&image| *replaced.entry(image).or_insert(map) == map)) {
            (Some(old), Some(image)) => {
                texture["source"] = json!(image);
                builder.json["textures"][old] = texture;
            }
            _ => {
                let image = *added.entry(map).or_insert_with(|| {
                    let image = builder.image(&maps[map]);
                    builder.push("images", image)
                });
                texture["source"] = json!(image);
                let texture = builder.push("textures", texture);
                let material = &mut builder.json["materials"][number];
                if !material["normalTexture"].is_object() {
                    // The map was read through the base colour's UV set and transform.
                    material["normalTexture"] = material["pbrMetallicRoughness"]
                        .get("baseColorTexture")
                        .filter(|slot| slot.is_object())
                        .cloned()
                        .unwrap_or(json!({}));
                }
                material["normalTexture"]["index"] = json!(texture);
            }
        }
    }
    replaced
}

/// Points each clearcoat whose normal map was mended at a new image of it. The old one may have other uses.
pub fn attach_coats(builder: &mut Builder, materials: &[Material]) -> Parsed<()> {
    let mut added: Vec<(&Source, usize)> = Vec::new();
    for (number, material) in materials.iter().enumerate().filter(|(_, material)| material.tile_of.is_none()) {
        let Some(coat) = material.coat.as_ref().map(|coat| &coat.image).filter(|coat| coat.is_changed) else {
            continue;
        };
        let pointer = format!("/materials/{number}/extensions/KHR_materials_clearcoat/clearcoatNormalTexture/index");
        let Some(old) = builder.json.pointer(&pointer).and_then(index) else { continue };
        let image = match added.iter().find(|(source, _)| **source == coat.source) {
            Some(&(_, image)) => image,
            None => {
                let image = builder.image(&Picture {
                    name: coat.map.name.clone(),
                    bytes: crate::document::export::image::png(&coat.map.raster)?,
                });
                builder.push("images", image)
            }
        };
        added.push((&coat.source, image));
        let mut texture = builder.json["textures"][old].clone();
        remove(&mut texture, "extensions");
        texture["source"] = json!(image);
        let texture = builder.push("textures", texture);
        builder.json.pointer_mut(&pointer).into_iter().for_each(|slot| *slot = json!(texture));
    }
    Ok(())
}

/// Gives the primitives without a material a real one, which can hold a map.
fn adopt_default_material(builder: &mut Builder) {
    let number = builder.push(
        "materials",
        json!({ "name": "default", "doubleSided": true, "pbrMetallicRoughness": { "metallicFactor": 0 } }),
    );
    let meshes = builder.json["meshes"].as_array_mut().into_iter().flatten();
    for primitive in meshes.filter_map(|mesh| mesh.get_mut("primitives")?.as_array_mut()).flatten() {
        if !primitive["attributes"]["TEXCOORD_0"].is_null()
            && index(&primitive["material"]).is_none_or(|own| own >= number)
        {
            primitive["material"] = json!(number);
        }
    }
}

/// One of the source's images. A missing one becomes a single texel that has the effect of no texture.
pub fn own_picture(asset: &Asset, origin: &Origin, number: usize, remarks: &mut Vec<String>) -> Parsed<Picture> {
    let (name, source) = match image_reference(&origin.file, number, &asset.path) {
        Reference::Embedded(source) => (source.name(), Ok(source)),
        Reference::Named(name) => (name.clone(), locate::find(&name, &asset.path).map(Source::File)),
        Reference::Unusable { name, cause } => (name, Err(cause.into())),
    };
    let bytes = source.and_then(|source| {
        Ok(Picture::of(&source, true).map(|picture| picture.bytes).map_err(|error| error.to_string())?)
    });
    let bytes = bytes.or_else(|cause| {
        remarks
            .push(format!("The texture “{name}” cannot be carried over ({cause}); a neutral texel stands in for it."));
        let (json, mut is_normal_map) = (&origin.file.json, false);
        for key in ["normalTexture", "clearcoatNormalTexture"] {
            each_under(&json["materials"], key, &mut |slot| {
                is_normal_map |= index(&slot["index"]).and_then(|texture| image_of_texture(&json["textures"][texture]))
                    == Some(number);
            });
        }
        let neutral = if is_normal_map { color_of(glam::Vec3::Z, 1.0) } else { Vec4::ONE };
        crate::document::export::image::png(&Raster::from_bands(UVec2::ONE, 3, Depth::Eight, 1, |_, texel| {
            texel.fill(neutral)
        }))
    })?;
    Ok(Picture { name, bytes })
}
