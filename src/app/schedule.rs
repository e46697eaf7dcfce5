//! Starts the background work that the state calls for: first the model and its verdict, then all that can wait.

use std::sync::Arc;

use super::jobs::{Event, Kind, Worker};
use super::picker::Picker;
use super::state::{Compressed, PaneOrder, Results, Shown, Tab};
use super::{App, fixing};
use crate::check::{at_its_level, check};
use crate::convert::with_reference_maps;
use crate::diagnosis::Scope;
use crate::diagnosis::tangent_spaces::TangentSpaces;
use crate::diagnosis::{Diagnosis, Severity, compression_loss};
use crate::render::camera::Camera;
use crate::render::picture::contrast::{self, Shaded};
use crate::render::picture::{Figures, close_up, first_camera, truth};
use crate::render::{Compare, Exposure, GpuCache, Overlay, Pane, PaneKind};
use crate::shading::asset::Asset;
use crate::shading::settings::TangentSpace;
use crate::support::choice::Choice;
use crate::support::error::Result;

/// Up to this many triangles, overlays are uploaded before they are asked for.
const MAX_TRIANGLES_AHEAD: usize = 2_000_000;

impl App {
    pub(super) fn schedule(&mut self) {
        self.advance_the_pose();
        self.jobs.drop_outdated(&self.state);
        self.schedule_the_catalogue();
        let Some(asset) = self.state.asset().cloned() else { return };
        self.schedule_the_comparison();
        self.schedule_the_model();
        self.schedule_the_high_poly(&asset);
        match self.state.diagnosis().cloned() {
            None => self.schedule_the_verdict(),
            Some(diagnosis) => {
                self.schedule_pictures(&asset, &diagnosis);
                self.schedule_map_compression(&asset, &diagnosis);
                self.schedule_offers();
            }
        }
        if !self.state.subject.awaits_verdict && !self.jobs.is_running(Kind::Panes) && !self.state.posing.is_moving {
            self.visit_in_the_pose();
            self.schedule_for_the_panes();
            self.schedule_the_inspector();
        }
    }

    /// Starts a job unless one has been started for the same inputs.
    pub(super) fn once(&mut self, kind: Kind, work: impl FnOnce(&Worker) -> Result<()> + Send + 'static) {
        if !self.jobs.has_started(kind) {
            self.jobs.start(kind, &self.state, work);
        }
    }

    fn schedule_the_model(&mut self) {
        let Some(order) = self.state.pane_order() else { return };
        let (cache, is_metered) = (self.cache.clone(), self.state.subject.is_metered);
        self.once(Kind::Panes, move |worker| prepare_panes(&cache, order, is_metered, worker));
    }

    /// Prepares the high-poly's pane and the maps traced for the difference view, each when it is first needed.
    fn schedule_the_high_poly(&mut self, asset: &Arc<Asset>) {
        if self.state.shows_high_poly() && self.state.subject.high_poly.is_none() {
            let asset = asset.clone();
            self.once(Kind::HighPoly, move |worker| {
                worker.progress.stage("Preparing the high-poly", 0.5)?;
                worker.send(Event::HighPoly(truth::high_poly_of(&asset)));
                Ok(())
            });
        }
        if self.state.has_high_poly() && self.state.viewport.look.compare == Compare::Difference {
            let asset = asset.clone();
            self.once(Kind::Trace, move |worker| {
                with_reference_maps(&asset, &worker.progress).map(|traced| worker.send(Event::Traced(traced.into())))
            });
        }
    }

    fn schedule_the_verdict(&mut self) {
        let Some((document, target)) = self.state.subject.document.clone().zip(self.state.target()) else { return };
        self.once(Kind::Diagnose, move |worker| {
            check(&document, target, Scope::Tables, &worker.progress)
                .map(|checked| worker.send(Event::Checked(checked)))
        });
    }

    /// Plans the fixes that the cards offer. Verifying a fix takes longer than a check, so it waits for the close-ups.
    fn schedule_offers(&mut self) {
        let is_due = |results: &&Results| results.offers.is_none() && results.close_ups.is_some();
        let Some(checked) = self.state.results().filter(is_due).map(|results| results.checked.clone()) else { return };
        let profile = self.state.target_profile();
        self.once(Kind::Offers, move |worker| {
            fixing::offers(&checked, profile, &worker.progress).map(|plans| worker.send(Event::Offers(plans)))
        });
    }

    fn schedule_pictures(&mut self, asset: &Arc<Asset>, diagnosis: &Arc<Diagnosis>) {
        let camera = first_camera(asset, self.state.subject.first_view.unwrap_or(self.state.viewport.camera.up));
        let (job_asset, job_diagnosis) = (asset.clone(), diagnosis.clone());
        self.once(Kind::TangentSpaces, move |worker| {
            compare_tangent_spaces(&job_asset, &job_diagnosis, camera, worker)
        });
        if self.state.close_ups().is_none() && !self.jobs.is_running(Kind::Panes) {
            let (cache, asset, diagnosis) = (self.cache.clone(), asset.clone(), diagnosis.clone());
            self.once(Kind::CloseUps, move |worker| {
                close_up::of_problems(&cache, &asset, &diagnosis, camera, &worker.progress)
                    .map(|ready| worker.send(Event::CloseUps(ready)))
            });
        }
    }

    fn schedule_map_compression(&mut self, asset: &Arc<Asset>, diagnosis: &Arc<Diagnosis>) {
        if asset.maps.is_empty() {
            return;
        }
        if self.state.panels.tab == Tab::MapCompression
            && self.state.results().is_some_and(|results| results.import_table.is_none())
        {
            let (asset, diagnosis) = (asset.clone(), diagnosis.clone());
            self.once(Kind::CompressionTable, move |worker| {
                compression_loss::usual_choices(&asset, &diagnosis, &worker.progress)
                    .map(|rows| worker.send(Event::CompressionTable(rows)))
            });
        }
        let profile = self.state.profile();
        let is_due = !profile.map_compression.is_source() && self.state.compressed().is_none();
        if let Some(document) = self.state.subject.document.clone().filter(|_| is_due) {
            let diagnosis = diagnosis.clone();
            self.once(Kind::Compress, move |worker| {
                let (maps, damage) =
                    compression_loss::compress(&document.asset, &diagnosis, profile.map_compression, &worker.progress)?;
                let damage = damage.and_then(|finding| at_its_level(finding, &document));
                worker.send(Event::Compressed(Compressed { profile, maps, damage }.into()));
                Ok(())
            });
        }
    }

    fn schedule_for_the_panes(&mut self) {
        let Some(probed) = self.state.shown.panes.get(self.state.active_pane()).map(|pane| pane.source.clone()) else {
            return;
        };
        let Shown { panes, reference, .. } = self.state.shown.clone();
        if probed.mesh().triangle_count() <= MAX_TRIANGLES_AHEAD && !self.jobs.is_running(Kind::Diagnose) {
            let (cache, panes) = (self.cache.clone(), panes.clone());
            self.once(Kind::Overlays, move |worker| add_overlays(&cache, &mut { panes }, Overlay::ALL, worker));
        }
        self.once(Kind::Figures, move |worker| {
            let of_pane = |pane: usize| worker.progress.go_on().map(|()| Figures::of(&panes, pane, reference.as_ref()));
            worker.send(Event::Figures((0..panes.len()).map(of_pane).collect::<Result<_>>()?));
            Ok(())
        });
        self.once(Kind::Pick, move |worker| {
            worker.send(Event::Picker(Picker::new(probed).into()));
            Ok(())
        });
    }

    /// Starts checking the listed assets, once the asset on screen has been opened and has its verdict.
    fn schedule_the_catalogue(&mut self) {
        let (profile, is_busy) =
            (self.state.preference(), self.jobs.is_running(Kind::Open) || self.state.subject.awaits_verdict);
        let Some(catalogue) = self.state.catalogue.as_mut().filter(|_| !self.jobs.has_started(Kind::Catalogue)) else {
            return;
        };
        catalogue.verdicts.fill(None);
        let found = catalogue.found.clone();
        if !is_busy {
            self.once(Kind::Catalogue, move |worker| super::verdicts::check_all(&found, profile, worker));
        }
    }
}

fn prepare_panes(cache: &GpuCache, order: PaneOrder, is_metered: bool, worker: &Worker) -> Result<()> {
    let (progress, mut shown) = (&worker.progress, Shown::default());
    progress.stage("Preparing the model", 0.8)?;
    for (asset, profile, title) in order.panes {
        let mut pane = progress.go_on().and_then(|()| cache.compressed_pane(&asset.0, profile, progress))?;
        pane = cache.in_pose(pane, &order.pose);
        if let Some((_, problems)) = order.problems.as_ref().filter(|(shading, _)| *shading == profile.shading) {
            cache.add_problems(&mut pane, problems);
        }
        shown.panes.push(pane);
        shown.titles.push(title);
    }
    if let Some((asset, title)) = order.high_poly {
        shown.panes.push(truth::pane(cache, &asset.0, PaneKind::HighPoly)?);
        shown.titles.push(title.into());
    }
    shown.reference = order.reference.map(|(asset, kind)| truth::pane(cache, &asset.0, kind)).transpose()?;
    if let Some(environment) = &order.paint {
        progress.stage("Reading the textures", 0.9)?;
        shown.panes.iter_mut().for_each(|pane| cache.add_paint(pane, environment));
    }
    add_overlays(cache, &mut shown.panes, &Vec::from_iter(order.overlays), worker)?;
    let exposure = (order.paint.is_some() && !is_metered).then(|| Exposure::metered(&shown.panes[0]));
    if let Some(reduction) = cache.gpu.take_reduction() {
        worker.send(Event::Tell(Some(Severity::Info), reduction));
    }
    worker.send(Event::Panes(shown.into(), exposure));
    Ok(())
}

fn add_overlays(cache: &GpuCache, panes: &mut [Pane], overlays: &[Overlay], worker: &Worker) -> Result<()> {
    for pane in panes {
        overlays.iter().try_for_each(|&overlay| worker.progress.go_on().map(|()| cache.add_overlay(pane, overlay)))?;
    }
    Ok(())
}

fn compare_tangent_spaces(asset: &Asset, diagnosis: &Diagnosis, camera: Camera, worker: &Worker) -> Result<()> {
    let tangent_spaces = TangentSpaces::compare(asset, diagnosis);
    worker.send(Event::TangentSpaces(tangent_spaces.clone()));
    let Some(tangent_spaces) = tangent_spaces else { return Ok(()) };
    let versions = [TangentSpace::Mikktspace, tangent_spaces.rows[0].tangent_space]
        .map(|tangent_space| Shaded::new(asset, tangent_spaces.shading(tangent_space)));
    let spots = contrast::peaks(&versions, |face| asset.material_of(face).map.is_some());
    let largest = contrast::largest(&versions, &spots, camera, false, &worker.progress)?;
    worker.send(Event::ContrastOfTangentSpaces(largest.map(Box::new)));
    Ok(())
}
