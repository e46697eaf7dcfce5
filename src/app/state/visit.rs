//! The place or the cause that is being looked at, and the look to go back to.

use std::collections::BTreeSet;
use std::sync::Arc;

use glam::{DVec3, Vec3};

use super::{PaneProfiles, State};
use crate::diagnosis::Code;
use crate::diagnosis::surface::marking::BestView;
use crate::inspect::{Inspection, Query};
use crate::model::asset::Property;
use crate::render::camera::Camera;
use crate::render::{Compare, Look, Overlay, View};
use crate::shading::engines::EngineProfile;
use crate::shading::settings::TangentSpace;

/// How long each tangent space is shown during a flicker.
const FLICKER_SECONDS: f64 = 0.6;

#[derive(Default)]
pub struct Visit {
    /// The point that is being inspected.
    pub query: Option<Query>,
    /// The result of the last inspection, which stays until the next one is ready.
    pub inspection: Option<Arc<Inspection>>,
    pub flies_to_the_seam: bool,
    /// Whether the user asked for the first seam while the list was still being made.
    pub awaits_the_list: bool,
    /// A point in world space from the command line, kept until the asset is ready to be inspected.
    pub point_to_inspect: Option<DVec3>,
    /// The place that was last flown to.
    pub place: Option<Vec3>,
    /// The camera from before the first flight to a place, and whether it followed the layout.
    pub earlier_camera: Option<(Camera, bool)>,
    pub spotlight: Option<Spotlight>,
    pub flicker: Option<Flicker>,
    /// The light and the view from before a place was flown to.
    pub(super) earlier_light: Option<Vec3>,
    pub(super) earlier_view: Option<View>,
}

/// The one cause that is being shown on the model.
pub struct Spotlight {
    pub code: Code,
    earlier_view: View,
    earlier_overlays: BTreeSet<Overlay>,
}

/// Two tangent spaces that are shown in turn in the whole viewport, as a wipe whose divider jumps from side to side.
pub struct Flicker {
    pub profiles: [EngineProfile; 2],
    pub look: Look,
    started: f64,
    /// The pane profiles and the comparison that the flicker temporarily replaces.
    instead_of: (PaneProfiles, Compare),
}

impl Flicker {
    pub(super) fn is_outdated(&self, state: &State) -> bool {
        let (profiles, compare) = &self.instead_of;
        *profiles != state.profiles
            || *compare != state.viewport.look.compare
            || state.repair.is_some()
            || state.subject.tangent_spaces.is_none()
    }

    /// Updates the flicker's look from the viewport's `look`. Returns the seconds until the other tangent space is due.
    pub fn go_on(&mut self, look: &Look, now: f64) -> f64 {
        let turns = (now - self.started) / FLICKER_SECONDS;
        let wipe = if turns % 2.0 < 1.0 { 1.0 } else { 0.0 };
        self.look = Look { compare: Compare::Wipe, wipe, overlays: BTreeSet::new(), focus: None, ..look.clone() };
        (1.0 - turns.fract()) * FLICKER_SECONDS
    }
}

impl State {
    /// Flies to where two tangent spaces differ most, and shows them in turn.
    pub fn start_flickering(&mut self, now: f64) {
        let (Some(tangent_spaces), Some(contrast)) =
            (&self.subject.tangent_spaces, &self.subject.contrast_of_tangent_spaces)
        else {
            return;
        };
        let profiles = [TangentSpace::Mikktspace, tangent_spaces.rows[0].tangent_space]
            .map(|tangent_space| tangent_spaces.shading(tangent_space).into());
        let (setup, view) = (contrast.setup.clone(), contrast.view.unwrap_or(View::Chrome));
        self.undo_fix();
        self.stop_comparing();
        self.inspect(None, false);
        let instead_of = (self.profiles.clone(), self.viewport.look.compare);
        let mut flicker = Flicker { profiles, look: Look::default(), started: now, instead_of };
        flicker.go_on(&self.viewport.look, now);
        self.visit.flicker = Some(flicker);
        self.go_to_the_bind_pose(setup, Some(view), now);
    }

    pub fn stop_flickering(&mut self) {
        if self.visit.flicker.take().is_some() {
            self.leave_the_place();
        }
    }

    pub fn set_spotlight(&mut self, code: Option<Code>) {
        let diagnosis = self.diagnosis().cloned();
        let look = &mut self.viewport.look;
        if let Some(Spotlight { earlier_view, earlier_overlays, .. }) = self.visit.spotlight.take() {
            (look.view, look.overlays) = (earlier_view, earlier_overlays);
        }
        let Some(finding) =
            diagnosis.iter().flat_map(|diagnosis| &diagnosis.findings).find(|finding| Some(finding.code) == code)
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
        look.focus = None;
        self.visit.spotlight = Some(Spotlight {
            code: finding.code,
            earlier_view: std::mem::replace(&mut look.view, view),
            earlier_overlays: std::mem::replace(&mut look.overlays, overlays),
        });
    }
}
