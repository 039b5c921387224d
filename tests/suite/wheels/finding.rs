//! Which nodes are wheels, as a model arrives and changes.

use core::f32::consts::PI;

use approx::assert_abs_diff_eq;
use bevy::{
    ecs::entity::EntityHashMap,
    mesh::{
        VertexAttributeValues,
        skinning::{SkinnedMesh, SkinnedMeshInverseBindposes},
    },
    prelude::*,
    world_serialization::DynamicWorldBuilder,
};
use bevy_align::prelude::*;

use super::garage::*;
use super::wheels_of;
use crate::support::{art::block, data, shapes, stage::*};

/// Checks that these are the only wheels, that they stand on level ground, and that the first two steer.
#[track_caller]
fn assert_found(stage: &mut Stage, wheels: [Entity; 4], radius: f32) {
    assert_eq!(wheels_of(stage).len(), 4);
    for (index, wheel) in wheels.into_iter().enumerate() {
        let found = stage.get::<GroundWheel>(wheel);
        assert_eq!(found.steered, index < 2);
        assert_abs_diff_eq!(found.radius, radius, epsilon = 1e-4);
        assert_abs_diff_eq!(stage.position(wheel).y, radius, epsilon = 1e-3);
    }
    assert_eq!(stage.warnings(), [""; 0]);
}

fn swap_tyres(stage: &mut Stage, wheels: [Entity; 4], radius: f32) {
    let mesh = Mesh3d(stage.add_mesh(tyre(radius)));
    for wheel in wheels {
        stage.insert(wheel, mesh.clone());
    }
    stage.step(60);
}

fn spokes() -> Mesh {
    shapes::merged(
        block(vec3(0.05, 0.6, 0.04), Vec3::ZERO),
        block(vec3(0.05, 0.04, 0.6), Vec3::ZERO),
    )
}

#[test]
fn a_model_that_pops_up_from_scale_0_has_its_full_size() {
    let mut stage = level_stage();
    let car = stage.spawn((AlignToNormal::car(), GroundWheels::default()));
    let model = stage.spawn((Transform::from_scale(Vec3::ZERO), ChildOf(car)));
    let wheels = add_model(&mut stage, model);
    stage.step(5);
    for tenths in 1..=20 {
        stage.edit(model).scale = Vec3::splat(tenths as f32 / 10.0);
        // It stops for a moment half way.
        stage.step(if tenths == 10 { 6 } else { 1 });
    }
    stage.step(5);
    assert_found(&mut stage, wheels, 2.0 * RADIUS);
}

#[test]
fn a_part_that_never_loads_and_wheels_that_are_hidden_hold_nothing_up() {
    let mut stage = level_stage();
    let car = Car::new(&mut stage, AlignToNormal::vehicle(vec2(1.6, 2.4)));
    let missing = Mesh3d(stage.world().resource::<Assets<Mesh>>().reserve_handle());
    stage.spawn((missing, ChildOf(car.root)));
    for wheel in car.wheels {
        stage.insert(wheel, Visibility::Hidden);
    }
    stage.step(2);
    assert_found(&mut stage, car.wheels, RADIUS);
}

#[test]
fn a_cart_in_2d_may_come_before_its_level_and_outlast_it() {
    let mut stage = Stage::new();
    let cart = stage.spawn(GroundWheels::default());
    let wheels = [1.0, -1.0]
        .map(|x| add_node(&mut stage, cart, Circle::new(RADIUS).into(), vec3(x, 0.4, 0.0)));
    stage.step(3);
    let level = stage
        .spawn((GroundPolyline::new([vec2(-9.0, 0.0), vec2(9.0, 0.0)]), AlignSurface::default()));
    stage.step(1);
    for wheel in wheels {
        assert_abs_diff_eq!(stage.position(wheel).y, RADIUS, epsilon = 1e-3);
    }
    stage.world().despawn(level);
    stage.step(3);
    assert_eq!(wheels_of(&mut stage).len(), 2);
    assert_eq!(stage.warnings(), [""; 0]);
}

#[test]
fn an_edit_of_the_settings_changes_which_wheels_steer() {
    let (mut stage, car) = Car::parked();
    let [a, b, c, d] = car.wheels;
    stage.insert(car.root, GroundWheels::default().with_forward(Dir3::Z));
    stage.step(1);
    assert_found(&mut stage, [c, d, a, b], RADIUS);

    stage.insert(car.root, GroundWheels::default().without_steering());
    stage.step(1);
    assert!(wheels_of(&mut stage).iter().all(|(_, wheel)| !wheel.steered));

    stage.insert(car.root, GroundWheels::default().with_forward(Dir3::X));
    stage.step(1);
    assert_eq!(wheels_of(&mut stage), []);
    stage.assert_warned_once(&["no wheels", "with_forward"]);
}

#[test]
fn larger_tyres_are_measured_again_and_keep_what_the_game_has_edited() {
    let (mut stage, car) = Car::parked();
    stage.world().get_mut::<GroundWheel>(car.wheels[0]).unwrap().travel_up = 0.11;
    drive(&mut stage, car.root, 0.3, 0.0);
    swap_tyres(&mut stage, car.wheels, 0.5);
    assert_found(&mut stage, car.wheels, 0.5);
    let edited = stage.get::<GroundWheel>(car.wheels[0]);
    assert_abs_diff_eq!(
        vec2(edited.travel_up, edited.travel_down),
        vec2(0.11, 0.25),
        epsilon = 1e-4
    );
}

#[test]
fn what_the_game_gave_or_took_away_stays_so_also_in_a_scene() {
    let mut stage = level_stage();
    let car = Car::new(&mut stage, AlignToNormal::car());
    let own = GroundWheel::new(0.3);
    stage.insert(car.wheels[0], own);
    stage.insert(car.wheels[1], own);
    stage.step(2);
    stage.world().entity_mut(car.wheels[1]).remove::<GroundWheel>();
    stage.world().entity_mut(car.wheels[2]).remove::<GroundWheel>();

    let mut family = vec![car.root];
    family.extend(stage.get::<Children>(car.root));
    let registry = stage.world().resource::<AppTypeRegistry>().clone();
    let scene = DynamicWorldBuilder::from_world(stage.app.world(), &registry.read())
        .extract_entities(family.into_iter())
        .build();
    let mut loaded = EntityHashMap::new();
    scene.write_to_world(stage.world(), &mut loaded).unwrap();

    for wheels in [car.wheels, car.wheels.map(|wheel| loaded[&wheel])] {
        swap_tyres(&mut stage, wheels, 0.5);
        assert_eq!(wheels.map(|wheel| stage.has::<GroundWheel>(wheel)), [true, false, false, true]);
        assert_eq!(stage.get::<GroundWheel>(wheels[0]), &own);
        assert_abs_diff_eq!(stage.get::<GroundWheel>(wheels[3]).radius, 0.5, epsilon = 1e-4);
    }
}

#[test]
fn a_trailer_that_is_a_child_has_wheels_of_its_own() {
    let (mut stage, car) = Car::parked();
    let trailer = (GroundWheels::default(), Transform::from_xyz(0.0, 0.0, -4.0), ChildOf(car.root));
    let trailer = stage.spawn(trailer);
    let wheels =
        [-0.8, 0.8].map(|x| add_node(&mut stage, trailer, tyre(RADIUS), vec3(x, RADIUS, 0.0)));
    stage.step(2);
    stage.world().trigger(Remeasure::new(car.root));
    stage.step(2);
    let steers = |wheel| stage.get::<GroundWheel>(wheel).steered;
    assert_eq!(
        (car.wheels.map(steers), wheels.map(steers)),
        ([true, true, false, false], [false; 2])
    );
}

#[test]
fn the_nodes_on_one_axle_are_one_wheel() {
    let (mut stage, car) = Car::parked();
    let hub = HUBS[1];
    let mut add = |mesh: Mesh, offset: Vec3| add_node(&mut stage, car.root, mesh, hub + offset);
    let nut = || block(Vec3::splat(0.02), Vec3::ZERO);
    let parts = [
        add(spokes(), Vec3::ZERO),
        add(tyre(0.25), Vec3::X * 0.01),
        add(tyre(0.05), Vec3::X * 0.12),
        add(nut(), vec3(0.1, 0.1, 0.0)),
        add(nut(), vec3(0.1, -0.1, 0.0)),
        add(tyre(0.36), Vec3::ZERO),
    ];
    stage.insert(parts[5], Visibility::Hidden);
    let brake = add_node(&mut stage, car.root, nut(), HUBS[0] + Vec3::Z * 0.2);
    stage.step(2);
    assert_found(&mut stage, car.wheels, RADIUS);

    let on_tyre = |stage: &Stage, part| {
        stage.get::<GlobalTransform>(part).reparented_to(stage.get(car.wheels[1]))
    };
    let modelled = parts.map(|part| on_tyre(&stage, part));
    stage.spawn((HeightFunction::new(|x, z| 0.05 * (3.0 * z + x).sin()), AlignSurface::default()));
    for _ in 0..60 {
        drive(&mut stage, car.root, 0.1, 0.02);
        for (part, modelled) in parts.into_iter().zip(modelled) {
            let now = on_tyre(&stage, part);
            assert_abs_diff_eq!(now.translation, modelled.translation, epsilon = 1e-4);
            assert!(degrees_apart(now.rotation, modelled.rotation) < 0.01);
        }
    }
    assert_eq!(stage.rotation(brake), Quat::IDENTITY);

    stage.world().entity_mut(car.wheels[1]).remove::<GroundWheel>();
    stage.step(1);
    assert_eq!(stage.get::<Transform>(parts[0]), &Transform::from_translation(hub));
}

#[test]
fn wheels_that_are_joints_of_a_skin_turn() {
    let mut stage = level_stage();
    let car = stage.spawn((AlignToNormal::car(), GroundWheels::default()));
    // As exporters leave it: in centimetres, on its side, and with its bones along the axles.
    let armature =
        Transform::from_rotation(Quat::from_rotation_x(-PI / 2.0)).with_scale(Vec3::splat(0.01));
    let root = stage.spawn((armature, ChildOf(car)));
    let mut joints = vec![root];
    let mut bind_poses = vec![armature.to_matrix().inverse()];
    let weighted = |mesh: Mesh, joint: usize| {
        let count = mesh.count_vertices();
        let indices = VertexAttributeValues::Uint16x4(vec![[joint as u16, 0, 0, 0]; count]);
        mesh.with_inserted_attribute(Mesh::ATTRIBUTE_JOINT_INDEX, indices)
            .with_inserted_attribute(Mesh::ATTRIBUTE_JOINT_WEIGHT, vec![Vec4::X; count])
    };
    let mut mesh = weighted(body(), 0);
    for hub in HUBS {
        let place = Transform::from_translation(hub).with_rotation(roll(90.0));
        mesh.merge(&weighted(tyre(RADIUS).translated_by(hub), joints.len())).unwrap();
        let local = GlobalTransform::from(place).reparented_to(&armature.into());
        joints.push(stage.spawn((local, ChildOf(root))));
        bind_poses.push(place.to_matrix().inverse());
    }
    let wheels = [joints[1], joints[2], joints[3], joints[4]];
    let inverse_bindposes = stage.world().add_asset(SkinnedMeshInverseBindposes::from(bind_poses));
    let skin = add_node(&mut stage, car, mesh, Vec3::splat(7.0));
    stage.insert(skin, SkinnedMesh { inverse_bindposes, joints });
    stage.step(2);
    assert_found(&mut stage, wheels, RADIUS);

    drive(&mut stage, car, RADIUS, 0.0);
    for wheel in wheels {
        let rotation = stage.get::<GlobalTransform>(wheel).rotation();
        assert!(degrees_apart(rotation, Quat::from_rotation_x(-1.0) * roll(90.0)) < 0.1);
    }
}

#[test]
fn meshes_that_are_only_on_the_gpu_get_a_warning_that_says_so() {
    let mut stage = level_stage();
    let car = Car::new(&mut stage, AlignToNormal::car());
    for wheel in car.wheels {
        let mesh = stage.get::<Mesh3d>(wheel).id();
        let mut meshes = stage.world().resource_mut::<Assets<Mesh>>();
        meshes.get_mut_untracked(mesh).unwrap().take_gpu_data().unwrap();
    }
    stage.step(5);
    stage.assert_warned_once(&["wheels", "MAIN_WORLD"]);
}

#[test]
fn a_rim_whose_spokes_are_a_part_of_the_body_stays_on_them() {
    let mut stage = level_stage();
    let cart = stage.spawn((GroundWheels::default(), Transform::from_xyz(0.0, 0.1, 0.0)));
    let star = shapes::merged(spokes(), spokes().rotated_by(Quat::from_rotation_x(PI / 4.0)));
    add_node(&mut stage, cart, shapes::merged(body(), star.translated_by(HUBS[0])), Vec3::ZERO);
    let rim = add_node(
        &mut stage,
        cart,
        Mesh::from(Torus::new(0.28, RADIUS)).rotated_by(roll(90.0)),
        HUBS[0],
    );
    stage.step(3);
    assert_eq!(wheels_of(&mut stage).len(), 1);
    assert_abs_diff_eq!(stage.get::<Transform>(rim).translation, HUBS[0], epsilon = 1e-5);
    stage.assert_warned_once(&["spokes", "object of its own"]);
}

/// An edit that Bevy is not told of shows whether the model was listed or searched.
#[test]
fn a_mesh_that_is_marked_in_each_frame_starts_no_search() {
    let (mut stage, car) = Car::parked();
    let mark_and_step = |stage: &mut Stage| {
        stage.world().get_mut::<Mesh3d>(car.wheels[0]).unwrap().set_changed();
        stage.step(1);
    };
    mark_and_step(&mut stage);
    let larger = Mesh3d(stage.add_mesh(tyre(0.4)));
    *stage.world().get_mut::<Mesh3d>(car.wheels[1]).unwrap().bypass_change_detection() = larger;
    for _ in 0..5 {
        mark_and_step(&mut stage);
    }
    assert_found(&mut stage, car.wheels, RADIUS);
    stage.assert_all_sleep();

    stage.world().trigger(Remeasure::new(car.root));
    stage.step(1);
    assert_abs_diff_eq!(stage.get::<GroundWheel>(car.wheels[1]).radius, 0.4, epsilon = 1e-4);
}

#[test]
#[ignore = "needs BEVY_ALIGN_DATA"]
fn a_real_cart_has_one_wheel_and_a_real_tank_has_none() {
    for (file, forward, count, warning) in [
        ("vehicles/cart.glb", Dir3::Z, 1, "spokes"),
        ("vehicles/tank.glb", Dir3::NEG_X, 0, "no wheels"),
    ] {
        let mut stage = Stage::in_folder(&data::folder(), |_| {});
        stage.ground(shapes::deck(90.0), default());
        stage.spawn_gltf(
            file,
            (AlignToNormal::car(), GroundWheels::default().with_forward(forward)),
        );
        stage.step(3);
        assert_eq!(wheels_of(&mut stage).len(), count, "{file}");
        stage.assert_warned_once(&[warning]);
    }
}
