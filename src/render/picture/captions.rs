//! Pane titles and legends, painted the same way in the window and on saved pictures.

use egui::{Align2, Color32, FontId, Painter, Pos2, Rect, Stroke, pos2, vec2};

use crate::render::palette::{self, Key, Legend, color};
use crate::render::{Cell, Compare, Frame};

const MARGIN: f32 = 8.0;
const PADDING: f32 = 7.0;
const LINE: f32 = 16.0;
const CARD: Color32 = Color32::from_rgba_premultiplied(14, 15, 18, 215);
const TEXT: Color32 = Color32::from_gray(232);
const DIM: Color32 = Color32::from_gray(175);

/// What stands over one pane.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Heading {
    pub title: String,
    /// Such as its mean seam angle; empty until it is known.
    pub figure: String,
}

/// The part of `area` in which a cell shows.
pub fn visible_rect(cell: &Cell, area: Rect, pixels_per_point: f32) -> Rect {
    let at = |x: u32, y: u32| area.min + vec2(x as f32, y as f32) / pixels_per_point;
    Rect::from_min_max(at(cell.columns.start, cell.origin.y), at(cell.columns.end, cell.origin.y + cell.size.y))
}

/// The part of `area` that a cell's camera fills; more than shows of it in a wipe.
pub fn whole_rect(cell: &Cell, area: Rect, pixels_per_point: f32) -> Rect {
    let points = |pixels: glam::UVec2| vec2(pixels.x as f32, pixels.y as f32) / pixels_per_point;
    Rect::from_min_size(area.min + points(cell.origin), points(cell.size))
}

/// Paints over a frame that fills `area`. Returns each card's place and its text, headings first.
pub fn paint(
    painter: &Painter,
    area: Rect,
    frame: &Frame,
    headings: &[Heading],
    outlined: Option<(usize, Color32)>,
) -> Vec<(Rect, String)> {
    let cells = frame.cells();
    let (mut cards, mut legend_cards) = (Vec::new(), Vec::new());
    for cell in cells.iter().filter(|cell| !cell.columns.is_empty()) {
        let rect = visible_rect(cell, area, frame.look.pixels_per_point);
        // A legend may be wider than a narrow pane.
        let (unclipped, painter) = (painter, painter.with_clip_rect(rect.expand(1.0).intersect(area)));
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
        let outline = outlined.filter(|(pane, _)| *pane == cell.pane && cells.len() > 1).map(|(_, color)| color);
        if let Some(focus) = &frame.look.focus {
            super::pointer::paint(&painter, whole_rect(cell, area, frame.look.pixels_per_point), frame.camera, focus);
        }
        let own = Some(&headings[cell.pane]).filter(|heading| !heading.title.is_empty());
        cards.extend(own.map(|own| heading(&painter, rect, own, outline)));
        // A legend that every pane shares is given once.
        let first = if cell.pane == 0 { Vec::new() } else { frame.legends(0) };
        let own: Vec<Legend> = frame.legends(cell.pane).into_iter().filter(|legend| !first.contains(legend)).collect();
        legend_cards.extend(legends(
            if cell.pane == 0 && frame.look.compare == Compare::Side { unclipped } else { &painter },
            rect,
            &own,
        ));
    }
    cards.extend(legend_cards);
    cards
}

fn heading(painter: &Painter, pane: Rect, heading: &Heading, outline: Option<Color32>) -> (Rect, String) {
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
    painter.rect(
        card,
        5.0,
        CARD,
        outline.map_or(Stroke::NONE, |color| Stroke::new(1.5, color)),
        egui::StrokeKind::Inside,
    );
    painter.galley(origin, title, TEXT);
    painter.galley(origin + offset, figure, DIM);
    (card, format!("{} {}", heading.title, heading.figure).trim().into())
}

/// Stacks legends from the bottom left corner up, and starts a new column when one is full.
pub fn legends(painter: &Painter, area: Rect, legends: &[Legend]) -> Vec<(Rect, String)> {
    let width_of = |text: &str| painter.layout_no_wrap(text.into(), FontId::proportional(12.0), TEXT).size().x;
    let text = |at: Pos2, anchor: Align2, text: &str, color: Color32| {
        painter.text(at, anchor, text, FontId::proportional(12.0), color)
    };
    let (mut corner, mut right) = (area.left_bottom() + vec2(MARGIN, -MARGIN), area.left());
    let card = |legend: &Legend| {
        let (width, rows, words) = match &legend.key {
            Key::Swatches(rows) => (
                rows.iter().map(|(_, label)| width_of(label) + LINE).fold(0.0, f32::max),
                rows.len() as f32,
                rows.iter().map(|(_, label)| label.as_str()).collect::<Vec<&str>>().join(", "),
            ),
            Key::Ramp(labels) => (130.0, 1.7, labels.join(" to ")),
        };
        let size = vec2(width.max(width_of(&legend.title)), LINE * (1.0 + rows)) + vec2(2.0 * PADDING, 8.0);
        if corner.y - size.y < area.top() + 48.0 {
            corner = pos2(right + 4.0, area.bottom() - MARGIN);
        }
        let card = Rect::from_min_size(corner - vec2(0.0, size.y), size);
        (corner.y, right) = (card.top() - 4.0, right.max(card.right()));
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
            Key::Ramp(labels) => {
                let bar = Rect::from_min_size(inner.min + vec2(0.0, LINE + 1.0), vec2(inner.width(), 8.0));
                ramp(painter, bar);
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

fn ramp(painter: &Painter, bar: Rect) {
    let mut mesh = egui::Mesh::default();
    for (stop, &rgb) in (0..).zip(&palette::RAMP) {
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
