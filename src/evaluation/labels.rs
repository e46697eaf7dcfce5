//! The labelled assets, and the cases that are made of them.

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
    /// Assets of other repositories, from which only the figures are taken.
    HeldOut,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Labels {
    pub name: String,
    /// As OWNER/NAME on GitHub, with the commit that was measured.
    pub repository: String,
    #[serde(default, rename = "commit")]
    _commit: String,
    /// A mesh, an image or one of each, within the repository.
    pub files: Vec<String>,
    pub split: Split,
    /// Causes that plainly show, so that it is a miss not to name them.
    #[serde(default)]
    pub faults: Vec<Code>,
    /// Causes that are there too, but need no warning.
    #[serde(default)]
    pub fair: Vec<Code>,
    pub subject: Option<Subject>,
    /// What was seen, where that decided a label.
    #[serde(default, rename = "seen")]
    _seen: String,
}

/// A map that faults are put into.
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
    /// Only this kind has a right way up, and bumps that must not be dents.
    Bake,
    Painted,
    Tiling,
}

/// One asset as it was shipped, or with a fault put into one of its maps.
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

    /// An asset of the same split, from another repository, that has a map of some kind.
    pub fn donor<'a>(&self, kind: Kind, all: &'a [Self]) -> Option<&'a Self> {
        let own: usize = self.name.bytes().map(usize::from).sum();
        let is_foreign = |other: &&Self| other.split == self.split && other.repository != self.repository;
        let is_of_kind = |other: &&Self| other.subject.is_some_and(|subject| subject.kind == kind);
        let donors: Vec<&Self> = all.iter().filter(is_foreign).filter(is_of_kind).collect();
        donors.get(own % donors.len().max(1)).copied()
    }
}
