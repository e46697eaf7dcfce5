//! A clearcoat's normal maps get the same diagnosis as the surface's own, apart from them.

use super::effect::Effect;
use super::{Code, Diagnosis, Finding, diagnose_seams};
use crate::shading::asset::Asset;
use crate::shading::reading::Reading;
use crate::support::error::Result;
use crate::support::progress::Progress;
use crate::support::words::listed;

/// The coats as an asset, and what is wrong with their maps. The mesh is the surface's to answer for, so only remedies
/// that leave it alone are kept.
pub fn diagnose(asset: &Asset, reading: Reading, progress: &Progress) -> Result<Option<(Asset, Diagnosis)>> {
    let Some(view) = asset.coat_view() else { return Ok(None) };
    let mut diagnosis = diagnose_seams(&view, reading, progress)?;
    let is_of_the_mesh = |finding: &Finding| {
        let code = finding.code;
        matches!(
            code,
            Code::TangentsDiffer
                | Code::MirroredNode
                | Code::UnevenScale
                | Code::HardEdgeWithoutUvSplit
                | Code::NormalsChanged
        )
    };
    diagnosis.findings.retain(|finding| finding.shows() && finding.map.is_some() && !is_of_the_mesh(finding));
    let needs_an_edit = diagnosis.edited.take().is_some();
    for finding in &mut diagnosis.findings {
        finding.remedy.take_if(|remedy| needs_an_edit || remedy.changes_mesh());
    }
    Ok(Some((view, diagnosis)))
}

/// The problems of an asset's coats, and a note that they were checked.
pub fn findings(asset: &Asset, reading: Reading, progress: &Progress) -> Result<Vec<Finding>> {
    let Some((view, diagnosis)) = diagnose(asset, reading, progress)? else { return Ok(Vec::new()) };
    let of_the_coat = |finding: Finding| {
        let name = &view.maps[finding.map?].name;
        Some(Finding {
            effect: finding.effect.at_most_a_warning(),
            message: format!("In the clearcoat's normal map: {}", finding.message),
            coat: Some(name.clone()),
            map: None,
            places: Vec::new(),
            preview: None,
            ..finding
        })
    };
    let names: Vec<&str> = view.maps.iter().map(|map| map.name.as_str()).collect();
    let message = format!(
        "The clearcoat has a normal map of its own, {}. It is checked and mended, but not drawn.",
        listed(&names, 3)
    );
    let note =
        Finding::new(Code::PassedOver, Effect::NONE, message, "To see it, open it with the mesh as the normal map.");
    Ok(diagnosis
        .findings
        .into_iter()
        .filter_map(of_the_coat)
        .chain([note.titled("The clearcoat is not drawn")])
        .collect())
}
