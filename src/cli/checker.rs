//! Checks one asset for `seamscope check`: each of its versions, with each reader.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::cache::Cache;
use super::illustrations::Illustrator;
use super::options::{ReadingOptions, ShippingOptions};
use super::{tell_if_tangents_are_missing, terminal};
use crate::analysis::shipment::ship;
use crate::analysis::{Code, diagnose};
use crate::document::{Document, Request};
use crate::files::disk::Stamp;
use crate::project::Level;
use crate::report::baseline::{Accepted, Baseline};
use crate::report::record::{self, Record, Wanted};
use crate::report::{Entry, Report, html};
use crate::support::error::{Error, Result, contain_bugs};
use crate::support::progress::Progress;

pub struct Checker<'a> {
    pub reading: &'a ReadingOptions,
    pub shipping: &'a ShippingOptions,
    pub wanted: Wanted,
    /// How many faces and edges a finding lists.
    pub most_faces: usize,
    pub baseline: Option<&'a Baseline>,
    pub cache: Option<Cache>,
    /// `Some` if a page is written, with what draws its pictures.
    pub page: Option<Option<Illustrator>>,
    /// The files that were named one by one. Any other was found in a folder.
    pub named: &'a [PathBuf],
}

#[derive(Default)]
pub struct Outcome {
    pub records: Vec<Record>,
    /// These two only for a page.
    pub entries: Vec<Entry>,
    pub pictures: Vec<html::Pictures>,
    pub sources: Vec<PathBuf>,
    /// How many assets were taken from the cache.
    pub unchanged: usize,
    /// A texture or the high-poly could not be read, whatever level the project gives that.
    lacks_a_file: bool,
}

impl Outcome {
    pub fn absorb(&mut self, other: Self) {
        self.records.extend(other.records);
        self.entries.extend(other.entries);
        self.pictures.extend(other.pictures);
        self.sources.extend(other.sources);
        self.unchanged += other.unchanged;
    }
}

/// What the project says of one asset's findings.
#[derive(Debug)]
struct Policy {
    levels: BTreeMap<Code, Level>,
    accepted: Vec<Accepted>,
}

impl Policy {
    fn accepts(&self, finding: &Accepted) -> bool {
        self.accepted.iter().any(|own| own.covers(finding))
    }
}

impl Checker<'_> {
    /// An asset that fails, even by a panic, becomes a record of its own.
    pub fn check(&self, request: Result<Request>) -> Outcome {
        let request = request.map(|request| self.reading.apply(request));
        let path = match &request {
            Ok(request) => request.subject().map(|subject| request.shown(subject.path())).unwrap_or_default(),
            Err(Error::File { path, .. }) => path.clone(),
            Err(_) => PathBuf::new(),
        };
        let policy = Policy {
            levels: request.as_ref().map(Request::levels).unwrap_or_default(),
            accepted: self.baseline.map(|baseline| baseline.accepted_for(&path)).unwrap_or_default(),
        };
        contain_bugs(&path, || self.recall_or_check(request?, &path, &policy)).unwrap_or_else(|error| {
            let (shown, is_accepted) = (path.display().to_string(), policy.accepts(&record::unreadable()));
            (!is_accepted).then(|| terminal::error(&error));
            let mut outcome = Outcome { sources: vec![path.clone()], ..Outcome::default() };
            self.add(
                Entry::Unreadable { path: shown, error: error.to_string(), is_accepted },
                Default::default(),
                &mut outcome,
            );
            outcome
        })
    }

    fn recall_or_check(&self, request: Request, path: &Path, policy: &Policy) -> Result<Outcome> {
        let Some(cache) = self.cache.as_ref().filter(|_| request.archive.is_none()) else {
            return self.check_versions(request, path, policy, &mut Vec::new());
        };
        let project = request
            .project
            .as_ref()
            .map(|own| (own.reader(None).map(|own| own.engine.map(|own| own.name)), own.index_entry(path)));
        let given = (&request.maps, self.reading, self.shipping, self.wanted, self.most_faces);
        let context = format!("{:?}", (path, given, project, policy));
        if let Some(kept) = cache.get(path, &context) {
            return Ok(Outcome { records: kept.records, sources: kept.sources, unchanged: 1, ..Outcome::default() });
        }
        let mut stamps = Vec::new();
        let outcome = self.check_versions(request, path, policy, &mut stamps)?;
        // What is missing may turn up in a place that has no stamp.
        if !outcome.lacks_a_file {
            cache.put(path, context, &stamps, &outcome.records, &outcome.sources);
        }
        Ok(outcome)
    }

    fn check_versions(
        &self,
        request: Request,
        path: &Path,
        policy: &Policy,
        stamps: &mut Vec<Stamp>,
    ) -> Result<Outcome> {
        let (mut outcome, before) = (Outcome::default(), Stamp::of(path));
        let is_from_a_folder = !self.named.iter().any(|own| own == path);
        let open = |progress: &Progress| Document::open(request, None, progress);
        // A high-poly can take long enough to need a bar of its own.
        let first =
            match if self.reading.high.is_some() { terminal::following(open) } else { open(&Progress::default()) } {
                Err(error) if error.is_for_want_of_faces() && is_from_a_folder => {
                    stamps.push(before);
                    self.add(Entry::PassedOver { path: path.display().to_string() }, Default::default(), &mut outcome);
                    return Ok(outcome);
                }
                opened => opened?,
            };
        first.high.iter().filter_map(|high| high.mesh.as_ref().err()).for_each(terminal::error);
        tell_if_tangents_are_missing(&first, &self.reading.readers(first.reader()));
        first.for_each_version(&Progress::default(), |document| {
            stamps.extend(document.stamps().cloned());
            // Looking for every texture costs time, and only matters to a page or a folder.
            if self.page.is_some() || is_from_a_folder {
                outcome.sources.extend(document.source_files());
            }
            self.check_version(document, path, policy, &mut outcome)
        })?;
        Ok(outcome)
    }

    fn check_version(&self, document: &Document, path: &Path, policy: &Policy, outcome: &mut Outcome) -> Result<()> {
        let asset = &document.asset;
        for source in self.reading.readers(document.reader()) {
            let of_source = diagnose(asset, source.reading, &Progress::default())?;
            outcome.lacks_a_file |= of_source
                .findings
                .iter()
                .any(|own| matches!(own.code, Code::MissingTexture | Code::HighPolyUnreadable));
            for reader in self.shipping.for_each_of(&[source]) {
                let (shipments, damage) = ship(asset, &of_source, reader.shipping, &Progress::default())?;
                let with_damage = damage.map(|finding| of_source.with(finding));
                let diagnosis = with_damage.as_ref().unwrap_or(&of_source);
                let mut report = Report::listing(asset, &reader, diagnosis, self.most_faces).with_shipments(&shipments);
                (report.path, (report.lod, report.material_set)) = (path.display().to_string(), document.version());
                report.set_levels(&policy.levels);
                report
                    .findings
                    .iter_mut()
                    .for_each(|finding| finding.is_accepted = policy.accepts(&finding.identity()));
                let pictures =
                    self.page.iter().flatten().next().map(|own| own.draw(asset, reader, diagnosis)).transpose();
                let pictures = pictures.inspect_err(|error| terminal::note(&format!("pictures are missing: {error}")));
                self.add(Entry::Checked(report.into()), pictures.ok().flatten().unwrap_or_default(), outcome);
            }
        }
        Ok(())
    }

    fn add(&self, entry: Entry, pictures: html::Pictures, outcome: &mut Outcome) {
        outcome.records.push(Record::of(&entry, self.wanted));
        if self.page.is_some() && !matches!(entry, Entry::PassedOver { .. }) {
            outcome.entries.push(entry);
            outcome.pictures.push(pictures);
        }
    }
}
