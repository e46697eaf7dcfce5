//! What the mouse and the trackpad do, in each preset.

use egui::{Key, Modifiers, PointerButton};
use glam::Vec3;

use crate::support::choice::choice;

choice! {
    Navigation {
        Blender = "blender", "Blender", "Middle button orbits, with Shift pans, with Ctrl or Cmd zooms";
        Maya = "maya", "Maya / Substance", "With Alt: left button orbits, middle pans, right zooms";
        Trackpad = "trackpad", "Trackpad", "Two fingers orbit, with Shift pan; pinch zooms";
    }
}

/// The keys that move the camera while walking, and their directions: x is right, y is up and z is forward.
pub const STEPS: [(Key, Vec3); 6] = [
    (Key::W, Vec3::Z),
    (Key::S, Vec3::NEG_Z),
    (Key::A, Vec3::NEG_X),
    (Key::D, Vec3::X),
    (Key::Q, Vec3::NEG_Y),
    (Key::E, Vec3::Y),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Gesture {
    Orbit,
    Pan,
    Zoom,
    Light,
}

impl Navigation {
    /// In every preset the left button orbits and the right one pans, so that no manual is needed.
    pub fn drag(self, button: PointerButton, keys: Modifiers) -> Gesture {
        match button {
            PointerButton::Secondary if keys.shift => Gesture::Light,
            PointerButton::Secondary if keys.alt && self == Self::Maya => Gesture::Zoom,
            PointerButton::Secondary => Gesture::Pan,
            PointerButton::Middle if self == Self::Maya => Gesture::Pan,
            _ if keys.shift => Gesture::Pan,
            _ if keys.command => Gesture::Zoom,
            _ => Gesture::Orbit,
        }
    }

    pub fn scroll(self, keys: Modifiers) -> Gesture {
        match self {
            Self::Trackpad if keys.shift => Gesture::Pan,
            Self::Trackpad => Gesture::Orbit,
            _ => Gesture::Zoom,
        }
    }

    /// Returns the mouse rows of the shortcut sheet, as pairs of action and gesture. A Mac has Cmd where other systems
    /// have Ctrl.
    pub fn sheet(self, is_mac: bool) -> [(&'static str, String); 6] {
        let [orbit, pan, zoom] = match self {
            Self::Blender => ["Middle or left drag", "Shift + middle, or right drag", "Wheel, or Ctrl + middle drag"],
            Self::Maya => ["Alt + left, or left drag", "Alt + middle, or right drag", "Wheel, or Alt + right drag"],
            Self::Trackpad => ["Two fingers, or drag", "Shift + two fingers", "Pinch, or Ctrl + two fingers"],
        };
        let light = "Shift + right drag, or drag the ball";
        [
            ("Orbit", orbit),
            ("Pan", pan),
            ("Zoom to the cursor", zoom),
            ("Move the light", light),
            ("Set the pivot", "Double-click"),
            ("Inspect a line", "Click"),
        ]
        .map(|(what, how)| (what, if is_mac { how.replace("Ctrl", "Cmd") } else { how.into() }))
    }
}
