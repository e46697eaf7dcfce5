//! The `seamscope undo` command.

use std::path::PathBuf;

use clap::Args;

use super::terminal::{self, shown};
use crate::report::text::BOLD;
use crate::support::error::Result;

/// Restore the files that the last `fix --in-place` replaced
#[derive(Args)]
#[command(after_help = "\
Nothing is restored if one of the files has been edited since the fix. Run the command again to undo
the fix before that. Assets that share a file are restored together.

Examples:
  seamscope undo
  seamscope undo assets/crate.fbx")]
pub struct Undo {
    /// The asset, or a folder that contains it
    #[arg(value_name = "PATH", default_value = ".")]
    place: PathBuf,
}

impl Undo {
    pub fn run(self) -> Result<()> {
        let lines: String = crate::fix::undo(&self.place)?.iter().map(|path| format!("  {}\n", shown(path))).collect();
        terminal::print(&format!("{BOLD}Restored{BOLD:#}\n{lines}"))
    }
}
