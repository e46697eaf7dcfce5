//! What loading noticed, as findings.

use crate::analysis::effect::Effect;
use crate::analysis::{Code, Finding};
use crate::shading::asset::{Asset, Note};
use crate::support::choice::Choice;
use crate::support::words::{counted, file_name, listed};

pub fn find(asset: &Asset) -> Vec<Finding> {
    let (mut findings, mut invalid, mut likely) = (Vec::new(), Vec::new(), None);
    let (mut normals, mut others) = (Vec::new(), Vec::new());
    for note in &asset.notes {
        match note {
            Note::MissingTexture { name, cause, property: None } => {
                normals.push(format!("“{name}” cannot be used: {cause}."))
            }
            // A packed image is missed once for each of its channels.
            Note::MissingTexture { name, .. } if others.iter().any(|(known, _)| *known == name) => {}
            Note::MissingTexture { name, cause, property: Some(property) } => {
                others.push((name, format!("The {} texture “{name}” cannot be used: {cause}.", property.name())))
            }
            Note::LikelyMap(path) => likely = Some(path),
            Note::DroppedFaces(count) => invalid
                .push(format!("Left out {} whose positions or UVs are not finite numbers.", counted(*count, "face"))),
            Note::MendedNormals(count) => {
                invalid.push(format!("Replaced {} for being zero or not finite.", counted(*count, "normal")))
            }
            Note::LeftOut(names) => findings.push(left_out(names)),
            Note::Remark(text) => findings.push(Finding::new(
                Code::PassedOver,
                Effect::NONE,
                text,
                "Nothing, unless that part should have a normal map.",
            )),
        }
    }
    findings.extend(inverted_green(asset));
    let offer = likely.map(|path| format!(" {} lies nearby and looks like it.", file_name(path))).unwrap_or_default();
    if !normals.is_empty() {
        let fix = format!("Put it beside the mesh or in a textures folder, or open it together with the mesh.{offer}");
        findings.push(Finding::new(
            Code::MissingTexture,
            Effect::of_lost_detail(1.0),
            format!("The normal map {}", normals.join(" ")),
            fix,
        ));
    } else if asset.maps.is_empty() {
        let fix = "Open a map together with the mesh: drop it on the window, or pass --map.";
        findings.push(Finding::new(Code::NoMap, Effect::NONE, format!("The asset names no normal map.{offer}"), fix));
    }
    if !others.is_empty() {
        let sentences: Vec<String> = others.into_iter().map(|(_, sentence)| sentence).collect();
        let fix = "Put it beside the mesh. The normal-map checks do not need it.";
        findings.push(Finding::new(Code::MissingTexture, Effect::NONE, sentences.join(" "), fix));
    }
    if !invalid.is_empty() {
        let fix =
            "Clean the mesh (Blender: Mesh > Clean Up > Degenerate Dissolve, then Reset Vectors) and export it again.";
        let effect = Effect::new(90.0, damaged_share(asset), 1.0).at_most_a_warning();
        findings.push(Finding::new(Code::InvalidGeometry, effect, invalid.join(" "), fix));
    }
    findings
}

fn left_out(names: &[String]) -> Finding {
    let message = format!("Left out what is hidden or a collision hull: {}.", listed(names, 4));
    let fix = "To see and check it too, choose View > Hidden objects and hulls, or pass --hidden.";
    Finding::new(Code::PassedOver, Effect::NONE, message, fix).titled("Hidden objects are left out")
}

fn inverted_green(asset: &Asset) -> Option<Finding> {
    let names: Vec<&str> = asset.maps.iter().filter(|map| map.is_green_inverted).map(|map| map.name.as_str()).collect();
    let message = format!("The USD inverts the green of {}. It is shown and checked that way.", listed(&names, 3));
    let finding =
        Finding::new(Code::UsdNormalInputs, Effect::NONE, message, "Nothing, unless the map is used without the USD.");
    (!names.is_empty()).then(|| finding.titled("The USD inverts green"))
}

/// The share of the faces that are holes, or that another reader may draw black.
fn damaged_share(asset: &Asset) -> f32 {
    let count =
        |note: &Note| if let Note::DroppedFaces(count) | Note::MendedNormals(count) = note { *count } else { 0 };
    asset.notes.iter().map(count).sum::<usize>() as f32 / asset.mesh().face_count() as f32
}
