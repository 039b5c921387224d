//! Fetching into the cache what a batch of searches is about to read.
//!
//! A search in a large mesh misses the cache several times in a row, and each miss waits for the one
//! before. Taking a whole batch through each step together lets the misses overlap. Nothing here
//! affects an answer.

use bevy::math::DVec3;

use super::{
    Ground, Surface,
    index::Window,
    kinds::{Chart, MeshShape, View},
};
use crate::probe::Up;

/// The searches in one batch, at each step. It keeps its memory from one batch to the next.
#[derive(Default)]
pub(crate) struct Prefetch<'a> {
    surfaces: Vec<(&'a Surface, DVec3, Up)>,
    charts: Vec<(&'a MeshShape, &'a Chart, DVec3)>,
    windows: Vec<(&'a MeshShape, Window<'a>)>,
    triangles: Vec<(&'a MeshShape, u32)>,
}

impl<'a> Prefetch<'a> {
    /// Adds the line through `origin` along `up`.
    #[inline]
    pub fn add(&mut self, ground: &'a Ground, origin: DVec3, up: Up) {
        ground.along(origin, up.direction, (-up.depth, f64::INFINITY), |listing| {
            let surface = ground.listed(listing).inspect(|surface| fetch(*surface));
            self.surfaces.extend(surface.map(|surface| (surface, origin, up)));
        });
    }

    pub fn run(&mut self) {
        for (surface, ..) in &self.surfaces {
            fetch(&*surface.shape);
        }
        self.charts.extend(self.surfaces.drain(..).filter_map(|(surface, origin, up)| {
            let mesh = surface.shape.downcast_ref::<MeshShape>()?;
            let (origin, direction) = surface.in_local_space(origin, up.direction);
            let chart = mesh.built_chart(View::facing(direction, up.depth.is_finite()))?;
            fetch(chart);
            Some((mesh, chart, origin))
        }));
        self.windows.extend(self.charts.drain(..).map(|(mesh, chart, origin)| {
            let window = chart.window_at(origin.as_vec3());
            window.starts().for_each(|starts| fetch_line(&starts[0]));
            (mesh, window)
        }));
        for (_, window) in &self.windows {
            window.rows().for_each(fetch);
        }
        for (mesh, window) in self.windows.drain(..) {
            for entries in window.rows().filter(|entries| size_of_val(*entries) <= MOST_BYTES) {
                window.among(entries, |triangle| {
                    fetch_line(&mesh.triangles().indices[triangle as usize]);
                    self.triangles.push((mesh, triangle));
                });
            }
        }
        for (mesh, triangle) in self.triangles.drain(..) {
            let mesh = mesh.triangles();
            for index in mesh.indices[triangle as usize] {
                fetch_line(&mesh.positions[index as usize]);
            }
        }
    }
}

/// Anything longer is read in order, which the processor foresees by itself.
const MOST_BYTES: usize = 512;

#[inline(always)]
fn fetch<T: ?Sized>(value: &T) {
    const CACHE_LINE: usize = 64;

    let (start, size) = (core::ptr::from_ref(value).cast::<u8>(), size_of_val(value));
    let lines = (start.addr() % CACHE_LINE + size.min(MOST_BYTES)).div_ceil(CACHE_LINE);
    (0..lines).for_each(|line| fetch_at(start.wrapping_add(line * CACHE_LINE)));
}

#[inline(always)]
fn fetch_line<T>(value: &T) {
    fetch_at(core::ptr::from_ref(value).cast());
}

#[inline(always)]
fn fetch_at(address: *const u8) {
    #[cfg(target_arch = "x86_64")]
    #[expect(unsafe_code, reason = "docs/performance.md has the gain")]
    // SAFETY: a prefetch is only a hint, which reads nothing and cannot fault at any address. Every
    // x86-64 processor has the instruction.
    unsafe {
        use core::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(address.cast());
    }
    let _ = address;
}
