//! Why an engine's row differs. Its reading is changed into the best one a rule at a time, and each rule that moves
//! the shading is named.

use std::collections::BTreeMap;

use glam::Vec3;

use crate::diagnosis::interpretation::{Interpretation, Space};
use crate::diagnosis::surface::points::{Difference, Point, shading_normals};
use crate::diagnosis::thresholds::Thresholds;
use crate::model::asset::Sides;
use crate::shading::asset::Asset;
use crate::shading::decode::Surface;
use crate::shading::engines::Engine;
use crate::shading::reading::{BackFace, Basis, Green, NodeRules, Reading, StrengthRule, Transform};
use crate::support::math::{degrees_between, direction, mean, subsample};

/// Only the order of the reasons is needed, so one point in so many will do.
const THINNING: usize = 8;
const OWN_FAULTS: &str = "It shows the faults of the map itself.";

/// Puts one rule right, and says what the engine did instead.
type Step = fn(Reading, &Interpretation) -> (Reading, &'static str);
const STEPS: [Step; 8] = [mirroring, scale, green, basis, texture_transform, pixel_stage, texels, strength];

/// One map's points, and how it is best read.
pub struct MapSample<'a> {
    /// Before and after the map's remedies.
    pub examined: &'a Asset,
    pub mended: &'a Asset,
    pub best: Interpretation,
    pub points: Vec<Point>,
}

pub fn reasons_for(engine: &Engine, samples: &[MapSample], from_best: f32, table: &Thresholds) -> Vec<&'static str> {
    // Degrees, summed over the points.
    let mut sums: BTreeMap<&str, f32> = BTreeMap::new();
    for sample in samples.iter().filter(|_| from_best > table.report.notable_engine) {
        for (reason, degrees) in walk(engine.reading, sample) {
            *sums.entry(reason).or_default() += degrees * sample.points.len() as f32;
        }
    }
    let least =
        table.report.min_reason * from_best * samples.iter().map(|sample| sample.points.len() as f32).sum::<f32>();
    let mut ranked: Vec<(&str, f32)> = sums.into_iter().filter(|(_, sum)| *sum > least).collect();
    ranked.sort_by(|a, b| b.1.total_cmp(&a.1));
    ranked.into_iter().map(|(reason, _)| reason).chain(back_faces(engine.reading, samples, table)).collect()
}

/// Each reason, with the mean angle that it accounts for on one map.
fn walk(start: Reading, &MapSample { examined, mended, ref best, ref points }: &MapSample) -> Vec<(&'static str, f32)> {
    let points = subsample(points, points.len().div_ceil(THINNING));
    let mut reading = start.resolved(examined.mesh().has_tangents());
    let shade = |reading: Reading| shading_normals(mended, &Surface::new(&mended.geometry, reading), &points);
    let as_it_is = shading_normals(examined, &Surface::new(&examined.geometry, reading), &points);
    if best.space != Space::Tangent {
        return vec![(OWN_FAULTS, Difference::between(&as_it_is, &best.normals(mended, &points)).mean())];
    }
    let mut shading = shade(reading);
    let mut reasons = vec![(OWN_FAULTS, Difference::between(&as_it_is, &shading).mean())];
    for step in STEPS {
        let (next, reason) = step(reading, best);
        if std::mem::replace(&mut reading, next) != next {
            let before = std::mem::replace(&mut shading, shade(next));
            reasons.push((reason, Difference::between(&before, &shading).mean()));
        }
    }
    reasons
}

fn mirroring(reading: Reading, _: &Interpretation) -> (Reading, &'static str) {
    (reading.with_nodes(NodeRules::by(reading.nodes.transform)), "It turns green over on mirrored nodes.")
}

fn scale(reading: Reading, best: &Interpretation) -> (Reading, &'static str) {
    let reason = match reading.nodes.transform {
        Transform::Object => "It stretches the map's slopes with an unevenly scaled node.",
        _ => "It bends normals on unevenly scaled nodes.",
    };
    (reading.with_nodes(best.frames.nodes), reason)
}

fn green(reading: Reading, best: &Interpretation) -> (Reading, &'static str) {
    let reason = match reading.green {
        green if green == best.green => "It uses the stored tangents, whose signs are inverted.",
        Green::Up => "It expects an OpenGL map, and this is a DirectX one.",
        Green::Down => "It expects a DirectX map, and this is an OpenGL one.",
    };
    (best.in_frames(reading), reason)
}

fn basis(reading: Reading, best: &Interpretation) -> (Reading, &'static str) {
    let Reading { basis, shared_scale, old_indices, weights, diagonal, .. } = best.frames;
    let reason = match reading.basis {
        Basis::File => "It uses the stored tangents, and the map was baked for others.",
        Basis::Derivative => "Without stored tangents, it makes up a frame from screen derivatives.",
        Basis::Averaged => "Without stored tangents, it averages its own.",
        own if own != basis => "It computes MikkTSpace tangents, and the map was baked for others.",
        _ if reading.old_indices => "It computes tangents that cannot split where the file's vertices are welded.",
        _ => "It splits quads along the other diagonal.",
    };
    (best.in_frames(Reading { basis, shared_scale, old_indices, weights, diagonal, ..reading }), reason)
}

fn texture_transform(reading: Reading, best: &Interpretation) -> (Reading, &'static str) {
    let reason = if reading.raw_uvs {
        "Its tangents do not turn with the texture transform."
    } else {
        "Its tangents turn with the texture transform."
    };
    (Reading { raw_uvs: best.frames.raw_uvs, ..reading }, reason)
}

fn pixel_stage(reading: Reading, best: &Interpretation) -> (Reading, &'static str) {
    let Reading { bitangent, pixel_frame, frame_bits, .. } = best.frames;
    let reason = match reading.bitangent {
        own if own == bitangent => "It normalises the frame otherwise than the baker did.",
        _ => "It builds the bitangent at another stage than the baker did.",
    };
    (Reading { bitangent, pixel_frame, frame_bits, ..reading }, reason)
}

fn texels(reading: Reading, best: &Interpretation) -> (Reading, &'static str) {
    (Reading { z: best.frames.z, ..reading }, "Its Z differs: the map's blue is not what X and Y imply.")
}

fn strength(reading: Reading, best: &Interpretation) -> (Reading, &'static str) {
    let reason = match reading.strength {
        StrengthRule::Ignored => "It ignores the material's strength.",
        _ => "It has another formula for the material's strength.",
    };
    (Reading { strength: best.frames.strength, ..reading }, reason)
}

/// The figures are those of front faces, so this is said whatever they are.
fn back_faces(reading: Reading, samples: &[MapSample], table: &Thresholds) -> Option<&'static str> {
    let differs = |sample: &MapSample| {
        let asset = sample.mended;
        let is_two_sided = |point: &Point| asset.material_of(point.face).sides == Sides::Both;
        let points: Vec<Point> = sample.points.iter().copied().step_by(THINNING).filter(is_two_sided).collect();
        let surface = Surface::new(&asset.geometry, reading);
        let (mut sum, mut angles) = (Vec3::ZERO, Vec::new());
        for (patch, weights) in points.iter().map(|point| point.on(&surface)) {
            let texel = asset.normal_in_tangent(patch.face, patch.uv(weights), reading);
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
    let reason = match reading.back_face {
        BackFace::All => return None,
        BackFace::Normal => "On back faces it shows bumps where the other engines show dents.",
        BackFace::None => "Its standard shader lights back faces as if they were the front.",
    };
    samples.iter().any(differs).then_some(reason)
}
