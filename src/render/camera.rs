//! A turntable camera in stage space. It depends on no UI toolkit. Screen coordinates run from -1 to 1, with y up.

use std::f32::consts::{FRAC_PI_2, PI, TAU};

use glam::camera::rh::proj::directx;
use glam::{Mat4, Quat, Vec2, Vec3};

use crate::model::bvh::Ray;
use crate::support::choice::choice;

const FIELD_OF_VIEW: f32 = 0.5;
/// The field of view while walking, in radians. It is wide, because a narrow lens cannot take in a room.
const WALKING_FIELD_OF_VIEW: f32 = 1.1;
const MARGIN: f32 = 1.12;
/// A model that is more than this many times as long as it is wide is first viewed from its side.
const ELONGATED: f32 = 1.6;
/// A model that is more than this many times as wide and as long as it is high is first viewed from higher up.
const FLAT: f32 = 5.0;

choice! {
    Viewpoint {
        ThreeQuarter = "three-quarter", "Three-quarter", "A perspective view from above and to the right";
        Front = "front", "Front", "Orthographic, along -Z with +Y up";
        Back = "back", "Back", "Orthographic, along +Z";
        Left = "left", "Left", "Orthographic, along +X";
        Right = "right", "Right", "Orthographic, along -X";
        Top = "top", "Top", "Orthographic, from above";
        Bottom = "bottom", "Bottom", "Orthographic, from below";
    }
}

choice! {
    UpAxis {
        Y = "y", "Y up", "As in glTF, Maya and Unity";
        Z = "z", "Z up", "For an OBJ that was saved with Blender's, 3ds Max's or Unreal's own axes";
    }
}

impl UpAxis {
    /// Returns Z for a model that stands on the XY plane, is centred on the Z axis, and is too tall to be a relief on a
    /// wall. Returns `None` for any other model.
    pub fn guessed(positions: &[Vec3]) -> Option<Self> {
        let (low, high) = bounds(positions.iter().copied());
        let (size, middle) = (high - low, low.midpoint(high));
        let is_centred = (middle / size).truncate().abs().cmplt(Vec2::splat(0.15)).all();
        (is_centred && low.z.abs() < 0.01 * size.z && size.z > 0.4 * size.max_element()).then_some(Self::Z)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Camera {
    pub target: Vec3,
    pub yaw: f32,
    pub pitch: f32,
    pub distance: f32,
    pub orthographic: bool,
    pub up: UpAxis,
    /// Geometry that lies further than this in front of the target is clipped away.
    pub clearance: Option<f32>,
    /// Whether the camera is in walk mode, where it turns about its own eye and moves through the scene.
    pub is_walking: bool,
    /// The aspect ratio (width over height) of whatever the camera last framed. It decides the layout of the panes.
    pub shape: f32,
}

impl Default for Camera {
    fn default() -> Self {
        Self {
            target: Vec3::ZERO,
            yaw: 0.0,
            pitch: 0.0,
            distance: 4.5,
            orthographic: false,
            up: UpAxis::Y,
            clearance: None,
            is_walking: false,
            shape: 1.0,
        }
        .from(Viewpoint::ThreeQuarter)
    }
}

impl Camera {
    /// Returns the camera with the same target, seen from the given viewpoint.
    pub fn from(self, viewpoint: Viewpoint) -> Self {
        let (yaw, pitch) = match viewpoint {
            Viewpoint::ThreeQuarter => (0.55, 0.38),
            Viewpoint::Front => (0.0, 0.0),
            Viewpoint::Back => (PI, 0.0),
            Viewpoint::Left => (-FRAC_PI_2, 0.0),
            Viewpoint::Right => (FRAC_PI_2, 0.0),
            Viewpoint::Top => (0.0, FRAC_PI_2),
            Viewpoint::Bottom => (0.0, -FRAC_PI_2),
        };
        Self { yaw, pitch, orthographic: viewpoint != Viewpoint::ThreeQuarter, ..self }
    }

    /// Returns a three-quarter view of the broad side of a box. `sides` is the box's size in stage space.
    pub fn before(self, sides: Vec3) -> Self {
        let (usual, sides) = (self.from(Viewpoint::ThreeQuarter), (self.stage_from_table().inverse() * sides).abs());
        let yaw = if sides.z > ELONGATED * sides.x { FRAC_PI_2 - usual.yaw } else { usual.yaw };
        let pitch = if sides.x.min(sides.z) > FLAT * sides.y { 2.0 * usual.pitch } else { usual.pitch };
        Self { yaw, pitch, ..usual }
    }

    fn field_of_view(&self) -> f32 {
        if self.is_walking { WALKING_FIELD_OF_VIEW } else { FIELD_OF_VIEW }
    }

    /// Returns the rotation from the turntable's space, in which Y is up, to stage space.
    pub fn stage_from_table(&self) -> Quat {
        if self.up == UpAxis::Z { Quat::from_rotation_x(FRAC_PI_2) } else { Quat::IDENTITY }
    }

    pub fn stage_from_view(&self) -> Quat {
        self.stage_from_table() * Quat::from_rotation_y(self.yaw) * Quat::from_rotation_x(-self.pitch)
    }

    /// Half the height of the view, at the target.
    pub fn half_height(&self) -> f32 {
        self.distance * (self.field_of_view() / 2.0).tan()
    }

    /// Returns the distance from the target to the eye. An orthographic camera stays outside the whole asset, however
    /// far it zooms in.
    fn distance_of_the_eye(&self) -> f32 {
        if self.orthographic { 2.0 + self.target.length() } else { self.distance }
    }

    pub fn eye(&self) -> Vec3 {
        self.target + self.stage_from_view() * Vec3::Z * self.distance_of_the_eye()
    }

    pub fn view_from_stage(&self) -> Mat4 {
        Mat4::from_rotation_translation(self.stage_from_view(), self.eye()).inverse()
    }

    pub fn near(&self) -> f32 {
        let least = if self.orthographic { 0.0 } else { self.distance * 0.01 };
        self.clearance.map_or(least, |clearance| least.max(self.distance_of_the_eye() - clearance))
    }

    /// Returns the projection matrix. Depth is reversed, so 1 is nearest.
    pub fn clip_from_view(&self, aspect: f32) -> Mat4 {
        let half = Vec2::new(aspect, 1.0) * self.half_height();
        if self.orthographic {
            directx::orthographic(-half.x, half.x, -half.y, half.y, 2.0 * (2.0 + self.target.length()), self.near())
        } else {
            directx::perspective_infinite_reverse(self.field_of_view(), aspect, self.near())
        }
    }

    /// Returns the screen position of a point, if it is in front of the camera.
    pub fn project(&self, point: Vec3, aspect: f32) -> Option<Vec2> {
        let clip = self.clip_from_view(aspect) * self.view_from_stage() * point.extend(1.0);
        (clip.w > 0.0).then(|| Vec2::new(clip.x, clip.y) / clip.w)
    }

    /// Returns the point at the target's depth that appears at a screen position.
    pub fn beside_target(&self, screen: Vec2, aspect: f32) -> Vec3 {
        self.target + self.stage_from_view() * (screen * Vec2::new(aspect, 1.0) * self.half_height()).extend(0.0)
    }

    pub fn ray(&self, screen: Vec2, aspect: f32) -> Ray {
        let through = self.beside_target(screen, aspect);
        let origin = if self.orthographic { through + self.eye() - self.target } else { self.eye() };
        Ray {
            origin: origin.lerp(through, self.near() / self.distance_of_the_eye()),
            direction: (through - origin).normalize(),
        }
    }

    /// Orbits by `turn`, in radians: x turns about the up axis, and y changes the pitch.
    pub fn orbit(&mut self, turn: Vec2) {
        self.yaw -= turn.x;
        self.pitch = (self.pitch - turn.y).clamp(-FRAC_PI_2, FRAC_PI_2);
    }

    /// Starts or stops walking. Starting steps forward, so that the target keeps its size under the wider lens.
    pub fn walking(self, is_walking: bool) -> Self {
        let next = Self { is_walking, orthographic: false, clearance: None, ..self };
        if is_walking {
            Self { distance: self.distance * self.half_height() / next.half_height(), ..next }
        } else {
            next
        }
    }

    /// Turns the camera about its eye by `turn`, in radians to the right and up.
    pub fn look_round(&mut self, turn: Vec2) {
        let eye = self.eye();
        self.orbit(turn);
        self.target += eye - self.eye();
    }

    /// Moves to the right, up, and along the line of sight, in stage space.
    pub fn walk(&mut self, step: Vec3) {
        self.target +=
            self.stage_from_view() * Vec3::new(step.x, 0.0, -step.z) + self.stage_from_table() * Vec3::Y * step.y;
    }

    /// Keeps the eye where it is, and puts the target this far ahead of it.
    pub fn focused_at(self, distance: f32) -> Self {
        Self { target: self.eye() - self.stage_from_view() * Vec3::Z * distance, distance, ..self }
    }

    /// Drags the scene by a distance on screen.
    pub fn pan(&mut self, drag: Vec2, aspect: f32) {
        self.target = self.beside_target(-drag, aspect);
    }

    /// Moves `factor` times closer, while `anchor` stays where it is on screen.
    pub fn zoom(&mut self, factor: f32, anchor: Vec3) {
        let distance = (self.distance / factor).clamp(1e-4, 200.0);
        self.target = anchor + (self.target - anchor) * (distance / self.distance);
        self.distance = distance;
    }

    /// Fits the points into the view. `aspect_for` maps the model's aspect ratio on screen to the aspect ratio of the
    /// pane that it will get.
    pub fn framing(self, points: &[Vec3], aspect_for: impl Fn(f32) -> f32) -> Self {
        let view_from_stage = self.stage_from_view().inverse();
        let points = Vec::from_iter(points.iter().map(|&point| view_from_stage * point));
        let (low, high) = bounds(points.iter().copied());
        if low.x > high.x {
            return self;
        }
        let shape = ((high.x - low.x + 1e-3) / (high.y - low.y + 1e-3)).clamp(0.05, 20.0);
        let slope = Vec2::new(aspect_for(shape), 1.0) * (FIELD_OF_VIEW / 2.0).tan() / MARGIN;
        // In perspective the view is narrower close to the camera, so a nearer point needs that much more room.
        let depth = low.z.midpoint(high.z);
        let spread = |point: &Vec3| (slope * if self.orthographic { 0.0 } else { point.z - depth }).extend(0.0);
        let (low, _) = bounds(points.iter().map(|point| point - spread(point)));
        let (_, high) = bounds(points.iter().map(|point| point + spread(point)));
        Self {
            target: self.stage_from_view() * low.midpoint(high).with_z(depth),
            distance: ((high - low).truncate() / 2.0 / slope).max_element().max(1e-3),
            clearance: None,
            is_walking: false,
            shape,
            ..self
        }
    }

    /// Returns a camera that looks at a sphere from the unit direction `from`. The sphere fills the view's height.
    pub fn facing(self, target: Vec3, from: Vec3, radius: f32) -> Self {
        let towards = self.stage_from_table().inverse() * from;
        let (yaw, pitch) = (towards.x.atan2(towards.z), towards.y.clamp(-1.0, 1.0).asin());
        Self {
            target,
            yaw,
            pitch,
            distance: radius / (FIELD_OF_VIEW / 2.0).tan(),
            clearance: None,
            is_walking: false,
            ..self
        }
    }

    /// Interpolates by the fraction `t` towards another camera, turning the short way round.
    pub fn towards(self, goal: Self, t: f32) -> Self {
        Self {
            target: self.target.lerp(goal.target, t),
            yaw: self.yaw + ((goal.yaw - self.yaw + PI).rem_euclid(TAU) - PI) * t,
            pitch: self.pitch + (goal.pitch - self.pitch) * t,
            distance: self.distance * (goal.distance / self.distance).powf(t),
            ..goal
        }
    }
}

fn bounds(points: impl Iterator<Item = Vec3>) -> (Vec3, Vec3) {
    points.fold((Vec3::MAX, Vec3::MIN), |(low, high), point| (low.min(point), high.max(point)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::support::choice::Choice;

    #[test]
    fn zooming_keeps_the_point_under_the_cursor() {
        for orthographic in [false, true] {
            let (mut camera, cursor) = (Camera { orthographic, ..Camera::default() }, Vec2::new(0.4, -0.7));
            let ray = camera.ray(cursor, 1.5);
            let anchor = ray.origin + ray.direction * 2.5;
            camera.zoom(3.0, anchor);
            assert!(camera.project(anchor, 1.5).unwrap().abs_diff_eq(cursor, 1e-4));
        }
    }

    #[test]
    fn only_a_model_that_stands_on_z_is_taken_to_have_z_up() {
        let guess = |low: [f32; 3], high: [f32; 3]| UpAxis::guessed(&[low.into(), high.into()]);
        assert_eq!(guess([-1.0, -2.0, 0.0], [1.0, 2.0, 2.0]), Some(UpAxis::Z));
        assert_eq!(
            [
                guess([-1.0, 0.0, -1.0], [1.0, 2.0, 1.0]),
                guess([0.0; 3], [1.0; 3]),
                guess([-1.0, -1.0, 0.0], [1.0, 1.0, 0.2])
            ],
            [None; 3]
        );
    }

    #[test]
    fn framing_fits_and_fills_every_view() {
        let points = [Vec3::new(0.9, 0.1, 0.2), Vec3::new(-0.5, 0.4, -0.3), Vec3::new(0.0, -0.3, 0.6)];
        for &viewpoint in Viewpoint::ALL {
            let camera = Camera::default().from(viewpoint).framing(&points, |_| 0.6);
            let reach =
                points.map(|p| camera.project(p, 0.6).unwrap().abs().max_element()).into_iter().fold(0.0, f32::max);
            assert!((0.85..1.0).contains(&reach), "{viewpoint:?}: {reach}");
        }
    }
}
