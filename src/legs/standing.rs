//! One run for one creature: from the pose of its clip to that on the ground.

use bevy::prelude::*;
use smallvec::SmallVec;

use super::creature::{BodyState, Creature};
use super::footing::Footing;
use super::joints::{Joints, learn_folds};
use super::pose::Pose;
use super::probes::NEGLIGIBLE;
use super::rig::Slot;
use super::rules::{body, flight::Clearance};
use super::site::Site;
use super::stepping::{BodyMotion, Step};
use crate::host::{Arrival, Due, Region};

/// What one creature's run goes by.
pub(super) struct Run<'a> {
    pub site: Site<'a>,
    /// From 0 to 1.
    pub weight: f32,
    pub seconds: f32,
    /// Of its shortest leg, in world units.
    pub leg_length: f32,
}

/// What a creature has to be woken for after a run.
#[derive(Default)]
pub(super) struct Watch {
    pub region: Option<Region>,
    /// Whether it needs the next run, even if nothing changes.
    pub is_unsettled: bool,
}

impl Run<'_> {
    /// Gives each node of the `creature` its new transform, and each leg its contact.
    pub fn stand(&self, creature: &mut Creature, due: &Due) -> Watch {
        let site = &self.site;
        let travel = self.follow_track(creature, due);
        let Creature { rig, nodes, legs, body, stance, track, surface, .. } = creature;
        let pose = Pose::new(rig, site.place, nodes.iter().map(|node| node.transform.rest));
        let hips = rig.legs.iter().map(|leg| Vec3::from(pose.place(leg.bones[0]).translation));
        let footing = Footing::of(site, hips, self.leg_length);

        let mut steps = SmallVec::<[Step; 4]>::new();
        for (leg, state) in rig.legs.iter().zip(legs) {
            if let Some(posed) = pose.leg(leg) {
                learn_folds(&pose, leg, &posed, &mut state.folds);
                steps.push(Step::new(site, leg, state, posed, footing));
            } else {
                state.restart();
            }
        }

        let jolt = jolt_of(travel, footing, &steps);
        let clearance = jolt.map(|jolt| self.clearance(jolt, &steps));
        body.is_in_the_air = footing.is_in_the_air(clearance, body.is_in_the_air);
        let motion = BodyMotion {
            seconds: self.seconds,
            travel: travel.xz(),
            forward: self.forward(travel.xz(), stance.facing),
            is_in_the_air: body.is_in_the_air,
        };
        for step in &mut steps {
            step.find_goal(&motion, self.weight);
        }
        let body_rise = self.raise_body(body, &steps, jolt.filter(|_| !motion.is_in_the_air));
        move_joints(Joints { pose: &pose, nodes }, &rig.body, body_rise, &steps);

        *surface =
            steps.iter().flat_map(Step::samples).next().map(|sample| sample.surface).or(*surface);
        track.anchor(site.host, *surface, &site.world_place);
        let is_about_to_land =
            body.is_in_the_air && clearance.is_some_and(|clearance| clearance.is_near());
        Watch {
            region: Some(site.region(steps.iter().map(Step::distance_of_rays).fold(0.0, f32::max))),
            is_unsettled: is_about_to_land
                || !body.lag.is_settled()
                || steps.iter().any(|step| step.is_unsettled),
        }
    }

    /// How far the creature has moved over its ground. One that is new or was teleported starts afresh.
    fn follow_track(&self, creature: &mut Creature, due: &Due) -> Vec3 {
        let site = &self.site;
        let arrival = creature.track.arrival(due, site.host, &site.world_place, self.leg_length);
        let was_active = core::mem::replace(&mut creature.is_active, true);
        match arrival {
            Arrival::From(earlier) if was_active => -site.point_in_site(earlier.translation),
            Arrival::Untracked if was_active => Vec3::ZERO,
            _ => {
                creature.restart();
                Vec3::ZERO
            }
        }
    }

    fn clearance(&self, jolt: f32, steps: &[Step]) -> Clearance {
        let gaps = steps
            .iter()
            .flat_map(Step::samples)
            .map(|sample| -self.site.floor.gap_to(sample.plane.point));
        Clearance {
            gap: gaps.fold(f32::INFINITY, f32::min) / self.leg_length,
            climb: jolt / (self.leg_length * self.seconds).max(f32::MIN_POSITIVE),
        }
    }

    /// Mostly the way that it travels. The way that its toes point decides while it stands, or slides sideways.
    fn forward(&self, travel: Vec2, facing: Vec3) -> Vec2 {
        /// In leg lengths for each second.
        const SLOWEST: f32 = 0.1;
        const SHARE_OF_TOES: f32 = 0.3;

        let is_travelling = travel.length() > SLOWEST * self.leg_length * self.seconds;
        let way = if is_travelling { travel.normalize_or_zero() } else { Vec2::ZERO };
        way + SHARE_OF_TOES * self.site.place.transform_vector3(facing).xz().normalize_or_zero()
    }

    /// How far up the body is shown. There is no `jolt` while the creature has no ground.
    fn raise_body(&self, body: &mut BodyState, steps: &[Step], jolt: Option<f32>) -> f32 {
        /// For `Lag::ease`. Feet take a stair quickly, and a body that did the same would shake.
        const STIFFNESS: f32 = 30.0;

        let demands: SmallVec<[_; 8]> = steps.iter().map(Step::demand).collect();
        let rise = body::rise(&demands);
        // What is eased is the body's height in the world. In the air, and on landing, it goes with the feet.
        let jump =
            jolt.zip(body.last_rise).map_or(0.0, |(jolt, last)| rise - last + self.weight * jolt);
        body.last_rise = jolt.map(|_| rise);
        body.lag.ease(jump, STIFFNESS, self.seconds, NEGLIGIBLE * self.leg_length);
        if body.lag.offset > 0.0 {
            body.lag.offset = body.lag.offset.min((body::highest_rise(&demands) - rise).max(0.0));
        }
        rise + body.lag.offset
    }
}

/// The part of a creature's rise that the slope of its ground does not explain, as when its root takes a stair or jumps.
/// `None` if no foot has any ground.
fn jolt_of(travel: Vec3, footing: Footing, steps: &[Step]) -> Option<f32> {
    let mut sum = Vec2::ZERO;
    let mut count = 0;
    for sample in steps.iter().flat_map(Step::samples) {
        sum += sample.plane.slope;
        count += 1;
    }
    let slope = match footing {
        Footing::Snapped(ground) => ground.slope,
        _ => sum / count as f32,
    };
    (count > 0).then(|| travel.y - slope.dot(travel.xz()))
}

fn move_joints(mut joints: Joints, body_nodes: &[Slot], body_rise: f32, steps: &[Step]) {
    /// Of a leg's length. Less than this is rounding, and on a floor the clip's pose is kept to the bit.
    const ROUNDING: f32 = 2e-5;

    let is_real = |rise: f32, step: &Step| rise.abs() > ROUNDING * step.posed.length;
    if steps.iter().any(|step| is_real(body_rise, step)) {
        for &node in body_nodes {
            joints.shift(node, Vec3::Y * body_rise);
        }
    }
    for step in steps {
        let Step { leg, posed, state, .. } = step;
        joints.turn_foot(leg, step.turn);
        let rise = (step.rise - body_rise).min(body::spare_room(posed.span, posed.bone_length));
        if is_real(rise, step) {
            joints.raise_foot(leg, posed, &state.folds, rise);
        }
    }
}
