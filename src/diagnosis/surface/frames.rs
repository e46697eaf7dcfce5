//! What a basis does to the vertices: where it splits them, and how many it needs.

use crate::model::topology::weld::bits;
use crate::shading::decode::Surface;
use crate::shading::tangents::FrameInputs;
use crate::support::math::degrees_between;

/// Frames closer than this are one.
const SAME_FRAME_DEGREES: f32 = 0.5;

/// For each welded vertex that has several frames: one of its corners, and the largest turn between them.
pub fn splits(surface: &Surface) -> Vec<(usize, f32)> {
    let (mesh, welded) = (surface.mesh(), surface.geometry.welded());
    let mut seen = vec![None; welded.len()];
    for triangle in 0..mesh.triangle_count() {
        let patch = surface.patch(triangle);
        for (corner, weights) in surface.cut.corners(triangle).into_iter().zip(glam::Vec3::AXES) {
            let frame = patch.object_from_tangent(weights);
            let (_, t, b, turn) =
                seen[welded[mesh.vertex(corner)] as usize].get_or_insert((corner, frame.x_axis, frame.y_axis, 0.0_f32));
            if (*t, *b) != (frame.x_axis, frame.y_axis) {
                *turn = turn.max(degrees_between(*t, frame.x_axis)).max(degrees_between(*b, frame.y_axis));
            }
        }
    }
    seen.into_iter()
        .flatten()
        .map(|(corner, _, _, turn)| (corner, turn))
        .filter(|(_, turn)| *turn > SAME_FRAME_DEGREES)
        .collect()
}

/// One corner for each slot that is in use.
pub fn corners_of_slots(surface: &Surface) -> Vec<u32> {
    let mut corners = vec![u32::MAX; surface.frames.tangents.len()];
    surface.frames.slots.iter().enumerate().for_each(|(corner, &slot)| corners[slot as usize] = corner as u32);
    corners.retain(|&corner| corner != u32::MAX);
    corners
}

/// The vertices that remain when equal positions, normals, UVs and frames are welded.
pub fn vertex_count(surface: &Surface) -> usize {
    let (frames, welded) = (&surface.frames, surface.geometry.welded());
    let (mut first_slots, mut further) = (vec![u32::MAX; welded.len()], Vec::new());
    for (&vertex, &slot) in surface.mesh().indices.iter().zip(&frames.slots) {
        let (vertex, tangent) = (welded[vertex as usize], |slot: u32| frames.tangents[slot as usize]);
        let first = &mut first_slots[vertex as usize];
        if *first == u32::MAX {
            *first = slot;
        } else if *first != slot && tangent(*first) != tangent(slot) {
            further.push((vertex, tangent(slot).to_array().map(bits)));
        }
    }
    further.sort_unstable();
    further.dedup();
    first_slots.iter().filter(|&&slot| slot != u32::MAX).count() + further.len()
}
