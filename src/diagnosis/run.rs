//! Runs the stages on one asset, and holds what they found.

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
    /// What the figures and findings are relative to, with its basis resolved.
    pub shading: ShadingSettings,
    /// One for each cause and map: the most severe first, and among those the largest effect.
    pub findings: Vec<Finding>,
    /// The findings before a check adjusted them for its target and its project. It is empty until then.
    pub measured: Vec<Finding>,
    /// The asset with the edits that its certain findings ask for, if there are any. All other remedies apply to this one.
    pub edited: Option<Asset>,

    pub maps: Vec<MapReport>,
    pub seams: SeamFigures,
    pub worst_seams: Vec<Seam>,

    /// Most of the open seam angle is within the maps' own detail.
    pub are_seams_masked: bool,
    pub engines: Vec<EngineRow>,
    /// The vertices that each basis needs after welding.
    pub vertex_counts: Vec<(TangentSpace, usize)>,
}

impl Diagnosis {
    /// The findings above `info`.
    pub fn problems(&self) -> impl Iterator<Item = &Finding> {
        self.findings.iter().filter(|finding| finding.shows())
    }

    /// For each material, the worst of its findings.
    pub fn severities(&self, asset: &Asset) -> Vec<Severity> {
        let mut severities = vec![Severity::Info; asset.materials.len()];
        for finding in self.problems() {
            for material in finding.materials(asset) {
                severities[material] = severities[material].max(finding.severity);
            }
        }
        severities
    }

    /// How much of a seam can be seen, as a share of the worst one's.
    pub fn prominence_of(&self, seam: &Seam) -> f32 {
        seam.visibility / self.worst_seams.first().map_or(1.0, |worst| worst.visibility.max(f32::MIN_POSITIVE))
    }

    /// Where one cause is; with `None`, where every problem is.
    pub fn marked(&self, only: Option<Code>) -> Vec<Marked> {
        let is_wanted = |finding: &&Finding| only.map_or(finding.shows(), |code| finding.code == code);
        let marked = |finding: &Finding| Marked {
            code: finding.code,
            title: finding.title,
            marking: finding.marking.clone(),
            whole_map: finding.map.filter(|_| finding.marking.is_empty() && finding.is_all_over_its_map()),
        };
        self.findings.iter().filter(is_wanted).map(marked).collect()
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
    pub fn with(&self, finding: Finding) -> Self {
        let mut more = self.clone();
        more.findings.push(finding);
        rank_findings(&mut more.findings);
        more
    }

    /// All findings, with those of one cause together.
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
    // Several steps of each half use one core, so the halves run in parallel.
    let (diagnosis, vertex_counts) =
        in_parallel::both(|| diagnose_maps(asset, shading, progress), || vertex_counts(asset, progress));
    let mut diagnosis = Diagnosis { vertex_counts: vertex_counts?, ..diagnosis? };
    if let Some((coats, of_coats)) = diagnose_coats(diagnosis.edited.as_ref().unwrap_or(asset), shading, progress)? {
        diagnosis.findings.extend(coat_findings(&coats, of_coats.findings));
        rank_findings(&mut diagnosis.findings);
    }
    Ok(diagnosis)
}

/// The clearcoats as an asset, and what is wrong with their maps. The mesh belongs to the surface's own diagnosis, so
/// only remedies that leave it alone are kept.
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
        .retain(|finding| finding.shows() && finding.map.is_some() && !OF_THE_MESH.contains(&finding.code));
    let needs_an_edit = diagnosis.edited.take().is_some();
    for finding in &mut diagnosis.findings {
        finding.fix.take_if(|fix| needs_an_edit || fix.changes_mesh());
    }
    Ok(Some((coats, diagnosis)))
}

/// The coats' problems as findings of the whole asset, and a note that they were checked.
fn coat_findings(coats: &Asset, mut findings: Vec<Finding>) -> Vec<Finding> {
    for finding in &mut findings {
        (finding.severity, finding.places, finding.preview) = (Severity::Warning, Vec::new(), None);
        finding.coat = finding.map.take().map(|map| coats.maps[map].name.clone());
        finding.message.insert_str(0, "In the clearcoat's normal map: ");
    }
    let names = listed(&Vec::from_iter(coats.maps.iter().map(|map| &map.name)), 3);
    let message =
        format!("The clearcoat has a normal map of its own, {names}. It is checked and fixed, but not drawn.");
    let note =
        Cause::new(Code::PassedOver, Effect::NONE, message, "To see it, open it with the mesh as the normal map.");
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
