//! Turning away entities that cannot be aligned, before they are gathered.

use bevy::{ecs::query::QueryFilter, prelude::*};

use super::leaving::{new_fixed_up, stood_along};
use crate::align::ecs::{Column, Fault, HierarchyCache, Report, Rows, Run};
use crate::align::wake::{Awake, Cause};
use crate::contact::state::{NO_FINGERPRINT, Options};
use crate::settings::{AlignToNormal, InvalidSetting};
use crate::world::hierarchy::{Body, WorldTransform};

/// The settings that were validated last, and what came of that. A new forest has the same ones over and over.
#[derive(Default)]
pub(crate) struct LastSettings(Option<(AlignToNormal, Summary)>);

type Summary = (Options, Result<(), InvalidSetting>);

impl LastSettings {
    fn summarise(&mut self, settings: &AlignToNormal) -> Summary {
        self.0.take_if(|(last, _)| last != settings);
        self.0.get_or_insert_with(|| (*settings, (Options::of(settings), settings.check()))).1
    }
}

/// Settings that found ground, and have not been touched since, are known to be good.
#[inline(always)]
fn has_good_options(rows: &Rows, Awake { row, cause }: Awake, run: Run) -> bool {
    let Column { values, ticks } = &rows.contacts;
    let is_edited = run.is_new(rows.settings_changed[row]) | run.is_new(rows.rests.ticks[row]);
    (cause == Cause::Touched) & values[row].is_hit() & !(is_edited | run.is_new(ticks[row]))
}

/// Renews the options of a row if they may have changed, and adds its parent, if any, to `parents`.
#[inline(always)]
pub(crate) fn validate(
    rows: &mut Rows,
    awake @ Awake { row, .. }: Awake,
    run: Run,
    hierarchy: &mut HierarchyCache<impl QueryFilter>,
    last_settings: &mut LastSettings,
    parents: &mut Vec<WorldTransform>,
    report: &mut Report,
) -> Result<(), Fault> {
    if !has_good_options(rows, awake, run) {
        stand_up_if_released(rows, row, run, hierarchy);
        renew_options(rows, awake, run, last_settings)?;
        report.planets.extend(rows.settings[row].up.planet());
        hierarchy.centre(rows.settings[row].up)?;
        if rows.settings[row].snap.is_none()
            && let Some(field) = rows.settings[row].fields_that_lack_a_snap().next()
        {
            report.faults.push((rows.entities[row], Fault::NoSnap(field)));
        }
    }
    if rows.bodies.get(row) == Some(&Body::Dynamic) {
        return Err(Fault::DynamicBody);
    }
    if let Some(child_of) = rows.parents.get(row) {
        parents.push(*hierarchy.parent(rows.entities[row], child_of.parent())?);
    }
    Ok(())
}

/// It goes by the options of the last alignment, so it comes before they are renewed.
fn stand_up_if_released(
    rows: &mut Rows,
    row: usize,
    run: Run,
    hierarchy: &mut HierarchyCache<impl QueryFilter>,
) -> Option<()> {
    let (settings, last) = (&rows.settings[row], &rows.contacts.values[row].state);
    // A rest that was written alone is the game's choice. Rollback writes the contact too.
    let is_chosen = || run.is_new(rows.rests.ticks[row]) && !run.is_new(rows.contacts.ticks[row]);
    let up = new_fixed_up(settings, last).filter(|_| !is_chosen())?;
    let parent = rows.parents.get(row).map(|it| hierarchy.parent(rows.entities[row], it.parent()));
    let top = last.top.get().unwrap_or(*settings.model_up);
    let rest = stood_along(up, top, &rows.rests.values[row], parent.transpose().ok()?)?;
    (rows.rests.values[row], rows.rests.ticks[row]) = (rest, run.tick);
    Some(())
}

fn renew_options(
    rows: &mut Rows,
    Awake { row, cause }: Awake,
    run: Run,
    last_settings: &mut LastSettings,
) -> Result<(), Fault> {
    let (settings, rest) = (&rows.settings[row], &rows.rests.values[row]);
    let contact = &mut rows.contacts.values[row];
    // A contact that came with the settings was restored, as when rollback respawns an entity.
    if cause == Cause::Added && !run.is_new(rows.contacts.ticks[row]) {
        contact.state.teleports = core::mem::take(contact).state.teleports;
    }
    let (options, verdict) = last_settings.summarise(settings);
    if !options.are_of_same_settings(&contact.state.options) {
        contact.state.fingerprint = NO_FINGERPRINT;
    }
    contact.state.options = options;
    verdict.map_err(Fault::Setting)?;
    let is_rotation = |rotation: Quat| rotation.length_squared().is_normal();
    let is_usable = rest.get().is_none_or(is_rotation) && rest.applied().is_none_or(is_rotation);
    is_usable.then_some(()).ok_or(Fault::Rest)
}
