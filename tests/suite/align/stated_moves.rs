//! Shifts and teleports that the game states, and moves that used to be misread.

use bevy::prelude::*;
use bevy_align::prelude::*;

use crate::support::{art, shapes, stage::*};

fn without_guessing() -> Stage {
    Stage::with(|app| _ = app.add_plugins(AlignPlugin::default().without_guessing()))
}

fn shift(stage: &mut Stage, by: Vec3) {
    stage.move_roots(Transform::from_translation(by));
    stage.world().trigger(OriginShifted::new(by));
}

/// Where an entity is, in the space of another.
fn place_on(stage: &Stage, entity: Entity, deck: Entity) -> Vec3 {
    stage.get::<GlobalTransform>(entity).reparented_to(stage.get(deck)).translation
}

#[test]
fn a_car_that_hops_never_goes_through_a_ramp() {
    let tan = 20f32.to_radians().tan();
    let sheet =
        shapes::grid(2, 30.0, |_, z| (30.0 - z) * tan).to_mesh().translated_by(Vec3::Z * -30.0);
    let mut stage = Stage::new();
    stage.ground(shapes::deck(200.0), default());
    stage.ground(sheet, default());
    let car = AlignToNormal::vehicle(vec2(1.8, 2.8)).with_snap_mode(SnapMode::Floor);
    let start = |it: usize| (5.0 + 5.0 * (it / 40) as f32, 0.1 * (it % 40) as f32);
    let mut cars: Vec<_> = (0..200)
        .map(start)
        .map(|(speed, z)| (stage.spawn_at(car, 0.0, 0.0, z), speed, 0.0))
        .collect();
    stage.step(1);
    for frame in 0..100 {
        for (car, speed, rising) in &mut cars {
            *rising = match stage.hit(*car) {
                Some(_) => f32::from(frame == 0) * 2.0,
                None => *rising - 9.8 / 60.0,
            };
            stage.edit(*car).translation += vec3(0.0, *rising, -*speed) / 60.0;
        }
        stage.step(1);
        for (car, speed, _) in &cars {
            let at = stage.position(*car);
            assert!(at.y > -at.z * tan - 0.05, "at {speed} m/s it is at {at}");
        }
    }
}

/// The heights of a hero that jumps over a pit, under a roof. `edit` is called in each frame.
fn jump_under_roof(mut stage: Stage, mut edit: impl FnMut(&mut Stage, usize)) -> Vec<f32> {
    let hero = stage.spawn_at(jumper().with_step_height(8.0), -40.0, 0.0, 0.0);
    stage.step(1);
    let frame = |frame: usize| {
        stage.edit(hero).translation += vec3(2.0, 2.0 - 0.1 * frame as f32, 0.0);
        edit(&mut stage, frame);
        stage.step(1);
        stage.position(hero).y
    };
    (0..45).map(frame).collect()
}

#[test]
fn an_edit_elsewhere_puts_no_hero_on_the_roof() {
    let shape = |index: usize| match (index / 200, index % 200) {
        (3, column) if !(99..101).contains(&column) => TileShape::Solid,
        (7, _) => TileShape::Solid,
        _ => TileShape::Empty,
    };
    let tiles = GroundTiles::new(200, (0..1600).map(shape).collect(), Vec2::splat(16.0));
    let on_tiles = |broken: Option<usize>| {
        let mut stage = Stage::new();
        let map = stage.spawn((tiles.clone(), AlignSurface::default()));
        jump_under_roof(stage, |stage, frame| {
            if let Some(tile) = broken.filter(|_| frame == 20) {
                stage.world().get_mut::<GroundTiles>(map).unwrap().tiles[tile] = TileShape::Empty;
            }
        })
    };
    assert!(on_tiles(None).iter().all(|&it| it < 25.0));
    // One is 1,550 away, and one is in the roof beside the hero's head.
    assert_eq!([Some(3 * 200 + 197), Some(7 * 200 + 99)].map(on_tiles), [None; 2].map(on_tiles));

    let on_mesh = |is_edited: bool| {
        let (mut stage, slab) =
            (Stage::new(), |size, x, y| art::block(vec3(size, 16.0, 9.0), vec3(x, y, 0.0)));
        let parts = [
            slab(64.0, -48.0, -8.0),
            slab(64.0, 48.0, -8.0),
            slab(200.0, 0.0, 56.0),
            slab(9.0, 1550.0, 0.0),
        ];
        let level = stage.ground(parts.into_iter().reduce(shapes::merged).unwrap(), default());
        jump_under_roof(stage, |stage, _| {
            if is_edited {
                stage.edit_mesh(level, |it| shapes::positions(it).last_mut().unwrap()[1] += 0.1);
            }
        })
    };
    assert_eq!(on_mesh(true), on_mesh(false));
}

#[test]
fn an_edit_elsewhere_takes_no_prop_off_its_lift() {
    let mut stage = Stage::new();
    let far = shapes::deck(1.0).translated_by(Vec3::X * 900.0);
    let land = stage.ground(shapes::merged(shapes::deck(20.0), far), default());
    let lift = stage.ground(shapes::deck(3.0), Transform::from_xyz(0.0, 0.1, 0.0));
    let prop = stage.spawn(snapped(100.0));
    stage.step(1);
    for _ in 0..8 {
        stage.edit(lift).translation.y += 1.5;
        stage.edit_mesh(land, |it| shapes::positions(it).last_mut().unwrap()[1] += 0.1);
        stage.step(1);
        stage.assert_pose(prop, stage.position(lift).y, 0.0);
    }
}

#[test]
fn a_platform_that_is_put_elsewhere_leaves_its_prop_on_the_floor() {
    for height in [50.0, 4.0] {
        let mut stage = Stage::new();
        let [_, platform, _] = [0.0, 0.3, 4.0]
            .map(|y| stage.ground(shapes::deck(9.0), Transform::from_xyz(0.0, y, 0.0)));
        let prop = stage.spawn(snapped(100.0));
        stage.step(1);
        stage.edit(platform).translation = vec3(100.0, height, 0.0);
        stage.step(1);
        stage.assert_pose(prop, 0.0, 0.0);
    }
}

#[test]
fn a_stated_shift_changes_nothing_against_the_ground() {
    for mut stage in [Stage::new, without_guessing].into_iter().map(|new| new()) {
        let train = stage.ground(shapes::deck(9.0), default());
        let lift = stage.ground(shapes::deck(9.0), Transform::from_xyz(0.0, 0.0, 50.0));
        let [rider, hero] = [(jumper().riding(), 0.0), (jumper(), 50.0)]
            .map(|(it, z)| stage.spawn_at(it, 1.0, 0.0, z));
        stage.step(1);
        stage.listen();
        for frame in 0..600 {
            stage.edit(train).translation.x += 0.5;
            stage.edit(lift).translation.y -= 0.05;
            match frame % 40 {
                0 => shift(&mut stage, vec3(-512.0, 0.3, 0.0)),
                10 => shift(&mut stage, Vec3::X * 0.5),
                20 => shift(&mut stage, vec3(492.0, 9.0, 0.0)),
                _ => {}
            }
            stage.step(1);
        }
        assert!(place_on(&stage, rider, train).distance(Vec3::X) < 1e-3);
        assert!(place_on(&stage, hero, lift).distance(Vec3::X) < 1e-3);
        assert_eq!(stage.heard(), []);

        stage.world().trigger(OriginShifted::new(Vec3::NAN));
        stage.step(1);
        stage.assert_warned_once(&["OriginShifted"]);
        assert!(stage.hit(hero).is_some());
    }
}

#[test]
fn without_guessing_every_move_is_a_walk() {
    let mut stage = without_guessing();
    stage.ground(shapes::brink(), default());
    let deck = stage.ground(shapes::deck(40.0), Transform::from_xyz(0.0, 0.0, 50.0));
    let car = stage.spawn_at(snapped(100.0).with_half_life(0.25), -2.0, 0.0, 0.0);
    let hero = stage.spawn_at(jumper().with_step_height(0.5), -9.0, 0.0, 0.0);
    let rider = stage.spawn_at(jumper().riding(), 0.0, 0.0, 50.0);
    stage.set_frame_time(0.25);
    stage.step(2);
    stage.edit(car).translation.x += 5.0;
    stage.edit(hero).translation += vec3(9.5, 0.0, 0.0);
    stage.edit(rider).translation.x += 1.2;
    stage.edit(deck).translation.x += 1.2;
    stage.step(1);
    assert!((stage.tilt_degrees(car) - 15.0).abs() < 0.01);
    stage.assert_pose(hero, -0.5 * TAN30, 30.0);
    assert!((place_on(&stage, rider, deck).x - 1.2).abs() < 1e-5);
}

#[test]
fn a_stated_teleport_is_not_eased_and_is_no_fall() {
    for mut stage in [Stage::new, without_guessing].into_iter().map(|new| new()) {
        stage.ground(shapes::brink(), default());
        stage.ground(shapes::deck(4.0), Transform::from_xyz(-5.0, 6.0, 0.0));
        let body = stage.spawn(Transform::from_xyz(-0.5, 0.0, 0.0));
        let car = stage.spawn((snapped(100.0).with_half_life(1.0), ChildOf(body)));
        let hero = stage.spawn_at(jumper(), -5.0, 6.0, 0.0);
        stage.step(2);
        stage.listen();
        stage.edit(body).translation.x += 1.0;
        stage.edit(hero).translation.y = 2.0;
        [body, hero].into_iter().for_each(|it| stage.world().trigger(Teleported::new(it)));
        stage.step(1);
        stage.assert_pose(car, -0.5 * TAN30, 30.0);
        stage.assert_pose(hero, 2.0, 0.0);
        stage.edit(hero).translation.y = -0.1;
        stage.step(1);
        assert_eq!(stage.heard(), [(hero, false), (hero, true)]);
    }
}

#[test]
fn cargo_does_not_creep_on_a_deck_that_rolls() {
    let mut stage = Stage::new();
    let deck = stage.ground(shapes::deck(40.0), default());
    let house = AlignToNormal::building(vec2(4.0, 6.0));
    let (model, at) = (Mesh3d(stage.add_mesh(art::tree())), Transform::from_xyz(3.0, 0.0, 2.0));
    let all = [
        stage.spawn((house.riding(), at)),
        stage.spawn((house, at, ChildOf(deck))),
        stage.spawn((AlignToNormal::rock(30.0).riding(), model.clone(), at)),
        stage.spawn((snapped(0.0).with_snap(2.0).upright(), at, ChildOf(deck))),
    ];
    stage.step(1);
    let starts = all.map(|it| stage.position(it));
    // Ten minutes of waves that are four seconds long, at 15 frames a second.
    for phase in (1..=9000).map(|it| (it % 60) as f32 / 60.0 * std::f32::consts::TAU) {
        let pitch = Quat::from_rotation_x((5.0 * (2.0 * phase).sin()).to_radians());
        stage.edit(deck).rotation = roll(10.0 * phase.sin()) * pitch;
        stage.step(1);
    }
    for (entity, start) in all.into_iter().zip(starts) {
        assert!(
            stage.position(entity).distance(start) < 0.02,
            "{} {start}",
            stage.position(entity)
        );
    }
}

#[test]
fn a_rider_does_not_creep_far_from_the_origin() {
    let mut stage = Stage::new();
    let ferry = stage.ground(shapes::deck(40.0), Transform::from_xyz(4000.0, 0.0, 4000.0));
    let rider = stage.spawn_at(jumper().riding(), 4003.0, 0.0, 4002.0);
    stage.step(1);
    for frame in 1..=20_000 {
        let time = frame as f32 / 144.0;
        *stage.edit(ferry) =
            Transform::from_xyz(4000.0 + 0.3 * time, 0.0, 4000.0).with_rotation(yaw(3.0 * time));
        stage.step(1);
        assert!(place_on(&stage, rider, ferry).distance(vec3(3.0, 0.0, 2.0)) < 0.02, "{frame}");
    }
}

#[test]
fn a_riders_bits_do_not_depend_on_a_stranger_on_a_lift() {
    let walk = |has_stranger: bool| {
        let (mut stage, at) = (Stage::new(), Transform::from_xyz(100.3, 0.0, -70.1));
        stage.ground(shapes::rough(20, &mut Dice::new(1)), at);
        let lift = stage.ground(shapes::deck(4.0), default());
        let rider = stage.spawn((snapped(60.0).riding(), at));
        has_stranger.then(|| stage.spawn(snapped(60.0)));
        let frame = |_| {
            stage.edit(lift).translation.y += 0.01;
            stage.edit(rider).translation += vec3(0.03, 0.0, 0.017);
            stage.step(1);
            *stage.get::<Transform>(rider)
        };
        (0..200).map(frame).collect::<Vec<_>>()
    };
    assert_eq!(walk(true), walk(false));
}

#[test]
fn a_prop_does_not_pop_when_ground_appears_far_above_or_below() {
    let mut stage = Stage::new();
    stage.ground(shapes::deck(9.0), Transform::from_xyz(0.0, 5.0, 0.0));
    stage.ground(Cuboid::new(1.0, 0.6, 1.0), Transform::from_xyz(0.0, 5.3, 0.0));
    let prop = stage.spawn(snapped(30.0));
    for height in [90.0, 80.0, -40.0] {
        stage.ground(shapes::deck(9.0), Transform::from_xyz(0.0, height, 0.0));
        stage.step(1);
        stage.assert_pose(prop, 5.0, 0.0);
        stage.settings(prop).set_changed();
    }
}

#[test]
fn a_clinger_with_a_footprint_stays_on_a_half_buried_ball() {
    for crossing in 0..20 {
        let mut stage = Stage::with_slope(0.0);
        stage.ground(Sphere::new(0.8).mesh().ico(8).unwrap(), default());
        let settings = snapped(100.0).with_up(AlignUp::Cling).with_footprint(Vec2::splat(0.4));
        let ant = stage.spawn_at(settings, 0.04 * crossing as f32 - 0.38, 0.0, 2.0);
        stage.step(1);
        for _ in 0..150 {
            let (before, stride) = (stage.position(ant), stage.forward(ant) * 0.04);
            stage.edit(ant).translation += stride;
            stage.step(1);
            let at = stage.position(ant);
            assert!(
                at.length() > 0.7 && at.y > -0.05 && at.distance(before) < 0.4,
                "{crossing}: {before} {at}"
            );
        }
    }
}

#[test]
fn a_contact_is_marked_for_rollback_whenever_it_differs() {
    for (plugin, misses_some) in
        [(AlignPlugin::default(), true), (AlignPlugin::default().for_rollback(), false)]
    {
        let mut stage = Stage::with(|app| _ = app.add_plugins(plugin));
        stage.ground(shapes::slope(0.0), default());
        let hero = stage.spawn_at(jumper(), 0.0, 5.0, 0.0);
        let mut missed = 0;
        for _ in 0..20 {
            let read = |it: &Stage| {
                it.app
                    .world()
                    .entity(hero)
                    .get_ref::<GroundContact>()
                    .map(|it| (*it, it.last_changed()))
            };
            let (before, ()) = (read(&stage).unwrap(), stage.edit(hero).translation.y -= 0.4);
            stage.step(1);
            let after = read(&stage).unwrap();
            missed += usize::from(before.0 != after.0 && before.1 == after.1);
        }
        assert_eq!(missed > 0, misses_some);
    }
}
