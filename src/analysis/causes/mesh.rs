//! Faults of the mesh and its UVs, whatever the map holds.

use crate::analysis::effect::Effect;
use crate::analysis::exposure::as_seen;
use crate::analysis::faces::{diagonal_matters, has_collapsed_uvs, sheared, sized};
use crate::analysis::survey::Survey;
use crate::analysis::{Code, Finding};
use crate::support::words::{counted, percent};

const SHEAR_DEGREES: f32 = 30.0;
const DIAGONAL_DEGREES: f32 = 2.0;

pub fn find(survey: &Survey) -> Vec<Finding> {
    [no_uvs, degenerate_uv, quad_diagonal, uv_shear, non_manifold]
        .into_iter()
        .filter_map(|check| check(survey))
        .collect()
}

/// Faces without a map are only of interest while the asset has no map at all.
fn is_mapped(survey: &Survey, face: usize) -> bool {
    survey.asset.maps.is_empty() || survey.asset.material_of(face).map.is_some()
}

fn area_of(survey: &Survey, faces: &[(usize, f32)]) -> f32 {
    survey.spread.share(faces.iter().map(|(face, _)| *face))
}

fn no_uvs(survey: &Survey) -> Option<Finding> {
    let (asset, mesh) = (survey.asset, survey.asset.mesh());
    let faces: Vec<(usize, f32)> =
        mesh.unmapped.iter().cloned().flatten().map(|face| (face, survey.spread.areas[face])).collect();
    let which = match faces.len() {
        0 => return None,
        count if count == mesh.face_count() => "The mesh has no UVs".into(),
        count => format!("There are no UVs on {}", counted(count, "face")),
    };
    let with_map = faces.iter().map(|(face, _)| *face).filter(|&face| asset.material_of(face).map.is_some());
    // That the map is not drawn there is certain.
    let effect = Effect { is_measured_here: true, ..Effect::of_lost_detail(survey.spread.share(with_map)) };
    let fix = "Unwrap it (Blender: UV > Unwrap), and tick UVs when exporting.";
    Some(
        Finding::new(
            Code::NoUvs,
            effect,
            format!("{which}, so a normal map cannot be placed and there are no tangents."),
            fix,
        )
        .at_faces(asset, faces),
    )
}

fn degenerate_uv(survey: &Survey) -> Option<Finding> {
    let (mesh, areas) = (survey.asset.mesh(), &survey.spread.areas);
    let least = 1e-3 * survey.spread.total_area / mesh.face_count() as f32;
    let faces = sized(mesh, |face| {
        (areas[face] > least && has_collapsed_uvs(mesh, face) && is_mapped(survey, face)).then_some(areas[face])
    });
    let area = Some(area_of(survey, &faces)).filter(|_| !faces.is_empty())?;
    let message = format!(
        "The UVs are collapsed to a line or a point on {}, {} of the surface. No tangent is defined there.",
        counted(faces.len(), "face"),
        percent(area)
    );
    // Artists collapse the UVs of hidden faces on purpose, and those of whole meshes that take one colour from a palette.
    let has_maps = !survey.asset.maps.is_empty();
    let effect = if has_maps { as_seen(Effect::of_lost_detail(area), survey.asset, &faces) } else { Effect::NONE };
    let fix = "Unwrap those faces so that each has some UV area, and bake again.";
    Some(Finding::new(Code::DegenerateUv, effect, message, fix).at_faces(survey.asset, faces))
}

fn quad_diagonal(survey: &Survey) -> Option<Finding> {
    let mut faces = diagonal_matters(survey.asset, survey.surface.reading, DIAGONAL_DEGREES);
    faces.retain(|(face, _)| is_mapped(survey, *face));
    let worst = faces.iter().map(|(_, degrees)| *degrees).reduce(f32::max)?;
    let message = format!(
        "On {} the shading changes with the diagonal, by up to {worst:.1}°. Bakers and engines do not all cut quads alike.",
        counted(faces.len(), "quad")
    );
    let fix = "Triangulate before baking (Blender: a Triangulate modifier), and export those triangles.";
    Some(Finding::new(Code::QuadDiagonal, Effect::NONE, message, fix).at_faces(survey.asset, faces))
}

fn uv_shear(survey: &Survey) -> Option<Finding> {
    let mut faces = sheared(survey.asset.mesh(), SHEAR_DEGREES);
    faces.retain(|(face, _)| is_mapped(survey, *face));
    let area = Some(area_of(survey, &faces)).filter(|&area| area > 0.02)?;
    let message = format!(
        "On {} of the surface u and v are more than {SHEAR_DEGREES}° from square. Tangent methods disagree most there.",
        percent(area)
    );
    let fix =
        "Relax the UVs (Blender: UV > Minimize Stretch), or make sure that baker and engine use the same tangents.";
    Some(Finding::new(Code::UvShear, Effect::NONE, message, fix).at_faces(survey.asset, faces))
}

fn non_manifold(survey: &Survey) -> Option<Finding> {
    let topology = survey.asset.geometry.topology();
    let faces = topology
        .non_manifold
        .iter()
        .map(|&corner| survey.asset.mesh().face_of(corner as usize))
        .map(|face| (face, survey.spread.areas[face]));
    let message = format!(
        "More than two faces meet at {}. Seams there are measured between the faces that match best.",
        counted(topology.non_manifold.len(), "edge")
    );
    let fix = "Nothing, if parts are meant to touch. Otherwise remove the inner or doubled faces (Blender: Select All by Trait > Non Manifold).";
    (!topology.non_manifold.is_empty())
        .then(|| Finding::new(Code::NonManifold, Effect::NONE, message, fix).at_faces(survey.asset, faces))
}
