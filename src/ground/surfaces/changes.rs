//! The log of how the ground has changed since the plugin's last run.
//!
//! The ground clears it at the end of each run. A reader of its regions keeps a [`ChangeCursor`]. A reader that was
//! left out of a run is then told that anything may have changed, and never misses a change silently.

use std::sync::Arc;

use bevy::{
    ecs::entity::{Entity, EntityHashMap, EntityHashSet},
    math::{DAffine3, DVec3},
};

use super::surface::Surface;
use crate::compat::bounding::Aabb3d;
use crate::ground::index::{AabbIndex, EVERYWHERE, Segment};

/// A place in the log: the number of regions that had ever been noted by then.
#[derive(Clone, Copy, Default, Hash)]
pub(crate) struct ChangeCursor(u64);

/// A region in which something has changed.
#[derive(Clone, Copy)]
struct Dirty {
    /// In world space.
    bounds: Aabb3d,
    layers: u32,
    is_generated: bool,
}

impl Dirty {
    const EVERYWHERE: Self = Self { bounds: EVERYWHERE, layers: u32::MAX, is_generated: false };

    fn of(surface: &Surface, bounds: Aabb3d) -> Self {
        Self { bounds, layers: surface.mark.layers, is_generated: surface.is_generated }
    }
}

#[derive(Default)]
pub(crate) struct Changes {
    dirty: Vec<Dirty>,
    /// The place of the first of the `dirty` regions.
    start: ChangeCursor,
    /// The surfaces that are new, or have a new shape.
    added: EntityHashSet,
    /// The surfaces that are new.
    pub whole: EntityHashSet,
    /// The surfaces that are new, or are not where they were. Each has its motion since then, in world
    /// space, if it has only moved as a rigid body does.
    pub moved: EntityHashMap<Option<DAffine3>>,
    /// Whether any surface has gone.
    pub any_removed: bool,
    /// Whether these are not all the changes, because there were too many to keep.
    pub is_incomplete: bool,
    /// For each surface whose shape was edited, the boxes around the edits, in its local space.
    pub edited: EntityHashMap<Vec<Aabb3d>>,
}

impl Changes {
    /// Notes that a surface came, went or was replaced. Returns `false` if the two are the same.
    pub fn note(&mut self, old: Option<&Surface>, new: Option<&Surface>) -> bool {
        /// Changes pile up while the chosen schedule does not run, as a fixed one in a pause.
        const MOST: usize = 1 << 16;

        if self.dirty.len() > MOST {
            self.clear();
            self.is_incomplete = true;
        }
        match new {
            Some(new) if old.is_none_or(|old| !old.is_placed_like(new)) => self.note_move(old, new),
            Some(_) => {}
            None => self.any_removed = true,
        }
        if let Some((old, new)) = old.zip(new) {
            let edits = match Arc::ptr_eq(&old.shape, &new.shape) {
                true if old.is_placed_like(new) => return false,
                true => Some(Vec::new()),
                false => new.shape.changes_since(&*old.shape),
            };
            self.note_edits(old.entity, edits.as_deref().unwrap_or(&[EVERYWHERE]));
            if let Some(edits) = edits.filter(|_| old.is_placed_like(new)) {
                self.dirty
                    .extend(edits.into_iter().map(|edit| Dirty::of(new, new.box_in_world(edit))));
                return true;
            }
        } else if let Some(new) = new {
            self.added.insert(new.entity);
            self.whole.insert(new.entity);
        }
        self.dirty
            .extend(old.into_iter().chain(new).map(|surface| Dirty::of(surface, surface.bounds())));
        true
    }

    fn note_move(&mut self, old: Option<&Surface>, new: &Surface) {
        let motion = old.and_then(|old| new.rigid_motion_since(old));
        let so_far = self.moved.entry(new.entity).or_insert(Some(DAffine3::IDENTITY));
        *so_far = motion.zip(*so_far).map(|(motion, so_far)| motion * so_far);
    }

    fn note_edits(&mut self, surface: Entity, edits: &[Aabb3d]) {
        if !edits.is_empty() {
            self.edited.entry(surface).or_default().extend(edits);
            self.added.insert(surface);
        }
    }

    pub fn any_added(&self) -> bool {
        !self.added.is_empty()
    }

    pub fn was_added(&self, surface: Entity) -> bool {
        self.added.contains(&surface)
    }

    /// Whether a surface is new, or was edited over or under a point in world space.
    pub fn is_new_at(&self, surface: &Surface, point: DVec3) -> bool {
        let (origin, direction) = surface.in_local_space(point, DVec3::Y);
        let line = Segment::thin(origin, direction, (f64::NEG_INFINITY, f64::INFINITY));
        let mut edits = self.edited.get(&surface.entity).into_iter().flatten();
        self.whole.contains(&surface.entity)
            || origin.is_finite() && edits.any(|it| line.touches(it))
    }

    pub fn note_everywhere(&mut self) {
        self.dirty.push(Dirty::EVERYWHERE);
    }

    /// Where the last run ended.
    #[cfg(feature = "panel")]
    pub fn start(&self) -> ChangeCursor {
        self.start
    }

    /// The cursor of a reader that has seen every change so far.
    pub fn end(&self) -> ChangeCursor {
        ChangeCursor(self.start.0 + self.dirty.len() as u64)
    }

    #[cfg(feature = "panel")]
    pub fn any_since(&self, cursor: ChangeCursor) -> bool {
        cursor.0 < self.end().0
    }

    /// The regions that were noted after `cursor`. If some of those have been cleared, that is everywhere.
    pub fn regions_since(&self, cursor: ChangeCursor) -> DirtyRegions {
        DirtyRegions::new(self.since(cursor).iter())
    }

    fn since(&self, cursor: ChangeCursor) -> &[Dirty] {
        match cursor.0.checked_sub(self.start.0) {
            Some(seen) => &self.dirty[seen as usize..],
            None => &[Dirty::EVERYWHERE],
        }
    }

    /// As [`regions_since`](Self::regions_since), and moves the cursor to the end.
    pub fn read(&self, cursor: &mut ChangeCursor) -> DirtyRegions {
        self.regions_since(core::mem::replace(cursor, self.end()))
    }

    /// As [`read`](Self::read), without the changes of [generated](Surface::is_generated) surfaces.
    pub fn read_without_generated(&self, cursor: &mut ChangeCursor) -> DirtyRegions {
        let regions = self.since(core::mem::replace(cursor, self.end()));
        DirtyRegions::new(regions.iter().filter(|region| !region.is_generated))
    }

    pub(super) fn clear(&mut self) {
        self.start = self.end();
        self.dirty.clear();
        self.added.clear();
        self.whole.clear();
        self.moved.clear();
        self.edited.clear();
        (self.any_removed, self.is_incomplete) = (false, false);
    }
}

/// Places where the ground has changed.
#[derive(Default)]
pub(crate) struct DirtyRegions {
    index: AabbIndex,
    /// For each region, the layers on which something in it changed.
    layers: Vec<u32>,
}

impl DirtyRegions {
    fn new<'a>(regions: impl Iterator<Item = &'a Dirty> + Clone) -> Self {
        let index = AabbIndex::new(regions.clone().map(|region| region.bounds).zip(0..).collect());
        Self { index, layers: regions.map(|region| region.layers).collect() }
    }

    pub fn is_empty(&self) -> bool {
        self.layers.is_empty()
    }

    /// The AABB of each region, in world space.
    pub fn iter(&self) -> impl Iterator<Item = Aabb3d> {
        self.index.items().iter().map(|it| it.0)
    }

    /// Whether a segment touches any region that is on these `layers`.
    pub fn are_on(&self, segment: &Segment, layers: u32) -> bool {
        let mut is_touched = false;
        self.index.along(segment, |region| {
            is_touched |= self.layers[region as usize] & layers != 0
                && segment.touches(&self.index.items()[region as usize].0);
        });
        is_touched
    }
}

#[test]
fn a_reader_that_has_missed_a_run_is_told_that_anything_may_have_changed() {
    let mut changes = Changes::default();
    let [mut prompt, mut late] = [ChangeCursor::default(); 2];
    let far_away = Segment::thin(DVec3::splat(50.0), DVec3::Y, (0.0, 0.0));
    changes.dirty.push(Dirty { bounds: Aabb3d::new([0.0; 3], [1.0; 3]), ..Dirty::EVERYWHERE });
    let regions = changes.read(&mut prompt);
    assert!(!regions.is_empty() && !regions.are_on(&far_away, 1));

    changes.clear();
    assert!(changes.read(&mut prompt).is_empty());
    assert!(changes.read(&mut late).are_on(&far_away, 1));
    assert!(changes.read(&mut late).is_empty());
}
