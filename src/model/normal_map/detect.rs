//! Detects a map's encoding from its texels.

use glam::{Vec2, Vec4};

use super::{Container, Decoding, Encoding, is_blank, is_valid};
use crate::model::raster::{Depth, Raster};
use crate::support::math::{quantile, share, spread_over};

const MIN_SAMPLES: usize = 8192;
const MAX_SAMPLES: usize = 60_000;

/// Returns the indices of about `count` texels, spread evenly and without a regular pattern.
pub fn sample_texels(raster: &Raster, count: usize) -> impl Iterator<Item = usize> + use<> {
    spread_over(raster.width * raster.height, count)
}

/// Samples about `count` texels, and returns the colours of the ones that `wanted` accepts.
pub fn sample_colors(raster: &Raster, count: usize, wanted: impl Fn(usize) -> bool) -> Vec<Vec4> {
    sample_texels(raster, count).filter(|&texel| wanted(texel)).map(|texel| raster.get(texel)).collect()
}

/// Detects a map's encoding. The answer is `signed` unless the texels clearly say otherwise.
pub fn detect_encoding(raster: &Raster, container: Container) -> Encoding {
    if container.two_channel {
        return Encoding::Xy;
    }
    let all = sample_colors(raster, (raster.width * raster.height / 16).clamp(MIN_SAMPLES, MAX_SAMPLES), |_| true);
    let colors: Vec<Vec4> = all.iter().copied().filter(|&color| !is_blank(color)).collect();
    let valid = |encoding: Encoding| share(colors.iter().map(|&c| is_valid(Decoding::from(encoding).vector(c))));
    let signed = valid(Encoding::Signed);
    let has_negatives = || share(colors.iter().map(|c| c.min_element() < -0.05)) > 0.002;
    let is_grey = share(colors.iter().map(|c| (c.x - c.y).abs() + (c.y - c.z).abs() < 0.03)) > 0.9;

    if raster.depth() == Depth::Float && (has_negatives() || valid(Encoding::Raw) > signed.max(0.9)) {
        Encoding::Raw
    } else if raster.channels == 4 && is_x_in_alpha(&colors, is_grey) {
        Encoding::XInAlpha
    } else if blue_is_z(&colors) {
        Encoding::UnsignedZ
    } else if !is_grey && blue_is_filler(&colors, signed) && is_disc(&colors, |c| Vec2::new(c.x, c.y)) {
        Encoding::Xy
    } else {
        Encoding::Signed
    }
}

/// Whether blue is a filler value and not Z. Being constant is not enough, because the blue of a nearly flat map hardly
/// changes either. Blue must be constant at about half or less, or else be full even on steep texels.
fn blue_is_filler(colors: &[Vec4], valid_as_signed: f32) -> bool {
    let (blue, fails) = (quantile(colors.iter().map(|c| c.z), 0.5), valid_as_signed < 0.95);
    if blue < 0.55 {
        return share(colors.iter().map(|c| c.z == blue)) > 0.995 || (fails && is_constant(colors, |c| c.z));
    }
    fails && share(colors.iter().filter(|c| tilt(c) > 0.33).map(|c| c.z > 0.99)) > 0.95
}

/// Returns the length of the X and Y that a colour holds in red and green.
fn tilt(color: &Vec4) -> f32 {
    (Vec2::new(color.x, color.y) * 2.0 - 1.0).length()
}

fn is_constant(colors: &[Vec4], channel: impl Fn(&Vec4) -> f32) -> bool {
    let middle = quantile(colors.iter().map(&channel), 0.5);
    share(colors.iter().map(|color| (channel(color) - middle).abs() < 0.02)) > 0.98
}

/// Whether two channels look like a normal's X and Y: centred on zero and inside the unit circle.
fn is_disc(colors: &[Vec4], channels: impl Fn(&Vec4) -> Vec2) -> bool {
    let points = || colors.iter().map(|color| channels(color) * 2.0 - 1.0);
    let centre = Vec2::new(quantile(points().map(|p| p.x), 0.5), quantile(points().map(|p| p.y), 0.5));
    centre.length() < 0.2 && share(points().map(|p| p.length() < 1.05)) > 0.97
}

fn is_x_in_alpha(colors: &[Vec4], is_grey: bool) -> bool {
    let red_is_filler = is_constant(colors, |c| c.x) && share(colors.iter().map(|c| (c.x - 0.5).abs() > 0.45)) > 0.9;
    (red_is_filler || is_grey) && is_disc(colors, |c| Vec2::new(c.w, c.y))
}

/// Whether blue holds Z from 0 to 1. Flat texels fit both `signed` and `unsigned-z`, and filtered texels often fit the
/// wrong one better. So only steep texels are tested, and most of them must fit to within rounding. The rest may be
/// padding, which bakers do not normalise.
fn blue_is_z(colors: &[Vec4]) -> bool {
    let steep: Vec<Vec4> = colors.iter().copied().filter(|c| (0.3..0.98).contains(&tilt(c)) && c.z > 0.0).collect();
    let fits = |encoding: Encoding| {
        share(steep.iter().map(|&c| (Decoding::from(encoding).vector(c).length() - 1.0).abs() < 0.012))
    };
    // Resizing a map shortens its steep vectors, but never lengthens one. Read as `signed`, many of them would point
    // into the surface.
    let longest = quantile(steep.iter().map(|&c| Decoding::from(Encoding::UnsignedZ).vector(c).length()), 0.98);
    let is_full_when_flat = || share(colors.iter().filter(|c| tilt(c) < 0.05).map(|c| c.z > 0.97)) > 0.9;
    let was_resized =
        (longest - 1.0).abs() < 0.012 && is_full_when_flat() && share(steep.iter().map(|c| c.z < 0.49)) > 0.1;
    steep.len() >= 30 && (fits(Encoding::UnsignedZ) > 0.7 || was_resized) && fits(Encoding::Signed) < 0.2
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::maps::painted;

    #[test]
    fn z_from_0_to_1_is_detected_in_a_map_that_was_resized() {
        let grooves = painted(128, |uv| {
            let (angle, length) = ((uv.x - 0.5).max(0.0) * 3.0, (0.7 + 0.4 * uv.y).min(1.0));
            let vector = if uv.x < 0.5 { Vec2::Y } else { Vec2::new(angle.sin(), angle.cos()) * length };
            Vec4::new(vector.x / 2.0 + 0.5, 0.5, vector.y, 1.0)
        });
        assert_eq!(detect_encoding(&grooves, Container::default()), Encoding::UnsignedZ);
    }
}
