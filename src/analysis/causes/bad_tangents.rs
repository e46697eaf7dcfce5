//! Stored tangents that are zero, not finite, along the normal, or of mixed sign in one face.

use crate::analysis::effect::Effect;
use crate::analysis::exposure::as_seen;
use crate::analysis::faces::{has_broken_tangents, has_collapsed_uvs, has_unusable_tangent, sized};
use crate::analysis::remedy::Remedy;
use crate::analysis::survey::Survey;
use crate::analysis::{Code, Finding};
use crate::shading::decode::Surface;
use crate::shading::reading::{Basis, Reading};
use crate::support::words::{counted, percent};

/// Many shaders normalise such a tangent into NaN and draw the face black, whatever the map holds.
const BLACK_DEGREES: f32 = 90.0;
const ADVICE: &str = "Export the tangents again from a triangulated mesh (Blender's glTF exporter: Data > Mesh > Tangents), or have the engine calculate MikkTSpace.";

pub fn find(survey: &Survey) -> Option<Finding> {
    let (asset, mesh, areas) = (survey.asset, survey.asset.mesh(), &survey.spread.areas);
    let stored = mesh.has_tangents().then(|| Surface::new(&asset.geometry, Reading::of(Basis::File)))?;
    // A primitive without a map needs no tangents, and often has none where its neighbours do.
    let matters = |face: usize| {
        let has_map = asset.maps.is_empty() || asset.material_of(face).map.is_some();
        has_map && mesh.has_uvs(face)
    };
    let is_drawn = |face: usize| areas[face] > 0.0 && !has_collapsed_uvs(mesh, face);
    let bad = sized(mesh, |face| (has_broken_tangents(&stored, face) && matters(face)).then(|| areas[face]));
    let (bad, idle): (Vec<_>, Vec<_>) = bad.into_iter().partition(|(face, _)| is_drawn(*face));
    if bad.is_empty() {
        return on_faces_without_area(survey, &stored, idle);
    }
    let (unusable, mixed): (Vec<usize>, Vec<usize>) =
        bad.iter().map(|(face, _)| *face).partition(|&face| has_unusable_tangent(&stored, face));
    let kinds =
        [(&unusable, "tangents that are zero, not finite or along the normal"), (&mixed, "tangents of mixed sign")];
    let kinds: Vec<String> = kinds
        .iter()
        .filter(|(faces, _)| !faces.is_empty())
        .map(|(faces, what)| format!("{} with {what}", counted(faces.len(), "face")))
        .collect();
    let [of_unusable, of_mixed] = [unusable, mixed].map(|faces| survey.spread.share(faces));
    let message = format!(
        "The file has {}: {} of the surface. They shade as dark or twisted patches wherever stored tangents are used.",
        kinds.join(", and "),
        percent(of_unusable + of_mixed)
    );
    let effect = Effect::new(BLACK_DEGREES, of_unusable, 1.0)
        .at_most_a_warning()
        .or_if_larger(Effect::of_lost_detail(of_mixed).as_step());
    let finding = Finding::new(Code::BadTangents, as_seen(effect, asset, &bad), message, ADVICE).at_faces(asset, bad);
    Some(
        finding
            .previewing(survey.surface.reading.with_basis(Basis::Mikktspace))
            .undone_by(Remedy::ReplaceTangents(None)),
    )
}

/// No tangent is defined on such a face, so exporters often write zero.
fn on_faces_without_area(survey: &Survey, stored: &Surface, mut faces: Vec<(usize, f32)>) -> Option<Finding> {
    faces.retain(|(face, _)| has_unusable_tangent(stored, *face));
    let message = format!(
        "The tangents are zero or unusable on {} without area, in space or in the UVs. That hardly shows, but glTF validators reject the file.",
        counted(faces.len(), "face")
    );
    let fix =
        "Remove those faces (Blender: Mesh > Clean Up > Degenerate Dissolve; Maya: Mesh > Cleanup), and export again.";
    (!faces.is_empty())
        .then(|| Finding::new(Code::BadTangents, Effect::NONE, message, fix).at_faces(survey.asset, faces))
}
