//! An asset with and without one fault. Most remedies only change how a map is read, so no fix need be run to show them.

use std::sync::Arc;

use glam::Vec4;

use super::FixOptions;
use super::steps::{Repairer, Step};
use crate::diagnosis::remedy::Remedy;
use crate::diagnosis::surface::marking::BestView;
use crate::diagnosis::{Code, Diagnosis, Finding, Severity};
use crate::model::asset::Property;
use crate::model::normal_map::{Decoding, NormalMap};
use crate::shading::asset::Asset;
use crate::shading::reading::Reading;
use crate::support::error::Result;
use crate::support::memo::Memo;
use crate::support::progress::Progress;

/// White would hide the shading.
const BARE_COLOR: Vec4 = Vec4::new(0.4, 0.4, 0.4, 1.0);

/// It has the faces of the asset that it was made from.
#[derive(Clone)]
pub struct Version {
    pub asset: Arc<Asset>,
    pub reading: Reading,
    pub label: &'static str,
}

pub struct Preview {
    pub faulty: Version,
    /// `None` where nothing can be set beside it.
    pub other: Option<Version>,
    /// The two differ by the fault alone. Otherwise the other lacks the whole texture that is at fault.
    pub is_mended: bool,
}

impl Preview {
    pub fn of(asset: &Arc<Asset>, diagnosis: &Diagnosis, finding: &Finding, progress: &Progress) -> Result<Self> {
        let as_it_is = Version { asset: asset.clone(), reading: diagnosis.reading, label: "Current" };
        if let Some(faulty) = for_other_readers(&as_it_is, finding) {
            return Ok(Self { faulty, other: Some(Version { label: "Correct", ..as_it_is }), is_mended: true });
        }
        let mended = mended(&as_it_is, diagnosis, finding, progress)?;
        let is_mended = mended.is_some();
        Ok(Self { other: mended.or_else(|| without_the_texture(&as_it_is, finding)), faulty: as_it_is, is_mended })
    }
}

/// Some faults show only to a reader that recomputes the tangents, or that does not detect the encoding.
fn for_other_readers(as_it_is: &Version, finding: &Finding) -> Option<Version> {
    let elsewhere = Version { label: "In other engines", ..as_it_is.clone() };
    if finding.code == Code::TangentsDiffer && finding.effect.highest < Severity::Error {
        return Some(Version { reading: finding.preview?, ..elsewhere });
    }
    let is_detected = |&map: &usize| as_it_is.asset.maps[map].decoding != Decoding::default();
    let map = finding.map.filter(is_detected).filter(|_| matches!(finding.remedy, Some(Remedy::Rewrite)))?;
    let mut plainly_read = Asset::clone(&as_it_is.asset);
    plainly_read.maps[map].decoding = Decoding::default();
    Some(Version { asset: plainly_read.into(), ..elsewhere })
}

fn mended(
    as_it_is: &Version,
    diagnosis: &Diagnosis,
    finding: &Finding,
    progress: &Progress,
) -> Result<Option<Version>> {
    let (asset, fixed) = (&as_it_is.asset, Version { label: "Fixed", ..as_it_is.clone() });
    Ok(match (finding.remedy.as_ref().filter(|remedy| remedy.mends()), finding.map) {
        (Some(Remedy::Edit(edit)), map) => Some(Version { asset: edit.applied_to(asset, map).into(), ..fixed }),
        (Some(Remedy::Pad { .. } | Remedy::Rebake(..) | Remedy::FromObjectSpace(_)), Some(map)) => {
            converted(asset, diagnosis, finding, map, progress)?.map(|asset| Version { asset, ..fixed })
        }
        (Some(Remedy::ApplyScale(_) | Remedy::ReplaceTangents(None)), _) | (None, _) | (_, None) => {
            finding.preview.map(|reading| Version { reading, ..fixed })
        }
        (Some(remedy), Some(map)) => {
            let interpretation = diagnosis.maps[map].as_read.after(remedy);
            Some(Version {
                asset: interpretation.applied_to(asset, map).into(),
                reading: interpretation.reading(),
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
        target: diagnosis.reading,
        options,
        keeps_polygons: false,
        progress,
        meshes: Memo::default(),
    };
    let mut steps = Vec::from_iter(Step::of(finding, options));
    if matches!(finding.remedy, Some(Remedy::Rebake(..))) {
        // A texel can be judged by the high-poly only once its channels are in order.
        let others = diagnosis
            .findings
            .iter()
            .filter(|other| other.map == Some(map))
            .filter_map(|other| Step::of(other, options));
        steps.extend(others.filter(|step| step.remedy.reorients() && !step.remedy.changes_mesh()));
    }
    let Some(new) = repairer.map_after(map, &steps, &asset.geometry)? else { return Ok(None) };
    let mut mended = asset.clone();
    mended.maps[map] = NormalMap::in_memory(&asset.maps[map].name, new.raster);
    Ok(Some(mended.into()))
}

fn without_the_texture(as_it_is: &Version, finding: &Finding) -> Option<Version> {
    let (asset, label) = match finding.view {
        BestView::Texture(property) => (without(&as_it_is.asset, property), "Without that texture"),
        _ => (as_it_is.asset.with_users_changed(finding.map?, |material| material.map = None), "Without the map"),
    };
    Some(Version { asset: asset.into(), label, reading: as_it_is.reading })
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
