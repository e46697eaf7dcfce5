//! An asset that is ready to be shown, and how the window words what could not be opened.

use std::sync::Arc;

use super::examples::Lesson;
use crate::document::{Document, Request};
use crate::support::error::{Error, Result};
use crate::support::progress::Progress;
use crate::support::words::file_name;

pub struct Opened {
    pub document: Arc<Document>,
    pub lesson: Option<&'static Lesson>,
    /// It shows the same mesh file as before, so the camera and what is hidden are kept.
    pub is_same_mesh: bool,
    /// Files that were not used, and why.
    pub remarks: Vec<String>,
}

impl Opened {
    pub fn new(request: Request, previous: Option<&Document>, progress: &Progress) -> Result<Self> {
        let is_same_mesh = previous
            .filter(|old| old.request.parts == request.parts)
            .is_some_and(|old| old.request.mesh == request.mesh && (request.mesh.is_some() || old.request == request));
        Ok(Self {
            document: Document::open(request, previous, progress)?.into(),
            lesson: None,
            is_same_mesh,
            remarks: Vec::new(),
        })
    }
}

/// An error as the window words it: the file by its name alone.
pub fn sentence(error: &Error) -> String {
    match error {
        Error::File { path, cause } => format!("{}: {cause}.", file_name(path)),
        other => format!("{other}."),
    }
}
