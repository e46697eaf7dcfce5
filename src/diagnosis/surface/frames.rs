//! Counts the vertices that a mesh needs in a tangent space, and tells which one its stored tangents are.

use std::sync::Arc;

use super::faces::has_collapsed_uvs;
use crate::model::topology::weld::bits;
use crate::shading::decode::Surface;
use crate::shading::geometry::Geometry;
use crate::shading::settings::{ShadingSettings, TangentSpace};
use crate::shading::tangents::FrameInputs;
use crate::support::choice::Choice;
use crate::support::math::{degrees_between, quantile};
use crate::support::words::listed;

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

/// Returns the tangent spaces whose tangents agree with the stored ones, whatever their signs.
pub fn matching_the_stored(geometry: &Arc<Geometry>) -> Vec<TangentSpace> {
    /// Tangents that were stored in 8 bits are this many degrees off.
    const SAME: f32 = 0.6;
    const CORNERS: usize = 4000;
    let (mesh, tangents_in) = (&geometry.mesh, |space: TangentSpace| geometry.frames_for(ShadingSettings::of(space)));
    let (stored, corners) =
        (tangents_in(TangentSpace::File), (0..mesh.indices.len()).step_by(1 + mesh.indices.len() / CORNERS));
    let corners = Vec::from_iter(corners.filter(|&corner| !has_collapsed_uvs(mesh, mesh.face_of(corner))));
    let distances = [TangentSpace::Mikktspace, TangentSpace::Maya, TangentSpace::Averaged].map(|space| {
        let frames = tangents_in(space);
        let angle =
            |&corner: &usize| degrees_between(stored.tangent(corner).truncate(), frames.tangent(corner).truncate());
        (space, quantile(corners.iter().map(angle), 0.8))
    });
    let nearest = distances.iter().map(|(_, degrees)| *degrees).fold(f32::MAX, f32::min);
    let matches = |(_, degrees): &(TangentSpace, f32)| !corners.is_empty() && *degrees < SAME.min(1.5 * nearest + 0.02);
    distances.into_iter().filter(matches).map(|(space, _)| space).collect()
}

/// Describes the result of [`matching_the_stored`] in a sentence.
pub fn matches_in_words(spaces: &[TangentSpace]) -> String {
    match &Vec::from_iter(spaces.iter().map(|space| space.label()))[..] {
        [] => "The stored tangents are not those of MikkTSpace, Maya or the averaged method.".into(),
        names => format!("The stored tangents match {}.", listed(names, 3)),
    }
}
