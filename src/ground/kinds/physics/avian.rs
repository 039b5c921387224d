//! Avian's colliders and bodies.

use std::sync::Arc;

use avian3d::{
    parry::shape::SharedShape,
    prelude::{Collider, ColliderDisabled, PhysicsSystems, RigidBody, Sensor},
};
use bevy::{math::Affine3A, prelude::*};

use super::collider::{ColliderShape, Parts, define_gather};
use crate::{
    ground::cover::{Covered, Precedence},
    hierarchy::Body,
    schedule::{GroundSystems, add_upkeep},
};

pub(super) const LAST_SYSTEMS: PhysicsSystems = PhysicsSystems::Writeback;

define_gather!(avian3d::parry);

pub(super) fn build(app: &mut App) {
    add_upkeep(app, || offer_colliders.in_set(GroundSystems::Kinds));
    super::mirror_bodies(app, |body: &RigidBody| match body {
        RigidBody::Dynamic => Some(Body::Dynamic),
        RigidBody::Kinematic => Some(Body::Kinematic),
        RigidBody::Static => None,
    });
}

fn offer_colliders(
    mut covered: Query<(Option<Ref<Collider>>, Has<Sensor>, Has<ColliderDisabled>, &mut Covered)>,
) {
    for (collider, sensor, disabled, mut cover) in &mut covered {
        let Some(collider) = collider.filter(|_| !sensor && !disabled) else {
            Covered::withdraw::<Collider>(&mut cover);
            continue;
        };
        let unscaled = collider.shape();
        let is_current = cover.offer_of::<Collider>().is_some_and(|offered| {
            let source = || ColliderShape::source_of::<SharedShape>(&**offered?);
            !collider.is_changed() || source().is_some_and(|it| Arc::ptr_eq(&it.0, &unscaled.0))
        });
        if !is_current {
            let mut parts = Parts::default();
            gather(unscaled, Affine3A::IDENTITY, &mut parts);
            let shape = parts.into_shape(unscaled.clone());
            cover.offer::<Collider>(Precedence::Collider, shape.map(|it| Arc::new(it) as _));
        }
    }
}
