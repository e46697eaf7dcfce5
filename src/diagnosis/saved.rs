//! Saves an asset's measurements, and decides on them without the asset, so that thresholds can be tried and fitted.

use serde::Serialize;

use super::code::{Certainty, Code, Severity};
use super::decide::cause::Cause;
use super::decide::pipeline;
use super::remedy::Remedy;
use super::store::mesh::MeshMeasurements;
use super::store::values::{Measured, SavedMeasurements, Store};
use super::thresholds::Thresholds;
use crate::shading::asset::Asset;
use crate::shading::reading::Reading;
use crate::support::progress::Progress;

/// A finding without its places.
#[derive(Debug, Serialize)]
pub struct SavedFinding {
    pub code: Code,
    pub severity: Severity,
    pub certainty: Certainty,
    pub map: Option<String>,
    pub message: String,
    #[serde(skip)]
    pub remedy: Option<Remedy>,
    #[serde(skip)]
    pub offers_red: bool,
}

/// One asset's measurements, on which any number of tables can be tried. A clearcoat's maps are left out.
pub struct Replay(MeshMeasurements);

impl Replay {
    /// It takes the measurements that the decisions ask for.
    pub fn of_asset(asset: &Asset, reading: Reading, table: &Thresholds) -> Measured<Self> {
        MeshMeasurements::of_asset(asset, reading, Store::new(table, &Progress::default())).map(Self)
    }

    pub fn of_saved(saved: SavedMeasurements, table: &Thresholds) -> Measured<Self> {
        MeshMeasurements::of_saved(Store::of_saved(saved, table)?).map(Self)
    }

    /// The most severe first.
    pub fn decide(&self, table: &Thresholds) -> Measured<Vec<SavedFinding>> {
        // With the asset, every edit prepares the mesh again, even if all behind it has been measured.
        let decision =
            pipeline::decide(&self.0.without_the_asset(), table).or_else(|_| pipeline::decide(&self.0, table))?;
        let finding = |cause: Cause| SavedFinding {
            code: cause.code,
            severity: cause.severity(table),
            certainty: cause.certainty,
            map: cause.map.and_then(|map| self.0.facts.map_names.get(map).cloned()),
            message: cause.message,
            remedy: cause.remedy,
            offers_red: cause.if_red.is_some(),
        };
        let mut findings: Vec<SavedFinding> = decision.causes.into_iter().map(finding).collect();
        findings.sort_by_key(|finding| std::cmp::Reverse(finding.severity));
        Ok(findings)
    }

    /// All that the decisions so far have asked for, and all that was saved before.
    pub fn save(&self) -> SavedMeasurements {
        self.0.store.save()
    }
}
