//! One type for all of a material's texture references, for which the `gltf` crate has several types.

use glam::{Affine2, Vec2};
use gltf::json::extensions::material::PbrSpecularGlossiness;
use gltf::json::extensions::texture::TextureTransform;
use gltf::json::material::{NormalTexture, OcclusionTexture};
use gltf::json::texture::Info;
use gltf::json::{Index, Material, Texture};
use serde_json::{Map, Value};

use super::document::parsed;

#[derive(Clone, Copy)]
pub struct Slot {
    pub texture: Index<Texture>,
    pub uvs: SlotUvs,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub struct SlotUvs {
    pub set: usize,
    /// The UV transform, with v pointing down as in the file.
    pub transform: Affine2,
}

impl Slot {
    fn new(texture: Index<Texture>, set: u32, transform: Option<&TextureTransform>) -> Self {
        // The extension turns UVs counter-clockwise as seen with v down.
        let affine = |json: &TextureTransform| {
            Affine2::from_scale_angle_translation(Vec2::from(json.scale.0), -json.rotation.0, Vec2::from(json.offset.0))
        };
        let set = transform.and_then(|transform| transform.tex_coord).unwrap_or(set) as usize;
        Self { texture, uvs: SlotUvs { set, transform: transform.map(affine).unwrap_or_default() } }
    }

    /// The crate leaves the transform of a normal or an occlusion texture among the unknown extensions.
    fn with_raw_extensions(texture: Index<Texture>, set: u32, extensions: Option<&Map<String, Value>>) -> Self {
        let transform = extensions.and_then(|all| parsed(all.get("KHR_texture_transform")?).ok());
        Self::new(texture, set, transform.as_ref())
    }

    pub fn of(info: &Info) -> Self {
        Self::new(info.index, info.tex_coord, info.extensions.as_ref().and_then(|all| all.texture_transform.as_ref()))
    }

    pub fn of_normal(info: &NormalTexture) -> Self {
        Self::with_raw_extensions(info.index, info.tex_coord, info.extensions.as_ref().map(|all| &all.others))
    }

    pub fn of_occlusion(info: &OcclusionTexture) -> Self {
        Self::with_raw_extensions(info.index, info.tex_coord, info.extensions.as_ref().map(|all| &all.others))
    }
}

pub fn specular_glossiness(material: &Material) -> Option<&PbrSpecularGlossiness> {
    material.extensions.as_ref()?.pbr_specular_glossiness.as_ref()
}

/// Returns the base colour's texture slot, from the core model or the older specular-glossiness one.
pub fn color(material: &Material) -> Option<Slot> {
    let older = || specular_glossiness(material)?.diffuse_texture.as_ref();
    material.pbr_metallic_roughness.base_color_texture.as_ref().or_else(older).map(Slot::of)
}

/// Returns the normal texture of the material's clearcoat, unless the clearcoat has no effect.
pub fn coat(material: &Material) -> Option<NormalTexture> {
    let coat = material.extensions.as_ref()?.others.get("KHR_materials_clearcoat")?;
    parsed(&coat["clearcoatNormalTexture"])
        .ok()
        .filter(|_| coat["clearcoatFactor"].as_f64().is_some_and(|factor| factor > 0.0))
}

/// Returns the UVs that the mesh is given, which are the normal map's. If the material has no normal map, the base
/// colour's are used, since a map that is dropped on later most likely shares them.
pub fn main_uvs(material: &Material) -> SlotUvs {
    material
        .normal_texture
        .as_ref()
        .map(Slot::of_normal)
        .or_else(|| color(material))
        .map(|slot| slot.uvs)
        .unwrap_or_default()
}
