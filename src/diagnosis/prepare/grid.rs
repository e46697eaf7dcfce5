//! A small image of any values, for maps that are read at reduced sizes.

use std::ops::{Add, Mul};

use glam::Vec4;
use rayon::prelude::*;

use crate::support::math::spread_over;

/// The fewest rows in a parallel job. A small map is then a single job, since it is not worth handing to another
/// thread.
pub const ROWS_PER_JOB: usize = 256;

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
        cells.par_chunks_mut(width.max(1)).with_min_len(ROWS_PER_JOB).enumerate().for_each(|(y, row)| {
            for (x, place) in row.iter_mut().enumerate() {
                *place = cell(x, y);
            }
        });
        Self { width, height, cells }
    }

    /// Returns a grid with `change` applied to each cell.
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

    /// Returns the cells to the left, to the right, above and below. The grid wraps around at its borders.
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

    /// Returns a grid of half the width and height, in which each cell is the `merge` of four.
    pub fn halved(&self, merge: impl Fn([T; 4]) -> T + Sync) -> Self {
        Self::from_fn([self.width / 2, self.height / 2], |x, y| {
            let (x, y) = (2 * x, 2 * y);
            merge([self.at(x, y), self.at(x + 1, y), self.at(x, y + 1), self.at(x + 1, y + 1)])
        })
    }

    /// Returns the columns and rows of about `count` cells, spread evenly and without a regular pattern.
    pub fn sample(&self, count: usize) -> impl Iterator<Item = [usize; 2]> {
        spread_over(self.cells.len(), count).map(|cell| self.place_of(cell))
    }

    /// The column and row of the cell with this number.
    pub fn place_of(&self, cell: usize) -> [usize; 2] {
        [cell % self.width, cell / self.width]
    }
}

impl<T: Copy + Send + Sync + Default + Add<Output = T> + Mul<f32, Output = T>> Grid<T> {
    /// Averages an image of the size `image` down to `size`, which must not be larger. `read` fills a row of texels,
    /// given the index of its first texel.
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
        let jobs = cells.par_chunks_mut(size[0]).with_min_len((ROWS_PER_JOB * size[1] / image[1]).max(1));
        jobs.enumerate().for_each_init(new_buffer, |texels, (y, row)| {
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
