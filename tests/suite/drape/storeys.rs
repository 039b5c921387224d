//! Which ground a drape lies on, where there is a choice.

use bevy::prelude::*;
use bevy_align::prelude::*;

use super::*;

fn area_of(mesh: &Mesh) -> f32 {
    area_from_above(mesh.triangles().unwrap().map(|triangle| triangle.vertices))
}

#[test]
fn a_ring_at_a_ledge_is_on_its_walkers_level_only() {
    let ledges: [fn(&mut Stage); 4] = [
        |stage| {
            stage.ground(shapes::deck(40.0), default());
            stage.ground(Cuboid::new(10.0, 7.0, 20.0), Transform::from_xyz(-5.0, 3.5, 0.0));
        },
        |stage| {
            stage.ground(shapes::deck(40.0), default());
            stage.ground(shapes::deck(20.0), Transform::from_xyz(-10.0, 7.0, 0.0));
        },
        |stage| _ = stage.ground(shapes::field(|x, _| if x <= 0.0 { 7.0 } else { 0.0 }), default()),
        |stage| {
            let cliff = HeightFunction::new(|x, _| if x <= 0.0 { 7.0 } else { 0.0 });
            stage.spawn((cliff, AlignSurface::default()));
        },
    ];
    for (number, add_ledge) in ledges.into_iter().enumerate() {
        for (x, y) in [(-0.01, 7.0), (1.2, 0.0)] {
            for settings in [snapped(0.0), snapped(0.0).once(), AlignToNormal::from_percent(30.0)] {
                let mut stage = Stage::new();
                add_ledge(&mut stage);
                let walker = stage.spawn_at(settings, x, y, 0.3);
                let ring = drape(&mut stage, ring(2.0), ChildOf(walker));
                stage.step(2);
                let all = triangles(&stage, ring);
                assert_abs_diff_eq!(heights(&all)[..], [y + 0.02; 2], epsilon = 0.002);
                assert!(area_from_above(all) > 0.49 * area_of(&super::ring(2.0)), "{number}");
            }
        }
    }
}

#[test]
fn a_ring_covers_stairs_and_planks_with_gaps() {
    for (rise, tread) in [(0.25, 0.3), (0.0, 0.27)] {
        let mut stage = Stage::new();
        for step in -15..=15 {
            let place = Transform::from_xyz(0.3 * step as f32, rise * step as f32, 0.0);
            stage.ground(Cuboid::new(tread, 0.05, 10.0), place);
        }
        let walker = stage.spawn(snapped(0.0));
        let ring = drape(&mut stage, ring(3.0), ChildOf(walker));
        stage.step(1);
        let share = area_from_above(triangles(&stage, ring)) / area_of(&super::ring(3.0));
        assert_abs_diff_eq!(share, tread / 0.3, epsilon = 0.01);
    }
}

#[test]
fn a_wide_ring_and_far_prints_on_a_steep_hill_are_whole() {
    let print = |x, z| shapes::deck(1.0).translated_by(vec3(x, 0.0, z));
    for mesh in [ring(30.0), shapes::merged(print(30.0, -25.0), print(-30.0, 25.0))] {
        let mut stage = Stage::new();
        stage.ground(shapes::grid(80, 1.0, |x, z| 0.6 * x + hills(x, z)).to_mesh(), default());
        let walker = stage.spawn(snapped(0.0));
        let area = area_of(&mesh);
        let entity = drape(&mut stage, mesh, ChildOf(walker));
        stage.step(1);
        assert_lies_on_ground(&mut stage, entity, 50.0, Some(area));
    }
}

#[test]
fn a_ring_stays_on_a_hill_that_has_a_plane_under_it() {
    let slope = |x: f32, _| 0.7 * x;
    for kind in 0..3 {
        // On the hill, and on the plane at its foot.
        for (x, has_host) in [(3.0, true), (3.0, false), (-3.5, true), (-2.5, false)] {
            let mut stage = Stage::new();
            match kind {
                0 => stage.ground(shapes::field(slope), default()),
                1 => stage.ground(shapes::deck(40.0), Transform::from_rotation(roll(35.0))),
                _ => stage.spawn((HeightFunction::new(slope), AlignSurface::default())),
            };
            stage.ground(shapes::deck(40.0), Transform::from_xyz(0.0, -2.1, 0.0));
            let place = Transform::from_xyz(x, slope(x, 0.0).max(-2.1), 0.0);
            let parent = stage.spawn(place);
            if has_host {
                stage.insert(parent, snapped(100.0));
            }
            let entity = drape(&mut stage, ring(3.0), ChildOf(parent));
            stage.step(1);
            assert_lies_on_ground(&mut stage, entity, 20.0, Some(area_of(&ring(3.0))));
        }
    }
}

#[test]
fn a_ring_on_a_spiral_ramp_keeps_to_its_turn() {
    let mut stage = Stage::new();
    stage.ground(shapes::spiral(), default());
    let walker = stage.spawn_at(snapped(0.0), 5.0, 0.0, 0.0);
    let ring = drape(&mut stage, ring(1.5), ChildOf(walker));
    stage.step(1);
    let [lowest, highest] = heights(&triangles(&stage, ring));
    assert!(lowest > -0.2 && highest < 0.2, "{lowest} {highest}");
}

#[test]
fn a_road_along_a_valley_stays_under_the_bridge() {
    let mut stage = Stage::new();
    let banks = |x: f32, _| (x.abs() - 1.0).clamp(0.0, 3.0);
    stage.ground(shapes::grid(60, 1.0, banks).to_mesh(), default());
    stage.ground(Cuboid::new(8.0, 0.2, 4.0), Transform::from_xyz(0.0, 2.9, 15.0));
    let road = drape(&mut stage, Plane3d::default().mesh().size(7.0, 50.0), ());
    stage.step(1);
    assert_lies_on_ground(&mut stage, road, 2.7, Some(350.0));
}

#[test]
fn a_pebble_takes_nothing_from_a_rug_on_ground_that_is_inside_out() {
    let mut stage = Stage::new();
    stage.ground(shapes::deck(20.0).with_inverted_winding().unwrap(), default());
    stage.ground(Cuboid::from_length(0.2), Transform::from_xyz(0.5, 0.1, 0.3));
    let rug = drape(&mut stage, shapes::deck(4.0), ());
    stage.step(1);
    let all = triangles(&stage, rug);
    assert_abs_diff_eq!(heights(&all)[..], [0.02, 0.22], epsilon = 1e-4);
    assert_abs_diff_eq!(area_from_above(all), 16.0, epsilon = 1e-3);
}

#[test]
fn ground_beyond_the_reach_is_left_out() {
    let mut stage = Stage::with_slope(45.0);
    let rug = Drape::new(stage.add_mesh(shapes::deck(10.0)));
    let host = stage.spawn(AlignToNormal::from_percent(0.0).with_reach(3.0));
    let alone = stage.spawn(rug.clone().with_reach(2.0));
    let by_host = stage.spawn((rug.clone(), ChildOf(host)));
    let by_itself = stage.spawn((rug.clone().with_reach(4.0), ChildOf(host)));
    let invalid = stage.spawn(rug.with_reach(f32::NAN));
    stage.step(1);
    for (entity, reach) in [(alone, 2.0), (by_host, 3.0), (by_itself, 4.0)] {
        let right = [0.02 - reach, 0.02 + reach];
        assert_abs_diff_eq!(heights(&triangles(&stage, entity))[..], right, epsilon = 1e-3);
    }
    assert!(!stage.has::<Mesh3d>(invalid));
    stage.assert_warned_once(&["Not draping", "reach"]);
}

#[test]
fn a_rug_over_a_heap_of_random_solids_is_whole_and_on_top() {
    for seed in 0..20 {
        let mut stage = Stage::new();
        let mut dice = Dice::new(seed);
        let middle = dice.pick(&[Vec3::ZERO, vec3(300.0, 20.0, -200.0)]);
        stage.ground(shapes::deck(30.0), Transform::from_translation(middle));
        for _ in 0..12 {
            let at = middle
                + dice.within(vec3(3.0, 0.0, 3.0)).round()
                + Vec3::Y * dice.pick(&[0.0, 0.5]);
            let place = Transform::from_translation(at);
            match dice.0.u8(..3) {
                0 => stage.ground(Cuboid::new(2.0, 1.0, 2.0), place),
                1 => stage.ground(
                    Cuboid::new(3.0, 0.3, 1.0),
                    place.with_rotation(yaw(33.0) * roll(20.0)),
                ),
                _ => stage.ground(Cone::new(1.5, 1.0), place),
            };
        }
        let rug = drape(
            &mut stage,
            shapes::deck(9.0),
            Transform::from_translation(middle + Vec3::Y * 5.0),
        );
        stage.step(1);
        assert_lies_on_ground(&mut stage, rug, middle.y + 5.0, Some(81.0));
    }
}
