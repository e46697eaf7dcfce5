//! The window's fixes. The plans for the open asset are made and verified as soon as it has been checked, so a card
//! offers only a fix that has passed, and otherwise says why there is none. The preview shows that plan, and Save
//! writes it.

use std::sync::Arc;

use super::App;
use super::jobs::{Event, Kind};
use super::state::{Repair, State, Tab};
use crate::check::Checked;
use crate::diagnosis::{Code, Finding, Severity};
use crate::fix::{Destination, FixOptions, Left, Plan};
use crate::open::{Document, Found};
use crate::render::Compare;
use crate::shading::engines::EngineProfile;
use crate::support::error::Result;
use crate::support::progress::Progress;

/// What can be done about one finding.
pub enum Offer<'a> {
    /// The finding's fix is still being verified.
    Pending,
    Fix(FixOptions),
    /// The fix was declined. The reason is worded to follow "because".
    Declined(&'a str),
}

/// Plans the fix for one checked asset. A built-in asset has no files, so its fix can only be exported.
fn plan(checked: &Checked, profile: EngineProfile, options: FixOptions, progress: &Progress) -> Result<Arc<Plan>> {
    let request = &checked.document.request;
    let destination = if request.origin().is_some() { options.destination } else { Destination::Export };
    let (found, options) = (Found::of_one(request.clone()), FixOptions { destination, ..options });
    Plan::new(&found, &[], Some(checked), options, &|_| profile, progress).map(Arc::new)
}

/// Returns the plans for the certain causes and for the likely ones. Where the asset's own files cannot take a fix, a
/// plan that exports new files is added.
pub fn offers(checked: &Checked, profile: EngineProfile, progress: &Progress) -> Result<Vec<Arc<Plan>>> {
    let mut plans = Vec::new();
    for likely in [false, true] {
        let fixable = Vec::from_iter(
            checked.diagnosis.findings.iter().filter(|finding| finding.has_a_fix() && finding.is_certain() != likely),
        );
        if fixable.is_empty() {
            continue;
        }
        let first = plan(checked, profile, FixOptions { likely, ..FixOptions::default() }, progress)?;
        let may_need_an_export = first.options.destination != Destination::Export
            && !fixable.iter().all(|finding| first.fixes(finding.code));
        let export = may_need_an_export.then(|| {
            plan(checked, profile, FixOptions { destination: Destination::Export, ..first.options }, progress)
        });
        plans.push(first);
        plans.extend(export.transpose()?);
    }
    Ok(plans)
}

impl State {
    /// Returns what can be done about a finding, or `None` if no fix exists for it.
    pub fn offer_for(&self, finding: &Finding) -> Option<Offer<'_>> {
        if finding.code == Code::VisibleSeam {
            return Some(Offer::Fix(FixOptions { heal: true, ..FixOptions::default() }));
        }
        let offers = &self.results().filter(|_| finding.has_a_fix())?.offers;
        let Some(offers) = offers else { return Some(Offer::Pending) };
        let likely = !finding.is_certain();
        let plans = || offers.iter().filter(|plan| plan.options.likely == likely);
        Some(match plans().find(|plan| plan.fixes(finding.code)) {
            Some(plan) => Offer::Fix(plan.options),
            None if offers.is_empty() => Offer::Fix(FixOptions { likely, ..FixOptions::default() }),
            None => Offer::Declined(plans().find_map(|plan| plan.why_declined(finding.code))?),
        })
    }

    /// Returns the reason why a finding's fix cannot be written into the asset's own files.
    pub fn why_only_in_a_copy(&self, finding: &Finding) -> Option<&str> {
        self.results()?.offers.iter().flatten().find_map(|plan| plan.why_declined(finding.code))
    }

    pub(super) fn preview(&mut self, plan: Arc<Plan>) {
        let Some(after) = plan.preview.clone() else {
            let reason = plan.left().find_map(Left::refusal);
            return self.tell(
                Some(Severity::Info),
                reason.as_deref().unwrap_or("Nothing here can be fixed without a new bake."),
            );
        };
        let earlier = self.repair.take().map_or(self.viewport.look.compare, |repair| repair.earlier);
        self.repair = Some(Repair { plan, after, earlier, pane: 1 });
        // The divider of a wipe would cover the line that is being inspected.
        self.set_compare(if self.visit.query.is_some() { Compare::Side } else { Compare::Wipe });
        (self.viewport.look.wipe, self.panels.tab, self.panels.hides_right) = (0.5, Tab::Findings, false);
    }
}

impl App {
    pub(super) fn fix_the_worst(&mut self) {
        let problems = self.state.diagnosis().into_iter().flat_map(|diagnosis| diagnosis.problems());
        let options_for = |finding: &Finding| match self.state.offer_for(finding)? {
            Offer::Fix(options) => Some(options),
            Offer::Pending => Some(FixOptions { likely: !finding.is_certain(), ..FixOptions::default() }),
            Offer::Declined(_) => None,
        };
        let options = self.state.finding_of_the_seam().into_iter().chain(problems).find_map(options_for);
        self.start_fix(options.unwrap_or_default());
    }

    pub(super) fn start_fix(&mut self, options: FixOptions) {
        let Some(results) = self.state.results() else { return };
        if let Some(offered) = results.offers.iter().flatten().find(|plan| plan.options == options).cloned() {
            self.jobs.cancel(Kind::Fix);
            return self.state.preview(offered);
        }
        let (checked, profile) = (results.checked.clone(), self.state.target_profile());
        self.jobs.start(Kind::Fix, &self.state, move |worker| {
            plan(&checked, profile, options, &worker.progress).map(|plan| worker.send(Event::Fixed(plan)))
        });
    }

    /// Plans a fix for all listed assets, for the same target engines as the list's verdicts. The plan is the one that
    /// `fix --in-place` makes. If all of it is declined, which may be because no engine is set, a copy is planned
    /// instead.
    pub(super) fn start_fixing_all(&mut self) {
        let Some(catalogue) = &self.state.catalogue else { return };
        let (found, paths, preference) = (catalogue.found.clone(), catalogue.paths.clone(), self.state.preference());
        self.jobs.start(Kind::FixAll, &self.state, move |worker| {
            let profile_of = |document: &Document| preference.profile_of(document);
            let plan_for = |destination| {
                Plan::new(
                    &found,
                    &paths,
                    None,
                    FixOptions { destination, ..FixOptions::default() },
                    &profile_of,
                    &worker.progress,
                )
            };
            let in_place = plan_for(Destination::InPlace)?;
            let is_all_declined = !in_place.changes_anything() && in_place.left().any(|left| left.declined.is_some());
            worker
                .send(Event::FixedAll(if is_all_declined { plan_for(Destination::DropIn)? } else { in_place }.into()));
            Ok(())
        });
    }
}
