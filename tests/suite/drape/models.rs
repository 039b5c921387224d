//! Whole models that are draped.

use bevy::{
    camera::visibility::RenderLayers, ecs::entity_disabling::Disabled, mesh::skinning::SkinnedMesh,
    prelude::*,
};
use bevy_align::prelude::*;

use super::*;

/// A slab of 4 by 2 with a post 1.5 high, as an exporter leaves it: on its back, and a hundred times too small.
/// Returns the root, the slab and the post.
pub fn spawn_model(stage: &mut Stage, bundle: impl Bundle) -> [Entity; 3] {
    let upright =
        Transform::from_rotation(Quat::from_rotation_x(-FRAC_PI_2)).with_scale(Vec3::splat(100.0));
    let undo = Transform::from_matrix(upright.to_matrix().inverse());
    let root = stage.spawn((DrapeModel::default(), bundle));
    let node = stage.spawn((upright, ChildOf(root)));
    let slab = Plane3d::default().mesh().size(4.0, 2.0).build();
    let post = Mesh::from(Cuboid::new(0.2, 1.5, 0.2)).translated_by(vec3(1.0, 0.75, 0.0));
    let [slab, post] = [slab, post].map(|mesh| {
        let mesh = Mesh3d(stage.add_mesh(mesh.transformed_by(undo)));
        stage.spawn((mesh, ChildOf(node)))
    });
    [root, slab, post]
}

fn hilly() -> Stage {
    let mut stage = Stage::new();
    stage.ground(shapes::field(hills), default());
    stage
}

#[test]
fn each_mesh_is_draped_at_its_size_and_is_given_back() {
    let mut stage = Stage::with_slope(30.0);
    let [root, slab, post] = spawn_model(&mut stage, Transform::from_xyz(2.0, 9.0, 0.0));
    let sources = [slab, post].map(|node| stage.get::<Mesh3d>(node).clone());
    stage.step(1);
    assert_lies_on_ground(&mut stage, slab, 10.0, Some(8.0));
    let right = [2.9 * TAN30 + 0.02, 3.1 * TAN30 + 1.52];
    assert_abs_diff_eq!(heights(&triangles(&stage, post))[..], right, epsilon = 1e-3);
    assert_eq!(count_made(&mut stage, root, |stage| stage.step(3)), 0);

    stage.world().entity_mut(root).remove::<DrapeModel>();
    assert_eq!([slab, post].map(|node| stage.get::<Mesh3d>(node).clone()), sources);
    stage.step(3);
    assert_eq!(stage.world().resource::<Assets<Mesh>>().len(), 3);
    stage.insert(root, DrapeModel::default().with_offset(0.5));
    stage.step(1);
    assert_abs_diff_eq!(heights(&triangles(&stage, slab))[0], 0.5, epsilon = 1e-3);
    assert_eq!(stage.warnings(), [""; 0]);
}

#[test]
fn a_node_that_is_moved_swapped_added_or_taken_out_is_right_in_that_frame() {
    let mut stage = hilly();
    let [root, slab, post] = spawn_model(&mut stage, Transform::from_xyz(0.0, 9.0, 0.0));
    let posts_mesh = stage.get::<Mesh3d>(post).clone();
    stage.step(3);

    stage.edit(slab).translation.x += 0.03;
    stage.step(1);
    assert_lies_on_ground(&mut stage, slab, 10.0, Some(8.0));
    assert!(triangles(&stage, slab).as_flattened().iter().all(|point| point.x > 0.99));

    let rug = Mesh3d(stage.add_mesh(shapes::deck(3.0)));
    let added = stage.spawn((rug.clone(), ChildOf(root)));
    stage.step(1);
    assert_lies_on_ground(&mut stage, added, 10.0, Some(9.0));
    let larger = Mesh3d(stage.add_mesh(shapes::deck(5.0)));
    for (mesh, area) in [(larger, 25.0), (rug.clone(), 9.0), (rug, 9.0)] {
        stage.insert(added, mesh);
        stage.step(1);
        assert_lies_on_ground(&mut stage, added, 10.0, Some(area));
    }

    let other = stage.spawn((DrapeModel::default(), Transform::from_xyz(5.0, 9.0, 5.0)));
    stage.insert(added, ChildOf(other));
    stage.world().entity_mut(post).remove::<ChildOf>();
    stage.step(1);
    assert_lies_on_ground(&mut stage, added, 10.0, Some(9.0));
    assert_eq!(stage.get::<Mesh3d>(post), &posts_mesh);
}

#[test]
fn a_model_in_a_marked_level_is_ground_only_with_a_mark_of_its_own() {
    let mut stage = Stage::new();
    let level = stage.ground(shapes::deck(40.0), default());
    let [root, ..] = spawn_model(&mut stage, (ChildOf(level), Transform::from_xyz(0.0, 0.5, 0.0)));
    let prop = stage.spawn(snapped(0.0));
    for _ in 0..3 {
        stage.step(1);
        stage.assert_pose(prop, 0.0, 0.0);
    }
    stage.insert(root, AlignSurface::default());
    stage.step(1);
    stage.assert_pose(prop, 0.02, 0.0);
    stage.world().entity_mut(root).remove::<DrapeModel>();
    stage.step(1);
    stage.assert_pose(prop, 0.5, 0.0);
}

#[test]
fn what_cannot_be_draped_leaves_the_rest_of_a_model_working() {
    let spoilers: [(fn(&mut Stage, Entity), &str); 2] = [
        (|stage, node| stage.insert(node, SkinnedMesh::default()), "skin"),
        (
            |stage, node| {
                let points =
                    stage.add_mesh(shapes::mesh_of(PrimitiveTopology::PointList, vec![Vec3::X]));
                stage.insert(node, Mesh3d(points));
            },
            "triangles or lines",
        ),
    ];
    for (spoil, words) in spoilers {
        let mut stage = hilly();
        let [_, slab, post] = spawn_model(&mut stage, Transform::from_xyz(0.0, 9.0, 0.0));
        spoil(&mut stage, post);
        stage.step(4);
        assert_lies_on_ground(&mut stage, slab, 10.0, Some(8.0));
        stage.assert_warned_once(&["Not draping", words]);
    }
}

#[test]
fn each_piece_has_the_material_of_its_mesh() {
    type Material = MeshMaterial3d<StandardMaterial>;

    #[derive(Component, Clone)]
    struct Road;

    let mut stage =
        Stage::with(|app| _ = app.init_asset::<StandardMaterial>().register_type::<Material>());
    stage.ground(shapes::deck(400.0), default());
    let path = DrapePath::new([Vec3::ZERO, Vec3::X * 100.0]);
    let [_, slab, post] = spawn_model(&mut stage, path);
    let [grey, brown, black] =
        [(); 3].map(|()| MeshMaterial3d(stage.world().add_asset::<StandardMaterial>(Color::WHITE)));
    stage.insert(slab, (grey.clone(), RenderLayers::layer(3), Road));
    stage.insert(post, brown.clone());
    let assert_looks = |stage: &mut Stage, node, material: &Material, has_layers| {
        stage.step(1);
        assert_eq!(drawn_by(stage, node).len(), 4);
        for piece in drawn_by(stage, node) {
            assert_eq!(stage.get::<Material>(piece), material);
            assert_eq!(stage.has::<RenderLayers>(piece), has_layers);
            assert!(piece == node || !stage.has::<Road>(piece));
        }
    };
    assert_looks(&mut stage, slab, &grey, true);
    assert_looks(&mut stage, post, &brown, false);
    *stage.world().get_mut::<Material>(slab).unwrap() = black.clone();
    stage.world().entity_mut(slab).remove::<RenderLayers>();
    assert_looks(&mut stage, slab, &black, false);
}

#[test]
fn a_baked_child_is_no_part_of_the_model() {
    let mut stage = Stage::with_slope(0.0);
    let [root, slab, _] = spawn_model(&mut stage, DrapePath::new([Vec3::X * -8.0, Vec3::X * 8.0]));
    let mesh = Mesh3d(stage.add_mesh(Cuboid::default()));
    let place = Transform::from_xyz(7.0, 0.0, 5.0);
    let lamp = stage.spawn((mesh.clone(), AlignToNormal::prop(0.0).once(), place, ChildOf(root)));
    stage.step(5);
    assert!(!stage.has::<AlignToNormal>(lamp));
    assert_eq!(stage.get::<Mesh3d>(lamp), &mesh);
    assert_lies_on_ground(&mut stage, slab, 1.0, Some(32.0));
}

#[test]
fn the_pieces_go_with_their_mesh_and_come_back_if_they_are_despawned() {
    let mut stage = Stage::new();
    stage.ground(shapes::deck(400.0), default());
    let [root, slab, post] = spawn_model(&mut stage, DrapePath::new([Vec3::ZERO, Vec3::X * 100.0]));
    stage.step(2);
    stage.world().entity_mut(slab).despawn_related::<Children>();
    stage.step(1);
    assert_lies_on_ground(&mut stage, slab, 1.0, Some(200.0));

    let count_disabled = |stage: &mut Stage| {
        stage.step(1);
        drawn_by(stage, root).into_iter().filter(|&piece| stage.has::<Disabled>(piece)).count()
    };
    stage.insert(slab, Disabled);
    assert_eq!(count_disabled(&mut stage), 4);
    stage.world().entity_mut(slab).remove::<Disabled>();
    assert_eq!(count_disabled(&mut stage), 0);

    stage.world().entity_mut(post).remove::<Mesh3d>();
    for _ in 0..2 {
        stage.step(1);
        assert_eq!((drawn_by(&stage, slab).len(), drawn_by(&stage, post).len()), (4, 0));
        stage.edit(root).translation.z += 1.0;
    }
}

/// Every upward face of the source is there, and is as high over the ground as it is in the file.
#[test]
#[ignore = "needs BEVY_ALIGN_DATA"]
fn the_real_street_and_wall_are_whole_alone_and_along_a_path() {
    let on_hill = |x, z| vec3(x, hills(x, z), z);
    let bend = [on_hill(-22.0, -9.0), on_hill(-6.0, -14.0), on_hill(9.0, 2.0), on_hill(20.0, 18.0)];
    for (file, length) in [("village/street.glb", 2.0), ("village/wall.glb", 1.536)] {
        let mut stage = Stage::in_folder(&data::folder(), |_| {});
        stage.spawn((shapes::grid(60, 1.0, hills), AlignSurface::default()));
        let plain = stage.spawn_gltf(file, ());
        let source = triangles(&stage, plain);
        let top_area = |all: &[[Vec3; 3]]| -> f32 {
            all.iter().map(|&triangle| area_from_above([triangle]).max(0.0)).sum()
        };
        for path in [None, Some(DrapePath::new(bend))] {
            let model = stage.spawn_gltf(file, (DrapeModel::default(), Transform::IDENTITY));
            let mut copies = 1.0;
            if let Some(path) = path {
                let square_metre = drape(&mut stage, shapes::deck(1.0), path.clone());
                stage.insert(model, path);
                stage.step(1);
                copies = area_from_above(triangles(&stage, square_metre)) / length;
            }
            let all = triangles(&stage, model);
            assert_abs_diff_eq!(top_area(&all) / top_area(&source) / copies, 1.0, epsilon = 0.01);
            let above_ground = |point: Vec3| point.with_y(point.y - hills(point.x, point.z) - 0.02);
            let flattened: Vec<_> = all.iter().map(|corners| corners.map(above_ground)).collect();
            // The grid is up to 0.04 from the function.
            assert_abs_diff_eq!(heights(&flattened)[..], heights(&source)[..], epsilon = 0.05);
        }
        assert_eq!(stage.warnings(), [""; 0]);
    }
}
