//! Sharing the work on parts among the compute threads.

use bevy::tasks::{ComputeTaskPool, ParallelSliceMut};

/// Calls `work` on each job, and adds up the rays that it says it has cast.
///
/// A job may write only to itself. That is why any number of threads gives the same bits. Fewer jobs than
/// `smallest_task` are not worth handing to a thread.
pub(crate) fn work_in_parallel<Job: Send>(
    mut jobs: &mut [Job],
    smallest_task: usize,
    work: impl Fn(&mut Job) -> usize + Send + Sync,
) -> usize {
    /// Jobs differ in cost, and with several tasks for each thread none is left idle for long.
    const TASKS_FOR_EACH_THREAD: usize = 4;

    let work_on_all = |jobs: &mut [Job]| jobs.iter_mut().map(&work).sum::<usize>();
    match ComputeTaskPool::try_get() {
        Some(pool) if pool.thread_num() > 1 && jobs.len() > smallest_task => {
            let size =
                (jobs.len() / (TASKS_FOR_EACH_THREAD * pool.thread_num())).max(smallest_task);
            jobs.par_chunk_map_mut(pool, size, |_, task| work_on_all(task)).into_iter().sum()
        }
        _ => work_on_all(jobs),
    }
}
