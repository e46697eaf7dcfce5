//! The causes that lie in the nodes of a Blender material, and not in its image.

use crate::diagnosis::code::{Certainty, Code};
use crate::diagnosis::decide::cause::Cause;
use crate::diagnosis::decide::effect::Effect;
use crate::diagnosis::fix::Fix;
use crate::diagnosis::report::finding::Finding;
use crate::diagnosis::thresholds::Thresholds;
use crate::model::asset::NodeSettings;
use crate::model::normal_map::Curve;
use crate::shading::asset::Asset;

/// The angle by which decoding a flat texel as sRGB tilts it, when Z is read from blue.
const DECODED_DEGREES: f32 = 39.0;

/// Adds the faults of the nodes that use a map, and takes away the findings that those nodes make up for. `part` is the
/// map's share of the asset's surface.
pub fn revise(findings: &mut Vec<Finding>, asset: &Asset, map: usize, part: f32, table: &Thresholds) {
    let Some(nodes) = asset.users_of(map).find_map(|material| material.nodes.as_deref()) else { return };
    let (mut of_the_map, others): (Vec<Finding>, _) = findings.drain(..).partition(|finding| finding.map == Some(map));
    let causes = faults(nodes, &asset.maps[map].name, &mut of_the_map, part, table);
    let of_the_nodes = causes.into_iter().map(|cause| Finding::of(cause.on_map(map), asset, table));
    *findings = others.into_iter().chain(of_the_map).chain(of_the_nodes).collect();
}

fn faults(nodes: &NodeSettings, name: &str, findings: &mut Vec<Finding>, part: f32, table: &Thresholds) -> Vec<Cause> {
    let mut take = |is_it: fn(&Finding) -> bool| findings.extract_if(.., |finding| is_it(finding)).next();
    let (garbled, mut causes) = (Effect::of_lost_detail(part, table), Vec::new());
    let mut add = |title: &'static str, effect: Effect, certainty: Certainty, message: String, advice: String| {
        causes.push(Cause::new(Code::ImportSetting, effect, message, advice).titled(title).at_most(certainty));
    };
    let image = &nodes.image_node;
    // An image that was saved with the curve is right only when the curve is taken off again.
    if nodes.is_srgb && take(|finding| matches!(finding.fix, Some(Fix::UndoCurve(Curve::Brightened)))).is_none() {
        add(
            "The normal map's Color Space is sRGB",
            Effect::new(DECODED_DEGREES, 1.0, part),
            Certainty::Certain,
            format!(
                "The node {image} reads {name} as sRGB, which tilts flat areas by {DECODED_DEGREES}°. Here it is shown correctly."
            ),
            format!("Set the Color Space of the node {image} to Non-Color."),
        );
    }
    let Some(normal) = &nodes.normal_node else {
        add(
            "The Normal Map node is missing",
            garbled,
            Certainty::Certain,
            format!(
                "The node {image} leads straight into the shader's Normal, so its colours are taken for directions. Here it is shown correctly."
            ),
            format!("Put a Normal Map node between the node {image} and the shader."),
        );
        return causes;
    };
    match (&nodes.space, take(|finding| finding.code == Code::ObjectSpaceMap)) {
        (Some(space), None) => add(
            "The Normal Map node's Space is wrong",
            garbled,
            Certainty::Certain,
            format!(
                "{name} is a tangent-space map, but the Space of the node {normal} is {space}. Here it is shown correctly."
            ),
            format!("Set the Space of the node {normal} to Tangent Space."),
        ),
        (None, Some(found)) => add(
            "The Normal Map node's Space is wrong",
            found.effect,
            found.certainty,
            format!("{name} is an object-space map, but the Space of the node {normal} is Tangent."),
            format!("Set the Space of the node {normal} to Object Space, or bake the map in tangent space."),
        ),
        (Some(space), Some(_)) => add(
            "The map is not in tangent space",
            Effect::NONE,
            Certainty::Certain,
            format!("The node {normal} reads {name} in {space} space, which suits it. It is not checked further."),
            "For a game engine, bake it in tangent space.".into(),
        ),
        (None, None) => {}
    }
    if nodes.has_other_tangents {
        add(
            "The Normal Map node has another UV map",
            garbled,
            // The two UV maps may differ only in where their islands lie, which leaves the tangents the same.
            Certainty::Likely,
            format!(
                "The node {normal} takes its tangents from another UV map than the one that {name} lies on. Here it is shown correctly."
            ),
            format!("Choose the same UV map in the node {normal} as for the node {image}."),
        );
    }
    if let Some(inverter) = &nodes.green_inverted_by
        && let Some(found) = take(|finding| finding.code == Code::GreenFlipped)
    {
        add(
            "Green is inverted by the nodes",
            found.effect,
            found.certainty,
            format!("{name} has the right green already, and {inverter} inverts it."),
            format!("Do without {inverter}."),
        );
    }
    causes
}
