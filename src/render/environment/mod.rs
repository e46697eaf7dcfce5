//! The environment light that surrounds the model in the Material view.

mod blur;
pub mod reflectance;
mod skies;

use std::f32::consts::{PI, TAU};
use std::sync::Arc;

use glam::{Vec2, Vec3};
use rayon::prelude::*;

pub use blur::by_roughness;
pub use skies::Sky;

use crate::model::raster::{Depth, Raster};
use crate::support::choice::Choice;
use crate::support::math::linear_from_srgb;

pub const ROWS: usize = 256;
/// A panorama from a file is scaled to this mean brightness, since panoramas come at any exposure.
const MEAN_LIGHT: f32 = 0.8;
/// Brightness is clamped to this value, which is a little below the largest half float.
const MAX_LIGHT: f32 = 60_000.0;

#[derive(Clone, Debug)]
pub enum Environment {
    BuiltIn(Sky),
    File(String, Arc<Panorama>),
}

impl Default for Environment {
    fn default() -> Self {
        Self::BuiltIn(Sky::default())
    }
}

impl PartialEq for Environment {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::BuiltIn(a), Self::BuiltIn(b)) => a == b,
            (Self::File(_, a), Self::File(_, b)) => Arc::ptr_eq(a, b),
            _ => false,
        }
    }
}

impl Environment {
    pub fn read(path: &std::path::Path) -> crate::support::error::Result<Self> {
        let image = crate::formats::image::panorama(path)?;
        Ok(Self::File(crate::support::words::file_name(path), Panorama::of_image(&image).into()))
    }

    pub fn label(&self) -> &str {
        match self {
            Self::BuiltIn(sky) => sky.label(),
            Self::File(name, _) => name,
        }
    }
}

/// An equirectangular image of the light from every direction, twice as wide as it is high. Longitude changes along a
/// row, and the rows run from the zenith down.
#[derive(Clone)]
pub struct Panorama {
    pub rows: usize,
    pub light: Vec<Vec3>,
}

impl std::fmt::Debug for Panorama {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(out, "a panorama of {} rows", self.rows)
    }
}

/// Returns the direction of a point of a panorama, whose coordinates run from 0 to 1. `surrounding_light` in
/// `painted.wgsl` computes the inverse.
fn direction_at(at: Vec2) -> Vec3 {
    let (longitude, from_zenith) = ((at.x - 0.5) * TAU, at.y * PI);
    Vec3::new(longitude.sin() * from_zenith.sin(), from_zenith.cos(), -longitude.cos() * from_zenith.sin())
}

impl Panorama {
    /// Builds a panorama by calling `light` with each texel's column and row.
    fn from_fn(rows: usize, light: impl Fn(usize, usize) -> Vec3 + Sync) -> Self {
        Self {
            rows,
            light: (0..2 * rows * rows)
                .into_par_iter()
                .map(|texel| light(texel % (2 * rows), texel / (2 * rows)))
                .collect(),
        }
    }

    fn centre_of(rows: usize, column: usize, row: usize) -> Vec2 {
        (Vec2::new(column as f32, row as f32) + 0.5) / Vec2::new(2.0 * rows as f32, rows as f32)
    }

    fn of_image(image: &Raster) -> Self {
        let light_at = |x: usize, y: usize| {
            let color = image.get(y * image.width + x).truncate().max(Vec3::ZERO);
            if image.depth() == Depth::Float { color } else { color.map(linear_from_srgb) }
        };
        let mut panorama = Self::averaged(ROWS, [image.width, image.height], light_at);
        let (sum, area) = panorama
            .texels()
            .fold((0.0, 0.0), |(sum, area), (_, light, texel_area)| (sum + light * texel_area, area + texel_area));
        let scale = MEAN_LIGHT * area / f32::max(sum, 1e-6);
        panorama.light.iter_mut().for_each(|light| *light = (*light * scale).min(Vec3::splat(MAX_LIGHT)));
        panorama
    }

    /// Resamples an image of any size. Each texel is the mean of all the pixels that it covers, so that a small sun is
    /// not lost.
    fn averaged(rows: usize, [width, height]: [usize; 2], light: impl Fn(usize, usize) -> Vec3 + Sync) -> Self {
        let span = |at: usize, count: usize, size: usize| {
            at * size / count..((at + 1) * size / count).max(at * size / count + 1)
        };
        Self::from_fn(rows, |column, row| {
            let (xs, ys) = (span(column, 2 * rows, width), span(row, rows, height));
            let count = (xs.len() * ys.len()) as f32;
            ys.flat_map(|y| xs.clone().map(move |x| (x, y))).map(|(x, y)| light(x, y)).sum::<Vec3>() / count
        })
    }

    /// Each texel's direction, brightness and relative area.
    fn texels(&self) -> impl Iterator<Item = (Vec3, f32, f32)> {
        self.light.iter().enumerate().map(|(texel, light)| {
            let at = Self::centre_of(self.rows, texel % (2 * self.rows), texel / (2 * self.rows));
            (direction_at(at), light.element_sum() / 3.0, (at.y * PI).sin())
        })
    }

    /// Returns the azimuth of the panorama's strongest light, in radians about the up axis from +Z towards +X.
    pub fn azimuth_of_the_sun(&self) -> f32 {
        let towards: Vec3 = self.texels().map(|(direction, light, area)| direction * light * light * area).sum();
        towards.x.atan2(towards.z)
    }
}
