//! What is kept of each map once the diagnosis is over.

use crate::diagnosis::decide::cause::Cause;
use crate::diagnosis::decide::classify::scale::rules_for;
use crate::diagnosis::decide::pipeline::MapDecision;
use crate::diagnosis::fix::Fix;
use crate::diagnosis::interpretation::Interpretation;
use crate::diagnosis::measure::texels::Lengths;
use crate::diagnosis::prepare::edges::SeamFigures;
use crate::diagnosis::prepare::high_samples::HighSamples;
use crate::diagnosis::prepare::mesh::PreparedMesh;

use crate::shading::settings::{Bitangent, Green, NodeRules, TangentSpace};
use crate::support::choice::choice;
use crate::support::error::Result;
use crate::support::progress::Progress;

const MIP_LEVELS: usize = 4;

choice! {
    MapKind {
        Bake = "bake", "a bake", "It was baked on this mesh";
        Tiling = "tiling", "a tiling map", "It tiles, or is a trim sheet, so it was made for no mesh";
        Flat = "flat", "flat", "It holds no detail";
    }
}

#[derive(Clone, Debug, Default)]
pub struct BakedWith {
    /// The tangent spaces that the evidence cannot tell apart, best first.
    pub tangent_spaces: Vec<TangentSpace>,
    pub bitangent: Option<Bitangent>,
    /// The direction of green relative to +v, whatever the signs of the stored tangents.
    pub green: Option<Green>,
    /// Sentences that give the evidence for the other fields.
    pub evidence: Vec<String>,
}

#[derive(Clone, Debug)]
pub struct MapReport {
    /// The kind of map, or `None` if the measurements cannot tell, as for a map that was only painted.
    pub kind: Option<MapKind>,
    /// Whether the map is a tiling map that the mesh repeats.
    pub is_repeated: bool,
    /// The rules for scaled nodes under which the map is correct, if the evidence can tell.
    pub node_rules: Option<NodeRules>,
    /// The width of the padding in texels, if it is thin enough to be noted.
    pub padding: Option<usize>,
    pub lengths: Lengths,
    pub seams: SeamFigures,
    /// The seam figures at mip levels 1, 2 and so on.
    pub coarser_seams: Vec<SeamFigures>,
    pub baked_with: BakedWith,
    /// The mean angle between the target engine's shading normal and the high-poly's normal.
    pub from_high_poly: Option<f32>,
    /// How the target engine interprets the map.
    pub as_read: Interpretation,
    /// The correct interpretation of the map.
    pub interpretation: Interpretation,
}

impl MapReport {
    /// Summarises a map. The figures are those of the asset as it was `loaded`, even if the decision was made after
    /// edits.
    pub fn of(
        map: &MapDecision,
        loaded: &PreparedMesh,
        baked: Option<NodeRules>,
        coarser_seams: Vec<SeamFigures>,
    ) -> Self {
        let (measured, class) = (&map.measured, &map.class);
        let kinds =
            [(class.is_flat, MapKind::Flat), (class.is_tiling, MapKind::Tiling), (class.has_kinks, MapKind::Bake)];
        let padding = |cause: &Cause| if let Some(Fix::Pad { from }) = cause.fix { Some(from) } else { None };
        Self {
            kind: kinds.into_iter().find_map(|(is, kind)| is.then_some(kind)).filter(|_| map.is_tangent_space()),
            is_repeated: class.repetition.is_repeated && class.is_tiling,
            node_rules: rules_for(class, baked),
            padding: map.causes.iter().find_map(padding),
            lengths: measured.lengths(),
            seams: loaded.figures(Some(measured.index)),
            coarser_seams,
            baked_with: baked_with(map),
            from_high_poly: loaded.asset.high.as_ref().map(|_| {
                let PreparedMesh { asset, surface, .. } = loaded;
                HighSamples::new(asset, surface, &loaded.tracer(), measured.index).mean_error(asset, surface)
            }),
            as_read: Interpretation::as_read(
                measured.facts.encoding.into(),
                measured.mesh.shading,
                measured.facts.has_inverted_signs,
            ),
            interpretation: measured.interpretation.clone(),
        }
    }
}

fn baked_with(MapDecision { fit_evidence, order, frames, .. }: &MapDecision) -> BakedWith {
    let mut evidence: Vec<String> = fit_evidence.iter().flatten().chain(&order.evidence).cloned().collect();
    evidence.extend(frames.evidence.clone());
    BakedWith {
        tangent_spaces: frames.tangent_spaces.clone(),
        bitangent: frames.bitangent,
        green: order.green(),
        evidence,
    }
}

/// Returns a map's seam figures at mip levels 1, 2 and so on.
pub fn coarser_seams(prepared: &PreparedMesh, map: usize, progress: &Progress) -> Result<Vec<SeamFigures>> {
    let seams = &prepared.layouts[map].seams;
    let (mut asset, mut levels) = (prepared.asset.clone(), Vec::new());
    while !seams.is_empty() && levels.len() < MIP_LEVELS && asset.maps[map].raster.size().min_element() > 1 {
        progress.go_on()?;
        asset.maps[map] = asset.maps[map].halved();
        levels.push(SeamFigures::estimated(&asset, &prepared.surface, seams));
    }
    Ok(levels)
}
