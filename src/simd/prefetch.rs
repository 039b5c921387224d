//! Asking the processor for memory that will soon be read.

const LINE: usize = 64;

/// Prefetches the first `LINES` cache lines of `value`. Only x86-64 acts on it.
///
/// Even a small value can lie across two. A fixed number spares the processor a guess.
#[inline(always)]
pub(crate) fn prefetch<const LINES: usize, T: ?Sized>(value: &T) {
    let (start, last) = (core::ptr::from_ref(value).cast::<i8>(), size_of_val(value).max(1) - 1);
    (0..LINES).for_each(|line| prefetch_at(start.wrapping_add(last.min(line * LINE))));
}

/// Prefetches both ends of an element, which need not exist.
#[inline(always)]
pub(crate) fn prefetch_element<T>(slice: &[T], index: u32) {
    let start = slice.as_ptr().wrapping_add(index as usize).cast::<i8>();
    prefetch_at(start);
    prefetch_at(start.wrapping_add(size_of::<T>() - 1));
}

/// Prefetches the lines in which `COUNT` elements begin, from the `first` on. They need not exist.
#[inline(always)]
pub(crate) fn prefetch_elements<const COUNT: usize, T>(slice: &[T], first: usize) {
    let start = slice.as_ptr().wrapping_add(first).cast::<i8>();
    for line in 0..(COUNT * size_of::<T>()).div_ceil(LINE) {
        prefetch_at(start.wrapping_add(line * LINE));
    }
}

#[cfg(target_arch = "x86_64")]
#[expect(unsafe_code, reason = "docs/performance.md has the gain")]
#[inline(always)]
fn prefetch_at(address: *const i8) {
    use core::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};

    // SAFETY: a prefetch is only a hint, which reads nothing and cannot fault at any address. Every
    // x86-64 processor has the instruction.
    unsafe { _mm_prefetch::<_MM_HINT_T0>(address) }
}

#[cfg(not(target_arch = "x86_64"))]
fn prefetch_at(_: *const i8) {}
