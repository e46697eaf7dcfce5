//! Applies what the diagnosis found, in memory. A step is kept only if the witnesses find the result no worse.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::steps::{Step, Workshop};
use super::{heal, scales};
use crate::analysis::audit::{Audit, Marks};
use crate::analysis::meaning::Space;
use crate::analysis::remedy::Remedy;
use crate::analysis::seam_angle::SeamStats;
use crate::analysis::{Code, Diagnosis, Finding, by_cause};
use crate::model::normal_map::NormalMap;
use crate::model::raster::{Depth, Raster};
use crate::shading::asset::{Asset, CoatMap};
use crate::shading::decode::Surface;
use crate::shading::reading::Reading;
use crate::support::error::Result;
use crate::support::memo::Memo;
use crate::support::progress::Progress;

/// Healing that gains less is not worth a new file.
const LEAST_HEALING_DEGREES: f32 = 0.1;

#[derive(Clone, Copy, Debug, Default)]
pub struct FixOptions {
    pub heal: bool,
    /// By default, each map's own.
    pub depth: Option<Depth>,
    pub dither: bool,
}

/// A step that was not taken.
#[derive(Clone, Debug)]
pub struct Declined {
    pub code: Code,
    title: &'static str,
    pub map: Option<usize>,
    /// Words that follow "because".
    pub reason: String,
}

impl Declined {
    fn step(step: &Step, reason: &str) -> Self {
        Self { code: step.code, title: step.title, map: step.map, reason: reason.into() }
    }

    pub(super) fn of_coat(self) -> Self {
        Self { map: None, reason: format!("in the clearcoat's normal map, {}", self.reason), ..self }
    }

    pub fn in_words(&self, asset: &Asset) -> String {
        let on = self.map.filter(|_| asset.maps.len() > 1).map(|map| format!(" on {}", asset.label_of(map)));
        format!("“{}”{}: nothing was changed, because {}.", self.title, on.unwrap_or_default(), self.reason)
    }
}

/// A cause whose remedy was applied.
#[derive(Clone, Debug)]
pub struct Mended {
    pub code: Code,
    pub title: &'static str,
    /// What was changed, as words in the past tense.
    pub deeds: String,
}

impl Mended {
    fn list(steps: &[Step]) -> Vec<Self> {
        let of_cause = |own: &Vec<&Step>| {
            let deeds: BTreeSet<String> = own.iter().map(|step| step.remedy.deed()).collect();
            Self { code: own[0].code, title: own[0].title, deeds: Vec::from_iter(deeds).join("; ") }
        };
        by_cause(steps, |step| step.code).iter().map(of_cause).collect()
    }
}

pub struct Fixed {
    pub asset: Arc<Asset>,
    /// For each map, whether it was rewritten.
    pub changed_maps: Vec<bool>,
    /// The mesh, or how a material reads its map.
    pub changed_mesh: bool,
    /// A map was converted for the frames that the engine makes up. Given tangents, it would use those instead.
    pub needs_no_tangents: bool,
    pub mended: Vec<Mended>,
    pub declined: Vec<Declined>,
    /// The soft seams before and after healing.
    pub healed: Option<[SeamStats; 2]>,
    /// Texels that cannot be right, in sentences.
    pub remarks: Vec<String>,
    /// For each map that has such texels, a picture of them.
    pub trouble_pictures: Vec<(usize, Raster)>,
}

impl Fixed {
    pub fn changes_anything(&self) -> bool {
        self.changed_mesh || self.changed_maps.contains(&true) || self.changed_coats().next().is_some()
    }

    pub fn changed_coats(&self) -> impl Iterator<Item = &CoatMap> {
        self.asset.coat_maps().into_iter().filter(|coat| coat.is_changed)
    }
}

/// Mends the asset for `target`, the reading that it was diagnosed under.
pub fn fix(
    asset: &Asset,
    diagnosis: &Diagnosis,
    target: Reading,
    options: FixOptions,
    progress: &Progress,
) -> Result<Fixed> {
    asset.ensure_room_to_rewrite("mending")?;
    let asset = diagnosis.edited.as_ref().unwrap_or(asset);
    let workshop = Workshop { asset, diagnosis, target, options, progress, meshes: Memo::default() };
    let mut plan = Plan::of(asset, diagnosis);
    let of_nodes: Vec<Step> = plan.steps.extract_if(.., |step| matches!(step.remedy, Remedy::ApplyScale(_))).collect();
    for map in 0..asset.maps.len() {
        plan.drop_harmful_steps(&workshop, map)?;
    }
    // A step that was dropped can change the mesh under the others, so the whole is made and heard again.
    let mut fixed = loop {
        let fixed = assemble(&workshop, &plan.steps)?;
        if !plan.drop_what_did_harm(&workshop, &fixed) {
            break Fixed { declined: plan.declined, ..fixed };
        }
    };
    let edits = diagnosis.findings.iter().filter(|finding| finding.edit().is_some()).filter_map(Step::of);
    fixed.mended = Mended::list(&edits.chain(plan.steps).collect::<Vec<Step>>());
    fixed.changed_mesh |= diagnosis.edited.is_some();
    if !of_nodes.is_empty() {
        apply_scales(&workshop, &of_nodes, &mut fixed)?;
    }
    if options.heal && !asset.is_stand_in {
        heal_seams(&workshop, &mut fixed)?;
    }
    super::coats::mend(&mut fixed, target, FixOptions { heal: false, ..options }, progress)?;
    Ok(fixed)
}

struct Plan<'a> {
    steps: Vec<Step<'a>>,
    declined: Vec<Declined>,
}

impl<'a> Plan<'a> {
    fn of(asset: &Asset, diagnosis: &'a Diagnosis) -> Self {
        let is_due = |finding: &&Finding| finding.is_mendable() && finding.edit().is_none() && finding.coat.is_none();
        let mut steps: Vec<Step> = diagnosis.findings.iter().filter(is_due).filter_map(Step::of).collect();
        // Findings are ranked by effect. The frames of the bake must be set after those of the stored tangents.
        steps.sort_by_key(|step| matches!(step.remedy, Remedy::ReadWith(_)));
        let mut plan = Self { steps, declined: Vec::new() };
        plan.decline(|step| asset.is_stand_in && step.remedy.changes_frames(), "converting the map needs its mesh");
        // Whatever else is wrong with an image that belongs elsewhere does not matter.
        plan.steps.retain(|step| step.map.is_none_or(|map| diagnosis.maps[map].meaning.space != Space::Nothing));
        plan
    }

    /// Returns whether there was such a step.
    fn decline(&mut self, is_declined: impl Fn(&Step) -> bool, reason: &str) -> bool {
        let count = self.declined.len();
        self.declined
            .extend(self.steps.extract_if(.., |step| is_declined(step)).map(|step| Declined::step(&step, reason)));
        self.declined.len() > count
    }

    /// One step may look bad until another is taken too, and one may hide behind another's gain. So where a map has
    /// several, each is judged by leaving it out.
    fn drop_harmful_steps(&mut self, workshop: &Workshop, map: usize) -> Result<()> {
        let own = steps_of(&self.steps, map);
        if own.len() < 2 {
            return Ok(());
        }
        workshop.progress.stage(format!("Trying the steps for {}", workshop.asset.maps[map].name), 0.1)?;
        let audit = Audit::new(workshop.asset, map, workshop.target);
        let mut with_all = marks_after(workshop, &audit, map, &own)?;
        for step in own {
            let is_this = |other: &Step| std::ptr::eq(other.remedy, step.remedy);
            let others: Vec<Step> = steps_of(&self.steps, map).into_iter().filter(|other| !is_this(other)).collect();
            let without = marks_after(workshop, &audit, map, &others)?;
            if let Some(reason) = audit.objection(&without, &with_all, &[step.remedy]) {
                self.decline(is_this, &reason);
                with_all = without;
            }
        }
        Ok(())
    }

    /// Compares a result with the original, map by map. Returns whether any step was dropped.
    fn drop_what_did_harm(&mut self, workshop: &Workshop, fixed: &Fixed) -> bool {
        let mut has_dropped = false;
        for map in (0..fixed.changed_maps.len()).filter(|&map| fixed.changed_mesh || fixed.changed_maps[map]) {
            let audit = Audit::new(workshop.asset, map, workshop.target);
            let remedies: Vec<&Remedy> = steps_of(&self.steps, map).iter().map(|step| step.remedy).collect();
            if let Some(reason) = audit.objection(&audit.marks(workshop.asset), &audit.marks(&fixed.asset), &remedies) {
                // A map without steps of its own can only have been harmed by the new mesh.
                has_dropped |= self.decline(|step| step.map == Some(map), &reason)
                    || self.decline(|step| step.remedy.changes_mesh(), &reason);
            }
        }
        has_dropped
    }
}

fn steps_of<'a>(steps: &[Step<'a>], map: usize) -> Vec<Step<'a>> {
    steps.iter().copied().filter(|step| step.map == Some(map)).collect()
}

fn marks_after(workshop: &Workshop, audit: &Audit, map: usize, steps: &[Step]) -> Result<Marks> {
    let mut trial = workshop.asset.with_geometry(workshop.mesh_after(steps));
    if let Some(converted) = workshop.map_after(map, steps, &trial.geometry)? {
        trial.maps[map] = NormalMap::in_memory("", converted.raster);
    }
    Ok(audit.marks(&trial))
}

fn assemble(workshop: &Workshop, steps: &[Step]) -> Result<Fixed> {
    let maps = &workshop.asset.maps;
    let mut asset = workshop.asset.with_geometry(workshop.mesh_after(steps));
    let (mut changed_maps, mut remarks, mut trouble_pictures) = (vec![false; maps.len()], Vec::new(), Vec::new());
    for (index, map) in maps.iter().enumerate() {
        workshop.progress.stage(format!("Mending {}", map.name), 0.2 + 0.4 * index as f32 / maps.len() as f32)?;
        let Some(converted) = workshop.map_after(index, &steps_of(steps, index), &asset.geometry)? else { continue };
        remarks.extend(converted.remarks().into_iter().map(|remark| format!("{}: {remark}", map.name)));
        trouble_pictures.extend((!converted.troubles.is_empty()).then(|| (index, converted.trouble_picture())));
        asset.maps[index] = NormalMap::in_memory(&map.name, converted.raster);
        changed_maps[index] = true;
    }
    let changed_mesh = !Arc::ptr_eq(&asset.geometry, &workshop.asset.geometry);
    let needs_no_tangents = workshop.makes_up_its_own()
        && !asset.mesh().has_tangents()
        && steps.iter().any(|step| step.remedy.changes_frames());
    Ok(Fixed {
        asset: asset.into(),
        changed_maps,
        changed_mesh,
        needs_no_tangents,
        mended: Vec::new(),
        declined: Vec::new(),
        healed: None,
        remarks,
        trouble_pictures,
    })
}

fn apply_scales(workshop: &Workshop, steps: &[Step], fixed: &mut Fixed) -> Result<()> {
    let mut objects = BTreeSet::new();
    for step in steps {
        if let Remedy::ApplyScale(own) = step.remedy {
            objects.extend(own.iter());
        }
    }
    let Some(applied) = scales::apply(workshop, &fixed.asset, &Vec::from_iter(objects))? else {
        let reason = "applying the scale would not bring the shading back: parts that are scaled differently share texels, so each needs a bake of its own";
        fixed.declined.extend(steps.iter().map(|step| Declined::step(step, reason)));
        return Ok(());
    };
    let mut mended = Mended::list(steps);
    for mended in mended.iter_mut().filter(|mended| mended.code == Code::UnevenScale && !applied.converted.is_empty()) {
        mended.deeds += ", and converted the map for its new shape";
    }
    fixed.mended.extend(mended);
    applied.converted.iter().for_each(|&map| fixed.changed_maps[map] = true);
    let needs_own_frames = workshop.makes_up_its_own() || !applied.converted.is_empty();
    fixed.needs_no_tangents = needs_own_frames && !applied.asset.mesh().has_tangents();
    (fixed.asset, fixed.changed_mesh) = (applied.asset.into(), true);
    Ok(())
}

fn heal_seams(workshop: &Workshop, fixed: &mut Fixed) -> Result<()> {
    workshop.progress.stage("Healing seams", 0.6)?;
    let reports = &workshop.diagnosis.maps;
    let is_repeated = |map: usize| reports[map].is_repeated;
    let is_healable =
        |map: usize| !is_repeated(map) && (fixed.changed_maps[map] || reports[map].meaning.space == Space::Tangent);
    let mut patient = Asset::clone(&fixed.asset);
    patient.materials.iter_mut().for_each(|material| material.map = material.map.filter(|&map| is_healable(map)));
    for finding in workshop
        .diagnosis
        .findings
        .iter()
        .filter(|finding| finding.code == Code::VisibleSeam && finding.map.is_some_and(is_repeated))
    {
        let reason = "the map tiles, and healing would print this mesh's cuts into every repeat".into();
        fixed.declined.push(Declined { code: finding.code, title: finding.title(), map: finding.map, reason });
    }
    if patient.materials.iter().all(|material| material.map.is_none()) {
        return Ok(());
    }

    let (surface, edges) = (Surface::new(&patient.geometry, workshop.target), heal::soft_seams(&patient));
    let before = SeamStats::measured(&patient, &surface, &edges);
    let moved = heal::heal(&mut patient, &surface, workshop.progress)?;
    let after = SeamStats::measured(&patient, &surface, &edges);
    if after.worst > before.worst - LEAST_HEALING_DEGREES && after.mean > before.mean - LEAST_HEALING_DEGREES {
        let reason = format!("the soft seams, now {:.1}°, would close no further", before.mean);
        fixed.declined.push(Declined { code: Code::VisibleSeam, title: "Healing", map: None, reason });
        return Ok(());
    }
    fixed.healed = Some([before, after]);
    fixed.changed_maps.iter_mut().zip(moved).for_each(|(changed, moved)| *changed |= moved > 0);
    fixed.asset = fixed.asset.with_maps(patient.maps).into();
    Ok(())
}
