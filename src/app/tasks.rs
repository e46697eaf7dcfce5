//! Starts the jobs that the user asks for: opening files, and flying to places on the model.

use std::path::PathBuf;
use std::sync::Arc;

use super::App;
use super::examples::Lesson;
use super::jobs::{Event, Kind, Worker};
use super::opened::Opened;
use super::opening;
use super::state::PaneProfiles;
use super::target::Preference;
use crate::diagnosis::surface::marking::Spot;
use crate::diagnosis::{Code, Severity};
use crate::open::Request;
use crate::render::picture;
use crate::render::picture::camera_setup::{CameraSetup, Framing};
use crate::shading::settings::Green;

use crate::model::asset::Source;

use crate::shading::engines::EngineProfile;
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
        let Preference { given, usual } = self.state.preference();
        let options = Request { prefers_directx: given.unwrap_or(usual).shading.green == Green::Down, ..options };
        let context = opening::Context {
            previous: self.state.subject.document.clone(),
            material: self.selected_material(),
            options,
        };
        self.start_open_job(move |worker| opening::open_files(files, &context, worker));
    }

    /// Opens some listed assets as one. If an `earlier` one is given, it is compared with them.
    pub(super) fn open_listed(&mut self, numbers: &[usize], earlier: Option<usize>) {
        self.state.catalogue.iter_mut().for_each(|catalogue| catalogue.selected.clear());
        let listed = |number: &usize| Some(self.state.catalogue.as_ref()?.assets.get(*number)?.request.clone());
        let Some(request) = Request::together(numbers.iter().filter_map(listed)) else { return };
        let (previous, earlier) =
            (self.state.subject.document.clone(), earlier.as_ref().and_then(listed).map(Arc::new));
        self.start_opening(move |worker| {
            Ok(Opened { earlier, ..Opened::new(request, previous.as_deref(), &worker.progress)? })
        });
    }

    /// Finds a camera position for a spot and flies there. Finding it casts rays, so it runs as a job.
    pub(super) fn visit(&mut self, spot: Spot) {
        let state = &mut self.state;
        let pane =
            state.shown.panes.get(state.active_pane()).filter(|pane| spot.place.face < pane.asset.mesh().face_count());
        let Some((asset, surface)) = pane.map(|pane| (pane.asset.clone(), pane.surface.clone())) else { return };
        state.visit.place = Some(spot.place.position);
        let (camera, look) = (state.viewport.camera, state.viewport.look.clone());
        self.jobs.start(Kind::Visit, &self.state, move |worker| {
            let setup = CameraSetup::of(&asset, &surface, &spot, Framing::Whole, camera, &look);
            worker.send(Event::CameraSetup(
                if spot.marking.lines.is_empty() { setup } else { setup.without_clipping() }.into(),
            ));
            Ok(())
        });
    }

    /// Marks a cause on the model and flies to it. Each further call moves on to the cause's next place.
    pub(super) fn show_cause(&mut self, code: Code) {
        let (state, now) = (&mut self.state, self.context.input(|input| input.time));
        let Some(diagnosis) = state.diagnosis().cloned() else { return };
        state.inspect(None, false);
        if state.visit.spotlight.as_ref().is_none_or(|spotlight| spotlight.code != code) {
            state.set_spotlight(Some(code));
        }
        let findings = diagnosis.findings.iter().filter(|finding| finding.code == code);
        if let Some(pose) = findings.clone().find_map(|finding| finding.pose.clone()) {
            state.borrow_pose(pose);
        }
        let spots =
            Vec::from_iter(findings.flat_map(|finding| finding.places.iter().map(|&place| finding.spot(place))));
        let visited = spots.iter().position(|spot| Some(spot.place.position) == state.visit.place);
        let close_up = state.close_ups().into_iter().flatten().find(|close_up| close_up.code == code);
        if let Some(spot) = spots.get(visited.map_or(0, |last| (last + 1) % spots.len())) {
            state.posing.spot_to_visit = Some(spot.clone());
        } else if let Some(setup) = close_up.map(|close_up| close_up.setup.zoomed(1.4)) {
            state.go_to_the_bind_pose(setup, None, now);
        }
    }

    /// Opens a built-in example. If `arrange` is set, also sets up the lesson's panes, view and overlays.
    pub(super) fn open_lesson(&mut self, lesson: &'static Lesson, arrange: bool) {
        if arrange {
            let state = &mut self.state;
            state.undo_fix();
            state.set_spotlight(None);
            state.leave_the_place();
            state.given_target = None;
            state.profiles = PaneProfiles::chosen(lesson.shadings.iter().copied().map(EngineProfile::from));
            state.set_compare(picture::compare_for(lesson.shadings.len()));
            (state.viewport.look.view, state.viewport.look.overlays) =
                (lesson.view, lesson.overlays.iter().copied().collect());
        }
        self.start_opening(move |worker| {
            Ok(Opened { lesson: Some(lesson), ..Opened::new(lesson.files.request(), None, &worker.progress)? })
        });
    }

    /// Opens the current request again after applying `change` to it. Any `advice` is shown as a notice.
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
