//! What an image looks like, for when its name does not say what it is.

use glam::Vec4;

use crate::asset::Role;
use crate::math::{quantile, share};
use crate::normal_map::{Encoding, NormalMap, sample_colors};

const SAMPLES: usize = 6000;
/// Channels that differ by less are one grey, whatever the compression.
const GREY: f32 = 0.03;
/// The share of a mask's texels that are black or white.
const TWO_TONED: f32 = 0.9;

pub fn role_of(image: &NormalMap) -> Role {
    let mut colors = sample_colors(&image.raster, SAMPLES, |_| true);
    let is_grey =
        share(colors.iter().map(|color| color.truncate().max_element() - color.truncate().min_element() < GREY)) > 0.98;
    if is_grey && image.decoding.encoding != Encoding::XInAlpha {
        return role_of_grey(&colors);
    }
    // What lies outside the islands is often black.
    colors.retain(|color| color.truncate().abs().max_element() > GREY);
    if is_normal_map(image, &colors) {
        Role::Normal
    } else if median(&colors, 0) > 0.8
        && median(&colors, 0) > median(&colors, 1)
        && is_two_toned(&colors, 2)
        && !is_two_toned(&colors, 1)
    {
        Role::Orm
    } else {
        Role::Color
    }
}

/// Whether an image that looks like `seen` may be what a doubtful name calls it.
pub fn bears_out(seen: Role, named: Role) -> bool {
    match seen {
        Role::Normal => named == Role::Normal,
        Role::Color | Role::Orm => matches!(named, Role::Color | Role::Emission | Role::Orm | Role::Unused),
        _ => !matches!(named, Role::Normal | Role::Orm),
    }
}

fn median(colors: &[Vec4], channel: usize) -> f32 {
    quantile(colors.iter().map(|color| color[channel]), 0.5)
}

fn is_two_toned(colors: &[Vec4], channel: usize) -> bool {
    share(colors.iter().map(|color| (color[channel] - 0.5).abs() > 0.42)) > TWO_TONED
}

fn is_normal_map(image: &NormalMap, colors: &[Vec4]) -> bool {
    let vectors = || colors.iter().map(|&color| image.decoding.vector(color));
    let is_centred = (0..2).all(|axis| quantile(vectors().map(|vector| vector[axis]), 0.5).abs() < 0.15);
    is_centred && share(vectors().map(|vector| vector.z > 0.0 && (vector.length() - 1.0).abs() < 0.2)) > 0.8
}

fn role_of_grey(colors: &[Vec4]) -> Role {
    let middle = median(colors, 0);
    match () {
        () if is_two_toned(colors, 0) && middle < 0.5 => Role::Metalness,
        () if middle > 0.75 => Role::Occlusion,
        () => Role::Roughness,
    }
}
