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

mod ancestry;
mod carriers;
mod cling;
mod contact;
mod events;
mod floor;
mod gather;
mod heading;
mod home;
mod level;
mod pipeline;
mod plane;
mod pose;
mod probe;
mod raycast;
mod rest;
mod space;
mod stats;
mod support;
#[cfg(test)]
mod tests;
mod wake;
mod worker;
mod write;

use std::sync::Mutex;

use bevy::{
    ecs::{
        batching::BatchingStrategy, entity::EntityHashSet, query::QueryData,
        schedule::InternedScheduleLabel, system::SystemChangeTick,
    },
    prelude::*,
    tasks::ComputeTaskPool,
};

pub use contact::GroundContact;
pub use events::{GroundFound, GroundLost};
pub(crate) use pipeline::pose_transforms;
pub use stats::AlignStats;
pub(crate) use wake::Sleep;

use self::{
    ancestry::{Ancestors, Known},
    carriers::Stacks,
    events::Report,
    wake::Run,
    worker::{Context, Worker},
};
use crate::{
    compat::matching,
    ground::{DirtyRegions, Ground},
    hierarchy::{Body, Hierarchy},
    model::ModelFoot,
    report::Names,
    schedule::AlignSystems,
    settings::{AlignToNormal, RestRotation},
};

pub(crate) fn build(app: &mut App, schedule: InternedScheduleLabel) {
    app.add_systems(schedule, align_entities.in_set(AlignSystems::Align));
    wake::observe_hierarchy(app);
    stats::build(app, schedule);
}

#[derive(QueryData)]
#[query_data(mutable)]
struct Aligned {
    entity: Entity,
    settings: Ref<'static, AlignToNormal>,
    child_of: Option<&'static ChildOf>,
    body: Option<&'static Body>,
    model: Option<&'static ModelFoot>,
    transform: &'static mut Transform,
    rest: &'static mut RestRotation,
    contact: &'static mut GroundContact,
    sleep: &'static mut Sleep,
}

/// Either every entity's ancestors, or the aligned entities and those ancestors that are not.
type Access<'w, 's> = ParamSet<
    'w,
    's,
    (Hierarchy<'static, 'static>, (Query<'static, 'static, Aligned>, Ancestors<'static, 'static>)),
>;

fn align_entities(
    mut access: Access,
    mut ground: ResMut<Ground>,
    mut stats: ResMut<AlignStats>,
    mut commands: Commands,
    time: Option<Res<Time>>,
    ticks: SystemChangeTick,
    names: Names,
    mut stacks: Local<Stacks>,
    mut last: Local<Run>,
) {
    let run = last.advance(&ticks, time.map_or(0.0, |time| time.delta_secs()));
    let mut report = carriers::align(&mut access, &mut ground, &mut stacks, run);
    let dirty = ground.changes.regions_after(0);
    report.merge(align_crowd(&mut access, &ground, &dirty, run));
    align_descendants(&mut access, &ground, &dirty, run, &mut report);

    ground.changes.clear();
    stats.count(access.p1().0.count(), &report);
    report.announce(&mut commands, &names);
}

/// Aligns all but the carriers, which are done, and those that the report lists as deferred.
fn align_crowd(access: &mut Access, ground: &Ground, dirty: &DirtyRegions, run: Run) -> Report {
    /// Fewer entities than this are not worth a task.
    const SMALLEST_TASK: usize = 1024;

    let (mut aligned, ancestors) = access.p1();
    let (known, report) = (Known::default(), Mutex::default());
    let context = Context::new(ground, &ancestors, &known, run, &report);
    if ComputeTaskPool::try_get().is_some_and(|pool| pool.thread_num() > 1) {
        let tasks = BatchingStrategy::new().min_batch_size(SMALLEST_TASK).batches_per_thread(2);
        (aligned.par_iter_mut().batching_strategy(tasks))
            .for_each_init(|| Box::new(Worker::new(&context)), |it, item| it.visit(item, dirty));
    } else {
        let mut worker = Worker::new(&context);
        aligned.iter_mut().for_each(|item| worker.visit(item, dirty));
    }
    report.into_inner().unwrap_or_default()
}

/// Aligns the deferred: first those with the fewest aligned ancestors.
fn align_descendants(
    access: &mut Access,
    ground: &Ground,
    dirty: &DirtyRegions,
    run: Run,
    report: &mut Report,
) {
    let hierarchy = access.p0();
    let depth = |entity| hierarchy.lineage(entity).map_or(0, |lineage| lineage.aligned.len());
    let mut deferred: Vec<_> = report.deferred.drain(..).map(|it| (depth(it), it)).collect();
    deferred.sort_unstable();
    for generation in deferred.chunk_by(|a, b| a.0 == b.0) {
        let entities: EntityHashSet = generation.iter().map(|&(_, entity)| entity).collect();
        let known = Known::for_entities(entities.iter().copied(), access);
        let ((mut aligned, ancestors), part) = (access.p1(), Mutex::default());
        {
            let context = Context::new(ground, &ancestors, &known, run, &part);
            let mut worker = Worker::new(&context);
            matching(aligned.iter_many_unique_mut(entities))
                .for_each(|item| worker.visit(item, dirty));
        }
        report.merge(part.into_inner().unwrap_or_default());
    }
}
