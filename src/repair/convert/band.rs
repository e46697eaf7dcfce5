//! Converts the texels of a few rows, triangle by triangle.

use glam::{Mat3A, Vec2, Vec3, Vec3A, Vec4};

use super::{Conversion, Trouble};
use crate::model::normal_map::NormalMap;
use crate::model::raster::Raster;
use crate::shading::decode::{Patch, Surface};
use crate::shading::uv_raster::TexelTriangle;
use crate::support::math::{barycentric, direction, uv_determinant};

/// Two faces that want normals more than 2° apart in one texel are in conflict.
const CONFLICT_COSINE: f32 = 0.999_39;

pub struct Band<'a> {
    pub job: &'a Conversion<'a>,
    pub map: &'a NormalMap,
    pub top: usize,
    /// Vectors with alpha: the source's, and the target's where written.
    pub texels: &'a mut [Vec4],
    pub written: Vec<bool>,
    pub troubles: Vec<(u32, Trouble)>,
}

/// One triangle in both spaces.
struct Pair<'a> {
    from: Option<Patch>,
    to: Option<Patch>,
    /// Set if the source cuts this face along another diagonal, so its triangle must be looked up.
    recut: Option<&'a Surface>,
}

impl<'a> Band<'a> {
    pub fn convert(&mut self, triangles: &[TexelTriangle]) {
        triangles.iter().for_each(|&triangle| self.fill(triangle));
        triangles.iter().for_each(|&triangle| self.trace_if_thin(triangle));
        for (texel, _) in self.texels.iter_mut().zip(&self.written).filter(|(_, written)| !**written) {
            *texel = self.job.without_frames(*texel);
        }
    }

    #[inline(always)]
    #[expect(clippy::manual_map, reason = "a closure would not be inlined, and a patch is large to copy")]
    fn pair(&self, triangle: usize) -> Pair<'a> {
        let mut pair = Pair {
            from: if let Some(surface) = self.job.from.surface() { Some(surface.patch(triangle)) } else { None },
            to: if let Some(surface) = self.job.to.surface() { Some(surface.patch(triangle)) } else { None },
            recut: None,
        };
        if matches!((&pair.from, &pair.to), (Some(from), Some(to)) if from.uvs != to.uvs) {
            pair.recut = self.job.from.surface();
        }
        pair
    }

    /// Where a row of the whole map starts in this band, if it is in it.
    fn row_start(&self, triangle: &TexelTriangle, row: i64) -> Option<usize> {
        let start = triangle.wrap[1].apply(row, self.map.raster.height).checked_sub(self.top)? * self.map.raster.width;
        (start < self.texels.len()).then_some(start)
    }

    fn fill(&mut self, triangle: TexelTriangle) {
        let Raster { width, height, .. } = *self.map.raster;
        let (pair, [a, b, c]) = (self.pair(triangle.triangle), triangle.corners);
        let per_column = Some(Vec3::new(b.y - c.y, c.y - a.y, a.y - b.y) / uv_determinant(triangle.corners))
            .filter(|step| step.is_finite())
            .unwrap_or_default();
        for (row, span) in triangle.spans(width, height) {
            let Some(start) = self.row_start(&triangle, row) else { continue };
            let first = barycentric(triangle.corners, Vec2::new(span.start as f32 + 0.5, row as f32 + 0.5));
            for column in span.clone() {
                self.write(
                    &pair,
                    first + per_column * (column - span.start) as f32,
                    start + triangle.wrap[0].apply(column, width),
                );
            }
        }
    }

    /// A triangle thinner than a texel may miss every centre. It claims the free texels under its outline.
    fn trace_if_thin(&mut self, triangle: TexelTriangle) {
        let length = |k: usize| triangle.corners[k].distance(triangle.corners[(k + 1) % 3]);
        let (longest, area) = (length(0).max(length(1)).max(length(2)), uv_determinant(triangle.corners).abs());
        if area >= longest || area == 0.0 || longest > 65_536.0 {
            return;
        }
        let mut pair = None;
        for k in 0..3 {
            for t in crate::support::math::steps((length(k) * 2.0).ceil() as usize) {
                let weights = Vec3::AXES[k].lerp(Vec3::AXES[(k + 1) % 3], t);
                let at = crate::support::math::blend(triangle.corners, weights).floor();
                let place = self
                    .row_start(&triangle, at.y as i64)
                    .map(|start| start + triangle.wrap[0].apply(at.x as i64, self.map.raster.width));
                if let Some(place) = place.filter(|&place| !self.written[place]) {
                    let pair = pair.get_or_insert_with(|| self.pair(triangle.triangle));
                    self.write(pair, weights, place);
                }
            }
        }
    }

    #[inline(always)]
    fn write(&mut self, pair: &Pair, weights: Vec3, place: usize) {
        let texel = self.top * self.map.raster.width + place;
        let meant = Vec3A::from(self.job.meaning(if self.written[place] {
            self.map.texel(texel)
        } else {
            self.texels[place].truncate()
        }));
        let in_object = match (&pair.from, pair.recut, &pair.to) {
            (Some(from), Some(surface), Some(to)) => {
                let (triangle, own_weights) = surface.locate(from.face, to.uv(weights));
                self.job.frame(&surface.patch(triangle), own_weights) * meant
            }
            (Some(from), ..) => self.job.frame(from, weights) * meant,
            (None, ..) => meant,
        };
        let (normal, mut trouble) = match &pair.to {
            Some(to) => encode(self.job.frame(to, weights), in_object),
            None => (in_object.into(), None),
        };
        let mut stored = self.job.stored(normal);
        if let Some(nearest) = self.job.nearest_holdable(stored) {
            (stored, trouble) = (nearest, Some(Trouble::NegativeZ));
        }
        if std::mem::replace(&mut self.written[place], true) {
            trouble = (direction(self.texels[place].truncate()).dot(direction(stored)) < CONFLICT_COSINE)
                .then_some(Trouble::Conflict);
        } else {
            self.texels[place] = stored.extend(self.texels[place].w);
        }
        self.troubles.extend(trouble.map(|trouble| (texel as u32, trouble)));
    }
}

/// Solves `frame * n = normal`, up to length. The transpose would do only for an orthonormal frame.
#[inline(always)]
fn encode(frame: Mat3A, normal: Vec3A) -> (Vec3, Option<Trouble>) {
    let Mat3A { x_axis: t, y_axis: b, z_axis: n } = frame;
    let (first, determinant) = (b.cross(n), t.dot(b.cross(n)));
    if determinant.abs() < 1e-6 {
        return (Vec3::Z, Some(Trouble::Singular));
    }
    (Vec3::new(first.dot(normal), n.cross(t).dot(normal), t.cross(b).dot(normal)) * 1.0_f32.copysign(determinant), None)
}
