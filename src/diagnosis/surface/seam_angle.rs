//! Measures the seam angle: the angle between the shading normals of an edge's two sides, at the same points.

use glam::{Mat3, Vec2, Vec3};
use rayon::prelude::*;

use super::faces::has_collapsed_uvs;
use crate::model::asset::Material;
use crate::model::normal_map::NormalMap;
use crate::model::topology::Edge;
use crate::shading::asset::Asset;
use crate::shading::decode::{Patch, Surface};
use crate::support::math::{degrees_between, mean, steps, weighted_mean};

const MAX_SAMPLES: usize = 256;
/// All edges of one measurement share this many samples, but each may take at least [`MIN_SAMPLES`].
const SAMPLE_BUDGET: usize = 200_000;
const MIN_SAMPLES: usize = 4;
/// This many of the worst edges are measured again with all their samples, since the worst angle is reported.
const REFINED_EDGES: usize = 200;
/// At this many texels into a face, filtering no longer reaches across the face's edge.
pub const CLEAR_INSET: f32 = 1.5;
/// An inset, in texels, that is just enough to pick a face's own texel where its edge runs between two texels.
const JUST_INSIDE: f32 = 0.05;
/// The seam angle that rounding to 8 bits alone leaves between two sides.
pub const ROUNDING_DEGREES: f32 = 0.3;
/// A border that tilts by more than this, where the map is flatter further in, is the wall of a groove.
const STEEP_LIP_DEGREES: f32 = 30.0;

/// One side of an edge.
#[derive(Clone, Copy)]
pub struct Side {
    pub patch: Patch,
    pub triangle: usize,
    ends: [Vec3; 2],
}

impl Side {
    #[inline(always)]
    pub fn new(surface: &Surface, corners: [u32; 2]) -> Self {
        let (triangle, ends) = surface.edge_in_triangle(corners);
        Self { patch: surface.patch(triangle), triangle, ends }
    }

    /// Returns an edge's two sides. The sides of a polygon's diagonal have the same corners, and lie in two of the
    /// polygon's triangles.
    pub fn both(surface: &Surface, [first, second]: [[u32; 2]; 2]) -> [Self; 2] {
        let other = if first == second { Self::in_last_triangle(surface, second) } else { None };
        [Self::new(surface, first), other.unwrap_or_else(|| Self::new(surface, second))]
    }

    fn in_last_triangle(surface: &Surface, corners: [u32; 2]) -> Option<Self> {
        let mesh = surface.mesh();
        mesh.triangles_of(mesh.face_of(corners[0] as usize)).rev().find_map(|triangle| {
            let ends = surface.weights_of_corners(triangle, corners);
            (!ends.contains(&Vec3::ZERO)).then(|| Self { patch: surface.patch(triangle), triangle, ends })
        })
    }

    /// The patch's weights at `t` from 0 to 1 along the edge.
    #[inline]
    pub fn at(&self, t: f32) -> Vec3 {
        self.ends[0].lerp(self.ends[1], t)
    }

    #[inline]
    pub fn world_from_tangent(&self, t: f32) -> Mat3 {
        self.patch.world_from_tangent(self.at(t)).into()
    }

    /// Returns the side's position in its map's texels, or `None` if its face has no map.
    pub fn in_texels(&self, asset: &Asset) -> Option<Border> {
        let raster = &asset.maps[asset.material_of(self.patch.face).map?].raster;
        let in_texels = |weights: Vec3| raster.texels_from_uv(self.patch.uv(weights));
        let (start, end, centre) =
            (in_texels(self.ends[0]), in_texels(self.ends[1]), in_texels(Vec3::splat(1.0 / 3.0)));
        let across = (end - start).perp().normalize_or_zero();
        Some(Border { start, end, inward: across * (centre - start).dot(across).signum() })
    }
}

/// An edge as it lies on a map, in texels.
#[derive(Clone, Copy)]
pub struct Border {
    pub start: Vec2,
    pub end: Vec2,
    /// A step of one texel into the face.
    pub inward: Vec2,
}

impl Border {
    pub fn at(&self, t: f32, inset: f32) -> Vec2 {
        self.start.lerp(self.end, t) + self.inward * inset
    }

    pub fn length(&self) -> f32 {
        self.start.distance(self.end)
    }
}

/// Returns how many samples to take along an edge: about one per texel of the denser side.
pub fn sample_count(asset: &Asset, sides: &[Side; 2]) -> usize {
    let texels =
        sides.iter().filter_map(|side| side.in_texels(asset)).map(|border| border.length()).fold(0.0, f32::max);
    (texels.ceil() as usize).clamp(2, MAX_SAMPLES)
}

/// Returns both sides' world-space shading normals at one point of an edge.
pub fn normals_at(asset: &Asset, surface: &Surface, sides: &[Side; 2], t: f32) -> [Vec3; 2] {
    [&sides[0], &sides[1]].map(|side| asset.shade(&side.patch, side.at(t), surface.shading))
}

/// The texels along one side of an edge. They read as flat if the face has no map.
pub struct Strip<'a>(Option<(&'a NormalMap, &'a Material, Border)>);

impl<'a> Strip<'a> {
    pub fn along(asset: &'a Asset, side: &Side) -> Self {
        let material = asset.material_of(side.patch.face);
        Self(material.map.zip(side.in_texels(asset)).map(|(map, border)| (&asset.maps[map], material, border)))
    }

    pub fn both(asset: &'a Asset, sides: &[Side; 2]) -> [Self; 2] {
        sides.each_ref().map(|side| Self::along(asset, side))
    }

    /// Reads the map at `t`, from 0 to 1, along the edge, and `inset` texels into the face.
    pub fn texel(&self, t: f32, inset: f32) -> Vec3 {
        let Some((map, material, border)) = &self.0 else { return Vec3::Z };
        if material.is_unfiltered {
            return map.texel(map.texel_under(border.at(t, inset.max(JUST_INSIDE)), material.wrap));
        }
        map.filter(border.at(t, inset), material.wrap)
    }

    /// The step in `t` over one texel.
    fn one_texel(&self) -> f32 {
        self.0.map_or(0.0, |(.., border)| border.length().max(1.0).recip())
    }
}

/// Reads a single texel of a side's [`Strip`].
pub fn texel_at(asset: &Asset, side: &Side, t: f32, inset: f32) -> Vec3 {
    Strip::along(asset, side).texel(t, inset)
}

/// Returns the angle between the two sides at full strength, with each read `inset` texels into its face.
pub fn gap(asset: &Asset, surface: &Surface, sides: &[Side; 2], t: f32, inset: f32) -> f32 {
    let normal = |side: &Side| {
        side.patch.normal_in_world(side.at(t), surface.shading.normal_in_tangent(texel_at(asset, side, t, inset), 1.0))
    };
    degrees_between(normal(&sides[0]), normal(&sides[1]))
}

/// Returns the noise floor at a point of an edge: the seam angle that a correct bake may have there, from rounding and
/// from how fast the map changes. The change is measured just inside the border, so that texels that bleed across it
/// are not mistaken for detail.
pub fn noise_floor_at(strips: &[Strip; 2], t: f32) -> f32 {
    let change = |strip: &Strip| {
        let (here, inside, along) = (strip.texel(t, 0.6), strip.texel(t, 2.1), strip.texel(t + strip.one_texel(), 0.6));
        (degrees_between(here, inside) / 1.5).hypot(0.5 * degrees_between(here, along))
    };
    ROUNDING_DEGREES + mean(strips.iter().map(change))
}

/// Returns how far the map departs from an even gradient within a few texels of a point of an edge, in degrees, summed
/// over both sides. A step of this size is lost in the detail, or is a groove that was drawn along the UV seam.
pub fn busyness_at(strips: &[Strip; 2], t: f32) -> f32 {
    let of_side = |strip: &Strip| {
        let tilt = |inset: f32| degrees_between(strip.texel(t, inset), Vec3::Z);
        let across = unevenness([0.5, 3.5, 6.5].map(|inset| strip.texel(t, inset)));
        let steep_lip = Some(tilt(0.0)).filter(|&lip| lip > STEEP_LIP_DEGREES).map_or(0.0, |lip| lip - tilt(10.0));
        across.max(grain_at(strip, t)).max(steep_lip)
    };
    strips.iter().map(of_side).sum()
}

/// Returns how far the map departs from an even gradient along the edge, on one side. This is one part of
/// [`busyness_at`]. A bevel or a groove that follows the edge adds nothing to it.
pub fn grain_at(strip: &Strip, t: f32) -> f32 {
    let reach = 3.0 * strip.one_texel();
    unevenness([t - reach, t, t + reach].map(|t| strip.texel(t, 1.0)))
}

fn unevenness([first, middle, last]: [Vec3; 3]) -> f32 {
    (first + last - 2.0 * middle).length().to_degrees()
}

/// Returns the angle that the map's own detail explains or hides along each edge. Only what exceeds it stands out as a seam.
pub fn masked_angles(asset: &Asset, surface: &Surface, edges: &[impl AsRef<Edge> + Sync]) -> Vec<f32> {
    // One point here reads about ten times as many texels as a point of the seam angle.
    let most = (SAMPLE_BUDGET / 10 / edges.len().max(1)).clamp(1, 8);
    let along = |edge: &Edge| {
        let sides = Side::both(surface, edge.sides);
        let (points, strips) = (steps((sample_count(asset, &sides) / 4).clamp(1, most)), Strip::both(asset, &sides));
        mean(points.map(|t| noise_floor_at(&strips, t) + busyness_at(&strips, t)))
    };
    edges.par_iter().with_min_len(64).map(|edge| along(edge.as_ref())).collect()
}

/// Returns the mean seam angle along each edge, in degrees.
pub fn seam_angles(asset: &Asset, surface: &Surface, edges: &[impl AsRef<Edge> + Sync]) -> Vec<f32> {
    let samples = (SAMPLE_BUDGET / edges.len().max(1)).clamp(MIN_SAMPLES, MAX_SAMPLES);
    let mut angles = seam_angles_from(samples, asset, surface, edges);
    if samples < MAX_SAMPLES {
        let mut numbers = Vec::from_iter(0..edges.len());
        let (worst, ..) = numbers.select_nth_unstable_by(REFINED_EDGES, |&a, &b| angles[b].total_cmp(&angles[a]));
        let refined =
            seam_angles_from(MAX_SAMPLES, asset, surface, &Vec::from_iter(worst.iter().map(|&number| &edges[number])));
        worst.iter().zip(refined).for_each(|(&number, angle)| angles[number] = angle);
    }
    angles
}

/// Returns the mean seam angle along each edge, from at most `most` samples per edge.
pub fn seam_angles_from(most: usize, asset: &Asset, surface: &Surface, edges: &[impl AsRef<Edge> + Sync]) -> Vec<f32> {
    let angle = |edge: &Edge| {
        let sides = Side::both(surface, edge.sides);
        mean(steps(sample_count(asset, &sides).min(most)).map(|t| {
            let [a, b] = normals_at(asset, surface, &sides, t);
            degrees_between(a, b)
        }))
    };
    edges.par_iter().with_min_len(16).map(|edge| angle(edge.as_ref())).collect()
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct SeamStats {
    pub edges: usize,
    /// The mean seam angle in degrees, weighted by edge length.
    pub mean: f32,
    /// The mean seam angle of the worst edge, in degrees.
    pub worst: f32,
}

impl SeamStats {
    pub fn of<'a>(measured: impl Iterator<Item = (&'a Edge, &'a f32)> + Clone) -> Self {
        Self {
            edges: measured.clone().count(),
            mean: weighted_mean(measured.clone().map(|(edge, &angle)| (angle, edge.length))),
            worst: measured.map(|(_, &angle)| angle).fold(0.0, f32::max),
        }
    }

    pub fn measured(asset: &Asset, surface: &Surface, edges: &[Edge]) -> Self {
        Self::of(edges.iter().zip(&seam_angles(asset, surface, edges)))
    }
}

/// Returns the map that both sides of an edge use, if they use the same one.
pub fn shared_map(asset: &Asset, edge: &Edge) -> Option<usize> {
    let [first, second] = edge.faces(asset.mesh()).map(|face| asset.material_of(face).map);
    first.filter(|_| first == second)
}

/// Whether `map` is on either side of an edge. For `None`, whether any map is, or the asset has no map at all.
pub fn touches(asset: &Asset, edge: &Edge, map: Option<usize>) -> bool {
    let maps = edge.faces(asset.mesh()).map(|face| asset.material_of(face).map);
    if map.is_some() { maps.contains(&map) } else { asset.maps.is_empty() || maps != [None; 2] }
}

/// Whether neither face has missing or collapsed UVs. A seam beside such a face follows from that fault alone.
pub fn is_unwrapped(asset: &Asset, edge: &Edge) -> bool {
    edge.faces(asset.mesh()).into_iter().all(|face| {
        asset.material_of(face).map.is_none() || (asset.mesh().has_uvs(face) && !has_collapsed_uvs(asset.mesh(), face))
    })
}

/// The angle between an edge's two vertex normals at its middle.
pub fn bend(asset: &Asset, edge: &Edge) -> f32 {
    let mesh = asset.mesh();
    let [a, b] = edge.sides.map(|[start, end]| {
        let object = &mesh.objects[mesh.object_of_vertex(mesh.vertex(start as usize))];
        object.world_from_normal() * (mesh.normal(start as usize) + mesh.normal(end as usize))
    });
    degrees_between(a, b)
}
