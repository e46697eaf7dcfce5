//! What a remedy would change: the shading of a map's surface, and its seams.

use super::case::Case;
use super::effect::Effect;
use super::remedy::Remedy;
use super::seam_angle::{SeamStats, measure};
use super::shading::Difference;
use crate::model::topology::Edge;
use crate::shading::asset::Asset;
use crate::shading::decode::Surface;
use crate::shading::reading::Reading;
use crate::support::math::{subsample, weighted_mean};

/// Beyond this many seam edges, a remedy's gain is measured on a sample of them.
const MAX_EDGES: usize = 50_000;
const VISIBLE_GAIN_DEGREES: f32 = 2.0;

/// What a remedy would do to the seams, creases left out.
pub struct SeamGain {
    pub before: f32,
    pub after: f32,
    /// By how much each edge closes.
    pub edges: Vec<(Edge, f32)>,
}

impl SeamGain {
    /// By how much the edges close that do so visibly, and their length.
    pub fn where_it_shows(&self) -> (f32, f32) {
        let closing = || self.edges.iter().filter(|(_, gain)| *gain > VISIBLE_GAIN_DEGREES);
        (
            weighted_mean(closing().map(|(edge, gain)| (*gain, edge.length))),
            closing().map(|(edge, _)| edge.length).sum(),
        )
    }

    /// A sentence to append, or nothing where the figures would not speak for the remedy.
    pub fn in_words(&self) -> String {
        let is_clear = self.after < 0.8 * self.before && self.before - self.after > 0.2;
        if is_clear {
            format!(" Seams would drop from {:.1}° to {:.1}°.", self.before, self.after)
        } else {
            String::new()
        }
    }
}

impl Case<'_> {
    fn asset_after(&self, remedy: &Remedy) -> Asset {
        match remedy {
            Remedy::Edit(edit) => edit.applied_to(&self.asset, Some(self.index)),
            _ => self.meaning.after(remedy).applied_to(self.survey.asset, self.index),
        }
    }

    /// How the shading changes at the chart's points with a remedy.
    pub fn change_by(&self, remedy: &Remedy) -> Difference {
        let next = self.meaning.after(remedy);
        let after = next.normals(&self.asset_after(remedy), &self.chart.points);
        Difference::between(&self.meaning.normals(&self.asset, &self.chart.points), &after)
    }

    pub fn effect_of(&self, remedy: &Remedy) -> Effect {
        Effect::of_difference(&self.change_by(remedy), self.chart.part)
    }

    /// The effect of a step along a length of this map's seams.
    pub fn effect_of_seam(&self, degrees: f32, length: f32) -> Effect {
        Effect::of_seam(degrees, length, self.chart.area, self.chart.part)
    }

    /// The effect of the seams that a remedy closes.
    pub fn effect_of_gain(&self, gain: &SeamGain) -> Effect {
        let (degrees, length) = gain.where_it_shows();
        self.effect_of_seam(degrees, length)
    }

    /// For a remedy that keeps the mesh.
    pub fn seam_gain_of(&self, remedy: &Remedy) -> SeamGain {
        let open: Vec<Edge> = self.seams().iter().filter(|seam| !seam.is_crease()).map(|seam| seam.edge).collect();
        let (edges, next) = (subsample(&open, MAX_EDGES), self.meaning.after(remedy));
        let angles = |asset: &Asset, reading: Reading| measure(asset, &Surface::new(&asset.geometry, reading), &edges);
        let before = angles(&self.asset, self.meaning.reading());
        let after = angles(&self.asset_after(remedy), next.reading());
        SeamGain {
            before: SeamStats::of(edges.iter().zip(&before)).mean,
            after: SeamStats::of(edges.iter().zip(&after)).mean,
            edges: (0..edges.len()).map(|i| (edges[i], before[i] - after[i])).collect(),
        }
    }
}
