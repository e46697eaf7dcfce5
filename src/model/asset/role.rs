//! The purpose of a whole image in a texture set. A channel-packed image holds several properties.

use super::{Layer, Property};
use crate::model::normal_map::ALPHA;
use crate::support::choice::{Choice, choice};

choice! {
    Role {
        Normal = "normal", "Normal", "A tangent-space normal map";
        Color = "color", "Base colour", "Also called albedo or diffuse";
        Roughness = "roughness", "Roughness", "White is rough";
        Gloss = "gloss", "Gloss", "White is smooth";
        Metalness = "metalness", "Metalness", "White is metal";
        Occlusion = "occlusion", "Occlusion", "Ambient occlusion";
        Opacity = "opacity", "Opacity", "White is solid";
        Emission = "emission", "Emission", "The light that the surface gives off";
        Orm = "orm", "ORM", "Occlusion, roughness and metalness in red, green and blue";
        RoughMetal = "rough-metal", "Rough, metal", "Roughness in green and metalness in blue, as in glTF";
        Rma = "rma", "RMA", "Roughness, metalness and occlusion in red, green and blue";
        Mra = "mra", "MRA", "Metalness, roughness and occlusion in red, green and blue";
        MetalSmooth = "metal-smooth", "Metal, smooth", "Metalness in red and smoothness in alpha, as in Unity";
        MaskMap = "mask-map", "Mask map", "Metalness, occlusion and, in alpha, smoothness, as in Unity's HDRP";
        Unused = "unused", "Not drawn", "Height, specular and other maps that Seamscope does not use";
    }
}

impl Role {
    /// Lists each property that the image holds, with its channel and whether it is inverted.
    fn channels(self) -> &'static [(Property, usize, bool)] {
        use Property::{Color, Emission, Metalness, Occlusion, Opacity, Roughness};
        match self {
            Self::Normal | Self::Unused => &[],
            Self::Color => &[(Color, 0, false)],
            Self::Roughness => &[(Roughness, 0, false)],
            Self::Gloss => &[(Roughness, 0, true)],
            Self::Metalness => &[(Metalness, 0, false)],
            Self::Occlusion => &[(Occlusion, 0, false)],
            Self::Opacity => &[(Opacity, 0, false)],
            Self::Emission => &[(Emission, 0, false)],
            Self::Orm => &[(Occlusion, 0, false), (Roughness, 1, false), (Metalness, 2, false)],
            Self::RoughMetal => &[(Roughness, 1, false), (Metalness, 2, false)],
            Self::Rma => &[(Roughness, 0, false), (Metalness, 1, false), (Occlusion, 2, false)],
            Self::Mra => &[(Metalness, 0, false), (Roughness, 1, false), (Occlusion, 2, false)],
            Self::MetalSmooth => &[(Metalness, 0, false), (Roughness, ALPHA, true)],
            Self::MaskMap => &[(Metalness, 0, false), (Occlusion, 1, false), (Roughness, ALPHA, true)],
        }
    }

    pub fn layers<Image: Clone>(self, image: Image) -> impl Iterator<Item = Layer<Image>> {
        let layer = move |&(property, channel, is_inverted): &(Property, usize, bool)| Layer {
            is_inverted,
            is_times_alpha: property == Property::Opacity,
            ..Layer::new(property, image.clone(), channel)
        };
        self.channels().iter().map(layer)
    }

    /// Returns the simplest role of an image that is read as these layers. There must be at least one layer.
    pub fn of<Image>(layers: &[Layer<Image>]) -> Self {
        let holds = |role: &Self| {
            layers.iter().all(|layer| role.channels().contains(&(layer.property, layer.channel, layer.is_inverted)))
        };
        let holds_first = |role: &Self| role.channels().iter().any(|(property, ..)| *property == layers[0].property);
        let all = || Self::ALL.iter().copied();
        all().filter(holds).min_by_key(|role| role.channels().len()).or(all().find(holds_first)).unwrap_or(Self::Unused)
    }
}
