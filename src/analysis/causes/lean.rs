//! The map's flat areas lean to one side.

use std::collections::BTreeMap;

use glam::Vec3;

use crate::analysis::case::Case;
use crate::analysis::effect::Effect;
use crate::analysis::remedy::Remedy;
use crate::analysis::seam_angle::ROUNDING_DEGREES;
use crate::analysis::{Code, Finding};
use crate::math::degrees_between;
use crate::words::percent;

/// A vector that leans by more, about 6°, is a slope that was meant.
const MOST_LEAN: f32 = 0.1;
/// One value must fill this much of the map to be its flat.
const LEAST_SHARE: f32 = 0.25;
/// 127 and 128 are equally near to flat, and as near as 8 bits can be.
const LEAST_DEGREES: f32 = 0.5;

pub fn find(case: &Case) -> Option<Finding> {
    let mut counts: BTreeMap<[u8; 2], (usize, Vec3)> = BTreeMap::new();
    for v in case.vectors().filter(|v| v.truncate().length() < MOST_LEAN) {
        counts.entry([v.x, v.y].map(|c| (c * 127.5 + 128.0) as u8)).or_insert((0, v)).0 += 1;
    }
    let ([red, green], (count, flat)) = counts.into_iter().max_by_key(|(_, (count, _))| *count)?;
    let (area, lean) = (count as f32 / case.colors.sampled.len() as f32, degrees_between(flat, Vec3::Z));
    if area < LEAST_SHARE || lean < LEAST_DEGREES {
        return None;
    }
    let message = format!(
        "Flat areas ({} of the map) hold {red}, {green} in red and green, not 128, 128. They lean by {lean:.1}°, and a mirror line doubles that.",
        percent(area)
    );
    let fix = "Fill flat areas with 128, 128, 255, and keep colour profiles and levels away from the map.";
    // An even lean is seen where it ends: as a step at each cut.
    let effect = Effect::new(lean - ROUNDING_DEGREES, area, case.chart.part).as_step().at_most_a_warning();
    Some(Finding::new(Code::NeutralBias, effect, message, fix).undone_by(Remedy::UndoLean(flat.truncate())))
}
