//! What may sleep while the ground changes or moves, and that sleeping changes no answer.

use bevy::prelude::*;
use bevy_align::prelude::*;

use crate::support::{shapes, stage::*};

/// Children of a planet, and the planet.
fn forest_on_planet() -> (Stage, Vec<Entity>, Entity) {
    let (mut stage, mut dice) = (Stage::new(), Dice::new(1));
    let planet = stage.ground(shapes::planet(10.0, 0.05), Transform::from_xyz(3.0, 4.0, 5.0));
    let settings = snapped(30.0).with_up(AlignUp::AwayFrom(planet));
    let tree = |_| {
        stage.spawn((
            settings,
            Transform::from_translation(dice.direction() * 10.0),
            ChildOf(planet),
        ))
    };
    let trees = (0..200).map(tree).collect();
    stage.step(2);
    (stage, trees, planet)
}

#[test]
fn a_forest_sleeps_on_a_planet_that_turns_and_its_contacts_follow() {
    let (mut stage, trees, planet) = forest_on_planet();
    let poses: Vec<Transform> = trees.iter().map(|&it| *stage.get(it)).collect();
    let before = stage.hit(trees[0]).unwrap();
    for _ in 0..30 {
        stage.edit(planet).rotate(roll(3.0));
        stage.edit(planet).translation.x += 1.0;
        stage.step(1);
        assert_eq!((stage.stats().awake, stage.stats().missing), (0, 0));
    }
    assert!(trees.iter().map(|&it| stage.get::<Transform>(it)).eq(&poses));
    let after = stage.hit(trees[0]).unwrap();
    assert!(after.point.distance(stage.get::<GlobalTransform>(trees[0]).translation()) < 1e-4);
    assert!(degrees_between(*after.normal, roll(90.0) * *before.normal) < 0.01);
    assert_eq!(after.slope, before.slope);

    stage.edit(planet).scale.y = 1.1;
    stage.step(1);
    assert_eq!(stage.stats().awake, trees.len());
}

#[test]
fn cargo_sleeps_while_its_ship_sails_and_wakes_when_it_rolls() {
    let mut stage = Stage::new();
    let ship = stage.ground(shapes::deck(8.0), default());
    let cargo = stage.spawn((snapped(50.0).upright(), ChildOf(ship)));
    stage.ground(shapes::deck(2.0), Transform::from_xyz(10.0, 0.5, 0.0));
    stage.step(2);
    stage.edit(ship).translation.x = 3.0;
    stage.edit(ship).rotation = yaw(40.0);
    stage.step(1);
    assert_eq!(stage.stats().awake, 0);

    stage.edit(ship).rotation = roll(20.0);
    stage.step(1);
    assert!(
        (degrees_between(*stage.get::<GlobalTransform>(cargo).up(), Vec3::Y) - 10.0).abs() < 0.01
    );

    // A jetty, within a step of the deck, passes under it.
    stage.edit(ship).rotation = Quat::IDENTITY;
    while stage.position(ship).x < 10.0 {
        stage.edit(ship).translation.x += 0.5;
        stage.step(1);
    }
    assert_eq!(stage.hit(cargo).unwrap().point.y, 0.5);
}

#[test]
fn a_games_own_way_to_disable_swaps_ground() {
    #[derive(Component)]
    struct Unloaded;

    let mut stage = Stage::with(|app| {
        app.world_mut().register_disabling_component::<Unloaded>();
        app.add_plugins(AlignPlugin::default());
    });
    let [low, high] =
        [0.0, 0.5].map(|y| stage.ground(shapes::deck(8.0), Transform::from_xyz(0.0, y, 0.0)));
    let prop = stage.spawn(snapped(100.0));
    stage.step(2);
    for (shown, hidden) in [(low, high), (high, low), (low, high)] {
        stage.world().entity_mut(shown).remove::<Unloaded>();
        stage.insert(hidden, Unloaded);
        stage.step(1);
        assert_eq!(stage.hit(prop).unwrap().surface, shown);
    }
}

/// A forest on a level and on a ship, among platforms that keep moving. Gives each tree's rotation and
/// hit in each frame, and how many slept. If `is_restless`, none may.
fn play(seed: u64, is_restless: bool) -> (Vec<(Quat, Option<GroundHit>)>, usize) {
    const AREA: Vec3 = Vec3::new(18.0, 0.5, 18.0);

    let (mut stage, mut dice) = (Stage::new(), Dice::new(seed));
    let land = stage.ground(shapes::rough(40, &mut dice), default());
    let ship = stage.spawn((Transform::from_xyz(34.0, 0.0, 0.0), AlignSurface::default()));
    let deck = Mesh3d(stage.add_mesh(shapes::rough(12, &mut dice)));
    let deck = stage.spawn((deck, ChildOf(ship)));
    let platform = |_| {
        let place = Transform::from_translation(dice.within(AREA));
        (stage.ground(shapes::deck(2.0), place), dice.within(vec3(0.3, 0.01, 0.3)))
    };
    let mut platforms: Vec<_> = (0..3).map(platform).collect();
    let plain = AlignToNormal::from_percent(60.0);
    let kinds = [
        plain,
        plain,
        plain.with_footprint(vec2(1.0, 3.0)),
        plain.with_up(AlignUp::AwayFrom(ship)),
    ];
    let mut trees = Vec::new();
    for index in 0..450 {
        let at = Transform::from_translation(dice.within(AREA));
        trees.push(match index % 3 {
            0 => stage.spawn((
                dice.pick(&kinds),
                at.with_translation(at.translation / 4.0 + Vec3::Y * 2.0),
                ChildOf(ship),
            )),
            _ => stage.spawn((dice.pick(&kinds[..3]), at)),
        });
    }
    let (mut results, mut slept) = (Vec::new(), 0);
    for frame in 0..120 {
        platforms.iter().for_each(|&(platform, stride)| stage.edit(platform).translation += stride);
        if frame % 40 < 30 {
            stage.edit(ship).translation.x -= 0.15;
            stage.edit(ship).rotate_y(0.02);
        }
        let (tree, push) = (dice.pick(&trees), dice.within(vec3(3.0, 0.0, 3.0)));
        match dice.0.u32(..40) {
            0..=9 => stage.edit(tree).translation += push,
            10 => stage.edit(ship).rotate_z(0.05),
            11 => stage.edit(deck).translation += push / 9.0,
            12 => stage.edit_mesh(dice.pick(&[land, deck]), |mesh| {
                shapes::bend(
                    mesh,
                    |at| if at.distance(push) < 2.0 { at + Vec3::Y * 0.2 } else { at },
                );
            }),
            13 => {
                let place = Transform::from_translation(push.with_y(2.5));
                let hatch = stage.ground(shapes::deck(2.0), place);
                stage.insert(hatch, ChildOf(ship));
                platforms.push((hatch, Vec3::ZERO));
            }
            14 => platforms.pop().into_iter().for_each(|it| _ = stage.world().despawn(it.0)),
            _ => {}
        }
        if is_restless {
            trees.iter().for_each(|&it| stage.settings(it).set_changed());
        }
        stage.step(1);
        slept += stage.stats().asleep;
        results.extend(trees.iter().map(|&it| (stage.rotation(it), stage.hit(it))));
    }
    (results, slept)
}

#[test]
fn histories_of_sleepers_are_those_of_entities_that_never_sleep() {
    for seed in 0..3 {
        let [(calm, slept), (restless, never)] = [false, true].map(|it| play(seed, it));
        assert!(never == 0 && slept > calm.len() / 2, "{slept} slept");
        for (index, (a, b)) in calm.iter().zip(&restless).enumerate() {
            let is_same_hit = |(a, b): (GroundHit, GroundHit)| {
                a.surface == b.surface
                    && a.point.distance(b.point) < 1e-3
                    && degrees_between(*a.normal, *b.normal) < 0.05
            };
            let is_same = degrees_apart(a.0, b.0) < 0.1
                && a.1.is_some() == b.1.is_some()
                && a.1.zip(b.1).is_none_or(is_same_hit);
            assert!(
                is_same,
                "seed {seed}, frame {}, tree {}: {a:?} {b:?}",
                index / 450,
                index % 450
            );
        }
    }
}
