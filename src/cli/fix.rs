//! The `seamscope fix` command.

use std::path::{Path, PathBuf};

use clap::Args;

use super::options::ShadingOptions;
use super::terminal::{self, shown};
use crate::diagnosis::{Code, Severity};
use crate::fix::{AssetOutcome, Destination, FixOptions, Left, NewFile, Plan, roll_back_unfinished};
use crate::model::raster::Depth;
use crate::open::{Document, Found};
use crate::report::text::{self, BOLD, GOOD, paragraph};
use crate::support::choice::{Choice, one_of};
use crate::support::error::{Error, Result};
use crate::support::words::{counted, plain};

/// Fix the problems that `check` is certain of, for the target engine
#[derive(Args)]
#[command(after_help = "\
This writes NAME_fixed.png for each map that changes, and NAME_fixed.glb if the mesh must change or has
its maps embedded. A mesh that cannot be stored in a GLB keeps its format. With --drop-in or --in-place,
the files keep their own names and formats, and you can give a folder of many assets.

Every fix is first tested on everything that uses the same files. If anything would get worse, the fix
is declined and the reason is printed. Only --in-place changes your source files, and there a fix that
depends on the engine is applied only if an engine is named.

Examples:
  seamscope fix crate.obj crate_normal.png --out fixed/
  seamscope fix scene.gltf --engine blender --heal --out fixed/
  seamscope fix hero.fbx --drop-in --out fixed/
  seamscope fix assets/ --engine unity --in-place")]
pub struct FixVerb {
    /// A mesh with any of its images, a folder, a zip file, or a normal map alone
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// The folder to write into
    #[arg(long, value_name = "DIR", required_unless_present = "in_place")]
    out: Option<PathBuf>,
    /// Write only the files that change, with their original names and formats, so that you can copy them over the
    /// originals
    #[arg(long, conflicts_with_all = ["bits"])]
    drop_in: bool,
    /// Overwrite the original files with the fixed ones, and keep a backup for `seamscope undo`
    #[arg(long, conflicts_with_all = ["out", "bits"])]
    in_place: bool,
    /// Also hide smooth UV seams that have no known cause, by adjusting the normals in the texels beside them
    #[arg(long)]
    heal: bool,
    /// Also fix the causes that are only likely, as well as the certain ones
    #[arg(long)]
    likely: bool,
    /// Invert the red channel instead of green, where `check` cannot tell which of the two is inverted
    #[arg(long)]
    red: bool,
    /// Bits per channel; 32 writes an EXR file [default: the same as each map]
    #[arg(long, value_parser = one_of::<Depth>())]
    bits: Option<Depth>,
    /// Dither 8-bit output, which trades banding for fine noise
    #[arg(long)]
    dither: bool,
    /// Replace the files of an earlier run
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    shading: ShadingOptions,
}

impl FixVerb {
    pub fn run(self) -> Result<()> {
        self.shading.single("fix")?;
        for place in self.files.iter().filter(|place| self.in_place && place.exists()) {
            if roll_back_unfinished(place)? {
                terminal::note("an earlier fix was interrupted, so its original files were restored first");
            }
        }
        let Self { heal, likely, red, bits: depth, dither, .. } = self;
        let options = FixOptions { destination: self.destination(), heal, likely, red, depth, dither };
        let (found, profile_of) = (self.find()?, |document: &Document| self.shading.profile_of(document));
        let plan =
            terminal::following(|progress| Plan::new(&found, &self.files, None, options, &profile_of, progress))?;
        plan.failures.iter().for_each(terminal::error);
        plan.preview.iter().for_each(|fixed| super::tell_where_images_went(&fixed.document));
        let written = self.write(&plan)?;
        terminal::print(&(plan.outcomes.iter().map(|outcome| self.describe(outcome)).collect::<String>() + &written))?;
        match plan.failures.len() {
            0 => Ok(()),
            count => Err(Error::Usage(format!("{} could not be read, and stayed unchanged", counted(count, "asset")))),
        }
    }

    fn destination(&self) -> Destination {
        match (self.in_place, self.drop_in) {
            (true, _) => Destination::InPlace,
            (_, true) => Destination::DropIn,
            _ => Destination::Export,
        }
    }

    fn find(&self) -> Result<Found> {
        let found = self.shading.find(&self.files)?;
        if self.destination() == Destination::Export {
            return found.into_single().map(Found::of_one);
        } else if found.meshes.len() > 1 && (self.shading.high.is_some() || !self.shading.maps.maps.is_empty()) {
            return Err(Error::Usage("--map and --high are for one asset, and several were given".into()));
        }
        found.why_empty().map_or(Ok(found), Err)
    }

    /// Writes the plan's files, and returns the text that tells the user what was written.
    fn write(&self, plan: &Plan) -> Result<String> {
        let files = || plan.files.iter().map(|file| file_line(plan, file)).collect::<String>();
        let mut text = match &self.out {
            _ if !plan.changes_anything() => return Ok(format!("{}, so no file was written.\n", why_unchanged(plan))),
            None => {
                let backup = shown(&plan.replace_originals()?);
                let kept = format!("The old files are in {backup}. `seamscope undo` brings them back.\n");
                format!("{BOLD}Replaced{BOLD:#} in {}\n{}{kept}", shown(&plan.root), files())
            }
            Some(folder) if self.drop_in => {
                plan.save_copy(folder, self.force)?;
                format!(
                    "{BOLD}Wrote{BOLD:#} into {}, to be copied over {}\n{}",
                    shown(folder),
                    shown(&plan.root),
                    files()
                )
            }
            Some(folder) => self.export(plan, folder)?,
        };
        if plan.assumes_a_target {
            let target = plain(&plan.outcomes[0].target);
            text += &paragraph(
                &format!("No engine was named, so these files are made for {target}. Name yours with --engine."),
                0,
            );
        }
        Ok(text)
    }

    fn export(&self, plan: &Plan, folder: &Path) -> Result<String> {
        let exported = terminal::following(|progress| plan.export(folder, self.force, progress))?;
        let files = exported.files.iter().map(|file| format!("  {}\n", shown(file)));
        Ok(format!("{BOLD}Wrote{BOLD:#}\n{}", files.chain(exported.remarks.iter().map(note)).collect::<String>()))
    }

    /// Describes what was fixed in one asset and what is left to do. The text is empty for an asset that has no problem
    /// and is not changed.
    fn describe(&self, AssetOutcome { name, target, fixed, left, remarks, seams }: &AssetOutcome) -> String {
        let mut out = String::new();
        for fixed in fixed {
            out += &format!("  {GOOD}fixed{GOOD:#}     {} ({})\n", fixed.title, fixed.code.name());
            out.extend(fixed.changes.iter().map(|change| paragraph(change, 12)));
        }
        out.extend(
            seams.map(|[before, after]| paragraph(&format!("Its seams go from {before:.2}° to {after:.2}°."), 12)),
        );
        out.extend(
            left.iter()
                .filter(|left| left.severity > Severity::Info || left.declined.is_some())
                .map(|left| self.describe_left(left)),
        );
        out.extend(remarks.iter().map(note));
        if out.is_empty() { out } else { format!("{BOLD}{}{BOLD:#} for {}\n{out}\n", shown(name), plain(target)) }
    }

    fn describe_left(&self, left: &Left) -> String {
        let (color, label) =
            (text::style(left.severity), if left.declined.is_some() { "declined" } else { "to do   " });
        let outlook = match left.code {
            _ if left.is_on_request => {
                "This cause is not certain. If it matches what you see, pass --likely to fix it."
            }
            Code::VisibleSeam if !self.heal => "--heal may hide this seam without a new bake.",
            Code::RayMiss | Code::CrossProjection if self.shading.high.is_none() => {
                "Name the high-poly with --high to have this area baked again."
            }
            _ => "",
        };
        let refusal = left.refusal();
        let sentences = [&left.message, refusal.as_deref().unwrap_or(outlook), &left.advice];
        let body: String = sentences.iter().filter(|text| !text.is_empty()).map(|text| paragraph(text, 12)).collect();
        format!("  {color}{label}{color:#}  {} ({})\n{body}", plain(&left.heading()), left.code.name())
    }
}

fn why_unchanged(plan: &Plan) -> &'static str {
    let problems = || plan.left().filter(|left| left.severity > Severity::Info);
    match problems().next() {
        _ if plan.left().any(|left| left.declined.is_some()) => "Every fix was declined",
        None => "Nothing needs fixing",
        Some(_) if problems().any(|left| left.is_on_request) => "No cause is certain",
        Some(_) => "Nothing here can be fixed from these files",
    }
}

fn file_line(plan: &Plan, file: &NewFile) -> String {
    let notes: String = file.notes.iter().map(|note| paragraph(note, 4)).collect();
    format!("  {}\n{notes}", shown(plan.relative(&file.path)))
}

fn note(remark: impl AsRef<str>) -> String {
    paragraph(&format!("Note: {}", remark.as_ref()), 2)
}
