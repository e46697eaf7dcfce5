//! Whether a map fits its UVs once it is moved, and by how much.

use glam::{IVec2, UVec2, Vec2};
use rayon::prelude::*;

use super::fit::is_even;
use crate::analysis::case::Case;
use crate::analysis::witnesses::HINT;
use crate::analysis::witnesses::curl::Curl;
use crate::analysis::witnesses::islands::Detail;
use crate::analysis::witnesses::registration::{Emphasis, Spectrum};
use crate::analysis::witnesses::stitches::{CLOSED, Stitches};
use crate::model::normal_map::{Axes, Flip};
use crate::shading::reading::Green;

/// A shift must fit this many times as well as the map does now, by the cuts or by the kinks.
const GAIN: f32 = 2.5;
const GAIN_IN_KINKS: f32 = 1.8;
/// A place at which green would be wrong as well must fit better than this makes up for.
const TRUST_IN_A_SECOND_FAULT: f32 = 0.8;
/// Every place is tried, so the kinks or the islands must be this sure of one.
const SURE_OF_A_PLACE: f32 = 8.0;
/// A bake may fit a little better one texel off, or a 512th of a large map.
const MIN_TEXELS: i32 = 2;
/// Islands still seem to fit this many cells off, since their padding is about as wide.
const MAX_NUDGE: i32 = 24;
/// The search by the cuts reaches this many strides to each side of a guess, and a stride is two cells.
const REACH: i32 = 5;

struct Search<'a> {
    case: &'a Case<'a>,
    detail: &'a Detail,
    /// Of the map.
    size: IVec2,
    /// Texels in one of the detail's cells.
    cell: i32,
}

/// By how many texels the image must move left and up. One that is near home by its islands may only be nudged.
pub fn hear(case: &Case, detail: &Detail, is_near_home: bool) -> Option<UVec2> {
    let size = case.map().raster.size().as_ivec2();
    let search = Search { case, detail, size, cell: (size.x / detail.size()[0] as i32).max(1) };
    let [soft, hard] = [Stitches::on_soft_cuts(case), Stitches::on_hard_cuts(case)];
    if soft.openness(case.map(), Vec2::ZERO) < CLOSED / GAIN {
        return None;
    }
    let by_layout = || {
        let guess = detail.best_shift();
        search.by_cuts(&soft, guess).or_else(|| search.by_cuts(&hard, guess)).or_else(|| search.by_islands(guess))
    };
    // On a regular pattern, the cuts of a regular layout close at some place by chance.
    let found = search
        .by_kinks()
        .or_else(|| (!is_even(detail)).then(by_layout).flatten())
        .filter(|&shift| !is_near_home || search.distance(shift) <= MAX_NUDGE * search.cell)?;
    Some(found.rem_euclid(size).as_uvec2())
}

impl Search<'_> {
    fn in_texels(&self, cells: [usize; 2]) -> IVec2 {
        IVec2::from([0, 1].map(|axis| (cells[axis] * self.size[axis] as usize / self.detail.size()[axis]) as i32))
    }

    /// In texels, by the shorter way round.
    fn distance(&self, shift: IVec2) -> i32 {
        let wrapped = shift.rem_euclid(self.size);
        wrapped.min(self.size - wrapped).max_element()
    }

    fn is_far(&self, shift: IVec2) -> bool {
        self.distance(shift) >= MIN_TEXELS * self.cell
    }

    fn by_kinks(&self) -> Option<IVec2> {
        let (kinks, map) = (self.case.kinks(), self.case.map());
        let slopes = &self.case.relief().within(self.detail.size()).first()?.slopes;
        let expected = Spectrum::of(&kinks.as_picture(slopes.size()));
        let guess_for = |axes: &Axes| {
            let found = slopes.map(|slope| axes.undo(slope.extend(1.0)).truncate());
            self.in_texels(expected.best_shift_onto(&Spectrum::of(&found), Emphasis::Edges))
        };
        let (conventions, is_read_down) = (self.likely_conventions(), self.case.meaning.green == Green::Down);
        let trust = |axes: Axes| if axes.y_is_inverted == is_read_down { 1.0 } else { TRUST_IN_A_SECOND_FAULT };
        let doubt = |shift: IVec2| {
            let alignment = kinks.alignment_when_shifted(map, shift.as_vec2());
            -conventions.iter().map(|&axes| alignment.strength(axes) * trust(axes)).fold(0.0, f32::max)
        };
        let needed = SURE_OF_A_PLACE.max(GAIN_IN_KINKS * kinks.alignment(map, Flip::None).best().1);
        let hopeful: Vec<IVec2> =
            conventions.iter().map(guess_for).filter(|&guess| -doubt(guess) > needed / 2.0).collect();
        Some(least_near(&hopeful, self.cell, 1, doubt)).filter(|&best| -doubt(best) > needed && self.is_far(best))
    }

    /// A kink that is missed by a little looks inverted, and so does a dome of the map on a dome of the mesh. So no
    /// other order of the channels may speak for a place. The curl knows green wherever the map lies.
    fn likely_conventions(&self) -> Vec<Axes> {
        match Curl::measure(self.case.relief()).votes().for_green_up() {
            HINT.. => vec![Axes::OPENGL],
            for_up if for_up < -HINT => vec![Axes::DIRECTX],
            _ => vec![Axes::OPENGL, Axes::DIRECTX],
        }
    }

    fn by_cuts(&self, stitches: &Stitches, guess: [usize; 2]) -> Option<IVec2> {
        let map = self.case.map();
        let openness = |shift: IVec2| stitches.openness(map, shift.as_vec2());
        let best = least_near(&[IVec2::ZERO, self.in_texels(guess)], 2 * self.cell, REACH, openness);
        (openness(best) < CLOSED.min(openness(IVec2::ZERO) / GAIN) && self.is_far(best)).then_some(best)
    }

    /// Cuts and kinks are exact to a texel, and this only to a cell or two, so it is asked last.
    fn by_islands(&self, guess: [usize; 2]) -> Option<IVec2> {
        let shift = Some(self.in_texels(guess)).filter(|&shift| self.is_far(shift))?;
        self.detail.is_centred_by(guess).then_some(shift)
    }
}

/// The shift that costs least: first on a grid round each guess, then with ever shorter strides.
fn least_near(guesses: &[IVec2], mut stride: i32, reach: i32, cost: impl Fn(IVec2) -> f32 + Sync) -> IVec2 {
    let best_around = |centres: &[IVec2], stride: i32, reach: i32| {
        let offsets = || (-reach..=reach).flat_map(|x| (-reach..=reach).map(move |y| IVec2::new(x, y) * stride));
        let shifts: Vec<IVec2> =
            centres.iter().flat_map(|&centre| offsets().map(move |offset| centre + offset)).collect();
        let costs: Vec<f32> = shifts.par_iter().map(|&shift| cost(shift)).collect();
        shifts.into_iter().zip(costs).min_by(|a, b| a.1.total_cmp(&b.1)).map(|(shift, _)| shift)
    };
    let mut best = best_around(guesses, stride, reach);
    while let Some(centre) = best.filter(|_| stride > 1) {
        stride = (stride + 1) / 2;
        best = best_around(&[centre], stride, 1);
    }
    best.unwrap_or(IVec2::ZERO)
}
