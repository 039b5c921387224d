//! What a change of ancestors or of model does to an aligned entity: it wakes, and keeps its rest if it has kept
//! its place in the world.

use bevy::{
    ecs::{entity_disabling::Disabled, system::SystemChangeTick},
    prelude::*,
};

use super::sleep::{Run, Sleep};
use crate::schedule::{GroundSystems, UpdateGround};
use crate::{
    contact::GroundContact, model::ShapeChanged, settings::RestRotation,
    world::rearranged::Rearranged,
};

pub(crate) fn watch_reparenting(app: &mut App) {
    app.add_systems(UpdateGround, follow_new_parents.after(GroundSystems::Place));
    app.add_observer(|event: On<ShapeChanged>, mut sleepers: Query<&mut Sleep>| {
        sleepers.get_mut(event.entity).into_iter().for_each(|mut it| it.reset());
    });
}

fn follow_new_parents(
    rearranged: Res<Rearranged>,
    mut aligned: Query<
        (&Transform, &mut RestRotation, &mut GroundContact, &mut Sleep),
        Allow<Disabled>,
    >,
    globals: Query<&GlobalTransform, Allow<Disabled>>,
    (last_run, ticks): (Res<Run>, SystemChangeTick),
) {
    // Rollback restores the parent together with the rest and the contact, which then suit it already.
    let was_restored =
        |it: &Mut<GroundContact>| it.last_changed().is_newer_than(last_run.tick, ticks.this_run());
    for &entity in rearranged.relinked() {
        let it = aligned.get_mut(entity).ok().filter(|it| !was_restored(&it.2));
        it.into_iter().for_each(|(.., mut sleep)| sleep.reset());
    }
    for &(entity, [_, parent]) in &rearranged.reparented {
        let Ok((transform, mut rest, mut contact, _)) = aligned.get_mut(entity) else { continue };
        if rest.applied().is_some() && !was_restored(&contact) {
            let global = |entity| globals.get(entity).copied().unwrap_or_default();
            let places = (global(entity), parent.map(global).unwrap_or_default());
            keep_rest(places, transform, &mut rest, contact.bypass_change_detection());
        }
    }
}

/// `set_parent_in_place` works out the new `Transform` from the last `GlobalTransform`s, which are still
/// there. So does this, and takes whichever the `Transform` is nearer to: that result, or what it was.
fn keep_rest(
    (own, parent): (GlobalTransform, GlobalTransform),
    transform: &Transform,
    rest: &mut Mut<RestRotation>,
    GroundContact { state, point, .. }: &mut GroundContact,
) {
    let in_place = own.reparented_to(&parent);
    state.anchor.surface_rotation = [0.0; 4];
    let [if_in_place, if_kept] =
        [in_place.translation, state.translation].map(|it| it.distance(transform.translation));
    if if_in_place < if_kept {
        (state.translation, state.placed) = (in_place.translation, in_place.translation);
        state.anchor.point_in_parent = parent.affine().inverse().transform_point3(*point);
    }
    let likeness = |it: Quat| it.normalize().dot(transform.rotation).abs();
    if let Some((old, applied)) = rest.get().zip(rest.applied())
        && (if_in_place <= 2.0 * if_kept + 1e-3 || if_kept.is_nan())
        && likeness(in_place.rotation) > likeness(applied)
    {
        let turn = in_place.rotation.normalize() * applied.normalize().conjugate();
        let turned = if old == applied { in_place.rotation } else { (turn * old).normalize() };
        **rest = RestRotation::with_applied(turned, in_place.rotation);
    }
}
