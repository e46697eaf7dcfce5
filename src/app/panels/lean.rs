//! Which way a point's normals lean, as the viewer sees it: in words, and on a dial.

use egui::{Color32, Pos2, Sense, Shape, Stroke, Ui, vec2};
use glam::{Quat, Vec2, Vec3};

use crate::diagnosis::probe::Probe;
use crate::render::camera::Camera;
use crate::render::palette;
use crate::render::palette::color;
use crate::support::math::degrees_between;

const RADIUS: f32 = 38.0;
/// Less is the rounding of an 8-bit map.
const LEVEL_DEGREES: f32 = 0.7;
/// Smaller leans are not blown up to fill the dial.
const MIN_FULL_SCALE_DEGREES: f32 = 8.0;

/// Directions are on screen, with y up.
#[derive(Clone, Copy, Debug)]
pub struct Lean {
    /// Which side of a seam it is on; `None` off a seam.
    side: Option<Vec2>,
    towards: Vec2,
    degrees: f32,
    pub color: Color32,
}

/// One off a seam, and one for each side on it.
pub fn of(probe: &Probe, camera: &Camera) -> Vec<Lean> {
    let view_from_stage = camera.stage_from_view().inverse();
    let upright = probe.seam.map_or(probe.decoded[0].frame.z_axis, |seam| seam.upright).normalize_or(Vec3::Z);
    // The surface is turned to face the viewer, by the shortest way.
    let facing = Quat::from_rotation_arc(view_from_stage * upright, Vec3::Z * (view_from_stage * upright).z.signum())
        * view_from_stage;
    let on_screen = |direction: Vec3| (facing * direction).truncate().normalize_or(Vec2::X);
    let lean = |normal: Vec3, side: Option<Vec2>, rgb: palette::Rgb| Lean {
        side,
        towards: on_screen(normal),
        degrees: degrees_between(normal, upright),
        color: color(rgb),
    };
    match probe.seam {
        None => vec![lean(probe.decoded[0].normal, None, palette::SKY)],
        Some(seam) => {
            // The seam keeps the direction that it has on screen, even where the surface is seen at a slant.
            let across = (view_from_stage * seam.along).truncate().normalize_or(Vec2::Y).perp();
            let side = across * across.dot(on_screen(seam.inward)).signum();
            let mut sides = [(seam.normals[0], side), (seam.normals[1], -side)];
            // The left or upper one comes first, from whichever side the cursor came.
            sides.sort_by(|a, b| (a.1.x - a.1.y).total_cmp(&(b.1.x - b.1.y)));
            sides
                .into_iter()
                .zip([palette::SKY, palette::ORANGE])
                .map(|((normal, side), rgb)| lean(normal, Some(side), rgb))
                .collect()
        }
    }
}

/// One of some names that go once round, anticlockwise from the right.
fn name_of(direction: Vec2, names: &[&'static str]) -> &'static str {
    let turns = direction.to_angle() / std::f32::consts::TAU;
    names[((turns * names.len() as f32).round() as i32).rem_euclid(names.len() as i32) as usize]
}

impl Lean {
    pub fn in_words(&self) -> String {
        let who = self.side.map_or("The shading".into(), |side| {
            format!("{} side", name_of(side, &["Right", "Upper", "Left", "Lower"]))
        });
        let way =
            name_of(self.towards, &["right", "up-right", "up", "up-left", "left", "down-left", "down", "down-right"]);
        if self.degrees < LEVEL_DEGREES {
            format!("{who} is level")
        } else {
            format!("{who} leans {:.1}° {way}", self.degrees)
        }
    }
}

/// The point from straight above: the seam as a line, and each side's lean as an arrow.
pub fn dial(ui: &mut Ui, leans: &[Lean]) {
    let (rect, _) = ui.allocate_exact_size(vec2(2.0, 2.0) * RADIUS, Sense::hover());
    let (painter, centre) = (ui.painter(), rect.center());
    let at = |offset: Vec2| centre + vec2(offset.x, -offset.y) * RADIUS;
    let full_scale = leans.iter().map(|lean| lean.degrees).fold(MIN_FULL_SCALE_DEGREES, f32::max);
    painter.circle_filled(centre, RADIUS, ui.visuals().faint_bg_color);
    for lean in leans {
        if let Some(side) = lean.side {
            let rim = (0..=16)
                .map(|step| at(Vec2::from_angle(step as f32 / 16.0 * std::f32::consts::PI).rotate(-side.perp())));
            painter.add(Shape::convex_polygon(rim.collect(), lean.color.gamma_multiply(0.18), Stroke::NONE));
            painter.line_segment([at(side.perp()), at(-side.perp())], Stroke::new(1.0, ui.visuals().weak_text_color()));
        }
        let (foot, reach) = lean.side.map_or((Vec2::ZERO, 0.85), |side| (side * 0.5, 0.46));
        arrow(painter, at(foot), at(foot + lean.towards * reach * lean.degrees / full_scale), lean.color);
    }
}

fn arrow(painter: &egui::Painter, foot: Pos2, tip: Pos2, color: Color32) {
    painter.circle_filled(foot, 2.5, color);
    if foot.distance(tip) > 4.0 {
        let back = (foot - tip).normalized() * 6.0;
        painter.line_segment([foot, tip + back * 0.5], Stroke::new(2.0, color));
        painter.add(Shape::convex_polygon(
            vec![tip, tip + back + back.rot90() * 0.6, tip + back - back.rot90() * 0.6],
            color,
            Stroke::NONE,
        ));
    }
}
