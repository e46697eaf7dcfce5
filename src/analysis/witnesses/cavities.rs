//! The witness of the material's other textures: occlusion, and often colour, is dark in the map's grooves.

use glam::{Mat2, Vec2, Vec3, Vec4};

use super::islands::Detail;
use super::relief::{Grid, Level, Relief};
use super::{Alignment, AlignmentTally, SURE, Votes};
use crate::model::normal_map::Axes;
use crate::shading::asset::{Asset, Property, Source};
use crate::support::math::quantile;

const SAMPLES: usize = 40_000;
/// Scales, from the finest that both images have.
const SCALES: usize = 3;
/// With thousands of samples chance is no limit, but painted light and dirt are. This correlation counts as sure.
const SURE_CORRELATION: f32 = 0.1;
/// It sees detail, which may have been added later, so it never outweighs a firm word from the mesh.
const MAX_EVIDENCE: f32 = 6.0;
/// Mortar and dust are lighter than what they lie in, so colour only hints at which way is a dent.
const MAX_EVIDENCE_FOR_SIGN_FROM_COLOR: f32 = 2.5;
/// One step of 8 bits.
const ROUNDING: f32 = 1.0 / 255.0;

fn brightness_of(texture: Property, color: Vec4) -> f32 {
    if texture == Property::Color { color.truncate().dot(Vec3::new(0.3, 0.55, 0.15)) } else { color.x }
}

/// Another texture on the same UVs, at the size of one of the relief's levels.
pub struct Companion {
    pub texture: Property,
    brightness: Grid<f32>,
}

impl Companion {
    /// Those that can be read, from one of the map's materials. Materials that share a map lie on one layout.
    pub fn all(asset: &Asset, faces: &[usize], relief: &Relief) -> Vec<Self> {
        let mesh = asset.mesh();
        let Some(&face) = faces.get(faces.len() / 2) else { return Vec::new() };
        let material = asset.material_of(face);
        let shares_uvs =
            |corner: usize| mesh.color_uvs.get(mesh.vertex(corner)).is_none_or(|&uv| uv == mesh.uv(corner));
        let color = material.color_image.as_ref().filter(|_| mesh.corners(face).all(shares_uvs));
        let occlusion = material
            .layers_under_the_map()
            .find(|layer| layer.property == Property::Occlusion)
            .map(|layer| &layer.image);
        [(Property::Occlusion, occlusion), (Property::Color, color)]
            .into_iter()
            .filter_map(|(texture, source)| Self::read(texture, source?, relief))
            .collect()
    }

    fn read(texture: Property, source: &Source, relief: &Relief) -> Option<Self> {
        let (raster, _) = crate::files::image::read(source).ok()?;
        let image = [raster.width, raster.height];
        let size = relief.within(image).first()?.slopes.size();
        let brightness =
            Grid::averaged(image, size, |first, row| raster.read(first, row), |color| brightness_of(texture, color));
        Some(Self { texture, brightness })
    }

    /// Its brightness beside each of the relief's levels that it can match, the finest first.
    fn beside<'a>(&self, relief: &'a Relief) -> impl Iterator<Item = (&'a Level, Grid<f32>)> {
        let scales = std::iter::successors(Some(self.brightness.clone()), |finer| Some(finer.coarser()));
        relief.within(self.brightness.size()).iter().zip(scales)
    }

    /// How the map's curvature follows the texture's ridges, at the scale where that is plainest.
    pub fn alignment(&self, relief: &Relief) -> Alignment {
        let scales = self.beside(relief).take(SCALES).map(|(level, brightness)| align(level, &brightness));
        scales.max_by(|a, b| a.best().1.total_cmp(&b.best().1)).unwrap_or_default()
    }

    pub fn votes(&self, alignment: &Alignment) -> Votes {
        let signed = alignment.votes();
        Votes::from_fn(|a, b| {
            let evidence = match self.texture {
                Property::Occlusion => signed.favours(a, b),
                _ => without_trusting_the_sign(alignment, a, b),
            };
            evidence.clamp(-MAX_EVIDENCE, MAX_EVIDENCE)
        })
    }

    /// For each way of turning the map over, the evidence that its detail lies where this texture's does.
    pub fn overlap(&self, relief: &Relief, detail: &Detail) -> [f32; 4] {
        let found = self.beside(relief).find(|(_, brightness)| brightness.size() == detail.size());
        let edges =
            found.map(|(_, brightness)| Grid::from_fn(brightness.size(), |x, y| edge_strength(&brightness, x, y)));
        edges.map(|edges| detail.overlap_with(&edges)).unwrap_or_default()
    }
}

fn without_trusting_the_sign(alignment: &Alignment, a: Axes, b: Axes) -> f32 {
    if a == b.opposite() {
        alignment.strength(a).clamp(-MAX_EVIDENCE_FOR_SIGN_FROM_COLOR, MAX_EVIDENCE_FOR_SIGN_FROM_COLOR)
    } else {
        (alignment.strength(a).abs() - alignment.strength(b).abs()) * std::f32::consts::FRAC_1_SQRT_2
    }
}

fn edge_strength(brightness: &Grid<f32>, x: usize, y: usize) -> f32 {
    let [left, right, above, below] = brightness.around(x, y);
    (Vec2::new(right - left, above - below).length() + ROUNDING).ln()
}

/// On a ridge the slope along an axis rises, and the texture is lighter than on both sides along that axis.
fn align(level: &Level, brightness: &Grid<f32>) -> Alignment {
    let ridge = |x: usize, y: usize| {
        let [left, right, above, below] = brightness.around(x, y);
        2.0 * brightness.at(x, y) - Vec2::new(left + right, above + below)
    };
    let inside = level.slopes.sample(SAMPLES).filter(|&[x, y]| level.is_inside(x, y));
    let pairs: Vec<(Mat2, Vec2)> = inside.map(|[x, y]| (level.change_at(x, y), ridge(x, y))).collect();
    // Large values are scaled down, so that a few sharp lines do not decide alone.
    let most_change =
        quantile(pairs.iter().map(|(change, _)| change.x_axis.length().max(change.y_axis.length())), 0.97);
    let most_ridge = quantile(pairs.iter().map(|(_, ridge)| ridge.length()), 0.97);

    let (mut tally, mut products, mut of_changes, mut of_ridges) = (AlignmentTally::default(), Mat2::ZERO, 0.0, 0.0);
    for (change, ridge) in pairs {
        let [along_u, along_v] = [change.x_axis, change.y_axis].map(|slopes| slopes.clamp_length_max(most_change));
        let ridge = ridge.clamp_length_max(most_ridge);
        let product = Mat2::from_cols(along_u * ridge.x, along_v * ridge.y).transpose();
        tally.add(product);
        products += product;
        of_changes += (along_u.length_squared() + along_v.length_squared()) / 4.0;
        of_ridges += ridge.length_squared() / 2.0;
    }
    let by_size = products * (SURE / SURE_CORRELATION / (of_changes * of_ridges).sqrt().max(f32::MIN_POSITIVE.sqrt()));
    // Neighbouring cells share their samples, so about four of them make one voice.
    let by_chance = (tally.alignment().0 / 2.0).abs().to_cols_array();
    let entries = by_size.to_cols_array();
    Alignment(Mat2::from_cols_array(&std::array::from_fn(|i| entries[i].abs().min(by_chance[i]).copysign(entries[i]))))
}
