//! What to open.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::HighChoice;
use super::sets::nearby::NearbyImages;
use crate::diagnosis::Code;
use crate::formats::Parts;
use crate::formats::archive::Archive;
use crate::formats::staged::Staged;

use crate::model::asset::{Role, Source};
use crate::model::normal_map::Encoding;
use crate::open::project::{Level, Project};
use crate::shading::engines::EngineProfile;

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
    /// A glTF file's material variant, by its number.
    pub variant: Option<usize>,
    pub images: Vec<LooseImage>,
    /// The images that lie among this mesh and others.
    pub nearby_images: Vec<Arc<NearbyImages>>,
    /// It was not named itself, but found in a folder or a zip file.
    pub was_found: bool,
    /// Files of a fix, which are read in place of those on the disk.
    pub staged: Staged,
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
    pub profiles: Option<Vec<EngineProfile>>,
    /// A point in world space to inspect.
    pub at: Option<glam::DVec3>,
    /// The name of the view to start in.
    #[cfg(feature = "render")]
    pub view: Option<&'static str>,
}

impl Request {
    /// The images that came with the mesh, and then those among `nearby` that did not.
    pub fn with_given_images<'a>(
        &'a self,
        nearby: impl Iterator<Item = &'a LooseImage>,
    ) -> impl Iterator<Item = &'a LooseImage> {
        let is_given = |nearby: &LooseImage| self.images.iter().any(|given| given.source == nearby.source);
        self.images.iter().chain(nearby.filter(move |nearby| !is_given(nearby)))
    }

    /// Returns the path of its mesh, or else of its map. The path is empty if it has neither.
    pub fn path(&self) -> &Path {
        self.subject().map_or(Path::new(""), Source::path)
    }

    /// Returns the path that people know it by.
    pub fn name(&self) -> PathBuf {
        self.subject().map(|subject| self.shown(subject.path())).unwrap_or_default()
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
