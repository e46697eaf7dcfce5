//! Stage space: world space, moved and scaled so that the asset fits the unit sphere.
//!
//! Matching, picking and drawing all happen there, so neither scale nor distance from the origin costs precision.

use glam::{DVec3, Vec3};
use rayon::prelude::*;

use super::weld::GRAIN;
use crate::model::mesh::Mesh;

pub struct Stage {
    /// The position of each vertex, in stage space.
    pub positions: Vec<Vec3>,
    /// Half the size of the bounding box, which is centred on the origin.
    pub half_extent: Vec3,
    /// How far the rounding of the file's floats may have moved a position, in stage units.
    pub rounding: f32,
    centre: DVec3,
    radius: f64,
}

impl Stage {
    pub fn new(mesh: &Mesh) -> Self {
        let world = |v: usize| {
            mesh.objects[mesh.object_of_vertex(v)].world_from_object.transform_point3(mesh.positions[v].as_dvec3())
        };
        let mut used = vec![false; mesh.positions.len()];
        mesh.indices.iter().for_each(|&v| used[v as usize] = true);
        let vertices = || (0..used.len()).into_par_iter().with_min_len(GRAIN);
        let (low, high) = vertices()
            .filter(|&v| used[v])
            .map(|v| (world(v), world(v)))
            .reduce(|| (DVec3::MAX, DVec3::MIN), |a, b| (a.0.min(b.0), a.1.max(b.1)));
        let centre = (low + high) / 2.0;
        let radius = Some(high.distance(centre)).filter(|&radius| radius > 0.0).unwrap_or(1.0);
        Self {
            positions: vertices()
                .map(|v| if used[v] { ((world(v) - centre) / radius).as_vec3() } else { Vec3::ZERO })
                .collect(),
            half_extent: ((high - centre) / radius).as_vec3(),
            rounding: (centre.length() / radius) as f32 * f32::EPSILON,
            centre,
            radius,
        }
    }

    /// Returns the same space with other vertex positions, which must already be in stage space.
    pub fn with_positions(&self, positions: Vec<Vec3>) -> Self {
        Self { positions, ..*self }
    }

    /// Returns the same space with the vertices of another mesh, which need not fit the unit sphere.
    pub fn holding(&self, mesh: &Mesh) -> Self {
        let mut positions = Vec::with_capacity(mesh.positions.len());
        for object in &mesh.objects {
            let in_stage =
                |position: &Vec3| self.stage_from_world(object.world_from_object.transform_point3(position.as_dvec3()));
            positions.extend(mesh.positions[object.vertices.clone()].iter().map(in_stage));
        }
        self.with_positions(positions)
    }

    /// The positions of three corners.
    #[inline]
    pub fn triangle(&self, mesh: &Mesh, [a, b, c]: [usize; 3]) -> [Vec3; 3] {
        [self.positions[mesh.vertex(a)], self.positions[mesh.vertex(b)], self.positions[mesh.vertex(c)]]
    }

    pub fn world_from_stage(&self, point: Vec3) -> DVec3 {
        point.as_dvec3() * self.radius + self.centre
    }

    pub fn stage_from_world(&self, point: DVec3) -> Vec3 {
        ((point - self.centre) / self.radius).as_vec3()
    }

    /// Returns the number of world units in one stage unit.
    pub fn scale(&self) -> f64 {
        self.radius
    }
}
