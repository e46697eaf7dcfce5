//! Points at the place that is being looked at, without covering it.

use egui::{Color32, Painter, Pos2, Rect, Shape, Stroke, Vec2, vec2};
use glam::Vec3;

use crate::render::camera::Camera;
use crate::render::palette::color;
use crate::render::{Focus, palette};

/// The gap between a seam and the tip of an arrowhead, in points.
const GAP: f32 = 10.0;
/// The length of an arrowhead, in points.
const ARROW: f32 = 9.0;
/// Half the side of the square of brackets round a place, in points.
const FRAME: f32 = 34.0;

/// Returns where a point in stage space appears in a pane.
pub fn on_screen(pane: Rect, camera: &Camera, point: Vec3) -> Option<Pos2> {
    camera.project(point, pane.aspect_ratio()).map(|at| pane.center() + vec2(at.x, -at.y) * pane.size() / 2.0)
}

pub fn paint(painter: &Painter, pane: Rect, camera: &Camera, focus: &Focus) {
    for &[point, run] in &focus.arrows {
        let ends = [point, point + run * 0.01 * focus.radius].map(|point| on_screen(pane, camera, point));
        if let [Some(at), Some(further)] = ends {
            let across = (further - at).normalized().rot90();
            [across, -across].into_iter().for_each(|away| arrowhead(painter, at + away * GAP, away));
        }
    }
    if let Some(at) = on_screen(pane, camera, focus.point).filter(|_| focus.arrows.is_empty()) {
        [vec2(1.0, 1.0), vec2(1.0, -1.0), vec2(-1.0, 1.0), vec2(-1.0, -1.0)]
            .into_iter()
            .for_each(|way| bracket(painter, at + way * FRAME, way));
    }
}

fn arrowhead(painter: &Painter, tip: Pos2, away: Vec2) {
    let (base, wing) = (tip + away * ARROW, away.rot90() * ARROW * 0.5);
    let outline = Stroke::new(1.0, Color32::from_black_alpha(200));
    painter.add(Shape::convex_polygon(vec![tip, base + wing, base - wing], color(palette::ORANGE), outline));
}

fn bracket(painter: &Painter, corner: Pos2, way: Vec2) {
    let points = vec![corner - vec2(way.x * GAP, 0.0), corner, corner - vec2(0.0, way.y * GAP)];
    painter.add(Shape::line(points.clone(), Stroke::new(4.0, Color32::from_black_alpha(160))));
    painter.add(Shape::line(points, Stroke::new(2.0, color(palette::ORANGE))));
}
