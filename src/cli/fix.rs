//! `seamscope fix`.

use std::path::{Path, PathBuf};

use clap::Args;

use super::drop_in::{self, Destination};
use super::options::ReadingOptions;
use super::terminal;
use crate::analysis::{Certainty, Code, Severity, diagnose};
use crate::document::Document;
use crate::document::drop_in::roll_back_unfinished;
use crate::model::raster::Depth;
use crate::repair::{Declined, FixOptions, Fixed, Mended, fix};
use crate::report::text::{self, BOLD, GOOD, paragraph};
use crate::report::{Finding, Report};
use crate::shading::engines::Reader;
use crate::support::choice::Choice;
use crate::support::choice::one_of;
use crate::support::error::Result;
use crate::support::progress::Progress;
use crate::support::words::{counted, percent, plain};

/// Mend what `check` is certain of, for the chosen engine
#[derive(Args)]
#[command(after_help = "\
It writes NAME_fixed.png for each map that changes, and NAME_fixed.glb if the mesh must change or
holds its maps. With --drop-in or --in-place it edits the asset's own files instead, and also takes a
folder of many assets. A step that would make the asset worse is declined, with the reason. Only
--in-place touches the source files.

Examples:
  seamscope fix crate.obj crate_normal.png --out fixed/
  seamscope fix scene.gltf --engine blender --heal --out fixed/
  seamscope fix hero.fbx --drop-in --out fixed/
  seamscope fix assets/ --engine unity --in-place")]
pub struct Fix {
    /// A mesh with any of its images, a folder, a zip file, or a normal map alone
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// The folder to write into
    #[arg(long, value_name = "DIR", required_unless_present = "in_place")]
    out: Option<PathBuf>,
    /// Write only the files that change, under their own names and in their own formats, to be copied over the originals
    #[arg(long, conflicts_with_all = ["bits"])]
    drop_in: bool,
    /// Replace the originals with those files, and keep the old ones for `seamscope undo`
    #[arg(long, conflicts_with_all = ["out", "bits"])]
    in_place: bool,
    /// Also close soft seams that have no known cause, by moving the texels beside them
    #[arg(long)]
    heal: bool,
    /// Also mend the causes that are likely, and not only the certain ones
    #[arg(long)]
    likely: bool,
    /// Invert red in place of green, where `check` says that it cannot tell the two apart
    #[arg(long)]
    red: bool,
    /// Bits a channel; 32 writes EXR [default: as each map]
    #[arg(long, value_parser = one_of::<Depth>())]
    bits: Option<Depth>,
    /// Dither 8-bit output, which trades banding for fine noise
    #[arg(long)]
    dither: bool,
    /// Replace the files of an earlier run
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    reading: ReadingOptions,
}

impl Fix {
    pub fn run(self) -> Result<()> {
        let reader = self.reading.single("fix")?;
        let Self { heal, likely, red, bits: depth, dither, .. } = self;
        let options = FixOptions { heal, likely, red, depth, dither, keeps_polygons: false };
        let destination = match &self.out {
            Some(folder) if !self.drop_in => return self.export(reader, options, folder),
            Some(folder) => Destination::Folder(folder, self.force),
            None => Destination::InPlace,
        };
        for place in self.files.iter().filter(|place| self.in_place && place.exists()) {
            if roll_back_unfinished(place)? {
                terminal::note("an earlier fix was stopped half way, so its files were first put back");
            }
        }
        let requests = self.reading.requests_for_sets(&self.files, reader)?;
        drop_in::run(
            &self.files,
            &requests,
            (&|document| self.reading.reader_of(document).reading, options),
            destination,
        )
    }

    fn export(&self, reader: Reader, options: FixOptions, folder: &Path) -> Result<()> {
        let progress = Progress::default();
        let bar = terminal::progress_bar(4);
        let step = |message: &'static str| {
            bar.set_message(message);
            bar.inc(1);
        };
        step("Checking");
        let document = Document::open(self.reading.request_for_set(&self.files, reader)?, None, &progress)?;
        document.ensure_high_poly()?;
        let reader = self.reading.reader_of(&document);
        bar.suspend(|| super::tell_where_images_went(&document));
        let diagnosis = diagnose(&document.asset, reader.reading, &progress)?;
        let before = Report::new(&document.asset, &reader, &diagnosis);
        step("Mending");
        let fixed = fix(&document.asset, &diagnosis, reader.reading, options, &progress)?;
        let mut out = format!(
            "{BOLD}{}{BOLD:#} for {}\n",
            plain(&document.request.shown(&document.asset.path).display().to_string()),
            before.reading.title
        );
        if !fixed.changes_anything() {
            bar.finish_and_clear();
            let what = match before.severity() {
                _ if !fixed.declined.is_empty() => "No step was worth taking",
                Severity::Info if before.maps.is_empty() => "It has no normal map, and nothing else needs fixing",
                Severity::Info => "Nothing needs fixing",
                _ if before.findings.iter().any(|finding| self.is_left_to_ask(finding)) => "No cause is certain",
                _ => "Nothing here can be mended from these files",
            };
            let (declined, remaining) = (declined(&fixed), self.remaining(&before, &fixed));
            return terminal::print(&format!("{out}  {what}, so no file was written.\n{declined}{remaining}"));
        }
        step("Saving");
        let saved = crate::document::export::fixed::save(&document, &fixed, folder, self.force, &progress)?;
        step("Checking the output");
        let mut after =
            Report::new(&saved.reopened.asset, &reader, &diagnose(&saved.reopened.asset, reader.reading, &progress)?);
        bar.finish_and_clear();

        // A neutral texel in a GLB hides a missing map from the second check.
        after.findings.retain(|finding| finding.code != "missing-texture");
        after.findings.extend(before.findings.iter().filter(|finding| finding.code == "missing-texture").cloned());
        out += &(mended(&fixed, &after) + &declined(&fixed) + &before_and_after(&fixed, &before, &after));
        out += &self.remaining(&after, &fixed);
        out += &format!("\n{BOLD}Wrote{BOLD:#}\n");
        out.extend(saved.files.iter().map(|file| format!("  {}\n", plain(&file.display().to_string()))));
        out.extend(fixed.remarks.iter().chain(&saved.remarks).map(|remark| paragraph(&format!("Note: {remark}"), 2)));
        terminal::print(&out)
    }

    fn is_left_to_ask(&self, finding: &Finding) -> bool {
        finding.is_mendable && finding.certainty != Certainty::Certain && !self.likely
    }

    fn remaining(&self, report: &Report, fixed: &Fixed) -> String {
        let mut out = String::new();
        for findings in report.causes().iter().filter(|findings| findings[0].severity > Severity::Info) {
            let outlook = match findings[0].code {
                code if fixed.declined.iter().any(|declined| declined.code.name() == code) => {
                    "The fix for this was declined."
                }
                _ if self.is_left_to_ask(findings[0]) => {
                    "This is not certain. If it is what you see, --likely mends it."
                }
                "visible-seam" if !self.heal => "--heal may close this without a new bake.",
                "missing-texture" | "not-a-normal-map" | "map-misfit" => {
                    "This needs the right image, which cannot be made up."
                }
                "ray-miss" | "cross-projection" if !findings[0].is_mendable => {
                    "Name the high-poly with --high, and this is baked again."
                }
                "import-setting" => "--drop-in and --in-place change the setting.",
                "usd-normal-inputs" => "This must be set in the USD file, or in what exports it.",
                "does-not-tile" | "texture-seam" | "packed-channels" if !findings[0].is_mendable => {
                    "This must be mended where the texture was made."
                }
                _ if findings[0].is_mendable => "This could not be mended in full; only a new bake will.",
                _ => "Only a change in the modelling tool and a new bake can mend this.",
            };
            out += &(text::cause(findings, false) + &paragraph(outlook, 10));
        }
        if out.is_empty() { out } else { format!("\n{BOLD}Still there{BOLD:#}\n{out}") }
    }
}

/// A cause counts as mended only if the check of the written files no longer finds it.
fn mended(fixed: &Fixed, after: &Report) -> String {
    let is_left = |code: &Code| {
        after.findings.iter().any(|finding| finding.code == code.name() && finding.severity > Severity::Info)
    };
    let gone = fixed.mended.iter().filter(|mended| !is_left(&mended.code));
    let entry = |Mended { code, title, changes }: &Mended| {
        format!(
            "  {GOOD}mended{GOOD:#}  {title} ({})\n{}",
            code.name(),
            paragraph(&format!("Seamscope {changes}."), 10)
        )
    };
    let mut out: String = gone.map(entry).collect();
    if let Some([open, closed]) = fixed.healed {
        let edges = counted(open.edges, "edge");
        out +=
            &format!("  {GOOD}healed{GOOD:#}  Soft seams: mean {:.2}° -> {:.2}°, on {edges}\n", open.mean, closed.mean);
    }
    out
}

fn declined(fixed: &Fixed) -> String {
    let color = text::style(Severity::Warning);
    let line = |declined: &Declined| {
        format!("  {color}declined{color:#}\n{}", paragraph(&declined.in_words(&fixed.asset), 10))
    };
    fixed.declined.iter().map(line).collect()
}

fn before_and_after(fixed: &Fixed, before: &Report, after: &Report) -> String {
    let mut out = format!("\n{BOLD}Before and after{BOLD:#}\n");
    for (index, old) in
        before.maps.iter().enumerate().filter(|(index, _)| fixed.changed_mesh || fixed.changed_maps[*index])
    {
        let same_materials = after.maps.iter().find(|new| new.materials == old.materials);
        let Some(new) = same_materials.or(after.maps.get(index)) else { continue };
        let valid = [old, new].map(|map| percent(map.valid_fraction as f32));
        // Where edges have changed between seam and crease, the two means are of different things.
        let is_comparable = old.seams.open_edges > 0
            && old.seams.open_edges.abs_diff(new.seams.open_edges) * 10 <= old.seams.open_edges;
        let hardly_moves = (old.seams.open_degrees - new.seams.open_degrees).abs() < 0.05 * old.seams.open_degrees;
        let seams = if is_comparable && !hardly_moves {
            format!("seams {:.2}° -> {:.2}°, ", old.seams.open_degrees, new.seams.open_degrees)
        } else if new.seams.open_edges > 0 {
            format!("seams {:.2}°, ", new.seams.open_degrees)
        } else {
            String::new()
        };
        out += &format!("  {}: {seams}valid texels {} -> {}\n", plain(&old.label), valid[0], valid[1]);
    }
    if before.maps.is_empty() { String::new() } else { out }
}
