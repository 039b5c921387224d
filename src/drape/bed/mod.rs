//! A drape's *bed*: the ground that it lies on, as flat, convex [`cell`]s that do not overlap, seen from above.
//!
//! 1. [`gathering`] reads each face of the ground in the drape's [`cover`]. Ground with no faces gets some by
//!    [`sampling`].
//! 2. Where faces overlap, [`choosing`] keeps those that the usual rule would, after [`climbing`] any hill.
//! 3. Cells are left out if they are sheer, on another [`level`], or out of reach.
//!
//! All this is done once for each face, however many triangles the drape has.

mod cell;
mod choosing;
mod climbing;
mod cover;
mod gathering;
mod index;
mod level;
mod linear;
mod sampling;

use core::ops::RangeInclusive;

use bevy::prelude::*;

pub(super) use self::{cell::Cell, cover::Cover, linear::Linear};
use self::{choosing::Choice, gathering::gather, index::CellIndex, level::keep_level};
use super::{error::DrapeError, site::Site};

/// Says which of the ground over and under a place is meant. All is in the site's space.
pub(crate) struct Storey {
    /// The step height counts from here.
    pub origin: Vec3,
    /// The heights of ground that is known to be meant. What is across a sheer drop from that is left out.
    pub level: Option<RangeInclusive<f32>>,
    /// The heights from which the reach counts.
    pub reach_from: RangeInclusive<f32>,
}

/// Its zero is the origin of its [`Storey`], so that rounding is fine at the far end of a long path too.
pub(super) struct Bed {
    pub origin: Vec3,
    pub cells: Vec<Cell>,
    pub index: CellIndex,
    /// The distance within which two points cannot be told apart.
    pub rounding: f32,
}

impl Bed {
    /// The zero of the `cover` is the origin of the `storey`. All beds of a path must be given its whole area, so that they
    /// sample curved ground alike.
    pub fn new(
        site: &Site,
        storey: &Storey,
        cover: &Cover,
        path_area: Option<f32>,
    ) -> Result<Self, DrapeError> {
        /// The error of a corner that has been clipped a few times, as a share of its distance.
        const ROUNDING: f32 = 8.0 * f32::EPSILON;

        let origin = storey.origin;
        let farthest = cover.bounds.min.abs().max(cover.bounds.max.abs()).max_element();
        let rounding = site.ray_at(origin).tolerance + ROUNDING * farthest;
        let step = site.ray.step + rounding;

        let faces =
            gather(site, origin, cover, path_area.unwrap_or_else(|| cover.area()), rounding)?;
        let mut cells = Choice { cover, step, rounding }.choose(faces)?;
        cells.retain(|cell| !cell.is_sheer());
        if let Some(level) = &storey.level {
            let heights = level.start() - origin.y..=level.end() - origin.y;
            keep_level(&mut cells, &heights, step.max(site.fineness));
        }
        if site.ray.reach.is_finite() {
            let lowest = storey.reach_from.start() - origin.y - site.ray.reach - rounding;
            let highest = storey.reach_from.end() - origin.y + site.ray.reach + rounding;
            let within_reach = |cell: &Cell| {
                cell.clipped(cell.plane - lowest, rounding)?
                    .clipped(-cell.plane + highest, rounding)
            };
            cells = cells.iter().filter_map(within_reach).collect();
        }
        Ok(Self { origin, index: CellIndex::new(cells.iter()), cells, rounding })
    }
}
