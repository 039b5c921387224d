//! Sliding, rolling and steering the wheels of one vehicle.
//!
//! All is worked out in the vehicle's own space, so that scale and mirroring need no care.

use core::f32::consts::{FRAC_PI_4, TAU};

use bevy::{
    math::{Affine3A, DAffine3, DVec3},
    prelude::*,
};

use super::axes::Axes;
use super::chassis::{Chassis, Wheel};
use super::components::{GroundWheel, WheelContact};
use super::mount::Mount;
use crate::ground::{Hit, Ray, Segment, tolerance_at};
use crate::host::{Due, Host, Placed, Region};
use crate::math::tyre::{GroundSample, rest_on};
use crate::{contact::GroundHit, model::Articulated, world::hierarchy::try_invert};

/// A vehicle as it is placed now.
pub(super) struct Vehicle<'a> {
    host: &'a Host<'a>,
    to_world: DAffine3,
    to_local: DAffine3,
    axes: Axes,
    /// The most world units that one of its own amounts to.
    scale: f64,
    /// What its wheels' rays have in common.
    ray: Ray,
    /// In its own units, the length within which rounding hides a move.
    rounding: f32,
}

/// How a vehicle has moved over its ground in this run.
#[derive(Clone, Copy)]
struct Step {
    /// Where it was, in the space that it has now. `None` if it has stood still, or was not on the ground.
    from: Option<Affine3A>,
    /// How long the step took. Zero if it has stood still.
    seconds: f32,
}

/// Where one tyre rests.
#[derive(Clone, Copy)]
struct Touch {
    /// How far up from rest it is.
    slide: f32,
    hit: Option<GroundHit>,
}

impl<'a> Vehicle<'a> {
    /// `None` if its place is not finite, or flattens it.
    pub fn new(Placed { place, host }: &'a Placed, axes: Axes) -> Option<Self> {
        /// The cosine of the steepest tilt at which rays still go along gravity, for which the ground is indexed.
        const STEEPEST: f64 = 0.7;

        let to_world = place.affine_with_depth();
        try_invert(to_world.matrix3).filter(|_| to_world.is_finite())?;
        let (own_up, height_scale) = (to_world.matrix3 * axes.up.as_dvec3()).normalize_and_length();
        let mut ray = Ray { radial: false, ..host.ray_at(to_world.translation) };
        if ray.up.dot(own_up) <= STEEPEST {
            ray.up = own_up;
        }
        let axis_lengths = DVec3::AXES.map(|axis| (to_world.matrix3 * axis).length());
        Some(Self {
            host,
            to_world,
            to_local: to_world.inverse(),
            axes,
            scale: DVec3::from(axis_lengths).max_element(),
            ray,
            rounding: (4.0 * tolerance_at(place.extent.as_dvec3()) / height_scale) as f32,
        })
    }

    /// All the ground that its tyres can touch.
    pub fn region(&self, mounts: &[Option<Mount>]) -> Region {
        let reach = mounts.iter().flatten().map(Mount::reach).fold(0.0, f32::max);
        let middle = Segment::thin(self.to_world.translation, DVec3::Y, (0.0, 0.0));
        let volume = Segment { padding: DVec3::splat(self.scale * f64::from(reach)), ..middle };
        Region { volume, layers: self.ray.layers }
    }

    /// Works out each wheel of the `chassis`. The `mounts` are in the order of its wheels.
    pub fn drive(&self, chassis: &mut Chassis, mounts: &[Option<Mount>], due: &Due, seconds: f32) {
        let earlier = self.earlier_place(chassis, mounts, due);
        let has_moved = |mount: &Mount| {
            earlier.is_none_or(|earlier| {
                earlier.transform_point3(mount.hub).distance(mount.hub) > self.rounding
            })
        };
        let has_moved = mounts.iter().flatten().any(has_moved);
        let is_in_new_place = chassis.last_place.replace(self.to_world) != Some(self.to_world);
        let step = Step {
            from: earlier.filter(|_| has_moved),
            seconds: if has_moved && is_in_new_place { seconds } else { 0.0 },
        };
        if let Some(steering) =
            step.from.and_then(|from| self.steering(from, self.wheelbase(mounts)))
        {
            chassis.steering = steering;
        }

        let mut surface = None;
        for (wheel, mount) in chassis.wheels.iter_mut().zip(mounts) {
            let Some(mount) = mount else { continue };
            let steering = if mount.settings.steered { chassis.steering } else { 0.0 };
            let hit = self.move_wheel(wheel, mount, steering, step);
            surface = surface.or(hit.map(|hit| hit.surface));
        }
        // A vehicle that creeps keeps its anchor, so that its moves add up until they are more than rounding.
        if has_moved || surface.is_none() {
            chassis.track.anchor(self.host, surface, &self.to_world);
        }
    }

    /// Where the vehicle would be if it had stayed on its ground, in the space that it has now.
    fn earlier_place(
        &self,
        chassis: &mut Chassis,
        mounts: &[Option<Mount>],
        due: &Due,
    ) -> Option<Affine3A> {
        let diameters = mounts.iter().flatten().map(|mount| 2.0 * mount.settings.radius);
        let own_step = self.scale as f32 * diameters.fold(0.0, f32::max);
        let earlier = chassis.track.earlier_place(due, self.host, &self.to_world, own_step)?;
        Some((self.to_local * earlier).as_affine3a())
    }

    /// The distance from the hindmost hub to the foremost.
    fn wheelbase(&self, mounts: &[Option<Mount>]) -> f32 {
        let hubs = || mounts.iter().flatten().map(|mount| mount.hub.dot(self.axes.forward));
        hubs().fold(f32::NEG_INFINITY, f32::max) - hubs().fold(f32::INFINITY, f32::min)
    }

    /// The angle of the steered wheels for the way that it has come, unless it has only settled on the spot.
    fn steering(&self, from: Affine3A, wheelbase: f32) -> Option<f32> {
        /// A turn on the spot counts as one going forward, unless it goes back by more than this share of the turn.
        const ON_THE_SPOT: f32 = 0.05;
        /// As a share of the wheelbase, a move that is too short to have a direction.
        const SHORTEST: f32 = 1e-5;

        let up = (self.to_local.matrix3 * self.ray.up).as_vec3().normalize();
        let level = |vector: Vec3| vector.reject_from_normalized(up).normalize_or_zero();
        let before = level(from.transform_vector3(self.axes.forward));
        let now = level(self.axes.forward);
        let turn = wheelbase * before.cross(now).dot(up).atan2(before.dot(now));
        let way = -Vec3::from(from.translation).dot(now);
        let is_reversing = way < -ON_THE_SPOT * turn.abs();
        let angle = if is_reversing { -turn } else { turn }.atan2(way.abs());
        (way.abs().max(turn.abs()) > self.rounding.max(SHORTEST * wheelbase))
            .then(|| angle.clamp(-FRAC_PI_4, FRAC_PI_4))
    }

    /// Works out what a wheel is to become, and returns what it touches.
    fn move_wheel(
        &self,
        wheel: &mut Wheel,
        mount: &Mount,
        steering: f32,
        step: Step,
    ) -> Option<GroundHit> {
        let Axes { forward, up, left } = self.axes;
        let settings = &mount.settings;
        let steered = Quat::from_axis_angle(up, steering);
        let touch = |side: f32| {
            let hub = mount.hub + steered * left * side * settings.track / 2.0;
            self.touch(hub, steered * forward, settings)
        };
        let on_left = touch(1.0);
        let on_right = if settings.track > 0.0 { touch(-1.0) } else { on_left };
        let slide = on_left.slide.midpoint(on_right.slide);
        let hit = on_left.hit.or(on_right.hit);
        let tilt =
            Quat::from_axis_angle(forward, (on_left.slide - on_right.slide).atan2(settings.track));

        let rolled = if hit.is_some() && mount.contact.hit.is_some() {
            roll_on_ground(wheel, mount, steered * forward, step)
        } else {
            wheel.spin * step.seconds
        };
        let roll = (mount.contact.roll + rolled) % TAU;
        let posed = mount.posed(up * slide, steered * tilt * Quat::from_axis_angle(left, roll));
        let is_unchanged = rolled == 0.0 && self.is_only_rounding(mount, &posed);
        let written = if is_unchanged || !posed.is_finite() { mount.transform } else { posed };

        let compression = if hit.is_some() { compression(slide, settings) } else { -1.0 };
        wheel.travel = [mount.hub - up * settings.travel_down, mount.hub + up * settings.travel_up];
        wheel.unwritten = Some((
            Articulated { rest: mount.rest, written },
            WheelContact { hit, compression, roll },
        ));
        hit
    }

    /// On ground that moves, rounding alone would have the wheels of a parked car written in each frame.
    fn is_only_rounding(&self, mount: &Mount, posed: &Transform) -> bool {
        /// Of the parts of a quaternion.
        const ROUNDING: f32 = 1e-4;

        let moved = mount.parent.transform_vector3(posed.translation - mount.transform.translation);
        moved.length() <= self.rounding
            && posed.rotation.abs_diff_eq(mount.transform.rotation, ROUNDING)
    }

    /// Where a tyre with this `hub` rests, if it rolls along `forward`.
    fn touch(&self, hub: Vec3, forward: Vec3, wheel: &GroundWheel) -> Touch {
        let up = self.axes.up;
        let foot = hub - up * wheel.radius;
        let height_scale = (self.to_world.matrix3 * up.as_dvec3()).length() as f32;
        let step = height_scale * (wheel.radius + wheel.travel_up);
        let lowest_hub = wheel.radius - wheel.travel_down - self.rounding;
        let rest = rest_on(wheel.radius, |ahead| self.sample(foot, forward, ahead, step));
        let Some(rest) = rest.filter(|rest| rest.hub >= lowest_hub) else {
            return Touch { slide: -wheel.travel_down, hit: None };
        };
        let point = foot + forward * rest.point.x + up * rest.point.y;
        Touch {
            slide: (rest.hub - wheel.radius).clamp(-wheel.travel_down, wheel.travel_up),
            hit: self.host.describe(&rest.source, self.to_world.transform_point3(point.as_dvec3())),
        }
    }

    /// The ground so far `ahead` of a tyre's `foot`, in the tyre's plane. `step` is in world units.
    #[inline]
    fn sample(
        &self,
        foot: Vec3,
        forward: Vec3,
        ahead: f32,
        step: f32,
    ) -> Option<GroundSample<Hit>> {
        /// In steps. Ground that is higher than this is overhead, and not something that the tyre has run into.
        const HIGHEST: f32 = 2.0;

        let up = self.axes.up;
        let left = up.cross(forward);
        let origin = self.to_world.transform_point3((foot + forward * ahead).as_dvec3());
        let ray = Ray { origin, step, ..self.ray };
        let hit = self
            .host
            .find_ground(&ray)
            .ok()
            .filter(|hit| hit.height < f64::from(HIGHEST * step))?;
        let offset = self.to_local.transform_point3(ray.point_at(hit.height)).as_vec3() - foot;
        let normal = (self.to_world.matrix3.transpose() * hit.normal.as_dvec3()).as_vec3();
        // The hit is beside the tyre if the vehicle leans, so it is taken along the ground to the tyre's plane.
        let height = offset.dot(up) + offset.dot(left) * normal.dot(left) / normal.dot(up);
        let normal = vec2(normal.dot(forward), normal.dot(up)).try_normalize()?;
        (normal.y > 0.0).then_some(GroundSample {
            point: vec2(offset.dot(forward), height),
            normal,
            source: hit,
        })
    }
}

/// Radians that a wheel has rolled along `forward` in a step on the ground. It keeps that pace if it takes off.
fn roll_on_ground(wheel: &mut Wheel, mount: &Mount, forward: Vec3, step: Step) -> f32 {
    let Some(from) = step.from else {
        wheel.spin = 0.0;
        return 0.0;
    };
    let rolled =
        (mount.hub - from.transform_point3(mount.hub)).dot(forward) / mount.settings.radius;
    if step.seconds > 0.0 {
        wheel.spin = rolled / step.seconds;
    }
    rolled
}

/// A `slide` as a share of the wheel's travel to that side.
fn compression(slide: f32, wheel: &GroundWheel) -> f32 {
    let travel = if slide > 0.0 { wheel.travel_up } else { wheel.travel_down };
    if travel > 0.0 { slide / travel } else { 0.0 }
}
