//! Nodes whose scale the chosen engine gets wrong. The other causes are looked for as if it got them right.

use crate::diagnosis::decide::classify::kind::MapClass;
use crate::diagnosis::decide::classify::scale::rules_for;
use crate::diagnosis::decide::prelude::*;
use crate::diagnosis::measure::nodes::{ScaledObjects, Scaling};
use crate::shading::engines::name_for;
use crate::shading::settings::{NodeRules, ShadingSettings};

/// Finds mirrored nodes on which the target engine inverts green. `chosen` holds that engine's own rules for nodes.
pub fn decide_mirrored(map: &MapMeasurements, chosen: ShadingSettings) -> Option<Cause> {
    let right = chosen.with_nodes(NodeRules::by(chosen.nodes.transform));
    if !map.mesh.has_scaled_nodes || right == chosen || map.change_between([chosen, right]).share == 0.0 {
        return None;
    }
    let effect = Effect::of_change(map.change_between([chosen, right]), map.facts.extent);
    let objects = map.scaled_objects(Scaling::Mirrored);
    let message = format!(
        "{}, and {} will light {} inside out: green is inverted, so bumps look like dents. The shading is off by {}.",
        placed(&objects, "mirrored"),
        name_for(chosen),
        if objects.count == 1 { "it" } else { "them" },
        effect.in_words()
    );
    let advice = "Give the mirrored copy a mesh of its own, and apply the scale: Object > Apply > Scale and then Mesh > Normals > Recalculate Outside in Blender, or Modify > Freeze Transformations in Maya.";
    Some(on_objects(Cause::new(Code::MirroredNode, effect, message, advice), objects).previewing(right))
}

/// Finds unevenly scaled nodes that the target engine shades wrongly. `baked` holds the rules that the asset's bakes
/// were made for, if they are known.
pub fn decide_uneven(
    map: &MapMeasurements,
    class: &MapClass,
    chosen: ShadingSettings,
    baked: Option<NodeRules>,
    table: &Thresholds,
) -> Option<Cause> {
    let (engine_rules, meant) = (NodeRules::by(chosen.nodes.transform), rules_for(class, baked));
    // What Blender shows is most likely what the artist saw, unless the bake itself says otherwise.
    if !map.mesh.has_scaled_nodes
        || (engine_rules == NodeRules::EXACT && (class.is_tiling || baked != Some(NodeRules::AS_APPLIED)))
    {
        return None;
    }
    let against = |either: NodeRules| {
        let change = map.change_between([engine_rules, meant.unwrap_or(either)].map(|rules| chosen.with_nodes(rules)));
        Effect::of_change(change, map.facts.extent)
    };
    let (exact, applied) = (against(NodeRules::EXACT), against(NodeRules::AS_APPLIED));
    let (least, most) = if exact.size(table) <= applied.size(table) { (exact, applied) } else { (applied, exact) };
    if !most.is_a_problem(table) {
        return None;
    }
    let objects = map.scaled_objects(Scaling::Uneven);
    let (subject, engine) = (placed(&objects, "unevenly scaled"), name_for(chosen));
    let message = if least.is_a_problem(table) {
        let bake = match meant {
            Some(NodeRules::EXACT) => " The map was baked without that scale.",
            Some(_) if !class.is_tiling => " The map was baked with that scale applied.",
            _ => "",
        };
        format!("{subject}, and {engine} will bend the normals: the shading is off by {}.{bake}", least.in_words())
    } else {
        let by = most.in_words();
        format!(
            "{subject}, so {engine} and Blender Cycles differ by {by}. The map does not show which of them it was made for."
        )
    };
    let advice = "Apply the scale before baking and exporting: Object > Apply > Scale in Blender, Modify > Freeze Transformations in Maya, or Reset XForm in 3ds Max.";
    let cause = on_objects(Cause::new(Code::UnevenScale, least, message, advice), objects);
    Some(cause.previewing(chosen.with_nodes(meant.unwrap_or(NodeRules::EXACT))))
}

fn on_objects(cause: Cause, ScaledObjects { applicable, places, .. }: ScaledObjects) -> Cause {
    Cause { fix: (!applicable.is_empty()).then(|| Fix::ApplyScale(applicable.into())), ..cause.at(places) }
}

/// Returns the start of a sentence that names the scaled objects.
fn placed(ScaledObjects { count, name, scale: [x, y, z], .. }: &ScaledObjects, how: &str) -> String {
    match count {
        1 => format!("“{name}” is placed with scale ({x}, {y}, {z})"),
        _ => format!("{} are {how}, such as “{name}” with scale ({x}, {y}, {z})", counted(*count, "object")),
    }
}
