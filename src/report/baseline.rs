//! The findings that a project has accepted, so that only new ones fail its checks.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::record::Record;
use crate::diagnosis::Severity;
use crate::formats::disk::{self, folder_of, relative};
use crate::support::error::{Error, Result};

const FORMAT: u32 = 1;

/// The identity of an accepted finding. It includes no measurement, so that it still matches after a new export.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Accepted {
    pub code: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub map: Option<String>,
    pub severity: Severity,
}

impl Accepted {
    /// Returns whether this entry accepts the finding `other`. A finding whose severity has risen counts as new.
    pub fn covers(&self, other: &Self) -> bool {
        (&self.code, &self.map) == (&other.code, &other.map) && other.severity <= self.severity
    }
}

#[derive(Serialize, Deserialize)]
pub struct Baseline {
    format: u32,
    /// The accepted findings of each asset, keyed by the asset's path relative to the baseline's folder.
    assets: BTreeMap<String, BTreeSet<Accepted>>,
    #[serde(skip)]
    pub file: PathBuf,
}

impl Baseline {
    fn empty(file: &Path) -> Self {
        Self { format: FORMAT, assets: BTreeMap::new(), file: file.into() }
    }

    fn read(file: &Path) -> Result<Self> {
        let bytes =
            disk::read(file).map_err(|cause| Error::file(file, format!("{cause}; --update-baseline writes one")))?;
        match serde_json::from_str(&crate::formats::text::decode(&bytes)) {
            Ok(read @ Self { format: FORMAT, .. }) => Ok(Self { file: file.into(), ..read }),
            Ok(_) => Err(Error::file(file, "was written by a later version of Seamscope")),
            Err(error) => Err(Error::file(file, format!("is not a baseline ({error})"))),
        }
    }

    fn key(&self, asset: &Path) -> String {
        relative(asset, folder_of(&self.file))
    }

    fn accepted_for(&self, asset: &Path) -> Vec<Accepted> {
        self.assets.get(&self.key(asset)).into_iter().flatten().cloned().collect()
    }

    /// Accepts the findings whose severity is at least `least`. Assets that were not checked keep their entries for as
    /// long as their files exist.
    fn accept(&mut self, records: &[&Record], least: Severity) {
        let checked: BTreeSet<String> = records.iter().map(|record| self.key(record.path.as_ref())).collect();
        let exists = |key: &str| folder_of(&self.file).join(key).ancestors().any(Path::is_file);
        let kept =
            std::mem::take(&mut self.assets).into_iter().filter(|(key, _)| !checked.contains(key) && exists(key));
        self.assets = kept.collect();
        for record in records {
            for finding in record.findings.iter().filter(|finding| finding.identity.severity >= least) {
                self.assets.entry(self.key(record.path.as_ref())).or_default().insert(finding.identity.clone());
            }
        }
    }

    pub fn text(&self) -> String {
        format!("{:#}\n", serde_json::json!(self))
    }
}

/// The baselines of one check: the file that was named, or else the file that each asset's `seamscope.toml` names.
#[derive(Default)]
pub struct Baselines {
    by_file: BTreeMap<PathBuf, Baseline>,
    file_of_asset: BTreeMap<PathBuf, PathBuf>,
}

impl Baselines {
    /// Assigns a baseline file to an asset. With `may_be_new`, a file that does not exist yet counts as an empty
    /// baseline.
    pub fn assign(&mut self, asset: PathBuf, file: &Path, may_be_new: bool) -> Result<()> {
        if !self.by_file.contains_key(file) {
            let baseline = if may_be_new && !file.exists() { Baseline::empty(file) } else { Baseline::read(file)? };
            self.by_file.insert(file.into(), baseline);
        }
        self.file_of_asset.insert(asset, file.into());
        Ok(())
    }

    pub fn accepted_for(&self, asset: &Path) -> Vec<Accepted> {
        self.file_of_asset.get(asset).map(|file| self.by_file[file].accepted_for(asset)).unwrap_or_default()
    }

    /// Returns each baseline, with what was found in its assets accepted.
    pub fn accepting(self, records: &[Record], least: Severity) -> impl Iterator<Item = Baseline> {
        self.by_file.into_iter().map(move |(file, mut baseline)| {
            let uses_this_baseline = |record: &&Record| self.file_of_asset.get(Path::new(&record.path)) == Some(&file);
            baseline.accept(&Vec::from_iter(records.iter().filter(uses_this_baseline)), least);
            baseline
        })
    }
}
