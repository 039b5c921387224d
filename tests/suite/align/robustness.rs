//! Worlds that are deep, stacked, blinking or hidden.

use bevy::prelude::*;
use bevy_align::prelude::*;

use crate::support::{shapes, stage::*};

#[test]
fn a_stack_of_300_rises_with_its_lift_in_that_frame() {
    let mut stage = Stage::new();
    let (lift, cube) =
        (stage.ground(shapes::deck(4.0), default()), Mesh3d(stage.add_mesh(Cuboid::default())));
    let settings =
        (AlignToNormal::prop(100.0).with_step_height(0.5), AlignSurface::default(), cube);
    let place = |it: usize| Transform::from_xyz(0.0, it as f32 + 0.5, 0.0);
    let cubes: Vec<_> = (0..300).map(|it| stage.spawn((settings.clone(), place(it)))).collect();
    stage.step_until(|stage| stage.stats().awake == 0);
    for rise in [0.1, 3.0, -0.4] {
        stage.edit(lift).translation.y += rise;
        stage.step(1);
        assert!((stage.position(cubes[299]).y - stage.position(lift).y - 299.5).abs() < 0.01);
        assert!(stage.stats().rays <= 3 * cubes.len(), "{}", stage.stats().rays);
    }
    stage.assert_all_sleep();
}

#[test]
fn ground_that_blinks_or_pops_in_gets_one_warning() {
    let mut stage = Stage::new();
    let blinking = stage.ground(shapes::deck(4.0), default());
    let prop = stage.spawn(snapped(100.0));
    for frame in 0..9 {
        stage.edit(blinking).scale = Vec3::splat(f32::from(frame % 2 == 0));
        stage.ground(shapes::deck(4.0), Transform::from_scale(Vec3::ZERO));
        stage.step(1);
        assert_eq!(stage.hit(prop).is_some(), frame % 2 == 0);
    }
    stage.assert_warned_once(&["scale of zero"]);
}

#[test]
fn an_absurd_footprint_gives_a_finite_hit_or_a_miss() {
    for (size, scale) in [(1e30, 1.0), (f32::MAX, 1.0), (f32::MAX, 1e9), (1e19, 1.0), (1e10, 1e10)]
    {
        let mut stage = Stage::new();
        stage.spawn((HeightFunction::new(|x, z| 0.1 * (x + z)), AlignSurface::default()));
        let at = Transform::from_scale(Vec3::splat(scale));
        for settings in
            [snapped(100.0), AlignToNormal::from_percent(0.0), AlignToNormal::building(Vec2::ONE)]
        {
            let prop = stage.spawn((settings.with_footprint(Vec2::splat(size)), at));
            stage.step(2);
            assert!(stage.get::<Transform>(prop).is_finite());
            assert!(stage.hit(prop).is_none_or(|it| it.point.is_finite()
                && it.normal.is_normalized()
                && it.slope.is_finite()));
        }
    }
}

#[test]
fn a_hierarchy_that_is_too_deep_is_named() {
    for is_ground in [false, true] {
        // Bevy's own propagation is not what is tested.
        let mut app = App::new();
        app.add_plugins((
            MinimalPlugins.set(task_pools()),
            AssetPlugin::default(),
            bevy::mesh::MeshPlugin,
        ));
        let mut stage = Stage::of(app);
        stage.ground(shapes::slope(0.0), default());
        let root = stage.spawn(Transform::IDENTITY);
        let last =
            (0..4200).fold(root, |parent, _| stage.spawn((Transform::IDENTITY, ChildOf(parent))));
        match is_ground {
            true => stage.insert(last, (HeightGrid::default(), AlignSurface::default())),
            false => stage.insert(last, snapped(100.0)),
        }
        stage.step(3);
        stage.assert_warned_once(&["4096 deep"]);
    }
}

#[test]
fn what_is_spawned_under_a_games_own_disabling_component_counts_once_it_is_enabled() {
    #[derive(Component)]
    struct Unloaded;

    let mut stage = Stage::with(|app| app.world_mut().register_disabling_component::<Unloaded>());
    let (deck, cube) =
        (Mesh3d(stage.add_mesh(shapes::deck(9.0))), Mesh3d(stage.add_mesh(Cuboid::default())));
    let level =
        stage.spawn((AlignSurface::default(), Transform::from_xyz(0.0, 2.0, 0.0), Unloaded));
    let floor = stage.spawn((deck, ChildOf(level), Unloaded));
    let prop = stage.spawn((AlignToNormal::prop(0.0), cube.clone(), Unloaded));
    let part = stage.spawn((cube, Transform::from_xyz(0.0, -1.0, 0.0), ChildOf(prop), Unloaded));
    for entity in [level, floor, prop] {
        stage.step(3);
        stage.world().entity_mut(entity).remove::<Unloaded>();
    }
    stage.step(1);
    stage.assert_pose(prop, 2.5, 0.0);
    stage.world().entity_mut(part).remove::<Unloaded>();
    stage.step(1);
    stage.assert_pose(prop, 3.5, 0.0);
}

#[cfg(feature = "serialize")]
#[test]
fn holes_and_infinite_limits_come_back_from_json_and_ron() {
    let settings = snapped(30.0)
        .with_step_height(f32::INFINITY)
        .with_reach(f32::INFINITY)
        .with_pitch_limits(0.1, f32::INFINITY);
    let all = (
        settings,
        HeightGrid::new(2, vec![0.1, f32::NAN, 2.0, f32::NEG_INFINITY], Vec2::ONE),
        GroundPolyline::new([Vec2::X, Vec2::NAN]),
    );
    let from_json: (AlignToNormal, HeightGrid, GroundPolyline) =
        serde_json::from_str(&serde_json::to_string(&all).unwrap()).unwrap();
    let from_ron = ron::from_str(&ron::to_string(&all).unwrap()).unwrap();
    [from_json, from_ron].iter().for_each(|it| assert_eq!(format!("{it:?}"), format!("{all:?}")));

    // As release 0.1.2 wrote them.
    let old: (AlignToNormal, HeightGrid) =
        serde_json::from_str(r#"[{"step_height": null}, {"heights": [1, null]}]"#).unwrap();
    assert!(old.0.step_height == f32::INFINITY && old.1.heights[1].is_nan());
    assert!(
        ron::from_str::<AlignToNormal>("(step_height: inf)").unwrap().step_height.is_infinite()
    );
}
