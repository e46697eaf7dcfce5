//! Gives each loose image to the meshes that it may belong to. The candidates are the meshes nearest to it in the
//! folder tree, and among these it goes to the ones that it is named after.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::sets::names::{Name, namesakes_among, words};
use super::sets::nearby::{NameIndex, NearbyImages};
use super::{Claim, LooseImage, Request};
use crate::formats::disk::absolute;
use crate::model::asset::Source;
use crate::support::words::{file_name, stem};

/// The meshes at the smallest depth in or below one folder, and the images for which they are the nearest meshes.
#[derive(Default)]
struct Nearest {
    depth: usize,
    meshes: Vec<usize>,
    images: Vec<Source>,
}

/// Adds each image to the requests that it may belong to. `meshes` holds the path of each request's mesh.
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
        let index = NameIndex::of(&names);
        for image in &self.images {
            let owners: Vec<usize> = if is_one_model {
                (0..names.len()).collect()
            } else {
                let subject = Name::of(&image.name()).subject;
                let related = Vec::from_iter(index.related_to(&subject));
                let their_names = Vec::from_iter(related.iter().map(|&mesh| names[mesh].clone()));
                namesakes_among(&subject, &their_names).into_iter().map(|number| related[number]).collect()
            };
            for owner in owners {
                requests[self.meshes[owner]].images.push(LooseImage { source: image.clone(), claim: Claim::Given });
            }
        }
        if !is_one_model {
            let nearby = Arc::new(NearbyImages::new(self.images));
            self.meshes.iter().for_each(|&mesh| requests[mesh].nearby_images.push(nearby.clone()));
        }
    }
}
