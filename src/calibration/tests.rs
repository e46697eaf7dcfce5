use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use serde_json::json;

use super::fit::{Step, gain, with_step};
use super::judge::Judged;
use super::labels::{Case, Split};
use super::{Samples, figures};
use crate::diagnosis::saved::SavedFinding;
use crate::diagnosis::thresholds::DEFAULT_THRESHOLDS;
use crate::diagnosis::{Certainty, Code, Severity};

fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("calibration")
}

fn samples() -> Samples {
    Samples::open(&folder(), None, &DEFAULT_THRESHOLDS).unwrap()
}

#[test]
fn the_decisions_on_the_labelled_assets_are_those_on_record() {
    let samples = samples();
    let judged = samples.judged(&DEFAULT_THRESHOLDS).unwrap();
    for (file, now) in [("mistakes.txt", figures::mistakes(&judged)), ("figures.txt", figures::report(&judged))] {
        let record = std::fs::read_to_string(folder().join(file)).unwrap();
        let new: Vec<&str> = now.lines().filter(|line| record.lines().all(|known| known != *line)).collect();
        assert!(
            record.lines().eq(now.lines()),
            "{file} differs; if that is for the better, run scripts/calibrate: {new:#?}"
        );
    }
}

#[test]
fn no_owner_of_a_repository_is_on_both_sides_of_the_split() {
    let samples = samples();
    let mut splits: BTreeMap<&str, BTreeSet<bool>> = BTreeMap::new();
    for judged in samples.judged(&DEFAULT_THRESHOLDS).unwrap() {
        let labels = &judged.case.labels;
        splits.entry(labels.repository.split('/').next().unwrap()).or_default().insert(labels.split == Split::HeldOut);
    }
    assert!(splits.len() > 40 && splits.values().all(|sides| sides.len() == 1), "{splits:?}");
}

#[test]
fn a_step_is_taken_if_it_helps_several_repositories_and_adds_no_false_alarm() {
    let case = |(repository, faults): (&str, &[&str])| {
        let labels = json!({ "name": "prop", "repository": repository, "files": [], "split": "fit", "faults": faults });
        Case { labels: serde_json::from_value(labels).unwrap(), fault: None }
    };
    let directx: &[&str] = &["green-flipped"];
    let cases = [("a/a", directx), ("a/a", directx), ("b/b", directx), ("c/c", directx), ("d/d", &[])].map(case);
    let (code, severity, certainty) = (Code::GreenFlipped, Severity::Warning, Certainty::Certain);
    let green = [SavedFinding {
        code,
        severity,
        certainty,
        map: None,
        message: String::new(),
        remedy: None,
        offers_red: false,
    }];
    let named_on_the_first = |count: usize| {
        Vec::from_iter(cases.iter().enumerate().map(|(i, case)| Judged::of(case, &green[..usize::from(i < count)])))
    };
    let gains = [3, 4, 5].map(|count| gain(&named_on_the_first(0), &named_on_the_first(count)));
    assert_eq!(gains, [None, Some(8), None]);
}

#[test]
fn a_step_rewrites_the_value_of_its_own_row() {
    let source = include_str!("../diagnosis/thresholds/table.rs");
    let changed = with_step(source, &Step { name: "shift.sure", from: 8.0, to: 10.0 }).unwrap();
    let different: Vec<&str> =
        changed.lines().zip(source.lines()).filter(|(a, b)| a != b).map(|(new, _)| new).collect();
    assert!(
        matches!(different[..], [row] if row.trim().starts_with("sure: score = 10.0, \"Every place")),
        "{different:?}"
    );
    assert_eq!(with_step(source, &Step { name: "shift.unknown", from: 1.0, to: 2.0 }), None);
}
