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
