//! Which entities depend on what.

use core::hash::Hash;

use bevy::{
    ecs::entity::{EntityHashMap, EntityHashSet},
    platform::collections::HashMap,
    prelude::*,
};
use smallvec::SmallVec;

/// The entities that depend on each *source*, such as an ancestor or an asset.
pub(crate) struct Dependents<S> {
    sources: EntityHashMap<SmallVec<[S; 2]>>,
    dependents: HashMap<S, EntityHashSet>,
}

impl<S> Default for Dependents<S> {
    fn default() -> Self {
        Self { sources: default(), dependents: default() }
    }
}

impl<S: Copy + Eq + Hash> Dependents<S> {
    /// `None` if nothing depends on the source.
    pub fn of(&self, source: S) -> Option<&EntityHashSet> {
        self.dependents.get(&source)
    }

    /// Replaces the sources of an entity. Returns the old sources on which nothing depends any more.
    pub fn set(&mut self, entity: Entity, sources: &[S]) -> SmallVec<[S; 2]> {
        if self.sources.get(&entity).map_or(&[][..], |old| old) == sources {
            return SmallVec::new();
        }
        let mut unused = self.sources.remove(&entity).unwrap_or_default();
        for &source in sources {
            self.dependents.entry(source).or_default().insert(entity);
        }
        unused.retain(|old| !sources.contains(old) && self.remove_dependent(*old, entity));
        if !sources.is_empty() {
            self.sources.insert(entity, sources.into());
        }
        unused
    }

    /// Returns whether the entity was the last dependent of the source.
    fn remove_dependent(&mut self, source: S, entity: Entity) -> bool {
        let Some(dependents) = self.dependents.get_mut(&source) else { return false };
        dependents.remove(&entity);
        let was_last = dependents.is_empty();
        if was_last {
            self.dependents.remove(&source);
        }
        was_last
    }
}

#[test]
fn a_source_is_given_up_with_its_last_dependent() {
    let [first, second] = [1, 2].map(|index| Entity::from_raw_u32(index).unwrap());
    let mut all = Dependents::default();
    for (entity, sources, unused) in [
        (first, "ab", ""),
        (second, "b", ""),
        (first, "ab", ""),
        (first, "c", "a"),
        (second, "", "b"),
        (first, "", "c"),
    ] {
        assert_eq!(all.set(entity, sources.as_bytes()).as_slice(), unused.as_bytes());
        assert!(sources.bytes().all(|source| all.of(source).unwrap().contains(&entity)));
    }
    assert!(all.sources.is_empty() && all.dependents.is_empty());
}
