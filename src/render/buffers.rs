//! Geometry on the GPU, in batches that can be hidden by object or by material.

use std::ops::Range;
use std::sync::Arc;

use glam::{Vec2, Vec3};
use wgpu::BufferUsages;

use super::Gpu;
use super::marks::{Mark, Marks};
use super::palette::Legend;
use super::pipelines::Pipelines;
use super::uniforms::ObjectUniform;
use super::vertex::Vertex;
use crate::model::mesh::Mesh;
use crate::shading::decode::Surface;

/// The largest number of corners in one chunk. It keeps every buffer well under the smallest size limit that adapters
/// have.
const CHUNK_CORNERS: usize = 1_500_000;

/// The lowest and the highest UV in each of a vertex's three UV streams.
pub type UvBounds = [[Vec2; 2]; 3];

/// A run of indices or marks that share an object and a material.
#[derive(Clone)]
pub struct Batch {
    pub object: usize,
    pub material: usize,
    pub items: Range<u32>,
    /// The centre of the bounding box of the batch's triangles, in stage space.
    pub centre: Vec3,
    pub uv_bounds: UvBounds,
}

fn owner(mesh: &Mesh, face: usize) -> (usize, usize) {
    (mesh.object_of_face(face), mesh.face_materials[face] as usize)
}

/// Extends the last batch to `end`, or starts a new one.
fn extend(batches: &mut Vec<Batch>, (object, material): (usize, usize), end: usize) {
    match batches.last_mut() {
        Some(last) if (last.object, last.material) == (object, material) => last.items.end = end as u32,
        last => {
            let start = last.map_or(0, |last| last.items.end);
            batches.push(Batch {
                object,
                material,
                items: start..end as u32,
                centre: Vec3::ZERO,
                uv_bounds: Default::default(),
            });
        }
    }
}

#[derive(Clone)]
pub struct Batched {
    pub buffer: wgpu::Buffer,
    pub batches: Vec<Batch>,
}

#[derive(Clone)]
pub struct Chunk {
    pub vertices: wgpu::Buffer,
    /// For a mesh that has a rig, each vertex in the bind pose, with one of its corners.
    at_rest: Arc<[(Vertex, u32)]>,
    pub triangles: Batched,
    pub wires: Batched,
}

pub struct MeshBuffers {
    pub chunks: Vec<Chunk>,
    pub objects: wgpu::BindGroup,
    /// The reason why there are no chunks, if they did not fit in memory.
    pub shortage: Option<String>,
}

impl MeshBuffers {
    /// Uploads a surface. `other_sets` holds the index of each material's additional UV set, if it uses one.
    pub fn new(gpu: &Gpu, pipelines: &Pipelines, surface: &Surface, other_sets: &[Option<usize>]) -> Self {
        let mesh = surface.mesh();
        // Each corner needs one triangle index and two wireframe indices, and at most one vertex.
        let bytes = surface.frames.tangents.len() * size_of::<Vertex>() + mesh.indices.len() * 3 * size_of::<u32>();
        let (chunks, shortage) = match gpu.if_it_fits(bytes as u64, || chunks(gpu, surface, other_sets)) {
            Ok(chunks) => (chunks, None),
            Err(shortage) => (Vec::new(), Some(shortage.to_string())),
        };
        let objects: Vec<ObjectUniform> = surface.geometry.nodes().iter().map(ObjectUniform::new).collect();
        let buffer = gpu.buffer(BufferUsages::UNIFORM, bytemuck::cast_slice(&objects));
        let one = wgpu::BufferBinding {
            buffer: &buffer,
            offset: 0,
            size: wgpu::BufferSize::new(size_of::<ObjectUniform>() as u64),
        };
        Self { chunks, shortage, objects: gpu.bind(&pipelines.object_layout, [wgpu::BindingResource::Buffer(one)]) }
    }

    /// Returns the same triangles with the vertices of `surface`, which is the uploaded surface in some pose.
    pub fn in_pose(&self, gpu: &Gpu, surface: &Surface) -> Self {
        let (mesh, frames, stage) = (surface.mesh(), &surface.frames, surface.geometry.stage());
        let posed = |&(at_rest, corner): &(Vertex, u32)| Vertex {
            position_in_stage: stage.positions[mesh.vertex(corner as usize)],
            normal: frames.normal(mesh, corner as usize),
            tangent: frames.tangent(corner as usize).to_array(),
            bitangent: frames.bitangent(corner as usize),
            ..at_rest
        };
        let chunk = |chunk: &Chunk| {
            let vertices = Vec::from_iter(chunk.at_rest.iter().map(posed));
            Chunk { vertices: gpu.buffer(BufferUsages::VERTEX, bytemuck::cast_slice(&vertices)), ..chunk.clone() }
        };
        Self { chunks: self.chunks.iter().map(chunk).collect(), objects: self.objects.clone(), shortage: None }
    }
}

/// Uploads the mesh in chunks. `numbers` is scratch space that maps each frame slot to its vertex in the current chunk.
fn chunks(gpu: &Gpu, surface: &Surface, other_sets: &[Option<usize>]) -> Vec<Chunk> {
    let mesh = surface.mesh();
    let mut faces: Vec<u32> = (0..mesh.face_count() as u32).collect();
    for object in &mesh.objects {
        faces[object.faces.clone()].sort_by_key(|&face| mesh.face_materials[face as usize]);
    }
    let (mut chunks, mut rest) = (Vec::new(), &faces[..]);
    let mut numbers = vec![u32::MAX; surface.frames.tangents.len()];
    while !rest.is_empty() {
        let mut corners = 0;
        let is_full = |&face: &u32| {
            corners += mesh.corners(face as usize).len();
            corners > CHUNK_CORNERS
        };
        let (now, later) = rest.split_at(rest.iter().position(is_full).map_or(rest.len(), |count| count.max(1)));
        chunks.push(chunk(gpu, surface, other_sets, now, &mut numbers));
        rest = later;
    }
    chunks
}

fn chunk(gpu: &Gpu, surface: &Surface, other_sets: &[Option<usize>], faces: &[u32], numbers: &mut [u32]) -> Chunk {
    let (mesh, frames, stage) = (surface.mesh(), &surface.frames, surface.geometry.stage());
    let mirrored: Vec<bool> = mesh.objects.iter().map(|object| object.is_mirrored()).collect();
    let (mut vertices, mut triangles, mut wires) = (Vec::<Vertex>::new(), Vec::<u32>::new(), Vec::<u32>::new());
    let (mut triangle_batches, mut wire_batches) = (Vec::new(), Vec::new());
    let mut corners: Vec<u32> = Vec::new();
    numbers.fill(u32::MAX);
    let mut number_with = |corner: usize, other_uvs: &[Vec2]| {
        let (known, vertex) = (&mut numbers[frames.slots[corner] as usize], mesh.vertex(corner));
        let color_uv = mesh.color_uvs.get(vertex).copied().unwrap_or(mesh.uvs[vertex]);
        let other_uv = other_uvs[vertex];
        // Vertices that were welded for their frames may still differ in the other textures' UVs.
        // A rig may also move them apart.
        let is_another = corners
            .get(*known as usize)
            .is_some_and(|&same| mesh.rig_vertex(mesh.vertex(same as usize)) != mesh.rig_vertex(vertex));
        if is_another
            || vertices.get(*known as usize).is_none_or(|same| {
                (same.color_uv, same.other_uv) != (color_uv, other_uv)
                    || same.position_in_stage != stage.positions[vertex]
            })
        {
            *known = vertices.len() as u32;
            corners.extend(mesh.rig.as_ref().map(|_| corner as u32));
            vertices.push(Vertex {
                position_in_stage: stage.positions[vertex],
                uv: mesh.uvs[vertex],
                color_uv,
                other_uv,
                normal: frames.normal(mesh, corner),
                tangent: frames.tangent(corner).to_array(),
                bitangent: frames.bitangent(corner),
            });
        }
        *known
    };
    for &face in faces {
        let (face, owner) = (face as usize, owner(mesh, face as usize));
        let other_uvs = other_sets[owner.1].and_then(|set| mesh.uv_sets.get(set)).unwrap_or(&mesh.uvs);
        let mut number = |corner: usize| number_with(corner, other_uvs);
        for triangle in mesh.triangles_of(face) {
            let [a, b, c] = surface.cut.corners(triangle).map(&mut number);
            // A mirrored node reverses the winding of its faces, so the winding is reversed again here.
            triangles.extend(if mirrored[owner.0] { [a, c, b] } else { [a, b, c] });
        }
        let mut previous = number(mesh.corners(face).end - 1);
        for corner in mesh.corners(face) {
            let here = number(corner);
            wires.extend([std::mem::replace(&mut previous, here), here]);
        }
        extend(&mut triangle_batches, owner, triangles.len());
        extend(&mut wire_batches, owner, wires.len());
    }
    triangle_batches.iter_mut().for_each(|batch| measure(batch, &triangles, &vertices));
    let indexed = |indices: &[u32], batches: Vec<Batch>| Batched {
        buffer: gpu.buffer(BufferUsages::INDEX, bytemuck::cast_slice(indices)),
        batches,
    };
    Chunk {
        vertices: gpu.buffer(BufferUsages::VERTEX, bytemuck::cast_slice(&vertices)),
        at_rest: vertices.into_iter().zip(corners).collect(),
        triangles: indexed(&triangles, triangle_batches),
        wires: indexed(&wires, wire_batches),
    }
}

fn measure(batch: &mut Batch, indices: &[u32], vertices: &[Vertex]) {
    let (mut low, mut high, mut uv_bounds) = (Vec3::MAX, Vec3::MIN, [[Vec2::MAX, Vec2::MIN]; 3]);
    for vertex in
        indices[batch.items.start as usize..batch.items.end as usize].iter().map(|&index| &vertices[index as usize])
    {
        (low, high) = (low.min(vertex.position_in_stage), high.max(vertex.position_in_stage));
        for (bounds, uv) in uv_bounds.iter_mut().zip([vertex.uv, vertex.color_uv, vertex.other_uv]) {
            *bounds = [bounds[0].min(uv), bounds[1].max(uv)];
        }
    }
    (batch.centre, batch.uv_bounds) = (low.midpoint(high), uv_bounds);
}

pub struct MarkBuffers {
    pub strokes: Batched,
    pub tints: Batched,
    pub legend: Legend,
}

impl MarkBuffers {
    pub fn new(gpu: &Gpu, mesh: &Mesh, Marks { strokes, tints, mut legend }: Marks) -> Self {
        let [strokes, tints] = [strokes, tints].map(|marks| batched(gpu, mesh, marks));
        if strokes.is_none() || tints.is_none() {
            legend.title += " (too large for the graphics device to draw)";
        }
        let nothing = || Batched { buffer: gpu.buffer(BufferUsages::VERTEX, &[]), batches: Vec::new() };
        Self { strokes: strokes.unwrap_or_else(nothing), tints: tints.unwrap_or_else(nothing), legend }
    }
}

/// Uploads marks in batches. Returns `None` if they do not fit in memory.
fn batched(gpu: &Gpu, mesh: &Mesh, mut marks: Vec<(usize, Mark)>) -> Option<Batched> {
    marks.sort_by_key(|(face, _)| owner(mesh, *face));
    let mut batches = Vec::new();
    marks.iter().enumerate().for_each(|(i, (face, _))| extend(&mut batches, owner(mesh, *face), i + 1));
    let marks: Vec<Mark> = marks.into_iter().map(|(_, mark)| mark).collect();
    let bytes: &[u8] = bytemuck::cast_slice(&marks);
    let buffer = gpu.if_it_fits(bytes.len() as u64, || gpu.buffer(BufferUsages::VERTEX, bytes)).ok()?;
    Some(Batched { buffer, batches })
}
