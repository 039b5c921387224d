//! Writing the `Transform`: the one system that joins probe, ground and pose.
//!
//! It works in three passes. [`carriers`] aligns the few entities that move ground, [`crowd`] aligns
//! nearly all others in parallel, and [`single`] finishes those that hang below something aligned.
//! Each pass asks [`wake`] who has anything to do, and has [`solve`] do it. The crowd tries
//! [`slide`] first.

mod carriers;
mod contact;
mod crowd;
mod events;
mod footing;
mod locate;
mod rows;
mod single;
mod slide;
mod solve;
mod stats;
mod wake;
mod worker;

use bevy::{
    ecs::{entity_disabling::Disabled, query::QueryData, schedule::InternedScheduleLabel},
    prelude::*,
};

pub use contact::GroundContact;
pub use events::{GroundFound, GroundLost};
pub use stats::AlignStats;

use self::{carriers::Supports, events::Tally, wake::Watch};
use crate::{
    ground::Ground,
    hierarchy::{Body, Hierarchy},
    report::Names,
    schedule::AlignSystems,
    settings::{AlignToNormal, RestRotation},
};

pub(crate) fn build(app: &mut App, schedule: InternedScheduleLabel) {
    app.register_required_components::<AlignToNormal, GroundContact>()
        .register_required_components::<AlignToNormal, Watch>()
        .add_systems(schedule, align_entities.in_set(AlignSystems::Align));
    wake::watch_hierarchy(app);
    stats::build(app, schedule);
}

#[derive(QueryData)]
#[query_data(mutable, contiguous(mutable))]
struct Aligned {
    entity: Entity,
    settings: Ref<'static, AlignToNormal>,
    child_of: Option<&'static ChildOf>,
    body: Option<&'static Body>,
    transform: &'static mut Transform,
    rest: &'static mut RestRotation,
    contact: &'static mut GroundContact,
    watch: &'static mut Watch,
}

/// Either every entity's ancestors, or the aligned entities and those ancestors that are not.
type Access<'w, 's> = ParamSet<
    'w,
    's,
    (
        Hierarchy<'static, 'static>,
        (Query<'static, 'static, Aligned>, Hierarchy<'static, 'static, Without<AlignToNormal>>),
    ),
>;

/// What is the same for every entity in one run of the system.
#[derive(Clone, Copy)]
struct Run<'a> {
    number: u32,
    seconds: f32,
    children: &'a Query<'a, 'a, &'static Children, Allow<Disabled>>,
}

fn align_entities(
    mut access: Access,
    mut ground: ResMut<Ground>,
    mut stats: ResMut<AlignStats>,
    mut commands: Commands,
    children: Query<&'static Children, Allow<Disabled>>,
    time: Option<Res<Time>>,
    names: Names,
    mut supports: Local<Supports>,
    mut runs: Local<u32>,
) {
    *runs = Watch::run_after(*runs);
    let run = Run {
        number: *runs,
        seconds: time.map_or(0.0, |time| time.delta_secs()),
        children: &children,
    };
    let mut tally = Tally::default();
    carriers::align(&mut access, &mut ground, &mut supports, run, &mut tally);

    let changes = ground.changes_after(0);
    let (mut aligned, ancestors) = access.p1();
    crowd::align(&mut aligned, &ancestors, &ground, &changes, run, &mut tally);
    single::align_deferred(&mut access, &ground, &changes, run, &mut tally);

    ground.forget_changes();
    stats.count(&tally);
    tally.announce(&mut commands, &names);
}
