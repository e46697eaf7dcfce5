//! The ways in which a high-poly can fail to line up with its low-poly mesh.

use glam::DVec3;

use crate::support::words::significant;

#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub enum Misplacement {
    /// The high-poly would fit if it were scaled, rotated about X, Y and Z in that order, and moved. Y is up.
    Transformed {
        scale: f64,
        degrees: [i32; 3],
        offset: DVec3,
    },
    Elsewhere,
    InsideOut,
}

impl Misplacement {
    /// Describes the misplacement, in words that follow the high-poly's name.
    pub fn what(self) -> String {
        let Self::Transformed { scale, degrees, offset } = self else {
            return if self == Self::InsideOut {
                "is inside out: its faces point into the model".into()
            } else {
                "does not lie on the mesh, and no change of units, axes or position makes it fit".into()
            };
        };
        let mut steps = Vec::from_iter((scale != 1.0).then(|| format!("scaled by {}", significant(scale))));
        let turns = degrees.into_iter().zip(["X", "Y", "Z"]).filter(|(degrees, _)| *degrees != 0);
        steps.extend(turns.map(|(degrees, axis)| format!("turned by {degrees}° about {axis}")));
        let rounded = |length: f64| significant(if length.abs() < offset.length() / 50.0 { 0.0 } else { length });
        steps.extend(
            (offset != DVec3::ZERO).then(|| format!("moved by ({})", offset.to_array().map(rounded).join(", "))),
        );
        format!("does not lie on the mesh. It would if it were {}, with Y up", steps.join(", then "))
    }

    pub fn advice(self) -> &'static str {
        match self {
            Self::Transformed { .. } => {
                "Export it with the low-poly's units, up axis and origin. FBX and USD are read in metres; OBJ, PLY and STL have no units, so their numbers are taken as they are"
            }
            Self::Elsewhere => "Check that it is this mesh's high-poly, and export both from one scene",
            Self::InsideOut => "Apply any negative scale, recalculate its normals outward, and export it again",
        }
    }
}
