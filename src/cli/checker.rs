//! Checks one asset for `seamscope check`: each of its levels of detail and sets of materials, with each engine
//! profile.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::cache::{Cache, Inputs, Kept};
use super::illustrations::Illustrator;
use super::options::{CompressionOptions, PoseOptions, ShadingOptions};
use super::{tell_if_tangents_are_missing, terminal};
use crate::check::{Target, at_its_level, check_with};
use crate::diagnosis::compression_loss::compress;
use crate::diagnosis::{Code, Diagnoser, Scope};
use crate::formats::disk::Stamp;
use crate::inspect::{Inspector, Query};
use crate::open::{Document, Request};
use crate::report::baseline::{Accepted, Baselines};
use crate::report::inspection::EdgeReport;
use crate::report::record::{self, Record, Wanted};
use crate::report::{Entry, Report, html};
use crate::support::error::{Error, Result, contain_bugs};
use crate::support::progress::Progress;

pub struct Checker<'a> {
    pub shading: &'a ShadingOptions,
    pub map_compression: &'a CompressionOptions,
    pub pose: &'a PoseOptions,
    pub wanted: Wanted,
    /// The maximum number of faces and edges that a finding lists.
    pub most_faces: usize,
    /// The point in world space that is inspected.
    pub at: Option<glam::DVec3>,
    pub baselines: Option<&'a Baselines>,
    pub cache: Option<Cache>,
    /// `Some` if an HTML report is written. The inner value draws its pictures, and is `None` if they cannot be drawn.
    pub page: Option<Option<Illustrator>>,
    /// Whether to list each asset's textures. The lists are needed when a normal map is to be checked alone only if no
    /// mesh uses it.
    pub lists_textures: bool,
}

#[derive(Default)]
pub struct CheckOutput {
    pub records: Vec<Record>,
    /// The entries of the HTML report. These and `pictures` are filled only if such a report is written.
    pub entries: Vec<Entry>,
    pub pictures: Vec<html::Pictures>,
    pub sources: Vec<PathBuf>,
    pub textures: Vec<PathBuf>,
    /// How many assets were taken from the cache.
    pub unchanged: usize,
    /// Whether a texture or the high-poly could not be read, whatever severity the project gives that finding.
    lacks_a_file: bool,
}

impl CheckOutput {
    pub fn absorb(&mut self, other: Self) {
        self.records.extend(other.records);
        self.entries.extend(other.entries);
        self.pictures.extend(other.pictures);
        self.sources.extend(other.sources);
        self.unchanged += other.unchanged;
    }
}

impl Checker<'_> {
    /// Checks one asset. If that fails, even by a panic, the failure is returned as a record of an unreadable asset.
    pub fn check(&self, request: &Request) -> CheckOutput {
        let path = request.name();
        contain_bugs(&path, || self.recall_or_check(request, &path))
            .unwrap_or_else(|error| self.unreadable(&path, &error))
    }

    pub fn unreadable(&self, path: &Path, error: &Error) -> CheckOutput {
        let is_accepted = self.accepted_for(path).iter().any(|accepted| accepted.covers(&record::unreadable()));
        (!is_accepted).then(|| terminal::error(error));
        let mut outcome = CheckOutput { sources: vec![path.into()], ..CheckOutput::default() };
        let entry = Entry::Unreadable { path: path.display().to_string(), error: error.to_string(), is_accepted };
        self.add(entry, Default::default(), &mut outcome);
        outcome
    }

    fn accepted_for(&self, path: &Path) -> Vec<Accepted> {
        self.baselines.map(|baselines| baselines.accepted_for(path)).unwrap_or_default()
    }

    fn recall_or_check(&self, request: &Request, path: &Path) -> Result<CheckOutput> {
        let Some(cache) = self.cache.as_ref().filter(|_| request.archive.is_none() && request.others.is_empty()) else {
            return self.check_views(request, None);
        };
        let project = request.project.as_ref().map(|project| {
            (project.profile(None).map(|profile| profile.engine.map(|engine| engine.name)), project.index_entry(path))
        });
        let images = (&request.maps, &request.images, &request.high, &request.nearby_images);
        let options = (
            self.shading,
            self.map_compression,
            self.pose,
            self.wanted,
            self.most_faces,
            self.lists_textures,
            request.was_found,
        );
        let context = format!("{:?}", (path, images, options, project, request.levels(), self.accepted_for(path)));
        if let Some(Kept { records, sources, textures, .. }) = cache.get(request, &context) {
            return Ok(CheckOutput { records, sources, textures, unchanged: 1, ..CheckOutput::default() });
        }
        let mut inputs = Inputs { stamps: vec![Stamp::of(path)], ..Inputs::default() };
        let outcome = self.check_views(request, Some(&mut inputs))?;
        // A result with a missing file is not cached, because the file may later appear at a path that has no stamp.
        if !outcome.lacks_a_file {
            cache.put(path, context, inputs, &outcome);
        }
        Ok(outcome)
    }

    fn check_views(&self, request: &Request, mut inputs: Option<&mut Inputs>) -> Result<CheckOutput> {
        let mut outcome = CheckOutput::default();
        let open = |progress: &Progress| Document::open(request.clone(), None, progress);
        // Loading a high-poly can take long enough to need its own progress bar.
        let first =
            match if self.shading.high.is_some() { terminal::following(open) } else { open(&Progress::default()) } {
                Err(error) if error.is_because_there_are_no_faces() && request.was_found => {
                    let path = request.name().display().to_string();
                    self.add(Entry::Skipped { path }, Default::default(), &mut outcome);
                    return Ok(outcome);
                }
                opened => opened?,
            };
        first.check_pose(&self.pose.pose())?;
        first.high.iter().filter_map(|high| high.mesh.as_ref().err()).for_each(terminal::error);
        tell_if_tangents_are_missing(&first, &self.shading.profiles(first.profile()));
        first.for_each_checked_view(&Progress::default(), |document| {
            if let Some(inputs) = &mut inputs {
                inputs.stamps.extend(document.stamps().cloned());
                inputs.searches.extend(document.searches().map(|search| (search.clone(), search.run(request))));
            }
            // Looking for every texture takes time, and is only needed for an HTML report or when a folder is checked.
            outcome.sources.extend(
                (self.page.is_some() || request.was_found).then(|| document.source_files()).into_iter().flatten(),
            );
            outcome.textures.extend(self.lists_textures.then(|| document.texture_files()).into_iter().flatten());
            self.check_view(document, &mut outcome)
        })?;
        Ok(outcome)
    }

    fn check_view(&self, document: &Arc<Document>, outcome: &mut CheckOutput) -> Result<()> {
        let (asset, accepted) = (&document.asset, self.accepted_for(&document.request.name()));
        let posed = asset.in_pose(&self.pose.pose());
        let has_tables = self.wanted.json || self.wanted.evidence || self.page.is_some();
        let mut diagnoser = Diagnoser::new(asset, if has_tables { Scope::Tables } else { Scope::Summary });
        for source in self.shading.profiles(document.profile()) {
            let source_diagnosis =
                check_with(&mut diagnoser, document, Target::of(document, source), &Progress::default())?.diagnosis;
            let source_diagnosis = source_diagnosis.with_seams_in_pose(&posed);
            let is_for_a_lacking_file = |code| matches!(code, Code::MissingTexture | Code::HighPolyUnreadable);
            outcome.lacks_a_file |= source_diagnosis.measured.iter().any(|finding| is_for_a_lacking_file(finding.code));
            for profile in self.map_compression.for_each_of(&[source]) {
                let (import_losses, damage) =
                    compress(asset, &source_diagnosis, profile.map_compression, &Progress::default())?;
                let with_damage = damage
                    .and_then(|finding| at_its_level(finding, document))
                    .map(|finding| source_diagnosis.with(finding));
                let diagnosis = with_damage.as_ref().unwrap_or(&source_diagnosis);
                let mut report =
                    Report::of(document, &profile, diagnosis, self.most_faces).with_compression_steps(&import_losses);
                if let Some(point) = self.at.filter(|_| !asset.is_preview_mesh) {
                    let imported = match profile.map_compression {
                        map_compression if map_compression.is_source() => posed.clone(),
                        map_compression => map_compression.applied_to(&posed, &Progress::default())?.into(),
                    };
                    let query = Query::typed(&posed, point);
                    let inspection = Inspector::new(&imported, profile.shading).inspect(query, |_| true);
                    report.at = Some(EdgeReport::new(&inspection, query, diagnosis));
                }
                for finding in &mut report.findings {
                    finding.is_accepted = accepted.iter().any(|accepted| accepted.covers(&finding.identity()));
                }
                let pictures = self
                    .page
                    .iter()
                    .flatten()
                    .next()
                    .map(|illustrator| illustrator.draw(asset, profile, diagnosis))
                    .transpose();
                let pictures = pictures.inspect_err(|error| terminal::note(&format!("pictures are missing: {error}")));
                self.add(Entry::Checked(report.into()), pictures.ok().flatten().unwrap_or_default(), outcome);
            }
        }
        Ok(())
    }

    fn add(&self, entry: Entry, pictures: html::Pictures, outcome: &mut CheckOutput) {
        outcome.records.push(Record::of(&entry, self.wanted));
        if self.page.is_some() && !matches!(entry, Entry::Skipped { .. }) {
            outcome.entries.push(entry);
            outcome.pictures.push(pictures);
        }
    }
}
