//! UsdPreviewSurface and MaterialX's surfaces, mapped onto the metal-roughness model.

use std::collections::HashMap;

use glam::{DVec4, Vec2, Vec3, Vec4};
use openusd::sdf::Path;
use openusd::usd::Prim;

use super::binding::Bindings;
use super::network::{Texture, UvSource};
use super::shaders::{self, Surface};
use super::values;
use crate::formats::{ImportedMaterial, Reference};
use crate::model::asset::{Layer, Mapping, Material, NormalInputs, Note, Property, Sides, Uvs};
use crate::model::normal_map::ALPHA;
use crate::support::words::listed;

/// The number of the material for faces that are bound to none.
const UNBOUND: u32 = 0;

/// The materials that have been met so far.
pub struct Library {
    bindings: Bindings,
    numbers: HashMap<Path, u32>,
    /// The names of the materials that have no supported surface shader.
    unread: Vec<String>,
    /// A message for each normal map that is connected through an unsupported node.
    unfollowed: Vec<String>,
    pub materials: Vec<ImportedMaterial>,
    /// For each material, the UV source of its normal map and the UV source of its base colour.
    pub uv_sources: Vec<[UvSource; 2]>,
    pub texture_names: Vec<String>,
}

impl Library {
    pub fn new() -> Self {
        let (materials, uv_sources) = (vec![ImportedMaterial::plain("default")], vec![Default::default()]);
        let (bindings, numbers, unread, unfollowed, texture_names) = Default::default();
        Self { bindings, numbers, unread, unfollowed, materials, uv_sources, texture_names }
    }

    pub fn notes(&self) -> Vec<Note> {
        let names = listed(&self.unread, 3);
        let unread = (!names.is_empty()).then(|| format!("The shaders of {names} were skipped, because Seamscope reads only UsdPreviewSurface and MaterialX's standard surfaces."));
        unread
            .map(Note::Remark)
            .into_iter()
            .chain(self.unfollowed.iter().take(3).cloned().map(Note::NotChecked))
            .collect()
    }

    /// The number of a mesh's or a subset's material.
    pub fn bound_to(&mut self, prim: &Prim) -> u32 {
        let Some(material) = self.bindings.material_of(prim).map(|path| prim.stage().prim(path)) else {
            return UNBOUND;
        };
        // Every instance of a prototype shares the prototype's material.
        let shared = material.prim_in_prototype().ok().flatten();
        let key = shared.as_ref().unwrap_or(&material).path().clone();
        if !self.numbers.contains_key(&key) {
            self.numbers.insert(key.clone(), self.materials.len() as u32);
            self.add(&material);
        }
        self.numbers[&key]
    }

    /// Marks a material as double-sided if a mesh that uses it is. USD sets this on meshes, but Seamscope sets it on
    /// materials.
    pub fn note_sides(&mut self, material: u32, mesh: &Prim) {
        if values::is_set(mesh, "doubleSided") {
            self.materials[material as usize].material.sides = Sides::Both;
        }
    }

    fn add(&mut self, prim: &Prim) {
        let name = values::name_of(prim);
        let Some(Surface { shader: surface, normal, color }) = Surface::of(prim) else {
            self.unread.push(name.into());
            self.materials.push(ImportedMaterial::plain(name));
            return self.uv_sources.push(Default::default());
        };
        let [normal, color] = [normal, color].map(|input| Texture::behind(&surface, input));
        let unfollowed = normal.as_ref().err().map(|node| {
            format!("The normal map of {name} was not checked: it goes through the node {node}, which Seamscope does not read.")
        });
        self.unfollowed.extend(unfollowed);
        let [normal, color] = [normal, color].map(|texture| texture.ok().flatten());
        let uvs_of = |texture: Option<&Texture>| texture.map(|texture| texture.uvs.clone()).unwrap_or_default();
        let uv_sources = [uvs_of(normal.as_ref().or(color.as_ref())), uvs_of(color.as_ref().or(normal.as_ref()))];

        let mut material = with_factors(name, &surface);
        if let Some(color) = &color {
            material.color = color.scale.truncate().clamp(Vec3::ZERO, Vec3::ONE).extend(material.color.w);
            material.color_wrap = color.wrap;
        }
        if let Some(normal) = &normal {
            read_normals_with(normal, &mut material);
        }
        let layers = self.layers(&surface, &uv_sources, color.as_ref(), &mut material);
        let [normal, color] = [normal, color].map(|texture| texture.map(|texture| Reference::Named(texture.file)));
        self.materials.push(ImportedMaterial {
            material,
            normal,
            normal_copies: Vec::new(),
            color,
            coat: None,
            layers,
        });
        self.uv_sources.push(uv_sources);
    }

    /// Returns the material's other textures, as far as they use the UVs of the normal map or of the base colour.
    fn layers(
        &mut self,
        surface: &Prim,
        [main, color]: &[UvSource; 2],
        color_texture: Option<&Texture>,
        material: &mut Material,
    ) -> Vec<Layer<Reference>> {
        let inputs = [
            (Property::Occlusion, "occlusion"),
            (Property::Roughness, "roughness"),
            (Property::Metalness, "metallic"),
            (Property::Emission, "emissiveColor"),
            (Property::Opacity, "opacity"),
        ];
        let mut layers = Vec::new();
        for (property, input) in inputs {
            let Ok(Some(texture)) = Texture::behind(surface, input) else { continue };
            self.texture_names.push(texture.file.clone());
            let uvs = match &texture.uvs {
                source if source == main || main.primvar.is_empty() => Uvs::Main,
                source if source == color => Uvs::Color,
                _ => continue,
            };
            material.let_texture_rule(property);
            // The base colour's alpha is applied anyway, so it needs no opacity layer.
            if property == Property::Opacity
                && texture.channel == ALPHA
                && color_texture.is_some_and(|color| color.file == texture.file)
            {
                continue;
            }
            let mapping = Mapping { uvs, wrap: texture.wrap, ..Mapping::default() };
            let (channel, is_inverted) = (texture.channel, texture.scale[texture.channel] < 0.0);
            layers.push(Layer {
                is_inverted,
                mapping,
                ..Layer::new(property, Reference::Named(texture.file), channel)
            });
        }
        layers
    }
}

fn with_factors(name: &str, surface: &Prim) -> Material {
    let factor =
        |input: &str, default: f64| shaders::constant(surface, input).unwrap_or(DVec4::splat(default)).as_vec4();
    let share = |input: &str, default: f64| factor(input, default).clamp(Vec4::ZERO, Vec4::ONE);
    let (opacity, threshold) = (share("opacity", 1.0).x, share("opacityThreshold", 0.0).x);
    Material {
        color: share("diffuseColor", 0.18).with_w(opacity),
        roughness: share("roughness", 0.5).x,
        metalness: share("metallic", 0.0).x,
        emission: factor("emissiveColor", 0.0).truncate().clamp(Vec3::ZERO, Vec3::splat(1e4)),
        is_blended: opacity < 1.0 && threshold == 0.0,
        alpha_cutoff: (threshold > 0.0).then_some(threshold),
        ..Material::named(name)
    }
}

/// Sets a material's normal map settings from the texture's scale and bias. USD relies on those to turn colours into
/// vectors. Exporters also use them for a strength, and to invert a DirectX map's green.
fn read_normals_with(texture: &Texture, material: &mut Material) {
    let [scale, bias] = [texture.scale, texture.bias].map(|vector| Vec2::new(vector.x, vector.y));
    let is_centred = scale.x != 0.0 && (scale / 2.0 + bias).abs().cmple(scale.abs() * 0.02).all();
    // The vector is normalised, so the strength is the scale of X and Y relative to Z.
    let flat_z = texture.scale.z + texture.bias.z;
    if is_centred && flat_z > 0.0 {
        material.strength = (scale.x / 2.0 / flat_z).clamp(-1e3, 1e3);
    }
    material.inverts_green = scale.x * scale.y < 0.0;
    material.wrap = texture.wrap;
    material.normal_inputs = Some(NormalInputs {
        scale: texture.scale.truncate(),
        bias: texture.bias.truncate(),
        is_centred,
        is_srgb: texture.is_srgb,
    });
}
