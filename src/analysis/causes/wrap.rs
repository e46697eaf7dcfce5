//! The sampler clamps where the UVs need it to repeat, or repeats where they end on the border.

use std::collections::HashSet;

use glam::{Vec2, Vec3};

use crate::analysis::case::Case;
use crate::analysis::marking::BestView;
use crate::analysis::remedy::{Edit, Remedy};
use crate::analysis::survey::crossings::texel_key;
use crate::analysis::{Code, Finding};
use crate::model::normal_map::Wrap;
use crate::support::math::{degrees_between, share};
use crate::support::words::percent;

/// UVs that reach no further than this past the map are a careless unwrap.
const OVERHANG: f32 = 0.01;
const MIN_OUTSIDE_SHARE: f32 = 0.01;
/// A decal is flat along its border, to within this.
const FLAT_DEGREES: f32 = 2.0;

/// The sampler of the map's first face. Materials that share a map nearly always share that too.
fn wrap_of(case: &Case) -> Option<[Wrap; 2]> {
    case.chart.faces.first().filter(|_| !case.asset.is_preview_mesh).map(|&face| case.asset.material_of(face).wrap)
}

fn is_outside(coordinate: f32) -> bool {
    !(-OVERHANG..=1.0 + OVERHANG).contains(&coordinate)
}

pub fn find_missing_repeat(case: &Case) -> Option<Finding> {
    let now = wrap_of(case).filter(|&wrap| wrap != [Wrap::Repeat; 2])?;
    let is_cut_off = |uv: Vec2, axis: usize| now[axis] != Wrap::Repeat && is_outside(uv[axis]);
    let outside: Vec<(usize, Vec2)> = case.uvs().filter(|&(_, uv)| is_cut_off(uv, 0) || is_cut_off(uv, 1)).collect();
    let part = Some(outside.len() as f32 / case.chart.points.len() as f32).filter(|&part| part > MIN_OUTSIDE_SHARE)?;
    let wanted =
        [0, 1].map(|axis| if outside.iter().any(|&(_, uv)| is_cut_off(uv, axis)) { Wrap::Repeat } else { now[axis] });
    let remedy = Remedy::Edit(Edit::SetWrap(wanted));
    let gain = case.seam_gain_of(&remedy);

    // A decal is clamped on purpose, and lies on a small part of its faces.
    let leans = |&(_, uv): &(usize, Vec2)| degrees_between(case.map().sample(uv, now), Vec3::Z) > FLAT_DEGREES;
    let draws_streaks = !now.contains(&Wrap::Mirror) && share(outside.iter().map(leans)) > 0.3 && part > 0.2;
    let closes_seams = gain.after < 0.5 * gain.before && gain.before - gain.after > FLAT_DEGREES;
    if !(part > 0.99 || case.chart.wraps || draws_streaks || closes_seams || are_moved_twins(case, &outside)) {
        return None;
    }
    let what = if now.contains(&Wrap::Mirror) { "mirrors the image" } else { "smears the map's border" };
    let message = format!(
        "On {} of the material the UVs lie outside 0 to 1, where the sampler, set to {}, {what}.{}",
        percent(part),
        Wrap::in_words(now),
        gain.in_words()
    );
    let fix = "Set the texture to Repeat: Extension in Blender's Image Texture node, Wrap Mode in Unity, or Tiling Method (Wrap) in Unreal.";
    let mesh = case.asset.mesh();
    let faces =
        case.chart.faces.iter().copied().filter(|&face| (0..2).any(|axis| is_cut_off(mesh.uv_centre(face), axis)));
    let finding = Finding::new(Code::WrongWrap, case.effect_of(&remedy), message, fix).titled("Sampler should repeat");
    let sized = faces.map(|face| (face, case.survey.spread.areas[face]));
    Some(finding.at_faces(&case.asset, sized).seen_in(BestView::Map).undone_by(remedy))
}

/// Whether most of these points lie on faces that were moved off their twins by whole tiles, as is done for a bake.
fn are_moved_twins(case: &Case, outside: &[(usize, Vec2)]) -> bool {
    let centre = |face: usize| case.asset.mesh().uv_centre(face);
    let at_home = case.chart.faces.iter().map(|&face| centre(face)).filter(|uv| !is_outside(uv.x) && !is_outside(uv.y));
    let homes: HashSet<[i32; 2]> = at_home.map(|uv| texel_key([uv; 2])).collect();
    let has_twin = |uv: Vec2| (is_outside(uv.x) || is_outside(uv.y)) && homes.contains(&texel_key([uv; 2]));
    share(outside.iter().map(|&(face, _)| has_twin(centre(face)))) > 0.5
}

pub fn find_missing_clamp(case: &Case) -> Option<Finding> {
    let (now, mesh) = (wrap_of(case).filter(|_| case.is_filtered())?, case.asset.mesh());
    let texel = case.map().raster.size().as_vec2().recip();
    let can_clamp = |axis: usize| {
        let is_on_border = |corner: &u32| 0.5 - (mesh.uv(*corner as usize)[axis] - 0.5).abs() < texel[axis] / 2.0;
        let has_seam_there =
            case.seams().iter().flat_map(|seam| seam.edge.sides).any(|side| side.iter().all(is_on_border));
        let mut corners = case.chart.faces.iter().flat_map(|&face| mesh.corners(face));
        now[axis] == Wrap::Repeat
            && has_seam_there
            && corners.all(|c| (mesh.uv(c)[axis] - 0.5).abs() <= 0.5 + texel[axis])
    };
    let wanted = Some([0, 1].map(|axis| if can_clamp(axis) { Wrap::Clamp } else { now[axis] }))
        .filter(|&wanted| wanted != now)?;
    let remedy = Remedy::Edit(Edit::SetWrap(wanted));
    let gain = Some(case.seam_gain_of(&remedy)).filter(|gain| gain.after < 0.7 * gain.before)?;
    let effect = Some(case.effect_of_gain(&gain).at_most_a_warning()).filter(|effect| effect.share > 0.0)?;
    let message = format!(
        "A seam lies on the map's very border, and the sampler repeats, so the opposite border bleeds in.{}",
        gain.in_words()
    );
    let fix = "Set the texture to clamp (Blender: Extension set to Extend; Unity: Wrap Mode set to Clamp), or move the UVs in by a few texels and bake again.";
    let finding = Finding::new(Code::WrongWrap, effect, message, fix).titled("Sampler should clamp");
    Some(finding.at_edges(&case.asset, gain.edges).seen_in(BestView::Reflection).undone_by(remedy))
}
