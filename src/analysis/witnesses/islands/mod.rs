//! The witness that a map lies where the UVs are.
//!
//! A map that was made for a layout changes its look at the islands' borders: detail inside, then streaks of padding,
//! a step or a plain background. How it changes differs from baker to baker, so no look is assumed. The layout is
//! slid across the map instead, and its true place must stand out from all the others.

mod rims;

use glam::{Vec2, Vec3A};
use wide::f32x4;

use super::relief::{Grid, Level, Relief};
use crate::model::normal_map::Flip;
use crate::support::math::{mean, quantile, scatter, share, subsample};
use rims::{background, rims};

const CELLS_A_SIDE: usize = 512;
const SHIFTS: u64 = 48;
const CELLS_A_BAND: usize = 3000;
/// The best of a dozen measures reaches about half again as far by chance as a single one.
const BEST_OF_MANY: f32 = 1.5;
/// On a map that is flat but for a speck, all shifts measure alike and the least difference would stand out.
const MIN_SPREAD: f32 = 0.01;
/// A curl this large, at about 7° across one cell, is no rounding.
const SCAR_CURL: f32 = 0.12;
const SCAR_OVER_USUAL: f32 = 8.0;
/// This share of the map's own rims must run through the islands, to say that it is astray.
const MIN_RIMS_INSIDE: f32 = 0.08;
/// One step of 8 bits. It is added before taking logarithms.
const ROUNDING: f32 = 2.0 / 255.0;

/// The map's look at each cell: the logarithms of how fast it changes, of its curl, and of its lean.
pub struct Detail {
    looks: Grid<Vec3A>,
    /// How fast the map changes, over blocks of eight cells a side.
    block_speeds: Grid<f32>,
    is_used: Grid<bool>,
    /// Steps that no height field has. Islands leave them where they or their paddings end.
    is_scar: Grid<bool>,
    /// The one value that fills much of the map, if there is one.
    is_background: Grid<bool>,
    /// Where a background ends in a step that no height field has, however small: the rims of the map's own islands.
    rims: Vec<[usize; 2]>,
    /// More than two cells inside the mesh's islands.
    is_deep: Grid<bool>,
}

/// What lies inside the islands.
#[derive(Clone, Copy, Debug, Default)]
pub struct Contents {
    /// The share that is scarred.
    pub scars: f32,
    /// The mean logarithm of how fast the map changes.
    pub detail: f32,
    /// The share of the map's own rims that run through the islands.
    pub rims: f32,
    /// The share that is plain background.
    pub background: f32,
}

impl Contents {
    /// Whether the map's own islands ran through the mesh's in `before`, and now lie round them.
    pub fn is_cleared_from(self, before: Self) -> bool {
        before.rims > MIN_RIMS_INSIDE && self.rims * 8.0 < before.rims && self.background * 2.0 < before.background
    }
}

/// Cells by their distance from the islands' borders.
struct Bands {
    deep_inside: Vec<[usize; 2]>,
    inside: Vec<[usize; 2]>,
    inner_rim: Vec<[usize; 2]>,
    outer_rim: Vec<[usize; 2]>,
    outside: Vec<[usize; 2]>,
    far_outside: Vec<[usize; 2]>,
}

/// Where a layout is laid on the map.
#[derive(Clone, Copy)]
struct Placement {
    flip: Flip,
    shift: [usize; 2],
}

impl Detail {
    /// `None` for a map too small to have islands.
    pub fn of(relief: &Relief) -> Option<Self> {
        let level = relief
            .within([CELLS_A_SIDE; 2])
            .first()
            .filter(|level| level.slopes.width.min(level.slopes.height) >= 64)?;
        let sign = green_sign(level);
        let measures = Grid::from_fn(level.slopes.size(), |x, y| {
            let change = level.change_at(x, y);
            let speed = (change.x_axis.length_squared() + change.y_axis.length_squared()).sqrt();
            Vec3A::new(speed, (change.y_axis.x - sign * change.x_axis.y).abs(), level.slopes.at(x, y).length())
        });
        // Sharp grain has curl everywhere, from being sampled too coarsely. A scar stands out from that.
        let usual_curl = quantile(measures.sample(20_000).map(|[x, y]| measures.at(x, y).y), 0.5);
        let least_curl = SCAR_CURL.max(SCAR_OVER_USUAL * usual_curl);
        let is_background = background(level);
        Some(Self {
            rims: rims(&measures, &is_background),
            is_background,
            is_deep: shrunk(&level.is_used, true, 2),
            is_scar: measures.map(|measure| measure.y > least_curl.max(0.5 * measure.x)),
            looks: measures.map(|measure| logarithms(measure + ROUNDING * Vec3A::new(1.0, 1.0, 2.5))),
            block_speeds: measures.map(|measure| measure.x + ROUNDING).coarser().coarser().coarser(),
            is_used: level.is_used.clone(),
        })
    }

    pub fn size(&self) -> [usize; 2] {
        self.looks.size()
    }

    /// The length of the islands' borders, in widths of the map, and the share of the map inside them.
    pub fn outline(&self) -> (f32, f32) {
        let rim = cells_where(&self.is_used, &shrunk(&self.is_used, true, 1), true).len();
        (rim as f32 / (self.looks.cells.len() as f32).sqrt(), share(self.is_used.cells.iter().copied()))
    }

    /// Whether the map has islands of its own on a plain background.
    pub fn has_rims(&self) -> bool {
        !self.rims.is_empty()
    }

    /// The share of the whole map that is scarred.
    pub fn scars(&self) -> f32 {
        share(self.is_scar.cells.iter().copied())
    }

    /// The standard deviation, over small blocks, of the logarithm of how fast the map changes. A pattern is about as
    /// busy everywhere; a bake has calm faces and padding between its edges.
    pub fn unevenness(&self) -> f32 {
        let blocks = &self.block_speeds;
        let middle = mean(blocks.cells.iter().map(|speed| speed.ln()));
        mean(blocks.cells.iter().map(|speed| (speed.ln() - middle).powi(2))).sqrt()
    }

    /// For each [`Flip`] of the map, what the islands hold.
    pub fn contents(&self) -> [Contents; 4] {
        let inside = self.deep_cells();
        Flip::ALL.map(|flip| self.contents_at(&inside, Placement { flip, shift: [0; 2] }))
    }

    fn deep_cells(&self) -> Vec<[usize; 2]> {
        self.is_deep.sample(20 * CELLS_A_BAND).filter(|&[x, y]| self.is_deep.at(x, y)).collect()
    }

    fn contents_at(&self, inside: &[[usize; 2]], placement: Placement) -> Contents {
        let cells: Vec<[usize; 2]> = inside.iter().map(|&cell| self.cell_under(cell, placement)).collect();
        let is_inside = |&rim: &[usize; 2]| {
            let [x, y] = self.cell_over(rim, placement);
            self.is_deep.at(x, y)
        };
        Contents {
            scars: share(cells.iter().map(|&[x, y]| self.is_scar.at(x, y))),
            detail: mean(cells.iter().map(|&[x, y]| self.looks.at(x, y).x)),
            rims: share(self.rims.iter().map(is_inside)),
            background: share(cells.iter().map(|&[x, y]| self.is_background.at(x, y))),
        }
    }

    /// The cell of the layout that lies on one of the map's.
    fn cell_over(&self, cell: [usize; 2], placement: Placement) -> [usize; 2] {
        let turned = placement.flip.of_texel(cell, self.size());
        [0, 1].map(|k| (turned[k] + self.size()[k] - placement.shift[k]) % self.size()[k])
    }

    /// For each [`Flip`] of the map, the evidence that it was made for these islands.
    pub fn fit(&self) -> [f32; 4] {
        let bands = Bands::of(&self.is_used);
        let evidence = stand_out(self.size(), |placement| self.contrasts(&bands, placement));
        evidence.map(|measures| measures.into_iter().map(f32::abs).fold(0.0, f32::max) / BEST_OF_MANY)
    }

    /// For each [`Flip`] of the map, the evidence that it is busy where another picture of this size is.
    pub fn overlap_with(&self, busyness: &Grid<f32>) -> [f32; 4] {
        let cells: Vec<[usize; 2]> =
            busyness.sample(4 * CELLS_A_BAND).filter(|&[x, y]| self.is_used.at(x, y)).collect();
        let middle = mean(cells.iter().map(|&[x, y]| busyness.at(x, y)));
        let spread = mean(cells.iter().map(|&[x, y]| (busyness.at(x, y) - middle).powi(2))).sqrt().max(MIN_SPREAD);
        let covariance = |placement: Placement| {
            [mean(
                cells.iter().map(|&[x, y]| (busyness.at(x, y) - middle) / spread * self.look_at([x, y], placement).x),
            )]
        };
        stand_out(self.size(), covariance).map(|[evidence]| evidence.max(0.0))
    }

    #[inline]
    fn look_at(&self, cell: [usize; 2], placement: Placement) -> Vec3A {
        let [x, y] = self.cell_under(cell, placement);
        self.looks.at(x, y)
    }

    #[inline]
    fn cell_under(&self, [x, y]: [usize; 2], placement: Placement) -> [usize; 2] {
        let wrapped = |at: usize, size: usize| if at >= size { at - size } else { at };
        let shifted =
            [wrapped(x + placement.shift[0], self.looks.width), wrapped(y + placement.shift[1], self.looks.height)];
        placement.flip.of_texel(shifted, self.size())
    }

    /// How the look differs between the bands.
    fn contrasts(&self, bands: &Bands, placement: Placement) -> [f32; 12] {
        let look = |band: &[[usize; 2]]| {
            band.iter().map(|&cell| self.look_at(cell, placement)).sum::<Vec3A>() / band.len() as f32
        };
        let (deep_inside, inside, outside) = (look(&bands.deep_inside), look(&bands.inside), look(&bands.outside));
        let (inner_rim, outer_rim) = (look(&bands.inner_rim), look(&bands.outer_rim));
        let contrasts = [
            inside - outside,
            inner_rim + outer_rim - inside - outside,
            deep_inside - look(&bands.far_outside),
            inner_rim - deep_inside,
        ];
        // An empty band has no look, and makes no contrast.
        std::array::from_fn(|i| Some(contrasts[i / 3][i % 3]).filter(|contrast| contrast.is_finite()).unwrap_or(0.0))
    }
}

#[inline]
fn logarithms(values: Vec3A) -> Vec3A {
    Vec3A::from_slice(&f32x4::from_array(values.extend(1.0).to_array()).ln().to_array())
}

/// For each [`Flip`], by how many standard deviations each measure stands out from its values at random shifts.
fn stand_out<const N: usize>(size: [usize; 2], measure: impl Fn(Placement) -> [f32; N]) -> [[f32; N]; 4] {
    let shift = |trial: u64| [0, 1].map(|axis| (scatter(2 * trial + axis as u64) * size[axis] as f32) as usize);
    let by_chance: Vec<[f32; N]> =
        (0..SHIFTS).map(|trial| measure(Placement { flip: Flip::None, shift: shift(trial) })).collect();
    Flip::ALL.map(|flip| {
        let found = measure(Placement { flip, shift: [0, 0] });
        std::array::from_fn(|i| {
            let middle = mean(by_chance.iter().map(|measures| measures[i]));
            let spread = mean(by_chance.iter().map(|measures| (measures[i] - middle).powi(2))).sqrt();
            (found[i] - middle) / spread.max(MIN_SPREAD)
        })
    })
}

/// 1 if the map has less curl with green up, and otherwise -1.
fn green_sign(level: &Level) -> f32 {
    let agreement = |[x, y]: [usize; 2]| {
        let change = level.change_at(x, y);
        Vec2::new(change.y_axis.x, change.x_axis.y).clamp_length_max(SCAR_CURL).element_product()
    };
    level.slopes.sample(20_000).map(agreement).sum::<f32>().signum()
}

impl Bands {
    fn of(is_used: &Grid<bool>) -> Self {
        let [(inner_rim, inside, deep_inside), (outer_rim, outside, far_outside)] = [true, false].map(|side| {
            let past_rim = shrunk(is_used, side, 1);
            let far = shrunk(&past_rim, side, 2);
            let nothing = far.map(|_| !side);
            let band =
                |outer: &Grid<bool>, inner: &Grid<bool>| subsample(&cells_where(outer, inner, side), CELLS_A_BAND);
            (band(is_used, &past_rim), band(&past_rim, &far), band(&far, &nothing))
        });
        Self { deep_inside, inside, inner_rim, outer_rim, outside, far_outside }
    }
}

/// The grid with `rings` cells, at least one, taken off the regions that hold `side`.
fn shrunk(grid: &Grid<bool>, side: bool, rings: usize) -> Grid<bool> {
    let once = |grid: &Grid<bool>| if side { merged(grid, |a, b| a & b) } else { merged(grid, |a, b| a | b) };
    (1..rings).fold(once(grid), |grid, _| once(&grid))
}

/// Each cell merged with the four at its sides. Written over whole rows, which become vector instructions.
fn merged(grid: &Grid<bool>, merge: impl Fn(bool, bool) -> bool) -> Grid<bool> {
    let (Grid { width, height, .. }, mut result) = (grid, grid.clone());
    let merge_into = |cells: &mut [bool], others: &[bool]| {
        cells.iter_mut().zip(others).for_each(|(cell, &other)| *cell = merge(*cell, other));
    };
    for (y, out) in result.cells.chunks_exact_mut(*width).enumerate() {
        let [above, row, below] = [y + height - 1, y, y + 1].map(|y| &grid.cells[y % height * width..][..*width]);
        merge_into(out, above);
        merge_into(out, below);
        merge_into(out, &row[1..]);
        merge_into(&mut out[1..], row);
        // The row wraps round.
        merge_into(out, &row[width - 1..]);
        merge_into(&mut out[width - 1..], row);
    }
    result
}

/// The cells that hold `side` in the outer grid, and not in the inner one.
fn cells_where(outer: &Grid<bool>, inner: &Grid<bool>, side: bool) -> Vec<[usize; 2]> {
    let mut cells = Vec::new();
    for (y, (outer, inner)) in outer.cells.chunks(outer.width).zip(inner.cells.chunks(outer.width)).enumerate() {
        for (x, (&outer, &inner)) in outer.iter().zip(inner).enumerate() {
            if outer == side && inner != side {
                cells.push([x, y]);
            }
        }
    }
    cells
}
