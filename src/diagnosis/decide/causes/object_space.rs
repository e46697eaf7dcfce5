//! An object-space map follows the mesh's normals; a tangent-space map stays near +Z wherever the mesh turns.

use glam::{Mat3, Vec3};

use crate::diagnosis::decide::prelude::*;
use crate::diagnosis::measure::texels::{Covariance, Directions, TexelStats};

const ADVICE: &str = "Bake with Space set to Tangent in Blender; in Substance Painter export Normal, not World Space Normal. It can also be converted without a new bake.";
const AXIS_ORDERS: [[usize; 3]; 6] = [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]];

pub fn decide(map: &MapMeasurements, table: &Thresholds) -> Option<Cause> {
    let texels = map.texels(map.interpretation.decoding);
    if texels.valid <= table.texels.mostly_valid {
        return None;
    }
    // Mirrored halves with overlapping UVs cannot both be correct, so each UV handedness is tried separately.
    let halves = if map.mesh.is_preview_mesh {
        Vec::new()
    } else {
        vec![map.covariance_with_normals(false), map.covariance_with_normals(true)]
    };
    let (axes, evidence) = match halves.iter().find_map(|half| fit_to_mesh(half, table)) {
        Some((axes, agreement)) => (axes, format!("its vectors follow the mesh's normals ({agreement:.2} of 1)")),
        None if points_every_way(map, &texels, table) => {
            (Mat3::IDENTITY, "its vectors point every way, not out of the surface".into())
        }
        None => return None,
    };
    let message = format!("This is an object-space map in a tangent-space slot: {evidence}.");
    let fix = Fix::FromObjectSpace(axes);
    // The preview mesh faces +Z, where the two spaces agree, so on it the tilt of the texels themselves is measured.
    let effect = Effect::of_fix(map, if map.mesh.is_preview_mesh { &Fix::Discard } else { &fix });
    Some(Cause::new(Code::ObjectSpaceMap, effect, message, ADVICE).undone_by(fix))
}

/// Whether the vectors spread over all directions. A patch where the rays hit back faces points inward too, but the
/// rest of such a map still gathers around +Z.
fn points_every_way(map: &MapMeasurements, texels: &TexelStats, table: &Thresholds) -> bool {
    let limits = &table.object_space;
    let is_spread = |found: Directions| found.rarest > limits.min_each_way && found.upright < limits.max_upright;
    1.0 - texels.outward > limits.min_inward && is_spread(map.directions())
}

/// The matrix that takes the map's axes to the object's, and how well the two then agree. Bakers differ on which axis
/// is up and on handedness, so every order and sign of the axes is tried.
fn fit_to_mesh(&Covariance { share, matrix, mean_z }: &Covariance, table: &Thresholds) -> Option<(Mat3, f32)> {
    let limits = &table.object_space;
    let fits = AXIS_ORDERS.map(|order| {
        let entries = Vec3::from([0, 1, 2].map(|column| matrix.col(column)[order[column]]));
        let [x, y, z] = [0, 1, 2].map(|column| Vec3::AXES[order[column]] * entries[column].signum());
        (Mat3::from_cols(x, y, z), entries.abs().element_sum())
    });
    let (as_is, best) =
        (matrix.x_axis.x + matrix.y_axis.y + matrix.z_axis.z, fits.into_iter().max_by(|a, b| a.1.total_cmp(&b.1))?);
    // On a flat mesh some order of the axes fits any map, and a tangent-space map may tilt against the normals.
    let is_unique = fits.iter().filter(|fit| fit.1 > best.1 - limits.tie).count() == 1;
    let found = if best.1 > as_is + limits.lead_of_other_axes {
        Some(best).filter(|best| is_unique && best.1 > mean_z + limits.other_axes_over_tangent)
    } else {
        (as_is > mean_z + limits.over_tangent).then_some((Mat3::IDENTITY, as_is))
    };
    found.filter(|(_, agreement)| *agreement > limits.min_agreement && share > limits.min_half)
}
