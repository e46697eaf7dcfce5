//! The parts of a mesh at which something was measured. Decisions pass them on to the report or to a fix.

use std::sync::Arc;

use super::surface::marking::{Line, Stencil};
use super::surface::place::Place;
use crate::model::topology::Edge;
use crate::shading::asset::Asset;
use crate::shading::geometry::Geometry;

/// Some faces, edges or lines of a mesh.
pub struct Region {
    pub geometry: Arc<Geometry>,
    pub parts: Parts,
    /// How much each part matters, in any unit.
    pub weights: Vec<f32>,
}

pub enum Parts {
    Faces(Vec<usize>),
    Edges(Vec<Edge>),
    Lines(Vec<Line>),
}

impl Region {
    pub fn place(&self, part: usize) -> Place {
        match &self.parts {
            Parts::Faces(faces) => Place::of_face(&self.geometry, faces[part]),
            Parts::Edges(edges) => Place::of_edge(&self.geometry, &edges[part]),
            Parts::Lines(lines) => lines[part].place(&self.geometry),
        }
    }

    /// Returns the region's edges. The list is empty if its parts are faces or lines.
    pub fn edges(&self) -> &[Edge] {
        if let Parts::Edges(edges) = &self.parts { edges } else { &[] }
    }

    pub fn faces(&self) -> Vec<usize> {
        match &self.parts {
            Parts::Faces(faces) => faces.clone(),
            Parts::Edges(edges) => edges.iter().flat_map(|edge| edge.faces(&self.geometry.mesh)).collect(),
            Parts::Lines(lines) => lines.iter().map(|line| line.face).collect(),
        }
    }
}

/// The places at which something was measured.
#[derive(Clone)]
pub struct Places {
    pub count: usize,
    pub region: Arc<Region>,
    /// Limits the places to a part of each face.
    pub stencil: Option<Stencil>,
}

impl std::fmt::Debug for Places {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "{} places", self.count)
    }
}

impl Places {
    pub fn of_faces(asset: &Asset, weighted: impl IntoIterator<Item = (usize, f32)>) -> Self {
        Self::new(asset, weighted, Parts::Faces)
    }

    pub fn of_edges(asset: &Asset, weighted: impl IntoIterator<Item = (Edge, f32)>) -> Self {
        Self::new(asset, weighted, Parts::Edges)
    }

    pub fn of_lines(asset: &Asset, lines: impl IntoIterator<Item = Line>) -> Self {
        Self::new(asset, lines.into_iter().map(|line| (line, line.length())), Parts::Lines)
    }

    fn new<T>(asset: &Asset, weighted: impl IntoIterator<Item = (T, f32)>, kind: fn(Vec<T>) -> Parts) -> Self {
        let (parts, weights): (Vec<T>, Vec<f32>) = weighted.into_iter().unzip();
        let region = Arc::new(Region { geometry: asset.geometry.clone(), parts: kind(parts), weights });
        Self { count: region.weights.len(), region, stencil: None }
    }

    pub fn within(self, stencil: Stencil) -> Self {
        Self { stencil: Some(stencil), ..self }
    }
}
