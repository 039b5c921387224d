//! Which entities an [`AlignSurface`] covers, and the shape that each kind of ground offers for them.

use core::{any::TypeId, ops::ControlFlow};
use std::sync::Arc;

use bevy::{camera::visibility::VisibilityRange, ecs::entity_disabling::Disabled, prelude::*};
use smallvec::SmallVec;

use crate::assets::meshes::is_far_detail;
use crate::settings::{AlignSurface, AlignToNormal};
use crate::{
    ground::shapes::GroundShape,
    world::{hierarchy::Nearest, names::Names, rearranged::Rearranged},
};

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
    offers: SmallVec<[Offer; 1]>,
}

impl Marked {
    /// The shape that counts, and its precedence.
    pub fn best(&self) -> Option<(Precedence, &Arc<dyn GroundShape>)> {
        let usable = self.offers.iter().filter_map(|it| Some((it.precedence, it.shape.as_ref()?)));
        usable.max_by_key(|&(precedence, _)| precedence)
    }

    /// Whether the entity's mesh, which is drawn within this `range`, would be its ground.
    pub fn wants_mesh(&self, range: Option<&VisibilityRange>) -> bool {
        !is_far_detail(range) && self.best().is_none_or(|it| it.0 <= Precedence::Mesh)
    }

    /// Whether any kind of ground has given the entity a shape, or has failed to.
    pub fn has_offers(&self) -> bool {
        !self.offers.is_empty()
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

type Link = (Option<&'static AlignSurface>, Has<AlignToNormal>, Option<&'static ChildOf>);

pub(crate) fn propagate_marks(
    mut commands: Commands,
    rearranged: Res<Rearranged>,
    links: Query<Link, Allow<Disabled>>,
    mut all_marked: Query<(Option<&mut Marked>, Has<Disabled>), Allow<Disabled>>,
) {
    // The nearest mark counts, unless it has no layers or something aligned comes first.
    let step = |entity| match links.get(entity) {
        Ok((Some(mark), ..)) => ControlFlow::Break(Some(*mark).filter(|mark| mark.layers != 0)),
        Ok((None, false, Some(child_of))) => ControlFlow::Continue(child_of.parent()),
        _ => ControlFlow::Break(None),
    };
    let mut marks = Nearest::new();
    for &entity in &rearranged.affected {
        let Ok((marked, is_disabled)) = all_marked.get_mut(entity) else { continue };
        match (marks.find(entity, step).filter(|_| !is_disabled), marked) {
            // The write also has the surface placed again, under its new ancestors.
            (Some(mark), Some(mut marked)) => marked.mark = mark,
            (Some(mark), None) => {
                commands.entity(entity).try_insert(Marked { mark, offers: default() });
            }
            (None, Some(_)) => drop(commands.entity(entity).try_remove::<Marked>()),
            (None, None) => {}
        }
    }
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
