//! A whole scene's polygons as flat arrays: right-handed, +Y up, counter-clockwise faces, v up.

mod builder;
mod edits;
mod join;
mod node;
mod triangulate;

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use glam::{DAffine3, Mat3, Vec2, Vec3, Vec4};

pub use builder::{MAX_UV_SETS, MeshBuilder, Piece};
pub use node::Node;
pub use triangulate::{Diagonal, Quad, Triangulation};

use crate::model::rig::Rig;

/// One placed mesh. Each instance of a file's mesh is an object with its own copy of the vertices.
#[derive(Clone, Debug)]
pub struct Object {
    pub name: String,
    pub vertices: Range<usize>,
    pub faces: Range<usize>,
    pub world_from_object: DAffine3,
    /// Whether a skin or a list of instances places the object, so that it has no node of its own whose scale could be
    /// applied.
    pub is_nodeless: bool,
}

impl Object {
    pub fn is_mirrored(&self) -> bool {
        self.world_from_object.matrix3.determinant() < 0.0
    }

    /// Takes directions to world space. The overall scale is removed, so tiny and huge nodes are equally precise.
    pub fn world_from_direction(&self) -> Mat3 {
        let linear = self.world_from_object.matrix3;
        let largest = linear.to_cols_array().into_iter().fold(f64::MIN_POSITIVE, |most, x| most.max(x.abs()));
        (linear / largest).as_mat3()
    }

    /// Takes normals to world space: the inverse transpose, up to scale. It stays defined for a flattened node.
    pub fn world_from_normal(&self) -> Mat3 {
        let m = self.world_from_direction();
        let cofactors = Mat3::from_cols(m.y_axis.cross(m.z_axis), m.z_axis.cross(m.x_axis), m.x_axis.cross(m.y_axis));
        if self.is_mirrored() { -cofactors } else { cofactors }
    }
}

/// Validated geometry: every index is in range, every number finite, every normal of unit length.
#[derive(Clone, Debug, Default)]
pub struct Mesh {
    /// The position of each vertex, in its object's space.
    pub positions: Vec<Vec3>,
    pub normals: Vec<Vec3>,
    /// The UV set that the normal map names.
    pub uvs: Vec<Vec2>,
    /// The UVs before the normal map's texture transform. This is empty unless a transform rotates or mirrors them.
    pub raw_uvs: Vec<Vec2>,
    /// The base colour's UV set, or empty if it is the same as `uvs`.
    pub color_uvs: Vec<Vec2>,
    /// All of the file's UV sets, in the file's order, or empty if it has only one. A vertex that lacks a set has zero
    /// in it.
    pub uv_sets: Vec<Vec<Vec2>>,
    /// Stored tangents, or empty. `w` is ±1, or 0 on a vertex that came without one.
    pub tangents: Vec<Vec4>,
    /// Stored bitangents, or empty.
    pub bitangents: Vec<Vec3>,
    /// The vertex of each corner: the file's own indices.
    pub indices: Vec<u32>,
    /// The first corner of each face, followed by the total number of corners.
    pub face_starts: Vec<u32>,
    pub face_materials: Vec<u32>,
    /// The triangles of the faces with five or more corners, in face order, as corner numbers within each face.
    pub ngon_cuts: Vec<[u32; 3]>,
    /// Sorted runs of faces that came without UVs.
    pub unmapped: Vec<Range<usize>>,
    pub objects: Vec<Object>,
    pub rig: Option<Arc<Rig>>,
    /// The rig's number for each vertex, or empty if the two are numbered alike.
    pub rig_vertices: Vec<u32>,
}

impl Mesh {
    #[inline]
    pub fn rig_vertex(&self, vertex: usize) -> usize {
        self.rig_vertices.get(vertex).map_or(vertex, |&number| number as usize)
    }

    /// Whether the base colour has the normal map's UV at a corner.
    pub fn shares_uvs(&self, corner: usize) -> bool {
        self.color_uvs.get(self.vertex(corner)).is_none_or(|&uv| uv == self.uv(corner))
    }

    pub fn face_count(&self) -> usize {
        self.face_materials.len()
    }

    pub fn triangle_count(&self) -> usize {
        self.indices.len() - 2 * self.face_count()
    }

    pub fn is_all_triangles(&self) -> bool {
        self.indices.len() == 3 * self.face_count()
    }

    pub fn has_tangents(&self) -> bool {
        !self.tangents.is_empty()
    }

    #[inline]
    pub fn corners(&self, face: usize) -> Range<usize> {
        self.face_starts[face] as usize..self.face_starts[face + 1] as usize
    }

    /// Returns the numbers of a face's triangles, which are the same for any triangulation.
    #[inline]
    pub fn triangles_of(&self, face: usize) -> Range<usize> {
        let corners = self.corners(face);
        corners.start - 2 * face..corners.end - 2 * (face + 1)
    }

    #[inline]
    pub fn face_of(&self, corner: usize) -> usize {
        if self.is_all_triangles() {
            return corner / 3;
        }
        self.face_starts.partition_point(|&start| start as usize <= corner) - 1
    }

    /// The corner that follows `corner` around its face.
    #[inline]
    pub fn next(&self, corner: usize) -> usize {
        if self.is_all_triangles() {
            return if corner % 3 == 2 { corner - 2 } else { corner + 1 };
        }
        let corners = self.corners(self.face_of(corner));
        if corner + 1 == corners.end { corners.start } else { corner + 1 }
    }

    #[inline]
    pub fn vertex(&self, corner: usize) -> usize {
        self.indices[corner] as usize
    }

    #[inline]
    pub fn position(&self, corner: usize) -> Vec3 {
        self.positions[self.vertex(corner)]
    }

    #[inline]
    pub fn normal(&self, corner: usize) -> Vec3 {
        self.normals[self.vertex(corner)]
    }

    #[inline]
    pub fn uv(&self, corner: usize) -> Vec2 {
        self.uvs[self.vertex(corner)]
    }

    /// The mean of a face's UVs.
    pub fn uv_centre(&self, face: usize) -> Vec2 {
        self.corners(face).map(|corner| self.uv(corner)).sum::<Vec2>() / self.corners(face).len() as f32
    }

    /// The positions and UVs of three corners.
    #[inline(always)]
    pub fn triangle(&self, [a, b, c]: [usize; 3]) -> ([Vec3; 3], [Vec2; 3]) {
        let (a, b, c) = (self.vertex(a), self.vertex(b), self.vertex(c));
        ([self.positions[a], self.positions[b], self.positions[c]], [self.uvs[a], self.uvs[b], self.uvs[c]])
    }

    #[inline]
    pub fn object_of_face(&self, face: usize) -> usize {
        self.objects.partition_point(|object| object.faces.end <= face)
    }

    #[inline]
    pub fn object_of_vertex(&self, vertex: usize) -> usize {
        self.objects.partition_point(|object| object.vertices.end <= vertex)
    }

    /// An object's faces, with those of each material together. The materials come in the order of their first faces.
    pub fn faces_by_material(&self, object: &Object) -> Vec<usize> {
        let (mut faces, mut first_faces) = (Vec::from_iter(object.faces.clone()), HashMap::new());
        faces.sort_by_cached_key(|&face| *first_faces.entry(self.face_materials[face]).or_insert(face));
        faces
    }

    pub fn has_uvs(&self, face: usize) -> bool {
        let run = self.unmapped.partition_point(|run| run.end <= face);
        self.unmapped.get(run).is_none_or(|run| !run.contains(&face))
    }

    /// Twice a face's signed UV area: negative where the UVs are mirrored.
    #[inline]
    pub fn uv_determinant(&self, face: usize) -> f32 {
        let Range { start, end } = self.corners(face);
        (start + 2..end)
            .map(|c| crate::support::math::uv_determinant([self.uv(start), self.uv(c - 1), self.uv(c)]))
            .sum()
    }

    /// Returns a vector along a face's normal whose length is twice the face's area, in object space.
    #[inline]
    pub fn area_vector(&self, face: usize) -> Vec3 {
        let Range { start, end } = self.corners(face);
        let (first, mut sum) = (self.position(start), Vec3::ZERO);
        for corner in start + 2..end {
            sum += crate::support::math::area_vector([first, self.position(corner - 1), self.position(corner)]);
        }
        sum
    }

    /// Returns the same surface with every polygon replaced by the given triangles.
    pub fn triangulated(&self, triangulation: &Triangulation) -> Self {
        let triangles = 0..self.triangle_count();
        let first = |face: usize| self.face_starts[face] as usize - 2 * face;
        let run = |faces: &Range<usize>| first(faces.start)..first(faces.end);
        Self {
            indices: triangles
                .clone()
                .flat_map(|t| triangulation.corners(t).map(|corner| self.indices[corner]))
                .collect(),
            face_starts: (0..=triangles.end as u32).map(|t| 3 * t).collect(),
            face_materials: triangles.map(|t| self.face_materials[triangulation.face(t)]).collect(),
            ngon_cuts: Vec::new(),
            unmapped: self.unmapped.iter().map(run).collect(),
            objects: self.objects.iter().map(|object| Object { faces: run(&object.faces), ..object.clone() }).collect(),
            ..self.clone()
        }
    }

    /// Returns the same faces with a separate vertex and a new normal for each corner. Stored tangents no longer fit,
    /// and are left out.
    pub fn with_corner_normals(&self, normals: Vec<Vec3>) -> Self {
        let corners =
            |faces: &Range<usize>| self.face_starts[faces.start] as usize..self.face_starts[faces.end] as usize;
        let spread = |values: &[Vec2]| self.indices.iter().filter_map(|&v| values.get(v as usize).copied()).collect();
        Self {
            positions: self.indices.iter().map(|&v| self.positions[v as usize]).collect(),
            normals,
            uvs: spread(&self.uvs),
            raw_uvs: spread(&self.raw_uvs),
            color_uvs: spread(&self.color_uvs),
            uv_sets: self.uv_sets.iter().map(|set| spread(set)).collect(),
            tangents: Vec::new(),
            bitangents: Vec::new(),
            indices: (0..self.indices.len() as u32).collect(),
            face_starts: self.face_starts.clone(),
            face_materials: self.face_materials.clone(),
            ngon_cuts: self.ngon_cuts.clone(),
            unmapped: self.unmapped.clone(),
            objects: self.objects.iter().map(|o| Object { vertices: corners(&o.faces), ..o.clone() }).collect(),
            rig: self.rig.clone(),
            rig_vertices: self
                .rig
                .iter()
                .flat_map(|_| &self.indices)
                .map(|&v| self.rig_vertex(v as usize) as u32)
                .collect(),
        }
    }
}
