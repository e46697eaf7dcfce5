//! Orients the triangles that have no UV area.
//!
//! Such a triangle takes the orientation of the first group to reach it, in face order. This is the one
//! step of MikkTSpace that depends on that order, so it runs on one thread, and only around these triangles.

use super::Triangles;
use super::fans::Links;
use crate::model::topology::adjacency::{NONE, pair_edges};

/// Returns the wildcard triangles that a group reaches, and whether each of them becomes mirrored.
pub fn orient(triangles: &Triangles) -> Vec<(usize, bool)> {
    let faces = triangles.faces;
    let wildcards = (0..faces.len()).filter(|&t| faces[t].wildcard && !faces[t].degenerate);
    let mut vertices: Vec<u32> = wildcards.flat_map(|t| &triangles.vertices[3 * t..3 * t + 3]).copied().collect();
    if vertices.is_empty() || faces.iter().all(|face| face.wildcard) {
        return Vec::new();
    }
    vertices.sort_unstable();
    vertices.dedup();

    // The fans of all the wildcards' vertices are laid end to end.
    let (mut corners, mut ahead) = (Vec::new(), Vec::new());
    let (mut leaving, mut entering) = (Vec::new(), Vec::new());
    for vertex in vertices {
        let start = corners.len();
        corners.extend(triangles.fan(vertex as usize));
        leaving.clear();
        entering.clear();
        for &corner in &corners[start..] {
            let (next, previous) = triangles.neighbours(corner);
            leaving.push(next);
            entering.push(previous);
        }
        ahead.resize(corners.len(), NONE);
        pair_edges(&leaving, &entering, &mut ahead[start..]);
        ahead[start..].iter_mut().filter(|next| **next != NONE).for_each(|next| *next += start as u32);
    }
    let links = Links::from_ahead(ahead);

    let mut seeds: Vec<usize> = (0..corners.len()).filter(|&i| !faces[corners[i] / 3].wildcard).collect();
    seeds.sort_unstable_by_key(|&i| corners[i]);
    let mut grouped = vec![false; corners.len()];
    let mut decided: Vec<Option<bool>> = vec![None; faces.len()];
    for seed in seeds {
        if std::mem::replace(&mut grouped[seed], true) {
            continue;
        }
        let mirrored = faces[corners[seed] / 3].mirrored;
        links.spread(seed, |i| {
            let triangle = corners[i] / 3;
            let is_triangle_mirrored = if faces[triangle].wildcard {
                *decided[triangle].get_or_insert(mirrored)
            } else {
                faces[triangle].mirrored
            };
            is_triangle_mirrored == mirrored && !std::mem::replace(&mut grouped[i], true)
        });
    }
    decided.into_iter().enumerate().filter_map(|(triangle, mirrored)| Some((triangle, mirrored?))).collect()
}
