//! 2D colliders as ground, against each engine's own ray cast.

use bevy::{ecs::system::RunSystemOnce, prelude::*};
use bevy_align::prelude::*;

use crate::support::{site::OnlyInXy, stage::*};

/// The same tests for each engine, whose module supplies the names that they use.
macro_rules! cases {
    () => {
        #[test]
        fn rays_hit_every_shape_where_the_engines_do() {
            let (mut stage, mut dice) = (stage(), Dice::new(1));
            for (name, shape, has_true_shape) in shapes() {
                let (mut hits, mut differing) = (0, Vec::new());
                for trial in 0..6 {
                    let scale = dice.within(Vec3::splat(0.6)) + 1.4;
                    // Scaled unevenly, a round shape is truer in the plugin than in the engine.
                    let scale = if trial % 2 == 0 || !has_true_shape {
                        Vec3::splat(scale.x)
                    } else {
                        scale.with_x(scale.x * dice.pick(MIRRORS))
                    };
                    let place = Transform {
                        translation: dice.within(Vec3::ONE),
                        rotation: roll(dice.between(0.0, 360.0)),
                        scale,
                    };
                    let body = stage.spawn((FIXED, AlignSurface::default(), shape.clone(), place));
                    stage.step(4);
                    for _ in 0..30 {
                        let way = Dir2::new(dice.direction().xy()).unwrap();
                        let from = dice.within(Vec3::splat(1.5)).xy() - way * 20.0;
                        let ray = Ray3d::new(from.extend(7.0), Dir3::new(way.extend(0.0)).unwrap());
                        let ours = stage.cast(ray, 99.0).map(|hit| hit.point.distance(ray.origin));
                        // From inside a half-space, the engine answers 0.
                        let Some(theirs) =
                            Some(cast(&mut stage, from, way)).filter(|&it| it != Some(0.0))
                        else {
                            continue;
                        };
                        hits += usize::from(theirs.is_some());
                        if ours.zip(theirs).map_or(ours != theirs, |(a, b)| (a - b).abs() > 0.02) {
                            differing.push((trial, ours, theirs));
                        }
                    }
                    stage.world().despawn(body);
                }
                // The engine's cast at a round shape is iterative, and strays on a graze.
                assert!(hits > 30 && differing.len() <= 2, "{name}, of {hits}: {differing:?}");
            }
        }

        #[test]
        fn what_is_spawned_inside_a_solid_comes_up_on_top() {
            let [a, b, c, d] =
                [[-80.0, 0.0], [80.0, 0.0], [80.0, 64.0], [-80.0, 64.0]].map(Vec2::from);
            let triangle = |corners: [Vec2; 3]| {
                let middle = corners.iter().sum::<Vec2>() / 3.0;
                let [a, b, c] = corners.map(|it| it - middle);
                (middle, 0.0, Collider::triangle(a, b, c))
            };
            let block = |x: f32, y: f32, width: f32| (vec2(x, y), 0.0, rectangle(width, 32.0));
            for slab in [
                Collider::polyline(vec![a, b, c, d, a], None),
                Collider::polyline(vec![d, c, b, a], Some(vec![[0, 1], [1, 2], [2, 3], [3, 0]])),
                Collider::compound(vec![triangle([a, b, c]), triangle([a, c, d])]),
                Collider::compound(vec![
                    block(0.0, 48.0, 160.0),
                    block(-40.0, 16.0, 80.0),
                    block(40.0, 16.0, 80.0),
                ]),
            ] {
                let mut stage = stage();
                stage.spawn((FIXED, AlignSurface::default(), slab));
                let spots = [(-50.0, 5.0), (-50.0, 40.0), (0.0, 33.0), (60.0, 60.0)];
                let props = spots.map(|(x, y)| stage.spawn_at(snapped(100.0), x, y, 0.0));
                stage.step(2);
                props.into_iter().for_each(|it| stage.assert_pose(it, 64.0, 0.0));
            }
        }

        #[test]
        fn a_collider_that_is_flipped_by_a_turn_is_where_the_engine_has_it() {
            let ramp = Collider::triangle(vec2(-4.0, 0.0), vec2(4.0, 0.0), vec2(4.0, 3.0));
            let half = core::f32::consts::PI;
            for turn in [
                Quat::from_rotation_y(half),
                Quat::from_rotation_x(half),
                roll(20.0) * Quat::from_rotation_y(half),
            ] {
                let mut stage = stage();
                stage.spawn((
                    FIXED,
                    AlignSurface::default(),
                    ramp.clone(),
                    Transform::from_rotation(turn),
                ));
                stage.step(4);
                let ours = stage.cast(Ray3d::new(vec3(2.0, 9.0, 0.0), Dir3::NEG_Y), 99.0).unwrap();
                let theirs = cast(&mut stage, vec2(2.0, 9.0), Dir2::NEG_Y).unwrap();
                assert!((9.0 - ours.point.y - theirs).abs() < 1e-3, "{turn}: {ours:?}, {theirs}");
            }
        }

        #[test]
        fn a_dynamic_body_gets_one_warning_and_its_visual_child_leans() {
            let mut stage = stage();
            stage.spawn((
                FIXED,
                slab(),
                AlignSurface::default(),
                Transform::from_rotation(roll(30.0)),
            ));
            let body = stage.spawn((
                RigidBody::Dynamic,
                ball(),
                snapped(100.0),
                Name::new("Barrel"),
                Transform::from_xyz(0.0, 500.0, 0.0),
            ));
            let child = stage.spawn((snapped(100.0), ChildOf(body)));
            stage.step(10);
            stage.assert_warned_once(&["Barrel", "dynamic", "visual child"]);
            assert!(stage.position(body).y > 400.0);
            stage.assert_pose(child, 0.5 / 30f32.to_radians().cos(), 30.0);
        }
    };
}

const ZIGZAG: [Vec2; 5] =
    [vec2(-2.0, -1.0), vec2(2.0, -1.2), vec2(1.5, 1.0), vec2(0.2, 0.1), vec2(-1.0, 1.4)];
const RIM: [[u32; 2]; 5] = [[0, 1], [1, 2], [2, 3], [3, 4], [4, 0]];
const VOXELS: [IVec2; 4] = [ivec2(0, 0), ivec2(-1, 0), ivec2(0, 1), ivec2(-1, -2)];

#[cfg(feature = "avian2d")]
pub mod avian {
    use avian2d::prelude::*;

    use super::*;

    const FIXED: RigidBody = RigidBody::Static;
    const MIRRORS: &[f32] = &[1.0, -1.0];

    pub fn stage() -> Stage {
        Stage::with(|app| _ = app.add_plugins(PhysicsPlugins::default()).insert_resource(OnlyInXy))
    }

    fn ball() -> Collider {
        Collider::circle(1.0)
    }

    fn slab() -> Collider {
        rectangle(99.0, 1.0)
    }

    fn rectangle(width: f32, height: f32) -> Collider {
        Collider::rectangle(width, height)
    }

    /// Each with whether the engine scales it unevenly without dividing it.
    fn shapes() -> Vec<(&'static str, Collider, bool)> {
        // Avian's own constructors for these take lists in another form on each Bevy.
        use avian2d::parry::shape::SharedShape;

        let [a, b, c, ..] = ZIGZAG;
        vec![
            ("circle", ball(), true),
            ("ellipse", Collider::ellipse(1.5, 0.7), true),
            ("regular polygon", Collider::regular_polygon(1.3, 5), true),
            ("rectangle", Collider::rectangle(2.0, 1.0), true),
            ("round rectangle", Collider::round_rectangle(2.0, 1.0, 0.3), true),
            ("capsule", Collider::capsule(0.6, 1.5), false),
            ("triangle", Collider::triangle(a, b, c), true),
            ("segment", Collider::segment(a, c), true),
            ("polyline", Collider::polyline(ZIGZAG.into(), None), true),
            ("mesh", Collider::trimesh(ZIGZAG.into(), vec![[0, 1, 3], [1, 2, 3]]), true),
            ("hull", SharedShape::convex_hull(&ZIGZAG).unwrap().into(), true),
            ("decomposition", SharedShape::convex_decomposition(&ZIGZAG, &RIM).into(), true),
            (
                "height field",
                Collider::heightfield(vec![0.0, 1.0, -0.5, 0.3], vec2(4.0, 1.0)),
                true,
            ),
            ("voxels", Collider::voxels(Vec2::ONE, &VOXELS), true),
            ("half-space", Collider::half_space(Vec2::Y), true),
            (
                "compound",
                Collider::compound(vec![
                    (b, Rotation::degrees(30.0), Collider::rectangle(2.0, 1.0)),
                    (a, Rotation::IDENTITY, ball()),
                ]),
                true,
            ),
        ]
    }

    fn cast(stage: &mut Stage, from: Vec2, way: Dir2) -> Option<f32> {
        let cast = move |query: SpatialQuery| query.cast_ray(from, way, 99.0, true, &default());
        stage.world().run_system_once(cast).unwrap().map(|hit| hit.distance)
    }

    cases!();
}

#[cfg(feature = "rapier2d")]
pub mod rapier {
    use bevy_rapier2d::prelude::*;

    use super::*;

    const FIXED: RigidBody = RigidBody::Fixed;
    /// Rapier mirrors a cuboid by giving it a negative size, which is no shape to compare with.
    const MIRRORS: &[f32] = &[1.0];

    pub fn stage() -> Stage {
        Stage::with(|app| {
            _ = app
                .add_plugins(RapierPhysicsPlugin::<NoUserData>::default())
                .insert_resource(OnlyInXy)
        })
    }

    fn ball() -> Collider {
        Collider::ball(1.0)
    }

    fn slab() -> Collider {
        rectangle(99.0, 1.0)
    }

    fn rectangle(width: f32, height: f32) -> Collider {
        Collider::cuboid(width / 2.0, height / 2.0)
    }

    fn shapes() -> Vec<(&'static str, Collider, bool)> {
        let [a, b, c, ..] = ZIGZAG;
        vec![
            ("ball", ball(), false),
            ("cuboid", Collider::cuboid(1.0, 0.5), true),
            ("round cuboid", Collider::round_cuboid(1.0, 0.5, 0.3), true),
            ("capsule", Collider::capsule_y(0.7, 0.6), false),
            ("triangle", Collider::triangle(a, b, c), true),
            ("round triangle", Collider::round_triangle(a, b, c, 0.2), true),
            ("segment", Collider::segment(a, c), true),
            ("polyline", Collider::polyline(ZIGZAG.into(), None), true),
            ("mesh", Collider::trimesh(ZIGZAG.into(), vec![[0, 1, 3], [1, 2, 3]]).unwrap(), true),
            ("hull", Collider::convex_hull(&ZIGZAG).unwrap(), true),
            ("round hull", Collider::round_convex_hull(&ZIGZAG, 0.2).unwrap(), true),
            ("decomposition", Collider::convex_decomposition(&ZIGZAG, &RIM), true),
            (
                "height field",
                Collider::heightfield(vec![0.0, 1.0, -0.5, 0.3], vec2(4.0, 1.0)),
                true,
            ),
            ("voxels", Collider::voxels(Vec2::ONE, &VOXELS), true),
            ("half-space", Collider::halfspace(Vec2::Y).unwrap(), true),
            (
                "compound",
                Collider::compound(vec![(b, 0.5, Collider::cuboid(1.0, 0.5)), (a, 0.0, ball())]),
                true,
            ),
        ]
    }

    fn cast(stage: &mut Stage, from: Vec2, way: Dir2) -> Option<f32> {
        let cast = move |context: ReadRapierContext| {
            context.single().unwrap().cast_ray(from, *way, 99.0, true, default())
        };
        stage.world().run_system_once(cast).unwrap().map(|hit| hit.1)
    }

    cases!();
}
