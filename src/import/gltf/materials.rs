//! glTF materials, and the images behind their textures.

use std::collections::HashMap;
use std::path::Path;

use glam::{Affine2, DVec3, DVec4, Vec2, Vec4};
use serde_json::Value;

use super::container::data_uri;
use super::primitive::mapping;
use super::{File, index, list, numbers};
use crate::asset::{Layer, Mapping, Material, Property, Sides, Source, Uvs};
use crate::import::{ImportedMaterial, Reference};
use crate::normal_map::{ALPHA, Wrap};
use crate::words::{file_name, stem};

const SPECULAR_GLOSSINESS: &str = "KHR_materials_pbrSpecularGlossiness";

pub fn read(file: &File, path: &Path) -> Vec<ImportedMaterial> {
    let mut reader = Reader { file, path, images: HashMap::new() };
    list(&file.json["materials"]).iter().enumerate().map(|(number, json)| reader.material(number, json)).collect()
}

/// A material's base colour texture, in the core model or the older specular-glossiness one.
pub fn color_slot(material: &Value) -> Option<&Value> {
    material["pbrMetallicRoughness"]
        .get("baseColorTexture")
        .or(material["extensions"][SPECULAR_GLOSSINESS].get("diffuseTexture"))
}

struct Reader<'a> {
    file: &'a File,
    path: &'a Path,
    /// Those read so far, so that materials share them.
    images: HashMap<usize, Reference>,
}

impl<'a> Reader<'a> {
    fn material(&mut self, number: usize, json: &Value) -> ImportedMaterial {
        let (normal, color) = (&json["normalTexture"], color_slot(json).unwrap_or(&Value::Null));
        let material = Material {
            strength: normal["scale"].as_f64().map_or(1.0, |scale| scale.clamp(-1e3, 1e3) as f32),
            wrap: self.wrap(normal),
            color_wrap: self.wrap(color),
            sides: if json["doubleSided"] == true { Sides::Both } else { Sides::Front },
            is_blended: json["alphaMode"] == "BLEND",
            alpha_cutoff: (json["alphaMode"] == "MASK").then(|| json["alphaCutoff"].as_f64().unwrap_or(0.5) as f32),
            ..with_factors(json["name"].as_str().map_or_else(|| format!("material {number}"), Into::into), json)
        };
        let layers = self.layers(json, json.get("normalTexture").unwrap_or(color));
        ImportedMaterial { material, normal: self.image(normal), color: self.image(color), layers }
    }

    /// `main` is the slot whose UVs the mesh has been given.
    fn layers(&mut self, json: &Value, main: &Value) -> Vec<Layer<Reference>> {
        let packed = &json["pbrMetallicRoughness"]["metallicRoughnessTexture"];
        let gloss = &json["extensions"][SPECULAR_GLOSSINESS]["specularGlossinessTexture"];
        let slots = [
            (Property::Occlusion, &json["occlusionTexture"], 0),
            if packed.is_null() { (Property::Roughness, gloss, ALPHA) } else { (Property::Roughness, packed, 1) },
            (Property::Metalness, packed, 2),
            (Property::Emission, &json["emissiveTexture"], 0),
        ];
        let layer = |(property, slot, channel): (Property, &Value, usize)| {
            let mapping = Mapping { wrap: self.wrap(slot), ..relative_mapping(slot, main) };
            Some(Layer { property, image: self.image(slot)?, channel, is_inverted: channel == ALPHA, mapping })
        };
        slots.into_iter().filter_map(layer).collect()
    }

    fn texture(&self, slot: &Value) -> &'a Value {
        index(&slot["index"]).map_or(&Value::Null, |texture| &self.file.json["textures"][texture])
    }

    fn wrap(&self, slot: &Value) -> [Wrap; 2] {
        let samplers = &self.file.json["samplers"];
        let sampler = index(&self.texture(slot)["sampler"]).map_or(&Value::Null, |sampler| &samplers[sampler]);
        ["wrapS", "wrapT"].map(|axis| {
            [Wrap::Clamp, Wrap::Mirror].into_iter().find(|wrap| sampler[axis] == wrap.gl_enum()).unwrap_or_default()
        })
    }

    fn image(&mut self, slot: &Value) -> Option<Reference> {
        let image = image_of_texture(self.texture(slot))?;
        Some(self.images.entry(image).or_insert_with(|| image_reference(self.file, image, self.path)).clone())
    }
}

fn with_factors(name: String, json: &Value) -> Material {
    let share = |value: &Value, default: f32| value.as_f64().map_or(default, |share| share.clamp(0.0, 1.0) as f32);
    let (pbr, extensions) = (&json["pbrMetallicRoughness"], &json["extensions"]);
    let older = extensions.get(SPECULAR_GLOSSINESS).filter(|_| pbr.get("baseColorTexture").is_none());
    let (color, roughness, metalness) = match older {
        None => (&pbr["baseColorFactor"], share(&pbr["roughnessFactor"], 1.0), share(&pbr["metallicFactor"], 1.0)),
        Some(older) if older.get("specularGlossinessTexture").is_some() => (&older["diffuseFactor"], 1.0, 0.0),
        Some(older) => (&older["diffuseFactor"], 1.0 - share(&older["glossinessFactor"], 1.0), 0.0),
    };
    let glow = extensions["KHR_materials_emissive_strength"]["emissiveStrength"].as_f64().unwrap_or(1.0);
    let emission = numbers(&json["emissiveFactor"]).map_or(DVec3::ZERO, DVec3::from) * glow;
    Material {
        color: numbers(color).map_or(Vec4::ONE, |color| DVec4::from(color).clamp(DVec4::ZERO, DVec4::ONE).as_vec4()),
        roughness,
        metalness,
        emission: emission.max(DVec3::ZERO).min(DVec3::splat(1e4)).as_vec3(),
        occlusion_strength: share(&json["occlusionTexture"]["strength"], 1.0),
        transmission: share(&extensions["KHR_materials_transmission"]["transmissionFactor"], 0.0),
        ..Material::named(&name)
    }
}

/// The mesh's UV sets have had the main slot's transform applied, and v turned up.
fn relative_mapping(slot: &Value, main: &Value) -> Mapping {
    let ((set, own), (main_set, of_main)) = (mapping(slot), mapping(main));
    let turn_v = Affine2::from_scale_angle_translation(Vec2::new(1.0, -1.0), 0.0, Vec2::Y);
    let transform = Some(turn_v * own * of_main.inverse() * turn_v).filter(|both| own != of_main && both.is_finite());
    let uvs = if set == main_set { Uvs::Main } else { Uvs::Set(set) };
    Mapping { uvs, transform: transform.unwrap_or_default(), ..Mapping::default() }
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
