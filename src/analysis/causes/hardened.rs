//! Edges that were soft for the bake, and are hard now, on a model whose high-poly edges are sharp.
//!
//! The map then sharpens an edge that is sharp already, so it opens by twice its fold. A bevel with red and green
//! inverted opens as far. But a bevel is narrow, and this lean runs all across the faces, which look bent.

use super::normals::{ADVICE, off_the_faces};
use crate::analysis::case::Case;
use crate::analysis::marking::BestView;
use crate::analysis::remedy::Remedy;
use crate::analysis::seam_angle::{bend, measure};
use crate::analysis::shading::Point;
use crate::analysis::witnesses::curl::Curl;
use crate::analysis::witnesses::{HINT, pooled};
use crate::analysis::{Code, Finding};
use crate::model::topology::Edge;
use crate::model::topology::smoothing::joined_normals;
use crate::shading::decode::Surface;
use crate::shading::geometry::Geometry;
use crate::shading::reading::{Basis, Green, Reading};
use crate::support::math::{degrees_between, weighted_mean};
use crate::support::words::counted;

const MIN_BEND_DEGREES: f32 = 20.0;
/// An edge opens too far from this many times its bend.
const TOO_FAR: f32 = 1.3;
const MIN_SHARE: f32 = 0.25;
/// With those edges soft, the shading must come this much nearer to the flat faces.
const FLATTER: f32 = 0.75;

pub fn find(case: &Case) -> Option<Finding> {
    let hard: Vec<Edge> =
        case.seams().iter().map(|seam| seam.edge).filter(|edge| is_own_hard_cut(case, edge)).collect();
    if hard.is_empty() || case.meaning.geometry.is_some() || case.is_tiling() {
        return None;
    }
    // The seams are what is in doubt, so they are not asked about green.
    let for_up = pooled([case.alignment().votes().for_green_up(), Curl::measure(case.relief()).votes().for_green_up()]);
    let reading = Reading::of(Basis::Mikktspace).with_green(Green::Up.flipped_if(for_up < 0.0));
    let (asset, now) = (
        case.asset.with_users_changed(case.index, |material| material.strength = 1.0),
        Surface::new(&case.asset.geometry, reading),
    );
    let excess = hard
        .iter()
        .zip(measure(&asset, &now, &hard))
        .map(|(edge, angle)| (*edge, angle / bend(&asset, edge) - TOO_FAR));
    let excess: Vec<(Edge, f32)> = excess.collect();
    let share_too_far = weighted_mean(excess.iter().map(|(edge, excess)| (f32::from(*excess > 0.0), edge.length)));
    if for_up.abs() < HINT || share_too_far < MIN_SHARE {
        return None;
    }

    let edges: Vec<Edge> = excess.iter().filter(|(_, excess)| *excess > 0.0).map(|(edge, _)| *edge).collect();
    let normals = joined_normals(asset.mesh(), &asset.geometry.topology(), &asset.geometry.stage(), &edges);
    let softened = Geometry::new(asset.mesh().with_corner_normals(normals));
    let is_changed = |face: usize| {
        asset
            .mesh()
            .corners(face)
            .any(|c| degrees_between(asset.mesh().normal(c), softened.mesh.normal(c)) > MIN_BEND_DEGREES / 2.0)
    };
    let points: Vec<Point> = case.chart.points.iter().copied().filter(|point| is_changed(point.face)).collect();
    let [before, after] =
        [now, Surface::new(&softened, reading)].map(|surface| off_the_faces(&asset, &surface, &points));
    if after >= FLATTER * before {
        return None;
    }
    let message = format!(
        "The mesh's normals are not those that the map was baked with: {} along the UV cuts were soft then. With them soft again, the faces beside them look flatter, {after:.1}° off their planes in place of {before:.1}°.",
        counted(edges.len(), "hard edge")
    );
    let remedy = Remedy::RestoreNormals(softened);
    let finding = Finding::new(Code::NormalsChanged, case.effect_of(&remedy), message, ADVICE);
    Some(finding.at_edges(&case.asset, excess).seen_in(BestView::Reflection).undone_by(remedy))
}

/// Where another material begins, only one side leans, and that says nothing about the edge.
fn is_own_hard_cut(case: &Case, edge: &Edge) -> bool {
    edge.breaks.uv && case.has_both_sides_of(edge) && bend(&case.asset, edge) > MIN_BEND_DEGREES
}
