//! Measures the texels as vectors: how long they are, and where they point.

use std::collections::BTreeMap;

use glam::{Mat3, Vec3, Vec4};
use rayon::prelude::*;

use super::improvement::Change;
use crate::diagnosis::places::Places;
use crate::diagnosis::prepare::effort::Effort;
use crate::diagnosis::prepare::layout::UvLayout;
use crate::diagnosis::prepare::mesh::PreparedMesh;
use crate::diagnosis::surface::marking::Stencil;
use crate::diagnosis::surface::points::{Difference, Point};
use crate::diagnosis::thresholds::EachTexel;
use crate::model::asset::Property;
use crate::model::normal_map::{Decoding, NormalMap, is_blank, is_valid, rebuilt_z, sample_colors, sample_texels};
use crate::shading::asset::Asset;
use crate::shading::decode::Surface;
use crate::shading::settings::ShadingSettings;
use crate::shading::uv_raster::Coverage;
use crate::support::math::floor;
use crate::support::math::{commonest, degrees_between, direction, quantile, share, subsample};

pub const HISTOGRAM_BINS: usize = 60;
/// The length at which the last bin ends; longer vectors fall in it too.
pub const HISTOGRAM_TOP: f32 = 1.5;
const CHUNK: usize = 4096;
const SAMPLES: usize = 60_000;
const SAMPLES_OF_TURNS: usize = 40_000;
const SAMPLES_OF_BACKGROUND: usize = 4000;
/// A background colour decodes to a vector whose length differs from 1 by more than this.
const MIN_BACKGROUND_ERROR: f32 = 0.5;
/// A colour counts as the background if no channel differs from it by more than this.
const BACKGROUND_TOLERANCE: f32 = 0.08;
/// A background is removed only if more than this share of the other texels are valid normals.
const MIN_NORMALS_ON_BACKGROUND: f32 = 0.5;

/// The lengths of the vectors, over every texel that the mesh uses.
#[derive(Clone, Debug)]
pub struct Lengths {
    /// The share of the texels that have unit length, to within 5%.
    pub valid_fraction: f32,
    /// The share of texels in each bin of length, from every eighth texel. It is only drawn, and no decision reads it.
    pub histogram: Vec<f32>,
}

impl Lengths {
    pub fn of(map: &NormalMap, coverage: &Coverage) -> Self {
        let total = map.raster.width * map.raster.height;
        let count = |buffer: &mut Vec<Vec4>, chunk: usize| {
            let first = chunk * CHUNK;
            buffer.resize(CHUNK.min(total - first), Vec4::ZERO);
            map.read(first, buffer);
            let (mut valid, mut bins) = (0, [0_u32; HISTOGRAM_BINS]);
            for (texels, word) in buffer.chunks(64).zip(coverage.words_from(first)) {
                let passing =
                    texels.iter().rev().fold(0, |bits, texel| bits << 1 | u64::from(is_valid(texel.truncate())));
                valid += (passing & word).count_ones() as usize;
            }
            for (_, texel) in buffer.iter().enumerate().step_by(8).filter(|(i, _)| coverage.has(first + i)) {
                let bin = texel.truncate().length() / HISTOGRAM_TOP * HISTOGRAM_BINS as f32;
                bins[(bin as usize).min(HISTOGRAM_BINS - 1)] += 1;
            }
            (valid, bins)
        };
        let (valid, bins) = (0..total.div_ceil(CHUNK))
            .into_par_iter()
            .map_init(Vec::new, count)
            .reduce(|| (0, [0; HISTOGRAM_BINS]), |a, b| (a.0 + b.0, std::array::from_fn(|bin| a.1[bin] + b.1[bin])));
        let counted = bins.iter().sum::<u32>().max(1) as f32;
        let histogram = bins.map(|bin| bin as f32 / counted).into();
        Self { valid_fraction: (valid as f64 / coverage.count() as f64) as f32, histogram }
    }
}

/// A sample of the texels that the mesh uses, to try decodings on.
pub struct Colors {
    /// The sampled colours, without black and white ones, and without any other background colour that is not a normal.
    pub sampled: Vec<Vec4>,
    /// The share of the texels that are pure black or white.
    pub blank: f32,
}

impl Colors {
    pub fn of(map: &NormalMap, coverage: &Coverage, effort: Effort) -> Self {
        let mut sampled = sample_colors(&map.raster, effort.of(SAMPLES), |texel| coverage.has(texel));
        let count = sampled.len();
        sampled.retain(|&color| !is_blank(color) || is_valid(map.decoding.vector(color)));
        let blank = (count - sampled.len()) as f32 / count.max(1) as f32;
        Self { blank, sampled: without_background(sampled, map.decoding) }
    }

    pub fn vectors(&self, decoding: Decoding) -> impl Iterator<Item = Vec3> + Clone {
        self.sampled.iter().map(move |&color| decoding.vector(color))
    }
}

/// Removes the background from some colours. Leaves are often drawn on green, and old bakes on grey. Such a background
/// appears as one colour that is not a normal, among colours that are.
fn without_background(mut colors: Vec<Vec4>, decoding: Decoding) -> Vec<Vec4> {
    let sample = subsample(&colors, SAMPLES_OF_BACKGROUND);
    let is_far_from_unit = |color: &Vec4| (decoding.vector(*color).length() - 1.0).abs() > MIN_BACKGROUND_ERROR;
    let bytes = |color: &Vec4| color.truncate().to_array().map(|channel| (channel * 255.0).round() as u8);
    if let Some((background, _)) = commonest(sample.iter().copied().filter(is_far_from_unit), bytes) {
        let is_other = |color: &Vec4| !color.truncate().abs_diff_eq(background.truncate(), BACKGROUND_TOLERANCE);
        let is_normal = |color: Vec4| is_valid(decoding.vector(color)) && decoding.vector(color).z > 0.0;
        if share(sample.iter().copied().filter(is_other).map(is_normal)) > MIN_NORMALS_ON_BACKGROUND {
            colors.retain(is_other);
        }
    }
    colors
}

/// Statistics of the used texels that are not blank, under one decoding. Each kind of texel is given as a share.
#[derive(Clone, Copy, Debug)]
pub struct TexelStats {
    pub count: usize,
    pub median: Vec3,
    pub blank: f32,
    pub grey: f32,
    /// The share of the texels that have unit length, to within 5%.
    pub valid: f32,
    /// The median length of the texels that do not have unit length.
    pub invalid_length: f32,
    /// The share of the texels whose Z is above zero.
    pub outward: f32,
    /// The share of the texels whose Z is further below zero than rounding explains.
    pub inward: f32,
    /// The share of the texels that are not flat.
    pub tilted: f32,
}

impl TexelStats {
    pub fn of(colors: &Colors, decoding: Decoding, limits: &EachTexel) -> Self {
        let vectors: Vec<Vec3> = colors.vectors(decoding).collect();
        let flat_slope = limits.flat.to_radians().tan();
        let is_grey = |color: &Vec4| (color.x - color.y).abs() + (color.y - color.z).abs() < limits.grey;
        Self {
            count: vectors.len(),
            median: Vec3::from([0, 1, 2].map(|axis| quantile(vectors.iter().map(|vector| vector[axis]), 0.5))),
            blank: colors.blank,
            grey: share(colors.sampled.iter().map(is_grey)),
            valid: share(vectors.iter().map(|&vector| is_valid(vector))),
            invalid_length: quantile(
                vectors.iter().filter(|&&vector| !is_valid(vector)).map(|vector| vector.length()),
                0.5,
            ),
            outward: share(vectors.iter().map(|vector| vector.z > 0.0)),
            inward: share(vectors.iter().map(|vector| vector.z < limits.inward_z)),
            tilted: share(vectors.iter().map(|vector| vector.truncate().length() > flat_slope * vector.z)),
        }
    }
}

/// The shares of the vectors that point in certain directions.
#[derive(Clone, Copy, Debug)]
pub struct Directions {
    /// The smallest share that points along any one of the six axis directions.
    pub rarest: f32,
    /// The share that points close to +Z.
    pub upright: f32,
}

pub fn directions(vectors: impl Iterator<Item = Vec3> + Clone, limits: &EachTexel) -> Directions {
    let along = |axis: Vec3| share(vectors.clone().map(|vector| vector.dot(axis) > limits.along_axis));
    let rarest = Vec3::AXES.into_iter().flat_map(|axis| [axis, -axis]).map(along).fold(1.0, f32::min);
    Directions { rarest, upright: share(vectors.map(|vector| vector.z > limits.upright_z)) }
}

/// How the map's vectors follow the mesh's normals, over the faces of one UV handedness.
#[derive(Clone, Copy, Debug)]
pub struct Covariance {
    /// The share of the map's surface that these faces make up.
    pub share: f32,
    /// The mean outer product of the mesh's normal (rows) and the map's unit vector (columns).
    pub matrix: Mat3,
    pub mean_z: f32,
}

pub fn covariance_with_normals(
    asset: &Asset,
    layout: &UvLayout,
    surface: &Surface,
    is_mirrored: bool,
    effort: Effort,
) -> Covariance {
    let is_wanted = |point: &&Point| (asset.mesh().uv_determinant(point.face) < 0.0) == is_mirrored;
    let (mut matrix, mut z, mut count) = (Mat3::ZERO, 0.0, 0.0_f32);
    let points = subsample(&layout.points, effort.of(layout.points.len()));
    for point in points.iter().filter(is_wanted) {
        let (patch, weights) = point.on(surface);
        let normal = direction(patch.object_from_tangent(weights).z_axis);
        let texel = direction(asset.maps[layout.map].sample(point.uv, asset.material_of(point.face).wrap));
        matrix += Mat3::from_cols(normal * texel.x, normal * texel.y, normal * texel.z);
        (z, count) = (z + texel.z, count + 1.0);
    }
    Covariance {
        share: count / points.len().max(1) as f32,
        matrix: matrix / count.max(1.0),
        mean_z: z / count.max(1.0),
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum TexelKind {
    Any,
    Blank,
    Inward,
    /// A texel that is too short or too long, and does not point inward.
    Invalid,
}

impl TexelKind {
    fn holds(self, map: &NormalMap, texel: usize, limits: &EachTexel) -> bool {
        match self {
            Self::Any => true,
            Self::Blank => is_blank(map.raster.get(texel)),
            Self::Inward => map.texel(texel).z < limits.inward_z,
            Self::Invalid => !is_valid(map.texel(texel)) && map.texel(texel).z >= 0.0,
        }
    }
}

/// The faces with points on texels of a kind, each weighted by the number of such points.
pub fn faces_on(asset: &Asset, layout: &UvLayout, kind: TexelKind, limits: &EachTexel) -> Places {
    let (map, mut faces) = (&asset.maps[layout.map], BTreeMap::new());
    for point in layout.points.iter().filter(|point| kind.holds(map, point.texel(asset, map), limits)) {
        *faces.entry(point.face).or_insert(0.0) += 1.0;
    }
    let limits = limits.clone();
    Places::of_faces(asset, faces).within(Stencil::of_texels(map, move |map, texel| kind.holds(map, texel, &limits)))
}

/// Measures how far texels of a kind turn when Z is rebuilt from X and Y. A turn that is smaller than the step to a
/// neighbouring texel is not counted, because filtering between the two shortens the vector as much in any map.
pub fn change_by_rebuilding_z(
    map: &NormalMap,
    coverage: &Coverage,
    kind: TexelKind,
    limits: &EachTexel,
    effort: Effort,
) -> Change {
    let (width, total) = (map.raster.width, map.raster.width * map.raster.height);
    let turn = |texel: usize| {
        if !kind.holds(map, texel, limits) || is_blank(map.raster.get(texel)) {
            return 0.0;
        }
        let (stored, neighbours) = (map.texel(texel), [1, total - 1, width, total - width].map(|by| texel + by));
        let step =
            neighbours.map(|other| degrees_between(stored, map.texel(other % total))).into_iter().fold(0.0, f32::max);
        let turn = degrees_between(stored, stored.with_z(rebuilt_z(stored.x, stored.y)));
        if turn > step { turn } else { 0.0 }
    };
    let texels = sample_texels(&map.raster, effort.of(SAMPLES_OF_TURNS)).filter(|&texel| coverage.has(texel));
    Change::of(&Difference(texels.map(turn).collect()), limits)
}

/// Measures how far the vectors turn from one decoding to another, with Z treated as the shading settings ask.
pub fn change_by_decoding(
    colors: &Colors,
    decodings: [Decoding; 2],
    shading: ShadingSettings,
    limits: &EachTexel,
) -> Change {
    let [before, after] = decodings
        .map(|decoding| Vec::from_iter(colors.vectors(decoding).map(|vector| shading.normal_in_tangent(vector, 1.0))));
    Change::of(&Difference::between(&before, &after), limits)
}

/// The share of the blank texels in use over which the base colour is transparent.
pub fn blank_under_alpha(prepared: &PreparedMesh, layout: &UvLayout) -> f32 {
    let (asset, map) = (&prepared.asset, &prepared.asset.maps[layout.map]);
    let is_clear = |point: &Point| {
        let material = asset.material_of(point.face);
        let image = material.color_image.as_ref().map(|source| prepared.textures.get(source, Property::Color));
        image.as_deref().and_then(Option::as_ref).is_some_and(|image| {
            let at = image.texels_from_uv(point.uv);
            let [across, down] = material.color_wrap;
            image.get(down.apply(floor(at.y), image.height) * image.width + across.apply(floor(at.x), image.width)).w
                < 0.5
        })
    };
    share(layout.points.iter().filter(|point| is_blank(map.raster.get(point.texel(asset, map)))).map(is_clear))
}
