//! The questions that the window can ask: which path to use, and whether to overwrite files.

use std::path::PathBuf;

use super::same::Same;
use crate::fix::Plan;

use crate::convert::BakeOptions;

/// What a path is being asked for.
#[derive(Clone, Debug, PartialEq)]
pub enum Purpose {
    Open,
    OpenFolder,
    Reference,
    EarlierVersion,
    HighPoly,
    /// Where to save a bake. The answer applies only to the mesh at this path.
    Bake(PathBuf, BakeOptions),
    Export(Same<Plan>),
    SaveCopy(Same<Plan>),
    Screenshot,
    Report,
}

impl Purpose {
    pub fn title(&self) -> &'static str {
        match self {
            Self::Open => "Open a mesh with its images, a zip file or a panorama",
            Self::OpenFolder => "Open a folder",
            Self::Reference => "Open an object-space map as the reference",
            Self::EarlierVersion => "Open the earlier version to compare with",
            Self::HighPoly => "Open the high-poly",
            Self::Bake(..) => "Save the baked normal map",
            Self::Export(_) | Self::SaveCopy(_) => "Choose a folder for the fixed copy",
            Self::Report => "Save the HTML report",
            Self::Screenshot => "Save the screenshot",
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Dialog {
    /// Asks the user to type a path, on a desktop that has no file dialog.
    Typed { purpose: Purpose, suggestion: String },
    /// Asks whether to overwrite the file `existing`, which saving to `chosen` would replace.
    Replace { purpose: Purpose, chosen: PathBuf, existing: PathBuf },
}
