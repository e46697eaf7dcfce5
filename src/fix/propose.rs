//! Repairs the users of some shared files one after another, and stages the new files. Each user is opened from the
//! files that the earlier users have staged, so a user that no longer matches a changed file can be adapted to it.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::mesh_file::MeshWriter;
use super::outcome::Reason;
use super::repair::{Applied, Limits, Repaired, repair};
use super::users::{Context, Role, User};
use super::{Destination, obstacles};
use crate::check::{Checked, conventions_assumed_by};
use crate::diagnosis::fix::Fix;
use crate::diagnosis::{Code, Finding};
use crate::formats::staged::{Identity, Replacement, Staged};
use crate::model::raster::Raster;
use crate::open::Document;
use crate::shading::decode::Surface;
use crate::shading::engines::Conventions;
use crate::shading::settings::Green;
use crate::shading::uv_raster::Coverage;
use crate::support::error::{InFile, Result};

/// Users that are linked by the files they share, with the fixes that have been ruled out for them so far.
pub struct Group<'a> {
    pub users: Vec<&'a User>,
    /// The files that must not change, each with a reason that is worded to follow "because".
    pub frozen: &'a BTreeMap<Identity, String>,
    /// The causes that must not be fixed, by image or mesh file, each with the reason.
    pub refusals: BTreeMap<(Identity, Code), String>,
    pub may_use_a_glb: bool,
    /// Whether the group is the only asset that was asked for.
    pub is_alone: bool,
}

/// One step that has been applied.
pub struct Change {
    /// The index, within the group, of the user that the step was applied for.
    pub user: usize,
    pub step: Applied,
    /// The image that the step concerns, or else the mesh file.
    pub subject: Identity,
    /// The mesh file, if the step edits it.
    pub mesh: Option<Identity>,
    pub changes_the_image: bool,
    /// The conventions of the target engine that the step depends on.
    pub conventions: Conventions,
    /// For a fault of the image alone, the texels on which it was found and the green convention they were read with.
    pub evidence: Option<(Arc<Coverage>, Green)>,
    /// The display name of the step's map, if the user has several maps.
    pub map_label: Option<String>,
}

#[derive(Clone, Default)]
pub struct Proposal {
    pub staged: Staged,
    pub changes: Vec<Arc<Change>>,
    /// Why some causes are not fixed, by the user's index in the group.
    pub reasons: BTreeMap<usize, Vec<Reason>>,
    /// Remarks in whole sentences, by the user's index in the group.
    pub remarks: BTreeMap<usize, Vec<String>>,
    /// For each file, sentences about any loss from writing it.
    pub notes: BTreeMap<Identity, Vec<String>>,
    /// The images that have changed, each with a flag that says whether its import settings flip green.
    pub images: BTreeMap<Identity, (Replacement, bool)>,
    /// For each map with texels that could not be converted correctly, its name and a picture that marks them.
    pub trouble: Vec<(String, Arc<Raster>)>,
    pub has_a_new_glb: bool,
}

/// The causes whose fixes turned out to be impossible to write into the files, and the reason.
pub type Refused = (Vec<(Identity, Code)>, String);

/// Returns the image that a finding or a step concerns, or else the mesh file.
pub fn subject_of(document: &Document, map: Option<usize>, coat: Option<&String>) -> Identity {
    let of_coat = document
        .asset
        .coat_maps()
        .into_iter()
        .find(|coat_map| Some(&coat_map.map.name) == coat)
        .map(|coat_map| &coat_map.source);
    match map.map(|map| &document.map_sources[map]).or(of_coat) {
        Some(image) => document.identity_of(image),
        None => Identity::of(document.request.subject().expect("an open document has a file")),
    }
}

/// Returns the green convention with which a user reads the texels in a map's file.
pub fn green_in_the_file(checked: &Checked, map: usize) -> Green {
    checked.diagnosis.maps[map].as_read.green.flipped_if(checked.document.asset.maps[map].is_green_inverted)
}

impl Group<'_> {
    pub fn propose(&mut self, context: &Context) -> Result<Proposal> {
        let mut proposal = Proposal::default();
        for role in [Role::Asked, Role::Sibling] {
            for number in 0..self.users.len() {
                let user = self.users[number];
                if user.role != role
                    || !(user.has_work || (role == Role::Sibling && user.reads_any_of(&proposal.staged)))
                {
                    continue;
                }
                let original = user.original(context.progress)?;
                while let Err((causes, reason)) = self.propose_for(number, &original, &mut proposal, context)? {
                    if !self.refuse(causes, &reason) {
                        return Err(reason).in_file(&user.request.name());
                    }
                }
            }
        }
        Ok(proposal)
    }

    /// Rules out the fixes of some causes. Returns whether any of them had not been ruled out before.
    pub fn refuse(&mut self, causes: impl IntoIterator<Item = (Identity, Code)>, reason: &str) -> bool {
        let count = self.refusals.len();
        for cause in causes {
            self.refusals.entry(cause).or_insert_with(|| reason.into());
        }
        self.refusals.len() > count
    }

    /// Adds one user's repair to the proposal `whole`, which changes only if all the steps can be written into the
    /// user's files.
    fn propose_for(
        &self,
        number: usize,
        original: &Checked,
        whole: &mut Proposal,
        context: &Context,
    ) -> Result<std::result::Result<(), Refused>> {
        let (user, Context { options, progress, .. }) = (self.users[number], context);
        let open = |staged: &Staged| match user.reads_any_of(staged) {
            true => user.staged(&original.document, staged, context),
            false => Ok(original.clone()),
        };
        let (mut draft, mut current) =
            (Proposal { staged: whole.staged.clone(), ..Proposal::default() }, open(&whole.staged)?);
        let writer = MeshWriter::choose(&current.document, options.destination, self.may_use_a_glb);
        let (mut allowed, mut reasons) = self.sort_findings(user, original, &current, &writer, context);
        if options.destination != Destination::Export && allowed.iter().any(|finding| finding.setting.is_some()) {
            if let Err(refused) = self.stage_settings(number, &current, &allowed, &mut draft) {
                return Ok(Err(refused));
            }
            current = open(&draft.staged)?;
            (allowed, reasons) = self.sort_findings(user, original, &current, &writer, context);
            allowed.retain(|finding| finding.setting.is_none());
        }
        let (document, options) =
            (&current.document, super::FixOptions { heal: options.heal && user.role == Role::Asked, ..*options });
        let refusal_to_heal = |map: usize| {
            self.refusals.get(&(subject_of(document, Some(map), None), Code::VisibleSeam)).cloned().or_else(|| {
                (options.destination == Destination::InPlace && current.target.known != Conventions::BOTH)
                    .then(|| obstacles::NO_TARGET.into())
            })
        };
        let limits = Limits {
            allows: &|finding| {
                allowed.iter().any(|permitted| {
                    (permitted.code, permitted.map, &permitted.coat) == (finding.code, finding.map, &finding.coat)
                })
            },
            may_heal: &|map| refusal_to_heal(map).is_none(),
            texels_of_others: &|map| self.texels_of_others(number, document, map, context),
            keeps_polygons: writer != MeshWriter::NewGlb,
        };
        if options.heal || !allowed.is_empty() {
            let repaired = repair(&document.asset, &current.diagnosis, user.target.shading, options, limits, progress)?;
            draft.changes.extend(
                repaired.applied.iter().map(|step| Arc::new(Change::new(number, step, &repaired, &current, &allowed))),
            );
            let staged = self.stage_maps(&current, &repaired, options.destination, &mut draft);
            if let Err(refused) = staged
                .and_then(|()| self.stage_mesh(number, &current, &repaired, &writer, options.destination, &mut draft))
            {
                return Ok(Err(refused));
            }
            let unhealed = (0..document.asset.maps.len())
                .filter(|_| options.heal)
                .filter_map(|map| Some((Code::VisibleSeam, Some(map), refusal_to_heal(map)?)));
            reasons.extend(
                repaired.declined.iter().map(|step| (step.code, step.map, step.reason.clone())).chain(unhealed),
            );
            let healing = reasons
                .iter()
                .filter(|(code, ..)| *code == Code::VisibleSeam)
                .map(|(.., why)| format!("Healing was declined, because {why}."));
            draft.remarks.entry(number).or_default().extend(repaired.remarks.iter().cloned().chain(healing));
            let pictures = repaired.fault_pictures.into_iter();
            draft
                .trouble
                .extend(pictures.map(|(map, picture)| (document.asset.maps[map].name.clone(), picture.into())));
        }
        draft.reasons.insert(number, reasons);
        whole.absorb(draft);
        Ok(Ok(()))
    }

    /// Returns the findings that may be fixed, and why the others that were asked for may not.
    fn sort_findings(
        &self,
        user: &User,
        original: &Checked,
        current: &Checked,
        writer: &MeshWriter,
        context: &Context,
    ) -> (Vec<Finding>, Vec<Reason>) {
        let were_due = || original.diagnosis.findings.iter().filter(|old| context.options.asks_for(old));
        // A user that had no fault never undoes another user's fix, and a sibling fixes only what has become worse.
        let is_for_this_user = |finding: &&Finding| {
            let is_on_the_same_part = |old: &Finding| (old.map, &old.coat) == (finding.map, &finding.coat);
            let is_worse = || {
                !were_due()
                    .any(|old| is_on_the_same_part(old) && old.code == finding.code && old.severity >= finding.severity)
            };
            were_due().any(is_on_the_same_part) && (user.role == Role::Asked || is_worse())
        };
        let (mut allowed, mut reasons) = (Vec::new(), Vec::new());
        for finding in current
            .diagnosis
            .findings
            .iter()
            .filter(|finding| context.options.asks_for(finding))
            .filter(is_for_this_user)
        {
            let refusal = self
                .refusals
                .get(&(subject_of(&current.document, finding.map, finding.coat.as_ref()), finding.code))
                .cloned();
            match refusal.or_else(|| obstacles::to_fixing(finding, current, writer, context.options, self.is_alone)) {
                Some(reason) => reasons.push((finding.code, finding.map, reason)),
                None => allowed.push(finding.clone()),
            }
        }
        (allowed, reasons)
    }

    fn texels_of_others(
        &self,
        number: usize,
        document: &Document,
        map: usize,
        context: &Context,
    ) -> Result<Option<Vec<bool>>> {
        let (image, raster) = (subject_of(document, Some(map), None), &document.asset.maps[map].raster);
        let mut used: Option<Vec<bool>> = None;
        for (_, other) in
            self.users.iter().enumerate().filter(|(other, user)| *other != number && user.files.contains(&image))
        {
            let document = other.document(context.progress)?;
            let triangulation = Surface::new(&document.asset.geometry, other.target.shading).cut;
            let is_the_image =
                |map: &usize| subject_of(&document, Some(*map), None) == image && !document.asset.is_preview_mesh;
            for coverage in (0..document.asset.maps.len())
                .filter(is_the_image)
                .map(|map| Coverage::of(&document.asset, &triangulation, map))
            {
                let texels = used.get_or_insert_with(|| vec![false; raster.width * raster.height]);
                texels.iter_mut().enumerate().for_each(|(texel, is_used)| *is_used |= coverage.has(texel));
            }
        }
        Ok(used)
    }
}

pub fn evidence_of(checked: &Checked, map: usize) -> (Arc<Coverage>, Green) {
    let asset = &checked.document.asset;
    (
        Coverage::of(asset, &Surface::new(&asset.geometry, checked.target.shading).cut, map).into(),
        green_in_the_file(checked, map),
    )
}

impl Change {
    fn new(user: usize, step: &Applied, repaired: &Repaired, current: &Checked, findings: &[Finding]) -> Self {
        let (document, shading) = (&current.document, current.target.shading);
        let finding = findings
            .iter()
            .find(|finding| (finding.code, finding.map, &finding.coat) == (step.code, step.map, &step.coat));
        let changes_the_image = step.coat.is_some() || step.map.is_some_and(|map| repaired.changed_maps[map]);
        let is_of_the_image = step.fix.as_ref().is_some_and(Fix::is_of_the_image_alone);
        // New tangents or normals may need a new map as well, which the fix's description does not mention.
        let also = match step.fix {
            Some(Fix::TurnSigns(green)) if green != shading.green => ", and inverted the map's green to match",
            Some(ref fix) if fix.changes_mesh() && changes_the_image => ", and converted the map to match",
            _ => "",
        };
        Self {
            user,
            subject: subject_of(document, step.map, step.coat.as_ref()),
            mesh: document.request.mesh.as_ref().filter(|_| step.edits_mesh()).map(Identity::of),
            changes_the_image,
            conventions: finding.map_or(Conventions::BOTH, |finding| conventions_assumed_by(finding, shading)),
            evidence: step.map.filter(|_| is_of_the_image).map(|map| evidence_of(current, map)),
            map_label: step
                .map
                .filter(|_| document.asset.maps.len() > 1)
                .map(|map| document.asset.maps[map].name.clone()),
            step: Applied { words: format!("{}{also}", step.words), ..step.clone() },
        }
    }
}

impl Proposal {
    /// Returns the causes of the changes that `is_meant` selects or, if it selects none, the causes of all changes.
    pub fn causes(&self, is_meant: impl Fn(&Change) -> bool) -> Vec<(Identity, Code)> {
        let has_any = self.changes.iter().any(|change| is_meant(change));
        self.changes
            .iter()
            .filter(|change| !has_any || is_meant(change))
            .map(|change| (change.subject, change.step.code))
            .collect()
    }

    fn absorb(&mut self, later: Self) {
        self.staged = later.staged;
        self.changes.extend(later.changes);
        self.reasons.extend(later.reasons);
        self.remarks.extend(later.remarks);
        self.notes.extend(later.notes);
        self.images.extend(later.images);
        self.trouble.extend(later.trouble);
        self.has_a_new_glb |= later.has_a_new_glb;
    }
}
