//! Whether a map lies where the UVs are.

use glam::{IVec2, UVec2};

use super::image::{Repetition, clears_the_rims, has_own_islands, is_even, is_flat, repetition};
use super::shift;
use crate::analysis::decide::scores::{best_order, pooled};
use crate::analysis::measure::islands::Islands;
use crate::analysis::store::map::MapMeasurements;
use crate::analysis::store::values::Measured;
use crate::analysis::thresholds::Thresholds;
use crate::model::normal_map::Flip;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Fit {
    /// It fits, or the measurements cannot tell.
    #[default]
    Unsuspected,
    /// It shows no sign of this mesh, and is drawn as a tiling map is.
    Pattern,
    /// A flip fits better, but not surely.
    Doubtful,
    Turned(Flip),
    /// It fits when it is moved left and up by so many texels.
    Shifted(UVec2),
    /// It fits this one of the file's UV sets.
    OnUvSet(usize),
    /// It has islands of its own, and they are not this mesh's.
    Foreign,
}

/// The scores that the map fits, for one way of laying it.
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

    fn in_words(self) -> String {
        let Self { kinks, islands, textures } = self;
        format!("{kinks:.1} by kinks, {islands:.1} by islands and {textures:.1} by the other textures")
    }
}

/// With the scores that it rests on, in a sentence, unless the kinks alone settle it.
pub fn classify(map: &MapMeasurements, table: &Thresholds) -> Measured<(Fit, Option<String>)> {
    let (repetition, limits) = (repetition(map, table)?, &table.fit);
    if map.mesh.is_preview_mesh || map.facts.wrap.is_none() {
        return Ok((if repetition.wraps { Fit::Pattern } else { Fit::Unsuspected }, None));
    }
    let mut scores = [FitScores::default(); 4];
    for flip in Flip::ALL {
        scores[flip as usize].kinks = best_order(map.kinks(flip)?, table).1;
    }
    if scores[0].kinks >= limits.sure && scores.iter().all(|other| other.kinks <= scores[0].kinks) {
        return Ok((Fit::Unsuspected, None));
    }
    let mut classifier = Classifier { map, table, repetition, scores, islands: map.islands()? };
    classifier.add_scores_of_the_images()?;
    let (fit, elsewhere) = classifier.decide()?;
    Ok((fit, Some(format!("Fit to the UVs: {}.{elsewhere}", classifier.scores[0].in_words()))))
}

struct Classifier<'a> {
    map: &'a MapMeasurements,
    table: &'a Thresholds,
    repetition: Repetition,
    /// For each [`Flip`].
    scores: [FitScores; 4],
    islands: Option<Islands>,
}

impl Classifier<'_> {
    fn add_scores_of_the_images(&mut self) -> Measured<()> {
        if !self.repetition.is_repeated {
            self.scores.iter_mut().zip(self.map.island_fit()?).for_each(|(scores, islands)| scores.islands = islands);
        }
        if self.scores[0].islands < self.table.fit.sure || self.better_flip(self.table.scores.sure)?.is_some() {
            self.scores
                .iter_mut()
                .zip(self.map.texture_fit()?)
                .for_each(|(scores, textures)| scores.textures = textures);
        }
        Ok(())
    }

    /// With a sentence on the better way of laying the map, if there is one.
    fn decide(&self) -> Measured<(Fit, String)> {
        let (table, now, Repetition { is_repeated, wraps, is_striped }) = (self.table, self.scores[0], self.repetition);
        if let Some((set, there)) = self.better_uv_set()? {
            return Ok((Fit::OnUvSet(set), format!(" On UV set {set}: {}.", there.in_words())));
        }
        if let Some(flip) = self.better_flip(table.fit.sure)? {
            return Ok((Fit::Turned(flip), format!(" Turned over: {}.", self.scores[flip as usize].in_words())));
        }
        if let Some(islands) = self.islands.filter(|_| !is_repeated && !is_striped)
            && !is_flat(self.map, table)?
            && let Some(by) = shift::classify(self.map, &islands, now.islands >= table.fit.sure, table)?
        {
            return Ok((Fit::Shifted(by), String::new()));
        }
        let is_drawn_as_pattern = wraps || self.islands.is_some_and(|islands| is_even(&islands, table));
        let fit = match () {
            () if self.better_flip(table.scores.sure)?.is_some() => Fit::Doubtful,
            () if now.of_mesh() < table.scores.sure && is_drawn_as_pattern => Fit::Pattern,
            () if self.is_foreign()? => Fit::Foreign,
            () => Fit::Unsuspected,
        };
        Ok((fit, String::new()))
    }

    /// The other UV set that the map fits best, among those that beat the one that it is read with.
    fn better_uv_set(&self) -> Measured<Option<(usize, FitScores)>> {
        let (now, limits, mut better) = (self.scores[0].of_mesh(), &self.table.fit, Vec::new());
        for set in if now < limits.sure && !self.repetition.wraps { self.map.other_uv_sets()? } else { Vec::new() } {
            let (kinks, islands) = self.map.fit_on_uv_set(set)?;
            let there = FitScores { kinks: best_order(kinks, self.table).1, islands, textures: 0.0 };
            better.extend((there.of_mesh() >= limits.sure.max(limits.lead * now)).then_some((set, there)));
        }
        Ok(better.into_iter().max_by(|a, b| a.1.of_mesh().total_cmp(&b.1.of_mesh())))
    }

    /// The flip that fits best, among those that beat the map as it lies with at least this score.
    fn better_flip(&self, min_score: f32) -> Measured<Option<Flip>> {
        let mut better = Vec::new();
        for flip in Flip::TURNED.into_iter().rev() {
            better.extend(self.is_better(flip, min_score)?.then_some(flip));
        }
        let total = |flip: &Flip| self.scores[*flip as usize].total();
        Ok(better.into_iter().max_by(|a, b| total(a).total_cmp(&total(b))))
    }

    /// Each measurement counts only while those that are more trusted do not find that the map fits as it lies.
    fn is_better(&self, flip: Flip, min_score: f32) -> Measured<bool> {
        let (turned, now, table) = (self.scores[flip as usize], self.scores[0], self.table);
        let leads = |turned: f32, now: f32| turned >= min_score && turned > table.fit.lead * now;
        let is_unsure = now.of_mesh() < table.scores.sure;
        let by_islands = now.kinks < turned.kinks.max(table.scores.sure) && leads(turned.of_mesh(), now.of_mesh());
        let by_images = by_islands || (is_unsure && leads(turned.textures, now.textures));
        let has_rims = is_unsure && self.islands.is_some_and(|islands| has_own_islands(&islands, table));
        if leads(turned.kinks, now.kinks) || (by_images && self.repetition.is_repeated) {
            return Ok(true);
        } else if self.repetition.is_repeated || !(by_images || has_rims) {
            return Ok(false);
        }
        // A straight border can meet a straight step by chance. The right flip also takes curl outliers out of the
        // islands, or else brings detail into them.
        let (was, is) =
            (self.map.island_contents(Flip::None, IVec2::ZERO)?, self.map.island_contents(flip, IVec2::ZERO)?);
        let is_cleaner =
            table.fit.lead * is.outliers < was.outliers || (is.outliers <= was.outliers && is.detail >= was.detail);
        Ok((by_images && is_cleaner) || (has_rims && clears_the_rims(was, is, table)))
    }

    fn is_foreign(&self) -> Measured<bool> {
        let (now, limits) = (self.scores[0], &self.table.foreign);
        let has_no_trace = now.kinks.max(now.islands).max(now.textures) < limits.max_trace;
        let Some(islands) = self.islands.filter(|_| has_no_trace && !self.repetition.is_repeated) else {
            return Ok(false);
        };
        let inside = self.map.island_contents(Flip::None, IVec2::ZERO)?;
        let has_outliers_inside =
            islands.outliers > limits.min_outliers && inside.outliers > limits.min_inside * islands.outliers;
        let would_be_seen = islands.outline > limits.min_outline
            && (limits.min_coverage..limits.max_coverage).contains(&islands.coverage);
        // Against a plain background the map's islands can be seen outright, however few the mesh has.
        let lies_across_rims = has_own_islands(&islands, self.table)
            && inside.rims > limits.min_inside * islands.coverage
            && inside.background > limits.min_on_background
            && islands.coverage > limits.min_coverage_across_rims;
        if !((has_outliers_inside && would_be_seen) || lies_across_rims) {
            return Ok(false);
        }
        // Unrelated texels lie further apart than either leans.
        let cuts = self.map.soft_cuts()?;
        Ok(cuts.gaps.min_element() >= limits.min_gap_of_tilt * cuts.tilt)
    }
}
