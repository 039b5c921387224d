//! How many triangles a drape has, and when it is left alone.

use bevy::prelude::*;
use bevy_align::prelude::*;

use super::*;

fn road(length: f32) -> Mesh {
    Plane3d::default().mesh().size(4.0, length).build()
}

#[test]
fn other_storeys_and_undersides_add_no_triangles() {
    let mut stage = Stage::new();
    for floor in 0..9 {
        let place = Transform::from_xyz(0.0, 3.0 * floor as f32 - 0.1, 0.0);
        stage.ground(Cuboid::new(10.0, 0.2, 10.0), place);
    }
    let walker = stage.spawn_at(snapped(0.0), 0.3, 12.0, 0.2);
    let ring = drape(&mut stage, ring(1.0), ChildOf(walker));
    stage.step(1);
    assert_eq!(triangles(&stage, ring).len(), 64);
    assert_abs_diff_eq!(heights(&triangles(&stage, ring))[..], [12.02; 2], epsilon = 1e-4);
}

#[test]
fn a_rug_on_a_fan_of_slivers_is_cut_only_where_it_overhangs() {
    for (radius, area, most) in [(5.0, 16.0, 2), (2.5, 15.545, 200)] {
        let mut stage = Stage::new();
        stage.ground(Cylinder::new(radius, 1.0).mesh().resolution(64), default());
        let rug = drape(&mut stage, shapes::deck(4.0), ());
        stage.step(1);
        let all = triangles(&stage, rug);
        assert!(all.len() <= most, "{}", all.len());
        assert_abs_diff_eq!(area_from_above(all), area, epsilon = 0.01);
    }
}

#[cfg(feature = "avian3d")]
#[test]
fn only_the_round_parts_of_a_collider_are_sampled() {
    use avian3d::prelude::Collider;

    for (ball, is_sampled) in [(vec3(15.0, 0.5, 0.0), false), (vec3(0.5, 0.2, 0.0), true)] {
        let mut stage = Stage::new();
        let parts = vec![
            (Vec3::ZERO, Quat::IDENTITY, Collider::cuboid(40.0, 1.0, 40.0)),
            (ball, Quat::IDENTITY, Collider::sphere(1.0)),
        ];
        stage.spawn((Collider::compound(parts), AlignSurface::default()));
        let rug = drape(&mut stage, shapes::deck(4.0), Transform::from_xyz(0.0, 1.0, 0.0));
        stage.step(1);
        assert_eq!(stage.stats().rays > 0, is_sampled);
        assert_eq!(triangles(&stage, rug).len() > 2, is_sampled);
        let all = triangles(&stage, rug);
        assert_abs_diff_eq!(
            heights(&all)[1],
            if is_sampled { 1.22 } else { 0.52 },
            epsilon = 0.003
        );
        assert_abs_diff_eq!(area_from_above(all), 16.0, epsilon = 0.01);
    }
}

#[test]
fn a_road_on_a_function_is_close_to_it_with_few_triangles() {
    let mut stage = Stage::new();
    stage.spawn((HeightFunction::new(hills), AlignSurface::default()));
    let road = drape(&mut stage, road(200.0), Transform::from_xyz(0.0, 30.0, 0.0));
    stage.step(1);
    let all = triangles(&stage, road);
    assert!(all.len() < 20_000, "{}", all.len());
    for middle in all.iter().map(|corners| corners.iter().sum::<Vec3>() / 3.0) {
        assert_abs_diff_eq!(middle.y - hills(middle.x, middle.z), 0.02, epsilon = 0.005);
    }
    assert_abs_diff_eq!(area_from_above(all), 800.0, epsilon = 0.1);
}

#[test]
fn one_that_is_too_large_for_a_function_is_refused_after_few_samples() {
    for size in [300.0, 450.0, 1e5] {
        let mut stage = Stage::new();
        stage.spawn((HeightFunction::new(hills), AlignSurface::default()));
        drape(&mut stage, shapes::deck(size), ());
        stage.step(1);
        stage.assert_warned_once(&["Not draping", "524288"]);
        assert!(stage.stats().rays < 100_000, "{}", stage.stats().rays);
    }
}

#[test]
fn a_diagonal_road_is_made_again_only_for_ground_near_it() {
    let mut stage = Stage::new();
    stage.ground(shapes::deck(400.0), default());
    let road = drape(&mut stage, road(200.0), Transform::from_rotation(yaw(45.0)));
    let lift = stage.ground(shapes::deck(2.0), Transform::from_xyz(50.0, 0.1, -50.0));
    stage.step(3);
    let raise = |stage: &mut Stage| stage.edit(lift).translation.y += 0.1;
    assert_eq!(count_made(&mut stage, road, raise), 0);
    stage.edit(lift).translation.z = 50.0;
    assert_eq!(count_made(&mut stage, road, raise), 1);
    assert_abs_diff_eq!(heights(&triangles(&stage, road))[1], 0.32, epsilon = 1e-4);
}

#[test]
fn a_road_sleeps_over_waves_that_are_on_another_layer() {
    let mut stage = Stage::new();
    stage.ground(shapes::deck(400.0), default());
    let sea = stage.spawn((Transform::IDENTITY, AlignSurface::on_layers(2)));
    let road = Drape::new(stage.add_mesh(road(200.0))).with_layers(1);
    let road = stage.spawn(road);
    stage.step(2);
    for time in [0.0, 0.1, 0.2] {
        let waves = HeightFunction::new(move |x, _| (x + time).sin() - 5.0);
        assert_eq!(count_made(&mut stage, road, |stage| stage.insert(sea, waves)), 0);
    }
}
