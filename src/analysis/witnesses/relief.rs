//! A map's slopes, averaged down to several scales, for the witnesses that read it as a picture.

use std::ops::{Add, Mul};

use glam::{Mat2, Vec2, Vec4};
use rayon::prelude::*;

use crate::model::normal_map::NormalMap;
use crate::shading::uv_raster::Coverage;
use crate::support::math::spread_over;

/// The finest scale. A larger map is averaged down to it, which also lifts gentle detail above its rounding.
const MAX_CELLS_A_SIDE: usize = 1024;
const MIN_CELLS_A_SIDE: usize = 32;
/// Slopes are capped here, at about 66°, where they grow without bound.
const MIN_Z: f32 = 0.4;

/// A small map is then one job, which is not worth handing to another thread.
const ROWS_A_JOB: usize = 256;

/// A small image, top row first.
#[derive(Clone)]
pub struct Grid<T> {
    pub width: usize,
    pub height: usize,
    pub cells: Vec<T>,
}

impl<T: Copy + Send + Sync> Grid<T> {
    pub fn from_fn([width, height]: [usize; 2], cell: impl Fn(usize, usize) -> T + Sync) -> Self {
        let first = (width * height > 0).then(|| cell(0, 0));
        let mut cells = first.map_or_else(Vec::new, |first| vec![first; width * height]);
        cells.par_chunks_mut(width.max(1)).with_min_len(ROWS_A_JOB).enumerate().for_each(|(y, row)| {
            for (x, place) in row.iter_mut().enumerate() {
                *place = cell(x, y);
            }
        });
        Self { width, height, cells }
    }

    /// Each cell is `change` of this grid's.
    pub fn map<U>(&self, change: impl Fn(T) -> U) -> Grid<U> {
        Grid { width: self.width, height: self.height, cells: self.cells.iter().map(|&cell| change(cell)).collect() }
    }

    pub fn size(&self) -> [usize; 2] {
        [self.width, self.height]
    }

    #[inline]
    pub fn at(&self, x: usize, y: usize) -> T {
        self.cells[y * self.width + x]
    }

    /// The cells to the left, to the right, above and below. The grid wraps round.
    #[inline(always)]
    pub fn around(&self, x: usize, y: usize) -> [T; 4] {
        let before = |at: usize, size: usize| if at == 0 { size - 1 } else { at - 1 };
        let after = |at: usize, size: usize| if at + 1 == size { 0 } else { at + 1 };
        [
            self.at(before(x, self.width), y),
            self.at(after(x, self.width), y),
            self.at(x, before(y, self.height)),
            self.at(x, after(y, self.height)),
        ]
    }

    /// Each cell is `merge` of four.
    fn halved(&self, merge: impl Fn([T; 4]) -> T + Sync) -> Self {
        Self::from_fn([self.width / 2, self.height / 2], |x, y| {
            let (x, y) = (2 * x, 2 * y);
            merge([self.at(x, y), self.at(x + 1, y), self.at(x, y + 1), self.at(x + 1, y + 1)])
        })
    }

    /// About `count` cells, spread evenly and without pattern.
    pub fn sample(&self, count: usize) -> impl Iterator<Item = [usize; 2]> {
        spread_over(self.cells.len(), count).map(|cell| [cell % self.width, cell / self.width])
    }
}

impl<T: Copy + Send + Sync + Default + Add<Output = T> + Mul<f32, Output = T>> Grid<T> {
    /// Averages an image down to `size`, which must not be larger. `read` fills a row, given its first texel's number.
    pub fn averaged(
        image: [usize; 2],
        size: [usize; 2],
        read: impl Fn(usize, &mut [Vec4]) + Sync,
        value: impl Fn(Vec4) -> T + Sync,
    ) -> Self {
        let span = |cell: usize, axis: usize| cell * image[axis] / size[axis]..(cell + 1) * image[axis] / size[axis];
        let columns: Vec<std::ops::Range<usize>> = (0..size[0]).map(|x| span(x, 0)).collect();
        let mut cells = vec![T::default(); size[0] * size[1]];
        let new_buffer = || vec![Vec4::ZERO; image[0]];
        cells.par_chunks_mut(size[0]).enumerate().for_each_init(new_buffer, |texels, (y, row)| {
            let rows = span(y, 1);
            for source in rows.clone() {
                read(source * image[0], texels);
                if image == size {
                    row.iter_mut().zip(&*texels).for_each(|(cell, &texel)| *cell = value(texel));
                    continue;
                }
                for (cell, columns) in row.iter_mut().zip(&columns) {
                    let sum = texels[columns.clone()].iter().fold(T::default(), |sum, &texel| sum + value(texel));
                    *cell = *cell + sum * ((columns.len() * rows.len()) as f32).recip();
                }
            }
        });
        Self { width: size[0], height: size[1], cells }
    }

    pub fn coarser(&self) -> Self {
        self.halved(|[a, b, c, d]| (a + b + c + d) * 0.25)
    }
}

/// The map at one scale.
pub struct Level {
    /// X and Y over Z.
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

/// The finest level first. There is always one.
pub struct Relief(pub Vec<Level>);

impl Relief {
    pub fn of(map: &NormalMap, coverage: &Coverage) -> Self {
        let image = [map.raster.width, map.raster.height];
        let step = image[0].max(image[1]).div_ceil(MAX_CELLS_A_SIDE);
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
            levels.last().filter(|last| last.slopes.width.min(last.slopes.height) >= 2 * MIN_CELLS_A_SIDE)
        {
            levels.push(Level {
                slopes: last.slopes.coarser(),
                is_used: last.is_used.halved(|cells| cells == [true; 4]),
            });
        }
        Self(levels)
    }

    /// The levels that fit within a size, the finest first.
    pub fn within(&self, [width, height]: [usize; 2]) -> &[Level] {
        let too_fine = self.0.iter().take_while(|level| level.slopes.width > width || level.slopes.height > height);
        &self.0[too_fine.count()..]
    }
}
