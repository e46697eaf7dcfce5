//! Gives each loose image to the meshes that it may belong to: those nearest to it in the tree of folders, and of these
//! the ones that it is named after.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::sets::names::{Name, namesakes_among, words};
use super::{Claim, LooseImage, Request};
use crate::formats::disk::absolute;
use crate::model::asset::Source;
use crate::support::words::{file_name, stem};

/// The meshes that lie least deep in or below one folder.
#[derive(Default)]
struct Nearest {
    depth: usize,
    meshes: Vec<usize>,
    images: Vec<Source>,
}

/// `meshes` holds the path of each request's mesh.
pub fn share_out(images: Vec<PathBuf>, meshes: &[PathBuf], requests: &mut [Request]) {
    let mut by_folder: HashMap<PathBuf, Nearest> = HashMap::new();
    for (number, mesh) in meshes.iter().enumerate() {
        for (depth, folder) in absolute(mesh).ancestors().skip(1).chain([Path::new("")]).enumerate() {
            let nearest = by_folder.entry(folder.into()).or_insert(Nearest { depth, ..Nearest::default() });
            if depth < nearest.depth {
                *nearest = Nearest { depth, ..Nearest::default() };
            }
            nearest.meshes.extend((depth == nearest.depth).then_some(number));
        }
    }
    for image in images {
        let folder =
            absolute(&image).ancestors().skip(1).find(|folder| by_folder.contains_key(*folder)).map(Path::to_owned);
        by_folder.entry(folder.unwrap_or_default()).or_default().images.push(Source::File(image));
    }
    let mut groups = Vec::from_iter(by_folder.into_iter().filter(|(_, nearest)| !nearest.images.is_empty()));
    groups.sort_by(|(a, _), (b, _)| b.cmp(a));
    groups.into_iter().for_each(|(_, nearest)| nearest.give(meshes, requests));
}

impl Nearest {
    fn give(self, meshes: &[PathBuf], requests: &mut [Request]) {
        let names = Vec::from_iter(self.meshes.iter().map(|&mesh| words(stem(&file_name(&meshes[mesh])))));
        // One model in several formats is still one model.
        let is_one_model = names.iter().all(|name| *name == names[0]);
        for image in &self.images {
            let owners = if is_one_model {
                (0..names.len()).collect()
            } else {
                namesakes_among(&Name::of(&image.name()).subject, &names)
            };
            for owner in owners {
                requests[self.meshes[owner]].images.push(LooseImage { source: image.clone(), claim: Claim::Given });
            }
        }
        let nearby: Arc<[LooseImage]> =
            self.images.into_iter().map(|source| LooseImage { source, claim: Claim::Nearby }).collect();
        for &mesh in self.meshes.iter().filter(|_| !is_one_model) {
            let known = &mut requests[mesh].nearby_images;
            *known = if known.is_empty() { nearby.clone() } else { known.iter().chain(&*nearby).cloned().collect() };
        }
    }
}
