//! Asks the witnesses whether a repair has made a map's part of the asset worse.
//!
//! Points are named by triangle and weights, which hold on the mesh as it was loaded and on its triangulated copy.

use glam::Vec3;
use rayon::prelude::*;

use super::hinge::Hinge;
use super::remedy::Remedy;
use super::seam_angle::{ROUNDING_DEGREES, Side, is_unwrapped, sample_count};
use super::survey::creases::{SeamEdge, seams_of};
use super::survey::crossings::{self, Crossing};
use super::witnesses::kinks::Kinks;
use super::witnesses::lengths::Colors;
use super::witnesses::roughness::Roughness;
use super::witnesses::{SURE, Tally};
use crate::model::normal_map::Flip;
use crate::shading::asset::Asset;
use crate::shading::decode::Surface;
use crate::shading::reading::{Basis, Reading, ZRule};
use crate::shading::uv_raster::Coverage;
use crate::support::math::{degrees_between, mean, steps, subsample, weighted_mean};

const MAX_EDGES: usize = 3000;
const MAX_SAMPLES_AN_EDGE: usize = 32;
/// Rounding the map afresh moves every measure a little, so a result is worse only by this ratio or more.
const WORSE_RATIO: f32 = 1.15;

/// One seam edge of the asset as it was loaded.
struct Gate {
    sides: [(usize, [Vec3; 2]); 2],
    /// For a crease, which may stay open as far as it folds.
    hinge: Option<Hinge>,
    samples: usize,
    length: f32,
}

pub struct Audit {
    map: usize,
    reading: Reading,
    coverage: Coverage,
    gates: Vec<Gate>,
    crossings: Vec<Crossing>,
    kinks: Kinks,
}

/// What the witnesses measure on one version of the asset.
pub struct Marks {
    gaps: Vec<f32>,
    /// The kinks and the steps at the ordinary edges.
    roughness: [Roughness; 2],
    /// Whether the texels gather round flat, as those of a tangent-space map do.
    faces_outward: bool,
    /// The share of them that pass the length rule.
    valid: f32,
    /// The evidence that the map was baked on this mesh, however its channels lie.
    fit: f32,
}

impl Audit {
    pub fn new(asset: &Asset, map: usize, reading: Reading) -> Self {
        let (surface, mesh) = (Surface::new(&asset.geometry, reading), asset.mesh());
        let is_own = |face: usize| asset.material_of(face).map == Some(map) && mesh.has_uvs(face);
        let gate = |seam: &SeamEdge| Gate {
            sides: seam.edge.sides.map(|corners| surface.edge_in_triangle(corners)),
            hinge: seam.is_crease().then(|| Hinge::of(asset, &seam.edge)),
            samples: sample_count(asset, &Side::both(&surface, seam.edge.sides)).min(MAX_SAMPLES_AN_EDGE),
            length: seam.edge.length,
        };
        let mut seams = seams_of(asset, Some(map));
        seams.retain(|seam| is_unwrapped(asset, &seam.edge) && seam.edge.faces(mesh).into_iter().all(is_own));
        let faces: Vec<usize> = (0..mesh.face_count()).filter(|&face| is_own(face)).collect();
        let crossings = crossings::across(asset, &surface, &faces);
        let standard =
            Surface::new(&asset.geometry, Reading { diagonal: reading.diagonal, ..Reading::of(Basis::Mikktspace) });
        Self {
            map,
            reading,
            coverage: Coverage::of(asset, &surface.cut, map),
            gates: subsample(&seams, MAX_EDGES).iter().map(gate).collect(),
            kinks: Kinks::new(asset, &standard, &crossings),
            crossings,
        }
    }

    pub fn marks(&self, asset: &Asset) -> Marks {
        let surface = Surface::new(&asset.geometry, self.reading);
        let map = &asset.maps[self.map];
        let colors = Colors::of(map, &self.coverage);
        Marks {
            faces_outward: colors.face_outward(map.decoding),
            fit: self.kinks.alignment(map, Flip::None).best().1,
            valid: colors.valid(map.decoding),
            gaps: self.gates.par_iter().with_min_len(64).map(|gate| gate.gap(asset, &surface)).collect(),
            roughness: [Roughness::of_kinks, Roughness::of_steps]
                .map(|measure| measure(asset, &surface, &self.crossings)),
        }
    }

    /// Why `after` is worse than `before`, in words that follow "because"; `None` if it is not. `remedies` are what
    /// lies between the two.
    pub fn objection(&self, before: &Marks, after: &Marks, remedies: &[&Remedy]) -> Option<String> {
        // Seams and roughness compare only on the same detail. A misplaced map lays plain background on the mesh, and a
        // curve or a wrong space squeezes the detail together, as short vectors do for a reader that rebuilds Z.
        let moves_texels = remedies.iter().any(|remedy| remedy.moves_texels());
        let rescales = remedies.iter().any(|remedy| matches!(remedy, Remedy::UndoStrength(_)));
        let unpacks = remedies.iter().any(|remedy| matches!(remedy, Remedy::Unpack(..)));
        let was_short = self.reading.z == ZRule::Rebuilt && before.valid < 0.5 && after.valid > 0.5;
        if moves_texels {
            let fits_worse = before.fit >= SURE && before.fit > WORSE_RATIO * after.fit;
            fits_worse.then(|| "the map would follow the mesh's edges less well than now".into())
        } else if was_short || (after.faces_outward && (unpacks || !before.faces_outward)) {
            None
        } else if rescales {
            self.seams_objection(before, after)
        } else {
            self.seams_objection(before, after).or_else(|| roughness_objection(before, after))
        }
    }

    fn seams_objection(&self, before: &Marks, after: &Marks) -> Option<String> {
        let mean_gap =
            |marks: &Marks| weighted_mean(marks.gaps.iter().copied().zip(self.gates.iter().map(|gate| gate.length)));
        let (was, is) = (mean_gap(before), mean_gap(after));
        let growth = |(old, new): (&f32, &f32)| ((new + ROUNDING_DEGREES) / (old + ROUNDING_DEGREES)).ln();
        let opening: Tally = before.gaps.iter().zip(&after.gaps).map(growth).collect();
        // A mesh with few edges cannot give sure evidence, so there it is enough that nearly all of them open.
        let is_consistent = opening.evidence() >= SURE.min(0.7 * (self.gates.len() as f32).sqrt());
        let is_worse = is > WORSE_RATIO * was + ROUNDING_DEGREES && is_consistent;
        is_worse.then(|| format!("the seams would open by {:.1}° on average", is - was))
    }
}

fn roughness_objection(before: &Marks, after: &Marks) -> Option<String> {
    let mut comparisons = before.roughness.iter().zip(&after.roughness).map(|(before, after)| before.against(after));
    let (_, ratio) = comparisons.find(|&(evidence, ratio)| evidence >= SURE && ratio > WORSE_RATIO)?;
    Some(format!("the mesh's edges would show in the shading, {ratio:.1} times as much as now"))
}

impl Gate {
    fn gap(&self, asset: &Asset, surface: &Surface) -> f32 {
        let patches = self.sides.map(|(triangle, _)| surface.patch(triangle));
        mean(steps(self.samples).map(|t| {
            let [a, b] = [0, 1]
                .map(|k| asset.shade(&patches[k], self.sides[k].1[0].lerp(self.sides[k].1[1], t), surface.reading));
            self.hinge.map_or_else(|| degrees_between(a, b), |hinge| hinge.unexplained([a, b]))
        }))
    }
}
