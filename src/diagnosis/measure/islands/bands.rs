//! Sorts the cells of a grid into bands by their distance from the islands' borders.

use crate::diagnosis::prepare::effort::Effort;
use crate::diagnosis::prepare::grid::Grid;
use crate::support::math::subsample;

pub const CELLS_PER_BAND: usize = 3000;
const RUN: usize = 32;

/// A sample of the cells on one side of the borders.
pub struct Bands {
    /// The cells next to a border.
    pub rim: Vec<[usize; 2]>,
    /// The other cells within three cells of a border.
    pub near: Vec<[usize; 2]>,
    /// The cells more than three cells from any border.
    pub far: Vec<[usize; 2]>,
}

impl Bands {
    pub fn of(is_on_this_side: &Grid<bool>, effort: Effort) -> Self {
        let past_rim = eroded(is_on_this_side);
        let far = eroded(&eroded(&past_rim));
        let band = |outer: &Grid<bool>, inner: &Grid<bool>| {
            subsample(&cells_between(outer, inner), effort.of(CELLS_PER_BAND))
                .into_iter()
                .map(|cell| outer.place_of(cell))
                .collect()
        };
        Self {
            rim: band(is_on_this_side, &past_rim),
            near: band(&past_rim, &far),
            far: band(&far, &far.map(|_| false)),
        }
    }
}

/// Returns the grid with one ring of cells removed from its regions. It works on whole rows, so that the compiler can
/// use vector instructions.
pub fn eroded(grid: &Grid<bool>) -> Grid<bool> {
    let (Grid { width, height, .. }, mut result) = (grid, grid.clone());
    let keep =
        |cells: &mut [bool], others: &[bool]| cells.iter_mut().zip(others).for_each(|(cell, &other)| *cell &= other);
    for (y, out) in result.cells.chunks_exact_mut(*width).enumerate() {
        let [above, row, below] = [y + height - 1, y, y + 1].map(|y| &grid.cells[y % height * width..][..*width]);
        keep(out, above);
        keep(out, below);
        keep(out, &row[1..]);
        keep(&mut out[1..], row);
        // The row wraps round.
        keep(out, &row[width - 1..]);
        keep(&mut out[width - 1..], row);
    }
    result
}

/// Returns the indices of the cells that are set in the outer grid but not in the inner one.
pub fn cells_between(outer: &Grid<bool>, inner: &Grid<bool>) -> Vec<usize> {
    let mut cells = Vec::new();
    // Most runs hold no such cell, and comparing a whole run is quick.
    for (run, (outer, inner)) in outer.cells.chunks(RUN).zip(inner.cells.chunks(RUN)).enumerate() {
        if outer != inner {
            cells.extend((0..outer.len()).filter(|&cell| outer[cell] & !inner[cell]).map(|cell| run * RUN + cell));
        }
    }
    cells
}
