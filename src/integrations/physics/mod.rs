//! Colliders as ground.
//!
//! The shapes are read from the collider components, scaled as their engine scales them, and placed by
//! their `Transform`.
//! The engines' own ray casts are not used: they lag a step, and lose which way a triangle faces.

#[macro_use]
mod collider;

#[cfg(feature = "avian3d")]
mod avian;
#[cfg(feature = "avian3d")]
mod interpolation;
#[cfg(feature = "rapier3d")]
mod rapier;
mod scaling;

use bevy::{
    ecs::{entity_disabling::Disabled, schedule::InternedScheduleLabel},
    prelude::*,
};

pub(crate) use collider::ColliderShape;

use crate::{
    compat::OnRemove,
    hierarchy::Body,
    schedule::{AlignSystems, add_upkeep, with_post_update},
};

pub(crate) fn build(app: &mut App, chosen: InternedScheduleLabel) {
    for schedule in with_post_update(chosen) {
        #[cfg(feature = "avian3d")]
        app.configure_sets(schedule, AlignSystems::Settings.after(avian::LAST_SYSTEMS));
        #[cfg(feature = "rapier3d")]
        app.configure_sets(schedule, AlignSystems::Settings.after(rapier::LAST_SYSTEMS));
    }
    #[cfg(feature = "avian3d")]
    avian::build(app);
    #[cfg(feature = "avian3d")]
    interpolation::build(app, chosen);
    #[cfg(feature = "rapier3d")]
    rapier::build(app);
}

/// Keeps a [`Body`] on each entity whose rigid body, of an engine's type `B`, moves.
pub(crate) fn mirror_bodies<B: Component>(app: &mut App, body_of: fn(&B) -> Option<Body>) {
    let mirror =
        move |mut commands: Commands,
              bodies: Query<(Entity, &B, Option<&Body>), (Changed<B>, Allow<Disabled>)>| {
            for (entity, rigid_body, mirrored) in &bodies {
                match body_of(rigid_body) {
                    body if body.as_ref() == mirrored => {}
                    Some(body) => drop(commands.entity(entity).try_insert(body)),
                    None => drop(commands.entity(entity).try_remove::<Body>()),
                }
            }
        };
    add_upkeep(app, move || mirror.in_set(AlignSystems::Settings));
    app.add_observer(|event: OnRemove<B>, mut commands: Commands| {
        commands.entity(event.entity).try_remove::<Body>();
    });
}
