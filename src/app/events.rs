//! Takes in what the jobs send back.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::App;
use super::close_ups::ShownCloseUp;
use super::examples::{LESSONS, METHODS};
use super::jobs::{Event, Kind};
use super::opened::Opened;
use super::opened::sentence;
use super::state::{Repair, Shown, Tab, UvView};
use crate::analysis::Severity;
use crate::document::{Claim, Request};
use crate::files::sniff::extension;
use crate::render::camera::{Camera, UpAxis};
use crate::render::{Compare, View};
use crate::shading::asset::{Asset, Material, Source};
use crate::shading::engines::Reader;
use crate::support::words::file_name;

impl App {
    pub(super) fn receive(&mut self, event: Event) {
        let state = &mut self.state;
        match event {
            Event::Opened(opened) => self.adopt(*opened),
            Event::Unchanged => {
                if let Some(document) = state.reload_trouble.take().and(state.document.as_ref()) {
                    self.watch.follow(document);
                }
            }
            Event::Catalogue(catalogue) => {
                self.jobs.cancel(Kind::Catalogue);
                state.catalogue = catalogue.map(|catalogue| *catalogue);
                if let Some(catalogue) = &state.catalogue {
                    state.settings.remember(absolute(catalogue.paths.iter().map(PathBuf::as_path)));
                    state.look.compare = Compare::Single;
                }
            }
            Event::Verdict(number, verdict) => {
                if let Some(catalogue) = &mut state.catalogue {
                    catalogue.verdicts[number] = Some(verdict);
                }
            }
            Event::Environment(environment) => {
                (state.look.environment, state.look.view) = (environment, View::Material)
            }
            Event::CameraSetup(setup) => state.take_camera_setup(*setup, self.context.input(|input| input.time)),
            Event::CloseUps(reading, ready) => {
                let drawn = ready.into_iter().map(|close_up| ShownCloseUp::draw(close_up, &self.cache, &self.render));
                state.close_ups.push((reading, drawn.collect()));
            }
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
                    // Only OBJ does not say which way is up.
                    let obj = state.asset().filter(|asset| extension(&asset.path) == "obj");
                    let up =
                        obj.and_then(|asset| UpAxis::guessed(&asset.mesh().positions)).unwrap_or(state.settings.up);
                    (state.camera, state.flight, state.follows_layout) =
                        (Camera { up, ..Camera::default() }, None, true);
                }
            }
            Event::Figures(figures) => state.shown.figures = figures,
            Event::Picker(picker) => state.picker = Some(picker),
            Event::Diagnosed(reading, diagnosis) => state.diagnoses.push((reading, diagnosis.into())),
            Event::ShippingTable(reading, rows) => state.shipping_tables.push((reading, rows)),
            Event::Shipped(shipped) => state.shipped = Some(*shipped),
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
        [Kind::Fix, Kind::Diagnose, Kind::Ship, Kind::ShippingTable, Kind::CloseUps, Kind::Visit]
            .into_iter()
            .for_each(|kind| self.jobs.cancel(kind));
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
            state.material = None;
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
            state.leave_the_place();
            let was_alone = state.asset().is_some_and(|old| old.is_preview_mesh);
            state.uv =
                UvView { is_open: asset.is_preview_mesh || (state.uv.is_open && !was_alone), ..UvView::default() };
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
            if asset.is_preview_mesh && state.document.is_some() {
                state.look.compare = Compare::Single;
            }
        }
        if lesson.is_none() {
            state.look.view =
                view_for(asset, state.asset().map(|old| &**old).filter(|_| is_same_mesh), state.look.view);
        }
        state.set_compare(state.look.compare);
        (state.lesson, state.visited_seam, state.reload_trouble) =
            (lesson.or(state.lesson.filter(|_| is_same_mesh)), None, None);
        state.diagnoses.clear();
        state.close_ups.clear();
        (state.shipping_tables, state.shipped) = Default::default();
        if !remarks.is_empty() {
            state.tell(Some(Severity::Warning), remarks.join(" "));
        }

        if document.request.origin().is_some() && state.catalogue.is_none() {
            state.settings.remember(files_of(&document.request));
        }
        self.context.send_viewport_cmd(egui::ViewportCommand::Title(format!(
            "{} – Seamscope",
            crate::support::words::plain(&file_name(&asset.path))
        )));
        self.watch.follow(&document);
        state.document = Some(document);
    }
}

/// An asset that has textures is first seen in them, and one that has none in clay. Any other view was chosen.
fn view_for(asset: &Asset, earlier_version: Option<&Asset>, view: View) -> View {
    let is_painted = |asset: &Asset| asset.materials.iter().any(Material::is_painted);
    match view {
        _ if earlier_version.is_some_and(|earlier| is_painted(earlier) == is_painted(asset)) => view,
        View::Lit | View::Material if is_painted(asset) => View::Material,
        View::Material => View::Lit,
        _ => view,
    }
}

/// What to open to get a request again.
fn files_of(request: &Request) -> Vec<PathBuf> {
    let loose = request.images.iter().filter(|image| image.claim != Claim::Nearby).map(|image| &image.source);
    let sources = request.mesh.iter().chain(request.maps.iter().map(|choice| &choice.image)).chain(loose);
    match &request.archive {
        Some(archive) => absolute(std::iter::once(archive.path.as_path())),
        None => absolute(sources.filter_map(Source::file)),
    }
}

fn absolute<'a>(paths: impl Iterator<Item = &'a Path>) -> Vec<PathBuf> {
    paths.filter_map(|path| std::path::absolute(path).ok()).collect()
}
