//! Makes sense of the files that are dropped on the window, given what is open already.

use std::path::PathBuf;
use std::sync::Arc;

use super::catalogue::Catalogue;
use super::command::Command;
use super::examples::LESSONS;
use super::jobs::{Event, Worker};
use super::opened::{Opened, sentence};
use crate::open::find::{find, is_mesh, is_taken_for_a_normal_map};
use crate::open::high_poly::may_be_high_poly_of;
use crate::open::sets::role_of;
use crate::open::{Claim, Document, Found, HighChoice, LooseImage, MapChoice, Placement, Request};

use crate::formats::disk;
use crate::formats::image::is_panorama;
use crate::model::asset::{Note, Role, Source};
use crate::render::Environment;
use crate::support::error::{Error, InFile, Result};
use crate::support::progress::Progress;
use crate::support::words::file_name;

const MAX_REMARKS: usize = 3;

/// What is open when something is dropped.
pub struct Context {
    pub previous: Option<Arc<Document>>,
    /// The name of the selected material.
    pub material: Option<String>,
    /// The maps and encoding from the command line.
    pub options: Request,
}

impl Context {
    /// Returns the open document, unless it is a built-in example or a map without a mesh.
    fn own_mesh(&self) -> Option<&Document> {
        self.previous.as_deref().filter(|old| old.request.mesh.as_ref().is_some_and(|mesh| mesh.file().is_some()))
    }
}

/// Opens the files and sends the asset to show. If they include a panorama or several assets, the environment or the
/// list of assets is sent first.
pub fn open_files(files: Vec<PathBuf>, context: &Context, worker: &Worker) -> Result<()> {
    let (panoramas, files): (Vec<PathBuf>, Vec<PathBuf>) = files.into_iter().partition(|file| is_panorama(file));
    if let Some(path) = panoramas.first() {
        worker.progress.stage(format!("Reading {}", file_name(path)), 0.3)?;
        worker.send(Event::Environment(Environment::read(path)?));
        if files.is_empty() {
            if context.previous.is_none() {
                worker.send(Event::Command(Command::OpenLesson(&LESSONS[0])));
            }
            return Ok(());
        }
    }
    let (high, files) = take_high_poly(files, context.previous.as_deref());
    let by_option = Some(context.options.high.clone()).filter(|given| *given != HighChoice::None);
    let options = Request { high: high.clone().or(by_option).unwrap_or(HighChoice::ByName), ..context.options.clone() };
    let found = Arc::new(find(&files, &options, &worker.progress)?);
    let is_anything_given = !found.images.is_empty() || !options.maps.is_empty() || high.is_some();
    if let Some(error) = found.why_empty().filter(|_| !is_anything_given) {
        return Err(error);
    }
    let lists_maps = found.meshes.is_empty()
        && context.own_mesh().is_none()
        && found.spare_maps.iter().filter(|map| map.was_found).count() > 1;
    let is_a_list = found.meshes.len() > 1 || lists_maps;
    if is_a_list || !found.meshes.is_empty() {
        worker.send(Event::Catalogue(is_a_list.then(|| Catalogue::new(&files, found.clone()).into())));
    }
    // The first file in a project's folder may hold only animation, so files without faces are skipped.
    let has_faces = |request: &&Request| {
        let mesh = request.mesh.as_ref().filter(|_| is_a_list && request.project.is_some());
        !mesh.is_some_and(|mesh| {
            crate::formats::mesh(mesh, request.parts).is_err_and(|error| error.is_because_there_are_no_faces())
        })
    };
    let previous = context.previous.as_deref();
    let mut opened = match found.meshes.iter().find(has_faces).or(found.meshes.first()) {
        Some(request) => open_mesh(request.clone(), previous, &worker.progress)?,
        None if lists_maps => Opened::new(found.spare_maps[0].clone(), previous, &worker.progress)?,
        None => open_images(&found, high, context, &worker.progress)?,
    };
    opened.remarks.extend(found.unreadable.iter().take(MAX_REMARKS).map(sentence));
    worker.send(Event::Opened(opened.into()));
    Ok(())
}

/// Removes the high-poly from `files` and returns it. It must belong to the only other mesh among them, or to the open
/// mesh if there is no other.
fn take_high_poly(mut files: Vec<PathBuf>, previous: Option<&Document>) -> (Option<HighChoice>, Vec<PathBuf>) {
    let open = previous.and_then(|document| document.request.mesh.as_ref()?.file());
    let is_the_high_poly = |file: &PathBuf| {
        let others: Vec<&PathBuf> =
            files.iter().filter(|other| *other != file && (is_mesh(other) || other.is_dir())).collect();
        match others[..] {
            [] => open.is_some_and(|mesh| may_be_high_poly_of(mesh, file)),
            [mesh] => may_be_high_poly_of(mesh, file),
            _ => false,
        }
    };
    let high = files.iter().position(is_the_high_poly).map(|at| HighChoice::Given(Source::File(files.remove(at))));
    (high, files)
}

/// Opens a mesh. If it has no normal map, it takes the map that was dropped on its own just before it.
fn open_mesh(request: Request, previous: Option<&Document>, progress: &Progress) -> Result<Opened> {
    let opened = Opened::new(request, previous, progress)?;
    let Some(lone_map) = previous.filter(|old| old.asset.is_preview_mesh && opened.document.asset.maps.is_empty())
    else {
        return Ok(opened);
    };
    let request = Request {
        maps: lone_map.request.maps.clone(),
        archives_of_images: lone_map.request.archive.iter().cloned().collect(),
        ..opened.document.request.clone()
    };
    let with_map = Opened::new(request, Some(&opened.document), progress);
    Ok(with_map.map_or(opened, |with_map| Opened { is_same_mesh: false, ..with_map }))
}

/// Opens images or a high-poly that were dropped without a mesh. They go on the user's open mesh, but replace a
/// built-in example.
fn open_images(found: &Found, high: Option<HighChoice>, context: &Context, progress: &Progress) -> Result<Opened> {
    let (previous, archive) = (context.previous.as_deref(), found.archive.clone());
    let images = Vec::from_iter(found.images.iter().cloned().map(Source::File));
    if let Some(open_document) = context.own_mesh() {
        let mut request = Request { encoding: None, ..open_document.request.clone() };
        request.high = high.unwrap_or(request.high);
        request.archives_of_images.extend(archive);
        add_images(&mut request, images, context.material.clone());
        return Opened::new(request, previous, progress);
    }
    let project = found.spare_maps.first().and_then(|map| map.project.clone());
    let mut request = Request { archive, project, ..context.options.clone() };
    let shown = images.iter().find(|image| images.len() > 1 && role_of(image).0 == Role::Normal).or(images.first());
    request.maps.extend(shown.cloned().map(MapChoice::everywhere));
    let remark = shown.filter(|_| images.len() > 1).map(|image| {
        format!("Showing {} alone. Drop the mesh together with its images to see them all.", image.name())
    });
    Ok(Opened { remarks: remark.into_iter().collect(), ..Opened::new(request, previous, progress)? })
}

/// Adds dropped images to a request. A single image goes on the selected material. Several images, or one with no
/// material selected, are assigned to materials automatically.
fn add_images(request: &mut Request, images: Vec<Source>, selected: Option<String>) {
    let is_sole = matches!(&images[..], [only] if is_taken_for_a_normal_map(only));
    match (&images[..], selected) {
        ([only], Some(material)) if is_sole => {
            request.choose(MapChoice { material: Some(material), image: only.clone() })
        }
        ([only], Some(material)) => {
            request.place(Placement { image: only.clone(), role: role_of(only).0, materials: vec![material] })
        }
        _ => {
            if is_sole || images.iter().any(|image| role_of(image).0 == Role::Normal) {
                request.maps.clear();
            }
            request.placements.retain(|placement| !images.contains(&placement.image));
            request.images.retain(|earlier| !images.contains(&earlier.source));
            let claim = if is_sole { Claim::Sole } else { Claim::Newer };
            request.images.splice(0..0, images.into_iter().map(|source| LooseImage { source, claim }));
        }
    }
}

/// Loads what has changed on disk. A map that has gone missing is most likely still being written.
pub fn reload(previous: &Document, progress: &Progress) -> Result<Opened> {
    // A locked texture must fail the reload. Otherwise it would be drawn as missing, and its file would count as read.
    for stamp in previous.stamps().filter(|stamp| !stamp.is_current() && stamp.path.is_file()) {
        disk::head(&stamp.path, 1).in_file(&stamp.path)?;
    }
    let document = Document::open(previous.request.clone(), Some(previous), progress)?.awaiting_files_of(previous);
    let opened = Opened::of(document, true);
    let is_lost = |note: &&Note| {
        matches!(note, Note::MissingTexture { property: None, .. }) && !previous.asset.notes.contains(note)
    };
    match opened.document.asset.notes.iter().find(is_lost) {
        Some(Note::MissingTexture { name, cause, .. })
            if opened.document.asset.maps.len() < previous.asset.maps.len() =>
        {
            Err(Error::file(name.as_ref(), cause))
        }
        _ => Ok(opened),
    }
}
