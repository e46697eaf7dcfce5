//! Applies the events that background jobs send back.

use super::App;
use super::close_ups::ShownCloseUp;
use super::examples::LESSONS;
use super::jobs::{Event, Kind};
use super::opened::sentence;
use super::state::{Results, Shown, State};
use crate::check::Checked;
use crate::diagnosis::Severity;
use crate::render::{Compare, Exposure, Overlay, View};
use crate::support::error::Error;

impl App {
    pub(super) fn receive(&mut self, event: Event) {
        let (state, now) = (&mut self.state, self.context.input(|input| input.time));
        match event {
            Event::Opened(opened) => self.adopt(*opened),
            Event::Unchanged => {
                if let Some(document) = state.subject.reload_trouble.take().and(state.subject.document.as_ref()) {
                    self.watch.follow(document);
                }
            }
            Event::Catalogue(catalogue) => {
                state.catalogue = catalogue.map(|catalogue| *catalogue);
                state.panels.shows_catalogue = state.catalogue.is_some();
                if let Some(catalogue) = &state.catalogue {
                    state.settings.remember(&catalogue.paths);
                    state.set_compare(Compare::Single);
                }
            }
            Event::Verdict(number, verdict) => {
                state.catalogue.iter_mut().for_each(|catalogue| catalogue.verdicts[number] = Some(verdict.clone()))
            }
            Event::AllChecked => {
                let open = state.subject.document.as_ref().map(|document| &document.request.mesh);
                let worst = state.catalogue.as_mut().and_then(|catalogue| {
                    catalogue.take_the_worst().filter(|&worst| {
                        open.is_none_or(|open| open.is_none() || *open != catalogue.assets[worst].request.mesh)
                    })
                });
                if let Some(worst) = worst {
                    self.open_listed(&[worst], None);
                }
            }
            Event::Environment(environment) => {
                state.viewport.look.environment = environment;
                state.choose_view(View::Material);
            }
            Event::CameraSetup(setup) => state.go_to(*setup, None, now),
            Event::Reference(asset) => {
                state.undo_fix();
                state.subject.reference = Some(asset);
                state.set_compare(Compare::Difference);
            }
            Event::Earlier(request) => {
                state.undo_fix();
                state.subject.earlier = Some(request);
            }
            Event::Versions(versions) => state.take_versions(versions),
            Event::HighPoly(high_poly) => state.subject.high_poly = high_poly,
            Event::Traced(asset) => state.subject.traced = Some(asset),
            Event::Panes(shown, exposure) => state.take_panes(*shown, exposure),
            Event::Figures(figures) => state.shown.figures = figures,
            Event::Picker(picker) => state.shown.picker = Some(picker),
            Event::Inspected(inspection, selection) => self.take_inspection(inspection, selection),
            Event::SeamList(list) => self.take_seam_list(list),
            Event::Checked(checked) => state.take_check(checked),
            Event::TangentSpaces(tangent_spaces) => {
                let has_tangents = state.has_tangents();
                tangent_spaces.iter().for_each(|tangent_spaces| state.profiles.follow(tangent_spaces, has_tangents));
                (state.subject.tangent_spaces, state.subject.awaits_verdict) = (tangent_spaces, false);
            }
            Event::ContrastOfTangentSpaces(contrast) => {
                state.subject.contrast_of_tangent_spaces = contrast.map(|contrast| *contrast)
            }
            Event::CloseUps(ready) => {
                let drawn = ready.into_iter().map(|close_up| ShownCloseUp::draw(close_up, &self.cache, &self.render));
                state.add_to_results(|results| results.close_ups = Some(drawn.collect()));
            }
            Event::CompressionTable(rows) => state.add_to_results(|results| results.import_table = Some(rows)),
            Event::Compressed(compressed) => state.add_to_results(|results| results.compressed = Some(*compressed)),
            Event::Offers(plans) => state.add_to_results(|results| results.offers = Some(plans)),
            Event::Fixed(plan) => state.preview(plan),
            Event::FixedAll(plan) => state.panels.plan = Some(plan),
            Event::Replaced(root, text) => {
                state.tell(None, text);
                state.panels.notice.iter_mut().for_each(|notice| notice.offers_undo = root.is_some());
                state.panels.replaced = root;
                self.jobs.cancel(Kind::Catalogue);
                self.reload_if_changed();
            }
            Event::Ask(dialog) => state.panels.dialog = Some(dialog),
            Event::Command(command) => self.apply(command),
            Event::Tell(severity, text) => state.tell(severity, text),
            Event::Failed(kind, error) => self.take_failure(kind, &error),
        }
        self.state.drop_what_is_outdated();
    }

    /// Handles a job that failed. The panes, the verdict and the table of compression and mips show their errors in
    /// their own places, so they need no notice.
    fn take_failure(&mut self, kind: Kind, error: &Error) {
        let state = &mut self.state;
        match kind {
            Kind::Reload => state.subject.reload_trouble = Some(sentence(error)),
            Kind::Panes => state.shown.clear(),
            Kind::Diagnose | Kind::TangentSpaces => state.subject.awaits_verdict = false,
            Kind::CompressionTable => {}
            // With no offers, the Fix button makes the plan again and reports what goes wrong.
            Kind::Offers => state.add_to_results(|results| results.offers = Some(Vec::new())),
            Kind::Compare => {
                state.stop_comparing();
                state.tell(Some(Severity::Error), sentence(error));
            }
            Kind::Trace => {
                state.set_compare(Compare::Single);
                state.tell(Some(Severity::Error), sentence(error));
            }
            // A card is complete without its picture.
            Kind::CloseUps => state.add_to_results(|results| results.close_ups = Some(Vec::new())),
            _ => {
                if state.subject.document.is_none() && !std::mem::replace(&mut self.has_fallen_back, true) {
                    self.open_lesson(&LESSONS[0], true);
                }
                self.state.tell(Some(Severity::Error), sentence(error));
            }
        }
    }
}

impl State {
    fn add_to_results(&mut self, add: impl FnOnce(&mut Results)) {
        if let Some(results) = self.results_mut() {
            add(results);
        }
    }

    /// Stores the result of a check. A document's first verdict also marks its problems on the model.
    fn take_check(&mut self, checked: Checked) {
        if self.subject.results.is_empty() && self.subject.lesson.is_none() && self.visit.spotlight.is_none() {
            let overlays = &mut self.viewport.look.overlays;
            overlays.remove(&Overlay::Problems);
            overlays.extend(checked.diagnosis.problems().next().map(|_| Overlay::Problems));
        }
        self.subject.results.push(Results {
            checked,
            offers: None,
            close_ups: None,
            import_table: None,
            compressed: None,
        });
    }

    fn take_panes(&mut self, next: Shown, exposure: Option<Exposure>) {
        if let Some(up) = self.subject.first_view.take() {
            let camera = crate::render::picture::first_camera(&next.panes[0].asset, up);
            (self.viewport.camera, self.viewport.flight, self.viewport.follows_layout) = (camera, None, true);
        }
        if let Some(exposure) = exposure.filter(|_| !self.subject.is_metered) {
            // The user's own adjustment of the exposure is kept.
            self.viewport.look.exposure += exposure.stops - self.subject.exposure.stops;
            (self.subject.exposure, self.subject.is_metered) = (exposure, true);
        }
        let old = std::mem::take(&mut self.shown);
        // The inspected point stays on its face when the pose changes.
        if let (Some(query), Some(was), Some(is)) = (&mut self.visit.query, old.panes.first(), next.panes.first())
            && let Some(face) =
                query.face.filter(|_| std::ptr::eq(was.asset.geometry.unposed(), is.asset.geometry.unposed()))
        {
            query.point = was.asset.geometry.carried_to(&is.asset.geometry, face, query.point);
        }
        let figures = if old.contents() == next.contents() { old.figures } else { Vec::new() };
        self.shown =
            Shown { figures, picker: old.picker, seam_list: old.seam_list, revision: old.revision + 1, ..next };
    }
}
