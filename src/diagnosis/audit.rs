//! Measures whether a repair has made a map's part of the asset worse.
//!
//! Points are identified by a triangle and barycentric weights, which are valid both on the mesh as it was loaded and
//! on its triangulated copy.

use glam::Vec3;
use rayon::prelude::*;

use super::decide::classify::image::faces_outward;
use super::decide::scores::best_order;
use super::fix::Fix;
use super::measure::kinks::Kinks;
use super::measure::roughness::Roughness;
use super::measure::texels::{Colors, TexelStats};
use super::measure::z_score::SignedSum;
use super::prepare::crossings::{Crossing, crossings_of};
use super::prepare::edges::{SeamEdge, seams_of};
use super::prepare::high_samples::HighSamples;
use super::surface::fold::Fold;
use super::surface::seam_angle::{ROUNDING_DEGREES, Side, is_unwrapped, sample_count};
use super::thresholds::{DEFAULT_THRESHOLDS, Thresholds};
use crate::diagnosis::prepare::effort::Effort;
use crate::diagnosis::surface::faces::has_unusable_tangent;
use crate::high_poly::Tracer;
use crate::model::normal_map::{Axes, Flip};
use crate::shading::asset::Asset;
use crate::shading::decode::Surface;
use crate::shading::settings::{Green, ShadingSettings, TangentSpace, ZRule};
use crate::shading::uv_raster::Coverage;
use crate::support::math::{degrees_between, mean, share, steps, subsample, weighted_mean};

const MAX_EDGES: usize = 3000;
const MAX_SAMPLES_PER_EDGE: usize = 32;
/// Faulty rays explain a map's error from the high-poly if baking them again leaves less than this share of it.
const LEFT_UNEXPLAINED: f32 = 0.5;
const TABLE: &Thresholds = &DEFAULT_THRESHOLDS;

/// One seam edge of the asset as it was loaded.
struct AuditedSeam {
    sides: [(usize, [Vec3; 2]); 2],
    /// The fold of an intended hard edge, which may stay open by as much as its faces fold. Other seams have `None`.
    fold: Option<Fold>,
    samples: usize,
    length: f32,
}

/// The places at which one map's part of the asset is measured, both before and after a repair.
pub struct Audit {
    map: usize,
    shading: ShadingSettings,
    coverage: Coverage,
    seams: Vec<AuditedSeam>,
    crossings: Vec<Crossing>,
    kinks: Kinks,
    high: Option<HighSamples>,
    /// Whether most faces are shaded with tangents that are unusable, so that the map hardly shows before the repair.
    lacks_tangents: bool,
}

/// The measurements of one version of the asset.
pub struct AuditFigures {
    /// The mean angle across each audited seam, in degrees.
    gaps: Vec<f32>,
    /// The kinks and the steps at the ordinary edges.
    roughness: [Roughness; 2],
    /// Whether the texels cluster around the flat normal, as those of a tangent-space map do.
    faces_outward: bool,
    /// The share of the texels that have unit length, to within 5%.
    valid: f32,
    /// The z-score that the map was baked on this mesh, in the channel order that fits best.
    fit: f32,
    /// The z-score that the map was baked on this mesh, in the channel order that the shading settings use.
    fit_as_read: f32,
    /// The mean angle between the shading and the high-poly, in degrees. It is `None` without a high-poly.
    error: Option<f32>,
}

impl Audit {
    pub fn new(asset: &Asset, map: usize, shading: ShadingSettings) -> Self {
        let (surface, mesh) = (Surface::new(&asset.geometry, shading), asset.mesh());
        let uses_the_map = |face: usize| asset.material_of(face).map == Some(map) && mesh.has_uvs(face);
        let audited = |seam: &SeamEdge| AuditedSeam {
            sides: seam.edge.sides.map(|corners| surface.edge_in_triangle(corners)),
            fold: seam.is_intended().then(|| Fold::of(asset, &seam.edge)),
            samples: sample_count(asset, &Side::both(&surface, seam.edge.sides)).min(MAX_SAMPLES_PER_EDGE),
            length: seam.edge.length,
        };
        let mut seams = seams_of(asset, Some(map));
        seams.retain(|seam| is_unwrapped(asset, &seam.edge) && seam.edge.faces(mesh).into_iter().all(uses_the_map));
        let faces: Vec<usize> = (0..mesh.face_count()).filter(|&face| uses_the_map(face)).collect();
        let crossings = crossings_of(asset, &surface, &faces, Effort::FULL);
        let standard = Surface::new(
            &asset.geometry,
            ShadingSettings { diagonal: shading.diagonal, ..ShadingSettings::of(TangentSpace::Mikktspace) },
        );
        Self {
            map,
            shading,
            coverage: Coverage::of(asset, &surface.cut, map),
            seams: subsample(&seams, MAX_EDGES).iter().map(audited).collect(),
            kinks: Kinks::new(asset, &standard, &crossings),
            crossings,
            lacks_tangents: surface.shading.tangent_space == TangentSpace::File
                && share(subsample(&faces, MAX_EDGES).into_iter().map(|face| has_unusable_tangent(&surface, face)))
                    > 0.5,
            high: asset.high.as_ref().map(|high| {
                HighSamples::new(asset, &surface, &Tracer::new(&asset.geometry, shading.diagonal, high).into(), map)
            }),
        }
    }

    pub fn figures(&self, asset: &Asset) -> AuditFigures {
        let surface = Surface::new(&asset.geometry, self.shading);
        let map = &asset.maps[self.map];
        let texels = TexelStats::of(&Colors::of(map, &self.coverage, Effort::FULL), map.decoding, &TABLE.each_texel);
        let kinks = self.kinks.alignment(map, Flip::None);
        AuditFigures {
            faces_outward: faces_outward(&texels, TABLE),
            fit: best_order(kinks, TABLE).1,
            fit_as_read: kinks.strength(Axes::OPENGL.with_y_inverted_if(self.shading.green == Green::Down)),
            valid: texels.valid,
            error: self.high.as_ref().map(|samples| samples.mean_error(asset, &surface)),
            gaps: self.seams.par_iter().with_min_len(64).map(|seam| seam.gap(asset, &surface)).collect(),
            roughness: [Roughness::of_kinks, Roughness::of_steps]
                .map(|measure| measure(asset, &surface, &self.crossings)),
        }
    }

    /// Returns why `after` is worse than `before`, as a clause that can follow "because", or `None` if it is not worse.
    /// `fixes` are the fixes that turned the one version into the other.
    pub fn harm(&self, before: &AuditFigures, after: &AuditFigures, fixes: &[&Fix]) -> Option<String> {
        if let Some((was, is)) = before.error.zip(after.error) {
            let rebakes = fixes.iter().any(|fix| !fix.ray_faults().is_empty());
            if rebakes && is > was {
                return Some(format!("the map would differ from the high-poly by {is:.1}°, up from {was:.1}°"));
            } else if rebakes {
                // If the rest of the map stays far from the high-poly, only the seams can tell whether the high-poly
                // belongs to this mesh.
                let is_explained = is < LEFT_UNEXPLAINED * was;
                let opening = self.opening(before, after).filter(|_| !is_explained);
                return opening.map(|harm| format!("{harm}, so the high-poly may not be this mesh's"));
            } else if is * TABLE.repair.worse < was {
                return None;
            }
        }
        // Seams and roughness can be compared only if both versions show the same detail. A misplaced map puts plain
        // background on the mesh. A gamma curve or the wrong space compresses the detail, and so do short vectors in an
        // engine that rebuilds Z.
        let moves_texels = fixes.iter().any(|fix| fix.moves_texels());
        let rescales = fixes.iter().any(|fix| matches!(fix, Fix::UndoStrength(_)));
        let unpacks = fixes.iter().any(|fix| matches!(fix, Fix::Unpack(..)));
        let was_short =
            self.shading.z == ZRule::Rebuilt && (before.valid..after.valid).contains(&TABLE.repair.mostly_valid);
        // On a rough bake, the wrong channel order can close the seams a little, so the kinks are the better evidence.
        let only_reorders = fixes.iter().all(|fix| matches!(fix, Fix::UndoAxes(..) | Fix::ReadGreenAs(_)));
        let follows_the_mesh = after.fit_as_read >= before.fit_as_read.max(0.0) + TABLE.channels.firm;
        if moves_texels {
            let fits_worse = before.fit >= TABLE.scores.sure && before.fit > TABLE.repair.worse * after.fit;
            fits_worse.then(|| "the map would match the mesh's edges less well than it does now".into())
        } else if (only_reorders && follows_the_mesh)
            || was_short
            || (self.lacks_tangents && fixes.iter().all(|fix| matches!(fix, Fix::ReplaceTangents(None))))
            || (after.faces_outward && (unpacks || !before.faces_outward))
        {
            None
        } else if rescales {
            self.harm_to_seams(before, after)
        } else {
            self.harm_to_seams(before, after).or_else(|| harm_to_ordinary_edges(before, after))
        }
    }

    /// Returns a clause that says by how much the seams open, or `None` if they do not open.
    fn opening(&self, before: &AuditFigures, after: &AuditFigures) -> Option<String> {
        let mean_gap = |figures: &AuditFigures| {
            weighted_mean(figures.gaps.iter().copied().zip(self.seams.iter().map(|seam| seam.length)))
        };
        let (was, is) = (mean_gap(before), mean_gap(after));
        (is > TABLE.repair.worse * was + ROUNDING_DEGREES)
            .then(|| format!("the seams would open by {:.1}° on average", is - was))
    }

    /// Returns the clause from [`Self::opening`], but only if the seams open consistently from edge to edge.
    fn harm_to_seams(&self, before: &AuditFigures, after: &AuditFigures) -> Option<String> {
        let growth = |(old, new): (&f32, &f32)| ((new + ROUNDING_DEGREES) / (old + ROUNDING_DEGREES)).ln();
        let opening: SignedSum = before.gaps.iter().zip(&after.gaps).map(growth).collect();
        // A mesh with few edges cannot reach a high z-score, so there it is enough that nearly all of them open.
        let is_consistent =
            opening.z_score() >= TABLE.scores.sure.min(TABLE.repair.consistent * (self.seams.len() as f32).sqrt());
        self.opening(before, after).filter(|_| is_consistent)
    }
}

fn harm_to_ordinary_edges(before: &AuditFigures, after: &AuditFigures) -> Option<String> {
    let mut comparisons = before.roughness.iter().zip(&after.roughness).map(|(before, after)| before.against(after));
    let ratio = comparisons.find(|found| found.score >= TABLE.scores.sure && found.ratio > TABLE.repair.worse)?.ratio;
    Some(format!("the mesh's edges would be {ratio:.1} times as visible in the shading as they are now"))
}

impl AuditedSeam {
    fn gap(&self, asset: &Asset, surface: &Surface) -> f32 {
        let patches = self.sides.map(|(triangle, _)| surface.patch(triangle));
        mean(steps(self.samples).map(|t| {
            let [a, b] = [0, 1]
                .map(|k| asset.shade(&patches[k], self.sides[k].1[0].lerp(self.sides[k].1[1], t), surface.shading));
            self.fold.map_or_else(|| degrees_between(a, b), |fold| fold.unexplained([a, b]))
        }))
    }
}
