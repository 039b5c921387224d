//! No air shows under any wall of a building, or of a wide base that is planted.

use bevy::{ecs::system::RunSystemOnce, prelude::*};
use bevy_align::prelude::*;

use crate::align::rough_ground::{gap_under_base, on, place};
use crate::support::{art, data, shapes, stage::*};

/// The most air under a closed line through some `corners` of an entity's own space.
fn air_under(stage: &mut Stage, entity: Entity, corners: &[Vec3]) -> f32 {
    let place = *stage.get::<GlobalTransform>(entity);
    let mut points = Vec::new();
    for (index, &from) in corners.iter().enumerate() {
        let to = corners[(index + 1) % corners.len()];
        points
            .extend((0..400).map(|step| place.transform_point(from.lerp(to, step as f32 / 400.0))));
    }
    let measure = move |ground: GroundQuery| {
        let top = |point: Vec3| ground.cast(Ray3d::new(point + Vec3::Y * 30.0, Dir3::NEG_Y), 99.0);
        let gaps = points.iter().map(|&point| point.y - top(point).unwrap().point.y);
        gaps.fold(f32::NEG_INFINITY, f32::max)
    };
    stage.world().run_system_once(measure).unwrap()
}

fn rectangle(size: Vec2, middle: Vec3) -> [Vec3; 4] {
    [[-0.5, -0.5], [0.5, -0.5], [0.5, 0.5], [-0.5, 0.5]]
        .map(|[x, z]| middle + vec3(x * size.x, 0.0, z * size.y))
}

/// The same ground as a mesh, a grid and a function.
fn each_kind(height: impl Fn(f32, f32) -> f32 + Copy + Send + Sync + 'static) -> [Stage; 3] {
    let grid = shapes::grid(160, 0.25, height);
    let mut stages = [on(grid.to_mesh()), Stage::new(), Stage::new()];
    stages[1].spawn((grid, AlignSurface::default()));
    stages[2].spawn((HeightFunction::new(height), AlignSurface::default()));
    stages
}

#[test]
fn a_building_reaches_down_into_a_gully_under_its_long_wall() {
    const SIZE: Vec2 = vec2(24.0, 14.0);
    const OFF_CENTRE: Vec3 = vec3(1.5, -0.7, -1.0);

    for half_width in [3.0, 0.75] {
        let gully = move |x: f32, _| ((x - 6.0).abs() / half_width - 1.0).min(0.0);
        for mut stage in each_kind(gully) {
            for degrees in [0.0, 17.0, 45.0] {
                for (settings, middle) in [
                    (AlignToNormal::building(SIZE), Vec3::ZERO),
                    (AlignToNormal::house(), OFF_CENTRE),
                ] {
                    let model = art::block(vec3(SIZE.x, 6.0, SIZE.y), middle + Vec3::Y * 3.0);
                    let start = Transform::from_rotation(yaw(degrees));
                    let hall = place(&mut stage, settings, model, start);
                    let air = air_under(&mut stage, hall, &rectangle(SIZE, middle));
                    assert!(air.abs() < 0.05, "{air} at {degrees}°, {half_width}: {settings:?}");
                    assert!(stage.tilt_degrees(hall) < 1e-3);
                }
            }
            stage.assert_all_sleep();
        }
    }
}

#[test]
fn a_building_finds_a_narrow_ditch_but_stands_on_a_crack() {
    let bank = |from: f32, to: f32| {
        art::block(vec3(to - from, 0.5, 40.0), vec3(from.midpoint(to), -0.25, 0.0))
    };
    for (width, height) in [(0.4, -0.9), (0.05, 0.0)] {
        let mut stage = on(shapes::merged(bank(-20.0, 3.3), bank(3.3 + width, 20.0)));
        stage.ground(shapes::deck(40.0), Transform::from_xyz(0.0, -0.9, 0.0));
        stage.ground(shapes::deck(40.0), Transform::from_xyz(0.0, -4.0, 0.0));
        let hall = stage.spawn(AlignToNormal::building(vec2(24.0, 14.0)));
        stage.step(1);
        stage.assert_pose(hall, height, 0.0);
    }
}

#[test]
fn a_hut_stays_on_the_boards_of_a_pier() {
    let board =
        |index: i32| art::block(vec3(0.29, 0.05, 12.0), vec3(index as f32 * 0.3, 2.975, 0.0));
    let mut stage = on((-20..20).map(board).fold(shapes::deck(40.0), shapes::merged));
    for degrees in [0.0, 2.0, 30.0] {
        for step in 0..100 {
            let start =
                Transform::from_xyz(step as f32 * 0.003, 3.0, 0.0).with_rotation(yaw(degrees));
            let hut = stage.spawn((AlignToNormal::building(vec2(4.0, 3.0)), start));
            stage.step(1);
            stage.assert_pose(hut, 3.0, 0.0);
        }
    }
}

#[test]
fn a_wall_that_runs_into_a_mound_does_not_find_the_sea_under_the_land() {
    let mound = |x: f32, z: f32| (2.0 - vec2(x - 4.0, z - 7.0).length()).max(0.0);
    let mut stage = on(shapes::grid(60, 0.5, mound).to_mesh());
    stage.ground(shapes::deck(40.0), Transform::from_xyz(0.0, -6.0, 0.0));
    let hall = stage.spawn(AlignToNormal::building(vec2(24.0, 14.0)));
    stage.step(1);
    stage.assert_pose(hall, 0.0, 0.0);
}

#[test]
fn a_building_follows_a_dent_that_is_made_under_its_wall() {
    let mut stage = Stage::new();
    let land = stage.ground(shapes::field(|_, _| 0.0), default());
    let hall = stage.spawn(AlignToNormal::building(Vec2::splat(12.0)));
    stage.step(1);
    stage.edit_mesh(land, |mesh| {
        shapes::bend(mesh, |point| {
            point.with_y(if point.xz() == vec2(6.0, 3.0) { -0.7 } else { 0.0 })
        });
    });
    stage.step(1);
    stage.assert_pose(hall, -0.7, 0.0);
}

#[test]
fn no_air_shows_under_a_wide_base_that_is_planted_on_hills() {
    let hills = |x: f32, z: f32| 0.5 * (0.9 * x).sin() * (0.7 * z).cos() + 0.1 * x;
    let square = art::block(vec3(10.0, 4.0, 10.0), Vec3::Y * 2.0);
    let tower =
        Mesh::from(Cylinder::new(5.0, 4.0).mesh().resolution(96)).translated_by(Vec3::Y * 2.0);
    let wings = shapes::merged(
        art::block(vec3(10.0, 4.0, 3.0), vec3(0.0, 2.0, -3.5)),
        art::block(vec3(3.0, 4.0, 7.0), vec3(-3.5, 2.0, 1.5)),
    );
    let around_wings =
        [[-5.0, -5.0], [5.0, -5.0], [5.0, -2.0], [-2.0, -2.0], [-2.0, 5.0], [-5.0, 5.0]];
    let bases = [
        (square, rectangle(Vec2::splat(10.0), Vec3::ZERO).to_vec()),
        (tower, (0..24).map(|step| yaw(15.0 * step as f32) * Vec3::X * 5.0).collect()),
        (wings, around_wings.map(|[x, z]| vec3(x, 0.0, z)).to_vec()),
    ];
    let mut dice = Dice::new(3);
    for mut stage in each_kind(hills) {
        for (index, (model, rim)) in bases.iter().enumerate() {
            for percent in [0.0, 30.0, 100.0, 0.0, 30.0, 100.0] {
                let start = Transform::from_translation(dice.within(vec3(8.0, 0.0, 8.0)));
                let start = start.with_rotation(yaw(dice.between(0.0, 360.0)));
                let planted = AlignToNormal::prop(percent).planted();
                let base = place(&mut stage, planted, model.clone(), start);
                let air = air_under(&mut stage, base, rim);
                assert!(air < 0.05, "{air} under base {index} at {percent} %");
            }
        }
    }
}

#[test]
fn a_planted_gate_does_not_sink_into_the_ditch_between_its_posts() {
    let post = |x| art::block(vec3(1.0, 3.0, 1.0), vec3(x, 1.5, 0.0));
    let mut stage = on(shapes::field(|x, _| 0.5 * (x.abs() - 1.0).min(0.0)));
    let planted = AlignToNormal::prop(0.0).planted().with_foot(Foot::At(Vec3::X * 3.0));
    let gate = place(&mut stage, planted, shapes::merged(post(-3.0), post(3.0)), default());
    stage.assert_pose(gate, 0.0, 0.0);
}

#[test]
#[ignore = "needs BEVY_ALIGN_DATA"]
fn real_houses_stand_level_with_no_air_under_them() {
    const LENGTH: f32 = 8.0;

    for file in ["village/stable.glb", "village/inn.glb"] {
        let mut stage = Stage::in_folder(&data::folder(), |_| {});
        stage.ground(shapes::slope(20.0), default());
        let house = stage.spawn_gltf(file, AlignToNormal::house());
        stage.step(1);
        let measure = move |models: ModelQuery| models.size(house).unwrap().base;
        let base = stage.world().run_system_once(measure).unwrap();
        stage.edit(house).scale = Vec3::splat(LENGTH / base.size().max_element());
        for _ in 0..12 {
            stage.edit(house).rotate_y(0.5);
            stage.step(1);
            let air = gap_under_base(&mut stage, house);
            // A corner of the rectangle around the base may be lower than any part of the base.
            assert!((-0.1..0.005).contains(&(air / LENGTH)), "{file}: {air}");
            assert!(stage.tilt_degrees(house) < 1e-3);
        }
    }
}
