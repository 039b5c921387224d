//! One run for one creature: from the pose of its clip to that on the ground.

use bevy::prelude::*;
use smallvec::SmallVec;

use super::components::FootContact;
use super::creature::{BodyState, Creature, LegState};
use super::footing::Footing;
use super::joints::{Joints, learn_folds};
use super::pose::{LegPose, Pose};
use super::probes::{Feeling, NEGLIGIBLE, Samples};
use super::rig::{Leg, Slot};
use super::rules::body::{self, Demand};
use super::rules::footfalls::{FootMotion, Stride};
use super::rules::{goal, plane::Plane};
use super::site::Site;
use crate::host::{Arrival, Due, Region};

/// What one creature's run goes by.
pub(super) struct Run<'a> {
    pub site: Site<'a>,
    /// From 0 to 1.
    pub weight: f32,
    pub seconds: f32,
}

/// What a creature has to be woken for after a run.
#[derive(Default)]
pub(super) struct Watch {
    pub region: Option<Region>,
    /// Whether it needs the next run, even if nothing changes.
    pub is_unsettled: bool,
}

/// One leg in the course of a run.
struct Work<'a> {
    leg: &'a Leg,
    state: &'a mut LegState,
    posed: LegPose,
    feeling: Feeling<'a>,
    samples: Samples,
    /// The goal of the foot: how far up it goes, and how it turns.
    rise: f32,
    turn: Quat,
}

/// What all legs of a creature have in common in a run.
struct BodyMotion {
    /// How far it has moved over its ground.
    travel: Vec2,
    /// The way that it walks.
    forward: Vec2,
    is_in_the_air: bool,
}

impl Run<'_> {
    /// Gives each node of the `creature` its new transform, and each leg its contact.
    pub fn stand(&self, creature: &mut Creature, due: &Due) -> Watch {
        let Creature { rig, nodes, legs, body, stance, track, surface, is_active } = creature;
        let site = &self.site;
        let pose = Pose::new(rig, site.place, nodes.iter().map(|node| node.transform.rest));
        let leg_length = site.place.transform_vector3(stance.up).length() * stance.leg_length;
        let arrival = track.arrival(due, site.host, &site.world_place, leg_length);
        let hips = rig.legs.iter().map(|leg| Vec3::from(pose.place(leg.bones[0]).translation));
        let footing = Footing::of(site, hips, leg_length);

        let has_appeared = matches!(arrival, Arrival::Appeared) || !*is_active;
        *is_active = true;
        if has_appeared {
            *body = default();
        }
        let mut all_work = SmallVec::<[Work; 4]>::new();
        for (leg, state) in rig.legs.iter().zip(legs) {
            let posed = pose.leg(leg);
            if posed.is_none() || has_appeared {
                state.restart();
            }
            if let Some(posed) = posed {
                learn_folds(&pose, leg, &posed, &mut state.folds);
                all_work.push(self.sense(leg, state, posed, footing));
            }
        }

        let earlier = arrival.earlier_place();
        let travel = earlier.map_or(Vec3::ZERO, |place| -site.point_in_site(place.translation));
        let motion = BodyMotion {
            travel: travel.xz(),
            forward: self.forward(travel.xz(), stance.facing, leg_length),
            is_in_the_air: footing.is_in_the_air(all_work.iter().flat_map(Work::heights_of_ground)),
        };
        let mut is_unsettled = false;
        for work in &mut all_work {
            is_unsettled |= self.find_goal(work, &motion);
        }
        let jolt = jolt_of(travel, footing, &all_work).filter(|_| !motion.is_in_the_air);
        let body_rise = self.raise_body(body, &all_work, jolt, leg_length);
        is_unsettled |= !body.lag.is_settled();
        move_joints(Joints { pose: &pose, nodes }, &rig.body, body_rise, &all_work);

        let mut hits = all_work.iter().filter_map(|work| work.state.contact.hit);
        *surface = hits.next().map(|hit| hit.surface).or(*surface);
        track.anchor(site.host, *surface, &site.world_place);
        let reach = all_work.iter().map(Work::distance_of_rays).fold(0.0, f32::max);
        Watch { region: Some(site.region(reach)), is_unsettled }
    }

    /// The way that it travels, or while it stands the way that its toes point.
    fn forward(&self, travel: Vec2, facing: Vec3, leg_length: f32) -> Vec2 {
        /// In leg lengths for each second.
        const SLOWEST: f32 = 0.1;

        if travel.length() > SLOWEST * leg_length * self.seconds {
            travel.normalize_or_zero()
        } else {
            self.site.place.transform_vector3(facing).xz().normalize_or_zero()
        }
    }

    fn sense<'a>(
        &'a self,
        leg: &'a Leg,
        state: &'a mut LegState,
        posed: LegPose,
        footing: Footing,
    ) -> Work<'a> {
        let feeling = Feeling {
            site: &self.site,
            foot: posed.foot,
            reach: footing.reach(&self.site, posed.length),
        };
        let samples = match footing {
            Footing::InTheAir | Footing::NoGround => [None; 2],
            Footing::Snapped(_) | Footing::Unknown => feeling.sample_sole(&mut state.probes),
        };
        Work { leg, state, posed, feeling, samples, rise: 0.0, turn: Quat::IDENTITY }
    }

    /// Works out the stride, the contact and the goal of one foot. Returns whether any of them is still changing.
    fn find_goal(&self, work: &mut Work, body: &BodyMotion) -> bool {
        let Work { leg, state, posed, feeling, samples, .. } = work;
        let site = &self.site;
        let ankle = site.to_creature * posed.foot.ankle;
        let last_ankle = state.last_ankle.replace(ankle);
        // A leg with no past has nothing to ease from.
        let seconds = last_ankle.map(|_| self.seconds);
        let swing = site.place.transform_vector3(ankle - last_ankle.unwrap_or(ankle)).xz();
        let motion = FootMotion {
            lift: posed.foot.lift(&site.floor) / posed.length,
            advance: swing.dot(body.forward) / posed.length,
            seconds: self.seconds,
            is_in_the_air: body.is_in_the_air,
        };
        if last_ankle.is_some() {
            state.has_landed = state.stride.go_on(&motion);
        } else {
            state.stride = Stride::first(&motion);
        }

        let velocity =
            if self.seconds > 0.0 { (body.travel + swing) / self.seconds } else { Vec2::ZERO };
        let samples = if body.is_in_the_air { [None; 2] } else { *samples };
        let underfoot = feeling.underfoot(samples, velocity, state.stride.is_down());
        let hit = underfoot.as_ref().and_then(|underfoot| site.describe(&underfoot.support));
        state.contact =
            FootContact { hit, is_planted: hit.is_some() && state.stride.is_planted(&motion) };

        let grounds = feeling.ease(
            &mut state.probes,
            underfoot.as_ref().map(|underfoot| underfoot.ends),
            seconds,
        );
        let slope =
            underfoot.filter(|_| leg.foot.node().is_some()).map(|underfoot| underfoot.slope);
        let turn =
            goal::turn(site.floor.slope, feeling.ease_tilt(&mut state.probes, slope, seconds));
        work.rise = self.weight * posed.foot.rise(turn, &site.floor, &grounds);
        work.turn = if self.weight < 1.0 { Quat::IDENTITY.lerp(turn, self.weight) } else { turn };

        !state.probes.are_settled()
            || state.stride.is_about_to_land(&motion)
            || feeling.looks_ahead(velocity)
    }

    /// How far up the body is shown. There is no `jolt` while the creature has no ground.
    fn raise_body(
        &self,
        body: &mut BodyState,
        all_work: &[Work],
        jolt: Option<f32>,
        leg_length: f32,
    ) -> f32 {
        /// For `Lag::ease`. Feet take a stair quickly, and a body that did the same would shake.
        const STIFFNESS: f32 = 30.0;

        let demands: SmallVec<[_; 8]> =
            all_work.iter().map(|work| work.demand(&self.site.floor)).collect();
        let rise = body::rise(&demands);
        // What is eased is the body's height in the world. In the air, and on landing, it goes with the feet.
        let jump =
            jolt.zip(body.last_rise).map_or(0.0, |(jolt, last)| rise - last + self.weight * jolt);
        body.last_rise = jolt.map(|_| rise);
        body.lag.ease(jump, STIFFNESS, self.seconds, NEGLIGIBLE * leg_length);
        if body.lag.offset > 0.0 {
            body.lag.offset = body.lag.offset.min((body::highest_rise(&demands) - rise).max(0.0));
        }
        rise + body.lag.offset
    }
}

/// The part of a creature's rise that the slope of its ground does not explain, as when its root takes a stair.
fn jolt_of(travel: Vec3, footing: Footing, all_work: &[Work]) -> Option<f32> {
    let mut sum = Vec3::ZERO;
    for sample in all_work.iter().flat_map(|work| work.samples.iter().flatten()) {
        sum += sample.plane.slope.extend(1.0);
    }
    let slope = match footing {
        Footing::Snapped(ground) => ground.slope,
        _ => sum.xy() / sum.z,
    };
    (sum.z > 0.0).then(|| travel.y - slope.dot(travel.xz()))
}

fn move_joints(mut joints: Joints, body_nodes: &[Slot], body_rise: f32, all_work: &[Work]) {
    /// Of a leg's length. Less than this is rounding, and on a floor the clip's pose is kept to the bit.
    const ROUNDING: f32 = 2e-5;

    let is_real = |rise: f32, work: &Work| rise.abs() > ROUNDING * work.posed.length;
    if all_work.iter().any(|work| is_real(body_rise, work)) {
        for &node in body_nodes {
            joints.shift(node, Vec3::Y * body_rise);
        }
    }
    for work in all_work {
        let Work { leg, posed, state, .. } = work;
        joints.turn_foot(leg, work.turn);
        let rise = (work.rise - body_rise).min(body::spare_room(posed.span(), posed.bone_length));
        if is_real(rise, work) {
            joints.raise_foot(leg, posed, &state.folds, rise);
        }
    }
}

impl Work<'_> {
    /// Over the model's floor, as shares of the leg's length.
    fn heights_of_ground(&self) -> impl Iterator<Item = f32> {
        let floor = &self.feeling.site.floor;
        self.samples
            .iter()
            .flatten()
            .map(|sample| floor.gap_to(sample.plane.point) / self.posed.length)
    }

    fn demand(&self, floor: &Plane) -> Demand {
        let posed = &self.posed;
        Demand {
            rise: self.rise,
            lift: posed.foot.lift(floor),
            hip_height: floor.gap_to(posed.hip()),
            spare_reach: body::spare_reach(posed.span(), posed.bone_length),
        }
    }

    /// From the creature's origin to the farthest ground that can count for this foot.
    fn distance_of_rays(&self) -> f32 {
        let Feeling { foot, reach, .. } = &self.feeling;
        let [heel, toe] = foot.sole.map(|end| reach.level.around(end).point.length());
        heel.max(toe) + reach.up
    }
}
