//! Files that other people made, read from the folder that `BEVY_ALIGN_DATA` names.

use bevy::{
    mesh::{
        VertexAttributeValues::{Float32x4, Uint16x4},
        skinning::{SkinnedMesh, SkinnedMeshInverseBindposes},
    },
    prelude::*,
};
use bevy_align::prelude::*;

use crate::{
    ground::brute_force::{Soup, cross_examine},
    support::{data::folder, shapes, stage::*},
};

fn examine(file: &str, transform: Transform) {
    let mut stage = Stage::in_folder(&folder(), |_| {});
    stage.spawn_gltf(file, (AlignSurface::default(), transform));
    let bounds = Soup::of(stage.world()).bounds();
    cross_examine(&mut stage, bounds, 300, 8, default());
}

#[test]
#[ignore = "needs BEVY_ALIGN_DATA"]
fn levels_agree_with_brute_force() {
    for file in [
        "terrain/Mountains.gltf",
        "terrain/nav_test.glb",
        "terrain/character_controller_demo.glb",
        "khronos/BoxInterleaved.glb",
    ] {
        examine(file, Transform::IDENTITY);
        examine(
            file,
            Transform::from_rotation(yaw(40.0) * roll(5.0)).with_scale(vec3(-90.0, 60.0, 120.0)),
        );
    }
}

#[test]
#[ignore = "needs BEVY_ALIGN_DATA"]
fn odd_files_agree_with_brute_force() {
    let laid_flat = Transform::from_rotation(Quat::from_rotation_x(-1.3));
    for file in [
        "TriangleWithoutIndices.gltf",
        "MeshPrimitiveModes-bevy-subset.gltf",
        "NegativeScaleTest.glb",
    ] {
        examine(&format!("khronos/{file}"), laid_flat);
    }
}

#[cfg(feature = "image")]
#[test]
#[ignore = "needs BEVY_ALIGN_DATA"]
fn the_elevation_model_gives_the_answers_of_its_mesh_in_all_16_bits() {
    const FILE: &str = "terrain/jacksboro_fault_dem_u16.png";

    let metres = image::open(folder().join(FILE)).unwrap().into_luma16();
    let heights = metres.iter().map(|&it| f32::from(it)).collect();
    let grid = HeightGrid::new(metres.width() as usize, heights, vec2(74.57, 92.47));

    let mut stage = Stage::in_folder(&folder(), |_| {});
    let image: Handle<Image> = stage.world().resource::<AssetServer>().load(FILE);
    let field = stage
        .spawn((HeightImage::new(image.clone(), grid.cell_size, 65535.0), AlignSurface::default()));
    stage.step_until(|stage| stage.world().resource::<Assets<Image>>().contains(&image));
    crate::ground::heights::assert_same_as_mesh(
        &mut stage,
        field,
        &grid,
        vec3(14_000.0, 1000.0, 15_000.0),
    );

    let mut stage = Stage::new();
    stage.ground(grid.to_mesh(), default());
    let bounds = Soup::of(stage.world()).bounds();
    cross_examine(&mut stage, bounds, 100, 4, default());
}

#[test]
#[ignore = "needs BEVY_ALIGN_DATA"]
fn a_truck_inside_the_level_does_not_stand_on_its_own_parts() {
    let mut stage = Stage::in_folder(&folder(), |_| {});
    let level = stage.ground(shapes::slope(30.0), default());
    let truck = stage.spawn_gltf("props/vehicle-truck-red.glb", (snapped(100.0), ChildOf(level)));
    stage.step(20);
    stage.assert_pose(truck, 0.0, 30.0);
    assert_eq!(stage.warnings(), [""; 0]);
}

/// Between the truck's wheels, across and along.
const TRUCK: Vec2 = vec2(1.1, 1.5);

/// The level's largest block is inside out, which makes it a room. Four of them stand on its floor.
#[test]
#[ignore = "needs BEVY_ALIGN_DATA"]
fn trucks_that_are_dropped_over_a_level_stand_believably() {
    let mut stage = Stage::in_folder(&folder(), |_| {});
    stage.spawn_gltf("terrain/character_controller_demo.glb", AlignSurface::default());
    let ((min, max), mut dice) = (Soup::of(stage.world()).bounds(), Dice::new(2));
    for place in (0..25).map(|it| (vec3((it % 5) as f32, 0.0, (it / 5) as f32) + 0.5) / 5.0) {
        let start = Transform::from_translation((min + place * (max - min)).with_y(max.y + 5.0));
        let start = start.with_rotation(yaw(dice.between(0.0, 360.0)));
        let truck =
            stage.spawn_gltf("props/vehicle-truck-red.glb", (AlignToNormal::vehicle(TRUCK), start));
        stage.step(1);
        let (pose, tilt) = (*stage.get::<Transform>(truck), stage.tilt_degrees(truck));
        assert!(stage.hit(truck).is_some() && tilt < 40.0, "{tilt}° at {}", pose.translation);
        let gaps = [(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, 1.0)].map(|(x, z)| {
            let wheel = pose.transform_point(vec3(x * TRUCK.x, 0.0, z * TRUCK.y) / 2.0);
            let floor = stage.cast(Ray3d::new(wheel + Vec3::Y, Dir3::NEG_Y), f32::INFINITY);
            floor.map_or(f32::INFINITY, |floor| wheel.y - floor.point.y)
        });
        let touching = gaps.iter().filter(|gap| gap.abs() < 0.3).count();
        assert!(
            gaps.iter().all(|&gap| gap > -0.3) && touching >= 2,
            "{gaps:?} at {}",
            pose.translation
        );
    }
    assert_eq!(stage.warnings(), [""; 0]);
}

#[test]
#[ignore = "needs BEVY_ALIGN_DATA"]
fn a_prop_is_on_its_base_in_the_frame_in_which_its_scene_arrives() {
    let mut stage = Stage::in_folder(&folder(), |_| {});
    stage.ground(shapes::slope(30.0), default());
    let prop = stage.spawn(AlignToNormal::prop(30.0));
    stage.step(10);
    let place = Transform::from_xyz(2.0, -1.0, 0.0).with_scale(Vec3::splat(3.0));
    stage.spawn_gltf("khronos/BoxInterleaved.glb", (place, ChildOf(prop)));
    let base = stage.get::<Transform>(prop).transform_point(vec3(2.0, -2.5, 0.0));
    assert!(base.dot(N30).abs() < 1e-4, "{base}");
    stage.assert_all_sleep();
}

/// Where the vertices below `root` are drawn, by Bevy's own `GlobalTransform`s.
fn drawn(stage: &Stage, root: Entity, vertices: &mut Vec<Vec3>) {
    let world = stage.app.world();
    for &child in world.get::<Children>(root).into_iter().flatten() {
        drawn(stage, child, vertices);
    }
    let Some(mesh) = world.get::<Mesh3d>(root) else { return };
    let mut mesh = world.resource::<Assets<Mesh>>().get(mesh).unwrap().clone();
    let place = |entity| stage.get::<GlobalTransform>(entity).to_matrix();
    for (index, point) in shapes::positions(&mut mesh).clone().into_iter().enumerate() {
        let matrix = world.get::<SkinnedMesh>(root).map_or(place(root), |skin| {
            let poses = world
                .resource::<Assets<SkinnedMeshInverseBindposes>>()
                .get(&skin.inverse_bindposes)
                .unwrap();
            let (Some(Uint16x4(joints)), Some(Float32x4(weights))) = (
                mesh.attribute(Mesh::ATTRIBUTE_JOINT_INDEX),
                mesh.attribute(Mesh::ATTRIBUTE_JOINT_WEIGHT),
            ) else {
                panic!("the skin has no weights");
            };
            let influences = joints[index].map(usize::from).into_iter().zip(weights[index]);
            influences
                .map(|(joint, weight)| place(skin.joints[joint]) * poses[joint] * weight)
                .sum()
        });
        vertices.push(matrix.transform_point3(point.into()));
    }
}

#[test]
#[ignore = "needs BEVY_ALIGN_DATA"]
fn real_models_touch_the_slope_at_every_heading() {
    for file in [
        "Knight.glb",
        "mannequiny.glb",
        "post_lantern.gltf",
        "trafficlight_C.gltf",
        "tree_dead_large.gltf",
    ] {
        let mut stage = Stage::in_folder(&folder(), |_| {});
        stage.ground(shapes::slope(30.0), default());
        for (percent, heading) in (0..24).map(|it| ([30.0, 100.0][it % 2], 30.0 * (it / 2) as f32))
        {
            let start = (AlignToNormal::prop(percent), Transform::from_rotation(yaw(heading)));
            let (prop, mut vertices) =
                (stage.spawn_gltf(&format!("models/{file}"), start), Vec::new());
            drawn(&stage, prop, &mut vertices);
            let gap = vertices.iter().map(|it| it.dot(N30)).fold(f32::INFINITY, f32::min);
            assert!(
                gap < 1e-3 && (percent < 100.0 || gap > -1e-3),
                "{file}: {gap} at {percent} %, {heading}°"
            );
        }
    }
}

#[test]
#[ignore = "needs BEVY_ALIGN_DATA"]
fn an_exported_slab_that_is_inside_out_is_noticed() {
    let mut stage = Stage::in_folder(&folder(), |_| {});
    let prop = stage.spawn_at(snapped(100.0), 0.3, 1.0, 0.1);
    let slab = stage.spawn_gltf("faults/slab_inside_out.gltf", AlignSurface::default());
    stage.insert(slab, AlignSurface::default().two_sided());
    stage.step(1);
    stage.assert_pose(prop, 0.0, 0.0);
    stage.assert_warned_once(&["winding"]);
}
