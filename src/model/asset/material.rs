//! A material in glTF's metal-roughness model. Other formats are mapped onto it.

use std::sync::Arc;

use glam::{Affine2, Vec3, Vec4};

use super::{MapImport, NodeSettings, Source};
use crate::model::normal_map::{NormalMap, Wrap};
use crate::support::choice::{Choice, choice};

choice! {
    /// A property of a material, other than the normal, that a texture can control. The order is that of the textures
    /// in `material.wgsl`.
    Property {
        Color = "base colour", "Base colour", "The surface's own colour";
        Occlusion = "occlusion", "Occlusion", "How much of the surrounding light reaches it";
        Roughness = "roughness", "Roughness", "How blurred its reflections are";
        Metalness = "metalness", "Metalness", "Where it is bare metal";
        Emission = "emission", "Emission", "The light that it gives off";
        Opacity = "opacity", "Opacity", "How much it hides what is behind it";
    }
}

/// Which of the mesh's UVs a texture is read with.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub enum Uvs {
    /// The UVs of the normal map.
    #[default]
    Main,
    Color,
    Set(usize),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Mapping {
    pub uvs: Uvs,
    /// The texture transform, which is applied to `uvs`.
    pub transform: Affine2,
    pub wrap: [Wrap; 2],
}

/// The channel of an image that a material reads for one property. A colour property reads all channels.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
pub struct Layer<Image> {
    pub property: Property,
    pub image: Image,
    pub channel: usize,
    /// Whether the channel holds one minus the property, as gloss does for roughness.
    pub is_inverted: bool,
    /// Whether the channel is multiplied by alpha. An opacity image of unknown form is either grey or white with alpha,
    /// and the product is correct for both.
    pub is_times_alpha: bool,
    pub mapping: Mapping,
}

impl<Image> Layer<Image> {
    /// Creates a layer that uses the normal map's UVs.
    pub fn new(property: Property, image: Image, channel: usize) -> Self {
        Self { property, image, channel, is_inverted: false, is_times_alpha: false, mapping: Mapping::default() }
    }

    pub fn with_image<Other>(&self, image: Other) -> Layer<Other> {
        let Self { property, channel, is_inverted, is_times_alpha, mapping, .. } = *self;
        Layer { property, image, channel, is_inverted, is_times_alpha, mapping }
    }
}

/// The normal map of a clearcoat. It is checked and fixed, but not drawn.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
pub struct Coat<Image> {
    pub image: Image,
    pub strength: f32,
    pub mapping: Mapping,
}

/// A clearcoat's normal map, decoded.
#[derive(Clone, Debug)]
pub struct CoatMap {
    pub source: Source,
    pub map: NormalMap,
    /// Whether a fix has rewritten the map.
    pub is_changed: bool,
}

impl<Image> Coat<Image> {
    pub fn with_image<Other>(&self, image: Other) -> Coat<Other> {
        Coat { image, strength: self.strength, mapping: self.mapping }
    }
}

/// How a USD material turns its normal map's colours into vectors. Other formats have one fixed way.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct NormalInputs {
    pub scale: Vec3,
    pub bias: Vec3,
    /// Whether the scale and the bias together turn middle grey into zero.
    pub is_centred: bool,
    /// Whether the texture is declared as sRGB, or `None` if the file leaves that to the renderer.
    pub is_srgb: Option<bool>,
}

impl NormalInputs {
    /// Whether the inputs declare that blue holds Z from 0 to 1.
    pub fn has_unsigned_z(&self) -> bool {
        self.is_centred && self.scale.z > 0.0 && self.bias.z == 0.0
    }
}

/// The sides from which a material's faces are drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub enum Sides {
    Front,
    Both,
    /// The file format does not say. Seamscope draws such faces from both sides, and most engines from the front.
    Unstated,
}

#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
pub struct Material {
    pub name: String,
    /// An index into the asset's maps.
    pub map: Option<usize>,
    /// The normal strength, which multiplies the map's X and Y.
    pub strength: f32,
    pub wrap: [Wrap; 2],
    /// Whether the map is sampled at the nearest texel, without filtering.
    pub is_unfiltered: bool,
    /// Whether the material inverts the map's green. The asset's copy of the map has already been inverted.
    pub inverts_green: bool,
    pub normal_inputs: Option<NormalInputs>,
    /// The import settings of the material's normal map.
    #[serde(skip)]
    pub import: Option<Arc<MapImport>>,
    /// The settings of the material's nodes, if it comes from Blender.
    #[serde(skip)]
    pub nodes: Option<Arc<NodeSettings>>,
    /// One clause for each thing that may change how the map is read but that Seamscope does not understand.
    #[serde(skip)]
    pub doubts: Vec<String>,
    #[serde(skip)]
    pub coat: Option<Coat<CoatMap>>,
    /// The UV set that a fix has chosen for the map, in place of the one that the file names.
    pub uv_set: Option<usize>,
    /// The linear base colour, with alpha. This, `roughness`, `metalness` and `emission` multiply their textures.
    pub color: Vec4,
    pub roughness: f32,
    pub metalness: f32,
    pub emission: Vec3,
    pub occlusion_strength: f32,
    /// The share of the light that passes through the surface, as through thin glass.
    pub transmission: f32,
    pub color_image: Option<Source>,
    pub color_wrap: [Wrap; 2],
    /// The textures of the other properties, at most one for each.
    pub layers: Vec<Layer<Source>>,
    pub sides: Sides,
    /// Whether the material is alpha-blended, so that what lies behind it can be seen.
    pub is_blended: bool,
    /// The alpha below which texels are cut out.
    pub alpha_cutoff: Option<f32>,
    /// If this material stands for one UDIM tile, the index of the material that it was split from.
    pub tile_of: Option<usize>,
}

impl Material {
    pub fn named(name: &str) -> Self {
        Self {
            name: name.into(),
            map: None,
            strength: 1.0,
            wrap: Default::default(),
            is_unfiltered: false,
            inverts_green: false,
            normal_inputs: None,
            import: None,
            nodes: None,
            doubts: Vec::new(),
            coat: None,
            uv_set: None,
            color: Vec4::new(0.8, 0.8, 0.8, 1.0),
            roughness: 0.6,
            metalness: 0.0,
            emission: Vec3::ZERO,
            occlusion_strength: 1.0,
            transmission: 0.0,
            color_image: None,
            color_wrap: Default::default(),
            layers: Vec::new(),
            sides: Sides::Unstated,
            is_blended: false,
            alpha_cutoff: None,
            tile_of: None,
        }
    }

    /// Whether alpha cuts out or fades parts of the surface, as on leaves, hair and decals.
    pub fn has_holes(&self) -> bool {
        self.is_blended || self.alpha_cutoff.is_some()
    }

    /// Whether the material has any texture besides a normal map.
    pub fn is_painted(&self) -> bool {
        self.color_image.is_some() || !self.layers.is_empty()
    }

    pub fn texture(&self, property: Property) -> Option<Layer<&Source>> {
        if property == Property::Color {
            let mapping = Mapping { uvs: Uvs::Color, wrap: self.color_wrap, ..Mapping::default() };
            return Some(Layer { mapping, ..Layer::new(property, self.color_image.as_ref()?, 0) });
        }
        self.layers.iter().find(|layer| layer.property == property).map(|layer| layer.with_image(&layer.image))
    }

    pub fn textures(&self) -> impl Iterator<Item = Layer<&Source>> {
        Property::ALL.iter().filter_map(|&property| self.texture(property))
    }

    /// Sets a property's factor so that its texture is used unchanged.
    pub fn let_texture_rule(&mut self, property: Property) {
        match property {
            Property::Color => self.color = Vec3::ONE.extend(self.color.w),
            Property::Occlusion => self.occlusion_strength = 1.0,
            Property::Roughness => self.roughness = 1.0,
            Property::Metalness => self.metalness = 1.0,
            Property::Emission => self.emission = Vec3::ONE,
            Property::Opacity => self.is_blended = self.alpha_cutoff.is_none(),
        }
    }

    pub fn set_texture(&mut self, layer: Layer<Source>) {
        self.let_texture_rule(layer.property);
        if layer.property == Property::Color {
            self.color_image = Some(layer.image);
        } else {
            self.layers.retain(|old| old.property != layer.property);
            self.layers.push(layer);
        }
    }

    /// Removes a texture that is missing or was turned off. Metalness and emission also become zero, because a surface
    /// with such a texture is seldom bare metal or glowing all over.
    pub fn do_without(&mut self, property: Property) {
        self.layers.retain(|layer| layer.property != property);
        match property {
            Property::Color => self.color_image = None,
            Property::Metalness => self.metalness = 0.0,
            Property::Emission => self.emission = Vec3::ZERO,
            _ => {}
        }
    }

    /// Returns the greyscale textures that have an effect and use the normal map's UVs, and so have the same UV seams
    /// as the normal map.
    pub fn layers_under_the_map(&self) -> impl Iterator<Item = &Layer<Source>> {
        self.layers.iter().filter(|layer| {
            let factor = match layer.property {
                Property::Occlusion => self.occlusion_strength,
                Property::Roughness => self.roughness,
                Property::Metalness => self.metalness,
                _ => 0.0,
            };
            factor != 0.0 && layer.mapping.uvs == Uvs::Main && layer.mapping.transform == Affine2::IDENTITY
        })
    }

    /// Returns the first additional UV set that a texture names. It is the only additional set that is drawn.
    pub fn other_uv_set(&self) -> Option<usize> {
        self.layers.iter().find_map(|layer| if let Uvs::Set(set) = layer.mapping.uvs { Some(set) } else { None })
    }
}
