//! Feet that are measured from a model.

use bevy::prelude::*;
use bevy_align::prelude::*;

use crate::{shapes, stage::*};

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
