//! Chooses a camera position and a light direction that make a place on the model easy to see.

use std::collections::HashMap;
use std::f32::consts::TAU;

use glam::{Vec2, Vec3};

use crate::diagnosis::Place;
use crate::diagnosis::surface::marking::Spot;
use crate::diagnosis::surface::seam_angle::{Side, normals_at};
use crate::inspect::edge_at;
use crate::model::bvh::Ray;
use crate::render::camera::Camera;
use crate::render::{Focus, Look};
use crate::shading::asset::Asset;
use crate::shading::decode::Surface;
use crate::support::math::{direction, distance_to_segment, flatten, share_along, steps, subsample};

/// The view's radius is at least this fraction of the radius of the place's object, so that a tiny fault is seen in its
/// surroundings.
const MIN_OF_ITS_OBJECT: f32 = 0.22;
/// The smallest and the largest radius that is framed, in stage space.
const RADII: std::ops::RangeInclusive<f32> = 0.025..=1.0;
const MARGIN: f32 = 1.25;
/// The factor on the smallest framed radius in a close-up, which is a small picture and so takes in less.
const CLOSER: f32 = 0.75;
/// How far the candidate view directions tilt from the normal, as tangents of the angle.
const TILTS: [f32; 3] = [0.0, 0.45, 1.1];
/// The number of view directions that are tried round the normal at each tilt.
const TURNS: usize = 8;
const POINTS_LOOKED_AT: usize = 12;
/// The fraction of a run (the connected pieces of a marking) that may stay hidden behind other geometry.
const MAX_BLOCKED: f32 = 0.15;
const MAX_ARROWS: usize = 4;
/// Rays start this far from the surface, so that they do not hit it.
const LIFT: f32 = 2e-3;
/// The tangent of the light's angle from the normal. A lower light makes a step in the shading more visible, but leaves
/// the surface darker.
const RAKE: f32 = 1.3;
/// The smallest difference between two unit normals that has a usable direction. It is about one degree.
const MIN_STEP: f32 = 0.02;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Framing {
    Whole,
    CloseUp,
}

#[derive(Clone, Debug, PartialEq)]
pub struct CameraSetup {
    pub camera: Camera,
    /// The direction towards the light, in view space.
    pub light: Vec3,
    pub focus: Focus,
}

/// One line or face of a marking.
struct Piece {
    corners: Vec<Vec3>,
    middle: Vec3,
    normal: Vec3,
}

/// Tests which points are visible from which directions.
struct Visibility<'a> {
    asset: &'a Asset,
    look: &'a Look,
    /// The distance from the target to the eye.
    distance: f32,
}

impl CameraSetup {
    /// Chooses the camera and the light for a spot. `camera` gives the up axis and the projection. Objects and
    /// materials that `look` hides do not block the view.
    pub fn of(asset: &Asset, surface: &Surface, spot: &Spot, framing: Framing, camera: Camera, look: &Look) -> Self {
        let (place, least) = (spot.place, least_radius(asset, &spot.place));
        let mut pieces = run_through(asset, spot);
        let (target, radius) = match framing {
            Framing::Whole => {
                ball_round(pieces.iter().flat_map(|piece| piece.corners.iter().copied()).chain([place.position]))
            }
            Framing::CloseUp if spot.marking.lines.is_empty() => (place.position, place.radius / MARGIN),
            Framing::CloseUp => (place.position, 0.0),
        };
        let radius =
            (MARGIN * radius).max(if framing == Framing::Whole { least } else { least * CLOSER }).min(*RADII.end());
        pieces.retain(|piece| piece.middle.distance(target) < radius);

        let visibility = Visibility { asset, look, distance: camera.facing(target, Vec3::Z, radius).distance };
        let sample: Vec<&Piece> = subsample(&pieces.iter().collect::<Vec<&Piece>>(), POINTS_LOOKED_AT);
        let from = visibility.best_direction(&place, &sample);
        let clearance = visibility.clipping_depth(&place, &sample, from).map(|depth| depth - target.dot(from));
        let camera = Camera { clearance, ..camera.facing(target, from, radius) };

        let is_seen = |piece: &Piece| piece.normal.dot(from) > 0.0 && visibility.blocker(piece.middle, from).is_none();
        let arrows = if framing == Framing::Whole { arrows(&place, &sample, radius, is_seen) } else { Vec::new() };
        let arrow_at_place =
            pieces.first().filter(|piece| piece.corners.len() == 2).map(|line| [place.position, line.run()]);
        let focus = Focus {
            centre: target,
            radius,
            point: place.position,
            arrows: arrow_at_place.into_iter().chain(arrows).collect(),
        };
        Self { camera, light: raking_light(asset, surface, &place, &camera), focus }
    }

    /// Moves the camera in front of whatever blocks the view, instead of clipping it away. Clipping could also remove
    /// one side of a seam.
    pub fn without_clipping(mut self) -> Self {
        if let Some(room) = self.camera.clearance.take() {
            (self.camera.distance, self.camera.orthographic) = (room.max(*RADII.start()), false);
        }
        self
    }

    /// Returns the same setup from `factor` times as far away.
    pub fn zoomed(&self, factor: f32) -> Self {
        let camera = Camera { distance: self.camera.distance * factor, ..self.camera };
        Self { camera, light: self.light, focus: Focus { radius: self.focus.radius * factor, ..self.focus.clone() } }
    }
}

impl Piece {
    fn new(asset: &Asset, face: usize, corners: Vec<Vec3>) -> Self {
        Self {
            middle: corners.iter().sum::<Vec3>() / corners.len() as f32,
            normal: Place::of_face(&asset.geometry, face).normal,
            corners,
        }
    }

    fn run(&self) -> Vec3 {
        direction(self.corners[1] - self.corners[0])
    }
}

fn least_radius(asset: &Asset, place: &Place) -> f32 {
    let (mesh, stage) = (asset.mesh(), asset.geometry.stage());
    let vertices = &stage.positions[mesh.objects[mesh.object_of_face(place.face)].vertices.clone()];
    (MIN_OF_ITS_OBJECT * ball_round(subsample(vertices, 2000).into_iter()).1).max(*RADII.start())
}

fn ball_round(points: impl Iterator<Item = Vec3> + Clone) -> (Vec3, f32) {
    let (low, high) =
        points.clone().fold((Vec3::MAX, Vec3::MIN), |(low, high), point| (low.min(point), high.max(point)));
    let centre = low.midpoint(high);
    (centre, points.map(|point| point.distance(centre)).fold(0.0, f32::max))
}

/// Returns the run through a place: the marking's pieces that are connected to the place and face the same way. The
/// piece at the place itself comes first.
fn run_through(asset: &Asset, Spot { place, marking }: &Spot) -> Vec<Piece> {
    let (mesh, stage) = (asset.mesh(), asset.geometry.stage());
    let lines = marking.lines.iter().map(|line| Piece::new(asset, line.face, line.points.into()));
    let corners_of = |face: usize| mesh.corners(face).map(|corner| stage.positions[mesh.vertex(corner)]).collect();
    let mut pieces: Vec<Piece> =
        lines.chain(marking.faces.iter().map(|&face| Piece::new(asset, face, corners_of(face)))).collect();
    let distance = |piece: &Piece| match piece.corners[..] {
        [start, end] => start.distance(place.position) + end.distance(place.position) - start.distance(end),
        _ => piece.middle.distance(place.position),
    };
    pieces.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
    let Some(facing) = pieces.first().map(|nearest| nearest.normal) else { return pieces };

    let key = |point: &Vec3| point.to_array().map(f32::to_bits);
    let mut touching: HashMap<[u32; 3], Vec<usize>> = HashMap::new();
    for (number, piece) in pieces.iter().enumerate().filter(|(_, piece)| piece.normal.dot(facing) > 0.2) {
        piece.corners.iter().for_each(|corner| touching.entry(key(corner)).or_default().push(number));
    }
    let (mut is_reached, mut waiting) = (vec![false; pieces.len()], vec![0]);
    while let Some(number) = waiting.pop() {
        is_reached[number] = true;
        waiting.extend(pieces[number].corners.iter().filter_map(|corner| touching.remove(&key(corner))).flatten());
    }
    pieces.into_iter().zip(is_reached).filter_map(|(piece, is_reached)| is_reached.then_some(piece)).collect()
}

impl Visibility<'_> {
    /// The first point of the model on the way from a point to the eye.
    fn blocker(&self, point: Vec3, towards: Vec3) -> Option<Vec3> {
        let mesh = self.asset.mesh();
        let is_shown = |face: usize| self.look.shows_face(self.asset, face);
        let hit = self.asset.geometry.bvh().cast(
            mesh,
            Ray { origin: point + towards * LIFT, direction: towards },
            is_shown,
        )?;
        Some(hit.position).filter(|blocker| blocker.distance(point) < self.distance)
    }

    /// Returns the depth along the line of sight at which to clip away whatever hides the place or much of its run, or
    /// `None` if nothing does.
    fn clipping_depth(&self, place: &Place, run: &[&Piece], from: Vec3) -> Option<f32> {
        let behind_blocker = |point: Vec3| self.blocker(point, from).map(|blocker| point.lerp(blocker, 0.9).dot(from));
        let blocked: Vec<f32> = run.iter().filter_map(|piece| behind_blocker(piece.middle)).collect();
        // A clipping plane that is placed to reveal the run must not pass through the run itself.
        let nearest = run
            .iter()
            .flat_map(|piece| &piece.corners)
            .map(|corner| corner.dot(from))
            .fold(place.position.dot(from), f32::max);
        let in_front: Vec<f32> = blocked.into_iter().filter(|&depth| depth > nearest + LIFT).collect();
        let is_much_blocked = in_front.len() as f32 > MAX_BLOCKED * run.len() as f32;
        behind_blocker(place.position)
            .into_iter()
            .chain(in_front.into_iter().filter(|_| is_much_blocked))
            .reduce(f32::min)
    }

    /// Returns the best direction to look from. What matters most is that the place itself is visible, then how much of
    /// its run is visible, and then how directly the view faces the surface.
    fn best_direction(&self, place: &Place, run: &[&Piece]) -> Vec3 {
        let normal = (place.normal + run.iter().map(|piece| piece.normal).sum::<Vec3>() / (run.len() + 1) as f32)
            .normalize_or(place.normal);
        let normal = if normal.dot(place.normal) > 0.7 { normal } else { place.normal };
        let (right, up) = normal.any_orthonormal_pair();
        let tilted = |tilt: f32, turn: f32| {
            let aside = Vec2::from_angle(turn * TAU) * tilt;
            (normal + right * aside.x + up * aside.y).normalize()
        };
        let merit = |from: Vec3| {
            let is_seen = |point: Vec3| self.blocker(point, from).is_none();
            let of_run = run.iter().filter(|piece| is_seen(piece.middle)).count() as f32 / run.len().max(1) as f32;
            2.0 * f32::from(is_seen(place.position)) + of_run + from.dot(normal)
        };
        let tried =
            TILTS.into_iter().flat_map(|tilt| steps(if tilt == 0.0 { 1 } else { TURNS }).map(move |turn| (tilt, turn)));
        let weighed = tried.map(|(tilt, turn)| tilted(tilt, turn)).map(|from| (from, merit(from)));
        weighed.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(normal, |(from, _)| from)
    }
}

/// Picks a few more points of a seam for arrows, spaced well apart.
fn arrows(place: &Place, run: &[&Piece], radius: f32, is_seen: impl Fn(&Piece) -> bool) -> Vec<[Vec3; 2]> {
    let mut arrows: Vec<[Vec3; 2]> = Vec::new();
    for line in run.iter().filter(|piece| piece.corners.len() == 2 && is_seen(piece)) {
        let is_apart =
            arrows.iter().map(|[at, _]| *at).chain([place.position]).all(|at| at.distance(line.middle) > radius / 2.0);
        arrows.extend((is_apart && arrows.len() < MAX_ARROWS).then(|| [line.middle, line.run()]));
    }
    arrows
}

/// Returns the light direction, in view space, that makes the seam at a place most visible. Two normals are lit most
/// differently by a low light along their difference.
fn raking_light(asset: &Asset, surface: &Surface, place: &Place, camera: &Camera) -> Vec3 {
    let (mesh, stage) = (asset.mesh(), asset.geometry.stage());
    let mut edges = mesh.corners(place.face).filter_map(|corner| edge_at(asset, corner));
    let step = edges.find(|edge| distance_to_segment(place.position, edge.points(mesh, &stage)) < LIFT).map_or(
        Vec3::ZERO,
        |edge| {
            let t = share_along(place.position, edge.points(mesh, &stage));
            let [a, b] = normals_at(asset, surface, &Side::both(surface, edge.sides), t);
            a - b
        },
    );
    let (view_from_stage, usual) = (camera.stage_from_view().inverse(), Look::default().light);
    let normal = view_from_stage * place.normal;
    let aside = Some(flatten(view_from_stage * step, normal))
        .filter(|aside| aside.length() > MIN_STEP)
        .unwrap_or(flatten(usual, normal));
    // The light works equally well from either end of that line, and shapes are easier to read when lit from above.
    (normal + direction(aside) * RAKE.copysign(aside.dot(usual))).normalize_or(usual)
}
