//! Our own puppets on slopes, bumps and stairs.

use bevy::prelude::*;
use bevy_align::prelude::*;

use super::courses::{Legs, Terrain, Walk, on_both_sides};
use super::{Twins, assert_stands};
use crate::support::puppets::puppet::Puppet;
use crate::support::zoo::{self, FRAME, Species};
use crate::support::{art::block, shapes, stage::*};

fn legs_of(puppet: &Puppet) -> Legs {
    let names_of =
        |joints: &[usize]| joints.iter().map(|&joint| puppet.joints[joint].name.clone()).collect();
    puppet.legs.iter().map(|leg| names_of(&leg.joints)).collect()
}

fn judge_each_puppet(judge: impl Fn(&mut Stage, &Walk) -> Vec<String>) {
    let mut stage = zoo::stage();
    let mut complaints = Vec::new();
    for (name, puppet, settings) in [
        ("hiker", Puppet::hiker(), AlignToNormal::character()),
        ("runner", Puppet::hiker().running(), AlignToNormal::character()),
        ("hiker with loose feet", Puppet::hiker().with_loose_feet(), AlignToNormal::character()),
        (
            "hiker with no step easing",
            Puppet::hiker(),
            AlignToNormal::character().with_step_easing(0.0),
        ),
        ("hound", Puppet::hound(), AlignToNormal::animal()),
        ("hound with loose feet", Puppet::hound().with_loose_feet(), AlignToNormal::animal()),
    ] {
        let legs = legs_of(&puppet);
        let speed = puppet.gait.speed();
        let species = Species::of_puppet(&mut stage, name, puppet);
        complaints.extend(judge(
            &mut stage,
            &Walk { species: &species, legs: &legs, settings, scale: 1.0, clip: "walk", speed },
        ));
    }
    assert!(complaints.is_empty(), "{complaints:#?}");
}

#[test]
fn planted_feet_are_on_slopes_and_bumps() {
    judge_each_puppet(|stage, walk| walk.complaints_on_hills(stage));
}

#[test]
fn planted_feet_are_on_stairs_and_no_foot_pops() {
    judge_each_puppet(|stage, walk| walk.complaints_on_stairs(stage, 0.07, 0.07));
}

#[test]
fn without_legs_the_same_walk_is_far_off() {
    let mut stage = zoo::stage();
    Terrain::Stairs.spawn(&mut stage);
    let species = Species::hiker(&mut stage);
    let legs = on_both_sides(&[&["thigh.*", "shin.*", "foot.*"]], ["l", "r"]);
    let walk = Walk {
        species: &species,
        legs: &legs,
        settings: AlignToNormal::character(),
        scale: 1.0,
        clip: "walk",
        speed: 1.1,
    };
    let report =
        walk.over(&mut stage, Terrain::Stairs, 90.0, GroundLegs::default().with_weight(0.0));
    assert!(report.usual_error() > 0.14, "{}", report.usual_error());
}

#[test]
fn the_body_of_an_animal_does_not_jolt_on_stairs() {
    for heading in [90.0, -90.0] {
        let mut stage = zoo::stage();
        Terrain::Stairs.spawn(&mut stage);
        let species = Species::hound(&mut stage);
        let place = Transform::from_rotation(yaw(heading));
        let hound =
            species.spawn(&mut stage, (place, AlignToNormal::animal(), GroundLegs::default()));
        hound.play(&mut stage, &species, "walk");
        let mut heights = Vec::new();
        for _ in 0..180 {
            stage.edit(hound.root).translation += place.back() * 1.1 * FRAME;
            stage.step(1);
            heights.push(hound.position_of(&stage, "chest").y);
        }
        let jolts =
            heights[10..].windows(3).map(|three| (three[2] - 2.0 * three[1] + three[0]).abs());
        let worst = jolts.fold(0.0, f32::max);
        assert!(worst < 0.035, "{worst} at {heading}°");
    }
}

#[test]
fn across_a_slope_the_body_goes_down_with_the_lower_foot_and_the_feet_turn() {
    let mut twins = Twins::on(Terrain::Slope);
    twins.stage.step(1);
    twins.assert_stands_on(Terrain::Slope);
    assert!(twins.shift_of("pelvis").abs_diff_eq(twins.shift_of("foot.r"), 1e-4));
    assert!(twins.shift_of("pelvis").y < -0.02 && twins.shift_of("shin.l").z > 0.1);
    for foot in ["foot.l", "foot.r"] {
        let joint = twins.hiker.joint(&twins.stage, foot);
        assert!((twins.stage.tilt_degrees(joint) - 20.0).abs() < 0.01);
    }
    assert_eq!(twins.stage.get::<Transform>(twins.hiker.root), twins.stage.get(twins.twin.root));
}

#[test]
fn a_foot_on_an_edge_does_not_shake_however_its_body_sways() {
    for start in 0..35 {
        let mut twins = Twins::on(Terrain::Stairs);
        twins.play("idle");
        let mut heights = Vec::new();
        for frame in 0..90 {
            let x = start as f32 * 0.01 + 0.008 * (frame as f32 * 0.7).sin();
            twins.stage.edit(twins.hiker.root).translation.x = x;
            twins.stage.edit(twins.hiker.root).rotation = yaw(90.0);
            twins.stage.step(1);
            heights.push(twins.hiker.position_of(&twins.stage, "foot.l").y);
        }
        let settled = heights[50..].iter().copied();
        let range = settled.clone().fold(f32::MIN, f32::max) - settled.fold(f32::MAX, f32::min);
        assert!(range < 0.002, "{range} at {start} cm");
    }
}

#[test]
fn a_weight_of_a_half_goes_half_of_the_way() {
    let mut twins = Twins::on(Terrain::Slope);
    twins.stage.step(2);
    let whole = twins.shift_of("foot.l");
    twins.legs().weight = 0.5;
    twins.stage.step(40);
    assert!(twins.shift_of("foot.l").abs_diff_eq(whole / 2.0, 1e-4));
    twins.legs().weight = 7.0;
    twins.stage.step(40);
    assert_stands(&twins.stage, twins.hiker, |point| Terrain::Slope.height(point));
}

/// Feet keep copies of the triangles that they were last over, which must never give another answer than a fresh ray.
#[test]
fn a_contact_is_where_a_fresh_ray_hits_as_the_ground_overlaps_moves_and_is_edited() {
    let mut dice = Dice::new(7);
    let mut twins = Twins::on(Terrain::Floor);
    twins.stage.world().despawn(twins.ground);
    let hills_with_plank = |dice: &mut Dice| {
        let parts =
            [shapes::bumps(3.0, dice).to_mesh(), block(vec3(0.3, 0.1, 9.0), vec3(2.0, 0.2, 0.0))];
        let triangles = parts.iter().flat_map(|part| part.triangles().unwrap());
        let corners: Vec<_> = triangles.flat_map(|triangle| triangle.vertices).collect();
        shapes::triangles(corners.clone(), 0..corners.len() as u32)
    };
    let place = Transform::from_rotation(yaw(10.0)).with_scale(vec3(3.0, 1.2, 2.0));
    let ground = twins.stage.ground(hills_with_plank(&mut dice), place);
    twins.stage.ground(block(vec3(0.4, 0.4, 9.0), Vec3::X * 3.0), default());
    twins.edit_roots(|root| *root = Transform::from_xyz(0.0, -1.0, 0.0).with_rotation(yaw(90.0)));
    twins.play("walk");
    for frame in 0..420 {
        twins.edit_roots(|root| root.translation.x += 1.1 * FRAME);
        match frame {
            40 => twins.stage.edit_mesh(ground, |mesh| *mesh = hills_with_plank(&mut dice)),
            80..120 => twins.stage.edit(ground).translation += vec3(0.01, 0.001, 0.0),
            _ => {}
        }
        twins.stage.step(1);
        for foot in ["foot.l", "foot.r"] {
            let hit = twins.hiker.contact(&twins.stage, foot).hit().unwrap();
            let fresh =
                twins.stage.cast(Ray3d::new(hit.point + Vec3::Y * 2.0, Dir3::NEG_Y), 5.0).unwrap();
            assert!(
                hit.point.abs_diff_eq(fresh.point, 1e-4) && hit.surface == fresh.surface,
                "{hit:?} in frame {frame}"
            );
            assert!(degrees_between(*hit.normal, *fresh.normal) < 0.01, "in frame {frame}");
        }
    }
}
