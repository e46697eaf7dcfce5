//! Builds the new vertices and indices of one primitive. Normals and tangents belong to corners, so a vertex is copied
//! where its corners need different ones.

use glam::{DMat3, Vec2, Vec3, Vec4};

use super::streams::{self, Stream};
use crate::formats::face_edits::{Corner, Edits, Normal, usable_frame};
use crate::formats::gltf::{File, Placed};
use crate::formats::rig_edits::RigEdits;
use crate::model::mesh::Mesh;
use crate::model::topology::weld::{bits, first_equal};
use crate::shading::decode::Surface;
use crate::support::error::Parsed;
use crate::support::math::flatten;

pub const DRACO: &str = "KHR_draco_mesh_compression";
/// A tangent that has moved by less than this has only been rounded, and counts as unchanged.
const SAME_TANGENT: f32 = 2e-3;
const NONE: u32 = u32::MAX;

/// The normals and tangents that a mesh is to get.
#[derive(Clone, Copy)]
pub enum NewFrames<'a> {
    /// Some faces and some vertices of the rig change. The vertices keep their numbers, their component types and their compression.
    Edits(&'a Edits, &'a RigEdits),
    /// Every corner gets its normal and tangent from this surface. The vertices are welded again, and stored as plain
    /// floats.
    Of(&'a Surface),
}

impl NewFrames<'_> {
    /// Returns whether these frames change any face of a primitive's instance.
    pub fn change(self, placed: &Placed) -> bool {
        match self {
            Self::Edits(faces, of_rig) => {
                faces.range(placed.faces.clone()).next().is_some()
                    || of_rig.range(placed.vertices.clone()).next().is_some()
            }
            Self::Of(_) => true,
        }
    }
}

/// The normal and the unit tangent that are written for a corner of a surface.
pub fn frame_of(surface: &Surface, corner: usize) -> (Vec3, Vec4) {
    let (normal, tangent) = (surface.frames.normal(surface.mesh(), corner), surface.frames.tangent(corner));
    let is_usable = flatten(tangent.truncate(), normal).length() > 1e-3;
    (normal, usable_frame(if is_usable { tangent } else { Vec4::W * tangent.w }, normal).0)
}

pub struct Primitive {
    pub streams: Vec<Stream>,
    pub indices: Vec<u32>,
    pub has_new_indices: bool,
}

struct Vertex {
    /// The vertex of the source that this vertex is a copy of.
    old: usize,
    change: Corner,
    uv: Vec2,
    /// The next copy of the same vertex.
    next: u32,
}

/// Returns a primitive with its new normals, tangents and winding. `shape` is a scale to apply to the vertices
/// afterwards.
pub fn edited(file: &File, mesh: &Mesh, placed: &Placed, frames: NewFrames, shape: Option<DMat3>) -> Parsed<Primitive> {
    let (mut streams, count) = streams::read(file, placed.mesh, placed.primitive)?;
    if let NewFrames::Edits(_, of_rig) = frames {
        of_rig.range(placed.vertices.clone()).for_each(|(_, edit)| streams::edit_rig(&mut streams, edit));
    }
    let welded = matches!(frames, NewFrames::Of(_)).then(|| first_equal_vertices(&streams, count));
    if welded.is_some() {
        let has_uvs = streams::find(&streams, "TEXCOORD_0", None).is_some();
        for (name, width) in [("NORMAL", 3)].into_iter().chain(has_uvs.then_some(("TANGENT", 4))) {
            let values = vec![0.0; count * width];
            let blank = Stream { target: None, name: name.into(), accessor: None, values, width, is_changed: true };
            streams.extend(streams::find(&streams, name, None).is_none().then_some(blank));
        }
    }
    let has_normals = streams::find(&streams, "NORMAL", None).is_some();
    let is_mirrored = shape.is_some_and(|shape| shape.determinant() < 0.0);
    let kept = (0..if welded.is_some() { 0 } else { count }).map(|old| Vertex {
        old,
        change: Corner::KEPT,
        uv: Vec2::ZERO,
        next: NONE,
    });
    let (mut vertices, mut first_copies) = (Vec::from_iter(kept), vec![NONE; count]);
    let (mut indices, mut is_turned) = (Vec::with_capacity(3 * placed.faces.len()), false);
    for face in placed.faces.clone() {
        let edit = if let NewFrames::Edits(edits, _) = frames { edits.get(&face) } else { None };
        let turns = edit.is_some_and(|edit| edit.is_turned) != is_mirrored;
        is_turned |= turns;
        for number in if turns { [0, 2, 1] } else { [0, 1, 2] } {
            let corner = mesh.corners(face).start + number;
            let vertex = mesh.vertex(corner) - placed.vertices.start;
            let old = placed.source_vertices.get(vertex).map_or(vertex, |&source| source as usize);
            let old = welded.as_ref().map_or(old, |welded| welded[old] as usize);
            let change = match frames {
                NewFrames::Of(surface) => {
                    let (normal, tangent) = frame_of(surface, corner);
                    Corner { normal: Normal::New(normal), tangent: Some((tangent, Vec3::ZERO)) }
                }
                // If the primitive stores no normals, reversing a face's winding is enough to reverse its normal.
                NewFrames::Edits(..) => edit.filter(|_| has_normals).map_or(Corner::KEPT, |edit| edit.corners[number]),
            };
            let vertex = Vertex { old, change, uv: mesh.uv(corner), next: first_copies[old] };
            indices.push(number_of(vertex, &mut vertices, &mut first_copies[old], welded.is_none()));
        }
    }
    let moves_tangents = streams::find(&streams, "TANGENT", None).is_some_and(|old| {
        let moves = |vertex: &Vertex, (new, _): (Vec4, Vec3)| {
            new.truncate().distance(Vec3::from_slice(old.row(vertex.old)).normalize_or_zero()) > SAME_TANGENT
        };
        vertices.iter().any(|vertex| vertex.change.tangent.is_some_and(|new| moves(vertex, new)))
    });
    let has_new_vertices = welded.is_some() || vertices.len() > count;
    streams.iter_mut().for_each(|stream| apply(stream, &vertices, has_new_vertices));
    shape.into_iter().for_each(|shape| streams::reshape(&mut streams, shape));
    if moves_tangents {
        streams::refresh_tangent_deltas(
            &mut streams,
            &Vec::from_iter(vertices.iter().map(|vertex| vertex.uv)),
            &indices,
        )?;
    }
    Ok(Primitive { streams, indices, has_new_indices: has_new_vertices || is_turned })
}

/// Returns, for each vertex, the first vertex that has the same values in everything but its normal and its tangent.
fn first_equal_vertices(streams: &[Stream], count: usize) -> Vec<u32> {
    let others =
        Vec::from_iter(streams.iter().filter(|stream| !stream.is("NORMAL", None) && !stream.is("TANGENT", None)));
    let stride: usize = others.iter().map(|stream| stream.width).sum();
    let row = |vertex: usize| others.iter().flat_map(move |stream| stream.row(vertex));
    let rows: Vec<u32> = (0..count).flat_map(row).map(|&value| bits(value)).collect();
    first_equal(count, |vertex| &rows[vertex * stride..][..stride])
}

/// Finds or adds a vertex. With `keeps_numbers`, the first corner to use a vertex changes that vertex itself.
fn number_of(vertex: Vertex, vertices: &mut Vec<Vertex>, first_copy: &mut u32, keeps_numbers: bool) -> u32 {
    let is_some = |number: &u32| *number != NONE;
    let mut copies = std::iter::successors(Some(*first_copy).filter(is_some), |&copy| {
        Some(vertices[copy as usize].next).filter(is_some)
    });
    if let Some(same) = copies.find(|&copy| vertices[copy as usize].change == vertex.change) {
        return same;
    }
    if keeps_numbers && *first_copy == NONE {
        *first_copy = vertex.old as u32;
        vertices[*first_copy as usize] = vertex;
    } else {
        *first_copy = vertices.len() as u32;
        vertices.push(vertex);
    }
    *first_copy
}

fn apply(stream: &mut Stream, vertices: &[Vertex], has_new_vertices: bool) {
    let mut values = Vec::with_capacity(vertices.len() * stream.width);
    stream.is_changed |= has_new_vertices;
    for vertex in vertices {
        let old = stream.row(vertex.old);
        let new: Option<Vec4> = match (&*stream.name, stream.target, vertex.change.normal) {
            ("NORMAL", _, Normal::Negated) => Some(-Vec3::from_slice(old).extend(0.0)),
            ("NORMAL", None, Normal::New(normal)) => Some(normal.extend(0.0)),
            ("TANGENT", None, _) => vertex.change.tangent.map(|(tangent, _)| tangent),
            _ => None,
        };
        let row = new.as_ref().map_or(old, |new| &new.as_ref()[..stream.width]);
        values.extend(row.iter().map(|&value| if value.is_finite() { value } else { 0.0 }));
        stream.is_changed |= new.is_some();
    }
    stream.values = values;
}
