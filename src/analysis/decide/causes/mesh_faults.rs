//! Faults of the mesh and its UVs, whatever the map holds.

use crate::analysis::decide::prelude::*;
use crate::analysis::prepare::mesh::FaceSet;

pub fn decide(mesh: &MeshMeasurements, table: &Thresholds) -> Measured<Vec<Cause>> {
    let checks = [no_uvs, degenerate_uv, quad_diagonal, uv_shear, non_manifold];
    checks.into_iter().filter_map(|check| check(mesh, table).transpose()).collect()
}

fn no_uvs(mesh: &MeshMeasurements, table: &Thresholds) -> Decided {
    let FaceSet { share, places } = mesh.without_uvs()?;
    let which = match places.count {
        0 => return Ok(None),
        count if count == mesh.facts.faces => "The mesh has no UVs".into(),
        count => format!("There are no UVs on {}", counted(count, "face")),
    };
    let message = format!("{which}, so a normal map cannot be placed and there are no tangents.");
    let advice = "Unwrap it (Blender: UV > Unwrap), and tick UVs when exporting.";
    Ok(Some(Cause::new(Code::NoUvs, Effect::assumed(table.severity.lost_detail, share), message, advice).at(places)))
}

fn degenerate_uv(mesh: &MeshMeasurements, table: &Thresholds) -> Decided {
    let FaceSet { share, places } = mesh.collapsed_uvs()?;
    let message = format!(
        "The UVs are collapsed to a line or a point on {}, {} of the surface. No tangent is defined there.",
        counted(places.count, "face"),
        percent(share)
    );
    // Artists collapse the UVs of hidden faces on purpose, and those of whole meshes that take one colour from a palette.
    let effect = if mesh.facts.map_names.is_empty() { Effect::NONE } else { Effect::of_lost_detail(share, table) };
    let effect = effect.as_seen(mesh, std::slice::from_ref(&places), table)?;
    let advice = "Unwrap those faces so that each has some UV area, and bake again.";
    Ok((places.count > 0).then(|| Cause::new(Code::DegenerateUv, effect, message, advice).at(places)))
}

fn quad_diagonal(mesh: &MeshMeasurements, _: &Thresholds) -> Decided {
    let (FaceSet { places, .. }, worst) = mesh.diagonal_matters()?;
    let message = format!(
        "On {} the shading changes with the diagonal, by up to {worst:.1}°. Bakers and engines do not all cut quads alike.",
        counted(places.count, "quad")
    );
    let advice = "Triangulate before baking (Blender: a Triangulate modifier), and export those triangles.";
    Ok((places.count > 0).then(|| Cause::new(Code::QuadDiagonal, Effect::NONE, message, advice).at(places)))
}

fn uv_shear(mesh: &MeshMeasurements, table: &Thresholds) -> Decided {
    let (FaceSet { share, places }, _) = mesh.sheared()?;
    let message = format!(
        "On {} of the surface u and v are more than {}° from square. Tangent methods disagree most there.",
        percent(share),
        table.each_face.shear
    );
    let advice =
        "Relax the UVs (Blender: UV > Minimize Stretch), or make sure that baker and engine use the same tangents.";
    Ok((share > table.mesh.min_sheared).then(|| Cause::new(Code::UvShear, Effect::NONE, message, advice).at(places)))
}

fn non_manifold(mesh: &MeshMeasurements, _: &Thresholds) -> Decided {
    let places = mesh.non_manifold()?.places;
    let message = format!(
        "More than two faces meet at {}. Seams there are measured between the faces that match best.",
        counted(places.count, "edge")
    );
    let advice = "Nothing, if parts are meant to touch. Otherwise remove the inner or doubled faces (Blender: Select All by Trait > Non Manifold).";
    Ok((places.count > 0).then(|| Cause::new(Code::NonManifold, Effect::NONE, message, advice).at(places)))
}
