//! Numbers, vectors and rotations for eight entities at once, one to a SIMD lane.
//!
//! Code on these reads as it would for one entity, except that a [`Mask`] stands in for each `bool`.
//! Every lane is computed, wanted or not, so a lane outside its mask may hold anything, NaN included.
//! No lane's result may depend on another's.

mod mask;
mod number;
mod quat;
#[cfg(test)]
mod tests;
mod vector;

pub(crate) use mask::Mask;
pub(crate) use number::{Doubles, Floats, Number, narrow, widen};
pub(crate) use quat::Quats;
pub(crate) use vector::{DVec3s, Vec3s};

pub(crate) const LANES: usize = 8;

/// As `array::from_fn`, which the compiler does not always unroll.
#[inline(always)]
pub(crate) fn each<T>(mut item: impl FnMut(usize) -> T) -> [T; LANES] {
    [item(0), item(1), item(2), item(3), item(4), item(5), item(6), item(7)]
}

/// One to eight items, with the last repeated to fill the lanes.
#[inline(always)]
pub(crate) fn padded<T>(items: &[T]) -> [&T; LANES] {
    match items.first_chunk::<LANES>() {
        Some(all) => all.each_ref(),
        None => each(|lane| &items[lane.min(items.len() - 1)]),
    }
}

/// A value in each lane.
pub(crate) trait Lanes: Copy {
    type Item: Copy;

    fn from_fn(item: impl FnMut(usize) -> Self::Item) -> Self;

    fn at(&self, lane: usize) -> Self::Item;

    fn set(&mut self, lane: usize, item: Self::Item);

    /// `self` in the lanes of the mask, and `other` in the rest.
    fn only(self, mask: Mask, other: Self) -> Self;

    #[inline(always)]
    fn all_of(item: Self::Item) -> Self {
        Self::from_fn(|_| item)
    }

    /// Replaces some lanes. The value is not worked out if there are none, which is why an option costs
    /// nothing to those who do not use it.
    #[inline(always)]
    fn set_where(&mut self, mask: Mask, value: impl FnOnce() -> Self) {
        self.map_where(mask, |_| value());
    }

    /// As [`set_where`](Self::set_where), for a value that is made from the old one.
    #[inline(always)]
    fn map_where(&mut self, mask: Mask, value: impl FnOnce(Self) -> Self) {
        // Out of line, the value stays where it is in memory. Inline, it would be copied round each test.
        #[inline(never)]
        fn replace<T: Lanes>(it: &mut T, mask: Mask, value: impl FnOnce(T) -> T) {
            *it = if mask == Mask::ALL { value(*it) } else { value(*it).only(mask, *it) };
        }
        if mask.any() {
            replace(self, mask, value);
        }
    }

    /// A copy with some lanes replaced, as by [`set_where`](Self::set_where).
    #[inline(always)]
    fn except(mut self, mask: Mask, value: impl FnOnce() -> Self) -> Self {
        self.set_where(mask, value);
        self
    }

    /// Puts one item in some lanes.
    #[inline(always)]
    fn fill(&mut self, mask: Mask, item: Self::Item) {
        match mask {
            Mask::ALL => *self = Self::all_of(item),
            _ => self.set_each(mask, |_| item),
        }
    }

    /// Replaces some lanes, one at a time.
    #[inline(always)]
    fn set_each(&mut self, mask: Mask, mut item: impl FnMut(usize) -> Self::Item) {
        for lane in mask {
            self.set(lane, item(lane));
        }
    }
}

impl<T: Copy> Lanes for [T; LANES] {
    type Item = T;

    #[inline(always)]
    fn from_fn(item: impl FnMut(usize) -> T) -> Self {
        each(item)
    }

    #[inline(always)]
    fn at(&self, lane: usize) -> T {
        self[lane]
    }

    #[inline(always)]
    fn set(&mut self, lane: usize, item: T) {
        self[lane] = item;
    }

    #[inline(always)]
    fn only(self, mask: Mask, mut other: Self) -> Self {
        other.set_each(mask, |lane| self[lane]);
        other
    }
}
