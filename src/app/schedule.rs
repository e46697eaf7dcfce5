//! Starts the background work that the state calls for: first the model, then its figures, verdict and indices.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::App;
use super::jobs::{Event, Kind, Worker};
use super::picker::Picker;
use super::state::{Shipped, Shown, Tab};
use crate::analysis::surface::marking::Marked;
use crate::analysis::{Diagnosis, diagnose, shipment};
use crate::picture::Figures;
use crate::picture::close_up;
use crate::render::camera::Camera;
use crate::render::{Environment, GpuCache, Overlay, Pane};
use crate::shading::asset::Asset;
use crate::shading::engines::Reader;
use crate::shading::reading::Reading;
use crate::support::choice::Choice;
use crate::support::error::Result;

/// Up to this many triangles, overlays are uploaded before they are asked for.
const EAGER_TRIANGLES: usize = 2_000_000;

#[derive(Clone, Default)]
struct PaneOrder {
    panes: Vec<(Arc<Asset>, Reader, String)>,
    reference: Option<Arc<Asset>>,
    overlays: BTreeSet<Overlay>,
    /// What [`Overlay::Problems`] draws, while it is on.
    problems: Vec<Marked>,
    /// The light for the other textures, while those are on screen.
    paint: Option<Environment>,
    /// The other overlays are prepared too, so that switching them on uploads nothing.
    is_eager: bool,
    is_new_mesh: bool,
}

impl PaneOrder {
    fn has_panes_of(&self, other: &Self) -> bool {
        let key = |order: &Self| {
            let panes: Vec<(*const Asset, Reader, String)> =
                order.panes.iter().map(|(asset, reader, title)| (Arc::as_ptr(asset), *reader, title.clone())).collect();
            (panes, order.reference.as_ref().map(Arc::as_ptr))
        };
        key(self) == key(other)
            && self.problems == other.problems
            && (self.paint.is_none() || self.paint == other.paint)
    }
}

/// What was last asked for, so that nothing is asked for twice.
#[derive(Default)]
pub struct Schedule {
    panes: PaneOrder,
    diagnosis: Option<(Arc<Asset>, Reading)>,
    picker: Option<Arc<Asset>>,
    close_ups: Option<Arc<Diagnosis>>,
    shipping_table: Option<Arc<Diagnosis>>,
    shipped: Option<(Arc<Diagnosis>, Reader)>,
    /// The next panes show another mesh, which the camera should fit afresh.
    pub awaits_new_mesh: bool,
}

impl App {
    pub(super) fn schedule(&mut self) {
        self.schedule_the_asset();
        self.schedule_close_ups();
        self.schedule_shipping();
        self.schedule_the_catalogue();
    }

    fn schedule_shipping(&mut self) {
        let (state, schedule, reader) = (&self.state, &mut self.schedule, self.state.reader());
        let (Some(asset), Some(diagnosis)) = (state.asset().filter(|asset| !asset.maps.is_empty()), state.diagnosis())
        else {
            return;
        };
        let is_this = |known: &Arc<Diagnosis>| Arc::ptr_eq(known, diagnosis);
        if state.tab == Tab::Shipping
            && state.shipping_table().is_none()
            && !schedule.shipping_table.as_ref().is_some_and(is_this)
        {
            let (asset, diagnosis) = (asset.clone(), schedule.shipping_table.insert(diagnosis.clone()).clone());
            self.jobs.start(Kind::ShippingTable, move |worker| {
                let rows = shipment::usual_choices(&asset, &diagnosis, &worker.progress)?;
                worker.send(Event::ShippingTable(reader.reading, rows));
                Ok(())
            });
        }
        if !reader.shipping.is_source()
            && !schedule.shipped.as_ref().is_some_and(|(known, own)| is_this(known) && *own == reader)
        {
            schedule.shipped = Some((diagnosis.clone(), reader));
            let (asset, diagnosis) = (asset.clone(), diagnosis.clone());
            self.jobs.start(Kind::Ship, move |worker| {
                let (shipments, damage) = shipment::ship(&asset, &diagnosis, reader.shipping, &worker.progress)?;
                worker.send(Event::Shipped(Shipped { reader, shipments, damage }.into()));
                Ok(())
            });
        }
    }

    fn schedule_close_ups(&mut self) {
        let (state, reading) = (&self.state, self.state.reader().reading);
        let (Some(asset), Some(diagnosis), None) =
            (state.asset().cloned(), state.diagnosis().cloned(), state.close_ups())
        else {
            return;
        };
        if self.jobs.is_running(Kind::Panes)
            || self.schedule.close_ups.replace(diagnosis.clone()).is_some_and(|known| Arc::ptr_eq(&known, &diagnosis))
        {
            return;
        }
        let (cache, camera) = (self.cache.clone(), Camera { up: state.camera.up, ..Camera::default() });
        self.jobs.start(Kind::CloseUps, move |worker| {
            // A card is complete without its picture, so a failure here is not reported.
            let ready = close_up::of_problems(&cache, &asset, &diagnosis, reading, camera, &worker.progress)
                .unwrap_or_default();
            worker.send(Event::CloseUps(reading, ready));
            Ok(())
        });
    }

    /// The verdicts follow the chosen engine, but not the methods, which people switch between all the time.
    fn schedule_the_catalogue(&mut self) {
        let reading = self.state.reader().engine.map_or(Reader::default().reading, |engine| engine.reading);
        let Some(catalogue) = self.state.catalogue.as_mut().filter(|catalogue| catalogue.reading != Some(reading))
        else {
            return;
        };
        catalogue.reading = Some(reading);
        catalogue.verdicts.fill(None);
        let assets = catalogue.assets.clone();
        self.jobs.start(Kind::Catalogue, move |worker| super::verdicts::check_all(&assets, reading, worker));
    }

    fn schedule_the_asset(&mut self) {
        let (state, schedule) = (&self.state, &mut self.schedule);
        let Some(asset) = state.asset() else { return };
        let reference = state.reference.clone().filter(|_| state.repair.is_none());
        let is_eager = !state.diagnoses.is_empty() && asset.mesh().triangle_count() <= EAGER_TRIANGLES;
        let order = PaneOrder {
            panes: state.wanted_panes(),
            reference,
            overlays: state.look.overlays.clone(),
            problems: state.marked(),
            paint: state.needs_paint().then(|| state.look.environment.clone()),
            is_eager,
            is_new_mesh: schedule.awaits_new_mesh,
        };
        let is_ready = |overlay: &Overlay| {
            schedule.panes.overlays.contains(overlay)
                || state.shown.panes.iter().all(|pane| pane.legend(*overlay).is_some())
        };
        if !order.has_panes_of(&schedule.panes)
            || !order.overlays.iter().all(is_ready)
            || (is_eager && !schedule.panes.is_eager)
        {
            schedule.panes = order.clone();
            let cache = self.cache.clone();
            self.jobs.start(Kind::Panes, move |worker| prepare(&cache, order, worker));
        }
        // The model comes first.
        if !state.shown.panes.first().is_some_and(|pane| Arc::ptr_eq(&pane.source, asset)) {
            return;
        }

        let reading = state.reader().reading;
        if state.diagnosis().is_none()
            && !schedule.diagnosis.as_ref().is_some_and(|(known, own)| Arc::ptr_eq(known, asset) && *own == reading)
        {
            schedule.diagnosis = Some((asset.clone(), reading));
            self.jobs.cancel(Kind::Fix);
            let asset = asset.clone();
            self.jobs.start(Kind::Diagnose, move |worker| {
                diagnose(&asset, reading, &worker.progress)
                    .map(|found| worker.send(Event::Diagnosed(reading, found.into())))
            });
        }
        let probed = &state.shown.panes[state.active_pane()].asset;
        if state.diagnosis().is_some() && !schedule.picker.as_ref().is_some_and(|known| Arc::ptr_eq(known, probed)) {
            let asset = schedule.picker.insert(probed.clone()).clone();
            self.jobs.start(Kind::Pick, move |worker| {
                worker.send(Event::Picker(Picker::new(asset).into()));
                Ok(())
            });
        }
    }
}

fn prepare(cache: &GpuCache, order: PaneOrder, worker: &Worker) -> Result<()> {
    worker.progress.stage("Preparing the model", 0.8)?;
    let panes: Vec<Pane> = order
        .panes
        .iter()
        .map(|(asset, reader, _)| {
            worker.progress.go_on().and_then(|()| cache.shipped_pane(asset, *reader, &worker.progress))
        })
        .collect::<Result<_>>()?;
    let reference = order.reference.map(|asset| cache.pane(&asset, panes[0].surface.reading));
    let mut shown = Shown {
        panes,
        reference,
        titles: order.panes.into_iter().map(|(.., title)| title).collect(),
        ..Shown::default()
    };
    let add = |shown: &mut Shown, overlays: &mut dyn Iterator<Item = Overlay>| -> Result<()> {
        for overlay in overlays {
            shown
                .panes
                .iter_mut()
                .try_for_each(|pane| worker.progress.go_on().map(|()| cache.add_overlay(pane, overlay)))?;
        }
        // A fix that is previewed beside the asset has other faces, and no longer these problems.
        let diagnosed = shown.panes[0].source.clone();
        for pane in
            shown.panes.iter_mut().filter(|pane| Arc::ptr_eq(&pane.source, &diagnosed) && !order.problems.is_empty())
        {
            cache.add_problems(pane, &order.problems);
        }
        worker.send(Event::Panes(shown.clone().into()));
        if let Some(reduction) = cache.gpu.take_reduction() {
            worker.send(Event::Tell(Some(crate::analysis::Severity::Info), reduction));
        }
        Ok(())
    };
    // A large model is shown bare at first. On a small one that would only flicker.
    let has_more = !order.overlays.is_empty() || order.paint.is_some();
    if shown.panes[0].asset.mesh().triangle_count() > 100_000 && has_more && order.is_new_mesh {
        add(&mut shown, &mut std::iter::empty())?;
    }
    if let Some(environment) = &order.paint {
        worker.progress.stage("Reading the textures", 0.9)?;
        shown.panes.iter_mut().for_each(|pane| cache.add_paint(pane, environment));
    }
    add(&mut shown, &mut order.overlays.iter().copied())?;
    worker.progress.stage("", 1.0)?;
    worker.send(Event::Figures(
        (0..shown.panes.len()).map(|pane| Figures::of(&shown.panes, pane, shown.reference.as_ref())).collect(),
    ));
    if order.is_eager {
        add(&mut shown, &mut Overlay::ALL.iter().copied())?;
    }
    Ok(())
}
