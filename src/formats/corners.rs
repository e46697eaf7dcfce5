//! Geometry helpers for the formats that store their attributes per face corner: FBX, OBJ and USD.

use std::collections::{BTreeMap, HashMap};

use glam::{DVec3, Vec3};

use crate::model::mesh::Piece;
use crate::model::topology::weld::{bits, compact, first_equal, hash};

/// Returns the origin to measure positions from. It is zero unless the mesh lies too far out for `f32`, and then it is
/// the centre of the mesh's bounds.
pub fn origin_of(points: impl Iterator<Item = DVec3>) -> DVec3 {
    let finite = points.filter(|point| point.is_finite());
    let (low, high) = finite.fold((DVec3::MAX, DVec3::MIN), |(low, high), p| (low.min(p), high.max(p)));
    Some((low + high) / 2.0).filter(|centre| centre.length() > 100.0 * low.distance(high)).unwrap_or(DVec3::ZERO)
}

/// Takes a piece that has one vertex for each corner, and welds the vertices whose attributes are equal, as importers
/// do.
pub fn welded(all: &Piece) -> Piece {
    let (kept, indices) = compact(&first_equal(all.positions.len(), |i| {
        let (p, n, uv, color) = (all.positions[i], all.normals[i], all.uvs[i], all.color_uvs[i]);
        let t = all.tangents.get(i).copied().unwrap_or_default();
        // Corners without a normal are not welded, so that each can take its face's normal.
        let apart = if n == Vec3::ZERO { i as f32 } else { -1.0 };
        let of_sets = all.uv_sets.iter().fold(0, |hashed, set| hash(&[hashed, bits(set[i].x), bits(set[i].y)]));
        let mut key =
            [p.x, p.y, p.z, n.x, n.y, n.z, uv.x, uv.y, color.x, color.y, t.x, t.y, t.z, t.w, apart, 0.0].map(bits);
        key[15] = of_sets ^ all.control_points.get(i).copied().unwrap_or(0);
        key
    }));
    let mut piece = all.picked(&kept, indices);
    if piece.color_uvs == piece.uvs {
        piece.color_uvs.clear();
    }
    piece
}

/// The two kinds of smoothing groups, which decide whether neighbouring faces share normals. In both, 0 means flat
/// shading.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Groups {
    /// Faces with the same number are smooth, as in OBJ.
    Numbers,
    /// Faces that have a bit in common are smooth, as in 3ds Max.
    Masks,
}

/// A corner that needs a normal.
pub struct Corner {
    pub vertex: u32,
    /// The smoothing group of the corner's face.
    pub group: u32,
    /// The area vector of the corner's face, from [`area_of`].
    pub area: DVec3,
}

/// Returns one normal for each corner: the area-weighted mean of the faces at its vertex that are smoothed with it.
pub fn smoothed(corners: &[Corner], groups: Groups) -> Vec<DVec3> {
    let mut sums: BTreeMap<(u32, u32), DVec3> = BTreeMap::new();
    for corner in corners.iter().filter(|corner| corner.group != 0) {
        *sums.entry((corner.vertex, corner.group)).or_default() += corner.area;
    }
    let merged = if groups == Groups::Masks { merge_masks(&sums) } else { HashMap::new() };
    let sum_for = |corner: &Corner| match merged.get(&corner.vertex) {
        Some(around) => around.iter().find(|(mask, _)| mask & corner.group != 0).map(|(_, sum)| *sum),
        None => sums.get(&(corner.vertex, corner.group)).copied(),
    };
    corners.iter().map(|corner| sum_for(corner).unwrap_or(corner.area).normalize_or_zero()).collect()
}

/// Merges the sums at each vertex whose masks share a bit, so that the masks that remain have no bit in common.
fn merge_masks(sums: &BTreeMap<(u32, u32), DVec3>) -> HashMap<u32, Vec<(u32, DVec3)>> {
    let mut merged: HashMap<u32, Vec<(u32, DVec3)>> = HashMap::new();
    for (&(vertex, mask), &sum) in sums {
        let around = merged.entry(vertex).or_default();
        let touching = around.extract_if(.., |(other, _)| *other & mask != 0);
        let joined = touching.fold((mask, sum), |(mask, sum), (other, more)| (mask | other, sum + more));
        around.push(joined);
    }
    merged
}

/// Returns a vector along a polygon's normal, whose length is twice the polygon's area.
pub fn area_of(points: &[DVec3]) -> DVec3 {
    points[1..].windows(2).map(|pair| (pair[0] - points[0]).cross(pair[1] - points[0])).sum()
}

/// Triangulates a polygon. Each triangle is given as three indices into `points`.
pub fn triangulate(points: &[DVec3]) -> impl Iterator<Item = [u32; 3]> + use<> {
    let mut corners: Vec<u32> = Vec::new();
    if let Some(normal) = area_of(points).try_normalize() {
        let (across, up) = normal.any_orthonormal_pair();
        earcut::Earcut::new().earcut(points.iter().map(|point| [point.dot(across), point.dot(up)]), &[], &mut corners);
    }
    // Collinear corners give no triangle, but a polygon of n corners must have n - 2, so degenerate ones are added.
    corners.resize(3 * (points.len() - 2), 0);
    (0..points.len() - 2).map(move |number| {
        let mut triangle = corners.as_chunks::<3>().0[number];
        // With its indices in rising order, a triangle has the same winding as its polygon.
        triangle.sort_unstable();
        triangle
    })
}
