//! The pass that aligns nearly everything: table by table, in parallel.

use bevy::{prelude::*, tasks::ComputeTaskPool};

use super::{
    Aligned, Run,
    events::Tally,
    rows::{Rows, Table},
    worker::{Ancestors, Worker},
};
use crate::ground::{Changes, Ground};

/// Fewer entities than this are not worth a task.
const SMALLEST_TASK: usize = 1024;

/// Aligns all but the carriers, which are done, and those that it leaves in `tally.deferred`.
pub(super) fn align(
    aligned: &mut Query<Aligned>,
    ancestors: &Ancestors,
    ground: &Ground,
    changes: &Changes,
    run: Run,
    tally: &mut Tally,
) {
    let total = aligned.count();
    tally.seen = total;
    let Ok(tables) = aligned.contiguous_iter_mut() else {
        // A game's own disabling component, stored in a sparse set, rules out slices.
        for item in aligned.iter() {
            match item.watch.was_seen_in(run.number) {
                true => tally.missing += usize::from(item.watch.is_missing()),
                false => tally.deferred.push(item.entity),
            }
        }
        return;
    };
    let mut tables: Vec<_> = tables.map(Table::new).collect();
    let work = |rows: Rows| Worker::new(ancestors, ground, changes, run).align(rows);
    let rows = tables.iter_mut().map(Table::rows);
    match ComputeTaskPool::try_get().filter(|pool| pool.thread_num() > 1 && total > SMALLEST_TASK) {
        None => rows.for_each(|rows| tally.absorb(work(rows))),
        Some(pool) => {
            let size = (total / (4 * pool.thread_num())).max(SMALLEST_TASK);
            let parts = pool.scope(|scope| {
                for mut rows in rows {
                    while let Some(part) = rows.split_off_front(size) {
                        scope.spawn(async move { work(part) });
                    }
                }
            });
            parts.into_iter().for_each(|part| tally.absorb(part));
        }
    }
}
