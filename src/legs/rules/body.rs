//! How far the body goes down, or up, for its feet to reach their goals.

use bevy::prelude::*;

/// One leg as the clip has posed it, and what the ground asks of it. All are heights.
#[derive(Clone, Copy)]
pub(crate) struct Demand {
    /// How far up the foot has to go.
    pub rise: f32,
    /// Of the sole, over the model's floor.
    pub lift: f32,
    /// Of the hip, over the model's floor.
    pub hip_height: f32,
    /// See [`spare_reach`].
    pub spare_reach: f32,
}

/// How far up the body goes. It is mostly negative.
pub(crate) fn rise(legs: &[Demand]) -> f32 {
    /// The share of its spare reach that a swinging leg gives before it pulls the body down.
    const SWING_GIVES: f32 = 0.7;
    /// The share of its hip's height by which a foot can be drawn up before the leg is cramped.
    const ROOM: f32 = 0.45;

    if legs.is_empty() {
        return 0.0;
    }
    let mean = legs.iter().map(|leg| leg.rise).sum::<f32>() / legs.len() as f32;
    let mut with_lowest_foot = f32::INFINITY;
    let mut uncramped = f32::NEG_INFINITY;
    let mut within_reach = f32::INFINITY;
    for leg in legs {
        let give = leg.lift.max(0.0).min(SWING_GIVES * leg.spare_reach);
        with_lowest_foot = with_lowest_foot.min((leg.rise + give).min(leg.rise.max(mean)));
        uncramped = uncramped.max(leg.rise - ROOM * leg.hip_height);
        within_reach = within_reach.min(leg.rise + leg.spare_reach);
    }
    // A spider that followed its lowest foot would bury its belly, so there the lowest legs stretch.
    with_lowest_foot.max(uncramped.min(within_reach).min(mean))
}

/// How high the body can be while it lags on its way down, with no planted foot pulled off the ground.
pub(crate) fn highest_rise(legs: &[Demand]) -> f32 {
    /// The share of its spare reach that a leg gives for that.
    const GIVES: f32 = 0.85;
    /// A swinging foot may fall short of its goal by this share of its lift.
    const SHORTFALL: f32 = 0.5;

    let highest = |leg: &Demand| leg.rise + GIVES * leg.spare_reach + SHORTFALL * leg.lift.max(0.0);
    legs.iter().map(highest).fold(f32::INFINITY, f32::min)
}

/// How much farther down an ankle can go. `from_hip` leads to it, and the leg's bones have this length in all.
pub(crate) fn spare_reach(from_hip: Vec3, bone_length: f32) -> f32 {
    /// Of the length of the bones. A knee snaps if it is made any straighter.
    const LONGEST: f32 = 0.99;

    let depth_squared = (LONGEST * bone_length).powi(2) - from_hip.xz().length_squared();
    (depth_squared.max(0.0).sqrt() + from_hip.y).max(0.0)
}

/// How far up an ankle can be drawn before it comes too near to its hip. There the leg would flip over.
pub(crate) fn spare_room(from_hip: Vec3, bone_length: f32) -> f32 {
    /// Of the length of the bones.
    const NEAREST: f32 = 0.2;

    (from_hip.xz().length() - NEAREST * bone_length - from_hip.y).max(0.0)
}

#[test]
fn the_body_goes_with_the_lowest_foot_unless_that_cramps_another() {
    let standing = |rise: f32| Demand { rise, lift: 0.0, hip_height: 1.0, spare_reach: 0.0 };
    let swinging = |rise: f32| Demand { lift: 0.1, spare_reach: 0.3, ..standing(rise) };
    let crouching = |rise: f32| Demand { hip_height: 0.5, spare_reach: 0.5, ..standing(rise) };
    let sprawling = |rise: f32| Demand { spare_reach: 2.0, ..standing(rise) };
    for (name, legs, right) in [
        ("on a floor", [standing(0.0), swinging(0.0)], 0.0),
        ("across a slope", [standing(-0.1), standing(0.1)], -0.1),
        ("in a hollow", [standing(0.1), standing(0.2)], 0.1),
        ("swinging over lower ground", [standing(0.2), swinging(-0.2)], -0.1),
        ("in the flight of a run", [swinging(-0.05), swinging(0.05)], 0.0),
        ("crouching across a slope", [crouching(-0.1), crouching(0.1)], -0.1),
        ("a spider across a slope", [sprawling(-0.3), sprawling(0.3)], -0.15),
        ("a spider across a steep slope", [sprawling(-1.0), sprawling(1.0)], 0.0),
        ("with straight legs on a high step", [standing(0.0), standing(0.6)], 0.0),
    ] {
        assert!((rise(&legs) - right).abs() < 1e-6, "{name}: {}", rise(&legs));
    }
}

#[test]
fn a_body_that_lags_is_held_down_by_the_leg_with_least_to_give() {
    let leg = |rise, lift, spare_reach| Demand { rise, lift, hip_height: 1.0, spare_reach };
    for (name, legs, right) in [
        ("a straight leg", [leg(-0.2, 0.0, 0.0), leg(0.0, 0.0, 0.0)], -0.2),
        ("a bent one", [leg(-0.2, 0.0, 0.2), leg(0.0, 0.0, 0.0)], -0.03),
        ("one that swings", [leg(-0.2, 0.2, 0.0), leg(0.0, 0.0, 0.0)], -0.1),
    ] {
        assert!((highest_rise(&legs) - right).abs() < 1e-6, "{name}");
    }
}

#[test]
fn a_leg_has_reach_and_room_by_where_its_ankle_is() {
    for (from_hip, reach, room) in [
        (vec3(0.0, -1.0, 0.0), 0.0, 0.8),
        (vec3(0.0, -0.5, 0.0), 0.49, 0.3),
        (vec3(0.594, -0.2, 0.0), 0.592, 0.594),
        (vec3(0.0, -0.1, 0.0), 0.89, 0.0),
    ] {
        let found = vec2(spare_reach(from_hip, 1.0), spare_room(from_hip, 1.0));
        assert!(found.abs_diff_eq(vec2(reach, room), 1e-5), "{from_hip}: {found}");
    }
}
