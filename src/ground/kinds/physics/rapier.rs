//! Rapier's colliders and bodies.

use std::sync::Arc;

use bevy::{math::Affine3A, prelude::*};
use bevy_rapier3d::{
    parry::shape::SharedShape,
    prelude::{Collider, ColliderDisabled, ColliderScale, PhysicsSet, RigidBody, Sensor},
};

use super::collider::{ColliderShape, Parts, define_gather};
use crate::{
    ground::cover::{Covered, Precedence},
    hierarchy::{Body, Hierarchy},
    schedule::{GroundSystems, add_upkeep},
};

pub(super) const LAST_SYSTEMS: PhysicsSet = PhysicsSet::Writeback;

define_gather!(bevy_rapier3d::parry);

pub(super) fn build(app: &mut App) {
    add_upkeep(app, || offer_colliders.in_set(GroundSystems::Kinds));
    super::mirror_bodies(app, |body: &RigidBody| match body {
        RigidBody::Dynamic => Some(Body::Dynamic),
        RigidBody::KinematicPositionBased | RigidBody::KinematicVelocityBased => {
            Some(Body::Kinematic)
        }
        RigidBody::Fixed => None,
    });
}

fn offer_colliders(
    mut covered: Query<(
        Entity,
        Option<Ref<Collider>>,
        Option<&ColliderScale>,
        Has<Sensor>,
        Has<ColliderDisabled>,
        &mut Covered,
    )>,
    hierarchy: Hierarchy,
) {
    for (entity, collider, scale, sensor, disabled, mut cover) in &mut covered {
        let Some(collider) = collider.filter(|_| !sensor && !disabled) else {
            Covered::withdraw::<Collider>(&mut cover);
            continue;
        };
        // What the collider is scaled by on top of its entity's transform.
        let scale = match scale {
            None => Vec3::ONE,
            Some(&ColliderScale::Relative(scale)) => scale,
            Some(&ColliderScale::Absolute(scale)) => {
                let matrix = hierarchy.lineage(entity).unwrap_or_default().to_world.matrix3;
                scale / Vec3::from_array([0, 1, 2].map(|axis| matrix.col(axis).length() as f32))
            }
        };
        let unscaled = || {
            let mut copy = Collider::clone(&collider);
            copy.set_scale(Vec3::ONE, 0);
            copy.raw
        };
        let is_current = cover.offer_of::<Collider>().is_some_and(|offered| {
            match offered.and_then(|it| ColliderShape::source_of::<(SharedShape, Vec3)>(&**it)) {
                Some((shape, by)) => {
                    *by == scale && (!collider.is_changed() || Arc::ptr_eq(&shape.0, &unscaled().0))
                }
                None => !collider.is_changed(),
            }
        });
        if !is_current {
            let (mut parts, unscaled) = (Parts::default(), unscaled());
            gather(&unscaled, Affine3A::from_scale(scale), &mut parts);
            let shape = parts.into_shape((unscaled, scale));
            cover.offer::<Collider>(Precedence::Collider, shape.map(|it| Arc::new(it) as _));
        }
    }
}
