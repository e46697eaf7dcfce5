//! How to see a finding on the model: what to draw over it, and the view that shows it best.

use std::sync::Arc;

use glam::{Vec2, Vec3};

use super::place::Place;
use crate::diagnosis::code::Code;
use crate::model::asset::Property;
use crate::shading::geometry::Geometry;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum BestView {
    #[default]
    Shading,
    Reflection,
    /// The mesh's own normals, without the map.
    VertexNormals,
    /// The map's colours, as they lie on the model.
    Map,
    /// The material as it was painted, for a fault in this texture.
    Texture(Property),
}

/// A straight piece of a face, in stage space and on the map.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Line {
    pub face: usize,
    pub points: [Vec3; 2],
    pub uvs: [Vec2; 2],
}

impl Line {
    /// Between two corners of one face.
    pub fn of_side(geometry: &Geometry, ends: [u32; 2]) -> Self {
        let (mesh, stage, ends) = (&geometry.mesh, geometry.stage(), ends.map(|end| end as usize));
        Self {
            face: mesh.face_of(ends[0]),
            points: ends.map(|corner| stage.positions[mesh.vertex(corner)]),
            uvs: ends.map(|corner| mesh.uv(corner)),
        }
    }

    pub fn length(&self) -> f32 {
        self.points[0].distance(self.points[1])
    }

    pub fn place(&self, geometry: &Geometry) -> Place {
        let position = self.points[0].midpoint(self.points[1]);
        Place { position, radius: self.length() / 2.0, ..Place::of_face(geometry, self.face) }
    }
}

/// It names faces, which keep their numbers through every edit, and no corners, which do not.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Marking {
    pub faces: Vec<usize>,
    pub lines: Vec<Line>,
}

impl Marking {
    pub fn is_empty(&self) -> bool {
        self.faces.is_empty() && self.lines.is_empty()
    }
}

/// Somewhere to go: one place, and the marking that it is a part of.
#[derive(Clone, Debug, PartialEq)]
pub struct Spot {
    pub place: Place,
    pub marking: Arc<Marking>,
}

/// A finding's marking, with the title for its legend.
#[derive(Clone, Debug)]
pub struct Marked {
    pub code: Code,
    pub title: &'static str,
    pub marking: Arc<Marking>,
    /// The map that the cause lies all over, if it has no marking.
    pub whole_map: Option<usize>,
}

impl PartialEq for Marked {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.marking, &other.marking)
    }
}
