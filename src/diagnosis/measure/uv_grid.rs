//! The grid that an optimiser or an engine rounded the UVs to, and the stray faces that made it coarse.
//!
//! An optimiser spreads a fixed number of bits over the range that the UVs span. Its grid therefore has one step fewer
//! than a power of two, which tells it from a grid that an artist snapped to.

use glam::{Vec2, Vec3};
use half::f16;

use super::improvement::Change;
use crate::diagnosis::places::Places;
use crate::diagnosis::prepare::layout::UvLayout;
use crate::diagnosis::prepare::mesh::PreparedMesh;
use crate::diagnosis::surface::points::{Difference, Point};
use crate::diagnosis::thresholds::EachTexel;
use crate::support::math::{degrees_between, quantile, share, subsample};

const FACES: usize = 400;
/// So few different values can lie on a grid by chance.
const MIN_VALUES: usize = 16;
/// A value is on a grid if it is within this share of a step from it.
const ON_THE_GRID: f32 = 0.04;
/// Rounding moves a point inside a triangle by about this share of a step along each axis.
const USUAL_ERROR: f32 = 0.2;
/// A face is a stray if it lies this many tiles from the middle of the others.
const FAR_TILES: f32 = 1.5;

#[derive(Clone, Debug)]
pub struct UvGrid {
    /// The number of bits, or `None` for half floats.
    pub bits: Option<u32>,
    /// The width of a step, in texels.
    pub step: f32,
    /// The number of tiles that the bits were spread over, or for half floats the distance from the origin.
    pub tiles: f32,
    /// How much the shading changes if the map is read one typical rounding error away.
    pub change: Change,
    /// The faces that lie far from the rest in the UVs, with the name of their object and the UV of one of them.
    pub strays: Option<(Places, String, Vec2)>,
}

pub fn uv_grid(prepared: &PreparedMesh, layout: &UvLayout, limits: &EachTexel) -> Option<UvGrid> {
    let (asset, mesh) = (&prepared.asset, prepared.asset.mesh());
    let (size, faces) = (asset.maps[layout.map].raster.size().as_vec2(), subsample(&layout.faces, FACES));
    let corners = || faces.iter().flat_map(|&face| mesh.corners(face));
    let values = [0, 1].map(|axis| {
        let mut values = Vec::from_iter(corners().map(|corner| mesh.uv(corner)[axis]));
        values.sort_by(f32::total_cmp);
        values.dedup_by(|a, b| (*a - *b) * size[axis] < 0.01);
        values
    });
    let is_coarse =
        |axis: usize| values[axis].windows(2).all(|pair| (pair[1] - pair[0]) * size[axis] > 0.9 * limits.coarse_uvs);
    if values[0].len() + values[1].len() < MIN_VALUES || !(is_coarse(0) || is_coarse(1)) {
        return None;
    }
    let own = layout.faces.iter().flat_map(|&face| mesh.corners(face)).map(|corner| mesh.uv(corner));
    let ranges = [bounds(own), bounds(mesh.uvs.iter().copied()), [Vec2::ZERO, Vec2::ONE]];
    let (bits, step, tiles) = of_integers(&values, &ranges).or_else(|| of_half_floats(&values))?;
    // A terrain of 256 vertices to a side lies on such a grid too, but each of its edges is one step long.
    let is_one_step = |corner: usize| ((mesh.uv(corner) - mesh.uv(mesh.next(corner))) / step).abs().max_element() < 1.5;
    if (step * size).max_element() < limits.coarse_uvs || share(corners().map(is_one_step)) > 0.98 {
        return None;
    }
    let turn = |point: &Point| {
        let read = |uv: Vec2| -> Vec3 { asset.normal_in_tangent(point.face, uv, prepared.surface.shading) };
        degrees_between(read(point.uv), read(point.uv + USUAL_ERROR * step))
    };
    let change = Change::of(&Difference(layout.points.iter().map(turn).collect()), limits);
    Some(UvGrid { bits, step: (step * size).max_element(), tiles, change, strays: strays(prepared, layout) })
}

fn bounds(uvs: impl Iterator<Item = Vec2>) -> [Vec2; 2] {
    uvs.fold([Vec2::MAX, Vec2::MIN], |[low, high], uv| [low.min(uv), high.max(uv)])
}

/// Returns the bits, the step and the span of the coarsest grid of integers that holds all values. Some tools scale each
/// axis to its own range, and others both to the larger one.
fn of_integers(values: &[Vec<f32>; 2], ranges: &[[Vec2; 2]]) -> Option<(Option<u32>, Vec2, f32)> {
    let spans = ranges.iter().flat_map(|&[low, high]| [high - low, Vec2::splat((high - low).max_element())]);
    let mut grids = (8..=16).flat_map(|bits| {
        spans.clone().map(move |span| (Some(bits), span / ((1 << bits) - 1) as f32, span.max_element()))
    });
    grids.find(|(_, step, _)| {
        (0..2).all(|axis| {
            let steps = values[axis].iter().map(|value| (value - values[axis][0]) / step[axis]);
            steps.clone().all(|steps| (steps - steps.round()).abs() < ON_THE_GRID)
        })
    })
}

/// Returns the same for values that are half floats and use their last bit, which round numbers do not.
fn of_half_floats(values: &[Vec<f32>; 2]) -> Option<(Option<u32>, Vec2, f32)> {
    // The file may count v from the top or from the bottom.
    let as_stored = |is_flipped: bool| {
        values[0].iter().copied().chain(values[1].iter().map(move |v| if is_flipped { 1.0 - v } else { *v }))
    };
    let stored = [false, true].into_iter().map(as_stored).find(|stored| {
        stored.clone().all(|value| (f16::from_f32(value).to_f32() - value).abs() < 1e-6)
            && share(stored.clone().map(|value| f16::from_f32(value).to_bits() % 2 == 1)) > 0.25
    });
    let middles = Vec2::from(values.each_ref().map(|values| quantile(values.iter().map(|value| value.abs()), 0.5)));
    stored.map(|_| (None, middles.map(|middle| middle.log2().floor().exp2() / 1024.0), middles.max_element()))
}

/// Returns the faces that lie far from the middle of a map's UVs, if they are a small part of the surface.
fn strays(prepared: &PreparedMesh, layout: &UvLayout) -> Option<(Places, String, Vec2)> {
    let mesh = prepared.asset.mesh();
    let middle = Vec2::from([0, 1].map(|axis| quantile(layout.points.iter().map(|point| point.uv[axis]), 0.5)));
    let distance = |face: usize| (mesh.uv_centre(face) - middle).abs().max_element();
    let far = Vec::from_iter((0..mesh.face_count()).filter(|&face| distance(face) > FAR_TILES));
    let &furthest = far.iter().max_by(|&&a, &&b| distance(a).total_cmp(&distance(b)))?;
    let set = Some(prepared.face_set(far.iter().copied())).filter(|set| set.share < 0.25)?;
    Some((set.places, mesh.objects[mesh.object_of_face(furthest)].name.clone(), mesh.uv_centre(furthest)))
}
