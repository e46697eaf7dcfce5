//! The description of what to open: a mesh, its images and the options for reading them.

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
use crate::model::rig::Pose;
use crate::open::project::{Level, Project};
use crate::shading::engines::EngineProfile;

/// An image that replaces a normal map.
#[derive(Clone, Debug, PartialEq)]
pub struct MapChoice {
    /// The name of the material that gets the image, or `None` for every material.
    pub material: Option<String>,
    pub image: Source,
}

impl MapChoice {
    pub fn everywhere(image: Source) -> Self {
        Self { material: None, image }
    }

    /// Parses `IMAGE` or `MATERIAL=IMAGE`. If a file exists under the whole text, its `=` is taken as part of its name.
    pub fn parse(text: &Path) -> Self {
        match text.to_str().and_then(|text| text.split_once('=')).filter(|_| !text.exists()) {
            Some((material, image)) => Self { material: Some(material.into()), image: Source::File(image.into()) },
            None => Self::everywhere(Source::File(text.into())),
        }
    }
}

/// An image that came with a mesh, and has not yet been given a role or materials.
#[derive(Clone, Debug, PartialEq)]
pub struct LooseImage {
    pub source: Source,
    pub claim: Claim,
}

/// How strongly a loose image is tied to a mesh.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Claim {
    /// The image lies among several meshes, so only a link or its name can assign it to this one.
    Nearby,
    /// The image came with this mesh, and fills slots that the file's own links leave empty.
    Given,
    /// The image was dropped on the open mesh, and replaces the mesh's current texture.
    Newer,
    /// The image is the only one given, and is used as a normal map. It goes on every material, unless a link or its
    /// name says where it belongs.
    Sole,
}

impl Claim {
    pub fn replaces(self) -> bool {
        matches!(self, Self::Newer | Self::Sole)
    }
}

/// The role and the materials that the user has chosen for an image. The image is removed from every other material.
#[derive(Clone, Debug, PartialEq)]
pub struct Placement {
    pub image: Source,
    pub role: Role,
    pub materials: Vec<String>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Request {
    /// The mesh to open. Without one, the last map is shown on a built-in shape.
    pub mesh: Option<Source>,
    /// The meshes that are opened with it as one asset, each with its own images and project.
    pub others: Vec<Request>,
    /// Whether all meshes become one asset. This applies when the request is passed to `find` as options.
    pub joins_the_meshes: bool,
    /// The normal maps that the user has chosen. Later choices override earlier ones.
    pub maps: Vec<MapChoice>,
    pub high: HighChoice,
    /// The encoding of the normal maps, or `None` to detect it.
    pub encoding: Option<Encoding>,
    /// Whether hidden objects and collision hulls are opened too.
    pub parts: Parts,
    pub project: Option<Arc<Project>>,
    /// Whether the project around each file is ignored. This applies when the request is passed to `find` as options.
    pub ignores_project: bool,
    /// The job may not need MikkTSpace tangents, so they are not computed while the maps are decoded.
    pub skips_tangents: bool,
    /// The number of the material set to use, counted from 0, if the project gives the mesh several.
    pub material_set: usize,
    /// A glTF file's material variant, by its number.
    pub variant: Option<usize>,
    pub images: Vec<LooseImage>,
    /// The images that lie among this mesh and others.
    pub nearby_images: Vec<Arc<NearbyImages>>,
    /// Whether the asset was found in a folder or a zip file, instead of being named by the user.
    pub was_found: bool,
    /// The files that a fix has staged, which are read in place of those on the disk.
    pub staged: Staged,
    /// Whether the DirectX normal map is preferred where the images include one of each convention.
    pub prefers_directx: bool,
    pub placements: Vec<Placement>,
    /// The zip file that the asset's files were unpacked from.
    pub archive: Option<Arc<Archive>>,
    /// The zip files that further images were added from, which must stay unpacked.
    pub archives_of_images: Vec<Arc<Archive>>,
}

/// What the command line asks of the window.
#[derive(Clone, Debug, Default)]
pub struct Launch {
    pub files: Vec<PathBuf>,
    /// The maps and encoding that were given as options.
    pub request: Request,
    /// The engine profiles to show, or `None` if no option chose a target engine or shading settings.
    pub profiles: Option<Vec<EngineProfile>>,
    /// A point in world space to inspect.
    pub at: Option<glam::DVec3>,
    pub pose: Pose,
    /// The name of the view to start in.
    #[cfg(feature = "render")]
    pub view: Option<&'static str>,
}

impl Request {
    /// Returns the images that came with the mesh, followed by the other images in `nearby`.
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

    /// Returns the path under which the asset is shown to the user.
    pub fn name(&self) -> PathBuf {
        self.subject().map(|subject| self.shown(subject.path())).unwrap_or_default()
    }

    /// Returns one request that opens several meshes as one asset, or `None` if there are none.
    pub fn together(requests: impl IntoIterator<Item = Self>) -> Option<Self> {
        let mut requests = requests.into_iter();
        requests.next().map(|first| Self { others: requests.collect(), ..first })
    }

    /// Returns the mesh, and those that are opened with it.
    pub fn meshes(&self) -> impl Iterator<Item = &Source> {
        self.mesh.iter().chain(self.others.iter().flat_map(|other| &other.mesh))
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

    /// Returns the path under which one of the asset's files is shown to the user. For an unpacked file, this is a path
    /// inside its zip file.
    pub fn shown(&self, file: &Path) -> PathBuf {
        self.archive.as_ref().map_or_else(|| file.into(), |archive| archive.shown(file))
    }

    /// The file on the user's disk that the asset came from, if any.
    pub fn origin(&self) -> Option<&Path> {
        self.archive.as_ref().map(|archive| archive.path.as_path()).or(self.subject()?.file())
    }

    /// The file that the request is named after.
    pub fn subject(&self) -> Option<&Source> {
        self.mesh.as_ref().or(self.maps.last().map(|choice| &choice.image))
    }
}
