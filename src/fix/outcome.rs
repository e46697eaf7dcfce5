//! What a plan does for each asset, and what it leaves, in words.

use std::path::PathBuf;

use super::FixOptions;
use super::repair::Applied;
use crate::check::Checked;
use crate::diagnosis::{Code, Finding, Severity};
use crate::support::words::capitalized;

#[derive(Clone, Debug, Default)]
pub struct Outcome {
    /// The path that people know the asset by.
    pub name: PathBuf,
    /// The title of the reading that it was fixed for.
    pub target: String,
    /// Each has passed the proof.
    pub fixed: Vec<Fixed>,
    /// The problems that it will still have.
    pub left: Vec<Left>,
    /// In sentences.
    pub remarks: Vec<String>,
    /// The mean angle of its seams before and after, if it has any and they close.
    pub seams: Option<[f32; 2]>,
}

#[derive(Clone, Debug)]
pub struct Fixed {
    pub code: Code,
    pub title: &'static str,
    /// Every change that was made for this cause, in sentences.
    pub changes: Vec<String>,
}

#[derive(Clone, Debug)]
pub struct Left {
    pub code: Code,
    map: Option<usize>,
    title: String,
    pub severity: Severity,
    /// The view that has it, such as "LOD1". It is empty for a file with one view.
    view: String,
    pub message: String,
    pub advice: String,
    /// Why its fix was declined, in words that follow "because".
    pub declined: Option<String>,
    /// It has a fix that was not asked for, because the cause is only likely.
    pub is_on_request: bool,
}

/// Why a cause was not fixed on one map or, with `None`, on the mesh.
pub type Reason = (Code, Option<usize>, String);

impl Left {
    /// Says in a sentence why its fix was declined.
    pub fn refusal(&self) -> Option<String> {
        self.declined.as_ref().map(|reason| format!("The fix is declined, because {reason}."))
    }

    /// Its title, and the view that has it.
    pub fn heading(&self) -> String {
        if self.view.is_empty() { self.title.clone() } else { format!("{}, in {}", self.title, self.view) }
    }

    /// One for each problem, and for each note that has a fix.
    pub(super) fn list(checked: &Checked, options: FixOptions) -> Vec<Self> {
        let left = |finding: &Finding| Self {
            code: finding.code,
            map: finding.map,
            title: finding.heading()
                + &finding.label(&checked.document.asset).map(|label| format!(" on {label}")).unwrap_or_default(),
            severity: finding.severity,
            view: checked.document.view_label(),
            message: finding.message.clone(),
            advice: finding.advice.clone(),
            declined: None,
            is_on_request: finding.has_a_fix() && !options.asks_for(finding),
        };
        checked.diagnosis.findings.iter().filter(|finding| finding.shows() || finding.has_a_fix()).map(left).collect()
    }

    pub(super) fn explained(problems: &[Self], reasons: &[Reason]) -> Vec<Self> {
        let explained = |problem: &Self| {
            let of_cause = reasons.iter().filter(|(code, ..)| *code == problem.code && *code != Code::VisibleSeam);
            let reason = of_cause.min_by_key(|(_, map, _)| *map != problem.map);
            Self { declined: reason.map(|(.., reason)| reason.clone()), ..problem.clone() }
        };
        problems.iter().map(explained).collect()
    }
}

impl Outcome {
    /// `place` names the view and the map that a step was taken on, if there are several.
    pub(super) fn add(&mut self, step: &Applied, place: &str) {
        let sentence = if place.is_empty() {
            format!("{}.", capitalized(&step.words))
        } else {
            format!("{place}: {}.", step.words)
        };
        match self.fixed.iter_mut().find(|fixed| fixed.code == step.code) {
            Some(known) if known.changes.contains(&sentence) => {}
            Some(known) => known.changes.push(sentence),
            None => self.fixed.push(Fixed { code: step.code, title: step.title, changes: vec![sentence] }),
        }
    }
}
