//! Runs the check over checkouts of the labelled assets, with and without injected faults, and prints which findings
//! have appeared or disappeared since the last record. See `docs/tuning.md`.

mod faults;
mod figures;
mod judge;
mod labels;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use clap::Parser;

use crate::check::{Target, check};
use crate::diagnosis::Finding;
use crate::diagnosis::Scope;
use crate::formats::disk;
use crate::open::{Document, Request, find};
use crate::shading::asset::Asset;
use crate::shading::engines::EngineProfile;
use crate::shading::settings::{ShadingSettings, TangentSpace};
use crate::support::error::{Error, InFile, Result};
use crate::support::in_parallel;
use crate::support::progress::Progress;
use faults::Fault;
use judge::Judged;
use labels::{Case, Kind, Labels, Split};

const LABELS: &str = "evaluation/assets.json";
const FINDINGS: &str = "evaluation/findings.txt";
const FIGURES: &str = "evaluation/figures.txt";

#[derive(Parser)]
struct Options {
    /// The folder that holds each repository as OWNER/NAME
    checkouts: PathBuf,
    /// Leave out the injected faults, which take most of the time
    #[arg(long)]
    as_shipped: bool,
    /// Run only the cases whose names contain this text
    #[arg(long, default_value = "")]
    only: String,
    /// Record the findings and the figures of a whole run
    #[arg(long, conflicts_with_all = ["as_shipped", "only"])]
    record: bool,
}

/// Runs the evaluation with this process's arguments, from the root of the repository.
///
/// # Errors
/// Fails if the labels or the record cannot be read or written.
pub fn run() -> Result<()> {
    let options = Options::parse();
    let read = |file: &str| disk::read(file.as_ref()).in_file(file.as_ref());
    let assets: Vec<Labels> = serde_json::from_slice(&read(LABELS)?).in_file(LABELS.as_ref())?;
    let is_wanted = |case: &Case| case.name().contains(&options.only) && !(options.as_shipped && case.fault.is_some());
    let cases = Vec::from_iter(assets.iter().flat_map(Labels::cases).filter(is_wanted));
    let judged = in_parallel::each(cases.iter().collect(), usize::MAX, |case: &Case| {
        let findings = findings_of(case, &assets, &options.checkouts);
        findings.map(|findings| Judged::of(case, &findings)).inspect_err(|error| eprintln!("{}: {error}", case.name()))
    });
    let judged = Vec::from_iter(judged.into_iter().flatten());

    // Looking at the mistakes on the held-out assets would tune the rules to them.
    let tuned = || judged.iter().filter(|judged| judged.case.labels.split == Split::Tuned);
    let names = BTreeSet::from_iter(tuned().map(|judged| judged.case.name()));
    let now = BTreeSet::from_iter(tuned().flat_map(|judged| &judged.lines).map(String::as_str));
    let record = String::from_utf8_lossy(&read(FINDINGS)?).into_owned();
    let was_run = |line: &&str| line.split_once(": ").is_some_and(|(name, _)| names.contains(name));
    let before = BTreeSet::from_iter(record.lines().filter(was_run));
    for line in before.symmetric_difference(&now) {
        println!("{} {line}", if now.contains(line) { '+' } else { '-' });
    }
    let figures = figures::report(&judged);
    println!("\n{figures}\n{} of {} cases could be run.", judged.len(), cases.len());
    if options.record {
        let findings: String = now.iter().map(|line| format!("{line}\n")).collect();
        std::fs::write(FINDINGS, findings).in_file(FINDINGS.as_ref())?;
        std::fs::write(FIGURES, figures).in_file(FIGURES.as_ref())?;
    }
    Ok(())
}

fn findings_of(case: &Case, assets: &[Labels], checkouts: &Path) -> Result<Vec<Finding>> {
    let mut document = open(&case.labels, checkouts)?;
    let mut profile = document.profile_or(None);
    if let Some((fault, subject)) = case.fault.zip(case.labels.subject) {
        let donor = match fault {
            Fault::Foreign => case.labels.donor(Kind::Bake, assets),
            Fault::Tiling => case.labels.donor(Kind::Tiling, assets),
            _ => None,
        };
        let (source, of_source) = match donor.and_then(|donor| Some((donor, donor.subject?))) {
            Some((donor, its_subject)) => (open(donor, checkouts)?.asset, its_subject),
            None => (document.asset.clone(), subject),
        };
        let map = source.maps.get(of_source.map).ok_or_else(|| Error::file(&source.path, "lacks the labelled map"))?;
        let mut asset = Asset { maps: vec![fault.put_into(map, of_source.green)], ..Asset::clone(&document.asset) };
        for material in &mut asset.materials {
            material.map = (material.map == Some(subject.map)).then_some(0);
        }
        document.asset = asset.into();
        // The new map has green up, so stored tangents with inverted signs would no longer cancel its green.
        let shading = if case.labels.has_inverted_signs() {
            ShadingSettings::of(TangentSpace::Mikktspace)
        } else {
            ShadingSettings::default()
        };
        profile = EngineProfile::from(shading).with_stated_green(shading.green);
    }
    let target = Target::of(&document, profile);
    Ok(check(&document.into(), target, Scope::Findings, &Progress::default())?.diagnosis.findings.clone())
}

fn open(labels: &Labels, checkouts: &Path) -> Result<Document> {
    let files = Vec::from_iter(labels.files.iter().map(|file| checkouts.join(&labels.repository).join(file)));
    let request = find(&files, &Request::default(), &Progress::default())?.into_single()?;
    Document::open(request, None, &Progress::default())
}
