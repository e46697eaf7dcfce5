//! Faults of the mesh and its UVs, whatever the map holds.

use crate::diagnosis::decide::prelude::*;
use crate::diagnosis::prepare::mesh::FaceSet;

/// `knows_diagonals` is asked whether the maps show which diagonals they were baked for.
pub fn decide(mesh: &MeshMeasurements, knows_diagonals: impl FnOnce() -> bool, table: &Thresholds) -> Vec<Cause> {
    if mesh.facts.area == 0.0 {
        return vec![no_area(table)];
    }
    let causes = [
        no_uvs(mesh, table),
        degenerate_uv(mesh, table),
        quad_diagonal(mesh).filter(|_| !knows_diagonals()),
        uv_shear(mesh, table),
        non_manifold(mesh, table),
    ];
    causes.into_iter().flatten().collect()
}

fn no_area(table: &Thresholds) -> Cause {
    let message =
        "Every face has collapsed to a line or a point, so there is no surface, and nothing could be checked.";
    let advice = "Look for a scale of 0 on the object or its parents, and export it again.";
    let effect = Effect::assumed(table.severity.hole, 1.0).at_most_a_warning();
    Cause::new(Code::InvalidGeometry, effect, message, advice).titled("Nothing could be checked")
}

fn no_uvs(mesh: &MeshMeasurements, table: &Thresholds) -> Option<Cause> {
    let FaceSet { share, places } = mesh.without_uvs();
    let which = match places.count {
        count if count == mesh.facts.faces => "The mesh has no UVs".into(),
        // Faces without a normal map need no UVs.
        count if count == 0 || (share == 0.0 && !mesh.facts.map_names.is_empty()) => return None,
        count => format!("There are no UVs on {}", counted(count, "face")),
    };
    let message = format!("{which}, so a normal map cannot be placed and there are no tangents.");
    let advice = "Unwrap it (Blender: UV > Unwrap), and tick UVs when exporting.";
    Some(Cause::new(Code::NoUvs, Effect::assumed(table.severity.lost_detail, share), message, advice).at(places))
}

fn degenerate_uv(mesh: &MeshMeasurements, table: &Thresholds) -> Option<Cause> {
    let FaceSet { share, places } = mesh.collapsed_uvs();
    let message = format!(
        "The UVs are collapsed to a line or a point on {}, {} of the surface. No tangent is defined there.",
        counted(places.count, "face"),
        percent(share)
    );
    // Artists collapse the UVs of hidden faces on purpose, and those of whole parts that take one colour from a palette.
    let effect = Effect::of_lost_detail(share, table)
        .a_warning_only_if(places.count <= table.mesh.max_stray_faces && share < table.mesh.max_stray_share);
    let effect = if mesh.facts.map_names.is_empty() { Effect::NONE } else { effect };
    let effect = effect.as_seen(mesh, std::slice::from_ref(&places), table);
    let advice = "Unwrap those faces so that each has some UV area, and bake again.";
    (places.count > 0).then(|| Cause::new(Code::DegenerateUv, effect, message, advice).at(places))
}

fn quad_diagonal(mesh: &MeshMeasurements) -> Option<Cause> {
    let (FaceSet { places, .. }, worst) = mesh.diagonal_matters(mesh.facts.shading);
    let message = format!(
        "On {} the shading changes with the diagonal, by up to {worst:.1}°. Bakers and engines do not all triangulate quads alike.",
        counted(places.count, "quad")
    );
    (places.count > 0)
        .then(|| Cause::new(Code::QuadDiagonal, Effect::NONE, message, super::diagonals::ADVICE).at(places))
}

fn uv_shear(mesh: &MeshMeasurements, table: &Thresholds) -> Option<Cause> {
    let (FaceSet { share, places }, _) = mesh.sheared();
    let message = format!(
        "On {} of the surface u and v are more than {}° from perpendicular. Tangent spaces disagree most there.",
        percent(share),
        table.each_face.shear
    );
    let advice =
        "Relax the UVs (Blender: UV > Minimize Stretch), or make sure that baker and engine use the same tangents.";
    (share > table.mesh.min_sheared).then(|| Cause::new(Code::UvShear, Effect::NONE, message, advice).at(places))
}

fn non_manifold(mesh: &MeshMeasurements, table: &Thresholds) -> Option<Cause> {
    let FaceSet { share, places } = mesh.non_manifold();
    let message = format!(
        "More than two faces meet at {}. Seams there are measured between the faces that match best.",
        counted(places.count, "edge")
    );
    let advice = "Nothing needs to change if the parts are meant to touch. Otherwise remove the inner or doubled faces (Blender: Select All by Trait > Non Manifold).";
    (share > table.mesh.min_non_manifold)
        .then(|| Cause::new(Code::NonManifold, Effect::NONE, message, advice).at(places))
}
