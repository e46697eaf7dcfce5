//! Merges positions that differ only by rounding.

use glam::Vec3;

use super::adjacency::Adjacency;
use super::weld::{bits, compact, first_equal};

/// Gives the same number to points that lie within `reach` of each other.
///
/// `spacing` gives the length of an edge that ends at a point. It limits that point's reach, so that fine detail is not
/// merged.
pub fn merge(points: &[Vec3], spacing: impl Fn(usize) -> f32, reach: f32) -> Vec<u32> {
    let (kept, ids) = compact(&first_equal(points.len(), |i| points[i].to_array().map(bits)));
    let distinct: Vec<Vec3> = kept.iter().map(|&i| points[i as usize]).collect();
    let mut reaches = vec![reach; distinct.len()];
    for (i, &id) in ids.iter().enumerate() {
        reaches[id as usize] = reaches[id as usize].min(0.2 * spacing(i));
    }

    // With cells this large, a point's reach seldom leaves its own cell, and never goes past the next.
    let cell_size = 4.0 * crate::support::math::quantile(reaches.iter().copied(), 0.9).max(1e-7);
    let mask = distinct.len().next_power_of_two() as u32 * 2 - 1;
    let cell_of = |point: Vec3| (point / cell_size + 0.37).floor().to_array().map(|x| x as i32);
    let bucket = |cell: [i32; 3]| {
        let mixed = cell.iter().fold(0_u32, |h, &x| (h.rotate_left(11) ^ x as u32).wrapping_mul(0x9e37_79b1));
        (mixed ^ (mixed >> 15)) & mask
    };
    let grid = Adjacency::new(&distinct.iter().map(|&p| bucket(cell_of(p))).collect::<Vec<u32>>(), mask as usize + 1);

    let mut merged: Vec<u32> = (0..distinct.len() as u32).collect();
    for (i, &point) in distinct.iter().enumerate() {
        let reach = reaches[i].min(cell_size);
        let (low, high) = (cell_of(point - reach), cell_of(point + reach));
        let cells = (low[0]..=high[0])
            .flat_map(|x| (low[1]..=high[1]).flat_map(move |y| (low[2]..=high[2]).map(move |z| [x, y, z])));
        let earlier =
            cells.flat_map(|cell| grid.of(bucket(cell) as usize).iter().take(64).take_while(|&&j| (j as usize) < i));
        if let Some(&j) =
            earlier.filter(|&&j| point.distance(distinct[j as usize]) <= reach.min(reaches[j as usize])).min()
        {
            merged[i] = merged[j as usize];
        }
    }
    ids.into_iter().map(|id| merged[id as usize]).collect()
}
