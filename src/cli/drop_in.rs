//! `seamscope fix --drop-in`, `--in-place`, and `seamscope undo`.

use std::path::{Path, PathBuf};

use clap::Args;

use super::terminal;
use crate::analysis::Severity;
use crate::document::Request;
use crate::document::drop_in::{self, Outcome, Plan, ReadingOf};
use crate::repair::{FixOptions, Mended};
use crate::report::text::{self, BOLD, GOOD, paragraph};
use crate::support::choice::Choice;
use crate::support::error::{Error, Result};
use crate::support::words::{counted, plain};

pub enum Destination<'a> {
    /// With whether the files of an earlier run may be replaced.
    Folder(&'a Path, bool),
    InPlace,
}

fn shown(path: &Path) -> String {
    plain(&path.display().to_string())
}

/// `given` are the files and folders that the requests were made from.
pub fn run(
    given: &[PathBuf],
    requests: &[Request],
    how: (ReadingOf, FixOptions),
    destination: Destination,
) -> Result<()> {
    let folder = if let [only] = given { Some(only.as_path()).filter(|only| only.is_dir()) } else { None };
    let plan = terminal::following(|progress| Plan::new(requests, folder, None, how, progress))?;
    plan.failures.iter().for_each(terminal::error);
    let mut out: String = plan.outcomes.iter().map(outcome).collect();
    out += &match destination {
        _ if plan.files.is_empty() => "No file needs to change, so none was written.\n".into(),
        Destination::Folder(folder, replace) => {
            plan.save_copy(folder, replace)?;
            format!(
                "{BOLD}Wrote{BOLD:#} into {}, to be copied over {}\n{}",
                shown(folder),
                shown(&plan.root),
                files(&plan)
            )
        }
        Destination::InPlace => {
            let kept = format!(
                "The old files are in {}. `seamscope undo` brings them back.",
                shown(&plan.replace_originals()?)
            );
            format!("{BOLD}Replaced{BOLD:#} in {}\n{}{kept}\n", shown(&plan.root), files(&plan))
        }
    };
    terminal::print(&out)?;
    match plan.failures.len() {
        0 => Ok(()),
        count => Err(Error::Usage(format!("{} could not be read, and stayed as before", counted(count, "asset")))),
    }
}

fn outcome(Outcome { name, mended, steps, remarks }: &Outcome) -> String {
    let (color, mut out) = (text::style(Severity::Warning), String::new());
    for Mended { code, title, changes } in mended {
        out += &format!(
            "  {GOOD}mended{GOOD:#}  {title} ({})\n{}",
            code.name(),
            paragraph(&format!("Seamscope {changes}."), 10)
        );
    }
    out.extend(
        steps.iter().map(|step| format!("  {color}to do{color:#}   {}\n{}", step.title, paragraph(&step.text, 10))),
    );
    out.extend(remarks.iter().map(|remark| paragraph(&format!("Note: {remark}"), 2)));
    if out.is_empty() { out } else { format!("{BOLD}{}{BOLD:#}\n{out}\n", shown(name)) }
}

fn files(plan: &Plan) -> String {
    let line = |file: &drop_in::NewFile| {
        format!(
            "  {}\n{}",
            shown(plan.relative(&file.path)),
            file.note.as_ref().map_or(String::new(), |note| paragraph(note, 4))
        )
    };
    plan.files.iter().map(line).collect()
}

/// Bring back the files that the last `fix --in-place` replaced
#[derive(Args)]
#[command(after_help = "\
It refuses if one of them has changed since. Run again, it undoes the fix before that.

Examples:
  seamscope undo
  seamscope undo assets/crate")]
pub struct Undo {
    /// The asset, or a folder above it
    #[arg(value_name = "PATH", default_value = ".")]
    place: PathBuf,
}

impl Undo {
    pub fn run(self) -> Result<()> {
        let lines: String = drop_in::undo(&self.place)?.iter().map(|path| format!("  {}\n", shown(path))).collect();
        terminal::print(&format!("{BOLD}As before the fix{BOLD:#}\n{lines}"))
    }
}
