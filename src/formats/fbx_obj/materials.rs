//! FBX and OBJ materials, mapped onto the metal-roughness model.

use std::collections::BTreeSet;

use glam::{DAffine3, DVec3, Vec3};

use super::values::affine;
use crate::formats::{ImportedMaterial, Reference};
use crate::model::asset::{Layer, Mapping, Material, Note, Property, Role, Source, Uvs};
use crate::model::normal_map::Wrap;
use crate::support::words::{file_name, listed};

/// The placeholder for a space in a texture's name. It is needed while ufbx reads the name, because ufbx splits at
/// spaces.
pub const KEPT_SPACE: &str = "\u{e000}";

/// Returns the file texture that feeds a texture, which may be a shader node or a stack of layers.
fn file_texture(texture: &ufbx::Texture) -> &ufbx::Texture {
    texture.file_textures.first().map_or(texture, |file| file)
}

/// The words in a slot's name that mark it as belonging to a layer over or under the main surface.
const OTHER_LAYERS: [&str; 6] = ["coat", "sheen", "fuzz", "detail", "bent", "flake"];

fn is_of_another_layer(slot: &ufbx::MaterialTexture) -> bool {
    let name = slot.material_prop.to_lowercase();
    OTHER_LAYERS.iter().any(|word| name.contains(word))
}

/// Returns a material's normal map. The bump slot counts too, since exporters use it as often as the normal map slot.
pub fn normal_texture(material: &ufbx::Material) -> Option<&ufbx::Texture> {
    let named = |word: &str| {
        let mut surface_slots = material.textures.iter().filter(|slot| !is_of_another_layer(slot));
        surface_slots.find(|slot| slot.material_prop.to_lowercase().contains(word)).map(|slot| &*slot.texture)
    };
    let slots = [&material.fbx.normal_map, &material.pbr.normal_map, &material.fbx.bump];
    named("norm").or(slots.into_iter().find_map(|slot| slot.texture.as_deref())).or(named("bump")).map(file_texture)
}

/// Returns a note that lists the normal maps of coats and other extra layers, which are not read.
pub fn unread_coats(scene: &ufbx::Scene) -> Option<Note> {
    let slots = scene.materials.iter().flat_map(|material| &material.textures);
    let holds_normals = |slot: &&ufbx::MaterialTexture| {
        ["norm", "bump"].iter().any(|word| slot.material_prop.to_lowercase().contains(word))
    };
    let names: BTreeSet<String> = slots
        .filter(|slot| is_of_another_layer(slot))
        .filter(holds_normals)
        .map(|slot| file_name(file_of(file_texture(&slot.texture)).replace('\\', "/").as_ref()))
        .collect();
    let names = listed(&Vec::from_iter(names), 3);
    (!names.is_empty())
        .then(|| Note::Remark(format!("The normal map of a coat or another layer was skipped: {names}.")))
}

pub fn color_texture(material: &ufbx::Material) -> Option<&ufbx::Texture> {
    material.pbr.base_color.texture.as_deref().or(material.fbx.diffuse_color.texture.as_deref()).map(file_texture)
}

pub fn file_of(texture: &ufbx::Texture) -> String {
    let names = [&texture.raw_relative_filename, &texture.raw_absolute_filename, &texture.raw_filename];
    names
        .into_iter()
        .find(|name| !name.is_empty())
        .map_or_else(String::new, |name| crate::formats::text::decode(name).replace(KEPT_SPACE, " "))
}

fn reference(texture: &ufbx::Texture) -> Option<Reference> {
    let name = file_of(texture);
    if texture.content.is_empty() {
        return (!name.is_empty()).then_some(Reference::Named(name));
    }
    let name = file_name(name.replace('\\', "/").as_ref());
    Some(Reference::Embedded(Source::Embedded { name, bytes: texture.content[..].into() }))
}

pub fn material(source: &ufbx::Material) -> ImportedMaterial {
    let (normal, color) = (normal_texture(source), color_texture(source));
    let wrap = |texture: Option<&ufbx::Texture>| {
        let clamps = texture
            .map_or([false; 2], |texture| [texture.wrap_u, texture.wrap_v].map(|mode| mode == ufbx::WrapMode::Clamp));
        clamps.map(|clamps| {
            if clamps || mtl_option(texture, "clamp").is_some_and(|on| on.x == 1.0) {
                Wrap::Clamp
            } else {
                Wrap::Repeat
            }
        })
    };
    // Exporters write a factor of zero for a slot that is empty.
    let factor = Some(&source.fbx.bump_factor)
        .filter(|factor| normal.is_some() && factor.has_value && factor.value_vec4.x > 0.0);
    let factor = mtl_option(normal, "bm").map(|option| option.x).or(factor.map(|factor| factor.value_vec4.x));
    let strength = factor.map_or(1.0, |factor| factor.clamp(-1e3, 1e3) as f32);
    let mut material = Material { strength, wrap: wrap(normal), color_wrap: wrap(color), ..with_factors(source) };
    let layers = layers(source);
    for layer in &layers {
        material.let_texture_rule(layer.property);
    }
    if color.is_some() {
        material.let_texture_rule(Property::Color);
    }
    // If the opacity texture is the base colour's file, the opacity is that file's alpha.
    material.is_blended |= opacity_texture(source).is_some();
    ImportedMaterial {
        normal_copies: Vec::new(),
        material,
        normal: normal.and_then(reference),
        color: color.and_then(reference),
        coat: None,
        layers,
    }
}

fn with_factors(source: &ufbx::Material) -> Material {
    let (pbr, plain) = (&source.pbr, Material::named(&source.element.name));
    let value = |slot: &ufbx::MaterialMap| Some(slot.value_vec4.x as f32).filter(|x| slot.has_value && x.is_finite());
    let share = |slot: &ufbx::MaterialMap| value(slot).map(|share| share.clamp(0.0, 1.0));
    let color = |slot: &ufbx::MaterialMap| {
        let ufbx::Vec4 { x, y, z, .. } = slot.value_vec4;
        slot.has_value.then(|| DVec3::new(x, y, z).as_vec3().max(Vec3::ZERO).min(Vec3::ONE))
    };
    // This is the roughness whose highlight is as wide as a Phong highlight with the material's exponent.
    let of_phong = value(&source.fbx.specular_exponent).map(|exponent| (2.0 / (exponent.max(0.0) + 2.0)).powf(0.25));
    // Some exporters write an opacity of 0 for an opaque surface.
    let opacity = share(&pbr.opacity).filter(|&opacity| opacity > 0.0).unwrap_or(1.0);
    Material {
        color: color(&pbr.base_color).unwrap_or(plain.color.truncate()).extend(opacity),
        roughness: share(&pbr.roughness)
            .filter(|_| source.features.pbr.enabled)
            .or(of_phong)
            .unwrap_or(plain.roughness),
        metalness: share(&pbr.metalness).unwrap_or(0.0),
        emission: color(&pbr.emission_color).unwrap_or_default()
            * value(&pbr.emission_factor).unwrap_or(1.0).clamp(0.0, 1e4),
        is_blended: opacity < 1.0,
        ..plain
    }
}

fn opacity_texture(source: &ufbx::Material) -> Option<&ufbx::Texture> {
    let slots = [&source.pbr.opacity, &source.fbx.transparency_color, &source.fbx.transparency_factor];
    slots.into_iter().find_map(|slot| slot.texture.as_deref()).map(file_texture)
}

/// Returns the material's other textures, as far as they use the UVs of the normal map or of the base colour.
fn layers(source: &ufbx::Material) -> Vec<Layer<Reference>> {
    let (pbr, color) = (&source.pbr, color_texture(source));
    let uvs_of = |texture: &ufbx::Texture| {
        let lies_like = |other: &ufbx::Texture| {
            *other.uv_set == *texture.uv_set && uv_transform(Some(other)) == uv_transform(Some(texture))
        };
        let is_main = normal_texture(source).or(color).is_none_or(lies_like);
        if is_main { Some(Uvs::Main) } else { color.is_some_and(lies_like).then_some(Uvs::Color) }
    };
    fn of(slot: &ufbx::MaterialMap) -> Option<&ufbx::Texture> {
        slot.texture.as_deref().map(file_texture)
    }
    let slots = [
        (Role::Occlusion, of(&pbr.ambient_occlusion)),
        (Role::Roughness, of(&pbr.roughness)),
        (Role::Gloss, of(&pbr.glossiness).filter(|_| pbr.roughness.texture.is_none())),
        (Role::Metalness, of(&pbr.metalness)),
        (Role::Emission, of(&pbr.emission_color)),
        (
            Role::Opacity,
            opacity_texture(source).filter(|opacity| color.is_none_or(|color| file_of(color) != file_of(opacity))),
        ),
    ];
    let layer = |(role, texture): (Role, Option<&ufbx::Texture>)| {
        let mapping = Mapping { uvs: uvs_of(texture?)?, ..Mapping::default() };
        role.layers(reference(texture?)?).next().map(|layer| Layer { mapping, ..layer })
    };
    slots.into_iter().filter_map(layer).collect()
}

/// The first two values of an MTL option such as `-s`.
fn mtl_option(texture: Option<&ufbx::Texture>, name: &str) -> Option<DVec3> {
    let option = texture?.element.props.props.iter().find(|option| option.name == name)?;
    Some(DVec3::new(option.value_vec4.x, option.value_vec4.y, 0.0)).filter(|value| value.is_finite())
}

pub fn uv_transform(texture: Option<&ufbx::Texture>) -> DAffine3 {
    let scale = mtl_option(texture, "s")
        .map_or(DVec3::ONE, |scale| scale.map(|factor| if factor == 0.0 { 1.0 } else { factor }));
    let of_mtl = DAffine3::from_translation(mtl_option(texture, "o").unwrap_or_default()) * DAffine3::from_scale(scale);
    texture.filter(|texture| texture.has_uv_transform).map_or(of_mtl, |texture| affine(&texture.texture_to_uv))
}
