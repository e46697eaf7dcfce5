//! All that is printed of one asset, as plain text and numbers that can be kept between runs.

use serde::{Deserialize, Serialize};

use super::baseline::Accepted;
use super::{Entry, Report, SCHEMA, text};
use crate::analysis::{Code, Severity};
use crate::support::choice::{Choice, choice};

/// Stands for a code where an asset has no findings, because it cannot be read.
pub const UNREADABLE: &str = "unreadable";

choice! {
    Standing {
        Clean = "clean", "Clean", "It was checked, and has no problem";
        Accepted = "with accepted findings", "Accepted", "All its problems are in the baseline";
        Warning = "with warnings", "Warning", "Its worst new finding is a warning";
        Error = "with errors", "Error", "It has a new error";
        Unreadable = "unreadable", "Unreadable", "It cannot be read";
        NotChecked = "not checked", "Not checked", "No normal map was found for it";
        PassedOver = "without faces", "Passed over", "It holds only animation, materials or lights";
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Brief {
    pub identity: Accepted,
    pub title: String,
    /// With what to do.
    pub message: String,
    pub is_accepted: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Record {
    pub path: String,
    pub standing: Standing,
    pub findings: Vec<Brief>,
    pub text: String,
    /// Its item of `assets`; empty unless JSON was asked for.
    pub json: String,
}

#[derive(Clone, Copy, Debug)]
pub struct Wanted {
    pub json: bool,
    pub notes: bool,
    pub evidence: bool,
}

impl Entry {
    pub fn standing(&self) -> Standing {
        match self {
            Self::Unreadable { is_accepted: true, .. } => Standing::Accepted,
            Self::Unreadable { .. } => Standing::Unreadable,
            Self::PassedOver { .. } => Standing::PassedOver,
            Self::Checked(report) => {
                match report.findings.iter().filter(|own| !own.is_accepted).map(|own| own.severity).max() {
                    Some(Severity::Error) => Standing::Error,
                    Some(Severity::Warning) => Standing::Warning,
                    _ if report.severity() > Severity::Info => Standing::Accepted,
                    _ if report.maps.is_empty() => Standing::NotChecked,
                    _ => Standing::Clean,
                }
            }
        }
    }

    pub fn path(&self) -> &str {
        match self {
            Self::Checked(report) => &report.path,
            Self::Unreadable { path, .. } | Self::PassedOver { path } => path,
        }
    }
}

impl super::Finding {
    pub(crate) fn identity(&self) -> Accepted {
        Accepted { code: self.code.into(), map: self.map.clone(), severity: self.severity }
    }
}

pub fn unreadable() -> Accepted {
    Accepted { code: UNREADABLE.into(), map: None, severity: Severity::Error }
}

impl Record {
    pub fn of(entry: &Entry, wanted: Wanted) -> Self {
        let brief = |own: &super::Finding| Brief {
            identity: own.identity(),
            title: Code::named(own.code).map_or(own.title.clone(), |code| code.label().into()),
            message: format!("{} {}", own.message, own.fix),
            is_accepted: own.is_accepted,
        };
        let (findings, text) = match entry {
            Entry::Checked(report) => {
                (report.findings.iter().map(brief).collect(), text::report(&shown(report, wanted), wanted.evidence))
            }
            &Entry::Unreadable { ref path, ref error, is_accepted } => {
                let brief = Brief {
                    identity: unreadable(),
                    title: "Cannot be read".into(),
                    message: error.clone(),
                    is_accepted,
                };
                (vec![brief], text::unreadable(path, error))
            }
            Entry::PassedOver { .. } => Default::default(),
        };
        let json = if wanted.json { format!("{:#}", serde_json::json!(entry)) } else { String::new() };
        Self { path: entry.path().into(), standing: entry.standing(), findings, text, json }
    }

    pub fn new_findings(&self) -> impl Iterator<Item = &Brief> {
        self.findings.iter().filter(|finding| !finding.is_accepted)
    }
}

fn shown(report: &Report, wanted: Wanted) -> Report {
    let mut shown = Report { accepted: report.findings.iter().filter(|own| own.is_accepted).count(), ..report.clone() };
    shown.findings.retain(|own| !own.is_accepted && (wanted.notes || own.severity > Severity::Info));
    shown
}

pub fn json(records: &[Record]) -> String {
    let (passed_over, assets): (Vec<&Record>, Vec<&Record>) =
        records.iter().partition(|own| own.standing == Standing::PassedOver);
    let list = |records: &[&Record]| {
        let items = Vec::from_iter(records.iter().map(|own| format!("\n{}", own.json).replace('\n', "\n    ")));
        if items.is_empty() { "[]".into() } else { format!("[{}\n  ]", items.join(",")) }
    };
    let rest =
        if passed_over.is_empty() { String::new() } else { format!(",\n  \"passed_over\": {}", list(&passed_over)) };
    format!("{{\n  \"schema\": {SCHEMA},\n  \"assets\": {}{rest}\n}}\n", list(&assets))
}
