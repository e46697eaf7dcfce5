//! How the asset fares in each engine.

mod reasons;

use glam::Vec3;

use super::case::Case;
use super::causes::nodes::rules_for;
use super::meaning::{Meaning, Space};
use super::seam_angle::SeamFigures;
use super::shading::{Difference, Point, normals};
use super::survey::Survey;
use crate::model::mesh::Node;
use crate::shading::asset::Asset;
use crate::shading::decode::Surface;
use crate::shading::engines::{ENGINES, Engine};
use crate::shading::reading::{NodeRules, Reading, StrengthRule};
use crate::support::math::subsample;
use crate::support::memo::Memo;

/// Beyond this many seam edges, the table is measured on a sample of them.
const MAX_EDGES: usize = 3000;
const POINTS: usize = 8000;

#[derive(Clone, Debug)]
pub struct EngineRow {
    pub engine: &'static Engine,
    pub seams: SeamFigures,
    /// The mean angle over the surface between this engine's shading and that of the best reading.
    pub from_best: f32,
    /// Why it differs, in sentences, the largest reason first.
    pub reasons: Vec<&'static str>,
}

/// One map's points, and how it is best read.
struct Sample<'a> {
    case: &'a Case<'a>,
    best: Meaning,
    points: Vec<Point>,
}

/// `survey` is of the asset as it was loaded; the cases may lie behind edits.
pub fn table(survey: &Survey, cases: &[Case], baked: Option<NodeRules>) -> Vec<EngineRow> {
    let asset = survey.asset;
    let mapped: f32 = cases.iter().map(|case| case.chart.part).sum();
    let mut samples = Vec::new();
    for case in cases.iter().filter(|case| case.meaning.space != Space::Nothing && !asset.is_preview_mesh) {
        let count = (POINTS.min(case.chart.points.len()) as f32 * case.chart.part / mapped).ceil() as usize;
        samples.push(Sample { case, best: best_meaning(case, baked), points: subsample(&case.chart.points, count) });
    }
    let points: Vec<Point> = samples.iter().flat_map(|sample| &sample.points).copied().collect();
    let best: Vec<Vec3> =
        samples.iter().flat_map(|sample| sample.best.normals(&sample.case.asset, &sample.points)).collect();
    if points.is_empty() {
        return Vec::new();
    }
    let examined = cases[0].survey.asset;
    // Creases and open seams are sampled apart, so that a few open ones are not lost among many creases.
    let (creases, open): (Vec<_>, Vec<_>) = survey.seams.iter().copied().partition(|seam| seam.is_crease());
    let (all, open) = ((!creases.is_empty()).then(|| subsample(&survey.seams, MAX_EDGES)), subsample(&open, MAX_EDGES));
    let measure = |reading: Reading| {
        let surface = Surface::new(&asset.geometry, reading);
        let drawn = normals(examined, &Surface::new(&examined.geometry, reading), &points);
        let of_open = SeamFigures::measured(asset, &surface, &open);
        let all = all.as_ref().map_or(of_open.all, |all| SeamFigures::measured(asset, &surface, all).all);
        (SeamFigures { all, ..of_open }, Difference::between(&drawn, &best).mean())
    };
    let measured: Memo<[Reading; 2], (SeamFigures, f32)> = Memo::default();
    let row = |engine: &'static Engine| {
        let alike = [asset, examined].map(|asset| what_matters(engine.reading, asset));
        let (seams, from_best) = *measured.get(alike, || measure(engine.reading));
        EngineRow { engine, seams, from_best, reasons: reasons::of(engine, &samples, from_best) }
    };
    ENGINES.iter().map(row).collect()
}

/// A reading without the rules that this asset never calls on, so that engines which agree on it are measured once.
fn what_matters(reading: Reading, asset: &Asset) -> Reading {
    let (mesh, usual) = (asset.mesh(), Reading::default());
    let reading = reading.resolved(mesh.has_tangents());
    let is_scaled = !asset.geometry.nodes().iter().all(Node::is_plain);
    let has_a_strength = asset.materials.iter().any(|material| material.strength != 1.0);
    Reading {
        nodes: if is_scaled { reading.nodes } else { usual.nodes },
        // Rebuilding Z changes a map at any strength.
        strength: if has_a_strength || reading.strength == StrengthRule::Rebuild {
            reading.strength
        } else {
            usual.strength
        },
        raw_uvs: reading.raw_uvs && !mesh.raw_uvs.is_empty(),
        diagonal: if mesh.is_all_triangles() { usual.diagonal } else { reading.diagonal },
        back_face: usual.back_face,
        prefers_file: false,
        ..reading
    }
}

/// With the best frames too, even where the chosen ones are so near that no finding says so.
fn best_meaning(case: &Case, baked: Option<NodeRules>) -> Meaning {
    let frames = if case.is_tangent_space() { case.basis().reading } else { case.meaning.frames };
    let likely = if case.has_kinks() { NodeRules::EXACT } else { NodeRules::AS_APPLIED };
    let frames = frames.with_nodes(rules_for(case, baked).unwrap_or(likely));
    Meaning { frames, ..case.meaning.clone() }
}
