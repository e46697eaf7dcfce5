//! The check that every command and the window share: the diagnosis of an opened asset, adjusted for the user's target
//! engine and for the severity levels that the project sets.

mod target;

use std::sync::Arc;

pub use target::{Target, conventions_assumed_by};

use crate::diagnosis::{Diagnoser, Diagnosis, Finding, Scope, Severity, rank_findings};
use crate::open::Document;
use crate::support::error::Result;
use crate::support::progress::Progress;

/// A document with the result of its check.
#[derive(Clone)]
pub struct Checked {
    pub document: Arc<Document>,
    pub target: Target,
    pub diagnosis: Arc<Diagnosis>,
}

pub fn check(document: &Arc<Document>, target: Target, scope: Scope, progress: &Progress) -> Result<Checked> {
    check_with(&mut Diagnoser::new(&document.asset, scope), document, target, progress)
}

/// Checks a document with a diagnoser of its asset, which may already have checked it for other targets.
pub fn check_with(
    diagnoser: &mut Diagnoser,
    document: &Arc<Document>,
    target: Target,
    progress: &Progress,
) -> Result<Checked> {
    let mut diagnosis = diagnoser.diagnose(target.shading, progress)?;
    let measured = std::mem::take(&mut diagnosis.findings);
    let for_the_target = |finding: &Finding| target.adjusted(finding.clone(), &document.asset, &diagnosis);
    let mut findings =
        Vec::from_iter(measured.iter().map(for_the_target).filter_map(|finding| at_its_level(finding, document)));
    rank_findings(&mut findings);
    let diagnosis = Diagnosis { findings, measured, ..diagnosis }.into();
    Ok(Checked { document: document.clone(), target, diagnosis })
}

/// Returns the finding with the severity that `seamscope.toml` gives its code, or `None` if the code is turned off. A
/// finding that would hardly be visible, or is merely possible, stays a note.
pub fn at_its_level(finding: Finding, document: &Document) -> Option<Finding> {
    let Some(&level) = document.request.levels().get(&finding.code) else { return Some(finding) };
    let is_on_a_map = finding.map.is_some() || finding.coat.is_some();
    let is_slight = finding.severity == Severity::Info && (is_on_a_map || finding.code.is_a_matter_of_degree());
    level.map(|level| Finding { severity: if is_slight { Severity::Info } else { level }, ..finding })
}
