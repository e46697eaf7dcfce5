//! The jobs that write files. Each runs to its end, whatever is opened meanwhile, and quitting waits for it.

use std::path::PathBuf;
use std::sync::Arc;

use super::App;
use super::command::Command;
use super::jobs::{Event, Kind, Worker};
use super::question::{Dialog, Purpose};
use super::same::Same;
use super::sharing::Topic;
use super::state::Repair;
use crate::diagnosis::Severity;
use crate::fix::{self, FixOptions, Plan};
use crate::formats::disk::folder_of;
use crate::formats::image::encode::png;
use crate::formats::output::Guard;
use crate::open::{Document, MapChoice};
use crate::render::picture;

use crate::convert::{BakeOptions, Sheet};
use crate::model::asset::Source;

use crate::support::error::{Error, InFile, Result};
use crate::support::words::{counted, file_name};

impl App {
    /// Opens the save dialog for the previewed fix, or starts a fix if there is none. A built-in asset has no files to
    /// list, so the user is only asked where to export it.
    pub(super) fn ask_where_to_save(&mut self) {
        match &self.state.repair {
            None => self.start_fix(FixOptions::default()),
            Some(Repair { plan, after, .. }) if after.document.request.origin().is_none() => {
                self.dialog_to_open = Some(Purpose::Export(Same::of(plan)))
            }
            Some(Repair { plan, .. }) => self.state.panels.plan = Some(plan.clone()),
        }
    }

    pub(super) fn save_copy(&mut self, plan: Same<Plan>, folder: PathBuf, replace: bool) {
        self.jobs.start(Kind::Save, &self.state, move |worker| {
            let (count, root) = (counted(plan.0.files.len(), "file"), plan.0.root.display());
            let saved = format!("Saved {count} in {}. Copy its contents over {root}.", folder.display());
            let saved = plan.0.save_copy(&folder, replace).map(|()| saved);
            report(worker, Purpose::SaveCopy(plan), folder, saved)
        });
    }

    pub(super) fn replace_originals(&mut self, plan: Arc<Plan>) {
        self.jobs.start(Kind::Save, &self.state, move |worker| {
            fix::roll_back_unfinished(&plan.root)?;
            plan.replace_originals()?;
            let text = format!(
                "Replaced {} in {}. The originals are kept in a backup folder.",
                counted(plan.files.len(), "file"),
                plan.root.display()
            );
            worker.send(Event::Replaced(Some(plan.root.clone()), text));
            Ok(())
        });
    }

    pub(super) fn undo_replacing(&mut self) {
        let Some(root) = self.state.panels.replaced.clone() else { return };
        self.jobs.start(Kind::Save, &self.state, move |worker| {
            let text = format!("Brought back {}.", counted(fix::undo(&root)?.len(), "file"));
            worker.send(Event::Replaced(None, text));
            Ok(())
        });
    }

    pub(super) fn export(&mut self, plan: Same<Plan>, folder: PathBuf, replace: bool) {
        self.jobs.start(Kind::Save, &self.state, move |worker| {
            let saved = plan.0.export(&folder, replace, &worker.progress).map(|saved| {
                let names: Vec<String> = saved.files.iter().map(|file| file_name(file)).collect();
                format!("Saved {} in {}. {}", names.join(", "), folder.display(), saved.remarks.join(" "))
            });
            report(worker, Purpose::Export(plan), folder, saved)
        });
    }

    /// Bakes normal maps to `out` and puts them on the mesh. `mesh` is the mesh that the file was chosen for, and
    /// nothing is baked if another one is open by now.
    pub(super) fn bake(&mut self, mesh: PathBuf, options: BakeOptions, mut out: PathBuf, replace: bool) {
        let Some(document) = self.state.subject.document.clone().filter(|document| document.asset.path == mesh) else {
            let text = "Nothing was baked, because another asset was opened while the file was being chosen.";
            return self.state.tell(Some(Severity::Warning), text);
        };
        if out.extension().is_none() {
            out.add_extension("png");
        }
        let shading = self.state.target_profile().shading;
        self.jobs.start(Kind::Save, &self.state, move |worker| {
            let saved = fix::bake::save(&document, shading, options, &out, replace, &worker.progress).map(|saved| {
                // Choosing any one tile of a UDIM set chooses the whole set.
                let choice = |(sheet, path): &(Sheet, PathBuf)| MapChoice {
                    material: Some(sheet.material.clone()),
                    image: Source::File(path.clone()),
                };
                worker.send(Event::Command(Command::UseBaked(mesh.clone(), saved.files.iter().map(choice).collect())));
                let names: Vec<String> = saved.files.iter().map(|(_, file)| file_name(file)).collect();
                format!("Baked {} in {}. {}", names.join(", "), folder_of(&out).display(), saved.remarks.join(" "))
            });
            report(worker, Purpose::Bake(mesh, options), out, saved)
        });
    }

    /// Saves a picture of the viewport with its headings and legends. Without a path, copies it to the clipboard.
    pub(super) fn screenshot(&mut self, target: Option<(PathBuf, bool)>, topic: Option<Topic>) {
        let (state, gpu) = (&self.state, self.cache.gpu.clone());
        let Some(frame) = state.frame(state.viewport.size) else {
            return self.state.tell(Some(Severity::Warning), "No picture was taken, because no model is on screen.");
        };
        let headings = picture::headings(&frame, &state.shown.titles, &state.figures());
        let caption = topic.and_then(|topic| state.caption_for(topic));
        let readback = picture::start_drawing(&self.cache, &frame, Some(&headings), caption.as_deref());
        let sources = state.subject.document.as_deref().map(Document::source_files).unwrap_or_default();
        self.jobs.start(Kind::Screenshot, state, move |worker| {
            let picture = picture::finish_drawing(&gpu, readback)?;
            let Some((mut path, replace)) = target else {
                let size = [picture.width, picture.height];
                worker.context.copy_image(egui::ColorImage::from_rgba_unmultiplied(size, picture.bytes()));
                worker.send(Event::Tell(None, "Copied the picture.".into()));
                return Ok(());
            };
            if crate::formats::sniff::extension(&path) != "png" {
                path.add_extension("png");
            }
            let saved = Guard { sources, replace }.write(&path, &png(&picture).in_file(&path)?);
            report(worker, Purpose::Screenshot, path.clone(), saved.map(|()| format!("Saved {}.", path.display())))
        });
    }

    /// Delays closing the window until all files are written. The window stays open if a save fails or asks a question.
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

/// Tells the user how a save ended. An existing file leads to a question about overwriting it, not to an error.
pub fn report(worker: &Worker, purpose: Purpose, chosen: PathBuf, saved: Result<String>) -> Result<()> {
    worker.send(match saved {
        Err(Error::Exists(existing)) => Event::Ask(Dialog::Replace { purpose, chosen, existing }),
        Err(Error::Cancelled) => {
            Event::Tell(Some(Severity::Info), "The save was cancelled, and nothing was written.".into())
        }
        other => Event::Tell(None, other?),
    });
    Ok(())
}
