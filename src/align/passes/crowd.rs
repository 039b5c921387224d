//! The second pass: nearly all entities, in parallel and in place.

use bevy::tasks::ComputeTaskPool;

use super::worker::Worker;
use crate::align::ecs::{Access, Report, Run, Table};
use crate::align::wake::Surroundings;
use crate::ground::Ground;

/// Aligns all but the carriers, which are done, and the entities that it lists as deferred.
pub(crate) fn align_crowd(
    access: &mut Access,
    ground: &Ground,
    around: &Surroundings,
    run: Run,
) -> Report {
    /// Fewer entities than this are not worth a task.
    const SMALLEST_TASK: usize = 1024;

    let ((mut aligned, ancestors), mut report) = (access.p1(), Report::default());
    let total = aligned.count();
    let Ok(tables) = aligned.contiguous_iter_mut() else {
        // A game's own disabling component, stored in a sparse set, rules out slices.
        report.deferred.extend(aligned.iter().map(|item| item.entity));
        return report;
    };
    let mut tables: Vec<_> = tables.map(Table::new).collect();
    let work = |rows| {
        let mut worker = Worker::new(&ancestors, ground, around, run);
        worker.defers = true;
        worker.align_awake(rows)
    };
    let rows = tables.iter_mut().map(Table::rows);
    match ComputeTaskPool::try_get().filter(|pool| pool.thread_num() > 1 && total > SMALLEST_TASK) {
        None => rows.for_each(|rows| report.merge(work(rows))),
        Some(pool) => {
            let size = (total / (4 * pool.thread_num())).max(SMALLEST_TASK);
            let parts = pool.scope(|scope| {
                for mut rows in rows {
                    while let Some(part) = rows.split_off_front(size) {
                        scope.spawn(async move { work(part) });
                    }
                }
            });
            parts.into_iter().for_each(|part| report.merge(part));
        }
    }
    report
}
