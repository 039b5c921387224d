//! The triangles that an entity's rays hit last.

use bevy::prelude::*;

use crate::contact::state::HINTED_RAYS;
use crate::ground::CachedTriangle;

/// For each of an entity's hints, a copy of that triangle of the surface of its contact.
///
/// It changes no result, so it is no part of the contact, and is not saved or rolled back. Its change tick is that of
/// the last run in which it was known to hold.
#[derive(Component)]
#[component(clone_behavior = Ignore)]
pub(crate) enum RayCache {
    Centre(CachedTriangle),
    /// The centre, then the corners of a footprint that has travelled.
    Footprint(Box<[CachedTriangle; HINTED_RAYS]>),
}

// Every aligned entity has one. With its two change ticks, it takes 48 bytes.
const _: () = assert!(size_of::<RayCache>() <= 40);

impl Default for RayCache {
    fn default() -> Self {
        Self::NONE
    }
}

impl RayCache {
    pub const NONE: Self = Self::Centre(CachedTriangle::NONE);

    /// The triangle of a ray, which has the number of its hint.
    #[inline(always)]
    pub fn get(&self, ray: usize) -> &CachedTriangle {
        match self {
            Self::Footprint(triangles) => &triangles[ray],
            Self::Centre(triangle) if ray == 0 => triangle,
            Self::Centre(_) => &CachedTriangle::NONE,
        }
    }

    /// The triangles of all rays but the first.
    #[inline(always)]
    pub fn corners(&self) -> &[CachedTriangle; HINTED_RAYS - 1] {
        match self {
            Self::Footprint(triangles) => {
                let [_, corners @ ..] = &**triangles;
                corners
            }
            Self::Centre(_) => &[CachedTriangle::NONE; _],
        }
    }

    #[inline(always)]
    pub fn set(&mut self, ray: usize, triangle: CachedTriangle) {
        match self {
            Self::Footprint(triangles) => triangles[ray] = triangle,
            Self::Centre(centre) if ray == 0 => *centre = triangle,
            Self::Centre(_) if triangle.is_none() => {}
            Self::Centre(centre) => {
                let mut triangles = Box::new([CachedTriangle::NONE; HINTED_RAYS]);
                triangles[0] = *centre;
                triangles[ray] = triangle;
                *self = Self::Footprint(triangles);
            }
        }
    }

    #[inline(always)]
    pub fn triangles_mut(&mut self) -> &mut [CachedTriangle] {
        match self {
            Self::Centre(triangle) => core::slice::from_mut(triangle),
            Self::Footprint(triangles) => &mut **triangles,
        }
    }

    pub fn clear(&mut self) {
        self.triangles_mut().fill(CachedTriangle::NONE);
    }
}
