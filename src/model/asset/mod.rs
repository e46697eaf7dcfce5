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

/// A file, or bytes that stand for one: found, but not decoded.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub enum Source {
    File(PathBuf),
    Embedded { name: String, bytes: Arc<[u8]> },
}

impl Source {
    /// The path, or the name of what has none.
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
        /// `None` for a normal map.
        property: Option<Property>,
    },
    /// The asset names no normal map, and this file beside it looks like one.
    LikelyMap(PathBuf),
    DroppedFaces(usize),
    FixedNormals(usize),
    /// The names of hidden objects and collision hulls.
    LeftOut(Vec<String>),
    /// USD normal maps name these primvars for their UVs, and their meshes have none of those names.
    LackingPrimvars(Vec<String>),
    /// So many USD meshes with a normal map are subdivision surfaces, and have normals too.
    IgnoredNormals(usize),
    /// The file holds these levels of detail, and one is shown.
    Levels {
        shown: u8,
        all: Vec<u8>,
    },
    /// The asset is as an engine's project imports it.
    InAProject,
    /// The project imports the mesh without normals or without tangents, by the setting of this name.
    ImportedWithout(String),
    /// A material of the project could not be followed, as the text says.
    NotChecked(String),
    /// Part of the file was passed over or simplified, as the text says.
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
