//! A part hears of every change that concerns it.

use approx::assert_abs_diff_eq;
use bevy::{camera::primitives::Aabb, ecs::entity_disabling::Disabled, prelude::*};
use bevy_align::prelude::*;

use super::{assert_draped, draped_points, spawn_ring};
use crate::support::{shapes, stage::*};
use crate::wheels::spawn_car;

#[derive(Resource)]
struct Paused;

/// A game's own way to disable an entity.
#[derive(Component)]
struct Frozen;

#[test]
fn a_drape_is_made_again_for_what_changed_while_it_was_left_out() {
    let switches: [fn(&mut Stage, Entity, bool); 3] = [
        |stage, ring, is_out| {
            if is_out {
                stage.insert(ring, Disabled);
            } else {
                stage.world().entity_mut(ring).remove::<Disabled>();
            }
        },
        |stage, ring, is_out| {
            if is_out {
                stage.insert(ring, Frozen);
            } else {
                stage.world().entity_mut(ring).remove::<Frozen>();
            }
        },
        |stage, _, is_out| {
            if is_out {
                stage.world().insert_resource(Paused);
            } else {
                stage.world().remove_resource::<Paused>();
            }
        },
    ];
    for leave_out in switches {
        let mut stage = Stage::with(|app| {
            let sets = (AlignSystems::Settings, AlignSystems::Ground, AlignSystems::Align);
            app.configure_sets(PostUpdate, sets.run_if(not(resource_exists::<Paused>)));
            app.register_disabling_component::<Frozen>();
        });
        let ground = stage.ground(shapes::slope(0.0), default());
        let ring = spawn_ring(&mut stage, ());
        let source = stage.get::<Drape>(ring).mesh.clone();
        let change_while_out = |stage: &mut Stage, change: &dyn Fn(&mut Stage)| {
            stage.step(3);
            leave_out(stage, ring, true);
            change(stage);
            stage.step(5);
            leave_out(stage, ring, false);
            stage.step(1);
        };

        change_while_out(&mut stage, &|stage| {
            stage.edit_mesh(ground, |mesh| *mesh = shapes::slope(30.0));
        });
        assert_draped(&stage, ring, |point| point.y - point.x * TAN30);

        change_while_out(&mut stage, &|stage| {
            let mut meshes = stage.world().resource_mut::<Assets<Mesh>>();
            meshes.get_mut(&source).unwrap().scale_by(Vec3::splat(2.0));
        });
        let radii = draped_points(&stage, ring).into_iter().map(|point| point.xz().length());
        assert_abs_diff_eq!(radii.fold(0.0, f32::max), 4.0, epsilon = 1e-3);
    }
}

#[test]
fn a_drape_follows_the_step_height_of_its_host() {
    let mut stage = Stage::with_slope(0.0);
    stage.ground(shapes::deck(20.0), Transform::from_xyz(0.0, 2.0, 0.0));
    let host = stage.spawn(AlignToNormal::from_percent(0.0));
    let ring = spawn_ring(&mut stage, ChildOf(host));
    stage.step(3);
    assert_draped(&stage, ring, |point| point.y);
    stage.settings(host).step_height = 3.0;
    stage.step(1);
    assert_draped(&stage, ring, |point| point.y - 2.0);
}

#[test]
fn a_drape_that_was_too_large_is_made_when_its_ground_is_simple() {
    let mut stage = Stage::new();
    let function = stage.spawn((HeightFunction::new(|_, _| 0.0), AlignSurface::default()));
    let vast = Drape::new(stage.add_mesh(shapes::deck(1e5)));
    let vast = stage.spawn(vast);
    stage.step(3);
    assert!(!stage.has::<Mesh3d>(vast));

    stage.world().despawn(function);
    stage.ground(shapes::deck(40.0), default());
    stage.step(1);
    assert_draped(&stage, vast, |point| point.y);
    stage.assert_warned_once(&["Not draping", "524288"]);
}

#[test]
fn a_wheel_is_teleported_exactly_when_its_car_is() {
    // With a step height of 2, the core takes a move of more than 8 for a teleport.
    for (plugin, way, rolls) in [
        (AlignPlugin::default(), 7.5, true),
        (AlignPlugin::default(), 8.5, false),
        (AlignPlugin::default().without_guessing(), 8.5, true),
    ] {
        let mut stage = Stage::with(|app| _ = app.add_plugins(plugin));
        stage.ground(shapes::deck(90.0), default());
        let settings = AlignToNormal::car().with_step_height(2.0);
        // Its wheels are so large that they would take either move for a drive.
        let (car, [wheel, ..]) =
            spawn_car(&mut stage, (settings, Transform::from_scale(Vec3::splat(4.0))));
        stage.step(3);
        stage.edit(car).translation.z -= way;
        stage.step(1);
        assert_eq!(degrees_apart(stage.rotation(wheel), Quat::IDENTITY) > 1.0, rolls, "{way}");
    }
}

#[test]
fn a_game_that_writes_only_the_scale_of_a_wheel_does_not_move_its_rest() {
    let mut stage = Stage::with_slope(0.0);
    let cart = stage.spawn(Transform::from_xyz(0.0, 0.4, 0.0));
    let wheel = stage.spawn((GroundWheel::new(0.5), ChildOf(cart)));
    stage.step(2);
    assert_abs_diff_eq!(stage.get::<Transform>(wheel).translation.y, 0.1, epsilon = 1e-4);
    stage.edit(wheel).scale.x = 1.5;
    stage.world().entity_mut(wheel).remove::<GroundWheel>();
    assert_eq!(*stage.get::<Transform>(wheel), Transform::from_scale(vec3(1.5, 1.0, 1.0)));
}

#[test]
fn many_drapes_with_one_fault_get_one_warning() {
    let mut stage = Stage::with_slope(0.0);
    for _ in 0..3 {
        spawn_ring(&mut stage, Transform::from_scale(Vec3::ZERO));
    }
    stage.step(5);
    stage.assert_warned_once(&["Not draping", "and 2 more"]);
}

#[test]
fn a_parked_wheel_follows_a_node_between_it_and_its_vehicle() {
    let mut stage = Stage::with_slope(0.0);
    let cart = stage.spawn((GroundWheels::default(), Transform::from_xyz(0.0, 0.5, 0.0)));
    let body = stage.spawn((Transform::IDENTITY, ChildOf(cart)));
    let wheel = stage.spawn((GroundWheel::new(0.5), ChildOf(body)));
    stage.step(5);
    stage.edit(body).translation.y -= 0.1;
    stage.step(1);
    assert_abs_diff_eq!(stage.position(wheel).y, 0.5, epsilon = 1e-4);
    stage.assert_all_sleep();
}

#[test]
fn a_node_that_was_frozen_while_the_ground_rose_catches_up() {
    for is_wheel_frozen in [true, false] {
        let mut stage = Stage::with(|app| app.register_disabling_component::<Frozen>());
        let ground = stage.ground(shapes::slope(0.0), default());
        let cart = stage.spawn((GroundWheels::default(), Transform::from_xyz(0.0, 0.5, 0.0)));
        let body = stage.spawn((Transform::IDENTITY, ChildOf(cart)));
        let wheel = stage.spawn((GroundWheel::new(0.5), ChildOf(body)));
        let frozen = if is_wheel_frozen { wheel } else { body };
        stage.step(5);
        stage.insert(frozen, Frozen);
        stage.edit(ground).translation.y = 0.1;
        stage.step(5);
        stage.assert_all_sleep();
        stage.world().entity_mut(frozen).remove::<Frozen>();
        stage.step(1);
        assert_abs_diff_eq!(stage.get::<Transform>(wheel).translation.y, 0.1, epsilon = 1e-4);
    }
}

#[test]
fn a_drape_that_is_carried_along_with_its_ground_is_not_made_again() {
    let mut stage = Stage::new();
    let ship = stage.spawn(Transform::IDENTITY);
    let deck = stage.ground(shapes::slope(30.0), default());
    stage.insert(deck, ChildOf(ship));
    let ring = spawn_ring(&mut stage, (ChildOf(ship), Transform::from_xyz(1.0, 3.0, 2.0)));
    stage.step(3);
    let mut is_made_again = |change: &dyn Fn(&mut Stage)| {
        let before = stage.world().increment_change_tick();
        change(&mut stage);
        stage.step(1);
        let to_deck = stage.get::<GlobalTransform>(deck).affine().inverse();
        let is_level = stage.up(ship).y > 0.9999;
        let clearance = |point| to_deck.transform_point3(point).dot(vec3(-TAN30, 1.0, 0.0));
        if is_level {
            assert_draped(&stage, ring, clearance);
        }
        let bounds = stage.world().entity(ring).get_change_ticks::<Aabb>().unwrap();
        bounds.changed.get() > before.get()
    };
    for _ in 0..20 {
        assert!(!is_made_again(&|stage| {
            stage.edit(ship).translation += vec3(3.3, 0.1, -1.7);
            stage.edit(ship).rotate_y(0.3);
        }));
    }
    assert!(is_made_again(&|stage| stage.edit(deck).translation.y += 0.01));
    assert!(is_made_again(&|stage| stage.edit(ring).translation.x += 0.01));
    assert!(is_made_again(&|stage| stage.edit(ring).rotate_y(0.01)));
    assert!(is_made_again(&|stage| stage.edit(ship).rotate_z(0.1)));
}
