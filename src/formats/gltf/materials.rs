//! Reads glTF materials, and the images that their textures use.

use std::collections::HashMap;
use std::path::Path;

use glam::{Affine2, Vec2, Vec3, Vec4};
use gltf::json::Material as Json;
use gltf::json::validation::Checked::Valid;
use gltf::material::AlphaMode;
use gltf::texture::{MagFilter, WrappingMode};
use serde_json::Value;

use super::container::data_uri;
use super::json::images_of_texture;
use super::slots::{self, Slot, SlotUvs};
use super::{File, index};
use crate::formats::{ImportedMaterial, Reference};
use crate::model::asset::{Coat, Layer, Mapping, Material, Property, Sides, Source, Uvs};
use crate::model::normal_map::{ALPHA, Wrap};
use crate::support::words::{file_name, stem};

const MAX_STRENGTH: f32 = 1e3;

pub fn read(file: &File, path: &Path) -> Vec<ImportedMaterial> {
    let mut reader = Reader { file, path, images: HashMap::new() };
    file.root().materials.iter().enumerate().map(|(number, json)| reader.material(number, json)).collect()
}

struct Reader<'a> {
    file: &'a File,
    path: &'a Path,
    /// The images that have been read so far, so that materials can share them.
    images: HashMap<usize, Reference>,
}

impl Reader<'_> {
    fn material(&mut self, number: usize, json: &Json) -> ImportedMaterial {
        let (normal, color) = (json.normal_texture.as_ref().map(Slot::of_normal), slots::color(json));
        let material = Material {
            strength: json.normal_texture.as_ref().map_or(1.0, |info| info.scale.clamp(-MAX_STRENGTH, MAX_STRENGTH)),
            wrap: self.wrap(normal),
            is_unfiltered: self
                .sampler(normal)
                .is_some_and(|sampler| sampler.mag_filter == Some(Valid(MagFilter::Nearest))),
            color_wrap: self.wrap(color),
            sides: if json.double_sided { Sides::Both } else { Sides::Front },
            is_blended: json.alpha_mode == Valid(AlphaMode::Blend),
            alpha_cutoff: (json.alpha_mode == Valid(AlphaMode::Mask)).then(|| json.alpha_cutoff.unwrap_or_default().0),
            ..with_factors(&json.name.clone().unwrap_or_else(|| format!("material {number}")), json)
        };
        let texture = normal.map_or(&Value::Null, |slot| &self.file.json["textures"][slot.texture.value()]);
        let normal_copies = images_of_texture(texture).skip(1).map(|image| self.reference(image)).collect();
        let [normal, color] = [normal, color].map(|slot| self.image(slot?));
        ImportedMaterial { material, normal, normal_copies, color, coat: self.coat(json), layers: self.layers(json) }
    }

    fn coat(&mut self, json: &Json) -> Option<Coat<Reference>> {
        let info = slots::coat(json)?;
        let (slot, strength) = (Slot::of_normal(&info), info.scale.clamp(-MAX_STRENGTH, MAX_STRENGTH));
        Some(Coat { image: self.image(slot)?, strength, mapping: self.mapping(slot, slots::main_uvs(json)) })
    }

    fn layers(&mut self, json: &Json) -> Vec<Layer<Reference>> {
        let packed = json.pbr_metallic_roughness.metallic_roughness_texture.as_ref().map(Slot::of);
        let gloss =
            slots::specular_glossiness(json).and_then(|older| older.specular_glossiness_texture.as_ref()).map(Slot::of);
        let all = [
            (Property::Occlusion, json.occlusion_texture.as_ref().map(Slot::of_occlusion), 0),
            if packed.is_none() { (Property::Roughness, gloss, ALPHA) } else { (Property::Roughness, packed, 1) },
            (Property::Metalness, packed, 2),
            (Property::Emission, json.emissive_texture.as_ref().map(Slot::of), 0),
        ];
        let layer = |(property, slot, channel): (Property, Option<Slot>, usize)| {
            let mapping = self.mapping(slot?, slots::main_uvs(json));
            Some(Layer {
                is_times_alpha: false,
                property,
                image: self.image(slot?)?,
                channel,
                is_inverted: channel == ALPHA,
                mapping,
            })
        };
        all.into_iter().filter_map(layer).collect()
    }

    /// Returns a slot's mapping relative to the mesh's UV sets, which already have the transform of `main` applied and
    /// v pointing up.
    fn mapping(&self, slot: Slot, main: SlotUvs) -> Mapping {
        let turn_v = Affine2::from_scale_angle_translation(Vec2::new(1.0, -1.0), 0.0, Vec2::Y);
        let both = turn_v * slot.uvs.transform * main.transform.inverse() * turn_v;
        Mapping {
            uvs: if slot.uvs.set == main.set { Uvs::Main } else { Uvs::Set(slot.uvs.set) },
            transform: if slot.uvs.transform != main.transform && both.is_finite() { both } else { Affine2::IDENTITY },
            wrap: self.wrap(Some(slot)),
        }
    }

    fn sampler(&self, slot: Option<Slot>) -> Option<&gltf::json::texture::Sampler> {
        let root = self.file.root();
        root.get(root.get(slot?.texture)?.sampler?)
    }

    fn wrap(&self, slot: Option<Slot>) -> [Wrap; 2] {
        let Some(sampler) = self.sampler(slot) else { return Default::default() };
        [sampler.wrap_s, sampler.wrap_t].map(|mode| match mode {
            Valid(WrappingMode::ClampToEdge) => Wrap::Clamp,
            Valid(WrappingMode::MirroredRepeat) => Wrap::Mirror,
            _ => Wrap::Repeat,
        })
    }

    fn image(&mut self, slot: Slot) -> Option<Reference> {
        let image =
            Some(self.file.root().get(slot.texture)?.source.value()).filter(|&image| image < u32::MAX as usize)?;
        Some(self.reference(image))
    }

    fn reference(&mut self, image: usize) -> Reference {
        self.images.entry(image).or_insert_with(|| image_reference(self.file, image, self.path)).clone()
    }
}

fn with_factors(name: &str, json: &Json) -> Material {
    let (pbr, extensions) = (&json.pbr_metallic_roughness, json.extensions.as_ref());
    let (color, roughness, metalness) =
        match slots::specular_glossiness(json).filter(|_| pbr.base_color_texture.is_none()) {
            None => (pbr.base_color_factor.0, pbr.roughness_factor.0, pbr.metallic_factor.0),
            Some(older) if older.specular_glossiness_texture.is_some() => (older.diffuse_factor.0, 1.0, 0.0),
            Some(older) => (older.diffuse_factor.0, 1.0 - older.glossiness_factor.0, 0.0),
        };
    let glow = extensions
        .and_then(|all| all.emissive_strength.as_ref())
        .map_or(1.0, |extension| extension.emissive_strength.0);
    let transmission =
        extensions.and_then(|all| all.transmission.as_ref()).map_or(0.0, |extension| extension.transmission_factor.0);
    Material {
        color: Vec4::from(color).clamp(Vec4::ZERO, Vec4::ONE),
        roughness: roughness.clamp(0.0, 1.0),
        metalness: metalness.clamp(0.0, 1.0),
        emission: (Vec3::from(json.emissive_factor.0) * glow).max(Vec3::ZERO).min(Vec3::splat(1e4)),
        occlusion_strength: json.occlusion_texture.as_ref().map_or(1.0, |info| info.strength.0.clamp(0.0, 1.0)),
        transmission: transmission.clamp(0.0, 1.0),
        ..Material::named(name)
    }
}

pub fn image_reference(file: &File, number: usize, path: &Path) -> Reference {
    let image = &file.json["images"][number];
    let name = image["name"].as_str().filter(|name| !name.is_empty());
    let name = name.map_or_else(|| format!("{} image {number}", stem(&file_name(path))), Into::into);
    let bytes = match (image["uri"].as_str(), index(&image["bufferView"])) {
        (Some(uri), _) if uri.starts_with("data:") => data_uri(uri),
        (Some(uri), _) => return Reference::Named(uri.into()),
        (None, Some(view)) => file.view(view).and_then(crate::support::memory::copy_of),
        (None, None) => Err("the file holds no data for it".into()),
    };
    match bytes {
        Ok(bytes) => Reference::Embedded(Source::Embedded { name, bytes: bytes.into() }),
        Err(cause) => Reference::Unusable { name, cause: cause.to_string() },
    }
}
