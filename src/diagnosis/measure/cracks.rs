//! Open borders that nearly meet, where the surface would otherwise run on smoothly.

use glam::Vec3;

use crate::diagnosis::places::Places;
use crate::diagnosis::prepare::edges::gaps_of;
use crate::diagnosis::surface::chains::chains;
use crate::diagnosis::surface::fold::into_face;
use crate::diagnosis::surface::place::Place;
use crate::diagnosis::surface::seam_angle::bend;
use crate::diagnosis::thresholds::EachJoin;
use crate::model::bvh::Ray;
use crate::model::topology::Edge;
use crate::shading::asset::Asset;
use crate::support::math::{direction, flatten, share, subsample};

const EDGES_LOOKED_THROUGH: usize = 16;

/// One unbroken run of gaps. Its lengths are in stage space.
#[derive(Clone, Debug)]
pub struct Crack {
    pub places: Places,
    pub length: f32,
    pub widest: f32,
    /// The objects on the two sides of its first edge.
    pub objects: [usize; 2],
}

pub fn cracks(asset: &Asset, limits: &EachJoin) -> Vec<Crack> {
    let (mesh, stage) = (asset.mesh(), asset.geometry.stage());
    let width = |edge: &Edge| edge.width(mesh, &stage);
    let mut edges = gaps_of(asset);
    edges.retain(|edge| {
        width(edge) < limits.max_crack_of_edge * edge.length && bend(asset, edge) < limits.max_bend_of_cracks
    });
    let crack = |edges: Vec<Edge>| Crack {
        length: edges.iter().map(|edge| edge.length).sum(),
        widest: edges.iter().map(|edge| opening(asset, edge)).fold(0.0, f32::max),
        objects: edges[0].faces(mesh).map(|face| mesh.object_of_face(face)),
        places: Places::of_edges(asset, edges.iter().map(|edge| (*edge, width(edge) * edge.length))),
    };
    let runs = chains(&asset.geometry, &edges, |_, _| true).into_iter();
    runs.map(|run| crack(run.iter().map(|link| edges[link.edge]).collect())).collect()
}

/// Returns the width that can be seen of a gap, at its wider end. Where one side slides over the other, it hides the gap.
fn opening(asset: &Asset, edge: &Edge) -> f32 {
    let (mesh, stage) = (asset.mesh(), asset.geometry.stage());
    let [own, other] = edge.sides.map(|side| side.map(|corner| stage.positions[mesh.vertex(corner as usize)]));
    let (along, outward) = (direction(own[1] - own[0]), -into_face(asset, edge, 0));
    let at_end = |end: usize| {
        let offset = flatten(other[end] - own[end], along);
        let (apart, step) = (offset.dot(outward), flatten(offset, outward).length());
        if apart >= 0.0 { offset.length() } else { step + apart }
    };
    at_end(0).max(at_end(1)).max(0.0)
}

/// Returns the share of a crack through which the background or the inside of the model is seen. Elsewhere, another
/// surface lies behind it.
pub fn see_through_share(asset: &Asset, places: &Places) -> f32 {
    let (mesh, bvh) = (asset.mesh(), asset.geometry.bvh());
    let is_open = |edge: Edge| {
        let Place { position, normal, .. } = Place::of_edge(&asset.geometry, &edge);
        let ray = Ray { origin: position + normal * edge.length.min(0.01), direction: -normal };
        let behind = bvh.cast(mesh, ray, |face| !edge.faces(mesh).contains(&face));
        behind.is_none_or(|hit| Vec3::dot(Place::of_face(&asset.geometry, hit.face).normal, normal) < 0.0)
    };
    share(subsample(places.region.edges(), EDGES_LOOKED_THROUGH).into_iter().map(is_open))
}
