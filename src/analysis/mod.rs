//! Measures an asset's seams and names their causes. It runs on the CPU alone and is deterministic.
//!
//! A diagnosis has four stages: the `survey`, the `witnesses` and their `verdicts`, the `causes` with their remedies,
//! and the severity that follows from each one's `effect`.

pub mod audit;
mod case;
mod causes;
mod effect;
mod engines;
mod exposure;
pub mod faces;
mod finding;
pub mod frames;
mod hinge;
pub mod probe;
mod ranking;
pub mod remedy;
pub mod seam_angle;
pub mod shading;
mod summary;
pub mod survey;
mod verdicts;
mod witnesses;

pub use engines::EngineRow;
pub use finding::{Code, Finding, Place, Severity, by_cause};
pub use ranking::Seam;
pub use summary::{MapKind, MapReport};
pub use witnesses::lengths::{HISTOGRAM_BINS, HISTOGRAM_TOP};

use crate::asset::Asset;
use crate::decode::Surface;
use crate::error::Result;
use crate::progress::Progress;
use crate::reading::{Basis, Reading};
use case::Case;
use seam_angle::SeamFigures;
use survey::Survey;

const WORST_SEAMS: usize = 8;

#[derive(Clone, Debug)]
pub struct Diagnosis {
    /// What the figures and findings are relative to, with its basis resolved.
    pub reading: Reading,
    /// One for each cause and map: the most severe first, and among those the largest effect.
    pub findings: Vec<Finding>,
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

    /// All findings, with those of one cause together.
    pub fn causes(&self) -> Vec<Vec<&Finding>> {
        by_cause(&self.findings, |finding| finding.code)
    }
}

pub fn diagnose(asset: &Asset, reading: Reading, progress: &Progress) -> Result<Diagnosis> {
    progress.stage("Measuring seams", 0.1)?;
    // Several steps of each half use one core, so the halves run side by side.
    std::thread::scope(|scope| {
        let counting = std::thread::Builder::new().spawn_scoped(scope, || vertex_counts(asset));
        let diagnosis = diagnose_seams(asset, reading, progress)?;
        let vertex_counts = match counting {
            Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            Err(_) => vertex_counts(asset),
        };
        Ok(Diagnosis { vertex_counts, ..diagnosis })
    })
}

fn vertex_counts(asset: &Asset) -> Vec<(Basis, usize)> {
    let bases = Basis::available(asset.mesh().has_tangents()).filter(|_| !asset.is_stand_in);
    bases.map(|basis| (basis, frames::vertex_count(&Surface::new(&asset.geometry, Reading::of(basis))))).collect()
}

fn diagnose_seams(asset: &Asset, reading: Reading, progress: &Progress) -> Result<Diagnosis> {
    let survey = Survey::of(asset, reading);
    let cases = examine_maps(&survey, progress)?;
    progress.stage("Comparing engines", 0.85)?;
    let mut findings = causes::of_the_asset(&survey);
    for case in &cases {
        findings.extend(case.findings.iter().cloned());
        let unexplained = case.is_tangent_space().then(|| causes::unexplained_seams(case, &cases)).flatten();
        findings.extend(unexplained.map(|finding| Finding { map: Some(case.index), ..finding }));
    }
    findings.sort_by(|a, b| b.severity().cmp(&a.severity()).then(b.effect.size().total_cmp(&a.effect.size())));
    let ranking = ranking::rank(&survey, WORST_SEAMS);
    Ok(Diagnosis {
        reading: survey.surface.reading,
        findings,
        maps: cases.iter().map(MapReport::of).collect(),
        seams: survey.figures(None),
        worst_seams: ranking.worst,
        are_seams_masked: ranking.share_standing_out < 0.5,
        engines: engines::table(&survey, &cases),
        vertex_counts: Vec::new(),
    })
}

fn examine_maps<'a>(survey: &'a Survey, progress: &Progress) -> Result<Vec<Case<'a>>> {
    let maps = &survey.asset.maps;
    let mut cases = Vec::new();
    for (index, map) in maps.iter().enumerate() {
        progress.stage(format!("Checking {}", map.name), 0.2 + 0.5 * index as f32 / maps.len() as f32)?;
        let mut case = Case::open(survey, index);
        case.look_for(&causes::OF_THE_IMAGE);
        case.hear_on_channels();
        cases.push(case);
    }
    verdicts::axes::pool(&mut cases.iter_mut().map(|case| &mut case.axes).collect::<Vec<_>>());
    for case in &mut cases {
        progress.stage("Comparing tangents", 0.7 + 0.15 * case.index as f32 / maps.len() as f32)?;
        case.look_for(&causes::OF_THE_READING);
    }
    Ok(cases)
}

#[cfg(test)]
mod tests;
