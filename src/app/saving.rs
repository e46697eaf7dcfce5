//! The jobs that write files. Each runs to its end, whatever is opened meanwhile, and quitting waits for it.

use std::path::PathBuf;

use super::App;
use super::jobs::{Event, Kind, Worker};
use super::question::{Dialog, Purpose};
use super::same::Same;
use crate::analysis::Severity;
use crate::document::Document;
use crate::document::export::output::Guard;
use crate::document::export::{fixed, image};
use crate::picture;
use crate::repair::Fixed;
use crate::support::error::{Error, InFile, Result};
use crate::support::words::file_name;

impl App {
    /// `asked` is the fix that the folder was chosen for.
    pub(super) fn save_fix(&mut self, asked: Same<Fixed>, folder: PathBuf, replace: bool) {
        let is_current = self.state.repair.as_ref().is_some_and(|repair| Same::of(&repair.fixed) == asked);
        let Some(document) = self.state.subject.document.clone().filter(|_| is_current) else {
            let text = "Nothing was saved, because the asset or its reading changed while the folder was being chosen. Fix it again.";
            return self.state.tell(Some(Severity::Warning), text);
        };
        self.jobs.start(Kind::Save, &self.state, move |worker| {
            let saved = fixed::save(&document, &asked.0, &folder, replace, &worker.progress).map(|saved| {
                let names: Vec<String> = saved.files.iter().map(|file| file_name(file)).collect();
                format!("Saved {} in {}. {}", names.join(", "), folder.display(), saved.remarks.join(" "))
            });
            report(worker, Purpose::SaveFix(asked), folder, saved)
        });
    }

    /// Saves the viewport with its headings and legends, or with no path copies it.
    pub(super) fn screenshot(&mut self, target: Option<(PathBuf, bool)>) {
        let (state, gpu) = (&self.state, self.cache.gpu.clone());
        let Some(frame) = state.frame(state.viewport.size) else {
            return self.state.tell(Some(Severity::Warning), "No picture was taken, because no model is on screen.");
        };
        let headings = picture::headings(&frame, &state.shown.titles, &state.figures());
        let readback = picture::start_drawing(&self.cache, &frame, Some(&headings));
        let sources = state.subject.document.as_deref().map(Document::source_files).unwrap_or_default();
        self.jobs.start(Kind::Screenshot, state, move |worker| {
            let picture = picture::finish_drawing(&gpu, readback)?;
            let Some((mut path, replace)) = target else {
                let size = [picture.width, picture.height];
                worker.context.copy_image(egui::ColorImage::from_rgba_unmultiplied(size, picture.bytes()));
                worker.send(Event::Tell(None, "Copied the picture.".into()));
                return Ok(());
            };
            if crate::files::sniff::extension(&path) != "png" {
                path.add_extension("png");
            }
            let saved = Guard { sources, replace }.write(&path, &image::png(&picture).in_file(&path)?);
            report(worker, Purpose::Screenshot, path.clone(), saved.map(|()| format!("Saved {}.", path.display())))
        });
    }

    /// The window stays open if the save fails, or has a question.
    pub(super) fn quit_once_all_is_saved(&mut self) {
        if self.jobs.are_writing() {
            if self.context.input(|input| input.viewport().close_requested()) {
                self.context.send_viewport_cmd(egui::ViewportCommand::CancelClose);
                self.state.tell(Some(Severity::Info), "Seamscope closes when the save is done.");
                self.is_quitting = true;
            }
        } else if std::mem::take(&mut self.is_quitting) {
            let has_failed = self.jobs.failures().iter().any(|(kind, _)| kind.writes());
            if !has_failed && self.state.panels.dialog.is_none() {
                self.context.send_viewport_cmd(egui::ViewportCommand::Close);
            }
        }
    }
}

/// A file that is in the way becomes a question, not an error.
fn report(worker: &Worker, purpose: Purpose, chosen: PathBuf, saved: Result<String>) -> Result<()> {
    worker.send(match saved {
        Err(Error::Exists(existing)) => Event::Ask(Dialog::Replace { purpose, chosen, existing }),
        Err(Error::Cancelled) => {
            Event::Tell(Some(Severity::Info), "The save was cancelled, and nothing was written.".into())
        }
        other => Event::Tell(None, other?),
    });
    Ok(())
}
