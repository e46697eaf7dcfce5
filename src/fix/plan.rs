//! Makes a plan: surveys the assets, groups those that share files, and finds for each group a proposal that passes
//! verification.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use super::export::Exportable;
use super::neighbours::{self, Neighbours};
use super::outcome::{AssetOutcome, Left};
use super::proof::{Proved, prove};
use super::propose::{Group, Proposal};
use super::save::NewFile;
use super::users::{Context, Role, Surveyed, User};
use super::{Destination, FixOptions, ProfileOf};
use crate::check::Checked;
use crate::diagnosis::Code;
use crate::formats::disk::{Stamp, absolute, common_folder, folder_of};
use crate::model::topology::smoothing::{join, root};
use crate::open::find::AT_ONCE;
use crate::open::{Found, Request};
use crate::support::error::{Error, Result, contain_bugs};
use crate::support::in_parallel;
use crate::support::progress::Progress;
use crate::support::words::file_name;

/// Everything that a fix would write. Nothing has been written yet, and every change has passed verification.
#[derive(Default)]
pub struct Plan {
    pub options: FixOptions,
    /// The nearest folder that holds the assets and all the files.
    pub root: PathBuf,
    /// The files that change, under their original names. It is empty for an export.
    pub files: Vec<NewFile>,
    /// The outcome for each asset.
    pub outcomes: Vec<AssetOutcome>,
    /// The errors of the assets that could not be opened or fixed, if several were asked for.
    pub failures: Vec<Error>,
    /// Whether some change is right only for a target engine that nobody has chosen. If so, no original may be
    /// replaced.
    pub assumes_a_target: bool,
    /// The asset as opened from the new files, if the plan is for one asset and changes it.
    pub preview: Option<Checked>,
    pub(super) exportable: Option<Exportable>,
    /// For each set of files that can be undone only together, the assets that it was made for.
    pub(super) groups: Vec<Vec<PathBuf>>,
    pub(super) sources: Vec<Stamp>,
    pub(super) archive: Option<PathBuf>,
}

impl std::fmt::Debug for Plan {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Plan").field("root", &self.root).finish_non_exhaustive()
    }
}

/// A group's proposal that has passed verification, with the results for each user that it affects.
struct Settled<'a> {
    users: Vec<&'a User>,
    proposal: Proposal,
    /// The problems that remain, by the user's index in the group.
    left: BTreeMap<usize, Vec<Left>>,
    assumes_a_target: bool,
    /// The first user before and after the fix, if the group is the only asset that was asked for.
    first: Option<Proved>,
}

impl Plan {
    /// Plans the fix of the assets in `found`. `given` are the paths in which they were found, and `known` is a
    /// document that has been checked already and need not be checked again.
    pub fn new(
        found: &Found,
        given: &[PathBuf],
        known: Option<&Checked>,
        options: FixOptions,
        profile_of: ProfileOf,
        progress: &Progress,
    ) -> Result<Self> {
        let context = &Context { options, profile_of, known, progress, kept_bytes: Default::default() };
        let mut plan = Self { options, failures: found.unreadable.clone(), ..Self::default() };
        let mut users = plan.survey(found, context)?;
        let mut frozen = BTreeMap::new();
        if options.destination != Destination::Export && users.iter().any(|user| user.has_work) {
            let neighbours: Neighbours = neighbours::find(&users, context)?;
            users.extend(neighbours.users);
            frozen = neighbours.frozen;
        }
        users.iter_mut().enumerate().for_each(|(number, user)| user.number = number);
        let is_alone = plan.outcomes.len() == 1;
        let groups = groups_of(&users).into_iter().map(|users| Group {
            users,
            frozen: &frozen,
            refusals: BTreeMap::new(),
            may_use_a_glb: true,
            is_alone,
        });
        let settle = |group| {
            let group: Group = group;
            let name = group.users[0].request.name();
            progress.stage(format!("Fixing {}", file_name(&name)), 0.5)?;
            contain_bugs(&name, || group.settle(context))
        };
        let mut left = Vec::from_iter(users.iter().map(|user| user.problems.clone()));
        for settled in in_parallel::each(groups.collect(), AT_ONCE, settle) {
            match settled {
                Ok(mut settled) => {
                    for (number, problems) in std::mem::take(&mut settled.left) {
                        left[settled.users[number].number] = problems;
                    }
                    plan.add(settled);
                }
                Err(error) if is_alone || matches!(error, Error::Cancelled) => return Err(error),
                Err(error) => plan.failures.push(error),
            }
        }
        for (user, problems) in users.iter().zip(left).filter(|(user, _)| user.role == Role::Asked) {
            user.asset.into_iter().for_each(|asset| plan.outcomes[asset].left.extend(problems.iter().cloned()));
        }
        let folder = if let [only] = given { Some(absolute(only)).filter(|only| only.is_dir()) } else { None };
        let asked = users.iter().filter(|user| user.role == Role::Asked).filter_map(|user| user.request.subject());
        let paths = Vec::from_iter(
            asked.map(|subject| absolute(subject.path())).chain(plan.files.iter().map(|file| file.path.clone())),
        );
        plan.root = common_folder(paths.iter().map(|path| folder_of(path)).chain(folder.as_deref()));
        plan.files.sort_by(|a, b| a.path.cmp(&b.path));
        Ok(plan)
    }

    /// Starts an outcome for each asset, and returns all their views.
    fn survey(&mut self, found: &Found, context: &Context) -> Result<Vec<User>> {
        let count = found.requests().count();
        let survey = |number: usize, request: &Request| {
            let name = request.name();
            let surveyed =
                context.progress.stage(format!("Checking {}", file_name(&name)), 0.3 * number as f32 / count as f32);
            let mut surveyed = surveyed.and_then(|()| contain_bugs(&name, || context.survey(request)));
            let textures = surveyed.as_mut().map(|surveyed| std::mem::take(&mut surveyed.textures)).unwrap_or_default();
            ((request.was_found, surveyed), textures)
        };
        let (mut users, results) = (Vec::new(), found.each_asset(survey));
        let is_alone = results.len() == 1;
        for (was_found, surveyed) in results {
            match surveyed {
                Ok(Surveyed { users: views, sources, .. }) => {
                    let request = &views[0].request;
                    self.archive = self.archive.take().or(request.archive.as_ref().map(|archive| archive.path.clone()));
                    self.outcomes.push(AssetOutcome {
                        name: request.name(),
                        target: views[0].title.clone(),
                        ..AssetOutcome::default()
                    });
                    self.sources.extend(sources);
                    users.extend(views.into_iter().map(|view| view.of_asset(self.outcomes.len() - 1)));
                }
                Err(error) if was_found && !is_alone && error.is_because_there_are_no_faces() => {}
                Err(error) if is_alone || matches!(error, Error::Cancelled) => return Err(error),
                Err(error) => self.failures.push(error),
            }
        }
        Ok(users)
    }

    fn add(&mut self, Settled { users, proposal, assumes_a_target, first, .. }: Settled) {
        for change in &proposal.changes {
            let user = users[change.user];
            let Some(asset) = user.asset else { continue };
            let place = Some(&user.view).filter(|view| !view.is_empty()).into_iter().chain(&change.map_label);
            self.outcomes[asset].add(&change.step, &Vec::from_iter(place.map(String::as_str)).join(", "));
        }
        for (asset, remarks) in
            proposal.remarks.iter().filter_map(|(&user, remarks)| Some((users[user].asset?, remarks)))
        {
            let known = &mut self.outcomes[asset].remarks;
            remarks.iter().for_each(|remark| known.extend((!known.contains(remark)).then(|| remark.clone())));
        }
        if proposal.changes.is_empty() {
            return;
        }
        let is_touched = |user: &&&User| user.reads_any_of(&proposal.staged);
        for (number, user) in users.iter().enumerate().filter(|(_, user)| is_touched(user)) {
            let is_to_its_map = |change: &&std::sync::Arc<super::propose::Change>| {
                change.changes_the_image && user.files.contains(&change.subject)
            };
            let for_others =
                proposal.changes.iter().filter(is_to_its_map).filter(|change| users[change.user].asset != user.asset);
            let is_fixed_itself = proposal.changes.iter().any(|change| change.user == number);
            for change in for_others.take(usize::from(!is_fixed_itself)) {
                let (asset, remark) = match user.asset {
                    Some(asset) => (
                        Some(asset),
                        format!(
                            "This asset shares a map with {}, so fixing that map changes it too.",
                            users[change.user].label
                        ),
                    ),
                    None => (
                        users[change.user].asset,
                        format!("{} uses a changed map too, and is not harmed by the change.", user.label),
                    ),
                };
                asset.into_iter().for_each(|asset| self.outcomes[asset].remarks.push(remark.clone()));
            }
        }
        self.assumes_a_target |= assumes_a_target;
        if self.options.destination != Destination::Export {
            let assets = users
                .iter()
                .filter(is_touched)
                .filter(|user| user.asset.is_some())
                .flat_map(|user| user.request.subject().into_iter().chain(user.request.meshes()));
            self.groups.push(Vec::from_iter(BTreeSet::from_iter(assets.map(|subject| absolute(subject.path())))));
            self.files.extend(NewFile::list(&proposal, self.groups.len() - 1));
        }
        if let Some(Proved { before, after, .. }) = first {
            let seams = [&before, &after].map(|checked| checked.diagnosis.seams.open);
            // If many edges have changed between seam and intended hard edge, the two means are not comparable.
            let are_comparable = seams[0].edges.abs_diff(seams[1].edges) * 10 <= seams[0].edges;
            self.outcomes[0].seams =
                (are_comparable && seams[1].mean < 0.95 * seams[0].mean).then_some(seams.map(|seams| seams.mean));
            self.exportable = Some(Exportable::new(before.document, proposal));
            self.preview = Some(after);
        }
    }

    pub fn changes_anything(&self) -> bool {
        self.outcomes.iter().any(|outcome| !outcome.fixed.is_empty())
    }

    pub fn fixes(&self, code: Code) -> bool {
        self.outcomes.iter().flat_map(|outcome| &outcome.fixed).any(|fixed| fixed.code == code)
    }

    /// Returns the problems that its assets will still have.
    pub fn left(&self) -> impl Iterator<Item = &Left> {
        self.outcomes.iter().flat_map(|outcome| &outcome.left)
    }

    pub fn why_declined(&self, code: Code) -> Option<&str> {
        self.left().filter(|left| left.code == code).find_map(|left| left.declined.as_deref())
    }

    pub fn relative<'a>(&self, path: &'a Path) -> &'a Path {
        path.strip_prefix(&self.root).unwrap_or(path)
    }
}

/// Groups the users that are linked by shared files, and returns the groups that have something to fix.
fn groups_of(users: &[User]) -> Vec<Vec<&User>> {
    let (mut parents, mut first_users) = (Vec::from_iter(0..users.len() as u32), BTreeMap::new());
    for (number, user) in users.iter().enumerate() {
        user.files.iter().for_each(|file| join(&mut parents, number, *first_users.entry(file).or_insert(number)));
    }
    for (number, user) in users.iter().enumerate() {
        user.other_images
            .iter()
            .filter_map(|image| first_users.get(image))
            .for_each(|&other| join(&mut parents, number, other));
    }
    let mut groups: BTreeMap<usize, Vec<&User>> = BTreeMap::new();
    users
        .iter()
        .enumerate()
        .for_each(|(number, user)| groups.entry(root(&mut parents, number)).or_default().push(user));
    groups.into_values().filter(|group| group.iter().any(|user| user.has_work)).collect()
}

impl<'a> Group<'a> {
    /// Proposes and verifies changes until they pass for every user. Each round refuses at least one cause, so the loop
    /// ends.
    fn settle(mut self, context: &Context) -> Result<Settled<'a>> {
        loop {
            let mut proposal = self.propose(context)?;
            let embedded = if context.options.destination == Destination::Export {
                Ok(())
            } else {
                self.embed_images(&mut proposal, context)?
            };
            let is_concerned = |&number: &usize| embedded.is_ok() && self.users[number].reads_any_of(&proposal.staged);
            let prove_for = |number: usize| {
                context.progress.stage(format!("Verifying the fix on {}", self.users[number].label), 0.8)?;
                Ok(prove(number, self.users[number], self.users.len() > 1, &proposal, context)?.map(|proved| {
                    let left = Left::explained(
                        &Left::list(&proved.after, context.options),
                        proposal.reasons.get(&number).map_or(&[], Vec::as_slice),
                    );
                    (number, left, proved.assumes_a_target, Some(proved).filter(|_| self.is_alone && number == 0))
                }))
            };
            let verdicts = in_parallel::each((0..self.users.len()).filter(is_concerned).collect(), AT_ONCE, prove_for);
            let (mut passed, mut objections) = (Vec::new(), Vec::from_iter(embedded.err()));
            for verdict in verdicts.into_iter().collect::<Result<Vec<_>>>()? {
                verdict.map_or_else(|objection| objections.push(objection), |proved| passed.push(proved));
            }
            if objections.is_empty() {
                let mut settled = Settled {
                    users: self.users,
                    proposal,
                    left: BTreeMap::new(),
                    assumes_a_target: false,
                    first: None,
                };
                for (number, left, assumes_a_target, proved) in passed {
                    settled.left.insert(number, left);
                    settled.assumes_a_target |= assumes_a_target;
                    settled.first = settled.first.or(proved);
                }
                return settled.with_the_untouched(self.is_alone, context);
            } else if proposal.has_a_new_glb {
                self.may_use_a_glb = false;
            } else if objections.iter().filter(|(causes, reason)| self.refuse(causes.clone(), reason)).count() == 0 {
                return Err(Error::file(
                    &self.users[0].request.name(),
                    format!("cannot be fixed, because {}", objections[0].1),
                ));
            }
        }
    }
}

impl Settled<'_> {
    /// Adds the remaining problems of the users whose files do not change, with the reasons why they are not fixed.
    fn with_the_untouched(mut self, is_alone: bool, context: &Context) -> Result<Self> {
        for (&number, reasons) in &self.proposal.reasons {
            self.left.entry(number).or_insert_with(|| Left::explained(&self.users[number].problems, reasons));
        }
        if is_alone && self.first.is_none() && !self.proposal.changes.is_empty() {
            let before = self.users[0].original(context.progress)?;
            let after = self.users[0].staged(&before.document, &self.proposal.staged, context)?;
            self.first = Some(Proved { before, after, assumes_a_target: false });
        }
        Ok(self)
    }
}
