//! The one function through which commands change the state.

use super::App;
use super::command::Command;
use super::dialogs;
use super::examples::REFERENCE_MAPS;
use super::jobs::{Event, Kind};
use super::question::Purpose;
use super::state::{Spotlight, State};
use crate::analysis::surface::marking::BestView;
use crate::analysis::{Code, Seam};
use crate::document::{MapChoice, Request};
use crate::render::{Compare, Look, MAX_PANES, Overlay, View};
use crate::shading::asset::Property;
use crate::shading::engines::Reader;
use crate::shading::reading::Reading;
use crate::shading::shipping::Shipping;
use crate::support::choice::Choice;

fn next<C: Choice>(current: C) -> C {
    C::ALL[(C::ALL.iter().position(|&choice| choice == current).unwrap_or(0) + 1) % C::ALL.len()]
}

impl App {
    pub(super) fn apply(&mut self, command: Command) {
        let (state, now) = (&mut self.state, self.context.input(|input| input.time));
        match command {
            Command::Ask(Purpose::SaveFix) if state.repair.is_none() => self.start_fix(Default::default()),
            Command::Ask(purpose) => {
                let known = state.document.as_ref().and_then(|document| document.request.origin()).or(state
                    .settings
                    .recent
                    .first()
                    .map(|files| files[0].as_path()));
                let folder = known.map_or(std::path::Path::new("."), crate::files::disk::folder_of);
                dialogs::ask(&mut self.jobs, purpose, &std::path::absolute(folder).unwrap_or_default());
            }
            Command::Chosen { purpose, paths, replace } => match (purpose, paths.first().cloned()) {
                (_, None) => {}
                (Purpose::Open | Purpose::OpenFolder, _) => self.open_files(paths, Request::default()),
                (Purpose::Reference, Some(path)) => self.open_reference(path),
                (Purpose::SaveFix, Some(folder)) => self.save_fix(folder, replace),
                (Purpose::Screenshot, Some(path)) => self.screenshot(Some((path, replace))),
            },
            Command::CloseDialog => state.dialog = None,
            Command::OpenLesson(lesson) => self.open_lesson(lesson, true),
            Command::UseReferenceMap(number) => {
                let (_, map, advice) = REFERENCE_MAPS[number];
                let choice = MapChoice { material: self.selected_material(), image: map.source() };
                self.reopen(Some(advice), |request| request.choose(choice));
            }
            Command::UseOwnMaps => {
                self.reopen(None, |request| (request.maps, request.images, request.placements) = Default::default())
            }
            Command::Place(placement) => self.reopen(None, |request| request.place(placement)),
            Command::OpenListed(number) => self.open_listed(number),
            Command::CloseCatalogue => self.receive(Event::Catalogue(None)),
            Command::SetEncoding(encoding) => self.reopen(None, |request| request.encoding = encoding),
            Command::SetParts(parts) => self.reopen(None, |request| request.parts = parts),
            Command::Reload => self.reopen(None, |_| {}),
            Command::DropReference => {
                state.reference = None;
                state.set_compare(state.look.compare);
            }
            Command::CopyScreenshot => self.screenshot(None),
            Command::Quit => self.context.send_viewport_cmd(egui::ViewportCommand::Close),

            Command::SetBasis(basis) if basis == crate::shading::reading::Basis::File && !state.has_tangents() => {}
            Command::SetBasis(basis) => {
                let Reader { engine, reading, shipping } = state.reader();
                // Leaving an engine leaves its quirks too, but not the green that the map needs.
                let reading = if engine.is_some() {
                    Reading::of(basis).with_green(reading.green)
                } else {
                    reading.with_basis(basis)
                };
                state.set_reader(Reader::from(reading).shipped(shipping));
            }
            Command::SetReader(reader) => state.set_reader(reader),
            Command::FlipGreen => {
                let green = state.reader().reading.green.flipped();
                state.undo_fix();
                // Green is a property of the map, so panes that compare plain methods keep agreeing on it.
                let (active, was_alike) = (
                    state.active,
                    state.readers.iter().all(|reader| reader.engine.is_none() && reader.reading.green != green),
                );
                state
                    .readers
                    .iter_mut()
                    .enumerate()
                    .filter(|(number, _)| was_alike || *number == active)
                    .for_each(|(_, reader)| reader.reading.green = green);
            }
            Command::ShowBeside(reader) => {
                state.undo_fix();
                (state.readers, state.active, state.look.compare) = (vec![state.reader(), reader], 0, Compare::Side);
            }
            Command::WipeShipped(shipping) => {
                state.undo_fix();
                state.readers = [Shipping::default(), shipping].map(|shipping| state.reader().shipped(shipping)).into();
                (state.active, state.look.compare) = (1, Compare::Wipe);
            }
            Command::SelectPane(pane) => {
                state.active = state.visible_readers().get(pane).copied().unwrap_or(state.active)
            }
            Command::AddPane if state.readers.len() < MAX_PANES => {
                state.readers.push(state.spare_reader());
                state.active = state.readers.len() - 1;
            }
            Command::RemovePane if state.readers.len() > 2 => {
                state.readers.remove(state.active);
                state.active = state.active.min(state.readers.len() - 1);
            }
            Command::AddPane | Command::RemovePane => {}
            Command::SetCompare(compare) => state.set_compare(compare),
            Command::NextCompare => state.set_compare(next(state.look.compare)),

            Command::SetLook(look) => {
                // An overlay that is switched on must be seen whole.
                let focus = look.focus.clone().filter(|_| look.overlays == state.look.overlays);
                state.look = Look { focus, ..*look };
            }
            Command::NextView => state.look.view = next(state.look.view),
            Command::ToggleMap => state.look.map_on ^= true,
            Command::ToggleOverlay(overlay) => {
                state.look.focus = None;
                if !state.look.overlays.remove(&overlay) {
                    state.look.overlays.insert(overlay);
                }
            }
            Command::Spotlight(code) => state.set_spotlight(code),
            Command::SelectMaterial(material) => state.material = material,
            Command::ShowAll => (state.look.hidden_objects, state.look.hidden_materials) = Default::default(),
            Command::ToggleUv => state.uv.is_open ^= true,
            Command::SetUv(uv) => state.uv = uv,
            Command::SetTab(tab) => state.tab = tab,
            Command::Pin(hit) => (state.pinned, state.look.focus) = (hit, None),

            Command::SetCamera(camera) => {
                state.follows_layout &= camera == state.camera;
                (state.camera, state.flight) = (camera, None);
            }
            Command::Fly(camera) => state.fly(camera, now),
            Command::FrameAll => state.fly_to_fit(state.camera, now),
            Command::LookFrom(viewpoint) => state.fly_to_fit(state.camera.from(viewpoint), now),
            Command::ToggleOrthographic => {
                state.camera.orthographic ^= !state.camera.is_walking;
                state.flight = None;
            }
            Command::FrameSelection => state.frame_selection(now),
            Command::ToggleWalk => state.set_walking(!state.camera.is_walking),
            Command::Leave if state.camera.is_walking => state.set_walking(false),
            Command::Leave => state.leave_the_place(),
            Command::Visit(spot) => self.visit(spot),
            Command::NextSeam => {
                let seams = state.diagnosis().map_or(&[][..], |diagnosis| &diagnosis.worst_seams);
                if let Some(spot) =
                    state.visited_seam.and_then(|last| seams.get(last + 1)).or(seams.first()).map(Seam::spot)
                {
                    self.visit(spot);
                }
            }

            Command::Fix(options) => self.start_fix(options),
            Command::UndoFix => state.undo_fix(),
            Command::Cancel => {
                [Kind::Open, Kind::Reload, Kind::Fix, Kind::Save].into_iter().for_each(|kind| self.jobs.cancel(kind))
            }

            Command::SetTheme(theme) => {
                state.settings.theme = theme;
                super::theme::choose(&self.context, theme);
            }
            Command::SetNavigation(navigation) => state.settings.navigation = navigation,
            Command::SetUp(up) => {
                (state.settings.up, state.camera.up) = (up, up);
                state.fly_to_fit(state.camera, now);
            }
            Command::ClearRecent => state.settings.recent.clear(),
            Command::ToggleHelp => state.shows_help ^= true,
            Command::Dismiss => state.notice = None,
        }
    }
}

impl State {
    fn set_reader(&mut self, reader: Reader) {
        self.undo_fix();
        (self.readers[self.active], self.visited_seam) = (reader, None);
    }

    pub(super) fn set_compare(&mut self, compare: Compare) {
        if compare == Compare::Single && self.repair.is_some() {
            return;
        }
        self.look.compare = compare;
        let needs_two = compare != Compare::Single
            && self.repair.is_none()
            && !(compare == Compare::Difference && self.reference.is_some());
        if needs_two && self.readers.len() < 2 {
            self.readers.push(self.spare_reader());
        }
    }

    pub(super) fn set_spotlight(&mut self, code: Option<Code>) {
        if let Some(Spotlight { earlier_view, earlier_overlays, .. }) = self.spotlight.take() {
            (self.look.view, self.look.overlays) = (earlier_view, earlier_overlays);
        }
        let diagnosis = self.diagnosis().cloned();
        let Some(finding) =
            diagnosis.iter().flat_map(|found| &found.findings).find(|finding| Some(finding.code) == code)
        else {
            return;
        };
        let view = match finding.view {
            BestView::Shading => View::Lit,
            BestView::Reflection => View::Zebra,
            BestView::VertexNormals => View::VertexNormal,
            BestView::Map => View::Map,
            BestView::Texture(Property::Color) => View::Color,
            BestView::Texture(_) => View::Material,
        };
        let overlays = (!finding.marking.is_empty()).then_some(Overlay::Problems).into_iter().collect();
        self.look.focus = None;
        self.spotlight = Some(Spotlight {
            code: finding.code,
            earlier_view: std::mem::replace(&mut self.look.view, view),
            earlier_overlays: std::mem::replace(&mut self.look.overlays, overlays),
        });
    }

    pub(super) fn undo_fix(&mut self) {
        if let Some(repair) = self.repair.take() {
            self.pinned = None;
            self.set_compare(repair.earlier);
        }
    }
}
