//! `--look-at`: a close view from the side, for judging how a model sits.

use bevy::prelude::*;
use bevy_align::prelude::*;

use crate::shared::orbit::Orbit;

/// Points the camera, once, along the contour at the member of a `group` whose slope is nearest to 25°.
pub fn look_at(
    group: String,
) -> impl FnMut(Query<(&Name, &GroundContact)>, Single<&mut Orbit>, GroundQuery, Local<bool>) {
    move |props, mut orbit, ground, mut is_done| {
        let hits = props.iter().filter(|it| it.0.as_str() == group).filter_map(|it| it.1.hit());
        let views = hits.filter(|_| !*is_done).filter_map(|hit| {
            let uphill = -hit.normal.xz();
            let view = Orbit::new(hit.point + Vec3::Y * 0.6, -uphill.to_angle(), 0.1, 6.5);
            let eye = view.transform();
            let is_clear = ground.cast(Ray3d::new(view.focus, eye.back()), view.distance).is_none();
            is_clear.then_some(((hit.slope - 25f32.to_radians()).abs(), view))
        });
        if let Some((_, view)) = views.min_by(|a, b| a.0.total_cmp(&b.0)) {
            (**orbit, *is_done) = (view, true);
        }
    }
}
