//! Compares one case's findings with its labels.

use std::collections::{BTreeMap, BTreeSet};

use super::faults::Fault;
use super::labels::Case;
use crate::diagnosis::{Code, Finding, Severity};
use crate::support::choice::Choice;

/// The result of comparing one case's findings with its labels.
pub struct Judged<'a> {
    pub case: &'a Case,
    /// The codes that were raised as warnings or errors.
    pub raised: BTreeSet<Code>,
    /// The raised codes that are false alarms, each with its highest severity.
    pub wrong: BTreeMap<Code, Severity>,
    /// The codes that should have been raised and were not.
    pub missed: BTreeSet<Code>,
    /// The number of different codes that were raised as notes.
    pub notes: usize,
    /// Whether the offered fix removes the injected fault.
    pub is_undone: bool,
    /// Whether `fix` with its default options would make a wrong change.
    pub is_harmed: bool,
    /// Whether inverted red was reported as inverted green, with red offered as the alternative. That is intended where
    /// the evidence cannot tell the two apart.
    pub took_green_for_red: bool,
    /// The lines for the record of findings: each warning on an unmodified asset, and each mistake.
    pub lines: Vec<String>,
}

impl<'a> Judged<'a> {
    pub fn of(case: &'a Case, findings: &[Finding]) -> Self {
        let (labels, injected) = (&case.labels, case.fault.and_then(Fault::code));
        let (problems, notes): (Vec<&Finding>, Vec<&Finding>) =
            findings.iter().partition(|finding| finding.severity > Severity::Info);
        let is_green_for_red = |finding: &&Finding| case.fault == Some(Fault::Red) && finding.if_red.is_some();
        // Injection corrects the map's original green, so that label no longer applies. Any visible seam may follow
        // from the injected fault, so it is never a false alarm.
        let is_true = |code: Code| match code {
            Code::GreenFlipped if case.fault.is_some() => injected == Some(code),
            Code::VisibleSeam if case.fault.is_some() => true,
            _ => injected == Some(code) || labels.faults.contains(&code) || labels.fair.contains(&code),
        };
        let mut judged = Self {
            case,
            raised: problems.iter().map(|finding| finding.code).collect(),
            wrong: BTreeMap::new(),
            missed: if case.fault.is_some() {
                injected.into_iter().collect()
            } else {
                labels.faults.iter().copied().collect()
            },
            notes: BTreeSet::from_iter(notes.iter().map(|note| note.code)).len(),
            is_undone: false,
            is_harmed: false,
            took_green_for_red: problems.iter().any(is_green_for_red),
            lines: Vec::new(),
        };
        // In an engine's project, a fault that is visible only in other engines is correctly reported as a note.
        notes.iter().filter(|note| note.effect.is_elsewhere).for_each(|note| _ = judged.missed.remove(&note.code));
        let mut lines = Vec::new();
        for finding in problems.into_iter().filter(|finding| !is_green_for_red(finding)) {
            let fix = finding.fix.as_ref().filter(|fix| fix.is_applicable());
            let words = format!("{} {} {}", finding.certainty.name(), finding.severity.name(), finding.code.name());
            judged.missed.remove(&finding.code);
            if !is_true(finding.code) {
                judged.wrong.entry(finding.code).or_insert(finding.severity);
                judged.is_harmed |= fix.is_some() && finding.is_certain();
                lines.push(format!("false {words}"));
            } else if let Some((fault, fix)) = case.fault.zip(fix).filter(|_| injected == Some(finding.code)) {
                judged.is_undone = fault.is_undone_by(fix);
                judged.is_harmed |= !judged.is_undone && finding.is_certain();
                lines.extend((!judged.is_undone).then(|| format!("the wrong fix for the {words}")));
            } else if case.fault.is_none() {
                lines.push(words);
            }
        }
        lines.extend(judged.missed.iter().map(|code| format!("missed {}", code.name())));
        judged.lines = lines.iter().map(|line| format!("{}: {line}", case.name())).collect();
        judged.is_undone &= judged.wrong.is_empty();
        judged
    }

    /// Whether a fix exists for the case's injected fault.
    pub fn can_be_undone(&self) -> bool {
        self.case.fault.is_some_and(|fault| fault != Fault::Foreign && fault.code().is_some())
    }
}
