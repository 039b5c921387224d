//! A vector in each lane. The methods are those of glam.

use core::ops::{Add, Div, Mul, Neg, Sub};

use bevy::math::{DVec3, Vec3};

use super::{Doubles, Floats, Lanes, Mask, Number, each, narrow, widen};

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Vectors<T> {
    pub x: T,
    pub y: T,
    pub z: T,
}

pub(crate) type Vec3s = Vectors<Floats>;
pub(crate) type DVec3s = Vectors<Doubles>;

impl<T: Number> Vectors<T> {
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

    #[inline(always)]
    pub fn length_squared(self) -> T {
        self.dot(self)
    }

    #[inline(always)]
    pub fn length(self) -> T {
        self.length_squared().square_root()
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
    pub fn equals(self, other: Self) -> Mask {
        self.x.equals(other.x) & self.y.equals(other.y) & self.z.equals(other.z)
    }
}

impl Vec3s {
    #[inline(always)]
    pub fn widen(self) -> DVec3s {
        DVec3s::new(widen(self.x), widen(self.y), widen(self.z))
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        Self::new(self.x.abs(), self.y.abs(), self.z.abs())
    }

    #[inline(always)]
    pub fn element_sum(self) -> Floats {
        self.x + self.y + self.z
    }

    /// The largest absolute value of an element. It may overlook a NaN.
    #[inline(always)]
    pub fn largest(self) -> Floats {
        self.x.abs().fast_max(self.y.abs()).fast_max(self.z.abs())
    }

    #[inline(always)]
    pub fn is_finite(self) -> Mask {
        (self * Floats::ZERO).element_sum().equals(0.0)
    }

    #[inline(always)]
    pub fn normalize_or(self, fallback: impl FnOnce() -> Self) -> Self {
        let length = self.length();
        (self / length).except(!(length.is_above(0.0) & length.is_below(f32::INFINITY)), fallback)
    }
}

impl DVec3s {
    #[inline(always)]
    pub fn narrow(self) -> Vec3s {
        Vec3s::new(narrow(self.x), narrow(self.y), narrow(self.z))
    }
}

macro_rules! lanes {
    ($number:ty, $item:ty) => {
        impl Lanes for Vectors<$number> {
            type Item = $item;

            #[inline(always)]
            fn from_fn(item: impl FnMut(usize) -> $item) -> Self {
                let all = each(item);
                Self {
                    x: Lanes::from_fn(|lane| all[lane].x),
                    y: Lanes::from_fn(|lane| all[lane].y),
                    z: Lanes::from_fn(|lane| all[lane].z),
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
            fn only(self, mask: Mask, other: Self) -> Self {
                let Self { x, y, z } = self;
                Self::new(x.only(mask, other.x), y.only(mask, other.y), z.only(mask, other.z))
            }
        }
    };
}

lanes!(Floats, Vec3);
lanes!(Doubles, DVec3);

/// An operator that works on each element, with another vector and with a number.
macro_rules! operator {
    ($name:ident, $method:ident) => {
        impl<T: Number> $name for Vectors<T> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self::new(self.x.$method(other.x), self.y.$method(other.y), self.z.$method(other.z))
            }
        }

        impl<T: Number> $name<T> for Vectors<T> {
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

impl<T: Number> Neg for Vectors<T> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self::new(-self.x, -self.y, -self.z)
    }
}
