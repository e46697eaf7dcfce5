//! Compares one case's findings with its labels.

use std::collections::{BTreeMap, BTreeSet};

use super::faults::Fault;
use super::labels::Case;
use crate::diagnosis::remedy::Remedy;
use crate::diagnosis::saved::SavedFinding;
use crate::diagnosis::{Certainty, Code, Severity};

pub struct Judged<'a> {
    pub case: &'a Case,
    /// The codes above `info`, and those of them that are wrong, with their highest severity.
    pub raised: BTreeSet<Code>,
    pub wrong: BTreeMap<Code, Severity>,
    pub missed: BTreeSet<Code>,
    pub notes: usize,
    /// `fix` takes the injected fault out again.
    pub is_undone: bool,
    /// `fix` applies a remedy for something that is not there.
    pub is_harmed: bool,
    /// Inverted red was named as green, with red on offer. That is meant where nothing tells them apart.
    pub took_green_for_red: bool,
}

impl<'a> Judged<'a> {
    pub fn of(case: &'a Case, findings: &[SavedFinding]) -> Self {
        let (labels, injected) = (&case.labels, case.fault.and_then(Fault::code));
        let (problems, notes): (Vec<&SavedFinding>, Vec<&SavedFinding>) =
            findings.iter().partition(|finding| finding.severity > Severity::Info);
        let is_green_for_red = |finding: &&SavedFinding| case.fault == Some(Fault::Red) && finding.offers_red;
        // An injected map has lost its own green, and any seam follows from a fault that is not undone.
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
        };
        for finding in problems.into_iter().filter(|finding| !is_green_for_red(finding)) {
            let applied =
                finding.remedy.as_ref().filter(|remedy| remedy.mends() && finding.certainty == Certainty::Certain);
            judged.missed.remove(&finding.code);
            if !is_true(finding.code) {
                judged.wrong.entry(finding.code).or_insert(finding.severity);
                judged.is_harmed |= applied.is_some();
            } else if let Some((fault, remedy)) = case.fault.zip(applied).filter(|_| injected == Some(finding.code)) {
                judged.record_remedy(fault, remedy);
            }
        }
        judged.is_undone &= judged.wrong.is_empty();
        judged
    }

    fn record_remedy(&mut self, fault: Fault, remedy: &Remedy) {
        self.is_undone = fault.is_undone_by(remedy);
        self.is_harmed |= !self.is_undone;
    }

    /// Whether a remedy exists for its injected fault.
    pub fn can_be_undone(&self) -> bool {
        self.case.fault.is_some_and(|fault| fault != Fault::Foreign && fault.code().is_some())
    }

    /// What the fit lowers. A wrong cause is worse than a miss, and worse again as an error or with a remedy.
    pub fn cost(&self) -> usize {
        let is_an_error = self.wrong.values().any(|&severity| severity == Severity::Error);
        let weight = if self.case.fault.is_some() { 1 } else { 2 };
        let of_wrong = 3 * self.wrong.len() + 3 * usize::from(is_an_error) + 3 * usize::from(self.is_harmed);
        weight * (of_wrong + self.missed.len() + usize::from(self.can_be_undone() && !self.is_undone))
    }
}
