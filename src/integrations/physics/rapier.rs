//! Rapier's colliders and bodies. Its 2D and 3D crates spell everything alike, so one macro serves both.

use std::sync::Arc;

use bevy::{
    ecs::{entity_disabling::Disabled, schedule::InternedScheduleLabel},
    math::Affine3A,
    prelude::*,
};

use super::{
    bodies::{mirror_bodies, name_colliders},
    scaling::{Dimensions, Scaling, source_of},
};
use crate::ground::{Marked, Precedence, add_offers, every};
use crate::schedule::{AlignSystems, with_post_update};
use crate::world::hierarchy::{Body, Hierarchy, with_ancestors};

macro_rules! integrate {
    ($engine:ident, $vector:ty, $turn:expr) => {
        use $engine::parry::shape::SharedShape;
        use $engine::prelude::{
            Collider, ColliderDisabled, ColliderScale, PhysicsSet, RigidBody, RigidBodyDisabled,
            Sensor,
        };

        use $crate::integrations::physics::rapier::*;

        pub(crate) fn build(app: &mut App, chosen: InternedScheduleLabel) {
            for schedule in with_post_update(chosen) {
                app.configure_sets(schedule, AlignSystems::Settings.after(PhysicsSet::Writeback));
            }
            add_offers::<Collider, _>(app, every::<Collider>.pipe(offer_colliders));
            name_colliders::<Collider, Sensor>(app);
            mirror_bodies(app, |body: &RigidBody| match body {
                RigidBody::Dynamic => Some(Body::Dynamic),
                RigidBody::KinematicPositionBased | RigidBody::KinematicVelocityBased => {
                    Some(Body::Kinematic)
                }
                RigidBody::Fixed => None,
            });
        }

        fn offer_colliders(
            In(due): In<Vec<Entity>>,
            mut all_marked: Query<(
                Entity,
                Option<Ref<Collider>>,
                Option<Ref<ColliderScale>>,
                Has<Sensor>,
                Has<ColliderDisabled>,
                &mut Marked,
            )>,
            hierarchy: Hierarchy,
            disabled_bodies: Query<(), With<RigidBodyDisabled>>,
            links: Query<(Option<&ChildOf>, Has<RigidBody>), Allow<Disabled>>,
        ) {
            /// Rapier's default for dividing a round shape that it scales unevenly.
            const SUBDIVISIONS: u32 = 10;

            let body_of = |entity| {
                with_ancestors(entity, |it| links.get(it).ok()?.0)
                    .find(|&it| links.get(it).is_ok_and(|(_, is_body)| is_body))
            };
            let any_disabled = !disabled_bodies.is_empty();
            for entity in due {
                let Ok((entity, collider, own_scale, sensor, disabled, mut marked)) =
                    all_marked.get_mut(entity)
                else {
                    continue;
                };
                let disabled = disabled
                    || any_disabled
                        && body_of(entity).is_some_and(|it| disabled_bodies.contains(it));
                let Some(collider) = collider.filter(|_| !sensor && !disabled) else {
                    Marked::withdraw::<Collider>(&mut marked);
                    continue;
                };
                let offered = marked.offer_of::<Collider>();
                let is_touched = collider.is_changed()
                    || marked.is_changed()
                    || own_scale.as_ref().is_some_and(Ref::is_changed);
                if offered.is_some() && !is_touched && hierarchy.has_moved(entity) == Some(false) {
                    continue;
                }
                let scaling = Scaling::of::<$vector>(entity, &hierarchy, |scale, rotation| {
                    let rotation = $turn(rotation);
                    match own_scale.as_deref() {
                        None => (scale, rotation),
                        Some(&ColliderScale::Relative(own)) => (scale * own.to_3d(), rotation),
                        Some(&ColliderScale::Absolute(own)) => (own.to_3d(), rotation),
                    }
                });
                // An edit in place changes only the scaled shape, so that is the one to watch.
                let source =
                    offered.flatten().and_then(|it| source_of::<SharedShape>(&**it, scaling));
                if !source.is_some_and(|it| Arc::ptr_eq(&it.0, &collider.raw.0)) {
                    let [unscaled, scaled] = [Vec3::ONE, scaling.scale].map(|scale| {
                        let mut copy = Collider::clone(&collider);
                        copy.set_scale(<$vector>::from_3d(scale), SUBDIVISIONS);
                        copy.raw
                    });
                    let shape = parts_of(&unscaled, &scaled, scaling)
                        .into_shape((collider.raw.clone(), scaling));
                    marked
                        .offer::<Collider>(Precedence::Collider, shape.map(|it| Arc::new(it) as _));
                }
            }
        }
    };
}

#[cfg(feature = "rapier3d")]
pub(crate) mod in_3d {
    integrate!(bevy_rapier3d, Vec3, core::convert::identity);
    define_parts_3d!(bevy_rapier3d::parry);
}

#[cfg(feature = "rapier2d")]
pub(crate) mod in_2d {
    integrate!(bevy_rapier2d, Vec2, about_z);
    define_parts_2d!(bevy_rapier2d::parry, |_, _, _: &mut _| false);

    /// What Rapier keeps of a rotation. Half a turn about Y, which flips a sprite, is none.
    fn about_z(rotation: Quat) -> Quat {
        Quat::from_rotation_z(rotation.to_scaled_axis().z)
    }
}
