//! Decides which tangent space a map was baked for: the one that closes its seams and leaves no steps at ordinary
//! edges, where the measurements can tell.
//!
//! The kinks are not used, since they favour MikkTSpace even for a map that was baked for the derivative frame.

use super::channels::ChannelOrder;
use super::kind::MapClass;
use crate::diagnosis::decide::scores::finding_in_words;
use crate::diagnosis::measure::tangent_spaces::TangentSpaceFits;
use crate::diagnosis::measure::z_score::Comparison;
use crate::diagnosis::store::map::MapMeasurements;
use crate::diagnosis::thresholds::Thresholds;
use crate::model::normal_map::Axes;
use crate::shading::settings::{Bitangent, Green, ShadingSettings, TangentSpace};
use crate::support::choice::Choice;

#[derive(Clone, Debug, Default)]
pub struct BakedFrames {
    /// The tangent spaces that the measurements cannot tell apart, best first.
    pub tangent_spaces: Vec<TangentSpace>,
    pub bitangent: Option<Bitangent>,
    /// The chosen shading settings or, if they are ruled out, the commonest settings that are not.
    pub shading: ShadingSettings,
    /// The map's green convention, even where a wrong one would be too faint to need a fix.
    pub green: Green,
    /// If the chosen settings are ruled out, this holds the degrees by which `shading` narrows the seams, and the
    /// length of those seams.
    pub mismatch: Option<(f32, f32)>,
    /// The noise floor: the angle that a correct bake may have at the measured seams, in degrees.
    pub floor: f32,
    pub evidence: Vec<String>,
}

pub fn classify(map: &MapMeasurements, class: &MapClass, order: &ChannelOrder, table: &Thresholds) -> BakedFrames {
    let (limits, now) = (&table.tangent_space, &map.interpretation);
    let green = order.green().filter(|_| now.decoding.axes == Axes::OPENGL).unwrap_or(now.green);
    // The first candidate is the chosen shading settings.
    let mut candidates = now.with_green(green).candidates(map.mesh.has_tangents, map.mesh.has_quads());
    let seams = if class.is_tiling { TangentSpaceFits::default() } else { map.tangent_space_fits(green) };
    if seams.fits.len() < candidates.len() {
        candidates.pop();
    }
    let has_steps = !class.is_tiling && !class.is_flat && !map.mesh.is_preview_mesh;
    let for_smooth = if has_steps { for_smooth_frames(map.frame_steps(green), table) } else { 0.0 };

    let mut ranked: Vec<usize> = (1..candidates.len()).collect();
    let cost = |candidate: usize| seams.of(candidate).cost + limits.cost_of_rarity * candidate as f32;
    ranked.sort_by(|&a, &b| cost(a).total_cmp(&cost(b)));
    let fits_the_steps = |candidate: usize| {
        for_smooth.abs() < limits.sure_of_steps
            || (candidates[candidate].tangent_space == TangentSpace::Derivative) == (for_smooth < 0.0)
    };
    let best = ranked.iter().copied().find(|&candidate| fits_the_steps(candidate)).unwrap_or(0);
    let survives =
        |candidate: usize| fits_the_steps(candidate) && !rules_out(&seams, [best, candidate], candidates[best], table);
    let survivors: Vec<ShadingSettings> =
        ranked.iter().filter(|&&index| survives(index)).map(|&index| candidates[index]).collect();
    let commonest = (0..candidates.len()).find(|&candidate| survives(candidate)).unwrap_or(best);

    let figure =
        |&index: &usize| format!("{} {:.2}°", candidates[index].tangent_space.label(), seams.of(index).degrees);
    let figures: Vec<String> =
        first_of_each(&ranked, |&index| candidates[index].tangent_space).iter().map(figure).collect();
    let of_seams = format!(
        "The mean seam angle under each tangent space is: {}. The map's noise floor is about {:.2}°.",
        figures.join(", "),
        seams.floor
    );
    let of_steps = finding_in_words(
        "The texels across ordinary triangle edges",
        for_smooth,
        ["suit smooth tangents", "suit the derivative frame"],
        table,
    );
    let mut rules = survivors.iter().filter(|shading| shading.has_bitangent_rule()).map(|shading| shading.bitangent);
    BakedFrames {
        tangent_spaces: first_of_each(&survivors, |shading| shading.tangent_space)
            .iter()
            .map(|shading| shading.tangent_space)
            .collect(),
        bitangent: rules.next().filter(|&first| rules.all(|rule| rule == first)),
        shading: candidates[commonest],
        green,
        mismatch: (!survives(0)).then(|| ((seams.of(0).degrees - seams.of(commonest).degrees).max(0.0), seams.length)),
        floor: seams.floor,
        evidence: (seams.length > 0.0)
            .then_some(of_seams)
            .into_iter()
            .chain((for_smooth != 0.0).then_some(of_steps))
            .collect(),
    }
}

/// Whether the `best` candidate closes the seams, does so much better than the `other`, and too consistently for
/// chance. The rarer its `frames` are among bakers, the further it must lead.
fn rules_out(seams: &TangentSpaceFits, [best, other]: [usize; 2], frames: ShadingSettings, table: &Thresholds) -> bool {
    let (limits, low, high) = (&table.tangent_space, seams.of(best), seams.of(other));
    let lead = match frames.tangent_space {
        TangentSpace::Mikktspace | TangentSpace::File => limits.lead,
        TangentSpace::Averaged | TangentSpace::Derivative | TangentSpace::Maya if !frames.shared_scale => {
            limits.lead_of_other_tangent_spaces
        }
        _ => limits.lead_of_rare_tangent_spaces,
    };
    let saving = high.cost - low.cost;
    low.degrees < limits.closed_floors * seams.floor
        && (saving > lead.ln() || high.degrees > limits.extra_lead_of_means * lead * low.degrees)
        && high.degrees - low.degrees > limits.min_difference + limits.min_difference_of_floor * seams.floor
        && seams.observations >= limits.min_observations
        && saving * seams.observations.sqrt() > limits.sure * seams.deviation(best, other)
}

/// Returns the z-score for smooth tangents. It is negative for a map that suits the derivative frame, which jumps at
/// each ordinary edge. This test also keeps that frame from winning by flattening the map on stretched UVs.
fn for_smooth_frames(steps: Comparison, table: &Thresholds) -> f32 {
    steps.score * (steps.ratio.ln().abs() / table.tangent_space.clear_ratio_of_steps.ln()).min(1.0)
}

fn first_of_each<T: Copy>(items: &[T], tangent_space: impl Fn(&T) -> TangentSpace) -> Vec<T> {
    let is_first = |&i: &usize| items[..i].iter().all(|earlier| tangent_space(earlier) != tangent_space(&items[i]));
    (0..items.len()).filter(is_first).map(|i| items[i]).collect()
}
