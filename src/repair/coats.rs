//! Mends the normal maps of clearcoats, on the mesh as the surface's own repair has left it.

use super::fix::fix_surface;
use super::outcome::{Declined, Fixed, Mended};
use super::steps::FixOptions;
use crate::analysis::diagnose_coats;
use crate::shading::asset::{Asset, CoatMap};
use crate::shading::reading::Reading;
use crate::support::error::Result;
use crate::support::progress::Progress;

pub fn mend(fixed: &mut Fixed, target: Reading, options: FixOptions, progress: &Progress) -> Result<()> {
    let Some((view, diagnosis)) = diagnose_coats(&fixed.asset, target, progress)? else { return Ok(()) };
    let of_coats = fix_surface(&view, &diagnosis, target, options, progress)?;
    let mut asset = Asset::clone(&fixed.asset);
    for (material, in_view) in asset.materials.iter_mut().zip(&view.materials) {
        if let Some((coat, map)) = material.coat.as_mut().zip(in_view.map.filter(|&map| of_coats.changed_maps[map])) {
            coat.image = CoatMap { map: of_coats.asset.maps[map].clone(), is_changed: true, ..coat.image.clone() };
        }
    }
    for mended in of_coats.mended {
        let changes = format!("{} in the clearcoat's normal map", mended.changes);
        match fixed.mended.iter_mut().find(|known| known.code == mended.code) {
            Some(known) => known.changes += &format!("; {changes}"),
            None => fixed.mended.push(Mended { changes, ..mended }),
        }
    }
    fixed.declined.extend(of_coats.declined.into_iter().map(Declined::of_coat));
    fixed.remarks.extend(of_coats.remarks);
    fixed.asset = asset.into();
    Ok(())
}
