//! Measures how a fix or other shading settings would change the shading of a map's surface, and its seams.

use glam::Vec3;

use crate::diagnosis::places::Places;
use crate::diagnosis::prepare::edges::SeamEdge;
use crate::diagnosis::surface::points::{Difference, Point, shading_normals};
use crate::diagnosis::surface::seam_angle::{SeamStats, bend};
use crate::diagnosis::thresholds::EachTexel;
use crate::model::topology::Edge;
use crate::shading::asset::Asset;
use crate::shading::decode::Surface;
use crate::shading::settings::ShadingSettings;
use crate::support::math::{mean, subsample, weighted_mean};

/// Beyond this many seam edges, a sample of them is measured.
const MAX_EDGES: usize = 50_000;

/// How far some normals turn, counting only those that turn noticeably.
#[derive(Clone, Copy, Debug)]
pub struct Change {
    /// The mean angle of the normals that turn noticeably.
    pub degrees: f32,
    /// The share of the normals that turn noticeably.
    pub share: f32,
}

impl Change {
    pub fn of(Difference(angles): &Difference, limits: &EachTexel) -> Self {
        let noticed = || angles.iter().copied().filter(|&degrees| degrees > limits.noticeable);
        Self { degrees: mean(noticed()), share: noticed().count() as f32 / angles.len().max(1) as f32 }
    }
}

/// Compares two sets of shading normals at some points. Also returns the points' faces, weighted by the change.
pub fn shading_change(
    asset: &Asset,
    points: &[Point],
    [before, after]: [&[Vec3]; 2],
    limits: &EachTexel,
) -> (Change, Places) {
    let difference = Difference::between(before, after);
    (Change::of(&difference, limits), Places::of_faces(asset, points.iter().map(|point| point.face).zip(difference.0)))
}

pub fn change_between(asset: &Asset, points: &[Point], shadings: [ShadingSettings; 2], limits: &EachTexel) -> Change {
    let [before, after] =
        shadings.map(|shading| shading_normals(asset, &Surface::new(&asset.geometry, shading), points));
    Change::of(&Difference::between(&before, &after), limits)
}

/// How the seam angles change. Intended hard edges are left out.
#[derive(Clone, Debug)]
pub struct SeamChange {
    /// The mean seam angles before and after the change.
    pub before: f32,
    pub after: f32,
    /// The mean number of degrees by which an edge closes, over the edges that close noticeably.
    pub closed_by: f32,
    /// The total length of the edges that close noticeably.
    pub closed_length: f32,
    pub places: Places,
}

/// Returns the seam edges that are not intended hard edges, or a sample of them if there are very many.
pub fn open_edges(seams: &[SeamEdge]) -> Vec<Edge> {
    subsample(&Vec::from_iter(seams.iter().filter(|seam| !seam.is_intended()).map(|seam| seam.edge)), MAX_EDGES)
}

/// Compares the seam angles of some edges before and after a change. With `min_bend`, an edge counts as closed only if
/// the angle between its vertex normals is larger than that.
pub fn seam_change(
    asset: &Asset,
    edges: &[Edge],
    [before, after]: [&[f32]; 2],
    min_bend: Option<f32>,
    limits: &EachTexel,
) -> SeamChange {
    let mut closing: Vec<(Edge, f32)> = (0..edges.len()).map(|i| (edges[i], before[i] - after[i])).collect();
    closing.retain(|(edge, _)| min_bend.is_none_or(|min| bend(asset, edge) > min));
    let noticed = || closing.iter().filter(|(_, degrees)| *degrees > limits.noticeable);
    SeamChange {
        before: SeamStats::of(edges.iter().zip(before)).mean,
        after: SeamStats::of(edges.iter().zip(after)).mean,
        closed_by: weighted_mean(noticed().map(|(edge, degrees)| (*degrees, edge.length))),
        closed_length: noticed().map(|(edge, _)| edge.length).sum(),
        places: Places::of_edges(asset, closing),
    }
}
