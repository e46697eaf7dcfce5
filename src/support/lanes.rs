//! Vector maths that is written once and runs either on one vector or on four at a time with SIMD.

use std::ops::{Add, Div, Mul, Sub};

use glam::Vec3A;
use wide::f32x4;

use super::math::direction;

pub const LANES: usize = 4;

/// The vector type that a tangent frame is built from: a [`Vec3A`], or a [`FourVectors`].
pub trait Vectors:
    Copy
    + From<Vec3A>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Self::Number, Output = Self>
    + Div<Self::Number, Output = Self>
{
    /// The scalar type, which holds one number for each vector.
    type Number: Copy + From<f32> + Add<Output = Self::Number> + Mul<Output = Self::Number>;

    fn dot(self, other: Self) -> Self::Number;
    fn cross(self, other: Self) -> Self;
    /// Normalises each vector, as [`direction`] does.
    fn unit(self) -> Self;
    /// Returns -1 for a number below zero, and 1 otherwise.
    fn sign_of(number: Self::Number) -> Self::Number;
    fn larger(a: Self::Number, b: Self::Number) -> Self::Number;

    /// Removes the component along a unit vector.
    #[inline(always)]
    fn across(self, unit: Self) -> Self {
        self - unit * self.dot(unit)
    }

    /// Interpolates three corner values.
    #[inline(always)]
    fn blend([a, b, c]: &[Vec3A; 3], weights: [Self::Number; 3]) -> Self {
        Self::from(*a) * weights[0] + Self::from(*b) * weights[1] + Self::from(*c) * weights[2]
    }
}

impl Vectors for Vec3A {
    type Number = f32;

    #[inline(always)]
    fn dot(self, other: Self) -> f32 {
        Vec3A::dot(self, other)
    }

    #[inline(always)]
    fn cross(self, other: Self) -> Self {
        Vec3A::cross(self, other)
    }

    #[inline(always)]
    fn unit(self) -> Self {
        direction(self)
    }

    #[inline(always)]
    fn sign_of(number: f32) -> f32 {
        if number < 0.0 { -1.0 } else { 1.0 }
    }

    #[inline(always)]
    fn larger(a: f32, b: f32) -> f32 {
        a.max(b)
    }
}

/// Four vectors, with a register for each axis.
#[derive(Clone, Copy, Debug)]
pub struct FourVectors {
    pub x: f32x4,
    pub y: f32x4,
    pub z: f32x4,
}

impl FourVectors {
    #[inline(always)]
    pub fn of(vectors: [Vec3A; LANES]) -> Self {
        let [x, y, z, _] = f32x4::transpose(bytemuck::cast(vectors));
        Self { x, y, z }
    }

    #[inline(always)]
    pub fn apart(self) -> [Vec3A; LANES] {
        bytemuck::cast(f32x4::transpose([self.x, self.y, self.z, f32x4::ZERO]))
    }

    #[cold]
    fn each_to_unit_length(self) -> Self {
        Self::of(self.apart().map(direction))
    }
}

impl From<Vec3A> for FourVectors {
    #[inline(always)]
    fn from(vector: Vec3A) -> Self {
        Self { x: vector.x.into(), y: vector.y.into(), z: vector.z.into() }
    }
}

impl Add for FourVectors {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self { x: self.x + other.x, y: self.y + other.y, z: self.z + other.z }
    }
}

impl Sub for FourVectors {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self { x: self.x - other.x, y: self.y - other.y, z: self.z - other.z }
    }
}

impl Mul<f32x4> for FourVectors {
    type Output = Self;

    #[inline(always)]
    fn mul(self, factors: f32x4) -> Self {
        Self { x: self.x * factors, y: self.y * factors, z: self.z * factors }
    }
}

impl Div<f32x4> for FourVectors {
    type Output = Self;

    #[inline(always)]
    fn div(self, divisors: f32x4) -> Self {
        self * (f32x4::ONE / divisors)
    }
}

impl Vectors for FourVectors {
    type Number = f32x4;

    #[inline(always)]
    fn dot(self, other: Self) -> f32x4 {
        self.x * other.x + self.y * other.y + self.z * other.z
    }

    #[inline(always)]
    fn cross(self, other: Self) -> Self {
        Self {
            x: self.y * other.z - self.z * other.y,
            y: self.z * other.x - self.x * other.z,
            z: self.x * other.y - self.y * other.x,
        }
    }

    #[inline(always)]
    fn unit(self) -> Self {
        let squared = self.dot(self);
        let is_ordinary = squared.simd_gt(1e-30) & squared.simd_lt(1e30);
        if is_ordinary.all() { self / squared.sqrt() } else { self.each_to_unit_length() }
    }

    #[inline(always)]
    fn sign_of(number: f32x4) -> f32x4 {
        number.simd_lt(0.0).select(-f32x4::ONE, f32x4::ONE)
    }

    #[inline(always)]
    fn larger(a: f32x4, b: f32x4) -> f32x4 {
        a.fast_max(b)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn four_at_once_agree_with_one_at_a_time_at_any_length() {
        let slanted = Vec3A::new(1.0, -2.0, 3.0);
        for odd in [Vec3A::Y, Vec3A::ZERO, slanted * 1e-25, slanted * 1e25] {
            let vectors = [slanted, odd, Vec3A::NEG_Z, Vec3A::new(0.2, 0.1, -4.0)];
            let together = FourVectors::of(vectors).unit().across(Vec3A::X.into()).cross(slanted.into());
            for (found, vector) in together.apart().into_iter().zip(vectors) {
                let expected = vector.unit().across(Vec3A::X).cross(slanted);
                assert!(found.abs_diff_eq(expected, 1e-5), "{found} is not {expected}");
            }
        }
    }
}
