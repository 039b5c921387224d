//! Avian's colliders and bodies. Its 2D and 3D crates spell everything alike, so one macro serves both.

use std::sync::Arc;

use bevy::{
    ecs::{entity_disabling::Disabled, schedule::InternedScheduleLabel},
    math::Affine3A,
    prelude::*,
};

use super::{
    bodies::{mirror_bodies, name_colliders},
    constructors::wait_for_constructors,
    scaling::{Dimensions, Scaling, decompose, source_of},
};
use crate::ground::{Marked, Precedence, add_offers, every};
use crate::schedule::{AlignSystems, with_post_update};
use crate::world::hierarchy::{Body, Hierarchy, MOST_ANCESTORS};

macro_rules! integrate {
    ($engine:ident, $vector:ty) => {
        use $engine::parry::shape::SharedShape;
        use $engine::physics_transform::PhysicsTransformConfig;
        use $engine::prelude::{
            Collider, ColliderConstructor, ColliderConstructorHierarchy, ColliderDisabled,
            PhysicsSystems, RigidBody, Sensor,
        };

        use $crate::integrations::physics::avian::*;

        pub(crate) fn build(app: &mut App, chosen: InternedScheduleLabel) {
            for schedule in with_post_update(chosen) {
                app.configure_sets(
                    schedule,
                    AlignSystems::Settings.after(PhysicsSystems::Writeback),
                );
            }
            add_offers::<Collider, _>(app, every::<Collider>.pipe(offer_colliders));
            wait_for_constructors::<ColliderConstructor>(app);
            wait_for_constructors::<ColliderConstructorHierarchy>(app);
            name_colliders::<Collider, Sensor>(app);
            mirror_bodies(app, |body: &RigidBody| match body {
                RigidBody::Dynamic => Some(Body::Dynamic),
                RigidBody::Kinematic => Some(Body::Kinematic),
                RigidBody::Static => None,
            });
        }

        type Links<'w, 's> = Query<
            'w,
            's,
            (Option<&'static Transform>, Option<&'static ChildOf>, Has<RigidBody>),
            Allow<Disabled>,
        >;

        fn offer_colliders(
            In(due): In<Vec<Entity>>,
            mut all_marked: Query<(
                Entity,
                Option<Ref<Collider>>,
                Has<Sensor>,
                Has<ColliderDisabled>,
                &mut Marked,
            )>,
            config: Option<Res<PhysicsTransformConfig>>,
            hierarchy: Hierarchy,
            links: Links,
        ) {
            /// As Avian divides a round shape that it scales unevenly.
            const SUBDIVISIONS: u32 = 10;

            let follows_transform = config.is_none_or(|config| config.transform_to_collider_scale);
            for entity in due {
                let Ok((entity, collider, sensor, disabled, mut marked)) =
                    all_marked.get_mut(entity)
                else {
                    continue;
                };
                let Some(collider) = collider.filter(|_| !sensor && !disabled) else {
                    Marked::withdraw::<Collider>(&mut marked);
                    continue;
                };
                let offered = marked.offer_of::<Collider>();
                if offered.is_some()
                    && !collider.is_changed()
                    && !marked.is_changed()
                    && hierarchy.has_moved(entity) == Some(false)
                {
                    continue;
                }
                let scaling = Scaling::of::<$vector>(entity, &hierarchy, |_, rotation| {
                    let (scale, on_body) = frame_of(entity, &hierarchy, &links);
                    // Avian never mirrors a collider.
                    (
                        if follows_transform { scale } else { collider.scale().to_3d() }.abs(),
                        on_body.unwrap_or(rotation),
                    )
                });
                let source =
                    offered.flatten().and_then(|it| source_of::<SharedShape>(&**it, scaling));
                if !source.is_some_and(|it| Arc::ptr_eq(&it.0, &collider.shape().0)) {
                    let mut scaled = Collider::clone(&collider);
                    scaled.set_scale(<$vector>::from_3d(scaling.scale), SUBDIVISIONS);
                    let parts = parts_of(scaled.shape(), scaled.shape_scaled(), scaling);
                    let shape = parts.into_shape((collider.shape().clone(), scaling));
                    marked
                        .offer::<Collider>(Precedence::Collider, shape.map(|it| Arc::new(it) as _));
                }
            }
        }

        /// The scale of a collider, and its rotation if it is on a body. Avian multiplies the scales down the
        /// hierarchy axis by axis, however the entities are turned.
        fn frame_of(
            mut entity: Entity,
            hierarchy: &Hierarchy,
            links: &Links,
        ) -> (Vec3, Option<Quat>) {
            let (mut scale, mut turn, mut rotation) = (Vec3::ONE, Quat::IDENTITY, None);
            for _ in 0..MOST_ANCESTORS {
                let Ok((transform, child_of, is_body)) = links.get(entity) else { break };
                let transform = transform.copied().unwrap_or_default();
                if is_body && rotation.is_none() {
                    rotation = Some(decompose(entity, hierarchy).2 * turn);
                }
                (scale, turn) = (scale * transform.scale, transform.rotation * turn);
                let Some(child_of) = child_of else { break };
                entity = child_of.parent();
            }
            (scale, rotation)
        }
    };
}

#[cfg(feature = "avian3d")]
pub(crate) mod in_3d {
    integrate!(avian3d, Vec3);
    define_parts_3d!(avian3d::parry);
}

#[cfg(feature = "avian2d")]
pub(crate) mod in_2d {
    use avian2d::collision::collider::{EllipseColliderShape, RegularPolygonColliderShape};

    integrate!(avian2d, Vec2);
    define_parts_2d!(avian2d::parry, gather_custom);

    fn gather_custom(
        shape: &SharedShape,
        pose: Affine3A,
        parts: &mut crate::ground::Parts,
    ) -> bool {
        if let Some(EllipseColliderShape(ellipse)) = shape.as_shape() {
            gather(
                &SharedShape::ball(1.0),
                pose * Affine3A::from_scale(ellipse.half_size.extend(1.0)),
                parts,
            );
        } else if let Some(RegularPolygonColliderShape(polygon)) = shape.as_shape() {
            parts.add_polygon(pose, polygon.vertices(0.0));
        } else {
            return false;
        }
        true
    }
}
