//! Faces that are wound backwards, and vertex normals that point inward or were left out of a rotation.

use std::sync::Arc;

use crate::diagnosis::decide::prelude::*;
use crate::diagnosis::measure::flipped_faces::FlippedFaces;
use crate::shading::geometry::Geometry;
use crate::support::words::listed;

/// The words for each kind of fault, in the order of [`FlippedFaces::counts`].
const KINDS: [&str; 4] = [
    "turned inside out",
    "wound backwards against correct normals",
    "with normals that point inward",
    "with normals that are rotated away from the surface",
];

/// A mesh faces inward as a whole if more than this share of it does. The rest may be objects that stand in a room.
const AS_A_WHOLE: f32 = 0.6;

pub fn decide(mesh: &MeshMeasurements, table: &Thresholds) -> Option<Cause> {
    let found = if mesh.facts.is_preview_mesh { None } else { mesh.flipped_faces() };
    found.map(|found| cause_of(mesh, found, Edit::TurnFaces, table))
}

/// Finds open shells that are inside out. By its shape alone, such a shell looks like a bowl. But a bake on it seems to
/// have every bump turned into a dent, as the `dented` maps do.
pub fn decide_inside_out(mesh: &MeshMeasurements, dented: &[&MapMeasurements], table: &Thresholds) -> Option<Cause> {
    if mesh.facts.is_preview_mesh || dented.is_empty() {
        return None;
    }
    let under_dents: f32 = dented.iter().map(|map| map.facts.extent.part).sum();
    match mesh.hollow_shells(&Vec::from_iter(dented.iter().map(|map| map.index))) {
        Some(found) if found.all.share > table.mesh.min_hollow * under_dents => {
            Some(cause_of(mesh, found, Edit::TurnShells, table).titled("Mesh is inside out"))
        }
        _ => None,
    }
}

fn cause_of(
    mesh: &MeshMeasurements,
    found: FlippedFaces,
    edit: fn(Arc<Geometry>) -> Edit,
    table: &Thresholds,
) -> Cause {
    let hole = |share: f32| Effect::assumed(table.severity.hole, share);
    let effect = hole(found.for_all_profiles)
        .or_if_larger(hole(found.for_all_profiles + found.if_backs_are_culled).at_most_a_warning(), table)
        .or_if_larger(Effect::of_lost_detail(found.with_map_turned_over, table), table);
    let faces_inward = found.counts[1..] == [0; 3] && found.all.share > AS_A_WHOLE;
    let could_be_meant = faces_inward.then_some("It may be meant to face inward, as a sky or a room does.");
    let mut cause = Cause { could_be_meant, ..in_words(&found, effect).at(found.all.places) };
    if effect.is_a_problem(table) {
        let (turned, places) = mesh.turned(&found.faults);
        let in_view = mesh.share_under_the_sky(&cause.places);
        if in_view >= table.mesh.min_lost_view
            && in_view - mesh.share_under_the_sky(std::slice::from_ref(&places)) >= table.mesh.min_lost_view
        {
            return cause.at_most(Certainty::Possible);
        }
        cause = cause.at(places).undone_by(Fix::Edit(edit(turned)));
        cause.effect.share *= mesh.unburied_share(&cause.places);
    }
    cause
}

fn in_words(found: &FlippedFaces, effect: Effect) -> Cause {
    let (title, outcome, advice) = match found.counts {
        [0, 0, _, 0] => (
            "Normals point inward",
            "They are dark where they should be lit.",
            "Reset the normals (Blender: Mesh > Normals > Reset Vectors; Maya: Mesh Display > Unlock Normals), and export again.",
        ),
        [0, 0, ..] => (
            "Normals are rotated",
            "The light seems to come from another side. The positions changed axes and the normals did not.",
            "Apply the rotation before exporting (Blender: Object > Apply > Rotation; Maya: Freeze Transformations), or have the engine calculate normals.",
        ),
        _ => (
            "Flipped faces",
            "Engines draw only the front of a face, so they leave holes; drawn from both sides, they are lit wrongly.",
            "In Blender, turn on the Face Orientation overlay and use Mesh > Normals > Recalculate Outside; in Maya, Mesh Display > Conform. Apply any negative scale first.",
        ),
    };
    let present = found.counts.into_iter().zip(KINDS).filter(|(count, _)| *count > 0);
    let parts: Vec<String> = present.map(|(count, what)| format!("{} {what}", counted(count, "face"))).collect();
    let message = format!("The mesh has {}: {} of its surface. {outcome}", listed(&parts, 4), percent(found.all.share));
    Cause::new(Code::FlippedFaces, effect, message, advice).titled(title)
}
