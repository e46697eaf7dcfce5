//! All that the window shows, in parts that change together. Panels read it; only commands and finished jobs change it.

mod moves;
mod panels;
mod profiles;
mod shown;
mod subject;
mod uv;
mod viewport;
mod visit;

use std::sync::Arc;

pub use panels::{PanelState, Tab};
pub use profiles::PaneProfiles;
pub use shown::{PaneOrder, Shown};
pub use subject::{Compressed, Results, Subject};
pub use uv::{UvView, UvWindow, ZOOMS};
pub use viewport::Viewport;
pub use visit::Visit;

use super::catalogue::Catalogue;
use super::close_ups::ShownCloseUp;
use super::posing::Posing;
use super::settings::Settings;
use crate::check::{Checked, Target};
use crate::diagnosis::{Diagnosis, Severity};
use crate::fix::Plan;
use crate::render::Compare;
use crate::shading::asset::Asset;
use crate::shading::engines::EngineProfile;

/// A fix that is being previewed.
pub struct Repair {
    pub plan: Arc<Plan>,
    /// The asset as it will be once the plan is saved.
    pub after: Checked,
    /// The comparison to go back to.
    pub earlier: Compare,
    /// The side of the wipe that is inspected: 0 for the original, and 1 for the fixed asset.
    pub pane: usize,
}

#[derive(Default)]
pub struct State {
    pub subject: Subject,
    /// The target that was given for this run. See [`super::target`].
    pub given_target: Option<EngineProfile>,
    pub profiles: PaneProfiles,
    pub repair: Option<Repair>,
    pub posing: Posing,
    pub viewport: Viewport,
    pub visit: Visit,
    pub shown: Shown,
    pub catalogue: Option<Catalogue>,
    pub panels: PanelState,
    pub settings: Settings,
}

impl State {
    pub fn asset(&self) -> Option<&Arc<Asset>> {
        self.subject.document.as_ref().map(|document| &document.asset)
    }

    pub fn has_tangents(&self) -> bool {
        self.asset().is_some_and(|asset| asset.mesh().has_tangents())
    }

    /// Returns the engine profile of the selected pane.
    pub fn profile(&self) -> EngineProfile {
        self.profiles.get(self.profiles.active())
    }

    pub fn target(&self) -> Option<Target> {
        self.subject.document.as_ref().map(|document| Target::of(document, self.target_profile()))
    }

    /// Returns the results for the current target engine.
    pub fn results(&self) -> Option<&Results> {
        self.subject.results.iter().find(|results| Some(results.checked.target) == self.target())
    }

    pub fn results_mut(&mut self) -> Option<&mut Results> {
        let target = self.target()?;
        self.subject.results.iter_mut().find(|results| results.checked.target == target)
    }

    pub fn diagnosis(&self) -> Option<&Arc<Diagnosis>> {
        self.results().map(|results| &results.checked.diagnosis)
    }

    /// Returns the effect of the selected pane's compression and mips, once it has been measured.
    pub fn compressed(&self) -> Option<&Compressed> {
        self.results()?.compressed.as_ref().filter(|compressed| compressed.profile == self.profile())
    }

    /// Returns the close-ups of the problems, or `None` while they are being prepared.
    pub fn close_ups(&self) -> Option<&[ShownCloseUp]> {
        self.results()?.close_ups.as_deref()
    }

    /// Returns whether the two panes show two assets: the original and the fixed one, or two versions.
    pub fn shows_two_assets(&self) -> bool {
        self.repair.is_some() || self.subject.versions.is_some()
    }

    pub fn set_compare(&mut self, compare: Compare) {
        if compare == Compare::Single && self.shows_two_assets() {
            return;
        }
        let earlier = std::mem::replace(&mut self.viewport.look.compare, compare);
        let has_other =
            self.shows_two_assets() || (compare == Compare::Difference && self.has_truth()) || self.shows_high_poly();
        if compare != Compare::Single && !has_other && self.profiles.count() < 2 {
            self.profiles.add(self.has_tangents(), self.subject.tangent_spaces.as_ref());
        }
        if matches!(earlier, Compare::Single | Compare::Side) && earlier != compare {
            self.profiles.pair_the_most_different(self.subject.tangent_spaces.as_ref(), self.has_tangents());
        }
    }

    pub fn has_high_poly(&self) -> bool {
        self.asset().is_some_and(|asset| asset.high.is_some())
    }

    /// Whether the difference view measures each pane against a reference map or the high-poly.
    pub fn has_truth(&self) -> bool {
        self.subject.reference.is_some() || self.has_high_poly()
    }

    pub fn shows_high_poly(&self) -> bool {
        let has_room = matches!(self.viewport.look.compare, Compare::Side | Compare::Wipe);
        let is_comparing_otherwise = self.shows_two_assets() || self.visit.flicker.is_some();
        self.has_high_poly() && has_room && !self.subject.hides_high_poly && !is_comparing_otherwise
    }

    pub fn toggle_high_poly(&mut self) {
        if !self.has_high_poly() {
            return self
                .tell(Some(Severity::Info), "Drop the high-poly on the window, or choose File > Open high-poly.");
        }
        self.subject.hides_high_poly = self.shows_high_poly();
        self.undo_fix();
        self.stop_flickering();
        let keeps_the_layout = self.subject.hides_high_poly || self.viewport.look.compare == Compare::Side;
        self.set_compare(if keeps_the_layout { self.viewport.look.compare } else { Compare::Wipe });
    }

    pub fn undo_fix(&mut self) {
        if let Some(repair) = self.repair.take() {
            self.set_compare(repair.earlier);
        }
    }

    /// Ends a fix preview whose target has changed, and a flicker whose panes have changed.
    pub fn drop_what_is_outdated(&mut self) {
        if self.repair.as_ref().is_some_and(|repair| Some(repair.after.target) != self.target()) {
            self.undo_fix();
        }
        if self.visit.flicker.as_ref().is_some_and(|flicker| flicker.is_outdated(self)) {
            self.stop_flickering();
        }
    }

    /// Drops everything that was stored on a graphics device that has been lost.
    pub fn forget_the_device(&mut self) {
        self.shown = Shown::default();
        self.subject.results.iter_mut().for_each(|results| results.close_ups = None);
        self.viewport.flight = None;
    }

    /// Shows a notice to the user. A severity of `None` means good news.
    pub fn tell(&mut self, severity: Option<Severity>, text: impl Into<String>) {
        self.panels.notice = Some(panels::Notice { severity, text: text.into(), offers_undo: false });
    }
}
