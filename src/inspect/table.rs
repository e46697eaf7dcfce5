//! The table of an inspection: each layer on side A and side B, and the jump between them.

use glam::Vec3;

use super::bands::{Filter, Layer};
use super::verdict::{Cause, Verdict, Visibility};
use super::{Inspection, LineKind};
use crate::diagnosis::thresholds::DEFAULT_THRESHOLDS;
use crate::support::choice::Choice;
use crate::support::words::{grouped, significant};

pub enum Cell {
    Empty,
    Text(String),
    /// A colour in sRGB, and the numbers that it stands for.
    Swatch(Vec3, String),
}

pub struct Row {
    pub label: &'static str,
    pub sides: [Cell; 2],
    /// The size of the jump, with a few words on what it means.
    pub jump: String,
    pub visibility: Visibility,
}

impl Row {
    fn new(label: &'static str, sides: [Cell; 2], jump: String) -> Self {
        Self { label, sides, jump, visibility: Visibility::None }
    }

    /// Adds the visibility to the row. A jump that `is_large` but is not visible is hidden by the detail beside it.
    fn judged(self, visibility: Visibility, is_large: bool) -> Self {
        let meaning = if is_large && visibility == Visibility::None { "lost in detail" } else { visibility.label() };
        Self { jump: format!("{}, {meaning}", self.jump), visibility, ..self }
    }
}

impl Inspection {
    pub fn rows(&self) -> Vec<Row> {
        let (jumps, verdicts) = (&self.jumps, Verdict::of_layers(&self.jumps));
        let visibility_of = |is_wanted: &dyn Fn(&Verdict) -> bool| {
            verdicts
                .iter()
                .filter(|verdict| is_wanted(verdict))
                .map(|verdict| verdict.visibility)
                .max()
                .unwrap_or_default()
        };
        let of_normals = |row: Row, degrees: f32, causes: &[Cause]| match self.kind {
            LineKind::INTENDED => Row { jump: format!("{}, intended", row.jump), ..row },
            _ => row.judged(
                visibility_of(&|verdict| causes.contains(&verdict.cause)),
                degrees > DEFAULT_THRESHOLDS.severity.visible,
            ),
        };
        let vertex = self.row_of_normals(Layer::VertexNormal, jumps.vertex_normal);
        let is_left_to_the_map = self.kind != LineKind::INTENDED
            && jumps.vertex_normal > DEFAULT_THRESHOLDS.severity.visible
            && verdicts.iter().all(|verdict| verdict.cause != Cause::VertexNormals);
        let mut rows = vec![
            self.row_of_positions(),
            if is_left_to_the_map {
                Row { jump: format!("{}, hard edge", vertex.jump), ..vertex }
            } else {
                of_normals(vertex, jumps.vertex_normal, &[Cause::VertexNormals])
            },
            of_normals(
                self.row_of_normals(Layer::Shading, jumps.shading_normal),
                jumps.shading_normal,
                &[Cause::VertexNormals, Cause::NormalMap],
            ),
        ];
        for step in jumps.textures.iter().map(|texture| &texture.step) {
            let layer = Layer::Texture(step.property);
            let row = Row::new(
                layer.label(),
                step.sides.map(|value| Cell::Swatch(value, numbers(value))),
                layer.format(step.point_by_point),
            );
            rows.push(row.judged(
                visibility_of(&|verdict| verdict.layer == layer && verdict.cause != Cause::Padding),
                step.point_by_point > 2.0 * DEFAULT_THRESHOLDS.each_border.min_step,
            ));
        }
        let bleeding =
            verdicts.iter().filter(|verdict| verdict.cause == Cause::Padding && verdict.visibility > Visibility::None);
        rows.extend(bleeding.max_by(|a, b| a.strength.total_cmp(&b.strength)).map(|worst| {
            Row::new("Padding", [Cell::Empty, Cell::Empty], worst.layer.format(worst.size))
                .judged(worst.visibility, false)
        }));
        rows.push(self.row_of_handedness());
        rows.extend(self.row_of_densities());
        rows
    }

    fn row_of_positions(&self) -> Row {
        let row = |jump: String| Row::new("Position", [Cell::Empty, Cell::Empty], jump);
        if self.verdict.cause != Cause::Gap {
            return row("no gap".into());
        }
        row(significant(f64::from(self.jumps.gap) * self.bands.asset.geometry.stage().scale()))
            .judged(self.verdict.visibility, false)
    }

    fn row_of_normals(&self, layer: Layer, degrees: f32) -> Row {
        let point = self.stretch.point(&self.bands.surface, self.stretch.focus);
        let normals = [0, 1].map(|side| self.bands.value(layer, &point, side, 0.0, Filter::Bilinear(0)));
        Row::new(
            layer.label(),
            normals.map(|normal| Cell::Swatch(normal * 0.5 + 0.5, numbers(normal))),
            layer.format(degrees),
        )
    }

    fn row_of_handedness(&self) -> Row {
        let [a, b] = self.sides.map(|side| side.is_mirrored);
        let cells = [a, b].map(|is_mirrored| Cell::Text(if is_mirrored { "−1" } else { "+1" }.into()));
        Row::new("Handedness", cells, if a == b { "the same" } else { "mirrored" }.into())
    }

    fn row_of_densities(&self) -> Option<Row> {
        let (a, b) = self.sides[0].texel_density.zip(self.sides[1].texel_density)?;
        let cell = |density: f32| {
            Cell::Text(if density < 100.0 { significant(density.into()) } else { grouped(density.round()) })
        };
        let ratio = a.max(b) / a.min(b);
        Some(Row::new(
            "Texels per unit",
            [cell(a), cell(b)],
            if ratio < 1.05 { "the same".into() } else { format!("{ratio:.1} to 1") },
        ))
    }

    /// The title, the sentence and the table as lines of plain text.
    pub fn lines(&self) -> Vec<String> {
        let mut lines = vec![format!("{}. {}", self.title, self.sentence)];
        if self.is_on_the_edge {
            let line = |row: Row| match row.sides {
                [Cell::Text(a), Cell::Text(b)] => format!("{}: {a} and {b}, {}", row.label, row.jump),
                _ => format!("{}: {}", row.label, row.jump),
            };
            lines.extend(self.rows().into_iter().map(line));
            let jumps = Vec::from_iter(
                self.tangent_spaces
                    .iter()
                    .map(|(tangent_space, degrees)| format!("{} {degrees:.1}°", tangent_space.label())),
            );
            lines.extend((!jumps.is_empty()).then(|| format!("Jump in each tangent space: {}", jumps.join(", "))));
        }
        lines
    }
}

fn numbers(value: Vec3) -> String {
    format!("{:.3}, {:.3}, {:.3}", value.x, value.y, value.z)
}
