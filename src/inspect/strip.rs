//! Draws the texels of both sides, unrolled along the seam and placed next to each other.

use glam::{Mat3, Vec3};

use super::Inspection;
use super::bands::{Filter, Layer};
use super::stretch::Point;
use crate::diagnosis::surface::seam_angle::normals_at;
use crate::diagnosis::surface::texture::NEAR;
use crate::support::math::{direction, flatten, srgb_from_linear, steps};

/// The tangent of the light's angle from the normal. A low light makes a step most visible.
const RAKE: f32 = 1.1;

/// An image with side A in its upper half and side B in its lower half, at the same scale. The seam runs between them.
pub struct Strip {
    /// The pixels in sRGB, row by row.
    pub colors: Vec<Vec3>,
    /// The jump at each column, in the unit of `unit_of`.
    pub jumps: Vec<f32>,
    pub unit_of: Layer,
    /// The strip's length in texels of each side.
    pub texels: [f32; 2],
}

impl Inspection {
    /// Draws the strip for one layer and mip level. `rows` must be even.
    pub fn strip(&self, layer: Layer, mip: u32, [columns, rows]: [usize; 2]) -> Strip {
        let (bands, stretch) = (&self.bands, &self.stretch);
        let points = Vec::from_iter(steps(columns).map(|share| stretch.point(&bands.surface, share)));
        let frames = Vec::from_iter(points.iter().map(|point| self.seam_from_world(point)));
        // The two sides' stored vectors cannot be compared, because each side has its own tangents.
        let unit_of = if layer == Layer::NormalMap { Layer::Shading } else { layer };
        let on_the_seam = Vec::from_iter(points.iter().map(|point| match unit_of {
            Layer::Shading if mip == 0 => normals_at(&bands.asset, &bands.surface, &point.sides, point.t),
            Layer::Texture(_) if mip == 0 => {
                [0, 1].map(|side| bands.value(layer, point, side, NEAR, Filter::Nearest(0)))
            }
            _ => [0, 1].map(|side| bands.value(unit_of, point, side, 0.0, Filter::Bilinear(mip))),
        }));
        let light = raking_light(frames.iter().zip(&on_the_seam).map(|(frame, [a, b])| *frame * (a - b)));

        let mut colors = vec![Vec3::ZERO; columns * rows];
        let pixel_size = stretch.length / columns as f32;
        for (column, point) in points.iter().enumerate() {
            let densities = [0, 1].map(|side| bands.texels_per_unit(layer, point, side));
            for row in 0..rows {
                let from_seam = row as f32 + 0.5 - (rows / 2) as f32;
                let side = usize::from(from_seam > 0.0);
                let value = bands.value(
                    layer,
                    point,
                    side,
                    from_seam.abs() * pixel_size * densities[side],
                    // In a smaller mip, it is the filter that mixes in the texels from outside the island.
                    if mip == 0 { Filter::Nearest(0) } else { Filter::Bilinear(mip) },
                );
                colors[row * columns + column] = match layer {
                    Layer::Shading | Layer::VertexNormal => {
                        Vec3::splat(srgb_from_linear(0.02 + 0.6 * (frames[column] * value).dot(light).max(0.0)))
                    }
                    Layer::NormalMap => value * 0.5 + 0.5,
                    Layer::Texture(_) => value,
                };
            }
        }
        let texels_of =
            |side: usize| points.iter().map(|point| bands.texels_per_unit(layer, point, side) * pixel_size).sum();
        let jumps = match mip {
            0 => on_the_seam.iter().map(|&[a, b]| unit_of.distance(a, b)).collect(),
            _ => points.iter().map(|point| super::jumps::line_in_mip(bands, point, unit_of, mip).0).collect(),
        };
        Strip { colors, jumps, unit_of, texels: [0, 1].map(texels_of) }
    }

    /// The rotation from world space to the space in which X runs along the seam, and Z is halfway between the vertex
    /// normals.
    fn seam_from_world(&self, point: &Point) -> Mat3 {
        let asset = &self.bands.asset;
        let [start, end] = point.edge.points(asset.mesh(), &asset.geometry.stage());
        let [a, b] = [0, 1].map(|side| self.bands.value(Layer::VertexNormal, point, side, 0.0, Filter::Nearest(0)));
        let up = (a + b).normalize_or(a);
        let along = direction(flatten(end - start, up));
        Mat3::from_cols(along, up.cross(along), up).transpose()
    }
}

/// Two normals are lit most differently by a low light along their difference, so this takes the axis along which
/// the differences are largest.
fn raking_light(differences: impl Iterator<Item = Vec3>) -> Vec3 {
    let doubled: glam::Vec2 = differences.map(|difference| difference.truncate().rotate(difference.truncate())).sum();
    (glam::Vec2::from_angle(doubled.to_angle() / 2.0) * RAKE).extend(1.0).normalize()
}
