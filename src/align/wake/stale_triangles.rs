//! Dropping the cached triangles that may no longer be right, before an entity's rays try them.

use bevy::{ecs::change_detection::Tick, math::DVec3};
use wide::u32x8;

use super::surroundings::Surroundings;
use crate::align::ecs::{PacketRows, Rows, Run};
use crate::align::options::Uses;
use crate::ground::{CachedTriangle, Ground};
use crate::{settings::AlignUp, simd::*};

/// Afterwards, what is left in the cache of each row of a `packet` holds in this run.
///
/// Only an entity that is awake is checked against the changes of a run. So one that has slept through any change of
/// the ground, anywhere, drops all its triangles. `only_moved` says that no settings or contact have been written since
/// the last run.
#[inline(always)]
pub(crate) fn drop_stale_triangles(
    rows: &mut Rows,
    packet: &PacketRows,
    only_moved: bool,
    around: &Surroundings,
    ground: &Ground,
    run: Run,
) {
    if rows.caches.values.is_empty() {
        return;
    }
    let checked = ages(rows.caches.ticks, packet, run);
    let were_checked_in_last_run = checked.simd_eq(u32x8::splat(run.ticks_since_last)).all();
    let mut stale = Mask::NONE;
    if !(only_moved && were_checked_in_last_run) {
        // The settings give the direction and the layers of the rays, and the contact their surface and hints.
        let edited =
            ages(rows.settings_changed, packet, run).min(ages(rows.contacts.ticks, packet, run));
        stale =
            Mask(checked.simd_gt(edited.min(u32x8::splat(around.quiet_ticks))).to_bitmask() as u8);
    }
    packet.for_each(&mut rows.caches, packet.lanes, |_, _, checked| *checked = run.tick);
    for lane in packet.lanes & stale {
        rows.caches.values[packet.row_of[lane]].clear();
    }
    if !around.dirty.is_empty() {
        for lane in packet.lanes & !stale {
            drop_near_changes(rows, packet.row_of[lane], around, ground);
        }
    }
}

/// How many ticks ago each row of a packet was changed.
#[inline(always)]
fn ages(ticks: &[Tick], packet: &PacketRows, run: Run) -> u32x8 {
    let ticks = packet.copied(ticks);
    u32x8::splat(run.tick.get()) - u32x8::from_array(each(|lane| ticks[lane].get()))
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
