//! A small plot of tilt against slope.

use bevy_egui::egui::{self, Align2, Color32, FontId, Sense, Shape, Stroke, pos2, vec2};

use super::readout::Reading;
use crate::settings::{AlignToNormal, AlignUp};

/// Both axes run from 0 to this many degrees.
const RANGE: f32 = 60.0;

/// Gives the place that it takes.
pub(super) fn show(
    ui: &mut egui::Ui,
    settings: &AlignToNormal,
    reading: Option<&Reading>,
) -> egui::Rect {
    let (response, painter) = ui.allocate_painter(vec2(ui.available_width(), 92.0), Sense::hover());
    let visuals = ui.visuals();
    painter.rect_filled(response.rect, 4.0, visuals.extreme_bg_color);
    let plot = egui::Rect::from_min_max(
        response.rect.min + vec2(30.0, 9.0),
        response.rect.max - vec2(14.0, 17.0),
    );
    let at = |slope: f32, tilt: f32| plot.lerp_inside(vec2(slope / RANGE, 1.0 - tilt / RANGE));
    let label = |place, anchor, text: &str| {
        painter.text(place, anchor, text, FontId::proportional(10.0), visuals.text_color());
    };
    let faint = Stroke::new(1.0, visuals.widgets.noninteractive.bg_stroke.color);
    for degrees in [0.0, RANGE / 2.0, RANGE] {
        painter.line_segment([at(degrees, 0.0), at(degrees, RANGE)], faint);
        painter.line_segment([at(0.0, degrees), at(RANGE, degrees)], faint);
        label(at(degrees, 0.0) + vec2(0.0, 3.0), Align2::CENTER_TOP, &format!("{degrees}°"));
        label(at(0.0, degrees) - vec2(5.0, 0.0), Align2::RIGHT_CENTER, &format!("{degrees}°"));
    }
    label(at(RANGE * 0.75, 0.0) + vec2(0.0, 3.0), Align2::CENTER_TOP, "slope");
    label(pos2(plot.left() + 5.0, plot.top() + 2.0), Align2::LEFT_TOP, "tilt");
    let whole = Stroke::new(1.0, visuals.weak_text_color());
    painter.extend(Shape::dashed_line(&[at(0.0, 0.0), at(RANGE, RANGE)], whole, 3.0, 3.0));

    if settings.check().is_ok() {
        let share = if settings.up == AlignUp::Cling {
            1.0
        } else {
            settings.percent.clamp(0.0, 100.0) / 100.0
        };
        let capped = |limit: Option<f32>| limit.map_or(RANGE, f32::to_degrees).min(RANGE);
        let (steepest, most) = (capped(settings.max_slope), capped(settings.max_tilt));
        let slopes = [0.0, (most / share).min(steepest), steepest];
        let curve = slopes.map(|slope| at(slope, (slope * share).min(most)));
        painter.line(curve.to_vec(), Stroke::new(2.0, Color32::from_rgb(90, 170, 255)));
    }
    if let Some(reading) = reading {
        painter.circle_filled(
            at(reading.slope.min(RANGE), reading.tilt.min(RANGE)),
            3.5,
            visuals.warn_fg_color,
        );
    }
    response
        .on_hover_text(
            "Tilt against slope. The dashed line is 100 %, and the dot is the selection.",
        )
        .rect
}
