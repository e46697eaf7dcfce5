//! Whether the maps were baked in their objects' own space, as Blender bakes, or with the nodes' scale applied, as
//! Substance Painter does. That matters only on a node that is unevenly scaled.

use crate::analysis::seam_angle::{ROUNDING_DEGREES, SeamStats, is_unwrapped, measure};
use crate::analysis::survey::{Survey, crossings};
use crate::analysis::witnesses::roughness::Roughness;
use crate::analysis::witnesses::{SURE, Tally, pooled};
use crate::model::topology::Edge;
use crate::shading::decode::Surface;
use crate::shading::reading::{Basis, Green, NodeRules, Reading};
use crate::support::math::subsample;

const MAX_EDGES: usize = 2000;
/// Frames that flatten a map also close its seams a little, so less of a gain than this ratio is no evidence.
const CLEAR_RATIO: f32 = 1.5;

/// The rules under which the maps are right; `None` if the evidence cannot tell.
pub fn hear(survey: &Survey) -> Option<NodeRules> {
    let (asset, mesh, nodes) = (survey.asset, survey.asset.mesh(), survey.asset.geometry.nodes());
    let is_stretched = |face: &usize| nodes[mesh.object_of_face(*face)].is_uneven;
    let unique = survey.charts.iter().filter(|chart| !chart.is_repeated && nodes.iter().any(|node| node.is_uneven));
    let (mut faces, mut edges) = (Vec::new(), Vec::new());
    for chart in unique {
        faces.extend(chart.faces.iter().copied().filter(is_stretched));
        let open = chart.seams.iter().filter(|seam| !seam.is_crease()).map(|seam| seam.edge);
        edges.extend(open.filter(|edge| edge.faces(mesh).iter().all(is_stretched) && is_unwrapped(asset, edge)));
    }
    if faces.is_empty() {
        return None;
    }
    let edges = subsample(&edges, MAX_EDGES);
    let [exact, applied] =
        [NodeRules::EXACT, NodeRules::AS_APPLIED].map(|rules| Trial::with_best_green(survey, rules, &edges));

    let gain = |(exact, applied): (&f32, &f32)| ((applied + ROUNDING_DEGREES) / (exact + ROUNDING_DEGREES)).ln();
    let of_seams = exact.angles.iter().zip(&applied.angles).map(gain).collect::<Tally>().evidence_from_few();
    let ratio_of_seams = (applied.mean + ROUNDING_DEGREES) / (exact.mean + ROUNDING_DEGREES);
    let crossings = crossings::across(asset, &exact.surface, &faces);
    let kinks = |trial: &Trial| Roughness::of_kinks(asset, &trial.surface, &crossings);
    let heard = [(of_seams, ratio_of_seams), kinks(&exact).against(&kinks(&applied))];

    let is_clear = |(evidence, ratio): &(f32, f32)| ratio.ln() * evidence.signum() >= CLEAR_RATIO.ln();
    let evidence = pooled(heard.into_iter().filter(is_clear).map(|(evidence, _)| evidence));
    (evidence.abs() >= SURE).then_some(if evidence > 0.0 { NodeRules::EXACT } else { NodeRules::AS_APPLIED })
}

struct Trial {
    surface: Surface,
    angles: Vec<f32>,
    mean: f32,
}

impl Trial {
    /// Green is not known yet, so each candidate gets the one that suits it.
    fn with_best_green(survey: &Survey, rules: NodeRules, edges: &[Edge]) -> Self {
        let [up, down] = [Green::Up, Green::Down].map(|green| {
            let reading = Reading::of(Basis::Mikktspace).with_nodes(rules).with_green(green);
            let surface = Surface::new(&survey.asset.geometry, reading);
            let angles = measure(survey.asset, &surface, edges);
            Self { mean: SeamStats::of(edges.iter().zip(&angles)).mean, surface, angles }
        });
        if down.mean < up.mean { down } else { up }
    }
}
