//! The Crytek tangent space (Mittring, *Triangle Mesh Tangent Space Calculation*, ShaderX4).

use glam::Vec3;
use rayon::prelude::*;

use super::Frames;
use crate::model::mesh::{Mesh, Triangulation};
use crate::model::topology::adjacency::Adjacency;
use crate::model::topology::weld::weld_across_uv_seams;
use crate::support::math::{area_vector, degrees_between, direction, flatten, uv_axes, uv_determinant};

/// A triangle's weight fades out when its UV area is below this fraction of its largest neighbour's. Above this
/// fraction the area has no effect, which keeps the result independent of tessellation.
const TINY_UV_AREA: f32 = 1e-3;
const BLOCK: usize = 4096;

/// One triangle's contribution: unit dP/du and dP/dv, the angles of its corners, and its signed UV area. `uv_area` is
/// also 0 if the triangle has no area in 3D.
struct Face {
    u: Vec3,
    v: Vec3,
    angles: [f32; 3],
    uv_area: f32,
}

/// One triangle at one vertex.
struct Wedge<'a> {
    corner: usize,
    face: &'a Face,
    angle: f32,
}

/// The wedges around a vertex that share a frame.
struct Cluster {
    u: Vec3,
    v: Vec3,
    mirrored: bool,
}

pub fn frames(mesh: &Mesh, welded: &[u32], cut: &Triangulation, own_normals: bool, orthogonal: bool) -> Frames {
    // Frames are shared across UV seams, which is why tiled UVs work.
    let smooth = weld_across_uv_seams(mesh, true);
    let vertices: Vec<u32> =
        (0..mesh.triangle_count()).flat_map(|t| cut.corners(t).map(|c| smooth[mesh.vertex(c)])).collect();
    let faces = || {
        (0..mesh.triangle_count())
            .into_par_iter()
            .with_min_len(BLOCK)
            .map(|t| face(mesh, cut.corners(t)))
            .collect::<Vec<Face>>()
    };
    let (around, faces) = rayon::join(|| Adjacency::new(&vertices, smooth.len()), faces);
    let wedge = |at: usize| Wedge {
        corner: cut.corners(at / 3)[at % 3],
        face: &faces[at / 3],
        angle: faces[at / 3].angles[at % 3],
    };
    let weighted_normal =
        |&at: &u32| direction(area_vector(mesh.triangle(cut.corners(at as usize / 3)).0)) * wedge(at as usize).angle;

    // Each block's `slots` holds pairs of a corner and its slot within the block.
    let block = |block: usize| {
        let mut out = Frames::default();
        let (mut wedges, mut clusters, mut members) = (Vec::new(), Vec::new(), Vec::new());
        for vertex in block * BLOCK..smooth.len().min((block + 1) * BLOCK) {
            wedges.clear();
            wedges.extend(around.of(vertex).iter().map(|&at| wedge(at as usize)));
            let weighted = own_normals.then(|| direction(around.of(vertex).iter().map(weighted_normal).sum()));
            let normal = weighted.filter(|&normal| normal != Vec3::ZERO).unwrap_or(mesh.normals[vertex]);
            cluster(&wedges, normal, &mut clusters, &mut members);
            // A slot belongs to one vertex, so a frame that spans a UV seam is stored once for each side.
            let slot_key = |&(cluster, corner): &(usize, usize)| (cluster, welded[mesh.vertex(corner)]);
            members.sort_unstable_by_key(slot_key);
            for run in members.chunk_by(|a, b| slot_key(a) == slot_key(b)) {
                let cluster = &clusters[run[0].0];
                let (u, v) = axes(cluster, normal, orthogonal);
                out.slots.extend(run.iter().flat_map(|&(_, corner)| [corner as u32, out.tangents.len() as u32]));
                out.tangents.push(u.extend(if u.cross(v).dot(normal) < 0.0 { -1.0 } else { 1.0 }));
                out.bitangents.push(v);
                out.normals.push(normal);
            }
        }
        out
    };
    let blocks: Vec<Frames> = (0..smooth.len().div_ceil(BLOCK)).into_par_iter().map(block).collect();
    joined(blocks, mesh.indices.len())
}

fn joined(blocks: Vec<Frames>, corner_count: usize) -> Frames {
    let mut frames = Frames { slots: vec![u32::MAX; corner_count], ..Frames::default() };
    for block in blocks {
        for &[corner, slot] in block.slots.as_chunks::<2>().0 {
            frames.slots[corner as usize] = frames.tangents.len() as u32 + slot;
        }
        frames.tangents.extend(block.tangents);
        frames.bitangents.extend(block.bitangents);
        frames.normals.extend(block.normals);
    }
    // A polygon's triangulation may leave out a corner that lies on a straight side.
    frames.slots.iter_mut().filter(|slot| **slot == u32::MAX).for_each(|slot| *slot = 0);
    frames
}

fn face(mesh: &Mesh, corners: [usize; 3]) -> Face {
    let ([a, b, c], uvs) = mesh.triangle(corners);
    let ((u, v), uv_area) = (uv_axes([a, b, c], uvs), uv_determinant(uvs));
    let (ab, bc, ca) = (direction(b - a), direction(c - b), direction(a - c));
    let angle = |arriving: Vec3, leaving: Vec3| degrees_between(-arriving, leaving);
    Face {
        u: direction(u) * uv_area.signum(),
        v: direction(v) * uv_area.signum(),
        angles: [angle(ca, ab), angle(ab, bc), angle(bc, ca)],
        uv_area: if ab.cross(bc) == Vec3::ZERO { 0.0 } else { uv_area },
    }
}

/// Splits a vertex where handedness changes or the frames turn by more than 90°.
/// `members` receives each wedge's cluster and corner.
fn cluster(wedges: &[Wedge], normal: Vec3, clusters: &mut Vec<Cluster>, members: &mut Vec<(usize, usize)>) {
    clusters.clear();
    members.clear();
    let largest = wedges.iter().map(|wedge| wedge.face.uv_area.abs()).fold(0.0, f32::max);
    let weight = |wedge: &Wedge| wedge.angle * (wedge.face.uv_area.abs() / (TINY_UV_AREA * largest)).min(1.0);
    let counts = |wedge: &&Wedge| wedge.face.uv_area != 0.0;
    for wedge in wedges.iter().filter(counts) {
        let (mirrored, heading) = (wedge.face.uv_area < 0.0, flatten(wedge.face.u + wedge.face.v, normal));
        // Rounding must not split a vertex whose frames turn by exactly 90°, as on a cube.
        let turns_less = |other: Vec3| {
            other.dot(heading) >= 0.0 || direction(flatten(other, normal)).dot(direction(heading)) > -1e-4
        };
        let fits = |cluster: &Cluster| cluster.mirrored == mirrored && turns_less(cluster.u + cluster.v);
        let index = clusters.iter().position(fits).unwrap_or_else(|| {
            clusters.push(Cluster { u: Vec3::ZERO, v: Vec3::ZERO, mirrored });
            clusters.len() - 1
        });
        clusters[index].u += wedge.face.u * weight(wedge);
        clusters[index].v += wedge.face.v * weight(wedge);
        members.push((index, wedge.corner));
    }
    if clusters.is_empty() {
        clusters.push(Cluster { u: Vec3::ZERO, v: Vec3::ZERO, mirrored: false });
    }
    members.extend(wedges.iter().filter(|wedge| !counts(wedge)).map(|wedge| (0, wedge.corner)));
}

/// Returns unit u and v in the normal's plane. They keep their shear unless `orthogonal` is set, which rotates both by
/// the same angle until they are perpendicular.
fn axes(cluster: &Cluster, normal: Vec3, orthogonal: bool) -> (Vec3, Vec3) {
    let (u, v) = (direction(flatten(cluster.u, normal)), direction(flatten(cluster.v, normal)));
    if u.cross(v).length_squared() < 1e-10 {
        let u = if u == Vec3::ZERO { normal.any_orthonormal_vector() } else { u };
        (u, normal.cross(u) * if cluster.mirrored { -1.0 } else { 1.0 })
    } else if orthogonal {
        let (between, apart) = (direction(u + v), direction(u - v));
        (direction(between + apart), direction(between - apart))
    } else {
        (u, v)
    }
}
