//! The system that moves the wheels of each vehicle that is due.

use bevy::{
    ecs::{query::QueryEntityError, system::SystemParam},
    prelude::*,
};
use smallvec::SmallVec;

use super::axes::{Axes, Dimensions};
use super::chassis::Chassis;
use super::components::{GroundWheel, GroundWheels, WheelContact};
use super::mount::{ModelNode, Mount, NodeSet};
use super::vehicle::Vehicle;
use crate::host::{Due, Hosts, ModelUps, Region, Watchlist, work_in_parallel};
use crate::{contact::AlignStats, model::Articulated};

/// Fewer vehicles than this are not worth a task.
const SMALLEST_TASK: usize = 32;

/// The work on one vehicle. Its chassis is taken out of the ECS meanwhile, so that a thread can own it.
struct Job {
    due: Due,
    chassis: Chassis,
    region: Option<Region>,
    /// The nodes of its model that its wheels depend on.
    watched: NodeSet,
}

#[derive(SystemParam)]
pub(super) struct Reader<'w, 's> {
    hosts: Hosts<'w, 's>,
    model_ups: ModelUps<'w, 's>,
    dimensions: Res<'w, Dimensions>,
    settings: Query<'w, 's, &'static GroundWheels>,
    nodes: Query<'w, 's, ModelNode>,
    wheels: Query<'w, 's, Has<GroundWheel>>,
}

type Written = (&'static mut Transform, &'static mut Articulated, &'static mut WheelContact);

pub(super) fn drive_wheels(
    In(all_due): In<Vec<Due>>,
    mut all_chassis: Query<&mut Chassis>,
    mut access: ParamSet<(Reader, Query<Written>)>,
    mut watchlist: ResMut<Watchlist<Chassis>>,
    mut stats: ResMut<AlignStats>,
    time: Option<Res<Time>>,
) {
    // A chassis that was marked as changed would be due again in the next run.
    let mut jobs = Vec::with_capacity(all_due.len());
    for due in all_due {
        if let Ok(mut chassis) = all_chassis.get_mut(due.entity) {
            let chassis = core::mem::take(chassis.bypass_change_detection());
            jobs.push(Job { due, chassis, region: None, watched: NodeSet::new() });
        }
    }

    let seconds = time.map_or(0.0, |time| time.delta_secs());
    let reader = access.p0();
    stats.rays += work_in_parallel(&mut jobs, SMALLEST_TASK, |job| {
        reader.drive(job, seconds).unwrap_or_default()
    });

    let mut wheels = access.p1();
    for Job { due, mut chassis, region, watched } in jobs {
        write_wheels(&mut chassis, &mut wheels);
        watchlist.watch_ground(due.entity, region);
        watchlist.watch_nodes(due.entity, &watched);
        if let Ok(mut emptied) = all_chassis.get_mut(due.entity) {
            *emptied.bypass_change_detection() = chassis;
        }
    }
}

impl Reader<'_, '_> {
    /// Works out the wheels of one vehicle. Returns how many rays that took, unless the vehicle has no usable place.
    fn drive(
        &self,
        Job { due, chassis, region, watched }: &mut Job,
        seconds: f32,
    ) -> Option<usize> {
        let placed = self.hosts.of_standing(due.entity)?;
        let settings = self.settings.get(due.entity).ok();
        let axes = Axes::of(settings, self.model_ups.of(due.entity), *self.dimensions);
        let vehicle = Vehicle::new(&placed, axes)?;

        let mut mounts = SmallVec::<[_; 6]>::new();
        chassis.wheels.retain(|wheel| {
            let mount = Mount::of(wheel.entity, due.entity, &self.nodes, watched);
            if mount.is_none() {
                match self.wheels.get(wheel.entity) {
                    Ok(true) => {}
                    // It is disabled, and the vehicle has to hear when it comes back.
                    Err(QueryEntityError::QueryDoesNotMatch(..)) => watched.push(wheel.entity),
                    _ => return false,
                }
            }
            mounts.push(mount);
            true
        });
        vehicle.drive(chassis, &mounts, due, seconds);
        *region = Some(vehicle.region(&mounts));
        Some(placed.host.ray_count())
    }
}

fn write_wheels(chassis: &mut Chassis, wheels: &mut Query<Written>) {
    for wheel in &mut chassis.wheels {
        if let Some((new_node, new_contact)) = wheel.unwritten.take()
            && let Ok((mut transform, mut node, mut contact)) = wheels.get_mut(wheel.entity)
        {
            transform.set_if_neq(new_node.written);
            node.set_if_neq(new_node);
            contact.set_if_neq(new_contact);
        }
    }
}
