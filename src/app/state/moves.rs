//! The moves that the camera makes by itself.

use glam::{UVec2, Vec2};

use super::State;
use crate::model::rig::Stance;
use crate::render::camera::Camera;
use crate::render::picture::camera_setup::CameraSetup;
use crate::render::{Look, View};

/// While walking, the camera's target is this far ahead, in stage space. A double-click stops at this distance, and the
/// camera orbits the target after the walk.
const AHEAD: f32 = 0.15;

impl State {
    /// Returns `camera` fitted to the parts of the model that `look` shows in the panes on screen.
    pub fn fitted(&self, camera: Camera, look: &Look) -> Camera {
        let (panes, has_reference, size) =
            (&self.shown.panes, self.shown.reference.is_some(), self.viewport.size.max(UVec2::ONE));
        panes.first().map_or(camera, |pane| {
            crate::render::picture::fit(camera, &pane.asset, look, panes.len(), has_reference, size)
        })
    }

    pub fn fly_to_fit(&mut self, camera: Camera, now: f64) {
        self.leave_the_place();
        self.viewport.fly(self.fitted(camera, self.look()), now);
        self.viewport.follows_layout = true;
    }

    pub fn frame_selection(&mut self, now: f64) {
        let (Some(selected), Some(asset)) = (self.subject.material, self.asset()) else {
            return self.fly_to_fit(self.viewport.camera, now);
        };
        let others = (0..asset.materials.len()).filter(|&material| material != selected).collect();
        let camera = self.fitted(self.viewport.camera, &Look { hidden_materials: others, ..self.look().clone() });
        self.leave_the_place();
        self.viewport.fly(camera, now);
    }

    /// Flies to a camera setup and takes over its light. If a view is given, also switches to that view.
    pub fn go_to(&mut self, CameraSetup { mut camera, light, focus }: CameraSetup, view: Option<View>, now: f64) {
        // The panes keep their layout. The place was framed for a pane that is at least as wide as it is high.
        camera.shape = self.viewport.camera.shape;
        let pane =
            self.frame(self.viewport.size.max(UVec2::ONE)).map_or(Vec2::ONE, |frame| frame.cells()[0].size.as_vec2());
        camera.distance *= (pane.y / pane.x).max(1.0);
        self.visit.earlier_camera.get_or_insert((self.viewport.camera, self.viewport.follows_layout));
        let look = &mut self.viewport.look;
        self.visit.earlier_light.get_or_insert(look.light);
        (look.light, look.focus) = (light, Some(focus));
        if let Some(view) = view {
            self.visit.earlier_view.get_or_insert(look.view);
            look.view = view;
        }
        self.viewport.fly(camera, now);
    }

    /// Flies to a camera setup that was made for the bind pose, as those of the close-ups are, and shows that pose.
    pub fn go_to_the_bind_pose(&mut self, setup: CameraSetup, view: Option<View>, now: f64) {
        if self.shown.panes.iter().any(|pane| pane.asset.geometry.is_posed()) {
            self.borrow_pose(Stance::Bind.into());
        }
        self.go_to(setup, view, now);
    }

    /// Ends any inspection, flicker and spotlight, and flies back to where the camera stood before.
    pub fn go_back(&mut self, now: f64) {
        let earlier = self.visit.earlier_camera;
        self.inspect(None, false);
        self.leave_the_place();
        self.set_spotlight(None);
        if let Some(pose) = self.posing.earlier.take() {
            self.posing.wanted = pose;
        }
        if let Some((camera, follows_layout)) = earlier {
            self.viewport.fly(camera, now);
            self.viewport.follows_layout = follows_layout;
        }
    }

    /// Removes the pointers and the camera's clipping, and restores the earlier light and view.
    pub fn leave_the_place(&mut self) {
        let look = &mut self.viewport.look;
        (look.focus, self.viewport.camera.clearance, self.visit.earlier_camera, self.visit.place) =
            (None, None, None, None);
        look.light = self.visit.earlier_light.take().unwrap_or(look.light);
        look.view = self.visit.earlier_view.take().unwrap_or(look.view);
    }

    /// Switches to a view that the user has chosen. That view is kept when the camera leaves a visited place.
    pub fn choose_view(&mut self, view: View) {
        if std::mem::replace(&mut self.viewport.look.view, view) != view {
            self.visit.earlier_view = None;
        }
    }

    pub fn set_walking(&mut self, is_walking: bool) {
        self.leave_the_place();
        let viewport = &mut self.viewport;
        viewport.camera = viewport.camera.walking(is_walking).focused_at(AHEAD);
        (viewport.flight, viewport.follows_layout) = (None, false);
    }
}
