//! Finding what changed by one quick pass over change ticks, or over entities.

use core::marker::PhantomData;

use bevy::{
    ecs::{
        change_detection::Tick, entity_disabling::Disabled, query::ArchetypeFilter,
        system::SystemParam,
    },
    prelude::*,
};

/// So many rows are tested at once.
const BLOCK: usize = 256;

/// As a query with the filter `Changed<C>`, disabled entities included. It tests many ticks at once, which
/// is several times as quick while few have changed.
#[derive(SystemParam)]
pub(crate) struct ChangedEntities<'w, 's, C: Component, F: ArchetypeFilter + 'static = ()> {
    // To name `Disabled` takes in the entities that have it.
    all: Query<'w, 's, (Entity, Ref<'static, C>, Has<Disabled>), F>,
}

impl<C: Component, F: ArchetypeFilter> ChangedEntities<'_, '_, C, F> {
    pub fn for_each(&self, mut visit: impl FnMut(Entity, &C)) {
        let Ok(tables) = self.all.contiguous_iter() else {
            // A sparse set, for `C` or for a game's own disabling component, rules out slices.
            let changed = self.all.iter().filter(|(_, value, _)| value.is_changed());
            return changed.for_each(|(entity, value, _)| visit(entity, &value));
        };
        for (entities, column, _) in tables {
            let now = column.this_run_tick().get();
            let since_last_run = now.wrapping_sub(column.last_run_tick().get());
            let is_new = |tick: &Tick| now.wrapping_sub(tick.get()) < since_last_run;
            for (first, ticks) in
                (0..).step_by(BLOCK).zip(column.changed_ticks_slice().chunks(BLOCK))
            {
                if ticks.iter().fold(false, |any, tick| any | is_new(tick)) {
                    let changed = (first..).zip(ticks).filter(|(_, tick)| is_new(tick));
                    changed.for_each(|(row, _)| visit(entities[row], &column[row]));
                }
            }
        }
    }
}

/// The entities of each table that had `C` and matched `F` when a [`Turnover`] last looked.
///
/// It is a resource because a system that reads assets runs in two schedules.
#[derive(Resource)]
pub(crate) struct Members<C: Component, F: 'static> {
    tables: Vec<Vec<Entity>>,
    marker: PhantomData<fn(C, F)>,
}

impl<C: Component, F> Default for Members<C, F> {
    fn default() -> Self {
        Self { tables: Vec::new(), marker: PhantomData }
    }
}

/// The entities that have begun or ceased to have `C` and match `F`. Its [`Members`] must be in the world.
///
/// `RemovedComponents` forgets in a pause, and neither it nor an observer hears of a game's own way to disable.
#[derive(SystemParam)]
pub(crate) struct Turnover<'w, 's, C: Component, F: ArchetypeFilter + 'static> {
    pub now: Query<'w, 's, Entity, (With<C>, F)>,
    before: ResMut<'w, Members<C, F>>,
}

impl<C: Component, F: ArchetypeFilter> Turnover<'_, '_, C, F> {
    /// Adds them to `found`, with some that have only moved in their table.
    pub fn list(&mut self, found: &mut Vec<Entity>) {
        let (before, mut count) = (&mut self.before.tables, 0);
        let mut compare = |now: &[Entity]| {
            if count == before.len() {
                before.push(Vec::new());
            }
            let old = &mut before[count];
            count += 1;
            let differs = |(a, b): (&Entity, &Entity)| a.to_bits() ^ b.to_bits();
            if old.len() != now.len()
                || old.iter().zip(now).map(differs).fold(0, |any, it| any | it) != 0
            {
                for row in (0..old.len().max(now.len())).filter(|&row| old.get(row) != now.get(row))
                {
                    found.extend(old.get(row).into_iter().chain(now.get(row)));
                }
                now.clone_into(old);
            }
        };
        match self.now.contiguous_iter() {
            Ok(tables) => tables.for_each(compare),
            Err(_) if self.now.is_empty() => {}
            Err(_) => compare(&self.now.iter().collect::<Vec<_>>()),
        }
        found.extend(before.drain(count..).flatten());
    }
}

/// Leaves each entity once, in the order of their indices, which is about that of their tables.
pub(crate) fn sort_and_dedup(entities: &mut Vec<Entity>) {
    entities.sort_unstable_by_key(|it| (it.index_u32(), it.to_bits()));
    entities.dedup();
}
