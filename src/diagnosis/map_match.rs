//! Tells which of several images was made for a material, from the mesh's kinks and UV islands.

use glam::UVec2;
use rayon::prelude::*;

use super::decide::scores::{best_order, pooled};
use super::measure::islands::Detail;
use super::measure::kinks::Kinks;
use super::prepare::crossings::crossings_of;
use super::prepare::pyramid::Pyramid;
use super::thresholds::{DEFAULT_THRESHOLDS, Thresholds};
use crate::diagnosis::prepare::effort::Effort;
use crate::model::normal_map::{Flip, NormalMap};
use crate::model::raster::{Depth, Raster};
use crate::shading::asset::Asset;
use crate::shading::decode::Surface;
use crate::shading::uv_raster::Coverage;
use crate::support::memo::Memo;

const TABLE: &Thresholds = &DEFAULT_THRESHOLDS;
const OVERLAP_TEXELS_PER_SIDE: u32 = 128;

/// Returns, for each image, the z-score that it was made for a material's faces. Only normal maps have kinks, so other
/// images are judged by the islands alone.
pub fn match_scores(asset: &Asset, material: usize, images: &[NormalMap], are_normal_maps: bool) -> Vec<f32> {
    let (mesh, surface) = (asset.mesh(), Surface::standard(&asset.geometry));
    let faces: Vec<usize> =
        (0..mesh.face_count()).filter(|&face| mesh.face_materials[face] as usize == material).collect();
    // The kinks and the coverage depend only on the image's size, so images of one size share them.
    let (kinks, coverages) = (Memo::<UVec2, Kinks>::default(), Memo::<UVec2, Coverage>::default());
    let by_kinks = |image: &NormalMap| {
        let kinks = kinks.get(image.raster.size(), || {
            let alone = with_image_on(asset, &[material], image);
            Kinks::new(&alone, &surface, &crossings_of(&alone, &surface, &faces, Effort::FULL))
        });
        best_order(kinks.alignment(image, Flip::None), TABLE).1
    };
    let by_islands = |image: &NormalMap| {
        let coverage = coverages
            .get(image.raster.size(), || Coverage::of(&with_image_on(asset, &[material], image), &surface.cut, 0));
        Detail::of(image, &Pyramid::of(image, &coverage, Effort::FULL), &TABLE.each_cell)
            .map_or(0.0, |detail| detail.fit()[0])
    };
    let kinked: Vec<f32> = images.iter().map(|image| if are_normal_maps { by_kinks(image) } else { 0.0 }).collect();
    if kinked.iter().any(|&score| score > TABLE.matching.plain_by_kinks) {
        return kinked;
    }
    images.par_iter().zip(kinked).map(|(image, kinks)| pooled([kinks, by_islands(image)])).collect()
}

/// Whether a material's UV islands keep clear of those of the `others`, as they do when materials share an atlas.
pub fn lies_beside(asset: &Asset, material: usize, others: &[usize]) -> bool {
    let blank = Raster::from_bands(UVec2::splat(OVERLAP_TEXELS_PER_SIDE), 3, Depth::Eight, 16, |_, _| {});
    let (blank, surface) = (NormalMap::in_memory("", blank), Surface::standard(&asset.geometry));
    let [material_texels, other_texels] =
        [&[material], others].map(|materials| Coverage::of(&with_image_on(asset, materials, &blank), &surface.cut, 0));
    let shared = (0..OVERLAP_TEXELS_PER_SIDE.pow(2) as usize)
        .filter(|&texel| material_texels.has(texel) && other_texels.has(texel))
        .count();
    (shared as f32) < TABLE.matching.max_overlap * material_texels.count() as f32
}

/// Returns the asset with `image` as the normal map of `materials`, and no map on the other materials.
fn with_image_on(asset: &Asset, materials: &[usize], image: &NormalMap) -> Asset {
    let mut alone = asset.with_maps(vec![image.clone()]);
    for (number, material) in alone.materials.iter_mut().enumerate() {
        material.map = materials.contains(&number).then_some(0);
    }
    alone
}
