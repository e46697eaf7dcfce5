//! Measures an asset's seams and names their causes. It runs on the CPU alone and is deterministic.
//!
//! A diagnosis has four stages: the `survey`, the `witnesses` and their `verdicts`, the `causes` with their remedies,
//! and the severity that follows from each one's `effect`.

pub mod audit;
pub mod belonging;
mod case;
mod causes;
pub mod coat;
mod code;
mod effect;
mod engines;
mod exposure;
pub mod faces;
mod finding;
pub mod frames;
mod gain;
mod hinge;
mod inquiry;
pub mod marking;
pub mod meaning;
mod place;
pub mod probe;
mod ranking;
pub mod remedy;
pub mod seam_angle;
pub mod shading;
pub mod shipment;
mod summary;
pub mod survey;
mod verdicts;
mod witnesses;

pub use code::Code;
pub use engines::EngineRow;
pub use finding::{Finding, Severity, by_cause};
pub use place::Place;
pub use ranking::Seam;
pub use summary::{MapKind, MapReport};
pub use witnesses::lengths::{HISTOGRAM_BINS, HISTOGRAM_TOP};

use crate::shading::asset::Asset;
use crate::shading::decode::Surface;
use crate::shading::reading::{Basis, Reading};
use crate::support::error::Result;
use crate::support::in_parallel;
use crate::support::memory;
use crate::support::progress::Progress;
use marking::Marked;
use seam_angle::SeamFigures;
use survey::Survey;

const WORST_SEAMS: usize = 8;

#[derive(Clone, Debug)]
pub struct Diagnosis {
    /// What the figures and findings are relative to, with its basis resolved.
    pub reading: Reading,
    /// One for each cause and map: the most severe first, and among those the largest effect.
    pub findings: Vec<Finding>,
    /// The asset with the edits that its findings ask for, if they ask for any. All other remedies apply to this one.
    pub edited: Option<Asset>,
    /// For each material, the worst of its findings.
    pub severities: Vec<Severity>,
    pub maps: Vec<MapReport>,
    pub seams: SeamFigures,
    pub worst_seams: Vec<Seam>,
    /// Most of the open seam angle is within the maps' own detail.
    pub are_seams_masked: bool,
    pub engines: Vec<EngineRow>,
    /// The vertices that each basis needs after welding.
    pub vertex_counts: Vec<(Basis, usize)>,
}

impl Diagnosis {
    /// The findings above `info`.
    pub fn problems(&self) -> impl Iterator<Item = &Finding> {
        self.findings.iter().filter(|finding| finding.shows())
    }

    /// How much of a seam can be seen, as a share of the worst one's.
    pub fn prominence_of(&self, seam: &Seam) -> f32 {
        seam.visibility / self.worst_seams.first().map_or(1.0, |worst| worst.visibility.max(f32::MIN_POSITIVE))
    }

    /// Where one cause is; with `None`, where every problem is.
    pub fn marked(&self, only: Option<Code>) -> Vec<Marked> {
        let is_wanted = |finding: &&Finding| only.map_or(finding.shows(), |code| finding.code == code);
        let wanted = self.findings.iter().filter(is_wanted).filter(|finding| !finding.marking.is_empty());
        wanted.map(|finding| Marked { title: finding.title(), marking: finding.marking.clone() }).collect()
    }

    /// A step that the seam figures do not count, and where it is. It lies inside a face, or passed for a crease.
    pub fn step_beyond_the_figures(&self) -> Option<(f32, &'static str)> {
        let step = |finding: &Finding| match finding.code {
            Code::DoesNotTile => Some((finding.effect.degrees, "where the map repeats")),
            Code::SplitNormals => Some((finding.effect.degrees, "where the normals split")),
            _ => None,
        };
        self.problems().filter_map(step).find(|(degrees, _)| *degrees > 2.0 * self.seams.open.mean)
    }

    /// With one more finding, in its place by severity and size.
    pub fn with(&self, asset: &Asset, mut finding: Finding) -> Self {
        let mut more = self.clone();
        finding.choose_places(asset);
        more.findings.push(finding);
        rank(&mut more.findings);
        more
    }

    /// All findings, with those of one cause together.
    pub fn causes(&self) -> Vec<Vec<&Finding>> {
        by_cause(&self.findings, |finding| finding.code)
    }
}

pub fn diagnose(asset: &Asset, reading: Reading, progress: &Progress) -> Result<Diagnosis> {
    progress.stage("Measuring seams", 0.1)?;
    let texels: usize = asset.maps.iter().map(|map| map.raster.width * map.raster.height).sum();
    memory::ensure_for(
        "checking",
        &asset.path,
        memory::needs::to_diagnose(asset.mesh().triangle_count() as u64, texels as u64),
    )?;
    // Several steps of each half use one core, so the halves run side by side.
    let (diagnosis, vertex_counts) =
        in_parallel::both(|| diagnose_seams(asset, reading, progress), || vertex_counts(asset));
    let mut diagnosis = Diagnosis { vertex_counts, ..diagnosis? };
    diagnosis.findings.extend(coat::findings(diagnosis.edited.as_ref().unwrap_or(asset), reading, progress)?);
    rank(&mut diagnosis.findings);
    Ok(diagnosis)
}

fn rank(findings: &mut [Finding]) {
    findings.sort_by(|a, b| b.severity().cmp(&a.severity()).then(b.effect.size().total_cmp(&a.effect.size())));
}

fn vertex_counts(asset: &Asset) -> Vec<(Basis, usize)> {
    let bases = Basis::available(asset.mesh().has_tangents()).filter(|_| !asset.is_preview_mesh);
    bases.map(|basis| (basis, frames::vertex_count(&Surface::new(&asset.geometry, Reading::of(basis))))).collect()
}

/// For each map, its figures at the coarser mip levels.
fn seams_at_mips(survey: &Survey, progress: &Progress) -> Result<Vec<Vec<SeamFigures>>> {
    (0..survey.asset.maps.len()).map(|map| progress.go_on().map(|()| summary::coarser_seams(survey, map))).collect()
}

fn diagnose_seams(asset: &Asset, reading: Reading, progress: &Progress) -> Result<Diagnosis> {
    let survey = Survey::of(asset, reading);
    let (outcome, (ranking, at_mips)) = in_parallel::both(
        || inquiry::hold(&survey, progress),
        || (ranking::rank(&survey, WORST_SEAMS), seams_at_mips(&survey, progress)),
    );
    let inquiry::Outcome { mut findings, mut maps, engines, edited } = outcome?;
    for (map, figures) in maps.iter_mut().zip(at_mips?) {
        map.coarser_seams = figures;
    }
    rank(&mut findings);
    let mut severities = vec![Severity::Info; asset.materials.len()];
    for finding in &mut findings {
        finding.choose_places(edited.as_ref().unwrap_or(asset));
        for material in if finding.shows() { finding.materials(asset) } else { Default::default() } {
            severities[material] = severities[material].max(finding.severity());
        }
    }
    Ok(Diagnosis {
        reading: survey.surface.reading,
        findings,
        edited,
        severities,
        maps,
        seams: survey.figures(None),
        worst_seams: ranking.worst,
        are_seams_masked: ranking.share_standing_out < 0.5,
        engines,
        vertex_counts: Vec::new(),
    })
}

#[cfg(test)]
mod tests;
