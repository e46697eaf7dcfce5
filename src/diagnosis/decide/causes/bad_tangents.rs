//! Stored tangents that are zero, not finite, along the normal, or of mixed sign in one face.

use crate::diagnosis::decide::prelude::*;
use crate::diagnosis::measure::mesh_faults::BrokenTangents;
use crate::diagnosis::prepare::mesh::FaceSet;
use crate::shading::settings::TangentSpace;

const ADVICE: &str = "Export the tangents again from a triangulated mesh (Blender's glTF exporter: Data > Mesh > Tangents), or have the engine calculate MikkTSpace.";

pub fn decide(mesh: &MeshMeasurements, table: &Thresholds) -> Option<Cause> {
    if !mesh.facts.has_tangents {
        return None;
    }
    let BrokenTangents { unusable, mixed_signs, undrawn } = mesh.broken_tangents();
    let kinds = [
        (&unusable, "tangents that are zero, not finite or along the normal"),
        (&mixed_signs, "tangents of mixed sign"),
    ];
    let present = kinds.iter().filter(|(faces, _)| faces.places.count > 0);
    let kinds: Vec<String> =
        present.map(|(faces, what)| format!("{} with {what}", counted(faces.places.count, "face"))).collect();
    if kinds.is_empty() {
        return (undrawn.places.count > 0).then(|| on_faces_without_area(undrawn));
    }
    let message = format!(
        "The file has {}: {} of the surface. They shade as dark or twisted patches wherever stored tangents are used.",
        kinds.join(", and "),
        percent(unusable.share + mixed_signs.share)
    );
    // Many shaders normalise an unusable tangent into NaN and draw the face black, whatever the map holds.
    let black = Effect::assumed(table.severity.hole, unusable.share).at_most_a_warning();
    let tilt = mesh.tilt_on(&mixed_signs.places);
    let twisted = Effect::new(tilt.degrees, tilt.share * mixed_signs.share, 1.0).as_step().at_most_a_warning();
    let effect = black
        .or_if_larger(twisted, table)
        .elsewhere_unless(mesh.facts.shading.tangent_space == TangentSpace::File && !mesh.facts.map_names.is_empty());
    let places = vec![unusable.places, mixed_signs.places];
    let cause = Cause::new(Code::BadTangents, effect.as_seen(mesh, &places, table), message, ADVICE).at_all(places);
    Some(
        cause
            .previewing(mesh.facts.shading.with_tangent_space(TangentSpace::Mikktspace))
            .undone_by(Fix::ReplaceTangents(None)),
    )
}

/// Returns a note on unusable tangents on faces without area. No tangent is defined there, so exporters often write
/// zero.
fn on_faces_without_area(faces: FaceSet) -> Cause {
    let message = format!(
        "The tangents are zero or unusable on {} without area, in space or in the UVs. That is hardly visible, but glTF validators reject the file.",
        counted(faces.places.count, "face")
    );
    let advice =
        "Remove those faces (Blender: Mesh > Clean Up > Degenerate Dissolve; Maya: Mesh > Cleanup), and export again.";
    Cause::new(Code::BadTangents, Effect::NONE, message, advice).at(faces.places)
}
