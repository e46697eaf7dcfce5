//! Describes how to show a finding on the model: what to draw over it, and the view in which it is most visible.

use std::sync::Arc;

use glam::{Vec2, Vec3};

use super::place::Place;
use crate::diagnosis::code::Code;
use crate::model::asset::Property;
use crate::model::normal_map::{NormalMap, Wrap};
use crate::shading::geometry::Geometry;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum BestView {
    #[default]
    Shading,
    Reflection,
    /// The mesh's own normals, without the map.
    VertexNormals,
    /// The normal map's raw colours, drawn on the model.
    Map,
    /// The whole material with all its textures. The property says which of them has the fault.
    Texture(Property),
}

/// A line segment on a face, given both in stage space and in UVs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Line {
    pub face: usize,
    pub points: [Vec3; 2],
    pub uvs: [Vec2; 2],
}

impl Line {
    /// Returns the line between two corners of one face.
    pub fn of_side(geometry: &Geometry, ends: [u32; 2]) -> Self {
        let (mesh, stage, ends) = (&geometry.mesh, geometry.stage(), ends.map(|end| end as usize));
        Self {
            face: mesh.face_of(ends[0]),
            points: ends.map(|corner| stage.positions[mesh.vertex(corner)]),
            uvs: ends.map(|corner| mesh.uv(corner)),
        }
    }

    /// Returns where a line of the bind pose lies on a posed geometry.
    pub fn carried(self, posed: &Geometry) -> Self {
        Self { points: self.points.map(|point| posed.carried(self.face, point)), ..self }
    }

    pub fn length(&self) -> f32 {
        self.points[0].distance(self.points[1])
    }

    pub fn place(&self, geometry: &Geometry) -> Place {
        let position = self.points[0].midpoint(self.points[1]);
        Place { position, radius: self.length() / 2.0, ..Place::of_face(geometry, self.face) }
    }
}

/// The faces and lines that are drawn for a finding. It refers to faces, which keep their numbers through every edit,
/// and never to corners, which do not.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Marking {
    pub faces: Vec<usize>,
    /// Limits the marking to a part of each face. Without it, the faces are faulty as a whole.
    pub stencil: Option<Stencil>,
    pub lines: Vec<Line>,
}

impl Marking {
    pub fn is_empty(&self) -> bool {
        self.faces.is_empty() && self.lines.is_empty()
    }
}

/// Says whether a point of a map is faulty, given its UV and the wrap modes of its material.
#[derive(Clone)]
pub struct Stencil(pub Arc<dyn Fn(Vec2, [Wrap; 2]) -> bool + Send + Sync>);

impl Stencil {
    /// Returns a stencil that covers the texels for which `is_faulty` is true. The test is given each texel's index.
    pub fn of_texels(map: &NormalMap, is_faulty: impl Fn(&NormalMap, usize) -> bool + Send + Sync + 'static) -> Self {
        let map = map.clone();
        Self(Arc::new(move |uv, wrap| is_faulty(&map, map.texel_under(map.raster.texels_from_uv(uv), wrap))))
    }
}

impl PartialEq for Stencil {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl std::fmt::Debug for Stencil {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str("Stencil")
    }
}

/// A place for the camera to go to, and the marking that the place is a part of.
#[derive(Clone, Debug, PartialEq)]
pub struct Spot {
    pub place: Place,
    pub marking: Arc<Marking>,
}

impl Spot {
    /// Returns where a spot of the bind pose lies on a posed geometry.
    pub fn carried(self, posed: &Geometry) -> Self {
        if !posed.is_posed() {
            return self;
        }
        let Self { place: Place { face, position, radius, .. }, marking } = self;
        let lines = marking.lines.iter().map(|line| line.carried(posed)).collect();
        Self {
            place: Place { position: posed.carried(face, position), radius, ..Place::of_face(posed, face) },
            marking: Marking { lines, ..Marking::clone(&marking) }.into(),
        }
    }
}

/// A finding's marking, with the title for its legend.
#[derive(Clone, Debug)]
pub struct Marked {
    pub code: Code,
    pub title: &'static str,
    pub marking: Arc<Marking>,
    /// The index of the map, if the finding affects all of it and marks no particular place.
    pub whole_map: Option<usize>,
}

impl PartialEq for Marked {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.marking, &other.marking)
    }
}
