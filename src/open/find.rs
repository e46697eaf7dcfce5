//! Turns whatever was dropped or named (files, folders and zip files) into assets, each a mesh with its images.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::high_poly::{are_a_pair, is_named_like_a_high_poly};
use super::project::{Project, Projects, is_ignored_folder};
use super::sets::names::Name;
use super::sets::role_of;
use super::{Claim, HighChoice, LooseImage, MapChoice, Reason, Request, owners};
use crate::formats::archive::{Archive, is_zip};
use crate::formats::disk::{self, is_finder_data};
use crate::formats::locate::{is_named_like_a_normal_map, udim_set};
use crate::formats::sniff::{Kind, MESH_EXTENSIONS, extension, is_named_like_an_image, kind_of_file};
use crate::formats::staged::{Identity, Staged};
use crate::model::asset::{Role, Source};
use crate::support::error::{Error, Result};
use crate::support::in_parallel;
use crate::support::progress::Progress;
use crate::support::words::{counted, file_name, listed};

/// The number of assets that are processed at once. Each uses every core, so more would only cost memory.
pub const AT_ONCE: usize = 4;

#[derive(Debug, Default)]
pub struct Found {
    /// One request for each mesh.
    pub meshes: Vec<Request>,
    /// One request for each normal map. Such a map becomes an asset of its own only if no mesh turns out to use it.
    pub spare_maps: Vec<Request>,
    /// Every image that was found. This is filled only if there is no mesh.
    pub images: Vec<PathBuf>,
    /// The zip file that `images` came in, if any.
    pub archive: Option<Arc<Archive>>,
    pub unreadable: Vec<Error>,
    /// How many meshes and maps a `seamscope.toml` has left out.
    pub excluded: usize,
}

/// Files sorted into meshes and images: by content if the user named them, and by extension if they were found in a
/// folder.
#[derive(Default)]
pub struct Files {
    pub meshes: Vec<PathBuf>,
    pub images: Vec<PathBuf>,
    named: HashSet<PathBuf>,
    archives: Vec<Arc<Archive>>,
    unreadable: Vec<Error>,
}

/// Finds the assets in `paths`. Each request is a copy of `options` with its own files. Fails if a `seamscope.toml` has
/// a mistake.
pub fn find(paths: &[PathBuf], options: &Request, progress: &Progress) -> Result<Found> {
    let (containers, named): (Vec<&PathBuf>, Vec<&PathBuf>) =
        paths.iter().partition(|path| path.is_dir() || is_zip(path));
    let mut files = Files::default();
    named.iter().filter(|file| named.len() == 1 || !is_finder_data(file)).for_each(|file| files.add_named(file));
    if !files.meshes.is_empty() {
        files.unreadable.retain(|error| !matches!(error, Error::File { path, .. } if is_companion(path)));
    }
    for container in containers {
        match files.add_container(container, progress) {
            Err(Error::Cancelled) => return Err(Error::Cancelled),
            outcome => files.unreadable.extend(outcome.err()),
        }
    }
    let mut found = files.into_assets(options, true, &mut Projects::default())?;
    if options.joins_the_meshes && found.meshes.len() > 1 {
        (found.meshes, found.spare_maps) = (Vec::from_iter(Request::together(found.meshes)), Vec::new());
    }
    Ok(found)
}

impl Files {
    fn add_named(&mut self, file: &Path) {
        let is_tile = |(_, tile): &(u32, PathBuf)| {
            self.images.iter().any(|known| known.file_name() == tile.file_name() && known.parent() == file.parent())
        };
        match kind_of_file(file) {
            Ok(Kind::Mesh(_)) => self.meshes.push(file.into()),
            Ok(Kind::Image(_)) if udim_set(file).iter().any(is_tile) => {}
            Ok(Kind::Image(_)) => self.images.push(file.into()),
            Err(error) => self.unreadable.push(error),
        }
        self.named.insert(file.into());
    }

    /// Adds what a folder or a zip file holds.
    fn add_container(&mut self, container: &Path, progress: &Progress) -> Result<()> {
        let archive = (!container.is_dir()).then(|| Archive::unpack(container, progress)).transpose()?;
        let folder = archive.as_ref().map_or_else(|| container.into(), Archive::folder);
        self.archives.extend(archive.map(Arc::new));
        progress.stage(format!("Looking through {}", file_name(container)), 0.05)?;
        let count = self.meshes.len() + self.images.len();
        self.add_folder(&folder, usize::MAX);
        if self.meshes.len() + self.images.len() == count {
            return Err(Error::file(container, "holds no mesh (glTF, GLB, FBX, OBJ, USD) and no image"));
        }
        progress.go_on()
    }

    /// Adds the files up to `depth` levels down, except hidden files and folders that an engine ignores.
    pub fn add_folder(&mut self, folder: &Path, depth: usize) {
        let is_later_tile =
            |path: &Path| udim_set(path).first().is_some_and(|(_, first)| first.file_name() != path.file_name());
        for path in disk::walk(folder, depth, is_ignored_folder) {
            match path {
                Err(error) => self.unreadable.push(error),
                Ok(path) if is_mesh(&path) => self.meshes.push(path),
                Ok(path) if is_named_like_an_image(&path) && path.is_file() && !is_later_tile(&path) => {
                    self.images.push(path)
                }
                Ok(_) => {}
            }
        }
    }

    /// Groups the files into assets. With `obeys_exclusions`, a file that a `seamscope.toml` excludes is left out,
    /// unless the user named it.
    pub fn into_assets(mut self, options: &Request, obeys_exclusions: bool, projects: &mut Projects) -> Result<Found> {
        let mut seen = HashSet::new();
        [&mut self.meshes, &mut self.images]
            .into_iter()
            .for_each(|paths| paths.retain(|path| seen.insert(disk::absolute(path))));
        let mut found = Found { unreadable: self.unreadable, ..Found::default() };
        let mut request_for = |file: &PathBuf| -> Result<(Request, bool)> {
            let project = if options.ignores_project { None } else { projects.around(file)? };
            let was_found = !self.named.contains(file);
            let is_excluded =
                obeys_exclusions && was_found && project.as_ref().is_some_and(|project| project.excludes(file));
            let archive = self.archives.iter().find(|archive| file.starts_with(archive.folder())).cloned();
            Ok((Request { project, archive, was_found, ..options.clone() }, is_excluded))
        };
        let high_polys = Vec::from_iter(self.meshes.iter().filter(|mesh| is_named_like_a_high_poly(mesh)));
        let go_together = |low: &Path, high: &Path| low.parent() == high.parent() && are_a_pair(low, high);
        let mut meshes = Vec::new();
        for mesh in &self.meshes {
            // A `NAME_high` file beside its `NAME_low` is not a separate asset.
            if high_polys.contains(&mesh) && self.meshes.iter().any(|low| go_together(low, mesh)) {
                continue;
            }
            let (mut request, is_excluded) = request_for(mesh)?;
            if request.high == HighChoice::None && high_polys.iter().any(|high| go_together(mesh, high)) {
                request.high = HighChoice::ByName;
            }
            found.excluded += usize::from(is_excluded);
            found.meshes.extend((!is_excluded).then(|| Request { mesh: Some(Source::File(mesh.clone())), ..request }));
            meshes.extend((!is_excluded).then(|| mesh.clone()));
        }
        if let ([only], [image]) = (&mut found.meshes[..], &self.images[..])
            && self.named.contains(image)
            && is_taken_for_a_normal_map(&Source::File(image.clone()))
        {
            only.images.push(LooseImage { source: Source::File(image.clone()), claim: Claim::Sole });
            return Ok(found);
        }
        let mut loose = Vec::new();
        for image in &self.images {
            let (request, is_excluded) = request_for(image)?;
            let engine = request.project.as_deref().filter(|project| project.names_its_maps());
            // An engine draws only what its materials name.
            loose.extend((engine.is_none() || !request.was_found).then(|| image.clone()));
            let is_normal_map = match request.was_found {
                true => options.maps.is_empty() && is_marked_as_a_normal_map(image, engine),
                false => meshes.is_empty() || Name::of(&file_name(image)).role.is_none_or(|role| role == Role::Normal),
            };
            // A normal map that the user named together with a single mesh belongs to that mesh.
            let base = match &found.meshes[..] {
                [only] if !request.was_found && !only.was_found => only.clone(),
                _ => request,
            };
            let maps = base.maps.iter().cloned().chain([MapChoice::everywhere(Source::File(image.clone()))]).collect();
            found.excluded += usize::from(is_normal_map && is_excluded);
            found.spare_maps.extend((is_normal_map && !is_excluded).then_some(Request { maps, ..base }));
        }
        if meshes.is_empty() {
            found.archive =
                self.images.first().map(&mut request_for).transpose()?.and_then(|(request, _)| request.archive);
            found.images = if found.excluded == 0 { self.images } else { Vec::new() };
        } else {
            owners::share_out(loose, &meshes, &mut found.meshes);
        }
        Ok(found)
    }
}

impl Found {
    pub fn of_one(request: Request) -> Self {
        Self { meshes: vec![request], ..Self::default() }
    }

    /// The meshes, and then the spare maps.
    pub fn requests(&self) -> impl Iterator<Item = &Request> {
        self.meshes.iter().chain(&self.spare_maps)
    }

    /// Runs a job on each asset: on every mesh, and then on the spare maps that none of those uses. The job gets the
    /// request with its number among [`Self::requests`], and returns its result with the image files that the asset uses.
    pub fn each_asset<T: Send>(&self, job: impl Fn(usize, &Request) -> (T, Vec<PathBuf>) + Sync) -> Vec<T> {
        let run = |requests: Vec<(usize, &Request)>| {
            in_parallel::each(requests, AT_ONCE, |(number, request)| job(number, request))
        };
        let of_meshes = run(self.meshes.iter().enumerate().collect());
        let images = of_meshes.iter().filter(|_| !self.spare_maps.is_empty()).flat_map(|(_, images)| images);
        let used: HashSet<Identity> = images.map(|image| Identity::of_file(image)).collect();
        let is_unused = |(_, request): &(usize, &Request)| {
            request.maps.last().is_some_and(|map| !used.contains(&Identity::of(&map.image)))
        };
        let of_maps = run((self.meshes.len()..).zip(&self.spare_maps).filter(is_unused).collect());
        of_meshes.into_iter().chain(of_maps).map(|(result, _)| result).collect()
    }

    /// Says why there is no asset, if there is none.
    pub fn why_empty(&self) -> Option<Error> {
        let why = match self.excluded {
            _ if self.requests().next().is_some() => return None,
            _ if !self.unreadable.is_empty() => return self.unreadable.first().cloned(),
            0 => "there is no mesh (glTF, GLB, FBX, OBJ, USD), and no image that is named or marked as a normal map"
                .into(),
            count => format!("seamscope.toml excludes everything that was found ({})", counted(count, "asset")),
        };
        Some(Error::Usage(why))
    }

    /// Returns the only request, for a command that works on one asset or one image. Fails if there is not exactly one,
    /// or if a file could not be read.
    pub fn into_single(mut self) -> Result<Request> {
        if let Some(error) = self.unreadable.first().cloned().or_else(|| self.why_empty()) {
            return Err(error);
        }
        match (self.meshes.len(), self.spare_maps.len()) {
            (1, _) => Ok(self.meshes.remove(0)),
            (0, 1) => Ok(self.spare_maps.remove(0)),
            (0, _) => Err(Error::Usage("several images were given, and no mesh to put them on".into())),
            (count, _) => {
                let names = Vec::from_iter(self.meshes.iter().map(|request| request.name().display().to_string()));
                Err(Error::Usage(format!(
                    "{} were given ({}); give one at a time, or add --together to open them as one",
                    counted(count, "asset"),
                    listed(&names, 3)
                )))
            }
        }
    }
}

impl Request {
    /// The one asset that some files make up, with no options.
    pub fn from_files(files: &[PathBuf]) -> Result<Self> {
        find(files, &Self::default(), &Progress::default())?.into_single()
    }
}

/// Whether a single given image should be used as the normal map. It is, however odd it looks, unless its name says
/// that it is another kind of texture.
pub fn is_taken_for_a_normal_map(image: &Source) -> bool {
    Name::of(&image.name()).role.is_none()
        || matches!(role_of(image), (Role::Normal | Role::Unused, _) | (_, Reason::Content))
}

/// Whether an image is a normal map according to the engine's import settings or, outside a project, to its name.
fn is_marked_as_a_normal_map(image: &Path, engine: Option<&Project>) -> bool {
    let Some(project) = engine else { return is_named_like_a_normal_map(image) };
    let import = project.import_of_map(image, &Staged::default(), &mut Vec::new());
    import.is_some_and(|import| import.is_marked_as_normal_map && import.from_heights.is_none())
}

/// Whether a file is one that accompanies a mesh, and so comes along when everything in a folder is selected.
fn is_companion(path: &Path) -> bool {
    path.is_file() && ["bin", "mtl", "txt", "md", "meta", "json"].contains(&extension(path).as_str())
}

pub fn is_mesh(path: &Path) -> bool {
    MESH_EXTENSIONS.contains(&extension(path).as_str()) && !path.is_dir()
}
