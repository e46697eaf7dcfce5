//! Applies what the diagnosis found, in memory. A step is kept only if the result measures no worse.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::outcome::{Applied, Declined, MapChange, Repaired};
use super::steps::{RepairStep, Repairer};
use super::{FixOptions, Limits, edits, heal, scales};
use crate::convert::dilate::Torus;
use crate::diagnosis::audit::{Audit, AuditFigures};
use crate::diagnosis::fix::Fix;
use crate::diagnosis::interpretation::Space;
use crate::diagnosis::surface::seam_angle::SeamStats;
use crate::diagnosis::{Code, Diagnosis};
use crate::model::normal_map::NormalMap;
use crate::model::raster::Raster;
use crate::shading::asset::Asset;
use crate::shading::decode::Surface;
use crate::shading::settings::ShadingSettings;
use crate::shading::uv_raster::Coverage;
use crate::support::error::Result;
use crate::support::memo::Memo;
use crate::support::progress::Progress;

/// Healing that narrows the seams by fewer degrees than this is not worth a new file.
const MIN_HEALING_DEGREES: f32 = 0.1;

/// This many texels of padding around another mesh's UV islands are treated as belonging to that mesh.
const PADDING_OF_OTHERS: usize = 16;

/// Repairs the mesh and its maps, but no clearcoat.
pub(super) fn repair_surface(
    asset: &Asset,
    diagnosis: &Diagnosis,
    target: ShadingSettings,
    options: FixOptions,
    limits: Limits,
    progress: &Progress,
) -> Result<Repaired> {
    asset.ensure_room_to_rewrite("fixing")?;
    let allowed = diagnosis.findings.iter().filter(|finding| (limits.allows)(finding));
    let (mut steps, mut declined) =
        (Vec::from_iter(allowed.filter_map(|finding| RepairStep::of(finding, options))), Vec::new());
    let asset = &edits::apply(asset, diagnosis, &mut steps, &mut declined);
    let edits = Vec::from_iter(steps.extract_if(.., |step| step.fix.edit().is_some()));
    let keeps_polygons = limits.keeps_polygons;
    let repairer = Repairer { asset, diagnosis, target, options, keeps_polygons, progress, meshes: Memo::default() };
    let mut selection = Selection::of(asset, diagnosis, steps, declined);
    let of_nodes: Vec<RepairStep> =
        selection.steps.extract_if(.., |step| matches!(step.fix, Fix::ApplyScale(_))).collect();
    for map in 0..asset.maps.len() {
        selection.drop_harmful_steps(&repairer, map)?;
    }
    // Dropping a step can change the mesh that the other steps rely on, so the result is built and measured again.
    let mut repaired = loop {
        let repaired = assemble(&repairer, &selection.steps, limits)?;
        if !selection.drop_what_did_harm(&repairer, &repaired) {
            break Repaired { declined: selection.declined, ..repaired };
        }
    };
    repaired.changed_mesh |= !edits.is_empty();
    repaired.applied = edits.iter().chain(&selection.steps).map(Applied::step).collect();
    if !of_nodes.is_empty() {
        apply_scales(&repairer, &of_nodes, &mut repaired)?;
    }
    if options.heal && !asset.is_preview_mesh {
        heal_seams(&repairer, &mut repaired, limits)?;
    }
    Ok(repaired)
}

/// The steps that are still to be applied, and those that have been dropped.
struct Selection<'a> {
    steps: Vec<RepairStep<'a>>,
    declined: Vec<Declined>,
}

impl<'a> Selection<'a> {
    fn of(asset: &Asset, diagnosis: &Diagnosis, mut steps: Vec<RepairStep<'a>>, declined: Vec<Declined>) -> Self {
        // The steps arrive ranked by effect, but the bake's tangent space must be set after that of the stored
        // tangents.
        steps.sort_by_key(|step| matches!(step.fix, Fix::ReadWith(_)));
        let mut selection = Self { steps, declined };
        selection
            .decline(|step| asset.is_preview_mesh && step.fix.changes_frames(), "converting the map needs its mesh");
        // If an image is not this mesh's normal map at all, its other faults do not matter.
        selection
            .steps
            .retain(|step| step.map.is_none_or(|map| diagnosis.maps[map].interpretation.space != Space::Nothing));
        selection
    }

    /// Drops the steps that `is_declined` selects, and returns whether there were any.
    fn decline(&mut self, is_declined: impl Fn(&RepairStep) -> bool, reason: &str) -> bool {
        let count = self.declined.len();
        self.declined
            .extend(self.steps.extract_if(.., |step| is_declined(step)).map(|step| Declined::step(&step, reason)));
        self.declined.len() > count
    }

    /// Drops the steps that make a map worse. One step may look harmful until another is applied too, and one step's
    /// harm may be hidden by another's gain. So where a map has several steps, each is judged by leaving it out.
    fn drop_harmful_steps(&mut self, repairer: &Repairer, map: usize) -> Result<()> {
        let map_steps = steps_of(&self.steps, map);
        // Where texels are baked again, the high-poly has confirmed each step, and the whole result is compared with
        // it.
        if map_steps.len() < 2 || map_steps.iter().any(|step| !step.fix.ray_faults().is_empty()) {
            return Ok(());
        }
        repairer.progress.stage(format!("Trying the steps for {}", repairer.asset.maps[map].name), 0.1)?;
        let audit = Audit::new(repairer.asset, map, repairer.target);
        let mut with_all = figures_after(repairer, &audit, map, &map_steps)?;
        for step in map_steps {
            let is_this = |other: &RepairStep| std::ptr::eq(other.fix, step.fix);
            let others: Vec<RepairStep> =
                steps_of(&self.steps, map).into_iter().filter(|other| !is_this(other)).collect();
            let without = figures_after(repairer, &audit, map, &others)?;
            if let Some(reason) = audit.harm(&without, &with_all, &[step.fix]) {
                self.decline(is_this, &reason);
                with_all = without;
            }
        }
        Ok(())
    }

    /// Compares a result with the original, map by map. Returns whether any step was dropped.
    fn drop_what_did_harm(&mut self, repairer: &Repairer, repaired: &Repaired) -> bool {
        let mut has_dropped = false;
        for map in (0..repaired.changed_maps.len()).filter(|&map| repaired.changed_mesh || repaired.changed_maps[map]) {
            let audit = Audit::new(repairer.asset, map, repairer.target);
            let fixes: Vec<&Fix> = steps_of(&self.steps, map).iter().map(|step| step.fix).collect();
            if let Some(reason) = audit.harm(&audit.figures(repairer.asset), &audit.figures(&repaired.asset), &fixes) {
                // A map without steps of its own can only have been harmed by the new mesh.
                has_dropped |= self.decline(|step| step.map == Some(map), &reason)
                    || self.decline(|step| step.fix.changes_mesh(), &reason);
            }
        }
        has_dropped
    }
}

fn steps_of<'a>(steps: &[RepairStep<'a>], map: usize) -> Vec<RepairStep<'a>> {
    steps.iter().copied().filter(|step| step.map == Some(map)).collect()
}

fn figures_after(repairer: &Repairer, audit: &Audit, map: usize, steps: &[RepairStep]) -> Result<AuditFigures> {
    let mut trial = repairer.asset.with_geometry(repairer.mesh_after(steps));
    if let Some(converted) = repairer.map_after(map, steps, &trial.geometry)? {
        trial.maps[map] = NormalMap::in_memory("", converted.raster);
    }
    Ok(audit.figures(&trial))
}

fn assemble(repairer: &Repairer, steps: &[RepairStep], limits: Limits) -> Result<Repaired> {
    let maps = &repairer.asset.maps;
    let mut asset = repairer.asset.with_geometry(repairer.mesh_after(steps));
    let (mut changed_maps, mut remarks, mut fault_pictures) = (vec![false; maps.len()], Vec::new(), Vec::new());
    for (index, map) in maps.iter().enumerate() {
        repairer.progress.stage(format!("Fixing {}", map.name), 0.2 + 0.4 * index as f32 / maps.len() as f32)?;
        let Some(mut converted) = repairer.map_after(index, steps, &asset.geometry)? else { continue };
        if steps_of(steps, index).iter().any(|step| step.fix.goes_face_by_face())
            && let Some(others) = (limits.texels_of_others)(index)?
        {
            spare_others(repairer, index, steps, others, &mut converted.raster)?;
        }
        remarks.extend(converted.remarks().into_iter().map(|remark| format!("{}: {remark}", map.name)));
        fault_pictures.extend((!converted.faults.is_empty()).then(|| (index, converted.fault_picture())));
        asset.maps[index] = NormalMap::in_memory(&map.name, converted.raster);
        changed_maps[index] = true;
    }
    let changed_mesh = !Arc::ptr_eq(&asset.geometry, &repairer.asset.geometry);
    let needs_no_tangents = repairer.generates_other_tangents()
        && !asset.mesh().has_tangents()
        && steps.iter().any(|step| step.fix.changes_frames());
    let least = if repairer.options.heal { MapChange::Vectors } else { MapChange::Order };
    let change_of = |map: usize| steps_of(steps, map).iter().map(|step| MapChange::by(step.fix)).fold(least, Ord::max);
    Ok(Repaired {
        unscaled: asset.geometry.clone(),
        asset: asset.into(),
        changed_maps,
        changes: (0..maps.len()).map(change_of).collect(),
        changed_mesh,
        needs_no_tangents,
        applied: Vec::new(),
        declined: Vec::new(),

        remarks,
        fault_pictures,
    })
}

/// Protects the parts of a shared map that belong to other meshes, because converting one mesh's faces also pads around
/// them. On the texels that only other meshes use, and on the padding that is nearer to those texels, only the steps
/// that concern the whole image take effect.
fn spare_others(
    repairer: &Repairer,
    map: usize,
    steps: &[RepairStep],
    others: Vec<bool>,
    new: &mut Raster,
) -> Result<()> {
    let (asset, grid) = (repairer.asset, Torus { width: new.width, height: new.height });
    let coverage = Coverage::of(asset, &Surface::new(&asset.geometry, repairer.target).cut, map);
    let mut own_ring = Vec::from_iter((0..others.len()).filter(|&texel| coverage.has(texel)));
    let mut spared = Vec::from_iter((0..others.len()).filter(|&texel| others[texel] && !coverage.has(texel)));
    let (mut is_taken, mut ring) = (others, spared.clone());
    own_ring.iter().for_each(|&texel| is_taken[texel] = true);
    for _ in 0..PADDING_OF_OTHERS {
        ring = grid.rings_round(&ring, 1, &mut is_taken, |_| true).concat();
        own_ring = grid.rings_round(&own_ring, 1, &mut is_taken, |_| true).concat();
        spared.extend(&ring);
    }
    let of_the_image =
        Vec::from_iter(steps.iter().copied().filter(|step| !step.fix.goes_face_by_face() && !step.fix.changes_mesh()));
    let plain = match repairer.map_after(map, &of_the_image, &asset.geometry)? {
        Some(converted) => converted.raster,
        None => asset.maps[map].rewritten(new.channels, new.depth(), |_, vector| vector),
    };
    spared.into_iter().for_each(|texel| new.set(texel, plain.get(texel)));
    Ok(())
}

fn apply_scales(repairer: &Repairer, steps: &[RepairStep], repaired: &mut Repaired) -> Result<()> {
    let mut objects = BTreeSet::new();
    for step in steps {
        if let Fix::ApplyScale(scaled_objects) = step.fix {
            objects.extend(scaled_objects.iter());
        }
    }
    let Some(applied) = scales::apply(repairer, &repaired.asset, &Vec::from_iter(objects))? else {
        let reason = "applying the scale would not restore the shading: parts that are scaled differently have overlapping UVs, so each needs a separate bake";
        repaired.declined.extend(steps.iter().map(|step| Declined::step(step, reason)));
        return Ok(());
    };
    for mut step in steps.iter().map(Applied::step) {
        if step.code == Code::UnevenScale && !applied.converted.is_empty() {
            step.words += ", and converted the map for its new shape";
        }
        repaired.applied.push(step);
    }
    applied.converted.iter().for_each(|&map| repaired.changed_maps[map] = true);
    let needs_generated_frames = repairer.generates_other_tangents() || !applied.converted.is_empty();
    repaired.needs_no_tangents = needs_generated_frames && !applied.asset.mesh().has_tangents();
    (repaired.asset, repaired.changed_mesh) = (applied.asset.into(), true);
    Ok(())
}

fn heal_seams(repairer: &Repairer, repaired: &mut Repaired, limits: Limits) -> Result<()> {
    repairer.progress.stage("Healing seams", 0.6)?;
    let reports = &repairer.diagnosis.maps;
    let is_repeated = |map: usize| reports[map].is_repeated;
    let is_healable = |map: usize| {
        (limits.may_heal)(map)
            && !is_repeated(map)
            && (repaired.changed_maps[map] || reports[map].interpretation.space == Space::Tangent)
    };
    let mut healed = Asset::clone(&repaired.asset);
    healed.materials.iter_mut().for_each(|material| material.map = material.map.filter(|&map| is_healable(map)));
    for map in (0..reports.len()).filter(|&map| is_repeated(map)) {
        let reason = "the map tiles, and healing would put this mesh's UV seams into every repeat".into();
        repaired.declined.push(Declined { code: Code::VisibleSeam, map: Some(map), reason });
    }
    if healed.materials.iter().all(|material| material.map.is_none()) {
        return Ok(());
    }

    let (surface, edges) = (Surface::new(&healed.geometry, repairer.target), heal::smooth_uv_seams(&healed));
    let before = SeamStats::measured(&healed, &surface, &edges);
    let moved = heal::heal(&mut healed, &surface, repairer.progress)?;
    let after = SeamStats::measured(&healed, &surface, &edges);
    if after.worst > before.worst - MIN_HEALING_DEGREES && after.mean > before.mean - MIN_HEALING_DEGREES {
        let reason = format!("the smooth UV seams, now {:.1}°, would close no further", before.mean);
        repaired.declined.push(Declined { code: Code::VisibleSeam, map: None, reason });
        return Ok(());
    }
    let words = format!("healed the smooth seams, from {:.2}° to {:.2}° on average", before.mean, after.mean);
    for map in (0..moved.len()).filter(|&map| moved[map] > 0) {
        let (code, words) = (Code::VisibleSeam, words.clone());
        repaired.applied.push(Applied { code, title: "Open seams", map: Some(map), coat: None, words, fix: None });
    }
    repaired.changed_maps.iter_mut().zip(moved).for_each(|(changed, moved)| *changed |= moved > 0);
    repaired.asset = repaired.asset.with_maps(healed.maps).into();
    Ok(())
}
