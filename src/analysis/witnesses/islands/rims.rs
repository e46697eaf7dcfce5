//! The islands that a map shows against a plain background, and the shift that lays the mesh's islands on them.

use std::f32::consts::FRAC_PI_8;

use glam::{IVec2, Vec2, Vec3A};

use super::{CELLS_A_BAND, Detail, Placement, ROUNDING, cells_where, shrunk};
use crate::analysis::witnesses::registration::{Emphasis, Spectrum};
use crate::analysis::witnesses::relief::{Grid, Level};
use crate::model::normal_map::{Flip, Wrap};
use crate::support::math::{mean, quantile, subsample};

/// Against a plain background, a curl of about 2° across one cell is no rounding.
const RIM_CURL: f32 = 0.03;
/// The rims must be this long, in widths of the map, to say anything.
const MIN_RIMS: f32 = 0.5;
/// The share of the background's edge that must be scarred, for it to be the edge of islands.
const MIN_SCARRED_SHORE: f32 = 0.15;
/// Area over outline, in widths of the map. Studs and decals have less.
const MIN_DEPTH: f32 = 0.025;
/// A baker's margin is no wider than this, and varies by less than that, in cells.
const MAX_PADDING: i64 = 40;
const EVEN_PADDING: f32 = 1.5;

/// `measures` holds each cell's speed and curl. The rim of a stud or a groove has no curl but what sampling gives it.
pub fn rims(measures: &Grid<Vec3A>, is_background: &Grid<bool>) -> Vec<[usize; 2]> {
    let shore = cells_where(is_background, &shrunk(is_background, true, 1), true);
    let is_scarred = |&[x, y]: &[usize; 2]| measures.at(x, y).y > RIM_CURL.max(0.5 * measures.at(x, y).x);
    let rims: Vec<[usize; 2]> = shore.iter().copied().filter(is_scarred).collect();
    let least = (MIN_RIMS * measures.width as f32).max(MIN_SCARRED_SHORE * shore.len() as f32);
    let baked = is_background.cells.iter().filter(|&&is| !is).count();
    let are_large = baked as f32 > MIN_DEPTH * (measures.width * shore.len()) as f32;
    if are_large && rims.len() as f32 > least { subsample(&rims, CELLS_A_BAND) } else { Vec::new() }
}

/// The cells that hold the commonest value, if that fills a tenth of the map.
pub fn background(level: &Level) -> Grid<bool> {
    const STEP: f32 = ROUNDING / 4.0;
    let key = |[x, y]: [usize; 2]| (level.slopes.at(x, y) / STEP).round().as_ivec2().to_array();
    let mut keys: Vec<[i32; 2]> = level.slopes.sample(4000).map(key).collect();
    keys.sort_unstable();
    let commonest = keys.chunk_by(|a, b| a == b).max_by_key(|run| run.len()).filter(|run| run.len() * 10 > keys.len());
    let commonest = commonest.map(|run| IVec2::from(run[0]).as_vec2());
    level.slopes.map(|slope| commonest.is_some_and(|key| (slope / STEP - key).abs().cmple(Vec2::splat(0.5)).all()))
}

impl Detail {
    /// Where the islands cover most of the map's detail, in cells to the right and down.
    pub fn best_shift(&self) -> [usize; 2] {
        let baked = if self.rims.is_empty() {
            self.looks.map(|look| Vec2::X * look.x)
        } else {
            self.is_background.map(|is| Vec2::X * f32::from(!is))
        };
        let layout = self.is_used.map(|is| Vec2::X * f32::from(is));
        Spectrum::of(&layout).best_shift_onto(&Spectrum::of(&baked), Emphasis::Shapes)
    }

    /// Whether a shift lays the mesh's islands within the map's own, with as much padding on every side.
    pub fn is_centred_by(&self, shift: [usize; 2]) -> bool {
        let [before, after] = [[0; 2], shift].map(|shift| Placement { flip: Flip::None, shift });
        let is_even = || self.unevenness_of_padding(after) < EVEN_PADDING.min(self.unevenness_of_padding(before) / 3.0);
        let contents_at = |placement: Placement| self.contents_at(&self.deep_cells(), placement);
        !self.rims.is_empty() && (contents_at(after).is_cleared_from(contents_at(before)) || is_even())
    }

    /// How much the rims' distances from the mesh's islands vary, in cells.
    fn unevenness_of_padding(&self, placement: Placement) -> f32 {
        let distance = |&rim: &[usize; 2]| {
            let [x, y] = self.cell_over(rim, placement).map(|at| at as i64);
            let is_used = |x: i64, y: i64| {
                self.is_used.at(Wrap::Clamp.apply(x, self.size()[0]), Wrap::Clamp.apply(y, self.size()[1]))
            };
            let is_within = |reach: &i64| {
                (0..16)
                    .map(|k| Vec2::from_angle(k as f32 * FRAC_PI_8) * *reach as f32)
                    .any(|by| is_used(x + by.x as i64, y + by.y as i64))
            };
            (0..MAX_PADDING).find(is_within).unwrap_or(MAX_PADDING) as f32
        };
        let distances: Vec<f32> = subsample(&self.rims, 300).iter().map(distance).collect();
        let usual = quantile(distances.iter().copied(), 0.5);
        if usual >= MAX_PADDING as f32 {
            f32::MAX
        } else {
            mean(distances.iter().map(|distance| (distance - usual).abs()))
        }
    }
}
