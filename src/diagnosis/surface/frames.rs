//! Counts the vertices that a mesh needs in a tangent space.

use crate::model::topology::weld::bits;
use crate::shading::decode::Surface;
use crate::shading::tangents::FrameInputs;

/// Returns one corner for each tangent slot that is in use.
pub fn corners_of_slots(surface: &Surface) -> Vec<u32> {
    let mut corners = vec![u32::MAX; surface.frames.tangents.len()];
    surface.frames.slots.iter().enumerate().for_each(|(corner, &slot)| corners[slot as usize] = corner as u32);
    corners.retain(|&corner| corner != u32::MAX);
    corners
}

/// Returns the number of vertices that remain when those with equal positions, normals, UVs and tangents are welded.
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
