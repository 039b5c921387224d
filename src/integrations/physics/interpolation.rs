//! Aligning a body whose `Transform` Avian interpolates between physics steps.
//!
//! Avian takes any write to that `Transform` for a teleport, and drops the rest of the step. So the
//! plugin's own write is hidden from it, and is applied to the body at the start of the next step.

// Both crates pass on the same types.
#[cfg(not(feature = "avian3d"))]
use avian2d::{interpolation::TransformEasingSystems, prelude::*};
#[cfg(feature = "avian3d")]
use avian3d::{interpolation::TransformEasingSystems, prelude::*};
use bevy::{
    ecs::{
        change_detection::Tick,
        schedule::{InternedScheduleLabel, ScheduleLabel},
    },
    prelude::*,
};

use crate::{schedule::AlignSystems, settings::AlignToNormal};

type Eased = (
    With<AlignToNormal>,
    Or<(
        With<TranslationInterpolation>,
        With<RotationInterpolation>,
        With<TranslationExtrapolation>,
        With<RotationExtrapolation>,
    )>,
);

/// A `Transform`, and when it was last written.
type Version = (Transform, Tick);

/// What the last alignment did to each eased entity: its versions before and after.
#[derive(Resource, Default)]
struct Corrections(Vec<(Entity, Version, Version)>);

pub(crate) fn build(app: &mut App, chosen: InternedScheduleLabel) {
    // On the fixed clock, the write is part of the step.
    if chosen != PostUpdate.intern() {
        return;
    }
    app.init_resource::<Corrections>()
        .add_systems(PostUpdate, note_before.in_set(AlignSystems::Ground))
        .add_systems(
            PostUpdate,
            note_after.after(AlignSystems::Align).before(TransformSystems::Propagate),
        )
        .add_systems(First, hide_writes)
        .add_systems(
            FixedFirst,
            correct_bodies
                .after(TransformEasingSystems::Reset)
                .before(TransformEasingSystems::UpdateStart),
        );
}

fn note_before(
    mut corrections: ResMut<Corrections>,
    eased: Query<(Entity, Ref<Transform>), Eased>,
) {
    corrections.0.clear();
    corrections.0.extend(eased.iter().map(|(entity, transform)| {
        let version = (*transform, transform.last_changed());
        (entity, version, version)
    }));
}

fn note_after(mut corrections: ResMut<Corrections>, eased: Query<Ref<Transform>, Eased>) {
    corrections.0.retain_mut(|(entity, before, after)| {
        *after = eased.get(*entity).map_or(*before, |it| (*it, it.last_changed()));
        after.1 != before.1
    });
}

/// By now, all that draws or propagates has seen the write.
fn hide_writes(corrections: Res<Corrections>, mut eased: Query<&mut Transform, Eased>) {
    for &(entity, before, after) in &corrections.0 {
        if let Some(mut transform) =
            eased.get_mut(entity).ok().filter(|it| it.last_changed() == after.1)
        {
            transform.set_last_changed(before.1);
        }
    }
}

/// Avian has just put back the pose that the last step ended with, unless it was not easing.
fn correct_bodies(mut corrections: ResMut<Corrections>, mut eased: Query<&mut Transform, Eased>) {
    for (entity, (before, _), (after, _)) in corrections.0.drain(..) {
        let Ok(mut transform) = eased.get_mut(entity) else {
            continue;
        };
        if transform.translation != after.translation {
            transform.translation += after.translation - before.translation;
        }
        if transform.rotation != after.rotation {
            let turn = after.rotation * before.rotation.normalize().conjugate();
            transform.rotation = (turn * transform.rotation).normalize();
        }
    }
}
