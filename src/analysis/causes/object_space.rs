//! An object-space map follows the mesh's normals; a tangent-space map stays near +Z wherever the mesh turns.

use glam::{Mat3, Vec3};

use super::not_a_normal_map::MOSTLY_VALID;
use crate::analysis::case::Case;
use crate::analysis::remedy::Remedy;
use crate::analysis::shading::Point;
use crate::analysis::{Code, Finding};
use crate::support::math::{direction, share};

pub fn find(case: &Case) -> Option<Finding> {
    if case.colors.valid(case.meaning.decoding) <= MOSTLY_VALID {
        return None;
    }
    let vectors = case.vectors();
    // Without a mesh, only vectors that point every way give it away.
    let both_ways =
        |axis: usize| [1.0, -1.0].iter().all(|sign| share(vectors.clone().map(|v| v[axis] * sign > 0.5)) > 0.03);
    let points_every_way = (0..3).all(both_ways);
    // A patch where the rays hit back faces points inward too, but there the rest still gathers round flat.
    let is_often_inward = share(vectors.clone().map(|v| v.z < 0.0)) > 0.2 && share(vectors.map(|v| v.z > 0.7)) < 0.5;
    // Mirrored halves that share texels cannot both be right, so each handedness is tried on its own.
    let points = if case.asset.is_preview_mesh { &[] } else { &case.chart.points[..] };
    let (mirrored, plain): (Vec<Point>, Vec<Point>) =
        points.iter().partition(|point| case.asset.mesh().uv_determinant(point.face) < 0.0);
    let fit =
        [plain, mirrored].iter().filter(|half| 3 * half.len() > points.len()).find_map(|half| fit_to_mesh(case, half));
    let (axes, evidence) = match fit {
        Some((axes, agreement)) => (axes, format!("its vectors follow the mesh's normals ({agreement:.2} of 1)")),
        None if points_every_way && is_often_inward => {
            (Mat3::IDENTITY, "its vectors point every way, not out of the surface".into())
        }
        None => return None,
    };
    let message = format!("This is an object-space map in a tangent-space slot: {evidence}.");
    let fix = "Bake with Space set to Tangent in Blender; in Substance Painter export Normal, not World Space Normal. It can also be converted without a new bake.";
    let remedy = Remedy::FromObjectSpace(axes);
    // A stand-in's panel faces +Z, where the two spaces agree, so there the texels' own lean is measured.
    let effect = case.effect_of(if case.asset.is_preview_mesh { &Remedy::Discard } else { &remedy });
    Some(Finding::new(Code::ObjectSpaceMap, effect, message, fix).undone_by(remedy))
}

fn fit_to_mesh(case: &Case, points: &[Point]) -> Option<(Mat3, f32)> {
    let (mut covariance, mut outward) = (Mat3::ZERO, 0.0);
    for point in points {
        let (patch, weights) = point.on(&case.survey.surface);
        let normal = direction(patch.object_from_tangent(weights).z_axis) / points.len() as f32;
        let texel = direction(case.map().sample(patch.uv(weights), case.asset.material_of(point.face).wrap));
        covariance += Mat3::from_cols(normal * texel.x, normal * texel.y, normal * texel.z);
        outward += texel.z / points.len() as f32;
    }
    // Bakers differ on which axis is up and on handedness, so every order and sign of the axes is tried.
    let fits = [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]].map(|order: [usize; 3]| {
        let entries = [0, 1, 2].map(|column| covariance.col(column)[order[column]]);
        let [x, y, z] = [0, 1, 2].map(|column| Vec3::AXES[order[column]] * entries[column].signum());
        (Mat3::from_cols(x, y, z), entries.iter().map(|entry| entry.abs()).sum::<f32>())
    });
    let as_is = (Mat3::IDENTITY, covariance.x_axis.x + covariance.y_axis.y + covariance.z_axis.z);
    let best = fits.into_iter().max_by(|a, b| a.1.total_cmp(&b.1)).filter(|best| best.1 > as_is.1 + 0.05);
    // On a flat mesh some order of the axes fits any map, and a tangent-space map may lean against the normals.
    let curves = fits.iter().filter(|fit| best.is_some_and(|best| fit.1 > best.1 - 0.02)).count() == 1;
    match best {
        Some(best) => Some(best).filter(|best| curves && best.1 > 0.75 && best.1 > outward + 0.25),
        None => Some(as_is).filter(|as_is| as_is.1 > 0.75 && as_is.1 > outward + 0.04),
    }
}
