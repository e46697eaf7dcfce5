//! Stored tangents that are zero, not finite, along the normal, or of mixed sign in one face.

use crate::analysis::effect::Effect;
use crate::analysis::exposure::as_seen;
use crate::analysis::faces::{has_broken_tangents, has_collapsed_uvs, has_unusable_tangent, sized};
use crate::analysis::remedy::Remedy;
use crate::analysis::survey::Survey;
use crate::analysis::{Code, Finding};
use crate::decode::Surface;
use crate::reading::{Basis, Reading};
use crate::words::{counted, percent};

/// Many shaders normalise such a tangent into NaN and draw the face black, whatever the map holds.
const BLACK_DEGREES: f32 = 90.0;

pub fn find(survey: &Survey) -> Option<Finding> {
    let (asset, mesh, areas) = (survey.asset, survey.asset.mesh(), &survey.spread.areas);
    let stored = mesh.has_tangents().then(|| Surface::new(&asset.geometry, Reading::of(Basis::File)))?;
    // A primitive without a map needs no tangents, and often has none where its neighbours do.
    let matters = |face: usize| {
        let has_map = asset.maps.is_empty() || asset.material_of(face).map.is_some();
        has_map && mesh.has_uvs(face) && areas[face] > 0.0 && !has_collapsed_uvs(mesh, face)
    };
    let bad = sized(mesh, |face| (has_broken_tangents(&stored, face) && matters(face)).then(|| areas[face]));
    if bad.is_empty() {
        return None;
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
    let fix = "Export the tangents again from a triangulated mesh (Blender's glTF exporter: Data > Mesh > Tangents), or have the engine calculate MikkTSpace.";
    let effect = Effect::new(BLACK_DEGREES, of_unusable, 1.0)
        .at_most_a_warning()
        .or_if_larger(Effect::of_lost_detail(of_mixed).as_step());
    let finding = Finding::new(Code::BadTangents, as_seen(effect, asset, &bad), message, fix).at_faces(asset, bad);
    Some(
        finding
            .previewing(survey.surface.reading.with_basis(Basis::Mikktspace))
            .undone_by(Remedy::ReplaceTangents(None)),
    )
}
