//! Every way in which a mesh can be put together.

use approx::assert_abs_diff_eq;
use bevy::{
    asset::RenderAssetUsages,
    mesh::{Indices, PrimitiveTopology},
    prelude::*,
};
use bevy_align::prelude::*;

use crate::support::{shapes, stage::*};

/// What the renderer does at the end of a frame.
fn send_to_gpu(stage: &mut Stage, mesh: &Handle<Mesh>) {
    let mut meshes = stage.world().resource_mut::<Assets<Mesh>>();
    meshes.get_mut_untracked(mesh).unwrap().take_gpu_data().unwrap();
}

#[test]
fn lists_and_strips_work_with_any_indices() {
    use PrimitiveTopology::*;

    let corners: Vec<_> = (0..8)
        .map(|i| (i / 2, i % 2))
        .map(|(x, z)| vec3(x as f32, x as f32 * TAN30, z as f32))
        .collect();
    let list = [0, 1, 2, 2, 1, 3, 2, 3, 4, 4, 3, 5, 4, 5, 6, 6, 5, 7];
    let indexed = |topology, indices| {
        shapes::mesh_of(topology, corners.clone()).with_inserted_indices(indices)
    };
    for mesh in [
        indexed(TriangleList, Indices::U16(list.into())),
        indexed(TriangleList, Indices::U32(list.map(u32::from).into())),
        shapes::mesh_of(TriangleList, list.map(|index| corners[usize::from(index)]).into()),
        shapes::mesh_of(TriangleStrip, corners.clone()),
        indexed(TriangleStrip, Indices::U16(vec![0, 1, 2, 3, u16::MAX, 2, 3, 4, 5, 6, 7])),
        indexed(
            TriangleStrip,
            Indices::U32(vec![0, 1, 2, u32::MAX, 2, 1, 3, u32::MAX, 2, 3, 4, 5, 5, 4, 4, 5, 6, 7]),
        ),
    ] {
        let mut stage = Stage::new();
        stage.ground(mesh, default());
        // A triangle that was wound the wrong way would lose to this floor.
        stage.ground(shapes::deck(20.0), Transform::from_xyz(0.0, -5.0, 0.0));
        for (x, z) in (0..6).map(|i| (0.25 + 0.5 * i as f32, [0.25, 0.75][i % 2])) {
            let prop = stage.spawn_at(snapped(100.0).with_normals(NormalMode::Smooth), x, 9.0, z);
            stage.step(1);
            stage.assert_pose(prop, x * TAN30, 30.0);
        }
        assert_eq!(stage.warnings(), [""; 0]);
    }
}

#[test]
fn a_reversed_sheet_counts_when_nothing_faces_up() {
    let mut stage = Stage::new();
    stage.ground(shapes::slope(30.0).with_inverted_winding().unwrap(), default());
    let props = [NormalMode::Face, NormalMode::Smooth]
        .map(|mode| stage.spawn(snapped(100.0).with_normals(mode)));
    stage.step(1);
    props.iter().for_each(|&prop| assert_abs_diff_eq!(stage.up(prop), N30, epsilon = 1e-5));
}

#[test]
fn nothing_falls_through_an_edge_a_vertex_or_a_join() {
    for (turn, offset) in
        [(0.0, Vec3::ZERO), (37.0, vec3(0.1, 0.2, 0.3)), (90.0, vec3(3000.7, 0.0, -2000.1))]
    {
        let mut stage = Stage::new();
        let level = Transform::from_translation(offset).with_rotation(yaw(turn));
        let root = stage.spawn((AlignSurface::default(), level));
        let half = Mesh3d(stage.add_mesh(shapes::grid(10, 0.3, |x, _| x * TAN30).to_mesh()));
        for x in [-1.5, 1.5] {
            stage.spawn((half.clone(), Transform::from_xyz(x, x * TAN30, 0.0), ChildOf(root)));
        }
        for (x, z) in (-20..=20).flat_map(|x| (-10..=10).map(move |z| (x as f32, z as f32))) {
            let at = level.transform_point(vec3(x * 0.15, 5.0, z * 0.15));
            stage.spawn_at(snapped(100.0), at.x, at.y, at.z);
        }
        stage.step(1);
        assert_eq!((stage.stats().awake, stage.stats().missing), (41 * 21, 0));
    }
}

#[test]
fn storeys_of_one_mesh_are_told_apart() {
    let mut stage = Stage::new();
    stage.ground(
        shapes::merged(shapes::slope(30.0), shapes::deck(4.0).translated_by(Vec3::Y * 5.0)),
        default(),
    );
    for (start, height, tilt) in [(0.1, 0.0, 30.0), (5.1, 5.0, 0.0), (-40.0, 0.0, 30.0)] {
        let prop = stage.spawn_at(snapped(100.0), 0.0, start, 0.0);
        stage.step(1);
        stage.assert_pose(prop, height, tilt);
    }
}

#[test]
fn inside_a_box_means_its_top() {
    let mut stage = Stage::new();
    stage.ground(Cuboid::new(4.0, 1.0, 4.0), Transform::from_xyz(0.0, -0.5, 0.0));
    for (start, step) in [(-0.05, 1.0), (-0.05, 0.0), (-0.99, 0.1), (-7.0, 1.0)] {
        let prop = stage.spawn_at(snapped(100.0).with_step_height(step), 2.0, start, 0.0);
        stage.step(1);
        stage.assert_pose(prop, 0.0, 0.0);
    }
}

#[test]
fn a_deep_base_or_no_step_height_does_not_drop_a_storey() {
    let mut stage = Stage::with_slope(30.0);
    stage.ground(shapes::deck(40.0), Transform::from_xyz(0.0, -30.0, 0.0));
    let props = [0.0, 4.0].map(|radius| {
        (
            stage.spawn_at(
                snapped(0.0).with_base_radius(radius).with_step_height(0.0),
                0.7,
                9.0,
                0.1,
            ),
            radius,
        )
    });
    for _ in 0..5 {
        stage.step(1);
        for (prop, radius) in props {
            stage.assert_pose(prop, (0.7 - radius) * TAN30, 0.0);
            stage.settings(prop).set_changed();
        }
    }
}

#[test]
fn smooth_normals_do_not_jump_at_an_edge() {
    let mut stage = Stage::new();
    let far = vec2(20f32.to_radians().cos(), 20f32.to_radians().sin());
    let corners = [vec2(-1.0, 0.0), Vec2::ZERO, far]
        .iter()
        .flat_map(|at| [at.extend(-1.0), at.extend(1.0)])
        .collect();
    let normals: Vec<_> =
        [0.0, 0.0, 10.0, 10.0, 20.0, 20.0].map(|degrees| roll(degrees) * Vec3::Y).into();
    let mesh = shapes::triangles(corners, [0, 1, 2, 2, 1, 3, 2, 3, 4, 4, 3, 5]);
    stage.ground(mesh.with_inserted_attribute(Mesh::ATTRIBUTE_NORMAL, normals), default());
    for (mode, x, tilt) in [
        (NormalMode::Smooth, -1e-3, 10.0),
        (NormalMode::Smooth, 1e-3, 10.0),
        (NormalMode::Face, -1e-3, 0.0),
        (NormalMode::Face, 1e-3, 20.0),
    ] {
        let prop = stage.spawn_at(AlignToNormal::default().with_normals(mode), x, 0.0, 0.0);
        stage.step(1);
        assert_abs_diff_eq!(stage.tilt_degrees(prop), tilt, epsilon = 0.1);
    }
}

#[test]
fn a_mesh_that_goes_to_the_gpu_stays_ground_even_when_it_is_respawned() {
    let mut stage = Stage::new();
    let mut mesh = shapes::slope(30.0);
    mesh.asset_usage = RenderAssetUsages::RENDER_WORLD;
    let mesh = stage.add_mesh(mesh);
    for round in 0..2 {
        let ground = stage.spawn((Mesh3d(mesh.clone()), AlignSurface::default()));
        stage.step(1);
        if round == 0 {
            send_to_gpu(&mut stage, &mesh);
        }
        let prop = stage.spawn_at(snapped(100.0), 1.0, 0.0, 0.0);
        stage.step(3);
        stage.assert_pose(prop, TAN30, 30.0);
        stage.world().despawn(ground);
        stage.step(3);
    }
    assert_eq!(stage.warnings(), [""; 0]);
}

#[test]
fn marking_a_mesh_that_is_already_on_the_gpu_warns_once() {
    let mut stage = Stage::new();
    let mesh = stage.add_mesh(shapes::slope(30.0));
    stage.step(3);
    send_to_gpu(&mut stage, &mesh);
    stage.spawn((Mesh3d(mesh), AlignSurface::default(), Name::new("Hill")));
    stage.spawn(AlignToNormal::default());
    stage.step(200);
    stage.assert_warned_once(&["Hill", "GPU", "MAIN_WORLD"]);
}

#[test]
fn a_mark_covers_later_descendants_with_the_nearest_layers() {
    let mut stage = Stage::new();
    let root = stage.spawn(AlignSurface::default());
    let node = stage.spawn((Transform::default(), ChildOf(root)));
    let prop = stage.spawn(snapped(100.0).with_layers(1));
    let handle = stage.world().resource::<Assets<Mesh>>().reserve_handle();
    stage.step(3);
    stage.spawn((Mesh3d(handle.clone()), ChildOf(node)));
    stage.step(3);
    stage.world().resource_mut::<Assets<Mesh>>().insert(&handle, shapes::slope(30.0)).unwrap();
    stage.step(1);
    stage.assert_pose(prop, 0.0, 30.0);

    stage.insert(node, AlignSurface::on_layers(0b100));
    stage.step(1);
    assert_eq!(stage.miss(prop), Some(GroundMiss::OtherLayer));
    stage.world().get_mut::<AlignSurface>(node).unwrap().layers = 0b101;
    stage.step(1);
    assert!(stage.hit(prop).is_some());
    for marked in [root, node] {
        stage.world().entity_mut(marked).remove::<AlignSurface>();
    }
    stage.step(1);
    assert_eq!(stage.miss(prop), Some(GroundMiss::NoSurface));
}
