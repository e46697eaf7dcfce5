//! Turns the files and folders given to `check` into assets.

use std::path::{Path, PathBuf};

use crate::document::dropped_files::{DroppedFiles, is_mesh, walk};
use crate::document::{MapChoice, Request, Sorted};
use crate::files::archive::is_zip;
use crate::files::locate::is_named_like_a_normal_map;
use crate::files::sniff::is_named_like_an_image;
use crate::project::{Project, Projects};
use crate::shading::asset::Source;
use crate::support::error::{Error, Result};
use crate::support::progress::Progress;

pub struct Gathered {
    pub assets: Vec<Result<Request>>,
    /// The normal maps in the folders. Those that no mesh uses are checked alone.
    pub loose_images: Vec<Request>,
}

fn lone_image(image: PathBuf) -> Request {
    Request { maps: vec![MapChoice::everywhere(Source::File(image))], ..Request::default() }
}

fn mesh(path: PathBuf) -> Request {
    Request { mesh: Some(Source::File(path)), ..Request::default() }
}

/// An engine's import settings say so. Elsewhere only the name does.
fn is_normal_map(path: &Path, project: Option<&Project>) -> bool {
    let is_marked = |project: &Project| {
        project
            .import_of_map(path, &mut Vec::new())
            .is_some_and(|own| own.is_marked_as_normal_map && own.from_heights.is_none())
    };
    match project.filter(|project| project.is_of_an_engine()) {
        Some(project) => is_named_like_an_image(path) && is_marked(project),
        None => is_named_like_a_normal_map(path) && path.is_file(),
    }
}

/// Fails if a `seamscope.toml` has a mistake.
pub fn gather(paths: &[PathBuf], ignores_projects: bool) -> Result<Gathered> {
    let mut projects = Projects::default();
    let mut project_of = |path: &Path| if ignores_projects { Ok(None) } else { projects.around(path) };
    let (folders, files): (Vec<PathBuf>, Vec<PathBuf>) = paths.iter().cloned().partition(|path| path.is_dir());
    let (archives, files): (Vec<PathBuf>, Vec<PathBuf>) = files.into_iter().partition(|path| is_zip(path));
    let Sorted { meshes, images, unreadable } = Sorted::new(&files);
    let named: Vec<Request> = match &meshes[..] {
        [only] if !images.is_empty() => {
            images.into_iter().map(|image| Request { mesh: mesh(only.clone()).mesh, ..lone_image(image) }).collect()
        }
        _ => meshes.into_iter().map(mesh).chain(images.into_iter().map(lone_image)).collect(),
    };
    let (mut assets, mut loose_images) = (Vec::new(), Vec::new());
    for request in named {
        assets.push(Ok(Request { project: request.origin().map(&mut project_of).transpose()?.flatten(), ..request }));
    }
    assets.extend(unreadable.into_iter().map(Err));
    assets.extend(archives.into_iter().flat_map(unpacked));

    for folder in folders {
        let mut holds_any = false;
        for entry in walk(&folder) {
            let Ok(path) = entry.map_err(|error| assets.push(Err(error))) else { continue };
            let (project, is_mesh) = (project_of(&path)?, is_mesh(&path));
            if is_mesh || is_normal_map(&path, project.as_deref()) {
                holds_any = true;
                match project.as_ref().is_some_and(|project| project.excludes(&path)) {
                    true => {}
                    false if is_mesh => assets.push(Ok(Request { project, ..mesh(path) })),
                    false => loose_images.push(Request { project, ..lone_image(path) }),
                }
            }
        }
        if !holds_any {
            assets.push(Err(Error::file(
                &folder,
                "holds no mesh (glTF, GLB, FBX, OBJ, USD) and no image named like a normal map",
            )));
        }
    }
    Ok(Gathered { assets, loose_images })
}

/// Each mesh in a zip file, with the images that it came with.
fn unpacked(archive: PathBuf) -> Vec<Result<Request>> {
    match DroppedFiles::of(std::slice::from_ref(&archive), &Progress::default()) {
        Ok(dropped) if dropped.assets.is_empty() && dropped.unreadable.is_empty() => {
            vec![Err(Error::file(&archive, "holds no mesh (glTF, GLB, FBX, OBJ, USD)"))]
        }
        Ok(dropped) => dropped.assets.into_iter().map(Ok).chain(dropped.unreadable.into_iter().map(Err)).collect(),
        Err(error) => vec![Err(error)],
    }
}
