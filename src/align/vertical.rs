//! Which way is up at one point. The gather stage works out the same for eight entities at once.

use bevy::{math::DVec3, prelude::*};

use crate::{contact::GroundMiss, ground::Ground, settings::AlignUp};

/// The centre of a planet, in world space.
#[derive(Clone, Copy)]
pub(crate) struct Centre {
    position: DVec3,
    is_planar: bool,
}

impl Centre {
    pub fn new(planet: Entity, position: DVec3, ground: &Ground) -> Option<Self> {
        position.is_finite().then(|| Self { position, is_planar: ground.is_planar_around(planet) })
    }

    /// The centre that `up` names, if any, for a caller that has no ECS. The planet must be marked, or be ground.
    pub fn among_ground(up: AlignUp, ground: &Ground) -> Result<Option<Self>, GroundMiss> {
        let Some(planet) = up.planet() else { return Ok(None) };
        let position = ground.origin_of(planet).ok_or(GroundMiss::Invalid)?;
        Self::new(planet, position, ground).map(Some).ok_or(GroundMiss::Invalid)
    }

    /// The vector from the centre to `point`.
    pub fn offset_of(self, point: DVec3) -> DVec3 {
        let offset = point - self.position;
        if self.is_planar { offset.with_z(0.0) } else { offset }
    }
}

/// The line along gravity through a point, in world space.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Vertical {
    /// Of unit length.
    pub up: DVec3,
    /// How far below the point the line ends: at the centre of a planet, or else at infinity.
    pub depth: f64,
}

impl Vertical {
    /// `rest_axis` gives the entity's up axis at rest. That is up for a clinger, and at a planet's very centre.
    #[inline]
    pub fn at(
        point: DVec3,
        up: AlignUp,
        centre: Option<Centre>,
        rest_axis: impl FnOnce() -> DVec3,
    ) -> Self {
        let outward = centre.map(|centre| centre.offset_of(point).normalize_and_length());
        match (up, outward) {
            (AlignUp::Fixed(up), _) => Self { up: up.as_dvec3(), depth: f64::INFINITY },
            (_, Some((up, depth))) if depth.is_normal() => Self { up, depth },
            _ => Self { up: rest_axis().normalize_or(DVec3::Y), depth: f64::INFINITY },
        }
    }
}
