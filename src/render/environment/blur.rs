//! Prefilters a panorama for each roughness, by summing the GGX lobe over all of its texels.

use std::f32::consts::PI;

use glam::{Vec2, Vec3, Vec3A};
use rayon::prelude::*;

use super::{Panorama, ROWS, direction_at};

/// The number of rows at which the blur is computed, for roughness 0.2, 0.4 and so on up to 1.
const ROWS_BY_ROUGHNESS: [usize; 5] = [64, 32, 32, 16, 16];

/// Returns the panorama blurred for roughness 0 to 1 in even steps, all at the same size. At roughness 1 the lobe is a
/// cosine, so the last level is also the diffuse light.
pub fn by_roughness(sharp: &Panorama) -> Vec<Panorama> {
    let level = |(step, &rows): (usize, &usize)| {
        let small = Panorama::averaged(rows, [2 * sharp.rows, sharp.rows], |x, y| sharp.light[y * 2 * sharp.rows + x]);
        enlarged(&blurred(&small, (step + 1) as f32 / ROWS_BY_ROUGHNESS.len() as f32))
    };
    std::iter::once(sharp.clone()).chain(ROWS_BY_ROUGHNESS.iter().enumerate().map(level)).collect()
}

fn blurred(panorama: &Panorama, roughness: f32) -> Panorama {
    let (rows, columns) = (panorama.rows, 2 * panorama.rows);
    let blurred_row = |row: usize| {
        // Along a row the lobe only rotates, so its weights are computed once per row.
        let axis = direction_at(Panorama::centre_of(rows, 0, row));
        let weight = |texel: usize| {
            let at = Panorama::centre_of(rows, texel % columns, texel / columns);
            lobe(axis.dot(direction_at(at)), roughness) * (at.y * PI).sin()
        };
        let weights: Vec<(usize, usize, f32)> = (0..rows * columns)
            .map(|texel| (texel - texel % columns, texel % columns, weight(texel)))
            .filter(|(.., weight)| *weight > 0.0)
            .collect();
        let total: f32 = weights.iter().map(|(.., weight)| weight).sum();
        (0..columns).map(move |column| {
            let lit = |&(start, turn, weight): &(usize, usize, f32)| {
                let at = if turn + column < columns { turn + column } else { turn + column - columns };
                Vec3A::from(panorama.light[start + at]) * weight
            };
            Vec3::from(weights.iter().map(lit).sum::<Vec3A>()) / total
        })
    };
    Panorama { rows, light: (0..rows).into_par_iter().flat_map_iter(blurred_row).collect() }
}

/// Returns how much a surface that faces the viewer reflects of the light from an angle with this cosine, up to a
/// constant factor.
fn lobe(cosine: f32, roughness: f32) -> f32 {
    let half_way_squared = (1.0 + cosine) / 2.0;
    cosine.max(0.0) / (half_way_squared * (roughness.powi(4) - 1.0) + 1.0).powi(2)
}

fn enlarged(small: &Panorama) -> Panorama {
    let (rows, columns) = (small.rows as i32, 2 * small.rows as i32);
    let texel = |x: i32, y: i32| small.light[(y.clamp(0, rows - 1) * columns + x.rem_euclid(columns)) as usize];
    Panorama::from_fn(ROWS, |column, row| {
        let at = Panorama::centre_of(ROWS, column, row) * Vec2::new(columns as f32, rows as f32) - 0.5;
        let (corner, past) = (at.floor().as_ivec2(), at - at.floor());
        let along = |y: i32| texel(corner.x, y).lerp(texel(corner.x + 1, y), past.x);
        along(corner.y).lerp(along(corner.y + 1), past.y)
    })
}
