//! Runs the stages of the diagnosis on one asset.

use super::code::{Code, Severity};
use super::decide::cause::Cause;
use super::decide::effect::Effect;
use super::decide::pipeline;
use super::decide::pipeline::MapDecision;
use super::report::diagnosis::Diagnosis;
use super::report::finding::{Finding, rank_findings};
use super::report::summary::{MapReport, coarser_seams};
use super::report::{blender_nodes, engines, import_settings, ranking};
use super::store::mesh::MeshMeasurements;
use super::surface::frames;
use super::thresholds::DEFAULT_THRESHOLDS;
use crate::shading::asset::Asset;
use crate::shading::decode::Surface;
use crate::shading::settings::{ShadingSettings, TangentSpace};
use crate::support::error::Result;
use crate::support::progress::Progress;
use crate::support::words::listed;
use crate::support::{in_parallel, memory};

const WORST_SEAMS: usize = 8;

/// How much is measured besides the findings. Each output asks only for what it shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Scope {
    /// The findings and the mean seam angles.
    Findings,
    /// Also what the summary says of the seams: the most visible ones if there is a problem, and whether detail hides them.
    Summary,
    /// Also the most visible seams of any asset, the table of engines, the seams at each mip level and the vertex counts.
    Tables,
}

/// Diagnoses one asset. Its diagnoses under several shading settings share the measurements that they have in common.
pub struct Diagnoser<'a> {
    asset: &'a Asset,
    scope: Scope,
    first: Option<MeshMeasurements>,
}

pub fn diagnose(asset: &Asset, shading: ShadingSettings, scope: Scope, progress: &Progress) -> Result<Diagnosis> {
    Diagnoser::new(asset, scope).diagnose(shading, progress)
}

impl<'a> Diagnoser<'a> {
    pub fn new(asset: &'a Asset, scope: Scope) -> Self {
        Self { asset, scope, first: None }
    }

    pub fn diagnose(&mut self, shading: ShadingSettings, progress: &Progress) -> Result<Diagnosis> {
        let Self { asset, scope, .. } = *self;
        let _stage = tracing::info_span!("diagnose", asset = %asset.path.display()).entered();
        progress.stage("Measuring seams", 0.1)?;
        let texels: usize = asset.maps.iter().map(|map| map.raster.width * map.raster.height).sum();
        let needed = memory::needs::to_diagnose(asset.mesh().triangle_count() as u64, texels as u64);
        memory::ensure_for("checking", &asset.path, needed)?;
        // Several steps of each of these two tasks use only one core, so the tasks run in parallel.
        let (diagnosis, vertex_counts) = in_parallel::both(
            || diagnose_maps(&self.measurements(shading, progress)?, scope),
            || if scope == Scope::Tables { vertex_counts(asset, progress) } else { Ok(Vec::new()) },
        );
        let stored_tangents = (scope == Scope::Tables && asset.mesh().has_tangents() && !asset.is_preview_mesh)
            .then(|| frames::matching_the_stored(&asset.geometry));
        let mut diagnosis = Diagnosis { vertex_counts: vertex_counts?, stored_tangents, ..diagnosis? };
        if let Some((coats, of_coats)) = diagnose_coats(diagnosis.edited.as_ref().unwrap_or(asset), shading, progress)?
        {
            diagnosis.findings.extend(coat_findings(&coats, of_coats.findings));
            rank_findings(&mut diagnosis.findings);
        }
        Ok(diagnosis)
    }

    fn measurements(&mut self, shading: ShadingSettings, progress: &Progress) -> Result<MeshMeasurements> {
        match &self.first {
            Some(first) => first.under(shading, progress),
            None => Ok(self.first.insert(MeshMeasurements::of(self.asset.clone(), shading, progress)?).clone()),
        }
    }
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
    let mut diagnosis = diagnose_maps(&MeshMeasurements::of(coats.clone(), shading, progress)?, Scope::Findings)?;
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

fn diagnose_maps(measured: &MeshMeasurements, scope: Scope) -> Result<Diagnosis> {
    let (loaded, progress, table) = (&*measured.inputs, &measured.progress, &DEFAULT_THRESHOLDS);
    let seam_figures = || -> Result<_> {
        let _stage = tracing::info_span!("seam figures").entered();
        let at_mips =
            |map: usize| if scope == Scope::Tables { coarser_seams(loaded, map, progress) } else { Ok(Vec::new()) };
        let at_mips = (0..loaded.layouts.len()).map(at_mips).collect::<Result<Vec<_>>>()?;
        Ok((loaded.figures(None), scope >= Scope::Summary && ranking::are_masked(loaded, table), at_mips))
    };
    let (decision, figures) = in_parallel::both(|| pipeline::decide(measured, table), seam_figures);
    let (decision, (seams, are_seams_masked, at_mips)) = (decision?, figures?);

    let _stage = tracing::info_span!("report").entered();
    progress.stage("Comparing engines", 0.9)?;
    let report = |(map, at_mips): (&MapDecision, _)| MapReport::of(map, loaded, decision.baked_nodes, at_mips);
    let maps: Vec<MapReport> = decision.maps.iter().zip(at_mips).map(report).collect();
    let engines = if scope == Scope::Tables { engines::table(loaded, &decision, table, progress)? } else { Vec::new() };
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
    let lists_seams = scope == Scope::Tables || (scope == Scope::Summary && findings.iter().any(Finding::is_a_problem));
    let worst_seams = if lists_seams { ranking::rank(loaded, WORST_SEAMS, table, progress)? } else { Vec::new() };
    Ok(Diagnosis {
        shading: loaded.surface.shading,
        findings,
        measured: Vec::new(),
        edited,
        maps,
        seams,
        worst_seams,
        are_seams_masked,
        engines,
        vertex_counts: Vec::new(),
        stored_tangents: None,
    })
}
