//! Keeping an entity's rest when it changes parent and keeps its place in the world.

use bevy::{ecs::entity_disabling::Disabled, prelude::*};

use crate::compat::{OnInsert, OnRemove};
use crate::schedule::{GroundSystems, UpdateGround};
use crate::{contact::GroundContact, settings::RestRotation};

/// The aligned entities that have gained, changed or lost a parent.
#[derive(Resource, Default)]
struct Reparented(Vec<Entity>);

pub(crate) fn watch_reparenting(app: &mut App) {
    fn note(
        entity: Entity,
        rests: &Query<&RestRotation, Allow<Disabled>>,
        reparented: &mut Reparented,
    ) {
        reparented.0.extend(rests.get(entity).ok().and_then(RestRotation::applied).map(|_| entity));
    }

    app.init_resource::<Reparented>()
        .add_observer(
            |event: OnInsert<ChildOf>,
             rests: Query<&RestRotation, Allow<Disabled>>,
             mut all: ResMut<Reparented>| note(event.entity, &rests, &mut all),
        )
        .add_observer(
            |event: OnRemove<ChildOf>,
             rests: Query<&RestRotation, Allow<Disabled>>,
             mut all: ResMut<Reparented>| note(event.entity, &rests, &mut all),
        );
    app.add_systems(UpdateGround, keep_rest.after(GroundSystems::Place));
}

/// `set_parent_in_place` works out the new `Transform` from the last `GlobalTransform`s, which are still
/// there. So does this, and takes whichever the `Transform` is nearer to: that result, or what it was.
fn keep_rest(
    mut reparented: ResMut<Reparented>,
    mut aligned: Query<
        (&Transform, Option<&ChildOf>, &mut RestRotation, &mut GroundContact),
        Allow<Disabled>,
    >,
    globals: Query<&GlobalTransform, Allow<Disabled>>,
) {
    for entity in reparented.0.drain(..) {
        let Ok((transform, child_of, mut rest, mut contact)) = aligned.get_mut(entity) else {
            continue;
        };
        let global = |entity| globals.get(entity).copied().unwrap_or_default();
        let in_place = global(entity)
            .reparented_to(&child_of.map(|it| global(it.parent())).unwrap_or_default());
        let state = &mut contact.bypass_change_detection().state;
        state.anchor.surface_rotation = [0.0; 4];
        if in_place.translation.distance(transform.translation)
            < state.translation.distance(transform.translation)
        {
            (state.translation, state.placed) = (in_place.translation, in_place.translation);
        }
        let likeness = |it: Quat| it.normalize().dot(transform.rotation).abs();
        if let Some((old, applied)) = rest.get().zip(rest.applied())
            && likeness(in_place.rotation) > likeness(applied)
        {
            let turn = in_place.rotation.normalize() * applied.normalize().conjugate();
            let turned = if old == applied { in_place.rotation } else { (turn * old).normalize() };
            *rest = RestRotation::with_applied(turned, in_place.rotation);
        }
    }
}
