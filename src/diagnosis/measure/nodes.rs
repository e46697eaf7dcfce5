//! Nodes that are mirrored or unevenly scaled, and whether the maps were baked with their scale.

use std::collections::BTreeSet;

use super::roughness::Roughness;
use super::z_score::{Comparison, SignedSum};
use crate::diagnosis::places::Places;
use crate::diagnosis::prepare::crossings::crossings_of;
use crate::diagnosis::prepare::effort::Effort;
use crate::diagnosis::prepare::layout::UvLayout;
use crate::diagnosis::prepare::mesh::PreparedMesh;
use crate::diagnosis::surface::seam_angle::{ROUNDING_DEGREES, SeamStats, is_unwrapped, seam_angles};
use crate::model::mesh::Node;
use crate::model::topology::Edge;
use crate::shading::asset::Asset;
use crate::shading::decode::Surface;
use crate::shading::settings::{Green, NodeRules, ShadingSettings, TangentSpace};
use crate::support::math::subsample;

const MAX_EDGES: usize = 2000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Scaling {
    Mirrored,
    Uneven,
}

/// The objects that use a map and whose nodes have one kind of [`Scaling`].
#[derive(Clone, Debug)]
pub struct ScaledObjects {
    pub count: usize,
    /// The name of the first object.
    pub name: String,
    /// The scale of the first object. It is relative to the middle one of its three factors, because a file's
    /// transforms also contain its units.
    pub scale: [f64; 3],
    /// The objects whose scale can be applied to their mesh.
    pub applicable: Vec<usize>,
    pub places: Places,
}

pub fn scaled_objects(prepared: &PreparedMesh, layout: &UvLayout, scaling: Scaling) -> ScaledObjects {
    let (mesh, nodes) = (prepared.asset.mesh(), prepared.asset.geometry.nodes());
    let is_scaled = |node: Node| if scaling == Scaling::Mirrored { node.is_mirrored } else { node.is_uneven };
    let faces = layout.faces.iter().copied().filter(|&face| is_scaled(nodes[mesh.object_of_face(face)]));
    let objects: BTreeSet<usize> = faces.clone().map(|face| mesh.object_of_face(face)).collect();
    let first = &mesh.objects[objects.first().copied().unwrap_or(0)];
    ScaledObjects {
        count: objects.len(),
        name: first.name.clone(),
        scale: first.relative_scale().to_array().map(|factor| (factor * 100.0).round() / 100.0),
        applicable: objects.into_iter().filter(|&object| mesh.objects[object].can_apply_scale()).collect(),
        places: prepared.face_set(faces).places,
    }
}

/// Compares decoding in the objects' own space with decoding after their scale is applied, on the unevenly scaled faces
/// of some maps. The first comparison is of the seams, and the second of the kinks.
pub fn scale_comparisons(prepared: &PreparedMesh, maps: &[usize]) -> [Comparison; 2] {
    let (asset, mesh, nodes) = (&prepared.asset, prepared.asset.mesh(), prepared.asset.geometry.nodes());
    let is_stretched = |face: &usize| nodes[mesh.object_of_face(*face)].is_uneven;
    let (mut faces, mut edges) = (Vec::new(), Vec::new());
    for layout in maps.iter().map(|&map| &prepared.layouts[map]) {
        faces.extend(layout.faces.iter().copied().filter(is_stretched));
        let open = layout.seams.iter().filter(|seam| !seam.is_intended()).map(|seam| seam.edge);
        edges.extend(open.filter(|edge| edge.faces(mesh).iter().all(is_stretched) && is_unwrapped(asset, edge)));
    }
    let edges = subsample(&edges, MAX_EDGES);
    let [exact, applied] = [NodeRules::EXACT, NodeRules::AS_APPLIED].map(|rules| Trial::new(asset, rules, &edges));
    let ratio = |exact: f32, applied: f32| (applied + ROUNDING_DEGREES) / (exact + ROUNDING_DEGREES);
    let by_edge: SignedSum = exact.angles.iter().zip(&applied.angles).map(|(&a, &b)| ratio(a, b).ln()).collect();
    let crossings = crossings_of(asset, &exact.surface, &faces, Effort::FULL);
    let roughness = |trial: &Trial| Roughness::of_kinks(asset, &trial.surface, &crossings);
    [
        Comparison { score: by_edge.t_score(), ratio: ratio(exact.mean, applied.mean) },
        roughness(&exact).against(&roughness(&applied)),
    ]
}

struct Trial {
    surface: Surface,
    angles: Vec<f32>,
    mean: f32,
}

impl Trial {
    /// The map's green convention is not known yet, so each trial uses the one that closes its seams better.
    fn new(asset: &Asset, rules: NodeRules, edges: &[Edge]) -> Self {
        let [up, down] = [Green::Up, Green::Down].map(|green| {
            let surface = Surface::new(
                &asset.geometry,
                ShadingSettings::of(TangentSpace::Mikktspace).with_nodes(rules).with_green(green),
            );
            let angles = seam_angles(asset, &surface, edges);
            Self { mean: SeamStats::of(edges.iter().zip(&angles)).mean, surface, angles }
        });
        if down.mean < up.mean { down } else { up }
    }
}
