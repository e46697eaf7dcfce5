//! Describes in words what a plan fixes in each asset, and which problems remain.

use std::path::PathBuf;

use super::FixOptions;
use super::repair::Applied;
use crate::check::Checked;
use crate::diagnosis::{Code, Finding, Severity};
use crate::support::words::capitalized;

/// What a plan does for one asset.
#[derive(Clone, Debug, Default)]
pub struct AssetOutcome {
    /// The path that people know the asset by.
    pub name: PathBuf,
    /// The title of the shading settings that the asset was fixed for.
    pub target: String,
    /// The causes that were fixed. Each fix has passed verification.
    pub fixed: Vec<Fixed>,
    /// The problems that the asset will still have after the fix.
    pub left: Vec<Left>,
    /// Remarks to display, each a whole sentence.
    pub remarks: Vec<String>,
    /// The mean seam angle in degrees before and after the fix, if the asset has seams and the fix narrows them.
    pub seams: Option<[f32; 2]>,
}

#[derive(Clone, Debug)]
pub struct Fixed {
    pub code: Code,
    pub title: &'static str,
    /// Every change that was made for this cause, in sentences.
    pub changes: Vec<String>,
}

/// A finding that remains after the fix.
#[derive(Clone, Debug)]
pub struct Left {
    pub code: Code,
    map: Option<usize>,
    title: String,
    pub severity: Severity,
    /// The view that has the problem, such as "LOD1". It is empty for a file with one view.
    view: String,
    pub message: String,
    pub advice: String,
    /// Why the problem's fix was declined, worded to follow "because".
    pub declined: Option<String>,
    /// Whether the problem has a fix that was not asked for, because the cause is only likely.
    pub is_on_request: bool,
}

/// A cause, its map (`None` for the mesh), and why it was not fixed there.
pub type Reason = (Code, Option<usize>, String);

impl Left {
    /// Returns a sentence that says why the fix was declined.
    pub fn refusal(&self) -> Option<String> {
        self.declined.as_ref().map(|reason| format!("The fix is declined, because {reason}."))
    }

    /// Returns the problem's title, followed by the view that has it.
    pub fn heading(&self) -> String {
        if self.view.is_empty() { self.title.clone() } else { format!("{}, in {}", self.title, self.view) }
    }

    /// Returns an entry for each warning and error, and for each note that has a fix.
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
        checked
            .diagnosis
            .findings
            .iter()
            .filter(|finding| finding.is_a_problem() || finding.has_a_fix())
            .map(left)
            .collect()
    }

    /// Returns the problems, each with the reason why its fix was declined. A reason for the same map is preferred.
    pub(super) fn explained(problems: &[Self], reasons: &[Reason]) -> Vec<Self> {
        let explained = |problem: &Self| {
            let of_cause = reasons.iter().filter(|(code, ..)| *code == problem.code && *code != Code::VisibleSeam);
            let reason = of_cause.min_by_key(|(_, map, _)| *map != problem.map);
            Self { declined: reason.map(|(.., reason)| reason.clone()), ..problem.clone() }
        };
        problems.iter().map(explained).collect()
    }
}

impl AssetOutcome {
    /// Records an applied step. `place` names the view and the map that the step was applied to, if there are several.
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
