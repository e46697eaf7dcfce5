//! An asset that is ready to be shown, and the window's wording of errors.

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
    /// Whether the mesh file is the same as before, in which case the camera and the hidden parts are kept.
    pub is_same_mesh: bool,
    /// A guess at the up axis, for a format that does not state one.
    pub up: Option<UpAxis>,
    /// The earlier version to compare the asset with.
    pub earlier: Option<Arc<Request>>,
    /// Messages that say which files were not used, and why.
    pub remarks: Vec<String>,
}

impl Opened {
    pub fn new(request: Request, previous: Option<&Document>, progress: &Progress) -> Result<Self> {
        let is_same_mesh = previous.filter(|old| old.request.parts == request.parts).is_some_and(|old| {
            old.request.meshes().eq(request.meshes()) && (request.mesh.is_some() || old.request == request)
        });
        Ok(Self::of(Document::open(request, previous, progress)?, is_same_mesh))
    }

    pub fn of(document: Document, is_same_mesh: bool) -> Self {
        let obj = Some(&document.asset).filter(|asset| extension(&asset.path) == "obj");
        let up = obj.and_then(|asset| UpAxis::guessed(&asset.mesh().positions));
        Self { document: document.into(), lesson: None, is_same_mesh, up, earlier: None, remarks: Vec::new() }
    }
}

/// Words an error as a sentence for the window, with the file's name in place of its whole path.
pub fn sentence(error: &Error) -> String {
    match error {
        Error::File { path, cause } => format!("{}: {cause}.", file_name(path)),
        other => format!("{other}."),
    }
}
