//! Aligning entities.
//!
//! All of them go through the same stages, a batch at a time. Each stage is the module of its name.
//!
//! ```text
//! wake → gather → rest → probe → raycast → support → pose → write
//! └─── ECS ───┘   └──────────────── pipeline ───────────┘   ECS
//! ```
//!
//! A [`worker`] makes the batches. This module only sets the order: [`carriers`], which move ground,
//! then nearly all others in parallel, then those that hang below something aligned.

mod ecs;
mod gather;
mod passes;
mod pipeline;
mod pose;
mod probe;
mod raycast;
mod rest;
pub(crate) mod state;
mod support;
#[cfg(test)]
mod tests;
mod wake;
mod write;

use bevy::{
    ecs::{query::QueryData, schedule::InternedScheduleLabel, system::SystemChangeTick},
    prelude::*,
    tasks::ComputeTaskPool,
};

pub(crate) use ecs::Report;
pub use ecs::{GroundFound, GroundLost};
pub(crate) use pipeline::pose_transforms;
pub(crate) use pose::RememberedHeights;
pub(crate) use probe::CORNERS;
pub(crate) use wake::Sleep;

use self::{
    ecs::{Copies, HierarchyCache, Table},
    passes::{Stacks, Worker, align_carriers},
    wake::Run,
};
use crate::{
    contact::{AlignStats, GroundContact, build_stats},
    ground::{DirtyRegions, Ground},
    hierarchy::{Body, Hierarchy},
    model::ModelBase,
    report::Names,
    schedule::AlignSystems,
    settings::{AlignToNormal, RestRotation},
};

pub(crate) fn build(app: &mut App, schedule: InternedScheduleLabel) {
    app.add_systems(schedule, align_entities.in_set(AlignSystems::Align));
    wake::observe_hierarchy(app);
    build_stats(app, schedule);
}

#[derive(QueryData)]
#[query_data(mutable, contiguous(mutable))]
pub(crate) struct Aligned {
    entity: Entity,
    settings: Ref<'static, AlignToNormal>,
    child_of: Option<&'static ChildOf>,
    body: Option<&'static Body>,
    model: Option<&'static ModelBase>,
    transform: &'static mut Transform,
    rest: &'static mut RestRotation,
    contact: &'static mut GroundContact,
    sleep: &'static mut Sleep,
}

/// Either every entity's ancestors, or the aligned entities and those ancestors that are not.
pub(crate) type Access<'w, 's> = ParamSet<
    'w,
    's,
    (
        Hierarchy<'static, 'static>,
        (Query<'static, 'static, Aligned>, Hierarchy<'static, 'static, Without<AlignToNormal>>),
    ),
>;

pub(crate) fn align_entities(
    mut access: Access,
    mut ground: ResMut<Ground>,
    mut stats: ResMut<AlignStats>,
    mut commands: Commands,
    time: Option<Res<Time>>,
    ticks: SystemChangeTick,
    names: Names,
    mut stacks: Local<Stacks>,
    mut last: Local<Run>,
    mut warned_of_winding: Local<bool>,
) {
    let run = last.advance(&ticks, time.map_or(0.0, |time| time.delta_secs()));
    let mut report = align_carriers(&mut access, &mut ground, &mut stacks, run);
    let dirty = ground.changes.regions_after(0);
    report.merge(align_crowd(&mut access, &ground, &dirty, run));
    align_descendants(&mut access, &ground, &dirty, run, &mut report);

    *warned_of_winding = *warned_of_winding || report.warn_if_inside_out(&ground, &names);
    ground.changes.clear();
    stats.count(access.p1().0.count(), &report);
    report.announce(&mut commands, &names);
}

/// Aligns all but the carriers, which are done, and those that the report lists as deferred.
fn align_crowd(access: &mut Access, ground: &Ground, dirty: &DirtyRegions, run: Run) -> Report {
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
        Worker::new(HierarchyCache::of_unaligned(&ancestors, ground), run).align_awake(rows, dirty)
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

/// Aligns the deferred: first those with the fewest aligned ancestors.
fn align_descendants(
    access: &mut Access,
    ground: &Ground,
    dirty: &DirtyRegions,
    run: Run,
    report: &mut Report,
) {
    /// So many are copied at a time.
    const CHUNK: usize = 256;

    let mut deferred: Vec<_> = (report.deferred.drain(..))
        .filter_map(|entity| {
            let depth = access.p0().world_transform(entity).map_or(0, |world| world.aligned.len());
            let (aligned, _) = access.p1();
            let it = aligned.get(entity).ok()?;
            Some(((depth, it.child_of.is_some(), it.body.is_some(), it.model.is_some()), entity))
        })
        .collect();
    deferred.sort_by_key(|&(kind, _)| kind);
    for alike in deferred.chunk_by(|a, b| a.0 == b.0).flat_map(|alike| alike.chunks(CHUNK)) {
        let mut copies = Copies::of(alike.iter().map(|&(_, entity)| entity), &mut access.p1().0);
        report.merge(
            Worker::new(HierarchyCache::of_all(&access.p0(), ground), run)
                .align_awake(copies.rows(), dirty),
        );
        copies.write_back(&mut access.p1().0);
    }
}
