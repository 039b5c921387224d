//! Feet that are measured from a model.

use bevy::{camera::visibility::VisibilityRange, ecs::entity_disabling::Disabled, prelude::*};
use bevy_align::prelude::*;

use crate::support::{art, shapes, stage::*};

#[test]
fn a_centred_cube_stands_on_its_base() {
    let mut stage = Stage::with_slope(30.0);
    let cube = stage.add_mesh(Cuboid::default());
    for (percent, scale, height) in
        [(100.0, 1.0, 0.57735), (60.0, 1.0, 0.56473), (0.0, 1.0, 0.5), (100.0, 3.0, 1.73205)]
    {
        let parts = (AlignToNormal::prop(percent), Transform::from_scale(Vec3::splat(scale)));
        let props = [
            stage.spawn((parts, Mesh3d(cube.clone()))),
            stage.spawn((parts, Mesh2d(cube.clone()))),
        ];
        stage.step(1);
        for prop in props {
            stage.assert_pose(prop, height, 0.3 * percent);
            assert_eq!(stage.position(prop).xz(), Vec2::ZERO);
        }
        stage.assert_all_sleep();
    }
}

#[test]
fn a_model_is_measured_whenever_it_arrives_changes_or_goes() {
    let mut stage = Stage::with_slope(0.0);
    // It must not drop to this, though its foot starts far under the floor above.
    stage.ground(shapes::deck(20.0), Transform::from_xyz(0.0, -4.0, 0.0));
    let prop = stage.spawn(AlignToNormal::prop(30.0));
    stage.step(10);
    let late = stage.world().resource::<Assets<Mesh>>().reserve_handle();
    let node = stage
        .spawn((Transform::from_xyz(1.0, -1.0, 0.0).with_scale(Vec3::splat(4.0)), ChildOf(prop)));
    let part = stage.spawn((Mesh3d(late.clone()), ChildOf(node)));
    let mut expect = |height, change: &dyn Fn(&mut Stage)| {
        change(&mut stage);
        stage.step(1);
        stage.assert_pose(prop, height, 0.0);
        stage.assert_all_sleep();
    };
    expect(0.0, &|_| {});
    expect(3.0, &|it| {
        _ = it.world().resource_mut::<Assets<Mesh>>().insert(&late, Cuboid::default().into())
    });
    expect(5.0, &|it| it.edit_mesh(part, |mesh| mesh.scale_by(Vec3::splat(2.0))));
    expect(2.0, &|it| {
        let flat = it.add_mesh(Cuboid::from_length(0.5));
        it.insert(part, Mesh3d(flat));
    });
    expect(2.0, &|it| it.edit(node).translation.y = -2.0);
    expect(0.0, &|it| _ = it.world().despawn(part));
}

#[test]
fn the_bottom_of_a_z_up_model_is_along_z() {
    let mut stage = Stage::with_slope(0.0);
    let post = Mesh3d(stage.add_mesh(Cuboid::new(1.0, 1.0, 6.0)));
    let prop = stage.spawn((AlignToNormal::prop(100.0).with_model_up(Dir3::Z).upright(), post));
    stage.step(1);
    assert!(stage.position(prop).distance(Vec3::Y * 3.0) < 1e-5);
}

#[test]
fn a_lamp_stands_on_its_pole_at_every_heading() {
    let mut stage = Stage::with_slope(30.0);
    let lamp = Mesh3d(stage.add_mesh(art::lamp()));
    for (percent, heading) in (0..24).map(|it| ([0.0, 30.0][it % 2], 30.0 * (it / 2) as f32)) {
        let prop = stage.spawn((
            AlignToNormal::prop(percent),
            lamp.clone(),
            Transform::from_rotation(yaw(heading)),
        ));
        stage.step(1);
        stage.assert_pose(prop, 0.0, 0.3 * percent);
    }
}

#[test]
fn a_lamp_stays_on_a_ledge_that_its_arm_reaches_over() {
    let mut stage = Stage::new();
    stage.ground(shapes::deck(4.0), Transform::from_xyz(-1.5, 0.0, 0.0));
    stage.ground(shapes::deck(20.0), Transform::from_xyz(0.0, -5.0, 0.0));
    let lamp = Mesh3d(stage.add_mesh(art::lamp()));
    let prop = stage.spawn((AlignToNormal::prop(30.0), lamp));
    stage.step(1);
    stage.assert_pose(prop, 0.0, 0.0);
}

#[test]
fn a_skin_stands_on_its_drawn_soles() {
    for armature in [
        Transform::from_rotation(Quat::from_rotation_x(90f32.to_radians())),
        Transform::from_xyz(0.0, 1.0, 0.0),
        Transform::from_scale(Vec3::splat(100.0)),
    ] {
        let mut stage = Stage::new();
        stage.ground(shapes::deck(200.0), default());
        let body = stage.spawn_at(AlignToNormal::prop(100.0), 0.0, 3.0, 0.0);
        let (joint, corners) = art::add_skinned_box(&mut stage, body, armature);
        // It appears in another pose than its bind pose.
        stage.edit(joint).rotate_z(0.4);
        stage.step(1);
        let drawn =
            corners.iter().map(|&it| stage.get::<GlobalTransform>(joint).transform_point(it).y);
        assert!(drawn.fold(f32::MAX, f32::min).abs() < 1e-3, "{armature:?}");
    }
}

#[test]
fn a_ball_in_a_turned_node_touches_the_ground() {
    let mut stage = Stage::with_slope(0.0);
    let ball = Mesh3d(stage.add_mesh(Sphere::new(1.0).mesh().ico(40).unwrap()));
    let prop = stage.spawn((
        AlignToNormal::prop(100.0),
        children![(ball, Transform::from_rotation(roll(45.0)))],
    ));
    stage.step(1);
    stage.assert_pose(prop, 1.0, 0.0);
}

/// A body that is 2 high, and stands on its origin.
fn spawn_body(stage: &mut Stage) -> Entity {
    let body = Mesh3d(stage.add_mesh(art::block(vec3(0.5, 2.0, 0.5), Vec3::Y)));
    stage.spawn((AlignToNormal::prop(100.0), body))
}

#[test]
fn parts_that_are_not_drawn_do_not_count() {
    let hiders: [fn(&mut Stage, Entity, Entity); 4] = [
        |stage, _, part| stage.insert(part, Visibility::Hidden),
        |stage, node, _| stage.insert(node, Visibility::Hidden),
        |stage, _, part| stage.insert(part, Disabled),
        |stage, _, part| stage.insert(part, VisibilityRange::abrupt(50.0, 99.0)),
    ];
    for hide in hiders {
        let mut stage = Stage::with_slope(0.0);
        let (body, large) = (spawn_body(&mut stage), stage.add_mesh(Cuboid::from_length(4.0)));
        let node = stage.spawn((Transform::IDENTITY, ChildOf(body)));
        let part = stage.spawn((Mesh3d(large), ChildOf(node)));
        hide(&mut stage, node, part);
        stage.step(1);
        stage.assert_pose(body, 0.0, 0.0);
        stage.world().entity_mut(part).remove::<Disabled>().insert(Visibility::Visible);
        stage.settings(body).percent = 50.0;
        stage.step(1);
        stage.assert_pose(body, 0.0, 0.0);
    }
}

#[test]
fn a_model_that_is_hidden_whole_does_not_move_when_it_is_shown() {
    for hidden in 0..2 {
        let mut stage = Stage::with_slope(0.0);
        let (prop, cube) =
            (stage.spawn(AlignToNormal::prop(100.0)), Mesh3d(stage.add_mesh(Cuboid::default())));
        let hidden = [prop, stage.spawn((cube.clone(), ChildOf(prop)))][hidden];
        for visibility in [Visibility::Hidden, Visibility::Inherited] {
            stage.insert(hidden, visibility);
            stage.step(1);
            stage.assert_pose(prop, 0.5, 0.0);
        }
        stage.spawn((cube, Transform::from_xyz(0.0, 1.0, 0.0), ChildOf(prop)));
        stage.step(1);
        stage.assert_pose(prop, 0.5, 0.0);
    }
}

#[test]
fn animation_never_moves_the_foot() {
    let mut stage = Stage::with_slope(0.0);
    let (body, blade) =
        (spawn_body(&mut stage), Mesh3d(stage.add_mesh(Cuboid::new(0.1, 1.0, 0.1))));
    let hand = Transform::from_xyz(0.5, 1.0, 0.0);
    let sword = stage.spawn((blade.clone(), hand, ChildOf(body)));
    let (joint, _) = art::add_skinned_box(&mut stage, body, default());
    stage.step(1);
    stage.edit(sword).translation.y = 0.1;
    stage.edit(joint).translation.y -= 0.4;
    let changes: [&dyn Fn(&mut Stage); 4] = [
        &|stage| _ = stage.spawn(ChildOf(body)),
        &|stage| _ = stage.spawn((blade.clone(), hand, ChildOf(body))),
        &|stage| stage.settings(body).percent = 40.0,
        &|stage| stage.edit_mesh(sword, |mesh| mesh.scale_by(Vec3::splat(1.1))),
    ];
    for change in changes {
        change(&mut stage);
        stage.step(1);
        stage.assert_pose(body, 0.0, 0.0);
    }
}

#[test]
fn a_mesh_on_the_gpu_counts_as_its_aabb_unless_it_was_seen_before() {
    for (was_seen, height) in [(true, 0.0), (false, 0.975 * TAN30)] {
        let mut stage = Stage::with_slope(30.0);
        let lamp = Mesh3d(stage.add_mesh(art::lamp()));
        if was_seen {
            stage.spawn((AlignToNormal::prop(0.0), lamp.clone()));
        }
        stage.step(1);
        stage
            .world()
            .resource_mut::<Assets<Mesh>>()
            .get_mut_untracked(&lamp)
            .unwrap()
            .take_gpu_data()
            .unwrap();
        let prop = stage.spawn((AlignToNormal::prop(0.0), children![lamp, ()]));
        stage.step(1);
        stage.assert_pose(prop, height, 0.0);
    }
}

#[test]
fn a_planted_trunk_sinks_until_no_gap_shows() {
    let mut stage = Stage::with_slope(30.0);
    let tree = Mesh3d(stage.add_mesh(art::tree()));
    let doubled = stage.spawn(Transform::from_scale(Vec3::splat(2.0)));
    for (percent, scale, parent, height) in [
        (30.0, Vec3::ONE, None, -0.1241),
        (30.0, Vec3::splat(2.0), None, -0.2483),
        (30.0, Vec3::ONE, Some(doubled), -0.2483),
        (30.0, vec3(-1.0, 5.0, 1.0), None, -0.1241),
        (100.0, Vec3::ONE, None, 0.0),
    ] {
        let start = Transform::from_scale(scale).with_rotation(yaw(50.0));
        let prop = stage.spawn((AlignToNormal::prop(percent).planted(), tree.clone(), start));
        parent.into_iter().for_each(|parent| stage.insert(prop, ChildOf(parent)));
        stage.step(1);
        stage.assert_pose(prop, height, 0.3 * percent);
    }
    let wider = stage.spawn((AlignToNormal::prop(30.0).planted().with_base_radius(0.6), tree));
    let bare = stage.spawn(AlignToNormal::prop(30.0).planted());
    stage.step(1);
    stage.assert_pose(wider, -0.2483, 9.0);
    stage.assert_pose(bare, 0.0, 9.0);
}
