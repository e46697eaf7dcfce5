//! Whether the maps were baked in their objects' own space, as Blender bakes, or with the nodes' scale applied, as
//! Substance Painter does. That matters only on a node that is unevenly scaled.
//!
//! All other causes are looked for under the rule that wins, so that an engine's mistake is not blamed on the map.

use super::image::repetition;
use super::kind::MapClass;
use crate::diagnosis::decide::scores::pooled;
use crate::diagnosis::measure::z_score::Comparison;
use crate::diagnosis::store::mesh::MeshMeasurements;
use crate::diagnosis::thresholds::Thresholds;
use crate::shading::settings::NodeRules;

/// Returns the rules for scaled nodes under which the maps are correct, or `None` if the measurements cannot tell.
pub fn classify(mesh: &MeshMeasurements, table: &Thresholds) -> Option<NodeRules> {
    if !mesh.has_uneven_nodes() {
        return None;
    }
    let mut unwrapped = Vec::new();
    for index in 0..mesh.facts.map_names.len() {
        unwrapped.extend((!repetition(&mesh.map(index, mesh.effort_for(index)), table).is_repeated).then_some(index));
    }
    let is_clear =
        |found: &Comparison| found.ratio.ln() * found.score.signum() >= table.tangent_space.clear_ratio_of_scales.ln();
    let both = mesh.scale_comparisons(&unwrapped);
    let score = pooled(both.into_iter().filter(is_clear).map(|found| found.score));
    let is_contradicted = both.iter().any(|found| found.score * score.signum() <= -table.scores.sure);
    (score.abs() >= table.scores.sure && !is_contradicted).then_some(if score > 0.0 {
        NodeRules::EXACT
    } else {
        NodeRules::AS_APPLIED
    })
}

/// Returns the rules for scaled nodes that suit one map. A tiling map should look the same on a stretched wall as on
/// any other.
pub fn rules_for(class: &MapClass, baked: Option<NodeRules>) -> Option<NodeRules> {
    if class.is_tiling { Some(NodeRules::AS_APPLIED) } else { baked }
}
