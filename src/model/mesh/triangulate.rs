//! Triangulates polygons without changing the mesh.

use std::collections::BTreeMap;

use super::Mesh;
use crate::support::choice::choice;
use crate::support::math::area_vector;

choice! {
    /// The diagonal along which a quad is split into triangles.
    Diagonal {
        Shortest = "shortest", "Shortest", "The shorter diagonal in 3D, or in UV space if they are equal; the order of the corners does not matter";
        First = "first", "Corners 0-2", "From the first corner to the third, as Blender does";
        Other = "other", "Corners 1-3", "From the second corner to the fourth";
    }
}

/// The corners and the face of each triangle. Stores nothing for a mesh of triangles.
#[derive(Debug, Default)]
pub struct Triangulation {
    corners: Vec<[u32; 3]>,
    faces: Vec<u32>,
    /// For each triangle whose diagonal has been turned, the other triangle of its quad.
    partners: BTreeMap<usize, usize>,
}

/// Two triangles that share an edge. Each is given by its number, and by which of its three corners is not on that edge.
pub type Quad = [(usize, usize); 2];

impl Triangulation {
    /// Splits quads by `rule`, except concave ones, which have only one diagonal inside them.
    pub fn new(mesh: &Mesh, rule: Diagonal) -> Self {
        Self::by(mesh, |start| {
            let p = [0, 1, 2, 3].map(|k| mesh.position(start + k));
            let folds = |k: usize| {
                area_vector([p[k], p[k + 1], p[k + 2]]).dot(area_vector([p[k], p[k + 2], p[(k + 3) % 4]])) < 0.0
            };
            let length = |k: usize| {
                (p[k].distance_squared(p[k + 2]), mesh.uv(start + k).distance_squared(mesh.uv(start + k + 2)))
            };
            match rule {
                _ if folds(0) != folds(1) => folds(1),
                Diagonal::Shortest => length(0) <= length(1),
                Diagonal::First => true,
                Diagonal::Other => false,
            }
        })
    }

    /// Splits quads as a function decides. `splits_at_first` is given a quad's first corner, and says whether the
    /// diagonal starts there.
    pub fn by(mesh: &Mesh, splits_at_first: impl Fn(usize) -> bool) -> Self {
        if mesh.is_all_triangles() {
            return Self::default();
        }
        let count = mesh.triangle_count();
        let mut triangulation =
            Self { corners: Vec::with_capacity(count), faces: Vec::with_capacity(count), ..Self::default() };
        let mut ngons = &mesh.ngon_cuts[..];
        for face in 0..mesh.face_count() {
            let corners = mesh.corners(face);
            let triangles: &[[u32; 3]] = match corners.len() {
                3 => &[[0, 1, 2]],
                4 if splits_at_first(corners.start) => &[[0, 1, 2], [0, 2, 3]],
                4 => &[[0, 1, 3], [1, 2, 3]],
                size => ngons.split_off(..size - 2).expect("the builder keeps the triangles of every polygon"),
            };
            triangulation.corners.extend(triangles.iter().map(|triangle| triangle.map(|k| corners.start as u32 + k)));
            triangulation.faces.resize(triangulation.corners.len(), face as u32);
        }
        triangulation
    }

    /// Returns the same triangles, except that some quads are split along their other diagonal. A triangle may then
    /// have a corner of its partner's face.
    pub fn turned(&self, mesh: &Mesh, quads: &[Quad]) -> Self {
        let corners = (0..mesh.triangle_count()).map(|triangle| self.corners(triangle).map(|corner| corner as u32));
        let mut turned = Self { corners: corners.collect(), faces: self.faces.clone(), partners: BTreeMap::new() };
        for &[first, second] in quads {
            for ((triangle, apex), (partner, its_apex)) in [(first, second), (second, first)] {
                turned.corners[triangle][(apex + 2) % 3] = self.corners(partner)[its_apex] as u32;
                turned.partners.insert(triangle, partner);
            }
        }
        turned
    }

    pub fn has_turned_diagonals(&self) -> bool {
        !self.partners.is_empty()
    }

    /// Returns the triangles that together cover a triangle's face.
    pub fn covering(&self, mesh: &Mesh, triangle: usize) -> impl Iterator<Item = usize> + use<> {
        mesh.triangles_of(self.face(triangle)).chain(self.partners.get(&triangle).copied())
    }

    #[inline]
    pub fn corners(&self, triangle: usize) -> [usize; 3] {
        match self.corners.get(triangle) {
            Some(corners) => corners.map(|corner| corner as usize),
            None => [3 * triangle, 3 * triangle + 1, 3 * triangle + 2],
        }
    }

    #[inline]
    pub fn face(&self, triangle: usize) -> usize {
        self.faces.get(triangle).map_or(triangle, |&face| face as usize)
    }
}
