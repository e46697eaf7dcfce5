//! A material's other textures: what each holds on both sides of its soft cuts, and just outside its islands.

use std::collections::HashSet;

use glam::{Vec2, Vec3};

use crate::diagnosis::places::Places;
use crate::diagnosis::prepare::edges::{SeamEdge, SeamFigures};
use crate::diagnosis::prepare::mesh::PreparedMesh;
use crate::diagnosis::surface::fold::{Fold, soft_fold_beside};
use crate::diagnosis::surface::marking::Line;
use crate::diagnosis::surface::points::Extent;
use crate::diagnosis::surface::seam_angle::bend;
use crate::diagnosis::thresholds::{EachBorder, EachEdge};
use crate::model::asset::{Property, Source};
use crate::model::normal_map::{Wrap, sample_texels};
use crate::model::raster::Raster;
use crate::model::topology::Edge;
use crate::shading::asset::Asset;
use crate::support::in_parallel;
use crate::support::math::{degrees_between, floor, mean, shares_by_key, steps, subsample, weighted_mean};

const MAX_EDGES: usize = 2000;
/// How far into an island a texture is read beside a cut, in texels: clear of any bleeding, and again further in.
const NEAR: f32 = 2.0;
const FAR: f32 = 6.0;
const MAX_POINTS_A_SIDE: usize = 16;
/// Values that differ by less are the same, whatever the compression.
const SAME: f32 = 0.03;

#[derive(Clone, Debug)]
pub struct TextureSeams {
    pub material: String,
    pub extent: Extent,
    pub property: Property,
    /// The islands' borders at which a plain background begins at once.
    pub bleeding: Contrasts,
    /// The soft cuts across which it steps while the material stays the same.
    pub stepping: Contrasts,
}

#[derive(Clone, Debug)]
pub struct Contrasts {
    /// Of all borders, or of all soft cuts.
    pub share: f32,
    pub length: f32,
    /// The mean, as a share of the texture's range.
    pub contrast: f32,
    pub places: Places,
}

impl Contrasts {
    /// `found` is among a sample of length `total`, each of whose edges stands for so many.
    fn of(asset: &Asset, found: &[(Line, f32)], total: f32, stands_for: f32) -> Self {
        let length: f32 = found.iter().map(|(line, _)| line.length()).sum();
        Self {
            share: length / total.max(f32::MIN_POSITIVE),
            length: length * stands_for,
            contrast: weighted_mean(found.iter().map(|(line, contrast)| (*contrast, line.length()))),
            places: Places::of_lines(asset, found.iter().map(|(line, _)| *line)),
        }
    }
}

/// One for each of the material's textures that shares the normal map's UVs.
pub fn texture_seams(
    prepared: &PreparedMesh,
    material: usize,
    edges: &EachEdge,
    limits: &EachBorder,
) -> Vec<TextureSeams> {
    let (asset, outline, material) = (&prepared.asset, prepared.outline(material), &prepared.asset.materials[material]);
    let shares_uvs = outline.borders.iter().all(|side| asset.mesh().shares_uvs(side[0] as usize));
    let color = material.color_image.iter().filter(|_| shares_uvs).map(|image| (Property::Color, image, None));
    let grey = material.layers_under_the_map().map(|layer| (layer.property, &layer.image, Some(layer.channel)));
    let slots: Vec<(Property, &Source, Option<usize>)> =
        color.chain(grey).filter(|_| !outline.borders.is_empty()).collect();
    let images =
        in_parallel::each(slots.clone(), usize::MAX, |(property, source, _)| prepared.textures.get(source, property));
    let mut textures = Vec::new();
    for (&(property, _, channel), image) in slots.iter().zip(&images) {
        textures.extend(Option::as_ref(image).map(|raster| Texture {
            property,
            raster,
            channel,
            wrap: material.color_wrap,
        }));
    }
    // Where alpha cuts a card's outline, what lies beyond it is not drawn.
    let borders = if material.has_holes() { &[] } else { &outline.borders[..] };
    let seams = |(texture, stepping): (&Texture, Contrasts)| TextureSeams {
        material: material.name.clone(),
        extent: Extent { area: outline.area, part: outline.area / prepared.areas.total.max(f32::MIN_POSITIVE) },
        property: texture.property,
        bleeding: bleeding(asset, texture, borders, limits),
        stepping,
    };
    textures.iter().zip(stepping(asset, &textures, &outline.cuts, edges, limits)).map(seams).collect()
}

fn bleeding(asset: &Asset, texture: &Texture, borders: &[[u32; 2]], limits: &EachBorder) -> Contrasts {
    let sides: Vec<UvSide> = subsample(borders, MAX_EDGES).into_iter().map(|ends| UvSide::of(asset, ends)).collect();
    let total: f32 = sides.iter().map(|side| side.line.length()).sum();
    let against = |background: Vec3| {
        let of_side = |side: &UvSide| {
            let bleeds: Vec<f32> =
                texture.points_along(side).filter_map(|t| texture.bleed_at(side, t, background)).collect();
            (2 * bleeds.len() > texture.points_along(side).count()).then(|| (side.line, mean(bleeds)))
        };
        let found: Vec<(Line, f32)> = sides.iter().filter_map(of_side).collect();
        Contrasts::of(asset, &found, total, borders.len() as f32 / sides.len().max(1) as f32)
    };
    let worst = texture.plain_values(limits).into_iter().map(against).max_by(|a, b| a.share.total_cmp(&b.share));
    worst.unwrap_or_else(|| Contrasts::of(asset, &[], total, 0.0))
}

/// One for each texture.
fn stepping(
    asset: &Asset,
    textures: &[Texture],
    cuts: &[Edge],
    edges: &EachEdge,
    limits: &EachBorder,
) -> Vec<Contrasts> {
    let soft: Vec<Edge> = cuts.iter().copied().filter(|edge| bend(asset, edge) < edges.hard).collect();
    let (sample, mut found) = (subsample(&soft, MAX_EDGES), vec![Vec::new(); textures.len()]);
    for edge in &sample {
        let sides = edge.sides.map(|ends| UvSide::of(asset, ends));
        let across: Vec<TextureStep> = textures.iter().map(|texture| texture.step_across(&sides)).collect();
        for (lines, step) in found.iter_mut().zip(&across).filter(|(_, step)| step.stands_out(limits)) {
            let fold = Fold::of(asset, edge).degrees;
            // Parts meet at rims and grooves, and light that was baked into a texture changes there.
            let is_rim = fold > edges.fold_over_neighbours * soft_fold_beside(asset, edge) + limits.rim_margin;
            // Round a corner one face may well be more occluded, or more worn, than the other.
            let is_worn = fold > limits.corner && step.beside > limits.min_step / limits.step_over_beside;
            let is_meant = across.iter().any(|other| other.starts_a_material(step.property, limits));
            lines.extend((!is_rim && !is_worn && !is_meant).then_some((sides[0].line, step.size())));
        }
    }
    let (total, stands_for) =
        (sample.iter().map(|edge| edge.length).sum(), soft.len() as f32 / sample.len().max(1) as f32);
    found.iter().map(|lines| Contrasts::of(asset, lines, total, stands_for)).collect()
}

/// The normal map's mean seam angle at the faces of some places.
pub fn normal_seam_at(prepared: &PreparedMesh, places: &Places) -> f32 {
    let faces: HashSet<usize> = places.region.faces().into_iter().collect();
    let is_there = |seam: &SeamEdge| seam.edge.faces(prepared.asset.mesh()).iter().any(|face| faces.contains(face));
    SeamFigures::of(prepared.measured_seams().filter(|(seam, _)| is_there(seam))).open.mean
}

/// The side of an edge as it lies in the UVs, with the way into its face.
struct UvSide {
    line: Line,
    inward: Vec2,
}

impl UvSide {
    fn of(asset: &Asset, ends: [u32; 2]) -> Self {
        let line = Line::of_side(&asset.geometry, ends);
        let across = (line.uvs[1] - line.uvs[0]).perp().normalize_or_zero();
        Self { line, inward: across * (asset.mesh().uv_centre(line.face) - line.uvs[0]).dot(across).signum() }
    }
}

/// One texture across one cut.
struct TextureStep {
    property: Property,
    /// The mean value on each side.
    sides: [Vec3; 2],
    /// How much the texture changes over as far again inside the islands.
    beside: f32,
    /// From 0 to 1: how far the difference keeps its direction along the cut, as grain's does not.
    evenness: f32,
}

impl TextureStep {
    fn size(&self) -> f32 {
        contrast(self.sides[0], self.sides[1])
    }

    fn stands_out(&self, limits: &EachBorder) -> bool {
        self.size() > limits.min_step.max(limits.step_over_beside * self.beside) && self.evenness > limits.min_evenness
    }

    /// Another material begins where a second texture changes with the `stepping` one, or where that changes by too
    /// much for a mistake.
    fn starts_a_material(&self, stepping: Property, limits: &EachBorder) -> bool {
        match self.property {
            Property::Occlusion => false,
            other if other != stepping => self.size() > limits.min_step / 2.0,
            Property::Color if degrees_between(self.sides[0], self.sides[1]) > limits.max_hue_change => true,
            _ => self.size() > limits.max_step,
        }
    }
}

fn contrast(a: Vec3, b: Vec3) -> f32 {
    (a - b).abs().max_element()
}

/// One texture, as a colour or as one grey channel.
struct Texture<'a> {
    property: Property,
    raster: &'a Raster,
    /// `None` for a colour.
    channel: Option<usize>,
    wrap: [Wrap; 2],
}

impl Texture<'_> {
    fn value_of(&self, texel: usize) -> Vec3 {
        let color = self.raster.get(texel);
        self.channel.map_or(color.truncate(), |channel| Vec3::splat(color[channel]))
    }

    /// The place `inset` texels inside a side, at `t` from 0 to 1 along it.
    fn place(&self, side: &UvSide, t: f32, inset: f32) -> Vec2 {
        let inward = (side.inward * Vec2::new(1.0, -1.0) / self.raster.size().as_vec2()).normalize_or_zero();
        self.raster.texels_from_uv(side.line.uvs[0].lerp(side.line.uvs[1], t)) + inward * inset
    }

    fn at(&self, side: &UvSide, t: f32, inset: f32) -> Vec3 {
        let Raster { width, height, .. } = *self.raster;
        let at = self.place(side, t, inset);
        self.value_of(self.wrap[1].apply(floor(at.y), height) * width + self.wrap[0].apply(floor(at.x), width))
    }

    fn points_along(&self, side: &UvSide) -> impl Iterator<Item = f32> + Clone + use<> {
        let texels = ((side.line.uvs[1] - side.line.uvs[0]) * self.raster.size().as_vec2()).length();
        steps((texels as usize / 2).clamp(2, MAX_POINTS_A_SIDE))
    }

    fn step_across(&self, sides: &[UvSide; 2]) -> TextureStep {
        let (mut near, mut far, mut point_by_point, mut count) = ([Vec3::ZERO; 2], [Vec3::ZERO; 2], 0.0, 0.0);
        for t in self.points_along(&sides[0]) {
            let [a, b] = sides.each_ref().map(|side| self.at(side, t, NEAR));
            near = [near[0] + a, near[1] + b];
            far = [0, 1].map(|k| far[k] + self.at(&sides[k], t, FAR));
            (point_by_point, count) = (point_by_point + contrast(a, b), count + 1.0);
        }
        TextureStep {
            property: self.property,
            sides: near.map(|sum| sum / count),
            beside: (contrast(near[0], far[0]) + contrast(near[1], far[1])) / count,
            evenness: contrast(near[0], near[1]) / f32::max(point_by_point, f32::MIN_POSITIVE),
        }
    }

    /// The values that each fill enough of the image to be its background.
    fn plain_values(&self, limits: &EachBorder) -> Vec<Vec3> {
        let values = sample_texels(self.raster, 4000).map(|texel| self.value_of(texel));
        let shares = shares_by_key(values, |value| value.to_array().map(|c| (c * 63.0 + 0.5) as u8));
        shares
            .into_iter()
            .filter(|(_, share)| *share >= limits.min_texture_background)
            .map(|(value, _)| value)
            .collect()
    }

    /// At one point of an island's border: how far the island is from a plain background that starts right there.
    fn bleed_at(&self, side: &UvSide, t: f32, background: Vec3) -> Option<f32> {
        let from_background = |inset: f32| contrast(self.at(side, t, inset), background);
        // Past the edge of the image lies its opposite edge, which is no background.
        let tile = |inset: f32| (self.place(side, t, inset) / self.raster.size().as_vec2()).floor();
        let is_background =
            [-1.0, -2.0, -4.0].into_iter().all(|inset| from_background(inset) < SAME) && tile(-4.0) == tile(1.5);
        is_background.then(|| from_background(1.5).min(from_background(3.0))).filter(|&inside| inside > 3.0 * SAME)
    }
}
