//! Which entities an [`AlignSurface`] covers, and the shape that each kind of ground offers for them.

use core::any::TypeId;
use std::sync::Arc;

use bevy::{
    ecs::{entity::EntityHashSet, entity_disabling::Disabled},
    prelude::*,
};
use smallvec::SmallVec;

use crate::compat::{OnInsert, OnRemove};
use crate::hierarchy::{Body, MOST_ANCESTORS, visit_subtree};
use crate::settings::{AlignSurface, AlignToNormal};
use crate::{ground::shapes::GroundShape, report::Names, ticks::ChangedEntities};

/// Which shape is an entity's ground when it has several: the greatest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Precedence {
    /// Below meshes, so that switching on a physics feature moves nothing that stood on a mesh.
    #[cfg_attr(
        not(any(
            feature = "avian2d",
            feature = "avian3d",
            feature = "rapier2d",
            feature = "rapier3d"
        )),
        expect(dead_code)
    )]
    Collider,
    Mesh,
    /// Above meshes, which beside a height field are flat planes that a shader displaces.
    Described,
}

struct Offer {
    kind: TypeId,
    precedence: Precedence,
    /// `None` once the kind has failed and said so.
    shape: Option<Arc<dyn GroundShape>>,
}

/// On every entity that is at or below an `AlignSurface`.
#[derive(Component)]
#[component(clone_behavior = Ignore)]
pub(crate) struct Marked {
    /// The nearest mark at or above the entity.
    pub mark: AlignSurface,
    /// Whether the user has been told that its transform cannot be used.
    pub warned: bool,
    offers: SmallVec<[Offer; 1]>,
}

impl Marked {
    /// The shape that counts, and its precedence.
    pub fn best(&self) -> Option<(Precedence, &Arc<dyn GroundShape>)> {
        let usable = self.offers.iter().filter_map(|it| Some((it.precedence, it.shape.as_ref()?)));
        usable.max_by_key(|&(precedence, _)| precedence)
    }

    /// What the component `K` has on offer: `None` if it has not answered, `Some(None)` if it failed.
    pub fn offer_of<K: Component>(&self) -> Option<Option<&Arc<dyn GroundShape>>> {
        let offer = self.offers.iter().find(|offer| offer.kind == TypeId::of::<K>())?;
        Some(offer.shape.as_ref())
    }

    pub fn offer<K: Component>(
        &mut self,
        precedence: Precedence,
        shape: Option<Arc<dyn GroundShape>>,
    ) {
        let kind = TypeId::of::<K>();
        self.offers.retain(|offer| offer.kind != kind);
        self.offers.push(Offer { kind, precedence, shape });
    }

    /// Marks the component as changed only if there was an offer.
    pub fn withdraw<K: Component>(this: &mut Mut<Self>) {
        if this.offer_of::<K>().is_some() {
            this.offers.retain(|offer| offer.kind != TypeId::of::<K>());
        }
    }
}

/// The roots of the subtrees whose mark, or place in the hierarchy, may have changed.
#[derive(Resource, Default)]
pub(crate) struct Rearranged(Vec<Entity>);

/// Observers cost nothing in a quiet frame, and miss nothing when a fixed schedule skips one.
pub(crate) fn watch_hierarchy(app: &mut App) {
    type Watched = (ChildOf, AlignSurface, AlignToNormal, Body, Disabled);

    app.init_resource::<Rearranged>()
        .add_observer(|event: OnInsert<Watched>, mut roots: ResMut<Rearranged>| {
            roots.0.push(event.entity);
        })
        .add_observer(|event: OnRemove<Watched>, mut roots: ResMut<Rearranged>| {
            roots.0.push(event.entity);
        });
}

type Link = (Option<&'static AlignSurface>, Has<AlignToNormal>, Option<&'static ChildOf>);

pub(crate) fn propagate_marks(
    mut commands: Commands,
    mut rearranged: ResMut<Rearranged>,
    edited_marks: ChangedEntities<AlignSurface>,
    links: Query<Link, Allow<Disabled>>,
    children: Query<&Children, Allow<Disabled>>,
    mut all_marked: Query<(Option<&mut Marked>, Has<Disabled>), Allow<Disabled>>,
) {
    // Newly marked entities, which overlapping subtrees reach more than once.
    let mut added = EntityHashSet::new();
    let mut roots = core::mem::take(&mut rearranged.0);
    edited_marks.for_each(|entity, _| roots.push(entity));
    roots.dedup();
    for root in roots {
        visit_subtree(root, &children, |entity| {
            let Ok((all_marked, disabled)) = all_marked.get_mut(entity) else {
                return;
            };
            match (mark_of(entity, &links).filter(|_| !disabled), all_marked) {
                // The write also has the surface placed again, under its new ancestors.
                (Some(mark), Some(mut all_marked)) => all_marked.mark = mark,
                (Some(mark), None) if added.insert(entity) => {
                    let all_marked = Marked { mark, warned: false, offers: default() };
                    commands.entity(entity).try_insert(all_marked);
                }
                (None, Some(_)) => drop(commands.entity(entity).try_remove::<Marked>()),
                (_, None) => {}
            }
        });
    }
}

/// The nearest mark at or above `entity`, unless it has no layers or something aligned comes first.
fn mark_of(mut entity: Entity, links: &Query<Link, Allow<Disabled>>) -> Option<AlignSurface> {
    for _ in 0..MOST_ANCESTORS {
        match links.get(entity).ok()? {
            (Some(mark), ..) => return Some(*mark).filter(|mark| mark.layers != 0),
            (None, true, _) => return None,
            (None, false, child_of) => entity = child_of?.parent(),
        }
    }
    None
}

pub(crate) fn warn_if_nothing_is_marked(
    marks: Query<(), (With<AlignSurface>, Allow<Disabled>)>,
    aligned: Query<Entity, With<AlignToNormal>>,
    names: Names,
    mut runs: Local<u32>,
) {
    /// In runs of the plugin. A level that is spawned a little after its props is no mistake.
    const PATIENCE: u32 = 60;

    if *runs >= PATIENCE {
        return;
    }
    if !marks.is_empty() {
        // The user knows about the mark. A later gap is only a change of level.
        *runs = PATIENCE;
    } else if let Some(first) = aligned.iter().next() {
        *runs += 1;
        if *runs == PATIENCE {
            warn!(
                "There is no ground for {}: nothing has AlignSurface. Add \
                 `AlignSurface::default()` to the terrain, or to the root of its scene.",
                names.of_many(first, aligned.count())
            );
        }
    }
}
