//! Tells whether the choice of tangent space matters on an asset. Each tangent space is given the green convention that
//! reads the maps correctly in it.

use super::decide::effect::Effect;
use super::interpretation::Space;
use super::measure::improvement::Change;
use super::report::diagnosis::Diagnosis;
use super::report::summary::MapReport;
use super::surface::points::{Areas, Difference, Point, shading_normals};
use super::thresholds::DEFAULT_THRESHOLDS;
use crate::shading::asset::Asset;
use crate::shading::decode::Surface;
use crate::shading::settings::{Green, ShadingSettings, TangentSpace};
use crate::support::math::commonest;

/// How much a difference between two tangent spaces matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Importance {
    None,
    /// The difference is visible in places, but would not amount to a warning.
    InPlaces,
    /// The difference is large enough to be a warning.
    Plain,
}

/// How the shading in one tangent space differs from the shading in MikkTSpace.
#[derive(Clone, Copy, Debug)]
pub struct TangentSpaceRow {
    pub tangent_space: TangentSpace,
    /// The mean angle where the difference is noticeable.
    pub degrees: f32,
    /// The share of the mapped surface on which the difference is noticeable.
    pub share: f32,
    pub importance: Importance,
}

#[derive(Clone, Debug)]
pub struct TangentSpaces {
    /// The green convention of most of the surface, relative to +v.
    pub green: Green,

    /// Whether the stored tangents have the wrong sign on that part of the surface.
    pub has_inverted_signs: bool,
    /// One row for each tangent space other than MikkTSpace, the largest difference first.
    pub rows: Vec<TangentSpaceRow>,
}

impl TangentSpaces {
    /// Compares the tangent spaces. Returns `None` unless the asset has a mesh of its own with a tangent-space map.
    pub fn compare(asset: &Asset, diagnosis: &Diagnosis) -> Option<Self> {
        let report_at = |point: &Point| {
            let report = &diagnosis.maps[asset.material_of(point.face).map?];
            (report.interpretation.space == Space::Tangent && !asset.is_preview_mesh).then_some(report)
        };
        let mut points = Areas::over(asset).points(asset);
        points.retain(|point| report_at(point).is_some());
        let convention = |report: &&MapReport| (report.interpretation.green, report.interpretation.has_inverted_signs);
        let (usual, _) = commonest(points.iter().filter_map(report_at), convention)?;
        let (green, has_inverted_signs) = convention(&usual);
        let mut tangent_spaces = Self { green, has_inverted_signs, rows: Vec::new() };

        let normals_with = |tangent_space: TangentSpace| {
            shading_normals(asset, &Surface::new(&asset.geometry, tangent_spaces.shading(tangent_space)), &points)
        };
        let standard = normals_with(TangentSpace::Mikktspace);
        let others = [TangentSpace::Derivative, TangentSpace::Averaged]
            .into_iter()
            .chain(asset.mesh().has_tangents().then_some(TangentSpace::File));
        tangent_spaces.rows = others
            .map(|tangent_space| {
                TangentSpaceRow::of(tangent_space, &Difference::between(&standard, &normals_with(tangent_space)))
            })
            .collect();
        tangent_spaces.rows.sort_by(|a, b| (b.degrees * b.share).total_cmp(&(a.degrees * a.share)));
        Some(tangent_spaces)
    }

    /// Returns the shading settings for a tangent space, with the green convention that reads the maps correctly in it.
    pub fn shading(&self, tangent_space: TangentSpace) -> ShadingSettings {
        ShadingSettings::of(tangent_space)
            .with_green(self.green.flipped_if(self.has_inverted_signs && tangent_space == TangentSpace::File))
    }

    /// Whether the asset looks the same with the default shading settings as with MikkTSpace and the correct green.
    pub fn is_read_as_mikktspace(&self) -> bool {
        let stored_ones_differ =
            self.rows.iter().any(|row| row.tangent_space == TangentSpace::File && row.importance > Importance::None);
        self.green == Green::Up && !self.has_inverted_signs && !stored_ones_differ
    }
}

impl TangentSpaceRow {
    fn of(tangent_space: TangentSpace, difference: &Difference) -> Self {
        let table = &DEFAULT_THRESHOLDS;
        let Change { degrees, share } = Change::of(difference, &table.each_texel);
        let importance = match Effect::new(degrees, share, 1.0) {
            effect if effect.is_a_problem(table) => Importance::Plain,
            effect if effect.is_negligible(table) || degrees < table.severity.visible => Importance::None,
            _ => Importance::InPlaces,
        };
        Self { tangent_space, degrees, share, importance }
    }
}
