//! The saved measurements of every case, and how those that are lacking are taken.

use std::collections::BTreeMap;
use std::io::Write;
use std::path::{Path, PathBuf};

use flate2::Compression;
use flate2::read::GzDecoder;
use flate2::write::GzEncoder;

use super::faults::Fault;
use super::judge::Judged;
use super::labels::{Case, Kind, Labels, Split};
use crate::diagnosis::saved::Replay;
use crate::diagnosis::thresholds::Thresholds;
use crate::diagnosis::{Code, Measured, SavedMeasurements};
use crate::formats::disk;
use crate::formats::output::Guard;
use crate::open::{Document, Request};
use crate::shading::asset::Asset;
use crate::shading::reading::{Basis, Reading};
use crate::support::error::{Error, InFile, Result};
use crate::support::in_parallel;
use crate::support::progress::Progress;

const LABELS: &str = "assets.json";
const MEASUREMENTS: &str = "measurements.json.gz";

pub struct Samples {
    file: PathBuf,
    checkouts: Option<PathBuf>,
    assets: Vec<Labels>,
    cases: Vec<Case>,
    /// By the case's name.
    replays: BTreeMap<String, Replay>,
}

impl Samples {
    /// With `checkouts`, it measures what `table` asks for and the folder lacks.
    pub fn open(folder: &Path, checkouts: Option<PathBuf>, table: &Thresholds) -> Result<Self> {
        let (labels, file) = (folder.join(LABELS), folder.join(MEASUREMENTS));
        let assets: Vec<Labels> = serde_json::from_slice(&disk::read(&labels).in_file(&labels)?).in_file(&labels)?;
        let saved = if file.exists() || checkouts.is_none() { read_measurements(&file)? } else { BTreeMap::new() };
        let replays = saved.into_iter().filter_map(|(name, saved)| Some((name, Replay::of_saved(saved, table).ok()?)));
        let cases = assets.iter().flat_map(Labels::cases).collect();
        let mut samples = Self { file, checkouts, assets, cases, replays: replays.collect() };
        samples.measure_for(table, &[])?;
        Ok(samples)
    }

    pub fn judged(&self, table: &Thresholds) -> Result<Vec<Judged<'_>>> {
        self.judge(self.cases.iter().collect(), table)
    }

    pub fn judged_for_fitting(&self, table: &Thresholds) -> Result<Vec<Judged<'_>>> {
        self.judge(self.cases.iter().filter(|case| case.labels.split != Split::HeldOut).collect(), table)
    }

    fn judge<'a>(&self, cases: Vec<&'a Case>, table: &Thresholds) -> Result<Vec<Judged<'a>>> {
        let judge = |case: &'a Case| {
            let lacks = |what: String| Error::file(&self.file, format!("{}: {what}; pass --checkouts", case.name()));
            let replay = self.replays.get(&case.name()).ok_or_else(|| lacks("has no measurements".into()))?;
            Ok(Judged::of(case, &replay.decide(table).map_err(|cause| lacks(cause.to_string()))?))
        };
        in_parallel::each(cases, usize::MAX, judge).into_iter().collect()
    }

    /// Takes and saves what the decisions ask for under `table`, and on the cases for fitting under each of the
    /// `trials`. Without checkouts it does nothing.
    pub fn measure_for(&mut self, table: &Thresholds, trials: &[&Thresholds]) -> Result<()> {
        let Some(checkouts) = &self.checkouts else { return Ok(()) };
        let measure = |case: &Case| -> Result<Option<(String, Replay)>> {
            let trials = if case.labels.split == Split::HeldOut { &[] } else { trials };
            let ask = |replay: &Replay| -> Measured<()> {
                [table].iter().chain(trials).try_for_each(|table| replay.decide(table).map(drop))
            };
            if self.replays.get(&case.name()).is_some_and(|replay| ask(replay).is_ok()) {
                return Ok(None);
            }
            let (asset, reading) = self.load(case, checkouts)?;
            let saved = Replay::of_asset(&asset, reading, table).and_then(|live| ask(&live).map(|()| live.save()));
            let replay =
                saved.and_then(|saved| Replay::of_saved(saved, table)).map_err(|error| error.in_file(&asset.path))?;
            Ok(Some((case.name(), replay)))
        };
        let measured = in_parallel::each(self.cases.iter().collect(), usize::MAX, measure);
        let measured: Vec<(String, Replay)> =
            measured.into_iter().filter_map(Result::transpose).collect::<Result<_>>()?;
        if measured.is_empty() {
            return Ok(());
        }
        self.replays.extend(measured);
        self.save()
    }

    fn load(&self, case: &Case, checkouts: &Path) -> Result<(Asset, Reading)> {
        let mut asset = open(&case.labels, checkouts)?;
        let Some((fault, subject)) = case.fault.zip(case.labels.subject) else {
            return Ok((asset, Reading::default()));
        };
        let donor = match fault {
            Fault::Foreign => case.labels.donor(Kind::Bake, &self.assets),
            Fault::Tiling => case.labels.donor(Kind::Tiling, &self.assets),
            _ => None,
        };
        let (source, of_source) = match donor.and_then(|donor| Some((donor, donor.subject?))) {
            Some((donor, its_subject)) => (open(donor, checkouts)?, its_subject),
            None => (asset.clone(), subject),
        };
        let map = source.maps.get(of_source.map).ok_or_else(|| Error::file(&source.path, "lacks the labelled map"))?;
        asset.maps = vec![fault.put_into(map, of_source.green)];
        for material in &mut asset.materials {
            material.map = (material.map == Some(subject.map)).then_some(0);
        }
        // The map has been turned to green up, so stored tangents with inverted signs would no longer cancel it.
        let has_inverted_signs = case.labels.faults.contains(&Code::TangentsDiffer);
        Ok((asset, if has_inverted_signs { Reading::of(Basis::Mikktspace) } else { Reading::default() }))
    }

    fn save(&self) -> Result<()> {
        let saved = self.cases.iter().filter_map(|case| Some((case.name(), self.replays.get(&case.name())?.save())));
        let text = serde_json::to_vec(&BTreeMap::from_iter(saved)).in_file(&self.file)?;
        let mut packed = GzEncoder::new(Vec::new(), Compression::best());
        let bytes = packed.write_all(&text).and_then(|()| packed.finish()).in_file(&self.file)?;
        Guard { replace: true, ..Guard::default() }.write(&self.file, &bytes)
    }
}

fn read_measurements(file: &Path) -> Result<BTreeMap<String, SavedMeasurements>> {
    let text = std::io::read_to_string(GzDecoder::new(&disk::read(file).in_file(file)?[..])).in_file(file)?;
    serde_json::from_str(&text).in_file(file)
}

fn open(labels: &Labels, checkouts: &Path) -> Result<Asset> {
    let files: Vec<PathBuf> = labels.files.iter().map(|file| checkouts.join(&labels.repository).join(file)).collect();
    Ok(Asset::clone(&Document::open(Request::from_files(&files)?, None, &Progress::default())?.asset))
}
