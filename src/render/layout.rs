//! Where each pane goes in a picture.

use std::ops::Range;

use glam::{UVec2, Vec2};

use super::Compare;

/// The rectangle in which one pane is drawn, in pixels.
#[derive(Clone, Debug, PartialEq)]
pub struct Cell {
    pub pane: usize,
    pub origin: UVec2,
    pub size: UVec2,
    /// The columns of the picture in which the cell is visible. In a wipe, they cover only part of its width.
    pub columns: Range<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PaneLayout {
    pub compare: Compare,
    /// Where the wipe's divider stands, from 0 to 1.
    pub wipe: f32,
    pub panes: usize,
    /// Whether there is a reference to compare with. If so, the difference view has a cell for each pane.
    pub has_reference: bool,
    pub size: UVec2,
}

impl PaneLayout {
    /// Returns the cells of the picture. `shape` is the model's width over its height on screen.
    pub fn cells(&self, shape: f32) -> Vec<Cell> {
        let size = self.size;
        let whole = |pane: usize, columns: Range<u32>| Cell { pane, origin: UVec2::ZERO, size, columns };
        match self.compare {
            Compare::Wipe if self.panes > 1 => {
                let divider = (self.wipe.clamp(0.0, 1.0) * size.x as f32) as u32;
                vec![whole(0, 0..divider), whole(1, divider..size.x)]
            }
            Compare::Side => self.in_a_grid(shape),
            Compare::Difference if self.has_reference => self.in_a_grid(shape),
            _ => vec![whole(0, 0..size.x)],
        }
    }

    /// Arranges the panes in the grid without empty cells that displays the model largest.
    fn in_a_grid(&self, shape: f32) -> Vec<Cell> {
        let (count, size) = (self.panes.max(1) as u32, self.size);
        let height_of_the_model = |grid: &UVec2| ((size / *grid).as_vec2() / Vec2::new(shape, 1.0)).min_element();
        let grids =
            (1..=count).filter(|columns| count % columns == 0).map(|columns| UVec2::new(columns, count / columns));
        let grid = grids.max_by(|a, b| height_of_the_model(a).total_cmp(&height_of_the_model(b))).unwrap_or(UVec2::ONE);
        let cell = (size / grid).max(UVec2::ONE);
        let place = |pane: u32| {
            let origin = (UVec2::new(pane % grid.x, pane / grid.x) * cell).min(size - cell);
            Cell { pane: pane as usize, origin, size: cell, columns: origin.x..origin.x + cell.x }
        };
        (0..count).map(place).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_figure_gets_a_row_and_a_rifle_a_column_and_no_cell_is_empty() {
        let layout = PaneLayout {
            compare: Compare::Side,
            wipe: 0.5,
            panes: 3,
            has_reference: false,
            size: UVec2::new(900, 720),
        };
        let cell_sizes = [0.3, 4.0, 1.2].map(|shape| layout.cells(shape)[0].size.to_array());
        assert_eq!(cell_sizes, [[300, 720], [900, 240], [300, 720]]);
        assert_eq!(PaneLayout { panes: 4, ..layout }.cells(1.2)[3].origin, UVec2::new(450, 360));
    }
}
