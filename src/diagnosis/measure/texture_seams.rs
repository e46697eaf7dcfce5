//! Measures a material's textures other than the normal map: what each holds on both sides of the smooth UV seams, and
//! just outside the islands.

use std::collections::HashSet;

use glam::Vec3;

use crate::diagnosis::places::Places;
use crate::diagnosis::prepare::edges::{SeamEdge, SeamFigures};
use crate::diagnosis::prepare::mesh::PreparedMesh;
use crate::diagnosis::surface::fold::{Fold, soft_fold_beside};
use crate::diagnosis::surface::marking::Line;
use crate::diagnosis::surface::points::Extent;
use crate::diagnosis::surface::seam_angle::bend;
use crate::diagnosis::surface::texture::{Texture, TextureStep, UvSide};
use crate::diagnosis::thresholds::{EachBorder, EachEdge};
use crate::model::asset::{Property, Source};
use crate::model::topology::Edge;
use crate::shading::asset::Asset;
use crate::support::in_parallel;
use crate::support::math::{mean, share, subsample, weighted_mean};

const MAX_EDGES: usize = 2000;
/// All borders are searched for a background only if it lies along more than this share of so many of them.
const MIN_SCREENED: f32 = 0.1;
const SCREENED_EDGES: usize = 100;

#[derive(Clone, Debug)]
pub struct TextureSeams {
    pub material: String,
    pub extent: Extent,
    pub property: Property,
    /// The islands' borders at which a plain background begins without any padding.
    pub bleeding: Contrasts,
    /// The smooth UV seams across which the texture has a step, although the material stays the same.
    pub stepping: Contrasts,
}

#[derive(Clone, Debug)]
pub struct Contrasts {
    /// These edges' share of the length of all borders, or of all smooth UV seams.
    pub share: f32,
    pub length: f32,
    /// The mean contrast, as a share of the texture's range.
    pub contrast: f32,
    pub places: Places,
}

impl Contrasts {
    /// Sums up the lines that were `found` in a sample of edges. The sample has the length `total`, and each of its
    /// edges represents `stands_for` edges of the mesh.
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

/// Returns one result for each of the material's textures that shares the normal map's UVs.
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
    textures.iter().zip(stepping(asset, &textures, &outline.uv_seams, edges, limits)).map(seams).collect()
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
        // A fault lies along nearly all borders, so a few of them suffice to rule it out.
        let may_bleed =
            share(subsample(&sides, SCREENED_EDGES).iter().map(|side| of_side(side).is_some())) > MIN_SCREENED;
        let found: Vec<(Line, f32)> = sides.iter().filter(|_| may_bleed).filter_map(of_side).collect();
        Contrasts::of(asset, &found, total, borders.len() as f32 / sides.len().max(1) as f32)
    };
    let worst = texture.plain_values(limits).into_iter().map(against).max_by(|a, b| a.share.total_cmp(&b.share));
    worst.unwrap_or_else(|| Contrasts::of(asset, &[], total, 0.0))
}

/// Returns, for each texture, the smooth UV seams across which it has a step.
fn stepping(
    asset: &Asset,
    textures: &[Texture],
    uv_seams: &[Edge],
    edges: &EachEdge,
    limits: &EachBorder,
) -> Vec<Contrasts> {
    let soft: Vec<Edge> = uv_seams.iter().copied().filter(|edge| bend(asset, edge) < edges.hard).collect();
    let (sample, mut found) = (subsample(&soft, MAX_EDGES), vec![Vec::new(); textures.len()]);
    for edge in &sample {
        let sides = edge.sides.map(|ends| UvSide::of(asset, ends));
        let across: Vec<TextureStep> = textures.iter().map(|texture| texture.step_across(&sides)).collect();
        for (lines, step) in found.iter_mut().zip(&across).filter(|(_, step)| step.stands_out(limits)) {
            let fold = Fold::of(asset, edge).degrees;
            // Parts meet at rims and grooves, and light that was baked into a texture changes there.
            let is_rim = fold > edges.fold_over_neighbours * soft_fold_beside(asset, edge) + limits.rim_margin;
            // Around a corner, one face may well be more occluded, or more worn, than the other.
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
