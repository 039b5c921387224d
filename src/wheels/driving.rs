//! The system that moves the wheels of each vehicle that is due.

use bevy::{
    ecs::{query::QueryEntityError, system::SystemParam},
    prelude::*,
};
use smallvec::SmallVec;

use super::axes::{Axes, Dimensions};
use super::chassis::Chassis;
use super::components::{GroundWheel, GroundWheels, WheelContact};
use super::mount::{Mount, MountedOn, Mounts, NodeSet};
use super::{tyres::Road, vehicle::Vehicle};
use crate::host::{Due, Hosts, ModelUps, NodeOf, Region, Watchlist, work_in_parallel};
use crate::world::hierarchy::{Body, with_ancestors};
use crate::world::ticks::{ChangedEntities, sort_and_dedup};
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
    bodies: Query<'w, 's, &'static Body>,
    mounts: Mounts<'w, 's>,
    wheels: Query<'w, 's, Has<GroundWheel>>,
}

/// The wheels that the game or a clip has written. It is a part of the system that writes wheels, since a system
/// does not see its own writes as changes.
#[derive(SystemParam)]
pub(super) struct WrittenByGame<'w, 's> {
    nodes: ChangedEntities<'w, 's, Transform, (With<Articulated>, Without<NodeOf>)>,
    parents: Query<'w, 's, &'static ChildOf>,
    vehicles: Query<'w, 's, (), With<Chassis>>,
}

type Written =
    (&'static mut Transform, &'static mut Articulated, Option<&'static mut WheelContact>);

pub(super) fn drive_wheels(
    In(mut all_due): In<Vec<Due>>,
    mut all_chassis: Query<&mut Chassis>,
    mut access: ParamSet<(WrittenByGame, Reader, Query<Written>)>,
    mut watchlist: ResMut<Watchlist<Chassis>>,
    mut stats: ResMut<AlignStats>,
    time: Option<Res<Time>>,
    mut commands: Commands,
) {
    access.p0().add_vehicles(&mut all_due);
    // A chassis that was marked as changed would be due again in the next run.
    let mut jobs = Vec::with_capacity(all_due.len());
    for due in all_due {
        if let Ok(mut chassis) = all_chassis.get_mut(due.entity) {
            let chassis = core::mem::take(chassis.bypass_change_detection());
            jobs.push(Job { due, chassis, region: None, watched: NodeSet::new() });
        }
    }

    let seconds = time.map_or(0.0, |time| time.delta_secs());
    let reader = access.p1();
    stats.rays += work_in_parallel(&mut jobs, SMALLEST_TASK, |job| {
        reader.drive(job, seconds).unwrap_or_default()
    });

    let mut nodes = access.p2();
    for Job { due, mut chassis, region, watched } in jobs {
        write_wheels(&mut chassis, &mut nodes);
        watchlist.watch_ground(due.entity, region);
        watchlist.watch_nodes(due.entity, &watched);
        if chassis.steering.is_easing() && region.is_some() {
            watchlist.wake(due.entity);
        }
        if chassis.wheels.is_empty() {
            commands.entity(due.entity).try_remove::<Chassis>();
        } else if let Ok(mut emptied) = all_chassis.get_mut(due.entity) {
            *emptied.bypass_change_detection() = chassis;
        }
    }
}

impl WrittenByGame<'_, '_> {
    /// Adds their vehicles to those that are due, which are in the order of their indices.
    fn add_vehicles(&self, all_due: &mut Vec<Due>) {
        let mut woken = Vec::new();
        self.nodes.for_each(|node, _| {
            let mut ancestors = with_ancestors(node, |child| self.parents.get(child).ok()).skip(1);
            woken.extend(ancestors.find(|&ancestor| self.vehicles.contains(ancestor)));
        });
        sort_and_dedup(&mut woken);
        woken.retain(|vehicle| {
            all_due
                .binary_search_by_key(&vehicle.index_u32(), |due| due.entity.index_u32())
                .is_err()
        });
        all_due.extend(woken.into_iter().map(Due::woken));
    }
}

impl Reader<'_, '_> {
    /// Works out the wheels of one vehicle. Returns how many rays that took, unless the vehicle has no usable place.
    fn drive(&self, job: &mut Job, seconds: f32) -> Option<usize> {
        let entity = job.due.entity;
        let placed = self.hosts.of_standing(entity)?;
        let settings = self.settings.get(entity).ok();
        let axes = Axes::of(settings, self.model_ups.of(entity), *self.dimensions);
        let road = Road::new(&placed, axes.up)?;

        let body = placed.place.body.and_then(|body| self.bodies.get(body).ok());
        let mut mounted_on = MountedOn {
            vehicle: entity,
            left: axes.left,
            is_on_dynamic_body: body == Some(&Body::Dynamic),
            between: &mut job.watched,
        };
        let mut mounts = SmallVec::<[_; 6]>::new();
        job.chassis.wheels.retain_mut(|wheel| {
            let mount = self.mounts.of(wheel.entity, &mut wheel.axle, &mut mounted_on);
            if mount.is_none() {
                match self.wheels.get(wheel.entity) {
                    Ok(true) => {}
                    // It is disabled, and the vehicle has to hear when it comes back.
                    Err(QueryEntityError::QueryDoesNotMatch(..)) => {
                        mounted_on.between.push(wheel.entity)
                    }
                    _ => return false,
                }
            }
            mounts.push(mount);
            true
        });
        job.region =
            Some(road.region(mounts.iter().flatten().map(Mount::reach).fold(0.0, f32::max)));
        let can_steer = *self.dimensions != Dimensions::Two;
        Vehicle { road, axes, can_steer, mounts: &mounts }.drive(
            &mut job.chassis,
            &job.due,
            seconds,
        );
        Some(placed.host.ray_count())
    }
}

fn write_wheels(chassis: &mut Chassis, nodes: &mut Query<Written>) {
    let mut write = |entity: Entity, new_node: Articulated, new_contact: Option<WheelContact>| {
        let Ok((mut transform, mut node, contact)) = nodes.get_mut(entity) else { return };
        transform.set_if_neq(new_node.written);
        node.set_if_neq(new_node);
        if let Some((mut contact, new_contact)) = contact.zip(new_contact) {
            contact.set_if_neq(new_contact);
        }
    };
    for wheel in &mut chassis.wheels {
        if let Some((node, contact)) = wheel.unwritten.take() {
            write(wheel.entity, node, Some(contact));
        }
        for (entity, node) in wheel.unwritten_attached.drain(..) {
            write(entity, node, None);
        }
    }
}
