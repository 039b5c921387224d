//! Ground that comes and goes. The cases that take a site run on every kind of ground.

use bevy::{camera::visibility::VisibilityRange, prelude::*};
use bevy_align::prelude::*;

use crate::support::{shapes, site::*, stage::*};

pub fn a_prop_goes_back_when_its_ground_comes_back(site: &mut Site) {
    let mut bedrock = site.plane(0.0, -20.0, 0.0);
    let house = AlignToNormal::building(Vec2::splat(3.0));
    let mut props = Vec::from([snapped(100.0), house].map(|it| site.drop(it, at(0.3, 10.0, 0.0))));
    let expect = |site: &mut Site, props: &[Entity], height| {
        site.stage.step(1);
        props.iter().for_each(|&prop| site.assert_pose(prop, height, 0.0));
        site.stage.step(4);
        site.stage.assert_all_sleep();
    };
    for _ in 0..2 {
        expect(site, &props, -20.0);
        site.remove([bedrock]);
        bedrock = site.plane(0.0, -20.0, 0.0);
        expect(site, &props, -20.0);
        let chunk = site.plane(0.0, 10.4, 0.0);
        expect(site, &props, 10.4);
        // It is home, so other ground that loads again is nothing to it.
        site.remove([bedrock]);
        bedrock = site.plane(0.0, -20.0, 0.0);
        props.push(site.drop(snapped(100.0), at(0.3, 500.0, 0.0)));
        expect(site, &props, 10.4);
        site.remove([chunk]);
    }
    expect(site, &props, -20.0);
    site.push(props[0], 0.1, 0.0);
    site.plane(0.0, 10.0, 0.0);
    expect(site, &props[..1], -20.0);
    expect(site, &props[1..], 10.0);
}

pub fn a_prop_is_not_taken_by_other_new_ground(site: &mut Site) {
    site.plane(0.0, 0.0, 0.0);
    let platform = site.plane(50.0, 8.0, 0.0);
    let props = [500.0, 8.0, 0.0].map(|y| site.drop(snapped(100.0), at(0.3, y, 0.0)));
    site.plane(0.0, 4.0, 0.0);
    site.push(platform, -50.0, 0.0);
    props.iter().for_each(|&prop| site.assert_pose(prop, 0.0, 0.0));
}

pub fn ground_that_rises_carries_what_stands_on_it(site: &mut Site) {
    site.plane(0.0, -0.5, 0.0);
    let lift = site.plane(0.0, 0.0, 0.0);
    let plain = snapped(100.0);
    let riders =
        [plain, plain, plain.with_footprint(Vec2::ONE), plain.with_snap_mode(SnapMode::Floor)];
    let riders = riders.map(|it| site.drop(it, at(0.3, 0.0, 0.0)));
    let short = site.drop(plain.with_reach(2.0), at(0.3, 0.0, 0.0));
    for (rise, height) in [(4.0, 4.0), (40.0, 44.0), (-0.5, 43.5), (-50.0, -0.5)] {
        site.shift(riders[1], 0.1, 0.0);
        site.push(lift, 0.0, rise);
        let count = if rise < -1.0 { 3 } else { 4 };
        riders[..count].iter().for_each(|&rider| site.assert_pose(rider, height, 0.0));
        site.assert_pose(short, -0.5, 0.0);
    }

    let hill = site.plane(-8.0, 0.0, 0.0);
    let prop = site.drop(plain, at(-2.0, 0.0, 0.0));
    site.reshape(hill, TAN30);
    site.stage.step(1);
    site.assert_pose(prop, 6.0 * TAN30, 30.0);
}

#[test]
fn a_rider_keeps_to_its_own_deck_of_a_lift() {
    let mut stage = Stage::new();
    let decks = shapes::merged(shapes::deck(9.0), shapes::deck(9.0).translated_by(Vec3::Y * 3.0));
    let lift = stage.ground(decks, default());
    let start = (snapped(100.0), Transform::from_xyz(1.0, 3.0, 0.0));
    let (rider, child) = (stage.spawn(start), stage.spawn((snapped(100.0), ChildOf(lift))));
    stage.step(1);
    stage.edit(lift).translation.y = 3.5;
    stage.step(1);
    stage.assert_pose(rider, 6.5, 0.0);
    stage.assert_pose(child, 3.5, 0.0);
}

fn range(from: f32, to: f32) -> VisibilityRange {
    VisibilityRange::abrupt(from, to)
}

#[test]
fn only_the_nearest_level_of_detail_is_ground() {
    let mut stage = Stage::new();
    let [near, far] =
        [0.0, 0.6].map(|y| stage.ground(shapes::deck(9.0), Transform::from_xyz(0.0, y, 0.0)));
    let prop = stage.spawn(snapped(100.0));
    for (ranges, height) in [([0.0, 50.0], 0.0), ([50.0, 0.0], 0.6), ([0.0, 50.0], 0.0)] {
        stage.insert(near, (range(ranges[0], 500.0), Visibility::Hidden));
        stage.insert(far, range(ranges[1], 500.0));
        stage.step(1);
        stage.assert_pose(prop, height, 0.0);
        stage.assert_all_sleep();
    }
}

#[test]
fn none_takes_a_branch_out_of_a_level() {
    let mut stage = Stage::new();
    let deck = Mesh3d(stage.add_mesh(shapes::deck(9.0)));
    let mut parent = stage.spawn((deck.clone(), AlignSurface::default()));
    let [water, foam] = [(); 2].map(|()| {
        parent = stage.spawn((deck.clone(), Transform::from_xyz(0.0, 0.3, 0.0), ChildOf(parent)));
        parent
    });
    let prop = stage.spawn(snapped(100.0));
    for (entity, mark, height) in
        [(water, AlignSurface::NONE, 0.0), (foam, default(), 0.6), (foam, AlignSurface::NONE, 0.0)]
    {
        stage.insert(entity, mark);
        stage.step(1);
        stage.assert_pose(prop, height, 0.0);
    }
}

/// Chunks load, unload, rise and change their detail at random, over bedrock that does too.
#[test]
fn through_any_history_a_prop_is_on_its_chunk_while_that_is_there() {
    for seed in 0..6 {
        let (mut stage, mut dice) = (Stage::new(), Dice::new(seed));
        let deck = Mesh3d(stage.add_mesh(shapes::deck(10.0)));
        let mut bedrock = stage.ground(shapes::deck(99.0), Transform::from_xyz(0.0, -50.0, 0.0));
        let mut chunks = [0.0, 10.0, 20.0, 30.0].map(|x| {
            let y = dice.between(0.0, 30.0);
            let start = |dice: &mut Dice| vec3(x, y, 0.0) + dice.within(vec3(3.0, 0.9, 3.0));
            let props = [
                snapped(30.0),
                AlignToNormal::vehicle(Vec2::ONE),
                AlignToNormal::building(Vec2::ONE),
            ];
            (
                vec3(x, y, 0.0),
                None,
                props.map(|it| stage.spawn((it, Transform::from_translation(start(&mut dice))))),
            )
        });
        for _ in 0..400 {
            let (place, root, _) = &mut chunks[dice.0.usize(..4)];
            match (dice.0.u32(..5), *root) {
                (0 | 1, None) => {
                    let part = |y| (deck.clone(), Transform::from_xyz(0.0, y, 0.0));
                    let parts = children![
                        (part(0.0), range(0.0, 50.0)),
                        (part(0.6), range(50.0, 500.0)),
                        (part(0.8), AlignSurface::NONE)
                    ];
                    *root = Some(stage.spawn((
                        AlignSurface::default(),
                        Transform::from_translation(*place),
                        parts,
                    )));
                }
                (0, Some(it)) => *root = stage.world().despawn(it).then_some(None).unwrap(),
                (1 | 2, Some(it)) => {
                    place.y = dice.between(0.0, 30.0);
                    stage.edit(it).translation = *place;
                }
                (3, _) => {
                    stage.world().despawn(bedrock);
                    bedrock =
                        stage.ground(shapes::deck(99.0), Transform::from_xyz(0.0, -50.0, 0.0));
                }
                _ => stage.step(1),
            }
            stage.step(1);
            for (place, root, props) in chunks {
                props.iter().for_each(|&prop| {
                    stage.assert_pose(prop, root.map_or(-50.0, |_| place.y), 0.0)
                });
            }
            stage.assert_all_sleep();
        }
    }
}
