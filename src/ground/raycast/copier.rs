//! Making a [`CachedTriangle`] from the hint of a ray.

use bevy::{math::Vec3, prelude::*};

use super::cached::{CachedTriangle, Headroom};
use super::packet::Rayx8;
use super::view::{LastView, View};
use crate::{
    ground::surfaces::{Ground, Surface},
    simd::*,
};

/// Copies triangles for the rays of a batch, which mostly see their surface alike.
pub(crate) struct TriangleCopier<'a> {
    ground: &'a Ground,
    last_view: LastView<'a>,
}

impl<'a> TriangleCopier<'a> {
    pub fn new(ground: &'a Ground) -> Self {
        Self { ground, last_view: default() }
    }

    /// The triangle of the hint of a lane, on this `surface`. It serves the rays that have the same up and layers.
    #[inline(always)]
    pub fn copy(
        &mut self,
        surface: &'a Surface,
        rays: &Rayx8,
        lane: usize,
    ) -> Option<CachedTriangle> {
        // Whether a ray may stand on a moving body depends on the ray's own body, which can change at any time.
        if surface.world.body.is_some() {
            return None;
        }
        let view = self.last_view.get(surface, rays, lane, &|_| true)?;
        let (corners, mut headroom) = in_own_surface(view, rays, lane)?;
        if self.ground.len() > 1 && headroom.height() > 0.0 {
            headroom = self.ground.room_under_others(corners, surface, &rays.at(lane), headroom);
        }
        Some(CachedTriangle::new(corners, headroom))
    }
}

/// The corners of the triangle of a lane's hint, and the headroom that its own surface leaves it.
#[inline(always)]
fn in_own_surface(view: &View, rays: &Rayx8, lane: usize) -> Option<([Vec3; 3], Headroom)> {
    let hint = rays.hints[lane];
    let view = match view {
        View::Heights(view) => return Some((view.field.triangle(hint)?, Headroom::Alone)),
        View::Mesh(view) => view,
    };
    let adjacency = view.adjacency.filter(|adjacency| adjacency.has(hint))?;
    let corners = view.mesh.triangles().corners(hint);
    if adjacency.is_unobstructed(hint) {
        return Some((corners, Headroom::Alone));
    }
    let (_, up) = view.surface.in_local_space(rays.origin.at(lane), rays.up.at(lane));
    Some((corners, Headroom::Clear(view.mesh.room_over(hint, view.grid, up)?)))
}
