//! Nodes whose scale the chosen engine gets wrong. The other causes are looked for as if it got them right.

use std::collections::BTreeSet;

use glam::Vec3;

use crate::analysis::case::Case;
use crate::analysis::effect::Effect;
use crate::analysis::remedy::Remedy;
use crate::analysis::shading::{Difference, normals};
use crate::analysis::{Code, Finding, Severity};
use crate::model::mesh::{Node, Object};
use crate::shading::decode::Surface;
use crate::shading::engines::name_for;
use crate::shading::reading::{NodeRules, Reading};
use crate::support::words::counted;

/// `chosen` has the engine's own rules for nodes. `baked` are those that the asset's bakes were made for, if known.
pub fn find(case: &Case, chosen: Reading, baked: Option<NodeRules>) -> Vec<Finding> {
    if case.survey.asset.geometry.nodes().iter().all(Node::is_plain) {
        return Vec::new();
    }
    mirrored(case, chosen).into_iter().chain(uneven(case, chosen, baked)).collect()
}

/// The rules under which a map is right. One that tiles should look the same on a stretched wall as on any other.
pub fn rules_for(case: &Case, baked: Option<NodeRules>) -> Option<NodeRules> {
    if case.is_tiling() { Some(NodeRules::AS_APPLIED) } else { baked }
}

fn mirrored(case: &Case, chosen: Reading) -> Option<Finding> {
    let right = NodeRules { ignores_mirroring: false, ..chosen.nodes };
    let difference = Difference::between(&shading(case, chosen, chosen.nodes), &shading(case, chosen, right));
    let effect = Some(Effect::of_difference(&difference, case.chart.part)).filter(|effect| effect.share > 0.0)?;
    let objects = objects_with_the_map(case, |node| node.is_mirrored);
    let message = format!(
        "{}, and {} will light {} inside out: green is turned over, so bumps look like dents. The shading is off by {}.",
        placed(case, &objects, "mirrored"),
        name_for(chosen),
        if objects.len() == 1 { "it" } else { "them" },
        effect.in_words()
    );
    let fix = "Give the mirrored copy a mesh of its own, and apply the scale: Object > Apply > Scale and then Mesh > Normals > Recalculate Outside in Blender, or Modify > Freeze Transformations in Maya.";
    Some(
        on_objects(case, Finding::new(Code::MirroredNode, effect, message, fix), objects)
            .previewing(chosen.with_nodes(right)),
    )
}

fn uneven(case: &Case, chosen: Reading, baked: Option<NodeRules>) -> Option<Finding> {
    let own = NodeRules { ignores_mirroring: false, ..chosen.nodes };
    // What Blender shows is most likely what the artist saw, unless the bake itself says otherwise.
    if own == NodeRules::EXACT && (case.is_tiling() || baked != Some(NodeRules::AS_APPLIED)) {
        return None;
    }
    let (drawn, meant) = (shading(case, chosen, own), rules_for(case, baked));
    let effect_against = |rules: NodeRules| {
        Effect::of_difference(&Difference::between(&drawn, &shading(case, chosen, rules)), case.chart.part)
    };
    let effects = meant.map_or_else(
        || [NodeRules::EXACT, NodeRules::AS_APPLIED].map(effect_against),
        |rules| [effect_against(rules); 2],
    );
    let [least, most] = if effects[0].size() <= effects[1].size() { effects } else { [effects[1], effects[0]] };
    if most.severity() == Severity::Info {
        return None;
    }

    let objects = objects_with_the_map(case, |node| node.is_uneven);
    let (subject, engine) = (placed(case, &objects, "unevenly scaled"), name_for(chosen));
    let message = if least.severity() == Severity::Info {
        format!(
            "{subject}, so {engine} and Blender Cycles differ by {}. The map does not show which of them it was made for.",
            most.in_words()
        )
    } else {
        let bake = match meant {
            Some(NodeRules::EXACT) => " The map was baked without that scale.",
            Some(_) if !case.is_tiling() => " The map was baked with that scale applied.",
            _ => "",
        };
        format!("{subject}, and {engine} will bend the normals: the shading is off by {}.{bake}", least.in_words())
    };
    let fix = "Apply the scale before baking and exporting: Object > Apply > Scale in Blender, Modify > Freeze Transformations in Maya, or Reset XForm in 3ds Max.";
    let finding = on_objects(case, Finding::new(Code::UnevenScale, least, message, fix), objects);
    Some(finding.previewing(chosen.with_nodes(meant.unwrap_or(NodeRules::EXACT))))
}

/// The map behind its remedies, in the chosen frames.
fn shading(case: &Case, chosen: Reading, rules: NodeRules) -> Vec<Vec3> {
    let reading = case.meaning.in_frames(chosen.with_nodes(rules));
    normals(&case.asset, &Surface::new(&case.asset.geometry, reading), &case.chart.points)
}

fn objects_with_the_map(case: &Case, is_at_fault: impl Fn(&Node) -> bool) -> BTreeSet<usize> {
    let (mesh, nodes) = (case.asset.mesh(), case.asset.geometry.nodes());
    case.chart
        .faces
        .iter()
        .map(|&face| mesh.object_of_face(face))
        .filter(|&object| is_at_fault(&nodes[object]))
        .collect()
}

fn on_objects(case: &Case, finding: Finding, objects: BTreeSet<usize>) -> Finding {
    let mesh = case.asset.mesh();
    let faces = case.chart.faces.iter().filter(|&&face| objects.contains(&mesh.object_of_face(face)));
    let finding = finding.at_faces(&case.asset, faces.map(|&face| (face, case.survey.spread.areas[face])));
    let applicable: Vec<usize> = objects.into_iter().filter(|&object| mesh.objects[object].can_apply_scale()).collect();
    if applicable.is_empty() { finding } else { finding.undone_by(Remedy::ApplyScale(applicable.into())) }
}

/// The start of a sentence.
fn placed(case: &Case, objects: &BTreeSet<usize>, how: &str) -> String {
    let all = &case.asset.mesh().objects;
    let first = &all[objects.first().copied().unwrap_or(0)];
    match objects.len() {
        1 => format!("“{}” is placed with scale {}", first.name, scale_in_words(first)),
        count => format!(
            "{} are {how}, such as “{}” with scale {}",
            counted(count, "object"),
            first.name,
            scale_in_words(first)
        ),
    }
}

/// Relative to the middle axis, since a file's units are in its transforms too.
fn scale_in_words(object: &Object) -> String {
    let scale = object.relative_scale().to_array().map(|factor| ((factor * 100.0).round() / 100.0).to_string());
    format!("({})", scale.join(", "))
}
