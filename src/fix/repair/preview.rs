//! Previews an asset with and without one fault. Most fixes only change how a map is read, so they can be shown without
//! running a repair.

use std::sync::Arc;

use glam::Vec4;

use super::FixOptions;
use super::steps::{RepairStep, Repairer};
use crate::diagnosis::fix::Fix;
use crate::diagnosis::surface::marking::BestView;
use crate::diagnosis::{Code, Diagnosis, Finding, Severity};
use crate::model::asset::Property;
use crate::model::normal_map::{Decoding, NormalMap};
use crate::shading::asset::Asset;
use crate::shading::settings::ShadingSettings;
use crate::support::error::Result;
use crate::support::memo::Memo;
use crate::support::progress::Progress;

/// The brightest base colour for a material that is shown without its texture. White would hide the shading.
const BARE_COLOR: Vec4 = Vec4::new(0.4, 0.4, 0.4, 1.0);

/// One side of a preview. It has the same faces as the asset that it was made from.
#[derive(Clone)]
pub struct Version {
    pub asset: Arc<Asset>,
    pub shading: ShadingSettings,
    pub label: &'static str,
}

pub struct Preview {
    pub faulty: Version,
    /// The version to compare with the faulty one, or `None` if there is nothing to compare.
    pub other: Option<Version>,
    /// Whether the two versions differ only by the fault. If not, `other` lacks the whole texture that is at fault.
    pub is_fixed: bool,
}

impl Preview {
    pub fn of(asset: &Arc<Asset>, diagnosis: &Diagnosis, finding: &Finding, progress: &Progress) -> Result<Self> {
        let current = Version { asset: asset.clone(), shading: diagnosis.shading, label: "Current" };
        if let Some(faulty) = for_other_profiles(&current, finding) {
            return Ok(Self { faulty, other: Some(Version { label: "Correct", ..current }), is_fixed: true });
        }
        let fixed = fixed(&current, diagnosis, finding, progress)?;
        let is_fixed = fixed.is_some();
        Ok(Self { other: fixed.or_else(|| without_the_texture(&current, finding)), faulty: current, is_fixed })
    }
}

/// Returns the asset as other engines draw it, for a fault that is visible only in an engine that recomputes the
/// tangents or does not detect the encoding.
fn for_other_profiles(current: &Version, finding: &Finding) -> Option<Version> {
    let elsewhere = Version { label: "In other engines", ..current.clone() };
    if finding.code == Code::TangentsDiffer && finding.effect.highest < Severity::Error {
        return Some(Version { shading: finding.preview?, ..elsewhere });
    }
    let is_detected = |&map: &usize| current.asset.maps[map].decoding != Decoding::default();
    let map = finding.map.filter(is_detected).filter(|_| matches!(finding.fix, Some(Fix::Rewrite)))?;
    let mut plainly_read = Asset::clone(&current.asset);
    plainly_read.maps[map].decoding = Decoding::default();
    Some(Version { asset: plainly_read.into(), ..elsewhere })
}

fn fixed(current: &Version, diagnosis: &Diagnosis, finding: &Finding, progress: &Progress) -> Result<Option<Version>> {
    let (asset, fixed) = (&current.asset, Version { label: "Fixed", ..current.clone() });
    Ok(match (finding.fix.as_ref().filter(|fix| fix.is_applicable()), finding.map) {
        (Some(Fix::Edit(edit)), map) => Some(Version { asset: edit.applied_to(asset, map).into(), ..fixed }),
        (Some(Fix::Pad { .. } | Fix::Rebake(..) | Fix::FromObjectSpace(_)), Some(map)) => {
            converted(asset, diagnosis, finding, map, progress)?.map(|asset| Version { asset, ..fixed })
        }
        (Some(Fix::ApplyScale(_) | Fix::ReplaceTangents(None)), _) | (None, _) | (_, None) => {
            finding.preview.map(|shading| Version { shading, ..fixed })
        }
        (Some(fix), Some(map)) => {
            let interpretation = diagnosis.maps[map].as_read.after(fix);
            Some(Version {
                asset: interpretation.applied_to(asset, map).into(),
                shading: interpretation.shading(),
                ..fixed
            })
        }
    })
}

/// Applies one finding's fix to one map, for the fixes that need new texels.
fn converted(
    asset: &Asset,
    diagnosis: &Diagnosis,
    finding: &Finding,
    map: usize,
    progress: &Progress,
) -> Result<Option<Arc<Asset>>> {
    let options = FixOptions { likely: true, ..FixOptions::default() };
    let repairer = Repairer {
        asset,
        diagnosis,
        target: diagnosis.shading,
        options,
        keeps_polygons: false,
        progress,
        meshes: Memo::default(),
    };
    let mut steps = Vec::from_iter(RepairStep::of(finding, options));
    if matches!(finding.fix, Some(Fix::Rebake(..))) {
        // A texel can be judged by the high-poly only once its channels are in order.
        let others = diagnosis
            .findings
            .iter()
            .filter(|other| other.map == Some(map))
            .filter_map(|other| RepairStep::of(other, options));
        steps.extend(others.filter(|step| step.fix.reorients() && !step.fix.changes_mesh()));
    }
    let Some(new) = repairer.map_after(map, &steps, &asset.geometry)? else { return Ok(None) };
    let mut fixed = asset.clone();
    fixed.maps[map] = NormalMap::in_memory(&asset.maps[map].name, new.raster);
    Ok(Some(fixed.into()))
}

fn without_the_texture(current: &Version, finding: &Finding) -> Option<Version> {
    let (asset, label) = match finding.view {
        BestView::Texture(property) => (without(&current.asset, property), "Without that texture"),
        _ => (current.asset.with_users_changed(finding.map?, |material| material.map = None), "Without the map"),
    };
    Some(Version { asset: asset.into(), label, shading: current.shading })
}

fn without(asset: &Asset, property: Property) -> Asset {
    let mut without = asset.clone();
    for material in &mut without.materials {
        material.do_without(property);
        if material.color_image.is_none() {
            material.color = material.color.min(BARE_COLOR);
        }
    }
    without
}
