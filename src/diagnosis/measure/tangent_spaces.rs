//! Measures how well each candidate for the baker's tangent space closes the seams.
//!
//! Padding leaves a steep bevel slightly open, and a wrong tangent space could close it by luck. So each seam is also
//! measured from just inside the islands, and the smaller angle counts.

use crate::diagnosis::interpretation::Interpretation;
use crate::diagnosis::prepare::segments::{Segment, Selection};
use crate::diagnosis::thresholds::EachEdge;
use crate::shading::asset::Asset;
use crate::shading::decode::Surface;
use crate::shading::settings::{ShadingSettings, TangentSpace};

/// This share of the noise floor is added before taking logarithms, so that rounding counts for little.
const DAMPING: f32 = 0.25;

#[derive(Clone, Debug, Default)]
pub struct TangentSpaceFits {
    /// The total length of the segments that were measured.
    pub length: f32,
    /// The mean noise floor of those segments.
    pub floor: f32,
    /// The effective number of observations: how many segments of equal length would carry the same weight as these.
    pub observations: f32,
    /// One fit for each candidate, except that the last has none if the first closes the seams.
    pub fits: Vec<TangentSpaceFit>,
}

#[derive(Clone, Debug, Default)]
pub struct TangentSpaceFit {
    /// The mean seam angle.
    pub degrees: f32,
    /// The mean logarithm of the seam angle, in which a few seams that are broken for other reasons count for little.
    pub cost: f32,
    /// For each earlier candidate, the standard deviation of the difference in cost.
    pub deviations: Vec<f32>,
}

impl TangentSpaceFits {
    /// Returns a candidate's fit, which is all zero if nothing was measured.
    pub fn of(&self, candidate: usize) -> TangentSpaceFit {
        self.fits.get(candidate).cloned().unwrap_or_default()
    }

    pub fn deviation(&self, a: usize, b: usize) -> f32 {
        self.of(a.max(b)).deviations.get(a.min(b)).copied().unwrap_or_default()
    }
}

pub fn tangent_space_fits(
    asset: &Asset,
    segments: &[Segment],
    interpretation: &Interpretation,
    candidates: &[ShadingSettings],
    limits: &EachEdge,
) -> TangentSpaceFits {
    let seams = telling_seams(asset, segments, interpretation, limits);
    let (mut fits, mut costs) = (Vec::<TangentSpaceFit>::new(), Vec::<Vec<f32>>::new());
    let floor = seams.mean(|segment| segment.floor);
    for (number, &shading) in candidates.iter().enumerate() {
        if number + 1 == candidates.len() && fits[0].degrees <= limits.worth_rare_tangent_spaces * floor {
            break;
        }
        let angles = angles_under(asset, &seams, interpretation, shading);
        let segment_costs: Vec<f32> =
            seams.0.iter().zip(&angles).map(|(segment, angle)| (angle + DAMPING * segment.floor).ln()).collect();
        let cost = seams.mean_of(segment_costs.iter().copied());
        let deviation = |(other, fit): (&Vec<f32>, &TangentSpaceFit)| {
            seams.mean_of(segment_costs.iter().zip(other).map(|(a, b)| (a - b - cost + fit.cost).powi(2))).sqrt()
        };
        let deviations = costs.iter().zip(&fits).map(deviation).collect();
        fits.push(TangentSpaceFit { degrees: seams.mean_of(angles), cost, deviations });
        costs.push(segment_costs);
    }
    let squares: f32 = seams.0.iter().map(|segment| segment.length.powi(2)).sum();
    let length = seams.length();
    TangentSpaceFits { length, floor, observations: length.powi(2) / squares.max(f32::MIN_POSITIVE), fits }
}

/// Selects the seams that can tell tangent spaces apart. They include baked bevels that were taken for intended hard
/// edges only because MikkTSpace leaves them open.
pub fn telling_seams<'a>(
    asset: &Asset,
    segments: &'a [Segment],
    interpretation: &Interpretation,
    limits: &EachEdge,
) -> Selection<'a> {
    let usable = |counts: &dyn Fn(&Segment) -> bool| {
        Selection::of(segments, |segment| segment.is_evidence() && !segment.has_broken_tangents && counts(segment))
    };
    let is_bevel = |segment: &Segment| segment.bend > limits.bevel && segment.tilt > limits.bevel_tilt * segment.bend;
    let (mut seams, bevels) =
        (usable(&|segment| !segment.is_intended), usable(&|segment| segment.is_intended && is_bevel(segment)));
    let [averaged, derivative] = [TangentSpace::Averaged, TangentSpace::Derivative].map(|tangent_space| {
        angles_under(asset, &bevels, interpretation, interpretation.as_baked_with(ShadingSettings::of(tangent_space)))
    });
    let closes = |&i: &usize| averaged[i].min(derivative[i]) < limits.closed_bevel * bevels.0[i].bend;
    seams.0.extend((0..bevels.0.len()).filter(closes).map(|i| bevels.0[i]));
    seams
}

/// Returns each segment's seam angle under some shading settings. A tangent frame that does not split at a mirror line
/// closes the line by being wrong on both sides, so its angle there is raised to at least MikkTSpace's.
pub fn angles_under(
    asset: &Asset,
    seams: &Selection,
    interpretation: &Interpretation,
    shading: ShadingSettings,
) -> Vec<f32> {
    // If there are no seams, the tangent frames need not be computed.
    let measured = |seams: &Selection, shading: ShadingSettings| match seams.0[..] {
        [] => Vec::new(),
        _ => seams.angles(asset, &Surface::new(&asset.geometry, shading), |texel| texel),
    };
    let mut angles = measured(seams, shading);
    if shading.tangent_space == TangentSpace::Averaged || shading.old_indices {
        let is_mirror_line = |&i: &usize| seams.0[i].edge.breaks.handedness && !seams.0[i].edge.breaks.uv;
        let mirrored: Vec<usize> = (0..angles.len()).filter(is_mirror_line).collect();
        let standard = interpretation.as_baked_with(ShadingSettings::of(TangentSpace::Mikktspace));
        let floors = measured(&Selection(mirrored.iter().map(|&i| seams.0[i]).collect()), standard);
        mirrored.into_iter().zip(floors).for_each(|(i, floor)| angles[i] = angles[i].max(floor));
    }
    angles
}
