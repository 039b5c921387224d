//! Where an entity's parent and planet are.

use bevy::{ecs::query::QueryFilter, math::DVec3, prelude::*};

use super::report::Fault;
use crate::{
    align::gather::Parent,
    ground::{Batch, Ground},
    hierarchy::{Hierarchy, WorldTransform},
    settings::{AlignToNormal, AlignUp},
};

/// A [`Hierarchy`] with any filter.
trait Chains: Sync {
    fn world_transform(&self, entity: Entity) -> Option<WorldTransform>;
    fn push_parent(&self, entity: Entity, parents: &mut Batch<Parent>) -> Option<()>;
    fn has_moved(&self, entity: Entity) -> Option<bool>;
}

impl<F: QueryFilter> Chains for Hierarchy<'_, '_, F> {
    fn world_transform(&self, entity: Entity) -> Option<WorldTransform> {
        self.world_transform(entity)
    }

    fn push_parent(&self, entity: Entity, parents: &mut Batch<Parent>) -> Option<()> {
        Parent::new(entity, &self.world_transform(entity)?).map(|parent| parents.push(parent))
    }

    fn has_moved(&self, entity: Entity) -> Option<bool> {
        self.has_moved(entity)
    }
}

/// What became of an entity since the last run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Motion {
    Still,
    Moved,
    Gone,
}

/// The answer depends on an entity that cannot be read in this pass.
#[derive(Clone, Copy)]
pub(crate) struct Hidden;

/// The centre of a planet, in world space.
#[derive(Clone, Copy)]
pub(crate) struct Centre {
    pub position: DVec3,
    pub planar: bool,
}

impl Centre {
    pub fn new(planet: Entity, position: DVec3, ground: &Ground) -> Option<Self> {
        position.is_finite().then(|| Self { position, planar: ground.is_planar_around(planet) })
    }

    /// The way from it to a point.
    #[inline(always)]
    pub fn offset_of(self, point: DVec3) -> DVec3 {
        let offset = point - self.position;
        if self.planar { offset.with_z(0.0) } else { offset }
    }
}

/// The last answer about an entity. Neighbours in a table mostly share their parent and planet.
struct Last<T>(Option<(Entity, T)>);

impl<T> Last<T> {
    #[inline]
    fn get(&mut self, entity: Entity, look_up: impl FnOnce() -> T) -> &T {
        if self.0.as_ref().is_some_and(|(last, _)| *last != entity) {
            self.0 = None;
        }
        &self.0.get_or_insert_with(|| (entity, look_up())).1
    }
}

pub(crate) struct HierarchyCache<'a> {
    chains: &'a dyn Chains,
    /// What it means for an entity not to be found.
    absent: Result<Motion, Hidden>,
    pub ground: &'a Ground,
    motion: Last<Option<bool>>,
    parent: Last<Option<Parent>>,
    centre: Last<Option<Centre>>,
}

impl<'a> HierarchyCache<'a> {
    pub fn of_all(chains: &'a Hierarchy, ground: &'a Ground) -> Self {
        Self::new(chains, Ok(Motion::Gone), ground)
    }

    /// For a pass that writes aligned entities where they lie, and so cannot read them as ancestors.
    pub fn of_unaligned(chains: &'a Hierarchy<Without<AlignToNormal>>, ground: &'a Ground) -> Self {
        Self::new(chains, Err(Hidden), ground)
    }

    fn new(chains: &'a dyn Chains, absent: Result<Motion, Hidden>, ground: &'a Ground) -> Self {
        Self { chains, absent, ground, motion: Last(None), parent: Last(None), centre: Last(None) }
    }

    #[inline]
    pub fn motion(&mut self, entity: Entity) -> Result<Motion, Hidden> {
        let moved = self.motion.get(entity, || self.chains.has_moved(entity));
        moved.map_or(self.absent, |moved| Ok(if moved { Motion::Moved } else { Motion::Still }))
    }

    /// Adds a parent to the list, unless it is gone or cannot be used.
    #[inline(always)]
    pub fn push_parent(&self, parent: Entity, parents: &mut Batch<Parent>) -> Result<(), Fault> {
        match parents.last() {
            Some(&last) if last.entity == parent => parents.push(last),
            _ => self.chains.push_parent(parent, parents).ok_or(Fault::Parent)?,
        }
        Ok(())
    }

    /// `None` if it is gone, or cannot be used.
    #[inline]
    pub fn parent(&mut self, parent: Entity) -> Option<&Parent> {
        self.parent
            .get(parent, || Parent::new(parent, &self.chains.world_transform(parent)?))
            .as_ref()
    }

    /// The centre of the planet, if this up has one.
    #[inline(always)]
    pub fn centre(&mut self, up: AlignUp) -> Result<Option<Centre>, Fault> {
        let Some(planet) = up.planet() else {
            return Ok(None);
        };
        let look_up = || {
            Centre::new(
                planet,
                self.chains.world_transform(planet)?.affine.translation,
                self.ground,
            )
        };
        self.centre.get(planet, look_up).map(Some).ok_or(Fault::Centre)
    }
}
