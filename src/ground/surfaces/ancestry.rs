//! Which marked entities have moved, by themselves or with an ancestor.

use bevy::{ecs::entity::EntityHashSet, prelude::*};
use smallvec::SmallVec;

use super::{ground::Ground, marks::Marked};
use crate::world::dependents::Dependents;
use crate::world::hierarchy::{CellFrame, Hierarchy};
use crate::world::ticks::{ChangedEntities, Members, Turnover, sort_and_dedup};

/// The marked entities below each entity. Bevy's `Children` would list a planet's whole forest too.
#[derive(Resource, Default)]
pub(crate) struct Ancestry {
    below: Dependents<Entity>,
    /// The ancestors that are not marked, and so are in no pass over the change ticks of the ground.
    unmarked: EntityHashSet,
}

pub(super) fn build(app: &mut App) {
    app.init_resource::<Ancestry>().init_resource::<Members<Marked, ()>>();
}

/// The entities that must be placed again, and those that have lost their mark.
pub(super) fn moved(
    marks: ChangedEntities<Marked>,
    mut turnover: Turnover<Marked, ()>,
    transforms: ChangedEntities<Transform, With<Marked>>,
    cells: ChangedEntities<CellFrame, With<Marked>>,
    mut ancestry: ResMut<Ancestry>,
    hierarchy: Hierarchy,
) -> Vec<Entity> {
    // A change of any ancestor's parent writes `Marked` too.
    let mut due = Vec::new();
    marks.for_each(|entity, _| due.push(entity));
    turnover.list(&mut due);
    sort_and_dedup(&mut due);
    let is_marked = |entity| turnover.now.contains(entity);
    for &entity in &due {
        let ancestors: SmallVec<[Entity; 4]> =
            hierarchy.ancestors(entity).skip(1).take_while(|_| is_marked(entity)).collect();
        for unused in ancestry.below.set(entity, &ancestors) {
            ancestry.unmarked.remove(&unused);
        }
        ancestry.unmarked.extend(ancestors.into_iter().filter(|&ancestor| !is_marked(ancestor)));
    }

    let mut add = |entity| {
        due.push(entity);
        due.extend(ancestry.below.of(entity).into_iter().flatten());
    };
    transforms.for_each(|entity, _| add(entity));
    cells.for_each(|entity, _| add(entity));
    ancestry
        .unmarked
        .iter()
        .copied()
        .filter(|&it| hierarchy.has_moved(it) != Some(false))
        .for_each(add);
    sort_and_dedup(&mut due);
    due
}

impl Ancestry {
    /// The marked entities below an entity, if there are any.
    pub fn marked_below(&self, entity: Entity) -> Option<&EntityHashSet> {
        self.below.of(entity)
    }

    /// The surfaces at and below an entity.
    pub fn surfaces_from(&self, entity: Entity, ground: &Ground) -> impl Iterator<Item = Entity> {
        let below = self.marked_below(entity).into_iter().flatten().copied();
        core::iter::once(entity).chain(below).filter(|&marked| ground.surface(marked).is_some())
    }
}
