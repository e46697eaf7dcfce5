//! Parts of an asset that pass from a measurement to the report or to a remedy. Decisions hand them on unread, and
//! saved measurements keep only their fingerprints.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use twox_hash::XxHash3_64;

use super::surface::marking::Line;
use super::surface::place::Place;
use crate::model::topology::Edge;
use crate::shading::asset::Asset;
use crate::shading::geometry::Geometry;

#[derive(Serialize, Deserialize)]
#[serde(bound = "", transparent)]
pub struct Handle<T> {
    fingerprint: u64,
    #[serde(skip)]
    data: Option<Arc<T>>,
}

impl<T> Handle<T> {
    /// Measurements are cached by the fingerprint, so `describe` must hash all that tells this data from other data.
    pub(super) fn new(data: Arc<T>, describe: impl FnOnce(&T, &mut XxHash3_64)) -> Self {
        let mut hasher = XxHash3_64::new();
        describe(&data, &mut hasher);
        Self { fingerprint: hasher.finish(), data: Some(data) }
    }

    pub fn data(&self) -> &Arc<T> {
        self.data.as_ref().expect("a handle is opened only while its asset is loaded")
    }
}

impl Handle<Geometry> {
    /// For a mesh whose normals were changed.
    pub fn of_mesh(geometry: Arc<Geometry>) -> Self {
        Self::new(geometry, |Geometry { mesh, .. }, hasher| {
            hasher.write(bytemuck::cast_slice(&mesh.positions));
            hasher.write(bytemuck::cast_slice(&mesh.normals));
        })
    }
}

impl<T> Clone for Handle<T> {
    fn clone(&self) -> Self {
        Self { fingerprint: self.fingerprint, data: self.data.clone() }
    }
}

impl<T> std::fmt::Debug for Handle<T> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "#{:08x}", self.fingerprint)
    }
}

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

    fn describe(&self, hasher: &mut XxHash3_64) {
        hasher.write(bytemuck::cast_slice(&self.weights));
        std::mem::discriminant(&self.parts).hash(hasher);
        match &self.parts {
            Parts::Faces(faces) => faces.hash(hasher),
            Parts::Edges(edges) => edges.iter().for_each(|edge| edge.sides.hash(hasher)),
            Parts::Lines(lines) => lines.iter().for_each(|line| line.face.hash(hasher)),
        }
    }

    /// None, unless its parts are edges.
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

/// Where something was measured.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Places {
    pub count: usize,
    pub region: Handle<Region>,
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
        Self { count: region.weights.len(), region: Handle::new(region, Region::describe) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Model, shapes};

    /// Measurements are cached by fingerprint, so otherwise the verdict on one of two twins would stand for both.
    #[test]
    fn equal_parts_in_different_places_have_different_fingerprints() {
        let asset = Model::from(shapes::cross_box(false)).baked(8, Default::default());
        let fingerprint = |face: usize| Places::new(&asset, [(face, 1.0)], Parts::Faces).region.fingerprint;
        assert!(fingerprint(0) == fingerprint(0) && fingerprint(0) != fingerprint(1));
    }
}
