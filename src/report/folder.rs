//! The terminal report for a check of many assets.

use std::collections::BTreeMap;

use super::record::{Brief, Record, Standing};
use super::text::{BOLD, DIM, paragraph, style};
use crate::diagnosis::{Code, Severity};
use crate::support::choice::Choice;
use crate::support::words::{counted, file_name, listed};

const MAX_NAMES: usize = 6;

/// Counts the assets by result, as in "9 assets: 5 clean, 1 with errors, 3 not checked".
pub fn tally(standings: impl Iterator<Item = Standing> + Clone) -> String {
    let assets = standings.filter(|&standing| standing != Standing::Skipped);
    let part = |&kind: &Standing| {
        let count = assets.clone().filter(|&standing| standing == kind).count();
        (count > 0).then(|| format!("{count} {}", kind.name()))
    };
    let parts: Vec<String> = Standing::ALL.iter().filter_map(part).collect();
    format!("{}: {}", counted(assets.count(), "asset"), parts.join(", ")).trim_end_matches([':', ' ']).into()
}

fn heading(records: &[Record]) -> String {
    format!("{BOLD}{}{BOLD:#}\n", tally(records.iter().map(|record| record.standing)))
}

/// Returns the full report of every asset, for files that were named one by one.
pub fn each(records: &[Record]) -> String {
    let mut parts: Vec<String> = records.iter().map(|record| record.text.clone()).collect();
    parts.extend((records.len() > 1).then(|| heading(records)));
    parts.join("\n")
}

/// Returns a summary by cause, followed by the reports of the assets that have a new finding whose severity is at least
/// `least`. With `None`, the reports of all assets follow.
pub fn summarised(records: &[Record], least: Option<Severity>) -> String {
    let is_reported = |finding: &&Brief| least.is_some_and(|least| finding.identity.severity >= least);
    // A finding that several assets share word for word, such as one for a missing texture, is printed once.
    let mut assets_with: BTreeMap<_, Vec<String>> = BTreeMap::new();
    for record in records {
        for finding in record.new_findings().filter(is_reported) {
            assets_with
                .entry((&finding.identity.map, &finding.message))
                .or_default()
                .push(file_name(record.path.as_ref()));
        }
    }
    let is_shared = |finding: &Brief| assets_with[&(&finding.identity.map, &finding.message)].len() > 1;
    let has_news = |record: &&Record| least.is_none() || !record.new_findings().filter(is_reported).all(is_shared);
    let details = records.iter().filter(has_news).filter(|record| !record.text.is_empty());
    let shared = assets_with.iter().filter(|(_, assets)| assets.len() > 1).map(|((map, message), assets)| {
        let with = map.as_ref().map(|map| format!(", with {map}")).unwrap_or_default();
        let names = format!("{}{with}: {}", counted(assets.len(), "asset"), listed(assets, MAX_NAMES));
        format!("\n{BOLD}{}{BOLD:#}\n{}", paragraph(&names, 0).trim_end(), paragraph(message, 2))
    });
    let summary = [heading(records), by_cause(records), not_checked(records)];
    summary.into_iter().chain(shared).chain(details.map(|record| format!("\n{}", record.text))).collect()
}

fn by_cause(records: &[Record]) -> String {
    let mut causes: BTreeMap<(&str, &str), (Severity, Vec<usize>)> = BTreeMap::new();
    for (number, record) in records.iter().enumerate() {
        for finding in record.new_findings().filter(|finding| finding.identity.severity > Severity::Info) {
            let (worst, assets) = causes.entry((&finding.identity.code, &finding.title)).or_default();
            *worst = finding.identity.severity.max(*worst);
            assets.extend((assets.last() != Some(&number)).then_some(number));
        }
    }
    let mut rows = Vec::from_iter(causes);
    rows.sort_by_key(|(_, (worst, assets))| std::cmp::Reverse((*worst, assets.len())));
    let row = |((code, title), (worst, assets)): ((&str, &str), (Severity, Vec<usize>))| {
        let (color, count) = (style(worst), counted(assets.len(), "asset"));
        format!("  {color}{:<7}{color:#} {count:>10}  {title} {DIM}({code}){DIM:#}\n", worst.name())
    };
    rows.into_iter().map(row).collect()
}

fn not_checked(records: &[Record]) -> String {
    let is_partial =
        |record: &Record| record.findings.iter().any(|finding| finding.identity.code == Code::NotChecked.name());
    let line = |reason: &str, is_meant: &dyn Fn(&Record) -> bool| {
        let mut names = Vec::from_iter(
            records.iter().filter(|record| is_meant(record)).map(|record| file_name(record.path.as_ref())),
        );
        names.dedup();
        let text = paragraph(&format!("{reason} ({}): {}.", names.len(), listed(&names, MAX_NAMES)), 2);
        if names.is_empty() { String::new() } else { format!("{DIM}{}{DIM:#}\n", text.trim_end()) }
    };
    line("Not checked, because there is no normal map", &|record| {
        record.standing == Standing::NotChecked && !is_partial(record)
    }) + &line("With a material that could not be checked; --verbose says why", &is_partial)
        + &line("Skipped, because there are no faces", &|record| record.standing == Standing::Skipped)
}
