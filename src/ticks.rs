//! Finding what changed by one quick pass over change ticks.

use bevy::{
    ecs::{change_detection::Tick, entity_disabling::Disabled, system::SystemParam},
    prelude::*,
};

/// As a query with the filter `Changed<C>`, disabled entities included. It tests many ticks at once, which
/// is several times as quick while few have changed.
#[derive(SystemParam)]
pub(crate) struct ChangedEntities<'w, 's, C: Component> {
    // To name `Disabled` takes in the entities that have it.
    all: Query<'w, 's, (Entity, Ref<'static, C>, Has<Disabled>)>,
}

impl<C: Component> ChangedEntities<'_, '_, C> {
    pub fn for_each(&self, mut visit: impl FnMut(Entity, &C)) {
        const BLOCK: usize = 256;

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
