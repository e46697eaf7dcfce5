//! All that the diagnosis has found on one asset.

use std::sync::Arc;

use super::engines::EngineRow;
use super::finding::{Finding, by_cause, rank_findings};
use super::ranking::Seam;
use super::summary::MapReport;
use crate::diagnosis::code::{Code, Severity};
use crate::diagnosis::prepare::edges::{SeamFigures, seams_of};
use crate::diagnosis::surface::marking::Marked;
use crate::diagnosis::surface::seam_angle::{seam_angles, touches};
use crate::shading::asset::Asset;
use crate::shading::decode::Surface;
use crate::shading::settings::{ShadingSettings, TangentSpace};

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
    /// This and the fields below are empty unless the [`Scope`](crate::diagnosis::Scope) asks for them.
    pub worst_seams: Vec<Seam>,
    /// Whether the maps' own detail hides most of the angle at the open seams.
    pub are_seams_masked: bool,
    pub engines: Vec<EngineRow>,
    /// The number of vertices that each tangent space needs after welding.
    pub vertex_counts: Vec<(TangentSpace, usize)>,
    /// The tangent spaces that the stored tangents match, or `None` if there are none or they were not compared.
    pub stored_tangents: Option<Vec<TangentSpace>>,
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

    /// Returns the diagnosis with the seam angles of the asset in a pose. The findings stay those of the bind pose, on
    /// which the maps were baked.
    pub fn with_seams_in_pose(self: Arc<Self>, posed: &Asset) -> Arc<Self> {
        if !posed.geometry.is_posed() {
            return self;
        }
        let (seams, mut measured) = (seams_of(posed, None), Self::clone(&self));
        let angles = seam_angles(posed, &Surface::new(&posed.geometry, self.shading), &seams);
        let figures = |map: Option<usize>| {
            SeamFigures::of(seams.iter().zip(&angles).filter(move |(seam, _)| touches(posed, &seam.edge, map)))
        };
        measured.maps.iter_mut().enumerate().for_each(|(map, report)| report.seams = figures(Some(map)));
        Self { seams: figures(None), ..measured }.into()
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
