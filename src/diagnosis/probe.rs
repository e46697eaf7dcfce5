//! Everything about one point of the surface.

use std::collections::HashSet;

use glam::{Mat3, UVec2, Vec2, Vec3};

use super::prepare::edges::{SeamEdge, all_seams_of};
use super::surface::place::Place;
use super::surface::seam_angle::{Side, normals_at};
use crate::model::bvh::Hit;
use crate::model::topology::adjacency::NONE;
use crate::shading::asset::Asset;
use crate::shading::decode::{Patch, Surface};
use crate::support::math::{area_vector, degrees_between, direction, flatten};

/// An asset's creases, to look single edges up in.
#[derive(Default)]
pub struct Creases(HashSet<[u32; 2]>);

impl Creases {
    pub fn of(asset: &Asset) -> Self {
        Self(all_seams_of(asset).into_iter().filter(SeamEdge::is_crease).flat_map(|seam| seam.edge.sides).collect())
    }

    /// For the corners at the ends of either side, in any order.
    fn holds(&self, [start, end]: [u32; 2]) -> bool {
        self.0.contains(&[start, end]) || self.0.contains(&[end, start])
    }
}

/// One reading's answer at the point, in world space.
#[derive(Clone, Copy, Debug)]
pub struct Decoded {
    /// The unit columns T, B and N.
    pub frame: Mat3,
    pub normal: Vec3,
    pub is_mirrored: bool,
}

/// The nearest point of a seam.
#[derive(Clone, Copy, Debug)]
pub struct OnSeam {
    /// This side's first.
    pub normals: [Vec3; 2],
    /// Half way between the two sides' vertex normals: what they would share if neither leaned.
    pub upright: Vec3,
    /// Along the seam, and from it into this side, in stage space.
    pub along: Vec3,
    pub inward: Vec3,
    pub uvs: [Vec2; 2],
    pub degrees: f32,
    pub is_crease: bool,
}

#[derive(Clone, Debug)]
pub struct Probe {
    pub hit: Hit,
    pub uv: Vec2,
    /// The texel's column and row, and its vector.
    pub texel: Option<(UVec2, Vec3)>,
    /// One for each surface given.
    pub decoded: Vec<Decoded>,
    /// Under the first surface.
    pub seam: Option<OnSeam>,
}

/// `reach` is how near, in stage space, a seam must be to count. `surfaces` must not be empty.
pub fn probe(asset: &Asset, surfaces: &[&Surface], creases: &Creases, hit: Hit, reach: f32) -> Probe {
    let decode = |surface: &&Surface| {
        let (patch, weights) = patch_at(surface, hit);
        let frame = patch.axes_in_world(weights);
        Decoded { frame, normal: asset.shade(&patch, weights, surface.reading), is_mirrored: frame.determinant() < 0.0 }
    };
    let (patch, weights) = patch_at(surfaces[0], hit);
    let (uv, material) = (patch.uv(weights), asset.material_of(hit.face));
    let texel = material.map.map(|map| &asset.maps[map]).map(|map| {
        let texel = map.texel_under(map.raster.texels_from_uv(uv), material.wrap);
        (UVec2::new((texel % map.raster.width) as u32, (texel / map.raster.width) as u32), map.texel(texel))
    });
    Probe {
        hit,
        uv,
        texel,
        decoded: surfaces.iter().map(decode).collect(),
        seam: nearest_seam(asset, surfaces[0], creases, hit, reach),
    }
}

fn stage_corners(surface: &Surface, triangle: usize) -> [Vec3; 3] {
    surface.geometry.stage().triangle(surface.mesh(), surface.cut.corners(triangle))
}

pub fn patch_at(surface: &Surface, hit: Hit) -> (Patch, Vec3) {
    let weights = |triangle: usize| {
        let [a, b, c] = stage_corners(surface, triangle);
        let (p, normal) = (hit.position, direction(area_vector([a, b, c])));
        let areas = Vec3::from([[p, b, c], [a, p, c], [a, b, p]].map(|part| area_vector(part).dot(normal)));
        (triangle, Some(areas / areas.element_sum()).filter(|weights| weights.is_finite()).unwrap_or(Vec3::splat(-1.0)))
    };
    let best = surface
        .mesh()
        .triangles_of(hit.face)
        .map(weights)
        .max_by(|a, b| a.1.min_element().total_cmp(&b.1.min_element()));
    let (triangle, weights) = best.expect("every face has a triangle");
    let inside = weights.max(Vec3::splat(1e-6));
    (surface.patch(triangle), inside / inside.element_sum())
}

/// The point of one of some faces that lies at a UV, or a whole number of tiles from it.
pub fn hit_at_uv(surface: &Surface, uv: Vec2, mut faces: impl Iterator<Item = usize>) -> Option<Hit> {
    let mesh = surface.mesh();
    faces.find_map(|face| {
        let (triangle, weights) = surface.locate(face, uv + (mesh.uv_centre(face) - uv).round());
        let position = crate::support::math::blend(stage_corners(surface, triangle), weights);
        (weights.min_element() >= 0.0 && mesh.uv_determinant(face) != 0.0).then_some(Hit { face, position })
    })
}

fn nearest_seam(asset: &Asset, surface: &Surface, creases: &Creases, hit: Hit, reach: f32) -> Option<OnSeam> {
    let (mesh, stage, topology) = (asset.mesh(), asset.geometry.stage(), asset.geometry.topology());
    let position = |corner: usize| stage.positions[mesh.vertex(corner)];
    let candidate = |corner: usize| {
        let other = Some(topology.across[corner]).filter(|&other| other != NONE)? as usize;
        let (start, end) = (position(corner), position(mesh.next(corner)));
        let t = ((hit.position - start).dot(end - start) / start.distance_squared(end)).clamp(0.0, 1.0);
        let distance = start.lerp(end, t).distance(hit.position);
        (distance <= reach && topology.is_seam(corner)).then(|| {
            let mut far = [mesh.next(other) as u32, other as u32];
            if position(other).distance(start) < position(other).distance(end) {
                far.reverse();
            }
            (distance, t, [[corner as u32, mesh.next(corner) as u32], far])
        })
    };
    let (_, t, sides) = mesh.corners(hit.face).filter_map(candidate).min_by(|a, b| a.0.total_cmp(&b.0))?;
    let is_crease = creases.holds(sides[0]);
    let [start, end] = sides[0].map(|corner| position(corner as usize));
    let inward = direction(flatten(Place::of_face(&asset.geometry, hit.face).position - start, direction(end - start)));
    let sides = Side::both(surface, sides);
    let normals = normals_at(asset, surface, &sides, t);
    Some(OnSeam {
        normals,
        upright: direction(sides.iter().map(|side| direction(side.world_from_tangent(t).z_axis)).sum::<Vec3>()),
        along: direction(end - start),
        inward,
        uvs: sides.map(|side| side.patch.uv(side.at(t))),
        degrees: degrees_between(normals[0], normals[1]),
        is_crease,
    })
}
