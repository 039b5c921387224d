//! Fetching into the cache what searches are about to read.
//!
//! A search in a large mesh misses the cache several times in a row, and each miss waits for the one
//! before. So coming searches are taken through those reads one step at a time, while earlier ones
//! are being done. Nothing here affects an answer.

use bevy::math::DVec3;
use smallvec::SmallVec;

use super::{
    Ground, Surface,
    index::{Segment, Window},
    kinds::{Chart, MeshShape, View},
};
use crate::{prefetch::fetch, probe::Up};

/// The search that is at each step, named for what has just been fetched for it.
#[derive(Default)]
pub(crate) struct Prefetch<'a> {
    surface: Option<(&'a Surface, DVec3, Up)>,
    shape: Option<(&'a Surface, DVec3, Up)>,
    chart: Option<(&'a MeshShape, &'a Chart, DVec3)>,
    starts: Option<(&'a MeshShape, &'a Chart, Window<'a>)>,
    entries: Option<(&'a MeshShape, &'a Chart, Window<'a>)>,
    indices: Option<&'a MeshShape>,
    triangles: SmallVec<[u32; 8]>,
}

impl<'a> Prefetch<'a> {
    /// How many more calls of [`advance`](Self::advance) it takes for a line's search to be ready.
    pub const STEPS: usize = 7;

    /// Takes every search a step on, and starts one for the line through a point along up.
    #[inline]
    pub fn advance(&mut self, ground: &'a Ground, line: Option<(DVec3, Up)>) {
        if let Some(mesh) = self.indices.take().map(MeshShape::triangles) {
            for &triangle in &self.triangles {
                for &index in &mesh.indices[triangle as usize] {
                    fetch::<2, _>(&mesh.positions[index as usize]);
                }
            }
        }
        if let Some((mesh, chart, window)) = self.entries.take() {
            self.indices = Some(mesh);
            self.triangles.clear();
            window.visit(|triangle| {
                fetch::<2, _>(&mesh.triangles().indices[triangle as usize]);
                self.triangles.push(triangle);
            });
            for &triangle in self.triangles.first().into_iter().chain(self.triangles.last()) {
                chart.even_bits(triangle).inspect(|bits| fetch::<1, _>(*bits));
            }
        }
        self.entries =
            self.starts.take().inspect(|(.., window)| window.rows().for_each(fetch::<3, _>));
        self.starts = self.chart.take().map(|(mesh, chart, point)| {
            let window = chart.window_at(point.as_vec3());
            window.starts().for_each(fetch::<2, _>);
            (mesh, chart, window)
        });
        self.chart = self.shape.take().and_then(|(surface, origin, up)| {
            let mesh = surface.shape.downcast_ref::<MeshShape>()?;
            let (origin, direction) = surface.in_local_space(origin, up.direction);
            let chart = mesh.built_chart(View::facing(direction, up.depth.is_finite()))?;
            fetch::<4, _>(chart);
            Some((mesh, chart, origin))
        });
        self.shape = self.surface.take().inspect(|(surface, ..)| fetch::<7, _>(&*surface.shape));
        if let Some((origin, up)) = line {
            ground.along(
                Segment::thin(origin, up.direction, (-up.depth, f64::INFINITY)),
                |listing| {
                    // Among several, the oldest is most likely the terrain, and the others small.
                    if self.surface.is_none()
                        && let Some(surface) = ground.listed(listing)
                    {
                        fetch::<6, _>(surface);
                        self.surface = Some((surface, origin, up));
                    }
                },
            );
        }
    }
}
