//! Up that is not fixed: planets, loops and ceilings.

use std::f32::consts::TAU;

use approx::assert_abs_diff_eq;
use bevy::prelude::*;
use bevy_align::prelude::*;

use crate::support::{shapes, stage::*};

#[test]
fn everything_stands_outward_on_a_sphere() {
    let mut stage = Stage::new();
    let planet = stage.ground(shapes::planet(10.0, 0.0), default());
    for outward in [Vec3::X, Vec3::NEG_Y] {
        for rotation in [Quat::IDENTITY, Quat::from_rotation_arc(Vec3::Y, outward)] {
            for percent in [0.0, 30.0, 100.0] {
                let settings = snapped(percent)
                    .with_up(AlignUp::AwayFrom(planet))
                    .with_normals(NormalMode::Smooth);
                let prop = stage.spawn((
                    settings,
                    Transform::from_translation(outward * 10.5).with_rotation(rotation),
                ));
                stage.step(1);
                assert_abs_diff_eq!(stage.position(prop), outward * 10.0, epsilon = 0.01);
                assert!(degrees_between(stage.up(prop), outward) < 0.05);
            }
        }
    }
    stage.assert_all_sleep();
}

#[test]
fn walking_a_great_circle_returns_the_same_heading() {
    let axis = vec3(1.0, 2.0, 3.0).normalize();
    let turn = Quat::from_axis_angle(axis, TAU / 720.0);
    let walks: [fn(&mut Transform, Quat); 2] = [
        |it, turn| it.translation = turn * it.translation,
        |it, turn| it.rotate_around(Vec3::ZERO, turn),
    ];
    for walk in walks {
        let mut stage = Stage::new();
        let planet = stage.ground(shapes::planet(10.0, 0.04), default());
        let start = Transform::from_translation(axis.any_orthonormal_vector() * 11.0);
        let walker = stage.spawn((snapped(100.0).with_up(AlignUp::AwayFrom(planet)), start));
        stage.step(1);
        let first = stage.rotation(walker);
        for _ in 0..720 {
            walk(&mut stage.edit(walker), turn);
            stage.step(1);
            assert!(degrees_between(stage.up(walker), *stage.hit(walker).unwrap().normal) < 0.01);
        }
        assert!(
            degrees_apart(stage.rotation(walker), first) < 0.05,
            "{}",
            degrees_apart(stage.rotation(walker), first)
        );
    }
}

#[test]
fn a_planet_may_turn_and_move() {
    let mut stage = Stage::new();
    let planet = stage.ground(shapes::planet(10.0, 0.04), default());
    let parts =
        (snapped(60.0).with_up(AlignUp::AwayFrom(planet)), Transform::from_xyz(3.0, -8.0, 5.0));
    let (rider, hoverer) = (stage.spawn((parts, ChildOf(planet))), stage.spawn(parts));
    stage.step(1);
    let riding = *stage.get::<Transform>(rider);
    for _ in 0..300 {
        stage.edit(planet).rotate_x(0.02);
        stage.edit(planet).translation.x += 0.01;
        stage.step(1);
        let inward = Dir3::new(stage.position(planet) - stage.position(hoverer)).unwrap();
        let below = stage.cast(Ray3d::new(stage.position(hoverer) - *inward, inward), 5.0).unwrap();
        assert_abs_diff_eq!(below.point, stage.position(hoverer), epsilon = 1e-3);
    }
    assert_abs_diff_eq!(
        stage.get::<Transform>(rider).translation,
        riding.translation,
        epsilon = 1e-4
    );
    assert!(degrees_apart(stage.rotation(rider), riding.rotation) < 0.01);
}

#[test]
fn a_clinger_drives_round_a_loop() {
    for settings in [
        snapped(0.0),
        snapped(100.0).with_snap(0.3),
        snapped(30.0).with_footprint(Vec2::ONE).with_half_life(0.02),
    ] {
        let mut stage = Stage::new();
        stage.ground(shapes::vertical_loop(), default());
        let car = stage.spawn_at(settings.with_up(AlignUp::Cling), 0.1, 0.2, 0.0);
        stage.step(1);
        let (mut turned, mut top) = (0.0, (0.0, Vec3::Y));
        for _ in 0..1000 {
            let before = stage.rotation(car);
            stage.edit(car).translation += before * Vec3::NEG_Z * 0.05;
            stage.step(1);
            assert!(degrees_apart(before, stage.rotation(car)) < 4.0);
            assert_abs_diff_eq!(stage.rotation(car) * Vec3::X, Vec3::X, epsilon = 1e-3);
            turned += degrees_apart(before, stage.rotation(car));
            if stage.position(car).y > top.0 {
                top = (stage.position(car).y, stage.up(car));
            }
        }
        assert!(turned > 360.0 && top.0 > 9.5 && top.1.y < -0.99, "{turned} {top:?}");
        stage.step(60);
        stage.assert_all_sleep();
    }
}

#[test]
fn a_hovering_clinger_turns_once_over_a_ridge() {
    let mut stage = Stage::new();
    stage.ground(shapes::field(|x, _| -x.abs() * TAN30), default());
    let skimmer = stage.spawn_at(AlignToNormal::default().with_up(AlignUp::Cling), -2.0, 1.0, 0.3);
    let mut sides = Vec::new();
    for _ in 0..100 {
        stage.step(1);
        stage.assert_pose(skimmer, 1.0, 30.0);
        sides.push(stage.up(skimmer).x.signum());
        stage.edit(skimmer).translation.x += 0.04;
    }
    sides.dedup();
    assert_eq!(sides, [-1.0, 1.0]);
}

#[test]
fn a_planet_that_is_despawned_leaves_its_walkers_be_with_one_warning() {
    let mut stage = Stage::new();
    let planet = stage.ground(shapes::planet(10.0, 0.0), default());
    let walkers = [1.0, 2.0]
        .map(|y| stage.spawn_at(snapped(100.0).with_up(AlignUp::AwayFrom(planet)), 9.0, y, 0.0));
    stage.step(1);
    let pose = *stage.get::<Transform>(walkers[0]);
    stage.world().despawn(planet);
    stage.step(100);
    assert_eq!((*stage.get::<Transform>(walkers[0]), stage.hit(walkers[0])), (pose, None));
    stage.assert_warned_once(&["and 1 more", "AwayFrom", "gone"]);
    stage.assert_all_sleep();

    let moon = stage.ground(shapes::planet(2.0, 0.0), default());
    stage.settings(walkers[0]).up = AlignUp::AwayFrom(moon);
    stage.step(1);
    assert_abs_diff_eq!(stage.position(walkers[0]).length(), 2.0, epsilon = 0.01);
}

#[test]
fn the_percentage_counts_again_when_up_is_fixed_again() {
    let parents = [None, Some(Vec3::ONE), Some(vec3(2.0, 1.0, 0.5)), Some(vec3(-1.0, 1.0, 1.0))];
    for (parent, is_planet) in parents.into_iter().flat_map(|it| [(it, false), (it, true)]) {
        let mut stage = Stage::with_slope(30.0);
        let centre = stage.spawn(Transform::from_xyz(5.0, -9.0, 3.0));
        let pine = stage.spawn((snapped(30.0), Transform::from_rotation(yaw(40.0))));
        if let Some(scale) = parent {
            let parent = stage.spawn(Transform::from_rotation(yaw(70.0)).with_scale(scale));
            stage.insert(pine, ChildOf(parent));
        }
        stage.step(1);
        let before = stage.rotation(pine);
        stage.settings(pine).up =
            if is_planet { AlignUp::AwayFrom(centre) } else { AlignUp::Cling };
        stage.step(3);
        assert!(stage.tilt_degrees(pine) > 20.0);
        stage.settings(pine).up = default();
        stage.step(1);
        stage.assert_pose(pine, 0.0, 9.0);
        // Under a parent that stretches, arcs in its space and in the world differ by a twist.
        let is_even = parent.is_none_or(|scale| scale.abs() == Vec3::ONE);
        assert!(!is_even || degrees_apart(stage.rotation(pine), before) < 0.01, "{parent:?}");
        stage.assert_all_sleep();
    }
}

#[test]
fn a_clinger_that_lets_go_of_a_ceiling_lands_upright_and_keeps_its_heading() {
    let mut stage = Stage::new();
    stage.ground(shapes::deck(20.0), default());
    stage.ground(shapes::deck(20.0), Transform::from_xyz(0.0, 5.0, 0.0).with_rotation(roll(180.0)));
    let hanging = Transform::from_xyz(0.0, 5.0, 0.0).with_rotation(roll(180.0));
    let spider = stage.spawn((snapped(30.0).with_up(AlignUp::Cling), hanging));
    stage.step(2);
    stage.assert_pose(spider, 5.0, 180.0);
    stage.settings(spider).up = default();
    stage.step(1);
    stage.assert_pose(spider, 0.0, 0.0);
    assert!(degrees_between(stage.forward(spider), Vec3::NEG_Z) < 0.01);
}

#[test]
fn a_rest_that_the_game_puts_back_as_it_leaves_cling_is_kept() {
    let mut stage = Stage::with_slope(30.0);
    let post = stage.spawn((snapped(0.0), Transform::from_rotation(roll(-10.0))));
    stage.step(1);
    let saved = (snapped(0.0), *stage.get::<RestRotation>(post), *stage.get::<Transform>(post));
    stage.settings(post).up = AlignUp::Cling;
    stage.step(2);
    stage.insert(post, saved);
    stage.step(1);
    stage.assert_pose(post, 0.0, 10.0);
}
