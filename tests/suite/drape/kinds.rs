//! Drapes of lines, drapes that are ground, and drapes among Bevy's own features.

use bevy::{camera::visibility::VisibilityPlugin, mesh::Indices, prelude::*};
use bevy_align::prelude::*;

use super::*;

/// The lines of all meshes at and below an entity, in world space.
fn lines(stage: &Stage, root: Entity) -> Vec<[Vec3; 2]> {
    let mut points = Vec::new();
    for entity in drawn_by(stage, root) {
        let mesh = result(stage, entity);
        assert_eq!(mesh.primitive_topology(), PrimitiveTopology::LineList);
        let positions = mesh.attribute(Mesh::ATTRIBUTE_POSITION).unwrap().as_float3().unwrap();
        let place = stage.get::<GlobalTransform>(entity);
        let indices = mesh.indices().unwrap().iter();
        points.extend(indices.map(|index| place.transform_point(positions[index].into())));
    }
    points.as_chunks().0.to_vec()
}

#[test]
fn lines_follow_a_ridge() {
    let ridge = |x: f32, _| 3.0 - 0.5 * x.abs();
    // The second line runs along an edge of the ground.
    let points = vec![
        vec3(-6.0, 0.0, -8.0),
        vec3(6.0, 0.0, 1.0),
        vec3(-6.0, 0.0, 1.0),
        vec3(-6.0, 0.0, 3.0),
    ];
    let strip = shapes::mesh_of(PrimitiveTopology::LineStrip, points.clone());
    let restarted = strip.clone().with_inserted_indices(Indices::U16(vec![0, 1, u16::MAX, 2, 3]));
    let list = shapes::mesh_of(PrimitiveTopology::LineList, points);
    let path = DrapePath::new([vec3(-9.0, 0.0, 0.0), vec3(9.0, 0.0, 0.0)]);
    let dash = shapes::mesh_of(PrimitiveTopology::LineList, vec![Vec3::ZERO, Vec3::X]);
    for (mesh, path, length) in
        [(strip, None, 29.0), (restarted, None, 17.0), (list, None, 17.0), (dash, Some(path), 18.0)]
    {
        let mut stage = Stage::new();
        stage.ground(shapes::field(ridge), default());
        let entity = drape(&mut stage, mesh, ());
        if let Some(path) = path {
            stage.insert(entity, path);
        }
        stage.step(1);
        let all = lines(&stage, entity);
        let total: f32 = all.iter().map(|[from, to]| from.xz().distance(to.xz())).sum();
        assert_abs_diff_eq!(total, length, epsilon = 1e-3);
        for middle in all.iter().map(|[from, to]| from.midpoint(*to)) {
            assert_abs_diff_eq!(middle.y, ridge(middle.x, 0.0) + 0.02, epsilon = 1e-4);
        }
    }
}

#[test]
fn a_drape_with_a_mark_of_its_own_is_ground_for_all_but_drapes() {
    let mut stage = Stage::new();
    let level = stage.ground(shapes::deck(40.0), default());
    let slab = Mesh::from(Cuboid::new(8.0, 0.25, 8.0)).translated_by(Vec3::Y * 0.125);
    let slab = drape(&mut stage, slab, (AlignSurface::default(), ChildOf(level)));
    let car = stage.spawn(AlignToNormal::vehicle(vec2(1.6, 2.4)));
    let ring = drape(&mut stage, ring(1.0), ChildOf(car));
    stage.step(2);
    stage.assert_pose(car, 0.27, 0.0);
    assert_abs_diff_eq!(heights(&triangles(&stage, ring))[..], [0.02; 2], epsilon = 1e-4);
    assert_eq!(count_made(&mut stage, slab, |stage| stage.step(3)), 0);
    stage.assert_all_sleep();

    // The level's mark does not make it ground.
    stage.world().entity_mut(slab).remove::<AlignSurface>();
    stage.step(1);
    stage.assert_pose(car, 0.0, 0.0);
    stage.insert(slab, AlignSurface::default());
    stage.edit(level).translation.y = 0.5;
    stage.step(2);
    stage.assert_pose(car, 0.77, 0.0);
    assert_eq!(stage.warnings(), [""; 0]);
}

#[test]
fn the_ring_of_the_guide_gets_no_warning_from_bevy() {
    let mut stage = Stage::with(|app| _ = app.add_plugins(VisibilityPlugin));
    stage.ground(shapes::deck(40.0), default());
    let flat = Transform::from_rotation(Quat::from_rotation_x(-FRAC_PI_2));
    let ring = Drape::new(stage.add_mesh(Annulus::new(0.9, 1.0)));
    let walker =
        stage.spawn((AlignToNormal::prop(30.0), Visibility::default(), children![(ring, flat)]));
    stage.step(3);
    assert_eq!(triangles(&stage, walker).len(), 64);
    assert_eq!(stage.warnings(), [""; 0]);
}

#[test]
fn a_prop_is_baked_on_a_road_that_is_ground_whichever_comes_last() {
    for (frames_to_ground, frames_to_source) in [(0, 0), (5, 0), (0, 5)] {
        let mut stage = Stage::new();
        let source = stage.world().resource::<Assets<Mesh>>().reserve_handle();
        let road = stage.spawn((Drape::new(source.clone()), AlignSurface::default()));
        let prop = stage.spawn(snapped(0.0).once());
        stage.step(frames_to_ground);
        stage.ground(shapes::deck(40.0), default());
        stage.step(frames_to_source);
        let slab = Cuboid::new(8.0, 0.5, 8.0).into();
        stage.world().resource_mut::<Assets<Mesh>>().insert(&source, slab).unwrap();
        // A road that never rests does not hold it up.
        for _ in 0..2 {
            stage.edit(road).translation.x += 0.1;
            stage.step(1);
        }
        assert!(!stage.has::<AlignToNormal>(prop));
        stage.assert_pose(prop, 0.27, 0.0);
    }
}
