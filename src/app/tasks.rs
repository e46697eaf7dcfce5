//! Starts the jobs that the user asks for: opening, fixing and saving.

use std::path::PathBuf;
use std::sync::Arc;

use super::App;
use super::examples::Lesson;
use super::jobs::{Event, Kind, Worker};
use super::opened::Opened;
use super::opening::{self};
use super::question::{Dialog, Purpose};
use crate::analysis::surface::marking::Spot;
use crate::analysis::{Place, Severity, diagnose};
use crate::document::Request;
use crate::document::export::output::Guard;
use crate::model::bvh::Hit;
use crate::picture;
use crate::picture::camera_setup::{CameraSetup, Framing};
use crate::repair::{FixOptions, fix};
use crate::shading::asset::Source;
use crate::shading::engines::Reader;
use crate::shading::reading::Green;
use crate::support::error::{Error, InFile, Result};
use crate::support::words::file_name;

impl App {
    /// The name of the selected material, or of the one that its UDIM tile was split from.
    pub(super) fn selected_material(&self) -> Option<String> {
        let materials = &self.state.asset()?.materials;
        let material = materials.get(self.state.material?)?;
        Some(material.tile_of.map_or(material, |set| &materials[set]).name.clone())
    }

    fn start_opening(&mut self, open: impl FnOnce(&Worker) -> Result<Opened> + Send + 'static) {
        self.start_open_job(|worker| open(worker).map(|opened| worker.send(Event::Opened(opened.into()))));
    }

    fn start_open_job(&mut self, work: impl FnOnce(&Worker) -> Result<()> + Send + 'static) {
        self.jobs.cancel(Kind::Reload);
        self.state.notice = None;
        self.jobs.start(Kind::Open, work);
    }

    pub(super) fn open_files(&mut self, files: Vec<PathBuf>, options: Request) {
        let options = Request { prefers_directx: self.state.reader().reading.green == Green::Down, ..options };
        let context =
            opening::Context { previous: self.state.document.clone(), material: self.selected_material(), options };
        self.start_open_job(move |worker| opening::open_files(files, &context, worker));
    }

    pub(super) fn open_listed(&mut self, number: usize) {
        let Some(request) = self.state.catalogue.as_ref().map(|catalogue| catalogue.assets[number].request.clone())
        else {
            return;
        };
        let previous = self.state.document.clone();
        self.start_opening(move |worker| Opened::new(request, previous.as_deref(), &worker.progress));
    }

    /// Finds where to stand, which casts rays, and then flies there.
    pub(super) fn visit(&mut self, spot: Spot) {
        let state = &mut self.state;
        let Some(pane) = state.shown.panes.get(if state.repair.is_some() { 0 } else { state.active_pane() }).cloned()
        else {
            return;
        };
        let Place { face, position, .. } = spot.place;
        state.pinned = state.repair.is_none().then_some(Hit { face, position });
        state.visited_seam =
            state.diagnosis().and_then(|found| found.worst_seams.iter().position(|seam| seam.place == spot.place));
        let (camera, look) = (state.camera, state.look.clone());
        self.jobs.start(Kind::Visit, move |worker| {
            worker.send(Event::CameraSetup(
                CameraSetup::of(&pane.asset, &pane.surface, &spot, Framing::Whole, camera, &look).into(),
            ));
            Ok(())
        });
    }

    /// With `arrange`, also sets up the panes as the lesson wants them.
    pub(super) fn open_lesson(&mut self, lesson: &'static Lesson, arrange: bool) {
        if arrange {
            let state = &mut self.state;
            state.undo_fix();
            (state.readers, state.active) = (lesson.readings.iter().copied().map(Reader::from).collect(), 0);
            state.look.compare = picture::compare_for(state.readers.len());
            (state.look.view, state.look.overlays) = (lesson.view, lesson.overlays.iter().copied().collect());
        }
        self.start_opening(move |worker| {
            Ok(Opened { lesson: Some(lesson), ..Opened::new(lesson.files.request(), None, &worker.progress)? })
        });
    }

    /// Opens the current request with a change.
    pub(super) fn reopen(&mut self, advice: Option<&'static str>, change: impl FnOnce(&mut Request)) {
        let Some(previous) = self.state.document.clone() else { return };
        let mut request = previous.request.clone();
        change(&mut request);
        self.start_opening(move |worker| {
            advice.into_iter().for_each(|advice| worker.send(Event::Tell(Some(Severity::Info), advice.into())));
            Opened::new(request, Some(&previous), &worker.progress)
        });
    }

    pub(super) fn open_reference(&mut self, path: PathBuf) {
        let Some(asset) = self.state.asset().cloned() else { return };
        self.jobs.start(Kind::Open, move |worker| {
            worker.progress.stage(format!("Reading {}", file_name(&path)), 0.3)?;
            let map = crate::files::image::normal_map(&Source::File(path.clone())).in_file(&path)?;
            worker.send(Event::Reference(picture::with_reference_map(&asset, map)));
            Ok(())
        });
    }

    pub(super) fn start_fix(&mut self, options: FixOptions) {
        let (Some(asset), Some(diagnosis)) = (self.state.asset().cloned(), self.state.diagnosis().cloned()) else {
            return;
        };
        let reading = self.state.reader().reading;
        self.jobs.start(Kind::Fix, move |worker| {
            let fixed = fix(&asset, &diagnosis, reading, options, &worker.progress)?;
            worker.send(if fixed.changes_anything() {
                let after = diagnose(&fixed.asset, reading, &worker.progress)?;
                Event::Fixed(fixed.into(), after.into())
            } else {
                let reasons: Vec<String> = fixed.declined.iter().map(|declined| declined.in_words(&asset)).collect();
                let why = if reasons.is_empty() {
                    "Nothing here can be mended without a new bake.".into()
                } else {
                    reasons.join(" ")
                };
                Event::Tell(Some(Severity::Info), why)
            });
            Ok(())
        });
    }

    pub(super) fn save_fix(&mut self, folder: PathBuf, replace: bool) {
        let (Some(document), Some(repair)) = (self.state.document.clone(), &self.state.repair) else { return };
        let fixed = repair.fixed.clone();
        self.jobs.start(Kind::Save, move |worker| {
            let saved = crate::document::export::fixed::save(&document, &fixed, &folder, replace, &worker.progress)
                .map(|saved| {
                    let names: Vec<String> = saved.files.iter().map(|file| file_name(file)).collect();
                    format!("Saved {} in {}. {}", names.join(", "), folder.display(), saved.remarks.join(" "))
                });
            report_saving(worker, Purpose::SaveFix, folder, saved)
        });
    }

    /// Saves the viewport with its headings and legends, or with no path copies it.
    pub(super) fn screenshot(&mut self, target: Option<(PathBuf, bool)>) {
        let (state, gpu) = (&self.state, self.cache.gpu.clone());
        let Some(frame) = state.frame(state.viewport_size) else { return };
        let headings = picture::headings(&frame, &state.shown.titles, &state.figures());
        let (readback, document) =
            (picture::start_drawing(&self.cache, &frame, Some(&headings)), state.document.clone());
        self.jobs.start(Kind::Save, move |worker| {
            let image = picture::finish_drawing(&gpu, readback)?;
            let Some((mut path, replace)) = target else {
                worker
                    .context
                    .copy_image(egui::ColorImage::from_rgba_unmultiplied([image.width, image.height], image.bytes()));
                worker.send(Event::Tell(None, "Copied the picture.".into()));
                return Ok(());
            };
            if crate::files::sniff::extension(&path) != "png" {
                path.add_extension("png");
            }
            let guard = Guard {
                sources: document.as_deref().map(crate::document::Document::source_files).unwrap_or_default(),
                replace,
            };
            let saved = guard
                .write(&path, &crate::document::export::image::png(&image).in_file(&path)?)
                .map(|()| format!("Saved {}.", path.display()));
            report_saving(worker, Purpose::Screenshot, path, saved)
        });
    }

    /// Loads the document again if a file of it has changed.
    pub(super) fn reload_if_changed(&mut self) {
        let Some(previous): Option<Arc<_>> = self.state.document.clone() else { return };
        self.jobs.start(Kind::Reload, move |worker| {
            let is_current = previous.stamps().all(|stamp| stamp.is_current());
            worker.send(if is_current {
                Event::Unchanged
            } else {
                Event::Opened(opening::reload(&previous, &worker.progress)?.into())
            });
            Ok(())
        });
    }
}

/// A file that is in the way becomes a question, not an error.
fn report_saving(worker: &Worker, purpose: Purpose, chosen: PathBuf, saved: Result<String>) -> Result<()> {
    worker.send(match saved {
        Err(Error::Exists(existing)) => Event::Ask(Dialog::Replace { purpose, chosen, existing }),
        other => Event::Tell(None, other?),
    });
    Ok(())
}
