//! The built-in environments. Each has its strongest light towards +Z, where the key light joins it.

use glam::{Vec2, Vec3};

use super::{Panorama, ROWS, direction_at};
use crate::support::choice::choice;

choice! {
    Sky {
        Studio = "studio", "Studio", "Soft boxes in a grey room, for true colours";
        Daylight = "daylight", "Daylight", "A hard sun under a blue sky";
        Dusk = "dusk", "Dusk", "A warm, low glow against a dark sky";
        White = "white", "Even white", "The same light from every side, and no key light";
    }
}

impl Sky {
    pub fn panorama(self) -> Panorama {
        Panorama::from_fn(ROWS, |column, row| self.light_from(direction_at(Panorama::centre_of(ROWS, column, row))))
    }

    /// Returns the light that falls on a surface that faces the key light.
    pub fn key_light(self) -> Vec3 {
        match self {
            Self::Studio => Vec3::splat(1.5),
            Self::Daylight => Vec3::new(3.3, 3.1, 2.75),
            Self::Dusk => Vec3::new(2.8, 1.6, 0.8),
            Self::White => Vec3::ZERO,
        }
    }

    fn light_from(self, direction: Vec3) -> Vec3 {
        match self {
            Self::Studio => studio(direction),
            Self::Daylight => {
                outdoors(direction, [[0.2, 0.36, 0.75], [0.75, 0.82, 0.92], [0.24, 0.22, 0.17], [1.6, 1.45, 1.2]])
            }
            Self::Dusk => {
                outdoors(direction, [[0.08, 0.11, 0.27], [0.42, 0.3, 0.36], [0.06, 0.05, 0.05], [3.6, 1.6, 0.5]])
            }
            Self::White => Vec3::ONE,
        }
    }
}

/// Rises smoothly from 0 to 1 as `past` goes from `-width` to `width`.
fn soft_step(past: f32, width: f32) -> f32 {
    let t = (past / width / 2.0 + 0.5).clamp(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}

fn studio(direction: Vec3) -> Vec3 {
    let at = Vec2::new(direction.x.atan2(direction.z), direction.y.asin());
    // A soft box's centre and half size are given as azimuth and elevation, in radians.
    let soft_box = |centre: [f32; 2], half: [f32; 2]| {
        let inside = Vec2::from(half) - (at - Vec2::from(centre)).abs();
        soft_step(inside.x, 0.04) * soft_step(inside.y, 0.04)
    };
    // The floor has tiles and the walls have panels, so that a bent normal on a polished face is visible in every
    // direction.
    let on_floor = Vec2::new(direction.x, direction.z) / (0.5 + direction.y.abs()) * 9.0;
    let floor = (0.18 + 0.1 * direction.y.abs()) * (0.65 + 0.7 * soft_step(on_floor.x.sin() * on_floor.y.sin(), 0.25));
    let walls = (0.3 + 0.22 * direction.y.abs()) * (0.85 + 0.3 * soft_step((at.y * 15.0).sin(), 0.5));
    let room = floor + (walls - floor) * soft_step(direction.y + 0.1, 0.05);
    let boxes = 4.5 * soft_box([0.0, 0.55], [0.42, 0.3])
        + 1.6 * soft_box([1.7, 0.15], [0.3, 0.45])
        + 2.6 * soft_box([-2.3, 0.35], [0.13, 0.55])
        + 2.0 * soft_box([2.85, 0.4], [0.1, 0.5])
        + 1.2 * soft_step(direction.y - 0.93, 0.015);
    Vec3::splat(room + boxes)
}

/// Returns the light of an outdoor sky. `colors` holds the colours of the zenith, the horizon, the ground and the glow
/// round the sun.
fn outdoors(direction: Vec3, colors: [[f32; 3]; 4]) -> Vec3 {
    let [zenith, horizon, ground, glow] = colors.map(Vec3::from);
    let azimuth = direction.x.atan2(direction.z);
    let hills = 0.05 + 0.035 * (3.0 * azimuth + 1.0).sin() + 0.02 * (8.0 * azimuth).sin();
    let towards_sun = direction.dot(Vec3::new(0.0, 0.3, 1.0).normalize()).max(0.0).powi(8);
    let sky = horizon.lerp(zenith, direction.y.max(0.0).sqrt()) + glow * towards_sun;
    ground.lerp(sky, soft_step(direction.y - hills, 0.015))
}
