//! Measures how the map fits the mesh when the mesh is given other vertex normals.

use std::sync::Arc;

use glam::Vec3;

use super::roughness::Roughness;
use super::z_score::Comparison;
use crate::diagnosis::places::Places;
use crate::diagnosis::prepare::crossings::Crossing;
use crate::diagnosis::prepare::edges::SeamEdge;
use crate::diagnosis::prepare::excerpt::Excerpt;
use crate::diagnosis::prepare::layout::UvLayout;
use crate::diagnosis::prepare::segments::{Segment, Selection};
use crate::diagnosis::surface::points::{Difference, Point, shading_normals};
use crate::diagnosis::surface::seam_angle::{bend, seam_angles, shared_map};
use crate::diagnosis::thresholds::EachEdge;
use crate::model::normal_map::Axes;
use crate::model::topology::Edge;
use crate::model::topology::smoothing::Smoothing;
use crate::model::topology::smoothing::joined_normals;
use crate::shading::asset::Asset;
use crate::shading::decode::Surface;
use crate::shading::geometry::Geometry;
use crate::shading::settings::Green;
use crate::support::math::{degrees_between, direction, weighted_mean};

/// Mean values over the UV seams that lie within the map.
#[derive(Clone, Copy, Debug)]
pub struct UvSeamStats {
    /// The mean noise floor.
    pub floor: f32,
    pub tilt: f32,
    /// The share of the map's hard edges that have no UV seam.
    pub hard_edges_without_uv_seam: f32,
}

pub fn uv_seams_of_the_map(segments: &[Segment]) -> Selection<'_> {
    Selection::of(segments, |segment| segment.is_own && segment.edge.breaks.uv)
}

pub fn uv_seam_stats(segments: &[Segment]) -> UvSeamStats {
    let (uv_seams, hard) =
        (uv_seams_of_the_map(segments), Selection::of(segments, |segment| segment.is_own && !segment.is_smooth()));
    UvSeamStats {
        floor: uv_seams.mean(|segment| segment.floor),
        tilt: uv_seams.mean(|segment| segment.tilt),
        hard_edges_without_uv_seam: hard.mean(|segment| f32::from(segment.shares_hard_texels())),
    }
}

/// The mean seam angle at the UV seams that lie within the map.
#[derive(Clone, Copy, Debug)]
pub struct UvSeamGap {
    pub degrees: f32,
    /// The part of that angle that comes from UV seams with a hard edge.
    pub of_hard_uv_seams: f32,
}

/// Measures the UV seams with the normals rebuilt by `rule`, or with the mesh's own for `None`. The channel order
/// `axes` is undone first.
pub fn uv_seam_gap(excerpt: &Excerpt, rule: Option<Smoothing>, axes: Axes) -> UvSeamGap {
    let uv_seams = Selection(excerpt.segments.iter().collect());
    let angles = uv_seams.angles(&excerpt.asset, &Surface::standard(&excerpt.geometry(rule)), |texel| axes.undo(texel));
    let of_hard = uv_seams.0.iter().zip(&angles).map(|(segment, &angle)| if segment.is_smooth() { 0.0 } else { angle });
    UvSeamGap { of_hard_uv_seams: uv_seams.mean_of(of_hard), degrees: uv_seams.mean_of(angles) }
}

/// A comparison of the mesh's own vertex normals with other ones.
#[derive(Clone, Debug)]
pub struct OtherNormals {
    /// The mean angle between the shading and the flat faces, with the mesh's own normals and with the others. A map
    /// that was baked against smooth normals undoes their curve, so with those normals it gives the flat faces back.
    pub off_faces: [f32; 2],
    /// The mesh with the other normals.
    pub mesh: Arc<Geometry>,
    pub places: Places,
}

/// Compares two sets of vertex normals, each with the channel order that suits it. The second result compares how
/// visible the ordinary edges are under each.
pub fn compare_normals(
    asset: &Asset,
    layout: &UvLayout,
    uv_seams: &Selection,
    crossings: &[Crossing],
    both: [(Arc<Geometry>, Axes); 2],
) -> (OtherNormals, Comparison) {
    let [current, other] = both.each_ref().map(|(geometry, axes)| {
        let (mut in_order, surface) = (asset.clone(), Surface::standard(geometry));
        in_order.maps[layout.map].decoding.axes = *axes;
        let angles = uv_seams.angles(asset, &surface, |texel| axes.undo(texel));
        (
            off_the_faces(&in_order, &surface, &layout.points),
            angles,
            Roughness::of_kinks(&in_order, &surface, crossings),
        )
    });
    let (mesh, places) = (both[1].0.clone(), uv_seams.places(asset, &current.1, &other.1));
    (OtherNormals { off_faces: [current.0, other.0], mesh, places }, current.2.against(&other.2))
}

/// Finds the UV seams with a hard edge, within one map, that open by more than the angle between their vertex normals.
/// Returns their share of the length of all such seams, and their edges, weighted by the excess. `asset` must have the
/// map at full strength.
pub fn overopened_uv_seams(
    asset: &Asset,
    map: usize,
    seams: &[SeamEdge],
    green: Green,
    limits: &EachEdge,
) -> (f32, Places) {
    let is_hard_uv_seam =
        |edge: &Edge| edge.breaks.uv && shared_map(asset, edge) == Some(map) && bend(asset, edge) > limits.bevel;
    let hard: Vec<Edge> = seams.iter().map(|seam| seam.edge).filter(is_hard_uv_seam).collect();
    let angles = seam_angles(asset, &Surface::standard(&asset.geometry).with_green(green), &hard);
    let excess = hard.iter().zip(angles).map(|(edge, angle)| (*edge, angle / bend(asset, edge) - limits.overopened));
    let share = weighted_mean(excess.clone().map(|(edge, excess)| (f32::from(excess > 0.0), edge.length)));
    (share, Places::of_edges(asset, excess.filter(|(_, excess)| *excess > 0.0)))
}

/// Compares the mesh's own normals with those that it has when `edges` are made smooth, over the faces that this
/// changes.
pub fn softened(asset: &Asset, layout: &UvLayout, edges: &Places, green: Green, limits: &EachEdge) -> OtherNormals {
    let (mesh, geometry) = (asset.mesh(), &asset.geometry);
    let normals = joined_normals(mesh, &geometry.topology(), &geometry.stage(), edges.region.edges());
    let softened = Geometry::new(mesh.with_corner_normals(normals));
    let has_turned =
        |corner: usize| degrees_between(mesh.normal(corner), softened.mesh.normal(corner)) > limits.bevel / 2.0;
    let points: Vec<Point> =
        layout.points.iter().copied().filter(|point| mesh.corners(point.face).any(has_turned)).collect();
    let off_faces = [geometry, &softened]
        .map(|candidate| off_the_faces(asset, &Surface::standard(candidate).with_green(green), &points));
    OtherNormals { off_faces, mesh: softened, places: edges.clone() }
}

/// The mean angle between the shading and the flat faces.
pub fn off_the_faces(asset: &Asset, surface: &Surface, points: &[Point]) -> f32 {
    let mesh = asset.mesh();
    let face_normal =
        |face: usize| mesh.objects[mesh.object_of_face(face)].world_from_normal() * direction(mesh.area_vector(face));
    let faces: Vec<Vec3> = points.iter().map(|point| face_normal(point.face)).collect();
    Difference::between(&shading_normals(asset, surface, points), &faces).mean()
}
