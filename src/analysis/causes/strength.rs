//! A bake closes the mesh's edges only at the strength that it was made with.

use glam::Vec3;

use super::normals::off_the_faces;
use crate::analysis::case::Case;
use crate::analysis::effect::Effect;
use crate::analysis::marking::BestView;
use crate::analysis::remedy::{Edit, Remedy};
use crate::analysis::seam_angle::bend;
use crate::analysis::{Code, Finding};
use crate::model::normal_map::{Axes, weakened};
use crate::shading::asset::Asset;
use crate::shading::decode::Surface;
use crate::support::math::quantile;

/// Exporters round a strength of 1 by less than this.
const ROUNDING: f32 = 0.02;
/// Bevels that close with less of a change than this ratio are a little off, as bevels are.
const MIN_RATIO: f32 = 1.25;
const MIN_BEND_DEGREES: f32 = 20.0;
/// The share of the hard cuts that must close with one and the same strength, to within this share of their bend.
const MIN_CLOSING_SHARE: f32 = 0.7;
const CLOSED: f32 = 0.06;
const MIN_STRETCHES: usize = 8;

pub fn find_in_material(case: &Case) -> Option<Finding> {
    let strength = case
        .asset
        .users_of(case.index)
        .map(|material| material.strength)
        .find(|strength| (strength - 1.0).abs() > ROUNDING)?;
    let is_turned_over = strength < 0.0 && case.axes.is_sign_known;
    if case.is_flat() || (case.is_tiling() && !is_turned_over) {
        return None;
    }
    let remedy = Remedy::Edit(Edit::FullStrength);
    let mut gain = case.seam_gain_of(&remedy);
    // A weaker map opens no soft seam, and a stronger one only what was open already. Hard edges tell.
    gain.edges.retain(|(edge, _)| bend(&case.asset, edge) > MIN_BEND_DEGREES);
    let at_edges = if gain.after < 0.5 * gain.before { case.effect_of_gain(&gain) } else { Effect::NONE };
    let (effect, sight) = if is_turned_over {
        (case.effect_of(&remedy), "That turns every bump into a dent.")
    } else if bends_flat_faces(case) {
        (
            case.effect_of(&remedy).at_most_a_warning(),
            "The bake makes up for the mesh's smoothing only at 1, so flat faces look bent.",
        )
    } else if at_edges.share > 0.0 {
        (at_edges.at_most_a_warning(), "The bake's bevels close the hard edges only at 1.")
    } else {
        (Effect::NONE, "That does no harm to painted detail, but a bake matches its high-poly mesh only at 1.")
    };
    let message = format!("The material's normal strength is {strength:.2}. {sight}{}", gain.in_words());
    let fix = "Set it to 1: Strength in Blender's Normal Map node, Bump Depth in Maya, or the Normal Map slider in Unity. For stronger or weaker detail, scale that layer alone in Substance Painter.";
    let finding = Finding::new(Code::WrongStrength, effect, message, fix).seen_in(BestView::Reflection);
    let has_no_edges = gain.edges.is_empty();
    let finding = finding.at_edges(&case.asset, gain.edges).undone_by(remedy);
    Some(if has_no_edges { finding.near_faces(&case.asset, case.faces_where(|_| true)) } else { finding })
}

/// Whether the map gives the flat faces back at full strength, and does not as the material has it.
fn bends_flat_faces(case: &Case) -> bool {
    let surface = Surface::new(&case.asset.geometry, case.meaning.reading());
    let off = |asset: &Asset| off_the_faces(asset, &surface, &case.chart.points);
    let off_at =
        |strength: f32| off(&case.asset.with_users_changed(case.index, |material| material.strength = strength));
    off_at(1.0) < 0.6 * off_at(0.0).min(off(&case.asset))
}

/// Only bevels on hard edges say how strong a map should be: each side must lean by half of the edge.
pub fn find_in_texels(case: &Case) -> Option<Finding> {
    if case.is_tiling() {
        return None;
    }
    let hard = case.stretches().jury(|stretch| stretch.can_testify() && stretch.bend > MIN_BEND_DEGREES);
    let needed = hard
        .0
        .iter()
        .map(|(_, stretch)| stretch.tilt.min(89.0).to_radians().tan() / (stretch.bend / 2.0).to_radians().tan());
    let guess = quantile(needed, 0.5);
    // A bevel that is narrower than a few texels falls short at its rim, whatever its strength.
    let is_resolved = guess > 1.0 || hard.mean(|_, stretch| stretch.tilt) > 4.0 * hard.floor();
    if hard.0.len() < MIN_STRETCHES
        || !(0.1..10.0).contains(&guess)
        || guess.max(guess.recip()) < MIN_RATIO
        || !is_resolved
    {
        return None;
    }
    let surface = Surface::new(&case.asset.geometry, case.meaning.reading());
    let angles_at =
        |strength: f32| case.stretches().angles_after(&case.asset, &surface, |texel: Vec3| weakened(texel, strength));
    let trials = (-10..=10).map(|step| guess * 1.025_f32.powi(step)).map(|strength| (strength, angles_at(strength)));
    let (strength, after) = trials.min_by(|a, b| hard.mean_angle(&a.1).total_cmp(&hard.mean_angle(&b.1)))?;
    let closing = hard.mean(|i, stretch| f32::from(after[i] < CLOSED * stretch.bend));
    if closing < MIN_CLOSING_SHARE || strength.max(strength.recip()) < MIN_RATIO {
        return None;
    }

    let before = case.stretches().angles(&case.asset, &surface, Axes::OPENGL);
    let (was, is) = (hard.mean_angle(&before), hard.mean_angle(&after));
    let message = format!(
        "X and Y in the image are {strength:.2} times what was baked, so its bevels no longer meet. With that undone, the hard edges close from {was:.1}° to {is:.1}°."
    );
    let fix = "Export the bake as it is: take off any Levels, opacity or second copy of it in Substance Painter or the image editor, and scale only the detail layers.";
    let finding = Finding::new(
        Code::WrongStrength,
        case.effect_of_seam(was - is, hard.length()).at_most_a_warning(),
        message,
        fix,
    );
    let edges = hard.0.iter().map(|&(i, stretch)| (stretch.edge, before[i] - after[i]));
    let title = if strength > 1.0 { "Map is too strong" } else { "Map is too weak" };
    Some(
        finding
            .titled(title)
            .at_edges(&case.asset, edges)
            .seen_in(BestView::Reflection)
            .undone_by(Remedy::UndoStrength(strength)),
    )
}
