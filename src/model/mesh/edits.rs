//! Copies of a mesh with one thing changed. Faces keep their numbers, except in an excerpt.

use std::ops::Range;

use glam::{Affine2, DAffine3, Vec3};

use super::{Mesh, Node, Object};
use crate::support::math::direction;

impl Mesh {
    pub fn corner_normals(&self) -> Vec<Vec3> {
        (0..self.indices.len()).map(|corner| self.normal(corner)).collect()
    }

    /// Returns a mesh of only the given faces, which must be sorted. Each corner gets its own vertex.
    pub fn excerpt(&self, faces: &[usize]) -> Self {
        let kept_before = |face: usize| faces.partition_point(|&kept| kept < face);
        let kept_of = |run: &Range<usize>| kept_before(run.start)..kept_before(run.end);
        let mut part = Self {
            indices: Vec::new(),
            face_starts: vec![0],
            face_materials: faces.iter().map(|&face| self.face_materials[face]).collect(),
            ngon_cuts: Vec::new(),
            unmapped: self.unmapped.iter().map(kept_of).collect(),
            objects: self
                .objects
                .iter()
                .map(|object| Object { faces: kept_of(&object.faces), ..object.clone() })
                .collect(),
            ..self.clone()
        };
        part.objects.retain(|object| !object.faces.is_empty());
        for &face in faces {
            part.indices.extend(&self.indices[self.corners(face)]);
            part.face_starts.push(part.indices.len() as u32);
        }
        let ngons = (0..self.face_count()).filter(|&face| self.corners(face).len() > 4);
        let ngon_triangles =
            self.ngon_cuts.iter().zip(ngons.flat_map(|face| self.triangles_of(face).map(move |_| face)));
        part.ngon_cuts = ngon_triangles
            .filter(|(_, face)| faces.binary_search(face).is_ok())
            .map(|(triangle, _)| *triangle)
            .collect();
        part.with_corner_normals(part.corner_normals())
    }

    /// Returns a copy with a new normal and a separate vertex for each corner, and with the marked faces wound the
    /// other way.
    pub fn with_faces_turned(&self, normals: Vec<Vec3>, is_turned: &[bool]) -> Self {
        let mut apart = self.with_corner_normals(normals);
        apart.turn_faces(is_turned);
        apart.with_corner_normals(apart.corner_normals())
    }

    /// Reverses the winding of the marked faces. Each face keeps its first corner.
    fn turn_faces(&mut self, is_turned: &[bool]) {
        let mut ngon_triangles = &mut self.ngon_cuts[..];
        for (face, &is_turned) in is_turned.iter().enumerate() {
            let corners = self.face_starts[face] as usize..self.face_starts[face + 1] as usize;
            let size = corners.len() as u32;
            let triangles =
                ngon_triangles.split_off_mut(..if size > 4 { size as usize - 2 } else { 0 }).unwrap_or_default();
            if is_turned {
                self.indices[corners.start + 1..corners.end].reverse();
                triangles.iter_mut().for_each(|triangle| {
                    *triangle = [triangle[0], triangle[2], triangle[1]].map(|corner| (size - corner) % size)
                });
            }
        }
    }

    /// Returns a copy in which the mirroring and non-uniform scale of the given objects are moved from their transforms
    /// into their vertices.
    pub fn with_scales_applied(&self, objects: &[usize]) -> Self {
        let (mut applied, mut is_turned) = (self.clone(), vec![false; self.face_count()]);
        for &number in objects {
            let object = &self.objects[number];
            let shape = DAffine3::from_mat3(object.shape());
            let node = Node::of(&Object { world_from_object: shape, ..object.clone() });
            for vertex in object.vertices.clone() {
                applied.positions[vertex] = shape.transform_point3(self.positions[vertex].as_dvec3()).as_vec3();
                applied.normals[vertex] = direction(node.world_from_normal * self.normals[vertex]);
                if let Some(tangent) = applied.tangents.get_mut(vertex) {
                    let along = direction(node.world_from_direction * tangent.truncate());
                    *tangent = along.extend(if node.is_mirrored { -tangent.w } else { tangent.w });
                }
                if let Some(bitangent) = applied.bitangents.get_mut(vertex) {
                    // A zero bitangent is rebuilt as a cross product, as it will be in the file that is written.
                    *bitangent = Vec3::ZERO;
                }
            }
            is_turned[object.faces.clone()].fill(node.is_mirrored);
            applied.objects[number].world_from_object = object.world_from_object * shape.inverse();
        }
        applied.turn_faces(&is_turned);
        applied
    }

    /// Returns the mesh with each material's UVs transformed. Vertices keep their numbers, unless one of them would
    /// need two different UVs.
    pub fn with_uvs_transformed(self, of_material: impl Fn(u32) -> Affine2) -> Self {
        let mut transforms: Vec<Option<Affine2>> = vec![None; self.positions.len()];
        for (face, transform) in self.face_materials.iter().map(|&material| of_material(material)).enumerate() {
            for corner in self.corners(face) {
                if *transforms[self.vertex(corner)].get_or_insert(transform) != transform {
                    return self.unwelded().with_uvs_transformed(of_material);
                }
            }
        }
        let mut mesh = self;
        let is_mirroring = |transform: &Affine2| transform.matrix2.x_axis.x < 0.0 || transform.matrix2.y_axis.y < 0.0;
        if mesh.raw_uvs.is_empty() && transforms.iter().flatten().any(is_mirroring) {
            mesh.raw_uvs = mesh.uvs.clone();
        }
        for set in [&mut mesh.uvs, &mut mesh.color_uvs].into_iter().chain(&mut mesh.uv_sets) {
            set.iter_mut()
                .zip(&transforms)
                .for_each(|(uv, transform)| *uv = transform.unwrap_or_default().transform_point2(*uv));
        }
        mesh
    }

    /// Returns a copy with a separate vertex for each corner.
    fn unwelded(&self) -> Self {
        let vertices = || self.indices.iter().map(|&vertex| vertex as usize);
        Self {
            tangents: vertices().filter_map(|vertex| self.tangents.get(vertex).copied()).collect(),
            bitangents: vertices().filter_map(|vertex| self.bitangents.get(vertex).copied()).collect(),
            ..self.with_corner_normals(self.corner_normals())
        }
    }

    /// Returns a copy in which the normal maps of the marked faces use another of the file's UV sets. The base colour
    /// keeps its UVs.
    pub fn with_uv_set(&self, set: usize, is_moved: &[bool]) -> Self {
        let mut apart = self.with_corner_normals(self.corner_normals());
        if apart.color_uvs.is_empty() {
            apart.color_uvs = apart.uvs.clone();
        }
        for corner in (0..self.face_count()).filter(|&face| is_moved[face]).flat_map(|face| self.corners(face)) {
            apart.uvs[corner] = apart.uv_sets[set][corner];
            apart.raw_uvs.get_mut(corner).into_iter().for_each(|raw| *raw = apart.uv_sets[set][corner]);
        }
        apart
    }
}
