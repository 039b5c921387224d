//! How coarse the ground is.

use core::ops::ControlFlow;

use bevy::{
    ecs::entity::EntityHashSet,
    math::{DVec2, DVec3, Vec3Swizzles},
};

use crate::ground::{Ground, Segment, Surface};
use crate::levelling::from_above::{edges_of, overlap};

/// A face whose normal has less than this along Y is a wall.
const WALL: f64 = 1e-4;

/// The longest edge, seen from above, of the triangles that some `surfaces` have in an `area`. It is 0 if there are none.
pub(super) fn longest_edge(ground: &Ground, surfaces: &EntityHashSet, area: [DVec2; 4]) -> f64 {
    let least = area.into_iter().fold(DVec2::INFINITY, DVec2::min);
    let greatest = area.into_iter().fold(DVec2::NEG_INFINITY, DVec2::max);
    let column = Segment {
        origin: least.midpoint(greatest).extend(0.0).xzy(),
        direction: DVec3::Y,
        range: (f64::NEG_INFINITY, f64::INFINITY),
        padding: ((greatest - least) / 2.0).extend(0.0).xzy(),
    };
    let mut longest: f64 = 0.0;
    ground.along(column, |surface| {
        if surfaces.contains(&surface.entity) {
            longest = longest.max(longest_edge_of(surface, &column, area));
        }
    });
    longest
}

/// Undersides count only where there is nothing else. So terrain may be the top of a closed block, or be inside out.
fn longest_edge_of(surface: &Surface, column: &Segment, area: [DVec2; 4]) -> f64 {
    let mut longest_upper: f64 = 0.0;
    let mut longest_under: f64 = 0.0;
    _ = surface.triangles_in(column, |corners @ [a, b, c]| {
        let upward = (b - a).cross(c - a).normalize_or_zero().y;
        let longest = if upward > 0.0 { &mut longest_upper } else { &mut longest_under };
        let triangle = corners.map(DVec3::xz);
        let edge = edges_of(&triangle).map(|[from, to]| from.distance(to)).fold(0.0, f64::max);
        if upward.abs() > WALL && edge > *longest && overlap(&triangle, &area) {
            *longest = edge;
        }
        ControlFlow::Continue(())
    });
    if longest_upper > 0.0 { longest_upper } else { longest_under }
}
