//! Work off the UI thread. Each kind of job runs one at a time, and a newer one cancels the older.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};

use super::catalogue::{Catalogue, Verdict};
use super::command::Command;
use super::opened::Opened;
use super::picker::Picker;
use super::question::Dialog;
use super::state::{Shipped, Shown};
use crate::analysis::shipment::Shipment;
use crate::analysis::{Diagnosis, Severity};
use crate::picture::Figures;
use crate::picture::camera_setup::CameraSetup;
use crate::picture::close_up::CloseUp;
use crate::render::Environment;
use crate::repair::Fixed;
use crate::shading::asset::Asset;
use crate::shading::reading::Reading;
use crate::support::error::{Error, Result};
use crate::support::progress::Progress;

/// In the order in which the status bar prefers them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Open,
    Reload,
    Fix,
    Save,
    Panes,
    Diagnose,
    Ship,
    ShippingTable,
    Pick,
    Visit,
    CloseUps,
    Catalogue,
    Dialog,
    Settings,
}

/// What a job sends back.
pub enum Event {
    Opened(Box<Opened>),
    /// The files are as they were when they were read.
    Unchanged,
    /// `None` when a single asset was dropped.
    Catalogue(Option<Box<Catalogue>>),
    Verdict(usize, Verdict),
    Environment(Environment),
    CameraSetup(Box<CameraSetup>),
    CloseUps(Reading, Vec<CloseUp>),
    Reference(Arc<Asset>),
    Panes(Box<Shown>),
    Figures(Vec<Figures>),
    Picker(Arc<Picker>),
    Diagnosed(Reading, Box<Diagnosis>),
    ShippingTable(Reading, Vec<Shipment>),
    Shipped(Box<Shipped>),
    Fixed(Box<Fixed>, Box<Diagnosis>),
    Ask(Dialog),
    Command(Command),
    Tell(Option<Severity>, String),
    Failed(Kind, Error),
}

/// An event, or `None` when the job has ended.
type Letter = (Kind, Progress, Option<Event>);

pub struct Worker {
    kind: Kind,
    pub progress: Progress,
    letters: Sender<Letter>,
    pub context: egui::Context,
}

impl Worker {
    pub fn send(&self, event: Event) {
        self.post(Some(event));
    }

    fn post(&self, event: Option<Event>) {
        // The window may have closed meanwhile.
        let _ = self.letters.send((self.kind, self.progress.clone(), event));
        self.context.request_repaint();
    }
}

pub struct Jobs {
    running: BTreeMap<Kind, Progress>,
    channel: (Sender<Letter>, Receiver<Letter>),
    context: egui::Context,
}

impl Jobs {
    pub fn new(context: egui::Context) -> Self {
        Self { running: BTreeMap::new(), channel: channel(), context }
    }

    pub fn start(&mut self, kind: Kind, work: impl FnOnce(&Worker) -> Result<()> + Send + 'static) {
        self.cancel(kind);
        let worker = Worker {
            kind,
            progress: Progress::default(),
            letters: self.channel.0.clone(),
            context: self.context.clone(),
        };
        self.running.insert(kind, worker.progress.clone());
        std::thread::spawn(move || {
            let bug =
                || Error::Usage("Seamscope met a bug of its own, and stopped this step. No file was changed".into());
            match catch_unwind(AssertUnwindSafe(|| work(&worker))).unwrap_or_else(|_| Err(bug())) {
                Ok(()) | Err(Error::Cancelled) => {}
                Err(error) => worker.send(Event::Failed(kind, error)),
            }
            worker.post(None);
        });
    }

    /// Whatever the job still sends is ignored.
    pub fn cancel(&mut self, kind: Kind) {
        self.running.remove(&kind).iter().for_each(Progress::cancel);
    }

    pub fn is_running(&self, kind: Kind) -> bool {
        self.running.contains_key(&kind)
    }

    #[cfg(any(test, feature = "bench"))]
    pub fn are_idle(&self) -> bool {
        self.running.is_empty()
    }

    /// The job to show in the status bar: its kind, its stage and the share done.
    pub fn foremost(&self) -> Option<(Kind, String, f32)> {
        let in_front = self.running.iter().filter(|(kind, _)| **kind < Kind::Visit);
        let stages = in_front.map(|(&kind, progress)| (kind, progress.current()));
        stages.map(|(kind, (label, done))| (kind, label, done)).find(|(_, label, _)| !label.is_empty())
    }

    pub fn next_event(&mut self) -> Option<Event> {
        while let Ok((kind, progress, event)) = self.channel.1.try_recv() {
            if self.running.get(&kind).is_some_and(|current| current.is_same(&progress)) {
                match event {
                    Some(event) => return Some(event),
                    None => self.running.remove(&kind),
                };
            }
        }
        None
    }
}

impl Drop for Jobs {
    fn drop(&mut self) {
        self.running.values().for_each(Progress::cancel);
    }
}
