//! Outlines the seam that is inspected, and draws both of its frames. The seam itself is left uncovered.

use std::sync::Arc;

use egui::{Align2, Color32, FontId, Painter, Pos2, Rect, Stroke, Vec2, vec2};
use glam::Vec3;

use super::pointer::on_screen;
use crate::diagnosis::Place;
use crate::diagnosis::surface::marking::Line;
use crate::inspect::{Inspection, Seams};
use crate::model::topology::Edge;
use crate::render::Look;
use crate::render::camera::Camera;
use crate::render::palette::{self, color};
use crate::shading::asset::Asset;
use crate::support::math::{direction, flatten};

/// The largest number of pieces in an outline. In a seam with more edges, each piece spans several edges.
const MAX_PIECES: usize = 1500;
/// At most this many rays are cast in one frame to find the covered parts of an outline.
const MAX_RAYS: usize = 100;
/// A face covers a seam if it lies this far in front of it, in stage space.
const COVER_MARGIN: f32 = 0.01;
/// The distance from the seam to each side's line, in points.
const LINE_OFFSET: f32 = 13.0;
/// The distance from the seam to each side's tangent frame, in points.
const FRAME_OFFSET: f32 = 58.0;
/// The length of a tangent frame's axes, in points.
const AXIS_LENGTH: f32 = 30.0;
const SHADOW: Color32 = Color32::from_black_alpha(190);

/// A straight piece of a seam, in stage space.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Piece {
    ends: [Vec3; 2],
    normal: Vec3,
    /// The direction from the seam into the face.
    inward: Vec3,
}

/// The line that is drawn along some edges of a seam.
#[derive(Clone)]
pub struct SeamOutline {
    asset: Arc<Asset>,
    pieces: Vec<Piece>,
}

impl PartialEq for SeamOutline {
    fn eq(&self, other: &Self) -> bool {
        self.pieces == other.pieces
    }
}

impl std::fmt::Debug for SeamOutline {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.pieces.fmt(formatter)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Selection {
    point: Vec3,
    /// The rest of the seam, beyond the stretch that was measured.
    rest: [SeamOutline; 2],
    /// The two sides of the seam. The list is empty if the inspected point is not on an edge.
    sides: Vec<SelectedSide>,
}

#[derive(Clone, Debug, PartialEq)]
struct SelectedSide {
    pieces: Vec<Piece>,
    at_the_point: Piece,
    axes: [Vec3; 3],
}

impl Piece {
    fn of(asset: &Asset, Line { face, points: ends, .. }: Line) -> Self {
        let Place { position, normal, .. } = Place::of_face(&asset.geometry, face);
        Self { ends, normal, inward: direction(flatten(position - ends[0], direction(ends[1] - ends[0]))) }
    }
}

impl SeamOutline {
    pub fn along(asset: &Arc<Asset>, edges: &[Edge]) -> Self {
        let piece = |run: &[Edge]| {
            let [first, last] = [run[0], run[run.len() - 1]].map(|edge| Line::of_side(&asset.geometry, edge.sides[0]));
            let normal = Place::of_edge(&asset.geometry, &run[0]).normal;
            Piece { normal, ..Piece::of(asset, Line { points: [first.points[0], last.points[1]], ..first }) }
        };
        Self { asset: asset.clone(), pieces: edges.chunks(edges.len() / MAX_PIECES + 1).map(piece).collect() }
    }

    /// Paints the outline. The parts that face away from the camera, or lie behind other faces, are drawn faintly.
    pub fn paint(&self, painter: &Painter, pane: Rect, camera: &Camera, look: &Look, stroke: Stroke) {
        let mut in_front = Vec::new();
        for run in self.pieces.chunks(self.pieces.len() / MAX_RAYS + 1) {
            let is_covered = self.is_covered(&run[run.len() / 2], camera, pane.aspect_ratio(), look);
            for piece in run {
                let Some((ends, _)) = projected(pane, camera, piece) else { continue };
                if !is_covered && piece.normal.dot(camera.eye() - piece.ends[0]) > 0.0 {
                    in_front.push(ends);
                } else {
                    painter.line_segment(ends, Stroke::new(1.0, stroke.color.gamma_multiply(0.2)));
                }
            }
        }
        outlined(painter, &in_front, stroke);
    }

    fn is_covered(&self, piece: &Piece, camera: &Camera, aspect: f32, look: &Look) -> bool {
        let (asset, middle) = (&*self.asset, piece.ends[0].midpoint(piece.ends[1]));
        let Some(ray) = camera.project(middle, aspect).map(|at| camera.ray(at, aspect)) else { return false };
        let is_opaque = |face: usize| look.shows_face(asset, face) && !asset.material_of(face).has_holes();
        let hit = asset.geometry.bvh().cast(asset.mesh(), ray, is_opaque);
        hit.is_some_and(|hit| (middle - hit.position).dot(ray.direction) > COVER_MARGIN)
    }
}

impl Selection {
    pub fn of(inspection: &Inspection, seams: &Seams) -> Self {
        let (asset, stretch) = (&*inspection.bands.asset, &inspection.stretch);
        let side = |side: usize| SelectedSide {
            pieces: stretch.lines(asset, side).into_iter().map(|line| Piece::of(asset, line)).collect(),
            at_the_point: Piece::of(
                asset,
                Line::of_side(&asset.geometry, stretch.edge_at(stretch.focus).0.sides[side]),
            ),
            axes: inspection.sides[side].frame.to_cols_array_2d().map(Vec3::from),
        };
        let whole = inspection.seam.map_or(&[][..], |seam| &seams.all[seam].edges);
        let first = whole.iter().position(|edge| edge.sides == stretch.edges[0].sides).unwrap_or(0);
        let rest = [&whole[..first], whole.get(first + stretch.edges.len()..).unwrap_or_default()];
        Self {
            point: inspection.hit.position,
            rest: rest.map(|edges| SeamOutline::along(&inspection.bands.asset, edges)),
            sides: (0..2).filter(|_| inspection.is_on_the_edge).map(side).collect(),
        }
    }

    pub fn paint(&self, painter: &Painter, pane: Rect, camera: &Camera, look: &Look) {
        self.rest
            .iter()
            .for_each(|outline| outline.paint(painter, pane, camera, look, Stroke::new(1.2, Color32::WHITE)));
        let Some(centre) = on_screen(pane, camera, self.point) else { return };
        if self.sides.is_empty() {
            painter.circle_stroke(centre, 26.0, Stroke::new(3.0, SHADOW));
            painter.circle_stroke(centre, 26.0, Stroke::new(1.0, Color32::WHITE));
        }
        let mut first_way = None;
        for (number, side) in self.sides.iter().enumerate() {
            let tint = color(palette::SIDES[number]);
            let beside = |piece: &Piece| {
                let ([start, end], away) = projected(pane, camera, piece)?;
                Some([start + away * LINE_OFFSET, end + away * LINE_OFFSET])
            };
            outlined(painter, &Vec::from_iter(side.pieces.iter().filter_map(beside)), Stroke::new(2.0, tint));
            let Some((_, away)) = projected(pane, camera, &side.at_the_point) else { continue };
            // Where one face is folded behind the other, both lie on the same side on screen.
            let away = first_way.replace(away).map_or(away, |first: Vec2| -first);
            paint_frame(painter, centre + away * FRAME_OFFSET, camera, side.axes, number);
        }
    }
}

/// A piece's ends on screen, and the direction in which its face lies from it.
fn projected(pane: Rect, camera: &Camera, piece: &Piece) -> Option<([Pos2; 2], Vec2)> {
    let (start, end) = (on_screen(pane, camera, piece.ends[0])?, on_screen(pane, camera, piece.ends[1])?);
    let inside = on_screen(pane, camera, piece.ends[0] + piece.inward * 0.01 * camera.half_height())?;
    let across = (end - start).normalized().rot90();
    Some(([start, end], across * across.dot(inside - start).signum()))
}

/// Paints lines with a dark border, so that they are visible on any colour.
pub fn outlined(painter: &Painter, lines: &[[Pos2; 2]], stroke: Stroke) {
    for stroke in [Stroke::new(stroke.width + 2.0, SHADOW), stroke] {
        painter.extend(lines.iter().map(|&ends| egui::Shape::line_segment(ends, stroke)));
    }
}

fn paint_frame(painter: &Painter, origin: Pos2, camera: &Camera, axes: [Vec3; 3], side: usize) {
    let (view_from_stage, tint) = (camera.stage_from_view().inverse(), color(palette::SIDES[side]));
    for (axis, letter) in axes.into_iter().zip(["t", "b", "n"]) {
        let in_view = view_from_stage * axis;
        let way = vec2(in_view.x, -in_view.y);
        if way.length() * AXIS_LENGTH > 12.0 {
            let tip = origin + way * AXIS_LENGTH;
            outlined(painter, &[[origin, tip]], Stroke::new(1.5, tint));
            painter.circle_filled(tip + way.normalized() * 5.0, 6.5, SHADOW);
            painter.text(tip + way.normalized() * 5.0, Align2::CENTER_CENTER, letter, FontId::proportional(11.0), tint);
        }
    }
    paint_badge(painter, origin, side);
}

/// Paints the letter of a side of the seam, in that side's colour.
pub fn paint_badge(painter: &Painter, centre: Pos2, side: usize) {
    painter.circle(centre, 8.0, color(palette::SIDES[side]), Stroke::new(1.0, SHADOW));
    painter.text(centre, Align2::CENTER_CENTER, ["A", "B"][side], FontId::proportional(11.5), Color32::BLACK);
}
