//! Pane titles and legends, painted the same way in the window and on saved pictures.

use egui::{Align2, Color32, FontId, Painter, Pos2, Rect, Stroke, pos2, vec2};

use crate::render::palette::{self, Key, Legend, color};
use crate::render::{Cell, Compare, Frame};

const MARGIN: f32 = 8.0;
const PADDING: f32 = 7.0;
const LINE: f32 = 16.0;
/// The space that is left above the legends for the headings, in points.
pub const HEADING_HEIGHT: f32 = 42.0;
/// The space that is left below the legends for the controls in the corner, in points.
const CORNER_ROOM: f32 = 120.0;
pub const CARD: Color32 = Color32::from_rgba_premultiplied(14, 15, 18, 215);
pub const TEXT: Color32 = Color32::from_gray(232);
pub const DIM: Color32 = Color32::from_gray(175);

/// The text at the top of one pane.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Heading {
    pub title: String,
    /// A measurement of the pane, such as its mean seam angle. It is empty until the value is known.
    pub figure: String,
}

/// Returns the part of `area` in which a cell is visible.
pub fn visible_rect(cell: &Cell, area: Rect, pixels_per_point: f32) -> Rect {
    let at = |x: u32, y: u32| area.min + vec2(x as f32, y as f32) / pixels_per_point;
    Rect::from_min_max(at(cell.columns.start, cell.origin.y), at(cell.columns.end, cell.origin.y + cell.size.y))
}

/// Returns the part of `area` that a cell's camera fills. In a wipe, this is larger than the visible part.
pub fn whole_rect(cell: &Cell, area: Rect, pixels_per_point: f32) -> Rect {
    let points = |pixels: glam::UVec2| vec2(pixels.x as f32, pixels.y as f32) / pixels_per_point;
    Rect::from_min_size(area.min + points(cell.origin), points(cell.size))
}

/// Paints the captions over a frame that fills `area`. The counts in the legends are those of the `selected` pane.
/// Returns each legend's rectangle and text.
pub fn paint(
    painter: &Painter,
    area: Rect,
    frame: &Frame,
    headings: &[Heading],
    selected: usize,
) -> Vec<(Rect, String)> {
    for cell in frame.cells().iter().filter(|cell| !cell.columns.is_empty()) {
        let rect = visible_rect(cell, area, frame.look.pixels_per_point);
        let painter = painter.with_clip_rect(rect.expand(1.0).intersect(area));
        let divider = if frame.look.compare == Compare::Wipe {
            Stroke::new(2.0, TEXT)
        } else {
            Stroke::new(1.0, Color32::from_black_alpha(120))
        };
        if cell.columns.start > 0 {
            painter.vline(rect.left(), rect.y_range(), divider);
        }
        if cell.origin.y > 0 {
            painter.hline(rect.x_range(), rect.top(), divider);
        }
        let whole = whole_rect(cell, area, frame.look.pixels_per_point);
        match (&frame.look.selection, &frame.look.focus) {
            (Some(selection), _) => selection.paint(&painter, whole, frame.camera, frame.look),
            (None, Some(focus)) => super::pointer::paint(&painter, whole, frame.camera, focus),
            (None, None) => {}
        }
        if let Some(pane_heading) = headings.get(cell.pane).filter(|heading| !heading.title.is_empty()) {
            heading(&painter, rect, pane_heading);
        }
    }
    legends(painter, area, &frame.legends(selected))
}

/// Paints a sentence or two along the bottom of a picture.
pub fn footer(painter: &Painter, area: Rect, text: &str) {
    let galley = painter.layout(text.into(), FontId::proportional(13.0), TEXT, area.width() - 2.0 * MARGIN);
    let card = area.with_min_y(area.bottom() - galley.size().y - 2.0 * MARGIN);
    painter.rect_filled(card, 0.0, CARD);
    painter.galley(card.min + vec2(MARGIN, MARGIN), galley, TEXT);
}

fn heading(painter: &Painter, pane: Rect, heading: &Heading) {
    let room = (pane.width() - 2.0 * (MARGIN + PADDING)).max(20.0);
    let title = painter.layout(heading.title.clone(), FontId::proportional(14.0), TEXT, room);
    let figure = painter.layout(heading.figure.clone(), FontId::proportional(13.0), DIM, room);
    let offset = match title.size().x + 10.0 + figure.size().x {
        _ if heading.figure.is_empty() => vec2(0.0, 0.0),
        width if width <= room => vec2(title.size().x + 10.0, 1.0),
        _ => vec2(0.0, title.size().y + 1.0),
    };
    let origin = pane.min + vec2(MARGIN + PADDING, MARGIN + 5.0);
    let card = Rect::from_min_size(origin, title.size().max(offset + figure.size())).expand2(vec2(PADDING, 5.0));
    painter.rect_filled(card, 5.0, CARD);
    painter.galley(origin, title, TEXT);
    painter.galley(origin + offset, figure, DIM);
}

/// Stacks legends down the right edge, below the headings, and starts a new column when one is full.
pub fn legends(painter: &Painter, area: Rect, legends: &[Legend]) -> Vec<(Rect, String)> {
    let width_of = |text: &str| painter.layout_no_wrap(text.into(), FontId::proportional(12.0), TEXT).size().x;
    let text = |at: Pos2, anchor: Align2, text: &str, color: Color32| {
        painter.text(at, anchor, text, FontId::proportional(12.0), color)
    };
    let top = area.top() + HEADING_HEIGHT;
    let (mut corner, mut left) = (pos2(area.right() - MARGIN, top), area.right());
    let card = |legend: &Legend| {
        let (width, rows, words) = match &legend.key {
            Key::Swatches(rows) => (
                rows.iter().map(|(_, label)| width_of(label) + LINE).fold(0.0, f32::max),
                rows.len() as f32,
                rows.iter().map(|(_, label)| label.as_str()).collect::<Vec<&str>>().join(", "),
            ),
            Key::Ramp(_, labels) => (150.0, 1.7, labels.join(" to ")),
        };
        let size = vec2(width.max(width_of(&legend.title)), LINE * (1.0 + rows)) + vec2(2.0 * PADDING, 8.0);
        if corner.y > top && corner.y + size.y > area.bottom() - CORNER_ROOM {
            corner = pos2(left - 4.0, top);
        }
        let card = Rect::from_min_size(corner - vec2(size.x, 0.0), size);
        (corner.y, left) = (card.bottom() + 4.0, left.min(card.left()));
        painter.rect_filled(card, 5.0, CARD);
        let inner = card.shrink2(vec2(PADDING, 5.0));
        text(inner.min, Align2::LEFT_TOP, &legend.title, TEXT);
        match &legend.key {
            Key::Swatches(rows) => {
                for (row, (swatch, label)) in rows.iter().enumerate() {
                    let at = inner.min + vec2(0.0, LINE * (row + 1) as f32);
                    painter.rect(
                        Rect::from_min_size(at + vec2(0.0, 2.0), vec2(10.0, 10.0)),
                        2.0,
                        color(*swatch),
                        Stroke::new(0.5, DIM),
                        egui::StrokeKind::Inside,
                    );
                    text(at + vec2(LINE, 0.0), Align2::LEFT_TOP, label, DIM);
                }
            }
            Key::Ramp(colors, labels) => {
                let bar = Rect::from_min_size(inner.min + vec2(0.0, LINE + 1.0), vec2(inner.width(), 8.0));
                ramp(painter, bar, colors);
                let anchors = [
                    (bar.left_bottom(), Align2::LEFT_TOP),
                    (bar.center_bottom(), Align2::CENTER_TOP),
                    (bar.right_bottom(), Align2::RIGHT_TOP),
                ];
                for ((at, anchor), label) in anchors.into_iter().zip(labels) {
                    text(at + vec2(0.0, 2.0), anchor, label, DIM);
                }
            }
        }
        (card, format!("{}. {words}", legend.title))
    };
    legends.iter().map(card).collect()
}

fn ramp(painter: &Painter, bar: Rect, colors: &palette::Ramp) {
    let mut mesh = egui::Mesh::default();
    for (stop, &rgb) in (0..).zip(colors) {
        let x = egui::lerp(bar.x_range(), stop as f32 / 4.0);
        mesh.colored_vertex(pos2(x, bar.top()), color(rgb));
        mesh.colored_vertex(pos2(x, bar.bottom()), color(rgb));
        if stop > 0 {
            mesh.add_triangle(2 * stop - 2, 2 * stop - 1, 2 * stop);
            mesh.add_triangle(2 * stop - 1, 2 * stop, 2 * stop + 1);
        }
    }
    painter.add(mesh);
}
