//! `seamscope undo`.

use std::path::PathBuf;

use clap::Args;

use super::terminal::{self, shown};
use crate::report::text::BOLD;
use crate::support::error::Result;

/// Bring back the files that the last `fix --in-place` replaced
#[derive(Args)]
#[command(after_help = "\
It refuses if one of them has changed since. Run again, it undoes the fix before that. Assets that
share a file are undone together.

Examples:
  seamscope undo
  seamscope undo assets/crate.fbx")]
pub struct Undo {
    /// The asset, or a folder above it
    #[arg(value_name = "PATH", default_value = ".")]
    place: PathBuf,
}

impl Undo {
    pub fn run(self) -> Result<()> {
        let lines: String = crate::fix::undo(&self.place)?.iter().map(|path| format!("  {}\n", shown(path))).collect();
        terminal::print(&format!("{BOLD}As before the fix{BOLD:#}\n{lines}"))
    }
}
