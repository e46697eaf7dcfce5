//! Assigns images whose names do not identify a material, by testing which materials' UVs they match.

use rayon::prelude::*;

use crate::diagnosis::map_match::{lies_beside, match_scores};
use crate::diagnosis::thresholds::DEFAULT_THRESHOLDS;
use crate::formats;
use crate::model::asset::Source;
use crate::model::normal_map::NormalMap;
use crate::shading::asset::Asset;
use crate::support::error::Result;
use crate::support::progress::Progress;

/// Images larger than this are halved until they fit, so that a whole set can be held in memory.
const MAX_TEXELS_A_SIDE: u32 = 1024;

/// Returns, for each image, the `open` materials whose UVs it clearly matches. `asset` has no maps yet.
pub fn sure_homes(
    asset: &Asset,
    images: &[&Source],
    open: &[usize],
    are_normal_maps: bool,
    progress: &Progress,
) -> Result<Vec<Vec<usize>>> {
    progress.stage("Finding where the images fit", 0.3)?;
    let (numbers, pictures): (Vec<usize>, Vec<NormalMap>) =
        images.par_iter().enumerate().filter_map(|(number, source)| Some((number, reduced(source)?))).unzip();
    // Each entry holds a score, an image and a material.
    let mut pairs: Vec<(f32, usize, usize)> = Vec::new();
    for &material in open {
        progress.go_on()?;
        let found = match_scores(asset, material, &pictures, are_normal_maps).into_iter().zip(&numbers);
        pairs.extend(
            found
                .filter(|(score, _)| *score >= DEFAULT_THRESHOLDS.matching.sure)
                .map(|(score, &image)| (score, image, material)),
        );
    }
    pairs.sort_by(|a, b| b.0.total_cmp(&a.0));

    let (mut homes, mut left) = (vec![Vec::new(); images.len()], open.to_vec());
    // Each image gets one material before any gets a second, since materials may have the same layout.
    for may_share in [false, true] {
        for &(_, image, material) in &pairs {
            if left.contains(&material) && (may_share || homes[image].is_empty()) {
                homes[image].push(material);
                left.retain(|&other| other != material);
            }
        }
    }
    Ok(homes)
}

/// Assigns images as [`sure_homes`] does, and then assigns what is left over if only one assignment makes sense.
pub fn share_out(
    asset: &Asset,
    images: &[&Source],
    open: &[usize],
    are_normal_maps: bool,
    progress: &Progress,
) -> Result<Vec<Vec<usize>>> {
    let mut homes = sure_homes(asset, images, open, are_normal_maps, progress)?;
    let mut left: Vec<usize> =
        open.iter().copied().filter(|material| homes.iter().all(|home| !home.contains(material))).collect();
    let homeless: Vec<usize> = (0..images.len()).filter(|&image| homes[image].is_empty()).collect();
    match (&mut homes[..], &homeless[..]) {
        // A small part of an atlas has too little detail to be recognised.
        ([only], []) => {
            left.retain(|&material| lies_beside(asset, material, only));
            only.extend(left);
        }
        ([only], _) if open.len() == materials_in_use(asset) => *only = left,
        (several, &[last]) if several.len() == open.len() && left.len() == 1 => several[last] = left,
        _ => {}
    }
    Ok(homes)
}

fn materials_in_use(asset: &Asset) -> usize {
    crate::open::used_materials(asset.mesh(), asset.materials.len()).into_iter().filter(|&is_used| is_used).count()
}

fn reduced(source: &Source) -> Option<NormalMap> {
    let levels = std::iter::successors(formats::image::normal_map(source).ok(), |level| {
        (level.raster.size().max_element() > MAX_TEXELS_A_SIDE).then(|| level.halved())
    });
    levels.last()
}
