//! The ways in which a high-poly can fail to line up with its low-poly mesh.

use crate::model::alignment::Transform;

#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub enum Misplacement {
    /// The high-poly would fit after this transform.
    Transformed(Transform),
    Elsewhere,
    InsideOut,
}

impl Misplacement {
    /// Describes the misplacement, in words that follow the high-poly's name.
    pub fn what(self) -> String {
        match self {
            Self::Transformed(transform) => {
                format!("does not lie on the mesh. It would if it were {}, with Y up", transform.in_words())
            }
            Self::Elsewhere => "does not lie on the mesh, and no change of units, axes or position makes it fit".into(),
            Self::InsideOut => "is inside out: its faces point into the model".into(),
        }
    }

    pub fn advice(self) -> &'static str {
        match self {
            Self::Transformed(_) => {
                "Export it with the low-poly's units, up axis and origin. FBX and USD are read in metres; OBJ, PLY and STL have no units, so their numbers are taken as they are"
            }
            Self::Elsewhere => "Check that it is this mesh's high-poly, and export both from one scene",
            Self::InsideOut => "Apply any negative scale, recalculate its normals outward, and export it again",
        }
    }
}
