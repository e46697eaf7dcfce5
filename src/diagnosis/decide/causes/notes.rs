//! Turns the notes from loading and decoding the asset into causes.

use std::collections::BTreeSet;

use crate::diagnosis::decide::prelude::*;
use crate::model::asset::Note;
use crate::support::choice::Choice;
use crate::support::words::{file_name, listed};

pub fn decide(mesh: &MeshMeasurements, table: &Thresholds) -> Vec<Cause> {
    let notes = [mesh.facts.notes.clone(), mesh.undecodable_textures()].concat();
    let mut causes: Vec<Cause> = notes.iter().filter_map(of_skipped_part).collect();
    causes.extend(notes.iter().filter_map(|note| super::high_poly::of_note(note, table)));
    causes.extend(notes.iter().filter_map(|note| super::usd_inputs::of_note(note, table)));
    causes.extend(missing_maps(&notes, mesh.facts.map_names.is_empty(), table));
    causes.extend(missing_textures(&notes));
    causes.extend(invalid_numbers(&notes, mesh.facts.faces, table));
    causes
}

fn of_skipped_part(note: &Note) -> Option<Cause> {
    match note {
        Note::LeftOut(names) => {
            let message = format!("Left out what is hidden or a collision hull: {}.", listed(names, 4));
            let advice = "To see and check it too, choose View > Hidden objects and hulls, or pass --hidden.";
            Some(Cause::new(Code::PassedOver, Effect::NONE, message, advice).titled("Hidden objects are left out"))
        }
        Note::Levels { shown, all } => {
            let message = format!("This is LOD{shown}, of {} levels of detail.", all.len());
            let advice = "`check` goes through them all. To see another, choose View > Level of detail, or pass --lod.";
            Some(Cause::new(Code::PassedOver, Effect::NONE, message, advice).titled("One level of detail is shown"))
        }
        Note::ImportedWithout(_) => None,
        Note::NotChecked(text) => Some(Cause::new(
            Code::NotChecked,
            Effect::NONE,
            text,
            "To check its normal map, open that together with the mesh.",
        )),
        Note::Remark(text) => Some(Cause::new(
            Code::PassedOver,
            Effect::NONE,
            text,
            "Nothing needs to change, unless that part should have a normal map.",
        )),
        _ => None,
    }
}

/// Returns a cause for each normal map that cannot be used, or else one cause for an asset that names no map.
fn missing_maps(notes: &[Note], has_no_map: bool, table: &Thresholds) -> Vec<Cause> {
    let offer = notes.iter().find_map(|note| match note {
        Note::LikelyMap(path) => Some(format!(" {} lies nearby and looks like it.", file_name(path))),
        _ => None,
    });
    let offer = offer.unwrap_or_default();
    let missing = |note: &Note| {
        let Note::MissingTexture { name, cause, property: None } = note else { return None };
        let message = format!("The normal map “{name}” cannot be used: {cause}.");
        let advice =
            format!("Put it beside the mesh or in a textures folder, or open it together with the mesh.{offer}");
        Some(Cause::new(Code::MissingTexture, Effect::of_lost_detail(1.0, table), message, advice))
    };
    let causes = Vec::from_iter(notes.iter().filter_map(missing));
    if !causes.is_empty() || !has_no_map {
        return causes;
    }
    // A material whose nodes could not be followed may well have a normal map.
    let (code, message) = match notes.iter().any(|note| matches!(note, Note::NotChecked(_))) {
        true => (Code::NotChecked, format!("No normal map was checked.{offer}")),
        false => (Code::NoMap, format!("The asset names no normal map.{offer}")),
    };
    let advice = "Open a map together with the mesh: drop it on the window, or pass --map.";
    vec![Cause::new(code, Effect::NONE, message, advice)]
}

fn missing_textures(notes: &[Note]) -> Option<Cause> {
    // A packed image has one note for each of its channels, and is reported only once.
    let (mut names, mut sentences) = (BTreeSet::new(), Vec::new());
    for note in notes {
        if let Note::MissingTexture { name, cause, property: Some(property) } = note
            && names.insert(name)
        {
            sentences.push(format!("The {} texture “{name}” cannot be used: {cause}.", property.name()));
        }
    }
    let advice = "Put a readable copy beside the mesh. Until then its seams are not checked, and it cannot help to tell the normal map's green.";
    (!sentences.is_empty()).then(|| Cause::new(Code::MissingTexture, Effect::NONE, sentences.join(" "), advice))
}

fn invalid_numbers(notes: &[Note], faces: usize, table: &Thresholds) -> Option<Cause> {
    let described = |note: &Note| match *note {
        Note::DroppedFaces(count) => {
            Some((count, format!("Left out {} whose positions or UVs are not finite numbers.", counted(count, "face"))))
        }
        Note::FixedNormals(count) => {
            Some((count, format!("Replaced {} for being zero or not finite.", counted(count, "normal"))))
        }
        _ => None,
    };
    let (counts, sentences): (Vec<usize>, Vec<String>) = notes.iter().filter_map(described).unzip();
    // The dropped faces are holes, and another program may draw the faces with invalid normals black.
    let effect =
        Effect::assumed(table.severity.hole, counts.iter().sum::<usize>() as f32 / faces as f32).at_most_a_warning();
    let advice =
        "Clean the mesh (Blender: Mesh > Clean Up > Degenerate Dissolve, then Reset Vectors) and export it again.";
    (!counts.is_empty()).then(|| Cause::new(Code::InvalidGeometry, effect, sentences.join(" "), advice))
}
