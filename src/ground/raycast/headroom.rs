//! Making a [`CachedTriangle`]: copying the triangle of a hint, and measuring the room that is clear over it.

use bevy::math::{DVec3, Vec3};

use super::cached::{CachedTriangle, Headroom, MARGIN, column_through};
use super::{heights::HeightView, mesh_view::MeshView, ray::Ray};
use crate::contact::state::Hint;
use crate::ground::index::Segment;
use crate::ground::surfaces::{Ground, Surface};

impl Ground {
    /// The triangle of a `hint` on a surface, for rays that have the direction and the layers of this one.
    #[inline]
    pub(crate) fn cache_triangle(
        &self,
        surface: &Surface,
        hint: Hint,
        ray: &Ray,
    ) -> CachedTriangle {
        // Whether a ray may stand on a moving body depends on the ray's own body, which can change at any time.
        if ray.radial || ray.smooth || surface.world.body.is_some() || !ray.accepts(surface) {
            return CachedTriangle::NONE;
        }
        let Some((corners, mut headroom)) = triangle_of(surface, hint, ray) else {
            return CachedTriangle::NONE;
        };
        if self.only_surface().is_none() && headroom.height() > 0.0 {
            headroom = self.room_under_others(corners, surface, ray, headroom);
        }
        CachedTriangle::new(corners, headroom)
    }

    /// What the AABBs of the other surfaces leave of the `headroom` that a triangle has in its own.
    fn room_under_others(
        &self,
        corners: [Vec3; 3],
        own: &Surface,
        ray: &Ray,
        mut headroom: Headroom,
    ) -> Headroom {
        let column = column_through(within_margin(corners, MARGIN), own, ray.up);
        self.broad_phase.along(self.broad_phase.cells_at(&column), &column, |slot| {
            let is_rival =
                |other: &Surface| other.entity != own.entity && other.mark.layers & ray.layers != 0;
            if self.in_slot(slot).is_some_and(is_rival)
                && let Some((enters, leaves)) = self.broad_phase.clip(slot, &column)
            {
                let room = if leaves < 0.0 { f64::INFINITY } else { enters };
                headroom = Headroom::Clear(headroom.height().min(room));
            }
            match headroom {
                Headroom::Alone => column.range,
                Headroom::Clear(height) if height > 0.0 => (0.0, height),
                Headroom::Clear(_) => Segment::NO_RANGE,
            }
        });
        headroom
    }
}

/// The corners of the triangle of a hint, and the room over it that is clear of its own surface.
#[inline(always)]
fn triangle_of(surface: &Surface, hint: Hint, ray: &Ray) -> Option<([Vec3; 3], Headroom)> {
    if let Some(view) = HeightView::new(surface, ray) {
        return Some((view.field.triangle(hint)?, Headroom::Alone));
    }
    let view = MeshView::new(surface, ray, true)?;
    let adjacency = view.adjacency.filter(|adjacency| adjacency.has(hint))?;
    let corners = view.mesh.triangles().corners(hint);
    if adjacency.is_unobstructed(hint) {
        return Some((corners, Headroom::Alone));
    }
    let (_, direction) = surface.in_local_space(ray.origin, ray.up);
    Some((corners, Headroom::Clear(view.mesh.room_over(hint, view.grid, direction)?)))
}

/// The corners of the part of a triangle that is this `share` of its size inside its edges.
fn within_margin(corners: [Vec3; 3], share: f64) -> [DVec3; 3] {
    let [a, b, c] = corners.map(|corner| corner.as_dvec3());
    let shrink = |corner: DVec3| corner + (a + b + c - 3.0 * corner) * share;
    [shrink(a), shrink(b), shrink(c)]
}
