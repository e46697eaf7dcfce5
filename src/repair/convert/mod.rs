//! Re-encodes a map: each texel is decoded with the source's frame and encoded with the true inverse of the target's.

mod band;
mod outcome;

use std::sync::Mutex;

use glam::{Mat3, Mat3A, Vec3, Vec3A, Vec4};
use rayon::prelude::*;

pub use outcome::{Converted, Trouble};

use super::{Storage, dilate};
use crate::model::normal_map::NormalMap;
use crate::model::raster::Raster;
use crate::shading::asset::Asset;
use crate::shading::decode::{Patch, Surface};
use crate::shading::reading::{Basis, Reading, ZRule};
use crate::shading::uv_raster::{Coverage, Layout};
use crate::support::error::Result;
use crate::support::lanes::{LANES, Quartet, Vectors};
use crate::support::math::direction;
use crate::support::progress::Progress;
use band::Band;

/// Rows in one unit of work.
const BAND: usize = 16;

#[derive(Clone)]
pub enum Space {
    Tangent(Surface),
    /// With the matrix that takes the map's axes to the object's.
    Object(Mat3),
}

impl Space {
    fn surface(&self) -> Option<&Surface> {
        match self {
            Self::Tangent(surface) => Some(surface),
            Self::Object(_) => None,
        }
    }
}

pub struct Conversion<'a> {
    /// Its mesh has the faces of both spaces; the target's may have been cut into triangles.
    pub asset: &'a Asset,
    pub map: usize,
    pub from: Space,
    pub to: Space,
    pub storage: Storage,
    /// Texels to pad the islands by. By default they are padded only if the frames change.
    pub padding: Option<usize>,
    /// The two meshes' objects have different transforms, so their frames meet only in the world.
    pub is_in_world: bool,
}

pub fn convert(job: &Conversion, progress: &Progress) -> Result<Converted> {
    let plain = Surface::new(&job.asset.geometry, Reading::of(Basis::Derivative));
    let guide = job.to.surface().or(job.from.surface()).unwrap_or(&plain);
    // The layout is in the guide's triangles, whose faces may be the asset's cut into triangles.
    let laid_out = job.asset.with_geometry(guide.geometry.clone());
    let layout = || Layout::new(&laid_out, &guide.cut, job.map);
    if !job.keeps_frames() {
        return through_frames(job, &layout(), progress);
    }
    // Only padding and a rebuilt Z ask which texels the faces use, and finding out means rasterising them all.
    let coverage = (job.padding.is_some() || job.rebuilds_z()).then(|| Coverage::of_layout(&layout()));
    texel_by_texel(job, coverage.as_ref(), progress)
}

fn texel_by_texel(job: &Conversion, coverage: Option<&Coverage>, progress: &Progress) -> Result<Converted> {
    let (map, troubles) = (&job.asset.maps[job.map], Mutex::new(Vec::new()));
    let is_used = |texel: usize| coverage.is_some_and(|coverage| coverage.has(texel));
    let mut raster = job.rewrite(map, |top, texels| {
        let first = top * map.raster.width;
        let found = job.finish(first, texels, |place| is_used(first + place));
        troubles.lock().expect("no band panics").extend(found);
    });
    if let Some(padding) = job.padding {
        let written = (0..raster.width * raster.height).map(is_used).collect();
        dilate::pad(&mut raster, written, padding, progress)?;
    }
    Ok(Converted { raster, troubles: in_order(troubles.into_inner().expect("no band panics")), is_thinned: false })
}

fn through_frames(job: &Conversion, layout: &Layout, progress: &Progress) -> Result<Converted> {
    let map = &job.asset.maps[job.map];
    let (bands, finished) = (bin(layout, map.raster.height), Mutex::new(Vec::new()));
    let mut raster = job.rewrite(map, |top, texels| {
        if progress.go_on().is_ok() {
            let triangles = Vec::from_iter(bands[top / BAND].iter().map(|&triangle| layout.in_texels(triangle)));
            let record = Band::new(job, top, texels).convert(&triangles);
            finished.lock().expect("no band panics").push((top, record));
        }
    });
    progress.go_on()?;
    let mut finished = finished.into_inner().expect("no band panics");
    finished.sort_unstable_by_key(|(top, _)| *top);
    let (written, troubles): (Vec<Vec<bool>>, Vec<_>) =
        finished.into_iter().map(|(_, record)| (record.written, record.troubles)).unzip();
    let default_padding = (map.raster.width.max(map.raster.height) / 256).max(16);
    dilate::pad(&mut raster, written.concat(), job.padding.unwrap_or(default_padding), progress)?;
    Ok(Converted { raster, troubles: in_order(troubles.concat()), is_thinned: layout.is_thinned })
}

/// By texel, with the first trouble of each.
fn in_order(mut troubles: Vec<(u32, Trouble)>) -> Vec<(u32, Trouble)> {
    troubles.sort_by_key(|(texel, _)| *texel);
    troubles.dedup_by_key(|(texel, _)| *texel);
    troubles
}

impl Conversion<'_> {
    /// Whether only the texels' own rules change, so that no mesh is needed and overlaps do no harm.
    pub fn keeps_frames(&self) -> bool {
        match (&self.from, &self.to) {
            (Space::Tangent(from), Space::Tangent(to)) => {
                let Reading { green, z, unpack, takes_rgb, nodes, strength, back_face, .. } = from.reading;
                let raw_uvs = if from.mesh().raw_uvs.is_empty() { from.reading.raw_uvs } else { to.reading.raw_uvs };
                let diagonal = if from.mesh().is_all_triangles() { from.reading.diagonal } else { to.reading.diagonal };
                std::sync::Arc::ptr_eq(&from.geometry, &to.geometry)
                    && from.reading
                        == Reading {
                            green,
                            z,
                            unpack,
                            takes_rgb,
                            nodes,
                            strength,
                            back_face,
                            raw_uvs,
                            diagonal,
                            ..to.reading
                        }
            }
            (from, to) => from.surface().is_none() && to.surface().is_none(),
        }
    }

    #[inline(always)]
    fn frame(&self, patch: &Patch, weights: Vec3) -> Mat3A {
        if self.is_in_world { patch.world_from_tangent(weights) } else { patch.frame(weights) }
    }

    /// A stored vector as the source means it.
    #[inline(always)]
    fn meaning(&self, texel: Vec3) -> Vec3 {
        match &self.from {
            Space::Tangent(surface) => surface.reading.normal_in_tangent(texel, 1.0),
            Space::Object(object_from_map) => *object_from_map * texel,
        }
    }

    #[inline(always)]
    fn rebuilds_z(&self) -> bool {
        self.to.surface().is_some_and(|surface| surface.reading.z == ZRule::Rebuilt)
    }

    /// Turns normals in the target's space into the unit vectors to store. `first` is the first texel's number, and
    /// `is_used` is asked with places in `texels`.
    fn finish(&self, first: usize, texels: &mut [Vec4], is_used: impl Fn(usize) -> bool) -> Vec<(u32, Trouble)> {
        if self.from.surface().is_some() != self.to.surface().is_some() {
            // What no face uses has no frame, and so no meaning in the other space.
            for (_, texel) in texels.iter_mut().enumerate().filter(|(place, _)| !is_used(*place)) {
                *texel = Vec3::Z.extend(texel.w);
            }
        }
        to_unit_length(texels);
        if let Some(reading) = self.to.surface().map(|surface| surface.reading) {
            change_vectors(texels, |unit| reading.texel_for(unit));
        }
        let mut troubles = Vec::new();
        if self.rebuilds_z() {
            for (place, texel) in texels.iter_mut().enumerate().filter(|(place, v)| v.z < 0.0 && is_used(*place)) {
                *texel = texel.truncate().with_z(0.0).normalize_or(Vec3::Z).extend(texel.w);
                troubles.push(((first + place) as u32, Trouble::NegativeZ));
            }
        }
        troubles
    }

    /// Reads the map a band at a time, as the vectors that it means, with alpha, and stores what `change` makes of them.
    fn rewrite(&self, map: &NormalMap, change: impl Fn(usize, &mut [Vec4]) + Sync) -> Raster {
        Raster::from_bands(
            map.raster.size(),
            if map.has_alpha() { 4 } else { 3 },
            self.storage.depth,
            BAND,
            |top, band| {
                let first = top * map.raster.width;
                map.read(first, band);
                change_vectors(band, |texel| self.meaning(texel));
                change(top, band);
                self.storage.turn_into_colors(first, band);
            },
        )
    }
}

#[inline(always)]
fn change_vectors(texels: &mut [Vec4], change: impl Fn(Vec3) -> Vec3) {
    for texel in texels {
        *texel = change(texel.truncate()).extend(texel.w);
    }
}

/// A vector of no length becomes flat.
fn to_unit_length(texels: &mut [Vec4]) {
    let or_flat = |unit: Vec3A| if unit == Vec3A::ZERO { Vec3A::Z } else { unit };
    let (groups, rest) = texels.as_chunks_mut::<LANES>();
    for group in groups {
        let units = Quartet::of(group.map(Vec3A::from_vec4)).unit().apart();
        for (texel, unit) in group.iter_mut().zip(units) {
            *texel = or_flat(unit).extend(texel.w);
        }
    }
    change_vectors(rest, |vector| or_flat(direction(vector.into())).into());
}

/// The triangles that touch each band of rows.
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
