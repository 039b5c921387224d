//! Our ground against each engine's own, and aligned bodies beside the engine's writes.

use bevy::{
    ecs::{entity_disabling::Disabled, system::RunSystemOnce},
    prelude::*,
};
use bevy_align::prelude::*;

use crate::support::{shapes, stage::*};

/// The same tests for each engine, whose module supplies the names that they use.
macro_rules! cases {
    () => {
        fn any_shape(dice: &mut Dice, even: bool, nested: bool) -> Collider {
            let size = dice.within(Vec3::splat(0.4)) + 1.0;
            let points: Vec<_> = (0..12).map(|_| dice.within(size)).collect();
            match dice.0.u32(..9) {
                0 => Collider::round_cuboid(size.x, size.y, size.z, 0.2),
                1 => mesh(points, vec![[0, 1, 2], [3, 4, 5], [6, 7, 8]]),
                2 => hull(points),
                // Scaled unevenly and on its own, a round shape is truer in the plugin than in the engine.
                3 if even || nested => ball(size.x),
                4 if even || nested => Collider::cylinder(size.x, size.y),
                5 | 6 if !nested => {
                    let parts =
                        (0..2).map(|_| (dice.within(size), dice.rotation(), any_solid(dice, even)));
                    Collider::compound(parts.collect())
                }
                _ => cuboid(size),
            }
        }

        fn any_solid(dice: &mut Dice, even: bool) -> Collider {
            let mut shapes = core::iter::repeat_with(|| any_shape(dice, even, true));
            shapes.find(|it| !is_mesh(it)).unwrap()
        }

        #[test]
        fn rays_hit_where_the_engines_do() {
            let (mut stage, mut dice, mut hits, mut differing) =
                (stage(), Dice::new(1), 0, Vec::new());
            for trial in 0..120 {
                let (even, on_child) = (dice.one_in(3), dice.one_in(3));
                let mut scale = dice.within(Vec3::ONE) + 1.6;
                scale = if even {
                    Vec3::splat(scale.x)
                } else {
                    scale.with_x(scale.x * dice.pick(MIRRORS))
                };
                let place = Transform {
                    translation: dice.within(Vec3::ONE),
                    rotation: dice.rotation(),
                    scale,
                };
                let shape = any_shape(&mut dice, even, false);
                let body = match on_child {
                    true => {
                        let own =
                            Transform::from_rotation(dice.rotation()).with_scale(Vec3::splat(1.5));
                        stage.spawn((
                            FIXED,
                            AlignSurface::default(),
                            own,
                            children![(shape, place)],
                        ))
                    }
                    false => stage.spawn((FIXED, AlignSurface::default(), shape, place)),
                };
                stage.step(4);
                for _ in 0..30 {
                    let direction = dice.direction();
                    let ray =
                        Ray3d::new(dice.within(Vec3::splat(1.5)) - direction * 20.0, direction);
                    let ours = stage.cast(ray, 99.0).map(|hit| hit.point.distance(ray.origin));
                    let theirs = cast(&mut stage, ray);
                    hits += usize::from(theirs.is_some());
                    if ours.zip(theirs).map_or(ours != theirs, |(a, b)| (a - b).abs() > 0.02) {
                        differing.push((trial, ours, theirs));
                    }
                }
                stage.world().despawn(body);
            }
            // The engine's cast at a round shape is iterative, and strays on a graze.
            assert!(hits > 1000 && differing.len() <= hits / 200, "of {hits}: {differing:?}");
        }

        #[test]
        fn a_scaled_shape_is_where_the_engine_collides() {
            let turned = Collider::compound(vec![(Vec3::ZERO, roll(90.0), cuboid(Vec3::ONE))]);
            for (collider, scale, top) in
                [(turned, vec3(1.0, 5.0, 1.0), 0.5), (round_cube(), Vec3::splat(6.0), 3.2)]
            {
                let mut stage = stage();
                stage.spawn((
                    FIXED,
                    collider,
                    AlignSurface::default(),
                    Transform::from_scale(scale),
                ));
                let prop = stage.spawn_at(snapped(0.0), 0.1, 9.0, 0.1);
                for _ in 0..4 {
                    stage.step(1);
                    stage.assert_pose(prop, top, 0.0);
                }
            }
        }

        #[test]
        fn aligned_fixed_bodies_sleep() {
            let (mut stage, mut dice) = (stage(), Dice::new(2));
            stage.ground(shapes::rough(20, &mut dice), default());
            // Under a parent that is turned, Rapier itself moves a fixed body in every frame.
            let level = stage.spawn(Transform::from_xyz(1.3, 0.5, 0.7));
            for index in 0..80 {
                let start = Transform::from_translation(dice.within(Vec3::splat(5.0)));
                let body = stage.spawn((
                    FIXED,
                    ball(0.1),
                    snapped(60.0),
                    start.with_rotation(yaw(9.0 * index as f32)),
                ));
                if index % 2 == 0 {
                    stage.insert(body, ChildOf(level));
                }
            }
            stage.step(30);
            stage.assert_all_sleep();
        }

        #[test]
        fn a_dynamic_body_that_starts_disabled_is_not_teleported() {
            let mut stage = stage();
            stage.ground(shapes::slope(30.0), default());
            let start = Transform::from_xyz(0.0, 9.0, 0.0);
            let body = stage.spawn((
                RigidBody::Dynamic,
                snapped(100.0),
                start,
                GlobalTransform::from(start),
                Disabled,
            ));
            stage.step(3);
            stage.world().entity_mut(body).remove::<Disabled>();
            stage.step(2);
            assert!(stage.position(body).y > 8.0 && stage.miss(body) == Some(GroundMiss::Invalid));
        }
    };
}

#[cfg(feature = "avian3d")]
mod avian {
    use avian3d::prelude::*;

    use super::*;
    use crate::integrations::physics::avian::*;

    const MIRRORS: &[f32] = &[1.0, 1.0, -1.0];

    fn mesh(points: Vec<Vec3>, triangles: Vec<[u32; 3]>) -> Collider {
        Collider::trimesh(points, triangles)
    }

    fn hull(points: Vec<Vec3>) -> Collider {
        avian3d::parry::shape::SharedShape::convex_hull(&points).unwrap().into()
    }

    fn round_cube() -> Collider {
        Collider::round_cuboid(1.0, 1.0, 1.0, 0.2)
    }

    fn is_mesh(collider: &Collider) -> bool {
        collider.shape().as_trimesh().is_some()
    }

    fn cast(stage: &mut Stage, ray: Ray3d) -> Option<f32> {
        let cast = move |query: SpatialQuery| {
            query.cast_ray(ray.origin, ray.direction, 99.0, true, &default())
        };
        stage.world().run_system_once(cast).unwrap().map(|hit| hit.distance)
    }

    cases!();

    #[test]
    fn an_interpolated_body_keeps_its_speed_and_is_on_the_ground() {
        let mut stage = stage();
        stage.set_frame_time(1.0 / 256.0);
        stage.ground(shapes::slope(30.0), default());
        let parts = (RigidBody::Kinematic, LinearVelocity(Vec3::X * 4.0), TransformInterpolation);
        let body = stage.spawn((parts, snapped(100.0), Transform::from_rotation(yaw(40.0))));
        stage.step(16);
        let first = stage.rotation(body);
        for _ in 0..256 {
            let before = stage.position(body).x;
            stage.step(1);
            let x = stage.position(body).x;
            assert!((x - before - 4.0 / 256.0).abs() < 1e-3, "{before} to {x}");
            stage.assert_pose(body, x * TAN30, 30.0);
        }
        assert!(stage.get::<Position>(body).0.distance(stage.position(body)) < 0.2);
        assert!(degrees_apart(stage.rotation(body), first) < 0.1);
    }
}

#[cfg(feature = "rapier3d")]
mod rapier {
    use bevy_rapier3d::prelude::*;

    use super::*;
    use crate::integrations::physics::rapier::*;

    /// Rapier mirrors a cuboid by giving it a negative size, which is no shape to compare with.
    const MIRRORS: &[f32] = &[1.0];

    fn mesh(points: Vec<Vec3>, triangles: Vec<[u32; 3]>) -> Collider {
        Collider::trimesh(points, triangles).unwrap()
    }

    fn hull(points: Vec<Vec3>) -> Collider {
        Collider::convex_hull(&points).unwrap()
    }

    fn round_cube() -> Collider {
        Collider::round_cuboid(0.5, 0.5, 0.5, 0.2)
    }

    fn is_mesh(collider: &Collider) -> bool {
        collider.as_trimesh().is_some()
    }

    fn cast(stage: &mut Stage, ray: Ray3d) -> Option<f32> {
        let cast = move |context: ReadRapierContext| {
            context.single().unwrap().cast_ray(ray.origin, *ray.direction, 99.0, true, default())
        };
        stage.world().run_system_once(cast).unwrap().map(|hit| hit.1)
    }

    cases!();

    #[test]
    fn an_edit_in_place_and_a_disabled_body_are_followed() {
        let mut stage = stage();
        stage.ground(shapes::deck(9.0), default());
        let body = stage.spawn((FIXED, AlignSurface::default(), Transform::default()));
        let block = stage.spawn((
            cuboid(Vec3::ONE),
            Transform::from_scale(Vec3::splat(2.0)),
            ChildOf(body),
        ));
        let prop = stage.spawn_at(snapped(100.0), 0.1, 9.0, 0.2);
        stage.step(4);
        stage.assert_pose(prop, 1.0, 0.0);
        let mut collider = stage.world().get_mut::<Collider>(block).unwrap();
        collider.as_cuboid_mut().unwrap().set_half_extents(Vec3::splat(1.5));
        stage.step(1);
        stage.assert_pose(prop, 1.5, 0.0);
        stage.insert(body, RigidBodyDisabled);
        stage.step(1);
        stage.assert_pose(prop, 0.0, 0.0);
        stage.world().entity_mut(body).remove::<RigidBodyDisabled>();
        stage.step(1);
        stage.assert_pose(prop, 1.5, 0.0);
    }
}
