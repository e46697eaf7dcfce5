//! Measures the patches that missed rays leave in a map, as far as they can be found without the high-poly.

use std::collections::HashMap;

use glam::{IVec2, Vec2, Vec3};
use rayon::prelude::*;

use crate::diagnosis::places::Places;
use crate::diagnosis::prepare::layout::UvLayout;
use crate::diagnosis::surface::marking::Stencil;
use crate::diagnosis::surface::points::Point;
use crate::high_poly::is_flat;
use crate::model::bvh::Ray;
use crate::model::normal_map::NormalMap;
use crate::shading::asset::Asset;
use crate::shading::decode::Surface;
use crate::shading::uv_raster::Coverage;
use crate::support::math::{degrees_between, mean, share};

/// A texel whose Z is below this points well into the surface.
const INWARD: f32 = -0.3;
/// No cage reaches further from the surface than this, in stage space.
const MAX_CAGE: f32 = 0.3;
/// Rays start this far from the surface, in stage space.
const LIFT: f32 = 1e-3;
/// The low-poly stands in for the high-poly here, so normals count as matching if they differ by less than this.
const MATCH_DEGREES: f32 = 40.0;
/// Up to one in this many of a face's texels may belong to a neighbouring face.
const BORDER_TEXELS: usize = 8;
/// This many rows, and as many columns, are searched for the borders of patches.
const LINES: usize = 256;
/// A patch must be flat for this many texels up to its border.
const RUN: i32 = 4;
/// A border is a step if the texels beyond it tilt by more than `STEP_DEGREES`, and then change by less than the share
/// `CALM` of that tilt.
const STEP_DEGREES: f32 = 4.0;
const CALM: f32 = 0.3;

/// The texels that point into the surface, and the parts of the mesh whose normals they have.
#[derive(Clone, Debug)]
pub struct InwardPatches {
    /// The share of the map's surface whose texels point inward.
    pub share: f32,
    /// The share of the inward texels that have the normal of a part close in front of them.
    pub of_neighbours: f32,
    /// The share of the inward texels that have the normal of the mesh's far side.
    pub of_far_side: f32,
    /// The share of the other texels that have a part close in front of them.
    pub others_with_neighbours: f32,
    pub places: Places,
}

pub fn inward_patches(asset: &Asset, layout: &UvLayout) -> InwardPatches {
    let (map, mesh, surface) = (&asset.maps[layout.map], asset.mesh(), Surface::standard(&asset.geometry));
    let (bvh, stored) = (asset.geometry.bvh(), |point: &Point| map.texel(point.texel(asset, map)));
    let first_hit = |point: &Point, way: f32| {
        let (patch, weights) = point.on(&surface);
        let direction = patch.normal_in_world(weights, Vec3::Z) * way;
        let origin = point.position(asset) + direction * LIFT;
        let hit = bvh.cast(mesh, Ray { origin, direction }, |face| face != point.face)?;
        let normal = mesh.objects[mesh.object_of_face(hit.face)].world_from_normal() * mesh.area_vector(hit.face);
        (way < 0.0 || hit.position.distance(origin) < MAX_CAGE).then_some(normal)
    };
    // The map's green convention is not known yet, so both are tried.
    let has_normal_of = |point: &Point, way: f32| {
        let (patch, weights) = point.on(&surface);
        let shaded =
            [1.0, -1.0].map(|green| patch.normal_in_world(weights, stored(point) * Vec3::new(1.0, green, 1.0)));
        first_hit(point, way)
            .is_some_and(|hit| shaded.iter().any(|&normal| degrees_between(normal, hit) < MATCH_DEGREES))
    };
    let (inward, others) = inward_and_others(asset, layout);
    InwardPatches {
        share: inward.len() as f32 / layout.points.len().max(1) as f32,
        of_neighbours: share(inward.iter().map(|point| has_normal_of(point, 1.0))),
        of_far_side: share(inward.iter().map(|point| has_normal_of(point, -1.0))),
        others_with_neighbours: share(others.iter().step_by(8).map(|point| first_hit(point, 1.0).is_some())),
        places: Places::of_faces(asset, inward.iter().map(|point| (point.face, 1.0)))
            .within(Stencil::of_texels(map, |map, texel| is_inward(map.texel(texel)))),
    }
}

fn is_inward(texel: Vec3) -> bool {
    texel.z < INWARD && !is_flat(texel)
}

fn inward_and_others<'a>(asset: &Asset, layout: &'a UvLayout) -> (Vec<&'a Point>, Vec<&'a Point>) {
    let map = &asset.maps[layout.map];

    layout.points.iter().partition(|point| is_inward(map.texel(point.texel(asset, map))))
}

/// Returns the share of the inward texels that lie on faces which also have other texels. The patches that a cage
/// leaves run across faces, while faces that were flipped in the baker are inward as a whole.
pub fn inward_on_mixed_faces(asset: &Asset, layout: &UvLayout) -> f32 {
    let (inward, others) = inward_and_others(asset, layout);
    let mut balance: HashMap<usize, [usize; 2]> = HashMap::new();
    inward.iter().for_each(|point| balance.entry(point.face).or_default()[0] += 1);
    others.iter().for_each(|point| balance.entry(point.face).or_default()[1] += 1);
    share(
        inward
            .iter()
            .map(|point| balance[&point.face])
            .map(|[inward_count, other_count]| other_count * BORDER_TEXELS > inward_count),
    )
}

/// The areas that are exactly flat, and their borders within the islands.
#[derive(Clone, Debug)]
pub struct FlatPatches {
    /// The share of the map's surface that is exactly flat.
    pub share: f32,
    pub borders: usize,
    /// The share of the borders that are steps.
    pub sharp: f32,
    /// The mean angle of the steps.
    pub degrees: f32,
    /// The share of the steps' tilt that runs along the border. At a sharp fold of a real surface, none of it does.
    pub along: f32,
    /// How consistently the map beside the borders slopes into the patches, or out of them, from 0 to 1.
    pub toward: f32,
    pub places: Places,
}

struct Border {
    is_step: bool,
    degrees: f32,
    /// The components of the slope along and across the border, each with green up and then with green down.
    along: [f32; 2],
    across: [f32; 2],
}

pub fn flat_patches(asset: &Asset, layout: &UvLayout) -> FlatPatches {
    let map = &asset.maps[layout.map];

    let size = map.raster.size().as_ivec2();
    let of_line = |number: usize| {
        let (way, across) = if number < LINES { (IVec2::X, IVec2::Y) } else { (IVec2::Y, IVec2::X) };
        let start = across * size * (number % LINES) as i32 / LINES as i32;
        let texels = (0..size.dot(way)).map(move |at| start + way * at);
        texels.flat_map(move |at| [way, -way].into_iter().filter_map(move |way| border(map, &layout.coverage, at, way)))
    };

    let borders: Vec<Border> = (0..2 * LINES).into_par_iter().flat_map_iter(of_line).collect();
    let steps = || borders.iter().filter(|border| border.is_step);
    FlatPatches {
        share: flat_share(asset, layout),
        borders: borders.len(),
        sharp: share(borders.iter().map(|border| border.is_step)),
        degrees: mean(steps().map(|step| step.degrees)),
        along: mean(steps().map(|step| step.along[0])).min(mean(steps().map(|step| step.along[1]))),
        toward: mean(steps().map(|step| step.across[0])).abs().max(mean(steps().map(|step| step.across[1])).abs()),
        places: Places::of_faces(asset, flat_points(asset, layout).map(|point| (point.face, 1.0)))
            .within(Stencil::of_texels(map, |map, texel| is_flat(map.texel(texel)))),
    }
}

/// The border that lies just past a texel, if a patch ends there.
fn border(map: &NormalMap, coverage: &Coverage, at: IVec2, way: IVec2) -> Option<Border> {
    let size = map.raster.size().as_ivec2();
    let used = |at: IVec2| {
        let texel = (at.cmpge(IVec2::ZERO).all() && at.cmplt(size).all()).then(|| (at.y * size.x + at.x) as usize);
        texel.filter(|&texel| coverage.has(texel)).map(|texel| map.texel(texel))
    };
    if !is_flat(used(at)?)
        || is_flat(used(at + way)?)
        || !(1..RUN).all(|back| used(at - way * back).is_some_and(is_flat))
    {
        return None;
    }
    // The first texel past the border may be a blend of both sides.
    let (near, far) = (used(at + way * 2)?, used(at + way * 4)?);
    let degrees = degrees_between(near, Vec3::Z);
    let around = (-3..=3).flat_map(|y| (-3..=3).map(move |x| IVec2::new(x, y))).filter(|by| by.length_squared() <= 10);
    let outward: IVec2 = around.filter(|&by| used(at + by).is_some_and(|texel| !is_flat(texel))).sum();
    let outward = outward.as_vec2().normalize_or_zero();
    let slopes = [1.0, -1.0].map(|green| (near.truncate() * Vec2::new(1.0, -green)).normalize_or_zero());
    let is_step = degrees > STEP_DEGREES && degrees_between(near, far) < CALM * degrees;
    Some(Border {
        is_step,
        degrees,
        along: slopes.map(|slope| slope.perp_dot(outward).abs()),
        across: slopes.map(|slope| slope.dot(outward)),
    })
}

/// Returns the share of the map's surface that lies on exactly flat texels.
pub fn flat_share(asset: &Asset, layout: &UvLayout) -> f32 {
    flat_points(asset, layout).count() as f32 / layout.points.len().max(1) as f32
}

fn flat_points<'a>(asset: &'a Asset, layout: &'a UvLayout) -> impl Iterator<Item = &'a Point> {
    let map = &asset.maps[layout.map];
    layout.points.iter().filter(move |point| is_flat(map.texel(point.texel(asset, map))))
}
