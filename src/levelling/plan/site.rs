//! A level rectangle.

use bevy::{ecs::entity::EntityHashSet, log::warn_once, math::DVec3, prelude::*};

use super::longest_edge::longest_edge;
use crate::ground::{Ground, Surface};
use crate::levelling::earthworks::Plate;
use crate::{contact::GroundMiss, query::Footprint, settings::AlignToNormal};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Site {
    /// In world space, in order round it, at the mean height of the ground.
    corners: [DVec3; 4],
    /// Of its shorter side.
    pub width: f64,
    /// Of the ground's triangles under it, seen from above.
    pub longest_edge: f64,
}

impl Site {
    pub fn new(
        ground: &Ground,
        transform: Transform,
        size: Vec2,
        layers: u32,
    ) -> Result<Self, GroundMiss> {
        let invalid = || {
            warn_once!(
                "Cannot level a site of size {size} at {transform:?}. Make both finite, with a size and a scale above zero."
            );
            GroundMiss::Invalid
        };
        let settings = AlignToNormal::building(size).with_layers(layers);
        let footprint = Footprint::new(ground, &settings, transform, Surface::is_terrain)
            .map_err(|_| invalid())?;
        let corners @ [a, b, c, _] = footprint.corners();
        let width = a.distance(b).min(b.distance(c));
        if width == 0.0 {
            return Err(invalid());
        }

        let floors = footprint.floors()?;
        let mean = floors.iter().map(|floor| floor.hit.height).sum::<f64>() / floors.len() as f64;
        let surfaces: EntityHashSet = floors.iter().map(|floor| floor.hit.surface).collect();
        let longest_edge = longest_edge(ground, &surfaces, corners.map(DVec3::xz));
        let corners = corners.map(|corner| corner.with_y(a.y + mean));
        Ok(Self { corners, width, longest_edge })
    }

    /// The site, with a `margin` on each side.
    pub fn plate(&self, margin: f64) -> Plate {
        let widened = |corner: usize| {
            let away_from =
                |other: usize| (self.corners[corner] - self.corners[other % 4]).normalize_or_zero();
            self.corners[corner] + margin * (away_from(corner + 1) + away_from(corner + 3))
        };
        Plate { corners: core::array::from_fn(widened) }
    }
}
