//! The rays of a batch that run along the Y axis of a height field.

use bevy::math::Vec3Swizzles;

use super::packet::{Hitx8, Rayx8};
use super::ray::Ray;
use crate::ground::shapes::{HeightField, LocalRay};
use crate::{ground::surfaces::Surface, simd::*};

/// A height field, as a ray that points up it sees it.
#[derive(Clone, Copy)]
pub(super) struct HeightView<'a> {
    surface: &'a Surface,
    pub field: &'a dyn HeightField,
}

impl<'a> HeightView<'a> {
    #[inline(always)]
    pub fn new(surface: &'a Surface, ray: &Ray) -> Option<Self> {
        let field = surface.heights.as_deref()?;
        let (_, up) = surface.in_local_space(ray.origin, ray.up);
        (up.x == 0.0 && up.z == 0.0 && up.y > 0.0).then_some(Self { surface, field })
    }
}

pub(super) struct HeightRay<'a> {
    view: HeightView<'a>,
    local: LocalRay,
    /// The ray's place in the batch.
    pub packet: usize,
    pub lane: usize,
}

impl<'a> HeightRay<'a> {
    /// It prefetches the heights that the ray will need.
    #[inline(always)]
    pub fn new(packet: usize, lane: usize, view: HeightView<'a>, rays: &Rayx8) -> Self {
        let local = view.surface.in_local_space(rays.origin.at(lane), rays.up.at(lane));
        let local = LocalRay::new(local);
        view.field.prefetch(local.origin.xz());
        Self { view, local, packet, lane }
    }

    /// Writes the ray's hit and its hint. Returns `false` if it is left without a hit.
    #[inline(always)]
    pub fn cross(&self, rays: &mut Rayx8, hits: &mut Hitx8) -> bool {
        let lane = self.lane % LANES;
        let Some((crossing, hint)) =
            self.view.field.cross_upward(&self.local, rays.smooth.test(lane))
        else {
            return false;
        };
        if rays.uses_hint.test(lane) {
            rays.hints[lane] = hint;
        }
        let is_hit = crossing.distance >= rays.min_height.at(lane) && crossing.distance.is_finite();
        if is_hit {
            hits.set(lane, Ok(self.view.surface.hit(crossing, true)));
        }
        is_hit
    }
}
