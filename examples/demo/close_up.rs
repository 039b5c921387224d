//! `--look-at`: a close view from the side, for judging how a model sits.

use bevy::prelude::*;
use bevy_align::prelude::*;

use crate::{outline::Outline, shared::orbit::Orbit};

/// Points the camera, once, along the contour at the member of a `group` that no other hides, on a slope near 25°.
pub fn look_at(
    group: String,
) -> impl FnMut(
    Query<(&Name, &GroundContact, &Outline, &Transform)>,
    Single<&mut Orbit>,
    GroundQuery,
    Local<bool>,
) {
    move |props, mut orbit, ground, mut is_done| {
        let members = props.iter().filter(|(name, ..)| !*is_done && name.as_str() == group);
        let views = members.filter_map(|(_, contact, outline, transform)| {
            let hit = contact.hit()?;
            let uphill = -hit.normal.xz();
            let distance = (2.0 * outline.size() * transform.scale.x).max(6.5);
            let view = Orbit::new(hit.point + Vec3::Y * 0.6, -uphill.to_angle(), 0.1, distance);
            let eye = view.transform();
            let is_clear = ground.cast(Ray3d::new(view.focus, eye.back()), view.distance).is_none();
            let sight = Segment3d::new(view.focus, eye.translation);
            let is_in_the_way = |other: &&Transform| {
                let distance = sight.closest_point(other.translation).distance(other.translation);
                *other != transform && distance < view.distance / 3.0
            };
            let in_the_way = props.iter().map(|(.., other)| other).filter(is_in_the_way).count();
            is_clear.then_some((in_the_way as f32 + (hit.slope - 25f32.to_radians()).abs(), view))
        });
        if let Some((_, view)) = views.min_by(|a, b| a.0.total_cmp(&b.0)) {
            (**orbit, *is_done) = (view, true);
        }
    }
}
