//! Turns what an importer found into a valid [`Mesh`].

use std::ops::Range;

use glam::{DAffine3, Vec2, Vec3, Vec4};

use super::{Mesh, Object};
use crate::model::rig::Rig;
use crate::support::error::Parsed;
use crate::support::math::direction;
use crate::support::memory::reserve;
use crate::support::words::counted;

/// Coordinates beyond this overflow when they are squared twice, and count as not finite.
const LARGEST: f32 = 1e18;

/// The most UV sets that are kept from a file. Engines read no more than this.
pub const MAX_UV_SETS: usize = 4;

/// Unchecked polygons over one set of vertices. Attributes that the file lacks are empty.
#[derive(Clone, Debug, Default, serde::Serialize, serde::Deserialize)]
pub struct Piece {
    pub positions: Vec<Vec3>,
    pub normals: Vec<Vec3>,
    pub uvs: Vec<Vec2>,
    pub raw_uvs: Vec<Vec2>,
    pub color_uvs: Vec<Vec2>,
    /// Every UV set, if there are several.
    pub uv_sets: Vec<Vec<Vec2>>,
    pub tangents: Vec<Vec4>,
    pub bitangents: Vec<Vec3>,
    /// The control point of each vertex of an FBX mesh that has a rig.
    pub control_points: Vec<u32>,
    pub indices: Vec<u32>,
    /// The number of corners of each face, three or more. It is empty when all faces are triangles.
    pub face_sizes: Vec<u32>,
    /// The triangles of the faces with five or more corners, as in [`Mesh::ngon_cuts`].
    pub ngon_cuts: Vec<[u32; 3]>,
    /// The sorted numbers of the faces that lack UVs, in a piece whose other faces have them.
    pub unmapped: Vec<usize>,
}

impl Piece {
    /// Returns the same faces with only the listed vertices. The new `indices` refer to places in that list.
    pub fn picked(&self, vertices: &[u32], indices: Vec<u32>) -> Self {
        fn pick<T: Copy>(values: &[T], vertices: &[u32]) -> Vec<T> {
            vertices.iter().map_while(|&vertex| values.get(vertex as usize).copied()).collect()
        }
        Self {
            positions: pick(&self.positions, vertices),
            normals: pick(&self.normals, vertices),
            uvs: pick(&self.uvs, vertices),
            raw_uvs: pick(&self.raw_uvs, vertices),
            color_uvs: pick(&self.color_uvs, vertices),
            uv_sets: self.uv_sets.iter().map(|set| pick(set, vertices)).collect(),
            tangents: pick(&self.tangents, vertices),
            bitangents: pick(&self.bitangents, vertices),
            control_points: pick(&self.control_points, vertices),
            indices,
            face_sizes: self.face_sizes.clone(),
            ngon_cuts: self.ngon_cuts.clone(),
            unmapped: self.unmapped.clone(),
        }
    }

    pub fn check(&self) -> Parsed<()> {
        let count = self.positions.len();
        let lengths = [self.normals.len(), self.uvs.len(), self.color_uvs.len(), self.tangents.len()];
        if let Some(other) = lengths.into_iter().find(|&length| length != 0 && length != count) {
            return Err(format!("a mesh has {count} positions but {other} values of another attribute").into());
        }
        match self.indices.iter().max() {
            Some(&index) if index as usize >= count => {
                Err(format!("index {index} is out of range: its mesh has {}", counted(count, "vertex")).into())
            }
            _ => Ok(()),
        }
    }
}

#[derive(Default)]
pub struct MeshBuilder {
    mesh: Mesh,
    /// The number of faces that were left out because a position or UV was not finite.
    pub dropped_faces: usize,
    /// The number of normals that were zero or not finite, and were replaced by a face normal.
    pub fixed_normals: usize,
}

impl MeshBuilder {
    /// Starts an object; the pieces added next belong to it.
    pub fn begin_object(&mut self, name: &str, world_from_object: DAffine3) -> Parsed<()> {
        let values = world_from_object.to_cols_array();
        if !values.iter().all(|value| value.abs() < f64::from(LARGEST)) {
            return Err(format!("the transform of “{name}” is not finite").into());
        }
        let (vertex, face) = (self.mesh.positions.len(), self.mesh.face_count());
        self.mesh.objects.pop_if(|last| last.vertices.is_empty());
        reserve(&mut self.mesh.objects, 1)?;
        self.mesh.objects.push(Object {
            name: name.into(),
            vertices: vertex..vertex,
            faces: face..face,
            world_from_object,
            is_nodeless: false,
        });
        Ok(())
    }

    /// Marks the current object as having no node of its own. See [`Object::is_nodeless`].
    pub fn mark_nodeless(&mut self) {
        self.mesh.objects.last_mut().into_iter().for_each(|object| object.is_nodeless = true);
    }

    pub fn vertex_count(&self) -> usize {
        self.mesh.positions.len()
    }

    /// Returns the mesh as far as it has been built.
    pub fn mesh(&self) -> &Mesh {
        &self.mesh
    }

    /// Gives the mesh a rig, unless that moves nothing.
    pub fn set_rig(&mut self, rig: Rig) {
        let has_a_skin = rig.joints.iter().any(|joint| joint.in_file.is_some());
        self.mesh.rig = (has_a_skin || !rig.morphs.is_empty() || !rig.clips().is_empty()).then(|| rig.into());
    }

    /// Adds a piece to the current object, and returns the faces that it became.
    pub fn add(&mut self, piece: &Piece, material_of_face: impl Fn(usize) -> u32) -> Parsed<Range<usize>> {
        piece.check()?;
        let (first_vertex, first_face) = (self.mesh.positions.len(), self.mesh.face_count());
        let broken = self.add_vertices(piece)?;
        self.add_faces(piece, first_vertex as u32, &broken, material_of_face)?;
        let faces = first_face..self.mesh.face_count();
        self.fix_normals(first_vertex, faces.clone(), !piece.normals.is_empty());
        let object = self.mesh.objects.last_mut().expect("an object is begun before its pieces");
        (object.vertices.end, object.faces.end) = (self.mesh.positions.len(), faces.end);
        Ok(faces)
    }

    /// Appends a piece's vertices. Returns whether each is unusable, or an empty list if all are fine.
    fn add_vertices(&mut self, piece: &Piece) -> Parsed<Vec<bool>> {
        let mesh = &mut self.mesh;
        let (start, end) = (mesh.positions.len(), mesh.positions.len() + piece.positions.len());
        for (mesh_uvs, piece_uvs) in [(&mut mesh.color_uvs, &piece.color_uvs), (&mut mesh.raw_uvs, &piece.raw_uvs)] {
            if !piece_uvs.is_empty() && mesh_uvs.is_empty() {
                *mesh_uvs = mesh.uvs.clone();
            }
            if !piece_uvs.is_empty() || !mesh_uvs.is_empty() {
                let values = if piece_uvs.is_empty() { &piece.uvs } else { piece_uvs };
                append(mesh_uvs, start..end, values, |uv| if is_usable(uv) { uv } else { Vec2::ZERO })?;
            }
        }
        mesh.uv_sets.resize(mesh.uv_sets.len().max(piece.uv_sets.len()), Vec::new());
        for (number, set) in mesh.uv_sets.iter_mut().enumerate() {
            let values = piece.uv_sets.get(number).map_or(&[][..], Vec::as_slice);
            append(set, start..end, values, |uv| if is_usable(uv) { uv } else { Vec2::ZERO })?;
        }
        append(&mut mesh.positions, start..end, &piece.positions, |p| p)?;
        append(&mut mesh.normals, start..end, &piece.normals, direction)?;
        append(&mut mesh.uvs, start..end, &piece.uvs, |uv| uv)?;
        if !piece.tangents.is_empty() || mesh.has_tangents() {
            // A broken tangent becomes zero, which the analysis reports.
            let clean = |t: Vec4| {
                if t.is_finite() && t.w != 0.0 { direction(t.truncate()).extend(t.w.signum()) } else { Vec4::W }
            };
            append(&mut mesh.tangents, start..end, &piece.tangents, clean)?;
        }
        if !piece.bitangents.is_empty() || !mesh.bitangents.is_empty() {
            append(&mut mesh.bitangents, start..end, &piece.bitangents, direction)?;
        }
        let mut broken = Vec::new();
        for v in start..end {
            if !(mesh.positions[v].abs().cmplt(Vec3::splat(LARGEST)).all() && is_usable(mesh.uvs[v])) {
                (mesh.positions[v], mesh.uvs[v]) = (Vec3::ZERO, Vec2::ZERO);
                broken.resize(end - start, false);
                broken[v - start] = true;
            }
        }
        Ok(broken)
    }

    fn add_faces(
        &mut self,
        piece: &Piece,
        offset: u32,
        broken: &[bool],
        material: impl Fn(usize) -> u32,
    ) -> Parsed<()> {
        let mesh = &mut self.mesh;
        let count = if piece.face_sizes.is_empty() { piece.indices.len() / 3 } else { piece.face_sizes.len() };
        reserve(&mut mesh.indices, piece.indices.len())?;
        reserve(&mut mesh.face_starts, count + 1)?;
        reserve(&mut mesh.face_materials, count)?;
        if mesh.face_starts.is_empty() {
            mesh.face_starts.push(0);
        }
        let (mut indices, mut ngon_triangles) = (&piece.indices[..], &piece.ngon_cuts[..]);
        for face in 0..count {
            let size = piece.face_sizes.get(face).map_or(3, |&size| size as usize);
            let corners = indices.split_off(..size).ok_or("a face has more corners than its mesh")?;
            let triangles =
                ngon_triangles.split_off(..if size > 4 { size - 2 } else { 0 }).ok_or("a polygon has no triangles")?;
            if !broken.is_empty() && corners.iter().any(|&v| broken[v as usize]) {
                self.dropped_faces += 1;
                continue;
            }
            mesh.indices.extend(corners.iter().map(|v| v + offset));
            mesh.ngon_cuts.extend_from_slice(triangles);
            mesh.face_starts.push(mesh.indices.len() as u32);
            if piece.uvs.is_empty() || piece.unmapped.binary_search(&face).is_ok() {
                let number = mesh.face_count();
                let start = mesh.unmapped.pop_if(|run| run.end == number).map_or(number, |run| run.start);
                mesh.unmapped.push(start..number + 1);
            }
            mesh.face_materials.push(material(face));
        }
        Ok(())
    }

    /// Gives each vertex that has no normal the normal of its first face.
    fn fix_normals(&mut self, first_vertex: usize, faces: Range<usize>, were_given: bool) {
        let mesh = &mut self.mesh;
        if !mesh.normals[first_vertex..].contains(&Vec3::ZERO) {
            return;
        }
        for face in faces {
            let normal = direction(mesh.area_vector(face));
            for corner in mesh.corners(face) {
                let vertex = mesh.vertex(corner);
                if mesh.normals[vertex] == Vec3::ZERO && normal != Vec3::ZERO {
                    mesh.normals[vertex] = normal;
                    self.fixed_normals += usize::from(were_given);
                }
            }
        }
        mesh.normals[first_vertex..].iter_mut().filter(|n| **n == Vec3::ZERO).for_each(|n| *n = Vec3::Z);
    }

    pub fn finish(self) -> Parsed<Mesh> {
        match (self.mesh.face_count(), self.dropped_faces) {
            (0, 0) => Err(crate::support::error::NO_FACES.into()),
            (0, _) => Err("every face has a position or UV that is not a finite number".into()),
            _ => Ok(self.mesh),
        }
    }
}

fn is_usable(uv: Vec2) -> bool {
    uv.abs().cmplt(Vec2::splat(1e9)).all()
}

/// Fills `target[range]` with cleaned values, and with zeroes where there are none.
fn append<T: Copy + Default>(
    target: &mut Vec<T>,
    range: Range<usize>,
    values: &[T],
    clean: impl Fn(T) -> T,
) -> Parsed<()> {
    reserve(target, range.end - target.len())?;
    target.resize(range.start, T::default());
    target.extend(values.iter().map(|&value| clean(value)));
    target.resize(range.end, T::default());
    Ok(())
}
