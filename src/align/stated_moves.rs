//! Bringing what entities remember into line with a move that the game has stated.

use bevy::{ecs::entity_disabling::Disabled, prelude::*};

use super::ecs::Sleep;
use crate::ground::{Ground, tolerance_at};
use crate::settings::{OriginShifted, Teleported};
use crate::{contact::GroundContact, world::hierarchy::visit_subtree};

pub(super) fn build(app: &mut App) {
    app.add_observer(shift_memories).add_observer(forget_places);
}

/// Afterwards, the shift is in no difference between what an entity remembers and what it finds.
fn shift_memories(
    shift: On<OriginShifted>,
    mut aligned: Query<(&mut GroundContact, Has<ChildOf>), Allow<Disabled>>,
    ground: Res<Ground>,
    mut has_warned: Local<bool>,
) {
    if !shift.by.is_finite() {
        if !core::mem::replace(&mut *has_warned, true) {
            warn!(
                "Ignoring an OriginShifted by {}. Give it the finite vector that was added.",
                shift.by
            );
        }
        return;
    }
    for (mut contact, has_parent) in aligned.iter_mut().filter(|it| it.1 || shift.moves_roots) {
        // The point was rounded where it was, which may be far coarser than where it is going.
        let (point, rounding) =
            (contact.point.as_dvec3(), 2.0 * tolerance_at(contact.point.as_dvec3()));
        let exact = ground
            .surface(contact.surface)
            .map(|it| it.to_world().transform_point3(contact.state.anchor.point.as_dvec3()));
        let point = exact.filter(|it| it.abs_diff_eq(point, rounding)).unwrap_or(point);
        contact.point = (point + shift.by.as_dvec3()).as_vec3();
        // With no surface, the anchor is in the world.
        if contact.surface == Entity::PLACEHOLDER {
            contact.state.anchor.point += shift.by;
        }
        if !has_parent {
            contact.state.shift(shift.by);
        }
    }
}

fn forget_places(
    teleport: On<Teleported>,
    children: Query<&Children, Allow<Disabled>>,
    mut aligned: Query<(&mut GroundContact, &mut Sleep), Allow<Disabled>>,
) {
    visit_subtree(teleport.entity, &children, |entity| {
        if let Ok((mut contact, mut sleep)) = aligned.get_mut(entity) {
            contact.bypass_change_detection().state.translation = Vec3::NAN;
            sleep.reset();
        }
    });
}
