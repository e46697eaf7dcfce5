//! Measures what storing a map did to it: compression blocks, mip levels, and too few texels.

use glam::{Vec2, Vec3};

use crate::diagnosis::places::Places;
use crate::diagnosis::prepare::effort::Effort;
use crate::diagnosis::prepare::layout::UvLayout;
use crate::diagnosis::surface::points::{Areas, Point};
use crate::diagnosis::thresholds::EachTexel;
use crate::model::normal_map::{NormalMap, sample_texels};
use crate::shading::asset::Asset;
use crate::shading::uv_raster::Coverage;
use crate::support::math::{degrees_between, direction, mean, share, spread_over};

const SAMPLES: usize = 20_000;
/// Steps are capped here, in degrees, so that a few sharp edges that happen to lie between blocks count for little.
const MAX_STEP: f32 = 8.0;
/// Mip levels with fewer texels per side than this are seen only when the asset is a speck on the screen.
const MIN_MIP_SIDE: usize = 8;

/// The mean angle from one column of texels to the next, between compression blocks and within them.
#[derive(Clone, Copy, Debug)]
pub struct BlockSteps {
    pub between: f32,
    pub within: f32,
}

pub fn block_steps(map: &NormalMap, coverage: &Coverage, block: usize, effort: Effort) -> BlockSteps {
    let (width, blocks_a_row) = (map.raster.width, map.raster.width.saturating_sub(1) / block);
    let starts: Vec<usize> = spread_over(blocks_a_row * map.raster.height, effort.of(SAMPLES))
        .map(|number| number / blocks_a_row * width + number % blocks_a_row * block)
        .collect();
    let step_after = |offset: usize| {
        let texels =
            starts.iter().map(|start| start + offset).filter(|&texel| coverage.has(texel) && coverage.has(texel + 1));
        mean(texels.map(|texel| degrees_between(map.texel(texel), map.texel(texel + 1)).min(MAX_STEP)))
    };
    BlockSteps { between: step_after(block - 1), within: mean([0, block / 2, block - 2].map(step_after)) }
}

/// How one of the file's own mip levels differs from the true level, which is the top level averaged down.
#[derive(Clone, Copy, Debug)]
pub struct MipDrift {
    pub level: usize,
    /// The angle between the mean normals of the stored level and the true level.
    pub tilt: f32,
    /// The mean angle between the stored level and the true level, texel by texel.
    pub difference: f32,
    /// How far the true level is from flat.
    pub detail: f32,
}

pub fn mip_drifts(map: &NormalMap) -> Vec<MipDrift> {
    let (mut truth, mut drifts) = (map.clone(), Vec::new());
    for stored in map.stored_mips.iter().take_while(|stored| stored.width.min(stored.height) >= MIN_MIP_SIDE) {
        truth = truth.halved();
        let pair = |texel: usize| [map.decoding.vector(stored.get(texel)), truth.texel(texel)].map(direction);
        let pairs: Vec<[Vec3; 2]> = sample_texels(stored, SAMPLES).map(pair).collect();
        let [of_stored, of_truth] = [0, 1].map(|k| pairs.iter().map(|pair| pair[k]).sum::<Vec3>());
        drifts.push(MipDrift {
            level: drifts.len() + 1,
            tilt: degrees_between(of_stored, of_truth),
            difference: mean(pairs.iter().map(|&[a, b]| degrees_between(a, b))),
            detail: mean(pairs.iter().map(|&[_, truth]| degrees_between(truth, Vec3::Z))),
        });
    }
    drifts
}

#[derive(Clone, Debug)]
pub struct Resolution {
    /// The share of the surface on which a texel is large enough to be seen as a blotch.
    pub coarse: f32,
    /// The mean angle from one texel to the next.
    pub step: f32,
    pub places: Places,
}

pub fn resolution(asset: &Asset, layout: &UvLayout, areas: &Areas, limits: &EachTexel) -> Resolution {
    let map = &asset.maps[layout.map];
    let texels_on =
        |face: usize| asset.mesh().uv_determinant(face).abs() / 2.0 * map.raster.size().element_product() as f32;
    let is_coarse = |point: &Point| areas.of_faces[point.face] > limits.coarse.powi(2) * texels_on(point.face);
    let step_at = |point: &Point| {
        let (at, wrap) = (map.raster.texels_from_uv(point.uv), asset.material_of(point.face).wrap);
        let [here, right, below] = [Vec2::ZERO, Vec2::X, Vec2::Y].map(|by| map.texel(map.texel_under(at + by, wrap)));
        degrees_between(here, right).hypot(degrees_between(here, below))
    };
    Resolution {
        coarse: share(layout.points.iter().map(is_coarse)),
        step: mean(layout.points.iter().map(step_at)),
        places: Places::of_faces(asset, layout.points.iter().map(|point| (point.face, step_at(point)))),
    }
}
