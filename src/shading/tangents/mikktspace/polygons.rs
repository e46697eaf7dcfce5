//! The extra steps for quads: they are triangulated by a rule that ignores corner order, and their corners are merged
//! again afterwards. Larger polygons are treated as their triangles.

use std::collections::HashMap;

use super::faces::{Face, unit};
use super::{Triangles, UNDEFINED};
use crate::model::mesh::{Mesh, Triangulation};
use crate::model::topology::adjacency::NONE;
use crate::shading::tangents::Frames;
use crate::support::math::uv_determinant;

/// Splits each quad along the diagonal that is shorter in UV space or, in a tie, in 3D. This triangulation is used only
/// by MikkTSpace, and is never drawn.
pub fn triangulate(mesh: &Mesh) -> Triangulation {
    Triangulation::by(mesh, |start| {
        let length = |c: usize| {
            (mesh.uv(c).distance_squared(mesh.uv(c + 2)), mesh.position(c).distance_squared(mesh.position(c + 2)))
        };
        length(start) <= length(start + 1)
    })
}

/// Gives both halves of a quad the orientation of the half with more UV area.
pub fn agree_on_orientation(mesh: &Mesh, cut: &Triangulation, faces: &mut [Face]) {
    if mesh.is_all_triangles() {
        return;
    }
    let area = |triangle: usize| uv_determinant(cut.corners(triangle).map(|corner| mesh.uv(corner))).abs();
    for halves in (0..mesh.face_count()).map(|face| mesh.triangles_of(face)).filter(|triangles| triangles.len() == 2) {
        let (a, b) = (halves.start, halves.start + 1);
        if faces[a].mirrored != faces[b].mirrored && !faces[a].degenerate && !faces[b].degenerate {
            let mirrored = faces[if faces[b].wildcard || area(a) >= area(b) { a } else { b }].mirrored;
            (faces[a].mirrored, faces[b].mirrored) = (mirrored, mirrored);
        }
    }
}

/// Turns frames per triangle corner into frames per polygon corner.
pub fn merge_corners(triangles: &Triangles, welded: &[u32], mut frames: Frames) -> Frames {
    let Triangles { mesh, cut, faces, .. } = *triangles;
    let mut slots = vec![NONE; mesh.indices.len()];
    for triangle in (0..faces.len()).filter(|&t| !faces[t].degenerate) {
        for (k, corner) in cut.corners(triangle).into_iter().enumerate() {
            let (known, slot) = (slots[corner], frames.slots[3 * triangle + k]);
            let tangent = frames.tangents[slot as usize];
            let other = frames.tangents.get(known as usize).copied().unwrap_or(UNDEFINED);
            if known == NONE || other == UNDEFINED {
                slots[corner] = slot;
            } else if known != slot && tangent != UNDEFINED {
                // Signs differ only beside a wildcard. The group that starts later in face order then decides the sign.
                let start = |slot: u32| {
                    triangles
                        .fan(welded[mesh.vertex(corner)] as usize)
                        .find(|&at| frames.slots[at] == slot && !faces[at / 3].wildcard)
                };
                let sign = if other.w != tangent.w && start(known) > start(slot) { other.w } else { tangent.w };
                slots[corner] = frames.tangents.len() as u32;
                frames.tangents.push(unit(other.truncate() + tangent.truncate()).extend(sign));
            }
        }
    }

    // The corners that have no slot yet belong only to degenerate triangles, and borrow a frame.
    let mut lenders: HashMap<u32, Option<usize>> = HashMap::new();
    for face in 0..mesh.face_count() {
        let corners = mesh.corners(face);
        let halves = mesh.triangles_of(face);
        let good_half = (halves.len() == 2).then(|| halves.into_iter().find(|&t| !faces[t].degenerate)).flatten();
        for corner in corners {
            if slots[corner] != NONE {
                continue;
            }
            let vertex = welded[mesh.vertex(corner)];
            let lender = match good_half {
                Some(half) => {
                    cut.corners(half).into_iter().find(|&other| mesh.position(other) == mesh.position(corner))
                }
                None => *lenders
                    .entry(vertex)
                    .or_insert_with(|| triangles.fan(vertex as usize).next().map(|at| cut.corners(at / 3)[at % 3])),
            };
            slots[corner] = frames.tangents.len() as u32;
            frames.tangents.push(lender.map_or(UNDEFINED, |lender| frames.tangents[slots[lender] as usize]));
        }
    }
    Frames { slots, ..frames }
}
