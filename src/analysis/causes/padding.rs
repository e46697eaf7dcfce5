//! Padding: how far an island's texels go on past its border before the background starts.

use std::collections::BTreeMap;

use glam::Vec3;

use crate::analysis::case::Case;
use crate::analysis::effect::Effect;
use crate::analysis::remedy::Remedy;
use crate::analysis::seam_angle::Side;
use crate::analysis::{Code, Finding};
use crate::model::normal_map::sample_colors;
use crate::model::topology::adjacency::NONE;
use crate::support::math::{degrees_between, quantile, steps, subsample, weighted_mean};
use crate::support::words::counted;

/// Padding this wide is safe down to mip level 4, and is not reported.
const AMPLE: usize = 16;
/// A border texel this near to the background says nothing, and would not show.
const TELLING_DEGREES: f32 = 1.5;
/// Texels between two islands that leave each of them one of padding, and some to spare.
const ROOM: usize = 4;
const MAX_BORDERS: usize = 2000;

/// One look outward from a border.
struct Look {
    face: usize,
    /// Of the border that it stands for, in stage space.
    length: f32,
    /// Between the island's last texel and the background.
    contrast: f32,
    /// In texels; `None` where the background cannot be told from the island.
    padding: Option<usize>,
}

pub fn find(case: &Case) -> Option<Finding> {
    if !case.is_filtered() || case.is_tiling() {
        return None;
    }
    let background = background(case);
    let tried = look_outward(case, background);
    let looks: Vec<&Look> = tried.iter().filter(|look| look.padding.is_some()).collect();
    let padding = quantile(looks.iter().filter_map(|look| look.padding).map(|texels| texels as f32), 0.6) as usize;
    if looks.len() < 8.max(tried.len() / if background.is_some() { 10 } else { 4 }) || padding >= AMPLE - 1 {
        return None;
    }
    let (effect, message) = if padding == 0 {
        let bleeding = || looks.iter().filter(|look| look.padding == Some(0));
        // At the border, filtering mixes the two half and half.
        let degrees = weighted_mean(bleeding().map(|look| (look.contrast / 2.0, look.length)));
        let message = format!(
            "The UV islands have no padding. The background bleeds in from mip level 0, and bends the normals at their borders by about {degrees:.1}°."
        );
        (case.effect_of_seam(degrees, bleeding().map(|look| look.length).sum()).at_most_a_warning(), message)
    } else {
        let (width, level) = (counted(padding, "texel"), padding.ilog2() + 1);
        (
            Effect::NONE,
            format!("The UV islands have about {width} of padding. The background bleeds in from mip level {level}."),
        )
    };
    let fix = "Bake with more padding: Margin of 16 px in Blender's Bake panel, or Padding set to Dilation infinite in Substance Painter's export.";
    case.note_padding(padding);
    let places = looks.iter().map(|look| (look.face, look.contrast));
    Some(Finding::new(Code::NoPadding, effect, message, fix).near_faces(&case.asset, places).undone_by(Remedy::Pad))
}

/// The sides of the UV cuts, and the open edges, that belong to this map's faces.
pub fn borders(case: &Case) -> Vec<[u32; 2]> {
    let (mesh, topology) = (case.asset.mesh(), case.asset.geometry.topology());
    let cuts = case.seams().iter().filter(|seam| seam.edge.breaks.uv).flat_map(|seam| seam.edge.sides);
    let own_cuts =
        cuts.filter(|[start, _]| case.asset.material_of(mesh.face_of(*start as usize)).map == Some(case.index));
    let open =
        case.chart.faces.iter().flat_map(|&face| mesh.corners(face)).filter(|&corner| topology.across[corner] == NONE);
    let all = own_cuts.chain(open.map(|corner| [corner as u32, mesh.next(corner) as u32]));
    all.filter(|[start, _]| !case.is_set_aside(mesh.face_of(*start as usize))).collect()
}

fn look_outward(case: &Case, background: Option<Vec3>) -> Vec<Look> {
    let (asset, map, coverage) = (&case.asset, case.map(), &case.chart.coverage);
    let (all, surface, stage) = (borders(case), case.standard_surface(), asset.geometry.stage());
    let sampled = subsample(&all, MAX_BORDERS);
    let mut looks = Vec::new();
    for ends in &sampled {
        let side = Side::new(&surface, *ends);
        let Some(border) = side.in_texels(asset) else { continue };
        let [start, end] = ends.map(|corner| stage.positions[asset.mesh().vertex(corner as usize)]);
        let (face, count) = (side.patch.face, (border.length() as usize / 4).clamp(1, 16));
        let length = start.distance(end) / count as f32 * all.len() as f32 / sampled.len() as f32;
        for t in steps(count) {
            let texel = |inset: f32| map.texel_under(border.at(t, inset), asset.material_of(face).wrap);
            if coverage.has(texel(0.8)) && !coverage.has(texel(-1.0)) {
                let (contrast, padding) = measure(case, background, texel);
                looks.push(Look { face, length, contrast, padding });
            }
        }
    }
    looks
}

/// A look's contrast and padding. `texel` numbers the texel so far inside the border.
fn measure(case: &Case, background: Option<Vec3>, texel: impl Fn(f32) -> usize) -> (f32, Option<usize>) {
    let map = case.map();
    let last = map.texel(texel(0.8));
    let [jump, beside] = [-1.0, 2.6].map(|inset| degrees_between(last, map.texel(texel(inset))));
    if jump > 3.0 * beside + 4.0 {
        // Whatever lies outside does not go on from the island. If another island is that near, there is no room for more.
        let has_room = (2..=ROOM).all(|distance| !case.chart.coverage.has(texel(-(distance as f32))));
        return (jump, Some(usize::from(!has_room)));
    }
    let Some(background) = background.filter(|&background| degrees_between(last, background) > TELLING_DEGREES) else {
        return (0.0, None);
    };
    let outside =
        (1..=AMPLE).map(|distance| texel(-(distance as f32))).take_while(|&texel| !case.chart.coverage.has(texel));
    let padding = outside.map(|texel| map.texel(texel)).position(|vector| vector.distance(background) < 0.012);
    (degrees_between(last, background), Some(padding.unwrap_or(AMPLE)))
}

/// The vector that most of the unused texels hold, if there is one.
fn background(case: &Case) -> Option<Vec3> {
    let map = case.map();
    let unused = sample_colors(&map.raster, 40_000, |texel| !case.chart.coverage.has(texel));
    let mut counts: BTreeMap<[i16; 3], (usize, Vec3)> = BTreeMap::new();
    for vector in unused.iter().map(|&color| map.decoding.vector(color)) {
        counts.entry(vector.to_array().map(|c| (c * 64.0).round() as i16)).or_insert((0, vector)).0 += 1;
    }
    let commonest = counts.into_values().max_by_key(|(count, _)| *count);
    commonest.filter(|(count, _)| count * 5 > unused.len()).map(|(_, vector)| vector)
}
