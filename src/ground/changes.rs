//! How the ground has changed since entities were last aligned.

use std::sync::Arc;

use bevy::math::{DVec3, bounding::Aabb3d};

use super::{
    Surface,
    index::{AabbIndex, EVERYWHERE, Segment},
    surface::slack_at,
};

#[derive(Default)]
pub(crate) struct Changes {
    /// AABBs in world space, and the layers on which something in them changed.
    dirty: Vec<(Aabb3d, u32)>,
}

impl Changes {
    /// Notes that a surface came, went or was replaced. Gives `false` if the two are the same.
    pub(super) fn note(&mut self, old: Option<&Surface>, new: Option<&Surface>) -> bool {
        /// Changes pile up while the chosen schedule does not run, as a fixed one in a pause.
        const MOST: usize = 1 << 16;

        if self.dirty.len() > MOST {
            self.dirty.clear();
            self.note_everywhere();
        }
        if let Some((old, new)) = old.zip(new).filter(|(old, new)| old.is_placed_like(new)) {
            if Arc::ptr_eq(&old.shape, &new.shape) {
                return false;
            } else if let Some(edits) = new.shape.changes_since(&*old.shape) {
                self.dirty.extend(edits.into_iter().map(|it| (new.box_in_world(it), new.layers)));
                return true;
            }
        }
        self.dirty.extend(old.into_iter().chain(new).map(|it| (it.bounds(), it.layers)));
        true
    }

    pub(super) fn note_everywhere(&mut self) {
        self.dirty.push((EVERYWHERE, u32::MAX));
    }

    /// How many have been noted so far.
    pub fn count(&self) -> usize {
        self.dirty.len()
    }

    /// Where those after the first `count` are.
    pub fn regions_after(&self, count: usize) -> DirtyRegions {
        DirtyRegions(AabbIndex::new(self.dirty.get(count..).unwrap_or(&self.dirty).to_vec()))
    }

    pub fn clear(&mut self) {
        self.dirty.clear();
    }
}

/// Places where the ground has changed.
pub(crate) struct DirtyRegions(AabbIndex<u32>);

impl DirtyRegions {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.0.items().is_empty()
    }

    /// Whether any, on these `layers`, is within `radius` of the line through `origin` along `up`,
    /// which ends `depth` below it.
    #[inline]
    pub fn are_near(&self, origin: DVec3, up: DVec3, depth: f64, radius: f64, layers: u32) -> bool {
        let padding = DVec3::splat(radius + slack_at(origin));
        let segment = Segment { origin, direction: up, range: (-depth, f64::INFINITY), padding };
        let mut near = false;
        self.0.along(&segment, |changed| near |= changed & layers != 0);
        near
    }
}
