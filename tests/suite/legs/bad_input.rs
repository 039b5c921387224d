//! Each fault gets one warning, and all else keeps working.

use bevy::prelude::*;
use bevy_align::prelude::*;

use super::{Twins, courses::Terrain};
use crate::support::puppets::puppet::Puppet;
use crate::support::zoo::{self, Species};

#[test]
fn a_leg_that_is_given_wrongly_is_left_out() {
    let table: [([&str; 2], &[&str]); 6] = [
        (["Thigh_R", "foot.r"], &["\"Thigh_R\"", "no such joint", "are: \"thigh.r\""]),
        (["thigh.r", "hoof"], &["\"hoof\"", "no such joint", "\"foot.r\""]),
        (["arm.r", "foot.r"], &["make no leg", "\"forearm.r\""]),
        (["thigh.r", "foot.l"], &["make no leg", "\"shin.r\""]),
        (["foot.r", "thigh.r"], &["make no leg"]),
        (["shin.r", "shin.r"], &["make no leg"]),
    ];
    for puppet in [Puppet::hiker(), Puppet::hiker().with_loose_feet()] {
        for ([hip, foot], words) in table {
            let mut stage = zoo::stage();
            Terrain::Slope.spawn(&mut stage);
            let species = Species::of_puppet(&mut stage, "hiker", puppet.clone());
            let legs = GroundLegs::default().with_leg(hip, foot).with_leg("thigh.l", "foot.l");
            for _ in 0..2 {
                let hiker = species.spawn(&mut stage, (AlignToNormal::character(), legs.clone()));
                stage.step(3);
                assert_eq!(hiker.feet(&stage), ["foot.l"], "{hip} and {foot}");
                super::assert_stands(&stage, hiker, |point| Terrain::Slope.height(point));
            }
            stage.assert_warned_once(words);
        }
    }
}

#[test]
fn two_legs_cannot_share_a_hip() {
    let mut twins = Twins::on(Terrain::Slope);
    *twins.legs() =
        GroundLegs::default().with_leg("thigh.l", "foot.l").with_leg("pelvis", "foot.r");
    twins.stage.step(3);
    twins.stage.assert_warned_once(&["\"pelvis\"", "share a joint"]);
    assert_eq!(twins.hiker.feet(&twins.stage), ["foot.l"]);
}

#[test]
fn a_weight_that_is_nan_leaves_the_clip_alone_until_it_is_mended() {
    let mut twins = Twins::on(Terrain::Slope);
    twins.play("idle");
    twins.stage.step(3);
    twins.legs().weight = f32::NAN;
    twins.stage.step(5);
    twins.stage.assert_warned_once(&["weight", "NaN"]);
    assert!(twins.has_the_clips_pose());
    twins.legs().weight = 1.0;
    twins.stage.step(1);
    twins.assert_stands_on(Terrain::Slope);
}

#[test]
fn a_leg_that_loses_a_joint_is_left_out() {
    for joint in ["thigh.r", "shin.r", "foot.r"] {
        let mut twins = Twins::on(Terrain::Slope);
        twins.stage.step(5);
        let lost = twins.hiker.joint(&twins.stage, joint);
        twins.stage.world().despawn(lost);
        twins.stage.step(3);
        twins.stage.assert_warned_once(&["despawned", "\"thigh.r\"", "\"foot.r\""]);

        // A new part of the model has its legs looked for again.
        let hat = Mesh3d(twins.stage.add_mesh(Cuboid::from_length(0.1)));
        let head = twins.hiker.joint(&twins.stage, "head");
        twins.stage.spawn((hat, ChildOf(head)));
        twins.edit_roots(|root| root.rotate_y(3.0));
        twins.stage.step(40);
        twins.assert_stands_on(Terrain::Slope);
        twins.stage.assert_warned_once(&["despawned"]);
    }
}

#[test]
fn a_joint_that_is_nan_or_has_no_size_spoils_no_other() {
    for (scale, shift) in [(Vec3::ZERO, Vec3::ZERO), (Vec3::ONE, Vec3::NAN)] {
        let mut twins = Twins::on(Terrain::Slope);
        twins.stage.step(3);
        let knee = twins.hiker.joint(&twins.stage, "shin.l");
        let sound = *twins.stage.get::<Transform>(twins.twin.joint(&twins.stage, "shin.l"));
        twins.stage.edit(knee).scale = scale;
        twins.stage.edit(knee).translation += shift;
        twins.stage.step(30);
        let pose = twins.hiker.pose(&twins.stage);
        assert_eq!(
            pose.iter().filter(|joint| !joint.is_finite()).count(),
            usize::from(shift.is_nan())
        );
        assert!(twins.hiker.contact(&twins.stage, "foot.r").is_planted());
        assert!(!twins.hiker.contact(&twins.stage, "foot.l").is_planted());

        twins.stage.edit(knee).scale = sound.scale;
        twins.stage.edit(knee).translation = sound.translation;
        twins.stage.step(40);
        twins.assert_stands_on(Terrain::Slope);
    }
}

#[test]
fn a_model_with_no_skin_gets_one_warning() {
    let mut stage = zoo::stage();
    Terrain::Floor.spawn(&mut stage);
    let cube = Mesh3d(stage.add_mesh(Cuboid::default()));
    for _ in 0..2 {
        stage.spawn((cube.clone(), GroundLegs::default()));
        stage.step(2);
    }
    stage.assert_warned_once(&["no skinned mesh"]);
}

#[test]
fn legs_that_are_put_on_a_joint_get_one_warning() {
    let mut twins = Twins::on(Terrain::Floor);
    let pelvis = twins.twin.joint(&twins.stage, "pelvis");
    twins.stage.insert(pelvis, GroundLegs::default());
    twins.stage.step(3);
    twins.stage.assert_warned_once(&["\"pelvis\"", "on the root"]);
}
