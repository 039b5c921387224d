//! Which marked entities have moved, by themselves or with an ancestor.

use bevy::{
    ecs::entity::{EntityHashMap, EntityHashSet},
    prelude::*,
};
use smallvec::SmallVec;

use super::marks::Marked;
use crate::world::hierarchy::{CellFrame, Hierarchy};
use crate::world::ticks::{ChangedEntities, Members, Turnover, sort_and_dedup};

/// The marked entities below each entity. Bevy's `Children` would list a planet's whole forest too.
#[derive(Resource, Default)]
pub(super) struct Ancestry {
    above: EntityHashMap<SmallVec<[Entity; 2]>>,
    below: EntityHashMap<EntityHashSet>,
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
        ancestry.forget(entity);
        for ancestor in hierarchy.ancestors(entity).skip(1).take_while(|_| is_marked(entity)) {
            ancestry.above.entry(entity).or_default().push(ancestor);
            ancestry.below.entry(ancestor).or_default().insert(entity);
            ancestry.unmarked.extend(Some(ancestor).filter(|&it| !is_marked(it)));
        }
    }

    let mut add = |entity| {
        due.push(entity);
        due.extend(ancestry.below.get(&entity).into_iter().flatten());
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
    fn forget(&mut self, entity: Entity) {
        for ancestor in self.above.remove(&entity).unwrap_or_default() {
            let below = self.below.entry(ancestor).or_default();
            below.remove(&entity);
            if below.is_empty() {
                self.below.remove(&ancestor);
                self.unmarked.remove(&ancestor);
            }
        }
    }
}
