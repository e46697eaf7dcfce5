//! The job that gives each asset of a list its verdict.

use std::path::Path;

use super::catalogue::{Listed, Outcome, Verdict};
use super::jobs::{Event, Worker};
use crate::analysis::{Severity, diagnose};
use crate::document::{Document, Request};
use crate::shading::asset::Source;
use crate::shading::reading::Reading;
use crate::support::error::{Error, Result, contain_bugs};

/// Sends each asset's verdict as it is known.
pub fn check_all(assets: &[Listed], reading: Option<Reading>, worker: &Worker) -> Result<()> {
    for (number, listed) in assets.iter().enumerate() {
        let unreadable = |text: String| Verdict { outcome: Outcome::Problem(Severity::Error), text, size: f32::MAX };
        let path = listed.request.subject().map_or(Path::new(""), Source::path);
        let verdict = match contain_bugs(path, || verdict_on(&listed.request, reading, worker)) {
            Err(Error::Cancelled) => return Err(Error::Cancelled),
            Err(error) if error.is_for_want_of_faces() => {
                Verdict { outcome: Outcome::NotChecked, text: "Not checked: no faces".into(), size: -1.0 }
            }
            Err(Error::File { cause, .. }) => unreadable(format!("Cannot be read: {cause}")),
            verdict => verdict.unwrap_or_else(|error| unreadable(error.to_string())),
        };
        worker.send(Event::Verdict(number, verdict));
    }
    Ok(())
}

fn verdict_on(request: &Request, reading: Option<Reading>, worker: &Worker) -> Result<Verdict> {
    let document = Document::open(request.clone(), None, &worker.progress)?;
    let asset = &document.asset;
    let diagnosis = diagnose(asset, document.reading_or(reading), &worker.progress)?;
    let others = diagnosis.causes().iter().filter(|findings| findings[0].shows()).count().saturating_sub(1);
    let Some(worst) = diagnosis.problems().next() else {
        let (outcome, text) = if asset.maps.is_empty() {
            (Outcome::NotChecked, "Not checked: no normal map")
        } else {
            (Outcome::Sound, "No problems found")
        };
        return Ok(Verdict { outcome, text: text.into(), size: 0.0 });
    };
    let more = if others > 0 { format!(", and {others} more") } else { String::new() };
    Ok(Verdict { outcome: Outcome::Problem(worst.severity), text: format!("{}{more}", worst.title), size: worst.size })
}
