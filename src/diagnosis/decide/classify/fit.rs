//! Decides whether a map matches the UVs, or is flipped, shifted, on another UV set or made for another mesh.

use glam::{IVec2, UVec2};

use super::image::{Repetition, clears_the_rims, has_own_islands, is_even, is_flat, repetition};
use super::shift;
use crate::diagnosis::code::Certainty;
use crate::diagnosis::decide::scores::{best_order, pooled};
use crate::diagnosis::fix::Fix;
use crate::diagnosis::measure::islands::Islands;
use crate::diagnosis::store::map::MapMeasurements;
use crate::diagnosis::thresholds::Thresholds;
use crate::model::normal_map::Flip;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Fit {
    /// The map matches the UVs, or the measurements cannot tell.
    #[default]
    Unsuspected,
    /// The map shows no sign of this mesh, and looks like a tiling map.
    Pattern,
    /// The map fits better when it is flipped, but the evidence is not strong enough.
    Doubtful,
    /// The map matches the UVs after this flip.
    Turned(Flip, Certainty),
    /// The map matches the UVs when it is moved left and up by this many texels.
    Shifted(UVec2),
    /// The map matches the UV set with this index in the file.
    OnUvSet(usize),
    /// The map has UV islands of its own, and they are not this mesh's.
    Foreign,
}

/// The z-scores for the map matching the mesh, under one flip, shift or UV set.
#[derive(Clone, Copy, Debug, Default)]
struct FitScores {
    kinks: f32,
    islands: f32,
    textures: f32,
}

impl FitScores {
    fn of_mesh(self) -> f32 {
        pooled([self.kinks, self.islands])
    }

    fn total(self) -> f32 {
        pooled([self.kinks, self.islands, self.textures])
    }

    /// Keeps the scores that clearly beat those of `other`, and sets the rest to 0.
    fn leading(self, other: Self, table: &Thresholds) -> Self {
        let leading = |score: f32, other: f32| if score > table.fit.lead * other { score } else { 0.0 };
        Self {
            kinks: leading(self.kinks, other.kinks),
            islands: leading(self.islands, other.islands),
            textures: leading(self.textures, other.textures),
        }
    }

    fn highest(self) -> f32 {
        self.kinks.max(self.islands).max(self.textures)
    }

    fn in_words(self) -> String {
        let Self { kinks, islands, textures } = self;
        format!(
            "the z-scores are {kinks:.1} for the mesh's edges, {islands:.1} for the outlines of the UV islands and {textures:.1} for the other textures"
        )
    }
}

/// Returns the map's fit, and a sentence with the scores behind it unless the kinks alone settle it.
pub fn classify(map: &MapMeasurements, table: &Thresholds) -> (Fit, Option<String>) {
    let (repetition, limits) = (repetition(map, table), &table.fit);
    if map.mesh.is_preview_mesh || map.facts.wrap.is_none() {
        return (if repetition.wraps { Fit::Pattern } else { Fit::Unsuspected }, None);
    }
    let mut scores = [FitScores::default(); 4];
    for flip in Flip::ALL {
        scores[flip as usize].kinks = best_order(map.kinks(flip), table).1;
    }
    if scores[0].kinks >= limits.sure && scores.iter().all(|other| other.kinks <= scores[0].kinks) {
        return (Fit::Unsuspected, None);
    }
    let mut classifier = Classifier { map, table, repetition, scores, islands: map.islands() };
    classifier.add_scores_of_the_images();
    let (fit, elsewhere) = classifier.decide();
    (fit, Some(format!("For how well the map matches the UVs, {}.{elsewhere}", classifier.scores[0].in_words())))
}

struct Classifier<'a> {
    map: &'a MapMeasurements,
    table: &'a Thresholds,
    repetition: Repetition,
    /// The scores under each [`Flip`].
    scores: [FitScores; 4],
    islands: Option<Islands>,
}

impl Classifier<'_> {
    fn add_scores_of_the_images(&mut self) {
        if !self.repetition.is_repeated {
            self.scores.iter_mut().zip(self.map.island_fit()).for_each(|(scores, islands)| scores.islands = islands);
        }
        if self.scores[0].islands < self.table.fit.sure || self.better_flip(self.table.scores.sure).is_some() {
            self.scores
                .iter_mut()
                .zip(self.map.texture_fit())
                .for_each(|(scores, textures)| scores.textures = textures);
        }
    }

    /// Returns the fit, and a sentence with the scores of the better flip or UV set if there is one.
    fn decide(&self) -> (Fit, String) {
        let (table, now, Repetition { is_repeated, wraps, is_striped }) = (self.table, self.scores[0], self.repetition);
        if let Some((set, there)) = self.better_uv_set() {
            return (Fit::OnUvSet(set), format!(" On UV set {set}, {}.", there.in_words()));
        }
        if let Some((flip, certainty)) = self.better_flip(table.fit.sure) {
            return (
                Fit::Turned(flip, certainty),
                format!(" With the image flipped, {}.", self.scores[flip as usize].in_words()),
            );
        }
        if let Some(islands) = self.islands.filter(|_| !is_repeated && !is_striped)
            && !is_flat(self.map, table)
            && let Some(by) = shift::classify(self.map, &islands, now.islands >= table.fit.sure, table)
            && self.fits_better_when_shifted(by, &islands)
        {
            return (Fit::Shifted(by), String::new());
        }
        // A baker that pads without end makes a map wrap too, but leaves it uneven and full of curl outliers.
        let is_padded = |islands: Islands| {
            islands.unevenness > table.fit.max_wrapping_unevenness && islands.outliers > table.fit.max_wrapping_outliers
        };
        let is_drawn_as_pattern = self.islands.is_some_and(|islands| is_even(&islands, table))
            || (wraps && (is_repeated || !self.islands.is_some_and(is_padded)));
        let fit = match () {
            () if self.better_flip(table.scores.sure).is_some() => Fit::Doubtful,
            () if now.of_mesh() < table.scores.sure && is_drawn_as_pattern => Fit::Pattern,
            () if self.is_foreign() => Fit::Foreign,
            () => Fit::Unsuspected,
        };
        (fit, String::new())
    }

    /// Returns the UV set that the map fits best, among those that beat the set that the material uses.
    fn better_uv_set(&self) -> Option<(usize, FitScores)> {
        let (now, limits, mut better) = (self.scores[0].of_mesh(), &self.table.fit, Vec::new());
        for set in if now < limits.sure && !self.repetition.wraps { self.map.other_uv_sets() } else { Vec::new() } {
            let (kinks, islands) = self.map.fit_on_uv_set(set);
            let there = FitScores { kinks: best_order(kinks, self.table).1, islands, textures: 0.0 };
            better.extend((there.of_mesh() >= limits.sure.max(limits.lead * now)).then_some((set, there)));
        }
        better.into_iter().max_by(|a, b| a.1.of_mesh().total_cmp(&b.1.of_mesh()))
    }

    /// Returns the flip that beats the unflipped map with at least `min_score`. A vertical flip is by far the
    /// commonest, so another must fit clearly better.
    fn better_flip(&self, min_score: f32) -> Option<(Flip, Certainty)> {
        let (limits, mut best) = (&self.table.fit, None::<(Flip, Certainty)>);
        let total = |flip: Flip| self.scores[flip as usize].total();
        for flip in Flip::TURNED {
            if best.is_none_or(|(kept, _)| total(flip) > limits.lead * total(kept)) {
                best = self.certainty_of(flip, min_score).map(|certainty| (flip, certainty)).or(best);
            }
        }
        best
    }

    /// Returns how certain a flip is. It is `None` if the flip has too little support, or if the mesh gives strong
    /// evidence for the unflipped map.
    fn certainty_of(&self, flip: Flip, min_score: f32) -> Option<Certainty> {
        let (table, turned, now) = (self.table, self.scores[flip as usize], self.scores[0]);
        let (support, against) = (turned.leading(now, table), now.leading(turned, table));
        let rarity = if flip == Flip::Vertical { 1.0 } else { table.fit.for_a_rare_flip };
        let certainty = Certainty::certain_if(support.highest() >= rarity * min_score);
        if against.of_mesh() >= table.scores.sure {
            return None;
        }
        let by_mesh = support.kinks >= table.scores.hint && support.total() >= min_score;
        if by_mesh || (support.textures >= min_score && self.repetition.is_repeated) {
            return Some(certainty);
        }
        let by_images = support.total() >= min_score && now.kinks < table.scores.sure;
        let has_rims =
            now.of_mesh() < table.scores.sure && self.islands.is_some_and(|islands| has_own_islands(&islands, table));
        if self.repetition.is_repeated || !(by_images || has_rims) {
            return None;
        }
        // A straight border can meet a straight step by chance. The right flip also takes curl outliers out of the
        // islands, or else brings detail into them.
        let (was, is) =
            (self.map.island_contents(Flip::None, IVec2::ZERO), self.map.island_contents(flip, IVec2::ZERO));
        let is_cleaner =
            table.fit.lead * is.outliers < was.outliers || (is.outliers <= was.outliers && is.detail >= was.detail);
        if has_rims && support.total() >= table.scores.hint && clears_the_rims(was, is, table) {
            return Some(Certainty::Certain);
        }
        (by_images && is_cleaner).then_some(certainty)
    }

    /// Confirms a shift by the fit scores, because among so many shifts some close the UV seams by chance. A map whose
    /// own islands are visible needs no confirmation.
    fn fits_better_when_shifted(&self, by: UVec2, islands: &Islands) -> bool {
        if has_own_islands(islands, self.table) {
            return true;
        }
        let (moved, now) = (self.map.after(&Fix::Shift(by)), self.scores[0]);
        let kinks = best_order(moved.kinks(Flip::None), self.table).1;
        let there = FitScores { kinks, islands: moved.island_fit()[0], textures: moved.texture_fit()[0] };
        let against = now.leading(there, self.table).total();
        there.total() >= self.table.scores.sure.max(now.total()) && against < self.table.scores.sure
    }

    fn is_foreign(&self) -> bool {
        let (now, limits) = (self.scores[0], &self.table.foreign);
        let Some(islands) = self.islands.filter(|_| now.highest() < limits.max_trace && !self.repetition.is_repeated)
        else {
            return false;
        };
        let inside = self.map.island_contents(Flip::None, IVec2::ZERO);
        // The islands that a map was baked for hold a lower density of its curl outliers than the whole map does, or a
        // much higher one. Another mesh's islands hold about the same density.
        let density = inside.outliers / islands.outliers;
        let has_outliers_anywhere =
            islands.outliers > limits.min_outliers && density.max(density.recip()) < limits.max_contrast;
        let keeps_to_its_islands =
            has_own_islands(&islands, self.table) && inside.rims < self.table.fit.min_rims_inside;
        let would_be_seen = !keeps_to_its_islands
            && islands.outline > limits.min_outline
            && (limits.min_coverage..limits.max_coverage).contains(&islands.coverage);
        // Against a plain background the map's islands can be seen outright, however few the mesh has.
        let lies_across_rims = has_own_islands(&islands, self.table)
            && inside.rims > limits.min_inside * islands.coverage
            && inside.background > limits.min_on_background
            && islands.coverage > limits.min_coverage_across_rims;
        if !((has_outliers_anywhere && would_be_seen) || lies_across_rims) {
            return false;
        }
        // If the two sides of a UV seam have unrelated texels, the angle between them is larger than the tilt of
        // either.
        let seams = self.map.smooth_uv_seams();
        seams.gaps.min_element() >= limits.min_gap_of_tilt * seams.tilt
    }
}
