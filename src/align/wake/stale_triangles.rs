//! Dropping the cached triangles that may no longer be right, before an entity's rays try them.

use bevy::math::DVec3;

use super::surroundings::Surroundings;
use crate::align::ecs::{Rows, Run};
use crate::align::options::Uses;
use crate::ground::{CachedTriangle, Ground};
use crate::settings::AlignUp;

/// Afterwards, what is left in the cache of each of the `awake` rows holds in this run.
///
/// Only an entity that is awake is checked against the changes of a run. So one that has slept through any change of
/// the ground, anywhere, drops all its triangles.
#[inline(always)]
pub(crate) fn drop_stale_triangles(
    rows: &mut Rows,
    awake: impl Iterator<Item = usize>,
    around: &Surroundings,
    ground: &Ground,
    run: Run,
) {
    for row in awake {
        let Some(checked) = rows.caches.ticks.get_mut(row) else { return };
        let age = run.age_of(core::mem::replace(checked, run.tick));
        // The settings give the direction and the layers of the rays, and the contact their surface and hints.
        let is_stale = (age > around.quiet_ticks)
            | (age > run.age_of(rows.settings_changed[row]))
            | (age > run.age_of(rows.contacts.ticks[row]));
        if is_stale {
            rows.caches.values[row].clear();
        } else if !around.dirty.is_empty() {
            drop_near_changes(rows, row, around, ground);
        }
    }
}

fn drop_near_changes(rows: &mut Rows, row: usize, around: &Surroundings, ground: &Ground) {
    let contact = &rows.contacts.values[row];
    let options = &contact.state.options;
    let mut up = DVec3::Y;
    if options.uses(Uses::OtherUp)
        && let AlignUp::Fixed(direction) = rows.settings[row].up
    {
        up = direction.as_dvec3();
    }
    let has_moved = ground.changes.moved.contains_key(&contact.surface);
    let Some(surface) = ground.surface(contact.surface).filter(|_| !has_moved) else {
        return rows.caches.values[row].clear();
    };
    for triangle in rows.caches.values[row].triangles_mut() {
        if !triangle.is_none() && around.dirty.are_on(&triangle.column(surface, up), options.layers)
        {
            *triangle = CachedTriangle::NONE;
        }
    }
}
