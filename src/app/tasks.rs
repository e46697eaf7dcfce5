//! Starts the jobs that the user asks for: opening and visiting.

use std::path::PathBuf;
use std::sync::Arc;

use super::App;
use super::examples::Lesson;
use super::jobs::{Event, Kind, Worker};
use super::opened::Opened;
use super::opening;
use super::state::Readers;
use crate::diagnosis::surface::marking::Spot;
use crate::diagnosis::{Place, Severity, VisibleSeam};
use crate::model::bvh::Hit;
use crate::open::Request;
use crate::render::picture;
use crate::render::picture::camera_setup::{CameraSetup, Framing};

use crate::model::asset::Source;
use crate::shading::decode::Surface;
use crate::shading::engines::Reader;
use crate::support::error::{InFile, Result};
use crate::support::words::file_name;

impl App {
    /// The name of the selected material, or of the one that its UDIM tile was split from.
    pub(super) fn selected_material(&self) -> Option<String> {
        let materials = &self.state.asset()?.materials;
        let material = materials.get(self.state.subject.material?)?;
        Some(material.tile_of.map_or(material, |set| &materials[set]).name.clone())
    }

    fn start_opening(&mut self, open: impl FnOnce(&Worker) -> Result<Opened> + Send + 'static) {
        self.start_open_job(|worker| open(worker).map(|opened| worker.send(Event::Opened(opened.into()))));
    }

    fn start_open_job(&mut self, work: impl FnOnce(&Worker) -> Result<()> + Send + 'static) {
        self.state.panels.notice = None;
        self.jobs.start(Kind::Open, &self.state, work);
    }

    pub(super) fn open_files(&mut self, files: Vec<PathBuf>, options: Request) {
        let options = Request { prefers_directx: self.state.readers.asks_for_directx(), ..options };
        let context = opening::Context {
            previous: self.state.subject.document.clone(),
            material: self.selected_material(),
            options,
        };
        self.start_open_job(move |worker| opening::open_files(files, &context, worker));
    }

    pub(super) fn open_listed(&mut self, number: usize) {
        let Some(request) =
            self.state.catalogue.as_ref().and_then(|list| Some(list.assets.get(number)?.request.clone()))
        else {
            return;
        };
        let previous = self.state.subject.document.clone();
        self.start_opening(move |worker| Opened::new(request, previous.as_deref(), &worker.progress));
    }

    /// Finds where to stand, which casts rays, and then flies there.
    pub(super) fn visit(&mut self, spot: Spot) {
        let (state, Place { face, position, .. }) = (&mut self.state, spot.place);
        // A fixed mesh can have more faces, and the UV view shows that one.
        let Some(asset) = state.asset().filter(|asset| face < asset.mesh().face_count()).cloned() else { return };
        state.stop_flickering();
        state.visit.pinned = state.repair.is_none().then_some(Hit { face, position });
        let is_this = |visible: &VisibleSeam| visible.seam.place == spot.place;
        state.visit.seam = state.diagnosis().and_then(|found| found.visible_seams.iter().position(is_this));
        let (camera, look, reading) = (state.viewport.camera, state.viewport.look.clone(), state.reader().reading);
        self.jobs.start(Kind::Visit, &self.state, move |worker| {
            let surface = Surface::new(&asset.geometry, reading);
            worker.send(Event::CameraSetup(
                CameraSetup::of(&asset, &surface, &spot, Framing::Whole, camera, &look).into(),
            ));
            Ok(())
        });
    }

    pub(super) fn visit_the_next_seam(&mut self) {
        let Some(diagnosis) = self.state.diagnosis().cloned() else { return };
        let seams = &diagnosis.visible_seams;
        match self.state.visit.seam.and_then(|last| seams.get(last + 1)).or(seams.first()) {
            Some(next) => self.visit(next.seam.spot()),
            None => {
                self.state.tell(Some(Severity::Info), "No seam stands out. The overlay “Seam angles” shows them all.")
            }
        }
    }

    /// With `arrange`, also sets up the panes as the lesson wants them.
    pub(super) fn open_lesson(&mut self, lesson: &'static Lesson, arrange: bool) {
        if arrange {
            let state = &mut self.state;
            state.undo_fix();
            state.set_spotlight(None);
            state.leave_the_place();
            state.readers = Readers::chosen(lesson.readings.iter().copied().map(Reader::from));
            state.set_compare(picture::compare_for(lesson.readings.len()));
            (state.viewport.look.view, state.viewport.look.overlays) =
                (lesson.view, lesson.overlays.iter().copied().collect());
        }
        self.start_opening(move |worker| {
            Ok(Opened { lesson: Some(lesson), ..Opened::new(lesson.files.request(), None, &worker.progress)? })
        });
    }

    /// Opens the current request with a change.
    pub(super) fn reopen(&mut self, advice: Option<&'static str>, change: impl FnOnce(&mut Request)) {
        let Some(previous) = self.state.subject.document.clone() else { return };
        let mut request = previous.request.clone();
        change(&mut request);
        self.start_opening(move |worker| {
            advice.into_iter().for_each(|advice| worker.send(Event::Tell(Some(Severity::Info), advice.into())));
            Opened::new(request, Some(&previous), &worker.progress)
        });
    }

    pub(super) fn open_reference(&mut self, path: PathBuf) {
        let Some(asset) = self.state.asset().cloned() else { return };
        self.jobs.start(Kind::Reference, &self.state, move |worker| {
            worker.progress.stage(format!("Reading {}", file_name(&path)), 0.3)?;
            let map = crate::formats::image::normal_map(&Source::File(path.clone())).in_file(&path)?;
            worker.send(Event::Reference(picture::truth::with_reference_map(&asset, map)));
            Ok(())
        });
    }

    /// Loads the document again if a file of it has changed.
    pub(super) fn reload_if_changed(&mut self) {
        let Some(previous): Option<Arc<_>> = self.state.subject.document.clone() else { return };
        self.jobs.start(Kind::Reload, &self.state, move |worker| {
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
