//! `seamscope calibrate`: tools for those who tune the diagnosis. Their options and files may change in any release.

use std::path::{Path, PathBuf};

use clap::{Args, Subcommand};
use glam::DVec3;
use serde_json::json;

use super::options::ReadingOptions;
use super::terminal;
use crate::calibration::{Samples, figures, fit, write_steps};
use crate::diagnosis::SavedMeasurements;
use crate::diagnosis::saved::{Replay, SavedFinding};
use crate::diagnosis::thresholds::{DEFAULT_THRESHOLDS, Row, Thresholds};
use crate::fix::self_test;
use crate::formats::output::Guard;
use crate::formats::staged::Staged;
use crate::model::asset::Source;
use crate::open::{Document, used_materials};
use crate::support::error::{Error, InFile, Result};
use crate::support::progress::Progress;
use crate::support::words::file_name;

/// Fit the thresholds to the labelled assets, or try them on one asset
#[derive(Args)]
pub struct Calibrate {
    #[command(subcommand)]
    tool: Tool,
    /// Change a threshold for this run
    #[arg(long, value_name = "NAME=NUMBER", global = true)]
    set: Vec<String>,
}

#[derive(Subcommand)]
enum Tool {
    /// Fit the thresholds to the labelled assets, and print the false alarms and misses of each code
    Fit {
        #[command(flatten)]
        labelled: LabelledSet,
        /// Write the fitted values into this table's source
        #[arg(long, value_name = "TABLE.rs")]
        write: Option<PathBuf>,
    },
    /// Print those figures for the thresholds as they are
    Report {
        #[command(flatten)]
        labelled: LabelledSet,
        /// List the cases of the fitting set that go wrong
        #[arg(long)]
        cases: bool,
    },
    /// Print every threshold with its unit and meaning
    Thresholds,
    /// Print, as JSON, the measurements that the decisions ask for
    Measure {
        #[arg(value_name = "FILE", required = true)]
        files: Vec<PathBuf>,
        #[command(flatten)]
        reading: Box<ReadingOptions>,
    },
    /// Print, as JSON, what is read of a mesh file: its triangles, its bounds and the normal maps that it names
    Contents { mesh: PathBuf },
    /// Write each mesh file again, with no change and with some faces turned, and read both back
    Rewrite {
        #[arg(value_name = "MESH", required = true)]
        files: Vec<PathBuf>,
        /// Keep the turned ones beside their originals, under this prefix
        #[arg(long)]
        prefix: Option<String>,
    },
    /// Print the findings of each file of saved measurements, as a line of JSON
    Decide {
        #[arg(value_name = "SAVED", required = true)]
        files: Vec<PathBuf>,
    },
}

#[derive(Args)]
struct LabelledSet {
    /// The folder with the labels and the saved measurements
    #[arg(long, value_name = "DIR", default_value = "calibration")]
    data: PathBuf,
    /// Take and save the measurements that are lacking, from checkouts at DIR/OWNER/NAME
    #[arg(long, value_name = "DIR")]
    checkouts: Option<PathBuf>,
}

impl LabelledSet {
    fn open(self, table: &Thresholds) -> Result<Samples> {
        Samples::open(&self.data, self.checkouts, table)
    }
}

impl Calibrate {
    pub fn run(self) -> Result<()> {
        let table = self.thresholds()?;
        match self.tool {
            Tool::Fit { labelled, write } => {
                let mut samples = labelled.open(&table)?;
                let (fitted, steps) = fit(&mut samples, table)?;
                write.map(|source| write_steps(&source, &steps)).transpose()?;
                let steps: String = steps.iter().map(|step| format!("{step}\n")).collect();
                terminal::print(&(steps + &figures::report(&samples.judged(&fitted)?)))
            }
            Tool::Report { labelled, cases } => {
                let samples = labelled.open(&table)?;
                let judged = samples.judged(&table)?;
                terminal::print(&if cases { figures::mistakes(&judged) } else { figures::report(&judged) })
            }
            Tool::Contents { mesh } => terminal::print(&format!("{}\n", contents(&mesh))),
            Tool::Rewrite { files, prefix } => files.iter().try_for_each(|path| rewrite(path, prefix.as_deref())),
            Tool::Thresholds => {
                let line =
                    |Row { name, value, unit, meaning }: Row| format!("{name:<42} {value:>12} {unit:<12} {meaning}\n");
                terminal::print(&table.rows().into_iter().map(line).collect::<String>())
            }
            Tool::Measure { files, reading } => {
                let asset = Document::open(reading.find(&files)?.into_single()?, None, &Progress::default())?.asset;
                let saved = Replay::of_asset(&asset, reading.single("measure")?.reading, &table)
                    .and_then(|replay| replay.decide(&table).map(|_| replay.save()))
                    .map_err(|error| error.in_file(&asset.path))?;
                terminal::print(&(serde_json::to_string(&saved).in_file(&asset.path)? + "\n"))
            }
            Tool::Decide { files } => decide_each(&files, &table),
        }
    }

    fn thresholds(&self) -> Result<Thresholds> {
        let mut table = DEFAULT_THRESHOLDS.clone();
        for change in &self.set {
            let parsed = change.split_once('=').and_then(|(name, value)| Some((name, value.parse().ok()?)));
            let (name, value) =
                parsed.ok_or_else(|| Error::Usage(format!("--set takes NAME=NUMBER, not `{change}`")))?;
            table.set(name, value).map_err(|error| Error::Usage(error.to_string()))?;
        }
        Ok(table)
    }
}

/// A file that fails gets a line with its error, and the others are still decided.
fn decide_each(files: &[PathBuf], table: &Thresholds) -> Result<()> {
    let mut outcome = Ok(());
    for path in files {
        let line = match decide(path, table) {
            Ok(findings) => json!({ "path": path.to_string_lossy(), "findings": findings }),
            Err(error) => {
                outcome = outcome.and(Err(error.clone()));
                json!({ "path": path.to_string_lossy(), "error": error.to_string() })
            }
        };
        terminal::print(&format!("{line}\n"))?;
    }
    outcome
}

fn decide(path: &Path, table: &Thresholds) -> Result<Vec<SavedFinding>> {
    let saved: SavedMeasurements = serde_json::from_slice(&crate::formats::disk::read(path).in_file(path)?)
        .map_err(|cause| Error::file(path, format!("holds no saved measurements: {cause}")))?;
    Replay::of_saved(saved, table).and_then(|replay| replay.decide(table)).map_err(|error| error.in_file(path))
}

fn contents(path: &Path) -> serde_json::Value {
    let imported = match crate::formats::mesh(&Source::File(path.into()), Default::default()) {
        Ok(imported) => imported,
        Err(error) => return json!({ "error": error.to_string() }),
    };
    let (mesh, stage) = (&imported.geometry.mesh, imported.geometry.stage());
    let points = mesh.indices.iter().map(|&vertex| stage.world_from_stage(stage.positions[vertex as usize]));
    let bounds = points.fold([DVec3::MAX, DVec3::MIN], |[low, high], point| [low.min(point), high.max(point)]);
    let used =
        imported.materials.iter().zip(used_materials(mesh, imported.materials.len())).filter(|(_, is_used)| *is_used);
    let maps = Vec::from_iter(used.filter_map(|(material, _)| Some(material.normal.as_ref()?.name())));
    json!({ "triangles": mesh.triangle_count(), "bounds": bounds, "normal_maps": maps, "notes": format!("{:?}", imported.notes) })
}

fn rewrite(path: &Path, prefix: Option<&str>) -> Result<()> {
    let outcome = self_test(path);
    for (_, new) in outcome.iter().flatten().flat_map(Staged::iter) {
        if let Some((file, prefix)) = new.old.file().zip(prefix) {
            Guard::default().write(&file.with_file_name(format!("{prefix}{}", file_name(file))), &new.bytes)?;
        }
    }
    let words = outcome.map_or_else(
        |cause| format!("FAILED: {cause}"),
        |files| if files.is_some() { "edited" } else { "not editable" }.into(),
    );
    terminal::print(&format!("{}: {words}\n", path.display()))
}
