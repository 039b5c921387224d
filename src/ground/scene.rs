//! All the ground in the world, and where it has changed.

use std::sync::Arc;

use bevy::{
    ecs::entity::{EntityHashMap, EntityHashSet},
    math::{DVec3, bounding::Aabb3d},
    prelude::*,
};

use super::{
    Surface,
    index::{AabbIndex, EVERYWHERE, Segment},
    surface::slack_at,
};
use crate::{hierarchy::Lineage, probe::Up};

/// Names one state of the ground. Every change makes a new one, and a surface has that of its last.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Stamp(u32);

impl Stamp {
    /// Stamps are even, which leaves room for [`just_after`](Self::just_after). They wrap round.
    fn next(self) -> Self {
        Self(self.0.wrapping_add(2))
    }

    /// Equals no state of the ground, and is not after the next.
    pub fn just_after(self) -> Self {
        Self(self.0 | 1)
    }
}

/// A surface as an index lists it. The listing is void once the slot has another stamp.
#[derive(Clone, Copy)]
pub(super) struct Listing {
    pub slot: u32,
    pub stamp: Stamp,
    pub entity: Entity,
}

/// Every surface, as of the last time that the plugin's systems ran.
#[derive(Resource, Default)]
pub(crate) struct Ground {
    slots: Vec<Option<Surface>>,
    stamps: Vec<Stamp>,
    now: Stamp,
    free_slots: Vec<u32>,
    slot_of: EntityHashMap<u32>,
    /// The index is in two parts, so that a few moving platforms do not rebuild that of a city.
    settled: AabbIndex<Listing>,
    restless: AabbIndex<Listing>,
    unlisted: Vec<(Aabb3d, Listing)>,
    index_is_stale: bool,
    /// The surfaces that are aligned, or are below something aligned.
    carried: EntityHashSet,
    planar: EntityHashSet,
    /// Where the ground has changed since entities were last aligned, and on which layers.
    changes: Vec<(Aabb3d, u32)>,
}

impl Ground {
    #[inline]
    pub fn len(&self) -> usize {
        self.slot_of.len()
    }

    pub fn surface(&self, entity: Entity) -> Option<&Surface> {
        self.slots[*self.slot_of.get(&entity)? as usize].as_ref()
    }

    pub(super) fn entities(&self) -> impl Iterator<Item = Entity> {
        self.slots.iter().flatten().map(|surface| surface.entity)
    }

    pub fn carried(&self) -> impl Iterator<Item = &Surface> {
        self.carried.iter().filter_map(|&entity| self.surface(entity))
    }

    /// Whether a planet around `centre` is a 2D one: all ground is, or the centre or a child of it is.
    pub fn is_planar_around(&self, centre: Entity, children: &[Entity]) -> bool {
        let planar = |entity| self.planar.contains(entity);
        !self.planar.is_empty()
            && (self.planar.len() == self.len() || planar(&centre) || children.iter().any(planar))
    }

    /// Adds a surface, or replaces that of the same entity.
    pub(super) fn set(&mut self, new: Surface) {
        let (entity, layers) = (new.entity, new.layers);
        let bounds = new.box_in_world(new.shape.bounds());
        let edits = self.surface(entity).and_then(|old| {
            let in_place = old.to_world() == new.to_world()
                && (old.layers, old.lineage.body) == (layers, new.lineage.body)
                && old.lineage.aligned == new.lineage.aligned;
            in_place.then(|| match Arc::ptr_eq(&old.shape, &new.shape) {
                true => Some(None),
                false => new.shape.changes_since(&*old.shape).map(Some),
            })?
        });
        match edits {
            Some(None) => return,
            Some(Some(edits)) => {
                let edits = edits.into_iter().map(|edit| (new.box_in_world(edit), layers));
                self.changes.extend(edits);
            }
            None => {
                self.note_whole(entity);
                self.changes.push((bounds, layers));
            }
        }
        self.note_if_empty();
        set_membership(&mut self.carried, entity, !new.lineage.aligned.is_empty());
        set_membership(&mut self.planar, entity, new.shape.is_planar());

        let slot = *self.slot_of.entry(entity).or_insert_with(|| {
            self.free_slots.pop().unwrap_or_else(|| {
                self.slots.push(None);
                self.stamps.push(default());
                self.slots.len() as u32 - 1
            })
        });
        self.now = self.now.next();
        let stamp = self.now;
        (self.slots[slot as usize], self.stamps[slot as usize]) = (Some(new), stamp);
        self.unlisted.push((bounds, Listing { slot, stamp, entity }));
        self.index_is_stale = true;
    }

    /// Puts a surface where its entity now is.
    pub fn relocate(&mut self, entity: Entity, lineage: Lineage) {
        let old = self.surface(entity);
        match old.and_then(|old| Surface::new(entity, old.layers, lineage, old.shape.clone())) {
            Some(surface) => self.set(surface),
            None => self.remove(entity),
        }
    }

    pub(super) fn remove(&mut self, entity: Entity) {
        self.note_whole(entity);
        if let Some(slot) = self.slot_of.remove(&entity) {
            self.now = self.now.next();
            (self.slots[slot as usize], self.stamps[slot as usize]) = (None, self.now);
            self.free_slots.push(slot);
            self.carried.remove(&entity);
            self.planar.remove(&entity);
            self.index_is_stale = true;
            self.note_if_empty();
        }
    }

    fn note_whole(&mut self, entity: Entity) {
        let old = self.surface(entity);
        let change = old.map(|old| (old.box_in_world(old.shape.bounds()), old.layers));
        self.changes.extend(change);
    }

    /// The first surface to come and the last to go change the reason for every miss.
    fn note_if_empty(&mut self) {
        if self.slot_of.is_empty() {
            self.changes.push((EVERYWHERE, u32::MAX));
        }
    }

    /// Makes what was set and removed visible to searches.
    pub fn reindex(&mut self) {
        /// Changes pile up while the chosen schedule does not run, as a fixed one in a pause.
        const MOST_CHANGES: usize = 1 << 16;

        if !core::mem::take(&mut self.index_is_stale) {
            return;
        }
        if self.changes.len() > MOST_CHANGES {
            self.changes = vec![(EVERYWHERE, u32::MAX)];
        }
        let mut recent = core::mem::take(&mut self.unlisted);
        let holds = |&(_, listing): &(Aabb3d, Listing)| self.holds(listing);
        recent.extend_from_slice(self.restless.items());
        recent.retain(holds);
        let still_settled = self.slot_of.len() - recent.len();
        let void = self.settled.items().len() - still_settled;
        // One index is quicker to search than two, so merge them unless most has stayed as it was.
        if 4 * (recent.len() + void) >= still_settled {
            let older = self.settled.items().iter().copied().filter(holds);
            self.settled = AabbIndex::new(older.chain(recent.drain(..)).collect());
        }
        self.restless = AabbIndex::new(recent);
    }

    /// Calls `visit` on each surface whose box the segment touches, some perhaps twice.
    #[inline(always)]
    pub(super) fn along(&self, segment: Segment, mut visit: impl FnMut(Listing)) {
        for index in [&self.settled, &self.restless] {
            if !index.items().is_empty() {
                index.along(&segment, |&listing| {
                    if self.holds(listing) {
                        visit(listing);
                    }
                });
            }
        }
    }

    /// The surface whose box is over these x and z, if it is quick to tell that no other's is.
    #[inline]
    pub(super) fn only_one_at(&self, at: Vec2) -> Option<Listing> {
        match (self.settled.at_most_one(at)?, self.restless.at_most_one(at)?) {
            (Some(&only), None) | (None, Some(&only)) => Some(only).filter(|&it| self.holds(it)),
            _ => None,
        }
    }

    #[inline]
    fn holds(&self, listing: Listing) -> bool {
        self.stamps[listing.slot as usize] == listing.stamp
    }

    #[inline]
    pub(super) fn now(&self) -> Stamp {
        self.now
    }

    /// Whether a surface was as it is now when the ground had this `stamp`.
    #[inline]
    pub(super) fn is_unchanged_since(&self, listing: Listing, stamp: Stamp) -> bool {
        let age = |stamp: Stamp| self.now.just_after().0.wrapping_sub(stamp.0);
        age(listing.stamp) >= age(stamp)
    }

    #[inline]
    pub(super) fn listed(&self, listing: Listing) -> Option<&Surface> {
        self.slots[listing.slot as usize].as_ref()
    }

    /// How many changes have been noted so far.
    pub fn change_count(&self) -> usize {
        self.changes.len()
    }

    /// The changes after the first `count`.
    pub fn changes_after(&self, count: usize) -> Changes {
        let recent = self.changes.get(count..).unwrap_or(&self.changes);
        Changes(AabbIndex::new(recent.to_vec()))
    }

    pub fn forget_changes(&mut self) {
        self.changes.clear();
    }
}

fn set_membership(set: &mut EntityHashSet, entity: Entity, member: bool) {
    match member {
        true => set.insert(entity),
        false => set.remove(&entity),
    };
}

/// Places where the ground has changed.
pub(crate) struct Changes(AabbIndex<u32>);

impl Changes {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.0.items().is_empty()
    }

    /// Whether any, on these `layers`, is within `radius` of the line through `origin` along up.
    #[inline]
    pub fn are_near(&self, origin: DVec3, up: Up, radius: f64, layers: u32) -> bool {
        let segment = Segment {
            origin,
            direction: up.direction,
            range: (-up.depth, f64::INFINITY),
            padding: DVec3::splat(radius + slack_at(origin)),
        };
        let mut near = false;
        self.0.along(&segment, |changed| near |= changed & layers != 0);
        near
    }
}
