//! The colours and sizes of the gizmos.

use bevy::{color::palettes::tailwind, prelude::*};

/// The look of the gizmos.
#[derive(GizmoConfigGroup, Reflect, Clone, Debug)]
#[reflect(Default)]
#[type_path = "bevy_align"]
#[non_exhaustive]
pub struct AlignGizmos {
    /// The length of the arrows, in the entity's own units. Default: `3.0`.
    pub length: f32,
    /// The most entities to draw. Default: `2000`.
    pub limit: usize,
    /// The ray, the hit and the footprint. Default: yellow.
    pub hit_color: Color,
    /// The ray and the footprint of an entity with no ground. Default: red.
    pub miss_color: Color,
    /// The ground's normal. Default: blue.
    pub normal_color: Color,
    /// The entity's up axis. Default: white.
    pub axis_color: Color,
}

impl Default for AlignGizmos {
    fn default() -> Self {
        Self {
            length: 3.0,
            limit: 2000,
            hit_color: tailwind::YELLOW_300.into(),
            miss_color: tailwind::RED_500.into(),
            normal_color: tailwind::SKY_400.into(),
            axis_color: Color::WHITE,
        }
    }
}
