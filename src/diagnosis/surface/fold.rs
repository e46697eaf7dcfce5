//! Measures how two faces fold at an edge.
//!
//! Whether the faces stand for a sharp or a bevelled surface, the normals on its two sides diverge in the direction in
//! which the faces fold, and by no more than the fold. The rest of the angle between them is the map's fault.

use glam::Vec3;

use super::seam_angle::bend;
use crate::diagnosis::thresholds::EachEdge;
use crate::model::mesh::Mesh;
use crate::model::topology::adjacency::NONE;
use crate::model::topology::{Edge, Topology};
use crate::shading::asset::Asset;
use crate::support::math::{degrees_between, direction, flatten, quantile};

#[derive(Clone, Copy, Debug)]
pub struct Fold {
    /// The edge's direction in world space, chosen so that the first face turns into the second by the right-hand rule.
    axis: Vec3,
    /// The angle between the faces, in degrees.
    pub degrees: f32,
    /// The angle between the two sides' vertex normals, in degrees.
    pub bend: f32,
}

/// The angle between two normals, in degrees, split into two components.
#[derive(Clone, Copy, Debug)]
pub struct Opening {
    /// The rotation about the edge, which is positive in the direction of the fold.
    pub across: f32,
    /// The difference between the normals' tilts along the edge.
    pub along: f32,
}

impl Fold {
    pub fn of(asset: &Asset, edge: &Edge) -> Self {
        let mesh = asset.mesh();
        let [start, end] = edge.sides[0].map(|corner| corner as usize);
        let object_of = |corner: usize| &mesh.objects[mesh.object_of_vertex(mesh.vertex(corner))];
        let axis = direction(object_of(start).world_from_direction() * (mesh.position(end) - mesh.position(start)));
        let face_normals = edge.sides.map(|[corner, _]| {
            let (corner, area) = (corner as usize, mesh.area_vector(mesh.face_of(corner as usize)));
            direction(object_of(corner).world_from_normal() * direction(area) * area.dot(mesh.normal(corner)).signum())
        });
        let turn = Self { axis, degrees: 0.0, bend: 0.0 }.opening(face_normals).across;
        Self { axis: axis * turn.signum(), degrees: turn.abs(), bend: bend(asset, edge) }
    }

    /// Splits the angle between two normals into its components across and along the edge. Both must have unit length.
    pub fn opening(&self, [a, b]: [Vec3; 2]) -> Opening {
        let (along_a, along_b) = (a.dot(self.axis), b.dot(self.axis));
        let across = a.cross(b).dot(self.axis).atan2(a.dot(b) - along_a * along_b);
        Opening { across: across.to_degrees(), along: (along_a - along_b).to_degrees() }
    }

    /// The part of the angle between two unit normals that no surface over this fold would have.
    pub fn unexplained(&self, normals: [Vec3; 2]) -> f32 {
        let Opening { across, along } = self.opening(normals);
        // The angle is measured from the middle of the range, so that faces that fold right back do not wrap round at
        // 180°.
        let half = self.degrees.max(self.bend) / 2.0;
        let from_middle = (across - half + 540.0) % 360.0 - 180.0;
        (from_middle.abs() - half).max(0.0).hypot(along)
    }
}

/// Returns the largest fold about an edge's direction, in degrees, among the smooth edges within two faces of it. Of
/// the edge's two sides, the flatter one counts.
pub fn soft_fold_beside(asset: &Asset, edge: &Edge) -> f32 {
    let (mesh, topology) = (asset.mesh(), asset.geometry.topology());
    let of_side = |[start, end]: [u32; 2]| {
        let (face, along) =
            (mesh.face_of(start as usize), direction(mesh.position(end as usize) - mesh.position(start as usize)));
        let fold_about_edge = |corner: usize| {
            let run = direction(mesh.position(mesh.next(corner)) - mesh.position(corner));
            Some(soft_fold(mesh, &topology, corner)? * run.dot(along).abs())
        };
        let near = mesh.corners(face).filter_map(|corner| soft_neighbour(mesh, &topology, corner)).chain([face]);
        near.flat_map(|face| mesh.corners(face)).filter_map(fold_about_edge).fold(0.0, f32::max)
    };
    of_side(edge.sides[0]).min(of_side(edge.sides[1]))
}

/// Returns the largest fold, in degrees, at which an edge still lies on a smooth surface. `beside` is how far the
/// smooth edges beside it fold.
pub fn smooth_limit(beside: f32, limits: &EachEdge) -> f32 {
    limits.smooth_over_neighbours * beside + limits.smooth_margin
}

/// Returns the fold, in degrees, that 5% of an object's smooth edges exceed. It is estimated from a sample of them.
pub fn steepest_soft_fold(asset: &Asset, object: usize) -> f32 {
    let (mesh, topology) = (asset.mesh(), asset.geometry.topology());
    let faces = mesh.objects[object].faces.clone();
    let corners = faces.clone().step_by(faces.len() / 200 + 1).flat_map(|face| mesh.corners(face));
    quantile(corners.filter_map(|corner| soft_fold(mesh, &topology, corner)), 0.95)
}

/// Returns the face across the edge that starts at a corner, or `None` if the edge is open or a seam.
fn soft_neighbour(mesh: &Mesh, topology: &Topology, corner: usize) -> Option<usize> {
    let other = Some(topology.across[corner]).filter(|&other| other != NONE && !topology.is_seam(corner))?;
    Some(mesh.face_of(other as usize))
}

/// Returns the angle between the faces at the edge that starts at a corner, or `None` if the edge is open or a seam.
pub fn soft_fold(mesh: &Mesh, topology: &Topology, corner: usize) -> Option<f32> {
    let faces = [mesh.face_of(corner), soft_neighbour(mesh, topology, corner)?];
    let [here, there] = faces.map(|face| direction(mesh.area_vector(face)));
    Some(degrees_between(here, there))
}

/// Returns the direction that leads from an edge straight into the face on one side, in stage space. It does not depend
/// on the face's winding, so the two sides of a card have the same one.
pub fn into_face(asset: &Asset, edge: &Edge, side: usize) -> Vec3 {
    let [start, end] = edge.points(asset.mesh(), &asset.geometry.stage());
    let centre = super::place::Place::of_face(&asset.geometry, edge.faces(asset.mesh())[side]).position;
    direction(flatten(centre - start, direction(end - start)))
}
