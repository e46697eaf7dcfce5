//! Converts the texels of a few rows, triangle by triangle and four texels at a time.

use glam::{Mat3A, Vec2, Vec3, Vec3A, Vec4};

use super::job::{BAND, Conversion, Space};
use super::outcome::TexelFault;
use super::traced::Traced;
use crate::model::normal_map::NormalMap;
use crate::model::raster::Raster;
use crate::shading::decode::Patch;
use crate::shading::uv_raster::TexelTriangle;
use crate::support::lanes::{FourVectors, LANES, Vectors};
use crate::support::math::{barycentric, blend, direction, steps, uv_determinant};

/// The cosine of 2°. Two faces are in conflict if the normals that they need in one texel are further apart than that.
const CONFLICT_COSINE: f32 = 0.999_39;
/// A tangent frame whose determinant is smaller than this in magnitude cannot be inverted.
const MIN_DETERMINANT: f32 = 1e-6;

pub struct Band<'a> {
    job: &'a Conversion<'a>,
    map: &'a NormalMap,
    /// The index of the band's first texel in the whole map.
    first: usize,
    /// The band's vectors, with alpha. A texel holds the source's vector until it is written, and a normal in the
    /// target's space afterwards.
    texels: &'a mut [Vec4],
    written: Vec<bool>,
    faults: Vec<(u32, TexelFault)>,
}

/// Which texels of a converted band were written, and which have faults.
pub struct Record {
    pub written: Vec<bool>,
    pub faults: Vec<(u32, TexelFault)>,
}

/// A texel of a triangle, with its barycentric weights.
#[derive(Clone, Copy)]
struct Spot {
    weights: Vec3A,
    /// The texel's index within the band.
    place: usize,
}

impl<'a> Band<'a> {
    pub fn new(job: &'a Conversion<'a>, top: usize, texels: &'a mut [Vec4]) -> Self {
        let map = &job.asset.maps[job.map];
        let written = vec![false; texels.len()];
        Self { job, map, first: top * map.raster.width, texels, written, faults: Vec::new() }
    }

    pub fn convert(mut self, triangles: &[TexelTriangle]) -> Record {
        let mut spots = Vec::new();
        for triangle in triangles {
            self.find_covered(triangle, &mut spots);
            self.write_all(triangle, &mut spots);
        }
        for triangle in triangles.iter().filter(|triangle| is_thin(triangle)) {
            self.find_free_under_outline(triangle, &mut spots);
            self.write_all(triangle, &mut spots);
        }
        // The order matters, because only the first fault of each texel is kept.
        let mut faults = self.job.finish(self.first, self.texels, |place| self.written[place]);
        faults.append(&mut self.faults);
        Record { written: self.written, faults }
    }

    /// Returns the index within this band at which a row of the whole map starts, or `None` if the row is outside it.
    #[inline]
    fn row_start(&self, triangle: &TexelTriangle, row: i64) -> Option<usize> {
        let Raster { width, height, .. } = *self.map.raster;
        (triangle.wrap[1].apply(row, height) * width).checked_sub(self.first).filter(|&start| start < self.texels.len())
    }

    /// Adds to `spots` the texels whose centres lie inside a triangle.
    fn find_covered(&self, triangle: &TexelTriangle, spots: &mut Vec<Spot>) {
        let (Raster { width, height, .. }, per_column) =
            (&*self.map.raster, Vec3A::from(triangle.weights_per_texel()[0]));
        for (row, span) in triangle.spans(*width, *height) {
            let Some(start) = self.row_start(triangle, row) else { continue };
            let centre = Vec2::new(span.start as f32 + 0.5, row as f32 + 0.5);
            let first = Vec3A::from(barycentric(triangle.corners, centre));
            spots.extend(span.clone().map(|column| Spot {
                weights: first + per_column * (column - span.start) as f32,
                place: start + triangle.wrap[0].apply(column, *width),
            }));
        }
    }

    /// Adds to `spots` the texels under a triangle's outline that no other triangle has written.
    fn find_free_under_outline(&self, triangle: &TexelTriangle, spots: &mut Vec<Spot>) {
        for (k, length) in side_lengths(triangle).into_iter().enumerate() {
            for t in steps((length * 2.0).ceil() as usize) {
                let weights = Vec3::AXES[k].lerp(Vec3::AXES[(k + 1) % 3], t);
                let at = blend(triangle.corners, weights).floor();
                let column = triangle.wrap[0].apply(at.x as i64, self.map.raster.width);
                let place = self.row_start(triangle, at.y as i64).map(|start| start + column);
                let free = place.filter(|&place| !self.written[place]);
                spots.extend(free.map(|place| Spot { weights: weights.into(), place }));
            }
        }
        spots.sort_by_key(|spot| spot.place);
        spots.dedup_by_key(|spot| spot.place);
    }

    /// Converts the spots, and empties the list.
    #[expect(clippy::manual_map, reason = "a closure would not be inlined, and a patch is large to copy")]
    fn write_all(&mut self, in_texels: &TexelTriangle, spots: &mut Vec<Spot>) {
        if let Space::HighPoly(traced) = &self.job.from {
            self.trace(traced, in_texels, spots);
        }
        let triangle = in_texels.triangle;
        let (count, Some(&last)) = (spots.len(), spots.last()) else { return };
        let from = if let Some(surface) = self.job.from.surface() { Some(surface.patch(triangle)) } else { None };
        let to = if let Some(surface) = self.job.to.surface() { Some(surface.patch(triangle)) } else { None };
        spots.extend([last; LANES - 1]);
        for (group, [a, b, c, d]) in spots.as_chunks::<LANES>().0.iter().enumerate() {
            let weights = [a.weights, b.weights, c.weights, d.weights];
            let in_source = FourVectors::of([
                self.source_normal(a),
                self.source_normal(b),
                self.source_normal(c),
                self.source_normal(d),
            ]);
            let in_object = match &from {
                Some(from) => decode(self.source_axes(triangle, from, to.as_ref(), weights), in_source),
                None => in_source,
            };
            let (normals, singular) = match &to {
                Some(to) => encode(self.axes(to, weights), in_object),
                None => (in_object, 0),
            };
            let (normals, places) = (normals.apart(), [a.place, b.place, c.place, d.place]);
            for lane in 0..LANES.min(count - group * LANES) {
                self.write(places[lane], (singular >> lane & 1 == 0).then_some(normals[lane]));
            }
        }
        spots.clear();
    }

    /// Replaces the source's texels with the high-poly's normals, and drops the spots that get no normal.
    fn trace(&mut self, traced: &Traced, triangle: &TexelTriangle, spots: &mut Vec<Spot>) {
        spots.retain(|spot| !self.written[spot.place] && traced.wants(self.first + spot.place));
        if spots.is_empty() {
            return;
        }
        // In strips of four columns, any run of texels lies close together, and its rays can be traced as a bundle.
        let width = self.map.raster.width as u32;
        spots.sort_by_cached_key(|spot| {
            let (x, y) = (spot.place as u32 % width, spot.place as u32 / width);
            let row = if x / 4 % 2 == 0 { y } else { BAND as u32 - 1 - y };
            (x / 4 * BAND as u32 + row) * 4 + x % 4
        });
        let mut normals = traced.normals(triangle, spots.iter().map(|spot| spot.weights.into())).into_iter();
        spots.retain(|spot| {
            normals.next().flatten().map(|normal| self.texels[spot.place] = normal.extend(1.0)).is_some()
        });
    }

    /// Returns the source's texel, decoded into a normal in the source's space.
    #[inline(always)]
    fn source_normal(&self, spot: &Spot) -> Vec3A {
        if self.written[spot.place] {
            return self.job.decoded(self.map.texel(self.first + spot.place)).into();
        }
        Vec3A::from_vec4(self.texels[spot.place])
    }

    #[inline(always)]
    fn axes(&self, patch: &Patch, weights: [Vec3A; LANES]) -> [FourVectors; 3] {
        if self.job.is_in_world {
            return together(weights.map(|weights| self.job.frame(patch, weights.into())));
        }
        let FourVectors { x, y, z } = FourVectors::of(weights);
        patch.axes([x, y, z])
    }

    /// Returns the source's tangent frames at `weights`, which refer to the target's triangle. If the source
    /// triangulates the face along another diagonal, the source's triangle is looked up by UV.
    #[inline(always)]
    fn source_axes(
        &self,
        triangle: usize,
        from: &Patch,
        to: Option<&Patch>,
        weights: [Vec3A; LANES],
    ) -> [FourVectors; 3] {
        let Some((to, surface)) = to.filter(|to| to.uvs != from.uvs).zip(self.job.from.surface()) else {
            return self.axes(from, weights);
        };
        together(weights.map(|weights| {
            let (triangle, source_weights) =
                surface.locate_among(surface.cut.covering(surface.mesh(), triangle), to.uv(weights.into()));
            self.job.frame(&surface.patch(triangle), source_weights)
        }))
    }

    /// Writes one texel. `normal` is `None` where the target's tangent frame has no inverse. The first face to write a
    /// texel keeps it.
    #[inline(always)]
    fn write(&mut self, place: usize, normal: Option<Vec3A>) {
        let (texel, vector) = ((self.first + place) as u32, normal.unwrap_or(Vec3A::Z));
        if std::mem::replace(&mut self.written[place], true) {
            if direction(Vec3A::from_vec4(self.texels[place])).dot(direction(vector)) < CONFLICT_COSINE {
                self.faults.push((texel, TexelFault::Conflict));
            }
            return;
        }
        self.texels[place] = vector.extend(self.texels[place].w);
        if normal.is_none() {
            self.faults.push((texel, TexelFault::Singular));
        }
    }
}

fn side_lengths(triangle: &TexelTriangle) -> [f32; 3] {
    let [a, b, c] = triangle.corners;
    [a.distance(b), b.distance(c), c.distance(a)]
}

/// Returns whether a triangle is thinner than a texel, so that it may miss every texel centre.
fn is_thin(triangle: &TexelTriangle) -> bool {
    let (longest, area) = (Vec3::from(side_lengths(triangle)).max_element(), uv_determinant(triangle.corners).abs());
    area > 0.0 && area < longest && longest <= 65_536.0
}

fn together(frames: [Mat3A; LANES]) -> [FourVectors; 3] {
    [0, 1, 2].map(|axis| FourVectors::of(frames.map(|frame| frame.col(axis))))
}

#[inline(always)]
fn decode([t, b, n]: [FourVectors; 3], in_source: FourVectors) -> FourVectors {
    t * in_source.x + b * in_source.y + n * in_source.z
}

/// Solves `frame * x = normal`, up to length. The transpose would do only for an orthonormal frame. Also returns a mask
/// with one bit set for each frame that has no inverse.
#[inline(always)]
fn encode([t, b, n]: [FourVectors; 3], normal: FourVectors) -> (FourVectors, u32) {
    let determinant = t.dot(b.cross(n));
    let solved = FourVectors { x: b.cross(n).dot(normal), y: n.cross(t).dot(normal), z: t.cross(b).dot(normal) };
    (solved * FourVectors::sign_of(determinant), determinant.abs().simd_lt(MIN_DETERMINANT).to_bitmask())
}
