//! Different parts were baked onto the same texels.
//!
//! Artists overlap islands on purpose under a photograph or a painted map. A bake gives itself away: the outline of
//! the part that was baked last is printed across the other, or the cuts of the overlapped parts alone stand open.

use glam::Vec2;

use super::padding::borders;
use crate::analysis::case::Case;
use crate::analysis::effect::Effect;
use crate::analysis::marking::BestView;
use crate::analysis::remedy::Remedy;
use crate::analysis::seam_angle::{Border, Side};
use crate::analysis::survey::overlaps::Overlaps;
use crate::analysis::witnesses::seams::{Jury, Stretch};
use crate::analysis::{Code, Finding};
use crate::model::normal_map::{Axes, Wrap};
use crate::support::math::{degrees_between, mean, share, steps, subsample};
use crate::support::words::{counted, percent};

const MAX_BORDERS: usize = 3000;
/// Texels between the samples that are taken across an outline.
const PITCH: f32 = 2.4;
/// Only the upper part's outline is printed, and only where the two parts lean differently.
const MIN_PRINTED_SHARE: f32 = 0.15;
const MIN_PRINTED_POINTS: usize = 12;
const MIN_STEP_DEGREES: f32 = 1.0;
const MIN_GAP_DEGREES: f32 = 3.0;
const MIN_OVERLAP: f32 = 0.01;

pub fn find(case: &Case) -> Option<Finding> {
    if case.asset.is_preview_mesh || case.is_tiling() || case.is_flat() {
        return None;
    }
    let overlaps = Overlaps::of(case.survey, case.index)?;
    let is_shared =
        |(face, uv): (usize, Vec2)| overlaps.has(Vec2::new(uv.x, 1.0 - uv.y), case.asset.material_of(face).wrap);
    let part = Some(share(case.uvs().map(is_shared))).filter(|&part| part > MIN_OVERLAP)?;
    let (degrees, evidence) = match printed_outline(case, &overlaps) {
        Some(step) => (step, format!("The outline of one is printed across the other, as a step of {step:.1}°.")),
        None => {
            let gap = open_cuts(case, &overlaps)?;
            (gap, format!("Their cuts stand open by {gap:.1}°, while those of the other parts are closed."))
        }
    };
    let message = format!(
        "Parts that are not twins lie on the same texels: {}, {} of the material. {evidence}",
        counted(overlaps.faces.len(), "face"),
        percent(part)
    );
    let fix = "Give each part its own texels (Blender: UV > Pack Islands; Maya: UV > Layout), and bake again. Select > Select Overlap in Blender's UV editor finds them.";
    // One of two parts on a texel is shaded rightly.
    let effect = Effect::new(degrees, part / 2.0, case.chart.part).as_step().at_most_a_warning();
    let faces = overlaps.faces.iter().map(|&face| (face, case.survey.spread.areas[face]));
    let finding = Finding::new(Code::OverlappingUvs, effect, message, fix).at_faces(&case.asset, faces);
    Some(finding.seen_in(BestView::Map).undone_by(Remedy::SetAside(overlaps.faces.into())))
}

/// The mean step along the outlines that cross another part, if the map holds one there.
fn printed_outline(case: &Case, overlaps: &Overlaps) -> Option<f32> {
    let (map, surface) = (case.map(), case.standard_surface());
    // For each point: the step on the outline, and that on a line beside it, which is what chance gives.
    let mut found: Vec<[Option<f32>; 2]> = Vec::new();
    for side in subsample(&borders(case), MAX_BORDERS).into_iter().map(|ends| Side::new(&surface, ends)) {
        let Some(border) = side.in_texels(&case.asset) else { continue };
        let wrap = case.asset.material_of(side.patch.face).wrap;
        let crosses_another = |&t: &f32| {
            let is_used = |inset: f32| case.chart.coverage.has(map.texel_under(border.at(t, inset), wrap));
            overlaps.has(border.at(t, PITCH) / map.raster.size().as_vec2(), wrap)
                && is_used(-PITCH / 2.0)
                && is_used(-2.0 * PITCH)
        };
        let points = steps((border.length() as usize / 3).clamp(1, 64)).filter(crosses_another);
        found.extend(points.map(|t| [0.0, 3.0 * PITCH].map(|inset| step_across(case, &border, [t, inset], wrap))));
    }
    let printed: Vec<f32> = found.iter().filter_map(|[on, _]| *on).collect();
    let by_chance = found.iter().filter(|[_, beside]| beside.is_some()).count();
    let is_printed = printed.len() >= MIN_PRINTED_POINTS + 3 * by_chance
        && printed.len() as f32 > MIN_PRINTED_SHARE * found.len() as f32;
    is_printed.then(|| mean(printed))
}

/// A sudden step that no surface has. A groove or a bevel that an island was lined up with leans only across its line.
fn step_across(case: &Case, border: &Border, [t, inset]: [f32; 2], wrap: [Wrap; 2]) -> Option<f32> {
    let [a, b, c, d] = [-1.5, -0.5, 0.5, 1.5].map(|place| case.map().filter(border.at(t, inset + place * PITCH), wrap));
    let (step, beside) = (degrees_between(b, c), degrees_between(a, b).max(degrees_between(c, d)));
    let along =
        [1.0, -1.0].map(|green| (c - b).truncate().perp_dot(border.inward * Vec2::new(1.0, green)).abs().to_degrees());
    (step > 1.5 * beside + MIN_STEP_DEGREES && along[0].min(along[1]) > 0.15 * step).then_some(step)
}

/// The mean angle at the overlapped parts' cuts, if those are open and the rest close as a bake's do.
fn open_cuts(case: &Case, overlaps: &Overlaps) -> Option<f32> {
    let is_overlapped = |stretch: &Stretch| {
        stretch.edge.faces(case.asset.mesh()).iter().any(|face| overlaps.faces.binary_search(face).is_ok())
    };
    let [shared, rest] = [true, false].map(|wanted| {
        case.stretches().jury(|stretch| {
            stretch.is_own && stretch.edge.breaks.uv && stretch.is_soft() && is_overlapped(stretch) == wanted
        })
    });
    let [up, down] =
        [Axes::OPENGL, Axes::DIRECTX].map(|axes| case.stretches().angles(&case.asset, &case.standard_surface(), axes));
    let angles = if rest.mean_angle(&up) < rest.mean_angle(&down) { up } else { down };
    let tilt = |jury: &Jury| jury.mean(|_, stretch| stretch.tilt);
    let rest_closes = rest.mean_angle(&angles) < (2.0 * rest.floor()).min(tilt(&rest) / 3.0);
    let gap = shared.mean(|i, stretch| if stretch.is_crease { 0.0 } else { angles[i] });
    let masked = shared.mean(|_, stretch| 2.0 * stretch.floor + stretch.busyness);
    (rest_closes && gap > masked + MIN_GAP_DEGREES).then_some(gap)
}
