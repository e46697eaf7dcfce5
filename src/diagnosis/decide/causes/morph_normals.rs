//! A morph target whose normals open a seam, or turn faces that it does not move.

use crate::diagnosis::decide::prelude::*;
use crate::diagnosis::measure::morph_normals::TargetFaults;
use crate::diagnosis::surface::points::Extent;
use crate::model::rig::Pose;

const ADVICE: &str = "Export the targets' normals from the joined mesh, with its custom normals, or leave them out (Blender's glTF exporter: untick Shape Key Normals; Unity: Blend Shape Normals set to None).";

pub fn decide(mesh: &MeshMeasurements, table: &Thresholds) -> Option<Cause> {
    let all = mesh.target_faults();
    let mut causes =
        Vec::from_iter(all.iter().flat_map(|faults| of_target(faults, mesh, table).map(|cause| (&faults.name, cause))));
    causes.sort_by(|a, b| b.1.effect.size(table).total_cmp(&a.1.effect.size(table)));
    let worst = causes.iter().position(|(_, cause)| cause.is_a_problem(table)).unwrap_or(0);
    let mut names = Vec::from_iter(causes.iter().filter(|(_, cause)| cause.is_a_problem(table)).map(|(name, _)| *name));
    names.sort();
    names.dedup();
    let (_, mut cause) = causes.into_iter().nth(worst)?;
    if names.len() > 1 {
        cause.message += &format!(" In all, {} have such faults.", counted(names.len(), "target"));
    }
    let corrected = Some(&names).filter(|names| !names.is_empty()).and_then(|names| mesh.corrected_targets(names));
    Some(Cause { fix: corrected.map(|morphs| Fix::Edit(Edit::JoinTargetNormals(morphs))), ..cause })
}

/// Returns one cause for the seams that a target opens, and one for the faces that it turns.
fn of_target(
    TargetFaults { name, seams, still_faces }: &TargetFaults,
    mesh: &MeshMeasurements,
    table: &Thresholds,
) -> [Cause; 2] {
    let of_seams = (
        &seams.0,
        Effect::of_seam(seams.1, seams.2, Extent { area: mesh.facts.area, part: 1.0 }, table),
        format!(
            "The morph target “{name}” splits the normals by {:.1}° along {} that are smooth at rest.",
            seams.1,
            counted(seams.0.count, "edge")
        ),
    );
    let of_faces = (
        &still_faces.0,
        Effect::new(still_faces.1, still_faces.2, 1.0),
        format!(
            "The morph target “{name}” turns the normals by {:.1}° on {} of the surface where it moves nothing. Its normals were probably recomputed, while the mesh has custom ones.",
            still_faces.1,
            percent(still_faces.2)
        ),
    );
    [of_seams, of_faces].map(|(places, effect, message)| {
        let effect = effect.at_most_a_warning().as_seen(mesh, std::slice::from_ref(places), table);
        let cause =
            Cause::new(Code::MorphNormals, effect, message, ADVICE).at_most(Certainty::Likely).at(places.clone());
        let pose = Pose { targets: [(name.clone(), 1.0)].into(), ..Pose::default() };
        Cause { pose: Some(pose), ..cause.seen_in(BestView::Reflection) }
    })
}
