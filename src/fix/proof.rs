//! Verifies a proposal for one user of its files, by opening that user from the staged files.
//!
//! The causes that were fixed for the user must be gone, and no finding may appear or grow worse. Wherever the shading
//! changes, one of the proposal's changes must have been meant for that place. Findings are compared as they were
//! measured, whatever severity a project gives them.

use std::sync::Arc;

use super::Destination;
use super::obstacles::NO_TARGET;
use super::propose::{Change, Proposal, green_in_the_file, subject_of};
use super::shading::{Comparison, Moved};
use super::users::{Context, Role, User};
use crate::check::Checked;
use crate::diagnosis::{Code, Diagnosis, Finding, Scope, diagnose};
use crate::formats::staged::Identity;
use crate::shading::asset::Asset;
use crate::support::error::{Error, Result};
use crate::support::math::share;

/// A finding has grown worse if its size has grown by this factor, and by this many degrees over the whole asset.
const GROWTH: f32 = 1.25;
const GROWTH_DEGREES: f32 = 0.1;
/// The sharp detail of the correct high-poly adds at most this many degrees to the mean seam angle.
const SEAMS_OF_DETAIL: f32 = 5.0;
/// A fault that was found on some texels holds for another mesh if at least this share of its surface lies on them.
const SAME_TEXELS: f32 = 0.8;

/// A user that has passed verification, as checked before and after the fix.
pub struct Proved {
    pub before: Checked,
    pub after: Checked,
    /// Whether a change to the user's shading is right only for a target engine that nobody has chosen.
    pub assumes_a_target: bool,
}

/// The causes whose fixes must be refused, and a reason that is worded to follow "because".
pub type Objection = (Vec<(Identity, Code)>, String);

/// Verifies a proposal for one user. `number` is the user's index in its group, and `is_shared` says that the group has
/// other users.
pub fn prove(
    number: usize,
    user: &User,
    is_shared: bool,
    proposal: &Proposal,
    context: &Context,
) -> Result<std::result::Result<Proved, Objection>> {
    let document = user.document(context.progress)?;
    let after = match user.staged(&document, &proposal.staged, context) {
        Err(Error::File { cause, .. }) => {
            return Ok(Err((
                proposal.causes(|change| concerns(change, user)),
                format!("{} could no longer be read: {cause}", user.label),
            )));
        }
        after => after?,
    };
    let judged = |before: Checked| judge(number, user, is_shared, proposal, [before, after.clone()], context);
    // A neighbour that passes even if it is taken to have had no problems need not be diagnosed a second time.
    let (was, is) = (&document.asset, &after.document.asset);
    if user.role == Role::Neighbour && Arc::ptr_eq(&was.geometry, &is.geometry) && was.maps.len() == is.maps.len() {
        let diagnosis =
            Diagnosis { findings: Vec::new(), measured: Vec::new(), ..Diagnosis::clone(&after.diagnosis) }.into();
        if let Ok(proved) = judged(Checked { document: document.clone(), target: user.target, diagnosis })? {
            return Ok(Ok(proved));
        }
    }
    judged(user.checked(document, context.progress)?)
}

fn concerns(change: &Change, user: &User) -> bool {
    user.files.contains(&change.subject) || change.mesh.is_some_and(|mesh| user.files.contains(&mesh))
}

fn judge(
    number: usize,
    user: &User,
    is_shared: bool,
    proposal: &Proposal,
    [before, after]: [Checked; 2],
    context: &Context,
) -> Result<std::result::Result<Proved, Objection>> {
    let Some(comparison) = Comparison::new([&before.document.asset, &after.document.asset], user.target.shading) else {
        return Ok(Err((
            proposal.causes(|change| concerns(change, user)),
            format!("the faces of {} would change", user.label),
        )));
    };
    let name = if is_shared { &user.label } else { "the asset" };
    let proof = Proof {
        number,
        user,
        name,
        proposal,
        before: &before,
        after: &after,
        maps: comparison.maps(),
        destination: context.options.destination,
    };
    let findings = [&before, &after].map(|checked| &checked.diagnosis.measured[..]);
    let mut verdict = proof.causes_are_gone().and_then(|()| proof.nothing_is_worse(findings));
    // The mesh that was given as the high-poly may be the wrong one, so the fix must also pass without it.
    if verdict.is_ok() && before.document.asset.high.is_some() {
        let without_high_poly = |checked: &Checked| {
            diagnose(
                &Asset { high: None, ..Asset::clone(&checked.document.asset) },
                user.target.shading,
                Scope::Findings,
                context.progress,
            )
        };
        let (was, is) = (without_high_poly(&before)?, without_high_poly(&after)?);
        verdict = proof.seams_stay_closed([&was, &is].map(|found| found.seams.open.mean));
        verdict =
            verdict.and_then(|()| proof.nothing_is_worse([&[&was.findings[..], findings[0]].concat(), &is.findings]));
    }
    let is_meant = |moved: Moved| proof.is_meant(&moved);
    let assumptions = verdict
        .and_then(|()| comparison.moved().into_iter().map(is_meant).collect::<std::result::Result<Vec<bool>, _>>());
    let assumes_a_target = proof.own_changes().any(|change| !user.target.known.include(change.conventions));
    Ok(assumptions.map(|all| Proved {
        before: before.clone(),
        after: after.clone(),
        assumes_a_target: assumes_a_target || all.contains(&true),
    }))
}

struct Proof<'a> {
    number: usize,
    user: &'a User,
    /// The name by which messages refer to the user.
    name: &'a str,
    proposal: &'a Proposal,
    before: &'a Checked,
    after: &'a Checked,
    /// For each map before the fix, its index after the fix.
    maps: Vec<Option<usize>>,
    destination: Destination,
}

impl Proof<'_> {
    fn own_changes(&self) -> impl Iterator<Item = &Change> {
        self.proposal.changes.iter().map(|change| &**change).filter(|change| change.user == self.number)
    }

    fn image_of(&self, map: Option<usize>, coat: Option<&String>) -> Option<Identity> {
        (map.is_some() || coat.is_some()).then(|| subject_of(&self.before.document, map, coat))
    }

    fn edits_its_mesh(&self, change: &Change) -> bool {
        change.mesh.is_some_and(|mesh| self.user.files.contains(&mesh))
    }

    /// Makes an objection that blames the changes to `image`. If there are none, it blames the changes to the mesh, or
    /// failing that, all changes.
    fn objection(&self, image: Option<Identity>, reason: String) -> Objection {
        let is_on_the_image = |change: &Change| Some(change.subject) == image;
        let has_any = self.proposal.changes.iter().any(|change| is_on_the_image(change));
        let is_blamed = |change: &Change| match image {
            Some(_) if has_any => is_on_the_image(change),
            Some(_) => self.edits_its_mesh(change),
            None => self.edits_its_mesh(change) || self.user.files.contains(&change.subject),
        };
        (self.proposal.causes(is_blamed), reason)
    }

    /// Returns the finding for a cause after the fix, if there is one. `map` is the map's index before the fix.
    fn afterwards(&self, code: Code, map: Option<usize>, coat: Option<&String>) -> Option<&Finding> {
        let map = map.and_then(|map| self.maps[map]);
        self.after
            .diagnosis
            .measured
            .iter()
            .find(|finding| (finding.code, finding.map, finding.coat.as_ref()) == (code, map, coat))
    }

    fn causes_are_gone(&self) -> std::result::Result<(), Objection> {
        for Change { step, subject, .. } in self.own_changes().filter(|change| change.step.code != Code::VisibleSeam) {
            if self
                .afterwards(step.code, step.map, step.coat.as_ref())
                .is_some_and(|left| left.is_a_problem() || left.has_a_fix())
            {
                return Err((
                    vec![(*subject, step.code)],
                    format!("{} would still have the problem afterwards", self.name),
                ));
            }
        }
        Ok(())
    }

    fn nothing_is_worse(&self, [before, after]: [&[Finding]; 2]) -> std::result::Result<(), Objection> {
        for new in after.iter().filter(|finding| finding.is_a_problem()) {
            let map = new.map.and_then(|map| self.maps.iter().position(|&after| after == Some(map)));
            let same = || {
                before
                    .iter()
                    .filter(|old| (old.code, old.map, &old.coat) == (new.code, map, &new.coat) && old.is_a_problem())
            };
            if !same().any(|old| new.severity <= old.severity && new.size <= GROWTH * old.size + GROWTH_DEGREES) {
                let how = if same().next().is_some() { "worsen" } else { "cause" };
                let reason = format!("the fix would {how} the problem “{}” in {}", new.title, self.name);
                return Err(self.objection(self.image_of(map, new.coat.as_ref()), reason));
            }
        }
        Ok(())
    }

    /// Objects if the mean seam angle grows a lot. The correct high-poly is smooth across the seams, so a map that is
    /// made to match it has no wide seams.
    fn seams_stay_closed(&self, [was, is]: [f32; 2]) -> std::result::Result<(), Objection> {
        let reason =
            format!("the seams would open from {was:.1}° to {is:.1}°, so the high-poly may not be this mesh's");
        if is > 2.0 * was + SEAMS_OF_DETAIL { Err(self.objection(None, reason)) } else { Ok(()) }
    }

    /// Objects unless some change was meant to alter the shading of these faces. Otherwise returns whether that change
    /// is right only for a target engine that nobody has chosen.
    fn is_meant(&self, moved: &Moved) -> std::result::Result<bool, Objection> {
        let image = self.image_of(moved.map, None);
        if self.own_changes().any(|change| Some(change.subject) == image) {
            return Ok(false);
        }
        let changes = || self.proposal.changes.iter().map(|change| &**change);
        let to_the_image =
            Vec::from_iter(changes().filter(|change| change.changes_the_image && Some(change.subject) == image));
        let improves_a_fault = |change: &Change, map: Option<usize>| {
            let severity = |finding: Option<&Finding>| finding.map(|finding| finding.severity);
            let old = self.before.diagnosis.measured.iter().find(|old| (old.code, old.map) == (change.step.code, map));
            severity(self.afterwards(change.step.code, map, None)) < severity(old)
        };
        let is_right = if to_the_image.is_empty() {
            let is_of_the_whole_mesh = |change: &Change| {
                change.step.map.is_none()
                    || change.step.code == Code::MirroredNode
                    || change.step.code == Code::UnevenScale
            };
            changes().filter(|change| self.edits_its_mesh(change)).any(|change| {
                improves_a_fault(change, moved.map)
                    || (is_of_the_whole_mesh(change) && (change.user == self.number || improves_a_fault(change, None)))
            })
        } else {
            to_the_image
                .iter()
                .all(|change| improves_a_fault(change, moved.map) || self.reads_the_same_texels_alike(change, moved))
        };
        if !is_right {
            let reason =
                format!("the shading of {} would change by {:.0}° where no fault was found", self.name, moved.degrees);
            return Err(self.objection(image, reason));
        }
        let assumes_a_target = to_the_image.iter().any(|change| !self.user.target.known.include(change.conventions));
        if assumes_a_target && self.destination == Destination::InPlace {
            return Err(self.objection(image, format!("{} uses the map too, and for that mesh {NO_TARGET}", self.name)));
        }
        Ok(assumes_a_target)
    }

    /// Returns whether this user must have the fault that `change` fixes, although it was not detected here. A coarse
    /// level of detail often has too few edges to reveal a fault that the finest one proves. It still has the fault if
    /// it reads the same texels in the same way, and the cause is not reported after the change.
    fn reads_the_same_texels_alike(&self, change: &Change, moved: &Moved) -> bool {
        let (Some((coverage, green)), Some(map)) = (&change.evidence, moved.map) else { return false };
        let asset = &self.before.document.asset;
        let on_those_texels =
            share(moved.points.iter().map(|point| coverage.has(point.texel(asset, &asset.maps[map]))));
        let is_contradicted = self.afterwards(change.step.code, moved.map, None).is_some();
        *green == green_in_the_file(self.before, map) && on_those_texels >= SAME_TEXELS && !is_contradicted
    }
}
