//! A few thousand points that stand for a mesh when it is fitted into a view.

use glam::Vec3;
use rustc_hash::FxHashMap;

use crate::model::mesh::Mesh;
use crate::model::topology::Stage;
use crate::support::math::spread_over;

const FACES: usize = 6000;
/// The fewest faces that are sampled from a part, so that a small part of a large scene can still be framed alone.
const MIN_FACES_OF_A_PART: usize = 24;

/// Points of the faces that share an object and a material, in stage space.
pub struct OutlinePart {
    pub object: usize,
    pub material: usize,
    pub points: Vec<Vec3>,
}

pub fn outline(mesh: &Mesh, stage: &Stage) -> Vec<OutlinePart> {
    let mut parts = Vec::new();
    for (index, object) in mesh.objects.iter().enumerate() {
        let mut faces_by_material: FxHashMap<u32, Vec<usize>> = FxHashMap::default();
        object
            .faces
            .clone()
            .for_each(|face| faces_by_material.entry(mesh.face_materials[face]).or_default().push(face));
        parts.extend(faces_by_material.into_iter().map(|(material, faces)| OutlinePart {
            object: index,
            material: material as usize,
            points: points_of(mesh, stage, &faces),
        }));
    }
    parts
}

/// Returns the corners of a sample of the faces, and the furthest corners along each axis, which a sample may miss.
fn points_of(mesh: &Mesh, stage: &Stage, faces: &[usize]) -> Vec<Vec3> {
    let corners = |face: usize| mesh.corners(face).map(|corner| stage.positions[mesh.vertex(corner)]);
    let count = (FACES * faces.len() / mesh.face_count()).max(MIN_FACES_OF_A_PART).min(faces.len());
    let mut furthest = [[Vec3::MAX, Vec3::MIN]; 3];
    for point in faces.iter().flat_map(|&face| corners(face)) {
        for (axis, [low, high]) in furthest.iter_mut().enumerate() {
            *low = if point[axis] < low[axis] { point } else { *low };
            *high = if point[axis] > high[axis] { point } else { *high };
        }
    }
    let sample = spread_over(faces.len(), count).flat_map(|number| corners(faces[number]));
    sample.chain(furthest.into_iter().flatten()).collect()
}
