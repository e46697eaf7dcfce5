//! The worker thread's side of a job, and the events that it sends back.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::Sender;

use super::Kind;
use crate::app::catalogue::{Catalogue, Verdict};
use crate::app::command::Command;
use crate::app::inspecting::SeamList;
use crate::app::opened::Opened;
use crate::app::picker::Picker;
use crate::app::question::Dialog;
use crate::app::state::{Compressed, Shown};
use crate::app::versions::Versions;
use crate::check::Checked;
use crate::diagnosis::Severity;
use crate::diagnosis::compression_loss::CompressionLoss;
use crate::diagnosis::tangent_spaces::TangentSpaces;
use crate::fix::Plan;
use crate::inspect::Inspection;
use crate::open::Request;
use crate::render::picture::Figures;
use crate::render::picture::camera_setup::CameraSetup;
use crate::render::picture::close_up::CloseUp;
use crate::render::picture::contrast::Contrast;
use crate::render::picture::selection::Selection;
use crate::render::{Environment, Exposure};
use crate::shading::asset::Asset;
use crate::support::error::{Error, Result};
use crate::support::progress::Progress;

/// A result or message from a job. An event is received only while its job's inputs are current, so it need not name
/// them.
pub enum Event {
    Opened(Box<Opened>),
    /// The files are as they were when they were read.
    Unchanged,
    /// The list of dropped assets, or `None` when a single asset was dropped.
    Catalogue(Option<Box<Catalogue>>),
    Verdict(usize, Verdict),
    /// Every asset of the list has its verdict.
    AllChecked,
    Environment(Environment),
    CameraSetup(Box<CameraSetup>),
    CloseUps(Vec<CloseUp>),
    Reference(Arc<Asset>),
    /// The earlier version that the open asset is to be compared with.
    Earlier(Arc<Request>),
    Versions(Arc<Versions>),
    HighPoly(Option<(Arc<Asset>, &'static str)>),
    Traced(Arc<Asset>),
    Panes(Box<Shown>, Option<Exposure>),
    Figures(Vec<Figures>),
    Picker(Arc<Picker>),
    Inspected(Arc<Inspection>, Arc<Selection>),
    SeamList(SeamList),
    Checked(Checked),
    TangentSpaces(Option<TangentSpaces>),
    ContrastOfTangentSpaces(Option<Box<Contrast>>),
    CompressionTable(Vec<CompressionLoss>),
    Compressed(Box<Compressed>),
    Offers(Vec<Arc<Plan>>),
    /// A fix of the open asset, to preview.
    Fixed(Arc<Plan>),
    /// A fix of all the listed assets, to save.
    FixedAll(Arc<Plan>),
    /// The folder in which originals were replaced, or `None` if they were restored, and the message to show.
    Replaced(Option<PathBuf>, String),
    Ask(Dialog),
    Command(Command),
    Tell(Option<Severity>, String),
    Failed(Kind, Error),
}

/// A message on the jobs' channel: the job's progress handle, which identifies it, and an event. The event is `None`
/// when the job has ended.
pub(super) type Letter = (Progress, Option<Event>);

pub struct Worker {
    pub(super) kind: Kind,
    pub progress: Progress,
    pub(super) letters: Sender<Letter>,
    pub context: egui::Context,
}

impl Worker {
    pub fn send(&self, event: Event) {
        self.post(Some(event));
    }

    pub(super) fn run(self, work: impl FnOnce(&Self) -> Result<()>) {
        let bug = || Error::Usage("Seamscope hit an internal error and stopped this step. No file was changed".into());
        match catch_unwind(AssertUnwindSafe(|| work(&self))).unwrap_or_else(|_| Err(bug())) {
            Ok(()) | Err(Error::Cancelled) => {}
            Err(error) => self.send(Event::Failed(self.kind, error)),
        }
        self.post(None);
    }

    fn post(&self, event: Option<Event>) {
        // The window may have closed meanwhile.
        let _ = self.letters.send((self.progress.clone(), event));
        self.context.request_repaint();
    }
}
