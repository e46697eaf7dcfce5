//! Re-encodes a normal map. Each texel is decoded with the source's tangent frame, and encoded with the true inverse of
//! the target's tangent frame.

mod bake;
#[cfg(test)]
mod bake_tests;
mod band;
pub mod dilate;
mod job;
mod outcome;
mod sheets;
mod storage;
mod traced;

use std::sync::Mutex;

use rayon::prelude::*;

pub use bake::{BakeOptions, Baker, with_reference_maps};
pub use job::{Conversion, Space, have_the_same_frames};
pub use outcome::{Converted, TexelFault};
pub use sheets::Sheet;
pub use storage::Storage;
pub use traced::Traced;

use crate::shading::decode::Surface;
use crate::shading::settings::{ShadingSettings, TangentSpace};
use crate::shading::uv_raster::{Coverage, Layout};
use crate::support::error::Result;
use crate::support::progress::Progress;
use band::Band;
use job::BAND;

pub fn convert(job: &Conversion, progress: &Progress) -> Result<Converted> {
    let plain = Surface::new(&job.asset.geometry, ShadingSettings::of(TangentSpace::Derivative));
    let guide = job.to.surface().or(job.from.surface()).unwrap_or(&plain);
    // The layout uses the triangles of `guide`, whose mesh may be a triangulated copy of the asset's mesh.
    let laid_out = job.asset.with_geometry(guide.geometry.clone());
    let layout = || Layout::new(&laid_out, &guide.cut, job.map);
    if !job.keeps_frames() {
        let mut layout = layout();
        if matches!(job.from, Space::HighPoly(_)) {
            // The first face to write a texel keeps it, so originals are sorted before their copies. A copy is
            // mirrored, or moved out of the way by whole UV tiles.
            let precedence = |&triangle: &u32| {
                let (mesh, face) = (guide.mesh(), guide.cut.face(triangle as usize));
                (mesh.uv_centre(face).floor().abs().element_sum() as u32, mesh.uv_determinant(face) < 0.0)
            };
            layout.triangles.sort_by_cached_key(precedence);
        }
        return through_frames(job, &layout, progress);
    }
    // Only padding and a rebuilt Z need to know which texels are used, and finding that out rasterises every face.
    let coverage = (job.padding.is_some() || job.rebuilds_z()).then(|| Coverage::of_layout(&layout()));
    texel_by_texel(job, coverage.as_ref(), progress)
}

fn texel_by_texel(job: &Conversion, coverage: Option<&Coverage>, progress: &Progress) -> Result<Converted> {
    let (map, faults) = (&job.asset.maps[job.map], Mutex::new(Vec::new()));
    let is_used = |texel: usize| coverage.is_some_and(|coverage| coverage.has(texel));
    let mut raster = job.rewrite(map, |top, texels| {
        let first = top * map.raster.width;
        let found = job.finish(first, texels, |place| is_used(first + place));
        faults.lock().expect("no band panics").extend(found);
    });
    if let Some(padding) = job.padding {
        let written = (0..raster.width * raster.height).map(is_used).collect();
        dilate::pad(&mut raster, written, padding, progress)?;
    }
    Ok(Converted { raster, faults: in_order(faults.into_inner().expect("no band panics")), is_subsampled: false })
}

fn through_frames(job: &Conversion, layout: &Layout, progress: &Progress) -> Result<Converted> {
    let map = &job.asset.maps[job.map];
    let (bands, finished) = (bin(layout, map.raster.height), Mutex::new(Vec::new()));
    let mut raster = job.rewrite(map, |top, texels| {
        if progress.go_on().is_ok() {
            let triangles = Vec::from_iter(bands[top / BAND].iter().map(|&triangle| layout.in_texels(triangle)));
            let record = Band::new(job, top, texels).convert(&triangles);
            let mut finished = finished.lock().expect("no band panics");
            finished.push((top, record));
            if matches!(job.from, Space::HighPoly(_)) {
                progress.advance(finished.len() as f32 / bands.len() as f32);
            }
        }
    });
    progress.go_on()?;
    let mut finished = finished.into_inner().expect("no band panics");
    finished.sort_unstable_by_key(|(top, _)| *top);
    let (written, faults): (Vec<Vec<bool>>, Vec<_>) =
        finished.into_iter().map(|(_, record)| (record.written, record.faults)).unzip();
    let default_padding = (map.raster.width.max(map.raster.height) / 256).max(16);
    dilate::pad(&mut raster, written.concat(), job.padding.unwrap_or(default_padding), progress)?;
    Ok(Converted { raster, faults: in_order(faults.concat()), is_subsampled: layout.is_subsampled })
}

/// Sorts the faults by texel, and keeps only the first fault of each texel.
fn in_order(mut faults: Vec<(u32, TexelFault)>) -> Vec<(u32, TexelFault)> {
    faults.sort_by_key(|(texel, _)| *texel);
    faults.dedup_by_key(|(texel, _)| *texel);
    faults
}

/// Returns the triangles that touch each band of rows.
fn bin(layout: &Layout, height: usize) -> Vec<Vec<u32>> {
    let count = height.div_ceil(BAND);
    let bin_some = |numbers: &[u32]| {
        let mut bands: Vec<Vec<u32>> = vec![Vec::new(); count];
        for &number in numbers {
            let triangle = layout.in_texels(number);
            let rows = triangle.rows(height);
            for row in rows.start - 1..=rows.end {
                let band = &mut bands[triangle.wrap[1].apply(row, height) / BAND];
                if band.last() != Some(&number) {
                    band.push(number);
                }
            }
        }
        bands
    };
    let parts: Vec<Vec<Vec<u32>>> = layout.triangles.par_chunks(1 << 16).map(bin_some).collect();
    (0..count).map(|band| parts.iter().flat_map(|part| &part[band]).copied().collect()).collect()
}
