//! Guesses an image's role from its content, for images whose names do not give one.

use glam::{Vec3, Vec4};

use crate::model::asset::Role;
use crate::model::normal_map::{Encoding, NormalMap, sample_colors};
use crate::support::math::{quantile, share};

const SAMPLES: usize = 6000;
/// A texel whose channels differ by less than this is grey. The margin allows for compression.
const GREY: f32 = 0.03;
/// An image is a mask if more than this share of its texels are black or white.
const TWO_TONED: f32 = 0.9;
/// The median red of a packed ORM texture is above this, because most of a surface is hardly occluded.
const MIN_OCCLUSION: f32 = 0.55;
/// The correlation of red and green in a packed ORM texture is below this. Occlusion follows roughness less closely
/// than a colour's red follows its green.
const MAX_IN_PACKED: f32 = 0.55;

pub fn role_of(image: &NormalMap) -> Role {
    // Textures are square, or have sides that are powers of two. Previews and screenshots seldom do either.
    let (width, height) = (image.raster.width, image.raster.height);
    let is_a_picture = width != height && !(width.is_power_of_two() && height.is_power_of_two());
    let mut colors = sample_colors(&image.raster, SAMPLES, |_| true);
    let is_grey =
        share(colors.iter().map(|color| color.truncate().max_element() - color.truncate().min_element() < GREY)) > 0.98;
    if is_grey && image.decoding.encoding != Encoding::XInAlpha {
        return if is_a_picture { Role::Unused } else { role_of_grey(&colors) };
    }
    // What lies outside the islands is often black.
    colors.retain(|color| color.truncate().abs().max_element() > GREY);
    match () {
        () if is_normal_map(image, &colors) => Role::Normal,
        () if is_a_picture => Role::Unused,
        () if median(&colors, 0) > MIN_OCCLUSION && correlation_of_red_and_green(&colors) < MAX_IN_PACKED => Role::Orm,
        () => Role::Color,
    }
}

/// Whether an image that looks like the role `seen` may have the role `named`, which its ambiguous name suggests.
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

/// The correlation between red and green. A uniform colour counts as fully correlated, unless its red is nearly 1.
fn correlation_of_red_and_green(colors: &[Vec4]) -> f32 {
    let middle = colors.iter().sum::<Vec4>() / colors.len() as f32;
    let moments: Vec3 = colors
        .iter()
        .map(|&color| color - middle)
        .map(|off| Vec3::new(off.x * off.y, off.x * off.x, off.y * off.y))
        .sum();
    let least = colors.len() as f32 * (GREY / 4.0).powi(2);
    if moments.y.max(moments.z) < least && middle.x < 1.0 - GREY {
        1.0
    } else {
        moments.x / (moments.y * moments.z).sqrt().max(least)
    }
}

fn is_two_toned(colors: &[Vec4]) -> bool {
    share(colors.iter().map(|color| (color.x - 0.5).abs() > 0.42)) > TWO_TONED
}

fn is_normal_map(image: &NormalMap, colors: &[Vec4]) -> bool {
    let vectors = || colors.iter().map(|&color| image.decoding.vector(color));
    let is_centred = (0..2).all(|axis| quantile(vectors().map(|vector| vector[axis]), 0.5).abs() < 0.15);
    is_centred && share(vectors().map(|vector| vector.z > 0.0 && (vector.length() - 1.0).abs() < 0.2)) > 0.8
}

fn role_of_grey(colors: &[Vec4]) -> Role {
    let middle = median(colors, 0);
    match () {
        () if is_two_toned(colors) && middle < 0.5 => Role::Metalness,
        () if middle > 0.75 => Role::Occlusion,
        () => Role::Roughness,
    }
}
