//! An `f32` or an `f64` in each lane: wide's types, with comparisons that give a [`Mask`].

use core::ops::{Add, Div, Mul, Neg, Sub};

use super::{
    lanes::Simd,
    mask::{LANES, Mask, each},
};

/// What `f32x8` and `f64x8` both have. NaN fails every comparison.
pub(crate) trait SimdFloat:
    Simd
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
{
    fn simd_lt(self, other: impl Into<Self>) -> Mask;
    fn simd_le(self, other: impl Into<Self>) -> Mask;
    fn simd_eq(self, other: impl Into<Self>) -> Mask;
    fn sqrt(self) -> Self;

    #[inline(always)]
    fn simd_gt(self, other: impl Into<Self>) -> Mask {
        other.into().simd_lt(self)
    }

    #[inline(always)]
    fn simd_ge(self, other: impl Into<Self>) -> Mask {
        other.into().simd_le(self)
    }
}

/// Passes methods on to wide, and defines each operator with a scalar on either side too.
macro_rules! forward {
    ($type:ident: $($method:ident($($other:ident)?))*) => {
        #[allow(dead_code, reason = "the two types have the same methods")]
        impl $type {$(
            #[inline(always)]
            pub fn $method(self $(, $other: Self)?) -> Self {
                Self(self.0.$method($($other.0)?))
            }
        )*}
    };
    ($type:ident, $item:ty: $($operator:ident $method:ident)*) => {$(
        impl<T: Into<$type>> $operator<T> for $type {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: T) -> Self {
                Self(self.0.$method(other.into().0))
            }
        }

        impl $operator<$type> for $item {
            type Output = $type;

            #[inline(always)]
            fn $method(self, other: $type) -> $type {
                $type::from(self).$method(other)
            }
        }
    )*};
}

macro_rules! float {
    ($lanes:ident, $item:ty) => {
        #[derive(Clone, Copy, Debug, Default)]
        #[expect(non_camel_case_types)]
        pub(crate) struct $lanes(wide::$lanes);

        forward!($lanes: abs() min(other) max(other) fast_min(other) fast_max(other) copysign(other));
        forward!($lanes, $item: Add add Sub sub Mul mul Div div);

        impl $lanes {
            pub const ZERO: Self = Self(wide::$lanes::ZERO);
            pub const INFINITY: Self = Self(wide::$lanes::INFINITY);
        }

        impl From<$item> for $lanes {
            #[inline(always)]
            fn from(item: $item) -> Self {
                Self(wide::$lanes::splat(item))
            }
        }

        impl Neg for $lanes {
            type Output = Self;

            #[inline(always)]
            fn neg(self) -> Self {
                Self(-self.0)
            }
        }

        impl Simd for $lanes {
            type Item = $item;

            #[inline(always)]
            fn from_fn(item: impl FnMut(usize) -> $item) -> Self {
                Self(wide::$lanes::from_array(each(item)))
            }

            #[inline(always)]
            fn at(&self, lane: usize) -> $item {
                self.0.as_array()[lane]
            }

            #[inline(always)]
            fn set(&mut self, lane: usize, item: $item) {
                self.0.as_mut_array()[lane] = item;
            }

            #[inline(always)]
            fn blend(self, mask: Mask, other: Self) -> Self {
                /// For each mask of four lanes, all the bits of those lanes.
                static BITS: [[$item; LANES / 2]; 16] = {
                    let (mut all, mut at) = ([[0.0; 4]; 16], 0);
                    while at < 64 {
                        if (at / 4) >> (at % 4) & 1 != 0 {
                            all[at / 4][at % 4] = <$item>::from_bits(!0);
                        }
                        at += 1;
                    }
                    all
                };
                let halves = [&BITS[usize::from(mask.0 & 15)], &BITS[usize::from(mask.0 >> 4)]];
                Self(Self::from_fn(|lane| halves[lane / 4][lane % 4]).0.bitselect(self.0, other.0))
            }
        }

        impl SimdFloat for $lanes {
            #[inline(always)]
            fn simd_lt(self, other: impl Into<Self>) -> Mask {
                Mask(self.0.simd_lt(other.into().0).to_bitmask() as u8)
            }

            #[inline(always)]
            fn simd_le(self, other: impl Into<Self>) -> Mask {
                Mask(self.0.simd_le(other.into().0).to_bitmask() as u8)
            }

            #[inline(always)]
            fn simd_eq(self, other: impl Into<Self>) -> Mask {
                Mask(self.0.simd_eq(other.into().0).to_bitmask() as u8)
            }

            #[inline(always)]
            fn sqrt(self) -> Self {
                Self(self.0.sqrt())
            }
        }
    };
}

float!(f32x8, f32);
float!(f64x8, f64);

impl f32x8 {
    pub const ONE: Self = Self(wide::f32x8::ONE);

    /// By way of Bevy, since the bits of wide's own depend on whether the processor has FMA.
    pub fn exp2(self) -> Self {
        // Most packets have one value in all lanes.
        if self.simd_eq(self.at(0)) == Mask::ALL {
            return Self::splat(bevy::math::ops::exp2(self.at(0)));
        }
        Self::from_fn(|lane| bevy::math::ops::exp2(self.at(lane)))
    }
}

#[inline(always)]
pub(crate) fn widen(values: f32x8) -> f64x8 {
    f64x8::from_fn(|lane| values.at(lane).into())
}

#[inline(always)]
pub(crate) fn narrow(values: f64x8) -> f32x8 {
    f32x8::from_fn(|lane| values.at(lane) as f32)
}
