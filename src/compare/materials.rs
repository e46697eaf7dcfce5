//! Compares the base colour, the roughness and the metalness of two versions.

use std::collections::BTreeMap;

use glam::{Vec2, Vec3};

use super::layers::{Layer, Measured};
use super::version::Version;
use crate::diagnosis::surface::texture::contrast;
use crate::formats::disk;
use crate::inspect::Textures;
use crate::model::asset::{Material, Property};
use crate::support::math::{floor, srgb_from_linear};

const COMPARED: [Property; 3] = [Property::Color, Property::Roughness, Property::Metalness];

/// Adds the materials' differences to the measured points. Both versions' textures are read at the later version's UVs,
/// so that a change of the UVs is not counted again. Each format has its own model of gloss, so unless
/// `is_one_format`, the roughness and the metalness are compared only where both versions have a texture for them.
pub fn add_differences(measured: &mut [Measured], earlier: &Version, later: &Version, is_one_format: bool) {
    let mut by_materials: BTreeMap<[u32; 2], Vec<&mut Measured>> = BTreeMap::new();
    for point in measured {
        let pair = [(earlier, point.earlier), (later, point.later)]
            .map(|(version, point)| version.asset.mesh().face_materials[version.face(point)]);
        by_materials.entry(pair).or_default().push(point);
    }
    let textures = Textures::default();
    for ([was, is], mut points) in by_materials {
        let materials = [&earlier.asset.materials[was as usize], &later.asset.materials[is as usize]];
        for property in COMPARED {
            let [was, is] = materials.map(|material| {
                material.texture(property).map(|layer| (layer.channel, disk::contents(layer.image).ok()))
            });
            if !(is_one_format || property == Property::Color || (was.is_some() && is.is_some())) {
                continue;
            }
            let [value_before, value_after] =
                materials.map(|material| reader(material, property, (was != is).then_some(&textures)));
            for point in &mut points {
                let (uv, size) = (later.uv(point.later), &mut point.sizes[Layer::Material as usize]);
                *size = size.max(contrast(value_before(uv), value_after(uv)));
            }
        }
    }
}

/// Returns a function that gives a property's value at a UV. Without `textures`, it gives the factor alone, which saves
/// decoding a texture that has not changed.
fn reader<'a>(
    material: &'a Material,
    property: Property,
    textures: Option<&Textures>,
) -> impl Fn(Vec2) -> Vec3 + use<'a> {
    let factor = match property {
        Property::Color => material.color.truncate().map(srgb_from_linear),
        Property::Roughness => Vec3::splat(material.roughness),
        _ => Vec3::splat(material.metalness),
    };
    let texture = material.texture(property).zip(textures).map(|(layer, textures)| (textures.get(layer.image), layer));
    move |uv| {
        let Some((Some(raster), layer)) = texture.as_ref().map(|(raster, layer)| (&**raster, layer)) else {
            return factor;
        };
        let (at, wrap) = (raster.texels_from_uv(layer.mapping.transform.transform_point2(uv)), layer.mapping.wrap);
        let color = raster
            .get(wrap[1].apply(floor(at.y), raster.height) * raster.width + wrap[0].apply(floor(at.x), raster.width));
        let grey = if layer.is_inverted { 1.0 - color[layer.channel] } else { color[layer.channel] };
        factor * if property == Property::Color { color.truncate() } else { Vec3::splat(grey) }
    }
}
