//! A cause as it is decided: its effect, its remedy, its words, and where it was measured.

use super::effect::Effect;
use crate::diagnosis::code::{Certainty, Code, Severity};
use crate::diagnosis::fix::{Edit, Fix};
use crate::diagnosis::measure::facts::MeshFacts;
use crate::diagnosis::measure::improvement::SeamChange;
use crate::diagnosis::places::Places;
use crate::diagnosis::surface::marking::BestView;
use crate::diagnosis::thresholds::Thresholds;
use crate::shading::settings::ShadingSettings;

#[derive(Clone, Debug)]
pub struct Cause {
    pub code: Code,
    /// Where the code's own label is too broad.
    pub title: Option<&'static str>,
    pub certainty: Certainty,
    /// For a cause whose edit the diagnosis applies: a sentence on why the finding is only likely all the same.
    pub could_be_meant: Option<&'static str>,
    pub effect: Effect,
    /// What undoes it without a new bake.
    pub fix: Option<Fix>,
    /// Inverts red, where the remedy inverts green and the measurements cannot tell the two apart.
    pub if_red: Option<Fix>,
    pub map: Option<usize>,
    pub message: String,
    pub advice: String,
    pub places: Vec<Places>,
    /// The places are drawn on the model, and are not only somewhere to look.
    pub is_marked: bool,
    pub view: BestView,
    /// A reading that shows the asset without this fault.
    pub preview: Option<ShadingSettings>,
}

impl Cause {
    pub fn new(code: Code, effect: Effect, message: impl Into<String>, advice: impl Into<String>) -> Self {
        let (title, fix, if_red, map, places, is_marked, view, preview) = Default::default();
        let (certainty, message, advice) = (Certainty::Certain, message.into(), advice.into());
        Self {
            code,
            could_be_meant: None,
            title,
            certainty,
            effect,
            fix,
            if_red,
            map,
            message,
            advice,
            places,
            is_marked,
            view,
            preview,
        }
    }

    pub fn titled(self, title: &'static str) -> Self {
        Self { title: Some(title), ..self }
    }

    pub fn at_most(self, certainty: Certainty) -> Self {
        Self { certainty: self.certainty.min(certainty), ..self }
    }

    /// For measurements that a correct asset could give too, as `why` says. Only a high-poly rules that out.
    pub fn unless_meant(self, why: &str, mesh: &MeshFacts) -> Self {
        if mesh.has_high_poly {
            return self;
        }
        Self { message: format!("{} {why}", self.message), ..self.at_most(Certainty::Likely) }
    }

    pub fn at(self, places: Places) -> Self {
        self.at_all(vec![places])
    }

    pub fn at_all(self, places: Vec<Places>) -> Self {
        Self { places, is_marked: true, ..self }
    }

    /// For a cause that is all over a map: some places to fly to, and none to mark.
    pub fn near(self, places: Places) -> Self {
        Self { places: vec![places], is_marked: false, ..self }
    }

    pub fn seen_in(self, view: BestView) -> Self {
        Self { view, ..self }
    }

    pub fn undone_by(self, fix: Fix) -> Self {
        Self { fix: Some(fix), ..self }
    }

    pub fn previewing(self, shading: ShadingSettings) -> Self {
        Self { preview: Some(shading), ..self }
    }

    pub fn on_map(self, map: usize) -> Self {
        Self { map: Some(map), ..self }
    }

    pub fn severity(&self, table: &Thresholds) -> Severity {
        self.effect.severity(table).min(self.certainty.highest_severity())
    }

    /// Whether it is above `info`.
    pub fn shows(&self, table: &Thresholds) -> bool {
        self.severity(table) > Severity::Info
    }

    /// The change to the asset that undoes it, if it shows and is certain.
    pub fn edit(&self, table: &Thresholds) -> Option<&Edit> {
        let is_due = self.shows(table) && self.certainty == Certainty::Certain;
        self.fix.as_ref().and_then(Fix::edit).filter(|_| is_due)
    }
}

/// A sentence to append, or nothing where the figures would not speak for the remedy.
pub fn seams_in_words(SeamChange { before, after, .. }: &SeamChange, table: &Thresholds) -> String {
    let is_clear = *after < table.report.quoted_seam_ratio * before && before - after > table.report.quoted_seam_drop;
    if is_clear { format!(" Seams would drop from {before:.1}° to {after:.1}°.") } else { String::new() }
}
