//! Takes in what the jobs send back.

use std::path::PathBuf;
use std::sync::Arc;

use super::App;
use super::examples::{LESSONS, METHODS};
use super::jobs::{Event, Kind};
use super::opening::Opened;
use super::state::{Repair, Shown, Tab, UvView};
use crate::analysis::Severity;
use crate::camera::Camera;
use crate::engines::Reader;
use crate::error::Error;
use crate::render::{Compare, View};
use crate::words::file_name;

impl App {
    pub(super) fn receive(&mut self, event: Event) {
        let state = &mut self.state;
        match event {
            Event::Opened(opened) => self.adopt(*opened),
            Event::Reference(asset) => {
                state.undo_fix();
                (state.reference, state.look.compare) = (Some(asset), Compare::Difference);
            }
            Event::Panes(shown) => {
                let is_alike = |old: &crate::render::Pane, new: &crate::render::Pane| {
                    Arc::ptr_eq(&old.asset, &new.asset) && old.surface.reading == new.surface.reading
                };
                let keeps_figures = state.shown.panes.len() == shown.panes.len()
                    && state.shown.panes.iter().zip(&shown.panes).all(|(old, new)| is_alike(old, new));
                let figures = if keeps_figures { std::mem::take(&mut state.shown.figures) } else { Vec::new() };
                let old = std::mem::replace(&mut state.shown, *shown);
                state.shown = Shown { figures, revision: old.revision + 1, ..std::mem::take(&mut state.shown) };
                if std::mem::take(&mut self.schedule.awaits_new_mesh) {
                    (state.camera, state.flight, state.follows_layout) =
                        (Camera { up: state.settings.up, ..Camera::default() }, None, true);
                }
            }
            Event::Figures(figures) => state.shown.figures = figures,
            Event::Picker(picker) => state.picker = Some(picker),
            Event::Diagnosed(reading, diagnosis) => state.diagnoses.push((reading, diagnosis.into())),
            Event::Fixed(fixed, after) => {
                let earlier = state.repair.take().map_or(state.look.compare, |repair| repair.earlier);
                state.repair = Some(Repair { fixed: fixed.into(), after: *after, earlier });
                (state.look.compare, state.look.wipe, state.tab, state.pinned) =
                    (Compare::Wipe, 0.5, Tab::Findings, None);
            }
            Event::Ask(dialog) => state.dialog = Some(dialog),
            Event::Command(command) => self.apply(command),
            Event::Tell(severity, text) => state.tell(severity, text),
            Event::Failed(Kind::Reload, error) => state.reload_trouble = Some(sentence(&error)),
            Event::Failed(_, error) => {
                state.tell(Some(Severity::Error), sentence(&error));
                if state.document.is_none() && !std::mem::replace(&mut self.has_fallen_back, true) {
                    let notice = state.notice.take();
                    self.open_lesson(&LESSONS[0], true);
                    self.state.notice = notice;
                }
            }
        }
    }

    fn adopt(&mut self, Opened { document, lesson, is_same_mesh, remarks }: Opened) {
        [Kind::Fix, Kind::Diagnose].into_iter().for_each(|kind| self.jobs.cancel(kind));
        let (state, asset) = (&mut self.state, &document.asset);
        state.undo_fix();
        let before = state
            .diagnosis()
            .filter(|_| state.asset().is_some_and(|old| !old.maps.is_empty()))
            .map(|old| (state.reader().reading, old.seams.open.mean));
        state.before_reload = before.or(state.before_reload).filter(|_| is_same_mesh);
        let has_same_parts = state.asset().is_some_and(|old| {
            (old.materials.len(), old.mesh().objects.len()) == (asset.materials.len(), asset.mesh().objects.len())
        });
        if !is_same_mesh || !has_same_parts {
            (state.look.hidden_objects, state.look.hidden_materials) = Default::default();
            state.material =
                asset.materials.iter().position(|material| material.map.is_some()).filter(|_| asset.maps.len() > 1);
        }
        if !state.asset().is_some_and(|old| Arc::ptr_eq(&old.geometry, &asset.geometry)) {
            (state.pinned, state.picker) = (None, None);
        }
        state.reference = state
            .reference
            .take()
            .filter(|_| is_same_mesh)
            .map(|old| crate::picture::with_reference_map(asset, old.maps[0].clone()));
        if !is_same_mesh {
            self.schedule.awaits_new_mesh = true;
            state.set_spotlight(None);
            let was_alone = state.asset().is_some_and(|old| old.is_stand_in);
            state.uv = UvView { is_open: asset.is_stand_in || (state.uv.is_open && !was_alone), ..UvView::default() };
            // A lesson's odd readings and its looks are not carried over to the user's own asset.
            if let Some(left) = state.lesson.filter(|_| lesson.is_none()) {
                if state.readers.iter().map(|reader| &reader.reading).eq(left.readings) {
                    (state.readers, state.active) = (METHODS.map(Reader::from).into(), 0);
                }
                if state.look.view == left.view {
                    state.look.view = View::Lit;
                }
                state.look.overlays.retain(|overlay| !left.overlays.contains(overlay));
            }
            if asset.is_stand_in && state.document.is_some() {
                state.look.compare = Compare::Single;
            }
        }
        state.set_compare(state.look.compare);
        (state.lesson, state.visited_seam, state.reload_trouble) =
            (lesson.or(state.lesson.filter(|_| is_same_mesh)), None, None);
        state.diagnoses.clear();
        if !remarks.is_empty() {
            state.tell(Some(Severity::Warning), remarks.join(" "));
        }

        let request = &document.request;
        if request.subject().is_some_and(|subject| subject.file().is_some()) {
            let sources = request.mesh.iter().chain(request.maps.iter().map(|choice| &choice.image));
            let files: Vec<PathBuf> = sources.filter_map(|source| std::path::absolute(source.file()?).ok()).collect();
            state.settings.remember(files);
        }
        self.context.send_viewport_cmd(egui::ViewportCommand::Title(format!(
            "{} – Seamscope",
            crate::words::plain(&file_name(&asset.path))
        )));
        self.watch.follow(&document, &self.context);
        state.document = Some(document);
    }
}

/// An error as the window words it: the file by its name alone.
fn sentence(error: &Error) -> String {
    match error {
        Error::File { path, cause } => format!("{}: {cause}.", file_name(path)),
        other => format!("{other}."),
    }
}
