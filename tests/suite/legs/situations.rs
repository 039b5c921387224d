//! Jumps, ledges, lifts, planets and odd scales.

use bevy::prelude::*;
use bevy_align::prelude::*;

use super::courses::Terrain;
use super::{Twins, assert_stands};
use crate::support::puppets::puppet::Puppet;
use crate::support::zoo::{self, FRAME, Species};
use crate::support::{art::block, shapes, stage::*};

/// The most by which legs change how far they move a joint, from one of these frames to the next.
fn worst_pop(shifts: &[[Vec3; 3]]) -> f32 {
    let pops = shifts
        .windows(2)
        .flat_map(|pair| (0..3).map(|joint| pair[0][joint].distance(pair[1][joint])));
    pops.fold(0.0, f32::max)
}

fn shifts(twins: &Twins) -> [Vec3; 3] {
    ["pelvis", "foot.l", "foot.r"].map(|joint| twins.shift_of(joint))
}

#[test]
fn legs_fade_out_in_a_jump_and_come_back_on_landing() {
    let mut twins = Twins::on(Terrain::Slope);
    twins.stage.step(5);
    let mut seen = vec![shifts(&twins)];
    let mut rising = 8.0;
    for frame in 0..80 {
        if frame == 0 || twins.stage.hit(twins.hiker.root).is_none() {
            twins.edit_roots(|root| root.translation.y += rising * FRAME);
            rising -= 20.0 * FRAME;
        }
        twins.stage.step(1);
        seen.push(shifts(&twins));
        if frame == 30 {
            assert!(twins.has_the_clips_pose());
            assert_eq!(twins.hiker.contact(&twins.stage, "foot.l").hit(), None);
        }
    }
    assert!(worst_pop(&seen) < 0.015, "{}", worst_pop(&seen));
    twins.assert_stands_on(Terrain::Slope);
    assert_eq!(zoo::take_footfalls(&mut twins.stage).len(), 2);
}

#[test]
fn legs_fade_out_when_the_ground_is_taken_away() {
    let mut twins = Twins::on(Terrain::Slope);
    twins.stage.step(5);
    let mut seen = vec![shifts(&twins)];
    twins.stage.world().despawn(twins.ground);
    for _ in 0..40 {
        twins.stage.step(1);
        seen.push(shifts(&twins));
    }
    assert!(worst_pop(&seen) < 0.015 && twins.has_the_clips_pose());
    Terrain::Slope.spawn(&mut twins.stage);
    twins.stage.step(40);
    twins.assert_stands_on(Terrain::Slope);
    assert_eq!(zoo::take_footfalls(&mut twins.stage), []);
}

#[test]
fn the_model_of_a_capsule_stands_on_the_ground_and_leaves_it_in_a_jump() {
    for legs_are_on_child in [true, false] {
        let mut stage = zoo::stage();
        Terrain::Slope.spawn(&mut stage);
        let species = Species::hiker(&mut stage);
        // A capsule on a slope has its lowest point in the air.
        let capsule = stage.spawn((Transform::from_xyz(0.0, 0.95, 0.0), Visibility::default()));
        let hiker =
            species.spawn(&mut stage, (Transform::from_xyz(0.0, -0.9, 0.0), ChildOf(capsule)));
        let as_modelled = hiker.pose(&stage);
        stage.insert(if legs_are_on_child { hiker.root } else { capsule }, GroundLegs::default());
        stage.step(2);
        assert_stands(&stage, hiker, |point| Terrain::Slope.height(point));
        assert_eq!(stage.get::<Transform>(hiker.root).translation.y, -0.9);

        for _ in 0..40 {
            stage.edit(capsule).translation.y += 0.05;
            stage.step(1);
        }
        assert_eq!(hiker.pose(&stage), as_modelled);
    }
}

#[test]
fn a_controller_that_jumps_on_a_floor_has_the_clips_pose_and_lands_when_it_does() {
    let mut twins = Twins::on(Terrain::Floor);
    for beast in [twins.hiker, twins.twin] {
        twins.stage.world().entity_mut(beast.root).remove::<AlignToNormal>();
    }
    twins.stage.step(3);
    for frame in 1..50 {
        let seconds = frame as f32 * FRAME;
        let height = (6.0 * seconds - 10.0 * seconds * seconds).max(0.0);
        twins.edit_roots(|root| root.translation.y = height);
        twins.stage.step(1);
        assert!(twins.shift_of("foot.l").length() < 1e-3, "in frame {frame}");
        assert_eq!(zoo::take_footfalls(&mut twins.stage).len(), if frame == 36 { 2 } else { 0 });
    }
}

#[test]
fn a_character_that_is_spawned_a_hair_too_high_stands_without_gravity() {
    let mut twins = Twins::on(Terrain::Slope);
    twins.edit_roots(|root| root.translation.y = 0.01);
    twins.stage.step(2);
    assert_eq!(twins.stage.miss(twins.hiker.root), Some(GroundMiss::Airborne));
    twins.assert_stands_on(Terrain::Slope);
    twins.stage.assert_all_sleep();
}

#[test]
fn a_controller_is_given_layers_by_settings_that_neither_lean_nor_snap() {
    let mut twins = Twins::on(Terrain::Slope);
    twins.stage.insert(twins.ground, AlignSurface::on_layers(1));
    let water = twins.stage.ground(shapes::deck(20.0), Transform::from_xyz(0.0, 0.2, 0.0));
    twins.stage.insert(water, AlignSurface::on_layers(2));
    *twins.stage.settings(twins.hiker.root) = AlignToNormal::from_percent(0.0).with_layers(1);
    twins.stage.step(2);
    twins.assert_stands_on(Terrain::Slope);
}

#[test]
fn a_foot_over_a_ledge_stays_as_animated() {
    for depth in [None, Some(0.6), Some(3.0)] {
        let mut twins = Twins::on(Terrain::Floor);
        twins.stage.world().despawn(twins.ground);
        twins.stage.ground(block(Vec3::splat(4.0), vec3(1.97, -2.0, 0.0)), default());
        if let Some(depth) = depth {
            twins.stage.ground(shapes::deck(20.0), Transform::from_xyz(0.0, -depth, 0.0));
        }
        twins.stage.step(5);
        assert!(twins.has_the_clips_pose(), "{depth:?}");
        let [left, right] =
            ["foot.l", "foot.r"].map(|foot| twins.hiker.contact(&twins.stage, foot));
        assert!(left.is_planted() && !right.is_planted() && right.hit().is_none());
    }
}

#[test]
fn feet_do_not_lag_on_a_lift_nor_when_only_one_is_on_it() {
    let mut twins = Twins::on(Terrain::Slope);
    twins.play("idle");
    twins.stage.step(30);
    for frame in 0..60 {
        let height = 2.0 * (frame as f32 * 0.1).sin();
        twins.stage.edit(twins.ground).translation.y = height;
        twins.stage.step(1);
        assert_stands(&twins.stage, twins.hiker, |point| Terrain::Slope.height(point) + height);
    }

    let mut twins = Twins::on(Terrain::Floor);
    let lift = twins.stage.ground(block(Vec3::ONE, vec3(0.53, -0.49, 0.0)), default());
    for frame in 0..30 {
        let height = 0.01 * frame as f32;
        twins.stage.edit(lift).translation.y = height;
        twins.stage.step(1);
        assert_stands(
            &twins.stage,
            twins.hiker,
            |point| if point.x > 0.0 { height + 0.01 } else { 0.0 },
        );
    }
}

#[test]
fn on_a_planet_and_far_from_the_origin_it_has_the_pose_that_it_has_at_home() {
    let mut home = Twins::on(Terrain::Slope);
    home.stage.step(3);
    for (site, tolerance) in [
        (Transform::from_xyz(9.0, -20.0, 4.0).with_rotation(yaw(20.0) * roll(115.0)), 0.1),
        (Transform::from_rotation(roll(180.0)), 0.1),
        (Transform::from_xyz(4000.0, 100.0, -4000.0), 2.0),
    ] {
        let mut away = Twins::on(Terrain::Slope);
        let planet = away.stage.spawn(Transform::from_xyz(0.0, -6000.0, 0.0));
        away.stage.settings(away.hiker.root).up = AlignUp::AwayFrom(planet);
        away.edit_roots(|root| root.translation.y = -0.3);
        away.stage.move_roots(site);
        away.stage.step(3);
        for (found, right) in away.hiker.pose(&away.stage).iter().zip(home.hiker.pose(&home.stage))
        {
            assert!(degrees_apart(found.rotation, right.rotation) < tolerance, "{site:?}");
            assert!(found.translation.abs_diff_eq(right.translation, 2e-3), "{site:?}");
        }
    }
}

#[test]
fn any_scale_of_the_armature_or_the_creature_has_the_same_rules() {
    for (puppet, feet) in [(Puppet::hiker(), 2), (Puppet::hound().with_loose_feet(), 4)] {
        let mut stage = zoo::stage();
        let ground = Terrain::Slope.spawn(&mut stage);
        let species = Species::of_puppet(&mut stage, "puppet", puppet);
        for (armature, creature) in [
            (Vec3::splat(0.01), Vec3::ONE),
            (Vec3::splat(100.0), Vec3::ONE),
            (Vec3::splat(0.01), Vec3::splat(100.0)),
            (vec3(-1.0, 1.0, 1.0), Vec3::ONE),
            (Vec3::ONE, vec3(1.0, 1.0, -1.0)),
            (vec3(1.0, 1.3, 0.9), Vec3::ONE),
        ] {
            let size = (armature * creature).y;
            stage.edit(ground).scale = Vec3::splat(size);
            let place = Transform::from_rotation(yaw(40.0)).with_scale(creature);
            let beast = species.spawn(&mut stage, (place, GroundLegs::default()));
            stage.edit(beast.armature).scale = armature;
            stage.step(2);
            assert_eq!(beast.feet(&stage).len(), feet);
            for foot in beast.feet(&stage) {
                let gap =
                    beast.skin_of(&stage, &foot).gap(&stage, |point| Terrain::Slope.height(point));
                assert!(
                    gap.abs() < 0.006 * size,
                    "{foot} is {gap} off, at {armature} and {creature}"
                );
                assert!(beast.contact(&stage, &foot).is_planted());
            }
            stage.world().despawn(beast.root);
        }
        assert_eq!(stage.warnings(), [""; 0]);
    }
}

#[test]
fn a_rider_is_not_pulled_down_to_the_ground() {
    let mut stage = zoo::stage();
    Terrain::Slope.spawn(&mut stage);
    let [hounds, hikers] = [Species::hound(&mut stage), Species::hiker(&mut stage)];
    let hound = hounds.spawn(&mut stage, (AlignToNormal::animal(), GroundLegs::default()));
    let saddle = (Transform::from_xyz(0.0, -0.2, 0.0), ChildOf(hound.joint(&stage, "spine")));
    let rider = hikers.spawn(&mut stage, (saddle, GroundLegs::default()));
    let as_modelled = rider.pose(&stage);
    stage.step(5);
    assert_eq!(rider.pose(&stage), as_modelled);
    assert_eq!(stage.warnings(), [""; 0]);
    assert!(hound.contact(&stage, "hind_paw.l").is_planted());
}

#[test]
fn a_herd_has_the_pose_that_one_has_alone() {
    let poses = [1, 100].map(|count| {
        let mut stage = zoo::stage();
        Terrain::Stairs.spawn(&mut stage);
        let species = Species::hound(&mut stage);
        let herd: Vec<_> = (0..count)
            .map(|_| species.spawn(&mut stage, (AlignToNormal::animal(), GroundLegs::default())))
            .collect();
        for _ in 0..20 {
            for hound in &herd {
                stage.edit(hound.root).translation.x += FRAME;
                hound.player(&mut stage).play(species.clip("walk").0);
            }
            stage.step(1);
        }
        herd[count - 1].pose(&stage)
    });
    assert_eq!(poses[0], poses[1]);
}
