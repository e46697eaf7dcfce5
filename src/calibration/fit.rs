//! Moves one threshold at a time, for as long as that mends mistakes in several repositories.
//!
//! Each row is tried at 0.8 and 1.25 times its value, and the step that lowers the cost most is taken. It may neither
//! add a false alarm on a shipped asset nor spoil a constructed case.

use std::collections::BTreeMap;
use std::path::Path;

use super::judge::Judged;
use super::labels::Split;
use super::samples::Samples;
use crate::diagnosis::thresholds::{Row, Thresholds};
use crate::formats::output::Guard;
use crate::support::error::{Error, InFile, Result};

/// The groups that weigh evidence. The others say what can be seen, or what a format means.
const FITTED: [&str; 11] =
    ["scores", "tiling", "fit", "foreign", "shift", "channels", "basis", "lean", "normals", "padding", "mesh"];
const FACTORS: [f64; 2] = [0.8, 1.25];
/// A change that helps fewer repositories fits their assets, and not their kind.
const MIN_REPOSITORIES: usize = 3;

#[derive(Clone, Debug, PartialEq)]
pub struct Step {
    pub name: &'static str,
    pub from: f64,
    pub to: f64,
}

impl std::fmt::Display for Step {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "{}: {} to {}", self.name, self.from, self.to)
    }
}

impl Step {
    /// `None` if the value is out of range.
    fn applied_to(&self, table: &Thresholds) -> Option<Thresholds> {
        let mut changed = table.clone();
        changed.set(self.name, self.to).ok().map(|()| changed)
    }
}

/// The fitted table, and the steps that led to it. Held-out assets have no say.
pub fn fit(samples: &mut Samples, mut table: Thresholds) -> Result<(Thresholds, Vec<Step>)> {
    let mut taken = Vec::new();
    loop {
        let trials = Vec::from_iter(steps_from(&table).filter_map(|step| Some((step.applied_to(&table)?, step))));
        samples.measure_for(&table, &Vec::from_iter(trials.iter().map(|(trial, _)| trial)))?;
        let (now, mut gains) = (samples.judged_for_fitting(&table)?, Vec::<(usize, Step)>::new());
        for (trial, step) in trials {
            gains.extend(gain(&now, &samples.judged_for_fitting(&trial)?).zip(Some(step)));
        }
        let Some((_, best)) = gains.into_iter().max_by_key(|(gain, _)| *gain) else { return Ok((table, taken)) };
        table = best.applied_to(&table).unwrap_or(table);
        taken.push(best);
    }
}

fn steps_from(table: &Thresholds) -> impl Iterator<Item = Step> + use<> {
    let is_fitted = |row: &Row| row.name.split('.').next().is_some_and(|group| FITTED.contains(&group));
    let steps = |row: Row| FACTORS.map(|factor| Step { name: row.name, from: row.value, to: scaled(&row, factor) });
    table.rows().into_iter().filter(is_fitted).flat_map(steps)
}

/// To two digits. A ratio above 1 is a lead, of which only the excess is scaled.
fn scaled(row: &Row, factor: f64) -> f64 {
    let origin = if row.unit == "ratio" && row.value > 1.0 { 1.0 } else { 0.0 };
    let excess: f64 = format!("{:.1e}", (row.value - origin) * factor).parse().unwrap_or_default();
    if row.unit == "count" { excess.round() } else { ((origin + excess) * 1e6).round() / 1e6 }
}

/// By how much the cost falls; `None` if the change is not to be taken.
pub(super) fn gain(before: &[Judged], after: &[Judged]) -> Option<usize> {
    let mut by_repository: BTreeMap<&str, isize> = BTreeMap::new();
    for (before, after) in before.iter().zip(after) {
        let (labels, saving) = (&before.case.labels, before.cost() as isize - after.cost() as isize);
        let is_new_false_alarm = before.case.fault.is_none() && after.wrong.len() > before.wrong.len();
        if is_new_false_alarm || (saving < 0 && labels.split == Split::Constructed) {
            return None;
        }
        *by_repository.entry(&labels.repository).or_default() += saving;
    }
    let helped = by_repository.values().map(|saving| saving.signum()).sum::<isize>();
    let total = usize::try_from(by_repository.values().sum::<isize>()).ok()?;
    (total > 0 && helped >= MIN_REPOSITORIES as isize).then_some(total)
}

pub fn write_steps(source: &Path, steps: &[Step]) -> Result<()> {
    let mut text = std::fs::read_to_string(source).in_file(source)?;
    for step in steps {
        text = with_step(&text, step).ok_or_else(|| Error::file(source, format!("has no row {}", step.name)))?;
    }
    Guard { replace: true, ..Guard::default() }.write(source, text.as_bytes())
}

pub(super) fn with_step(text: &str, step: &Step) -> Option<String> {
    let (group, row) = step.name.split_once('.')?;
    let after = |from: usize, wanted: &str| Some(from + text[from..].find(wanted)? + wanted.len());
    let start_of_row = after(after(0, &format!("\n    {group}: "))?, &format!("\n        {row}: "))?;
    let start = after(start_of_row, " = ")?;
    let value = if text[start_of_row..].starts_with("count") { step.to.to_string() } else { format!("{:?}", step.to) };
    Some(format!("{}{value}{}", &text[..start], &text[after(start, ",")? - 1..]))
}
