//! Blue does not hold what a reader expects there: Z, from -1 to 1, above zero.

use glam::Vec3;

use super::lengths::effect_of_rebuilding_z;
use super::not_a_normal_map::MOSTLY_VALID;
use super::red_and_green::CHANNEL_ORDER_ADVICE;
use crate::analysis::case::Case;
use crate::analysis::effect::Effect;
use crate::analysis::remedy::Remedy;
use crate::analysis::shading::Difference;
use crate::analysis::{Code, Finding};
use crate::model::normal_map::{Channels, Decoding, Encoding};
use crate::shading::reading::ZRule;
use crate::support::math::share;
use crate::support::words::percent;

/// Rounding alone leaves Z this far below zero on a normal that lies along the surface.
const INWARD_Z: f32 = -0.02;
const MIN_INWARD_SHARE: f32 = 0.0005;

pub fn find_mix_up(case: &Case) -> Option<Finding> {
    let decoding = case.meaning.decoding;
    if case.colors.face_outward(decoding) || case.colors.valid(decoding) <= MOSTLY_VALID {
        return None;
    }
    let orders = [
        (Channels::RedBlueSwapped, "Red and blue are swapped, as when BGR data is read as RGB."),
        (Channels::GreenBlueSwapped, "Green and blue are swapped, so flat is green, not blue."),
        (Channels::BlueInverted, "The blue channel is inverted, so the normals point into the surface."),
    ];
    let (channels, message) =
        orders.into_iter().find(|&(channels, _)| case.colors.face_outward(Decoding { channels, ..decoding }))?;
    let remedy = Remedy::UndoChannels(channels);
    Some(Finding::new(Code::SwappedChannels, case.effect_of(&remedy), message, CHANNEL_ORDER_ADVICE).undone_by(remedy))
}

/// Encodings that are read correctly here, but that an engine would take for `signed`.
pub fn find_other_encoding(case: &Case) -> Option<Finding> {
    let decoding = case.meaning.decoding;
    let (code, what, reader, fix) = match decoding.encoding {
        Encoding::Xy if !case.map().container.two_channel => (
            Code::MissingZ,
            "Blue carries no Z, so Z was rebuilt from red and green.",
            "A reader that trusts blue",
            "Write Z to blue, or save the map as BC5 so that readers know to rebuild it.",
        ),
        Encoding::UnsignedZ => (
            Code::UnsignedZ,
            "Blue holds Z from 0 to 1, not from -1 to 1.",
            "An engine that expects the usual range",
            "Export with Z from -1 to 1, so that a normal along the surface has blue 128.",
        ),
        _ => return None,
    };
    let meant: Vec<Vec3> = case.vectors().collect();
    let read: Vec<Vec3> = case.colors.vectors(Decoding { encoding: Encoding::Signed, ..decoding }).collect();
    let effect = Effect::of_difference(&Difference::between(&meant, &read), case.chart.part).at_most_a_warning();
    let message = format!("{what} {}", effect.verdict_on(reader));
    Some(Finding::new(code, effect, message, fix).undone_by(Remedy::Rewrite))
}

pub fn find_negative_z(case: &Case) -> Option<Finding> {
    let is_inward = |vector: Vec3| vector.z < INWARD_Z;
    let inward = Some(share(case.vectors().map(is_inward))).filter(|&inward| inward > MIN_INWARD_SHARE)?;
    let effect = effect_of_rebuilding_z(case, is_inward);
    let (effect, outcome) = match case.chosen().z {
        ZRule::Rebuilt => (effect, "This reader rebuilds Z, so it turns them round."),
        ZRule::Stored => (effect.at_most_a_warning(), "Engines that rebuild Z will turn them round."),
    };
    let message = format!("{} of the texels point into the surface. {outcome}", percent(inward));
    let fix = "Rays hit the back of the high-poly mesh, or the low-poly normals bend too far. Add hard edges or bevels there, or tighten the cage, and bake again.";
    let faces = case.faces_where(|color| is_inward(case.meaning.decoding.vector(color)));
    let remedy = Remedy::SetAside(faces.iter().map(|(face, _)| *face).collect());
    Some(Finding::new(Code::NegativeZ, effect, message, fix).at_faces(&case.asset, faces).undone_by(remedy))
}
