//! The one function that decides what has happened to an entity since its last alignment.
//!
//! It reads values, and no change ticks. So it gives the same answer after a rollback, and in any packet.

use bevy::math::Vec3A;

use super::guesses::{is_shift, is_teleport, went_with_ground};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Move {
    /// It is where it was, or has only gone along with its ground. Other ground may have moved under it.
    Still,
    Walked,
    /// It is a rider, and is taken along with its ground. What the game wrote is added to that.
    Rode,
    /// It is a snapped child whose parent has moved over the ground. It looks from where the game put it.
    Restarted,
    /// It is new, or was put somewhere else altogether. Its last hit says nothing.
    Teleported,
}

/// Vectors are along the axes of the world.
#[derive(Clone, Copy, Default)]
pub(crate) struct Evidence {
    /// What the game added to the entity's own translation. NaN if it is new, or was said to be teleported.
    pub written: Vec3A,
    /// How far its ground has moved against its parent, or the world if it has none. Zero within rounding.
    pub slip: Vec3A,
    /// How far its ground has moved in the world.
    pub of_ground: Vec3A,
    pub ground_has_turned: bool,
    pub up: Vec3A,
    /// The distance within which rounding hides a move.
    pub tolerance: f32,
    pub step_height: f32,
    /// Whether it has `riding`, and had ground.
    pub is_rider: bool,
    pub can_restart: bool,
    pub can_fall: bool,
    pub may_guess: bool,
}

impl Evidence {
    /// Whether the entity's parent has moved both in the world and against the ground.
    pub fn parent_crossed_ground(&self) -> bool {
        self.slip != Vec3A::ZERO && self.is_long(self.of_ground - self.slip)
    }

    fn is_long(&self, vector: Vec3A) -> bool {
        vector.abs().max_element() > self.tolerance
    }

    fn is_teleport(&self, moved: Vec3A) -> bool {
        self.may_guess && is_teleport(moved, self.up, self.step_height, self.can_fall)
    }
}

/// What happened, how far the game moved the entity, and how far its ground moved. What both did alike is in
/// neither: an entity that is left in place on a lift has not been moved, and nor has one whose ship has sailed.
#[inline]
pub(crate) fn decide(it: &Evidence) -> (Move, Vec3A, Vec3A) {
    let against_ground = it.written - it.slip;
    if !against_ground.is_finite() {
        return (Move::Teleported, Vec3A::NAN, Vec3A::ZERO);
    }
    if it.is_rider
        && (it.written != Vec3A::ZERO || it.slip != Vec3A::ZERO || it.ground_has_turned)
        && !it.is_teleport(it.written)
        && !(it.may_guess && is_shift(it.written, against_ground, it.step_height))
    {
        return (Move::Rode, it.written, Vec3A::ZERO);
    }
    let mut of_ground = Vec3A::ZERO;
    if it.slip != Vec3A::ZERO && it.of_ground != Vec3A::ZERO {
        // Up and sideways are judged apart, so that a lift may run during a shift.
        let split =
            |all: Vec3A| [all.project_onto_normalized(it.up), all.reject_from_normalized(it.up)];
        for (against, ground) in split(against_ground).into_iter().zip(split(it.of_ground)) {
            let is_shared = !it.is_long(against) && it.is_long(ground)
                || it.may_guess && went_with_ground(against + ground, against);
            of_ground += if is_shared { Vec3A::ZERO } else { ground };
        }
    }
    let own = against_ground + of_ground;
    let what = match () {
        _ if it.is_teleport(own) => Move::Teleported,
        _ if it.can_restart && it.parent_crossed_ground() => Move::Restarted,
        _ if it.is_long(own) => Move::Walked,
        _ => Move::Still,
    };
    (what, own, of_ground)
}

#[test]
fn each_kind_of_move_is_told_apart() {
    use Move::*;

    let plain = Evidence {
        up: Vec3A::Y,
        tolerance: 1e-5,
        step_height: 1.0,
        may_guess: true,
        ..Evidence::default()
    };
    let (rider, shadow) =
        (Evidence { is_rider: true, ..plain }, Evidence { can_restart: true, ..plain });
    let (hero, told) =
        (Evidence { can_fall: true, ..plain }, |it| Evidence { may_guess: false, ..it });
    let (none, x, y) = (Vec3A::ZERO, Vec3A::X, Vec3A::Y);
    for (name, kind, [written, slip, of_ground], right) in [
        ("left alone", plain, [none; 3], (Still, none, none)),
        ("a step", plain, [x, none, none], (Walked, x, none)),
        ("a leap", plain, [5.0 * x, none, none], (Teleported, 5.0 * x, none)),
        ("a hitch", told(plain), [5.0 * x, none, none], (Walked, 5.0 * x, none)),
        ("a drop", plain, [-9.0 * y, none, none], (Teleported, -9.0 * y, none)),
        ("a fall", hero, [-9.0 * y, none, none], (Walked, -9.0 * y, none)),
        ("on a lift", plain, [none, y, y], (Still, none, y)),
        ("a child of a lift", plain, [none, none, y], (Still, none, none)),
        ("dragged with its ground", told(plain), [9.0 * x; 3], (Still, none, none)),
        ("a step in a shift", plain, [65.0 * x, 64.0 * x, 64.0 * x], (Walked, x, none)),
        ("on a ferry", rider, [none, x, x], (Rode, none, none)),
        ("a rider ashore", rider, [none; 3], (Still, none, none)),
        ("a rider in a shift", rider, [2.0 * x; 3], (Still, none, none)),
        ("at the ferry's pace", told(rider), [2.0 * x; 3], (Rode, 2.0 * x, none)),
        ("under its owner", shadow, [none, -x, none], (Restarted, x, none)),
        ("over a conveyor", shadow, [none, x, x], (Still, none, x)),
    ] {
        assert_eq!(decide(&Evidence { written, slip, of_ground, ..kind }), right, "{name}");
    }
    assert_eq!(decide(&Evidence { written: Vec3A::NAN, ..told(rider) }).0, Teleported);
}
