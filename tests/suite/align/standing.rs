//! Ledges, feet, buildings, stairs and jumps. The cases that take a site run on every kind of ground.

use approx::assert_abs_diff_eq;
use bevy::prelude::*;
use bevy_align::prelude::*;

use crate::support::{shapes, site::*, stage::*};

fn on_wheels(width: f32, length: f32) -> AlignToNormal {
    snapped(100.0).with_footprint(vec2(width, length))
}

/// It ends at x = 0, over a floor that is 5 below.
fn ledge(site: &mut Site) {
    site.plane(-10.0, 0.0, 0.0);
    site.plane(0.0, -5.0, 0.0);
}

pub fn a_footprint_stays_on_a_ledge_until_it_is_right_off(site: &mut Site) {
    ledge(site);
    for (x, degrees) in [(-0.8, 0.0), (-1.5, 30.0)] {
        let car = site.drop(on_wheels(1.8, 4.0), at(x, 0.0, degrees));
        site.assert_pose(car, 0.0, 0.0);
    }
    let car = site.drop(on_wheels(1.8, 4.0), at(-3.05, 0.0, 90.0));
    for _ in 0..70 {
        site.push(car, 0.1, 0.0);
        site.assert_pose(car, if site.position(car).x < 2.0 { 0.0 } else { -5.0 }, 0.0);
    }
}

pub fn a_footprint_that_is_dropped_takes_the_level_of_most_of_it(site: &mut Site) {
    site.plane(0.0, 0.0, 0.0);
    site.plane(10.0, 2.0, 0.0);
    for (x, y, height) in [(-0.8, 9.0, 0.0), (-0.8, 2.5, 0.0), (0.8, 9.0, 2.0)] {
        let cart = site.drop(on_wheels(1.2, 2.0), at(x, y, 30.0));
        site.assert_pose(cart, height, 0.0);
    }
}

pub fn a_footprint_bridges_a_trench(site: &mut Site) {
    for (rise, floor_rise, degrees) in
        [(0.0, 0.0, 90.0), (TAN30, TAN30, 90.0), (TAN30, 0.0, 90.0), (0.0, 0.0, 60.0)]
    {
        let sides = [-10.75, 10.75].map(|x| site.plane(x, x * rise, rise));
        let floor = site.plane(0.0, -3.0, floor_rise);
        let tank = site.drop(on_wheels(3.0, 6.0), at(5.03, 5.03 * rise, degrees));
        // Farther down, a level floor would come up through the slope.
        for _ in 0..if rise == floor_rise { 100 } else { 65 } {
            site.push(tank, -0.1, 0.0);
            site.assert_pose(tank, site.position(tank).x * rise, rise.atan().to_degrees());
        }
        site.remove(sides.into_iter().chain([floor, tank]));
    }
}

pub fn steep_slopes_crests_and_stairs_are_one_level(site: &mut Site) {
    for degrees in [50f32, 80.0] {
        let rise = degrees.to_radians().tan();
        let slope = site.plane(0.0, 0.0, rise);
        let bus = site.drop(on_wheels(2.0, 8.0), at(0.0, 0.0, 90.0));
        site.assert_pose(bus, 0.0, degrees);
        site.remove([slope, bus]);

        let flanks = [-1.0, 1.0].map(|side| site.plane(10.0 * side, -10.0 * rise, -side * rise));
        let bus = site.drop(on_wheels(2.0, 8.0), at(0.01, 0.0, 90.0));
        site.assert_pose(bus, -4.0 * rise, (rise / 400.0).atan().to_degrees());
        site.remove(flanks.into_iter().chain([bus]));
    }
    for stair in 0..12 {
        site.plane(10.0 + stair as f32, 0.5 * stair as f32, 0.0);
    }
    let bus = site.drop(on_wheels(2.0, 8.0), at(5.5, 20.0, 90.0));
    site.assert_pose(bus, 2.5, 26.565);
}

pub fn a_foot_is_put_on_the_ground_after_tilt_and_scale(site: &mut Site) {
    site.plane(0.0, 0.0, TAN30);
    for (percent, scale, height) in
        [(100.0, 1.0, 0.57735), (60.0, 1.0, 0.56473), (0.0, 1.0, 0.5), (100.0, 3.0, 1.73205)]
    {
        let settings = snapped(percent).with_foot(Foot::At(Vec3::NEG_Y / 2.0));
        let cube = site.drop(settings, Transform::from_scale(Vec3::splat(scale)));
        for _ in 0..3 {
            site.assert_pose(cube, height, 0.3 * percent);
            assert_abs_diff_eq!(site.position(cube).xz(), Vec2::ZERO, epsilon = 1e-5);
            site.push(cube, 0.0, 0.0);
        }
    }
}

pub fn a_building_reaches_down_and_a_ring_clears_all(site: &mut Site) {
    let ring = on_wheels(4.0, 4.0).with_snap(0.05).with_support(Support::Above);
    let house = AlignToNormal::building(Vec2::splat(10.0));
    let mut check = |planes: [(f32, f32, f32); 2], settings, start, height| {
        let planes = planes.map(|(x, y, rise)| site.plane(x, y, rise));
        let entity = site.drop(settings, start);
        for _ in 0..3 {
            site.assert_pose(entity, height, 0.0);
            site.push(entity, 0.0, 0.0);
        }
        site.remove(planes.into_iter().chain([entity]));
    };
    check([(-4.0, 0.0, 0.0), (0.0, -2.0, 0.0)], house, at(0.0, 0.0, 45.0), -2.0);
    check([(-10.0, -3.0, 0.3), (10.0, -3.0, -0.3)], ring, at(0.0, 0.0, 0.0), 0.05);
    // A wall is followed up only by the one, and a ledge down only by the other.
    let wall = [(-9.0, 0.0, 0.0), (11.0, 3.0, 0.0)];
    check(wall, ring, at(0.0, 0.0, 0.0), 3.05);
    check(wall, house, at(0.0, 0.0, 0.0), 0.0);
    check([(-9.0, 0.0, 0.0), (0.0, -5.0, 0.0)], ring, at(0.0, 0.0, 0.0), 0.05);
}

pub fn stairs_are_eased_and_slopes_are_not(site: &mut Site) {
    let stairs =
        [0.0, 1.0, 2.0, 3.0, 4.0, 5.0].map(|it| site.plane(10.0 + 0.3 * it, 0.2 * it, 0.0));
    let walker = site.drop(snapped(100.0).with_step_easing(0.1), at(0.11, 0.0, 0.0));
    for (stride, end) in [(0.025, 1.0), (-0.025, 0.0)] {
        for _ in 0..70 {
            let before = site.position(walker).y;
            site.push(walker, stride, 0.0);
            assert!((site.position(walker).y - before).abs() < 0.05);
        }
        site.stage.step(90);
        site.assert_pose(walker, end, 0.0);
        site.stage.assert_all_sleep();
    }
    site.push(walker, 9.0, 0.0);
    site.assert_pose(walker, 1.0, 0.0);
    site.remove(stairs.into_iter().chain([walker]));

    let slope = site.plane(0.0, 0.0, TAN30);
    let walker = site.drop(snapped(100.0).with_step_easing(0.1), at(0.0, 0.0, 0.0));
    for frame in 1..30 {
        site.shift(slope, 0.0, 0.05);
        site.push(walker, 0.1, 0.0);
        site.assert_pose(walker, frame as f32 * (0.05 + 0.1 * TAN30), 30.0);
    }
}

#[derive(Resource, Default)]
struct Heard(Vec<&'static str>);

pub fn a_floor_lets_it_jump(site: &mut Site) {
    site.plane(0.0, 0.0, 0.0);
    let heroes = [jumper(), jumper().with_reach(0.5)].map(|it| site.drop(it, at(0.3, 0.0, 0.0)));
    (site.stage.app.init_resource::<Heard>())
        .add_observer(|_: On<GroundFound>, mut heard: ResMut<Heard>| heard.0.push("found"))
        .add_observer(|_: On<GroundLost>, mut heard: ResMut<Heard>| heard.0.push("lost"));
    for hero in heroes {
        let (mut speed, mut apex) = (5.0, 0f32);
        for frame in 0..120 {
            speed -= 10.0 / 60.0;
            site.push(hero, 0.0, speed / 60.0);
            apex = apex.max(site.position(hero).y);
            assert!(frame > 50 || site.stage.miss(hero) == Some(GroundMiss::Airborne));
        }
        assert_abs_diff_eq!(apex, 1.20833, epsilon = 1e-3);
        site.assert_pose(hero, 0.0, 0.0);
    }
    assert_eq!(site.stage.world().resource::<Heard>().0, ["lost", "found", "lost", "found"]);
}

pub fn a_floor_catches_a_fall_and_holds_a_run(site: &mut Site) {
    let slope = site.plane(0.0, 0.0, TAN30);
    let runner = site.drop(jumper(), at(5.0, 0.0, 0.0));
    // Down the slope, and then up along it.
    for (x, y) in [(-0.1, 0.0); 50].into_iter().chain([(0.1, 0.1 * TAN30); 50]) {
        site.push(runner, x, y);
        assert!(site.stage.hit(runner).is_some());
    }
    let careful = site.drop(jumper().with_max_slope(0.3), at(2.0, 3.0, 0.0));
    site.push(careful, 0.0, -9.0);
    assert_eq!(site.stage.miss(careful), Some(GroundMiss::TooSteep));
    site.assert_pose(careful, 2.0 * TAN30, 0.0);
    site.remove([slope, runner, careful]);

    ledge(site);
    let hero = site.drop(jumper().with_reach(1.0), at(-0.25, 10.0, 0.0));
    assert_eq!(site.stage.miss(hero), Some(GroundMiss::Airborne));
    site.push(hero, 0.0, -30.0);
    site.assert_pose(hero, 0.0, 0.0);
    site.push(hero, 0.5, 0.0);
    assert_eq!(site.stage.miss(hero), Some(GroundMiss::Airborne));
    site.assert_pose(hero, 0.0, 0.0);
}

pub fn writing_back_the_bearing_changes_nothing(site: &mut Site) {
    site.plane(0.0, 0.0, 35f32.to_radians().tan());
    let writes: [fn(Quat) -> Quat; 2] = [
        |it| Quat::from_rotation_y(it.to_euler(EulerRot::YXZ).0),
        |it| Transform::IDENTITY.looking_to((it * Vec3::NEG_Z).with_y(0.0), Vec3::Y).rotation,
    ];
    for write in writes {
        let cow = site.drop(snapped(100.0), at(0.0, 0.0, 40.0));
        let first = site.rotation(cow);
        for _ in 0..100 {
            site.set_rotation(cow, write(site.rotation(cow)));
            site.stage.step(1);
        }
        assert!(degrees_apart(site.rotation(cow), first) < 0.01);
    }
}

/// A height field's cliff is a steep face, one cell wide.
#[test]
fn a_wheel_on_the_face_of_a_cliff_is_over_a_void() {
    let mut stage = Stage::new();
    let grid = shapes::grid(80, 0.25, |x, _| if x.abs() < 0.7 { -3.0 } else { 0.0 });
    stage.spawn((grid, AlignSurface::default()));
    let tank = stage.spawn((on_wheels(3.0, 6.0), at(-5.0, 0.0, 80.0)));
    for _ in 0..500 {
        stage.step(1);
        stage.assert_pose(tank, 0.0, 0.0);
        stage.edit(tank).translation.x += 0.02;
    }
}

#[test]
fn the_presets_are_their_builders() {
    let size = vec2(1.8, 4.0);
    assert_eq!(AlignToNormal::prop(30.0), snapped(30.0).with_foot(Foot::Model));
    assert_eq!(
        AlignToNormal::building(size),
        on_wheels(1.8, 4.0).with_percent(-5.0).with_support(Support::Below)
    );
    let eased = on_wheels(1.8, 4.0).with_half_life(0.06);
    assert_eq!(AlignToNormal::vehicle(size), eased.with_heading(HeadingMode::KeepBearing));
}

#[test]
fn a_bad_value_gets_one_warning_and_moves_nothing() {
    for (settings, field) in [
        (snapped(100.0).with_foot(Foot::At(Vec3::NAN)), "`foot`"),
        (snapped(100.0).with_step_easing(-1.0), "`step_easing`"),
        (snapped(100.0).with_step_easing(f32::INFINITY), "`step_easing`"),
        (AlignToNormal::prop(30.0).with_percent(f32::NAN), "`percent`"),
        (AlignToNormal::building(Vec2::NAN), "`footprint`"),
    ] {
        let mut stage = Stage::with_slope(30.0);
        let prop = stage.spawn_at(settings, 1.0, 2.0, 3.0);
        stage.step(5);
        stage.assert_warned_once(&[field]);
        assert_eq!(stage.get::<Transform>(prop), &Transform::from_xyz(1.0, 2.0, 3.0));
    }
}

#[test]
fn a_falling_footprint_lands_on_a_post_and_hops_on_a_wall() {
    for (top, start, fall) in
        [(vec2(0.5, 0.5), 3.0, 0.07), (vec2(0.5, 0.5), 3.0, 9.0), (vec2(0.5, 9.0), 1.7, 0.07)]
    {
        let mut stage = Stage::with_slope(0.0);
        stage.ground(Cuboid::new(top.x, 3.0, top.y), default());
        let hero = stage.spawn_at(jumper().with_footprint(Vec2::splat(0.6)), 0.0, start, 0.0);
        for frame in 0..70 {
            stage.step(1);
            assert!(stage.position(hero).y > 1.499);
            stage.edit(hero).translation.y += if frame == 40 { 0.4 } else { -fall };
        }
        stage.step(1);
        stage.assert_pose(hero, 1.5, 0.0);
    }
}

#[test]
fn a_footprint_crosses_a_trench_whose_walls_are_pitched_with_the_level() {
    for (pitch, way) in [(20f32, 1.0), (20.0, -1.0), (30.0, 1.0), (30.0, -1.0)] {
        let mut stage = Stage::new();
        let banks = [-10.75, 10.75]
            .map(|x| crate::support::art::block(vec3(20.0, 3.0, 20.0), vec3(x, -1.5, 0.0)));
        let floor = crate::support::art::block(vec3(40.0, 1.0, 20.0), Vec3::NEG_Y * 3.5);
        stage.ground(
            banks.into_iter().fold(floor, shapes::merged),
            Transform::from_rotation(roll(pitch)),
        );
        let rise = pitch.to_radians().tan();
        let tank = stage.spawn((on_wheels(3.0, 6.0), at(-6.0 * way, -6.0 * way * rise, 90.0)));
        for _ in 0..400 {
            stage.step(1);
            stage.assert_pose(tank, stage.position(tank).x * rise, pitch);
            stage.edit(tank).translation.x += 0.03 * way;
        }
    }
}

pub fn a_jump_passes_under_a_ledge_and_lands_on_it_from_above(site: &mut Site) {
    let (floor, _) = (site.plane(0.0, 0.0, 0.0), site.plane(0.0, 4.8, 0.0));
    for settings in [jumper(), jumper().with_footprint(Vec2::ONE)] {
        for (apex, end) in [(40, 0.0), (60, 4.8)] {
            let hero = site.drop(settings.with_step_height(1.6), at(0.0, 0.0, 0.0));
            for frame in 1..=apex {
                site.push(hero, 0.01, 0.1);
                site.assert_pose(hero, 0.1 * frame as f32, 0.0);
            }
            (0..30).for_each(|_| site.push(hero, 0.01, -0.25));
            site.assert_pose(hero, end, 0.0);
        }
    }
    // Over a pit, the ledge is the only ground on its ray.
    let hero = site.drop(jumper(), at(0.0, 2.0, 0.0));
    site.remove([floor]);
    site.push(hero, 0.0, -0.1);
    site.assert_pose(hero, 1.9, 0.0);
}

#[test]
fn a_jump_into_a_stair_or_a_ramp_is_caught() {
    let stair = crate::support::art::block(vec3(4.0, 0.6, 4.0), vec3(2.0, 0.3, 0.0));
    for (obstacle, height) in [(stair, 0.6), (shapes::slope(45.0), 0.4)] {
        let mut stage = Stage::with_slope(0.0);
        stage.ground(obstacle, default());
        let hero = stage.spawn_at(jumper().with_percent(0.0), -0.4, 0.2, 0.0);
        stage.step(1);
        stage.edit(hero).translation += vec3(0.8, 0.05, 0.0);
        stage.step(1);
        stage.assert_pose(hero, height, 0.0);
    }
}
