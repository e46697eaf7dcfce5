//! The searches for files that went into opening an asset. A file that arrives later may change what one of them finds.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::{Document, Request};
use crate::formats::locate::{self, udim_set};

#[derive(Clone, Serialize, Deserialize)]
pub enum Search {
    /// A file that the mesh file names, with the other tiles of its UDIM set.
    Link(String),
    /// An image near a mesh that names no normal map.
    LikelyMap,
    /// A key of the project's index.
    InProject(String),
}

impl Search {
    /// Repeats the search, and returns the files that it finds now.
    pub fn run(&self, request: &Request) -> Vec<PathBuf> {
        let mesh = request.path();
        let found = match self {
            Self::Link(name) => locate::find(name, mesh).ok(),
            Self::LikelyMap => locate::likely_map(mesh),
            Self::InProject(key) => request.project.as_ref().and_then(|project| project.look_up(key)).cloned(),
        };
        let tiles = found.as_deref().map(udim_set).unwrap_or_default();
        found.into_iter().chain(tiles.into_iter().map(|(_, tile)| tile)).collect()
    }
}

impl Document {
    pub fn searches(&self) -> impl Iterator<Item = Search> {
        let engine = self.imported.engine.as_ref();
        let lookups = engine.into_iter().flat_map(|engine| &engine.lookups).cloned().map(Search::InProject);
        let likely_map = (self.asset.maps.is_empty() && engine.is_none()).then_some(Search::LikelyMap);
        self.imported.links.iter().cloned().map(Search::Link).chain(lookups).chain(likely_map)
    }
}
