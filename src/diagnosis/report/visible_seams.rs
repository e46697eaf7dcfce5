//! The seams that would be seen, each with the finding that it follows from.

use rustc_hash::FxHashSet;

use super::finding::Finding;
use super::ranking::Seam;
use super::summary::MapReport;
use crate::diagnosis::code::Code;
use crate::diagnosis::remedy::Remedy;
use crate::diagnosis::surface::marking::Line;
use crate::diagnosis::surface::seam_angle::SeamStats;
use crate::shading::asset::Asset;
use crate::shading::decode::Surface;
use crate::support::math::share;
use crate::support::memo::Memo;

const MAX_LISTED: usize = 6;
const MIN_DEGREES: f32 = 3.0;
/// A finding explains a seam if it marks this share of it, or if the remedies take this share off its angle.
const MIN_EXPLAINED: f32 = 0.5;

#[derive(Clone, Debug)]
pub struct VisibleSeam {
    pub seam: Seam,
    /// The finding's title.
    pub cause: &'static str,
}

/// Those of the `ranked` seams that show most, the largest angle first. A seam that no finding accounts for has been
/// judged not to show.
pub fn list(asset: &Asset, ranked: &[Seam], findings: &[Finding], maps: &[MapReport]) -> Vec<VisibleSeam> {
    let causes = Vec::from_iter(findings.iter().filter(|finding| finding.shows() || finding.code == Code::VisibleSeam));
    let marked: Vec<FxHashSet<LineKey>> =
        causes.iter().map(|cause| cause.marking.lines.iter().map(key_of).collect()).collect();
    let mended: Memo<usize, Asset> = Memo::default();

    let marks = |seam: &Seam| {
        let has_it = |lines: &FxHashSet<LineKey>| {
            share(seam.marking.lines.iter().map(|line| lines.contains(&key_of(line)))) >= MIN_EXPLAINED
        };
        marked.iter().position(has_it).map(|number| causes[number])
    };
    // With the share of the angle that is left once the map's remedies are applied.
    let remedied = |seam: &Seam| {
        let map = asset.material_of(seam.place.face).map?;
        let cause =
            causes.iter().find(|cause| cause.map == Some(map) && cause.remedy.as_ref().is_some_and(Remedy::mends))?;
        let interpretation = &maps[map].interpretation;
        let mended = mended.get(map, || interpretation.applied_to(asset, map));
        let after =
            SeamStats::measured(&mended, &Surface::new(&mended.geometry, interpretation.reading()), &seam.edges);
        Some((*cause, after.mean / seam.stats.mean))
    };
    let with_cause = |seam: &Seam| {
        let closed_by = remedied(seam).filter(|(_, left)| *left < 1.0 - MIN_EXPLAINED).map(|(cause, _)| cause);
        // A bevel passes for detail that would hide a seam, but it hides none that a remedy closes.
        let marked_by = marks(seam).filter(|_| seam.stands_out || closed_by.is_some());
        Some(VisibleSeam { cause: marked_by.or(closed_by)?.title, seam: seam.clone() })
    };
    let candidates = ranked.iter().filter(|seam| seam.is_in_view && seam.stats.mean >= MIN_DEGREES);
    let mut listed = Vec::from_iter(candidates.filter_map(with_cause).take(MAX_LISTED));
    listed.sort_by(|a, b| b.seam.stats.mean.total_cmp(&a.seam.stats.mean));
    listed
}

type LineKey = (usize, [u32; 3]);

fn key_of(line: &Line) -> LineKey {
    (line.face, line.points[0].midpoint(line.points[1]).to_array().map(f32::to_bits))
}
