//! Lifts, parents, shifts of the origin and riders. The cases that take a site run on every kind of ground.

use approx::assert_abs_diff_eq;
use bevy::{ecs::entity_disabling::Disabled, prelude::*};
use bevy_align::prelude::*;

use crate::support::{shapes, site::*, stage::*};

pub fn a_teleport_is_not_eased(site: &mut Site) {
    site.plane(0.0, 0.0, 25f32.to_radians().tan());
    site.plane(100.0, 0.0, -20f32.to_radians().tan());
    let car = site.drop(AlignToNormal::vehicle(vec2(1.8, 4.0)), at(0.0, 0.0, 0.0));
    for (is_pooled, seconds) in [(false, 0.016), (true, 0.016), (false, 0.0)] {
        site.stage.set_frame_time(seconds);
        for (x, tilt) in [(100.0, -20.0), (-100.0, 25.0)] {
            if is_pooled {
                site.stage.insert(car, Disabled);
                site.stage.step(3);
                site.stage.world().entity_mut(car).remove::<Disabled>();
            }
            site.push(car, x, 0.0);
            assert!(degrees_between(site.rotation(car) * Vec3::Y, roll(tilt) * Vec3::Y) < 0.05);
        }
    }
}

pub fn a_jump_from_a_sinking_lift_is_a_jump(site: &mut Site) {
    let lift = site.plane(0.0, 0.0, 0.0);
    let [jumps, stays] = [(); 2].map(|()| site.attach(jumper(), lift));
    let pressed_down = site.drop(jumper(), at(0.0, 0.0, 0.0));
    site.shift(jumps, 0.0, 0.2);
    site.shift(pressed_down, 0.1, -0.2);
    site.push(lift, 0.0, -0.3);
    site.assert_pose(jumps, -0.1, 0.0);
    assert_eq!(
        [jumps, stays, pressed_down].map(|it| site.stage.miss(it)),
        [Some(GroundMiss::Airborne), None, None]
    );
}

pub fn a_shift_of_the_origin_changes_nothing(site: &mut Site) {
    let floor = site.plane(0.0, 0.0, 0.0);
    site.plane(0.0, 3.0, 0.0);
    site.plane(10.5, 0.5, 0.0);
    let walker = site.drop(jumper().with_step_easing(0.1), at(0.0, 0.0, 0.0));
    site.stage.listen();
    site.push(walker, 0.6, 0.0);
    let shifts = [
        vec3(0.0, -512.0, 0.0),
        vec3(700.0, 1024.0, -3.0),
        vec3(0.0, -0.3, -0.3),
        vec3(-700.0, 0.0, 0.1),
    ];
    for (frame, shift) in (2..).zip(shifts) {
        site.stage.move_roots(Transform::from_translation(shift));
        site.stage.step(1);
        let height = 0.5 - 0.5 * 0.5f32.powf(frame as f32 / 6.0);
        assert_abs_diff_eq!(
            site.position(walker) - site.position(floor),
            vec3(0.6, height, 0.0),
            epsilon = 2e-3
        );
    }
    assert_eq!(site.stage.heard(), []);
}

pub fn centimetres_count_on_a_chunk_far_away(site: &mut Site) {
    let chunk = site.body(0.0, 6_371_000.0);
    let [ground, roof] = [0.123, 2.0].map(|y| {
        let plane = site.plane(0.0, 0.0, 0.0);
        site.stage.insert(plane, (Transform::from_xyz(0.0, y, 0.0), ChildOf(chunk)));
        plane
    });
    let hero = site.attach(jumper(), chunk);
    for (rise, height, surface) in [
        (0.1, 0.223, None),
        (-0.3, 0.123, Some(ground)),
        (1.5, 1.623, None),
        (0.5, 2.123, None),
        (-0.2, 2.0, Some(roof)),
    ] {
        site.push(hero, 0.0, rise);
        assert_abs_diff_eq!(
            site.stage.get::<Transform>(hero).translation.y,
            height,
            epsilon = 1e-5
        );
        assert_eq!(site.stage.hit(hero).map(|hit| hit.surface), surface);
    }
}

pub fn a_shadow_follows_its_owner_onto_a_box(site: &mut Site) {
    site.plane(0.0, 0.0, 0.0);
    site.plane(11.0, 1.3, 0.0);
    let body = site.body(0.0, 0.0);
    let shadow = site.attach(snapped(100.0).with_snap(0.01), body);
    for (x, y, height) in [
        (0.3, 0.9, 0.0),
        (0.3, 0.9, 0.0),
        (0.0, 0.0, 0.0),
        (0.6, 0.1, 1.3),
        (0.3, -0.6, 1.3),
        (-0.9, -0.5, 0.0),
    ] {
        site.push(body, x, y);
        site.assert_pose(shadow, height + 0.01, 0.0);
    }
}

pub fn a_rider_goes_with_its_ground_while_it_stands_on_it(site: &mut Site) {
    let ferry = site.plane(0.0, 0.0, 0.0);
    let [stands, walks, jumps] =
        [8.0, 8.05, 8.0].map(|x| site.drop(jumper().riding(), at(x, 0.0, 0.0)));
    let (child, bystander) =
        (site.attach(jumper().riding(), ferry), site.drop(jumper(), at(8.0, 0.0, 0.0)));
    for frame in 0..60 {
        // At the very pace of the ferry, and off its bow after 20 frames.
        site.shift(walks, 0.1, 0.0);
        site.shift(
            jumps,
            0.0,
            [0.5, -0.125, -0.125, -0.125, -0.5].get(frame).copied().unwrap_or_default(),
        );
        site.push(ferry, 0.1, if frame % 2 == 0 { 0.02 } else { -0.02 });
        assert!([stands, child, bystander].iter().all(|&it| site.stage.hit(it).is_some()));
    }
    let places = [stands, child, bystander, jumps].map(|it| site.position(it).xy());
    assert_abs_diff_eq!(
        places[..],
        [14.0, 6.0, 8.0, 13.6].map(|x| vec2(x, 0.0))[..],
        epsilon = 2e-3
    );
    assert_abs_diff_eq!(site.position(walks).x, 16.05, epsilon = 2e-3);
    assert!(site.stage.hit(walks).is_none());
}

#[test]
fn a_rider_turns_with_a_turntable() {
    for scale in [Vec3::ONE, vec3(2.0, 1.0, 3.0)] {
        let mut stage = Stage::with_slope(0.0);
        let table = stage.ground(Cuboid::new(6.0, 0.8, 6.0), Transform::from_scale(scale));
        let [stands, walks] = [(); 2].map(|()| stage.spawn_at(jumper().riding(), 2.0, 0.4, 0.0));
        let beside = stage.spawn_at(jumper().riding(), -9.0, 0.0, 9.5);
        stage.step(1);
        stage.listen();
        for frame in (1..=120).map(|it| it as f32 / 120.0) {
            *stage.edit(table) = Transform {
                translation: vec3(2.4, 0.6, 0.0) * frame,
                rotation: yaw(90.0 * frame),
                scale,
            };
            let step = stage.forward(walks) / 120.0;
            stage.edit(walks).translation += step;
            stage.step(1);
        }
        assert_abs_diff_eq!(stage.position(stands), vec3(2.4, 1.0, -2.0), epsilon = 1e-3);
        assert_abs_diff_eq!(stage.position(walks), vec3(1.4, 1.0, -2.0), epsilon = 0.02);
        assert!(
            [stands, walks].iter().all(|&it| degrees_apart(stage.rotation(it), yaw(90.0)) < 0.01)
        );
        assert_eq!((stage.position(beside), stage.heard()), (vec3(-9.0, 0.0, 9.5), &[][..]));
        stage.assert_all_sleep();
    }
}

#[test]
fn a_rider_keeps_its_place_on_a_boat_that_rocks() {
    let mut stage = Stage::new();
    let (sea, deck) = (
        stage.spawn(AlignSurface::on_layers(2)),
        Mesh3d(stage.add_mesh(shapes::deck(6.0).translated_by(Vec3::Y))),
    );
    let boat = stage.spawn((
        AlignToNormal::vehicle(Vec2::splat(4.0)).with_layers(2),
        AlignSurface::default(),
        deck,
    ));
    let sailor = stage.spawn((snapped(30.0).with_layers(1).riding(), at(2.0, 1.0, 40.0)));
    stage.step(1);
    let mut first = None;
    for time in (0..=1500).map(|it| it as f32 * 0.1) {
        let swell = time.min(150.0 - time).min(1.0) * 0.2;
        stage.insert(
            sea,
            HeightFunction::new(move |x, z| {
                swell * (x * time.cos() + z * time.sin()).clamp(-9.0, 9.0)
            }),
        );
        stage.edit(boat).rotate_y(0.01);
        stage.edit(boat).translation.x = time.sin();
        stage.step(if swell == 0.0 { 60 } else { 1 });
        let on_deck = stage.get::<GlobalTransform>(sailor).reparented_to(stage.get(boat));
        assert_abs_diff_eq!(on_deck.translation, vec3(2.0, 1.0, 0.0), epsilon = 2e-3);
        assert!(
            swell != 0.0
                || degrees_apart(on_deck.rotation, *first.get_or_insert(on_deck.rotation)) < 0.1
        );
    }
}

#[test]
fn a_rider_turns_with_a_planet() {
    let mut stage = Stage::new();
    let planet = stage.ground(shapes::planet(10.0, 0.04), default());
    let rider =
        stage.spawn_at(snapped(60.0).with_up(AlignUp::AwayFrom(planet)).riding(), 3.0, -8.0, 5.0);
    stage.step(1);
    let start = *stage.get::<Transform>(rider);
    for _ in 0..200 {
        stage.edit(planet).rotate_x(0.02);
        stage.edit(planet).translation.x += 0.01;
        stage.step(1);
    }
    let end = stage.get::<GlobalTransform>(rider).reparented_to(stage.get(planet));
    assert!(
        end.translation.distance(start.translation) < 1e-3
            && degrees_apart(end.rotation, start.rotation) < 0.05
    );
}

#[test]
fn ground_that_fails_under_a_rider_flings_nobody() {
    let faults: [fn(&mut Stage, Entity); 4] = [
        |stage, deck| stage.edit(deck).scale = Vec3::ZERO,
        |stage, deck| stage.edit(deck).translation.x = f32::NAN,
        |stage, deck| stage.edit(deck).rotation = Quat::NAN,
        |stage, deck| stage.insert(deck, Disabled),
    ];
    for fault in faults {
        let mut stage = Stage::new();
        let place = Transform::from_xyz(50.0, 1.0, 0.0);
        let deck = stage.ground(shapes::deck(9.0), place);
        let rider = stage.spawn_at(snapped(100.0).riding(), 52.0, 1.0, 0.0);
        stage.step(1);
        fault(&mut stage, deck);
        stage.step(3);
        stage.world().entity_mut(deck).remove::<Disabled>().insert(place.with_rotation(yaw(90.0)));
        stage.step(3);
        stage.world().despawn(deck);
        stage.step(3);
        assert_eq!(stage.get::<Transform>(rider), &Transform::from_xyz(52.0, 1.0, 0.0));
        assert!(stage.warnings().len() <= 1);
    }
}

#[test]
fn a_change_of_parent_in_place_keeps_the_world_pose() {
    for turn in [Quat::from_rotation_z(0.5), Quat::from_rotation_x(-90f32.to_radians())] {
        for (slope, percent) in [(0.0, 30.0), (30.0, 30.0), (30.0, 0.0)] {
            let mut stage = Stage::with_slope(slope);
            let deck = stage.spawn(
                Transform::from_xyz(1.0, 2.0, 3.0).with_rotation(turn).with_scale(Vec3::splat(2.0)),
            );
            let hero = stage
                .spawn((jumper().with_percent(percent).with_half_life(0.1), at(0.0, 0.0, 40.0)));
            stage.step(1);
            stage.listen();
            let pose = stage.get::<GlobalTransform>(hero).affine();
            for boards in [true, false, true] {
                let mut entity = stage.world().entity_mut(hero);
                _ = if boards {
                    entity.set_parent_in_place(deck)
                } else {
                    entity.remove_parent_in_place()
                };
                for _ in 0..30 {
                    stage.step(1);
                    assert!(stage.get::<GlobalTransform>(hero).affine().abs_diff_eq(pose, 1e-4));
                }
            }
            assert_eq!(stage.heard(), []);
        }
    }
}

#[test]
fn a_stack_that_is_dragged_stays_a_stack() {
    let mut stage = Stage::new();
    stage.ground(shapes::field(|x, _| if x > 3.0 { 2.0 } else { 0.0 }), default());
    let cubes = [0.5, 1.5].map(|y| {
        let cube = stage.ground(Cuboid::default(), Transform::from_xyz(0.0, y, 0.0));
        stage.insert(cube, AlignToNormal::prop(100.0));
        cube
    });
    stage.step(2);
    cubes.into_iter().for_each(|cube| stage.edit(cube).translation.x += 6.0);
    stage.step(1);
    stage.assert_pose(cubes[0], 2.5, 0.0);
    stage.assert_pose(cubes[1], 3.5, 0.0);
}

/// Walkers, jumpers and riders on a slope with a kerb and a bridge. Gives each one's pose against the slope
/// in each frame, and the events. If `is_shaken`, the whole world is also moved and turned in each frame.
fn play(seed: u64, is_shaken: bool) -> (Vec<Transform>, Vec<(Entity, bool)>) {
    let (mut stage, mut dice, mut shaker) = (Stage::new(), Dice::new(seed), Dice::new(!seed));
    let slope = stage.ground(shapes::slope(12.0), default());
    stage.ground(
        Cuboid::new(4.0, 1.6, 30.0),
        Transform::from_rotation(roll(12.0)).with_scale(vec3(1.0, 0.5, 1.0)),
    );
    stage.ground(shapes::deck(30.0), Transform::from_xyz(0.0, 7.0, 0.0));
    let (planet, group) =
        (stage.spawn(Transform::from_xyz(0.0, -300.0, 0.0)), stage.spawn(Transform::IDENTITY));
    let kinds = [
        snapped(60.0),
        jumper().with_step_easing(0.05),
        AlignToNormal::vehicle(vec2(1.0, 2.0)),
        jumper().riding(),
        snapped(30.0).with_half_life(0.1),
        jumper().with_up(AlignUp::AwayFrom(planet)),
    ];
    let mut movers = Vec::new();
    for (index, settings) in kinds.into_iter().cycle().take(36).enumerate() {
        let lean = roll(dice.pick(&[0.0, 0.0, 10.0])) * yaw(dice.between(0.0, 360.0));
        let mover = stage.spawn((
            settings,
            Transform::from_translation(dice.within(vec3(4.0, 0.0, 4.0))).with_rotation(lean),
        ));
        if index >= 24 {
            stage.insert(mover, ChildOf(group));
        }
        movers.push((mover, dice.within(vec3(0.04, 0.0, 0.04)), 0.0));
    }
    stage.listen();
    let (mut world, mut poses) = (Transform::IDENTITY, Vec::new());
    for frame in 0..100 {
        for (mover, stride, rising) in &mut movers {
            let jumps = dice.one_in(30);
            *rising = match stage.miss(*mover) {
                Some(GroundMiss::Airborne) => *rising - 0.011,
                _ if jumps && stage.get::<AlignToNormal>(*mover).snap_mode == SnapMode::Floor => {
                    0.1
                }
                _ => 0.0,
            };
            let axes = if stage.has::<ChildOf>(*mover) { Quat::IDENTITY } else { world.rotation };
            let up = match stage.get::<AlignToNormal>(*mover).up {
                AlignUp::AwayFrom(_) => {
                    let at = |it| stage.get::<GlobalTransform>(it).reparented_to(stage.get(slope));
                    (at(*mover).translation - at(planet).translation).normalize_or(Vec3::Y)
                }
                _ => Vec3::Y,
            };
            stage.edit(*mover).translation += axes * (stride.reject_from(up) + up * *rising);
        }
        if is_shaken {
            let height = [-1.0, 1.0][frame % 2] * shaker.between(5.0, 20.0);
            let next = Transform::from_translation(shaker.within(Vec3::splat(20.0)).with_y(height))
                .with_rotation(yaw(shaker.between(0.0, 360.0)));
            stage.move_roots(
                GlobalTransform::from(next.compute_affine() * world.compute_affine().inverse())
                    .compute_transform()
                    .with_scale(Vec3::ONE),
            );
            world = *stage.get::<Transform>(slope);
        }
        stage.step(1);
        poses.extend(
            movers
                .iter()
                .map(|it| stage.get::<GlobalTransform>(it.0).reparented_to(stage.get(slope))),
        );
    }
    (poses, stage.heard().to_vec())
}

#[test]
fn a_world_that_is_shifted_and_turned_in_each_frame_has_the_same_history() {
    for seed in 0..4 {
        let [(still, events), (shaken, shaken_events)] = [false, true].map(|it| play(seed, it));
        for (index, (a, b)) in still.iter().zip(&shaken).enumerate() {
            let is_same = a.translation.distance(b.translation) < 5e-3
                && degrees_apart(a.rotation, b.rotation) < 0.1;
            assert!(
                is_same,
                "seed {seed}, frame {}, mover {}: {a:?} {b:?}",
                index / 36,
                index % 36
            );
        }
        assert!(events.len() > 60);
        assert_eq!(events, shaken_events);
    }
}
