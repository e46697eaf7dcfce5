//! The `seamscope check` command.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Args;

use super::cache::Cache;
use super::checker::{CheckOutput, Checker};

use super::illustrations::Illustrator;
use super::options::{CompressionOptions, PoseOptions, ShadingOptions};
use super::terminal;
use crate::diagnosis::{Code, Severity};
use crate::formats::disk;
use crate::formats::output::Guard;
use crate::open::project::Projects;
use crate::open::{Found, Request};
use crate::report::baseline::Baselines;
use crate::report::record::{self, Brief, Record, Standing, Wanted};
use crate::report::{folder, html, sarif, source};
use crate::support::choice::{Choice, one_of};
use crate::support::error::{Error, Result};

use crate::support::words::{counted, file_name, plain};

/// Measure the seams and name their causes
#[derive(Args)]
#[command(after_help = "\
Examples:
  seamscope check crate.obj crate_normal.png
  seamscope check hero.glb --engine unreal --fail-on warning
  seamscope check hero.glb --at=0.1,1.52,-0.04
  seamscope check hero.glb --pose walk@0.4 --morph smile=1
  seamscope check head.fbx body.fbx --together
  seamscope check hero.glb --compress bc5 --max-size 512
  seamscope check Assets/ --html report.html
  seamscope check . --update-baseline
  seamscope check . --fail-on warning --sarif seamscope.sarif")]
pub struct Check {
    /// What to check: meshes with any of their images, folders, or zip files
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// Print JSON instead of text
    #[arg(long)]
    json: bool,
    /// Also inspect the edge nearest to a point in world space, and say what makes it visible
    #[arg(long, value_name = "X,Y,Z", allow_hyphen_values = true, value_parser = super::options::point)]
    at: Option<glam::DVec3>,
    /// List every face and edge of each finding in the JSON, instead of only the first 200
    #[arg(long)]
    all_faces: bool,
    /// Also write the report as a single HTML file, with pictures if a graphics adapter is available
    #[arg(long, value_name = "OUT")]
    html: Option<PathBuf>,
    /// Also write a SARIF 2.1.0 report
    #[arg(long, value_name = "OUT")]
    sarif: Option<PathBuf>,
    /// Fail with exit status 1 if a finding is at least this severe
    #[arg(long, default_value = "error", value_parser = one_of::<Severity>())]
    fail_on: Severity,
    /// A file of accepted findings, which do not fail the check [default: seamscope-baseline.json beside
    /// seamscope.toml]
    #[arg(long, value_name = "FILE")]
    baseline: Option<PathBuf>,
    /// Accept all current findings by writing them into the baseline file
    #[arg(long)]
    update_baseline: bool,
    /// The folder in which results are kept, so that only changed assets of a folder are checked again [default: the
    /// user's cache folder]
    #[arg(long, value_name = "DIR")]
    cache: Option<PathBuf>,
    /// Check every asset again, and do not save the results in the cache
    #[arg(long, conflicts_with = "cache")]
    no_cache: bool,
    /// Also print the evidence for each map, the tables of seams and engines, and every asset in a folder
    #[arg(long, short)]
    verbose: bool,
    /// Let --html and --sarif replace a file that is not an earlier report
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    shading: ShadingOptions,
    #[command(flatten)]
    map_compression: CompressionOptions,
    #[command(flatten)]
    pose: PoseOptions,
}

impl Check {
    pub fn run(self) -> Result<ExitCode> {
        self.html.iter().chain(&self.sarif).try_for_each(|out| self.guard(&self.files, out).check(out))?;
        let found = self.shading.find(&self.files)?;
        if let Some(error) = found.why_empty().filter(|_| found.unreadable.is_empty()) {
            return Err(Error::Usage(format!("nothing was checked: {error}")));
        }
        let baselines = self.read_baselines(&found)?;
        let CheckOutput { records, entries, pictures, sources, unchanged, .. } =
            self.check_all(&found, Some(&baselines).filter(|_| !self.update_baseline));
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
        if self.update_baseline {
            let guard = Guard { sources, replace: true };
            for baseline in baselines.accepting(&records, self.least_reported()) {
                guard.write(&baseline.file, baseline.text().as_bytes())?;
                terminal::note(&format!("these findings are now accepted, in {}", baseline.file.display()));
            }
            return Ok(ExitCode::SUCCESS);
        }
        let status = |Brief { identity, .. }: &Brief| {
            let is_unreadable = [record::UNREADABLE, Code::HighPolyUnreadable.name()].contains(&identity.code.as_str());
            if is_unreadable { 2 } else { u8::from(identity.severity >= self.fail_on) }
        };
        match records.iter().flat_map(Record::new_findings).map(status).max().unwrap_or(0) {
            0 => why_no_map_was_checked(&records).map_or(Ok(ExitCode::SUCCESS), Err),
            status => Ok(status.into()),
        }
    }

    fn has_a_folder(&self) -> bool {
        self.files.iter().any(|path| path.is_dir())
    }

    fn least_reported(&self) -> Severity {
        self.fail_on.min(Severity::Warning)
    }

    fn guard(&self, sources: &[PathBuf], out: &Path) -> Guard {
        guard_of_a_report(sources, out, self.force)
    }

    fn read_baselines(&self, found: &Found) -> Result<Baselines> {
        let (mut baselines, mut projects) = (Baselines::default(), Projects::default());
        let origins = found.requests().map(|request| (request.name(), request.origin()));
        for (asset, origin) in
            origins.chain(found.unreadable.iter().map(|error| (path_of(error).into(), Some(path_of(error)))))
        {
            let project =
                origin.filter(|_| self.baseline.is_none()).map(|origin| projects.around(origin)).transpose()?.flatten();
            let project_baseline = project.as_ref().and_then(|project| Some(&project.config.as_ref()?.baseline));
            match self.baseline.as_ref().or(project_baseline.filter(|file| self.update_baseline || file.exists())) {
                Some(file) => baselines.assign(asset, file, self.update_baseline)?,
                None if self.update_baseline => {
                    let advice =
                        "name the baseline with --baseline FILE, or put a seamscope.toml at the project's root";
                    return Err(Error::Usage(advice.into()));
                }
                None => {}
            }
        }
        Ok(baselines)
    }

    fn check_all(&self, found: &Found, baselines: Option<&Baselines>) -> CheckOutput {
        if self.shading.high.is_some() && found.meshes.is_empty() {
            terminal::note("--high is not used, because no mesh was given to go with it");
        }
        let illustrator = || {
            Illustrator::new()
                .inspect_err(|error| terminal::note(&format!("the page will have no pictures: {error}")))
                .ok()
        };
        let keeps_results =
            (self.has_a_folder() || self.cache.is_some()) && !self.no_cache && self.html.is_none() && self.at.is_none();
        let notes = self.verbose || !self.has_a_folder() || self.fail_on == Severity::Info;
        let checker = Checker {
            shading: &self.shading,
            map_compression: &self.map_compression,
            wanted: Wanted { json: self.json, notes, evidence: self.verbose },
            at: self.at,
            pose: &self.pose,
            most_faces: if self.all_faces { usize::MAX } else { source::MOST },
            baselines,
            cache: keeps_results.then(|| Cache::new(self.cache.clone())).flatten(),
            page: self.html.as_ref().map(|_| illustrator()),
            lists_textures: !found.spare_maps.is_empty(),
        };
        let bar = terminal::progress_bar(found.meshes.len());
        let check = |number: usize, request: &Request| {
            bar.inc_length(u64::from(number >= found.meshes.len()));
            bar.set_message(plain(&file_name(&request.name())));
            let mut outcome = checker.check(request);
            bar.inc(1);
            let textures = std::mem::take(&mut outcome.textures);
            (outcome, textures)
        };
        let mut all = CheckOutput::default();
        found.each_asset(check).into_iter().for_each(|outcome| all.absorb(outcome));
        found.unreadable.iter().for_each(|error| all.absorb(checker.unreadable(path_of(error), error)));
        all
    }

    /// Prints the report. Errors have been printed already, so no text is printed if every asset was unreadable.
    fn print(&self, records: &[Record]) -> Result<()> {
        terminal::print(&if self.json {
            record::json(records)
        } else if records.iter().all(|record| record.standing == Standing::Unreadable) {
            String::new()
        } else if self.has_a_folder() && self.at.is_none() {
            folder::summarised(records, (!self.verbose).then(|| self.least_reported()))
        } else {
            folder::each(records)
        })
    }
}

/// Returns the guard for writing a report, which may replace an earlier report without `force`.
pub fn guard_of_a_report(sources: &[PathBuf], out: &Path, force: bool) -> Guard {
    let start = String::from_utf8_lossy(&disk::head(out, 512).unwrap_or_default()).into_owned();
    let is_report = start.starts_with(html::START) || (start.contains("sarif") && start.contains("\"Seamscope\""));
    Guard { sources: sources.into(), replace: force || is_report }
}

fn path_of(error: &Error) -> &Path {
    match error {
        Error::File { path, .. } => path,
        _ => Path::new(""),
    }
}

/// Returns an error if the assets name normal maps and none of them could be read, because such a check must not pass.
fn why_no_map_was_checked(records: &[Record]) -> Option<Error> {
    let is_for_a_missing_map = |Brief { identity, .. }: &&Brief| {
        identity.code == Code::MissingTexture.name() && identity.severity > Severity::Info
    };
    let missing = records.iter().flat_map(Record::new_findings).find(is_for_a_missing_map)?;
    (!records.iter().any(|record| record.has_a_map))
        .then(|| Error::Usage(format!("no normal map could be checked. {}", missing.message)))
}
