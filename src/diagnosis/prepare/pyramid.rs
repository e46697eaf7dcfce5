//! A map's slopes, averaged down to several scales, for the measurements that read it as a picture.

use glam::{Mat2, Vec2, Vec4};

use super::grid::Grid;
use crate::diagnosis::prepare::effort::Effort;
use crate::model::normal_map::NormalMap;
use crate::shading::uv_raster::Coverage;

/// The size of the finest level. A larger map is averaged down to it, which also lifts gentle detail above the rounding
/// noise.
const MAX_CELLS_PER_SIDE: usize = 1024;
const MIN_CELLS_PER_SIDE: usize = 32;
/// Z is raised to at least this, a tilt of about 66°, because slopes grow without bound as Z nears zero.
const MIN_Z: f32 = 0.4;

/// The map at one scale.
pub struct Level {
    /// The slope of each cell: X and Y divided by Z.
    pub slopes: Grid<Vec2>,
    /// Whether the mesh uses the whole cell.
    pub is_used: Grid<bool>,
}

impl Level {
    /// How the slopes change along u (the first column) and along v.
    #[inline(always)]
    pub fn change_at(&self, x: usize, y: usize) -> Mat2 {
        let [left, right, above, below] = self.slopes.around(x, y);
        Mat2::from_cols(right - left, above - below)
    }

    /// Whether [`Self::change_at`] reads only cells that the mesh uses, and none across the map's border.
    #[inline]
    pub fn is_inside(&self, x: usize, y: usize) -> bool {
        let is_off_border = x > 0 && y > 0 && x + 1 < self.slopes.width && y + 1 < self.slopes.height;
        is_off_border && self.is_used.at(x, y) && self.is_used.around(x, y) == [true; 4]
    }
}

/// A map at several scales, the finest first. There is always at least one level.
pub struct Pyramid {
    pub levels: Vec<Level>,
    /// How thoroughly the measurements that read these levels sample them.
    pub effort: Effort,
}

impl Pyramid {
    pub fn of(map: &NormalMap, coverage: &Coverage, effort: Effort) -> Self {
        let image = [map.raster.width, map.raster.height];
        let step = image[0].max(image[1]).div_ceil(MAX_CELLS_PER_SIDE);
        let size = image.map(|side| (side / step).max(1));
        let slope = |texel: Vec4| Vec2::new(texel.x, texel.y) / texel.z.max(MIN_Z);
        let [columns, rows]: [Vec<[usize; 2]>; 2] = [0, 1].map(|axis| {
            (0..size[axis])
                .map(|cell| [cell * image[axis] / size[axis], (cell + 1) * image[axis] / size[axis] - 1])
                .collect()
        });
        let is_used = |x: usize, y: usize| {
            let ([left, right], [top, bottom]) = (columns[x], [rows[y][0] * image[0], rows[y][1] * image[0]]);
            coverage.has(top + left)
                & coverage.has(top + right)
                & coverage.has(bottom + left)
                & coverage.has(bottom + right)
        };
        let mut levels = vec![Level {
            slopes: Grid::averaged(image, size, |first, row| map.read(first, row), slope),
            is_used: Grid::from_fn(size, is_used),
        }];
        while let Some(last) =
            levels.last().filter(|last| last.slopes.width.min(last.slopes.height) >= 2 * MIN_CELLS_PER_SIDE)
        {
            levels.push(Level {
                slopes: last.slopes.coarser(),
                is_used: last.is_used.halved(|cells| cells == [true; 4]),
            });
        }
        Self { levels, effort }
    }

    /// The levels that fit within a size, the finest first.
    pub fn within(&self, [width, height]: [usize; 2]) -> &[Level] {
        let too_fine =
            self.levels.iter().take_while(|level| level.slopes.width > width || level.slopes.height > height);
        &self.levels[too_fine.count()..]
    }
}
