//! Applies what the diagnosis found, in memory. A step is kept only if the result measures no worse.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::outcome::{Declined, Fixed, MapChange, Mended};
use super::steps::{FixOptions, Repairer, Step};
use super::{heal, scales};
use crate::analysis::audit::{Audit, AuditFigures};
use crate::analysis::interpretation::Space;
use crate::analysis::remedy::Remedy;
use crate::analysis::surface::seam_angle::SeamStats;
use crate::analysis::{Code, Diagnosis};
use crate::model::normal_map::NormalMap;
use crate::shading::asset::Asset;
use crate::shading::decode::Surface;
use crate::shading::reading::Reading;
use crate::support::error::Result;
use crate::support::memo::Memo;
use crate::support::progress::Progress;

/// Healing that gains less is not worth a new file.
const MIN_HEALING_DEGREES: f32 = 0.1;

/// Mends the mesh and its maps, but no clearcoat.
pub(super) fn fix_surface(
    asset: &Asset,
    diagnosis: &Diagnosis,
    target: Reading,
    options: FixOptions,
    progress: &Progress,
) -> Result<Fixed> {
    asset.ensure_room_to_rewrite("mending")?;
    let asset = &with_edits(asset, diagnosis, options);
    let (edits, steps): (Vec<Step>, Vec<Step>) = diagnosis
        .findings
        .iter()
        .filter_map(|finding| Step::of(finding, options))
        .partition(|step| step.remedy.edit().is_some());
    let repairer = Repairer { asset, diagnosis, target, options, progress, meshes: Memo::default() };
    let mut plan = Plan::of(asset, diagnosis, steps);
    let of_nodes: Vec<Step> = plan.steps.extract_if(.., |step| matches!(step.remedy, Remedy::ApplyScale(_))).collect();
    for map in 0..asset.maps.len() {
        plan.drop_harmful_steps(&repairer, map)?;
    }
    // A step that was dropped can change the mesh under the others, so the whole is made and measured again.
    let mut fixed = loop {
        let fixed = assemble(&repairer, &plan.steps)?;
        if !plan.drop_what_did_harm(&repairer, &fixed) {
            break Fixed { declined: plan.declined, ..fixed };
        }
    };
    fixed.changed_mesh |= !edits.is_empty();
    fixed.mended = Mended::list(&[edits, plan.steps].concat());
    if !of_nodes.is_empty() {
        apply_scales(&repairer, &of_nodes, &mut fixed)?;
    }
    if options.heal && !asset.is_preview_mesh {
        heal_seams(&repairer, &mut fixed)?;
    }
    Ok(fixed)
}

/// The diagnosis has made the certain edits already.
fn with_edits(asset: &Asset, diagnosis: &Diagnosis, options: FixOptions) -> Asset {
    let mut edited = diagnosis.edited.as_ref().unwrap_or(asset).clone();
    for finding in diagnosis.problems().filter(|finding| options.likely && !finding.is_certain()) {
        if let Some(edit) = finding.remedy.as_ref().and_then(Remedy::edit) {
            edited = edit.applied_to(&edited, finding.map);
        }
    }
    edited
}

struct Plan<'a> {
    steps: Vec<Step<'a>>,
    declined: Vec<Declined>,
}

impl<'a> Plan<'a> {
    fn of(asset: &Asset, diagnosis: &Diagnosis, mut steps: Vec<Step<'a>>) -> Self {
        // Findings are ranked by effect. The frames of the bake must be set after those of the stored tangents.
        steps.sort_by_key(|step| matches!(step.remedy, Remedy::ReadWith(_)));
        let mut plan = Self { steps, declined: Vec::new() };
        plan.decline(|step| asset.is_preview_mesh && step.remedy.changes_frames(), "converting the map needs its mesh");
        // Whatever else is wrong with an image that belongs elsewhere does not matter.
        plan.steps.retain(|step| step.map.is_none_or(|map| diagnosis.maps[map].interpretation.space != Space::Nothing));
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
    fn drop_harmful_steps(&mut self, repairer: &Repairer, map: usize) -> Result<()> {
        let own = steps_of(&self.steps, map);
        // Where texels are baked again, the high-poly has proved each step, and judges the whole.
        if own.len() < 2 || own.iter().any(|step| !step.remedy.ray_faults().is_empty()) {
            return Ok(());
        }
        repairer.progress.stage(format!("Trying the steps for {}", repairer.asset.maps[map].name), 0.1)?;
        let audit = Audit::new(repairer.asset, map, repairer.target);
        let mut with_all = figures_after(repairer, &audit, map, &own)?;
        for step in own {
            let is_this = |other: &Step| std::ptr::eq(other.remedy, step.remedy);
            let others: Vec<Step> = steps_of(&self.steps, map).into_iter().filter(|other| !is_this(other)).collect();
            let without = figures_after(repairer, &audit, map, &others)?;
            if let Some(reason) = audit.harm(&without, &with_all, &[step.remedy]) {
                self.decline(is_this, &reason);
                with_all = without;
            }
        }
        Ok(())
    }

    /// Compares a result with the original, map by map. Returns whether any step was dropped.
    fn drop_what_did_harm(&mut self, repairer: &Repairer, fixed: &Fixed) -> bool {
        let mut has_dropped = false;
        for map in (0..fixed.changed_maps.len()).filter(|&map| fixed.changed_mesh || fixed.changed_maps[map]) {
            let audit = Audit::new(repairer.asset, map, repairer.target);
            let remedies: Vec<&Remedy> = steps_of(&self.steps, map).iter().map(|step| step.remedy).collect();
            if let Some(reason) = audit.harm(&audit.figures(repairer.asset), &audit.figures(&fixed.asset), &remedies) {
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

fn figures_after(repairer: &Repairer, audit: &Audit, map: usize, steps: &[Step]) -> Result<AuditFigures> {
    let mut trial = repairer.asset.with_geometry(repairer.mesh_after(steps));
    if let Some(converted) = repairer.map_after(map, steps, &trial.geometry)? {
        trial.maps[map] = NormalMap::in_memory("", converted.raster);
    }
    Ok(audit.figures(&trial))
}

fn assemble(repairer: &Repairer, steps: &[Step]) -> Result<Fixed> {
    let maps = &repairer.asset.maps;
    let mut asset = repairer.asset.with_geometry(repairer.mesh_after(steps));
    let (mut changed_maps, mut remarks, mut fault_pictures) = (vec![false; maps.len()], Vec::new(), Vec::new());
    for (index, map) in maps.iter().enumerate() {
        repairer.progress.stage(format!("Mending {}", map.name), 0.2 + 0.4 * index as f32 / maps.len() as f32)?;
        let Some(converted) = repairer.map_after(index, &steps_of(steps, index), &asset.geometry)? else { continue };
        remarks.extend(converted.remarks().into_iter().map(|remark| format!("{}: {remark}", map.name)));
        fault_pictures.extend((!converted.faults.is_empty()).then(|| (index, converted.fault_picture())));
        asset.maps[index] = NormalMap::in_memory(&map.name, converted.raster);
        changed_maps[index] = true;
    }
    let changed_mesh = !Arc::ptr_eq(&asset.geometry, &repairer.asset.geometry);
    let needs_no_tangents = repairer.makes_up_its_own()
        && !asset.mesh().has_tangents()
        && steps.iter().any(|step| step.remedy.changes_frames());
    let least = if repairer.options.heal { MapChange::Vectors } else { MapChange::Order };
    let change_of =
        |map: usize| steps_of(steps, map).iter().map(|step| MapChange::by(step.remedy)).fold(least, Ord::max);
    Ok(Fixed {
        asset: asset.into(),
        options: repairer.options,
        changed_maps,
        changes: (0..maps.len()).map(change_of).collect(),
        changed_mesh,
        needs_no_tangents,
        mended: Vec::new(),
        declined: Vec::new(),
        healed: None,
        remarks,
        fault_pictures,
    })
}

fn apply_scales(repairer: &Repairer, steps: &[Step], fixed: &mut Fixed) -> Result<()> {
    let mut objects = BTreeSet::new();
    for step in steps {
        if let Remedy::ApplyScale(own) = step.remedy {
            objects.extend(own.iter());
        }
    }
    let Some(applied) = scales::apply(repairer, &fixed.asset, &Vec::from_iter(objects))? else {
        let reason = "applying the scale would not bring the shading back: parts that are scaled differently share texels, so each needs a bake of its own";
        fixed.declined.extend(steps.iter().map(|step| Declined::step(step, reason)));
        return Ok(());
    };
    let mut mended = Mended::list(steps);
    for mended in mended.iter_mut().filter(|mended| mended.code == Code::UnevenScale && !applied.converted.is_empty()) {
        mended.changes += ", and converted the map for its new shape";
    }
    fixed.mended.extend(mended);
    applied.converted.iter().for_each(|&map| fixed.changed_maps[map] = true);
    let needs_own_frames = repairer.makes_up_its_own() || !applied.converted.is_empty();
    fixed.needs_no_tangents = needs_own_frames && !applied.asset.mesh().has_tangents();
    (fixed.asset, fixed.changed_mesh) = (applied.asset.into(), true);
    Ok(())
}

fn heal_seams(repairer: &Repairer, fixed: &mut Fixed) -> Result<()> {
    repairer.progress.stage("Healing seams", 0.6)?;
    let reports = &repairer.diagnosis.maps;
    let is_repeated = |map: usize| reports[map].is_repeated;
    let is_healable = |map: usize| {
        !is_repeated(map) && (fixed.changed_maps[map] || reports[map].interpretation.space == Space::Tangent)
    };
    let mut healed = Asset::clone(&fixed.asset);
    healed.materials.iter_mut().for_each(|material| material.map = material.map.filter(|&map| is_healable(map)));
    for map in (0..reports.len()).filter(|&map| is_repeated(map)) {
        let reason = "the map tiles, and healing would print this mesh's cuts into every repeat".into();
        fixed.declined.push(Declined { code: Code::VisibleSeam, title: "Healing", map: Some(map), reason });
    }
    if healed.materials.iter().all(|material| material.map.is_none()) {
        return Ok(());
    }

    let (surface, edges) = (Surface::new(&healed.geometry, repairer.target), heal::soft_seams(&healed));
    let before = SeamStats::measured(&healed, &surface, &edges);
    let moved = heal::heal(&mut healed, &surface, repairer.progress)?;
    let after = SeamStats::measured(&healed, &surface, &edges);
    if after.worst > before.worst - MIN_HEALING_DEGREES && after.mean > before.mean - MIN_HEALING_DEGREES {
        let reason = format!("the soft seams, now {:.1}°, would close no further", before.mean);
        fixed.declined.push(Declined { code: Code::VisibleSeam, title: "Healing", map: None, reason });
        return Ok(());
    }
    fixed.healed = Some([before, after]);
    fixed.changed_maps.iter_mut().zip(moved).for_each(|(changed, moved)| *changed |= moved > 0);
    fixed.asset = fixed.asset.with_maps(healed.maps).into();
    Ok(())
}
