//! Tells the creases that an artist meant from seams. The answer is the same under every reading.

use std::collections::HashSet;
use std::sync::Arc;

use glam::Vec3;
use rayon::prelude::*;

use crate::analysis::hinge::{Hinge, soft_fold};
use crate::analysis::seam_angle::{CLEAR_INSET, Side, bend, edges_of, gap, sample_count, texel_at};
use crate::model::normal_map::Axes;
use crate::model::topology::{Breaks, Edge, Topology};
use crate::shading::asset::Asset;
use crate::shading::decode::Surface;
use crate::shading::reading::{Basis, Reading};
use crate::support::choice::choice;
use crate::support::math::{degrees_between, mean, steps, subsample};

/// Vertex normals that differ by less make no edge that an artist would call hard.
pub const HARD_DEGREES: f32 = 3.0;
/// Modelling tools make an edge hard from 30° by default, so such a fold is a real one whatever lies around it.
pub const REAL_FOLD_DEGREES: f32 = 30.0;
/// A lesser fold is real if it is this many times that of every soft edge beside it.
const FOLD_OVER_NEIGHBOURS: f32 = 1.5;
/// A soft edge that folds less has nothing for a map to make sharp again.
const MIN_FOLD_DEGREES: f32 = 10.0;
/// An edge is closed while it opens by less than this share of its fold, and sharp from there on.
const CLOSED_SHARE: f32 = 0.15;
const SAMPLES: usize = 4;
/// The edges that settle how each map's channels lie.
const MAX_TRIAL_EDGES: usize = 3000;

choice! {
    EdgeKind {
        Cut = "uv-cut", "UV cut", "A soft edge where the UVs break";
        HardCut = "hard-uv-cut", "Hard UV cut", "A hard edge where the UVs break, on a surface that is meant to look smooth";
        HardEdge = "hard-edge", "Hard edge", "A hard edge inside an island, on a surface that is meant to look smooth";
        Mirror = "mirror-line", "Mirror line", "A soft edge where the UVs change hands";
        Crease = "crease", "Crease", "A fold that is meant to look sharp";
    }
}

#[derive(Clone, Copy, Debug)]
pub struct SeamEdge {
    pub edge: Edge,
    pub kind: EdgeKind,
}

impl SeamEdge {
    pub fn is_crease(&self) -> bool {
        self.kind == EdgeKind::Crease
    }
}

impl AsRef<Edge> for SeamEdge {
    fn as_ref(&self) -> &Edge {
        &self.edge
    }
}

/// [`edges_of`], each with its kind.
pub fn seams_of(asset: &Asset, map: Option<usize>) -> Vec<SeamEdge> {
    Judge::new(asset).classify_all(edges_of(asset, map))
}

/// Every seam edge with its kind, whether or not it has a map.
pub fn all_seams_of(asset: &Asset) -> Vec<SeamEdge> {
    Judge::new(asset).classify_all(asset.geometry.topology().seams.clone())
}

/// An asset's creases, to look single edges up in.
#[derive(Default)]
pub struct Creases(HashSet<[u32; 2]>);

impl Creases {
    pub fn of(asset: &Asset) -> Self {
        Self(all_seams_of(asset).into_iter().filter(SeamEdge::is_crease).flat_map(|seam| seam.edge.sides).collect())
    }

    /// For the corners at the ends of either side, in any order.
    pub fn holds(&self, [start, end]: [u32; 2]) -> bool {
        self.0.contains(&[start, end]) || self.0.contains(&[end, start])
    }
}

/// Holds what is needed to classify any edge of one asset.
struct Judge<'a> {
    asset: &'a Asset,
    surface: Surface,
    topology: Arc<Topology>,
    /// For each map. A bevel stays a bevel when its channels are mixed up, so they are first put in order.
    fits: Vec<Fit>,
}

/// The channel orders that suit a map's edges best.
#[derive(Clone, Copy, Default)]
struct Fit {
    on_hard_edges: Axes,
    /// OpenGL or DirectX only: with both signs free, a soft seam that opens the wrong way would pass for a crease.
    on_soft_edges: Axes,
}

impl<'a> Judge<'a> {
    fn new(asset: &'a Asset) -> Self {
        let surface = Surface::new(&asset.geometry, Reading::of(Basis::Mikktspace));
        let topology = asset.geometry.topology();
        let fits = best_fits(asset, &surface, &subsample(&topology.seams, MAX_TRIAL_EDGES));
        Self { asset, surface, topology, fits }
    }

    fn classify_all(&self, edges: Vec<Edge>) -> Vec<SeamEdge> {
        edges.into_par_iter().with_min_len(64).map(|edge| self.classify(edge)).collect()
    }

    fn classify(&self, edge: Edge) -> SeamEdge {
        let kind = match edge.breaks {
            _ if self.is_crease(&edge) => EdgeKind::Crease,
            Breaks { normal: true, uv: true, .. } => EdgeKind::HardCut,
            Breaks { normal: true, .. } => EdgeKind::HardEdge,
            Breaks { handedness: true, .. } => EdgeKind::Mirror,
            _ => EdgeKind::Cut,
        };
        SeamEdge { edge, kind }
    }

    fn is_crease(&self, edge: &Edge) -> bool {
        let sides = Side::both(&self.surface, edge.sides);
        let (hinge, bend) = (Hinge::of(self.asset, edge), bend(self.asset, edge));
        if bend > HARD_DEGREES {
            self.is_real_fold(edge, hinge.fold, bend) && !self.is_rounded(edge, &sides, bend)
        } else {
            hinge.fold > MIN_FOLD_DEGREES && self.is_sharpened(&sides, &hinge)
        }
    }

    /// Normals that break where the faces fold no more than their soft neighbours are a fault, not a crease.
    fn is_real_fold(&self, edge: &Edge, fold: f32, bend: f32) -> bool {
        let mesh = self.asset.mesh();
        let corners = || edge.faces(mesh).into_iter().flat_map(|face| mesh.corners(face));
        let neighbours = || corners().filter_map(|corner| soft_fold(mesh, &self.topology, corner));
        fold > REAL_FOLD_DEGREES || (fold > 0.5 * bend && neighbours().all(|soft| fold > FOLD_OVER_NEIGHBOURS * soft))
    }

    /// Whether the map holds a bevel that closes a hard edge. Sides that share texels close only a little way in.
    fn is_rounded(&self, edge: &Edge, sides: &[Side; 2], bend: f32) -> bool {
        if !edge.breaks.uv {
            return gap(self.asset, &self.surface, sides, 0.5, CLEAR_INSET) < 0.5 * bend;
        }
        let angles = self.normals_along(sides, |fit| fit.on_hard_edges).map(|[a, b]| degrees_between(a, b));
        mean(angles) < CLOSED_SHARE * bend
    }

    /// Whether the map opens a soft edge the way that its faces fold.
    fn is_sharpened(&self, sides: &[Side; 2], hinge: &Hinge) -> bool {
        let normals: Vec<[Vec3; 2]> = self.normals_along(sides, |fit| fit.on_soft_edges).collect();
        let opening = mean(normals.iter().map(|&pair| hinge.opening(pair).across));
        let unexplained = mean(normals.iter().map(|&pair| hinge.unexplained(pair)));
        opening > (CLOSED_SHARE * hinge.fold).max(HARD_DEGREES) && unexplained < 0.5 * opening
    }

    fn normals_along(&self, sides: &[Side; 2], axes: fn(&Fit) -> Axes) -> impl Iterator<Item = [Vec3; 2]> {
        let normal = move |side: &Side, t: f32| {
            let fit = self.asset.material_of(side.patch.face).map.map(|map| self.fits[map]).unwrap_or_default();
            side.patch.normal_in_world(side.at(t), axes(&fit).undo(texel_at(self.asset, side, t, 0.0)))
        };
        steps(sample_count(self.asset, sides).min(SAMPLES)).map(move |t| [normal(&sides[0], t), normal(&sides[1], t)])
    }
}

/// For each map, the channel orders that leave the least of its edges' openings unexplained by their folds.
fn best_fits(asset: &Asset, surface: &Surface, edges: &[Edge]) -> Vec<Fit> {
    let mut costs = vec![[0.0_f32; 8]; asset.maps.len()];
    for edge in edges {
        let [Some(map), Some(other)] = edge.faces(asset.mesh()).map(|face| asset.material_of(face).map) else {
            continue;
        };
        if map != other {
            continue;
        }
        let (sides, hinge) = (Side::both(surface, edge.sides), Hinge::of(asset, edge));
        for t in steps(sample_count(asset, &sides).min(SAMPLES)) {
            let texels = sides.each_ref().map(|side| texel_at(asset, side, t, 0.0));
            for axes in Axes::ALL {
                let normals = [0, 1].map(|k| sides[k].patch.normal_in_world(sides[k].at(t), axes.undo(texels[k])));
                costs[map][axes.number()] += hinge.unexplained(normals) * edge.length;
            }
        }
    }
    let cheapest = |costs: &[f32]| {
        let numbered = Axes::ALL.into_iter().zip(costs);
        numbered.min_by(|a, b| a.1.total_cmp(b.1)).map(|(axes, _)| axes).unwrap_or_default()
    };
    costs.iter().map(|costs| Fit { on_hard_edges: cheapest(costs), on_soft_edges: cheapest(&costs[..2]) }).collect()
}
