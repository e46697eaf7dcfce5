//! Whether the seams open in the way that other tangents open them.
//!
//! Tangent spaces differ in a few ways: how faces are weighted, whether shear is kept, and where the bitangent is built.
//! An unknown baker is near some mixture of the known ones. So the gaps at the seams are fitted, by least squares, with
//! the changes that each known tangent space makes to them. Painted detail that breaks at a seam fits no such mixture.

use std::collections::BTreeSet;

use glam::{Mat4, Vec3, Vec4};

use super::improvement::{Change, shading_change};
use super::tangent_spaces::telling_seams;
use crate::diagnosis::interpretation::Interpretation;
use crate::diagnosis::places::Places;
use crate::diagnosis::prepare::segments::Segment;
use crate::diagnosis::surface::points::{Point, shading_normals};
use crate::diagnosis::thresholds::Thresholds;
use crate::shading::asset::Asset;
use crate::shading::decode::Surface;
use crate::shading::settings::{Bitangent, PixelFrame, ShadingSettings, TangentSpace};
use crate::shading::tangents::{FrameInputs, Recipe};
use crate::support::math::direction;

/// A gap that is longer than this, about 6°, counts for less, so that a few seams cannot decide the fit.
const LARGE_GAP: f32 = 0.1;
/// This share of the gaps' energy is the price of each unit of a tangent space, which keeps the mixture plausible.
const DAMPING: f32 = 0.01;

/// The mixture of known tangent spaces that closes the seams best. Angles are in degrees.
#[derive(Clone, Debug)]
pub struct Mixture {
    /// The mean seam angle now, and under the mixture.
    pub seams: [f32; 2],
    /// The mean tilt of the texels at the seams.
    pub tilt: f32,
    pub length: f32,
    /// The number of different edges that were measured.
    pub edges: usize,
    /// How the mixture would change the shading of the surface.
    pub change: Change,
    pub places: Places,
}

pub fn best_mixture(
    asset: &Asset,
    segments: &[Segment],
    points: &[Point],
    now: &Interpretation,
    table: &Thresholds,
) -> Mixture {
    let seams = telling_seams(asset, segments, now, &table.each_edge);
    let per_vertex = ShadingSettings { bitangent: Bitangent::Vertex, ..ShadingSettings::default() };
    let normalized = ShadingSettings { pixel_frame: PixelFrame::Normalized, ..per_vertex };
    let current = Surface::new(&asset.geometry, now.shading());
    // Crytek's and the averaged frames are left out, because they can close a seam by being wrong on both sides of it.
    let mut known = [per_vertex, per_vertex, normalized, ShadingSettings::of(TangentSpace::Maya)]
        .map(|frames| Surface::new(&asset.geometry, now.as_baked_with(frames)));
    known[0].frames = asset.geometry.frames(Recipe::Maya { keeps_shear: true });
    let gaps = Vec::from_iter(seams.0.iter().map(|segment| {
        let gap = segment.gap(&current);
        (gap, known.each_ref().map(|surface| segment.gap(surface) - gap))
    }));
    let (mut products, mut wanted) = (Mat4::ZERO, Vec4::ZERO);
    for (segment, &(gap, changes)) in seams.0.iter().zip(&gaps) {
        let weight = segment.length / gap.length().max(LARGE_GAP).powi(2);
        let onto_changes = |vector: Vec3| weight * Vec4::from(changes.map(|change| change.dot(vector)));
        products += Mat4::from_cols_array_2d(&changes.map(|change| onto_changes(change).to_array()));
        products += Mat4::IDENTITY * (DAMPING * weight * gap.length_squared());
        wanted -= onto_changes(gap);
    }
    let shares = Some(products.inverse() * wanted).filter(|shares| shares.is_finite()).unwrap_or_default();
    let mixed = |start: Vec3, changes: [Vec3; 4]| start + (0..4).map(|k| changes[k] * shares[k]).sum::<Vec3>();
    let before = Vec::from_iter(gaps.iter().map(|(gap, _)| gap.length().to_degrees()));
    let after = Vec::from_iter(gaps.iter().map(|&(gap, changes)| mixed(gap, changes).length().to_degrees()));

    let (normals, others) =
        (shading_normals(asset, &current, points), known.map(|surface| shading_normals(asset, &surface, points)));
    let as_baked =
        |(at, &normal): (usize, &Vec3)| direction(mixed(normal, others.each_ref().map(|other| other[at] - normal)));
    let as_baked = Vec::from_iter(normals.iter().enumerate().map(as_baked));
    Mixture {
        seams: [&before, &after].map(|angles| seams.mean_of(angles.iter().copied())),
        tilt: seams.mean(|segment| segment.tilt),
        length: seams.length(),
        edges: BTreeSet::from_iter(seams.0.iter().map(|segment| segment.edge.sides)).len(),
        change: shading_change(asset, points, [&normals, &as_baked], &table.each_texel).0,
        places: seams.places(asset, &before, &after),
    }
}
