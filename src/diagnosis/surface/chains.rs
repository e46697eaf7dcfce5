//! Joins edges end to end into whole seams.

use glam::Vec3;
use rayon::prelude::*;

use crate::model::topology::Edge;
use crate::shading::geometry::Geometry;
use crate::support::math::{degrees_between, direction};

/// A seam continues through a junction if it turns by fewer degrees than this.
const STRAIGHT_DEGREES: f32 = 40.0;
/// At a pole where hundreds of seams meet, each edge looks for its continuation among at most this many others.
const PARTNERS_TRIED: usize = 8;

/// One edge of a chain.
#[derive(Clone, Copy)]
pub struct Link {
    pub edge: usize,
    /// Whether the chain runs from the edge's end to its start.
    pub is_reversed: bool,
}

/// Sorts every edge into exactly one chain, with the edges of a chain in order. Two edges that `are_alike` are joined
/// where no other edge meets them. At a junction, they are joined only if they run straight on.
pub fn chains(
    geometry: &Geometry,
    edges: &[impl AsRef<Edge>],
    are_alike: impl Fn(usize, usize) -> bool,
) -> Vec<Vec<Link>> {
    let partners = partners_of_ends(geometry, edges, are_alike);
    let mut is_taken = vec![false; edges.len()];
    let follow = |first_end: usize| {
        let (mut chain, mut next) = (Vec::new(), Some(first_end));
        while let Some(end) = next.filter(|end| !is_taken[end / 2]) {
            is_taken[end / 2] = true;
            chain.push(Link { edge: end / 2, is_reversed: end % 2 == 1 });
            next = partners[end ^ 1];
        }
        chain
    };
    // The open chains are followed from their free ends first, so whatever remains is a loop.
    let free_ends = (0..partners.len()).filter(|&end| partners[end].is_none());
    free_ends.chain(0..partners.len()).map(follow).filter(|chain| !chain.is_empty()).collect()
}

/// Returns, for each end of an edge, the end of another edge that it is joined to. Edge `n` has the ends `2n` and `2n +
/// 1`.
fn partners_of_ends(
    geometry: &Geometry,
    edges: &[impl AsRef<Edge>],
    are_alike: impl Fn(usize, usize) -> bool,
) -> Vec<Option<usize>> {
    let stage = geometry.stage();
    let position =
        |end: usize| stage.positions[geometry.mesh.vertex(edges[end / 2].as_ref().sides[0][end % 2] as usize)];
    let heading = |end: usize| -> Vec3 { direction(position(end ^ 1) - position(end)) };
    let mut ends = Vec::from_iter((0..2 * edges.len()).map(|end| (edges[end / 2].as_ref().ends[end % 2], end)));
    ends.par_sort_unstable();
    let mut partners = vec![None; ends.len()];
    for meeting in ends.chunk_by(|a, b| a.0 == b.0) {
        for (number, &(_, end)) in meeting.iter().enumerate() {
            let goes_on = |&other: &usize| {
                let is_straight = || degrees_between(-heading(end), heading(other)) < STRAIGHT_DEGREES;
                let are_free = partners[end].is_none() && partners[other].is_none();
                are_free && are_alike(end / 2, other / 2) && (meeting.len() == 2 || is_straight())
            };
            if let Some(other) =
                meeting[number + 1..].iter().take(PARTNERS_TRIED).map(|&(_, other)| other).find(goes_on)
            {
                (partners[end], partners[other]) = (Some(other), Some(end));
            }
        }
    }
    partners
}
