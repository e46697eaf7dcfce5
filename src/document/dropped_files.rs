//! Turns whatever was dropped or named (files, folders and zip files) into assets, each a mesh with its images.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::high_poly::{are_a_pair, is_named_like_a_high_poly};
use super::sets::names::{Name, namesakes};
use super::sets::role_of;
use super::{Claim, LooseImage, Request, Sorted};
use crate::files::archive::{Archive, is_zip};
use crate::files::disk::{self, folder_of};
use crate::files::locate::udim_set;
use crate::files::sniff::{IMAGE_EXTENSIONS, MESH_EXTENSIONS, extension};
use crate::project::{Projects, is_ignored_folder};
use crate::shading::asset::{Role, Source};
use crate::support::error::{Error, Result};
use crate::support::progress::Progress;
use crate::support::words::{counted, file_name, listed, stem};

#[derive(Debug, Default)]
pub struct DroppedFiles {
    pub assets: Vec<Request>,
    /// Those that came without a mesh.
    pub images: Vec<PathBuf>,
    /// Keeps those images, if they came in a zip file.
    pub archive: Option<Arc<Archive>>,
    pub unreadable: Vec<Error>,
}

#[derive(Default)]
struct Files {
    meshes: Vec<PathBuf>,
    images: Vec<PathBuf>,
    archives: Vec<Arc<Archive>>,
    unreadable: Vec<Error>,
}

impl DroppedFiles {
    pub fn of(paths: &[PathBuf], progress: &Progress) -> Result<Self> {
        Self::keeping(paths, |_, _| true, progress)
    }

    /// A `NAME_high` that lies beside its `NAME_low` is no asset of its own.
    pub fn without_high_polys(paths: &[PathBuf], progress: &Progress) -> Result<Self> {
        let is_high_poly = |mesh: &Path, all: &[PathBuf]| {
            is_named_like_a_high_poly(mesh)
                && all.iter().any(|low| low.parent() == mesh.parent() && are_a_pair(low, mesh))
        };
        Self::keeping(paths, |mesh, all| !is_high_poly(mesh, all), progress)
    }

    fn keeping(paths: &[PathBuf], is_asset: impl Fn(&Path, &[PathBuf]) -> bool, progress: &Progress) -> Result<Self> {
        let (containers, files): (Vec<PathBuf>, Vec<PathBuf>) =
            paths.iter().cloned().partition(|path| path.is_dir() || is_zip(path));
        let Sorted { meshes, images, unreadable } = Sorted::new(&files);
        let (is_one_image, mut all) =
            (containers.is_empty() && images.len() == 1, Files { meshes, images, unreadable, ..Files::default() });
        if !all.meshes.is_empty() {
            all.unreadable.retain(|error| !matches!(error, Error::File { path, .. } if is_companion(path)));
        }
        for container in &containers {
            match all.add(container, progress) {
                Err(Error::Cancelled) => return Err(Error::Cancelled),
                outcome => all.unreadable.extend(outcome.err()),
            }
        }
        let Files { meshes, images, archives, unreadable } = all;
        let meshes: Vec<PathBuf> = meshes.iter().filter(|mesh| is_asset(mesh, &meshes)).cloned().collect();
        let archive_of = |file: &Path| archives.iter().find(|archive| file.starts_with(archive.folder())).cloned();
        if meshes.is_empty() {
            return Ok(Self {
                assets: Vec::new(),
                archive: images.first().and_then(|image| archive_of(image)),
                images,
                unreadable,
            });
        }
        let (mut projects, mut assets, mut meshes) = (Projects::default(), Vec::new(), meshes);
        for mesh in std::mem::take(&mut meshes) {
            let project = projects.around(&mesh)?;
            if files.contains(&mesh) || !project.as_ref().is_some_and(|project| project.excludes(&mesh)) {
                assets.push(Request {
                    mesh: Some(Source::File(mesh.clone())),
                    archive: archive_of(&mesh),
                    project,
                    ..Request::default()
                });
                meshes.push(mesh);
            }
        }
        for image in images {
            // An engine draws only what its materials name.
            let is_imported = projects.around(&image)?.is_some_and(|project| project.is_of_an_engine());
            if meshes.is_empty() || (is_imported && !files.contains(&image)) {
                continue;
            }
            for (owner, claim) in owners(&image, &meshes) {
                let source = Source::File(image.clone());
                let is_sole = is_one_image && meshes.len() == 1 && is_taken_for_a_normal_map(&source);
                assets[owner].images.push(LooseImage { source, claim: if is_sole { Claim::Sole } else { claim } });
            }
        }
        Ok(Self { assets, unreadable, ..Self::default() })
    }

    /// For a verb that works on one asset, or on one image.
    pub fn into_single(mut self) -> Result<Request> {
        if let Some(error) = self.unreadable.into_iter().next() {
            return Err(error);
        }
        match (self.assets.len(), &self.images[..]) {
            (1, _) => Ok(self.assets.remove(0)),
            (0, [] | [_]) => Ok(Request { archive: self.archive, ..Request::from_files(&self.images)? }),
            (0, _) => Err(Error::Usage("several images were given, and no mesh to put them on".into())),
            (count, _) => {
                let name = |request: &Request| Some(request.shown(request.subject()?.path()).display().to_string());
                let names: Vec<String> = self.assets.iter().filter_map(name).collect();
                Err(Error::Usage(format!(
                    "{} were given ({}); give one at a time",
                    counted(count, "asset"),
                    listed(&names, 3)
                )))
            }
        }
    }
}

/// One image is the normal map to try, however odd it looks, unless its name says that it is another texture.
pub fn is_taken_for_a_normal_map(image: &Source) -> bool {
    Name::of(&image.name()).role.is_none()
        || matches!(role_of(image), (Role::Normal | Role::Unused, _) | (_, super::Reason::Content))
}

/// Files that a mesh reads by itself, and that come along when everything in a folder is selected.
fn is_companion(path: &Path) -> bool {
    path.is_file() && ["bin", "mtl", "txt", "md", "meta", "json"].contains(&extension(path).as_str())
}

/// Everything in a folder and below it, in order, but for what is hidden or an engine's own.
pub fn walk(folder: &Path) -> impl Iterator<Item = Result<PathBuf>> {
    disk::walk(folder, is_ignored_folder)
}

pub fn is_mesh(path: &Path) -> bool {
    MESH_EXTENSIONS.contains(&extension(path).as_str()) && !path.is_dir()
}

impl Files {
    /// Adds what a folder or a zip file holds.
    fn add(&mut self, container: &Path, progress: &Progress) -> Result<()> {
        let archive = (!container.is_dir()).then(|| Archive::unpack(container, progress)).transpose()?;
        let (folder, before) =
            (archive.as_ref().map_or_else(|| container.into(), Archive::folder), self.meshes.len() + self.images.len());
        self.archives.extend(archive.map(Arc::new));
        progress.stage(format!("Looking through {}", file_name(container)), 0.05)?;
        for path in walk(&folder) {
            progress.go_on()?;
            let is_later_tile =
                |path: &Path| udim_set(path).first().is_some_and(|(_, first)| first.file_name() != path.file_name());
            match path {
                Err(error) => self.unreadable.push(error),
                Ok(path) if is_mesh(&path) => self.meshes.push(path),
                Ok(path)
                    if IMAGE_EXTENSIONS.contains(&extension(&path).as_str())
                        && path.is_file()
                        && !is_later_tile(&path) =>
                {
                    self.images.push(path)
                }
                Ok(_) => {}
            }
        }
        let is_empty = self.meshes.len() + self.images.len() == before;
        if is_empty {
            Err(Error::file(container, "holds no mesh (glTF, GLB, FBX, OBJ, USD) and no image"))
        } else {
            Ok(())
        }
    }
}

/// The meshes that an image may belong to: those nearest to it in the tree of folders, and of these its namesakes.
fn owners(image: &Path, meshes: &[PathBuf]) -> Vec<(usize, Claim)> {
    let nearness = |mesh: &PathBuf| {
        let shared =
            folder_of(mesh).components().zip(folder_of(image).components()).take_while(|(a, b)| a == b).count();
        (shared, std::cmp::Reverse(folder_of(mesh).components().count()))
    };
    let best = meshes.iter().map(nearness).max();
    let nearest: Vec<usize> = (0..meshes.len()).filter(|&mesh| Some(nearness(&meshes[mesh])) == best).collect();
    let names: Vec<String> = nearest.iter().map(|&mesh| file_name(&meshes[mesh])).collect();
    let stems: Vec<&str> = names.iter().map(|name| stem(name)).collect();
    // One model in several formats is still one model.
    if stems.iter().all(|stem| *stem == stems[0]) {
        return nearest.into_iter().map(|mesh| (mesh, Claim::Given)).collect();
    }
    let named = namesakes(&Name::of(&file_name(image)).subject, &stems);
    let claim = |number: usize| if named.contains(&number) { Claim::Given } else { Claim::Nearby };
    nearest.into_iter().enumerate().map(|(number, mesh)| (mesh, claim(number))).collect()
}
