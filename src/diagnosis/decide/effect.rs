//! How much of a cause can be seen, and the one rule that turns that into a severity.

use crate::diagnosis::code::Severity;
use crate::diagnosis::fix::Fix;
use crate::diagnosis::measure::improvement::{Change, SeamChange};
use crate::diagnosis::places::Places;
use crate::diagnosis::store::map::MapMeasurements;
use crate::diagnosis::store::mesh::MeshMeasurements;
use crate::diagnosis::surface::points::Extent;
use crate::diagnosis::thresholds::Thresholds;
use crate::support::words::percent;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Effect {
    /// The mean error of the shading over the affected surface.
    pub degrees: f32,
    /// The share of the map's surface that is affected.
    pub share: f32,
    /// The share of the asset's surface that uses the map.
    pub part: f32,
    /// Whether the shading jumps, as it does at a seam.
    pub is_step: bool,
    /// The highest severity that the effect can have. An estimate, for example, is never an error.
    pub highest: Severity,
    /// Whether the angle stands in for a fault that has none, such as a hole. It then ranks the cause, but is not
    /// reported.
    pub is_assumed: bool,
    /// Whether the effect is visible only under other shading settings than the chosen ones.
    pub is_elsewhere: bool,
}

impl Effect {
    /// The effect of a note that is worth giving although there is nothing to see or to measure.
    pub const NONE: Self = Self::new(0.0, 0.0, 0.0).at_most(Severity::Info);

    pub const fn new(degrees: f32, share: f32, part: f32) -> Self {
        Self {
            degrees,
            share: share.min(1.0),
            part,
            is_step: false,
            highest: Severity::Error,
            is_assumed: false,
            is_elsewhere: false,
        }
    }

    /// Returns an effect with an assumed angle, over a share of the whole asset.
    pub fn assumed(degrees: f32, share: f32) -> Self {
        Self { is_assumed: true, ..Self::new(degrees, share, 1.0) }
    }

    /// Returns the effect of detail that is lost or garbled over a share of the whole asset.
    pub fn of_lost_detail(share: f32, table: &Thresholds) -> Self {
        Self::assumed(table.severity.lost_detail, share).at_most_a_warning()
    }

    /// Returns the effect of a gap that can be seen through. However short it is, it is a warning.
    pub fn of_opening(table: &Thresholds) -> Self {
        Self::assumed(table.severity.hole, 2.0 * table.severity.warning / table.severity.saturation).at_most_a_warning()
    }

    pub fn of_change(change: Change, extent: Extent) -> Self {
        Self::new(change.degrees, change.share, extent.part)
    }

    /// Returns the change that a fix makes to the shading.
    pub fn of_fix(map: &MapMeasurements, fix: &Fix) -> Self {
        Self::of_change(map.change_by(fix).0, map.facts.extent)
    }

    /// Returns the effect of a step along a seam, whose length is in stage space.
    pub fn of_seam(degrees: f32, length: f32, extent: Extent, table: &Thresholds) -> Self {
        Self::new(degrees, length * table.severity.seam_width / extent.area.max(f32::MIN_POSITIVE), extent.part)
            .as_step()
    }

    /// Returns the effect of the seams that a fix closes.
    pub fn of_closed_seams(change: &SeamChange, extent: Extent, table: &Thresholds) -> Self {
        Self::of_seam(change.closed_by, change.closed_length, extent, table)
    }

    pub fn as_step(self) -> Self {
        Self { is_step: true, ..self }
    }

    pub const fn at_most(self, highest: Severity) -> Self {
        Self { highest, ..self }
    }

    pub fn at_most_a_warning(self) -> Self {
        self.at_most(Severity::Warning)
    }

    /// An effect that is seen only in other engines is never an error, and is a note once the engine is known.
    pub fn elsewhere_unless(self, is_seen_here: bool) -> Self {
        if is_seen_here {
            self
        } else {
            Self { is_elsewhere: true, highest: self.highest.min(Severity::Warning), ..self }
        }
    }

    /// Caps the severity at a warning if the fault is unusual, and otherwise at a note. This suits faults that many
    /// correct assets have to a lesser degree.
    pub fn a_warning_only_if(self, is_unusual: bool) -> Self {
        self.at_most(if is_unusual { Severity::Warning } else { Severity::Info })
    }

    pub fn or_if_larger(self, other: Self, table: &Thresholds) -> Self {
        let rank = |effect: Self| (effect.severity(table), effect.size(table));
        if rank(other) > rank(self) { other } else { self }
    }

    /// Leaves out the share that is hidden from view. Rays need an index of the whole mesh, so none are cast for a
    /// note.
    pub fn as_seen(self, mesh: &MeshMeasurements, places: &[Places], table: &Thresholds) -> Self {
        if self.is_a_problem(table) { Self { share: self.share * mesh.visible_share(places), ..self } } else { self }
    }

    fn apparent_degrees(self, table: &Thresholds) -> f32 {
        self.degrees.min(table.severity.saturation) * if self.is_step { table.severity.step_weight } else { 1.0 }
    }

    /// Returns the angle averaged over the whole asset, by which findings are ranked.
    pub fn size(self, table: &Thresholds) -> f32 {
        self.apparent_degrees(table) * self.share * self.part
    }

    /// Returns the angle averaged over the material, which decides the severity. A very small material counts for less.
    fn amount(self, table: &Thresholds) -> f32 {
        self.apparent_degrees(table) * self.share * (self.part / table.severity.small_part).min(1.0)
    }

    /// Whether the effect was measured, and is too small even for a note.
    pub fn is_negligible(self, table: &Thresholds) -> bool {
        self != Self::NONE && self.amount(table) < table.severity.note
    }

    pub fn severity(self, table: &Thresholds) -> Severity {
        let (amount, limits) = (self.amount(table), &table.severity);
        self.highest.min(match self.apparent_degrees(table) >= limits.visible {
            true if amount >= limits.error => Severity::Error,
            true if amount >= limits.warning => Severity::Warning,
            _ => Severity::Info,
        })
    }

    /// Whether the effect is a warning or an error.
    pub fn is_a_problem(self, table: &Thresholds) -> bool {
        self.severity(table) > Severity::Info
    }

    /// Returns a sentence on how far off the shading is in the engine that `profile` names.
    pub fn for_profile(self, profile: &str, table: &Thresholds) -> String {
        if self.at_most_a_warning().is_a_problem(table) {
            format!("{profile} is off by {}.", self.in_words())
        } else {
            format!("{profile} would shade it almost the same.")
        }
    }

    /// Describes the effect in words such as "12.4° over 85% of the material".
    pub fn in_words(self) -> String {
        format!("{:.1}° over {} of the material", self.degrees, percent(self.share))
    }
}
