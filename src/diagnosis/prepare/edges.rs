//! Classifies each seam edge as an intended hard edge or as one of four kinds of seam. The result does not depend on
//! the shading settings.

use glam::Vec3;
use rayon::prelude::*;

use crate::diagnosis::surface::fold::{Fold, soft_fold};
use crate::diagnosis::surface::seam_angle::{
    CLEAR_INSET, SeamStats, Side, gap, sample_count, seam_angles_from, shared_map, texel_at, touches,
};
use crate::diagnosis::thresholds::{DEFAULT_THRESHOLDS, EachEdge};
use crate::model::normal_map::Axes;
use crate::model::topology::gaps::gaps;
use crate::model::topology::{Breaks, Edge};
use crate::shading::asset::Asset;
use crate::shading::decode::Surface;
use crate::support::choice::choice;
use crate::support::math::{degrees_between, direction, mean, steps, subsample};

const SAMPLES: usize = 4;
const SAMPLES_OF_MANY_EDGES: usize = 16;
/// If there are more edges than this, only a sample of them is measured.
const MAX_EDGES: usize = 3000;

choice! {
    EdgeKind {
        UvSeam = "uv-cut", "UV seam", "A smooth edge where the UVs break";
        HardUvSeam = "hard-uv-cut", "UV seam with a hard edge", "A hard edge where the UVs break, on a surface that is meant to look smooth";
        HardEdge = "hard-edge", "Hard edge", "A hard edge inside an island, on a surface that is meant to look smooth";
        Mirror = "mirror-line", "Mirror line", "A smooth edge across which the UVs are mirrored";
        IntendedHardEdge = "crease", "Intended hard edge", "A fold that is meant to look sharp";
    }
}

#[derive(Clone, Copy, Debug)]
pub struct SeamEdge {
    pub edge: Edge,
    pub kind: EdgeKind,
}

impl SeamEdge {
    fn new(edge: Edge, is_intended: bool) -> Self {
        let kind = match edge.breaks {
            _ if is_intended => EdgeKind::IntendedHardEdge,
            Breaks { normal: true, uv: true, .. } => EdgeKind::HardUvSeam,
            Breaks { normal: true, .. } => EdgeKind::HardEdge,
            Breaks { handedness: true, .. } => EdgeKind::Mirror,
            _ => EdgeKind::UvSeam,
        };
        Self { edge, kind }
    }

    pub fn is_intended(&self) -> bool {
        self.kind == EdgeKind::IntendedHardEdge
    }
}

impl AsRef<Edge> for SeamEdge {
    fn as_ref(&self) -> &Edge {
        &self.edge
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct SeamFigures {
    /// The figures over every seam edge, including intended hard edges.
    pub all: SeamStats,
    /// The figures without intended hard edges. These are the ones that the user sees.
    pub open: SeamStats,
}

impl SeamFigures {
    pub fn of<'a>(measured: impl Iterator<Item = (&'a SeamEdge, &'a f32)> + Clone) -> Self {
        let plain = |(seam, angle): (&'a SeamEdge, &'a f32)| (&seam.edge, angle);
        Self {
            all: SeamStats::of(measured.clone().map(plain)),
            open: SeamStats::of(measured.filter(|(seam, _)| !seam.is_intended()).map(plain)),
        }
    }

    /// Measures the figures exactly for up to a few thousand edges. With more, it takes a sample of the edges, with a
    /// few points on each. The open seams are sampled separately, so that a few of them are not lost among many
    /// intended hard edges.
    pub fn estimated(asset: &Asset, surface: &Surface, seams: &[SeamEdge]) -> Self {
        let of_sample = |seams: &[SeamEdge]| {
            let points = if seams.len() > MAX_EDGES { SAMPLES_OF_MANY_EDGES } else { usize::MAX };
            let sample = subsample(seams, MAX_EDGES);
            Self::of(sample.iter().zip(&seam_angles_from(points, asset, surface, &sample)))
        };
        let (whole, open) =
            (of_sample(seams), Vec::from_iter(seams.iter().copied().filter(|seam| !seam.is_intended())));
        let is_complete = seams.len() <= MAX_EDGES || open.len() == seams.len();
        if is_complete { whole } else { Self { open: of_sample(&open).open, ..whole } }
    }
}

/// Returns every seam edge with its kind. The asset caches the result, so the overlays, the probe and the repairs share
/// it.
pub fn all_seams_of(asset: &Asset) -> Vec<SeamEdge> {
    classified(asset, &DEFAULT_THRESHOLDS.each_edge)
}

/// Returns the seam edges with `map` on either side. For `None`, it returns those with any map, or all of them if the
/// asset has no map.
pub fn seams_of(asset: &Asset, map: Option<usize>) -> Vec<SeamEdge> {
    all_seams_of(asset).into_iter().filter(|seam| touches(asset, &seam.edge, map)).collect()
}

/// Returns the open borders that nearly meet. Cards for leaves, hair or fringes are left out, because they are not meant
/// to meet and their borders are transparent.
pub fn gaps_of(asset: &Asset) -> Vec<Edge> {
    let bind = asset.geometry.unposed();
    gaps(&bind.mesh, &bind.stage(), &bind.topology(), |face| !asset.material_of(face).has_holes())
}

pub fn classified(asset: &Asset, limits: &EachEdge) -> Vec<SeamEdge> {
    let edges = &asset.geometry.topology().seams;
    let intended_edges = asset.intended_edges(limits, |unposed| find_intended_edges(unposed, edges, limits));
    edges.iter().zip(intended_edges.iter()).map(|(&edge, &is_intended)| SeamEdge::new(edge, is_intended)).collect()
}

/// Classifies one map's seam edges again, after a fix has changed that map.
pub fn reclassified(asset: &Asset, map: usize, limits: &EachEdge) -> Vec<SeamEdge> {
    let mut edges = asset.geometry.topology().seams.clone();
    edges.retain(|edge| touches(asset, edge, Some(map)));
    let intended_edges = find_intended_edges(asset, &edges, limits);
    edges.into_iter().zip(intended_edges).map(|(edge, is_intended)| SeamEdge::new(edge, is_intended)).collect()
}

fn find_intended_edges(asset: &Asset, edges: &[Edge], limits: &EachEdge) -> Vec<bool> {
    let surface = Surface::standard(&asset.geometry);
    let classifier = Classifier { orders: best_orders(asset, &surface, edges), asset, surface, limits };
    edges.par_iter().with_min_len(64).map(|edge| classifier.is_intended(edge)).collect()
}

struct Classifier<'a> {
    asset: &'a Asset,
    surface: Surface,
    limits: &'a EachEdge,
    /// The best channel orders for each map. A bevel is still a bevel when its channels are mixed up, so they are put
    /// in order before an edge is classified.
    orders: Vec<Orders>,
}

/// The channel orders that suit a map's edges best.
#[derive(Clone, Copy, Default)]
struct Orders {
    on_hard_edges: Axes,
    /// This is only ever OpenGL or DirectX. If both signs were free, a smooth seam that opens the wrong way would be
    /// taken for an intended hard edge.
    on_soft_edges: Axes,
}

impl Classifier<'_> {
    fn is_intended(&self, edge: &Edge) -> bool {
        let fold = Fold::of(self.asset, edge);
        if fold.bend > self.limits.hard {
            self.is_real_fold(edge, &fold) && !self.is_rounded(edge, fold.bend)
        } else {
            fold.degrees > self.limits.min_sharpened_fold && self.is_sharpened(edge, &fold)
        }
    }

    /// Whether the faces really fold at a hard edge. Normals that are split where the faces fold no more than at the
    /// smooth edges nearby are a fault, not an intended hard edge.
    fn is_real_fold(&self, edge: &Edge, fold: &Fold) -> bool {
        let (mesh, topology, limits) = (self.asset.mesh(), self.asset.geometry.topology(), self.limits);
        let corners = edge.faces(mesh).into_iter().flat_map(|face| mesh.corners(face));
        let mut neighbours = corners.filter_map(|corner| soft_fold(mesh, &topology, corner));
        let follows_normals = fold.degrees > limits.min_fold_of_bend * fold.bend;
        fold.degrees > limits.real_fold
            || (follows_normals && neighbours.all(|soft| fold.degrees > limits.fold_over_neighbours * soft))
    }

    /// Whether the map holds a bevel that closes a hard edge. If the two sides share texels, the edge cannot close on
    /// the line itself, so it is measured a little way into the faces.
    fn is_rounded(&self, edge: &Edge, bend: f32) -> bool {
        if !edge.breaks.uv {
            let sides = Side::both(&self.surface, edge.sides);
            return gap(self.asset, &self.surface, &sides, 0.5, CLEAR_INSET) < self.limits.closed_inside * bend;
        }
        let normals = self.normals_along(edge, |orders| orders.on_hard_edges);
        mean(normals.into_iter().map(|[a, b]| degrees_between(a, b))) < self.limits.closed * bend
    }

    /// Whether the map opens a smooth edge in the direction in which its faces fold.
    fn is_sharpened(&self, edge: &Edge, fold: &Fold) -> bool {
        let (normals, limits) = (self.normals_along(edge, |orders| orders.on_soft_edges), self.limits);
        let opening = mean(normals.iter().map(|&pair| fold.opening(pair).across));
        let unexplained = mean(normals.iter().map(|&pair| fold.unexplained(pair)));
        opening > (limits.closed * fold.degrees).max(limits.hard) && unexplained < limits.max_unexplained * opening
    }

    fn normals_along(&self, edge: &Edge, order: fn(Orders) -> Axes) -> Vec<[Vec3; 2]> {
        let sides = Side::both(&self.surface, edge.sides);
        let normal = |side: &Side, t: f32| {
            let orders = self.asset.material_of(side.patch.face).map.map(|map| self.orders[map]).unwrap_or_default();
            side.patch.normal_in_world(side.at(t), order(orders).undo(texel_at(self.asset, side, t, 0.0)))
        };
        let points = steps(sample_count(self.asset, &sides).min(SAMPLES));
        points.map(|t| [normal(&sides[0], t), normal(&sides[1], t)]).collect()
    }
}

/// Returns, for each map, the channel orders under which the folds of its edges best explain how those edges open.
fn best_orders(asset: &Asset, surface: &Surface, edges: &[Edge]) -> Vec<Orders> {
    let mut costs = vec![[0.0_f32; 8]; asset.maps.len()];
    for edge in &subsample(edges, MAX_EDGES) {
        let Some(map) = shared_map(asset, edge) else { continue };
        let (sides, fold) = (Side::both(surface, edge.sides), Fold::of(asset, edge));
        for t in steps(sample_count(asset, &sides).min(SAMPLES)) {
            let texels = sides.each_ref().map(|side| texel_at(asset, side, t, 0.0));
            let frames = sides.each_ref().map(|side| side.world_from_tangent(t));
            for axes in Axes::ALL {
                let normals = [0, 1].map(|k| direction(frames[k] * axes.undo(texels[k])));
                costs[map][axes.number()] += fold.unexplained(normals) * edge.length;
            }
        }
    }
    let cheapest = |costs: &[f32]| {
        let numbered = Axes::ALL.into_iter().zip(costs);
        numbered.min_by(|a, b| a.1.total_cmp(b.1)).map(|(axes, _)| axes).unwrap_or_default()
    };
    costs.iter().map(|costs| Orders { on_hard_edges: cheapest(costs), on_soft_edges: cheapest(&costs[..2]) }).collect()
}
