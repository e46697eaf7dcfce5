//! Explains why an engine's shading differs from the correct shading. The engine's settings are changed into the best
//! ones one rule at a time, and each rule that changes the shading is named.

use std::collections::BTreeMap;

use glam::Vec3;

use crate::diagnosis::interpretation::{Interpretation, Space};
use crate::diagnosis::surface::points::{Difference, Point, shading_normals};
use crate::diagnosis::thresholds::Thresholds;
use crate::model::asset::Sides;
use crate::shading::asset::Asset;
use crate::shading::decode::Surface;
use crate::shading::engines::Engine;
use crate::shading::settings::{BackFace, Green, NodeRules, ShadingSettings, StrengthRule, TangentSpace, Transform};
use crate::support::math::{degrees_between, direction, mean, subsample};

/// One point in this many is shaded, which is enough because only the order of the reasons is needed.
const THINNING: usize = 8;
const OWN_FAULTS: &str = "It shows the faults of the map itself.";

/// A function that corrects one rule of the shading settings, and says what the engine does instead.
type Correction = fn(ShadingSettings, &Interpretation) -> (ShadingSettings, &'static str);
const CORRECTIONS: [Correction; 8] =
    [mirroring, scale, green, tangent_space, texture_transform, pixel_stage, texels, strength];

/// One map's sample points, and the interpretation under which the map is correct.
pub struct MapSample<'a> {
    /// The asset before the map's fixes are applied.
    pub examined: &'a Asset,
    /// The asset after the map's fixes are applied.
    pub fixed: &'a Asset,
    pub best: Interpretation,
    pub points: Vec<Point>,
}

pub fn reasons_for(engine: &Engine, samples: &[MapSample], from_best: f32, table: &Thresholds) -> Vec<&'static str> {
    // For each reason, this holds the degrees that it accounts for, summed over the points.
    let mut sums: BTreeMap<&str, f32> = BTreeMap::new();
    for sample in samples.iter().filter(|_| from_best > table.report.notable_engine) {
        for (reason, degrees) in walk(engine.shading, sample) {
            *sums.entry(reason).or_default() += degrees * sample.points.len() as f32;
        }
    }
    let least =
        table.report.min_reason * from_best * samples.iter().map(|sample| sample.points.len() as f32).sum::<f32>();
    let mut ranked: Vec<(&str, f32)> = sums.into_iter().filter(|(_, sum)| *sum > least).collect();
    ranked.sort_by(|a, b| b.1.total_cmp(&a.1));
    ranked.into_iter().map(|(reason, _)| reason).chain(back_faces(engine.shading, samples, table)).collect()
}

/// Returns each reason, with the mean angle that it accounts for on one map.
fn walk(
    start: ShadingSettings,
    &MapSample { examined, fixed, ref best, ref points }: &MapSample,
) -> Vec<(&'static str, f32)> {
    let points = subsample(points, points.len().div_ceil(THINNING));
    let mut shading = start.resolved(examined.mesh().has_tangents());
    let shade = |shading: ShadingSettings| shading_normals(fixed, &Surface::new(&fixed.geometry, shading), &points);
    let unfixed = shading_normals(examined, &Surface::new(&examined.geometry, shading), &points);
    if best.space != Space::Tangent {
        return vec![(OWN_FAULTS, Difference::between(&unfixed, &best.normals(fixed, &points)).mean())];
    }
    let mut normals = shade(shading);
    let mut reasons = vec![(OWN_FAULTS, Difference::between(&unfixed, &normals).mean())];
    for correct in CORRECTIONS {
        let (next, reason) = correct(shading, best);
        if std::mem::replace(&mut shading, next) != next {
            let before = std::mem::replace(&mut normals, shade(next));
            reasons.push((reason, Difference::between(&before, &normals).mean()));
        }
    }
    reasons
}

fn mirroring(shading: ShadingSettings, _: &Interpretation) -> (ShadingSettings, &'static str) {
    (shading.with_nodes(NodeRules::by(shading.nodes.transform)), "It turns green over on mirrored nodes.")
}

fn scale(shading: ShadingSettings, best: &Interpretation) -> (ShadingSettings, &'static str) {
    let reason = match shading.nodes.transform {
        Transform::Object => "It stretches the map's slopes with an unevenly scaled node.",
        _ => "It bends normals on unevenly scaled nodes.",
    };
    (shading.with_nodes(best.frames.nodes), reason)
}

fn green(shading: ShadingSettings, best: &Interpretation) -> (ShadingSettings, &'static str) {
    let reason = match shading.green {
        green if green == best.green => "It uses the stored tangents, whose signs are inverted.",
        Green::Up => "It expects an OpenGL map, and this is a DirectX one.",
        Green::Down => "It expects a DirectX map, and this is an OpenGL one.",
    };
    (best.in_frames(shading), reason)
}

fn tangent_space(shading: ShadingSettings, best: &Interpretation) -> (ShadingSettings, &'static str) {
    let ShadingSettings { tangent_space, shared_scale, old_indices, weights, diagonal, .. } = best.frames;
    let reason = match shading.tangent_space {
        TangentSpace::File => "It uses the stored tangents, and the map was baked for others.",
        TangentSpace::Derivative => "Without stored tangents, it makes up a frame from screen derivatives.",
        TangentSpace::Averaged => "Without stored tangents, it averages its own.",
        computed if computed != tangent_space => "It computes MikkTSpace tangents, and the map was baked for others.",
        _ if shading.old_indices => "It computes tangents that cannot split where the file's vertices are welded.",
        _ => "It splits quads along the other diagonal.",
    };
    (best.in_frames(ShadingSettings { tangent_space, shared_scale, old_indices, weights, diagonal, ..shading }), reason)
}

fn texture_transform(shading: ShadingSettings, best: &Interpretation) -> (ShadingSettings, &'static str) {
    let reason = if shading.raw_uvs {
        "Its tangents do not turn with the texture transform."
    } else {
        "Its tangents turn with the texture transform."
    };
    (ShadingSettings { raw_uvs: best.frames.raw_uvs, ..shading }, reason)
}

fn pixel_stage(shading: ShadingSettings, best: &Interpretation) -> (ShadingSettings, &'static str) {
    let ShadingSettings { bitangent, pixel_frame, frame_bits, .. } = best.frames;
    let reason = match shading.bitangent {
        rule if rule == bitangent => "It normalises the tangent frame differently from the baker.",
        _ => "It builds the bitangent at another stage than the baker did.",
    };
    (ShadingSettings { bitangent, pixel_frame, frame_bits, ..shading }, reason)
}

fn texels(shading: ShadingSettings, best: &Interpretation) -> (ShadingSettings, &'static str) {
    (ShadingSettings { z: best.frames.z, ..shading }, "Its Z differs: the map's blue is not what X and Y imply.")
}

fn strength(shading: ShadingSettings, best: &Interpretation) -> (ShadingSettings, &'static str) {
    let reason = match shading.strength {
        StrengthRule::Ignored => "It ignores the material's strength.",
        _ => "It has another formula for the material's strength.",
    };
    (ShadingSettings { strength: best.frames.strength, ..shading }, reason)
}

/// Returns a reason if the engine shades visible back faces differently. The figures cover only front faces, so this
/// reason is given whatever they are.
fn back_faces(shading: ShadingSettings, samples: &[MapSample], table: &Thresholds) -> Option<&'static str> {
    let differs = |sample: &MapSample| {
        let asset = sample.fixed;
        let is_two_sided = |point: &Point| asset.material_of(point.face).sides == Sides::Both;
        let points: Vec<Point> = sample.points.iter().copied().step_by(THINNING).filter(is_two_sided).collect();
        let surface = Surface::new(&asset.geometry, shading);
        let (mut sum, mut angles) = (Vec3::ZERO, Vec::new());
        for (patch, weights) in points.iter().map(|point| point.on(&surface)) {
            let texel = asset.normal_in_tangent(patch.face, patch.uv(weights), shading);
            angles.push(degrees_between(
                patch.normal_from_behind(weights, texel),
                -patch.normal_in_world(weights, texel),
            ));
            sum += direction(patch.normal_in_world(weights, Vec3::Z));
        }
        let is_cut_out = points.iter().any(|point| asset.material_of(point.face).has_holes());
        (is_cut_out || sum.length() > table.report.sheet * points.len() as f32)
            && mean(angles) > table.report.notable_engine
    };
    let reason = match shading.back_face {
        BackFace::All => return None,
        BackFace::Normal => "On back faces it shows bumps where the other engines show dents.",
        BackFace::None => "Its standard shader lights back faces as if they were the front.",
    };
    samples.iter().any(differs).then_some(reason)
}
