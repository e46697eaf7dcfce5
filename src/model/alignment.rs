//! The changes of units, axes and origin that can lie between two exports of one model.

use glam::{DAffine3, DMat3, DVec3, Vec3};

use crate::model::topology::Stage;
use crate::support::words::significant;

/// The lengths in metres of a metre, a centimetre, a millimetre, an inch, a decimetre and a foot.
const UNITS: [f64; 6] = [1.0, 0.01, 0.001, 0.0254, 0.1, 0.3048];
/// The bounding boxes of two meshes in the same units differ by up to this ratio.
const SAME_SIZE: f64 = 1.2;

/// A transform that scales, rotates about the world's X, Y and Z in that order, and then translates. Y is up.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Transform {
    pub scale: f64,
    /// Each angle is a multiple of 90.
    pub degrees: [i32; 3],
    pub offset: DVec3,
}

impl Transform {
    pub const NONE: Self = Self { scale: 1.0, degrees: [0; 3], offset: DVec3::ZERO };

    pub fn rotation(self) -> DMat3 {
        let [x, y, z] = self.degrees.map(|degrees| f64::from(degrees).to_radians());
        let matrix = DMat3::from_rotation_z(z) * DMat3::from_rotation_y(y) * DMat3::from_rotation_x(x);
        DMat3::from_cols_array(&matrix.to_cols_array().map(f64::round))
    }

    pub fn matrix(self) -> DAffine3 {
        DAffine3::from_mat3_translation(self.rotation() * self.scale, self.offset)
    }

    /// Returns the transforms that could lay a mesh with the given centre and radius onto the one on `stage`, the most
    /// common first.
    pub fn candidates((centre, radius): (DVec3, f64), stage: &Stage) -> Vec<Self> {
        let ratio = stage.scale() / radius;
        let mut of_units = UNITS.into_iter().flat_map(|unit| [unit, unit.recip()]).chain([2.54, 1.0 / 2.54]);
        let usual = of_units.find(|scale| (scale / ratio).ln().abs() < SAME_SIZE.ln());
        let scales = usual.into_iter().chain((usual != Some(1.0)).then_some(ratio));
        let mut all = Vec::new();
        for (scale, degrees) in scales.flat_map(|scale| rotations().into_iter().map(move |degrees| (scale, degrees))) {
            let turned = Self { scale, degrees, offset: DVec3::ZERO };
            let offset = stage.world_from_stage(Vec3::ZERO) - turned.rotation() * centre * scale;
            all.extend([turned, Self { offset, ..turned }]);
        }
        all
    }

    /// Describes the transform in words such as "scaled by 0.01, then turned by -90° about X".
    pub fn in_words(self) -> String {
        let Self { scale, degrees, offset } = self;
        let mut steps = Vec::from_iter((scale != 1.0).then(|| format!("scaled by {}", significant(scale))));
        let turns = degrees.into_iter().zip(["X", "Y", "Z"]).filter(|(degrees, _)| *degrees != 0);
        steps.extend(turns.map(|(degrees, axis)| format!("turned by {degrees}° about {axis}")));
        let rounded = |length: f64| significant(if length.abs() < offset.length() / 50.0 { 0.0 } else { length });
        steps.extend(
            (offset != DVec3::ZERO).then(|| format!("moved by ({})", offset.to_array().map(rounded).join(", "))),
        );
        steps.join(", then ")
    }
}

/// Returns the 24 axis-aligned rotations, those with the fewest turns first.
fn rotations() -> Vec<[i32; 3]> {
    const TURNS: [i32; 4] = [0, -90, 90, 180];
    let mut all: Vec<[i32; 3]> = (0..64).map(|number| [1, 4, 16].map(|digit| TURNS[number / digit % 4])).collect();
    all.sort_by_key(|turns| turns.iter().filter(|&&turn| turn != 0).count());
    let matrix = |degrees: [i32; 3]| Transform { degrees, ..Transform::NONE }.rotation();
    let is_first = |&at: &usize| all[..at].iter().all(|&earlier| matrix(earlier) != matrix(all[at]));
    (0..all.len()).filter(is_first).map(|at| all[at]).collect()
}
