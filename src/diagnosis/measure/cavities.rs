//! Measures how the map follows the material's other textures: occlusion, and often colour, is dark in its grooves.

use glam::{Mat2, Vec2, Vec4};

use super::islands::Detail;
use super::z_score::Alignment;
use crate::diagnosis::prepare::effort::Effort;
use crate::diagnosis::prepare::grid::Grid;
use crate::diagnosis::prepare::layout::UvLayout;
use crate::diagnosis::prepare::mesh::PreparedMesh;
use crate::diagnosis::prepare::pyramid::{Level, Pyramid};
use crate::model::asset::{Property, Source};
use crate::model::raster::Raster;
use crate::support::math::quantile;

const SAMPLES: usize = 40_000;
/// The number of scales that are measured, starting from the finest that both images have.
const SCALES: usize = 3;
/// The difference between two neighbouring 8-bit values.
const ROUNDING: f32 = 1.0 / 255.0;

/// The brightness of another texture on the same UVs, reduced to the size of each pyramid level that is no larger than
/// the texture, the finest first.
pub struct Brightness {
    property: Property,
    levels: Vec<Grid<f32>>,
}

/// How the map's curvature correlates with one texture's ridges, at one scale.
#[derive(Clone, Copy, Debug)]
pub struct Cavities {
    /// The correlations, with a column for each stored channel and a row for each axis, as in an [`Alignment`].
    pub correlations: Mat2,
    pub scores: Alignment,
}

impl Brightness {
    /// Returns the occlusion and the base colour of one of the map's materials. One is enough, because materials that
    /// share a map have the same UV layout.
    pub fn all(prepared: &PreparedMesh, layout: &UvLayout, pyramid: &Pyramid) -> Vec<Self> {
        let Some(&face) = layout.faces.get(layout.faces.len() / 2) else { return Vec::new() };
        let (mesh, material) = (prepared.asset.mesh(), prepared.asset.material_of(face));
        let color = material.color_image.as_ref().filter(|_| mesh.corners(face).all(|corner| mesh.shares_uvs(corner)));
        let occlusion = material.layers_under_the_map().find(|layer| layer.property == Property::Occlusion);
        let reduced = |(property, source): (Property, Option<&Source>)| {
            Self::of(property, prepared.textures.get(source?, property).as_ref().as_ref()?, pyramid)
        };
        let sources = [(Property::Occlusion, occlusion.map(|layer| &layer.image)), (Property::Color, color)];
        sources.into_iter().filter_map(reduced).collect()
    }

    fn of(property: Property, raster: &Raster, pyramid: &Pyramid) -> Option<Self> {
        let (image, weights) = ([raster.width, raster.height], Vec4::new(0.3, 0.55, 0.15, 0.0));
        let value = |color: Vec4| if property == Property::Color { color.dot(weights) } else { color.x };
        let matched = pyramid.within(image);
        let finest = Grid::averaged(image, matched.first()?.slopes.size(), |first, row| raster.read(first, row), value);
        let levels = std::iter::successors(Some(finest), |finer| Some(finer.coarser())).take(matched.len()).collect();
        Some(Self { property, levels })
    }

    pub fn cavities(&self, pyramid: &Pyramid) -> (Property, Vec<Cavities>) {
        let scales = pyramid.within(self.levels[0].size()).iter().zip(&self.levels).take(SCALES);
        (self.property, scales.map(|(level, brightness)| align(level, brightness, pyramid.effort)).collect())
    }
}

/// Returns, for each flip of the map, the highest z-score that its detail lies where a texture's detail does.
pub fn best_overlap(textures: &[Brightness], detail: &Detail) -> [f32; 4] {
    let overlap = |level: &Grid<f32>| {
        Vec4::from(detail.overlap_with(|x, y| {
            let [left, right, above, below] = level.around(x, y);
            (Vec2::new(right - left, above - below).length() + ROUNDING).ln()
        }))
    };
    let levels = textures.iter().flat_map(|texture| &texture.levels).filter(|level| level.size() == detail.size());
    levels.map(overlap).fold(Vec4::ZERO, Vec4::max).into()
}

/// Correlates the map with a texture. On a ridge, the slope along an axis rises, and the texture is lighter than on
/// both sides along that axis.
fn align(level: &Level, brightness: &Grid<f32>, effort: Effort) -> Cavities {
    let ridge = |x: usize, y: usize| {
        let [left, right, above, below] = brightness.around(x, y);
        2.0 * brightness.at(x, y) - Vec2::new(left + right, above + below)
    };
    let inside = level.slopes.sample(effort.of(SAMPLES)).filter(|&[x, y]| level.is_inside(x, y));
    let pairs: Vec<(Mat2, Vec2)> = inside.map(|[x, y]| (level.change_at(x, y), ridge(x, y))).collect();
    // Large values are scaled down, so that a few sharp lines do not decide alone.
    let max_change = quantile(pairs.iter().map(|(change, _)| change.x_axis.length().max(change.y_axis.length())), 0.97);
    let max_ridge = quantile(pairs.iter().map(|(_, ridge)| ridge.length()), 0.97);

    let (mut sum, mut of_changes, mut of_ridges) = (Mat2::ZERO, 0.0, 0.0);
    let scores = Alignment::of_products(pairs.into_iter().map(|(change, ridge)| {
        let [along_u, along_v] = [change.x_axis, change.y_axis].map(|slopes| slopes.clamp_length_max(max_change));
        let ridge = ridge.clamp_length_max(max_ridge);
        let product = Mat2::from_cols(along_u * ridge.x, along_v * ridge.y).transpose();
        sum += product;
        of_changes += (along_u.length_squared() + along_v.length_squared()) / 4.0;
        of_ridges += ridge.length_squared() / 2.0;
        product
    }));
    // Neighbouring cells share their samples, so about four of them make one observation.
    Cavities {
        correlations: sum / f32::max(of_changes * of_ridges, f32::MIN_POSITIVE).sqrt(),
        scores: Alignment(scores.0 / 2.0),
    }
}
