//! Work off the UI thread, under one rule: a job goes on, and its results count, only while its inputs are current.

mod kinds;
mod worker;

use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::JoinHandle;

pub use kinds::{Inputs, Kind};
pub use worker::{Event, Worker};

use super::opened::sentence;
use super::state::State;
use crate::support::error::Result;
use crate::support::progress::Progress;
use worker::Letter;

/// The record of a job. It is kept after the job has ended, so that the same work is not started twice.
struct Job {
    kind: Kind,
    inputs: Inputs,
    progress: Progress,
    is_running: bool,
    failure: Option<String>,
}

#[cfg(test)]
pub type HeldJob = (Kind, Box<dyn FnOnce() + Send>);

pub struct Jobs {
    jobs: Vec<Job>,
    channel: (Sender<Letter>, Receiver<Letter>),
    context: egui::Context,
    /// The thread of the latest job that writes files. Each such thread waits for the one before it.
    last_writer: Option<JoinHandle<()>>,
    /// While this is set, jobs wait here for a test to run them in an order of its own.
    #[cfg(test)]
    pub held: Option<Vec<HeldJob>>,
}

impl Jobs {
    pub fn new(context: egui::Context) -> Self {
        Self {
            jobs: Vec::new(),
            channel: channel(),
            context,
            last_writer: None,
            #[cfg(test)]
            held: None,
        }
    }

    /// Starts a job. `work` must be made from the state's current inputs for `kind`. The job replaces an earlier one of
    /// its kind, unless that one is still writing files.
    pub fn start(&mut self, kind: Kind, state: &State, work: impl FnOnce(&Worker) -> Result<()> + Send + 'static) {
        let Some(inputs) = kind.inputs(state) else { return };
        self.forget(|job| job.kind == kind && !(kind.writes() && job.is_running));
        let progress = Progress::default();
        let worker =
            Worker { kind, progress: progress.clone(), letters: self.channel.0.clone(), context: self.context.clone() };
        self.jobs.push(Job { kind, inputs, progress, is_running: true, failure: None });
        #[cfg(test)]
        if let Some(held) = &mut self.held {
            return held.push((kind, Box::new(move || worker.run(work))));
        }
        if kind.writes() {
            let earlier = self.last_writer.take();
            self.last_writer = Some(std::thread::spawn(move || {
                drop(earlier.map(JoinHandle::join));
                worker.run(work);
            }));
        } else {
            std::thread::spawn(move || worker.run(work));
        }
    }

    /// Cancels the jobs of one kind. Events from a job that writes files are still received, since it may be too late
    /// to stop it.
    pub fn cancel(&mut self, kind: Kind) {
        self.jobs.iter().filter(|job| job.kind == kind).for_each(|job| job.progress.cancel());
        self.forget(|job| job.kind == kind && !kind.writes());
    }

    pub fn drop_outdated(&mut self, state: &State) {
        self.forget(|job| job.kind.inputs(state).as_ref() != Some(&job.inputs));
    }

    /// Forgets the jobs that failed, so that they are started again.
    pub fn forget_failures(&mut self) {
        self.forget(|job| job.failure.is_some());
    }

    fn forget(&mut self, is_unwanted: impl Fn(&Job) -> bool) {
        self.jobs.extract_if(.., |job| is_unwanted(job)).for_each(|job| job.progress.cancel());
    }

    /// Whether a job of this kind has been started for the current inputs, however it ended.
    pub fn has_started(&self, kind: Kind) -> bool {
        self.jobs.iter().any(|job| job.kind == kind)
    }

    pub fn is_running(&self, kind: Kind) -> bool {
        self.running().any(|job| job.kind == kind)
    }

    pub fn are_writing(&self) -> bool {
        self.running().any(|job| job.kind.writes())
    }

    #[cfg(any(test, feature = "bench"))]
    pub fn are_idle(&self) -> bool {
        self.running().next().is_none()
    }

    fn running(&self) -> impl Iterator<Item = &Job> {
        self.jobs.iter().filter(|job| job.is_running)
    }

    /// Returns the kind of each job that failed for the current inputs, and a sentence that says why.
    pub fn failures(&self) -> Vec<(Kind, String)> {
        self.jobs.iter().filter_map(|job| Some((job.kind, job.failure.clone()?))).collect()
    }

    /// The job to show in the status bar: its kind, its stage and the share done.
    pub fn foremost(&self) -> Option<(Kind, String, f32)> {
        let stages =
            self.running().filter(|job| job.kind.is_in_the_status_bar()).map(|job| (job.kind, job.progress.current()));
        let (kind, (label, done)) = stages.filter(|(_, (label, _))| !label.is_empty()).min_by_key(|(kind, _)| *kind)?;
        Some((kind, label, done))
    }

    pub fn next_event(&mut self, state: &State) -> Option<Event> {
        self.drop_outdated(state);
        while let Ok((progress, event)) = self.channel.1.try_recv() {
            let Some(job) = self.jobs.iter_mut().find(|job| job.progress.is_same(&progress)) else { continue };
            match &event {
                Some(Event::Failed(_, error)) => job.failure = Some(sentence(error)),
                Some(_) => {}
                None => job.is_running = false,
            }
            if event.is_some() {
                return event;
            }
        }
        None
    }
}

impl Drop for Jobs {
    fn drop(&mut self) {
        self.forget(|job| !job.kind.writes());
        drop(self.last_writer.take().map(JoinHandle::join));
    }
}
