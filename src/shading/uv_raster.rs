//! Finds the texels that a map's triangles cover.

use std::ops::Range;

use glam::{DVec2, UVec2, Vec2, Vec3};
use rayon::prelude::*;

use crate::model::mesh::Triangulation;
use crate::model::normal_map::Wrap;
use crate::shading::asset::Asset;
use crate::support::math::{barycentric, scatter, uv_determinant};

/// If the UVs cover a map more times than this, a sample of the large triangles represents all of them.
const MAX_LAYERS: f32 = 64.0;
/// The largest number of parts that the triangles are divided into. Each part is rasterised into its own [`Coverage`].
const MAX_PARTS: usize = 8;
const MIN_TRIANGLES_PER_PART: usize = 4096;
/// The number of triangles that are rasterised between two checks of whether the map is fully covered.
const TRIANGLES_BETWEEN_CHECKS: usize = 32;

/// A triangle in texel units, y down.
#[derive(Clone, Copy)]
pub struct TexelTriangle {
    pub triangle: usize,
    pub corners: [Vec2; 3],
    pub wrap: [Wrap; 2],
}

/// The triangles that use one map.
pub struct Layout<'a> {
    asset: &'a Asset,
    cut: &'a Triangulation,
    map: usize,
    pub triangles: Vec<u32>,
    /// Whether the UVs tile or overlap so many times that some triangles were left out.
    pub is_subsampled: bool,
}

impl<'a> Layout<'a> {
    pub fn new(asset: &'a Asset, cut: &'a Triangulation, map: usize) -> Self {
        let mesh = asset.mesh();
        let uses_map =
            |&t: &u32| asset.material_of(cut.face(t as usize)).map == Some(map) && mesh.has_uvs(cut.face(t as usize));
        Self::of_triangles(
            asset,
            cut,
            map,
            (0..mesh.triangle_count() as u32).into_par_iter().filter(uses_map).collect(),
        )
    }

    /// Makes the layout from a list of the map's faces, for a caller that already has one.
    pub fn of_faces(asset: &'a Asset, cut: &'a Triangulation, map: usize, faces: &[usize]) -> Self {
        let triangles = faces.iter().flat_map(|&face| asset.mesh().triangles_of(face));
        Self::of_triangles(asset, cut, map, triangles.map(|triangle| triangle as u32).collect())
    }

    fn of_triangles(asset: &'a Asset, cut: &'a Triangulation, map: usize, mut triangles: Vec<u32>) -> Self {
        let mesh = asset.mesh();
        // Rows cost time even where a sliver covers nothing.
        let cost = |t: u32| {
            let (_, uvs) = mesh.triangle(cut.corners(t as usize));
            let height = (uvs[0].y - uvs[1].y).abs().max((uvs[0].y - uvs[2].y).abs());
            (uv_determinant(uvs).abs() / 2.0 + height / 1024.0).min(2.0)
        };
        let is_subsampled =
            triangles.par_iter().map(|&t| (cost(t) * 1e9) as u64).sum::<u64>() > (MAX_LAYERS * 1e9) as u64;
        if is_subsampled {
            let allowance = MAX_LAYERS / triangles.len() as f32;
            triangles.retain(|&t| scatter(t.into()) * cost(t) < allowance);
        }
        Self { asset, cut, map, triangles, is_subsampled }
    }

    #[inline]
    pub fn in_texels(&self, triangle: u32) -> TexelTriangle {
        let (triangle, raster, mesh) = (triangle as usize, &self.asset.maps[self.map].raster, self.asset.mesh());
        let [a, b, c] = self.cut.corners(triangle);
        let corners =
            [raster.texels_from_uv(mesh.uv(a)), raster.texels_from_uv(mesh.uv(b)), raster.texels_from_uv(mesh.uv(c))];
        TexelTriangle { triangle, corners, wrap: self.asset.material_of(self.cut.face(triangle)).wrap }
    }
}

/// The first texel whose centre is at or past `x`.
#[inline]
fn first_centre(x: f64) -> i64 {
    let shifted = x - 0.5;
    let whole = shifted as i64;
    whole.saturating_add(i64::from((whole as f64) < shifted))
}

impl TexelTriangle {
    /// Returns the rows whose centres the triangle spans, before wrapping. The range is limited to about twice the
    /// map's height, because further repeats add nothing.
    #[inline]
    pub fn rows(&self, height: usize) -> Range<i64> {
        let [a, b, c] = self.corners;
        let (top, bottom) = (first_centre(a.y.min(b.y).min(c.y).into()), first_centre(a.y.max(b.y).max(c.y).into()));
        let excess = (bottom - top - 2 * height as i64).max(0) / 2;
        top + excess..bottom - excess
    }

    /// How the corners' weights change from one texel to the next, along a row and down a column.
    #[inline]
    pub fn weights_per_texel(&self) -> [Vec3; 2] {
        let ([a, b, c], area) = (self.corners, uv_determinant(self.corners));
        [Vec3::new(b.y - c.y, c.y - a.y, a.y - b.y), Vec3::new(c.x - b.x, a.x - c.x, b.x - a.x)]
            .map(|step| Some(step / area).filter(|step| step.is_finite()).unwrap_or_default())
    }

    /// Returns the index and barycentric weights of each texel whose centre is inside the triangle. With a `spacing`
    /// above 1, only a sample of the map's rows and columns is used, which is the same for every triangle.
    pub fn texels(self, size: UVec2, spacing: usize) -> impl Iterator<Item = (usize, Vec3)> {
        let (width, height) = (size.x as usize, size.y as usize);
        let rows = self.spans(width, height).map(move |(row, span)| (row, self.wrap[1].apply(row, height), span));
        rows.filter(move |(_, y, _)| y % spacing == 0).flat_map(move |(row, y, span)| {
            // Each row starts at a different offset, so that the sample cannot line up with a pattern in the map.
            let phase = (scatter(y as u64) * spacing as f32) as usize;
            let columns = span.map(move |column| (column, self.wrap[0].apply(column, width)));
            columns.filter(move |(_, x)| (x + phase).is_multiple_of(spacing)).map(move |(column, x)| {
                (y * width + x, barycentric(self.corners, Vec2::new(column as f32, row as f32) + 0.5))
            })
        })
    }

    /// Returns, for each of [`Self::rows`], the columns whose texel centres are inside the triangle, before wrapping.
    /// Triangles that share an edge never share a texel, because both compute that edge in the same way.
    #[inline(always)]
    pub fn spans(&self, width: usize, height: usize) -> impl Iterator<Item = (i64, Range<i64>)> + use<> {
        let [mut top, mut middle, mut bottom] =
            [DVec2::from(self.corners[0]), self.corners[1].into(), self.corners[2].into()];
        let order = |a: DVec2, b: DVec2| if a.y <= b.y { (a, b) } else { (b, a) };
        (top, middle) = order(top, middle);
        (middle, bottom) = order(middle, bottom);
        (top, middle) = order(top, middle);
        let slope = |upper: DVec2, lower: DVec2| (lower.x - upper.x) / (lower.y - upper.y);
        let (long, upper, lower) = (slope(top, bottom), slope(top, middle), slope(middle, bottom));
        self.rows(height).map(move |row| {
            let y = row as f64 + 0.5;
            let short = if y < middle.y { top.x + (y - top.y) * upper } else { middle.x + (y - middle.y) * lower };
            let (a, b) = (first_centre(top.x + (y - top.y) * long), first_centre(short));
            (row, a.min(b)..a.max(b).min(a.min(b).saturating_add(2 * width as i64)))
        })
    }
}

/// The set of texels that a map's triangles cover, as one bit per texel.
pub struct Coverage(Vec<u64>);

impl Coverage {
    /// Finds the texels whose centres are inside a map's triangles. A map without a mesh or without UVs is covered
    /// completely.
    pub fn of(asset: &Asset, cut: &Triangulation, map: usize) -> Self {
        Self::of_layout(&Layout::new(asset, cut, map))
    }

    pub fn of_layout(layout: &Layout) -> Self {
        let raster = &layout.asset.maps[layout.map].raster;
        let (width, height) = (raster.width, raster.height);
        let empty = || Self(vec![0; (width * height).div_ceil(64)]);
        let of_some = |triangles: &[u32]| {
            let mut coverage = empty();
            for some in triangles.chunks(TRIANGLES_BETWEEN_CHECKS) {
                some.iter().for_each(|&triangle| coverage.add(layout.in_texels(triangle), width, height));
                // Tiled UVs soon cover the whole map, and the remaining triangles can then be skipped.
                if coverage.0.iter().all(|&word| word == u64::MAX) {
                    break;
                }
            }
            coverage
        };
        let triangles = if layout.asset.is_preview_mesh { &[] } else { &layout.triangles[..] };
        let share = triangles.len().div_ceil(MAX_PARTS).max(MIN_TRIANGLES_PER_PART);
        let mut coverage = triangles.par_chunks(share).map(of_some).reduce_with(Self::union).unwrap_or_else(empty);
        if coverage.0.iter().all(|&word| word == 0) {
            coverage.fill(0..width * height);
        }
        coverage
    }

    fn add(&mut self, triangle: TexelTriangle, width: usize, height: usize) {
        for (row, span) in triangle.spans(width, height) {
            let first = triangle.wrap[1].apply(row, height) * width;
            if span.is_empty() {
                continue;
            } else if triangle.wrap[0] == Wrap::Repeat || (span.start >= 0 && span.end <= width as i64) {
                let start = Wrap::Repeat.apply(span.start, width);
                let end = start + width.min((span.end - span.start) as usize);
                self.fill(first + start..first + end.min(width));
                if end > width {
                    self.fill(first..first + end - width);
                }
            } else {
                for texel in span.map(|x| first + triangle.wrap[0].apply(x, width)) {
                    self.0[texel / 64] |= 1 << (texel % 64);
                }
            }
        }
    }

    #[inline]
    fn fill(&mut self, texels: Range<usize>) {
        for index in texels.start / 64..texels.end.div_ceil(64) {
            let (from, to) = (texels.start.saturating_sub(index * 64), (texels.end - index * 64).min(64));
            self.0[index] |= (u64::MAX >> (64 - (to - from))) << from;
        }
    }

    fn union(mut self, other: Self) -> Self {
        self.0.iter_mut().zip(other.0).for_each(|(word, other)| *word |= other);
        self
    }

    #[inline]
    pub fn has(&self, texel: usize) -> bool {
        self.0[texel / 64] >> (texel % 64) & 1 == 1
    }

    /// Returns the coverage from the texel `first` on, which must be a multiple of 64. Each word holds 64 texels,
    /// lowest bit first.
    pub fn words_from(&self, first: usize) -> &[u64] {
        &self.0[first / 64..]
    }

    pub fn count(&self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }
}
