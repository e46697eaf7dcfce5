//! The table of engines: each engine's seams, and how far its shading is from the correct shading.

use glam::Vec3;

use super::engine_reasons::{MapSample, reasons_for};
use crate::diagnosis::decide::classify::scale::rules_for;
use crate::diagnosis::decide::pipeline::{Decision, MapDecision};
use crate::diagnosis::interpretation::{Interpretation, Space};
use crate::diagnosis::prepare::edges::SeamFigures;
use crate::diagnosis::prepare::layout::UvLayout;
use crate::diagnosis::prepare::mesh::PreparedMesh;
use crate::diagnosis::surface::points::{Difference, Point, shading_normals};
use crate::diagnosis::thresholds::Thresholds;
use crate::model::mesh::Node;
use crate::shading::asset::Asset;
use crate::shading::decode::Surface;
use crate::shading::engines::{ENGINES, Engine};
use crate::shading::settings::{NodeRules, ShadingSettings, StrengthRule};
use crate::support::error::Result;
use crate::support::math::subsample;
use crate::support::memo::Memo;
use crate::support::progress::Progress;

const POINTS: usize = 8000;

#[derive(Clone, Debug)]
pub struct EngineRow {
    pub engine: &'static Engine,
    pub seams: SeamFigures,
    /// The mean angle over the surface between this engine's shading and that of the best shading settings.
    pub from_best: f32,
    /// Sentences on why the engine's shading differs, with the largest reason first.
    pub reasons: Vec<&'static str>,
}

/// Returns a row for each engine. `loaded` is the asset as it was loaded, whereas the `decision` may have been made
/// after edits to it.
pub fn table(
    loaded: &PreparedMesh,
    decision: &Decision,
    table: &Thresholds,
    progress: &Progress,
) -> Result<Vec<EngineRow>> {
    let (asset, mut samples) = (&loaded.asset, Vec::new());
    let mapped: f32 = decision.maps.iter().map(|map| map.measured.facts.extent.part).sum();
    for map in
        decision.maps.iter().filter(|map| map.measured.interpretation.space != Space::Nothing && !asset.is_preview_mesh)
    {
        let (inputs, best) = (&map.measured.inputs, best_interpretation(map, decision.baked_nodes));
        let UvLayout { points, extent, .. } = inputs.layout();
        let points = subsample(points, (POINTS.min(points.len()) as f32 * extent.part / mapped).ceil() as usize);
        samples.push(MapSample { examined: &inputs.prepared.asset, fixed: &inputs.asset, best, points });
    }
    let points: Vec<Point> = samples.iter().flat_map(|sample| &sample.points).copied().collect();
    let best: Vec<Vec3> = samples.iter().flat_map(|sample| sample.best.normals(sample.fixed, &sample.points)).collect();
    if points.is_empty() {
        return Ok(Vec::new());
    }
    let examined = samples[0].examined;
    let measure = |shading: ShadingSettings| {
        let seams = SeamFigures::estimated(asset, &Surface::new(&asset.geometry, shading), &loaded.seams);
        let drawn = shading_normals(examined, &Surface::new(&examined.geometry, shading), &points);
        (seams, Difference::between(&drawn, &best).mean())
    };
    let measured: Memo<[ShadingSettings; 2], (SeamFigures, f32)> = Memo::default();
    let row = |engine: &'static Engine| {
        progress.go_on()?;
        let alike = [asset, examined].map(|asset| what_matters(engine.shading, asset));
        let (seams, from_best) = *measured.get(alike, || measure(engine.shading));
        Ok(EngineRow { engine, seams, from_best, reasons: reasons_for(engine, &samples, from_best, table) })
    };
    ENGINES.iter().map(row).collect()
}

/// Resets the shading rules that have no effect on this asset, so that engines which agree on it are measured once.
fn what_matters(shading: ShadingSettings, asset: &Asset) -> ShadingSettings {
    let (mesh, usual) = (asset.mesh(), ShadingSettings::default());
    let shading = shading.resolved(mesh.has_tangents());
    let is_scaled = !asset.geometry.nodes().iter().all(Node::is_plain);
    let has_a_strength = asset.materials.iter().any(|material| material.strength != 1.0);
    ShadingSettings {
        nodes: if is_scaled { shading.nodes } else { usual.nodes },
        // Rebuilding Z changes a map at any strength.
        strength: if has_a_strength || shading.strength == StrengthRule::Rebuild {
            shading.strength
        } else {
            usual.strength
        },
        raw_uvs: shading.raw_uvs && !mesh.raw_uvs.is_empty(),
        diagonal: if mesh.is_all_triangles() { usual.diagonal } else { shading.diagonal },
        back_face: usual.back_face,
        prefers_file: false,
        ..shading
    }
}

/// Returns the map's correct interpretation with the best tangent space, even where the chosen one is so near that no
/// finding reports it.
fn best_interpretation(map: &MapDecision, baked: Option<NodeRules>) -> Interpretation {
    let frames = if map.is_tangent_space() { map.frames.shading } else { map.measured.interpretation.frames };
    let likely = if map.class.has_kinks { NodeRules::EXACT } else { NodeRules::AS_APPLIED };
    let frames = frames.with_nodes(rules_for(&map.class, baked).unwrap_or(likely));
    Interpretation { frames, ..map.measured.interpretation.clone() }
}
