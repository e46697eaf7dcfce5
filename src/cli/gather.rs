//! Turns the files and folders given to `check` into assets.

use std::path::PathBuf;

use crate::document::dropped_files::{DroppedFiles, is_mesh, walk};
use crate::document::{MapChoice, Request, Sorted};
use crate::files::archive::is_zip;
use crate::files::locate::is_named_like_a_normal_map;
use crate::shading::asset::Source;
use crate::support::error::{Error, Result};
use crate::support::progress::Progress;

pub struct Gathered {
    pub assets: Vec<Result<Request>>,
    /// Images in the folders that are named as normal maps. Those that no mesh uses are checked alone.
    pub loose_images: Vec<PathBuf>,
}

pub fn lone_image(image: PathBuf) -> Request {
    Request { maps: vec![MapChoice::everywhere(Source::File(image))], ..Request::default() }
}

fn mesh(path: PathBuf) -> Request {
    Request { mesh: Some(Source::File(path)), ..Request::default() }
}

pub fn gather(paths: &[PathBuf]) -> Gathered {
    let (folders, files): (Vec<PathBuf>, Vec<PathBuf>) = paths.iter().cloned().partition(|path| path.is_dir());
    let (archives, files): (Vec<PathBuf>, Vec<PathBuf>) = files.into_iter().partition(|path| is_zip(path));
    let Sorted { meshes, images, unreadable } = Sorted::new(&files);
    let mut assets: Vec<Result<Request>> = match &meshes[..] {
        [only] if !images.is_empty() => {
            images.into_iter().map(|image| Ok(Request { mesh: mesh(only.clone()).mesh, ..lone_image(image) })).collect()
        }
        _ => meshes.into_iter().map(mesh).chain(images.into_iter().map(lone_image)).map(Ok).collect(),
    };
    assets.extend(unreadable.into_iter().map(Err));
    assets.extend(archives.into_iter().flat_map(unpacked));

    let mut loose_images = Vec::new();
    for folder in folders {
        let before = assets.len() + loose_images.len();
        for entry in walk(&folder) {
            match entry {
                Err(error) => assets.push(Err(error)),
                Ok(path) if is_mesh(&path) => assets.push(Ok(mesh(path))),
                Ok(path) if path.is_file() && is_named_like_a_normal_map(&path) => loose_images.push(path),
                Ok(_) => {}
            }
        }
        if assets.len() + loose_images.len() == before {
            assets.push(Err(Error::file(
                &folder,
                "holds no mesh (glTF, GLB, FBX, OBJ, USD) and no image named like a normal map",
            )));
        }
    }
    Gathered { assets, loose_images }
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
