//! How the model is drawn, and from where.

use glam::UVec2;

use crate::render::Look;
use crate::render::camera::Camera;

const FLIGHT_SECONDS: f64 = 0.35;

pub struct Flight {
    from: Camera,
    to: Camera,
    started: f64,
}

#[derive(Default)]
pub struct Viewport {
    pub look: Look,
    pub camera: Camera,
    pub flight: Option<Flight>,
    /// Whether the camera is refitted to the asset when the layout changes, which holds until the user moves it.
    pub follows_layout: bool,
    /// The view that was asked for on the command line, until the first asset is open.
    pub view_to_start_in: Option<crate::render::View>,
    /// The size of the 3D view, in pixels.
    pub size: UVec2,
}

impl Viewport {
    pub fn fly(&mut self, to: Camera, now: f64) {
        (self.flight, self.follows_layout) = (Some(Flight { from: self.camera, to, started: now }), false);
    }

    pub fn fly_on(&mut self, now: f64) {
        let Some(flight) = &self.flight else { return };
        let t = ((now - flight.started) / FLIGHT_SECONDS).clamp(0.0, 1.0) as f32;
        self.camera = if t < 1.0 { flight.from.towards(flight.to, t * t * (3.0 - 2.0 * t)) } else { flight.to };
        self.flight.take_if(|_| t >= 1.0);
    }
}
