//! How much of a cause can be seen, and the one rule that turns that into a severity.

use super::Severity;
use super::shading::Difference;
use crate::support::math::mean;

/// A normal that turns by less looks the same.
const NOTICEABLE_DEGREES: f32 = 2.0;
/// Where the shading changes by less than this on average, only a wipe shows it.
const VISIBLE_DEGREES: f32 = 2.5;
/// A patch that is off by more than this looks no more wrong.
const SATURATING_DEGREES: f32 = 45.0;
/// Degrees times share: 10° over a twentieth of the surface is worth a warning, and over three tenths an error.
const WARNING_AMOUNT: f32 = 0.5;
const ERROR_AMOUNT: f32 = 3.0;
/// A material on less of the asset than this counts for that much less.
const SMALL_PART: f32 = 0.02;
/// The eye finds a step in the shading at about half the angle of a gradual change.
const STEP_GAIN: f32 = 2.0;
/// A seam is seen as a band of this width, as a share of the asset's radius.
const SEAM_WIDTH: f32 = 0.05;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Effect {
    /// How far the shading is off where it is off, on average.
    pub degrees: f32,
    /// How much of the map's surface that is.
    pub share: f32,
    /// How much of the asset's surface the map has.
    pub part: f32,
    /// The shading jumps, as it does at a seam.
    pub is_step: bool,
    /// It was measured under the chosen reading. An estimate, or an effect in other engines, is never an error.
    pub is_measured_here: bool,
}

impl Effect {
    /// Nothing that can be seen, or nothing that can be measured.
    pub const NONE: Self = Self { degrees: 0.0, share: 0.0, part: 0.0, is_step: false, is_measured_here: false };

    pub fn new(degrees: f32, share: f32, part: f32) -> Self {
        Self { degrees, share: share.min(1.0), part, is_step: false, is_measured_here: true }
    }

    /// A share of the asset whose detail is lost or garbled, taken to be as steep as that of a typical map.
    pub fn of_lost_detail(share: f32) -> Self {
        Self::new(10.0, share, 1.0).at_most_a_warning()
    }

    /// From the change at points that are spread evenly over a map's surface.
    pub fn of_difference(difference: &Difference, part: f32) -> Self {
        let noticed = || difference.0.iter().copied().filter(|&degrees| degrees > NOTICEABLE_DEGREES);
        Self::new(mean(noticed()), noticed().count() as f32 / difference.0.len().max(1) as f32, part)
    }

    /// From a step along a length, on a map's surface of `area`. Both are in stage space.
    pub fn of_seam(degrees: f32, length: f32, area: f32, part: f32) -> Self {
        Self::new(degrees, length * SEAM_WIDTH / area.max(f32::MIN_POSITIVE), part).as_step()
    }

    pub fn as_step(self) -> Self {
        Self { is_step: true, ..self }
    }

    pub fn at_most_a_warning(self) -> Self {
        Self { is_measured_here: false, ..self }
    }

    pub fn or_if_larger(self, other: Self) -> Self {
        if (other.severity(), other.size()) > (self.severity(), self.size()) { other } else { self }
    }

    fn apparent_degrees(self) -> f32 {
        self.degrees.min(SATURATING_DEGREES) * if self.is_step { STEP_GAIN } else { 1.0 }
    }

    /// What findings are ranked by: degrees, averaged over the whole asset.
    pub fn size(self) -> f32 {
        self.apparent_degrees() * self.share * self.part
    }

    pub fn severity(self) -> Severity {
        let amount = self.apparent_degrees() * self.share * (self.part / SMALL_PART).min(1.0);
        match amount {
            _ if self.apparent_degrees() < VISIBLE_DEGREES => Severity::Info,
            ERROR_AMOUNT.. if self.is_measured_here => Severity::Error,
            WARNING_AMOUNT.. => Severity::Warning,
            _ => Severity::Info,
        }
    }

    /// A sentence on what some reader makes of the map.
    pub fn verdict_on(self, reader: &str) -> String {
        if self.severity() == Severity::Info {
            format!("{reader} would shade it almost the same.")
        } else {
            format!("{reader} is off by {}.", self.in_words())
        }
    }

    /// Such as "12.4° over 85% of the material".
    pub fn in_words(self) -> String {
        format!("{:.1}° over {} of the material", self.degrees, crate::support::words::percent(self.share))
    }
}
