//! Which way a vehicle faces.

use bevy::prelude::*;

use super::components::GroundWheels;
use crate::ground::Ground;

/// Whether the game is a 2D one, going by the last ground that it had.
#[derive(Resource, Clone, Copy, Default, PartialEq)]
pub(super) enum Dimensions {
    /// There has been no ground yet.
    #[default]
    Unknown,
    Two,
    Three,
}

pub(super) fn note_dimensions(ground: Res<Ground>, mut dimensions: ResMut<Dimensions>) {
    if ground.is_all_planar() {
        dimensions.set_if_neq(Dimensions::Two);
    } else if ground.len() > 0 {
        dimensions.set_if_neq(Dimensions::Three);
    }
}

/// A vehicle's directions, in its own space.
#[derive(Clone, Copy)]
pub(super) struct Axes {
    pub forward: Vec3,
    pub up: Vec3,
    pub left: Vec3,
}

impl Axes {
    pub fn of(wheels: Option<&GroundWheels>, model_up: Dir3, dimensions: Dimensions) -> Self {
        let up = model_up.normalize();
        let mut forward = *wheels.copied().unwrap_or_default().forward;
        if dimensions == Dimensions::Two && forward.xy() == Vec2::ZERO {
            forward = Vec3::X;
        }
        let forward = forward.reject_from_normalized(up).normalize_or(up.any_orthonormal_vector());
        Self { forward, up, left: up.cross(forward) }
    }
}

/// Of the three axes of a node, the one that is nearest to a `direction`, in the node's own space. `to_vehicle` takes
/// a vector from there to the space of the direction.
pub(super) fn nearest_axis(to_vehicle: impl Fn(Vec3) -> Vec3, direction: Vec3) -> Vec3 {
    let cosines =
        Vec3::from(Vec3::AXES.map(|axis| to_vehicle(axis).normalize_or_zero().dot(direction)));
    let nearest = cosines.abs().max_position();
    Vec3::AXES[nearest] * cosines[nearest].signum()
}

#[test]
fn the_nearest_axis_points_the_way_of_the_direction() {
    let turn = |degrees: f32| Mat3::from_rotation_z(degrees.to_radians());
    let cases = [
        ("straight", Mat3::IDENTITY, Vec3::NEG_X),
        ("with camber", turn(10.0), Vec3::NEG_X),
        ("a cylinder on its side", turn(90.0), Vec3::Y),
        ("turned round", turn(180.0), Vec3::X),
        ("a thin disc", turn(80.0) * Mat3::from_diagonal(vec3(1.0, 0.01, 1.0)), Vec3::Y),
    ];
    for (name, place, right) in cases {
        assert_eq!(nearest_axis(|axis| place * axis, Vec3::NEG_X), right, "{name}");
    }
}
