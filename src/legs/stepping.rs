//! One run for one leg: from the pose of its clip to its contact, and the goal of its foot.

use bevy::prelude::*;

use super::components::FootContact;
use super::creature::LegState;
use super::footing::Footing;
use super::pose::LegPose;
use super::probes::{Feeling, Samples};
use super::rig::Leg;
use super::rules::body::{self, Demand};
use super::rules::footfalls::{FootMotion, Stride};
use super::rules::goal;
use super::site::{Sample, Site};

/// One leg in the course of a run.
pub(super) struct Step<'a> {
    pub leg: &'a Leg,
    pub state: &'a mut LegState,
    pub posed: LegPose,
    feeling: Feeling<'a>,
    samples: Samples,
    /// The goal of the foot: how far up it goes, and how it turns.
    pub rise: f32,
    pub turn: Quat,
    /// Whether any of that will change in the next run, even if nothing else does.
    pub is_unsettled: bool,
}

/// What all legs of a creature have in common in a run.
pub(super) struct BodyMotion {
    pub seconds: f32,
    /// How far it has moved over its ground.
    pub travel: Vec2,
    /// The way that its feet swing, more or less.
    pub forward: Vec2,
    pub is_in_the_air: bool,
}

impl<'a> Step<'a> {
    /// Casts the rays under its sole.
    pub fn new(
        site: &'a Site<'a>,
        leg: &'a Leg,
        state: &'a mut LegState,
        posed: LegPose,
        footing: Footing,
    ) -> Self {
        let feeling = Feeling { site, foot: posed.foot, reach: footing.reach(site, posed.length) };
        let samples =
            if footing.needs_rays() { feeling.sample_sole(&mut state.probes) } else { [None; 2] };
        Self {
            leg,
            state,
            posed,
            feeling,
            samples,
            rise: 0.0,
            turn: Quat::IDENTITY,
            is_unsettled: false,
        }
    }

    /// The ground under its heel and its toe, however far away that is.
    pub fn samples(&self) -> impl Iterator<Item = &Sample> {
        self.samples.iter().flatten()
    }

    /// `weight` is the share of the way that the foot goes.
    pub fn find_goal(&mut self, body: &BodyMotion, weight: f32) {
        // A leg with no past has nothing to ease from.
        let seconds = self.state.last_ankle.map(|_| body.seconds);
        let velocity = self.follow_stride(body);
        let Self { leg, state, posed, feeling, .. } = self;
        let site = feeling.site;

        let samples = if body.is_in_the_air { [None; 2] } else { self.samples };
        let underfoot = feeling.underfoot(samples, velocity, state.stride.is_down());
        let underfoot = underfoot.as_ref();
        let hit = underfoot.and_then(|underfoot| site.describe(&underfoot.support));
        state.contact = FootContact { hit, is_planted: hit.is_some() && state.stride.is_planted() };

        let grounds =
            feeling.ease(&mut state.probes, underfoot.map(|underfoot| &underfoot.ends), seconds);
        let can_turn = leg.foot.node().is_some();
        let slope = underfoot.filter(|_| can_turn).map(|underfoot| underfoot.slope);
        let tilt = feeling.ease_tilt(&mut state.probes, slope, seconds);
        let turn = goal::turn(site.floor.slope, tilt);
        self.rise = weight * posed.foot.rise(turn, &site.floor, &grounds);
        self.turn = if weight < 1.0 { Quat::IDENTITY.lerp(turn, weight) } else { turn };
        self.is_unsettled = !state.probes.are_settled()
            || state.stride.is_about_to_land()
            || feeling.looks_ahead(velocity);
    }

    /// Notes whether the foot is up or down. Returns its velocity over the ground.
    fn follow_stride(&mut self, body: &BodyMotion) -> Vec2 {
        let Self { state, posed, .. } = self;
        let site = self.feeling.site;
        let ankle = site.to_creature * posed.foot.ankle;
        let last_ankle = state.last_ankle.replace(ankle);
        let swing = site.place.transform_vector3(ankle - last_ankle.unwrap_or(ankle)).xz();
        let motion = FootMotion {
            lift: posed.foot.lift(&site.floor) / posed.length,
            advance: swing.length().copysign(swing.dot(body.forward)) / posed.length,
            seconds: body.seconds,
            is_in_the_air: body.is_in_the_air,
        };
        if last_ankle.is_some() {
            state.has_landed = state.stride.go_on(&motion);
        } else {
            state.stride = Stride::first(&motion);
        }
        if body.seconds > 0.0 { (body.travel + swing) / body.seconds } else { Vec2::ZERO }
    }

    pub fn demand(&self) -> Demand {
        let floor = &self.feeling.site.floor;
        Demand {
            rise: self.rise,
            lift: self.posed.foot.lift(floor),
            hip_height: floor.gap_to(self.posed.hip),
            spare_reach: body::spare_reach(self.posed.span, self.posed.bone_length),
        }
    }

    /// From the creature's origin to the farthest ground that can count for this foot.
    pub fn distance_of_rays(&self) -> f32 {
        let Feeling { foot, reach, .. } = &self.feeling;
        let distance_to = |end: Vec3| reach.level.around(end).point.length();
        distance_to(foot.sole[0]).max(distance_to(foot.sole[1])) + reach.up
    }
}
