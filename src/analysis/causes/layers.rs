//! Fine detail of one convention over larger shapes of the other.

use crate::analysis::case::Case;
use crate::analysis::effect::Effect;
use crate::analysis::{Code, Finding};
use crate::support::choice::Choice;

pub fn find(case: &Case) -> Option<Finding> {
    let fine = case.axes.odd_detail?;
    let message = format!(
        "The finest detail is {} style, and the larger shapes are {} style. Inverting green would only exchange which of them is wrong.",
        fine.label(),
        fine.flipped().label()
    );
    let fix = "Find the layer of pores, grain or scratches that was added to the bake, and invert its green alone (Substance Painter: set that image's colour space to Normal DirectX or OpenGL).";
    // The layers cannot be taken apart, so there is no remedy whose effect could be measured.
    Some(Finding::new(Code::MixedLayers, Effect::NONE, message, fix))
}
