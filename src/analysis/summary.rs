//! What is kept of a map's case once the diagnosis is over.

use super::case::Case;
use super::causes::nodes::rules_for;
use super::meaning::Meaning;
use super::seam_angle::SeamFigures;
use super::survey::Survey;
use super::witnesses::SURE;
use super::witnesses::lengths::Lengths;
use crate::shading::reading::{Basis, Bitangent, Green, NodeRules};
use crate::support::choice::choice;
use crate::support::math::subsample;

const MIP_LEVELS: usize = 4;
const MAX_EDGES_AT_MIPS: usize = 4000;

choice! {
    MapKind {
        Bake = "bake", "a bake", "It was baked on this mesh";
        Tiling = "tiling", "a tiling map", "It tiles, or is a trim sheet, so it was made for no mesh";
        Flat = "flat", "flat", "It holds no detail";
    }
}

#[derive(Clone, Debug, Default)]
pub struct BakedWith {
    /// All that the evidence cannot tell apart, best first.
    pub bases: Vec<Basis>,
    pub bitangent: Option<Bitangent>,
    /// Relative to +v, whatever the stored tangents' signs.
    pub green: Option<Green>,
    /// What the verdicts rest on, in sentences.
    pub evidence: Vec<String>,
}

#[derive(Clone, Debug)]
pub struct MapReport {
    /// `None` if the witnesses cannot tell, as for a map that was only painted.
    pub kind: Option<MapKind>,
    /// It is a tiling map, and the mesh lays it side by side.
    pub is_repeated: bool,
    /// The rules for scaled nodes under which it is right, if the evidence can tell.
    pub node_rules: Option<NodeRules>,
    /// In texels, if it is thin enough to be noted.
    pub padding: Option<usize>,
    pub lengths: Lengths,
    pub seams: SeamFigures,
    /// The same at mip levels 1, 2 and so on.
    pub coarser_seams: Vec<SeamFigures>,
    pub baked_with: BakedWith,
    /// What the chosen reader takes the map to mean, and what it does mean.
    pub as_read: Meaning,
    pub meaning: Meaning,
}

impl MapReport {
    /// The figures are those of the asset as it was loaded, whatever edits the case lies behind.
    /// [`coarser_seams`] needs no case, and is left to the caller.
    pub(super) fn of(case: &Case, as_loaded: &Survey, baked: Option<NodeRules>) -> Self {
        let stored = case.survey.asset.maps[case.index].decoding;
        Self {
            kind: kind(case).filter(|_| case.is_tangent_space()),
            is_repeated: case.chart.is_repeated && case.is_tiling(),
            node_rules: rules_for(case, baked),
            padding: case.padding(),
            lengths: case.lengths.clone(),
            seams: as_loaded.figures(Some(case.index)),
            coarser_seams: Vec::new(),
            baked_with: baked_with(case),
            as_read: Meaning::as_read(stored, case.chosen(), case.meaning.has_inverted_signs),
            meaning: case.meaning.clone(),
        }
    }
}

fn kind(case: &Case) -> Option<MapKind> {
    if case.is_flat() {
        Some(MapKind::Flat)
    } else if case.is_tiling() {
        Some(MapKind::Tiling)
    } else {
        case.has_kinks().then_some(MapKind::Bake)
    }
}

fn baked_with(case: &Case) -> BakedWith {
    let mut evidence: Vec<String> = case.evidence.iter().chain(&case.axes.evidence).cloned().collect();
    evidence.extend(
        (!evidence.is_empty()).then(|| format!("Evidence is in standard errors: 0 cannot tell, and {SURE} is sure.")),
    );
    if !case.is_tangent_space() {
        return BakedWith { evidence, ..BakedWith::default() };
    }
    let basis = case.basis();
    evidence.extend(basis.evidence.clone());
    BakedWith { bases: basis.bases.clone(), bitangent: basis.bitangent, green: case.axes.green(), evidence }
}

pub(super) fn coarser_seams(survey: &Survey, map: usize) -> Vec<SeamFigures> {
    let seams = subsample(&survey.charts[map].seams, MAX_EDGES_AT_MIPS);
    let (mut asset, mut levels) = (survey.asset.clone(), Vec::new());
    while !seams.is_empty() && levels.len() < MIP_LEVELS && asset.maps[map].raster.size().min_element() > 1 {
        asset.maps[map] = asset.maps[map].halved();
        levels.push(SeamFigures::measured(&asset, &survey.surface, &seams));
    }
    levels
}
