//! Formats the accuracy figures of an evaluation as a text table.

use std::collections::BTreeSet;

use super::faults::Fault;
use super::judge::Judged;
use super::labels::Split;
use crate::diagnosis::{Code, Severity};
use crate::support::choice::Choice;

const SPLITS: [Split; 2] = [Split::HeldOut, Split::Tuned];

/// One row of the table: its title, a filter for the cases that it is about, and a test for the cases that it counts.
type Figure = (&'static str, fn(&Judged) -> bool, fn(&Judged) -> bool);

const FIGURES: [Figure; 11] = [
    ("Assets with any warning", is_unmodified, |case| !case.raised.is_empty()),
    ("Assets given a wrong cause", is_unmodified, |case| !case.wrong.is_empty()),
    ("  as an error", is_unmodified, has_wrong_error),
    (
        "Sound assets without a warning",
        |case| is_unmodified(case) && case.case.labels.is_sound(),
        |case| case.raised.is_empty(),
    ),
    ("Injected faults named", |case| case.can_be_undone(), |case| case.missed.is_empty() && case.wrong.is_empty()),
    ("  and undone", |case| case.can_be_undone(), |case| case.is_undone),
    ("Inverted red taken for green", |case| case.case.fault == Some(Fault::Red), |case| case.took_green_for_red),
    ("Foreign maps noticed", |case| case.case.fault == Some(Fault::Foreign), |case| case.missed.is_empty()),
    ("Injected cases given a wrong cause", |case| !is_unmodified(case), |case| !case.wrong.is_empty()),
    ("  as an error", |case| !is_unmodified(case), has_wrong_error),
    ("Cases in which a wrong fix is certain", |_| true, |case| case.is_harmed),
];

/// Whether the case is an asset as it was published, without an injected fault.
fn is_unmodified(judged: &Judged) -> bool {
    judged.case.fault.is_none()
}

fn has_wrong_error(judged: &Judged) -> bool {
    judged.wrong.values().any(|&severity| severity == Severity::Error)
}

pub fn report(all: &[Judged]) -> String {
    let splits = SPLITS.map(|split| Vec::from_iter(all.iter().filter(|judged| judged.case.labels.split == split)));
    let row = |title: &str, cell: &dyn Fn(&[&Judged]) -> String| {
        let [held_out, tuned] = splits.each_ref().map(|cases| cell(cases));
        line(title, [&held_out, &tuned])
    };
    let mut out = line("", ["held out", "tuned to"]);
    out += &row("Repositories", &|cases| {
        BTreeSet::from_iter(cases.iter().map(|judged| &judged.case.labels.repository)).len().to_string()
    });
    for (title, is_about, counts) in FIGURES {
        out += &row(title, &|cases| share(cases.iter().filter(|judged| is_about(judged)).map(|judged| counts(judged))));
    }
    out += &row("Notes for each asset", &notes_for_each_asset);
    out += &format!("\n{}", line("Raised, false alarms and misses", ["held out", "tuned to"]));
    for code in Code::ALL
        .iter()
        .filter(|code| all.iter().any(|judged| judged.raised.contains(code) || judged.missed.contains(code)))
    {
        out += &row(code.name(), &|cases| counts_of(*code, cases));
    }
    out
}

fn line(title: &str, [held_out, tuned]: [&str; 2]) -> String {
    format!("{title:<42}{held_out:>20}{tuned:>20}").trim_end().to_owned() + "\n"
}

fn share(tests: impl Iterator<Item = bool>) -> String {
    match tests.fold((0, 0), |(held, all), holds| (held + u32::from(holds), all + 1)) {
        (_, 0) => String::new(),
        (held, all) => format!("{held} of {all}, {:.1}%", 100.0 * f64::from(held) / f64::from(all)),
    }
}

fn notes_for_each_asset(cases: &[&Judged]) -> String {
    let unmodified = cases.iter().filter(|judged| is_unmodified(judged));
    format!("{:.1}", crate::support::math::mean(unmodified.map(|judged| judged.notes as f32)))
}

fn counts_of(code: Code, cases: &[&Judged]) -> String {
    let count = |has: &dyn Fn(&Judged) -> bool| cases.iter().filter(|judged| has(judged)).count();
    let (raised, missed) =
        (count(&|judged| judged.raised.contains(&code)), count(&|judged| judged.missed.contains(&code)));
    format!("{raised:>4}{:>4}{missed:>4}", count(&|judged| judged.wrong.contains_key(&code)))
}
