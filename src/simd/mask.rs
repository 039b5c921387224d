//! A `bool` for each lane.

use core::ops::{BitAnd, BitAndAssign, BitOr, BitOrAssign, Not};

pub(crate) const LANES: usize = 8;

/// As `array::from_fn`, which the compiler does not always unroll.
#[inline(always)]
pub(crate) fn each<T>(mut item: impl FnMut(usize) -> T) -> [T; LANES] {
    [item(0), item(1), item(2), item(3), item(4), item(5), item(6), item(7)]
}

/// A set of lanes. Iterating gives the number of each set lane.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Mask(pub u8);

impl Mask {
    pub const NONE: Self = Self(0);
    pub const ALL: Self = Self(u8::MAX);

    #[inline(always)]
    pub fn from_fn(test: impl FnMut(usize) -> bool) -> Self {
        // The product has the low bit of each byte in its top byte.
        let bytes = u64::from_le_bytes(each(test).map(u8::from));
        Self((bytes.wrapping_mul(0x0102_0408_1020_4080) >> 56) as u8)
    }

    /// The first `count` lanes, or all.
    #[inline(always)]
    pub fn first(count: usize) -> Self {
        Self(((1u32 << count.min(LANES)) - 1) as u8)
    }

    #[inline(always)]
    pub fn of(lane: usize) -> Self {
        Self(1 << lane)
    }

    #[inline(always)]
    pub fn first_set(self) -> Option<usize> {
        self.any().then(|| self.0.trailing_zeros() as usize % LANES)
    }

    #[inline(always)]
    pub fn any(self) -> bool {
        self != Self::NONE
    }

    #[inline(always)]
    pub fn test(self, lane: usize) -> bool {
        self.0 >> lane & 1 != 0
    }

    #[inline(always)]
    pub fn count(self) -> usize {
        self.0.count_ones() as usize
    }

    #[inline(always)]
    pub fn set(&mut self, lane: usize, member: bool) {
        self.0 = self.0 & !(1 << lane) | u8::from(member) << lane;
    }

    /// As `&&`: `other` is not called if no lane is set.
    #[inline(always)]
    pub fn and(self, other: impl FnOnce() -> Self) -> Self {
        if self.any() { self & other() } else { self }
    }

    /// The set lanes that pass `test`, which is called for no other lane.
    #[inline(always)]
    pub fn filter(mut self, mut test: impl FnMut(usize) -> bool) -> Self {
        for lane in self {
            self.set(lane, test(lane));
        }
        self
    }
}

pub(crate) struct SetLanes(u8);

impl Iterator for SetLanes {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        let lane = Mask(self.0).first_set()?;
        self.0 &= self.0 - 1;
        Some(lane)
    }
}

impl IntoIterator for Mask {
    type Item = usize;
    type IntoIter = SetLanes;

    #[inline(always)]
    fn into_iter(self) -> SetLanes {
        SetLanes(self.0)
    }
}

impl Not for Mask {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        Self(!self.0)
    }
}

impl BitAnd for Mask {
    type Output = Self;

    #[inline(always)]
    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl BitOr for Mask {
    type Output = Self;

    #[inline(always)]
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitAndAssign for Mask {
    #[inline(always)]
    fn bitand_assign(&mut self, other: Self) {
        self.0 &= other.0;
    }
}

impl BitOrAssign for Mask {
    #[inline(always)]
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}
