//! The labelled assets, and the test cases that are made from them.

use serde::Deserialize;

use super::faults::Fault;
use crate::diagnosis::Code;
use crate::shading::settings::Green;
use crate::support::choice::Choice;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Split {
    /// The assets that were looked at when the rules and thresholds were set.
    Tuned,
    /// Assets from other repositories. Only their summary figures are looked at.
    HeldOut,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Labels {
    pub name: String,
    /// The GitHub repository, as OWNER/NAME.
    pub repository: String,
    /// The commit that was measured.
    #[serde(default, rename = "commit")]
    _commit: String,
    /// The paths of a mesh, an image or one of each, relative to the repository.
    pub files: Vec<String>,
    pub split: Split,
    /// The causes that are clearly visible. Failing to report one counts as a miss.
    #[serde(default)]
    pub faults: Vec<Code>,
    /// The causes that are also present but need no warning. Reporting one is not a false alarm.
    #[serde(default)]
    pub fair: Vec<Code>,
    pub subject: Option<Subject>,
    /// The observation that a label is based on, if one decided it.
    #[serde(default, rename = "seen")]
    _seen: String,
}

/// The map of an asset that faults are injected into.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Subject {
    pub map: usize,
    pub green: Green,
    pub kind: Kind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Kind {
    /// A baked map. Only this kind has a correct orientation, and bumps that must not turn into dents.
    Bake,
    Painted,
    Tiling,
}

/// One asset, either unmodified or with a fault injected into one of its maps.
#[derive(Clone, Debug)]
pub struct Case {
    pub labels: Labels,
    pub fault: Option<Fault>,
}

impl Case {
    pub fn name(&self) -> String {
        self.fault.map_or_else(|| self.labels.name.clone(), |fault| format!("{}/{}", self.labels.name, fault.name()))
    }
}

impl Labels {
    pub fn is_sound(&self) -> bool {
        self.faults.is_empty() && self.fair.is_empty()
    }

    pub fn has_inverted_signs(&self) -> bool {
        self.faults.contains(&Code::TangentsDiffer)
    }

    pub fn cases(&self) -> Vec<Case> {
        let applies =
            |fault: &Fault| self.subject.is_some_and(|subject| subject.kind == Kind::Bake || !fault.needs_a_bake());
        let faults = Fault::ALL.iter().copied().filter(applies).map(Some);
        [None].into_iter().chain(faults).map(|fault| Case { labels: self.clone(), fault }).collect()
    }

    /// Picks an asset to borrow a map of this `kind` from. It is in the same split, but from another repository.
    pub fn donor<'a>(&self, kind: Kind, all: &'a [Self]) -> Option<&'a Self> {
        let name_hash: usize = self.name.bytes().map(usize::from).sum();
        let is_foreign = |other: &&Self| other.split == self.split && other.repository != self.repository;
        let is_of_kind = |other: &&Self| other.subject.is_some_and(|subject| subject.kind == kind);
        let donors: Vec<&Self> = all.iter().filter(is_foreign).filter(is_of_kind).collect();
        donors.get(name_hash % donors.len().max(1)).copied()
    }
}
