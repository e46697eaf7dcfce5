//! glTF materials, and the images behind their textures.

use std::collections::HashMap;
use std::path::Path;

use glam::{DVec4, Vec4};
use serde_json::Value;

use super::container::data_uri;
use super::primitive::mapping;
use super::{File, index, list, numbers};
use crate::asset::{Layer, Material, Role, Sides, Source};
use crate::import::{ImportedMaterial, Reference};
use crate::normal_map::Wrap;
use crate::words::{file_name, stem};

pub fn read(file: &File, path: &Path) -> Vec<ImportedMaterial> {
    let texture = |slot: &Value| index(&slot["index"]).map_or(&Value::Null, |texture| &file.json["textures"][texture]);
    let wrap = |slot: &Value| {
        let sampler = index(&texture(slot)["sampler"]).map_or(&Value::Null, |sampler| &file.json["samplers"][sampler]);
        ["wrapS", "wrapT"].map(|axis| {
            [Wrap::Clamp, Wrap::Mirror].into_iter().find(|wrap| sampler[axis] == wrap.gl_enum()).unwrap_or_default()
        })
    };
    let mut images = HashMap::new();
    let mut reference = |slot: &Value| {
        let image = image_of_texture(texture(slot))?;
        Some(images.entry(image).or_insert_with(|| image_reference(file, image, path)).clone())
    };
    let material = |(number, json): (usize, &Value)| {
        let (normal, pbr) = (&json["normalTexture"], &json["pbrMetallicRoughness"]);
        let material = Material {
            strength: normal["scale"].as_f64().map_or(1.0, |scale| scale.clamp(-1e3, 1e3) as f32),
            wrap: wrap(normal),
            color: numbers(&pbr["baseColorFactor"])
                .map_or(Vec4::ONE, |color| DVec4::from(color).clamp(DVec4::ZERO, DVec4::ONE).as_vec4()),
            color_wrap: wrap(&pbr["baseColorTexture"]),
            sides: if json["doubleSided"] == true { Sides::Both } else { Sides::Front },
            is_blended: json["alphaMode"] == "BLEND",
            alpha_cutoff: (json["alphaMode"] == "MASK").then(|| json["alphaCutoff"].as_f64().unwrap_or(0.5) as f32),
            ..Material::named(&json["name"].as_str().map_or_else(|| format!("material {number}"), Into::into))
        };
        let main = mapping(json.get("normalTexture").unwrap_or(&pbr["baseColorTexture"]));
        let packed = &pbr["metallicRoughnessTexture"];
        let slots = [
            (Role::Occlusion, &json["occlusionTexture"], 0, &json["occlusionTexture"]["strength"]),
            (Role::Roughness, packed, 1, &pbr["roughnessFactor"]),
            (Role::Metalness, packed, 2, &pbr["metallicFactor"]),
        ];
        let layers = slots
            .into_iter()
            .filter(|(_, slot, _, factor)| mapping(slot) == main && factor.as_f64() != Some(0.0))
            .filter_map(|(role, slot, channel, _)| Some(Layer { role, image: reference(slot)?, channel }))
            .collect();
        ImportedMaterial { material, normal: reference(normal), color: reference(&pbr["baseColorTexture"]), layers }
    };
    list(&file.json["materials"]).iter().enumerate().map(material).collect()
}

/// The core image if there is one; otherwise that of an extension such as `EXT_texture_webp`.
pub fn image_of_texture(texture: &Value) -> Option<usize> {
    let extensions = texture["extensions"].as_object().into_iter().flat_map(|extensions| extensions.values());
    std::iter::once(texture).chain(extensions).find_map(|holder| index(&holder["source"]))
}

pub fn image_reference(file: &File, number: usize, path: &Path) -> Reference {
    let image = &file.json["images"][number];
    let name = image["name"].as_str().filter(|name| !name.is_empty());
    let name = name.map_or_else(|| format!("{} image {number}", stem(&file_name(path))), Into::into);
    let bytes = match (image["uri"].as_str(), index(&image["bufferView"])) {
        (Some(uri), _) if uri.starts_with("data:") => data_uri(uri),
        (Some(uri), _) => return Reference::Named(uri.into()),
        (None, Some(view)) => file.view(view).map(|bytes| bytes.into_owned()),
        (None, None) => Err("the file holds no data for it".into()),
    };
    match bytes {
        Ok(bytes) => Reference::Embedded(Source::Embedded { name, bytes: bytes.into() }),
        Err(cause) => Reference::Unusable { name, cause },
    }
}
