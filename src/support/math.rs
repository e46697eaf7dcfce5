//! Small formulas that several modules share.

use glam::{Vec2, Vec3, Vec3A};

/// The angle between two vectors of any length; accurate near 0° and 180°.
#[inline]
pub fn degrees_between(a: Vec3, b: Vec3) -> f32 {
    // Abramowitz and Stegun, formula 4.4.49. It is as exact as `atan2` and much faster, and the same on every platform.
    const SERIES: [f32; 9] = [
        0.002_866_225_7,
        -0.016_165_737,
        0.042_909_615,
        -0.075_289_64,
        0.106_562_64,
        -0.142_089,
        0.199_935_51,
        -0.333_331_45,
        1.0,
    ];
    let (sine, cosine) = (a.cross(b).length(), a.dot(b));
    let is_steep = sine > cosine.abs();
    let x = if is_steep { cosine.abs() / sine } else { sine / (cosine.abs() + f32::MIN_POSITIVE) };
    let angle = (x * SERIES[1..].iter().fold(SERIES[0], |sum, term| sum * (x * x) + term)).to_degrees();
    let acute = if is_steep { 90.0 - angle } else { angle };
    if cosine < 0.0 { 180.0 - acute } else { acute }
}

/// Rounds down. Unlike `f32::floor`, this needs no library call on processors without SSE4.
#[inline]
pub fn floor(x: f32) -> i64 {
    let whole = x as i64;
    whole.saturating_sub(i64::from(whole as f32 > x))
}

/// The part of `v` that lies in the plane of the unit vector `normal`.
#[inline]
pub fn flatten(v: Vec3, normal: Vec3) -> Vec3 {
    v.reject_from_normalized(normal)
}

/// Normalises a vector however short or long it is; zero stays zero.
#[inline(always)]
pub fn direction<V: Copy + Into<Vec3A> + From<Vec3A>>(v: V) -> V {
    let v: Vec3A = v.into();
    let squared = v.dot_into_vec(v);
    if squared.x > 1e-30 && squared.x < 1e30 { v / squared.sqrt() } else { extreme_direction(v) }.into()
}

#[cold]
fn extreme_direction(v: Vec3A) -> Vec3A {
    v.as_dvec3().normalize_or_zero().as_vec3a()
}

/// Twice the signed area of a UV triangle: negative where the UVs are mirrored.
#[inline]
pub fn uv_determinant([a, b, c]: [Vec2; 3]) -> f32 {
    (b - a).perp_dot(c - a)
}

/// A triangle's dP/du and dP/dv, both still multiplied by [`uv_determinant`].
#[inline]
pub fn uv_axes(p: [Vec3; 3], uv: [Vec2; 3]) -> (Vec3, Vec3) {
    let (e1, e2, d1, d2) = (p[1] - p[0], p[2] - p[0], uv[1] - uv[0], uv[2] - uv[0]);
    (e1 * d2.y - e2 * d1.y, e2 * d1.x - e1 * d2.x)
}

/// Returns a vector along a triangle's normal whose length is twice the triangle's area.
#[inline]
pub fn area_vector([a, b, c]: [Vec3; 3]) -> Vec3 {
    (b - a).cross(c - a)
}

/// Returns how far along a segment it comes nearest to a point, from 0 at its start to 1 at its end.
#[inline]
pub fn share_along(point: Vec3, [start, end]: [Vec3; 2]) -> f32 {
    ((point - start).dot(end - start) / start.distance_squared(end).max(f32::MIN_POSITIVE)).clamp(0.0, 1.0)
}

#[inline]
pub fn distance_to_segment(point: Vec3, [start, end]: [Vec3; 2]) -> f32 {
    point.distance(start.lerp(end, share_along(point, [start, end])))
}

pub fn distance_to_triangle(point: Vec3, corners @ [a, b, c]: [Vec3; 3]) -> f32 {
    let (normal, sides) = (area_vector(corners), [[a, b], [b, c], [c, a]]);
    if sides.iter().all(|&[start, end]| area_vector([start, end, point]).dot(normal) > 0.0) {
        return (point - a).dot(direction(normal)).abs();
    }
    sides.into_iter().map(|side| distance_to_segment(point, side)).fold(f32::MAX, f32::min)
}

/// Returns the weights of the point of a triangle that is nearest to `point`.
pub fn nearest_weights(point: Vec3, corners @ [a, b, c]: [Vec3; 3]) -> Vec3 {
    let normal = direction(area_vector(corners));
    let areas = Vec3::from([[b, c], [c, a], [a, b]].map(|[start, end]| area_vector([start, end, point]).dot(normal)));
    if areas.min_element() > 0.0 {
        return areas / areas.element_sum();
    }
    let on_side = |start: usize| {
        let end = (start + 1) % 3;
        Vec3::AXES[start].lerp(Vec3::AXES[end], share_along(point, [corners[start], corners[end]]))
    };
    let distance = |weights: Vec3| blend(corners, weights).distance_squared(point);
    [1, 2]
        .map(on_side)
        .into_iter()
        .fold(on_side(0), |best, other| if distance(other) < distance(best) { other } else { best })
}

/// Returns the weights that give `point` from a triangle's corners, or equal weights if the triangle has no area.
#[inline]
pub fn barycentric(corners: [Vec2; 3], point: Vec2) -> Vec3 {
    let (offset, area) = (point - corners[0], uv_determinant(corners));
    let second = offset.perp_dot(corners[2] - corners[0]) / area;
    let third = (corners[1] - corners[0]).perp_dot(offset) / area;
    let weights = Vec3::new(1.0 - second - third, second, third);
    if weights.is_finite() { weights } else { Vec3::splat(1.0 / 3.0) }
}

/// Interpolates three corner values.
#[inline(always)]
pub fn blend<T>(values: [T; 3], weights: Vec3) -> T
where
    T: Copy + std::ops::Mul<f32, Output = T> + std::ops::Add<Output = T>,
{
    values[0] * weights.x + values[1] * weights.y + values[2] * weights.z
}

pub fn srgb_from_linear(c: f32) -> f32 {
    if c <= 0.003_130_8 { c * 12.92 } else { 1.055 * c.powf(1.0 / 2.4) - 0.055 }
}

pub fn linear_from_srgb(c: f32) -> f32 {
    if c <= 0.040_45 { c / 12.92 } else { ((c + 0.055) / 1.055).powf(2.4) }
}

/// Hashes a seed to a repeatable number in 0..1. Neighbouring seeds give unrelated numbers.
#[inline]
pub fn scatter(seed: u64) -> f32 {
    let mixed = seed.wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let mixed = (mixed ^ (mixed >> 29)).wrapping_mul(0xd6e8_feb8_6659_fd93);
    (mixed >> 40) as f32 / (1 << 24) as f32
}

/// Returns all items if there are at most `most`, and otherwise about that many, spread over the whole slice.
pub fn subsample<T: Copy>(items: &[T], most: usize) -> Vec<T> {
    if items.len() <= most {
        return items.to_vec();
    }
    let keep = most as f32 / items.len() as f32;
    items.iter().enumerate().filter(|(i, _)| scatter(*i as u64) < keep).map(|(_, &item)| item).collect()
}

/// Returns about `count` of the numbers below `total`, spread evenly and without a regular pattern. If there are few,
/// all are returned.
pub fn spread_over(total: usize, count: usize) -> impl Iterator<Item = usize> {
    let stride = (total / count).max(1);
    (0..total / stride).map(move |i| i * stride + ((scatter(i as u64) * stride as f32) as usize).min(stride - 1))
}

/// The middles of `count` equal steps from 0 to 1.
pub fn steps(count: usize) -> impl Iterator<Item = f32> + Clone {
    (0..count).map(move |i| (i as f32 + 0.5) / count as f32)
}

/// The value below which `share` of the values lie; 0 if there are none.
pub fn quantile(values: impl IntoIterator<Item = f32>, share: f32) -> f32 {
    let mut values: Vec<f32> = values.into_iter().collect();
    let Some(last) = values.len().checked_sub(1) else { return 0.0 };
    *values.select_nth_unstable_by((last as f32 * share) as usize, f32::total_cmp).1
}

/// The mean of `(value, weight)` pairs; 0 if nothing has weight.
pub fn weighted_mean(pairs: impl IntoIterator<Item = (f32, f32)>) -> f32 {
    let add = |(sum, total): (f64, f64), (value, weight): (f32, f32)| {
        (sum + f64::from(value) * f64::from(weight), total + f64::from(weight))
    };
    let (sum, total) = pairs.into_iter().fold((0.0, 0.0), add);
    if total > 0.0 { (sum / total) as f32 } else { 0.0 }
}

pub fn mean(values: impl IntoIterator<Item = f32>) -> f32 {
    let (sum, count) = values.into_iter().fold((0.0, 0), |(sum, count), value| (sum + f64::from(value), count + 1));
    (sum / count.max(1_usize) as f64) as f32
}

/// The share of items for which a test held.
pub fn share(tests: impl IntoIterator<Item = bool>) -> f32 {
    let (held, count) = tests.into_iter().fold((0, 0), |(held, count), test| (held + usize::from(test), count + 1));
    (held as f64 / count.max(1_usize) as f64) as f32
}

pub fn mean_and_deviation(values: impl Iterator<Item = f32> + Clone) -> (f32, f32) {
    let middle = mean(values.clone());
    (middle, mean(values.map(|value| (value - middle).powi(2))).sqrt())
}

/// Groups items by key. Returns, in the order of the keys, the first item of each group and the group's share of all
/// items.
pub fn shares_by_key<T: Copy, K: Ord>(items: impl Iterator<Item = T>, key: impl Fn(&T) -> K) -> Vec<(T, f32)> {
    let mut keyed: Vec<(K, T)> = items.map(|item| (key(&item), item)).collect();
    keyed.sort_by(|a, b| a.0.cmp(&b.0));
    keyed.chunk_by(|a, b| a.0 == b.0).map(|run| (run[0].1, run.len() as f32 / keyed.len() as f32)).collect()
}

/// Returns the entry of [`shares_by_key`] that has the largest share.
pub fn commonest<T: Copy, K: Ord>(items: impl Iterator<Item = T>, key: impl Fn(&T) -> K) -> Option<(T, f32)> {
    shares_by_key(items, key).into_iter().max_by(|a, b| a.1.total_cmp(&b.1))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn angles_are_exact_all_round() {
        for degrees in (0..=1800).map(|tenths| f64::from(tenths) / 10.0).chain([1e-4, 179.9999]) {
            let turned = glam::DVec2::from_angle(degrees.to_radians()).extend(0.0).as_vec3();
            assert!((f64::from(degrees_between(Vec3::X * 3.0, turned)) - degrees).abs() < 2e-5, "{degrees}");
        }
        assert_eq!(degrees_between(Vec3::ZERO, Vec3::X), 0.0);
    }
}
