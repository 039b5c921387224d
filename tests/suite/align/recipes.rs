//! The guide's recipes, and its remedies for other crates.

use bevy::prelude::*;
use bevy_align::prelude::*;

use crate::support::{art, shapes, stage::*};

#[test]
fn a_stalactite_hangs_from_a_ceiling() {
    let mut stage = Stage::with_slope(0.0);
    stage.ground(Cuboid::new(9.0, 1.0, 9.0), Transform::from_xyz(0.0, 5.5, 0.0));
    let hanging = AlignToNormal::prop(30.0).with_up(AlignUp::Fixed(Dir3::NEG_Y)).upright();
    let spike = Mesh3d(stage.add_mesh(art::block(vec3(0.2, 2.0, 0.2), Vec3::ZERO)));
    let spike = stage.spawn((hanging, spike, Transform::from_xyz(0.0, 2.0, 0.0)));
    stage.step(1);
    stage.assert_pose(spike, 4.0, 180.0);
}

#[test]
fn a_camera_stays_above_the_ground_and_looks_where_it_is_told() {
    let mut stage = Stage::with_slope(30.0);
    let camera = stage.spawn(
        AlignToNormal::from_percent(0.0)
            .with_snap(0.5)
            .with_snap_mode(SnapMode::Floor)
            .with_step_height(0.0),
    );
    for (y, height) in
        [(9.0, 9.0), (-3.0, 0.5), (0.7, 0.7), (0.6, 0.6), (0.2, 0.5), (-3.0, 0.5), (0.7, 0.7)]
    {
        let view = Transform::from_xyz(0.0, y, 2.0).looking_at(vec3(3.0, 0.0, 0.0), Vec3::Y);
        *stage.edit(camera) = view;
        stage.step(1);
        assert!(stage.position(camera).distance(view.translation.with_y(height)) < 1e-4, "{y}");
        assert!(degrees_apart(stage.rotation(camera), view.rotation) < 1e-3);
    }
}

#[test]
fn a_hole_in_a_height_field_leads_to_the_cave() {
    let mut stage = Stage::new();
    let field = shapes::grid(20, 1.0, |x, z| if x.hypot(z) < 2.0 { f32::NAN } else { 0.0 });
    stage.spawn((field, AlignSurface::default()));
    stage.ground(shapes::deck(20.0), Transform::from_xyz(0.0, -6.0, 0.0));
    let [inside, beside] = [0.5, 5.0].map(|x| stage.spawn_at(snapped(100.0), x, 0.0, 0.0));
    stage.step(1);
    stage.assert_pose(inside, -6.0, 0.0);
    stage.assert_pose(beside, 0.0, 0.0);
    assert_eq!(stage.warnings(), [""; 0]);
}

#[test]
fn a_boat_rides_waves_that_are_inserted_anew_in_each_frame() {
    let mut stage = Stage::new();
    let (sea, boat) = (
        stage.spawn(AlignSurface::default()),
        stage.spawn(AlignToNormal::vehicle(vec2(0.2, 0.6)).with_half_life(0.0)),
    );
    for time in (0..40).map(|frame| frame as f32 * 0.1) {
        stage.insert(sea, HeightFunction::new(move |x, _| 2.0 * (0.1 * x + time).sin()));
        stage.step(1);
        stage.assert_pose(boat, 2.0 * time.sin(), (0.2 * time.cos()).atan().abs().to_degrees());
    }
}

#[test]
fn a_walker_goes_right_round_the_inside_of_a_ring_world() {
    let (mut stage, axle) = (Stage::new(), Vec3::Y * 5.0);
    stage.ground(shapes::vertical_loop(), default());
    let start = Transform::from_xyz(0.0, 5.0, 4.0);
    let start = start.aligned_by(Dir3::Y, axle - start.translation, Dir3::X, Dir3::X);
    let walker = stage.spawn((snapped(100.0).with_up(AlignUp::Cling), start));
    let mut heights = Vec::new();
    for _ in 0..330 {
        stage.step(1);
        let inward = axle - stage.position(walker);
        assert!(
            (inward.length() - 5.0).abs() < 0.01 && degrees_between(stage.up(walker), inward) < 2.0
        );
        heights.push(inward.y);
        let step = stage.forward(walker) * 0.1;
        stage.edit(walker).translation += step;
    }
    assert!(heights.iter().any(|&it| it > 4.9) && heights.iter().any(|&it| it < -4.9));
}

#[test]
fn the_maximum_slope_stops_nothing_but_tells_the_game_when_to() {
    let mut stage = Stage::new();
    stage.ground(shapes::field(|x, _| 2.0 * x.max(0.0)), default());
    let [free, stopped] =
        [(); 2].map(|()| stage.spawn_at(snapped(100.0).with_max_slope(0.8), -1.05, 0.0, 0.0));
    let mut last_good = Vec3::ZERO;
    for _ in 0..30 {
        stage.step(1);
        match stage.miss(stopped) {
            Some(GroundMiss::TooSteep) => stage.edit(stopped).translation = last_good,
            _ => last_good = stage.position(stopped),
        }
        [free, stopped].into_iter().for_each(|it| stage.edit(it).translation.x += 0.1);
    }
    assert!(stage.position(free).x > 1.0 && stage.position(stopped).x < 0.1);
}

/// Skein writes zero in each field that it cannot hold.
#[test]
fn settings_with_no_layers_miss_and_say_why() {
    let mut stage = Stage::with_slope(30.0);
    let prop = stage.spawn(snapped(30.0).with_layers(0).with_step_height(0.0));
    stage.step(1);
    assert_eq!(stage.miss(prop), Some(GroundMiss::OtherLayer));
    stage.settings(prop).layers = 1;
    stage.step(1);
    stage.assert_pose(prop, 0.0, 9.0);
}

#[test]
fn a_house_stands_on_a_plinth_that_is_not_part_of_its_model() {
    let mut stage = Stage::with_slope(30.0);
    let walls = Mesh3d(stage.add_mesh(art::block(vec3(6.0, 3.0, 4.0), Vec3::Y * 1.5)));
    let house = stage.spawn((walls, AlignToNormal::house().with_support(Support::Above)));
    let stone = Mesh3d(stage.add_mesh(Cuboid::new(6.0, 4.0, 4.0)));
    let below = Transform::from_xyz(0.0, -2.0, 0.0);
    let plinth = stage.spawn((stone, below, AlignToNormal::from_percent(0.0), ChildOf(house)));
    stage.step(3);
    stage.assert_pose(house, 3.0 * TAN30, 0.0);
    stage.assert_pose(plinth, 3.0 * TAN30 - 2.0, 0.0);
    assert_eq!(stage.warnings(), [""; 0]);
}
