//! The moves that the camera makes by itself.

use super::state::{Flight, State};
use crate::picture::camera_setup::CameraSetup;
use crate::render::Look;
use crate::render::camera::Camera;

/// While walking, the target is this far ahead in stage space: where a double-click stops, and what is orbited after.
const AHEAD: f32 = 0.15;

impl State {
    pub(super) fn fly(&mut self, to: Camera, now: f64) {
        (self.flight, self.follows_layout) = (Some(Flight { from: self.camera, to, started: now }), false);
    }

    pub(super) fn fly_to_fit(&mut self, camera: Camera, now: f64) {
        self.leave_the_place();
        self.fly(self.fitted(camera), now);
        self.follows_layout = true;
    }

    pub(super) fn frame_selection(&mut self, now: f64) {
        let (Some(selected), Some(pane)) = (self.material, self.shown.panes.first()) else {
            return self.fly_to_fit(self.camera, now);
        };
        let others = (0..pane.asset.materials.len()).filter(|&material| material != selected).collect();
        let alone = Look { hidden_materials: others, ..self.look.clone() };
        let (panes, has_reference) = (self.shown.panes.len(), self.shown.reference.is_some());
        let camera = crate::picture::fit(
            self.camera,
            &pane.asset,
            &alone,
            panes,
            has_reference,
            self.viewport_size.max(glam::UVec2::ONE),
        );
        self.leave_the_place();
        self.fly(camera, now);
    }

    pub(super) fn take_camera_setup(&mut self, CameraSetup { mut camera, light, focus }: CameraSetup, now: f64) {
        // It was framed for a pane that is at least as wide as it is high.
        let pane = self
            .frame(self.viewport_size.max(glam::UVec2::ONE))
            .map_or(glam::Vec2::ONE, |frame| frame.cells()[0].size.as_vec2());
        camera.distance *= (pane.y / pane.x).max(1.0);
        self.light_before_the_visit.get_or_insert(self.look.light);
        (self.look.light, self.look.focus) = (light, Some(focus));
        self.fly(camera, now);
    }

    /// Takes away the pointers and the cut, and puts the light back.
    pub(super) fn leave_the_place(&mut self) {
        (self.look.focus, self.camera.clearance) = (None, None);
        self.look.light = self.light_before_the_visit.take().unwrap_or(self.look.light);
    }

    pub(super) fn set_walking(&mut self, is_walking: bool) {
        self.leave_the_place();
        (self.camera, self.flight, self.follows_layout) =
            (self.camera.walking(is_walking).focused_at(AHEAD), None, false);
    }
}
