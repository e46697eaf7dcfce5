//! The plain data that an asset is made of besides its mesh and its texels: sources, materials and notes.

mod import;
mod material;
mod misplacement;
mod nodes;
mod role;

use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use import::{AsColor, MapImport, Setting};
pub use material::{Coat, CoatMap, Layer, Mapping, Material, NormalInputs, Property, Sides, Uvs};
pub use misplacement::Misplacement;
pub use nodes::NodeSettings;
pub use role::Role;

/// The remark on a USD file that has a skeleton or blend shapes.
pub const USD_RIG_AT_REST: &str =
    "The USD rig is shown at rest. Export glTF or FBX to pose it, and to check its weights.";

/// A file, or embedded bytes that stand for one. It has been found, but not yet decoded.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub enum Source {
    File(PathBuf),
    Embedded { name: String, bytes: Arc<[u8]> },
}

impl Source {
    /// Returns the file's path, or the name of embedded bytes.
    pub fn path(&self) -> &Path {
        match self {
            Self::File(path) => path,
            Self::Embedded { name, .. } => Path::new(name),
        }
    }

    pub fn name(&self) -> String {
        match self {
            Self::File(path) => crate::support::words::file_name(path),
            Self::Embedded { name, .. } => name.clone(),
        }
    }

    pub fn file(&self) -> Option<&Path> {
        matches!(self, Self::File(_)).then(|| self.path())
    }
}

/// Something that loading noticed and worked around.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub enum Note {
    MissingTexture {
        name: String,
        cause: String,
        /// The property that the texture controls, or `None` for a normal map.
        property: Option<Property>,
    },
    /// The asset names no normal map, and this file beside it looks like one.
    LikelyMap(PathBuf),
    /// The number of faces that were left out because a position or UV was not finite.
    DroppedFaces(usize),
    /// The number of normals that were replaced because they were zero or not finite.
    FixedNormals(usize),
    /// The names of the hidden objects and collision hulls that were left out.
    LeftOut(Vec<String>),
    /// The primvars that USD normal maps name for their UVs, but that their meshes do not have.
    LackingPrimvars(Vec<String>),
    /// The number of normal-mapped USD meshes that have normals although they are subdivision surfaces.
    IgnoredNormals(usize),
    /// The file holds these levels of detail, and one is shown.
    Levels {
        shown: u8,
        all: Vec<u8>,
    },
    /// The asset has been loaded the way an engine's project imports it.
    InAProject,
    /// The project imports the mesh without normals or without tangents. The text is the name of the setting.
    ImportedWithout(String),
    /// A material of the project could not be understood. The text says why.
    NotChecked(String),
    /// Part of the file was skipped or simplified. The text says which.
    Remark(String),
    UnreadableHighPoly {
        name: String,
        cause: String,
    },
    MisplacedHighPoly {
        name: String,
        how: Misplacement,
    },
}
