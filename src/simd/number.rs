//! An `f32` or an `f64` in each lane.

use core::ops::{Add, Div, Mul, Neg, Sub};

use super::{LANES, Lanes, Mask, each};

pub(crate) type Floats = wide::f32x8;
pub(crate) type Doubles = wide::f64x8;

/// What both have. NaN fails every comparison.
pub(crate) trait Number:
    Lanes
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
{
    fn is_below(self, other: impl Into<Self>) -> Mask;
    fn is_at_most(self, other: impl Into<Self>) -> Mask;
    fn equals(self, other: impl Into<Self>) -> Mask;
    fn square_root(self) -> Self;

    #[inline(always)]
    fn is_above(self, other: impl Into<Self>) -> Mask {
        other.into().is_below(self)
    }

    #[inline(always)]
    fn is_at_least(self, other: impl Into<Self>) -> Mask {
        other.into().is_at_most(self)
    }
}

macro_rules! number {
    ($lanes:ty, $item:ty) => {
        impl Lanes for $lanes {
            type Item = $item;

            #[inline(always)]
            fn from_fn(item: impl FnMut(usize) -> $item) -> Self {
                Self::from_array(each(item))
            }

            #[inline(always)]
            fn at(&self, lane: usize) -> $item {
                self.as_array()[lane]
            }

            #[inline(always)]
            fn set(&mut self, lane: usize, item: $item) {
                self.as_mut_array()[lane] = item;
            }

            #[inline(always)]
            fn only(self, mask: Mask, other: Self) -> Self {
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
                Self::from_fn(|lane| halves[lane / 4][lane % 4]).bitselect(self, other)
            }
        }

        impl Number for $lanes {
            #[inline(always)]
            fn is_below(self, other: impl Into<Self>) -> Mask {
                Mask(self.simd_lt(other.into()).to_bitmask() as u8)
            }

            #[inline(always)]
            fn is_at_most(self, other: impl Into<Self>) -> Mask {
                Mask(self.simd_le(other.into()).to_bitmask() as u8)
            }

            #[inline(always)]
            fn equals(self, other: impl Into<Self>) -> Mask {
                Mask(self.simd_eq(other.into()).to_bitmask() as u8)
            }

            #[inline(always)]
            fn square_root(self) -> Self {
                self.sqrt()
            }
        }
    };
}

number!(Floats, f32);
number!(Doubles, f64);

#[inline(always)]
pub(crate) fn widen(values: Floats) -> Doubles {
    Doubles::from_fn(|lane| values.at(lane).into())
}

#[inline(always)]
pub(crate) fn narrow(values: Doubles) -> Floats {
    Floats::from_fn(|lane| values.at(lane) as f32)
}
