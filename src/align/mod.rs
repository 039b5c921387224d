//! Aligning entities.
//!
//! Every entity goes through the same stages, a batch at a time. Each stage is the folder of its name, and
//! uses only earlier stages, [`options`], [`fingerprint`], [`pattern`] and [`ecs`]. [`pipeline`] calls those from rest to pose.
//!
//! ```text
//! wake → gather → rest → probe → raycast → support → tilt → touch → pose → write
//! └─── ECS ───┘   └────────────────────── pipeline ─────────────────────┘   ECS
//! ```
//!
//! An entity that could find another plane from the one that it has found takes a [`second_look`] before its tilt.
//! What it keeps when nothing has changed is decided in [`stillness`].
//!
//! A run has three [`passes`], so that whatever an entity depends on is aligned before it.

mod anchor;
mod baking;
mod ecs;
mod fingerprint;
mod gather;
mod kept_settings;
mod options;
mod passes;
pub(crate) mod pattern;
mod pipeline;
mod pose;
mod probe;
mod raycast;
mod rest;
mod second_look;
#[cfg(feature = "panel")]
pub(crate) mod snapshot;
mod stated_moves;
mod stillness;
mod support;
#[cfg(test)]
pub(crate) mod tests;
mod tilt;
mod touch;
mod unspawned;
mod vertical;
mod wake;
mod write;

use bevy::{
    ecs::{schedule::InternedScheduleLabel, system::SystemChangeTick},
    prelude::*,
};

pub(crate) use ecs::{RayCache, Run, Sleep};
pub(crate) use gather::is_teleport;
pub(crate) use kept_settings::KeptSettings;
pub(crate) use unspawned::pose_transforms;
pub(crate) use vertical::{Centre, Vertical};

use self::baking::Baking;
use self::ecs::{Access, Fault, InsideOut, watch_reparenting};
use self::passes::{Stacks, align_carriers, align_crowd, align_descendants};
use self::wake::Lookout;
use crate::contact::AlignStats;
use crate::schedule::AlignBodies;
use crate::{ground::Ground, world::warn_once::WarnOnce};

pub(crate) fn build(app: &mut App, schedule: InternedScheduleLabel, run: Run) {
    app.insert_resource(run);
    baking::build(app);
    kept_settings::build(app);
    stated_moves::build(app);
    watch_reparenting(app);
    app.add_systems(schedule, align_entities.in_set(AlignBodies));
}

fn align_entities(
    mut access: Access,
    mut ground: ResMut<Ground>,
    mut stats: ResMut<AlignStats>,
    mut baking: ResMut<Baking>,
    mut commands: Commands,
    time: Option<Res<Time>>,
    ticks: SystemChangeTick,
    mut faults: WarnOnce<Fault>,
    mut windings: WarnOnce<InsideOut>,
    mut stacks: Local<Stacks>,
    mut lookout: Local<Lookout>,
    mut last_run: ResMut<Run>,
) {
    let run = last_run.advance(&ticks, time.map_or(0.0, |time| time.delta_secs()));
    let mut report = align_carriers(&mut access, &mut ground, &mut stacks, lookout.cursor, run);
    let around = lookout.survey(&mut access, &ground, run);
    report.merge(align_crowd(&mut access, &ground, &around, run));
    align_descendants(&mut access, &ground, &around, run, &mut report);
    lookout.learn_from(&report);

    (stats.awake, stats.asleep) = (report.awake, access.p1().0.count() - report.awake);
    (stats.missing, stats.rays) = (report.missing, report.rays);
    report.warn_if_inside_out(&ground, &mut windings);
    let baked = core::mem::take(&mut report.baked);
    report.announce(&mut commands, &mut faults);
    baking.add(baked);
}
