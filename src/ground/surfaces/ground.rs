//! All the ground in the world.

use core::hash::BuildHasher;
use std::sync::Arc;

use bevy::{
    ecs::entity::{EntityHashMap, EntityHashSet},
    math::DVec3,
    platform::hash::FixedHasher,
    prelude::*,
};

use super::{
    broad_phase::BroadPhase,
    changes::{ChangeCursor, Changes},
    surface::Surface,
};
use crate::{ground::index::Segment, simd::prefetch::prefetch, world::hierarchy::Hierarchy};

/// On each aligned entity that is ground, or has ground below it, such as a raft. It gives them tables of their own.
#[derive(Component)]
#[component(clone_behavior = Ignore)]
pub(crate) struct Carrier;

/// Every surface, as of the last time that the plugin's systems ran.
#[derive(Resource, Default)]
pub(crate) struct Ground {
    slots: Vec<Option<Surface>>,
    free_slots: Vec<u32>,
    /// By the index of an entity, the slot of its surface, or else any number.
    slot_of: Vec<u32>,
    /// While there is only one surface, its slot.
    first: u32,
    pub broad_phase: BroadPhase,
    /// The surfaces that are aligned, or are below something aligned.
    on_carriers: EntityHashSet,
    /// Whether the carriers of any surface have changed, since [`Carrier`] was last handed out.
    pub carriers_are_stale: bool,
    /// The 2D surfaces, each with its parent.
    planar: EntityHashMap<Option<Entity>>,
    /// Where each marked entity with no shape of its own is, such as the root of a planet's scene.
    pub roots: EntityHashMap<DVec3>,
    /// The same for marks that have no layers, and so make no ground.
    pub roots_without_layers: EntityHashMap<DVec3>,
    pub changes: Changes,
    /// It is the same again when the same shapes are back in the same places, as after a rollback.
    pub fingerprint: u64,
}

impl Ground {
    pub fn len(&self) -> usize {
        self.slots.len() - self.free_slots.len()
    }

    pub fn triangle_count(&self) -> usize {
        self.slots.iter().flatten().map(Surface::triangle_count).sum()
    }

    #[inline]
    pub fn surface(&self, entity: Entity) -> Option<&Surface> {
        self.in_slot(*self.slot_of.get(entity.index_u32() as usize)?)
            .filter(|it| it.entity == entity)
    }

    #[inline]
    pub fn in_slot(&self, slot: u32) -> Option<&Surface> {
        self.slots.get(slot as usize)?.as_ref()
    }

    /// Prefetches the fields of a surface that a batch of rays reads.
    #[inline]
    pub fn prefetch(&self, slot: u32) {
        self.slots.get(slot as usize).into_iter().for_each(prefetch::<5, _>);
    }

    pub fn on_carriers(&self) -> impl Iterator<Item = &Surface> {
        self.on_carriers.iter().filter_map(|&entity| self.surface(entity))
    }

    /// The origin, in world space, of an entity that is marked or is ground.
    pub fn origin_of(&self, entity: Entity) -> Option<DVec3> {
        let of_surface = self.surface(entity).map(|surface| surface.to_world().translation);
        of_surface
            .or_else(|| self.roots.get(&entity).or(self.roots_without_layers.get(&entity)).copied())
    }

    pub fn has_planar(&self) -> bool {
        !self.planar.is_empty()
    }

    pub fn is_all_planar(&self) -> bool {
        self.has_planar() && self.planar.len() == self.len()
    }

    /// Whether a planet around `centre` is a 2D one: all ground is, or the centre or a child of it is.
    pub fn is_planar_around(&self, centre: Entity) -> bool {
        self.is_all_planar()
            || self.planar.contains_key(&centre)
            || self.planar.values().any(|&parent| parent == Some(centre))
    }

    /// Adds a surface, or replaces that of the same entity.
    pub fn set(&mut self, mut new: Surface) {
        self.note_if_empty();
        let entity = new.entity;
        let slot = self.slot_for(entity);
        if !self.changes.note(self.slots[slot as usize].as_ref(), Some(&new)) {
            return;
        }
        self.fingerprint ^= change_of_fingerprint(
            self.slots[slot as usize].as_ref(),
            Some(&new),
            self.changes.end(),
        );
        new.has_changed = self.slots[slot as usize].is_some();
        let old = self.slots[slot as usize].as_ref();
        new.has_moved = old.is_some_and(|it| it.has_moved || !it.is_placed_like(&new));
        self.carriers_are_stale |= old.map_or(&[][..], |it| &it.carriers) != &new.carriers[..];
        match new.carriers.is_empty() {
            true => self.on_carriers.remove(&entity),
            false => self.on_carriers.insert(entity),
        };
        match new.shape.is_planar() {
            true => self.planar.insert(entity, new.parent),
            false => self.planar.remove(&entity),
        };
        self.broad_phase.set(slot, Some(new.bounds()));
        self.slots[slot as usize] = Some(new);
    }

    /// The slot that an entity has, or else a free one.
    fn slot_for(&mut self, entity: Entity) -> u32 {
        let index = entity.index_u32() as usize;
        self.slot_of.resize(self.slot_of.len().max(index + 1), u32::MAX);
        // Bevy gives the index of a despawned entity to another.
        let holder = self.in_slot(self.slot_of[index]).map(|it| it.entity);
        if holder != Some(entity) {
            holder
                .filter(|it| it.index() == entity.index())
                .into_iter()
                .for_each(|it| self.remove(it));
            self.slot_of[index] = self.free_slots.pop().unwrap_or_else(|| {
                self.slots.push(None);
                self.slots.len() as u32 - 1
            });
        }
        self.slot_of[index]
    }

    /// Puts a surface where its entity now is.
    pub fn relocate(&mut self, entity: Entity, hierarchy: &Hierarchy) {
        let old = self.surface(entity);
        let moved = |old: &Surface| {
            let new = Surface::new(entity, old.mark, old.shape.clone(), hierarchy)?;
            Some(Surface { is_generated: old.is_generated, ..new })
        };
        match old.and_then(moved) {
            Some(surface) => self.set(surface),
            None => self.remove(entity),
        }
    }

    pub fn remove(&mut self, entity: Entity) {
        if self.surface(entity).is_some() {
            let slot = self.slot_of[entity.index_u32() as usize];
            let old = self.slots[slot as usize].take();
            self.changes.note(old.as_ref(), None);
            self.fingerprint ^= change_of_fingerprint(old.as_ref(), None, self.changes.end());
            self.broad_phase.set(slot, None);
            self.free_slots.push(slot);
            self.carriers_are_stale |= self.on_carriers.remove(&entity);
            self.planar.remove(&entity);
            self.note_if_empty();
        }
    }

    /// The first surface to come and the last to go change the reason for every miss.
    fn note_if_empty(&mut self) {
        if self.len() == 0 {
            self.changes.note_everywhere();
        }
    }

    /// Makes what was set and removed visible to searches.
    pub fn reindex(&mut self) {
        self.broad_phase.rebuild(self.len());
        if self.len() == 1 && self.in_slot(self.first).is_none() {
            self.first = self.slots.iter().position(Option::is_some).unwrap_or_default() as u32;
        }
    }

    /// The surface, if there is only one, so that no broad phase is needed.
    pub fn only_surface(&self) -> Option<&Surface> {
        self.in_slot(self.first).filter(|_| self.len() == 1)
    }

    /// Calls `visit` on each surface whose AABB the segment touches, some perhaps twice.
    pub fn along<'a>(&'a self, segment: Segment, mut visit: impl FnMut(&'a Surface)) {
        self.search_along(segment, |surface| {
            visit(surface);
            segment.range
        });
    }

    /// As [`along`](Self::along), for a `visit` that returns the part of the segment's range that is still of interest.
    pub fn search_along<'a>(
        &'a self,
        segment: Segment,
        mut visit: impl FnMut(&'a Surface) -> (f64, f64),
    ) {
        let mut remaining = segment;
        self.broad_phase.along(self.broad_phase.cells_at(&segment), &segment, |slot| {
            if let Some(surface) = self.touched(slot, &remaining) {
                remaining.range = visit(surface);
            }
            remaining.range
        });
    }

    /// The surface in a slot, if the segment touches its AABB.
    pub fn touched(&self, slot: u32, segment: &Segment) -> Option<&Surface> {
        self.broad_phase.touches(slot, segment).then(|| self.in_slot(slot))?
    }
}

/// The bits to flip when one surface takes the place of another. A move can be undone. A shape that comes, goes or is
/// edited cannot, so that is told apart by the `place` in the log at which it happened.
fn change_of_fingerprint(old: Option<&Surface>, new: Option<&Surface>, place: ChangeCursor) -> u64 {
    let placing = |surface: &Surface| {
        let matrix = surface.to_world().to_cols_array().map(f64::to_bits);
        FixedHasher.hash_one((surface.entity, matrix, surface.mark.layers, surface.mark.two_sided))
    };
    match old.zip(new).filter(|(old, new)| Arc::ptr_eq(&old.shape, &new.shape)) {
        Some((old, new)) => placing(old) ^ placing(new),
        None => FixedHasher.hash_one(place),
    }
}
