//! An asset that is ready to be shown, and how the window words what could not be opened.

use std::sync::Arc;

use super::examples::Lesson;
use crate::formats::sniff::extension;
use crate::open::{Document, Request};
use crate::render::camera::UpAxis;
use crate::support::error::{Error, Result};
use crate::support::progress::Progress;
use crate::support::words::file_name;

pub struct Opened {
    pub document: Arc<Document>,
    pub lesson: Option<&'static Lesson>,
    /// It shows the same mesh file as before, so the camera and what is hidden are kept.
    pub is_same_mesh: bool,
    /// A guess, for a format that does not say.
    pub up: Option<UpAxis>,
    /// Files that were not used, and why.
    pub remarks: Vec<String>,
}

impl Opened {
    pub fn new(request: Request, previous: Option<&Document>, progress: &Progress) -> Result<Self> {
        let is_same_mesh = previous
            .filter(|old| old.request.parts == request.parts)
            .is_some_and(|old| old.request.mesh == request.mesh && (request.mesh.is_some() || old.request == request));
        Ok(Self::of(Document::open(request, previous, progress)?, is_same_mesh))
    }

    pub fn of(document: Document, is_same_mesh: bool) -> Self {
        let obj = Some(&document.asset).filter(|asset| extension(&asset.path) == "obj");
        let up = obj.and_then(|asset| UpAxis::guessed(&asset.mesh().positions));
        Self { document: document.into(), lesson: None, is_same_mesh, up, remarks: Vec::new() }
    }
}

/// An error as the window words it: the file by its name alone.
pub fn sentence(error: &Error) -> String {
    match error {
        Error::File { path, cause } => format!("{}: {cause}.", file_name(path)),
        other => format!("{other}."),
    }
}
