//! Hints to the processor's cache.

const LINE: usize = 64;

/// Asks for the first `LINES` cache lines of `value`, which will soon be read. Only x86-64 acts on it.
///
/// Even a small value can lie across two. A fixed number spares the processor a guess.
#[inline(always)]
pub(crate) fn fetch<const LINES: usize, T: ?Sized>(value: &T) {
    let (start, last) = (core::ptr::from_ref(value).cast::<i8>(), size_of_val(value).max(1) - 1);
    (0..LINES).for_each(|line| fetch_at(start.wrapping_add(last.min(line * LINE))));
}

/// Asks for what follows some way after `element` in its slice.
#[inline(always)]
pub(crate) fn fetch_ahead<T>(element: &T) {
    const ELEMENTS: usize = 16;

    let start = core::ptr::from_ref(element).wrapping_add(ELEMENTS).cast::<i8>();
    (0..size_of::<T>().div_ceil(LINE)).for_each(|line| fetch_at(start.wrapping_add(line * LINE)));
}

#[cfg(target_arch = "x86_64")]
#[expect(unsafe_code, reason = "docs/performance.md has the gain")]
#[inline(always)]
fn fetch_at(address: *const i8) {
    use core::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};

    // SAFETY: a prefetch is only a hint, which reads nothing and cannot fault at any address. Every
    // x86-64 processor has the instruction.
    unsafe { _mm_prefetch::<_MM_HINT_T0>(address) }
}

#[cfg(not(target_arch = "x86_64"))]
fn fetch_at(_: *const i8) {}
