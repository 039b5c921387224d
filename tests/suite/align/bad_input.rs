//! Bad input gets one message, and costs nobody else anything.

use std::time::Duration;

use bevy::{mesh::PrimitiveTopology, prelude::*, reflect::GetPath};
use bevy_align::{MAX_TRIANGLES, prelude::*};

use crate::support::{shapes, stage::*};

const BAD: [f32; 3] = [f32::NAN, f32::INFINITY, f32::NEG_INFINITY];

/// Steps a stage that has the 30° slope, and checks that a healthy entity is not disturbed.
fn run_with_bystander(stage: &mut Stage) {
    let bystander = stage.spawn_at(snapped(30.0), 1.0, 0.0, 0.0);
    for _ in 0..5 {
        stage.edit(bystander).translation.z += 0.1;
        stage.step(1);
        stage.assert_pose(bystander, TAN30, 9.0);
    }
}

#[test]
fn every_number_in_the_settings_may_be_nan_infinite_negative_or_huge() {
    let everything = snapped(50.0)
        .with_max_tilt(1.0)
        .with_reach(9.0)
        .with_max_slope(1.0)
        .with_footprint(Vec2::ONE);
    // Each number, whether infinity has a meaning in it, and whether a negative value has.
    for (path, infinite, negative) in [
        ("percent", false, true),
        ("snap.0", false, true),
        ("base_radius", false, false),
        ("max_tilt.0", true, false),
        ("step_height", true, false),
        ("reach.0", true, false),
        ("half_life", false, false),
        ("footprint.x", false, false),
        ("footprint.y", false, false),
        ("pitch_limits.nose_down", true, false),
        ("pitch_limits.nose_up", true, false),
        ("max_slope.0", true, false),
        ("model_up.0.x", false, false),
        ("up.0.0.z", false, false),
    ] {
        for (value, usable) in [
            (BAD[0], Some(false)),
            (BAD[1], Some(infinite)),
            (BAD[2], Some(false)),
            (-1.0, Some(negative)),
            (f32::MAX, None),
        ] {
            let mut stage = Stage::with_slope(30.0);
            let mut settings = everything;
            *settings.path_mut::<f32>(path).unwrap() = value;
            let prop = stage.spawn((settings, Name::new("Odd")));
            run_with_bystander(&mut stage);
            assert!(stage.get::<Transform>(prop).is_finite(), "{path} = {value}");
            match usable {
                Some(true) => assert_eq!(stage.warnings(), [""; 0], "{path} = {value}"),
                Some(false) => {
                    stage.assert_warned_once(&["Odd", path.split('.').next().unwrap(), "must be"]);
                    assert_eq!(*stage.get::<Transform>(prop), Transform::IDENTITY);
                }
                None => {}
            }
            stage.insert(prop, (snapped(100.0), Transform::IDENTITY));
            stage.step(1);
            stage.assert_pose(prop, 0.0, 30.0);
        }
    }
}

#[test]
fn a_bad_transform_is_skipped_until_it_is_mended() {
    let breaks: [fn(&mut Transform, f32); 4] = [
        |it, bad| it.translation.y = bad,
        |it, bad| it.rotation = Quat::from_xyzw(bad, 0.0, 0.0, 1.0),
        |it, bad| it.scale.z = bad,
        |it, _| it.rotation = Quat::from_xyzw(0.0, 0.0, 0.0, 0.0),
    ];
    for (spoil, bad) in breaks.into_iter().flat_map(|spoil| BAD.map(|bad| (spoil, bad))) {
        let mut stage = Stage::with_slope(30.0);
        let prop =
            stage.spawn((snapped(100.0), Transform::from_xyz(0.0, 0.0, 0.3), Name::new("Odd")));
        for frame in 0..6 {
            stage.edit(prop).translation.x += 0.05;
            if frame >= 3 {
                spoil(&mut stage.edit(prop), bad);
            }
            stage.step(1);
        }
        run_with_bystander(&mut stage);
        stage.assert_warned_once(&["Odd", "Transform"]);
        assert_eq!(stage.miss(prop), Some(GroundMiss::Invalid));
        *stage.edit(prop) = Transform::IDENTITY;
        stage.step(1);
        stage.assert_pose(prop, 0.0, 30.0);
    }
}

#[test]
fn a_bad_parent_or_rest_is_skipped_and_a_crowd_gets_one_line() {
    for scale in [Vec3::ZERO, Vec3::NAN] {
        let mut stage = Stage::with_slope(30.0);
        let parent = stage.spawn(Transform::from_scale(scale));
        let children = [(); 50].map(|()| stage.spawn((snapped(100.0), ChildOf(parent))));
        run_with_bystander(&mut stage);
        stage.assert_warned_once(&["and 49 more", "ancestor"]);
        assert_eq!(*stage.get::<Transform>(children[0]), Transform::IDENTITY);
    }
    let mut stage = Stage::with_slope(30.0);
    stage.spawn((snapped(100.0), RestRotation::new(Quat::NAN)));
    run_with_bystander(&mut stage);
    stage.assert_warned_once(&["RestRotation"]);
}

#[test]
fn bad_ground_is_skipped() {
    let line = |topology| shapes::mesh_of(topology, vec![Vec3::ZERO, Vec3::X, Vec3::Z, Vec3::ONE]);
    let too_many = shapes::mesh_of(PrimitiveTopology::TriangleStrip, vec![Vec3::ZERO])
        .with_inserted_indices(bevy::mesh::Indices::U16(vec![0; MAX_TRIANGLES + 3]));
    for (mesh, transform, cause) in [
        (shapes::deck(9.0), Transform::from_scale(Vec3::ZERO), "scale"),
        (shapes::deck(9.0), Transform::from_scale(vec3(1.0, 0.0, 1.0)), "scale"),
        (shapes::deck(9.0), Transform::from_translation(Vec3::NAN), "finite"),
        (line(PrimitiveTopology::LineList), default(), "LineList"),
        (line(PrimitiveTopology::PointList), default(), "PointList"),
        (Mesh::new(PrimitiveTopology::TriangleList, default()), default(), "no positions"),
        (too_many, default(), "limit is 16777216"),
    ] {
        let mut stage = Stage::with_slope(30.0);
        let ground = stage.ground(mesh, transform);
        stage.insert(ground, Name::new("Odd"));
        run_with_bystander(&mut stage);
        stage.edit(ground).set_changed();
        stage.step(1);
        stage.assert_warned_once(&["Odd", cause]);
    }
}

#[test]
fn bad_triangles_are_skipped_and_the_rest_are_ground() {
    let mut mesh = shapes::slope(30.0);
    shapes::positions(&mut mesh)[0] = [f32::NAN; 3];
    shapes::positions(&mut mesh)[440] = [f32::INFINITY; 3];
    mesh.indices_mut().unwrap().extend([5, 5, 6, 1, 2, 9999, 7]);
    let mut stage = Stage::new();
    let ground = stage.ground(mesh, default());
    run_with_bystander(&mut stage);
    stage.edit_mesh(ground, |mesh| shapes::positions(mesh)[3][1] += 1.0);
    run_with_bystander(&mut stage);
    stage.assert_warned_once(&["4 triangles", &ground.to_string()]);
}

#[test]
fn bad_height_fields_and_polylines_are_skipped() {
    let makers: [fn(&mut EntityWorldMut, f32); 5] = [
        |it, bad| _ = it.insert(HeightGrid::new(2, vec![0.0; 4], vec2(1.0, bad))),
        |it, _| _ = it.insert(HeightGrid::new(0, vec![0.0; 5], Vec2::ONE)),
        |it, bad| _ = it.insert(HeightFunction::new(|_, _| 0.0).with_detail(bad)),
        |it, _| {
            _ = it.insert(
                HeightFunction::new(|_, _| 0.0).within(Rect { min: Vec2::NAN, max: Vec2::ONE }),
            )
        },
        |it, bad| _ = it.insert(GroundPolyline::new([Vec2::NAN, Vec2::splat(bad)])),
    ];
    for (make, bad) in
        makers.into_iter().flat_map(|make| [BAD[0], BAD[1], -1.0].map(|bad| (make, bad)))
    {
        let mut stage = Stage::with_slope(30.0);
        let ground = stage.spawn((AlignSurface::default(), Name::new("Odd")));
        for _ in 0..2 {
            make(&mut stage.world().entity_mut(ground), bad);
            run_with_bystander(&mut stage);
        }
        stage.assert_warned_once(&["Odd"]);
    }
}

#[test]
fn extreme_but_finite_ground_writes_nothing_that_is_not() {
    let mut dice = Dice::new(9);
    let extremes = [0.0, 1.0, -1.0, 1e-38, 1e-20, 1e20, f32::MAX, f32::MIN];
    for _ in 0..300 {
        let mut stage = Stage::new();
        let mut wild = || vec3(dice.pick(&extremes), dice.pick(&extremes), dice.pick(&extremes));
        let place = Transform::from_scale(wild().max(Vec3::splat(1e-20)))
            .with_rotation(roll(wild().x.signum() * 10.0 + 10.0));
        let ground =
            stage.ground(shapes::triangles((0..30).map(|_| wild()).collect(), 0..30), default());
        stage.spawn((
            HeightGrid::new(3, [wild(), wild()].map(<[f32; 3]>::from).concat(), wild().xz().abs()),
            AlignSurface::default(),
            place,
        ));
        stage.spawn((
            GroundPolyline::new([(); 6].map(|()| wild().xy())),
            AlignSurface::default(),
            place,
        ));
        stage.spawn((HeightFunction::new(|x, z| x * z), AlignSurface::default(), place));
        let ups = [default(), AlignUp::Cling, AlignUp::AwayFrom(ground)];
        let props = ups.map(|up| {
            stage.spawn((snapped(50.0).with_up(up), Transform::from_translation(wild())))
        });
        for _ in 0..3 {
            stage.step(1);
            for prop in props {
                assert!(
                    stage.edit(prop).is_finite()
                        && stage.hit(prop).is_none_or(|hit| hit.slope.is_finite())
                );
                stage.edit(prop).set_changed();
            }
        }
    }
}

#[test]
fn a_bad_ray_hits_nothing() {
    let mut stage = Stage::with_slope(0.0);
    stage.step(1);
    let down = Ray3d::new(Vec3::Y, Dir3::NEG_Y);
    assert!(stage.cast(down, f32::INFINITY).is_some());
    for (ray, distance) in
        [(down, f32::NAN), (down, -5.0), (Ray3d::new(Vec3::NAN, Dir3::NEG_Y), 9.0)]
    {
        assert_eq!(stage.cast(ray, distance), None);
    }
}

#[test]
fn forgetting_to_mark_the_ground_warns_once() {
    let mut stage = Stage::new();
    stage.spawn((AlignToNormal::default(), Name::new("Pine")));
    stage.step(10);
    assert_eq!(stage.warnings(), [""; 0]);
    stage.step(300);
    stage.assert_warned_once(&["Pine", "AlignSurface::default()"]);
}

#[test]
fn time_may_stop_and_jump() {
    let mut stage = Stage::new();
    let ground = stage.ground(shapes::slope(0.0), default());
    let prop = stage.spawn(snapped(100.0).with_half_life(0.1));
    stage.step(2);
    stage.world().resource_mut::<Time<Virtual>>().pause();
    stage.edit(ground).rotation = roll(30.0);
    stage.step(20);
    stage.assert_pose(prop, 0.0, 0.0);

    let mut time = stage.world().resource_mut::<Time<Virtual>>();
    time.unpause();
    time.set_max_delta(Duration::from_secs(3600));
    stage.set_frame_time(60.0);
    stage.step(1);
    stage.assert_pose(prop, 0.0, 30.0);
    stage.assert_all_sleep();
}
