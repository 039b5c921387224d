//! Colliders that an engine has yet to make.

use core::marker::PhantomData;

use bevy::prelude::*;

use crate::schedule::{GroundSystems, UpdateGround};
use crate::{compat::OnInsert, ground::UnderConstruction};

/// Says which kind of constructor an entity was marked for.
#[derive(Component)]
#[component(clone_behavior = Ignore)]
struct Awaits<C: Component>(PhantomData<fn(C)>);

/// Keeps [`UnderConstruction`] on each entity that has the constructor `C`, until its collider can be ground.
pub(crate) fn wait_for_constructors<C: Component>(app: &mut App) {
    let mark = |event: OnInsert<C>, mut commands: Commands| {
        commands.entity(event.entity).try_insert((UnderConstruction, Awaits::<C>(PhantomData)));
    };
    // The engine removes the constructor at once, but the collider is ground only from the next update.
    let unmark = |done: Query<Entity, (With<Awaits<C>>, Without<C>)>, mut commands: Commands| {
        for entity in &done {
            commands.entity(entity).try_remove::<(UnderConstruction, Awaits<C>)>();
        }
    };
    app.add_observer(mark).add_systems(UpdateGround, unmark.in_set(GroundSystems::Place));
}
