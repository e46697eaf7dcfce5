//! The window's side of the seam inspector: the query, the jobs that answer it, and stepping through the list of seams.

use std::sync::Arc;

use super::App;
use super::jobs::{Event, Kind};
use super::state::{State, Tab};
use crate::diagnosis::{Finding, Severity};
use crate::inspect::{Inspection, Inspector, ListedSeam, Query};
use crate::render::Focus;
use crate::render::picture::selection::Selection;
use crate::shading::asset::Asset;

/// The list of an asset's seams. It holds on to its asset, because it stays on screen until the next list is ready.
#[derive(Clone)]
pub struct SeamList {
    pub asset: Arc<Asset>,
    pub rows: Arc<[ListedSeam]>,
    /// The number of listed seams that are clearly visible.
    pub visible: usize,
}

impl State {
    /// Returns an inspector for the selected pane, once the pane's picking indices have been built.
    pub fn inspector(&self) -> Option<Inspector> {
        let pane = self.shown.panes.get(self.active_pane())?;
        let picker = self.shown.picker.as_ref().filter(|picker| Arc::ptr_eq(&picker.asset, &pane.source))?;
        let (seams, textures) = (picker.seams.clone(), self.subject.textures.clone());
        Some(Inspector { asset: pane.asset.clone(), surface: pane.surface.clone(), seams, textures })
    }

    /// Starts inspecting a point, or stops with `None`. If `flies` is set, the camera flies there once the result is
    /// ready.
    pub fn inspect(&mut self, query: Option<Query>, flies: bool) {
        self.stop_flickering();
        (self.visit.query, self.visit.flies_to_the_seam, self.visit.awaits_the_list) = (query, flies, false);
        self.viewport.look.focus = None;
        if query.is_some() {
            (self.panels.tab, self.panels.hides_right) = (Tab::Seams, false);
        } else {
            (self.visit.inspection, self.viewport.look.selection, self.panels.uv.is_split) = (None, None, false);
        }
    }

    /// Returns the finding that explains the inspected line. Findings apply only to the target engine, and only while
    /// no fix is being previewed.
    pub fn finding_of_the_seam(&self) -> Option<&Finding> {
        let (inspection, diagnosis) = self.visit.inspection.as_ref().zip(self.diagnosis())?;
        let is_diagnosed = inspection.bands.surface.shading == diagnosis.shading && !self.shows_two_assets();
        inspection.finding(diagnosis).filter(|_| is_diagnosed)
    }

    /// Returns the list row of the seam that is being inspected, or that has just been requested.
    pub fn selected_row(&self) -> Option<usize> {
        let (rows, query) = (&self.shown.seam_list.as_ref()?.rows, self.visit.query?);
        let inspected = self.visit.inspection.as_ref().and_then(|inspection| inspection.seam);
        rows.iter()
            .position(|row| row.query == query)
            .or_else(|| rows.iter().position(|row| Some(row.seam) == inspected))
    }
}

impl App {
    pub(super) fn schedule_the_inspector(&mut self) {
        let Some(inspector) = self.state.inspector() else { return };
        if let Some(point) = self.state.visit.point_to_inspect.take() {
            self.state.inspect(Some(Query::typed(&inspector.asset, point)), true);
        }
        if let Some(query) = self.state.visit.query {
            let (inspector, look) = (inspector.clone(), self.state.viewport.look.clone());
            self.once(Kind::Inspect, move |worker| {
                let inspection = inspector.inspect(query, |face| look.shows_face(&inspector.asset, face));
                let selection = Selection::of(&inspection, &inspector.seams);
                worker.send(Event::Inspected(inspection.into(), selection.into()));
                Ok(())
            });
        }
        if !self.jobs.is_running(Kind::Diagnose) {
            self.once(Kind::SeamList, move |worker| {
                let rows = inspector.list(&worker.progress)?;
                let visible = rows.iter().filter(|row| row.is_visible()).count();
                worker.send(Event::SeamList(SeamList { asset: inspector.asset, rows: rows.into(), visible }));
                Ok(())
            });
        }
    }

    pub(super) fn take_inspection(&mut self, inspection: Arc<Inspection>, selection: Arc<Selection>) {
        let state = &mut self.state;
        state.panels.uv.frame_both_sides(&inspection);
        // Overlay lines are kept off the inspected stretch, since they would cover the seam itself.
        let (centre, radius) =
            (inspection.stretch.hit(&inspection.bands.asset, 0.5).position, inspection.stretch.length);
        let focus = Focus { centre, radius, point: inspection.hit.position, arrows: Vec::new() };
        state.viewport.look.focus = inspection.is_on_the_edge.then_some(focus);
        (state.visit.inspection, state.viewport.look.selection) = (Some(inspection), Some(selection));
        if std::mem::take(&mut state.visit.flies_to_the_seam) {
            self.show_the_seam();
        }
    }

    pub(super) fn take_seam_list(&mut self, list: SeamList) {
        self.state.shown.seam_list = Some(list);
        if self.state.visit.awaits_the_list {
            self.step_through_the_seams(1);
        }
    }

    pub(super) fn show_the_seam(&mut self) {
        if let Some(inspection) = self.state.visit.inspection.clone() {
            self.visit(inspection.spot());
        }
    }

    /// Moves `step` rows down the list of seams, and wraps around at its ends.
    pub(super) fn step_through_the_seams(&mut self, step: isize) {
        let Some(rows) = self.state.shown.seam_list.as_ref().map(|list| list.rows.clone()) else {
            (self.state.visit.awaits_the_list, self.state.panels.tab) = (true, Tab::Seams);
            return;
        };
        if rows.is_empty() {
            return self.state.tell(Some(Severity::Info), "This mesh has no seams.");
        }
        let next =
            self.state.selected_row().map_or(0, |row| (row as isize + step).rem_euclid(rows.len() as isize) as usize);
        self.inspect_and_go_there(rows[next].query);
    }

    pub(super) fn inspect_and_go_there(&mut self, query: Query) {
        // A repeated query would start no new job, but the camera must still fly there, so the old job is dropped.
        self.jobs.cancel(Kind::Inspect);
        self.state.inspect(Some(query), true);
    }
}
