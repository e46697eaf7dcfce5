//! The histogram of the vector lengths of a normal map's texels.

use egui::{Align2, FontId, Rect, Ui};

use crate::app::theme::signal;
use crate::diagnosis::{Diagnosis, HISTOGRAM_BINS, HISTOGRAM_TOP, Severity};
use crate::support::words::percent;

pub fn show(ui: &mut Ui, diagnosis: Option<&Diagnosis>, map: Option<usize>) {
    let Some(lengths) = diagnosis.zip(map).and_then(|(diagnosis, map)| Some(&diagnosis.maps.get(map)?.lengths)) else {
        return;
    };
    ui.small(format!("Texel lengths: {} valid", percent(lengths.valid_fraction)));
    let (rect, _) = ui.allocate_exact_size(ui.available_size(), egui::Sense::hover());
    let (plot, painter) = (rect.with_max_y(rect.bottom() - 14.0), ui.painter());
    let x = |length: f32| egui::lerp(plot.x_range(), length / HISTOGRAM_TOP);
    painter.rect_filled(
        Rect::from_x_y_ranges(x(0.95)..=x(1.05), plot.y_range()),
        0.0,
        signal(ui, None).gamma_multiply(0.15),
    );
    painter.hline(plot.x_range(), plot.bottom(), ui.visuals().widgets.noninteractive.bg_stroke);
    let (tallest, width) =
        (lengths.histogram.iter().copied().fold(1e-9, f32::max), HISTOGRAM_TOP / HISTOGRAM_BINS as f32);
    for (bin, share) in lengths.histogram.iter().copied().enumerate().filter(|(_, share)| *share > 0.0) {
        // A square root keeps the rare lengths visible.
        let (start, height) = (bin as f32 * width, ((share / tallest).sqrt() * plot.height()).max(1.0));
        let color = signal(ui, (!(0.95..1.05).contains(&(start + width / 2.0))).then_some(Severity::Warning));
        painter.rect_filled(
            Rect::from_x_y_ranges(x(start)..=x(start + width) - 1.0, plot.bottom() - height..=plot.bottom()),
            0.0,
            color,
        );
    }
    for (length, anchor) in [
        (0.0, Align2::LEFT_TOP),
        (0.5, Align2::CENTER_TOP),
        (1.0, Align2::CENTER_TOP),
        (HISTOGRAM_TOP, Align2::RIGHT_TOP),
    ] {
        painter.text(
            egui::pos2(x(length), plot.bottom() + 1.0),
            anchor,
            length.to_string(),
            FontId::proportional(11.0),
            ui.visuals().weak_text_color(),
        );
    }
}
