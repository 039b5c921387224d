//! Which joints are legs, in rigs that are built as those of the usual tools are.

use bevy::prelude::*;
use bevy_align::prelude::*;

use super::{assert_stands, courses::Terrain};
use crate::support::puppets::puppet::{Paint, Puppet};
use crate::support::stage::*;
use crate::support::zoo::{self, Species};

const GREY: Paint = [0.5; 3];

/// A body that is 1.8 high, with whatever `add_side` gives it at x = +1 and at x = −1.
fn body_with(add_side: impl Fn(&mut Puppet, &str, f32)) -> Puppet {
    let mut puppet = Puppet { gait: Puppet::hiker().gait, ..default() };
    let root = puppet.add_joint("root", None, Vec3::ZERO);
    let pelvis = puppet.add_joint("pelvis", Some(root), Vec3::Y);
    puppet.add_block(pelvis, vec3(0.3, 0.9, 0.2), Vec3::Y * 0.35, GREY);
    add_side(&mut puppet, "l", 1.0);
    add_side(&mut puppet, "r", -1.0);
    puppet
}

/// Adds a chain of joints below a `parent`, at these points on the side `x`. Each has skin up to the next point, so the
/// last point is no joint. Returns the last joint.
fn add_chain(
    puppet: &mut Puppet,
    mut parent: usize,
    name: &str,
    x: f32,
    points: &[[f32; 3]],
) -> usize {
    let point = |index: usize| Vec3::from(points[index]) * vec3(x, 1.0, 1.0);
    for index in 0..points.len() - 1 {
        parent = puppet.add_joint(&format!("{name}{index}"), Some(parent), point(index));
        puppet.add_limb(parent, point(index + 1), [0.03; 2], GREY);
    }
    parent
}

const LEG: [[f32; 3]; 4] =
    [[0.1, 0.95, 0.0], [0.1, 0.5, 0.03], [0.1, 0.08, 0.0], [0.1, 0.03, 0.15]];

fn add_leg(puppet: &mut Puppet, side: &str, x: f32) -> usize {
    add_chain(puppet, Puppet::PELVIS, side, x, &LEG)
}

/// The names of the joints of the left side that are turned on a slope, and the warnings. A joint that has a contact is
/// marked with a `!`.
fn legs_of(puppet: Puppet, legs: GroundLegs) -> (Vec<String>, Vec<String>) {
    let mut stage = zoo::stage();
    Terrain::Slope.spawn(&mut stage);
    let species = Species::of_puppet(&mut stage, "rig", puppet);
    let beast = species.spawn(&mut stage, legs);
    let twin = species.spawn(&mut stage, ());
    stage.step(2);
    let feet = beast.feet(&stage);
    let mut joints = beast.joints_turned_from(twin, &stage);
    joints.retain(|name| name.starts_with('l'));
    joints.sort();
    for name in joints.iter_mut().filter(|name| feet.contains(name)) {
        name.push('!');
    }
    (joints, stage.warnings())
}

#[test]
fn legs_are_found_in_rigs_of_every_build() {
    let with_shoulder = |puppet: &mut Puppet, side: &str, x| {
        add_chain(
            puppet,
            Puppet::PELVIS,
            side,
            x,
            &[[0.01, 0.96, 0.0], LEG[0], LEG[1], LEG[2], LEG[3]],
        );
    };
    let with_ball = |puppet: &mut Puppet, side: &str, x| {
        add_chain(
            puppet,
            Puppet::PELVIS,
            side,
            x,
            &[LEG[0], LEG[1], LEG[2], LEG[3], [0.1, 0.03, 0.22]],
        );
    };
    let with_toes = |puppet: &mut Puppet, side: &str, x| {
        let foot = add_leg(puppet, side, x);
        for (toe, across) in [0.04, 0.1, 0.16].into_iter().enumerate() {
            add_chain(puppet, foot, &format!("{side}toe{toe}"), x, &[LEG[3], [across, 0.03, 0.3]]);
        }
    };
    let with_twist_beside_foot = |puppet: &mut Puppet, side: &str, x| {
        let shin = add_leg(puppet, side, x) - 1;
        add_chain(puppet, shin, &format!("{side}twist"), x, &[[0.1, 0.3, 0.0], [0.1, 0.1, 0.0]]);
    };
    let with_twists_in_chain = |puppet: &mut Puppet, side: &str, x| {
        let halves = [[0.1, 0.725, 0.015], [0.1, 0.29, 0.015]];
        add_chain(
            puppet,
            Puppet::PELVIS,
            side,
            x,
            &[LEG[0], halves[0], LEG[1], halves[1], LEG[2], LEG[3]],
        );
    };
    let with_loose_foot = |puppet: &mut Puppet, side: &str, x| {
        add_chain(puppet, Puppet::PELVIS, side, x, &LEG[..3]);
        add_chain(puppet, 0, &format!("{side}loose"), x, &LEG[2..]);
    };
    let with_low_hands = |puppet: &mut Puppet, side: &str, x| {
        with_loose_foot(puppet, side, x);
        let arm = [[0.2, 1.4, 0.0], [0.22, 0.8, -0.05], [0.2, 0.3, 0.0], [0.15, 0.17, 0.0]];
        add_chain(puppet, Puppet::PELVIS, &format!("{side}arm"), x, &arm);
    };
    let with_tail = |puppet: &mut Puppet, side: &str, x| {
        add_leg(puppet, side, x);
        if x > 0.0 {
            let tail = [[0.0, 0.9, -0.1], [0.0, 0.4, -0.6], [0.0, 0.03, -1.2], [0.0, 0.03, -1.6]];
            add_chain(puppet, Puppet::PELVIS, "ltail", x, &tail);
        }
    };
    let with_one_foot_raised = |puppet: &mut Puppet, side: &str, x: f32| {
        add_chain(
            puppet,
            Puppet::PELVIS,
            side,
            x,
            &LEG.map(|[across, y, z]| [across, y + 0.06 + 0.06 * x, z]),
        );
    };
    let with_cape = |puppet: &mut Puppet, side: &str, x| {
        add_leg(puppet, side, x);
        let cape = [[0.1, 1.5, -0.2], [0.12, 1.0, -0.3], [0.14, 0.55, -0.35], [0.16, 0.03, -0.4]];
        add_chain(puppet, Puppet::PELVIS, &format!("{side}cape"), x, &cape);
    };
    let with_low_twist_in_shin = |puppet: &mut Puppet, side: &str, x| {
        let shin = [[0.1, 0.25, 0.015], [0.1, 0.03, 0.0018], LEG[3]];
        add_chain(puppet, Puppet::PELVIS, side, x, &[LEG[0], LEG[1], shin[0], shin[1], shin[2]]);
    };
    let with_pegs = |puppet: &mut Puppet, side: &str, x| {
        add_chain(puppet, Puppet::PELVIS, side, x, &[LEG[0], LEG[1], [0.1, 0.0, 0.0]]);
    };
    let table: [(&str, Puppet, &[&str]); 13] = [
        ("plain", body_with(|puppet, side, x| _ = add_leg(puppet, side, x)), &["l0", "l1", "l2!"]),
        ("a shoulder", body_with(with_shoulder), &["l1", "l2", "l3!"]),
        ("a ball of the foot", body_with(with_ball), &["l0", "l1", "l2!"]),
        ("three toes", body_with(with_toes), &["l0", "l1", "l2!"]),
        ("a twist bone beside the foot", body_with(with_twist_beside_foot), &["l0", "l1", "l2!"]),
        ("twist bones in the chain", body_with(with_twists_in_chain), &["l0", "l2", "l4!"]),
        ("a loose foot", body_with(with_loose_foot), &["l0", "l1", "lloose0!"]),
        ("hands near loose feet", body_with(with_low_hands), &["l0", "l1", "lloose0!"]),
        ("a tail on the floor", body_with(with_tail), &["l0", "l1", "l2!"]),
        ("one foot raised", body_with(with_one_foot_raised), &["l0", "l1", "l2!"]),
        ("a long cape", body_with(with_cape), &["l0", "l1", "l2!"]),
        (
            "a twist bone that bears the heel",
            body_with(with_low_twist_in_shin),
            &["l0", "l1", "l3!"],
        ),
        ("peg legs", body_with(with_pegs), &["l0", "l1!"]),
    ];
    for (name, puppet, right) in table {
        let (found, warnings) = legs_of(puppet, GroundLegs::default());
        assert_eq!(found, right, "{name}");
        assert_eq!(warnings, [""; 0], "{name}");
    }
}

#[test]
fn a_limb_with_no_partner_is_bent_only_if_it_is_given() {
    let one_legged = body_with(|puppet, side, x| {
        let points = if x > 0.0 { &LEG[..] } else { &[LEG[0], [0.1, 0.0, 0.0]] };
        add_chain(puppet, Puppet::PELVIS, side, x, points);
    });
    let (found, warnings) = legs_of(one_legged.clone(), GroundLegs::default());
    assert!(
        found.is_empty() && warnings.len() == 1 && warnings[0].contains("with_leg"),
        "{warnings:?}"
    );

    let (found, warnings) = legs_of(one_legged, GroundLegs::default().with_leg("l0", "l2"));
    assert!(found.contains(&"l2!".to_owned()) && warnings.is_empty(), "{found:?} {warnings:?}");
}

#[test]
fn legs_that_are_given_take_the_place_of_those_that_were_found() {
    for puppet in [Puppet::hound(), Puppet::hound().with_loose_feet()] {
        let mut stage = zoo::stage();
        Terrain::Slope.spawn(&mut stage);
        let species = Species::of_puppet(&mut stage, "hound", puppet);
        let hound = species.spawn(&mut stage, (AlignToNormal::animal(), GroundLegs::default()));
        let twin = species.spawn(&mut stage, AlignToNormal::animal());
        stage.step(2);
        assert_eq!(hound.feet(&stage).len(), 4);

        let given = GroundLegs::default()
            .with_leg("shin.l", Name::new("hind_paw.l"))
            .with_leg("thigh.r", "hind_paw.r");
        stage.insert(hound.root, given);
        stage.step(1);
        assert_eq!(hound.feet(&stage), ["hind_paw.l", "hind_paw.r"]);
        assert_stands(&stage, hound, |point| Terrain::Slope.height(point));
        let turned = hound.joints_turned_from(twin, &stage);
        assert!(turned.iter().all(|name| name != "thigh.l" && !name.contains("arm")), "{turned:?}");
        assert_eq!(stage.warnings(), [""; 0]);
    }
}

#[test]
fn a_straight_knee_folds_as_it_last_did() {
    let straight = [[0.1, 0.95, 0.0], [0.1, 0.5, 0.0], [0.1, 0.08, 0.0], LEG[3]];
    let puppet =
        body_with(|puppet, side, x| _ = add_chain(puppet, Puppet::PELVIS, side, x, &straight));
    let mut stage = zoo::stage();
    Terrain::Slope.spawn(&mut stage);
    let species = Species::of_puppet(&mut stage, "bird", puppet);
    let bird = species.spawn(&mut stage, (snapped(0.0), GroundLegs::default()));
    stage.step(2);
    assert!(bird.position_of(&stage, "l1").z > 0.1);

    let knee = bird.joint(&stage, "l1");
    for angle in [-0.6, 0.0] {
        stage.edit(knee).rotation = Quat::from_rotation_x(angle);
        stage.step(30);
    }
    assert!(bird.position_of(&stage, "l1").z < -0.1);
}

#[test]
fn a_model_with_z_up_has_the_same_legs() {
    let mut stage = zoo::stage();
    Terrain::Slope.spawn(&mut stage);
    let species = Species::hiker(&mut stage);
    let settings = AlignToNormal::character().with_model_up(Dir3::Z).upright();
    let hiker = species
        .spawn(&mut stage, (Transform::from_xyz(0.0, -1.0, 0.0), settings, GroundLegs::default()));
    stage.edit(hiker.armature).rotation = Quat::from_rotation_x(90f32.to_radians());
    stage.step(2);
    assert_stands(&stage, hiker, |point| Terrain::Slope.height(point));
}
