//! The findings that a project has accepted, so that only new ones fail its checks.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::record::Record;
use crate::analysis::Severity;
use crate::files::disk::{self, absolute, folder_of};
use crate::support::error::{Error, Result};

const FORMAT: u32 = 1;

/// No figure is part of it, so that it outlasts a new export.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Accepted {
    pub code: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub map: Option<String>,
    pub severity: Severity,
}

impl Accepted {
    /// A finding that has grown worse is new.
    pub fn covers(&self, other: &Self) -> bool {
        (&self.code, &self.map) == (&other.code, &other.map) && other.severity <= self.severity
    }
}

#[derive(Serialize, Deserialize)]
pub struct Baseline {
    format: u32,
    /// By each asset's path from the baseline's folder.
    assets: BTreeMap<String, BTreeSet<Accepted>>,
    #[serde(skip)]
    pub file: PathBuf,
}

/// With forward slashes, so that it is the same on every system.
pub fn relative(path: &Path, folder: &Path) -> String {
    let (path, folder) = (absolute(path), absolute(folder));
    let shared = path.components().zip(folder.components()).take_while(|(a, b)| a == b).count();
    let up = folder.components().skip(shared).map(|_| "..".into());
    Vec::from_iter(up.chain(path.iter().skip(shared).map(|part| part.to_string_lossy()))).join("/")
}

impl Baseline {
    pub fn empty(file: &Path) -> Self {
        Self { format: FORMAT, assets: BTreeMap::new(), file: file.into() }
    }

    pub fn read(file: &Path) -> Result<Self> {
        let bytes =
            disk::read(file).map_err(|cause| Error::file(file, format!("{cause}; --update-baseline writes one")))?;
        match serde_json::from_str(&crate::files::text::decode(&bytes)) {
            Ok(read @ Self { format: FORMAT, .. }) => Ok(Self { file: file.into(), ..read }),
            Ok(_) => Err(Error::file(file, "was written by a later Seamscope")),
            Err(error) => Err(Error::file(file, format!("is not a baseline ({error})"))),
        }
    }

    fn key(&self, asset: &Path) -> String {
        relative(asset, folder_of(&self.file))
    }

    pub fn accepted_for(&self, asset: &Path) -> Vec<Accepted> {
        self.assets.get(&self.key(asset)).into_iter().flatten().cloned().collect()
    }

    /// Accepts what was found, from a severity up. Assets that were not checked keep what they have while they exist.
    pub fn accept(&mut self, records: &[Record], least: Severity) {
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
