//! Finds the place, view and light in which two versions of an asset differ most.
//!
//! Each candidate is drawn as a tiny clay picture by casting rays, since workers may not draw on the window's device.

use std::f32::consts::{FRAC_PI_4, TAU};
use std::sync::Arc;

use glam::{Vec2, Vec3};
use rayon::prelude::*;

use super::camera_setup::{CameraSetup, Framing};
use crate::diagnosis::Place;
use crate::diagnosis::surface::faces::texel_density;
use crate::diagnosis::surface::hits::patch_at;
use crate::diagnosis::surface::marking::Spot;
use crate::diagnosis::surface::points::{Areas, Point};
use crate::model::asset::Sides;
use crate::model::bvh::{Hit, Ray};
use crate::render::camera::Camera;
use crate::render::{Look, View};
use crate::shading::asset::Asset;
use crate::shading::decode::Surface;
use crate::shading::settings::ShadingSettings;
use crate::support::error::Result;
use crate::support::math::{degrees_between, mean, share, steps, subsample};
use crate::support::progress::Progress;

/// The number of rays along each side of a picture. Blocks of 2 by 2 are averaged, so that grain counts for less than
/// shape.
const SIDE: usize = 32;
/// The camera distances that are tried, as multiples of the usual distance, each with a weight. A wider view weighs
/// more, because it is easier to locate on the model.
const ZOOMS: [(f32, f32); 3] = [(2.2, 1.0), (1.1, 0.8), (0.4, 0.5)];
/// The smallest number of texels that a view spans. A closer view would only be a blur.
const MIN_TEXELS_ACROSS: f32 = 48.0;
const LIGHTS: usize = 12;
/// The tangent of the lights' angle from the line of sight.
const RAKE: f32 = 1.25;
/// The weight of a light from below, which is low because such a light makes bumps look like dents.
const WEIGHT_FROM_BELOW: f32 = 0.6;
/// Rays start this far from the surface, in stage space.
const LIFT: f32 = 2e-3;
const PEAKS: usize = 16;
const POINTS: usize = 3000;
/// The radius over which differences are averaged to rank a peak, in stage space.
const PEAK_RADIUS: f32 = 0.12;
/// The root mean square difference in brightness, on a scale from 0 to 1, that is clearly visible in the Clay view.
const VISIBLE_IN_CLAY: f32 = 0.03;
/// The root mean square angle between the normals, in degrees, that is clearly visible in the Chrome view.
const VISIBLE_IN_CHROME: f32 = 1.5;
/// A small picture is informative only if the model fills at least this fraction of it.
const MIN_FILLED: f32 = 0.75;
/// A small picture is informative only if the difference is at least this many times the clearly visible level.
const TELLING: f32 = 1.5;

/// One of the two versions of the asset that are compared. Both have the same faces.
pub struct Shaded<'a> {
    asset: &'a Asset,
    surface: Surface,
}

pub struct Contrast {
    pub setup: CameraSetup,
    /// The view in which the difference is visible: Clay, or Chrome if only a reflection reveals it. It is `None` if
    /// neither does.
    pub view: Option<View>,
    /// Whether the place fills the picture, and the difference would be clearly visible even in a small picture.
    pub is_telling: bool,
}

struct Candidate {
    setup: CameraSetup,
    brightness: f32,
    degrees: f32,
    /// The share of the picture that the model covers.
    filled: f32,
    weight: f32,
}

impl<'a> Shaded<'a> {
    pub fn new(asset: &'a Asset, shading: ShadingSettings) -> Self {
        Self { asset, surface: Surface::new(&asset.geometry, shading) }
    }

    fn normal_at(&self, hit: Hit) -> Vec3 {
        let (patch, weights) = patch_at(&self.surface, hit);
        self.asset.shade(&patch, weights, self.surface.shading)
    }

    /// Returns the shading normal that a ray sees, or zero on the back of a single-sided face.
    fn normal_seen(&self, hit: Hit, ray: Ray) -> Vec3 {
        let mesh = self.asset.mesh();
        let outward = mesh.objects[mesh.object_of_face(hit.face)].world_from_normal() * mesh.area_vector(hit.face);
        if outward.dot(ray.direction) <= 0.0 {
            return self.normal_at(hit);
        }
        if self.asset.material_of(hit.face).sides == Sides::Front {
            return Vec3::ZERO;
        }
        let (patch, weights) = patch_at(&self.surface, hit);
        patch.normal_from_behind(
            weights,
            self.asset.normal_in_tangent(hit.face, patch.uv(weights), self.surface.shading),
        )
    }

    /// Returns the size of a texel on a face in stage space, or 0 if the face has no map.
    fn texel_size(&self, face: usize) -> f32 {
        let size = self.asset.material_of(face).map.map(|map| self.asset.maps[map].raster.size());
        size.and_then(|size| texel_density(&self.asset.geometry, face, size)).map_or(0.0, f32::recip)
    }
}

/// Returns the places around which the two versions differ most, among the faces that `is_wanted` accepts.
pub fn peaks([first, second]: &[Shaded; 2], is_wanted: impl Fn(usize) -> bool) -> Vec<Spot> {
    let asset = first.asset;
    let faces = Vec::from_iter((0..asset.mesh().face_count()).filter(|&face| is_wanted(face)));
    let differing = |point: &Point| {
        let hit = Hit { face: point.face, position: point.position(asset) };
        (hit, degrees_between(first.normal_at(hit), second.normal_at(hit)))
    };
    let points = Vec::from_iter(Areas::over(asset).points_on(asset, &faces, POINTS).iter().map(differing));
    let mut strongest = points.clone();
    strongest.sort_by(|a, b| b.1.total_cmp(&a.1));
    let with_surroundings = |(hit, degrees_at_hit): (Hit, f32)| {
        let near = points.iter().filter(|(other, _)| other.position.distance(hit.position) < PEAK_RADIUS);
        (hit, degrees_at_hit.sqrt() * mean(near.map(|(_, degrees)| *degrees)))
    };
    let mut ranked = Vec::from_iter(subsample(&strongest[..points.len() / 4], 400).into_iter().map(with_surroundings));
    ranked.sort_by(|a, b| b.1.total_cmp(&a.1));

    let mut peaks: Vec<Spot> = Vec::new();
    for (Hit { face, position }, _) in ranked {
        if peaks.len() < PEAKS && peaks.iter().all(|peak| peak.place.position.distance(position) > PEAK_RADIUS) {
            let place = Place { position, radius: 0.0, ..Place::of_face(&asset.geometry, face) };
            peaks.push(Spot { place, marking: Arc::default() });
        }
    }
    peaks
}

/// Returns the camera, light and view in which the versions differ most, or `None` if there are no spots. `camera` is
/// the initial view of the asset. With `keeps_light`, a seam keeps the light that makes its step most visible.
pub fn largest(
    versions: &[Shaded; 2],
    spots: &[Spot],
    camera: Camera,
    keeps_light: bool,
    progress: &Progress,
) -> Result<Option<Contrast>> {
    let (first, mut candidates) = (&versions[0], Vec::new());
    for spot in spots {
        progress.go_on()?;
        let usual = CameraSetup::of(first.asset, &first.surface, spot, Framing::CloseUp, camera, &Look::default());
        let ease = ease_of_seeing(first.asset, &spot.place, &camera, &usual.camera);
        let min_half_height = MIN_TEXELS_ACROSS / 2.0 * first.texel_size(spot.place.face);
        for (zoom, weight) in ZOOMS {
            let setup = usual.zoomed(zoom.max(min_half_height.min(0.6) / usual.camera.half_height()));
            let keeps_light = keeps_light && !setup.focus.arrows.is_empty();
            candidates.push(Candidate::drawn(versions, setup, keeps_light, weight * ease));
        }
    }
    let best = candidates.into_iter().max_by(|a, b| (a.brightness * a.weight).total_cmp(&(b.brightness * b.weight)));
    Ok(best.map(|best| Contrast { view: best.view(), is_telling: best.is_telling(), setup: best.setup }))
}

/// Returns a weight for how easy a place is to see. Places inside or under the asset weigh less, because nobody looks
/// there. Places on its near side weigh more, because the asset need not be turned.
fn ease_of_seeing(asset: &Asset, place: &Place, first_view: &Camera, close: &Camera) -> f32 {
    let escapes = |direction: Vec3| {
        let ray = Ray { origin: place.position + direction * LIFT, direction };
        asset.geometry.bvh().cast(asset.mesh(), ray, |face| face != place.face).is_none()
    };
    let (right, up) = place.normal.any_orthonormal_pair();
    let tilted = |turn: f32| (place.normal + right * (turn * TAU).cos() + up * (turn * TAU).sin()).normalize();
    let to_eye = first_view.stage_from_view() * Vec3::Z;
    let drawbacks = [
        (close.clearance.is_some(), 0.3),
        (close.pitch < -FRAC_PI_4, 0.5),
        (place.normal.dot(to_eye) < 0.1 || !escapes(to_eye), 0.6),
    ];
    let openness = (2.0 * share(steps(8).map(tilted).map(escapes))).clamp(0.1, 1.0);
    drawbacks.into_iter().filter(|(applies, _)| *applies).map(|(_, weight)| weight).product::<f32>() * openness
}

impl Candidate {
    fn drawn(versions: &[Shaded; 2], mut setup: CameraSetup, keeps_light: bool, mut weight: f32) -> Self {
        let pixels = normals_in_view(versions, &setup.camera);
        let round_the_camera = |turn: f32| (Vec2::from_angle(turn * TAU) * RAKE).extend(1.0).normalize();
        let lights: Vec<Vec3> =
            if keeps_light { vec![setup.light] } else { steps(LIGHTS).map(round_the_camera).collect() };
        let weight_of = |light: Vec3| if light.y < 0.0 { WEIGHT_FROM_BELOW } else { 1.0 };
        let under =
            |light: Vec3| (light, root_mean_square(&pixels, |[a, b]| brightness(a, light) - brightness(b, light)));
        let best =
            lights.into_iter().map(under).max_by(|a, b| (a.1 * weight_of(a.0)).total_cmp(&(b.1 * weight_of(b.0))));
        let (light, brightness) = best.unwrap_or((setup.light, 0.0));
        let filled = share(pixels.iter().map(|normals| *normals != [Vec3::ZERO; 2]));
        (setup.light, weight) =
            (light, weight * weight_of(light) * if filled < MIN_FILLED { filled / 2.0 } else { 1.0 });
        Self {
            setup,
            brightness,
            degrees: root_mean_square(&pixels, |[a, b]| a.distance(b).to_degrees()),
            filled,
            weight,
        }
    }

    fn is_telling(&self) -> bool {
        let in_chrome =
            if self.view() == Some(View::Chrome) { self.degrees / VISIBLE_IN_CHROME / TELLING } else { 0.0 };
        self.filled >= MIN_FILLED && (self.brightness / VISIBLE_IN_CLAY).max(in_chrome) >= TELLING
    }

    fn view(&self) -> Option<View> {
        if self.brightness >= VISIBLE_IN_CLAY {
            Some(View::Lit)
        } else {
            (self.degrees >= VISIBLE_IN_CHROME).then_some(View::Chrome)
        }
    }
}

/// Whether the model fills enough of a picture.
pub fn fills_the_view(asset: &Asset, camera: &Camera) -> bool {
    let is_hit =
        |on_screen: Vec2| asset.geometry.bvh().cast(asset.mesh(), camera.ray(on_screen, 1.0), |_| true).is_some();
    share(steps(8).flat_map(|x| steps(8).map(move |y| Vec2::new(x, y) * 2.0 - 1.0)).map(is_hit)) >= MIN_FILLED
}

/// Both versions' normals at each pixel; zero where nothing is drawn.
fn normals_in_view(versions: &[Shaded; 2], camera: &Camera) -> Vec<[Vec3; 2]> {
    let (asset, view_from_stage) = (versions[0].asset, camera.stage_from_view().inverse());
    let bvh = asset.geometry.bvh();
    let pixel = |number: usize| {
        let on_screen = (Vec2::new((number % SIDE) as f32, (number / SIDE) as f32) + 0.5) / SIDE as f32 * 2.0 - 1.0;
        let ray = camera.ray(on_screen, 1.0);
        let hit = bvh.cast(asset.mesh(), ray, |_| true);
        versions.each_ref().map(|version| hit.map_or(Vec3::ZERO, |hit| view_from_stage * version.normal_seen(hit, ray)))
    };
    (0..SIDE * SIDE).into_par_iter().with_min_len(64).map(pixel).collect()
}

/// Returns approximately the brightness that the Clay view has on screen.
fn brightness(normal: Vec3, light: Vec3) -> f32 {
    (0.5 * normal.dot(light).max(0.0) + 0.05 * normal.length_squared()).sqrt()
}

fn root_mean_square(pixels: &[[Vec3; 2]], difference: impl Fn([Vec3; 2]) -> f32) -> f32 {
    let blocks = (0..SIDE).step_by(2).flat_map(|row| (0..SIDE).step_by(2).map(move |column| row * SIDE + column));
    let of_block = |first: usize| mean([0, 1, SIDE, SIDE + 1].map(|offset| difference(pixels[first + offset])));
    mean(blocks.map(|first| of_block(first).powi(2))).sqrt()
}
