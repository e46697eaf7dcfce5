//! Pads UV islands outward, one ring of texels at a time.

use glam::{Vec3A, Vec4};
use rayon::prelude::*;

use crate::model::normal_map::color_of;
use crate::model::raster::Raster;
use crate::support::error::Result;
use crate::support::progress::Progress;

/// Gives each texel within `rings` of a written one the mean direction of its written neighbours. Alpha is kept.
/// The image wraps round, because an island that ends at one side is filtered with the other.
pub fn pad(raster: &mut Raster, mut written: Vec<bool>, rings: usize, progress: &Progress) -> Result<()> {
    let grid = Torus { width: raster.width, height: raster.height };
    let mut ring: Vec<usize> =
        (0..grid.height).into_par_iter().flat_map_iter(|y| grid.bordering(&written, y)).collect();
    let mut queued = written.clone();
    ring.iter().for_each(|&texel| queued[texel] = true);
    for _ in 0..rings {
        progress.go_on()?;
        let color = |&texel: &usize| color_for(raster, &written, grid, texel);
        let (colors, next): (Vec<Vec4>, Vec<usize>) = rayon::join(
            || ring.par_iter().with_min_len(1024).map(color).collect(),
            || grid.next_ring(&ring, &mut queued, |_| true),
        );
        for (&texel, color) in ring.iter().zip(colors) {
            raster.set(texel, color);
            written[texel] = true;
        }
        ring = next;
        if ring.is_empty() {
            break;
        }
    }
    Ok(())
}

fn color_for(raster: &Raster, written: &[bool], grid: Torus, texel: usize) -> Vec4 {
    // Sides count for more than corners, which lie further away.
    const WEIGHTS: [f32; 8] = [2.0, 2.0, 2.0, 2.0, 1.0, 1.0, 1.0, 1.0];
    let mut sum = Vec3A::ZERO;
    for (near, weight) in grid.neighbours(texel).into_iter().zip(WEIGHTS) {
        if written[near] {
            sum += (Vec3A::from_vec4(raster.get(near)) * 2.0 - 1.0) * weight;
        }
    }
    color_of(sum.normalize_or(Vec3A::Z).into(), raster.get(texel).w)
}

/// An image whose opposite borders meet.
#[derive(Clone, Copy)]
pub struct Torus {
    pub width: usize,
    pub height: usize,
}

impl Torus {
    /// Returns a texel's eight neighbours: the four at its sides, and then the four at its corners.
    #[inline]
    pub fn neighbours(self, texel: usize) -> [usize; 8] {
        let Self { width, height } = self;
        let y = (texel as u32 / width as u32) as usize;
        let x = texel - y * width;
        let (left, right) = (if x == 0 { width } else { x } - 1, if x + 1 == width { 0 } else { x + 1 });
        let (up, here, down) =
            ((if y == 0 { height } else { y } - 1) * width, y * width, if y + 1 == height { 0 } else { y + 1 } * width);
        [here + left, here + right, up + x, down + x, up + left, up + right, down + left, down + right]
    }

    /// Returns the neighbours of `ring` that `admits` accepts and that are not taken yet, and marks them as taken.
    fn next_ring(self, ring: &[usize], is_taken: &mut [bool], admits: impl Fn(usize) -> bool) -> Vec<usize> {
        let mut next = Vec::new();
        for &texel in ring {
            for &near in &self.neighbours(texel) {
                if admits(near) && !std::mem::replace(&mut is_taken[near], true) {
                    next.push(near);
                }
            }
        }
        next
    }

    /// Returns `count` rings of neighbours around `texels`, the innermost first. A ring holds only texels that `admits`
    /// accepts and that are not taken yet. They are then marked as taken.
    pub fn rings_round(
        self,
        texels: &[usize],
        count: usize,
        is_taken: &mut [bool],
        admits: impl Fn(usize) -> bool,
    ) -> Vec<Vec<usize>> {
        let mut rings: Vec<Vec<usize>> = Vec::new();
        for _ in 0..count {
            rings.push(self.next_ring(rings.last().map_or(texels, Vec::as_slice), is_taken, &admits));
        }
        rings
    }

    /// Returns the texels of row `y` that are not written, but touch a texel that is.
    fn bordering(self, written: &[bool], y: usize) -> Vec<usize> {
        let Self { width, height } = self;
        let [above, row, below] = [y + height - 1, y, y + 1].map(|y| &written[y % height * width..][..width]);
        let mut near: Vec<bool> = above.iter().zip(row).zip(below).map(|((a, b), c)| a | b | c).collect();
        // With the row's last texel put in front and its first behind, texel `x` is at `x + 1`.
        near.push(near[0]);
        near.insert(0, near[width - 1]);
        let touches = |&x: &usize| !row[x] && (near[x] | near[x + 1] | near[x + 2]);
        (0..width).filter(touches).map(|x| y * width + x).collect()
    }
}
