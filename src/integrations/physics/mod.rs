//! Colliders as ground.
//!
//! The shapes are read from the collider components, scaled as their engine scales them, and placed by
//! their `Transform`.
//! The engines' own ray casts are not used: they lag a step, and lose which way a triangle faces.

#[macro_use]
mod parry;

#[cfg(feature = "avian3d")]
mod avian;
mod bodies;
#[cfg(feature = "avian3d")]
mod interpolation;
#[cfg(feature = "rapier3d")]
mod rapier;
mod scaling;

use bevy::{ecs::schedule::InternedScheduleLabel, prelude::*};

use crate::schedule::{AlignSystems, with_post_update};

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
