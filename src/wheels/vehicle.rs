//! One run of one vehicle: how it has moved, and what that makes of each wheel.

use core::f32::consts::TAU;

use bevy::{math::Affine3A, prelude::*};
use smallvec::SmallVec;

use super::axes::Axes;
use super::chassis::{Chassis, Wheel};
use super::components::{GroundWheel, WheelContact};
use super::mount::{Mount, Stroke};
use super::rolling::{Journey, roll};
use super::steering::Manoeuvre;
use super::tyres::Road;
use crate::{contact::GroundHit, host::Due};

/// A vehicle as it is placed now.
pub(super) struct Vehicle<'a> {
    pub road: Road<'a>,
    pub axes: Axes,
    /// False in 2D, where a steered wheel would leave the plane.
    pub can_steer: bool,
    /// In the order of the wheels of its chassis. `None` for one that cannot be moved now.
    pub mounts: &'a [Option<Mount>],
}

/// How a wheel, or an axle with a tyre at each end, stands on the ground.
struct Stand {
    /// How far up from rest it is.
    slide: f32,
    /// Its steering, and an axle's tilt.
    turn: Quat,
    /// The way that it rolls.
    forward: Vec3,
    hit: Option<GroundHit>,
}

impl Vehicle<'_> {
    /// Works out each wheel of the `chassis`, for a run that took so many `seconds`.
    pub fn drive(&self, chassis: &mut Chassis, due: &Due, seconds: f32) {
        let earlier = self.earlier_place(chassis, due);
        let has_moved = earlier.is_none_or(|earlier| self.has_left(earlier));
        let from = earlier.filter(|_| has_moved);
        let to_world = self.road.to_world;
        let is_in_new_place = chassis.last_place.replace(to_world) != Some(to_world);
        let moving_seconds = if has_moved && is_in_new_place { seconds } else { 0.0 };
        self.steer(chassis, from, seconds);

        let steering = chassis.steering.angle;
        let stands: SmallVec<[Stand; 6]> =
            self.wheels().map(|mount| self.stand(mount, steering)).collect();
        let surface = stands.iter().find_map(|stand| stand.hit).map(|hit| hit.surface);
        let was_on_ground = self.wheels().any(|mount| mount.contact.hit.is_some());
        let wheels = chassis.wheels.iter_mut().zip(self.mounts);
        let wheels = wheels.filter_map(|(wheel, mount)| Some((wheel, mount.as_ref()?)));
        for ((wheel, mount), stand) in wheels.zip(&stands) {
            let journey = match from {
                _ if surface.is_none() || !was_on_ground => Journey::Flown,
                None => Journey::Parked,
                Some(from) => {
                    let moved = mount.hub - from.transform_point3(mount.hub);
                    Journey::Driven(moved.dot(stand.forward) / mount.settings.radius)
                }
            };
            let roll = roll(journey, wheel.spin, moving_seconds);
            wheel.spin = roll.spin;
            self.pose_wheel(wheel, mount, stand, roll.angle);
        }
        // A vehicle that creeps keeps its anchor, so that its moves add up until they are more than rounding.
        if has_moved || surface.is_none() {
            chassis.track.anchor(self.road.host, surface, &to_world);
        }
    }

    fn wheels(&self) -> impl Iterator<Item = &Mount> {
        self.mounts.iter().flatten()
    }

    /// Where the vehicle would be if it had stayed on its ground, in the space that it has now. `None` if it has
    /// been teleported or flipped, or was in the air.
    fn earlier_place(&self, chassis: &mut Chassis, due: &Due) -> Option<Affine3A> {
        let Road { host, to_world, to_local, scale, .. } = &self.road;
        let diameters = self.wheels().map(|mount| 2.0 * mount.settings.radius);
        let own_step = *scale as f32 * diameters.fold(0.0, f32::max);
        let earlier = chassis.track.arrival(due, host, to_world, own_step).earlier_place()?;
        let earlier = (*to_local * earlier).as_affine3a();
        let is_flipped = earlier.transform_vector3(self.axes.forward).dot(self.axes.forward) < 0.0
            || earlier.matrix3.determinant() < 0.0;
        (!is_flipped).then_some(earlier)
    }

    /// Whether a hub is farther than rounding from where it was at an `earlier` place.
    fn has_left(&self, earlier: Affine3A) -> bool {
        let moved = |mount: &Mount| earlier.transform_point3(mount.hub).distance(mount.hub);
        self.wheels().any(|mount| moved(mount) > self.road.rounding)
    }

    fn steer(&self, chassis: &mut Chassis, from: Option<Affine3A>, seconds: f32) {
        if !self.can_steer || !self.wheels().any(|mount| mount.settings.steered) {
            chassis.steering = default();
            return;
        }
        let vertical = self.road.vertical();
        let old_vertical = chassis.last_vertical.replace(vertical).unwrap_or(vertical);
        let hubs = || self.wheels().map(|mount| mount.hub.dot(self.axes.forward));
        let wheelbase = hubs().fold(f32::MIN, f32::max) - hubs().fold(f32::MAX, f32::min);
        let manoeuvre =
            from.map(|from| Manoeuvre::new(from, self.axes, [old_vertical, vertical], wheelbase));
        chassis.steering.advance(manoeuvre, seconds);
    }

    fn stand(&self, mount: &Mount, steering: f32) -> Stand {
        let settings = &mount.settings;
        let up = self.axes.up;
        let (forward, upright_share) = mount.axle.cross(up).normalize_and_length();
        let left = up.cross(forward);
        // A wheel that leans reaches less far down.
        let hub = mount.hub + up * settings.radius * (1.0 - upright_share);
        let mut turn = Quat::IDENTITY;
        if settings.steered {
            turn = Quat::from_axis_angle(up, steering);
        }
        let rolls_along = turn * forward;
        let to_left_tyre = turn * left * settings.track / 2.0;
        let on_left = self.road.touch(hub + to_left_tyre, rolls_along, settings);
        let mut on_right = on_left;
        if settings.track > 0.0 {
            on_right = self.road.touch(hub - to_left_tyre, rolls_along, settings);
        }
        let mut slide = 0.0;
        if !mount.carries_body {
            slide = on_left.slide.midpoint(on_right.slide);
            if on_left.slide != on_right.slide {
                turn *= Quat::from_axis_angle(
                    forward,
                    (on_left.slide - on_right.slide).atan2(settings.track),
                );
            }
        }
        Stand { slide, turn, forward: rolls_along, hit: on_left.hit.or(on_right.hit) }
    }

    /// Works out what a wheel is to become, after it has `rolled` by so many more radians.
    fn pose_wheel(&self, wheel: &mut Wheel, mount: &Mount, stand: &Stand, rolled: f32) {
        let up = self.axes.up;
        let settings = &mount.settings;
        // A rotation that the game or a clip has written is shown as it is, and rolling goes on from there.
        let is_turned_by_game = mount.node.is_turned_by_game || !rolled.is_finite();
        let roll = if is_turned_by_game { 0.0 } else { (mount.contact.roll + rolled) % TAU };
        let stroke = Stroke {
            hub: mount.hub,
            slide: up * stand.slide,
            turn: stand.turn * Quat::from_axis_angle(mount.axle, roll),
            // On ground that moves, rounding alone would have the wheels of a parked car written in each frame.
            rounding: (rolled == 0.0).then_some(self.road.rounding),
        };
        let compression =
            if stand.hit.is_some() { compression(stand.slide, settings) } else { -1.0 };
        wheel.travel = [mount.hub - up * settings.travel_down, mount.hub + up * settings.travel_up];
        wheel.unwritten =
            Some((mount.node.after(&stroke), WheelContact { hit: stand.hit, compression, roll }));
        for (entity, node) in &mount.attached {
            wheel.unwritten_attached.push((*entity, node.after(&stroke)));
        }
    }
}

/// A `slide` as a share of the wheel's travel to that side.
fn compression(slide: f32, wheel: &GroundWheel) -> f32 {
    let travel = if slide > 0.0 { wheel.travel_up } else { wheel.travel_down };
    if travel > 0.0 { slide / travel } else { 0.0 }
}
