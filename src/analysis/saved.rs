//! Saves an asset's measurements, and decides on them without the asset, so that thresholds can be tried and fitted.

use serde::Serialize;

use super::code::{Code, Severity};
use super::decide::cause::Cause;
use super::decide::pipeline;
use super::store::mesh::MeshMeasurements;
use super::store::values::{Measured, SavedMeasurements, Store};
use super::thresholds::Thresholds;
use crate::shading::asset::Asset;
use crate::shading::reading::Reading;
use crate::support::progress::Progress;

/// The measurements that the decisions ask for under these thresholds. A clearcoat's maps are left out.
pub fn measure_asset(asset: &Asset, reading: Reading, table: &Thresholds) -> Measured<SavedMeasurements> {
    let measured = MeshMeasurements::of_asset(asset, reading, Store::new(table, &Progress::default()))?;
    pipeline::decide(&measured, table)?;
    Ok(measured.store.save())
}

/// A finding without its places.
#[derive(Debug, PartialEq, Serialize)]
pub struct SavedFinding {
    pub code: Code,
    pub severity: Severity,
    pub map: Option<String>,
    pub message: String,
}

/// The most severe first.
pub fn decide_on_saved(saved: SavedMeasurements, table: &Thresholds) -> Measured<Vec<SavedFinding>> {
    let measured = MeshMeasurements::of_saved(Store::of_saved(saved, table)?)?;
    let finding = |cause: Cause| SavedFinding {
        code: cause.code,
        severity: cause.effect.severity(table),
        map: cause.map.and_then(|map| measured.facts.map_names.get(map).cloned()),
        message: cause.message,
    };
    let mut findings: Vec<SavedFinding> = pipeline::decide(&measured, table)?.causes.into_iter().map(finding).collect();
    findings.sort_by_key(|finding| std::cmp::Reverse(finding.severity));
    Ok(findings)
}
