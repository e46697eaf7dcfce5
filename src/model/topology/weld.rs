//! Finds equal items with a shared hash table, in parallel, with the same answer for any thread count.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use rayon::prelude::*;

use crate::model::mesh::Mesh;

/// The fewest items that are worth giving to another thread.
pub const GRAIN: usize = 4096;
const LOOKAHEAD: usize = 12;

/// Returns a float's bits, treating -0.0 as 0.0.
#[inline]
pub fn bits(value: f32) -> u32 {
    (value + 0.0).to_bits()
}

/// For each item, the first item that has the same key.
pub fn first_equal<K: AsRef<[u32]> + PartialEq>(count: usize, key: impl Fn(usize) -> K + Sync) -> Vec<u32> {
    let mask = (count + count / 2).next_power_of_two() - 1;
    // Cells hold an item's complement, so that zero is empty and the largest value is the first item.
    let table: Vec<AtomicU32> = std::iter::repeat_with(AtomicU32::default).take(mask + 1).collect();
    let mut cells: Vec<u32> =
        (0..count).into_par_iter().with_min_len(GRAIN).map(|item| hash(key(item).as_ref())).collect();
    // Each entry becomes the index of an equal item that comes no later. If an earlier item then displaces that one
    // from the table, the pair is recorded and resolved afterwards.
    let insert = |(chunk, entries): (usize, &mut [u32])| {
        let mut displaced = Vec::new();
        for k in 0..entries.len() {
            // An atomic exchange stalls until its memory arrives, so the cells of later items are loaded ahead of time.
            if let Some(&later) = entries.get(k + LOOKAHEAD) {
                table[later as usize & mask].load(Relaxed);
            }
            let (item, mut cell) = ((chunk * GRAIN + k) as u32, entries[k] as usize & mask);
            entries[k] = item;
            while let Err(other) = table[cell].compare_exchange(0, !item, Relaxed, Relaxed) {
                if key(!other as usize) == key(item as usize) {
                    let held = if !other < item { !other } else { !table[cell].fetch_max(!item, Relaxed) };
                    if held < item {
                        entries[k] = held
                    } else {
                        displaced.push((held, item))
                    }
                    break;
                }
                cell = (cell + 1) & mask;
            }
        }
        displaced
    };
    let displaced: Vec<Vec<(u32, u32)>> = cells.par_chunks_mut(GRAIN).enumerate().map(insert).collect();
    displaced.into_iter().flatten().for_each(|(item, earlier)| cells[item as usize] = earlier);
    for item in 0..count {
        cells[item] = cells[cells[item] as usize];
    }
    cells
}

#[inline]
pub fn hash(words: &[u32]) -> u32 {
    // Each word is multiplied on its own, so that the processor can do them all at once.
    let mix = |(k, &word): (usize, &u32)| u64::from(word).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(7 * k as u32);
    let state = words.iter().enumerate().map(mix).fold(0, u64::wrapping_add);
    ((state ^ (state >> 32)).wrapping_mul(0xd6e8_feb8_6659_fd93) >> 32) as u32
}

/// Returns, for each vertex, the first vertex of its object that has the same position, normal and UV.
pub fn weld(mesh: &Mesh) -> Vec<u32> {
    first_equal(mesh.positions.len(), |v| {
        let (p, n, uv) = (mesh.positions[v], mesh.normals[v], mesh.uvs[v]);
        let object = mesh.object_of_vertex(v) as u32;
        [bits(p.x), bits(p.y), bits(p.z), bits(n.x), bits(n.y), bits(n.z), bits(uv.x), bits(uv.y), object]
    })
}

/// Returns, for each vertex, the first vertex of its object that has the same position and, if `match_normals` is set,
/// the same normal.
pub fn weld_across_uv_seams(mesh: &Mesh, match_normals: bool) -> Vec<u32> {
    first_equal(mesh.positions.len(), |v| {
        let (p, n) = (mesh.positions[v], mesh.normals[v] * f32::from(match_normals));
        [bits(p.x), bits(p.y), bits(p.z), bits(n.x), bits(n.y), bits(n.z), mesh.object_of_vertex(v) as u32]
    })
}

/// The welded vertex of each corner.
pub fn through(indices: &[u32], welded: &[u32]) -> Vec<u32> {
    indices.par_iter().with_min_len(GRAIN).map(|&vertex| welded[vertex as usize]).collect()
}

/// Turns the result of [`first_equal`] into the distinct items and a new index for every item.
pub fn compact(first: &[u32]) -> (Vec<u32>, Vec<u32>) {
    let (mut kept, mut indices) = (Vec::new(), Vec::with_capacity(first.len()));
    for (item, &original) in first.iter().enumerate() {
        if original as usize == item {
            indices.push(kept.len() as u32);
            kept.push(original);
        } else {
            indices.push(indices[original as usize]);
        }
    }
    (kept, indices)
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_first_of_each_kind_wins_however_threads_race() {
        let expected: Vec<u32> = (0..200_000).map(|item| item % 7919).collect();
        for threads in [1, 2, 8] {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            assert!(pool.install(|| super::first_equal(expected.len(), |item| [expected[item]])) == expected);
        }
    }
}
