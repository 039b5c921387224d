//! All the ground in the world.

use bevy::{
    ecs::entity::{EntityHashMap, EntityHashSet},
    math::DVec3,
    prelude::*,
};

use super::{broad_phase::BroadPhase, changes::Changes, surface::Surface};
use crate::{ground::index::Segment, hierarchy::Hierarchy, prefetch::prefetch};

/// Every surface, as of the last time that the plugin's systems ran.
#[derive(Resource, Default)]
pub(crate) struct Ground {
    slots: Vec<Option<Surface>>,
    free_slots: Vec<u32>,
    slot_of: EntityHashMap<u32>,
    broad_phase: BroadPhase,
    /// The surfaces that are aligned, or are below something aligned.
    carried: EntityHashSet,
    /// The 2D surfaces, each with its parent.
    planar: EntityHashMap<Option<Entity>>,
    /// Where each marked entity with no shape of its own is, such as the root of a planet's scene.
    pub roots: EntityHashMap<DVec3>,
    pub changes: Changes,
}

impl Ground {
    pub fn len(&self) -> usize {
        self.slot_of.len()
    }

    pub fn triangle_count(&self) -> usize {
        self.slots.iter().flatten().map(Surface::triangle_count).sum()
    }

    pub fn surface(&self, entity: Entity) -> Option<&Surface> {
        self.slots[*self.slot_of.get(&entity)? as usize].as_ref()
    }

    pub fn entities(&self) -> impl Iterator<Item = Entity> {
        self.slots.iter().flatten().map(|surface| surface.entity)
    }

    pub fn carried(&self) -> impl Iterator<Item = &Surface> {
        self.carried.iter().filter_map(|&entity| self.surface(entity))
    }

    /// The origin, in world space, of an entity that is marked or is ground.
    pub fn origin_of(&self, entity: Entity) -> Option<DVec3> {
        let of_surface = self.surface(entity).map(|surface| surface.to_world().translation);
        of_surface.or_else(|| self.roots.get(&entity).copied())
    }

    /// Whether a planet around `centre` is a 2D one: all ground is, or the centre or a child of it is.
    pub fn is_planar_around(&self, centre: Entity) -> bool {
        !self.planar.is_empty()
            && (self.planar.len() == self.len()
                || self.planar.contains_key(&centre)
                || self.planar.values().any(|&parent| parent == Some(centre)))
    }

    /// Adds a surface, or replaces that of the same entity.
    pub fn set(&mut self, new: Surface) {
        self.note_if_empty();
        let entity = new.entity;
        let slot = *self.slot_of.entry(entity).or_insert_with(|| {
            self.free_slots.pop().unwrap_or_else(|| {
                self.slots.push(None);
                self.slots.len() as u32 - 1
            })
        });
        if !self.changes.note(self.slots[slot as usize].as_ref(), Some(&new)) {
            return;
        }
        match new.carriers.is_empty() {
            true => self.carried.remove(&entity),
            false => self.carried.insert(entity),
        };
        match new.shape.is_planar() {
            true => self.planar.insert(entity, new.parent),
            false => self.planar.remove(&entity),
        };
        self.broad_phase.set(slot, Some(new.bounds()));
        self.slots[slot as usize] = Some(new);
    }

    /// Puts a surface where its entity now is.
    pub fn relocate(&mut self, entity: Entity, hierarchy: &Hierarchy) {
        let old = self.surface(entity);
        match old.and_then(|old| Surface::new(entity, old.mark, old.shape.clone(), hierarchy)) {
            Some(surface) => self.set(surface),
            None => self.remove(entity),
        }
    }

    pub fn remove(&mut self, entity: Entity) {
        if let Some(slot) = self.slot_of.remove(&entity) {
            self.changes.note(self.slots[slot as usize].take().as_ref(), None);
            self.broad_phase.set(slot, None);
            self.free_slots.push(slot);
            self.carried.remove(&entity);
            self.planar.remove(&entity);
            self.note_if_empty();
        }
    }

    /// The first surface to come and the last to go change the reason for every miss.
    fn note_if_empty(&mut self) {
        if self.slot_of.is_empty() {
            self.changes.note_everywhere();
        }
    }

    /// Makes what was set and removed visible to searches.
    pub fn reindex(&mut self) {
        self.broad_phase.rebuild(self.slot_of.len());
    }

    /// The surface, if there is only one, so that no broad phase is needed.
    pub fn only_surface(&self) -> Option<&Surface> {
        self.slots[*self.slot_of.values().next().filter(|_| self.len() == 1)? as usize].as_ref()
    }

    /// The surface whose AABB the segment touches, if there is just one. It is prefetched, and not read.
    pub fn lone_surface_on(&self, segment: Segment) -> Option<&Surface> {
        let (mut count, mut last) = (0, 0);
        self.broad_phase.along(&segment, |slot| (count, last) = (count + 1, slot));
        let slot = self.slots.get(last as usize).filter(|_| count == 1)?;
        prefetch::<5, _>(slot);
        slot.as_ref()
    }

    /// Calls `visit` on each surface whose AABB the segment touches, some perhaps twice.
    pub fn along<'a>(&'a self, segment: Segment, mut visit: impl FnMut(&'a Surface)) {
        self.broad_phase.along(&segment, |slot| {
            if let Some(surface) = &self.slots[slot as usize] {
                visit(surface);
            }
        });
    }
}
