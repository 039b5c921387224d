//! How far the steered wheels are turned.

use core::f32::consts::FRAC_PI_4;

use bevy::{math::Affine3A, prelude::*};

use super::axes::Axes;

/// Radians. The most that a wheel is steered.
const LOCK: f32 = FRAC_PI_4;
/// Radians a second. From straight ahead to full lock takes a sixth of a second.
const TURNING_RATE: f32 = 5.0;

/// Radians to the left.
#[derive(Clone, Copy, Default)]
pub(crate) struct Steering {
    pub angle: f32,
    /// What the last real move called for. A vehicle that stops keeps it.
    goal: f32,
}

impl Steering {
    /// Advances it by a run of so many `seconds`, in which the vehicle may have moved.
    pub(super) fn advance(&mut self, manoeuvre: Option<Manoeuvre>, seconds: f32) {
        let goal = manoeuvre.and_then(|manoeuvre| manoeuvre.steering(seconds));
        self.goal = goal.unwrap_or(self.goal);
        let most = TURNING_RATE * seconds;
        self.angle = self.goal.clamp(self.angle - most, self.angle + most);
        // A turn on the spot steers only while it lasts, since the game may just have put the vehicle straight.
        if goal.is_some()
            && manoeuvre.is_some_and(|manoeuvre| manoeuvre.way.abs() < manoeuvre.turn.abs())
        {
            self.goal = self.angle;
        }
    }

    pub fn is_easing(self) -> bool {
        self.angle != self.goal
    }
}

/// One move of a vehicle over its ground. Lengths are in wheelbases, so that they compare with radians.
#[derive(Clone, Copy, Debug)]
pub(super) struct Manoeuvre {
    /// How far it went forward.
    way: f32,
    /// Radians to the left.
    turn: f32,
    /// How far it tilted, and went up, down or sideways.
    settling: f32,
}

impl Manoeuvre {
    /// `from` is where the vehicle was on its ground. `verticals` are the direction against gravity as it was then, and
    /// as it is now. All are in its own space.
    pub fn new(from: Affine3A, axes: Axes, verticals: [Vec3; 2], wheelbase: f32) -> Self {
        let [old_vertical, vertical] = verticals;
        let old_forward = from.transform_vector3(axes.forward);
        let old_up = from.transform_vector3(axes.up).normalize();
        let turn_between = |old: Vec3, new: Vec3| {
            let level = |vector: Vec3| vector.reject_from_normalized(vertical);
            level(old).cross(level(new)).dot(vertical).atan2(level(old).dot(level(new)))
        };
        // To tilt on a hill changes either the bearing, or the heading that it would have upright. Which of the two
        // depends on the `HeadingMode`, but only a turn changes both.
        let of_bearing = turn_between(old_forward, axes.forward);
        let upright = |forward: Vec3, up: Vec3| {
            forward - (up + vertical) * (forward.dot(vertical) / (1.0 + up.dot(vertical)))
        };
        let of_heading = turn_between(upright(old_forward, old_up), upright(axes.forward, axes.up));
        let moved = -Vec3::from(from.translation) / wheelbase;
        // On a deck that rolls, it tilts against gravity alone.
        let tilt = old_up.distance(axes.up).max(old_vertical.distance(vertical));
        Self {
            way: moved.dot(axes.forward),
            turn: of_bearing.max(of_heading.min(0.0)).min(of_heading.max(0.0)),
            settling: moved.reject_from_normalized(axes.forward).length() + tilt,
        }
    }

    /// The steering that would give this move in so many `seconds`. `None` if it is no drive: the vehicle has only
    /// trembled, rocked or been dropped.
    fn steering(self, seconds: f32) -> Option<f32> {
        /// Noise does not shrink with the frame, so a shorter frame counts as this long.
        const SHORTEST_FRAME: f32 = 1.0 / 120.0;
        /// Wheelbases, or radians, a second. For a car that is 5 cm a second.
        const SLOWEST: f32 = 0.02;
        /// Radians a second. A vehicle that turns on the spot this fast has full lock.
        const BRISK_PIVOT: f32 = 0.2;
        /// A move is partly on the spot until it has this share of that pace.
        const CRAWL: f32 = 0.2;
        /// A turn on the spot counts as one going forward, unless it goes back by more than this share of the turn.
        const ON_THE_SPOT: f32 = 0.05;

        let Self { way, turn, settling } = self;
        let seconds = seconds.max(SHORTEST_FRAME);
        let is_drive = way.abs() + turn.abs() > settling + SLOWEST * seconds;
        let is_reversing = way < -ON_THE_SPOT * turn.abs();
        let run = way.abs().max(BRISK_PIVOT * seconds - way.abs() * (1.0 / CRAWL - 1.0));
        let angle = if is_reversing { -turn } else { turn }.atan2(run);
        is_drive.then(|| angle.clamp(-LOCK, LOCK))
    }
}

#[test]
fn only_a_drive_steers() {
    // The way, the turn and the settling of one frame at 60 Hz, and the angle in degrees.
    let cases = [
        ("straight on", [0.05, 0.0, 0.0], Some(0.0)),
        ("a bend to the left", [0.05, 0.01, 0.0], Some(11.3)),
        ("the same over bumps", [0.05, 0.01, 0.02], Some(11.3)),
        ("the same at a crawl", [0.001, 0.0002, 0.0], Some(11.3)),
        ("back along that bend", [-0.05, -0.01, 0.0], Some(11.3)),
        ("a hairpin to the right", [0.01, -0.05, 0.0], Some(-45.0)),
        ("a pivot", [0.0, 0.01, 0.0], Some(45.0)),
        ("a pivot that slips back", [-0.0001, 0.01, 0.0], Some(45.0)),
        ("a slow pivot", [0.0, 0.0005, 0.0], Some(8.5)),
        ("a tremble", [0.0, 0.00005, 0.0], None),
        ("a landing", [0.001, 0.001, 0.01], None),
        ("no wheelbase", [f32::INFINITY, 0.0, f32::NAN], None),
    ];
    for (name, [way, turn, settling], right) in cases {
        let angle = Manoeuvre { way, turn, settling }.steering(1.0 / 60.0);
        let degrees = angle.map(|angle| (angle.to_degrees() * 10.0).round() / 10.0);
        assert_eq!(degrees, right, "{name}");
    }
}

#[test]
fn a_tilt_is_no_turn() {
    let axes = Axes { forward: Vec3::NEG_Z, up: Vec3::Y, left: Vec3::NEG_X };
    let by_arc = |x, z| Quat::from_rotation_arc(Vec3::Y, vec3(x, 1.0, z).normalize());
    let on_bearing = |pitch, roll| Quat::from_euler(EulerRot::YXZ, 0.0, pitch, roll);
    let cases = [
        ("the shortest arc", by_arc(0.5, 0.2), by_arc(0.5, 0.3), 0.0),
        ("a kept bearing", on_bearing(0.2, 0.5), on_bearing(0.3, 0.5), 0.0),
        ("a turn", Quat::IDENTITY, Quat::from_rotation_y(0.1), 0.1),
        ("a turn to the right", Quat::IDENTITY, Quat::from_rotation_y(-0.1), -0.1),
    ];
    for (name, old, new, right) in cases {
        let from = Affine3A::from_quat(new.inverse() * old);
        let turn =
            Manoeuvre::new(from, axes, [old, new].map(|pose| pose.inverse() * Vec3::Y), 1.0).turn;
        assert!((turn - right).abs() < 1e-5, "{name}: {turn}");
    }
}

#[test]
fn the_angle_goes_to_its_goal_at_a_steady_rate() {
    let bend = Some(Manoeuvre { way: 1.0, turn: 1.0, settling: 0.0 });
    let pivot = Some(Manoeuvre { way: 0.0, turn: 1.0, settling: 0.0 });
    // The angle and the goal, before and after.
    let cases = [
        ("on its way", [0.0, 0.7], None, 0.1, [0.5, 0.7]),
        ("arriving", [0.5, 0.7], None, 0.1, [0.7, 0.7]),
        ("to the right", [0.25, -0.7], None, 0.1, [-0.25, -0.7]),
        ("in a pause", [0.2, 0.7], None, 0.0, [0.2, 0.7]),
        ("into a bend", [0.0, 0.0], bend, 0.1, [0.5, LOCK]),
        ("in a pivot", [0.0, 0.0], pivot, 0.1, [0.5, 0.5]),
    ];
    for (name, [angle, goal], manoeuvre, seconds, right) in cases {
        let mut steering = Steering { angle, goal };
        steering.advance(manoeuvre, seconds);
        assert_eq!([steering.angle, steering.goal], right, "{name}");
    }
}
