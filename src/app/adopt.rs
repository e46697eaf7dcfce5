//! Replaces the open document with a newly opened one.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::App;
use super::examples::Lesson;
use super::opened::{Opened, sentence};
use super::posing::Posing;
use super::state::{PaneProfiles, State, Subject, UvView};
use crate::diagnosis::Severity;
use crate::model::asset::{Material, Source};
use crate::open::{HighChoice, Request};
use crate::render::{Compare, View};
use crate::shading::asset::Asset;
use crate::support::words::plain;

impl App {
    pub(super) fn adopt(&mut self, Opened { document, lesson, is_same_mesh, up, earlier, mut remarks }: Opened) {
        let (state, asset) = (&mut self.state, &document.asset);
        // Another document may have been opened since this one was requested.
        let is_same_mesh = is_same_mesh && state.asset().is_some_and(|old| old.path == asset.path);
        state.undo_fix();
        state.stop_flickering();

        let kept = if is_same_mesh { state.subject_after_a_reload(asset) } else { state.leave_the_mesh(asset, lesson) };
        if lesson.is_none() {
            let earlier_version = state.asset().map(|old| &**old).filter(|_| is_same_mesh);
            state.viewport.look.view = view_for(asset, earlier_version, state.viewport.look.view);
        }
        state.subject = Subject {
            document: Some(document.clone()),
            lesson: lesson.or(kept.lesson),
            earlier: earlier.or(kept.earlier),
            first_view: if is_same_mesh { kept.first_view } else { Some(up.unwrap_or(state.settings.up)) },
            ..kept
        };
        state.viewport.look.view = state.viewport.view_to_start_in.take().unwrap_or(state.viewport.look.view);
        if let Err(error) = document.check_pose(&state.posing.wanted) {
            state.posing = Posing::default();
            remarks.push(sentence(&error));
        }
        state.follow_the_target();
        state.set_compare(state.viewport.look.compare);
        if !remarks.is_empty() {
            state.tell(Some(Severity::Warning), remarks.join(" "));
        }
        if document.request.origin().is_some() && state.catalogue.is_none() {
            state.settings.remember(&files_of(&document.request));
        }
        self.follow_the_document();
    }

    /// Puts the open document's name in the title bar, and watches its files for changes.
    pub(super) fn follow_the_document(&mut self) {
        if let Some(document) = &self.state.subject.document {
            let title = format!("{} – Seamscope", plain(&document.label()));
            self.context.send_viewport_cmd(egui::ViewportCommand::Title(title));
            self.watch.follow(document);
        }
    }
}

impl State {
    /// Returns the parts of the subject that carry over to another version of the same mesh.
    fn subject_after_a_reload(&mut self, asset: &Asset) -> Subject {
        let had_maps = self.asset().is_some_and(|old| !old.maps.is_empty());
        let seams_before =
            self.diagnosis().filter(|_| had_maps).map(|old| (self.target_profile().shading, old.seams.open.mean));
        let parts = |asset: &Asset| (asset.materials.len(), asset.mesh().objects.len());
        if self.asset().is_none_or(|old| parts(old) != parts(asset)) {
            (self.viewport.look.hidden_objects, self.viewport.look.hidden_materials) = Default::default();
            self.subject.material = None;
        }
        if self.asset().is_none_or(|old| !Arc::ptr_eq(&old.geometry, &asset.geometry)) {
            // The same place is inspected again, on whichever face lies there now.
            self.visit.query.iter_mut().for_each(|query| query.face = None);
        }
        let Subject { lesson, material, first_view, awaits_verdict, exposure, hides_high_poly, .. } = self.subject;
        Subject {
            reference: self
                .subject
                .reference
                .as_ref()
                .map(|old| crate::render::picture::truth::with_reference_map(asset, old.maps[0].clone())),
            earlier: self.subject.earlier.clone(),
            versions: self.subject.versions.clone(),
            before_reload: seams_before.or(self.subject.before_reload),
            lesson,
            material,
            first_view,
            awaits_verdict,
            exposure,
            hides_high_poly,
            high_poly: self
                .subject
                .high_poly
                .clone()
                .filter(|_| self.asset().is_some_and(|old| has_same_pair(old, asset))),
            ..Subject::default()
        }
    }

    /// Clears the view for a different mesh, and returns a fresh subject. Nothing of the previous mesh stays on screen,
    /// since it would appear beside the next mesh's verdict.
    fn leave_the_mesh(&mut self, next: &Asset, next_lesson: Option<&Lesson>) -> Subject {
        self.inspect(None, false);
        self.leave_the_place();
        self.set_spotlight(None);
        self.shown.clear();
        self.stop_comparing();
        // The first asset takes the pose from the command line.
        if self.subject.document.is_some() {
            self.posing = Posing::default();
        }
        let was_a_lone_map = self.asset().is_some_and(|old| old.is_preview_mesh);
        self.panels.uv = UvView {
            is_open: next.is_preview_mesh || (self.panels.uv.is_open && !was_a_lone_map),
            ..UvView::default()
        };
        if let Some(previous_lesson) = self.subject.lesson.filter(|_| next_lesson.is_none()) {
            self.leave_the_lesson(previous_lesson);
        }
        if next_lesson.is_none() {
            self.profiles.start_afresh();
        }
        let look = &mut self.viewport.look;
        (look.hidden_objects, look.hidden_materials, look.exposure) = Default::default();
        if next.is_preview_mesh {
            look.compare = Compare::Single;
        }
        Subject { awaits_verdict: next_lesson.is_none(), ..Subject::default() }
    }

    /// Resets a lesson's unusual shading settings, view and overlays, so that they do not carry over to the user's own
    /// asset.
    fn leave_the_lesson(&mut self, lesson: &Lesson) {
        if self.profiles.shadings().eq(lesson.shadings) {
            self.profiles = PaneProfiles::default();
        }
        let look = &mut self.viewport.look;
        if look.view == lesson.view {
            look.view = View::Lit;
        }
        look.overlays.retain(|overlay| !lesson.overlays.contains(overlay));
    }
}

/// Whether two assets share both their geometry and their high-poly.
fn has_same_pair(a: &Asset, b: &Asset) -> bool {
    Arc::ptr_eq(&a.geometry, &b.geometry) && a.high.as_ref().map(Arc::as_ptr) == b.high.as_ref().map(Arc::as_ptr)
}

/// Returns the view to open an asset in: Material if it has textures besides normal maps, and Lit (clay) if it has
/// none. Any other view was chosen by the user and is kept. A reload keeps the view unless the asset gains or loses
/// such textures.
fn view_for(asset: &Asset, earlier_version: Option<&Asset>, view: View) -> View {
    let is_painted = |asset: &Asset| asset.materials.iter().any(Material::is_painted);
    match view {
        _ if earlier_version.is_some_and(|earlier| is_painted(earlier) == is_painted(asset)) => view,
        View::Lit | View::Material if is_painted(asset) => View::Material,
        View::Material => View::Lit,
        _ => view,
    }
}

/// Returns the files that must be opened to repeat a request.
pub fn files_of(request: &Request) -> Vec<PathBuf> {
    let loose = request.images.iter().map(|image| &image.source);
    let high = if let HighChoice::Given(high) = &request.high { Some(high) } else { None };
    let sources = request.meshes().chain(request.maps.iter().map(|choice| &choice.image)).chain(loose).chain(high);
    match &request.archive {
        Some(archive) => vec![archive.path.clone()],
        None => sources.filter_map(Source::file).map(Path::to_owned).collect(),
    }
}
