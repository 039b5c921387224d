//! Measuring the room that other surfaces leave over a triangle.

use bevy::math::{DVec2, DVec3, Vec3};

use super::cached::{Headroom, MARGIN, column_through};
use super::{mesh_view::MeshView, ray::Ray};
use crate::ground::surfaces::{Ground, Surface};
use crate::ground::{index::Segment, shapes::GroundShape};

impl Ground {
    /// What the other surfaces leave of the `headroom` that a triangle has in its `own`, for rays like this one. Each is
    /// taken to fill its AABB, unless it is known to pass beside the triangle.
    pub(super) fn room_under_others(
        &self,
        corners: [Vec3; 3],
        own: &Surface,
        ray: &Ray,
        mut headroom: Headroom,
    ) -> Headroom {
        let corners = within_margin(corners);
        let column = column_through(corners, own, ray.up);
        self.broad_phase.along(self.broad_phase.cells_at(&column), &column, |slot| {
            if let Some(other) = self.in_slot(slot)
                && other.entity != own.entity
                && other.mark.layers & ray.layers != 0
                && let Some((enters, leaves)) = self.broad_phase.clip(slot, &column)
                && !passes_beside(other, &corners, own, &column, ray)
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

/// The corners of the part of a triangle that is more than the [`MARGIN`] inside its edges.
#[inline(always)]
fn within_margin([a, b, c]: [Vec3; 3]) -> [DVec3; 3] {
    let (a, b, c) = (a.as_dvec3(), b.as_dvec3(), c.as_dvec3());
    let shrink = |corner: DVec3| corner + (a + b + c - 3.0 * corner) * MARGIN;
    [shrink(a), shrink(b), shrink(c)]
}

/// Whether no ray in a triangle of the surface `own` can meet the `other`, though that has its AABB in the triangle's
/// `column`. So it is with the next chunk of a terrain whose seams are not straight.
///
/// Only a mesh with a few triangles in the column is looked at. For any other, the answer is `false`.
fn passes_beside(
    other: &Surface,
    corners: &[DVec3; 3],
    own: &Surface,
    column: &Segment,
    ray: &Ray,
) -> bool {
    let Some(view) = MeshView::new(other, ray, false) else { return false };
    // A ray that misses an edge by less than its tolerance counts. Twice that allows for the other rays in the column.
    let gap = 2.0 * other.tolerance(ray);
    let (origin, direction) = other.in_local_space(column.origin, column.direction);
    let padding = other.to_local.abs() * column.padding + other.stretch * gap;
    let cells =
        view.grid.cells_at(&Segment { origin, direction, padding, ..*column }, view.mesh.bounds());

    let (east, north) = column.direction.any_orthonormal_pair();
    let from_above = |surface: &Surface, [a, b, c]: [DVec3; 3]| {
        let flatten = |corner: DVec3| {
            let offset = surface.to_world().transform_point3(corner) - column.origin;
            DVec2::new(offset.dot(east), offset.dot(north))
        };
        [flatten(a), flatten(b), flatten(c)]
    };
    let triangle = from_above(own, *corners);
    let mut are_all_apart = true;
    let is_complete = cells.visit(|number| {
        if are_all_apart {
            let [a, b, c] = view.mesh.triangles().corners(number);
            let rival = from_above(other, [a.as_dvec3(), b.as_dvec3(), c.as_dvec3()]);
            are_all_apart =
                has_edge_between(triangle, rival, gap) || has_edge_between(rival, triangle, gap);
        }
    });
    is_complete && are_all_apart
}

/// Whether all the `points` are more than a `gap` outside one edge of a triangle, whichever way that is wound.
#[inline(always)]
fn has_edge_between([a, b, c]: [DVec2; 3], points: [DVec2; 3], gap: f64) -> bool {
    let winding = 1f64.copysign((b - a).perp_dot(c - a));
    let separates = |from: DVec2, to: DVec2| {
        let outside = |point: DVec2| (point - from).perp_dot(to - from) * winding;
        let least = outside(points[0]).min(outside(points[1])).min(outside(points[2]));
        least > 0.0 && least * least > gap * gap * from.distance_squared(to)
    };
    separates(a, b) || separates(b, c) || separates(c, a)
}

#[test]
fn triangles_are_apart_only_beyond_the_gap() {
    let point = DVec2::new;
    let triangle = [point(0.0, 0.0), point(4.0, 0.0), point(0.0, 4.0)];
    for (name, points, is_apart) in [
        ("well below", [point(0.0, -1.0), point(4.0, -1.0), point(2.0, -3.0)], true),
        ("within the gap", [point(0.0, -0.05), point(4.0, -1.0), point(2.0, -3.0)], false),
        ("beyond the long edge", [point(3.0, 3.0), point(5.0, 0.0), point(5.0, 5.0)], true),
        ("one corner inside", [point(1.0, 1.0), point(5.0, 0.0), point(5.0, 5.0)], false),
        ("around it", [point(-9.0, -1.0), point(9.0, -1.0), point(0.0, 20.0)], false),
    ] {
        let [a, b, c] = triangle;
        assert_eq!(has_edge_between([a, b, c], points, 0.1), is_apart, "{name}");
        assert_eq!(has_edge_between([a, c, b], points, 0.1), is_apart, "{name}, reversed");
    }
}
