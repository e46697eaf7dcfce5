//! Looks for the causes in their order. Where one is undone by an edit to the mesh or a material, everything that was
//! surveyed is out of date, so the inquiry starts again on the edited asset.

use super::case::Case;
use super::survey::Survey;
use super::{EngineRow, Finding, MapReport, causes, engines, verdicts};
use crate::model::mesh::Node;
use crate::shading::asset::Asset;
use crate::shading::reading::NodeRules;
use crate::support::error::Result;
use crate::support::in_parallel;
use crate::support::progress::Progress;

/// Each holds some reduced pictures of its map while it is examined.
const MAPS_AT_ONCE: usize = 8;

pub struct Outcome {
    pub findings: Vec<Finding>,
    pub maps: Vec<MapReport>,
    pub engines: Vec<EngineRow>,
    pub edited: Option<Asset>,
}

enum Round {
    /// These findings' edits must be made first.
    Adjourned(Vec<Finding>),
    Closed(Outcome),
}

pub fn hold(as_loaded: &Survey, progress: &Progress) -> Result<Outcome> {
    let (mut settled, mut edited) = (Vec::new(), None::<Asset>);
    let (baked, chosen) = (verdicts::scale::hear(as_loaded), as_loaded.surface.reading);
    // What the engine does to scaled nodes is a cause of its own, and must not pass for a fault of the maps.
    let are_plain = as_loaded.asset.geometry.nodes().iter().all(Node::is_plain);
    let reading = if are_plain { chosen } else { chosen.with_nodes(baked.unwrap_or(NodeRules::EXACT)) };
    loop {
        let to_survey = edited.as_ref().or((reading != chosen).then_some(as_loaded.asset));
        let resurveyed = to_survey.map(|asset| Survey::of(asset, reading));
        let survey = resurveyed.as_ref().unwrap_or(as_loaded);
        match round(survey, as_loaded, baked, &settled, progress)? {
            Round::Closed(mut outcome) => {
                outcome.findings.retain(|finding| !is_settled(finding, &settled));
                outcome.findings.extend(settled);
                return Ok(Outcome { edited, ..outcome });
            }
            Round::Adjourned(findings) => {
                edited = Some(with_edits(survey.asset, &findings));
                settled.extend(findings);
            }
        }
    }
}

fn with_edits(asset: &Asset, findings: &[Finding]) -> Asset {
    let edits = findings.iter().filter_map(|finding| Some((finding.edit()?, finding.map)));
    edits.fold(asset.clone(), |asset, (edit, map)| edit.applied_to(&asset, map))
}

/// Each cause gets one edit on each map, so the rounds come to an end.
fn is_settled(finding: &Finding, settled: &[Finding]) -> bool {
    let is_same = |earlier: &Finding| (earlier.headline, earlier.map) == (finding.headline, finding.map);
    finding.edit().is_some() && settled.iter().any(is_same)
}

fn round(
    survey: &Survey,
    as_loaded: &Survey,
    baked: Option<NodeRules>,
    settled: &[Finding],
    progress: &Progress,
) -> Result<Round> {
    let adjournment = |findings: &[Finding]| {
        let asks_for_edit = |finding: &&Finding| finding.edit().is_some() && !is_settled(finding, settled);
        let edits: Vec<Finding> = findings.iter().filter(asks_for_edit).cloned().collect();
        (!edits.is_empty()).then_some(Round::Adjourned(edits))
    };
    let mut findings = Vec::from_iter(causes::flipped_faces(survey));
    if let Some(round) = adjournment(&findings) {
        return Ok(round);
    }
    let cases = examine_maps(survey, progress)?;
    if let Some(round) = adjournment(causes::inside_out(survey, &cases).as_slice()) {
        return Ok(round);
    }
    findings.extend(cases.iter().flat_map(|case| &case.findings).cloned());
    if let Some(round) = adjournment(&findings) {
        return Ok(round);
    }
    findings.extend(causes::split_normals(survey, &cases));
    if let Some(round) = adjournment(&findings) {
        return Ok(round);
    }

    progress.stage("Checking the other textures", 0.85)?;
    findings.splice(0..0, causes::of_the_asset(survey));
    for case in cases.iter().filter(|case| case.is_tangent_space()) {
        let unexplained = causes::unexplained_seams(case, &cases);
        let own = causes::nodes::find(case, as_loaded.surface.reading, baked).into_iter().chain(unexplained);
        findings.extend(own.map(|finding| Finding { map: Some(case.index), ..finding }));
    }
    progress.stage("Comparing engines", 0.9)?;
    let maps = cases.iter().map(|case| MapReport::of(case, as_loaded, baked)).collect();
    Ok(Round::Closed(Outcome { findings, maps, engines: engines::table(as_loaded, &cases, baked), edited: None }))
}

fn examine_maps<'a>(survey: &'a Survey, progress: &Progress) -> Result<Vec<Case<'a>>> {
    let maps = &survey.asset.maps;
    let share = |index: usize| index as f32 / maps.len() as f32;
    let examine_image = |index: usize| {
        progress.stage(format!("Checking {}", maps[index].name), 0.2 + 0.5 * share(index))?;
        let mut case = Case::open(survey, index);
        case.look_for(&causes::OF_THE_IMAGE);
        case.hear_on_channels();
        Ok(case)
    };
    let examine_reading = |mut case: Case<'a>| {
        progress.stage("Comparing tangents", 0.7 + 0.15 * share(case.index))?;
        case.look_for(&causes::OF_THE_READING);
        Ok(case)
    };
    let mut cases: Vec<Case> =
        in_parallel::each((0..maps.len()).collect(), MAPS_AT_ONCE, examine_image).into_iter().collect::<Result<_>>()?;
    verdicts::axes::pool(&mut cases.iter_mut().map(|case| &mut case.axes).collect::<Vec<_>>());
    in_parallel::each(cases, MAPS_AT_ONCE, examine_reading).into_iter().collect()
}
