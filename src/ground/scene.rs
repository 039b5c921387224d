//! All the ground in the world, and where it has changed.

use std::sync::Arc;

use bevy::{
    ecs::entity::{EntityHashMap, EntityHashSet},
    math::{DVec3, bounding::Aabb3d},
    prelude::*,
};

use super::{
    Surface,
    index::{BoxIndex, EVERYWHERE, Segment},
    surface::slack_at,
};
use crate::{hierarchy::Lineage, probe::Up};

/// Names one state of one surface. Any change to the surface gives it a new one. Never 0.
pub(super) type Stamp = u32;

/// A surface as an index lists it. The listing is void once the slot has another stamp.
#[derive(Clone, Copy)]
pub(super) struct Listing {
    pub slot: u32,
    pub stamp: Stamp,
    pub layers: u32,
}

/// Every surface, as of the last time that the plugin's systems ran.
#[derive(Resource, Default)]
pub(crate) struct Ground {
    slots: Vec<Option<Surface>>,
    stamps: Vec<Stamp>,
    last_stamp: Stamp,
    free_slots: Vec<u32>,
    slot_of: EntityHashMap<u32>,
    /// The index is in two parts, so that a few moving platforms do not rebuild that of a city.
    settled: BoxIndex<Listing>,
    restless: BoxIndex<Listing>,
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
                self.stamps.push(0);
                self.slots.len() as u32 - 1
            })
        });
        self.last_stamp = self.last_stamp.checked_add(1).unwrap_or(1);
        let stamp = self.last_stamp;
        (self.slots[slot as usize], self.stamps[slot as usize]) = (Some(new), stamp);
        self.unlisted.push((bounds, Listing { slot, stamp, layers }));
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
            (self.slots[slot as usize], self.stamps[slot as usize]) = (None, 0);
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
        let holds =
            |(_, listing): &(Aabb3d, Listing)| self.stamps[listing.slot as usize] == listing.stamp;
        let mut recent = core::mem::take(&mut self.unlisted);
        recent.extend_from_slice(self.restless.items());
        recent.retain(holds);
        let still_settled = self.slot_of.len() - recent.len();
        let void = self.settled.items().len() - still_settled;
        // One index is quicker to search than two, so merge them unless most has stayed as it was.
        if 4 * (recent.len() + void) >= still_settled {
            recent.extend(self.settled.items().iter().copied().filter(holds));
            self.settled = BoxIndex::new(core::mem::take(&mut recent));
        }
        self.restless = BoxIndex::new(recent);
    }

    /// Calls `visit` on each surface whose box the line passes through, some perhaps twice.
    #[inline(always)]
    pub(super) fn along(
        &self,
        origin: DVec3,
        direction: DVec3,
        range: (f64, f64),
        mut visit: impl FnMut(Listing),
    ) {
        let segment = Segment { origin, direction, range, padding: DVec3::ZERO };
        for index in [&self.settled, &self.restless] {
            if !index.items().is_empty() {
                index.along(&segment, |&listing| {
                    if self.stamps[listing.slot as usize] == listing.stamp {
                        visit(listing);
                    }
                });
            }
        }
    }

    /// Whether the world has just this one surface, in this state.
    #[inline]
    pub(super) fn is_only(&self, stamp: Stamp) -> bool {
        self.len() == 1 && self.settled.items().first().is_some_and(|only| only.1.stamp == stamp)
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
        Changes(BoxIndex::new(recent.to_vec()))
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
pub(crate) struct Changes(BoxIndex<u32>);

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
