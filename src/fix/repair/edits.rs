//! The steps that edit the mesh or a material and leave the texels alone. All other steps are applied on top of them.

use super::outcome::Declined;
use super::steps::RepairStep;
use crate::diagnosis::audit::Audit;
use crate::diagnosis::fix::{Edit, Fix};
use crate::diagnosis::{Diagnosis, Finding};
use crate::shading::asset::Asset;

/// Returns whether a fix replaces the mesh. Each new mesh is built on the earlier ones, so such edits can be applied
/// only in their order.
fn builds_a_mesh(fix: &Fix) -> bool {
    matches!(fix.edit(), Some(Edit::TurnFaces(_) | Edit::TurnShells(_) | Edit::JoinNormals(_) | Edit::UseUvSet(_)))
}

/// Returns the asset with the edits among `steps` applied. A step that cannot be applied moves to `declined`.
pub fn apply(asset: &Asset, diagnosis: &Diagnosis, steps: &mut Vec<RepairStep>, declined: &mut Vec<Declined>) -> Asset {
    let mut decline = |steps: &mut Vec<RepairStep>, is_declined: &dyn Fn(&Fix) -> bool, reason: &str| {
        declined.extend(steps.extract_if(.., |step| is_declined(step.fix)).map(|step| Declined::step(&step, reason)));
    };
    if let Some(reason) = steps.iter().find_map(|step| harm_of_joining(asset, diagnosis, step.fix)) {
        decline(steps, &|fix| matches!(fix.edit(), Some(Edit::JoinNormals(_))), &reason);
    }
    // The diagnosis has already applied the edits that are certain, and has looked for the other causes afterwards.
    let was_made = |finding: &&Finding| finding.was_applied && finding.fix.as_ref().is_some_and(builds_a_mesh);
    let is_taken = |finding: &Finding| steps.iter().any(|step| (step.code, step.map) == (finding.code, finding.map));
    let takes_all = diagnosis.findings.iter().chain(&diagnosis.measured).filter(was_made).all(is_taken);
    if !takes_all {
        let reason = "it depends on another change to the mesh, which is not being made";
        decline(steps, &|fix| builds_a_mesh(fix) || fix.changes_mesh(), reason);
    }
    let mut edited = diagnosis.edited.as_ref().filter(|_| takes_all).unwrap_or(asset).clone();
    for (material, original) in edited.materials.iter_mut().zip(&asset.materials) {
        (material.wrap, material.strength) = (original.wrap, original.strength);
    }
    // A new mesh replaces the rig too, so the edits that build one come first.
    let (meshes, others): (Vec<&RepairStep>, Vec<&RepairStep>) = steps.iter().partition(|step| builds_a_mesh(step.fix));
    for step in meshes.into_iter().filter(|step| !step.was_applied).chain(others) {
        edited = step.fix.edit().map_or(edited.clone(), |edit| edit.applied_to(&edited, step.map));
    }
    edited
}

/// Returns why joining the vertex normals would do harm, if it would. A map that was baked on the split normals
/// compensates for them, so joining them opens its seams or makes its edges visible.
fn harm_of_joining(asset: &Asset, diagnosis: &Diagnosis, fix: &Fix) -> Option<String> {
    let Some(Edit::JoinNormals(joined)) = fix.edit() else { return None };

    let (old, new) = (asset.mesh(), &joined.mesh);
    let has_the_same_corners = (0..old.indices.len())
        .all(|corner| (old.position(corner), old.uv(corner)) == (new.position(corner), new.uv(corner)));
    let harm_to = |map: usize| {
        let interpretation = &diagnosis.maps[map].interpretation;
        let before = interpretation.applied_to(asset, map);
        let audit = Audit::new(&before, map, interpretation.shading());
        audit.harm(&audit.figures(&before), &audit.figures(&before.with_geometry(joined.clone())), &[fix])
    };
    (0..asset.maps.len()).filter(|_| has_the_same_corners).find_map(harm_to)
}
