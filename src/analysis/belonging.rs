//! Which of several images was made for a material, by the witnesses of a map's fit.

use glam::UVec2;
use rayon::prelude::*;

use super::survey::crossings;
use super::witnesses::islands::Detail;
use super::witnesses::kinks::Kinks;
use super::witnesses::pooled;
use super::witnesses::relief::Relief;
use crate::model::normal_map::{Flip, NormalMap};
use crate::model::raster::{Depth, Raster};
use crate::shading::asset::Asset;
use crate::shading::decode::Surface;
use crate::shading::reading::{Basis, Reading};
use crate::shading::uv_raster::Coverage;
use crate::support::memo::Memo;

/// Many pairs are tried, so one that is believed needs more than a single verdict does.
pub const BELONGS: f32 = 5.0;
/// With kinks this sure of one image, the slower witness is not asked.
const PLAIN_BY_KINKS: f32 = 10.0;
const OVERLAP_TEXELS_A_SIDE: u32 = 128;
const MAX_OVERLAP_IN_AN_ATLAS: f32 = 0.1;

/// For each image, the evidence that it was made for a material's faces. Only normal maps have kinks.
pub fn evidence(asset: &Asset, material: usize, images: &[NormalMap], are_normal_maps: bool) -> Vec<f32> {
    let (mesh, surface) = (asset.mesh(), Surface::new(&asset.geometry, Reading::of(Basis::Mikktspace)));
    let faces: Vec<usize> =
        (0..mesh.face_count()).filter(|&face| mesh.face_materials[face] as usize == material).collect();
    // Both depend on the image only through its size.
    let (kinks, coverages) = (Memo::<UVec2, Kinks>::default(), Memo::<UVec2, Coverage>::default());
    let by_kinks = |image: &NormalMap| {
        let kinks = kinks.get(image.raster.size(), || {
            let wearing = wearing(asset, &[material], image);
            Kinks::new(&wearing, &surface, &crossings::across(&wearing, &surface, &faces))
        });
        kinks.alignment(image, Flip::None).best().1
    };
    let by_islands = |image: &NormalMap| {
        let coverage =
            coverages.get(image.raster.size(), || Coverage::of(&wearing(asset, &[material], image), &surface.cut, 0));
        Detail::of(&Relief::of(image, &coverage)).map_or(0.0, |detail| detail.fit()[0])
    };
    let kinked: Vec<f32> = images.iter().map(|image| if are_normal_maps { by_kinks(image) } else { 0.0 }).collect();
    if kinked.iter().any(|&evidence| evidence > PLAIN_BY_KINKS) {
        return kinked;
    }
    images.par_iter().zip(kinked).map(|(image, kinks)| pooled([kinks, by_islands(image)])).collect()
}

/// Whether a material's islands keep clear of some others', as those that share an atlas do.
pub fn lies_beside(asset: &Asset, material: usize, others: &[usize]) -> bool {
    let blank = Raster::from_bands(UVec2::splat(OVERLAP_TEXELS_A_SIDE), 3, Depth::Eight, 16, |_, _| {});
    let (blank, surface) =
        (NormalMap::in_memory("", blank), Surface::new(&asset.geometry, Reading::of(Basis::Mikktspace)));
    let [own, theirs] =
        [&[material], others].map(|materials| Coverage::of(&wearing(asset, materials, &blank), &surface.cut, 0));
    let shared =
        (0..OVERLAP_TEXELS_A_SIDE.pow(2) as usize).filter(|&texel| own.has(texel) && theirs.has(texel)).count();
    (shared as f32) < MAX_OVERLAP_IN_AN_ATLAS * own.count() as f32
}

/// The asset with one image on some materials, and none on the others.
fn wearing(asset: &Asset, materials: &[usize], image: &NormalMap) -> Asset {
    let mut wearing = asset.with_maps(vec![image.clone()]);
    for (number, material) in wearing.materials.iter_mut().enumerate() {
        material.map = materials.contains(&number).then_some(0);
    }
    wearing
}
