//! Drawing the points and the curve of one path.

use bevy::prelude::*;

use super::look::AlignGizmos;
use crate::drape::{DrapePath, Draped};

// As shares of the length of an arrow: the height of the pin at each point, and the radius of its head.
const PIN: f32 = 0.6;
const HEAD: f32 = 0.06;

/// Each point is a pin. The curve is drawn at the height of their heads, so that a road or a low wall does not hide it.
pub(super) fn draw<G: GizmoConfigGroup>(
    path: &DrapePath,
    draped: Option<&Draped>,
    place: &GlobalTransform,
    look: &AlignGizmos,
    gizmos: &mut Gizmos<G>,
) {
    let up = place.affine().transform_vector3(draped.and_then(Draped::up).unwrap_or(Vec3::Y));
    let lift = up.normalize_or_zero() * PIN * look.length;
    let curve: Vec<Vec3> = draped
        .into_iter()
        .flat_map(Draped::trail)
        .map(|point| place.transform_point(point) + lift)
        .collect();
    let color = if curve.is_empty() { look.miss_color } else { look.hit_color };
    gizmos.linestrip(curve, look.axis_color);
    let points = path.points.iter().map(|&point| place.transform_point(point));
    for point in points.filter(|point| point.is_finite()).take(look.limit) {
        gizmos.line(point, point + lift, color);
        gizmos.sphere(point + lift, HEAD * look.length, color).resolution(12);
    }
}
