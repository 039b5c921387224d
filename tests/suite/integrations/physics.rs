//! Colliders as ground, with the real engines stepping.

use approx::assert_abs_diff_eq;
use bevy::prelude::*;
use bevy_align::prelude::*;

use crate::support::{shapes, stage::*};
use crate::wheels::garage;

/// The same tests for each engine, whose module supplies the names that they use.
macro_rules! cases {
    () => {
        #[test]
        fn a_body_is_never_written_while_its_visual_child_leans() {
            let path_of_body = |with_child: bool| {
                let mut stage = stage();
                let level = stage.spawn(AlignSurface::default());
                stage.spawn((
                    FIXED,
                    cuboid(vec3(40.0, 1.0, 40.0)),
                    Transform::from_rotation(roll(20.0)),
                    ChildOf(level),
                ));
                let start = Transform::from_xyz(0.0, 2.0, 0.0);
                let body = stage.spawn((
                    RigidBody::Dynamic,
                    ball(0.5),
                    LockedAxes::ROTATION_LOCKED,
                    start,
                    ChildOf(level),
                ));
                let model = with_child.then(|| stage.spawn((snapped(100.0), ChildOf(body))));
                stage.step(90);
                if let Some(model) = model {
                    let top = stage.position(model).x * 20f32.to_radians().tan()
                        + 0.5 / 20f32.to_radians().cos();
                    stage.assert_pose(model, top, 20.0);
                    assert_eq!(stage.warnings(), [""; 0]);
                }
                *stage.get::<Transform>(body)
            };
            let (alone, carrying) = (path_of_body(false), path_of_body(true));
            assert!(alone.translation.y < 1.5, "the engine has stepped");
            assert_abs_diff_eq!(alone.translation, carrying.translation, epsilon = 1e-6);
            assert_eq!(alone.rotation, carrying.rotation);
        }

        #[test]
        fn a_car_that_is_dropped_is_neither_steered_nor_moved_by_its_wheels() {
            let drop_car = |has_wheels: bool| {
                let mut stage = stage();
                let floor = Transform::from_xyz(0.0, -0.5, 0.0);
                stage.spawn((FIXED, cuboid(vec3(40.0, 1.0, 40.0)), floor, AlignSurface::default()));
                let askew = yaw(20.0) * roll(1.0) * Quat::from_rotation_x(0.02);
                let start = Transform::from_xyz(0.0, 0.1, 0.0).with_rotation(askew);
                let car = stage.spawn((RigidBody::Dynamic, start));
                let wheels = garage::add_model(&mut stage, car);
                for wheel in wheels {
                    stage.insert(wheel, ball(garage::RADIUS));
                }
                if has_wheels {
                    stage.insert(car, GroundWheels::default());
                }
                for _ in 0..120 {
                    stage.step(1);
                    let steering = garage::steering_degrees(&stage, wheels[0]);
                    assert!(steering.abs() < 5.0, "{steering}");
                    let hub = stage.get::<Transform>(wheels[0]).translation;
                    assert_abs_diff_eq!(hub, garage::HUBS[0], epsilon = 1e-5);
                }
                let contact = stage.world().get::<WheelContact>(wheels[0]);
                assert_eq!(contact.and_then(WheelContact::hit).is_some(), has_wheels);
                stage.position(car)
            };
            let (with_wheels, without) = (drop_car(true), drop_car(false));
            assert_abs_diff_eq!(with_wheels.y, without.y, epsilon = 1e-4);
            // In Avian, a car whose colliders are rolled as it lands ends some millimetres aside.
            assert_abs_diff_eq!(with_wheels.xz(), without.xz(), epsilon = 0.01);
        }

        #[test]
        fn a_dynamic_body_itself_gets_one_warning() {
            let mut stage = stage();
            stage.ground(shapes::slope(30.0), default());
            let body =
                stage.spawn((RigidBody::Dynamic, ball(0.5), snapped(100.0), Name::new("Barrel")));
            stage.step(20);
            stage.assert_warned_once(&["Barrel", "dynamic", "visual child"]);
            assert_eq!(stage.rotation(body), Quat::IDENTITY);
        }

        #[test]
        fn a_sleeper_follows_colliders_as_they_come_and_go_but_not_sensors() {
            let mut stage = stage();
            stage.spawn((
                AlignSurface::default(),
                children![(FIXED, cuboid(vec3(9.0, 1.0, 9.0)), Transform::default())],
            ));
            let sleeper = stage.spawn(snapped(100.0));
            stage.step(5);
            let step = stage.spawn((
                KINEMATIC,
                cuboid(Vec3::ONE),
                Transform::from_xyz(0.0, 0.5, 0.0),
                AlignSurface::default(),
            ));
            let changes: [(fn(&mut EntityWorldMut), f32); 7] = [
                (|_| {}, 1.0),
                (|it| it.get_mut::<Transform>().unwrap().translation.y = 0.7, 1.2),
                (|it| _ = it.insert(Sensor), 0.5),
                (|it| _ = it.remove::<Sensor>(), 1.2),
                (|it| _ = it.insert(ColliderDisabled), 0.5),
                (|it| _ = it.remove::<ColliderDisabled>(), 1.2),
                (|it| _ = it.remove::<Collider>(), 0.5),
            ];
            for (change, height) in changes {
                change(&mut stage.world().entity_mut(step));
                stage.step(1);
                stage.assert_pose(sleeper, height, 0.0);
                stage.step(10);
                stage.assert_all_sleep();
            }
        }

        #[test]
        fn an_entity_inside_a_shape_finds_its_top() {
            let turned = (Vec3::Y * 0.5, roll(90.0));
            for (collider, scale, height, tilt) in [
                (ball(2.0), Vec3::ONE, 1.73205, 30.0),
                (ball(1.0), vec3(2.0, 1.0, 1.0), 0.86603, 16.102),
                (cuboid(Vec3::splat(4.0)), vec3(1.0, 2.0, 1.0), 4.0, 0.0),
                (
                    Collider::compound(vec![
                        (turned.0, turned.1, ball(2.0)),
                        (turned.0, turned.1, cuboid(Vec3::splat(3.0))),
                    ]),
                    Vec3::ONE,
                    2.23205,
                    30.0,
                ),
                (half_space(), Vec3::ONE, 0.0, 0.0),
                (level_field(), Vec3::ONE, 0.5, 0.0),
            ] {
                let mut stage = stage();
                stage.spawn((
                    FIXED,
                    collider,
                    AlignSurface::default(),
                    Transform::from_scale(scale),
                ));
                let prop = stage.spawn_at(snapped(100.0).with_step_height(3.0), 1.0, -0.2, 0.0);
                // It would win if the shape's top were taken to face down.
                stage.ground(shapes::deck(9.0), Transform::from_xyz(0.0, 50.0, 0.0));
                stage.step(4);
                stage.assert_pose(prop, height, tilt);
            }
        }

        #[test]
        fn a_cylinder_is_ground_too() {
            let mut stage = stage();
            stage.spawn((
                FIXED,
                Collider::cylinder(2.0, 2.0),
                AlignSurface::default(),
                Transform::from_rotation(Quat::from_rotation_x(90f32.to_radians())),
            ));
            let prop = stage.spawn_at(snapped(100.0), 1.0, 0.0, 0.2);
            stage.step(2);
            assert_abs_diff_eq!(stage.position(prop).y, 1.73205, epsilon = 0.01);
            assert_abs_diff_eq!(stage.tilt_degrees(prop), 30.0, epsilon = 0.5);
        }

        #[test]
        fn a_marked_platform_carries_its_own_children() {
            let mut stage = stage();
            let platform = stage.spawn((KINEMATIC, cuboid(Vec3::ONE), AlignSurface::default()));
            let cargo = stage.spawn((snapped(100.0), ChildOf(platform)));
            stage.step(3);
            stage.assert_pose(cargo, 0.5, 0.0);
        }
    };
}

#[cfg(feature = "avian3d")]
pub mod avian {
    use avian3d::prelude::*;

    use super::*;

    pub const FIXED: RigidBody = RigidBody::Static;
    const KINEMATIC: RigidBody = RigidBody::Kinematic;

    pub fn stage() -> Stage {
        Stage::with(|app| _ = app.add_plugins(PhysicsPlugins::default()))
    }

    pub fn ball(radius: f32) -> Collider {
        Collider::sphere(radius)
    }

    pub fn cuboid(size: Vec3) -> Collider {
        Collider::cuboid(size.x, size.y, size.z)
    }

    fn half_space() -> Collider {
        Collider::half_space(Vec3::Y)
    }

    fn level_field() -> Collider {
        Collider::heightfield(vec![vec![0.5; 3]; 3], vec3(8.0, 1.0, 8.0))
    }

    cases!();
}

#[cfg(feature = "rapier3d")]
pub mod rapier {
    use bevy_rapier3d::prelude::*;

    use super::*;

    pub const FIXED: RigidBody = RigidBody::Fixed;
    const KINEMATIC: RigidBody = RigidBody::KinematicPositionBased;

    pub fn stage() -> Stage {
        Stage::with(|app| _ = app.add_plugins(RapierPhysicsPlugin::<NoUserData>::default()))
    }

    pub fn ball(radius: f32) -> Collider {
        Collider::ball(radius)
    }

    pub fn cuboid(size: Vec3) -> Collider {
        Collider::cuboid(size.x / 2.0, size.y / 2.0, size.z / 2.0)
    }

    fn half_space() -> Collider {
        Collider::halfspace(Vec3::Y).unwrap()
    }

    fn level_field() -> Collider {
        Collider::heightfield(vec![0.5; 9], 3, 3, vec3(8.0, 1.0, 8.0))
    }

    cases!();

    #[test]
    fn a_colliders_own_scale_counts() {
        for (scale, height) in [
            (ColliderScale::Relative(Vec3::splat(3.0)), 3.0),
            (ColliderScale::Absolute(Vec3::splat(3.0)), 1.5),
        ] {
            let mut stage = stage();
            stage.spawn((
                cuboid(Vec3::ONE),
                scale,
                AlignSurface::default(),
                Transform::from_scale(Vec3::splat(2.0)),
            ));
            let prop = stage.spawn(snapped(100.0));
            stage.step(3);
            stage.assert_pose(prop, height, 0.0);
        }
    }
}
