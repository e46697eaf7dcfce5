//! Everything that is printed about one asset, as plain text and numbers that can be cached between runs.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::baseline::Accepted;
use super::{Entry, Report, SCHEMA, text};
use crate::diagnosis::{Code, Severity};
use crate::support::choice::{Choice, choice};

/// The name that stands in for a finding code when an asset has no findings because it cannot be read.
pub const UNREADABLE: &str = "unreadable";

choice! {
    Standing {
        Clean = "clean", "Clean", "It was checked, and has no problem";
        Accepted = "with accepted findings", "Accepted", "All its problems are in the baseline";
        Warning = "with warnings", "Warning", "Its worst new finding is a warning";
        Error = "with errors", "Error", "It has a new error";
        Unreadable = "unreadable", "Unreadable", "It cannot be read";
        NotChecked = "not checked", "Not checked", "No normal map was found for it";
        Skipped = "without faces", "Skipped", "It holds only animation, materials or lights";
    }
}

/// The short form of a finding, for summaries, baselines and SARIF.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Brief {
    pub identity: Accepted,
    pub title: String,
    /// The finding's message, followed by its advice.
    pub message: String,
    pub is_accepted: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Record {
    pub path: String,
    pub standing: Standing,
    pub has_a_map: bool,
    pub findings: Vec<Brief>,
    pub text: String,
    /// The asset's item of `assets` in the JSON output, or null if JSON was not asked for.
    pub json: Value,
}

/// The optional parts of the output that were asked for.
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
            Self::Skipped { .. } => Standing::Skipped,
            Self::Checked(report) => {
                match report
                    .findings
                    .iter()
                    .filter(|finding| !finding.is_accepted)
                    .map(|finding| finding.severity)
                    .max()
                {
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
            Self::Unreadable { path, .. } | Self::Skipped { path } => path,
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
        let brief = |finding: &super::Finding| Brief {
            identity: finding.identity(),
            title: Code::named(finding.code).map_or(finding.title.clone(), |code| code.label().into()),
            message: format!("{} {}", finding.message, finding.fix),
            is_accepted: finding.is_accepted,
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
            Entry::Skipped { .. } => Default::default(),
        };
        let json = if wanted.json { serde_json::json!(entry) } else { Value::Null };
        let has_a_map = matches!(entry, Entry::Checked(report) if !report.maps.is_empty());
        Self { path: entry.path().into(), standing: entry.standing(), has_a_map, findings, text, json }
    }

    pub fn new_findings(&self) -> impl Iterator<Item = &Brief> {
        self.findings.iter().filter(|finding| !finding.is_accepted)
    }
}

fn shown(report: &Report, wanted: Wanted) -> Report {
    let mut shown =
        Report { accepted: report.findings.iter().filter(|finding| finding.is_accepted).count(), ..report.clone() };
    shown.findings.retain(|finding| !finding.is_accepted && (wanted.notes || finding.severity > Severity::Info));
    shown
}

/// What `check --json` prints.
#[derive(Serialize)]
struct Output<'a> {
    schema: u32,
    assets: Vec<&'a Value>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    passed_over: Vec<&'a Value>,
}

pub fn json(records: &[Record]) -> String {
    let items = |is_skipped: bool| {
        let chosen = records.iter().filter(|record| (record.standing == Standing::Skipped) == is_skipped);
        chosen.map(|record| &record.json).collect()
    };
    let output = Output { schema: SCHEMA, assets: items(false), passed_over: items(true) };
    serde_json::to_string_pretty(&output).expect("JSON values can be written as JSON") + "\n"
}
