//! What one piece of a drape depends on.

use bevy::prelude::*;
use smallvec::SmallVec;

use super::surroundings::Surroundings;
use crate::drape::{shaping::Shaped, site::Site};
use crate::ground::DirtyRegions;

pub(super) struct Piece {
    /// The ground that was read, in x and z of the site that the piece was made in.
    areas: SmallVec<[Rect; 1]>,
    bounds: Rect,
    /// From that site to the drape's entity. The areas go along with that.
    pub to_entity: Mat3,
    surroundings: Surroundings,
    /// For a path: the ground along its middle, in the entity's space.
    #[cfg(feature = "gizmos")]
    pub trail: Vec<Vec3>,
}

impl Piece {
    pub fn new(site: &Site, shaped: &Shaped, hosts_ground: Option<Vec3>) -> Self {
        let areas = shaped.areas.iter().copied();
        Self {
            areas: shaped.areas.clone(),
            bounds: areas.clone().reduce(|all, area| all.union(area)).unwrap_or_default(),
            to_entity: site.to_entity,
            surroundings: Surroundings::new(site, areas, hosts_ground),
            #[cfg(feature = "gizmos")]
            trail: shaped.trail.iter().map(|&point| site.to_entity * point).collect(),
        }
    }

    /// Takes an area of the old site to this `site`.
    fn carrier(&self, site: &Site) -> impl Fn(Rect) -> Rect + use<> {
        let carry = site.entity_to_site() * self.to_entity;
        let flat = Mat2::from_cols(carry.x_axis.xz(), carry.z_axis.xz());
        move |area| {
            let middle = flat * area.center();
            let half_size = flat.abs() * area.half_size();
            Rect { min: middle - half_size, max: middle + half_size }
        }
    }

    pub fn bounds_in(&self, site: &Site) -> Rect {
        self.carrier(site)(self.bounds)
    }

    /// Whether the ground that it was made from has changed.
    pub fn is_disturbed(&self, site: &Site, dirty: &DirtyRegions) -> bool {
        let carry = self.carrier(site);
        let is_dirty = |&area: &Rect| dirty.are_on(&site.column(carry(area)), site.ray.layers);
        is_dirty(&self.bounds) && self.areas.iter().any(is_dirty)
    }

    /// Whether it would be the same if it were made now, but for rounding.
    pub fn holds(&self, site: &Site, hosts_ground: Option<Vec3>) -> bool {
        let areas = self.areas.iter().copied().map(self.carrier(site));
        self.surroundings.are_like(&Surroundings::new(site, areas, hosts_ground))
    }
}
