//! The pose that the window shows.
//!
//! A drag or a playing clip asks for a new pose in every frame. The panes take the latest one each time they are ready,
//! and all that is measured on them waits until the pose is at rest.

use super::App;
use super::jobs::Kind;
use super::state::State;
use crate::diagnosis::surface::marking::Spot;
use crate::model::rig::{Pose, Rig, Stance};
use crate::render::Compare;

/// The pose counts as at rest once it has not changed for this many seconds.
const AT_REST_AFTER: f64 = 0.2;

#[derive(Default)]
pub struct Posing {
    /// The pose that the controls show.
    pub wanted: Pose,
    /// The pose that the panes are made for.
    pub current: Pose,
    pub is_playing: bool,
    pub is_moving: bool,
    /// The time at which `wanted` last changed.
    changed_at: f64,
    /// The pose to go back to after a finding has been shown in its own.
    pub earlier: Option<Pose>,
    /// A place of the bind pose to fly to once the panes show the wanted pose.
    pub spot_to_visit: Option<Spot>,
}

impl Posing {
    pub fn of(pose: Pose) -> Self {
        Self { current: pose.clone(), wanted: pose, ..Self::default() }
    }
}

impl State {
    pub fn rig(&self) -> Option<&Rig> {
        self.asset()?.mesh().rig.as_deref()
    }

    /// Returns why only the bind pose can be shown at the moment, if that is so.
    pub fn why_not_posed(&self) -> Option<&'static str> {
        let is_against_the_truth = self.look().compare == Compare::Difference && self.has_truth();
        (self.shows_high_poly() || is_against_the_truth)
            .then_some("The high-poly and a reference map match only the bind pose.")
    }

    /// Returns the pose of the panes.
    pub fn pose(&self) -> Pose {
        if self.why_not_posed().is_some() { Stance::Bind.into() } else { self.posing.current.clone() }
    }

    /// Takes a pose that the user has chosen.
    pub fn set_pose(&mut self, pose: Pose, now: f64) {
        self.posing.is_playing &= matches!(pose.stance, Stance::Clip { .. });
        (self.posing.wanted, self.posing.changed_at, self.posing.earlier) = (pose, now, None);
        // The pointers and the clipping plane were placed for the last pose.
        (self.viewport.look.focus, self.viewport.camera.clearance, self.viewport.look.selection) = (None, None, None);
    }

    /// Shows a pose until the camera goes back.
    pub fn borrow_pose(&mut self, pose: Pose) {
        let earlier = std::mem::replace(&mut self.posing.wanted, pose);
        self.posing.earlier.get_or_insert(earlier);
        self.posing.is_playing = false;
    }

    /// Starts or stops the clip. If none is chosen, the first one starts.
    pub fn toggle_play(&mut self, now: f64) {
        let Some(first) = self.rig().and_then(|rig| Some(rig.clips().first()?.name.clone())) else { return };
        let mut pose = self.posing.wanted.clone();
        if !matches!(pose.stance, Stance::Clip { .. }) {
            pose.stance = Stance::Clip { name: first, seconds: 0.0 };
        }
        self.set_pose(pose, now);
        self.posing.is_playing ^= true;
    }

    /// Returns the length of the chosen clip in seconds, or `None` if no clip is chosen.
    pub fn length_of_the_clip(&self) -> Option<f32> {
        let Stance::Clip { name, .. } = &self.posing.wanted.stance else { return None };
        self.rig()?.clips().into_iter().find(|clip| clip.name == *name).map(|clip| clip.seconds)
    }
}

impl App {
    /// Plays the clip on, and hands the latest pose to the panes if they are ready for it.
    pub(super) fn advance_the_pose(&mut self) {
        let (now, length) = (self.context.input(|input| input.time), self.state.length_of_the_clip());
        let posing = &mut self.state.posing;
        if let (Stance::Clip { seconds, .. }, Some(length), true) =
            (&mut posing.wanted.stance, length, posing.is_playing)
        {
            *seconds = (*seconds + (now - posing.changed_at) as f32) % length.max(f32::MIN_POSITIVE);
            posing.changed_at = now;
        }
        let is_ready = !self.jobs.is_running(Kind::Panes) && !self.jobs.is_running(Kind::Compare);
        if is_ready && posing.current != posing.wanted {
            posing.current = posing.wanted.clone();
        }
        posing.is_moving =
            posing.current != posing.wanted || (posing.changed_at > 0.0 && now - posing.changed_at < AT_REST_AFTER);
        if posing.is_moving {
            self.context.request_repaint();
        }
    }

    /// Flies to the place that waits for its pose. The panes must be up to date.
    pub(super) fn visit_in_the_pose(&mut self) {
        let state = &mut self.state;
        let Some((spot, pane)) = state.posing.spot_to_visit.take().zip(state.shown.panes.get(state.active_pane()))
        else {
            return;
        };
        if spot.place.face < pane.asset.mesh().face_count() {
            let (place, carried) = (spot.place.position, spot.carried(&pane.asset.geometry));
            self.visit(carried);
            self.state.visit.place = Some(place);
        }
    }
}
