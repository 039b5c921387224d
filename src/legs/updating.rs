//! The system that bends the legs of each creature that is due.

use bevy::{
    ecs::{entity::EntityIndexMap, entity_disabling::Disabled, system::SystemParam},
    prelude::*,
};

use super::components::{FootContact, Footfall, GroundLegs};
use super::creature::{Creature, Node, Stance};
use super::faults::CreatureFault;
use super::site::Site;
use super::standing::{Run, Watch};
use crate::compat::matching;
use crate::host::{Due, Hosts, NodeEdits, Watchlist, work_in_parallel};
use crate::model::{Articulated, ModelShape};
use crate::settings::AlignToNormal;
use crate::world::warn_once::WarnOnce;

/// Fewer creatures than this are not worth a task.
const SMALLEST_TASK: usize = 16;

/// Stands for the transform of a node that has been despawned.
const GONE: Transform = Transform::from_translation(Vec3::NAN);

/// The work on one creature.
struct Job<'a> {
    entity: Entity,
    /// `None` if no more has happened than that its joints were written.
    due: Option<Due>,
    creature: &'a mut Creature,
    /// From 0 to 1.
    weight: f32,
    /// `None` if its last result still holds.
    watch: Option<Watch>,
    fault: Option<CreatureFault>,
}

#[derive(SystemParam)]
pub(super) struct Reader<'w, 's> {
    hosts: Hosts<'w, 's>,
    transforms: Query<'w, 's, &'static Transform, Allow<Disabled>>,
    measured: Query<'w, 's, (&'static ModelShape, Option<&'static AlignToNormal>)>,
}

#[derive(SystemParam)]
pub(super) struct Writer<'w, 's> {
    nodes: Query<'w, 's, (&'static mut Transform, &'static mut Articulated), Allow<Disabled>>,
    contacts: Query<'w, 's, &'static mut FootContact, Allow<Disabled>>,
    commands: Commands<'w, 's>,
}

/// Returns how many rays it has cast.
pub(super) fn bend_legs(
    In(all_due): In<Vec<Due>>,
    mut creatures: Query<(Entity, &GroundLegs, &mut Creature)>,
    mut access: ParamSet<(NodeEdits, Reader, Writer)>,
    mut watchlist: ResMut<Watchlist<GroundLegs>>,
    mut warnings: WarnOnce<CreatureFault>,
    time: Option<Res<Time>>,
) -> usize {
    let mut listed: EntityIndexMap<_> =
        access.p0().parts().into_iter().map(|creature| (creature, None)).collect();
    listed.extend(all_due.into_iter().map(|due| (due.entity, Some(due))));

    let mut faults = Vec::new();
    let mut jobs = Vec::with_capacity(listed.len());
    for (entity, settings, creature) in matching(creatures.iter_many_unique_mut(listed.keys())) {
        if settings.weight.is_nan() {
            faults.push((entity, CreatureFault::Weight));
        }
        let weight = if settings.weight > 0.0 { settings.weight.min(1.0) } else { 0.0 };
        // A creature that is new may be a clone whose joints are bent.
        if weight > 0.0 || creature.is_active || creature.is_added() {
            let due = listed[&entity];
            let creature = creature.into_inner();
            jobs.push(Job { entity, due, creature, weight, watch: None, fault: None });
        }
    }

    let seconds = time.map_or(0.0, |time| time.delta_secs());
    let reader = access.p1();
    let rays = work_in_parallel(&mut jobs, SMALLEST_TASK, |job| reader.work_on(job, seconds));

    let mut writer = access.p2();
    for job in jobs {
        writer.write(job.entity, job.creature);
        if let Some(watch) = job.watch {
            watchlist.watch_ground(job.entity, watch.region);
            if watch.is_unsettled {
                watchlist.wake(job.entity);
            }
        }
        faults.extend(job.fault.map(|fault| (job.entity, fault)));
    }
    warnings.for_each_entity(faults);
    rays
}

impl Reader<'_, '_> {
    /// Returns how many rays it has cast.
    fn work_on(&self, job: &mut Job, seconds: f32) -> usize {
        let creature = &mut *job.creature;
        let has_new_pose = self.read_pose(&mut creature.nodes);
        job.fault = CreatureFault::of_lost_joints(creature);
        // A paused clip writes the same pose in each frame, over our result.
        if job.due.is_none() && !has_new_pose {
            return 0;
        }
        for node in &mut creature.nodes {
            node.transform.written = node.transform.rest;
        }

        let placed = if job.weight > 0.0 { self.hosts.of_standing(job.entity) } else { None };
        let site = placed.as_ref().and_then(|placed| {
            Site::new(placed, creature.stance.up, self.floor_height(job.entity, &creature.stance))
        });
        let Some(site) = site else {
            creature.is_active = false;
            creature.restart();
            job.watch = Some(Watch::default());
            return 0;
        };
        let Stance { up, leg_length, .. } = creature.stance;
        let leg_length = site.place.transform_vector3(up * leg_length).length();
        let run = Run { site, weight: job.weight, seconds, leg_length };
        run.site.faces.replace(core::mem::take(&mut creature.faces));
        job.watch = Some(run.stand(creature, &job.due.unwrap_or(Due::woken(job.entity))));
        creature.faces = run.site.faces.take();
        run.site.host.ray_count()
    }

    /// Returns whether the clip, or the game, has posed any node anew.
    fn read_pose(&self, nodes: &mut [Node]) -> bool {
        let mut has_new_pose = false;
        for node in nodes {
            let now = self.transforms.get(node.entity);
            node.is_gone = now.is_err();
            let rest = now.map_or(GONE, |now| node.transform.rest_of(now));
            has_new_pose = has_new_pose || rest != node.transform.rest;
            node.transform.rest = rest;
        }
        has_new_pose
    }

    /// The core puts a measured model on its lowest point, which is seldom just on its floor. Legs go by that point
    /// then, so that they add nothing on level ground. They do not if the model was measured in the middle of a leap.
    fn floor_height(&self, entity: Entity, stance: &Stance) -> f32 {
        /// Of the leg's length.
        const NEAR: f32 = 0.04;

        let Ok((shape, settings)) = self.measured.get(entity) else { return stance.floor_height };
        let foot_height = shape.foot.dot(stance.up);
        let stands_on_it = settings.is_none_or(|settings| settings.foot.is_measured());
        let is_near = (foot_height - stance.floor_height).abs() < NEAR * stance.leg_length;
        if stands_on_it && is_near { foot_height } else { stance.floor_height }
    }
}

impl Writer<'_, '_> {
    fn write(&mut self, entity: Entity, creature: &mut Creature) {
        for (node, of_rig) in creature.nodes.iter().zip(&creature.rig.nodes) {
            if of_rig.is_moved
                && let Ok((mut transform, mut articulated)) = self.nodes.get_mut(node.entity)
                && transform.set_if_neq(node.transform.written)
            {
                // Nothing reads its change tick.
                *articulated.bypass_change_detection() = node.transform;
            }
        }
        for (leg, state) in creature.rig.legs.iter().zip(&mut creature.legs) {
            let foot = creature.nodes[leg.foot_node()].entity;
            if let Ok(mut contact) = self.contacts.get_mut(foot) {
                contact.set_if_neq(state.contact);
            }
            if core::mem::take(&mut state.has_landed)
                && let Some(hit) = state.contact.hit
            {
                self.commands.trigger(Footfall { entity, foot, hit });
            }
        }
    }
}
