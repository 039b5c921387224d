//! What every SIMD type can do.

use super::mask::{LANES, Mask, each};

/// One to eight items, with the last repeated to fill the lanes.
#[inline(always)]
pub(crate) fn padded<T>(items: &[T]) -> [&T; LANES] {
    match items.first_chunk::<LANES>() {
        Some(all) => all.each_ref(),
        None => each(|lane| &items[lane.min(items.len() - 1)]),
    }
}

/// A value in each lane.
pub(crate) trait Simd: Copy {
    type Item: Copy;

    fn from_fn(item: impl FnMut(usize) -> Self::Item) -> Self;

    fn at(&self, lane: usize) -> Self::Item;

    fn set(&mut self, lane: usize, item: Self::Item);

    /// What [`Mask::select`] does.
    fn blend(self, mask: Mask, other: Self) -> Self;

    #[inline(always)]
    fn splat(item: Self::Item) -> Self {
        Self::from_fn(|_| item)
    }

    /// Replaces the lanes of the mask. `value` is not called if the mask is empty, which is why an option
    /// costs nothing to entities that do not use it.
    #[inline(always)]
    fn set_where(&mut self, mask: Mask, value: impl FnOnce() -> Self) {
        self.map_where(mask, |_| value());
    }

    /// As [`set_where`](Self::set_where), for a value that is made from the old one.
    #[inline(always)]
    fn map_where(&mut self, mask: Mask, value: impl FnOnce(Self) -> Self) {
        // Out of line, the value stays in memory. Inlined, it would be copied around every test of a mask.
        #[inline(never)]
        fn replace<T: Simd>(it: &mut T, mask: Mask, value: impl FnOnce(T) -> T) {
            *it = if mask == Mask::ALL { value(*it) } else { mask.select(value(*it), *it) };
        }
        if mask.any() {
            replace(self, mask, value);
        }
    }

    /// A copy with some lanes replaced, as by [`set_where`](Self::set_where).
    #[inline(always)]
    fn replace_where(mut self, mask: Mask, value: impl FnOnce() -> Self) -> Self {
        self.set_where(mask, value);
        self
    }

    /// Replaces some lanes, one at a time.
    #[inline(always)]
    fn set_each(&mut self, mask: Mask, mut item: impl FnMut(usize) -> Self::Item) {
        for lane in mask {
            self.set(lane, item(lane));
        }
    }
}

impl Mask {
    /// `chosen` in the lanes that are set, and `other` in the rest.
    #[inline(always)]
    pub fn select<T: Simd>(self, chosen: T, other: T) -> T {
        chosen.blend(self, other)
    }
}

impl<T: Copy> Simd for [T; LANES] {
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
    fn blend(self, mask: Mask, mut other: Self) -> Self {
        other.set_each(mask, |lane| self[lane]);
        other
    }
}
