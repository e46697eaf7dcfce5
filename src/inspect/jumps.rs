//! Measures how far each layer jumps across a stretch. The module `verdict` judges these measurements.

use glam::Vec3;

use super::bands::{Bands, Filter, Layer};
use super::stretch::{Point, Stretch};
use crate::diagnosis::surface::seam_angle::{CLEAR_INSET, Strip, grain_at, noise_floor_at, normals_at};
use crate::diagnosis::surface::texture::{FAR, NEAR, TextureStep, contrast};
use crate::model::asset::Property;
use crate::model::normal_map::is_valid;
use crate::shading::asset::Asset;
use crate::shading::decode::Surface;
use crate::support::math::{degrees_between, mean};

/// Two texels that differ by less than this are the same background.
const SAME_TEXEL: f32 = 0.02;
/// The texel this far inside a border has its centre in the island.
const JUST_INSIDE: f32 = 0.72;
/// The last mip level that is tested. Smaller mips are seen only from so far away that a seam is less than a pixel
/// wide.
const LAST_MIP: u32 = 3;
/// The angle that a mip level must add to a line in the shading to make it visible.
const MIP_DEGREES: f32 = 5.0;
/// The share of a texture's range that a mip level must add to a line in the colour to make it visible.
const MIP_CONTRAST: f32 = 0.08;

/// The measurements across one stretch. Each is a mean over the stretch, and each angle is in degrees.
#[derive(Clone, Debug)]
pub struct Jumps {
    /// The distance between the two sides, in stage space.
    pub gap: f32,
    pub vertex_normal: f32,
    pub shading_normal: f32,
    /// The shading normal would jump by this much if green were read the other way.
    pub with_other_green: f32,
    /// How much the normal map changes the difference between the two sides.
    pub by_the_map: f32,
    /// The jump that a correct bake may have here, from rounding and from how fast the map changes.
    pub noise_floor: f32,
    /// The size of the map's own detail along the line, summed over both sides.
    pub detail: f32,
    /// How far a plain background tilts the normal at the border, on the worse side.
    pub bleed: f32,
    pub textures: Vec<TextureJump>,
}

#[derive(Clone, Debug)]
pub struct TextureJump {
    pub step: TextureStep,
    /// How much a plain background changes the value at the border, on the worse side.
    pub bleed: f32,
}

impl Jumps {
    pub fn measure(bands: &Bands, stretch: &Stretch) -> Self {
        let (asset, points) = (&*bands.asset, stretch.points(&bands.surface));
        let stage = asset.geometry.stage();
        let other_green = bands.surface.shading.with_green(bands.surface.shading.green.flipped());
        let at_point = |point: &Point| {
            let position = |side: usize| {
                let [start, end] =
                    point.edge.sides[side].map(|corner| stage.positions[asset.mesh().vertex(corner as usize)]);
                start.lerp(end, point.t)
            };
            let [vertex_a, vertex_b] =
                [0, 1].map(|side| bands.value(Layer::VertexNormal, point, side, 0.0, Filter::Nearest(0)));
            let [shading_a, shading_b] = normals_at(asset, &bands.surface, &point.sides, point.t);
            let [flipped_a, flipped_b] =
                point.sides.map(|side| asset.shade(&side.patch, side.at(point.t), other_green));
            let strips = Strip::both(asset, &point.sides);
            [
                position(0).distance(position(1)),
                degrees_between(vertex_a, vertex_b),
                degrees_between(shading_a, shading_b),
                degrees_between(flipped_a, flipped_b),
                (shading_a - shading_b).distance(vertex_a - vertex_b).to_degrees(),
                noise_floor_at(&strips, point.t),
                strips.iter().map(|strip| grain_at(strip, point.t)).sum(),
            ]
        };
        let measured = Vec::from_iter(points.iter().map(at_point));
        let [gap, vertex_normal, shading_normal, with_other_green, by_the_map, noise_floor, detail] =
            std::array::from_fn(|figure| mean(measured.iter().map(|figures| figures[figure])));
        Self {
            gap,
            vertex_normal,
            shading_normal,
            with_other_green,
            by_the_map,
            noise_floor,
            detail,
            bleed: bleed_on_the_worse_side(&points, |point, side| normal_bleed(bands, point, side)),
            textures: bands.properties().map(|property| TextureJump::measure(bands, &points, property)).collect(),
        }
    }
}

impl TextureJump {
    fn measure(bands: &Bands, points: &[Point], property: Property) -> Self {
        let values = |point: &Point| {
            let paints = [0, 1].map(|side| bands.paint(property, point, side));
            [NEAR, FAR].map(|inset| paints.each_ref().map(|paint| paint.value(point.t, inset, Filter::Nearest(0))))
        };
        let bleed = |point: &Point, side: usize| {
            let (texture, uv_side) = bands.paint(property, point, side).texture?;
            let at = |inset: f32| texture.at(&uv_side, point.t, inset);
            let is_outside = |background: &&Vec3| contrast(**background, at(-NEAR)) < SAME_TEXEL;
            let background = *bands.backgrounds(side, property).iter().find(is_outside)?;
            let inside = texture.bleed_at(&uv_side, point.t, background)?;
            // Padding repeats the island's outermost texels, such as a worn edge, and a background does not. At the
            // border, filtering mixes the two half and half.
            let is_an_edge = contrast(at(JUST_INSIDE), background) > 0.75 * inside;
            // If the other side has the background's value anyway, the line is a jump between the sides and not bleed.
            let across = bands
                .paint(property, point, 1 - side)
                .texture
                .map(|(other, uv_side)| other.at(&uv_side, point.t, NEAR));
            let is_foreign = across.is_none_or(|across| contrast(across, background) > inside / 2.0);
            (is_an_edge && is_foreign).then_some(inside / 2.0)
        };
        Self {
            step: TextureStep::of(property, points.iter().map(values)),
            bleed: bleed_on_the_worse_side(points, bleed),
        }
    }
}

/// A background counts only if it lies along most of a side, since any texture has a plain patch here and there.
fn bleed_on_the_worse_side(points: &[Point], bleed_at: impl Fn(&Point, usize) -> Option<f32>) -> f32 {
    let of_side = |side: usize| {
        let bleeds = Vec::from_iter(
            points.iter().filter(|point| point.edge.breaks.uv).filter_map(|point| bleed_at(point, side)),
        );
        if 2 * bleeds.len() > points.len() { mean(bleeds) } else { 0.0 }
    };
    of_side(0).max(of_side(1))
}

/// Measures how far a baker's background tilts the normal at a border. A background is flat, or is not a valid normal.
/// Padding is neither, unless the island is flat too.
fn normal_bleed(bands: &Bands, point: &Point, side: usize) -> Option<f32> {
    let strip = Strip::along(&bands.asset, &point.sides[side]);
    let texel = |inset: f32| strip.texel(point.t, inset);
    let outside = texel(-CLEAR_INSET);
    let is_plain = outside.abs_diff_eq(texel(-2.0 * CLEAR_INSET), SAME_TEXEL);
    let is_background =
        is_plain && (outside.abs_diff_eq(Vec3::Z, SAME_TEXEL) || (!is_valid(outside) && is_valid(texel(CLEAR_INSET))));
    let [border, inside, further] = [0.0, 1.0, 2.0].map(|inset| bands.shade(point, side, texel(inset)));
    is_background.then(|| (degrees_between(border, inside) - degrees_between(inside, further)).max(0.0))
}

/// Returns the mean jump of the shading normal on `surface`, which may use other shading settings for the same mesh.
pub fn of_shading(asset: &Asset, surface: &Surface, stretch: &Stretch) -> f32 {
    mean(stretch.points(surface).iter().map(|point| {
        let [a, b] = normals_at(asset, surface, &point.sides, point.t);
        degrees_between(a, b)
    }))
}

/// The first mip level at which a layer draws a line along the seam, with the size of that line.
pub fn first_visible_mip(bands: &Bands, stretch: &Stretch) -> Option<(Layer, u32, f32)> {
    let points = stretch.points(&bands.surface);
    let line_at = |layer: Layer, level: u32| {
        let measured = Vec::from_iter(points.iter().map(|point| line_in_mip(bands, point, layer, level)));
        (mean(measured.iter().map(|(line, _)| *line)), mean(measured.iter().map(|(_, detail)| *detail)))
    };
    let layers = [(Layer::Shading, MIP_DEGREES), (Layer::Texture(Property::Color), MIP_CONTRAST)];
    let layers = layers.map(|(layer, least)| (layer, least, line_at(layer, 0).0));
    let at_level = |level: u32| {
        layers.into_iter().find_map(|(layer, least, at_full_size)| {
            let (line, detail) = line_at(layer, level);
            (line > least + at_full_size.max(2.0 * detail)).then_some((layer, level, line))
        })
    };
    (1..=LAST_MIP).find_map(at_level)
}

/// Returns the strength of the line that a mip level draws at a point of a seam, and that of the detail beside it. The
/// line is either a jump between the two sides, or a band that both sides have along their border.
pub fn line_in_mip(bands: &Bands, point: &Point, layer: Layer, level: u32) -> (f32, f32) {
    let value = |side: usize, texels: f32| {
        bands.value(layer, point, side, texels * (1 << level) as f32, Filter::Bilinear(level))
    };
    let [a, b] = [0, 1].map(|side| [0.0, CLEAR_INSET, 2.0 * CLEAR_INSET].map(|texels| value(side, texels)));
    let change = |from: usize| (layer.distance(a[from], a[from + 1]) + layer.distance(b[from], b[from + 1])) / 2.0;
    (layer.distance(a[0], b[0]).max(change(0)), change(1))
}
