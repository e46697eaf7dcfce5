//! What the window may have to ask.

use std::path::PathBuf;

use super::same::Same;
use crate::fix::Plan;

use crate::convert::BakeOptions;

#[derive(Clone, Debug, PartialEq)]
pub enum Purpose {
    Open,
    OpenFolder,
    Reference,
    HighPoly,
    /// The answer holds for this mesh alone.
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
    Typed {
        purpose: Purpose,
        suggestion: String,
    },
    /// `existing` is in the way of what was `chosen`.
    Replace {
        purpose: Purpose,
        chosen: PathBuf,
        existing: PathBuf,
    },
}
