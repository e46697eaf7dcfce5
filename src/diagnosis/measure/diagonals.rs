//! Which diagonal of each quad a map was baked for.
//!
//! The vertex normals have a kink along the diagonal that the mesh is split on, and a bake holds the opposite kink along
//! the one that the baker used. If the two differ, the shading has both kinks. Any two triangles that share an edge may
//! once have been a quad.

use std::collections::HashSet;

use glam::{Mat2, Mat3, Vec2, Vec3};
use rayon::prelude::*;

use super::improvement::Change;
use crate::diagnosis::places::Places;
use crate::diagnosis::prepare::layout::UvLayout;
use crate::diagnosis::prepare::mesh::PreparedMesh;
use crate::diagnosis::thresholds::EachQuad;
use crate::model::mesh::Quad;
use crate::model::topology::adjacency::NONE;
use crate::shading::asset::Asset;
use crate::shading::decode::Surface;
use crate::support::math::{degrees_between, direction, subsample, weighted_mean};

/// A kink is measured at these shares of the way from the diagonals' crossing to a corner.
const PLACES: [f32; 3] = [0.25, 0.45, 0.65];
/// It is measured over this share of the way to the nearer corner beside it, and over at least `MIN_STEP` texels.
const STEP: f32 = 0.06;
const MIN_STEP: f32 = 1.5;
/// A quad that would need a step of more than this share has too few texels.
const MAX_STEP: f32 = 0.3;

#[derive(Clone, Debug)]
pub struct Diagonals {
    /// The number of quads whose shading depends on the diagonal.
    pub tested: usize,
    /// Of those, the numbers that were plainly baked for the mesh's diagonal and for the other one.
    pub kept: usize,
    pub turned: usize,
    /// The number that have the other diagonal's kink with the wrong sign. Chance gives as many of those as of `turned`.
    pub by_chance: usize,
    /// The quads that were probably baked for the other diagonal. No triangle is in two of them.
    pub quads: Vec<Quad>,
    pub change: Change,
    pub places: Places,
}

/// What the map says about one quad.
struct Reading {
    quad: Quad,
    /// The angle between the shading under the two diagonals, where they cross.
    degrees: f32,
    /// The kink that the shading has along the mesh's diagonal and along the other. Both are 1 for a map that was baked
    /// for the other diagonal, and 0 for one that was baked for the mesh's.
    kinks: Vec2,
    /// The size of what those two kinks do not explain, relative to a full pair of them.
    noise: f32,
}

/// Measures the quads of a sample of at most `most` faces.
pub fn diagonals(
    prepared: &PreparedMesh,
    asset: &Asset,
    surface: &Surface,
    layout: &UvLayout,
    most: usize,
    limits: &EachQuad,
) -> Diagonals {
    let faces = subsample(&layout.faces, most);
    let mut quads = Vec::from_iter(faces.iter().flat_map(|&face| quads_at(asset, surface, face)));
    quads.iter_mut().for_each(|quad| quad.sort_unstable());
    quads.sort_unstable();
    quads.dedup();
    let mut readings: Vec<Reading> =
        quads.into_par_iter().with_min_len(256).filter_map(|quad| Reading::of(asset, surface, quad, limits)).collect();
    let distance = |reading: &Reading, kinks: Vec2| (reading.kinks - kinks).abs().max_element();
    let count = |kinks: Vec2| {
        readings.iter().filter(|&reading| distance(reading, kinks) < 0.5 && reading.noise < limits.max_noise).count()
    };
    let (tested, [kept, turned, by_chance]) =
        (readings.len(), [Vec2::ZERO, Vec2::ONE, Vec2::new(1.0, -1.0)].map(count));

    readings.retain(|reading| {
        distance(reading, Vec2::ONE) < limits.max_error_to_convert
            && reading.noise < limits.max_noise_to_convert
            && reading.kinks.element_sum() > 1.0
    });
    readings.sort_by(|a, b| (distance(a, Vec2::ONE) + a.noise).total_cmp(&(distance(b, Vec2::ONE) + b.noise)));
    let mut taken = HashSet::new();
    readings.retain(|reading| {
        let triangles = reading.quad.map(|(triangle, _)| triangle);
        triangles.iter().all(|triangle| !taken.contains(triangle))
            && triangles.into_iter().all(|triangle| taken.insert(triangle))
    });
    // The difference falls evenly from the crossing to the quad's border, so its mean is a third of its peak.
    let of_faces =
        |reading: &Reading| reading.quad.map(|(triangle, _)| (surface.cut.face(triangle), reading.degrees / 3.0));
    let mut turned_faces = Vec::from_iter(readings.iter().flat_map(of_faces));
    turned_faces.dedup();
    let area = |face: usize| prepared.areas.of_faces[face];
    let change = Change {
        degrees: weighted_mean(turned_faces.iter().map(|&(face, degrees)| (degrees, area(face)))),
        share: (turned_faces.iter().map(|&(face, _)| area(face)).sum::<f32>()
            / faces.iter().map(|&face| area(face)).sum::<f32>())
        .min(1.0),
    };
    let quads = readings.iter().map(|reading| reading.quad).collect();
    Diagonals { tested, kept, turned, by_chance, quads, change, places: Places::of_faces(asset, turned_faces) }
}

/// Returns the two triangles of a quad, or the pairs that a triangle makes with the triangles beside it.
fn quads_at(asset: &Asset, surface: &Surface, face: usize) -> Vec<Quad> {
    let (mesh, topology) = (asset.mesh(), asset.geometry.topology());
    let first = mesh.triangles_of(face).start;
    let apex = |triangle: usize, is_shared: &dyn Fn(usize) -> bool| {
        (triangle, surface.cut.corners(triangle).into_iter().position(|corner| !is_shared(corner)).unwrap_or(0))
    };
    let within_the_face =
        |triangle: usize, other: usize| apex(triangle, &|corner| surface.cut.corners(other).contains(&corner));
    let facing = |start: usize| {
        apex(mesh.triangles_of(mesh.face_of(start)).start, &|corner| corner == start || corner == mesh.next(start))
    };
    let across = |corner: usize| {
        let other = Some(topology.across[corner]).filter(|&other| other != NONE && !topology.is_seam(corner))? as usize;
        let is_alike = mesh.corners(mesh.face_of(other)).len() == 3
            && mesh.face_materials[mesh.face_of(other)] == mesh.face_materials[face];
        (is_alike && mesh.uv(corner) == mesh.uv(mesh.next(other))).then(|| [facing(corner), facing(other)])
    };
    match mesh.corners(face).len() {
        3 if mesh.is_all_triangles() => mesh.corners(face).filter_map(across).collect(),
        4 => vec![[within_the_face(first, first + 1), within_the_face(first + 1, first)]],
        _ => Vec::new(),
    }
}

impl Reading {
    /// Returns `None` unless the quad is convex in the UVs, has enough texels, and shades differently on each diagonal.
    fn of(asset: &Asset, surface: &Surface, quad: Quad, limits: &EachQuad) -> Option<Self> {
        let (patches, [(_, apex), (_, other_apex)]) = (quad.map(|(triangle, _)| surface.patch(triangle)), quad);
        let corner =
            |side: usize, k: usize| (patches[side].uvs[k % 3], patches[side].object_from_tangent(Vec3::AXES[k % 3]));
        let diagonals = [[corner(0, apex + 1), corner(0, apex + 2)], [corner(0, apex), corner(1, other_apex)]];
        let [[a, c], [b, d]] = diagonals.map(|ends| ends.map(|(uv, _)| uv));
        let crossing =
            Some(Mat2::from_cols(c - a, b - d)).filter(|sides| sides.determinant() != 0.0)?.inverse() * (b - a);
        if !(0.2..0.8).contains(&crossing.x) || !(0.2..0.8).contains(&crossing.y) {
            return None;
        }
        let (middle, material) = (a.lerp(c, crossing.x), asset.material_of(patches[0].face));
        let in_the_middle: [Mat3; 2] =
            [0, 1].map(|k| diagonals[k][0].1 * (1.0 - crossing[k]) + diagonals[k][1].1 * crossing[k]);
        // Returns the shading normal under each diagonal, at a point that is some shares of the way to two corners.
        let shade = |towards: [(f32, (Vec2, Mat3)); 2]| {
            let uv = middle + towards.iter().map(|(share, (uv, _))| (*uv - middle) * *share).sum::<Vec2>();
            let texel = asset.normal_in_tangent(patches[0].face, uv, surface.shading);
            let of_corners: Vec3 = towards.iter().map(|(share, (_, frame))| *frame * texel * *share).sum();
            in_the_middle.map(|frame| direction(of_corners + frame * texel * (1.0 - towards[0].0 - towards[1].0)))
        };
        let [own, other] = shade([(0.0, diagonals[0][0]); 2]);
        let degrees = Some(degrees_between(own, other)).filter(|&degrees| degrees > limits.min_difference)?;
        let size = asset.maps[material.map?].raster.size().as_vec2();
        // For each diagonal, these are the sums of found × expected, expected² and found².
        let mut sums = [Vec3::ZERO; 2];
        for (k, sum) in sums.iter_mut().enumerate() {
            let beside = diagonals[1 - k].map(|corner| (((corner.0 - middle) * size).length(), corner));
            let nearer = beside[0].0.min(beside[1].0);
            let step = Some((STEP * nearer).max(MIN_STEP)).filter(|&step| step < MAX_STEP * nearer)?;
            for along in diagonals[k].into_iter().flat_map(|end| PLACES.map(|share| (share, end))) {
                let [left, right] = beside.map(|(texels, corner)| shade([along, (step / texels, corner)]));
                let on_it = shade([along, (0.0, along.1)]);
                let [found, if_turned] = [0, 1].map(|split| left[split] + right[split] - 2.0 * on_it[split]);
                let expected = found - if_turned;
                *sum += Vec3::new(found.dot(expected), expected.length_squared(), found.length_squared());
            }
        }
        let kinks = Vec2::from(sums.map(|sum| sum.x / sum.y));
        let unexplained: f32 = sums.iter().map(|sum| sum.z - sum.x * sum.x / sum.y).sum();
        kinks.is_finite().then(|| Self {
            quad,
            degrees,
            kinks,
            noise: (unexplained.max(0.0) / (sums[0].y + sums[1].y)).sqrt(),
        })
    }
}
