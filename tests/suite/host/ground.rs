//! Which way is up for a part, and what is ground for it.

use approx::assert_abs_diff_eq;
use bevy::prelude::*;
use bevy_align::prelude::*;

use super::{assert_draped, draped_points, spawn_ring};
use crate::support::{scenes, shapes, stage::*};
use crate::wheels::spawn_car;

const LAND: u32 = 0b01;
const WATER: u32 = 0b10;

fn ford() -> (Stage, Entity, Entity) {
    let mut stage = Stage::new();
    let [bed, water] = [(0.0, LAND), (0.1, WATER)].map(|(height, layers)| {
        let surface = stage.ground(shapes::deck(40.0), Transform::from_xyz(0.0, height, 0.0));
        stage.insert(surface, AlignSurface::on_layers(layers));
        surface
    });
    (stage, bed, water)
}

#[track_caller]
fn assert_tyres_touch(stage: &Stage, wheels: [Entity; 4], surface: Entity) {
    for wheel in wheels {
        assert_eq!(stage.get::<WheelContact>(wheel).hit().map(|hit| hit.surface), Some(surface));
    }
}

#[test]
fn a_ring_that_is_given_to_a_baked_prop_lies_on_its_slope() {
    let mut stage = Stage::with_slope(25.0);
    let prop = stage.spawn(AlignToNormal::prop(100.0).once());
    stage.step(3);
    assert!(!stage.has::<AlignToNormal>(prop));
    let ring = spawn_ring(&mut stage, ChildOf(prop));
    stage.step(1);
    assert_draped(&stage, ring, |point| point.y - point.x * 25f32.to_radians().tan());
}

#[test]
fn the_ring_of_a_baked_prop_lies_on_its_planet() {
    let mut stage = Stage::new();
    let planet = stage.ground(Sphere::new(30.0).mesh().ico(60).unwrap(), default());
    let settings = AlignToNormal::prop(100.0).with_up(AlignUp::AwayFrom(planet)).once();
    let prop = stage.spawn_at(settings, 30.0, 0.0, 0.0);
    let ring = spawn_ring(&mut stage, ChildOf(prop));
    stage.step(3);
    assert_draped(&stage, ring, |point| point.length() - 30.0);
}

#[test]
fn a_baked_prop_keeps_its_planet_through_a_saved_scene() {
    let mut stage = Stage::new();
    let add_globe =
        |stage: &mut Stage| stage.ground(Sphere::new(30.0).mesh().ico(60).unwrap(), default());
    add_globe(&mut stage);
    let centre = stage.spawn(Transform::IDENTITY);
    let settings = AlignToNormal::from_percent(0.0).with_up(AlignUp::AwayFrom(centre)).once();
    let prop = stage.spawn((settings, Transform::from_xyz(30.0, 0.0, 0.0), Name::new("Prop")));
    stage.step(3);
    // Only its planet can now say which way is up.
    stage.edit(prop).translation = vec3(0.0, -30.0, 0.0);
    let text = scenes::save(&mut stage, &[prop, centre]);

    let mut stage = Stage::new();
    stage.world().spawn_batch([Transform::from_xyz(0.0, -90.0, 0.0); 5]);
    add_globe(&mut stage);
    scenes::load(&mut stage, &text);
    let prop = stage.named("Prop");
    let ring = spawn_ring(&mut stage, ChildOf(prop));
    stage.step(2);
    assert_draped(&stage, ring, |point| point.length() - 30.0);
    assert!(draped_points(&stage, ring).iter().all(|point| point.y < -29.0));
}

#[test]
fn the_wheels_of_a_baked_car_keep_to_its_layers() {
    let (mut stage, bed, _) = ford();
    let (_, wheels) = spawn_car(&mut stage, AlignToNormal::car().with_layers(LAND).once());
    stage.step(3);
    assert_tyres_touch(&stage, wheels, bed);
}

#[test]
fn a_drape_has_the_layers_of_its_host_unless_it_names_its_own() {
    let (mut stage, ..) = ford();
    let walker = stage.spawn(snapped(0.0).with_layers(LAND));
    let ring = spawn_ring(&mut stage, ChildOf(walker));
    stage.step(1);
    assert_draped(&stage, ring, |point| point.y);

    stage.world().get_mut::<Drape>(ring).unwrap().layers = WATER;
    stage.step(1);
    assert_draped(&stage, ring, |point| point.y - 0.1);
}

#[test]
fn wheels_that_are_found_on_a_child_have_the_layers_of_the_car() {
    let (mut stage, bed, _) = ford();
    let car = stage.spawn(AlignToNormal::car().with_layers(LAND));
    let (_, wheels) = spawn_car(&mut stage, (ChildOf(car), Transform::from_rotation(yaw(180.0))));
    stage.step(3);
    assert_tyres_touch(&stage, wheels, bed);
}

#[test]
fn a_cart_that_is_a_child_of_a_raft_stands_on_its_deck() {
    let (mut stage, ..) = ford();
    let raft = stage.spawn(snapped(100.0).with_snap(1.0).with_layers(WATER));
    let deck = stage.ground(shapes::deck(8.0), default());
    stage.insert(deck, (ChildOf(raft), AlignSurface::on_layers(LAND)));
    let (_, wheels) = spawn_car(&mut stage, ChildOf(raft));
    stage.step(3);
    assert_tyres_touch(&stage, wheels, deck);
}

#[test]
fn a_tyre_on_a_planets_hill_reports_its_slope() {
    let mut stage = Stage::new();
    let site = Transform::from_rotation(roll(-90.0));
    stage.ground(shapes::slope(20.0), site);
    let planet = stage.spawn(Transform::from_xyz(-1000.0, 0.0, 0.0));
    let settings = AlignToNormal::car().with_up(AlignUp::AwayFrom(planet));
    let (_, wheels) = spawn_car(&mut stage, (settings, site));
    stage.step(3);
    for wheel in wheels {
        let slope = stage.get::<WheelContact>(wheel).hit().unwrap().slope;
        assert_abs_diff_eq!(slope.to_degrees(), 20.0, epsilon = 0.1);
    }
}

#[cfg(feature = "avian3d")]
#[test]
fn the_shadow_of_a_body_that_tumbles_in_a_marked_level_is_on_the_floor() {
    use avian3d::prelude::{Collider, RigidBody};

    let mut stage = Stage::new();
    let level = stage.ground(shapes::deck(40.0), default());
    let body = (RigidBody::Dynamic, Collider::cuboid(5.0, 1.0, 5.0), ChildOf(level));
    let body = stage.spawn((body, Transform::from_xyz(0.0, 0.5, 0.0)));
    let shadow = spawn_ring(&mut stage, ChildOf(body));
    for degrees in [0.0, 30.0, 120.0] {
        stage.edit(body).rotation = roll(degrees);
        stage.step(2);
        assert_draped(&stage, shadow, |point| point.y);
    }
}
