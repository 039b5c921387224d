//! What has changed in the hierarchy since the last run. Marks, models and sleepers all read this one account.

use bevy::{
    ecs::{
        entity::{Entities, EntityHashSet},
        entity_disabling::Disabled,
    },
    prelude::*,
};

use crate::compat::{OnDiscard, OnInsert, OnRemove};
use crate::schedule::{GroundSystems, UpdateGround};
use crate::settings::{AlignSurface, AlignToNormal};
use crate::world::{hierarchy::Body, ticks::ChangedEntities};

/// It is up to date from [`GroundSystems::Marks`] on.
#[derive(Resource, Default)]
pub(crate) struct Rearranged {
    /// The entities whose parent is another than it was, with the old one and the new. They may be gone.
    pub reparented: Vec<(Entity, [Option<Entity>; 2])>,
    /// The entities that were changed under a game's own disabling component, and have now lost that.
    pub revealed: Vec<Entity>,
    /// Every entity at or below a change, once.
    pub affected: Vec<Entity>,
    /// So many of those, which come first, have other ancestors or another body than they had.
    relinked: usize,
}

impl Rearranged {
    /// The entities that have other ancestors, or another moving body among them, than they had.
    pub fn relinked(&self) -> &[Entity] {
        &self.affected[..self.relinked]
    }
}

/// What the observers have heard. They cost nothing in a quiet frame, and miss nothing in a pause.
#[derive(Resource, Default)]
struct Heard {
    /// Each child, with the parent that it was about to lose, or `None` when it gained one.
    links: Vec<(Entity, Option<Entity>)>,
    bodies: Vec<Entity>,
    marks: Vec<Entity>,
    /// The entities that no query could see, under a game's own disabling component.
    hidden: EntityHashSet,
}

pub(crate) fn build(app: &mut App) {
    type Marks = (AlignSurface, AlignToNormal, Disabled);

    let note_old_parent = |event: OnDiscard<ChildOf>,
                           links: Query<&ChildOf, Allow<Disabled>>,
                           mut heard: ResMut<Heard>| {
        heard.links.push((event.entity, links.get(event.entity).ok().map(ChildOf::parent)));
    };
    (app.init_resource::<Rearranged>().init_resource::<Heard>())
        .add_observer(note_old_parent)
        .add_observer(|it: OnInsert<ChildOf>, mut heard: ResMut<Heard>| {
            heard.links.push((it.entity, None))
        })
        .add_observer(|it: OnInsert<Body>, mut heard: ResMut<Heard>| heard.bodies.push(it.entity))
        .add_observer(|it: OnRemove<Body>, mut heard: ResMut<Heard>| heard.bodies.push(it.entity))
        .add_observer(|it: OnInsert<Marks>, mut heard: ResMut<Heard>| heard.marks.push(it.entity))
        .add_observer(|it: OnRemove<Marks>, mut heard: ResMut<Heard>| heard.marks.push(it.entity))
        .add_systems(UpdateGround, list_changes.in_set(GroundSystems::Hierarchy));
}

fn list_changes(
    mut heard: ResMut<Heard>,
    mut rearranged: ResMut<Rearranged>,
    edited_marks: ChangedEntities<AlignSurface>,
    nodes: Query<(Option<&ChildOf>, Option<&Children>), Allow<Disabled>>,
    entities: &Entities,
) {
    let Heard { mut links, bodies, mut marks, mut hidden } = core::mem::take(&mut *heard);
    let exists = |entity| entities.get_spawned(entity).is_ok();
    let revealed: Vec<_> = hidden.extract_if(|&it| nodes.contains(it) || !exists(it)).collect();
    edited_marks.for_each(|entity, _| marks.push(entity));

    // The first entry of a child has the parent that it began with. Rollback inserts an equal one in each tick.
    links.sort_by_key(|it| (it.0.index_u32(), it.0.to_bits()));
    links.dedup_by_key(|it| it.0);
    let changed = |(child, old)| match nodes.get(child).map(|it| it.0.map(ChildOf::parent)) {
        Ok(new) if new == old => None,
        new => Some((child, [old, new.ok().flatten()])),
    };
    let reparented: Vec<_> = links.into_iter().filter_map(changed).collect();

    let at_least = reparented.len() + marks.len();
    let mut affected = Vec::with_capacity(at_least);
    let mut seen = EntityHashSet::with_capacity(at_least);
    let mut add_subtrees = |mut pending: Vec<Entity>| {
        pending.reverse();
        while let Some(entity) = pending.pop() {
            match nodes.get(entity) {
                Ok((_, children)) if seen.insert(entity) => {
                    affected.push(entity);
                    pending.extend(children.into_iter().flatten().rev());
                }
                Ok(_) => {}
                Err(_) => hidden.extend(exists(entity).then_some(entity)),
            }
        }
        affected.len()
    };
    let relinked = add_subtrees(
        reparented.iter().map(|it| it.0).chain(bodies).chain(revealed.clone()).collect(),
    );
    add_subtrees(marks);
    (*rearranged, heard.hidden) = (Rearranged { reparented, revealed, affected, relinked }, hidden);
}
