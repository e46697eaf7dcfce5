//! The seam is in the base colour, the occlusion, the roughness or the metalness.

use std::collections::{BTreeMap, HashSet};

use glam::Vec3;
use rayon::prelude::*;

use crate::analysis::effect::Effect;
use crate::analysis::exposure::{MAX_LOOKED_AT, share_in_the_open};
use crate::analysis::faces::has_collapsed_uvs;
use crate::analysis::hinge::{Hinge, soft_fold_beside};
use crate::analysis::marking::{BestView, Line};
use crate::analysis::seam_angle::bend;
use crate::analysis::survey::Survey;
use crate::analysis::survey::creases::{HARD_DEGREES, REAL_FOLD_DEGREES};
use crate::analysis::witnesses::textures::{Rim, Step, Texture};
use crate::analysis::{Code, Finding, Severity};
use crate::model::raster::Raster;
use crate::model::topology::Edge;
use crate::model::topology::adjacency::NONE;
use crate::shading::asset::{Asset, Material, Property, Source};
use crate::support::choice::Choice;
use crate::support::math::{mean, subsample, weighted_mean};
use crate::support::words::percent;

const MAX_EDGES: usize = 2000;
/// The share of the islands' borders at which the background must begin, for the texture to have no padding.
const MIN_BLEEDING_SHARE: f32 = 0.5;
/// A step must be this large, this many times what the texture changes beside it, and this even along the cut.
const MIN_STEP: f32 = 0.05;
const STEP_OVER_BESIDE: f32 = 3.0;
const MIN_EVENNESS: f32 = 0.9;
/// A larger step in colour, roughness or metalness, or another hue, is another material.
const MAX_STEP_IN_ONE_MATERIAL: f32 = 0.35;
const MAX_CHANGE_OF_HUE_DEGREES: f32 = 4.0;
/// The share of the soft cuts that must step. Less is a decal, a stain or a stray island.
const MIN_STEPPING_SHARE: f32 = 0.2;
/// An edge that folds more than this many times as much as those beside it, and by this margin, is a rim or a groove.
const RIM_OVER_BESIDE: f32 = 1.5;
const RIM_MARGIN_DEGREES: f32 = 5.0;
/// A normal that turns by one degree changes the lit value by about a hundredth.
const DEGREES_PER_CONTRAST: f32 = 100.0;
/// Across a normal map's seam of less than this, no line is seen.
const CLOSED_DEGREES: f32 = 3.0;

/// One material's edges, or a sample of them.
#[derive(Default)]
struct Outline {
    area: f32,
    /// The sides of its UV cuts, and its open edges.
    borders: Vec<[u32; 2]>,
    /// The cuts across which the surface is smooth, with this material on both sides.
    soft_cuts: Vec<Edge>,
}

struct Fault {
    property: Property,
    lacks_padding: bool,
    contrast: f32,
    lines: Vec<Line>,
    /// In stage space, with the edges that the lines stand for.
    length: f32,
}

pub fn find(survey: &Survey) -> Vec<Finding> {
    if !survey.asset.materials.iter().any(Material::is_painted) {
        return Vec::new();
    }
    let examine = |(&material, outline): (&usize, &Outline)| {
        let material = &survey.asset.materials[material];
        let faults = if material.is_painted() { faults_of(survey, material, outline) } else { Vec::new() };
        faults.into_iter().map(|fault| in_words(survey, material, outline, fault)).collect::<Vec<Finding>>()
    };
    outlines(survey).par_iter().flat_map_iter(examine).collect()
}

fn outlines(survey: &Survey) -> BTreeMap<usize, Outline> {
    let (asset, mesh, topology) = (survey.asset, survey.asset.mesh(), survey.asset.geometry.topology());
    let material = |corner: u32| mesh.face_materials[mesh.face_of(corner as usize)] as usize;
    let is_unwrapped = |face: usize| mesh.has_uvs(face) && !has_collapsed_uvs(mesh, face);
    let mut outlines: BTreeMap<usize, Outline> = BTreeMap::new();
    for faces in (0..mesh.face_count())
        .collect::<Vec<usize>>()
        .chunk_by(|&a, &b| mesh.face_materials[a] == mesh.face_materials[b])
    {
        outlines.entry(mesh.face_materials[faces[0]] as usize).or_default().area +=
            faces.iter().map(|&face| survey.spread.areas[face]).sum::<f32>();
    }
    let cuts = || topology.seams.iter().filter(|edge| edge.breaks.uv);
    let open = (0..mesh.indices.len()).filter(|&corner| topology.across[corner] == NONE);
    for side in cuts().flat_map(|edge| edge.sides).chain(open.map(|corner| [corner as u32, mesh.next(corner) as u32])) {
        if is_unwrapped(mesh.face_of(side[0] as usize)) {
            outlines.entry(material(side[0])).or_default().borders.push(side);
        }
    }
    for edge in cuts().filter(|edge| material(edge.sides[0][0]) == material(edge.sides[1][0])) {
        if edge.faces(mesh).into_iter().all(is_unwrapped) && bend(asset, edge) < HARD_DEGREES {
            outlines.entry(material(edge.sides[0][0])).or_default().soft_cuts.push(*edge);
        }
    }
    outlines
}

fn faults_of(survey: &Survey, material: &Material, outline: &Outline) -> Vec<Fault> {
    let mesh = survey.asset.mesh();
    let shares_uvs = |[corner, _]: &[u32; 2]| {
        mesh.color_uvs.get(mesh.vertex(*corner as usize)).is_none_or(|&uv| uv == mesh.uv(*corner as usize))
    };
    let color = material.color_image.as_ref().filter(|_| outline.borders.iter().all(shares_uvs));
    let slots: Vec<(Property, &Source, Option<usize>)> = color
        .map(|image| (Property::Color, image, None))
        .into_iter()
        .chain(material.layers_under_the_map().map(|layer| (layer.property, &layer.image, Some(layer.channel))))
        .filter(|_| !outline.borders.is_empty())
        .collect();
    let images = read_each_once(slots.iter().map(|(_, source, _)| *source));
    let texture = |&(property, source, channel): &(Property, &Source, Option<usize>)| {
        let (_, raster) = images.iter().find(|(known, _)| *known == source)?;
        Some(Texture { property, raster, channel, wrap: material.color_wrap })
    };
    let textures: Vec<Texture> = slots.iter().filter_map(texture).collect();
    let mut faults: Vec<Fault> =
        textures.iter().filter_map(|texture| bleeding(survey, material, texture, outline)).collect();
    faults.extend(stepping(survey, &textures, outline));
    faults
}

/// One that cannot be read is left out: it is only a witness here.
fn read_each_once<'a>(sources: impl Iterator<Item = &'a Source>) -> Vec<(&'a Source, Raster)> {
    let mut distinct: Vec<&Source> = Vec::new();
    for source in sources {
        distinct.extend(Some(source).filter(|source| !distinct.contains(source)));
    }
    distinct.into_par_iter().filter_map(|source| Some((source, crate::files::image::read(source).ok()?.0))).collect()
}

fn bleeding(survey: &Survey, material: &Material, texture: &Texture, outline: &Outline) -> Option<Fault> {
    let rims: Vec<Rim> =
        subsample(&outline.borders, MAX_EDGES).into_iter().map(|ends| Rim::of(survey.asset, ends)).collect();
    let total: f32 = rims.iter().map(|rim| rim.line.length()).sum();
    let against = |background: Vec3| {
        let of_rim = |rim: &Rim| {
            let bleeds: Vec<f32> =
                texture.points_along(rim).filter_map(|t| texture.bleed_at(rim, t, background)).collect();
            (2 * bleeds.len() > texture.points_along(rim).count()).then(|| (rim.line, mean(bleeds)))
        };
        let bleeding: Vec<(Line, f32)> = rims.iter().filter_map(of_rim).collect();
        let length: f32 = bleeding.iter().map(|(line, _)| line.length()).sum();
        (length > MIN_BLEEDING_SHARE * total).then(|| Fault {
            property: texture.property,
            lacks_padding: true,
            contrast: weighted_mean(bleeding.iter().map(|(line, contrast)| (*contrast, line.length()))),
            lines: bleeding.into_iter().map(|(line, _)| line).collect(),
            length: length * outline.borders.len() as f32 / rims.len() as f32,
        })
    };
    // Where alpha cuts a card's outline, what lies beyond it is not drawn.
    texture.plain_values().into_iter().filter(|_| !material.has_holes()).find_map(against)
}

fn stepping(survey: &Survey, textures: &[Texture], outline: &Outline) -> Vec<Fault> {
    let cuts = subsample(&outline.soft_cuts, MAX_EDGES);
    let mut found: Vec<Vec<(Line, f32)>> = vec![Vec::new(); textures.len()];
    for edge in cuts.iter().filter(|edge| !is_rim(survey.asset, edge)) {
        let rims = edge.sides.map(|ends| Rim::of(survey.asset, ends));
        let steps: Vec<(Property, Step)> =
            textures.iter().map(|texture| (texture.property, texture.step_across(&rims))).collect();
        let is_corner = Hinge::of(survey.asset, edge).fold > 2.0 * REAL_FOLD_DEGREES;
        for (lines, (property, step)) in found.iter_mut().zip(&steps) {
            // Round a corner one face may well be more occluded, or more worn, than the other.
            let is_excused = is_meant(*property, &steps) || (is_corner && step.beside > MIN_STEP / STEP_OVER_BESIDE);
            lines.extend((stands_out(step) && !is_excused).then_some((rims[0].line, step.size())));
        }
    }
    let total: f32 = cuts.iter().map(|edge| edge.length).sum();
    let fault = |(texture, lines): (&Texture, Vec<(Line, f32)>)| {
        let length: f32 = lines.iter().map(|(line, _)| line.length()).sum();
        (length > MIN_STEPPING_SHARE * total).then(|| Fault {
            property: texture.property,
            lacks_padding: false,
            contrast: weighted_mean(lines.iter().map(|(line, contrast)| (*contrast, line.length()))),
            lines: lines.into_iter().map(|(line, _)| line).collect(),
            length: length * outline.soft_cuts.len() as f32 / cuts.len() as f32,
        })
    };
    textures.iter().zip(found).filter_map(fault).collect()
}

/// Parts meet at rims and grooves, and light that was baked into a texture changes there.
fn is_rim(asset: &Asset, edge: &Edge) -> bool {
    Hinge::of(asset, edge).fold > RIM_OVER_BESIDE * soft_fold_beside(asset, edge) + RIM_MARGIN_DEGREES
}

fn stands_out(step: &Step) -> bool {
    step.size() > MIN_STEP.max(STEP_OVER_BESIDE * step.beside) && step.evenness > MIN_EVENNESS
}

/// Another material begins where a second texture changes too, or where one changes by too much for a mistake.
fn is_meant(property: Property, steps: &[(Property, Step)]) -> bool {
    steps.iter().any(|&(other, step)| match other {
        Property::Occlusion => false,
        _ if other != property => step.size() > MIN_STEP / 2.0,
        Property::Color
            if crate::support::math::degrees_between(step.sides[0], step.sides[1]) > MAX_CHANGE_OF_HUE_DEGREES =>
        {
            true
        }
        _ => step.size() > MAX_STEP_IN_ONE_MATERIAL,
    })
}

fn in_words(survey: &Survey, material: &Material, outline: &Outline, fault: Fault) -> Finding {
    let (asset, name) = (survey.asset, fault.property.name());
    // At a border, filtering mixes the island and the background half and half.
    let degrees = DEGREES_PER_CONTRAST * fault.contrast * if fault.lacks_padding { 0.5 } else { 1.0 };
    let mut effect = Effect::of_seam(degrees, fault.length, outline.area, outline.area / survey.spread.total_area)
        .at_most_a_warning();
    if effect.severity() > Severity::Info {
        let lines: Vec<(Line, f32)> = fault.lines.iter().map(|line| (*line, line.length())).collect();
        effect.share *= share_in_the_open(asset, &lines, MAX_LOOKED_AT, |line| line.place(asset));
    }
    let lead = match material.map {
        None => format!("The seam is in the {name} map of {}.", material.name),
        Some(_) if normal_seam_along(survey, &fault.lines) < CLOSED_DEGREES => {
            format!("The seam is in the {name} map, not the normal map.")
        }
        Some(_) => format!("The {name} map has a seam of its own, besides the normal map's."),
    };
    let contrast = percent(fault.contrast);
    let (what, fix) = if fault.lacks_padding {
        (
            format!(
                "Its islands have no padding, so a background that differs by {contrast} of the range bleeds in at their borders."
            ),
            "Export it with padding: Padding set to Dilation infinite in Substance Painter's export, or a Margin of 16 px in Blender's Bake panel.",
        )
    } else {
        (
            format!(
                "It steps by {contrast} of its range across UV cuts where the surface is smooth and the material stays the same."
            ),
            "Paint or bake it in 3D, so that it runs on across the cuts: Tri-planar projection on the fill in Substance Painter, or one bake of all islands together in Blender.",
        )
    };
    let title = match fault.property {
        Property::Color => "Seam in the base colour",
        Property::Occlusion => "Seam in the occlusion map",
        Property::Roughness => "Seam in the roughness map",
        Property::Metalness => "Seam in the metalness map",
        Property::Emission | Property::Opacity => Code::TextureSeam.label(),
    };
    let finding = Finding::new(Code::TextureSeam, effect, format!("{lead} {what}"), fix).titled(title);
    let finding = finding.seen_in(BestView::Texture(fault.property));
    Finding { map: material.map, ..finding.along_lines(asset, fault.lines) }
}

/// The normal map's mean seam angle on the cuts of the faces that these lines lie on.
fn normal_seam_along(survey: &Survey, lines: &[Line]) -> f32 {
    let faces: HashSet<usize> = lines.iter().map(|line| line.face).collect();
    let open = survey.seams.iter().zip(&survey.angles).filter(|(seam, _)| !seam.is_crease());
    let beside = open.filter(|(seam, _)| seam.edge.faces(survey.asset.mesh()).iter().any(|face| faces.contains(face)));
    weighted_mean(beside.map(|(seam, &angle)| (angle, seam.edge.length)))
}
