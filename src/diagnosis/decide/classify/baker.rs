//! Finds the baker's settings: the channel order, tangent space and vertex normals with which the map reproduces the
//! high-poly.

use super::channels::ChannelOrder;
use super::tangent_space::BakedFrames;
use crate::diagnosis::code::Certainty;
use crate::diagnosis::measure::agreement::Agreement;
use crate::diagnosis::store::map::MapMeasurements;
use crate::diagnosis::thresholds::Thresholds;
use crate::model::normal_map::Axes;
use crate::model::topology::smoothing::Smoothing;
use crate::shading::settings::{Green, ShadingSettings};

#[derive(Clone, Debug)]
pub struct Baker {
    /// The channel orders that the high-poly cannot tell apart, best first.
    pub axes: Vec<Axes>,
    /// The shading settings that the high-poly cannot tell apart, with green up. The chosen ones come first, and then
    /// the commonest.
    pub frames: Vec<ShadingSettings>,
    /// The rule for vertex normals, if they were not the mesh's own.
    pub normals: Option<Smoothing>,
    /// The median error in degrees with the best channel order, shading settings and vertex normals.
    pub median: f32,
    /// The median error in degrees with the mesh's own vertex normals.
    pub median_with_own_normals: f32,
    /// Whether the map is a bake of this high-poly under these settings. Otherwise they are only the least bad ones.
    pub is_reproduced: bool,
    fits_as_chosen: bool,
}

/// Returns the baker's settings, or `None` if there is no high-poly.
pub fn classify(map: &MapMeasurements, table: &Thresholds) -> Option<Baker> {
    if !map.mesh.has_high_poly {
        return None;
    }
    let limits = &table.high_poly;
    let candidates = map.interpretation.with_green(Green::Up).candidates(map.mesh.has_tangents, map.mesh.has_quads());
    let by_frames: Vec<[Agreement; 8]> = candidates.iter().map(|&frames| map.agreements(None, frames)).collect();
    let least = by_frames.iter().map(|agreements| best_of(agreements).cost).fold(f32::MAX, f32::min);
    let fitting: Vec<usize> = (0..candidates.len())
        .filter(|&index| best_of(&by_frames[index]).cost <= least + limits.lead_of_frames)
        .collect();
    let &commonest = fitting.first()?;

    let with_own_normals = best_of(&by_frames[commonest]);
    let (mut normals, mut by_axes, mut to_beat) = (None, by_frames[commonest], least - limits.lead_of_normals);
    for rule in Smoothing::ALL.into_iter().filter(|_| with_own_normals.median > limits.floor) {
        let with_rule = map.agreements(Some(rule), candidates[1]);
        if best_of(&with_rule).cost < to_beat && follows(best_of(&with_rule), table) {
            (normals, by_axes, to_beat) = (Some(rule), with_rule, best_of(&with_rule).cost - limits.lead_of_frames);
        }
    }
    let (best, cost) = (best_of(&by_axes), |axes: &Axes| by_axes[axes.number()].cost);
    let mut axes: Vec<Axes> =
        Axes::ALL.into_iter().filter(|axes| cost(axes) <= best.cost + limits.lead_of_axes).collect();
    axes.sort_by(|a, b| cost(a).total_cmp(&cost(b)));
    let frames =
        if normals.is_some() { vec![candidates[1]] } else { fitting.iter().map(|&index| candidates[index]).collect() };
    let baker = Baker {
        axes,
        frames,
        normals,
        median: best.median,
        median_with_own_normals: with_own_normals.median,
        is_reproduced: follows(best, table),
        fits_as_chosen: commonest == 0,
    };
    Some(if baker.is_reproduced { baker } else { baker.or_of_the_far_side(map, candidates[0], table) })
}

fn best_of(by_axes: &[Agreement; 8]) -> Agreement {
    by_axes.iter().copied().fold(by_axes[0], |best, next| if next.cost < best.cost { next } else { best })
}

fn follows(agreement: Agreement, table: &Thresholds) -> bool {
    agreement.detailed >= table.high_poly.min_samples && agreement.following >= table.high_poly.min_following
}

impl Baker {
    /// Accepts a map that reproduces the high-poly's far side. With no cage at all, nearly every ray hits that side.
    fn or_of_the_far_side(self, map: &MapMeasurements, chosen: ShadingSettings, table: &Thresholds) -> Self {
        for axes in [Axes::OPENGL, Axes::DIRECTX] {
            if map.ray_faults(axes, chosen).far_side.proved > table.high_poly.min_far_side {
                return Self {
                    axes: vec![axes],
                    frames: vec![chosen],
                    is_reproduced: true,
                    fits_as_chosen: true,
                    ..self
                };
            }
        }
        self
    }

    /// Overrules the channel order that the other measurements found.
    pub fn settle_order(&self, order: &mut ChannelOrder) {
        if let [axes] = self.axes[..] {
            (order.axes, order.certainty, order.is_sign_known) = (Some(axes), Certainty::Certain, true);
        }
        order.axes.take_if(|axes| !self.axes.contains(axes));
        let median = self.median;
        order.evidence.insert(
            0,
            format!("With the settings that it was baked for, the map is a median of {median:.1}° from the high-poly."),
        );
    }

    /// Overrules the tangent space that the other measurements found.
    pub fn settle_frames(&self, frames: &mut BakedFrames, map: &MapMeasurements) {
        frames.tangent_spaces.clear();
        for shading in &self.frames {
            frames
                .tangent_spaces
                .extend((!frames.tangent_spaces.contains(&shading.tangent_space)).then_some(shading.tangent_space));
        }
        let mut rules =
            self.frames.iter().filter(|shading| shading.has_bitangent_rule()).map(|shading| shading.bitangent);
        frames.bitangent = rules.next().filter(|&first| rules.all(|rule| rule == first));
        frames.shading = map.interpretation.with_green(frames.green).in_frames(self.frames[0]);
        frames.mismatch = (!self.fits_as_chosen).then(|| frames.mismatch.unwrap_or_default());
    }
}
