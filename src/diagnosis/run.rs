//! Runs the stages of the diagnosis on one asset, and holds what they found.

use super::code::{Code, Severity};
use super::decide::cause::Cause;
use super::decide::effect::Effect;
use super::decide::pipeline;
use super::decide::pipeline::MapDecision;
use super::prepare::edges::SeamFigures;
use super::report::engines::EngineRow;
use super::report::finding::{Finding, by_cause, rank_findings};
use super::report::ranking::Seam;
use super::report::summary::{MapReport, coarser_seams};

use super::report::{blender_nodes, engines, import_settings, ranking};
use super::store::mesh::MeshMeasurements;

use super::surface::frames;
use super::surface::marking::Marked;
use super::thresholds::DEFAULT_THRESHOLDS;
use crate::shading::asset::Asset;
use crate::shading::decode::Surface;
use crate::shading::settings::{ShadingSettings, TangentSpace};
use crate::support::error::Result;
use crate::support::progress::Progress;
use crate::support::words::listed;
use crate::support::{in_parallel, memory};

const WORST_SEAMS: usize = 8;

#[derive(Clone, Debug)]
pub struct Diagnosis {
    /// The shading settings that the figures and findings refer to, with their tangent space resolved.
    pub shading: ShadingSettings,
    /// One finding for each cause and map, sorted by severity and then by the size of the effect, the worst first.
    pub findings: Vec<Finding>,
    /// The findings as they were before a check adjusted them for its target engine and its project. The list is empty
    /// until that happens.
    pub measured: Vec<Finding>,
    /// The asset with the edits that its certain findings ask for, if there are any. All other fixes apply to this
    /// edited asset.
    pub edited: Option<Asset>,

    pub maps: Vec<MapReport>,
    pub seams: SeamFigures,
    pub worst_seams: Vec<Seam>,

    /// Whether the maps' own detail hides most of the angle at the open seams.
    pub are_seams_masked: bool,
    pub engines: Vec<EngineRow>,
    /// The number of vertices that each tangent space needs after welding.
    pub vertex_counts: Vec<(TangentSpace, usize)>,
}

impl Diagnosis {
    /// Returns the findings that are warnings or errors.
    pub fn problems(&self) -> impl Iterator<Item = &Finding> {
        self.findings.iter().filter(|finding| finding.is_a_problem())
    }

    /// Returns, for each material, the severity of its worst finding.
    pub fn severities(&self, asset: &Asset) -> Vec<Severity> {
        let mut severities = vec![Severity::Info; asset.materials.len()];
        for finding in self.problems() {
            for material in finding.materials(asset) {
                severities[material] = severities[material].max(finding.severity);
            }
        }
        severities
    }

    /// Returns a seam's visibility as a share of the worst seam's visibility.
    pub fn prominence_of(&self, seam: &Seam) -> f32 {
        seam.visibility / self.worst_seams.first().map_or(1.0, |worst| worst.visibility.max(f32::MIN_POSITIVE))
    }

    /// Returns the markings of the findings with the code `only`, or of all warnings and errors if it is `None`.
    pub fn marked(&self, only: Option<Code>) -> Vec<Marked> {
        let is_wanted = |finding: &&Finding| only.map_or(finding.is_a_problem(), |code| finding.code == code);
        let marked = |finding: &Finding| Marked {
            code: finding.code,
            title: finding.title,
            marking: finding.marking.clone(),
            whole_map: finding.map.filter(|_| finding.marking.is_empty() && finding.is_all_over_its_map()),
        };
        self.findings.iter().filter(is_wanted).map(marked).collect()
    }

    /// Returns a step in the shading that the seam figures leave out: its angle in degrees, and words that say where it
    /// is. Such a step lies inside a face, or on an edge that was taken for an intended hard edge.
    pub fn step_beyond_the_figures(&self) -> Option<(f32, &'static str)> {
        let step = |finding: &Finding| match finding.code {
            Code::DoesNotTile => Some((finding.effect.degrees, "where the map repeats")),
            Code::SplitNormals => Some((finding.effect.degrees, "where the normals split")),
            _ => None,
        };
        self.problems().filter_map(step).find(|(degrees, _)| *degrees > 2.0 * self.seams.open.mean)
    }

    /// Returns a copy with one more finding, sorted in by severity and size.
    pub fn with(&self, finding: Finding) -> Self {
        let mut more = self.clone();
        more.findings.push(finding);
        rank_findings(&mut more.findings);
        more
    }

    /// Returns all findings, grouped by cause.
    pub fn causes(&self) -> Vec<Vec<&Finding>> {
        by_cause(&self.findings, |finding| finding.code)
    }
}

pub fn diagnose(asset: &Asset, shading: ShadingSettings, progress: &Progress) -> Result<Diagnosis> {
    let _stage = tracing::info_span!("diagnose", asset = %asset.path.display()).entered();
    progress.stage("Measuring seams", 0.1)?;
    let texels: usize = asset.maps.iter().map(|map| map.raster.width * map.raster.height).sum();
    memory::ensure_for(
        "checking",
        &asset.path,
        memory::needs::to_diagnose(asset.mesh().triangle_count() as u64, texels as u64),
    )?;
    // Several steps of each of these two tasks use only one core, so the tasks run in parallel.
    let (diagnosis, vertex_counts) =
        in_parallel::both(|| diagnose_maps(asset, shading, progress), || vertex_counts(asset, progress));
    let mut diagnosis = Diagnosis { vertex_counts: vertex_counts?, ..diagnosis? };
    if let Some((coats, of_coats)) = diagnose_coats(diagnosis.edited.as_ref().unwrap_or(asset), shading, progress)? {
        diagnosis.findings.extend(coat_findings(&coats, of_coats.findings));
        rank_findings(&mut diagnosis.findings);
    }
    Ok(diagnosis)
}

/// Returns the clearcoats as an asset of their own, with the diagnosis of their normal maps. Faults of the mesh belong
/// to the diagnosis of the base surface, so only fixes that leave the mesh unchanged are kept.
pub fn diagnose_coats(
    asset: &Asset,
    shading: ShadingSettings,
    progress: &Progress,
) -> Result<Option<(Asset, Diagnosis)>> {
    const OF_THE_MESH: [Code; 5] = [
        Code::TangentsDiffer,
        Code::MirroredNode,
        Code::UnevenScale,
        Code::HardEdgeWithoutUvSplit,
        Code::NormalsChanged,
    ];
    let Some(coats) = asset.coat_view() else { return Ok(None) };
    let mut diagnosis = diagnose_maps(&coats, shading, progress)?;
    diagnosis
        .findings
        .retain(|finding| finding.is_a_problem() && finding.map.is_some() && !OF_THE_MESH.contains(&finding.code));
    let needs_an_edit = diagnosis.edited.take().is_some();
    for finding in &mut diagnosis.findings {
        finding.fix.take_if(|fix| needs_an_edit || fix.changes_mesh());
    }
    Ok(Some((coats, diagnosis)))
}

/// Turns the clearcoats' problems into findings of the whole asset, and adds a note that the clearcoats were checked.
fn coat_findings(coats: &Asset, mut findings: Vec<Finding>) -> Vec<Finding> {
    for finding in &mut findings {
        (finding.severity, finding.places, finding.preview) = (Severity::Warning, Vec::new(), None);
        finding.coat = finding.map.take().map(|map| coats.maps[map].name.clone());
        finding.message.insert_str(0, "In the clearcoat's normal map: ");
    }
    let names = listed(&Vec::from_iter(coats.maps.iter().map(|map| &map.name)), 3);
    let message =
        format!("The clearcoat has a normal map of its own, {names}. It is checked and fixed, but not drawn.");
    let note = Cause::new(
        Code::PassedOver,
        Effect::NONE,
        message,
        "To see it, open it together with the mesh, as the main normal map.",
    );
    findings.push(Finding::of(note.titled("The clearcoat is not drawn"), coats, &DEFAULT_THRESHOLDS));
    findings
}

fn vertex_counts(asset: &Asset, progress: &Progress) -> Result<Vec<(TangentSpace, usize)>> {
    let _stage = tracing::info_span!("vertex counts").entered();
    let count = |tangent_space: TangentSpace| {
        (tangent_space, frames::vertex_count(&Surface::new(&asset.geometry, ShadingSettings::of(tangent_space))))
    };
    let tangent_spaces = TangentSpace::available(asset.mesh().has_tangents()).filter(|_| !asset.is_preview_mesh);
    tangent_spaces.map(|tangent_space| progress.go_on().map(|()| count(tangent_space))).collect()
}

fn diagnose_maps(asset: &Asset, shading: ShadingSettings, progress: &Progress) -> Result<Diagnosis> {
    let measured = &MeshMeasurements::of(asset.clone(), shading, progress)?;
    let (loaded, table) = (&*measured.inputs, &DEFAULT_THRESHOLDS);
    let seam_figures = || -> Result<_> {
        let _stage = tracing::info_span!("seam figures").entered();
        let at_mips = (0..loaded.layouts.len()).map(|map| coarser_seams(loaded, map, progress));
        Ok((ranking::rank(loaded, WORST_SEAMS, table, progress)?, at_mips.collect::<Result<Vec<_>>>()?))
    };
    let (decision, figures) = in_parallel::both(|| pipeline::decide(measured, table), seam_figures);
    let (decision, (ranking, at_mips)) = (decision?, figures?);

    let _stage = tracing::info_span!("report").entered();
    progress.stage("Comparing engines", 0.9)?;
    let report =
        |(map, at_mips): (&MapDecision, Vec<SeamFigures>)| MapReport::of(map, loaded, decision.baked_nodes, at_mips);
    let maps: Vec<MapReport> = decision.maps.iter().zip(at_mips).map(report).collect();
    let engines = engines::table(loaded, &decision, table, progress)?;
    let edited = decision.edited.map(|edited| edited.inputs.asset.clone());
    let finding =
        |cause: Cause| progress.go_on().map(|()| Finding::of(cause, edited.as_ref().unwrap_or(&loaded.asset), table));
    let mut findings: Vec<Finding> = decision.causes.into_iter().map(finding).collect::<Result<_>>()?;
    for (map, decided) in decision.maps.iter().enumerate() {
        let part = decided.measured.facts.extent.part;
        blender_nodes::revise(&mut findings, &loaded.asset, map, part, table);
        import_settings::revise(&mut findings, &loaded.asset, map, part, table);
    }
    import_settings::demote_what_is_not_drawn(&mut findings, &loaded.asset);
    rank_findings(&mut findings);
    Ok(Diagnosis {
        shading: loaded.surface.shading,

        findings,
        measured: Vec::new(),
        edited,
        maps,
        seams: loaded.figures(None),
        worst_seams: ranking.worst,
        are_seams_masked: ranking.share_standing_out < table.report.masked_seams,
        engines,
        vertex_counts: Vec::new(),
    })
}
