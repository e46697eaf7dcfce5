//! Slides one picture over another, at every shift at once, to find where the two are most alike.

use glam::Vec2;
use rayon::prelude::*;
use rustfft::num_complex::Complex32;
use rustfft::{FftDirection, FftPlanner};

use crate::diagnosis::prepare::grid::{Grid, ROWS_PER_JOB};

/// The Fourier transform of a picture of vectors, with its rows and columns transposed.
pub struct Spectrum(Grid<Complex32>);

/// What counts when two pictures are compared.
#[derive(Clone, Copy)]
pub enum Emphasis {
    /// Large shapes count. Padding makes a map's islands larger than their layout, which then fits anywhere within
    /// them. With the fine detail removed, it fits best in the middle.
    Shapes,
    /// Every scale counts equally, which makes the peak sharp.
    Edges,
}

/// The blur of [`Emphasis::Shapes`] keeps frequencies up to about this many waves across the picture.
const SHAPES_PER_SIDE: f32 = 16.0;

impl Spectrum {
    pub fn of(picture: &Grid<Vec2>) -> Self {
        Self(transformed(picture.map(|cell| Complex32::new(cell.x, cell.y)), FftDirection::Forward))
    }

    /// Returns the shift, in cells to the right and down, at which this picture's vectors agree most with the other's.
    /// Both pictures must have the same size, and they wrap around.
    pub fn best_shift_onto(&self, other: &Self, emphasis: Emphasis) -> [usize; 2] {
        let [width, height] = self.0.size();
        let product = |x: usize, y: usize| {
            let product = self.0.at(x, y).conj() * other.0.at(x, y);
            let waves = Vec2::new(x.min(width - x) as f32, y.min(height - y) as f32);
            match emphasis {
                // At these frequencies, what the blur lets through is lost in rounding.
                Emphasis::Shapes if waves.max_element() > 5.0 * SHAPES_PER_SIDE => Complex32::ZERO,
                Emphasis::Shapes => product * (-waves.length_squared() / SHAPES_PER_SIDE.powi(2)).exp(),
                Emphasis::Edges => product * product.norm_sqr().sqrt().max(f32::MIN_POSITIVE).recip(),
            }
        };
        let likeness = transformed(Grid::from_fn([width, height], product), FftDirection::Inverse);
        let best =
            likeness.cells.iter().enumerate().max_by(|a, b| a.1.re.total_cmp(&b.1.re)).map_or(0, |(cell, _)| cell);
        [best % likeness.width, best / likeness.width]
    }
}

/// Returns the two-dimensional Fourier transform of a grid, with its rows and columns transposed.
fn transformed(mut grid: Grid<Complex32>, direction: FftDirection) -> Grid<Complex32> {
    let transform_rows = |grid: &mut Grid<Complex32>| {
        let fft = FftPlanner::new().plan_fft(grid.width, direction);
        grid.cells.par_chunks_mut(ROWS_PER_JOB * grid.width).for_each(|rows| fft.process(rows));
    };
    transform_rows(&mut grid);
    let mut turned = Grid::from_fn([grid.height, grid.width], |x, y| grid.at(y, x));
    transform_rows(&mut turned);
    turned
}
