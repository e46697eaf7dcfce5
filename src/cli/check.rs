//! `seamscope check`.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Args;

use super::gather::{Gathered, gather, lone_image};
use super::illustrations::Illustrator;
use super::options::{ReadingOptions, ShippingOptions};
use super::{tell_if_tangents_are_missing, terminal};
use crate::analysis::shipment::ship;
use crate::analysis::{Code, Severity, diagnose};
use crate::document::export::output::Guard;
use crate::document::{Document, Request};
use crate::report::{self, Entry, Report, html, text};
use crate::support::choice::{Choice, one_of};
use crate::support::error::{Error, Result, contain_bugs};
use crate::support::in_parallel;
use crate::support::progress::Progress;
use crate::support::words::plain;

/// Assets in flight at once. Each uses every core, so more would only cost memory.
const MAX_WORKERS: usize = 4;

/// Measure the seams and name their causes
#[derive(Args)]
#[command(after_help = "\
Examples:
  seamscope check crate.obj crate_normal.png
  seamscope check hero.glb --engine unreal --fail-on warning
  seamscope check hero.glb --compress bc5 --max-size 512
  seamscope check assets/ --json > report.json
  seamscope check assets/ --html report.html")]
pub struct Check {
    /// Meshes, images, folders and zip files. One mesh and one image belong together
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// Print JSON instead of text
    #[arg(long)]
    json: bool,
    /// Also write a self-contained page, with pictures if there is a graphics adapter
    #[arg(long, value_name = "OUT")]
    html: Option<PathBuf>,
    /// The severity that makes the exit status 1
    #[arg(long, default_value = "error", value_parser = one_of::<Severity>())]
    fail_on: Severity,
    /// Also print each map's evidence, and the tables of seams and engines
    #[arg(long, short)]
    verbose: bool,
    /// Let --html replace a file that is not an earlier report
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    reading: ReadingOptions,
    #[command(flatten)]
    shipping: ShippingOptions,
}

#[derive(Default)]
struct Outcome {
    entries: Vec<Entry>,
    pictures: Vec<html::Pictures>,
    sources: Vec<PathBuf>,
}

impl Check {
    pub fn run(self) -> Result<ExitCode> {
        let guard = |sources: Vec<PathBuf>, page: &Path| {
            let is_report = crate::files::disk::head(page, html::START.len() as u64)
                .is_ok_and(|start| start == html::START.as_bytes());
            Guard { sources, replace: self.force || is_report }
        };
        self.html.iter().try_for_each(|page| guard(self.files.clone(), page).check(page))?;
        let illustrator = self.html.as_ref().and_then(|_| {
            Illustrator::new()
                .inspect_err(|error| terminal::note(&format!("the page will have no pictures: {error}")))
                .ok()
        });

        let Gathered { assets, loose_images } = gather(&self.files);
        if self.reading.high.is_some() && assets.iter().flatten().all(|request| request.mesh.is_none()) {
            terminal::note("--high is not used, because no mesh was given to go with it");
        }
        let check = |request: Request| self.check_one(request, illustrator.as_ref());
        let mut all = check_all(assets, check);
        let used: HashSet<PathBuf> = all.sources.iter().filter_map(|path| path.canonicalize().ok()).collect();
        let unused = loose_images.into_iter().filter(|image| {
            self.reading.maps.maps.is_empty() && image.canonicalize().is_ok_and(|image| !used.contains(&image))
        });
        all.absorb(check_all(unused.map(|image| Ok(lone_image(image))).collect(), check));

        let Outcome { entries, pictures, sources } = all;
        if self.json || entries.iter().any(|entry| matches!(entry, Entry::Checked(_))) {
            terminal::print(&if self.json { report::json(&entries) } else { text::all(&entries, self.verbose) })?;
        }
        if let Some(page) = &self.html {
            guard(sources, page).write(page, html::page(&entries, &pictures).as_bytes())?;
        }
        let status = |entry: &Entry| match entry {
            Entry::Checked(report) if report.findings.iter().any(|own| own.code == Code::HighPolyUnreadable.name()) => {
                2
            }
            Entry::Checked(report) => u8::from(report.findings.iter().any(|finding| finding.severity >= self.fail_on)),
            Entry::Unreadable { .. } => 2,
        };
        Ok(entries.iter().map(status).max().unwrap_or(0).into())
    }

    fn check_one(&self, request: Request, illustrator: Option<&Illustrator>) -> Result<Outcome> {
        let open = |progress: &Progress| Document::open(self.reading.apply(request), None, progress);
        // A high-poly can take long enough to need a bar of its own.
        let document =
            if self.reading.high.is_some() { terminal::following(open) } else { open(&Progress::default()) }?;
        document.high.iter().filter_map(|high| high.mesh.as_ref().err()).for_each(terminal::error);
        tell_if_tangents_are_missing(&document, &self.reading.readers());
        // Looking for every texture costs time, and only matters to a page or a folder.
        let needs_sources = self.html.is_some() || self.files.iter().any(|path| path.is_dir());
        let mut outcome =
            Outcome { sources: if needs_sources { document.source_files() } else { Vec::new() }, ..Outcome::default() };
        let (asset, path) = (&document.asset, document.request.shown(&document.asset.path).display().to_string());
        for source in self.reading.readers() {
            let of_source = diagnose(asset, source.reading, &Progress::default())?;
            for reader in self.shipping.for_each_of(&[source]) {
                let (shipments, damage) = ship(asset, &of_source, reader.shipping, &Progress::default())?;
                let with_damage = damage.map(|finding| of_source.with(finding));
                let diagnosis = with_damage.as_ref().unwrap_or(&of_source);
                let report = Report::new(asset, &reader, diagnosis).with_shipments(&shipments);
                outcome.entries.push(Entry::Checked(Report { path: path.clone(), ..report }.into()));
                let pictures = illustrator.map(|illustrator| illustrator.draw(asset, reader, diagnosis)).transpose();
                let pictures = pictures.inspect_err(|error| terminal::note(&format!("pictures are missing: {error}")));
                outcome.pictures.push(pictures.ok().flatten().unwrap_or_default());
            }
        }
        Ok(outcome)
    }
}

/// Results keep the order of the requests. One that fails, even by a panic, becomes an entry of its own.
fn check_all(requests: Vec<Result<Request>>, check_one: impl Fn(Request) -> Result<Outcome> + Sync) -> Outcome {
    let bar = terminal::progress_bar(requests.len());
    let check = |request: Result<Request>| {
        let subject = request.as_ref().ok().and_then(|request| Some(request.shown(request.subject()?.path())));
        let path = subject.clone().unwrap_or_default();
        bar.set_message(plain(&path.display().to_string()));
        let outcome = contain_bugs(&path, || request.and_then(&check_one)).unwrap_or_else(|error| {
            bar.suspend(|| terminal::error(&error));
            unreadable(subject, &error)
        });
        bar.inc(1);
        outcome
    };
    let mut all = Outcome::default();
    in_parallel::each(requests, MAX_WORKERS, check).into_iter().for_each(|outcome| all.absorb(outcome));
    all
}

impl Outcome {
    fn absorb(&mut self, other: Self) {
        self.entries.extend(other.entries);
        self.pictures.extend(other.pictures);
        self.sources.extend(other.sources);
    }
}

fn unreadable(subject: Option<PathBuf>, error: &Error) -> Outcome {
    let at_fault = if let Error::File { path, .. } = error { Some(path.clone()) } else { None };
    let path = subject.or(at_fault).unwrap_or_default();
    let entry = Entry::Unreadable { path: path.display().to_string(), error: error.to_string() };
    Outcome { entries: vec![entry], pictures: vec![html::Pictures::default()], sources: vec![path] }
}

#[cfg(test)]
mod tests {
    use rayon::prelude::*;

    use super::*;

    #[test]
    fn a_panic_in_one_asset_costs_that_asset_alone() {
        let requests = ["a.png", "b.png", "c.png"].map(|name| Ok(lone_image(name.into())));
        let check = |request: Request| {
            let path = request.subject().unwrap().path().to_owned();
            (0..8).into_par_iter().for_each(|part| assert!(part != 5 || path != Path::new("b.png"), "on purpose"));
            Ok(Outcome { sources: vec![path], ..Outcome::default() })
        };
        let Outcome { entries, sources, .. } = check_all(requests.into(), check);
        assert_eq!(sources, ["a.png", "b.png", "c.png"].map(PathBuf::from));
        let [Entry::Unreadable { path, error }] = &entries[..] else { panic!("one asset should have failed") };
        assert!(path == "b.png" && error.ends_with("a bug of its own on it (on purpose)"), "{error}");
    }
}
