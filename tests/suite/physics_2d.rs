//! 2D colliders as ground, against each engine's own ray cast.

use bevy::{ecs::system::RunSystemOnce, prelude::*};
use bevy_align::prelude::*;

use crate::{site::OnlyInXy, stage::*};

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
        Collider::rectangle(99.0, 1.0)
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
        Collider::cuboid(49.5, 0.5)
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
