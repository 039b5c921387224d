//! The last pass: entities whose parent or planet is aligned itself, a generation at a time.

use super::worker::Worker;
use crate::align::ecs::{Access, Copies, Report, Run};
use crate::align::wake::Surroundings;
use crate::ground::Ground;

/// Aligns the entities that the crowd pass has deferred.
pub(crate) fn align_descendants(
    access: &mut Access,
    ground: &Ground,
    around: &Surroundings,
    run: Run,
    report: &mut Report,
) {
    /// So many entities are copied at a time.
    const CHUNK: usize = 256;

    let mut deferred: Vec<_> = (report.deferred.drain(..))
        .filter_map(|entity| {
            let depth = access.p0().aligned_ancestors(entity).len();
            let (aligned, _) = access.p1();
            let it = aligned.get(entity).ok()?;
            Some(((depth, it.child_of.is_some(), it.body.is_some(), it.model.is_some()), entity))
        })
        .collect();
    deferred.sort_by_key(|&(kind, _)| kind);
    for alike in deferred.chunk_by(|a, b| a.0 == b.0).flat_map(|alike| alike.chunks(CHUNK)) {
        let mut copies = Copies::of(alike.iter().map(|&(_, entity)| entity), &mut access.p1().0);
        report.merge(Worker::new(&access.p0(), ground, around, run).align_awake(copies.rows()));
        copies.write_back(&mut access.p1().0, run);
    }
}
