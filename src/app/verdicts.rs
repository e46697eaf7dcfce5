//! The job that gives each asset of a list its verdict.

use std::path::PathBuf;

use super::catalogue::{Outcome, UNREADABLE, Verdict};
use super::jobs::{Event, Worker};
use super::target::Preference;
use crate::check::{Checked, Target, check};
use crate::diagnosis::Scope;
use crate::diagnosis::Severity;
use crate::open::{Document, Found, Request};
use crate::support::error::{Error, Result, contain_bugs};

/// Checks all assets, and sends each verdict as soon as it is known.
pub fn check_all(found: &Found, preference: Preference, worker: &Worker) -> Result<()> {
    let unreadable =
        |text: String| Verdict { outcome: Outcome::Problem(Severity::Error), text, cause: UNREADABLE, size: f32::MAX };
    found.each_asset(|number, request| {
        let mut textures = Vec::new();
        let verdict = match contain_bugs(&request.name(), || worst_verdict(request, preference, &mut textures, worker))
        {
            Err(Error::Cancelled) => return ((), textures),
            Err(error) if error.is_because_there_are_no_faces() => Verdict {
                outcome: Outcome::NotChecked,
                text: "Not checked: no faces".into(),
                cause: "Not checked",
                size: -1.0,
            },
            Err(Error::File { cause, .. }) => unreadable(format!("Cannot be read: {cause}")),
            verdict => verdict.unwrap_or_else(|error| unreadable(error.to_string())),
        };
        (worker.send(Event::Verdict(number, verdict)), textures)
    });
    worker.progress.go_on().map(|()| worker.send(Event::AllChecked))
}

/// Returns the worst verdict among all the views of an asset that `seamscope check` reports on. Also adds the asset's
/// texture files to `textures`.
fn worst_verdict(
    request: &Request,
    preference: Preference,
    textures: &mut Vec<PathBuf>,
    worker: &Worker,
) -> Result<Verdict> {
    let mut worst: Option<Verdict> = None;
    Document::open(request.clone(), None, &worker.progress)?.for_each_checked_view(&worker.progress, |document| {
        textures.extend(document.texture_files());
        let mut verdict = verdict_on(&check(
            document,
            Target::of(document, preference.profile_of(document)),
            Scope::Findings,
            &worker.progress,
        )?);
        match &worst {
            Some(earlier) if earlier.outcome >= verdict.outcome => return Ok(()),
            Some(_) => verdict.text = format!("{}: {}", document.view_label(), verdict.text),
            None => {}
        }
        worst = Some(verdict);
        Ok(())
    })?;
    Ok(worst.expect("an asset has at least one view"))
}

fn verdict_on(Checked { document, diagnosis, .. }: &Checked) -> Verdict {
    let others = diagnosis.causes().iter().filter(|findings| findings[0].is_a_problem()).count().saturating_sub(1);
    let Some(worst) = diagnosis.problems().next() else {
        let (outcome, text) = if document.asset.maps.is_empty() {
            (Outcome::NotChecked, "Not checked: no normal map")
        } else {
            (Outcome::Sound, "No problems found")
        };
        return Verdict { outcome, text: text.into(), cause: text, size: 0.0 };
    };
    let more = if others > 0 { format!(", and {others} more") } else { String::new() };
    Verdict {
        outcome: Outcome::Problem(worst.severity),
        text: format!("{}{more}", worst.title),
        cause: worst.title,
        size: worst.size,
    }
}
