//! The ground that each part depends on.

use bevy::{ecs::entity::EntityIndexMap, prelude::*};

use crate::compat::bounding::{Aabb3d, BoundingVolume, IntersectsVolume};
use crate::ground::{DirtyRegions, Segment};

/// A volume in world space that holds all the ground which a part can touch, and the layers of that ground.
#[derive(Clone, Copy)]
pub(crate) struct Region {
    pub volume: Segment,
    pub layers: u32,
}

#[derive(Default)]
pub(super) struct Regions {
    regions: EntityIndexMap<Region>,
    /// The AABB of each, in the same order. While one lift moves, this is all that is read of the other parts.
    bounds: Vec<Aabb3d>,
}

impl Regions {
    pub fn set(&mut self, part: Entity, region: Option<Region>) {
        if let Some(region) = region {
            let (index, _) = self.regions.insert_full(part, region);
            match self.bounds.get_mut(index) {
                Some(bounds) => *bounds = region.volume.bounds(),
                None => self.bounds.push(region.volume.bounds()),
            }
        } else if let Some((index, ..)) = self.regions.swap_remove_full(&part) {
            self.bounds.swap_remove(index);
        }
    }

    /// The parts in whose regions the ground has changed.
    pub fn disturbed_by(&self, dirty: &DirtyRegions) -> Vec<Entity> {
        let Some(around_all) = dirty.iter().reduce(|all, next| all.merge(&next)) else {
            return Vec::new();
        };
        let near =
            self.bounds.iter().enumerate().filter(|(_, bounds)| bounds.intersects(&around_all));
        near.filter_map(|(index, _)| self.regions.get_index(index))
            .filter(|(_, region)| dirty.are_on(&region.volume, region.layers))
            .map(|(&part, _)| part)
            .collect()
    }
}
