//! Sliding, rolling and steering the wheels of each vehicle that has moved, or whose ground has changed.
//!
//! All is worked out in the vehicle's own space, so that scale and mirroring need no care.

use core::f32::consts::{FRAC_PI_4, TAU};

use bevy::{
    math::{Affine3A, DAffine3, DVec3},
    prelude::*,
};

use super::chassis::{Axes, Chassis, Wheel};
use super::components::{GroundWheel, GroundWheels, WheelContact};
use super::tyre::{Sample, rest_on};
use crate::ground::{ChangeCursor, Ground, Hit, Ray, Segment, Surface, tolerance_at};
use crate::settings::{AlignToNormal, AlignUp};
use crate::world::hierarchy::{Hierarchy, MOST_ANCESTORS, WorldTransform, try_invert};
use crate::{contact::GroundHit, math::portable_angle, model::Articulated};

type Vehicle = (
    Entity,
    &'static mut Chassis,
    Ref<'static, Transform>,
    Has<ChildOf>,
    Option<Ref<'static, AlignToNormal>>,
    Option<&'static GroundWheels>,
);
type WheelParts = (&'static GroundWheel, &'static Articulated, &'static WheelContact);
type Nodes<'w, 's> = Query<'w, 's, (&'static Transform, &'static ChildOf, Option<WheelParts>)>;
type Written = (&'static mut Transform, &'static mut Articulated, &'static mut WheelContact);

pub(super) fn drive_wheels(
    In(may_guess): In<bool>,
    mut access: ParamSet<(
        (Query<Vehicle>, Nodes, Hierarchy),
        (Query<&mut Chassis>, Query<Written>),
    )>,
    ground: Res<Ground>,
    time: Option<Res<Time>>,
    mut cursor: Local<ChangeCursor>,
) {
    let (dirty, seconds) =
        (ground.changes.read(&mut cursor), time.map_or(0.0, |it| it.delta_secs()));
    let (mut vehicles, nodes, hierarchy) = access.p0();
    let mut due = Vec::new();
    for (entity, mut chassis, transform, has_parent, settings, wheels) in &mut vehicles {
        let has_moved =
            transform.is_changed() || has_parent && hierarchy.has_moved(entity) != Some(false);
        let is_disturbed = || {
            let ball = Segment::thin(chassis.reach.0, DVec3::Y, (0.0, 0.0));
            !dirty.is_empty()
                && dirty
                    .are_on(&Segment { padding: DVec3::splat(chassis.reach.1), ..ball }, u32::MAX)
        };
        if !has_moved
            && chassis.is_settled
            && !settings.as_ref().is_some_and(Ref::is_changed)
            && !is_disturbed()
        {
            continue;
        }
        let world = hierarchy.world_transform(entity);
        if let Some(frame) =
            world.and_then(|it| Frame::new(entity, it, settings.as_deref(), wheels, &ground))
        {
            frame.drive(&mut chassis, &nodes, if has_moved { seconds } else { 0.0 }, may_guess);
            due.push(entity);
        }
    }
    let (mut vehicles, mut nodes) = access.p1();
    for vehicle in due {
        for wheel in
            vehicles.get_mut(vehicle).into_iter().flat_map(|it| &mut it.into_inner().wheels)
        {
            if let (Some((node, contact)), Ok(mut old)) =
                (wheel.due.take(), nodes.get_mut(wheel.entity))
            {
                old.0.set_if_neq(node.written);
                old.1.set_if_neq(node);
                old.2.set_if_neq(contact);
            }
        }
    }
}

/// A vehicle as it is placed now.
struct Frame<'a> {
    entity: Entity,
    ground: &'a Ground,
    to_world: DAffine3,
    to_local: DAffine3,
    axes: Axes,
    /// What its wheels' rays have in common.
    ray: Ray,
    /// In its own units, the length within which rounding hides a move.
    rounding: f32,
    /// In world units, the longest move that is not taken for a teleport.
    longest_move: f32,
}

/// A wheel at rest, in its vehicle's space.
struct Mount {
    settings: GroundWheel,
    rest: Transform,
    written: Transform,
    contact: WheelContact,
    parent: Affine3A,
    hub: Vec3,
}

impl<'a> Frame<'a> {
    fn new(
        entity: Entity,
        world: WorldTransform,
        settings: Option<&AlignToNormal>,
        wheels: Option<&GroundWheels>,
        ground: &'a Ground,
    ) -> Option<Self> {
        /// The cosine of the steepest tilt at which rays still go along gravity, for which the ground is indexed.
        const STEEPEST: f64 = 0.7;

        let to_world = DAffine3 { matrix3: world.matrix(), ..world.affine };
        try_invert(to_world.matrix3).filter(|_| to_world.is_finite())?;
        let (axes, settings) =
            (Axes::of(wheels, settings, ground), settings.copied().unwrap_or_default());
        let (own_up, scale) = (to_world.matrix3 * axes.up.as_dvec3()).normalize_and_length();
        let up = match settings.up {
            AlignUp::Fixed(up) if up.as_dvec3().dot(own_up) > STEEPEST => up.as_dvec3(),
            _ => own_up,
        };
        let ray =
            Ray { layers: settings.layers, body: world.body, ..Ray::new(to_world.translation, up) };
        let rounding = (4.0 * tolerance_at(world.extent.as_dvec3()) / scale) as f32;
        let longest_move = 4.0 * settings.step_height.max(1.0);
        Some(Self {
            entity,
            ground,
            to_world,
            to_local: to_world.inverse(),
            axes,
            ray,
            rounding,
            longest_move,
        })
    }

    fn mount(&self, wheel: Entity, nodes: &Nodes) -> Option<Mount> {
        let (transform, mut child_of, parts) = nodes.get(wheel).ok()?;
        let (&settings, node, &contact) = parts.filter(|it| it.0.is_usable())?;
        let (rest, mut parent) = (node.rest_of(transform), Affine3A::IDENTITY);
        for _ in 0..MOST_ANCESTORS {
            if child_of.parent() == self.entity {
                let hub = parent.transform_point3(rest.transform_point(settings.hub));
                return Some(Mount { settings, rest, written: *transform, contact, parent, hub });
            }
            let (above, next, _) = nodes.get(child_of.parent()).ok()?;
            (parent, child_of) = (above.compute_affine() * parent, next);
        }
        None
    }

    fn drive(&self, chassis: &mut Chassis, nodes: &Nodes, seconds: f32, may_guess: bool) {
        chassis.wheels.retain(|it| nodes.get(it.entity).is_ok_and(|it| it.2.is_some()));
        let mounts = smallvec::SmallVec::<[_; 6]>::from_iter(
            chassis.wheels.iter().map(|it| self.mount(it.entity, nodes)),
        );
        let (mut ends, mut reach, mut radius) = (vec2(f32::INFINITY, f32::NEG_INFINITY), 0.0, 0.0);
        for Mount { hub, settings: it, .. } in mounts.iter().flatten() {
            ends = vec2(
                ends.x.min(hub.dot(self.axes.forward)),
                ends.y.max(hub.dot(self.axes.forward)),
            );
            reach = f32::max(
                reach,
                hub.length() + it.track + 3.0 * it.radius + it.travel_up + it.travel_down,
            );
            radius = it.radius.max(radius);
        }
        let scale = self.to_world.matrix3.to_cols_array_2d().map(|it| DVec3::from(it).length());
        let scale = DVec3::from(scale).max_element();
        (chassis.reach, chassis.is_settled) =
            ((self.to_world.translation, scale * f64::from(reach)), true);

        // Where the vehicle was, in the space that it has now, if it had stayed on its ground.
        let was = chassis.anchor.and_then(|(surface, pose)| {
            Some(self.to_local * *self.ground.surface(surface)?.to_world() * pose)
        });
        let longest = (self.longest_move / scale as f32).max(10.0 * radius);
        let was = was
            .map(|it| it.as_affine3a())
            .filter(|it| !may_guess || it.translation.length() < longest);
        let has_moved = |it: &Mount| {
            was.is_none_or(|was| was.transform_point3(it.hub).distance(it.hub) > self.rounding)
        };
        let has_moved = mounts.iter().flatten().any(has_moved);
        let was = was.filter(|_| has_moved);
        if let Some(steering) = was.and_then(|was| self.steering(was, ends.y - ends.x)) {
            chassis.steering = steering;
        }

        let mut surface = None;
        for (wheel, mount) in chassis.wheels.iter_mut().zip(&mounts) {
            let Some(mount) = mount else { continue };
            let steering = if mount.settings.steered { chassis.steering } else { 0.0 };
            self.move_wheel(wheel, mount, steering, was, if has_moved { seconds } else { 0.0 });
            surface = surface.or(wheel.due.and_then(|it| it.1.hit).map(|it| it.surface));
        }
        if has_moved || surface.is_none() {
            let pose_on = |it: &Surface| (it.entity, it.to_world().inverse() * self.to_world);
            chassis.anchor = surface.and_then(|it| self.ground.surface(it)).map(pose_on);
        }
    }

    /// The angle of the steered wheels for the way that it has come, unless it has only settled on the spot.
    fn steering(&self, was: Affine3A, wheelbase: f32) -> Option<f32> {
        let up = (self.to_local.matrix3 * self.ray.up).as_vec3().normalize();
        let level = |it: Vec3| it.reject_from_normalized(up).normalize_or_zero();
        let (before, now) =
            (level(was.transform_vector3(self.axes.forward)), level(self.axes.forward));
        let turn = wheelbase * before.cross(now).dot(up).atan2(before.dot(now));
        let way = -Vec3::from(was.translation).dot(now);
        // A turn on the spot counts as one going forward.
        let angle = if way < -0.05 * turn.abs() { -turn } else { turn }.atan2(way.abs());
        (way.abs().max(turn.abs()) > self.rounding.max(1e-5 * wheelbase))
            .then(|| angle.clamp(-FRAC_PI_4, FRAC_PI_4))
    }

    fn move_wheel(
        &self,
        wheel: &mut Wheel,
        mount: &Mount,
        steering: f32,
        was: Option<Affine3A>,
        seconds: f32,
    ) {
        let (Axes { forward, up, left }, it) = (self.axes, mount.settings);
        let steered = Quat::from_axis_angle(up, steering);
        let touch = |side: f32| {
            self.touch(mount.hub + steered * left * side * it.track / 2.0, steered * forward, &it)
        };
        let on_left = touch(1.0);
        let on_right = if it.track > 0.0 { touch(-1.0) } else { on_left };
        let (slide, hit) = (on_left.0.midpoint(on_right.0), on_left.1.or(on_right.1));
        let tilt = Quat::from_axis_angle(forward, (on_left.0 - on_right.0).atan2(it.track));

        let rolled = match (was, hit.and(mount.contact.hit)) {
            (Some(was), Some(_)) => {
                let rolled = (mount.hub - was.transform_point3(mount.hub)).dot(steered * forward)
                    / it.radius;
                wheel.spin = if seconds > 0.0 { rolled / seconds } else { wheel.spin };
                rolled
            }
            (None, Some(_)) => {
                wheel.spin = 0.0;
                0.0
            }
            (_, None) => wheel.spin * seconds,
        };
        let roll = (mount.contact.roll + rolled) % TAU;
        let travel = if slide > 0.0 { it.travel_up } else { it.travel_down };
        let compression = hit.map_or(-1.0, |_| if travel > 0.0 { slide / travel } else { 0.0 });
        wheel.travel = [mount.hub - up * it.travel_down, mount.hub + up * it.travel_up];

        let posed = mount.posed(up * slide, steered * tilt * Quat::from_axis_angle(left, roll));
        // On ground that moves, rounding alone would have the wheels of a parked car written in each frame.
        let moved =
            mount.parent.transform_vector3(posed.translation - mount.written.translation).length();
        let is_alike = rolled == 0.0
            && moved <= self.rounding
            && posed.rotation.abs_diff_eq(mount.written.rotation, 1e-4);
        let written = if is_alike || !posed.is_finite() { mount.written } else { posed };
        wheel.due = Some((
            Articulated { rest: mount.rest, written },
            WheelContact { hit, compression, roll },
        ));
    }

    /// How far up from rest a tyre with this `hub` is, and what it touches.
    fn touch(&self, hub: Vec3, forward: Vec3, wheel: &GroundWheel) -> (f32, Option<GroundHit>) {
        let (up, radius) = (self.axes.up, wheel.radius);
        let (left, foot) = (up.cross(forward), hub - up * radius);
        let scale = (self.to_world.matrix3 * up.as_dvec3()).length() as f32;
        let step = scale * (radius + wheel.travel_up);
        let is_ground = |it: &Surface| !it.carriers.contains(&self.entity);
        let sample = |x: f32| {
            let origin = self.to_world.transform_point3((foot + forward * x).as_dvec3());
            let ray = Ray { origin, step, ..self.ray };
            let hit = self
                .ground
                .find(&ray, &is_ground)
                .ok()
                .filter(|it| it.height < f64::from(2.0 * step))?;
            let offset = self.to_local.transform_point3(ray.point_at(hit.height)).as_vec3() - foot;
            let normal = (self.to_world.matrix3.transpose() * hit.normal.as_dvec3()).as_vec3();
            // The hit is beside the tyre if the vehicle leans, so it is taken along the ground to the tyre's plane.
            let y = offset.dot(up) + offset.dot(left) * normal.dot(left) / normal.dot(up);
            let normal = vec2(normal.dot(forward), normal.dot(up))
                .try_normalize()
                .filter(|it| it.y > 0.0)?;
            Some(Sample { point: vec2(offset.dot(forward), y), normal, source: hit })
        };
        let reached = -wheel.travel_down - self.rounding;
        let Some(rest) = rest_on(radius, sample).filter(|it| it.hub - radius >= reached) else {
            return (-wheel.travel_down, None);
        };
        let (point, Hit { surface, normal, .. }) =
            (foot + forward * rest.point.x + up * rest.point.y, rest.source);
        let hit = Dir3::new(normal.into()).ok().map(|normal| GroundHit {
            surface,
            point: self.to_world.transform_point3(point.as_dvec3()).as_vec3(),
            normal,
            slope: portable_angle(*normal, self.ray.up.as_vec3()),
        });
        ((rest.hub - radius).clamp(-wheel.travel_down, wheel.travel_up), hit)
    }
}

impl Mount {
    /// Its `Transform` after a `turn` about its hub and a `slide`, both in the vehicle's space.
    fn posed(&self, slide: Vec3, turn: Quat) -> Transform {
        let to_parent = self.parent.inverse();
        let origin = self.parent.transform_point3(self.rest.translation);
        let translation = to_parent.transform_point3(self.hub + slide + turn * (origin - self.hub));
        // A mirror reverses the sense of a turn.
        let axis = to_parent.transform_vector3(turn.xyz()).normalize_or_zero()
            * self.parent.matrix3.determinant().signum();
        let turn = Quat::from_vec4((axis * turn.xyz().length()).extend(turn.w));
        Transform {
            translation,
            rotation: (turn * self.rest.rotation).normalize(),
            scale: self.rest.scale,
        }
    }
}
