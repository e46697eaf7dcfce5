//! A cause as the pipeline decides it: its effect, its fix, its wording, and where it was measured.

use super::effect::Effect;
use crate::diagnosis::code::{Certainty, Code, Severity};
use crate::diagnosis::fix::{Edit, Fix};
use crate::diagnosis::measure::facts::MeshFacts;
use crate::diagnosis::measure::improvement::SeamChange;
use crate::diagnosis::places::Places;
use crate::diagnosis::surface::marking::BestView;
use crate::diagnosis::thresholds::Thresholds;
use crate::model::rig::Pose;
use crate::shading::settings::ShadingSettings;

#[derive(Clone, Debug)]
pub struct Cause {
    pub code: Code,
    /// A title to use in place of the code's label, where that is too broad.
    pub title: Option<&'static str>,
    pub certainty: Certainty,
    /// A sentence on why the finding is only likely, although the diagnosis applies its edit as if it were certain.
    pub could_be_meant: Option<&'static str>,
    pub effect: Effect,
    /// The fix that undoes the cause without a new bake.
    pub fix: Option<Fix>,
    /// An alternative fix that inverts red, if `fix` inverts green and the measurements cannot tell the two apart.
    pub if_red: Option<Fix>,
    pub map: Option<usize>,
    pub message: String,
    pub advice: String,
    pub places: Vec<Places>,
    /// Whether the places are drawn on the model. Otherwise they are only somewhere to look.
    pub is_marked: bool,
    pub view: BestView,
    /// Shading settings that show the asset without this fault.
    pub preview: Option<ShadingSettings>,
    /// The pose in which the fault is most visible, if the bind pose hides it.
    pub pose: Option<Pose>,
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
            pose: None,
        }
    }

    pub fn titled(self, title: &'static str) -> Self {
        Self { title: Some(title), ..self }
    }

    pub fn at_most(self, certainty: Certainty) -> Self {
        Self { certainty: self.certainty.min(certainty), ..self }
    }

    /// Lowers the certainty to likely and appends `why`, for measurements that a correct asset could give too. With a
    /// high-poly, which rules that out, nothing changes.
    pub fn unless_meant(self, why: &str, mesh: &MeshFacts) -> Self {
        if mesh.has_high_poly {
            return self;
        }
        Self { message: format!("{} {why}", self.message), ..self.at_most(Certainty::Likely) }
    }

    /// Sets the places of the cause, and marks them on the model.
    pub fn at(self, places: Places) -> Self {
        self.at_all(vec![places])
    }

    pub fn at_all(self, places: Vec<Places>) -> Self {
        Self { places, is_marked: true, ..self }
    }

    /// Sets places to fly to without marking them, for a cause that is all over a map.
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

    /// Whether the cause is a warning or an error.
    pub fn is_a_problem(&self, table: &Thresholds) -> bool {
        self.severity(table) > Severity::Info
    }

    /// Returns the change to the asset that undoes the cause, if the cause is certain and is a warning or an error.
    pub fn edit(&self, table: &Thresholds) -> Option<&Edit> {
        let is_due = self.is_a_problem(table) && self.certainty == Certainty::Certain;
        self.fix.as_ref().and_then(Fix::edit).filter(|_| is_due)
    }
}

/// Returns a sentence on how far a fix closes the seams, to append to a message. It is empty unless they close clearly.
pub fn seams_in_words(SeamChange { before, after, .. }: &SeamChange, table: &Thresholds) -> String {
    let is_clear = *after < table.report.quoted_seam_ratio * before && before - after > table.report.quoted_seam_drop;
    if is_clear { format!(" Seams would drop from {before:.1}° to {after:.1}°.") } else { String::new() }
}
