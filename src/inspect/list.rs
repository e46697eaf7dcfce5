//! Lists all seams, the most visible first.

use rayon::prelude::*;

use super::bands::{Bands, Layer};
use super::jumps::Jumps;
use super::seams::LineKind;
use super::stretch::Stretch;
use super::verdict::{Cause, Verdict, Visibility};
use super::{Inspector, Query};
use crate::diagnosis::surface::fold::Fold;
use crate::diagnosis::visibility;
use crate::model::asset::Property;
use crate::shading::asset::Asset;
use crate::support::error::Result;
use crate::support::math::steps;
use crate::support::progress::Progress;

/// A seam is measured once per this length in stage space, up to [`MAX_STRETCHES`] times.
const SPACING: f32 = 0.2;
const MAX_STRETCHES: usize = 6;
/// Above this strength, a stronger seam is hardly more conspicuous.
const FULL_STRENGTH: f32 = 6.0;
/// Above this length in stage space, a longer seam is hardly more conspicuous.
const FULL_LENGTH: f32 = 1.0;
/// A jump counts half as much where the faces meet at this angle.
const CORNER_DEGREES: f32 = 35.0;
/// The weight of a jump in occlusion, roughness, metalness or emission, relative to one in the colour or the shading.
const SUBTLE: f32 = 0.25;

/// One seam, judged at its most visible stretch.
#[derive(Clone, Copy, Debug)]
pub struct ListedSeam {
    /// The seam's number among the [`super::Seams`].
    pub seam: usize,
    pub kind: LineKind,
    /// A query that gives the same verdict when it is inspected.
    pub query: Query,
    /// The verdict, or `None` for an intended hard edge, which is not measured until it is inspected.
    pub verdict: Option<Verdict>,
    /// Whether other parts of the asset hide the seam.
    pub is_covered: bool,
    prominence: f32,
}

impl ListedSeam {
    pub fn is_visible(&self) -> bool {
        !self.is_covered && self.verdict.is_some_and(|verdict| verdict.visibility == Visibility::Visible)
    }
}

impl Inspector {
    /// Judges every seam and sorts them, the most visible first. The intended hard edges come last.
    pub fn list(&self, progress: &Progress) -> Result<Vec<ListedSeam>> {
        let (mesh, seams) = (self.asset.mesh(), &self.seams.all);
        let materials = |&seam: &usize| seams[seam].edges[0].faces(mesh).map(|face| mesh.face_materials[face]);
        let mut order = Vec::from_iter(0..seams.len());
        order.sort_by_cached_key(materials);
        let mut listed = Vec::with_capacity(seams.len());
        // One pair of materials is taken at a time, so that only its textures need to be in memory.
        for group in order.chunk_by(|a, b| materials(a) == materials(b)) {
            progress.go_on()?;
            let bands = Bands::of(self, &Stretch::around(&self.asset, &seams[group[0]].edges, 0.0));
            let judged = group.par_iter().map(|&seam| progress.go_on().map(|()| self.judge(seam, &bands)));
            listed.extend(judged.collect::<Result<Vec<ListedSeam>>>()?);
        }
        let rank = |seam: &ListedSeam| {
            (seam.verdict.is_some(), !seam.is_covered, seam.verdict.map(|verdict| verdict.visibility))
        };
        listed.par_sort_by(|a, b| rank(b).cmp(&rank(a)).then(b.prominence.total_cmp(&a.prominence)));
        Ok(listed)
    }

    fn judge(&self, number: usize, bands: &Bands) -> ListedSeam {
        let (asset, seam) = (&*self.asset, &self.seams.all[number]);
        // The offset avoids round fractions of the length, which often fall on a vertex that another seam shares.
        let stretch_at = |share: f32| Stretch::around(asset, &seam.edges, (share + 0.0137) * seam.length);
        let listed = |stretch: &Stretch| {
            let hit = stretch.hit(asset, stretch.focus);
            let query = Query { point: hit.position, face: Some(hit.face), reach: 1e-4 };
            ListedSeam {
                seam: number,
                kind: seam.kind,
                query,
                verdict: None,
                is_covered: false,
                prominence: seam.length,
            }
        };
        if seam.kind == LineKind::INTENDED {
            return listed(&stretch_at(0.5));
        }
        let judged = |stretch: Stretch| {
            let verdict = Verdict::of(seam.kind, &Jumps::measure(bands, &stretch), false);
            let openness = if verdict.cause == Cause::None {
                1.0
            } else {
                visibility(&asset.geometry, &stretch.spot(asset).place)
            };
            let prominence = verdict.strength.clamp(0.01, FULL_STRENGTH)
                * surprise(asset, &stretch, verdict)
                * openness
                * seam.length.min(FULL_LENGTH).sqrt();
            ListedSeam { verdict: Some(verdict), is_covered: openness == 0.0, prominence, ..listed(&stretch) }
        };
        let stretches = steps(((seam.length / SPACING).ceil() as usize).clamp(1, MAX_STRETCHES)).map(stretch_at);
        stretches.map(judged).max_by(|a, b| a.prominence.total_cmp(&b.prominence)).expect("a seam has a stretch")
    }
}

/// Returns a weight from 0 to 1 for how much a jump stands out. The eye expects a change where the surface turns a
/// corner, and hardly notices one that is not in the colour or the shading.
fn surprise(asset: &Asset, stretch: &Stretch, verdict: Verdict) -> f32 {
    let fold = Fold::of(asset, &stretch.edge_at(stretch.focus).0).degrees;
    let is_subtle = matches!(verdict.layer, Layer::Texture(property) if property != Property::Color);
    (if is_subtle { SUBTLE } else { 1.0 }) / (1.0 + (fold / CORNER_DEGREES).powi(2))
}
