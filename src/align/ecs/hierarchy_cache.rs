//! Where an entity's parent and planet are. Neighbours in a table mostly share both, so the last answer is kept.

use bevy::{ecs::query::QueryFilter, prelude::*};

use super::fault::Fault;
use crate::align::vertical::Centre;
use crate::world::hierarchy::{Hierarchy, WorldTransform};
use crate::{ground::Ground, settings::AlignUp};

/// What became of an ancestor since the last run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Ancestor {
    Still,
    /// It went with this entity, which is itself or one above it.
    Moved(Entity),
    /// It was despawned, or the hierarchy's filter leaves it out.
    NotFound,
}

impl Ancestor {
    pub fn of(entity: Entity, hierarchy: &Hierarchy<impl QueryFilter>) -> Self {
        hierarchy
            .mover(entity)
            .map_or(Self::NotFound, |mover| mover.map_or(Self::Still, Self::Moved))
    }
}

/// The last entity that was looked up, and the answer.
struct Last<T>(Option<(Entity, T)>);

impl<T> Last<T> {
    fn get(&mut self, entity: Entity, look_up: impl FnOnce() -> T) -> &T {
        self.0.take_if(|(last, _)| *last != entity);
        &self.0.get_or_insert_with(|| (entity, look_up())).1
    }
}

pub(crate) struct HierarchyCache<'a, F: QueryFilter + 'static> {
    hierarchy: &'a Hierarchy<'a, 'a, F>,
    pub ground: &'a Ground,
    has_cells: bool,
    parent_motion: Last<Ancestor>,
    planet_motion: Last<Ancestor>,
    parent: Last<Option<WorldTransform>>,
    centre: Last<Option<Centre>>,
}

impl<'a, F: QueryFilter> HierarchyCache<'a, F> {
    pub fn new(hierarchy: &'a Hierarchy<F>, ground: &'a Ground) -> Self {
        Self {
            hierarchy,
            ground,
            has_cells: hierarchy.has_cells(),
            parent_motion: Last(None),
            planet_motion: Last(None),
            parent: Last(None),
            centre: Last(None),
        }
    }

    #[inline]
    pub fn parent_motion(&mut self, parent: Entity) -> Ancestor {
        *self.parent_motion.get(parent, || Ancestor::of(parent, self.hierarchy))
    }

    #[inline]
    pub fn planet_motion(&mut self, planet: Entity) -> Ancestor {
        *self.planet_motion.get(planet, || Ancestor::of(planet, self.hierarchy))
    }

    /// The space that the `Transform` of a `child` is in.
    pub fn parent(&mut self, child: Entity, parent: Entity) -> Result<&WorldTransform, Fault> {
        if let Some(cell) = self.has_cells.then(|| self.hierarchy.cell_frame(child)).flatten() {
            return cell.is_invertible().then_some(cell).ok_or(Fault::Parent);
        }
        let look_up =
            || self.hierarchy.world_transform(parent).filter(WorldTransform::is_invertible);
        let fault =
            || if self.hierarchy.is_too_deep(parent) { Fault::Depth } else { Fault::Parent };
        self.parent.get(parent, look_up).as_ref().ok_or_else(fault)
    }

    /// Adds the world transform of a `parent` to `parents`, if its own `Transform` was written and it is usable.
    #[inline(always)]
    pub fn add_if_written(&self, parent: Entity, parents: &mut Vec<WorldTransform>) -> bool {
        !self.has_cells && self.hierarchy.add_if_written(parent, parents)
    }

    /// The centre of the planet, if this `up` has one.
    pub fn centre(&mut self, up: AlignUp) -> Result<Option<Centre>, Fault> {
        let Some(planet) = up.planet() else { return Ok(None) };
        let look_up = || {
            Centre::new(
                planet,
                self.hierarchy.world_transform(planet)?.affine.translation,
                self.ground,
            )
        };
        self.centre.get(planet, look_up).map(Some).ok_or(Fault::Centre)
    }
}
