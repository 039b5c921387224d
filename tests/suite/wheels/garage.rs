//! A car whose wheels have their hubs for origins, and ways to measure it.

use core::f32::consts::TAU;

use bevy::prelude::*;
use bevy_align::prelude::*;

use crate::support::{shapes, stage::*};

pub const RADIUS: f32 = 0.35;
/// The front wheels come first.
pub const HUBS: [Vec3; 4] = [
    vec3(-0.8, RADIUS, -1.2),
    vec3(0.8, RADIUS, -1.2),
    vec3(-0.8, RADIUS, 1.2),
    vec3(0.8, RADIUS, 1.2),
];

pub struct Car {
    pub root: Entity,
    pub wheels: [Entity; 4],
}

pub fn tyre(radius: f32) -> Mesh {
    Mesh::from(Cylinder::new(radius, 0.2)).rotated_by(roll(90.0))
}

pub fn body() -> Mesh {
    Mesh::from(Cuboid::new(1.4, 0.6, 3.4)).translated_by(Vec3::Y * 0.8)
}

pub fn level_stage() -> Stage {
    let mut stage = Stage::new();
    stage.ground(shapes::deck(400.0), default());
    stage
}

pub fn add_node(stage: &mut Stage, parent: Entity, mesh: Mesh, at: Vec3) -> Entity {
    let mesh = Mesh3d(stage.add_mesh(mesh));
    stage.spawn((mesh, Transform::from_translation(at), ChildOf(parent)))
}

/// Returns its wheels.
pub fn add_model(stage: &mut Stage, parent: Entity) -> [Entity; 4] {
    add_node(stage, parent, body(), Vec3::ZERO);
    HUBS.map(|hub| add_node(stage, parent, tyre(RADIUS), hub))
}

impl Car {
    pub fn new(stage: &mut Stage, bundle: impl Bundle) -> Self {
        let root = stage.spawn(GroundWheels::default());
        stage.insert(root, bundle);
        Self { root, wheels: add_model(stage, root) }
    }

    /// One with the preset `car`, that has had its wheels found.
    pub fn parked() -> (Stage, Self) {
        let mut stage = level_stage();
        let car = Self::new(&mut stage, AlignToNormal::car());
        stage.step(3);
        (stage, car)
    }
}

/// One frame of driving, as on flat ground.
pub fn drive(stage: &mut Stage, vehicle: Entity, way: f32, turn: f32) {
    let step = stage.forward(vehicle).with_y(0.0).normalize() * way;
    stage.edit(vehicle).translation += step;
    if turn != 0.0 {
        stage.edit(vehicle).rotate_y(turn);
    }
    stage.step(1);
}

/// To the left, of a wheel whose axle is its X axis.
pub fn steering_degrees(stage: &Stage, wheel: Entity) -> f32 {
    let axle = stage.rotation(wheel) * Vec3::X;
    (-axle.z).atan2(axle.x).to_degrees()
}

/// In radii, how far the rim of a wheel is over the ground at its nearest. It is negative for a tyre in the ground.
/// `axle` is in the wheel's own space.
pub fn clearance(stage: &Stage, wheel: Entity, axle: Vec3, height: impl Fn(Vec3) -> f32) -> f32 {
    let GroundWheel { hub, radius, .. } = *stage.get(wheel);
    let place = stage.get::<GlobalTransform>(wheel);
    let hub = place.transform_point(hub);
    let (first, second) = place.affine().transform_vector3(axle).normalize().any_orthonormal_pair();
    let rim = (0..180).map(|step| Vec2::from_angle(TAU * step as f32 / 180.0) * radius);
    let gaps = rim
        .map(|spoke| hub + first * spoke.x + second * spoke.y)
        .map(|point| point.y - height(point));
    gaps.fold(f32::INFINITY, f32::min) / radius
}
