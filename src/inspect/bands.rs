//! Reads any layer on either side of a line, at any distance from it and at any mip level.

use std::sync::Arc;

use glam::{UVec2, Vec2, Vec3};

use super::Inspector;
use super::stretch::{Point, Stretch};
use crate::diagnosis::surface::texture::{Texture, UvSide, contrast};
use crate::diagnosis::thresholds::DEFAULT_THRESHOLDS;
use crate::model::asset::{Material, Property, Uvs};
use crate::model::normal_map::Wrap;
use crate::model::raster::Raster;
use crate::shading::asset::Asset;
use crate::shading::decode::Surface;
use crate::support::choice::Choice;
use crate::support::math::{degrees_between, floor, srgb_from_linear};

/// A texel of a mip level is the mean of at most this many full-size texels along each axis.
const MAX_TAPS: i64 = 8;
/// Every property except opacity, in the order in which [`Property`] declares them.
const PROPERTIES: [Property; 5] =
    [Property::Color, Property::Occlusion, Property::Roughness, Property::Metalness, Property::Emission];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layer {
    /// The world-space normal after the normal map is applied.
    Shading,
    VertexNormal,
    /// The vectors that are stored in the normal map.
    NormalMap,
    Texture(Property),
}

impl Layer {
    pub fn label(self) -> &'static str {
        match self {
            Self::Shading => "Shading normal",
            Self::VertexNormal => "Vertex normal",
            Self::NormalMap => "Normal map",
            Self::Texture(property) => property.label(),
        }
    }

    /// The difference between two values: in degrees for normals, and as a share of the range for a texture.
    pub fn distance(self, a: Vec3, b: Vec3) -> f32 {
        if matches!(self, Self::Texture(_)) { contrast(a, b) } else { degrees_between(a, b) }
    }

    pub fn format(self, distance: f32) -> String {
        if matches!(self, Self::Texture(_)) { format!("{:.0}%", 100.0 * distance) } else { format!("{distance:.1}°") }
    }
}

/// How a texture is read.
#[derive(Clone, Copy)]
pub enum Filter {
    /// Reads the nearest texel of the given mip level.
    Nearest(u32),
    Bilinear(u32),
}

/// The surface and the textures on both sides of a stretch.
pub struct Bands {
    pub asset: Arc<Asset>,
    pub surface: Surface,
    materials: [usize; 2],
    /// For each side, the image of each of the [`PROPERTIES`].
    images: [[Arc<Option<Raster>>; PROPERTIES.len()]; 2],
    /// For each side and each of the [`PROPERTIES`], the values that fill enough of the image to be its background.
    backgrounds: [[Vec<Vec3>; PROPERTIES.len()]; 2],
}

/// One property along one side of one edge.
pub struct Paint<'a> {
    pub texture: Option<(Texture<'a>, UvSide)>,
    /// The property's value for a texel of zero and for a texel of one.
    range: [Vec3; 2],
}

impl Bands {
    pub fn of(inspector: &Inspector, stretch: &Stretch) -> Self {
        let asset = &inspector.asset;
        let materials = stretch.faces(asset).map(|face| asset.mesh().face_materials[face] as usize);
        let image = |material: usize, property: Property| {
            asset.materials[material]
                .texture(property)
                .map(|layer| inspector.textures.get(layer.image))
                .unwrap_or_default()
        };
        let images = materials.map(|material| PROPERTIES.map(|property| image(material, property)));
        let (surface, backgrounds) = (inspector.surface.clone(), Default::default());
        let mut bands = Self { asset: asset.clone(), surface, materials, images, backgrounds };
        let plain_values = |side: usize, property: Property| {
            bands
                .texture(side, property)
                .map(|texture| texture.plain_values(&DEFAULT_THRESHOLDS.each_border))
                .unwrap_or_default()
        };
        bands.backgrounds = [0, 1].map(|side| PROPERTIES.map(|property| plain_values(side, property)));
        bands
    }

    fn material(&self, side: usize) -> &Material {
        &self.asset.materials[self.materials[side]]
    }

    fn image(&self, side: usize, property: Property) -> Option<&Raster> {
        Option::as_ref(self.images[side].get(property as usize)?)
    }

    fn texture(&self, side: usize, property: Property) -> Option<Texture<'_>> {
        let (layer, raster) = self.material(side).texture(property).zip(self.image(side, property))?;
        let channel = Some(layer.channel).filter(|_| !matches!(property, Property::Color | Property::Emission));
        Some(Texture { property, raster, channel, wrap: layer.mapping.wrap })
    }

    pub fn backgrounds(&self, side: usize, property: Property) -> &[Vec3] {
        &self.backgrounds[side][property as usize]
    }

    pub fn has_a_map(&self) -> bool {
        (0..2).any(|side| self.material(side).map.is_some())
    }

    /// Returns the properties that vary with a texture, or that differ between the two materials.
    pub fn properties(&self) -> impl Iterator<Item = Property> {
        let can_jump = |&property: &Property| {
            let [a, b] = [0, 1].map(|side| range_of(self.material(side), property)[1]);
            a != b || (a != Vec3::ZERO && (0..2).any(|side| self.image(side, property).is_some()))
        };
        PROPERTIES.into_iter().filter(can_jump)
    }

    /// Returns all the layers that can be displayed for this stretch.
    pub fn layers(&self) -> Vec<Layer> {
        let normals =
            [Layer::Shading, Layer::VertexNormal].into_iter().chain(self.has_a_map().then_some(Layer::NormalMap));
        normals.chain(self.properties().map(Layer::Texture)).collect()
    }

    /// The size of the side's normal map, or else of its base colour texture.
    pub fn texture_size(&self, side: usize) -> Option<UVec2> {
        let map = self.material(side).map.map(|map| &*self.asset.maps[map].raster);
        map.or(self.image(side, Property::Color)).map(Raster::size)
    }

    pub fn paint(&self, property: Property, point: &Point, side: usize) -> Paint<'_> {
        let (mesh, material) = (self.asset.mesh(), self.material(side));
        let mut range = range_of(material, property);
        let texture = material.texture(property).zip(self.texture(side, property)).map(|(layer, texture)| {
            let uvs = match layer.mapping.uvs {
                Uvs::Main => None,
                Uvs::Color => Some(&mesh.color_uvs),
                Uvs::Set(set) => mesh.uv_sets.get(set),
            };
            let uvs = uvs.filter(|uvs| !uvs.is_empty()).unwrap_or(&mesh.uvs);
            let uv_of = |corner: usize| layer.mapping.transform.transform_point2(uvs[mesh.vertex(corner)]);
            if layer.is_inverted {
                range.reverse();
            }
            (texture, UvSide::with(&self.asset, point.edge.sides[side], uv_of))
        });
        Paint { texture, range }
    }

    /// Returns a layer's value on one side, `inset` texels from the edge. The texels are those of the layer's texture.
    pub fn value(&self, layer: Layer, point: &Point, side: usize, inset: f32, filter: Filter) -> Vec3 {
        let (patch_side, material) = (&point.sides[side], self.material(side));
        let texel = || {
            let Some((map, border)) =
                material.map.map(|map| &self.asset.maps[map]).zip(patch_side.in_texels(&self.asset))
            else {
                return Vec3::Z;
            };
            sample(&map.raster, material.wrap, border.at(point.t, inset), filter, &|texel| map.texel(texel))
        };
        match layer {
            Layer::Shading => self.shade(point, side, texel()),
            Layer::VertexNormal => patch_side.patch.normal_in_world(patch_side.at(point.t), Vec3::Z),
            Layer::NormalMap => texel(),
            Layer::Texture(property) => self.paint(property, point, side).value(point.t, inset, filter),
        }
    }

    /// Returns the world-space normal that a texel gives on one side.
    pub fn shade(&self, point: &Point, side: usize, texel: Vec3) -> Vec3 {
        let (patch_side, material) = (&point.sides[side], self.material(side));
        let in_tangent =
            material.map.map_or(Vec3::Z, |_| self.surface.shading.normal_in_tangent(texel, material.strength));
        patch_side.patch.normal_in_world(patch_side.at(point.t), in_tangent)
    }

    /// How many of a layer's texels lie along one unit of stage space. It is zero without a texture.
    pub fn texels_per_unit(&self, layer: Layer, point: &Point, side: usize) -> f32 {
        let texels = match layer {
            Layer::Texture(property) => {
                self.paint(property, point, side).texture.map(|(texture, uv_side)| texture.texels_along(&uv_side))
            }
            _ => point.sides[side].in_texels(&self.asset).map(|border| border.length()),
        };
        texels.unwrap_or(0.0) / point.edge.length.max(f32::MIN_POSITIVE)
    }
}

impl Paint<'_> {
    /// Returns the value at `t` (0 to 1) along the edge and `inset` texels into its face. Colours are in sRGB.
    pub fn value(&self, t: f32, inset: f32, filter: Filter) -> Vec3 {
        let texel = self.texture.as_ref().map_or(Vec3::ONE, |(texture, side)| {
            sample(texture.raster, texture.wrap, texture.place(side, t, inset), filter, &|texel| {
                texture.value_of(texel)
            })
        });
        self.range[0] + (self.range[1] - self.range[0]) * texel
    }
}

/// Returns a property's value for a texel of zero, and its value for a texel of one or without a texture.
fn range_of(material: &Material, property: Property) -> [Vec3; 2] {
    match property {
        Property::Color => [Vec3::ZERO, material.color.truncate().map(srgb_from_linear)],
        Property::Emission => [Vec3::ZERO, material.emission.min(Vec3::ONE).map(srgb_from_linear)],
        Property::Roughness => [Vec3::ZERO, Vec3::splat(material.roughness)],
        Property::Metalness => [Vec3::ZERO, Vec3::splat(material.metalness)],
        Property::Occlusion | Property::Opacity => [Vec3::splat(1.0 - material.occlusion_strength), Vec3::ONE],
    }
}

/// Reads an image at a point given in texels of its full size. Its mips are made with a box filter as they are needed.
fn sample(raster: &Raster, wrap: [Wrap; 2], at: Vec2, filter: Filter, read: &dyn Fn(usize) -> Vec3) -> Vec3 {
    let (Filter::Nearest(level) | Filter::Bilinear(level)) = filter;
    let side = 1_i64 << level;
    let taps = side.min(MAX_TAPS);
    let texel = |column: i64, row: i64| {
        let tap = |tap: i64| {
            let (x, y) = (column * side + tap % taps * side / taps, row * side + tap / taps * side / taps);
            read(wrap[1].apply(y, raster.height) * raster.width + wrap[0].apply(x, raster.width))
        };
        (0..taps * taps).map(tap).sum::<Vec3>() / (taps * taps) as f32
    };
    // The clamp keeps a UV that is absurdly large from overflowing the arithmetic above.
    let at = (at / side as f32).clamp(Vec2::splat(-1e9), Vec2::splat(1e9));
    if matches!(filter, Filter::Nearest(_)) {
        return texel(floor(at.x), floor(at.y));
    }
    let (column, row) = (floor(at.x - 0.5), floor(at.y - 0.5));
    let share = at - 0.5 - Vec2::new(column as f32, row as f32);
    let across = |row: i64| texel(column, row).lerp(texel(column + 1, row), share.x);
    across(row).lerp(across(row + 1), share.y)
}
