//! All of an asset's seams, each as an ordered run of edges, and the search for the one nearest to a point.

use glam::Vec3;
use rayon::prelude::*;

use crate::diagnosis::Place;
use crate::diagnosis::prepare::edges::{EdgeKind, all_seams_of, gaps_of};
use crate::diagnosis::surface::chains::{Link, chains};
use crate::diagnosis::surface::fold::{Fold, smooth_limit, soft_fold_beside};
use crate::diagnosis::thresholds::DEFAULT_THRESHOLDS;
use crate::model::bvh::Hit;
use crate::model::topology::Edge;
use crate::model::tree::Segments;
use crate::shading::asset::Asset;
use crate::support::choice::Choice;
use crate::support::math::{distance_to_segment, share, share_along, subsample};

/// A seam is on the far side of a thin part if the cosine between the clicked face and each of its faces is below this.
const MIN_FACING: f32 = -0.2;
/// Faces that meet at more degrees than this form a corner, whatever the surface beside them does.
const MAX_SMOOTH_FOLD: f32 = 50.0;
/// A pose has opened a seam if its two sides are further apart than this, in stage space.
const PARTED: f32 = 5e-4;
const EDGES_SAMPLED: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LineKind {
    Seam(EdgeKind),
    Gap,
    MaterialBorder,
    Edge,
    Diagonal,
    OpenBorder,
}

impl LineKind {
    pub const INTENDED: Self = Self::Seam(EdgeKind::IntendedHardEdge);

    pub fn label(self) -> &'static str {
        match self {
            Self::Seam(kind) => kind.label(),
            Self::Gap => "Two open borders",
            Self::MaterialBorder => "Border between materials",
            Self::Edge => "Edge",
            Self::Diagonal => "Diagonal of a polygon",
            Self::OpenBorder => "Open border",
        }
    }

    /// The kind's name in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Seam(kind) => kind.name(),
            Self::Gap => "gap",
            Self::MaterialBorder => "material-border",
            Self::Edge => "edge",
            Self::Diagonal => "diagonal",
            Self::OpenBorder => "open-border",
        }
    }
}

/// A run of edges that has the same kind and the same pair of materials along its whole length.
pub struct Seam {
    pub kind: LineKind,
    /// The edges in order. Each starts where the previous one ends, and has side A first.
    pub edges: Vec<Edge>,
    /// The length in stage space.
    pub length: f32,
}

pub struct Seams {
    pub all: Vec<Seam>,
    segments: Segments,
    /// For each segment, the number of its seam and the number of its edge within that seam.
    owners: Vec<(usize, usize)>,
}

impl Seams {
    pub fn of(asset: &Asset) -> Self {
        let (mesh, stage) = (asset.mesh(), asset.geometry.stage());
        let is_posed = asset.geometry.is_posed();
        let has_parted = |edge: &Edge| is_posed && edge.width(mesh, &stage) > PARTED;
        let closed = all_seams_of(asset).into_iter().filter(|seam| !has_parted(&seam.edge));
        let (edges, kinds): (Vec<Edge>, Vec<LineKind>) =
            closed.map(|seam| (seam.edge, LineKind::Seam(seam.kind))).unzip();
        let open = gaps_of(asset);
        let mut all = runs(asset, &edges, |edge| kinds[edge]);
        all.par_iter_mut()
            .filter(|seam| seam.kind == LineKind::INTENDED && splits_a_smooth_surface(asset, seam))
            .for_each(|seam| {
                seam.kind =
                    LineKind::Seam(if seam.edges[0].breaks.uv { EdgeKind::HardUvSeam } else { EdgeKind::HardEdge });
            });
        all.extend(runs(asset, &open, |_| LineKind::Gap));
        if is_posed {
            let parted = Vec::from_iter(asset.geometry.joins().iter().copied().filter(has_parted));
            all.extend(runs(asset, &parted, |_| LineKind::Gap));
        }
        let places = |(number, seam): (usize, &Seam)| (0..seam.edges.len()).map(move |edge| (number, edge));
        let owners = Vec::from_iter(all.iter().enumerate().flat_map(places));
        let segments = Segments::new(owners.len(), |segment| {
            let (seam, edge) = owners[segment];
            all[seam].edges[edge].points(mesh, &stage)
        });
        Self { all, segments, owners }
    }

    /// The number of the nearest seam within `reach`, and how far along it the point lies.
    pub fn nearest(
        &self,
        asset: &Asset,
        hit: Hit,
        reach: f32,
        is_shown: impl Fn(usize) -> bool,
    ) -> Option<(usize, f32)> {
        let (mesh, stage) = (asset.mesh(), asset.geometry.stage());
        let normal_of = |face: usize| -> Vec3 { Place::of_face(&asset.geometry, face).normal };
        let facing = normal_of(hit.face);
        let with_distance = |segment: usize| {
            let (seam, edge) = self.owners[segment];
            (distance_to_segment(hit.position, self.all[seam].edges[edge].points(mesh, &stage)), seam, edge)
        };
        let mut near = Vec::from_iter(self.segments.near(hit.position, reach).into_iter().map(with_distance));
        near.sort_by(|a, b| a.0.total_cmp(&b.0));
        let is_seen = |face: &usize| is_shown(*face) && normal_of(*face).dot(facing) > MIN_FACING;
        let mut within_reach = near.into_iter().take_while(|(distance, ..)| *distance <= reach);
        let (_, seam, edge) =
            within_reach.find(|&(_, seam, edge)| self.all[seam].edges[edge].faces(mesh).iter().any(is_seen))?;
        let edges = &self.all[seam].edges;
        let before: f32 = edges[..edge].iter().map(|edge| edge.length).sum();
        Some((seam, before + edges[edge].length * share_along(hit.position, edges[edge].points(mesh, &stage))))
    }
}

/// Whether a seam splits the normals of a surface that should be smooth. A single hard edge on a coarse, round surface
/// looks intended. A whole UV seam or join between objects does not, if the surface folds no more along it than beside
/// it.
fn splits_a_smooth_surface(asset: &Asset, seam: &Seam) -> bool {
    let is_split = |edge: Edge| {
        let [first, second] = edge.faces(asset.mesh()).map(|face| asset.mesh().object_of_face(face));
        edge.breaks.normal && (edge.breaks.uv || first != second) && {
            let limit = smooth_limit(soft_fold_beside(asset, &edge), &DEFAULT_THRESHOLDS.each_edge);
            Fold::of(asset, &edge).degrees <= limit.min(MAX_SMOOTH_FOLD)
        }
    };
    share(subsample(&seam.edges, EDGES_SAMPLED).into_iter().map(is_split)) > 0.5
}

fn runs(asset: &Asset, edges: &[Edge], kind_of: impl Fn(usize) -> LineKind) -> Vec<Seam> {
    let materials = |edge: usize| {
        let [first, second] = edges[edge].faces(asset.mesh()).map(|face| asset.mesh().face_materials[face]);
        (first.min(second), first.max(second))
    };
    let seam = |chain: Vec<Link>| Seam {
        kind: kind_of(chain[0].edge),
        length: chain.iter().map(|link| edges[link.edge].length).sum(),
        edges: chain.iter().map(|link| oriented(asset, edges[link.edge], link.is_reversed)).collect(),
    };
    let are_alike = |a: usize, b: usize| kind_of(a) == kind_of(b) && materials(a) == materials(b);
    chains(&asset.geometry, edges, are_alike).into_iter().map(seam).collect()
}

/// Orients an edge along its run and puts side A first. Side A has the lower material number, or else is on the left
/// when the surface is seen from outside.
fn oriented(asset: &Asset, mut edge: Edge, is_reversed: bool) -> Edge {
    let mesh = asset.mesh();
    if is_reversed {
        edge.sides.iter_mut().for_each(|side| side.reverse());
        edge.ends.reverse();
    }
    let rank = |[start, end]: [u32; 2]| {
        let face = mesh.face_of(start as usize);
        let is_on_the_right =
            (mesh.next(start as usize) == end as usize) == mesh.objects[mesh.object_of_face(face)].is_mirrored();
        (mesh.face_materials[face], is_on_the_right)
    };
    if rank(edge.sides[1]) < rank(edge.sides[0]) {
        edge.sides.reverse();
    }
    edge
}

/// Returns the edge that starts at a corner, with that corner's face first, or `None` on an open border.
pub fn edge_at(asset: &Asset, corner: usize) -> Option<Edge> {
    let bind = asset.geometry.unposed();
    bind.topology().edge_at(&bind.mesh, &bind.stage(), corner)
}
