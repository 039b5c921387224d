//! A vector in each lane. The methods are those of glam.

use core::ops::{Add, Div, Mul, Neg, Sub};

use bevy::math::{DMat3, DVec3, Vec3};

use super::{
    float::{SimdFloat, f32x8, f64x8, narrow, widen},
    lanes::Simd,
    mask::{LANES, Mask, each},
};

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Vector3<T> {
    pub x: T,
    pub y: T,
    pub z: T,
}

pub(crate) type Vec3x8 = Vector3<f32x8>;
pub(crate) type DVec3x8 = Vector3<f64x8>;

/// A type that a vector can be made of.
pub(crate) trait Number:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self>
{
}

impl<T: Copy + Add<Output = T> + Sub<Output = T> + Mul<Output = T> + Div<Output = T>> Number for T {}

impl<T: Number> Vector3<T> {
    #[inline(always)]
    pub fn new(x: T, y: T, z: T) -> Self {
        Self { x, y, z }
    }

    #[inline(always)]
    pub fn dot(self, other: Self) -> T {
        self.x * other.x + self.y * other.y + self.z * other.z
    }

    #[inline(always)]
    pub fn cross(self, other: Self) -> Self {
        let (a, b) = (self, other);
        Self::new(a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x)
    }
}

impl<T: SimdFloat> Vector3<T> {
    #[inline(always)]
    pub fn length_squared(self) -> T {
        self.dot(self)
    }

    #[inline(always)]
    pub fn length(self) -> T {
        self.length_squared().sqrt()
    }

    #[inline(always)]
    pub fn normalize(self) -> Self {
        self / self.length()
    }

    #[inline(always)]
    pub fn reject_from_normalized(self, axis: Self) -> Self {
        self - axis * self.dot(axis)
    }

    #[inline(always)]
    pub fn simd_eq(self, other: Self) -> Mask {
        self.x.simd_eq(other.x) & self.y.simd_eq(other.y) & self.z.simd_eq(other.z)
    }
}

impl Vec3x8 {
    #[inline(always)]
    pub fn as_dvec3(self) -> DVec3x8 {
        DVec3x8::new(widen(self.x), widen(self.y), widen(self.z))
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        Self::new(self.x.abs(), self.y.abs(), self.z.abs())
    }

    #[inline(always)]
    pub fn element_sum(self) -> f32x8 {
        self.x + self.y + self.z
    }

    /// The largest absolute value of an element. It may overlook a NaN.
    #[inline(always)]
    pub fn max_abs_element(self) -> f32x8 {
        self.x.abs().fast_max(self.y.abs()).fast_max(self.z.abs())
    }

    #[inline(always)]
    pub fn is_finite(self) -> Mask {
        (self * f32x8::ZERO).element_sum().simd_eq(0.0)
    }

    #[inline(always)]
    pub fn normalize_or(self, fallback: impl FnOnce() -> Self) -> Self {
        let length = self.length();
        (self / length)
            .replace_where(!(length.simd_gt(0.0) & length.simd_lt(f32::INFINITY)), fallback)
    }
}

impl DVec3x8 {
    /// Each lane times its own matrix.
    #[inline(always)]
    pub fn transformed(self, matrices: [&DMat3; LANES]) -> Self {
        let column = |axis| Self::from_fn(|lane| matrices[lane].col(axis));
        column(0) * self.x + column(1) * self.y + column(2) * self.z
    }

    #[inline(always)]
    pub fn as_vec3(self) -> Vec3x8 {
        Vec3x8::new(narrow(self.x), narrow(self.y), narrow(self.z))
    }
}

macro_rules! lanes {
    ($number:ty, $item:ty) => {
        impl Simd for Vector3<$number> {
            type Item = $item;

            #[inline(always)]
            fn from_fn(item: impl FnMut(usize) -> $item) -> Self {
                let all = each(item);
                Self {
                    x: Simd::from_fn(|lane| all[lane].x),
                    y: Simd::from_fn(|lane| all[lane].y),
                    z: Simd::from_fn(|lane| all[lane].z),
                }
            }

            #[inline(always)]
            fn at(&self, lane: usize) -> $item {
                <$item>::new(self.x.at(lane), self.y.at(lane), self.z.at(lane))
            }

            #[inline(always)]
            fn set(&mut self, lane: usize, item: $item) {
                self.x.set(lane, item.x);
                self.y.set(lane, item.y);
                self.z.set(lane, item.z);
            }

            #[inline(always)]
            fn blend(self, mask: Mask, other: Self) -> Self {
                let Self { x, y, z } = self;
                Self::new(mask.select(x, other.x), mask.select(y, other.y), mask.select(z, other.z))
            }
        }
    };
}

lanes!(f32x8, Vec3);
lanes!(f64x8, DVec3);

/// An operator that works on each element, with another vector and with a number.
macro_rules! operator {
    ($name:ident, $method:ident) => {
        impl<T: Number> $name for Vector3<T> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self::new(self.x.$method(other.x), self.y.$method(other.y), self.z.$method(other.z))
            }
        }

        impl<T: Number> $name<T> for Vector3<T> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: T) -> Self {
                self.$method(Self::new(other, other, other))
            }
        }
    };
}

operator!(Add, add);
operator!(Sub, sub);
operator!(Mul, mul);
operator!(Div, div);

impl<T: SimdFloat> Neg for Vector3<T> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self::new(-self.x, -self.y, -self.z)
    }
}
