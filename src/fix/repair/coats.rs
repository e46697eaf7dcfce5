//! Repairs the normal maps of clearcoats, on the mesh that results from repairing the base surface.

use super::apply::repair_surface;
use super::outcome::{Applied, Declined, Repaired};
use super::{FixOptions, Limits};
use crate::diagnosis::{Finding, diagnose_coats};
use crate::model::asset::CoatMap;
use crate::shading::asset::Asset;
use crate::shading::settings::ShadingSettings;
use crate::support::error::Result;
use crate::support::progress::Progress;

pub fn repair(
    repaired: &mut Repaired,
    target: ShadingSettings,
    options: FixOptions,
    limits: Limits,
    progress: &Progress,
) -> Result<()> {
    let Some((view, diagnosis)) = diagnose_coats(&repaired.asset, target, progress)? else { return Ok(()) };
    let name_of = |map: Option<usize>| map.map(|map| view.maps[map].name.clone());
    let allows =
        |finding: &Finding| (limits.allows)(&Finding { map: None, coat: name_of(finding.map), ..finding.clone() });
    let of_coats =
        repair_surface(&view, &diagnosis, target, options, Limits { allows: &allows, ..Limits::NONE }, progress)?;
    let mut asset = Asset::clone(&repaired.asset);
    for (material, in_view) in asset.materials.iter_mut().zip(&view.materials) {
        if let Some((coat, map)) = material.coat.as_mut().zip(in_view.map.filter(|&map| of_coats.changed_maps[map])) {
            coat.image = CoatMap { map: of_coats.asset.maps[map].clone(), is_changed: true, ..coat.image.clone() };
        }
    }
    repaired.applied.extend(of_coats.applied.into_iter().map(|step| Applied {
        map: None,
        coat: name_of(step.map),
        words: format!("{} in the clearcoat's normal map", step.words),
        ..step
    }));
    repaired.declined.extend(of_coats.declined.into_iter().map(|step| Declined { map: None, ..step }));
    repaired.remarks.extend(of_coats.remarks);
    repaired.asset = asset.into();
    Ok(())
}
