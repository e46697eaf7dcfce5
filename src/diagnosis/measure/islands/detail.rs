//! Describes how a map looks in each cell, and what the mesh's UV islands contain when the map is flipped or shifted
//! under them.

use glam::{IVec2, Vec2, Vec3A};

use super::bands::{Bands, CELLS_PER_BAND, cells_between, eroded};
use crate::diagnosis::measure::curl::{FAMILIES, curl_of};
use crate::diagnosis::measure::registration::{Emphasis, Spectrum};
use crate::diagnosis::prepare::effort::Effort;
use crate::diagnosis::prepare::grid::Grid;
use crate::diagnosis::prepare::pyramid::{Level, Pyramid};
use crate::diagnosis::thresholds::EachCell;
use crate::model::normal_map::{Axes, Flip, NormalMap, Wrap};
use crate::support::math::{commonest, floor, mean, mean_and_deviation, quantile, scatter, share, subsample};

const CELLS_PER_SIDE: usize = 512;
const MIN_CELLS_PER_SIDE: usize = 64;
const RANDOM_SHIFTS: u64 = 48;
const SAMPLES: usize = 20_000;
/// By chance alone, the best of a dozen contrasts scores about this many times as high as a single one.
const BEST_OF_MANY: f32 = 1.5;
/// The lower limit on a standard deviation. On a map that is flat except for a speck, all shifts measure alike, and
/// without this limit the smallest difference would stand out.
const MIN_SPREAD: f32 = 0.01;
/// The change in a vector's component from one 8-bit value to the next. It is added before taking logarithms.
const ROUNDING: f32 = 2.0 / 255.0;
/// Swapped channels are rare, so they must leave this many times less curl.
const LEAD_OF_A_SWAP: f32 = 1.1;
/// Padding is looked for up to this many cells from the islands.
const MAX_PADDING: i64 = 40;

pub struct Detail {
    effort: Effort,
    /// The map's size in texels.
    image: [usize; 2],
    /// The logarithms of how fast the map changes, of its curl, and of its tilt.
    looks: Grid<Vec3A>,
    /// How fast the map changes, averaged over blocks of eight by eight cells.
    block_speeds: Grid<f32>,
    is_used: Grid<bool>,
    /// Whether each cell lies more than two cells inside the mesh's islands.
    is_deep: Grid<bool>,
    /// Whether each cell is a curl outlier: a step that no height field has. Islands leave such steps where they or
    /// their padding end.
    is_outlier: Grid<bool>,
    /// Whether each cell holds the background: the one value that fills much of the map, if there is such a value.
    is_background: Grid<bool>,
    /// The number of cells at the edge of the background.
    background_edge: usize,
    /// The cells at the edge of the background that have curl. They are the rims of the islands that the map was baked
    /// for.
    rims: Vec<[usize; 2]>,
}

/// Measurements of the map and of the UV layout, each taken separately. Lengths are in widths of the map.
#[derive(Clone, Copy, Debug)]
pub struct Islands {
    /// The width of one cell, in texels.
    pub cell: i32,
    /// The length of the layout's borders.
    pub outline: f32,
    /// The share of the map that lies inside the layout's islands.
    pub coverage: f32,
    /// The share of the map that is curl outliers.
    pub outliers: f32,
    /// The standard deviation, over small blocks, of the logarithm of how fast the map changes.
    pub unevenness: f32,
    /// The length of the background's edge.
    pub background_edge: f32,
    /// The length of the part of the background's edge that has curl.
    pub rims: f32,
    /// The area that is not background.
    pub foreground: f32,
}

/// What lies inside the mesh's islands.
#[derive(Clone, Copy, Debug, Default)]
pub struct Contents {
    /// The share of the cells that are curl outliers.
    pub outliers: f32,
    /// The share of the cells that are plain background.
    pub background: f32,
    /// The mean logarithm of how fast the map changes.
    pub detail: f32,
    /// The share of the map's own rims that run through the islands.
    pub rims: f32,
}

impl Detail {
    /// Measures the map. Returns `None` if it is too small to have islands.
    pub fn of(map: &NormalMap, pyramid: &Pyramid, limits: &EachCell) -> Option<Self> {
        let is_large = |level: &&Level| level.slopes.width.min(level.slopes.height) >= MIN_CELLS_PER_SIDE;
        let (levels, effort) = (pyramid.within([CELLS_PER_SIDE; 2]), pyramid.effort);
        let level = levels.iter().take(1 + usize::from(effort.halves_the_resolution())).rfind(is_large)?;
        let axes = order_with_least_curl(level, limits, effort);
        let measures = Grid::from_fn(level.slopes.size(), |x, y| {
            let change = level.change_at(x, y);
            let speed = (change.x_axis.length_squared() + change.y_axis.length_squared()).sqrt();
            Vec3A::new(speed, curl_of(change, axes).abs(), level.slopes.at(x, y).length())
        });
        let has_curl = |measure: Vec3A, min: f32| measure.y > min.max(limits.curl_of_change * measure.x);
        // Sharp grain has curl everywhere, from being sampled too coarsely. An outlier stands out from that.
        let usual_curl = quantile(measures.sample(effort.of(SAMPLES)).map(|[x, y]| measures.at(x, y).y), 0.5);
        let min_outlier = limits.outlier_curl.max(limits.outlier_over_usual * usual_curl);
        let is_background = background(level, limits);
        let edge = cells_between(&is_background, &eroded(&is_background));
        Some(Self {
            effort,
            image: [map.raster.width, map.raster.height],
            background_edge: edge.len(),
            rims: edge
                .into_iter()
                .map(|cell| measures.place_of(cell))
                .filter(|&[x, y]| has_curl(measures.at(x, y), limits.rim_curl))
                .collect(),
            is_background,
            is_deep: eroded(&eroded(&level.is_used)),
            is_outlier: measures.map(|measure| has_curl(measure, min_outlier)),
            looks: measures.map(|measure| logarithms(measure + ROUNDING * Vec3A::new(1.0, 1.0, 2.5))),
            block_speeds: measures.map(|measure| measure.x + ROUNDING).coarser().coarser().coarser(),
            is_used: level.is_used.clone(),
        })
    }

    pub fn size(&self) -> [usize; 2] {
        self.looks.size()
    }

    pub fn in_texels(&self, cells: [usize; 2]) -> IVec2 {
        IVec2::from([0, 1].map(|axis| (cells[axis] * self.image[axis] / self.size()[axis]) as i32))
    }

    /// The inverse of [`Self::in_texels`].
    fn in_cells(&self, texels: IVec2) -> [usize; 2] {
        [0, 1].map(|axis| (texels[axis] as usize * self.size()[axis]).div_ceil(self.image[axis]))
    }

    pub fn islands(&self) -> Islands {
        let (cells, width) = (self.looks.cells.len() as f32, self.looks.width as f32);
        let count = |grid: &Grid<bool>| grid.cells.iter().filter(|&&is_set| is_set).count() as f32;
        Islands {
            cell: (self.image[0] / self.looks.width).max(1) as i32,
            outline: (count(&self.is_used) - count(&eroded(&self.is_used))) / cells.sqrt(),
            coverage: count(&self.is_used) / cells,
            outliers: count(&self.is_outlier) / cells,
            unevenness: mean_and_deviation(self.block_speeds.cells.iter().map(|speed| speed.ln())).1,
            background_edge: self.background_edge as f32 / width,
            rims: self.rims.len() as f32 / width,
            foreground: (cells - count(&self.is_background)) / width.powi(2),
        }
    }

    /// Measures what lies inside the islands when the map is flipped by `flip`, and the layout is moved right and down
    /// by `shift` texels.
    pub fn contents(&self, flip: Flip, shift: IVec2) -> Contents {
        let shift = self.in_cells(shift);
        let deep = self.is_deep.sample(self.effort.of(20 * CELLS_PER_BAND)).filter(|&[x, y]| self.is_deep.at(x, y));
        let cells: Vec<[usize; 2]> = deep.map(|cell| self.cell_under(cell, flip, shift)).collect();
        let rims = subsample(&self.rims, CELLS_PER_BAND).into_iter().map(|rim| self.cell_over(rim, flip, shift));
        Contents {
            outliers: share(cells.iter().map(|&[x, y]| self.is_outlier.at(x, y))),
            background: share(cells.iter().map(|&[x, y]| self.is_background.at(x, y))),
            detail: mean(cells.iter().map(|&[x, y]| self.looks.at(x, y).x)),
            rims: share(rims.map(|[x, y]| self.is_deep.at(x, y))),
        }
    }

    /// Returns, for each [`Flip`] of the map, the z-score that it was made for these islands.
    pub fn fit(&self) -> [f32; 4] {
        let (inner, outer) =
            (Bands::of(&self.is_used, self.effort), Bands::of(&self.is_used.map(|is_used| !is_used), self.effort));
        let scores = self.against_random_shifts(|flip, shift| {
            let [rim, near, far, outer_rim, outer_near, outer_far] =
                [&inner.rim, &inner.near, &inner.far, &outer.rim, &outer.near, &outer.far].map(|band| {
                    band.iter().map(|&cell| self.look_at(cell, flip, shift)).sum::<Vec3A>() / band.len() as f32
                });
            let contrasts = [near - outer_near, rim + outer_rim - near - outer_near, far - outer_far, rim - far];
            // An empty band has no mean, so its contrasts count as zero.
            std::array::from_fn::<f32, 12, _>(
                |i| if contrasts[i / 3].is_finite() { contrasts[i / 3][i % 3] } else { 0.0 },
            )
        });
        scores.map(|contrasts| contrasts.into_iter().map(f32::abs).fold(0.0, f32::max) / BEST_OF_MANY)
    }

    /// Returns, for each [`Flip`] of the map, the z-score that it has detail where another picture of this size has
    /// detail.
    pub fn overlap_with(&self, busyness: impl Fn(usize, usize) -> f32) -> [f32; 4] {
        let used = self.is_used.sample(self.effort.of(4 * CELLS_PER_BAND)).filter(|&[x, y]| self.is_used.at(x, y));
        let cells: Vec<([usize; 2], f32)> = used.map(|[x, y]| ([x, y], busyness(x, y))).collect();
        let (middle, spread) = mean_and_deviation(cells.iter().map(|(_, busy)| *busy));
        let covariance = |flip: Flip, shift: [usize; 2]| {
            let sum: f32 = cells.iter().map(|&(cell, busy)| (busy - middle) * self.look_at(cell, flip, shift).x).sum();
            [sum / spread.max(MIN_SPREAD) / cells.len().max(1) as f32]
        };
        self.against_random_shifts(covariance).map(|[score]| score.max(0.0))
    }

    /// Returns the shift at which the islands cover the most detail or, with `by_background`, the most of what is not
    /// background.
    pub fn best_shift(&self, by_background: bool) -> IVec2 {
        let baked = if by_background {
            self.is_background.map(|is| Vec2::X * f32::from(!is))
        } else {
            self.looks.map(|look| Vec2::X * look.x)
        };
        let layout = self.is_used.map(|is| Vec2::X * f32::from(is));
        self.in_texels(Spectrum::of(&layout).best_shift_onto(&Spectrum::of(&baked), Emphasis::Shapes))
    }

    /// Returns how much the rims' distances from the mesh's islands vary, in cells, or `None` if most rims are far from
    /// every island.
    pub fn padding_unevenness(&self, shift: IVec2) -> Option<f32> {
        let [width, height] = self.size();
        let distance = |&rim: &[usize; 2]| {
            let [x, y] = self.cell_over(rim, Flip::None, self.in_cells(shift)).map(|at| at as i64);
            let is_used = |by: Vec2| {
                self.is_used.at(Wrap::Clamp.apply(x + by.x as i64, width), Wrap::Clamp.apply(y + by.y as i64, height))
            };
            let is_within = |reach: &i64| {
                (0..16).any(|k| is_used(Vec2::from_angle(k as f32 * std::f32::consts::FRAC_PI_8) * *reach as f32))
            };
            (0..MAX_PADDING).find(is_within).unwrap_or(MAX_PADDING) as f32
        };
        let distances: Vec<f32> = subsample(&self.rims, 300).iter().map(distance).collect();
        let usual = quantile(distances.iter().copied(), 0.5);
        (usual < MAX_PADDING as f32).then(|| mean(distances.iter().map(|distance| (distance - usual).abs())))
    }

    /// Returns, for each [`Flip`], by how many standard deviations each value stands out from its values at random
    /// shifts.
    fn against_random_shifts<const N: usize>(&self, values: impl Fn(Flip, [usize; 2]) -> [f32; N]) -> [[f32; N]; 4] {
        let shift =
            |trial: u64| [0, 1].map(|axis| (scatter(2 * trial + axis as u64) * self.size()[axis] as f32) as usize);
        let trials: Vec<[f32; N]> = (0..RANDOM_SHIFTS).map(|trial| values(Flip::None, shift(trial))).collect();
        let by_chance: [(f32, f32); N] =
            std::array::from_fn(|i| mean_and_deviation(trials.iter().map(|trial| trial[i])));
        Flip::ALL.map(|flip| {
            let found = values(flip, [0, 0]);
            std::array::from_fn(|i| (found[i] - by_chance[i].0) / by_chance[i].1.max(MIN_SPREAD))
        })
    }

    #[inline]
    fn look_at(&self, cell: [usize; 2], flip: Flip, shift: [usize; 2]) -> Vec3A {
        let [x, y] = self.cell_under(cell, flip, shift);
        self.looks.at(x, y)
    }

    /// Returns the cell of the map that lies under a cell of the layout.
    #[inline]
    fn cell_under(&self, [x, y]: [usize; 2], flip: Flip, shift: [usize; 2]) -> [usize; 2] {
        let wrapped = |at: usize, size: usize| if at >= size { at - size } else { at };
        flip.of_texel([wrapped(x + shift[0], self.looks.width), wrapped(y + shift[1], self.looks.height)], self.size())
    }

    fn cell_over(&self, cell: [usize; 2], flip: Flip, shift: [usize; 2]) -> [usize; 2] {
        let turned = flip.of_texel(cell, self.size());
        [0, 1].map(|k| (turned[k] + self.size()[k] - shift[k]) % self.size()[k])
    }
}

#[inline]
fn logarithms(values: Vec3A) -> Vec3A {
    Vec3A::from_slice(&wide::f32x4::from_array(values.extend(1.0).to_array()).ln().to_array())
}

/// Returns the channel order that leaves the least curl. Mixed-up channels put curl everywhere, which would be mistaken
/// for the rims of islands.
fn order_with_least_curl(level: &Level, limits: &EachCell, effort: Effort) -> Axes {
    let changes = Vec::from_iter(level.slopes.sample(effort.of(SAMPLES)).map(|[x, y]| level.change_at(x, y)));
    let total =
        |axes: Axes| changes.iter().map(|&change| curl_of(change, axes).abs().min(limits.outlier_curl)).sum::<f32>();
    let totals = FAMILIES.map(|axes| (axes, total(axes) * if axes.is_swapped { LEAD_OF_A_SWAP } else { 1.0 }));
    totals.into_iter().min_by(|a, b| a.1.total_cmp(&b.1)).map(|(axes, _)| axes).unwrap_or_default()
}

/// The cells that hold the commonest value, if that fills enough of the map.
fn background(level: &Level, limits: &EachCell) -> Grid<bool> {
    const STEP: f32 = ROUNDING / 4.0;
    let keys = level.slopes.sample(4000).map(|[x, y]| (level.slopes.at(x, y) / STEP + 0.5).to_array().map(floor));
    let common = commonest(keys, |key| *key).filter(|(_, share)| *share > limits.min_background);
    let common = common.map(|(key, _)| Vec2::from(key.map(|whole| whole as f32)));
    level.slopes.map(|slope| common.is_some_and(|key| (slope / STEP - key).abs().cmple(Vec2::splat(0.5)).all()))
}
