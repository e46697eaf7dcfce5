//! The mip levels that the file holds are not what its top level averages to.

use crate::diagnosis::decide::prelude::*;
use crate::diagnosis::measure::storage::MipDrift;
use crate::model::normal_map::Codec;

const ADVICE: &str = "Let the engine make the mips from the top level (Unreal: Mip Gen Settings other than LeaveExistingMips), or save the DDS again as a normal map, with gamma correction off.";

pub fn decide(map: &MapMeasurements, table: &Thresholds) -> Option<Cause> {
    let (limits, part) = (&table.storage, map.facts.extent.part);
    let has_five_bits =
        map.facts.container.lossy.is_some_and(|lossy| matches!(lossy.codec, Codec::Bc1 | Codec::Bc2 | Codec::Bc3));
    let tilts =
        |drift: &MipDrift| drift.tilt > if has_five_bits { limits.min_mip_tilt_of_blocks } else { limits.min_mip_tilt };
    let differs =
        |drift: &MipDrift| drift.difference > limits.min_mip_difference.max(limits.min_mip_detail * drift.detail);
    let drifting = map.mip_drifts().into_iter().filter(|drift| tilts(drift) || differs(drift));
    let worst @ MipDrift { level, tilt, difference, .. } =
        drifting.max_by(|a, b| a.difference.total_cmp(&b.difference))?;
    let (effect, what) = if tilts(&worst) {
        (
            Effect::new(tilt, 1.0, part).as_step(),
            format!("tilt by {tilt:.1}° at level {level}, and a mirror line doubles that"),
        )
    } else {
        (
            Effect::new(difference, 1.0, part),
            format!("are {difference:.1}° from what the top level averages to at level {level}"),
        )
    };
    let message = format!(
        "The mips in the file {what}. An engine that uses them shows this from a distance; Seamscope draws with mips of its own."
    );
    let cause = Cause::new(Code::StoredMips, effect.at_most_a_warning(), message, ADVICE).seen_in(BestView::Reflection);
    Some(cause.at(map.open_edges()).undone_by(Fix::Rewrite))
}
