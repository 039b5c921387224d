//! Where an entity's parent and planet are.

use bevy::{ecs::entity::EntityHashMap, math::DVec3, prelude::*};

use super::{Access, events::Fault, space::Parent};
use crate::{
    ground::Ground,
    hierarchy::{Hierarchy, Lineage},
    settings::{AlignToNormal, AlignUp},
};

/// The entities that can be read while aligned ones are written.
pub(super) type Ancestors<'w, 's> = Hierarchy<'w, 's, Without<AlignToNormal>>;

/// Parents and planets that are not among the [`Ancestors`], read before the pass began: the lineage
/// of each that exists, and whether it has moved.
#[derive(Default)]
pub(super) struct Known(EntityHashMap<Option<(Lineage, bool)>>);

impl Known {
    pub fn for_entities(entities: impl Iterator<Item = Entity>, access: &mut Access) -> Self {
        let (aligned, _) = access.p1();
        let items = entities.filter_map(|entity| aligned.get(entity).ok());
        let needed =
            items.flat_map(|it| [it.child_of.map(ChildOf::parent), it.settings.up.planet()]);
        let mut known = Self(needed.flatten().map(|entity| (entity, None)).collect());
        let hierarchy = access.p0();
        for (&entity, found) in &mut known.0 {
            *found = hierarchy.lineage(entity).zip(hierarchy.has_moved(entity));
        }
        known
    }
}

/// What became of an entity since the last run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Motion {
    Still,
    Moved,
    Gone,
}

/// The answer depends on an entity that is neither among the [`Ancestors`] nor [`Known`].
#[derive(Clone, Copy)]
pub(super) struct Hidden;

/// The centre of a planet, in world space.
#[derive(Clone, Copy)]
pub(super) struct Centre {
    pub position: DVec3,
    pub planar: bool,
}

impl Centre {
    pub fn new(planet: Entity, position: DVec3, ground: &Ground) -> Option<Self> {
        position.is_finite().then(|| Self { position, planar: ground.is_planar_around(planet) })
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

pub(super) struct Ancestry<'a> {
    ancestors: &'a Ancestors<'a, 'a>,
    known: &'a Known,
    pub ground: &'a Ground,
    motion: Last<Result<Motion, Hidden>>,
    parent: Last<Option<Parent>>,
    centre: Last<Option<Centre>>,
}

impl<'a> Ancestry<'a> {
    pub fn new(ancestors: &'a Ancestors, known: &'a Known, ground: &'a Ground) -> Self {
        Self {
            ancestors,
            known,
            ground,
            motion: Last(None),
            parent: Last(None),
            centre: Last(None),
        }
    }

    #[inline(never)]
    pub fn motion(&mut self, entity: Entity) -> Result<Motion, Hidden> {
        *self.motion.get(entity, || {
            let moved = match self.ancestors.has_moved(entity) {
                None => self.known.0.get(&entity).ok_or(Hidden)?.as_ref().map(|found| found.1),
                moved => moved,
            };
            Ok(moved
                .map_or(Motion::Gone, |moved| if moved { Motion::Moved } else { Motion::Still }))
        })
    }

    #[inline(never)]
    pub fn parent(&mut self, parent: Entity) -> Result<&Parent, Fault> {
        let look_up = || Parent::new(&lineage(parent, self.ancestors, self.known)?);
        self.parent.get(parent, look_up).as_ref().ok_or(Fault::Parent)
    }

    /// The centre of the planet, if this up has one.
    #[inline(always)]
    pub fn centre(&mut self, up: AlignUp) -> Result<Option<Centre>, Fault> {
        let Some(planet) = up.planet() else {
            return Ok(None);
        };
        let look_up = || {
            let position = lineage(planet, self.ancestors, self.known)?.to_world.translation;
            Centre::new(planet, position, self.ground)
        };
        self.centre.get(planet, look_up).map(Some).ok_or(Fault::Centre)
    }
}

fn lineage(entity: Entity, ancestors: &Ancestors, known: &Known) -> Option<Lineage> {
    ancestors.lineage(entity).or_else(|| Some(known.0.get(&entity)?.as_ref()?.0.clone()))
}
