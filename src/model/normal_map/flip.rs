//! The ways in which an image can be flipped relative to the UVs.

use glam::Vec2;

use crate::model::raster::Raster;

/// A flip of a whole image. Applying any flip twice restores the original.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Flip {
    #[default]
    None,
    Vertical,
    Horizontal,
    Both,
}

impl Flip {
    pub const ALL: [Self; 4] = [Self::None, Self::Vertical, Self::Horizontal, Self::Both];
    /// Every flip except `None`, with the most common first.
    pub const TURNED: [Self; 3] = [Self::Vertical, Self::Horizontal, Self::Both];

    fn turns_u(self) -> bool {
        matches!(self, Self::Horizontal | Self::Both)
    }

    fn turns_v(self) -> bool {
        matches!(self, Self::Vertical | Self::Both)
    }

    #[inline]
    pub fn of_uv(self, uv: Vec2) -> Vec2 {
        Vec2::new(if self.turns_u() { 1.0 - uv.x } else { uv.x }, if self.turns_v() { 1.0 - uv.y } else { uv.y })
    }

    /// Flips a column and a row in an image of the given width and height.
    #[inline]
    pub fn of_texel(self, [x, y]: [usize; 2], [width, height]: [usize; 2]) -> [usize; 2] {
        [if self.turns_u() { width - 1 - x } else { x }, if self.turns_v() { height - 1 - y } else { y }]
    }

    /// Flips an image. The texels change places but keep their values.
    pub fn of_raster(self, raster: &Raster) -> Raster {
        let Raster { width, height, channels, .. } = *raster;
        Raster::from_bands(raster.size(), channels, raster.depth(), 1, |y, row| {
            let [_, source] = self.of_texel([0, y], [width, height]);
            raster.read(source * width, row);
            if self.turns_u() {
                row.reverse();
            }
        })
    }
}
