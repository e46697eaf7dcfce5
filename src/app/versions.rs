//! Comparing the open asset with an earlier version of it.

use std::path::PathBuf;
use std::sync::Arc;

use super::App;
use super::jobs::{Event, Kind};
use super::state::{State, Tab};
use crate::compare::{Comparison, compare};
use crate::open::{Document, Request};
use crate::render::Compare;

/// The earlier version, and its comparison with the open asset.
pub struct Versions {
    pub earlier: Arc<Document>,
    pub comparison: Comparison,
}

impl State {
    pub fn take_versions(&mut self, versions: Arc<Versions>) {
        if self.subject.versions.replace(versions).is_none() && self.viewport.look.compare == Compare::Single {
            (self.panels.tab, self.panels.hides_right) = (Tab::Findings, false);
            self.set_compare(Compare::Side);
        }
    }

    pub fn stop_comparing(&mut self) {
        self.subject.earlier = None;
        if self.subject.versions.take().is_some() {
            self.set_compare(Compare::Single);
        }
    }
}

impl App {
    /// Finds the asset in a file, and then starts to compare the open one with it.
    pub(super) fn compare_with(&mut self, path: PathBuf) {
        self.jobs.start(Kind::Reference, &self.state, move |worker| {
            Request::from_files(&[path]).map(|request| worker.send(Event::Earlier(request.into())))
        });
    }

    pub(super) fn schedule_the_comparison(&mut self) {
        let subject = &self.state.subject;
        let Some((later, request)) = subject.document.clone().zip(subject.earlier.clone()) else { return };
        let known = subject.versions.as_ref().map(|versions| versions.earlier.clone());
        let (shading, pose) = (self.state.target_profile().shading, self.state.pose());
        self.once(Kind::Compare, move |worker| {
            let earlier = Arc::new(Document::open(Request::clone(&request), known.as_deref(), &worker.progress)?);
            let comparison = compare([&earlier, &later], &pose, shading, &worker.progress)?;
            worker.send(Event::Versions(Versions { earlier, comparison }.into()));
            Ok(())
        });
    }
}
