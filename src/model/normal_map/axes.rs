//! The eight ways in which X and Y can be stored in red and green: swapped or not, and each inverted or not.

use glam::{Mat2, Vec2, Vec3};

/// How a map's red and green differ from X and Y. The inversions apply to X and Y after any swap is undone.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Axes {
    pub is_swapped: bool,
    pub x_is_inverted: bool,
    pub y_is_inverted: bool,
}

impl Axes {
    pub const OPENGL: Self = Self::numbered(0);
    pub const DIRECTX: Self = Self::numbered(1);
    pub const SWAPPED: Self = Self::numbered(4);
    /// All eight arrangements, with the most common first.
    pub const ALL: [Self; 8] = [
        Self::OPENGL,
        Self::DIRECTX,
        Self::numbered(2),
        Self::numbered(3),
        Self::SWAPPED,
        Self::numbered(5),
        Self::numbered(6),
        Self::numbered(7),
    ];

    const fn numbered(number: usize) -> Self {
        Self { is_swapped: number & 4 != 0, x_is_inverted: number & 2 != 0, y_is_inverted: number & 1 != 0 }
    }

    /// Returns this arrangement's index in [`Self::ALL`].
    pub fn number(self) -> usize {
        4 * usize::from(self.is_swapped) + 2 * usize::from(self.x_is_inverted) + usize::from(self.y_is_inverted)
    }

    /// Whether this is one of the two conventions that tools write on purpose, OpenGL or DirectX.
    pub fn is_convention(self) -> bool {
        !self.is_swapped && !self.x_is_inverted
    }

    pub fn with_y_inverted_if(self, invert: bool) -> Self {
        Self { y_is_inverted: self.y_is_inverted != invert, ..self }
    }

    /// Returns this arrangement with both signs inverted, which makes every bump a dent.
    pub fn opposite(self) -> Self {
        Self { x_is_inverted: !self.x_is_inverted, y_is_inverted: !self.y_is_inverted, ..self }
    }

    /// Turns a vector as it is stored into the vector that it stands for.
    #[inline]
    pub fn undo(self, stored: Vec3) -> Vec3 {
        let (x, y) = if self.is_swapped { (stored.y, stored.x) } else { (stored.x, stored.y) };
        Vec3::new(if self.x_is_inverted { -x } else { x }, if self.y_is_inverted { -y } else { y }, stored.z)
    }

    /// Returns [`Self::undo`] as a matrix that acts on red and green.
    pub fn undo_matrix(self) -> Mat2 {
        let [red, green] = Vec2::AXES.map(|channel| self.undo(channel.extend(0.0)).truncate());
        Mat2::from_cols(red, green)
    }
}
