//! Sprites on 2D ground.

use approx::assert_abs_diff_eq;
use bevy::prelude::*;
use bevy_align::prelude::*;

use crate::support::stage::*;

#[track_caller]
fn degrees_about_z(stage: &Stage, sprite: Entity) -> f32 {
    let rotation = stage.rotation(sprite);
    assert_abs_diff_eq!(rotation.xyz().xy(), Vec2::ZERO, epsilon = 1e-6);
    rotation.to_euler(EulerRot::ZYX).0.to_degrees()
}

#[test]
fn a_sprite_turns_about_z_and_keeps_its_z_and_its_flip() {
    for (rise, degrees) in [(TAN30, 18.0), (-TAN30, -18.0)] {
        for scale in [Vec3::ONE, vec3(-1.0, 1.0, 1.0), vec3(2.0, -2.0, 0.0)] {
            let mut stage = Stage::new();
            let hill = GroundPolyline::new([-500.0, 500.0].map(|x| vec2(x, x * rise)));
            stage.spawn((
                hill,
                AlignSurface::default(),
                Transform::from_xyz(0.0, 0.0, -40.0).with_scale(vec3(1.0, 1.0, 0.0)),
            ));
            let settings = snapped(60.0).with_heading(HeadingMode::KeepBearing);
            for settings in [snapped(60.0), settings, settings.with_footprint(vec2(32.0, 5.0))] {
                let sprite =
                    stage.spawn((settings, Transform::from_xyz(100.0, 0.0, 7.0).with_scale(scale)));
                stage.step(1);
                assert_abs_diff_eq!(degrees_about_z(&stage, sprite), degrees, epsilon = 1e-3);
                assert_abs_diff_eq!(
                    stage.position(sprite),
                    vec3(100.0, 100.0 * rise, 7.0),
                    epsilon = 1e-3
                );
                assert_eq!(stage.get::<Transform>(sprite).scale, scale);
            }
        }
    }
}

#[test]
fn only_the_top_of_a_solid_is_ground() {
    let mut stage = Stage::new();
    let mesh = Mesh2d(stage.add_mesh(Rectangle::new(100.0, 100.0)));
    stage.spawn((mesh, AlignSurface::default()));
    let rim = [(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, 1.0), (-1.0, -1.0)]
        .map(|it| Vec2::from(it) * 50.0);
    for (x, mirror) in [(200.0, 1.0), (400.0, -1.0)] {
        stage.spawn((
            GroundPolyline::new(rim.map(|it| it * vec2(mirror, 1.0))),
            AlignSurface::default(),
            Transform::from_xyz(x, 0.0, 0.0),
        ));
    }
    for x in [10.0, 210.0, 410.0] {
        let sprite = stage.spawn_at(snapped(100.0), x, 20.0, 0.0);
        stage.step(1);
        stage.assert_pose(sprite, 50.0, 0.0);
    }
}

#[test]
fn a_round_planet_works_at_any_z() {
    let mut stage = Stage::new();
    let disc = Mesh2d(stage.add_mesh(Circle::new(100.0).mesh().resolution(720)));
    let planet = stage.spawn((disc, AlignSurface::default(), Transform::from_xyz(0.0, 0.0, -30.0)));
    for (at, degrees) in [(Vec2::X, -90.0f32), (Vec2::NEG_Y, 180.0)] {
        let sprite = stage.spawn_at(
            snapped(0.0).with_up(AlignUp::AwayFrom(planet)),
            at.x * 150.0,
            at.y * 150.0,
            9.0,
        );
        stage.step(1);
        assert_abs_diff_eq!(stage.position(sprite), (at * 100.0).extend(9.0), epsilon = 0.01);
        assert_abs_diff_eq!(degrees_about_z(&stage, sprite).abs(), degrees.abs(), epsilon = 0.01);
    }
}

fn ring(sides: u8, radius: f32) -> GroundPolyline {
    GroundPolyline::new((0..=sides).map(|it| {
        Vec2::from_angle(f32::from(it % sides) * std::f32::consts::TAU / f32::from(sides)) * radius
    }))
}

#[test]
fn smooth_normals_turn_evenly_round_an_outline_and_keep_a_corner() {
    let smooth = snapped(100.0).with_normals(NormalMode::Smooth).with_step_height(16.0);
    let mut stage = Stage::new();
    stage.spawn((ring(32, 100.0), AlignSurface::default()));
    stage.spawn((ring(4, 100.0), AlignSurface::default(), Transform::from_xyz(500.0, 0.0, 0.0)));
    let [round, square] = [(); 2].map(|()| stage.spawn_at(smooth, 0.0, 100.0, 0.0));
    for x in (-60..60).map(|it| it as f32 + 0.5) {
        (stage.edit(round).translation.x, stage.edit(square).translation.x) = (x, 500.0 + x);
        stage.step(1);
        assert!(degrees_between(stage.up(round), stage.position(round)) < 0.05);
        assert_abs_diff_eq!(degrees_about_z(&stage, square), -45.0 * x.signum(), epsilon = 1e-3);
    }
    let clinger = stage.spawn_at(smooth.with_up(AlignUp::Cling), 0.0, -99.0, 0.0);
    for _ in 0..330 {
        stage.step(1);
        assert!(degrees_between(stage.up(clinger), -stage.position(clinger)) < 0.1);
        let step = stage.rotation(clinger) * Vec3::X * 2.0;
        stage.edit(clinger).translation += step;
    }
    assert!(stage.position(clinger).y < -90.0 && stage.position(clinger).x > 0.0);
}
