//! Bakes again only the texels that a fault in the baker's rays has spoilt, and blends them into the old map.

use std::sync::Arc;
use std::sync::atomic::{AtomicU8, Ordering};

use glam::Vec3;
use rayon::prelude::*;

use crate::convert::Baker;
use crate::convert::Storage;
use crate::convert::Traced;
use crate::convert::dilate::{self, Torus};
use crate::high_poly::{Judgement, RayFault, Texel};
use crate::model::raster::{Depth, Raster};
use crate::shading::asset::Asset;
use crate::shading::settings::{ShadingSettings, ZRule};
use crate::shading::uv_raster::Layout;
use crate::support::error::Result;
use crate::support::math::degrees_between;
use crate::support::progress::Progress;

/// The number of samples per texel.
const SAMPLES: u32 = 4;
/// A texel within this many degrees of the high-poly's normal is right.
const RIGHT_DEGREES: f32 = 1.5;
/// A texel that is further than this many degrees from the high-poly's normal is wrong, whatever the cause.
const WRONG_DEGREES: f32 = 45.0;
/// A texel that may be the padding of a blank patch is wrong if it is off by more than this many degrees.
const PADDED_DEGREES: f32 = 4.0;
/// A texel whose error is below this many degrees is not tested for a ray that hit the wrong surface.
const TOLERANCE_DEGREES: f32 = 10.0;
/// Within a facet, the normal turns by fewer degrees than this from one texel to the next.
const FACET_DEGREES: f32 = 0.6;
/// A texel that looks faulty but has fewer faulty neighbours than this is taken for painted detail that matches the
/// fault by chance, unless it is also off by more than `WRONG_DEGREES`.
const MIN_NEIGHBOURS: usize = 2;
/// A faulty patch grows into wrong texels for this many rings, to include its padded border and any painted detail over
/// it.
const WRONG_RINGS: usize = 12;
/// The weight of the new bake in each ring of texels around a patch.
const FEATHER: [f32; 2] = [1.0, 0.5];

// These flags record what is known of a texel, from all the faces that use it.
const USED: u8 = 1;
const SEEN: u8 = 2;
const RIGHT: u8 = 4;
const WRONG: u8 = 8;
const FAULTY: u8 = 16;

/// Returns the map with the texels that `faults` have spoilt baked again. `shading` holds the shading settings that the
/// map was baked for.
pub fn rebake(
    asset: &Asset,
    index: usize,
    shading: ShadingSettings,
    faults: &[RayFault],
    depth: Depth,
    progress: &Progress,
) -> Result<Raster> {
    let (baker, map) = (Baker::new(asset, ShadingSettings { z: ZRule::Stored, ..shading })?, &asset.maps[index]);
    let grid = Torus { width: map.raster.width, height: map.raster.height };
    let known = judge_all(asset, index, &baker, faults, progress)?;
    let shares = shares_of_the_new(&known, grid);

    let wanted = shares.iter().map(|&share| share > 0.0).collect();
    let (traced, exact) =
        (Traced::new(baker.tracer.clone(), SAMPLES, Some(wanted)), Storage { depth: Depth::Sixteen, dither: false });
    let new = baker.trace(index, map.raster.size(), &Arc::new(traced), exact, Some(0), progress)?.raster;
    let mut fixed = map.rewritten(if map.has_alpha() { 4 } else { 3 }, depth, |texel, old| match shares[texel] {
        0.0 => old,
        share => old.lerp(new.get(texel).truncate() * 2.0 - 1.0, share).normalize_or(Vec3::Z),
    });
    pad_anew(&mut fixed, &known, &shares, grid, progress)?;
    Ok(fixed)
}

fn judge_all(asset: &Asset, index: usize, baker: &Baker, faults: &[RayFault], progress: &Progress) -> Result<Vec<u8>> {
    let (Baker { surface, tracer, .. }, map) = (baker, &asset.maps[index]);
    let known: Vec<AtomicU8> = (0..map.raster.width * map.raster.height).map(|_| AtomicU8::new(0)).collect();
    let tolerance = if faults.contains(&RayFault::Tilted) { RIGHT_DEGREES } else { TOLERANCE_DEGREES };
    let layout = Layout::new(asset, &surface.cut, index);
    let judge_triangle = |&triangle: &u32| {
        let (in_texels, patch) = (layout.in_texels(triangle), surface.patch(triangle as usize));
        let (facet, mut crossings) = (tracer.facet(triangle as usize), Vec::new());
        let shade = |weights: Vec3| {
            let stored = map.nearest(patch.uv(weights), in_texels.wrap);
            Texel { stored, normal: patch.normal_in_world(weights, surface.shading.normal_in_tangent(stored, 1.0)) }
        };
        for (number, weights) in in_texels.texels(map.raster.size(), 1) {
            let texel = shade(weights);
            let is_level = |step: &Vec3| degrees_between(shade(weights + step).normal, texel.normal) < FACET_DEGREES;
            let is_facet = faults.contains(&RayFault::Faceted) && in_texels.weights_per_texel().iter().all(is_level);
            let found = match tracer.judge(&facet, weights, texel, tolerance, &mut crossings) {
                Some(_) if is_facet => SEEN | FAULTY,
                Some(judged) => SEEN | class_of(judged, faults),
                None => 0,
            };
            known[number].fetch_or(USED | found, Ordering::Relaxed);
        }
        progress.go_on()
    };
    layout.triangles.par_iter().try_for_each(judge_triangle)?;
    Ok(known.into_iter().map(AtomicU8::into_inner).collect())
}

fn class_of(judged: Judgement, faults: &[RayFault]) -> u8 {
    // A baker pads the rim of a blank patch as it does an island.
    let may_be_padding = faults.contains(&RayFault::Blank) && judged.height < 0.0;
    match judged.fault {
        Some(fault) if faults.contains(&fault) => FAULTY | if judged.degrees > WRONG_DEGREES { WRONG } else { 0 },
        _ if judged.lacks_floater && faults.contains(&RayFault::Tilted) => FAULTY,
        _ if judged.degrees < RIGHT_DEGREES => RIGHT,
        _ if judged.degrees > if may_be_padding { PADDED_DEGREES } else { WRONG_DEGREES } => WRONG,
        _ => 0,
    }
}

/// Returns the weight of the new bake for each texel, from 0 where the texel is kept to 1 where it is replaced.
fn shares_of_the_new(known: &[u8], grid: Torus) -> Vec<f32> {
    // Faces with overlapping UVs share a texel, and it needs to be right for only one of them.
    let is = |texel: usize, what: u8| known[texel] & (what | RIGHT) == what;
    let is_in_a_patch = |&texel: &usize| {
        let faulty_neighbours = || grid.neighbours(texel).into_iter().filter(|&near| is(near, FAULTY)).count();
        is(texel, FAULTY) && (is(texel, WRONG) || faulty_neighbours() >= MIN_NEIGHBOURS)
    };
    let mut all: Vec<usize> = (0..known.len()).into_par_iter().filter(is_in_a_patch).collect();
    let (mut is_taken, mut shares) = (vec![false; known.len()], vec![0.0; known.len()]);
    all.iter().for_each(|&texel| is_taken[texel] = true);
    all.extend(grid.rings_round(&all, WRONG_RINGS, &mut is_taken, |texel| is(texel, WRONG)).concat());
    let feather = grid.rings_round(&all, FEATHER.len(), &mut is_taken, |texel| known[texel] & SEEN != 0);
    for (texels, share) in std::iter::once((&all, 1.0)).chain(feather.iter().zip(FEATHER)) {
        texels.iter().for_each(|&texel| shares[texel] = share);
    }
    shares
}

/// Renews the padding beside the fixed texels, because the old padding still holds the fault.
fn pad_anew(raster: &mut Raster, known: &[u8], shares: &[f32], grid: Torus, progress: &Progress) -> Result<()> {
    let (is_used, rings) = (|texel: usize| known[texel] & USED != 0, (grid.width.max(grid.height) / 64).max(20));
    let fixed: Vec<usize> = (0..shares.len()).filter(|&texel| shares[texel] > 0.0).collect();
    let outdated = grid.rings_round(&fixed, rings, &mut vec![false; known.len()], |texel| !is_used(texel));
    let mut padded = raster.clone();
    dilate::pad(&mut padded, (0..known.len()).map(is_used).collect(), rings, progress)?;
    for texel in outdated.concat() {
        raster.set(texel, padded.get(texel));
    }
    Ok(())
}
