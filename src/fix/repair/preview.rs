//! An asset with and without one fault. Most remedies only change how a map is read, so no fix need be run to show them.

use std::sync::Arc;

use glam::Vec4;

use super::FixOptions;
use super::steps::{Repairer, Step};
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

/// White would hide the shading.
const BARE_COLOR: Vec4 = Vec4::new(0.4, 0.4, 0.4, 1.0);

/// It has the faces of the asset that it was made from.
#[derive(Clone)]
pub struct Version {
    pub asset: Arc<Asset>,
    pub shading: ShadingSettings,
    pub label: &'static str,
}

pub struct Preview {
    pub faulty: Version,
    /// `None` where nothing can be set beside it.
    pub other: Option<Version>,
    /// The two differ by the fault alone. Otherwise the other lacks the whole texture that is at fault.
    pub is_fixed: bool,
}

impl Preview {
    pub fn of(asset: &Arc<Asset>, diagnosis: &Diagnosis, finding: &Finding, progress: &Progress) -> Result<Self> {
        let as_it_is = Version { asset: asset.clone(), shading: diagnosis.shading, label: "Current" };
        if let Some(faulty) = for_other_profiles(&as_it_is, finding) {
            return Ok(Self { faulty, other: Some(Version { label: "Correct", ..as_it_is }), is_fixed: true });
        }
        let fixed = fixed(&as_it_is, diagnosis, finding, progress)?;
        let is_fixed = fixed.is_some();
        Ok(Self { other: fixed.or_else(|| without_the_texture(&as_it_is, finding)), faulty: as_it_is, is_fixed })
    }
}

/// Some faults show only to a reader that recomputes the tangents, or that does not detect the encoding.
fn for_other_profiles(as_it_is: &Version, finding: &Finding) -> Option<Version> {
    let elsewhere = Version { label: "In other engines", ..as_it_is.clone() };
    if finding.code == Code::TangentsDiffer && finding.effect.highest < Severity::Error {
        return Some(Version { shading: finding.preview?, ..elsewhere });
    }
    let is_detected = |&map: &usize| as_it_is.asset.maps[map].decoding != Decoding::default();
    let map = finding.map.filter(is_detected).filter(|_| matches!(finding.fix, Some(Fix::Rewrite)))?;
    let mut plainly_read = Asset::clone(&as_it_is.asset);
    plainly_read.maps[map].decoding = Decoding::default();
    Some(Version { asset: plainly_read.into(), ..elsewhere })
}

fn fixed(as_it_is: &Version, diagnosis: &Diagnosis, finding: &Finding, progress: &Progress) -> Result<Option<Version>> {
    let (asset, fixed) = (&as_it_is.asset, Version { label: "Fixed", ..as_it_is.clone() });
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

/// For the remedies that need new texels: that one step, on that one map.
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
    let mut steps = Vec::from_iter(Step::of(finding, options));
    if matches!(finding.fix, Some(Fix::Rebake(..))) {
        // A texel can be judged by the high-poly only once its channels are in order.
        let others = diagnosis
            .findings
            .iter()
            .filter(|other| other.map == Some(map))
            .filter_map(|other| Step::of(other, options));
        steps.extend(others.filter(|step| step.fix.reorients() && !step.fix.changes_mesh()));
    }
    let Some(new) = repairer.map_after(map, &steps, &asset.geometry)? else { return Ok(None) };
    let mut fixed = asset.clone();
    fixed.maps[map] = NormalMap::in_memory(&asset.maps[map].name, new.raster);
    Ok(Some(fixed.into()))
}

fn without_the_texture(as_it_is: &Version, finding: &Finding) -> Option<Version> {
    let (asset, label) = match finding.view {
        BestView::Texture(property) => (without(&as_it_is.asset, property), "Without that texture"),
        _ => (as_it_is.asset.with_users_changed(finding.map?, |material| material.map = None), "Without the map"),
    };
    Some(Version { asset: asset.into(), label, shading: as_it_is.shading })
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
