//! What to open.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::HighChoice;
use crate::analysis::Code;
use crate::files::Parts;
use crate::files::archive::Archive;
use crate::files::disk::is_finder_data;
use crate::files::locate::udim_set;
use crate::files::sniff::{Kind, kind_of_file};
use crate::model::normal_map::Encoding;
use crate::project::{Level, Project, Projects};
use crate::shading::asset::{Role, Source};
use crate::shading::engines::Reader;
use crate::support::error::{Error, Result};

/// An image that replaces a normal map.
#[derive(Clone, Debug, PartialEq)]
pub struct MapChoice {
    /// `None` for every material.
    pub material: Option<String>,
    pub image: Source,
}

impl MapChoice {
    pub fn everywhere(image: Source) -> Self {
        Self { material: None, image }
    }

    /// Reads `IMAGE` or `MATERIAL=IMAGE`. A file that really has `=` in its name wins.
    pub fn parse(text: &Path) -> Self {
        match text.to_str().and_then(|text| text.split_once('=')).filter(|_| !text.exists()) {
            Some((material, image)) => Self { material: Some(material.into()), image: Source::File(image.into()) },
            None => Self::everywhere(Source::File(text.into())),
        }
    }
}

/// An image that came with a mesh, and has yet to find its role and its materials.
#[derive(Clone, Debug, PartialEq)]
pub struct LooseImage {
    pub source: Source,
    pub claim: Claim,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Claim {
    /// It lies among several meshes, so only a link or its name can make it this one's.
    Nearby,
    /// It came with this mesh, and fills what the file's own links leave empty.
    Given,
    /// It was dropped on the open mesh, and replaces what that has.
    Newer,
    /// The one image that was given, as a normal map. Unless a link or its name says where, it goes on every material.
    Sole,
}

impl Claim {
    pub fn replaces(self) -> bool {
        matches!(self, Self::Newer | Self::Sole)
    }
}

/// Where the user has put an image, which takes it off every other material.
#[derive(Clone, Debug, PartialEq)]
pub struct Placement {
    pub image: Source,
    pub role: Role,
    pub materials: Vec<String>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Request {
    /// Without a mesh, the last map is shown on a built-in shape.
    pub mesh: Option<Source>,
    /// Later choices override earlier ones.
    pub maps: Vec<MapChoice>,
    pub high: HighChoice,
    /// `None` to detect it.
    pub encoding: Option<Encoding>,
    /// Whether hidden objects and collision hulls are opened too.
    pub parts: Parts,
    pub project: Option<Arc<Project>>,
    /// Among the options: no file is to be given its project.
    pub ignores_project: bool,
    /// Which of the sets of materials that the project gives the mesh, counted from 0.
    pub material_set: usize,
    pub images: Vec<LooseImage>,
    /// Which normal map to take where the images hold one of each convention.
    pub prefers_directx: bool,
    pub placements: Vec<Placement>,
    /// The zip file that its files were unpacked from.
    pub archive: Option<Arc<Archive>>,
    /// Those that images were added from, which must stay unpacked.
    pub archives_of_images: Vec<Arc<Archive>>,
}

/// What the command line asks of the window.
#[derive(Clone, Debug, Default)]
pub struct Launch {
    pub files: Vec<PathBuf>,
    /// The maps and encoding that were given as options.
    pub request: Request,
    /// `None` if no option chose a reading.
    pub readers: Option<Vec<Reader>>,
}

/// Files, told apart by their content.
#[derive(Debug, Default)]
pub struct Sorted {
    pub meshes: Vec<PathBuf>,
    /// A UDIM set counts once.
    pub images: Vec<PathBuf>,
    pub unreadable: Vec<Error>,
}

impl Sorted {
    pub fn new(files: &[PathBuf]) -> Self {
        let mut sorted = Self::default();
        for file in files.iter().filter(|file| files.len() == 1 || !is_finder_data(file)) {
            let is_tile = |(_, tile): &(u32, PathBuf)| {
                sorted
                    .images
                    .iter()
                    .any(|known| known.file_name() == tile.file_name() && known.parent() == file.parent())
            };
            match kind_of_file(file) {
                Ok(Kind::Mesh(_)) => sorted.meshes.push(file.clone()),
                Ok(Kind::Image(_)) if udim_set(file).iter().any(is_tile) => {}
                Ok(Kind::Image(_)) => sorted.images.push(file.clone()),
                Err(error) => sorted.unreadable.push(error),
            }
        }
        sorted
    }
}

impl Request {
    /// One mesh, one image, or one of each in either order.
    pub fn from_files(files: &[PathBuf]) -> Result<Self> {
        let Sorted { meshes, images, unreadable } = Sorted::new(files);
        if let Some(error) = unreadable.into_iter().next() {
            return Err(error);
        }
        if let [first, second, ..] = &meshes[..] {
            return Err(Error::Usage(format!(
                "{} and {} are both meshes; give one at a time",
                first.display(),
                second.display()
            )));
        }
        if images.len() > 1 {
            return Err(Error::Usage(
                "several images were given; say which goes where with --map MATERIAL=IMAGE".into(),
            ));
        }
        let project =
            meshes.iter().chain(&images).next().map(|path| Projects::default().around(path)).transpose()?.flatten();
        let maps = images.into_iter().map(|image| MapChoice::everywhere(Source::File(image))).collect();
        Ok(Self { mesh: meshes.into_iter().next().map(Source::File), maps, project, ..Self::default() })
    }

    /// Adds a choice, and forgets those that it overrides.
    pub fn choose(&mut self, choice: MapChoice) {
        self.maps.retain(|earlier| choice.material.is_some() && earlier.material != choice.material);
        self.maps.push(choice);
    }

    pub fn place(&mut self, placement: Placement) {
        self.maps.retain(|choice| choice.image != placement.image);
        self.placements.retain(|earlier| earlier.image != placement.image);
        for material in placement.materials.iter().filter(|_| placement.role == Role::Normal) {
            self.choose(MapChoice { material: Some(material.clone()), image: placement.image.clone() });
        }
        self.placements.push(placement);
    }

    /// What `seamscope.toml` says of each code for this asset.
    pub fn levels(&self) -> BTreeMap<Code, Level> {
        let config = self.project.as_ref().and_then(|project| project.config.as_ref());
        config.zip(self.origin()).map(|(config, path)| config.levels_for(path)).unwrap_or_default()
    }

    /// The path that people know one of its files by.
    pub fn shown(&self, file: &Path) -> PathBuf {
        self.archive.as_ref().map_or_else(|| file.into(), |archive| archive.shown(file))
    }

    /// The file on the user's own disk that it came from, if any.
    pub fn origin(&self) -> Option<&Path> {
        self.archive.as_ref().map(|archive| archive.path.as_path()).or(self.subject()?.file())
    }

    /// The file that the request is named after.
    pub fn subject(&self) -> Option<&Source> {
        self.mesh.as_ref().or(self.maps.last().map(|choice| &choice.image))
    }
}
