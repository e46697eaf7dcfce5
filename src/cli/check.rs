//! `seamscope check`.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Args;

use super::cache::Cache;
use super::checker::{Checker, Outcome};
use super::gather::{Gathered, gather};
use super::illustrations::Illustrator;
use super::options::{ReadingOptions, ShippingOptions};
use super::terminal;
use crate::analysis::{Code, Severity};
use crate::document::Request;
use crate::document::export::output::Guard;
use crate::files::disk;
use crate::project::Projects;
use crate::report::baseline::Baseline;
use crate::report::record::{self, Brief, Record, Standing, Wanted};
use crate::report::{folder, html, sarif, source};
use crate::support::choice::{Choice, one_of};
use crate::support::error::{Error, Result};
use crate::support::in_parallel;
use crate::support::words::{counted, plain};

/// Assets in flight at once. Each uses every core, so more would only cost memory.
const MAX_WORKERS: usize = 4;

/// Measure the seams and name their causes
#[derive(Args)]
#[command(after_help = "\
Examples:
  seamscope check crate.obj crate_normal.png
  seamscope check hero.glb --engine unreal --fail-on warning
  seamscope check hero.glb --compress bc5 --max-size 512
  seamscope check Assets/ --html report.html
  seamscope check . --update-baseline
  seamscope check . --fail-on warning --sarif seamscope.sarif")]
pub struct Check {
    /// Meshes, images, folders and zip files. One mesh and one image belong together
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// Print JSON instead of text
    #[arg(long)]
    json: bool,
    /// List every face and edge of each finding in the JSON, and not only the first 200
    #[arg(long)]
    all_faces: bool,
    /// Also write a self-contained page, with pictures if there is a graphics adapter
    #[arg(long, value_name = "OUT")]
    html: Option<PathBuf>,
    /// Also write a SARIF 2.1.0 report
    #[arg(long, value_name = "OUT")]
    sarif: Option<PathBuf>,
    /// The severity that makes the exit status 1
    #[arg(long, default_value = "error", value_parser = one_of::<Severity>())]
    fail_on: Severity,
    /// Findings that do not fail the check [default: seamscope-baseline.json beside seamscope.toml]
    #[arg(long, value_name = "FILE")]
    baseline: Option<PathBuf>,
    /// Accept all that is found, by writing it into the baseline
    #[arg(long)]
    update_baseline: bool,
    /// Where the results for a folder are kept, so that only what has changed is checked again [default: the user's cache]
    #[arg(long, value_name = "DIR")]
    cache: Option<PathBuf>,
    /// Check everything afresh, and keep nothing
    #[arg(long, conflicts_with = "cache")]
    no_cache: bool,
    /// Also print each map's evidence, the tables of seams and engines, and every asset of a folder
    #[arg(long, short)]
    verbose: bool,
    /// Let --html and --sarif replace a file that is not an earlier report
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    reading: ReadingOptions,
    #[command(flatten)]
    shipping: ShippingOptions,
}

impl Check {
    pub fn run(self) -> Result<ExitCode> {
        self.html.iter().chain(&self.sarif).try_for_each(|out| self.guard(&self.files, out).check(out))?;
        let mut baseline = self.read_baseline()?;
        let Outcome { records, entries, pictures, sources, unchanged, .. } =
            self.check_all(baseline.as_ref().filter(|_| !self.update_baseline))?;
        if unchanged > 0 {
            terminal::note(&format!("{} had not changed since the last check", counted(unchanged, "file")));
        }
        self.print(&records)?;
        if let Some(out) = &self.html {
            self.guard(&sources, out).write(out, html::page(&entries, &pictures).as_bytes())?;
        }
        if let Some(out) = &self.sarif {
            self.guard(&sources, out).write(out, sarif::log(&records, self.least_reported()).as_bytes())?;
        }
        if let Some(baseline) = baseline.as_mut().filter(|_| self.update_baseline) {
            baseline.accept(&records, self.least_reported());
            Guard { sources, replace: true }.write(&baseline.file, baseline.text().as_bytes())?;
            terminal::note(&format!("these findings are now accepted, in {}", baseline.file.display()));
            return Ok(ExitCode::SUCCESS);
        }
        let status = |Brief { identity, .. }: &Brief| {
            let is_unreadable = [record::UNREADABLE, Code::HighPolyUnreadable.name()].contains(&identity.code.as_str());
            if is_unreadable { 2 } else { u8::from(identity.severity >= self.fail_on) }
        };
        Ok(records.iter().flat_map(Record::new_findings).map(status).max().unwrap_or(0).into())
    }

    fn has_a_folder(&self) -> bool {
        self.files.iter().any(|path| path.is_dir())
    }

    fn least_reported(&self) -> Severity {
        self.fail_on.min(Severity::Warning)
    }

    fn guard(&self, sources: &[PathBuf], out: &Path) -> Guard {
        let start = String::from_utf8_lossy(&disk::head(out, 512).unwrap_or_default()).into_owned();
        let is_report = start.starts_with(html::START) || (start.contains("sarif") && start.contains("\"Seamscope\""));
        Guard { sources: sources.into(), replace: self.force || is_report }
    }

    fn read_baseline(&self) -> Result<Option<Baseline>> {
        let config = Projects::default().around(&self.files[0])?.and_then(|project| project.config.clone());
        let usual = config.map(|config| config.baseline.clone()).filter(|file| self.update_baseline || file.exists());
        match self.baseline.clone().or(usual) {
            Some(file) if self.update_baseline && !file.exists() => Ok(Some(Baseline::empty(&file))),
            None if self.update_baseline => Err(Error::Usage(
                "name the baseline with --baseline FILE, or put a seamscope.toml at the project's root".into(),
            )),
            file => file.map(|file| Baseline::read(&file)).transpose(),
        }
    }

    fn check_all(&self, baseline: Option<&Baseline>) -> Result<Outcome> {
        let Gathered { assets, loose_images } = gather(&self.files, self.reading.maps.no_project)?;
        if self.reading.high.is_some() && assets.iter().flatten().all(|request| request.mesh.is_none()) {
            terminal::note("--high is not used, because no mesh was given to go with it");
        }
        let illustrator = || {
            Illustrator::new()
                .inspect_err(|error| terminal::note(&format!("the page will have no pictures: {error}")))
                .ok()
        };
        let keeps_results = (self.has_a_folder() || self.cache.is_some()) && !self.no_cache && self.html.is_none();
        let notes = self.verbose || !self.has_a_folder() || self.fail_on == Severity::Info;
        let checker = Checker {
            reading: &self.reading,
            shipping: &self.shipping,
            wanted: Wanted { json: self.json, notes, evidence: self.verbose },
            most_faces: if self.all_faces { usize::MAX } else { source::MOST },
            baseline,
            cache: keeps_results.then(|| Cache::new(self.cache.clone())).flatten(),
            page: self.html.as_ref().map(|_| illustrator()),
            named: &self.files,
        };
        let mut all = in_order(assets, &checker);
        let used: HashSet<PathBuf> = all.sources.iter().filter_map(|path| path.canonicalize().ok()).collect();
        let is_unused = |image: &Request| {
            image.origin().and_then(|path| path.canonicalize().ok()).is_some_and(|path| !used.contains(&path))
        };
        let unused = loose_images.into_iter().filter(|image| self.reading.maps.maps.is_empty() && is_unused(image));
        all.absorb(in_order(unused.map(Ok).collect(), &checker));
        Ok(all)
    }

    /// The errors have been printed already, so a check that had nothing else prints no text.
    fn print(&self, records: &[Record]) -> Result<()> {
        terminal::print(&if self.json {
            record::json(records)
        } else if records.iter().all(|record| record.standing == Standing::Unreadable) {
            String::new()
        } else if self.has_a_folder() {
            folder::summarised(records, (!self.verbose).then(|| self.least_reported()))
        } else {
            folder::each(records)
        })
    }
}

fn in_order(requests: Vec<Result<Request>>, checker: &Checker) -> Outcome {
    let bar = terminal::progress_bar(requests.len());
    let check = |request: Result<Request>| {
        bar.set_message(plain(&request.iter().find_map(Request::subject).map(|own| own.name()).unwrap_or_default()));
        let outcome = checker.check(request);
        bar.inc(1);
        outcome
    };
    let mut all = Outcome::default();
    in_parallel::each(requests, MAX_WORKERS, check).into_iter().for_each(|outcome| all.absorb(outcome));
    all
}
