//! One shape for each mesh asset, shared by its instances.

use std::sync::Arc;

use bevy::{
    asset::AsAssetId,
    camera::visibility::VisibilityRange,
    ecs::{entity_disabling::Disabled, message::MessageCursor},
    platform::collections::HashMap,
    prelude::*,
};

use super::due::edited;
use super::marks::{Marked, Precedence};
use crate::assets::meshes::{BuiltInMeshes, Generated, MeshError};
use crate::ground::shapes::{FromTriangles, Triangles};
use crate::schedule::{GroundSystems, UpdateGround, add_catch_up};
use crate::settings::AlignSurface;
use crate::world::names::Names;
use crate::world::ticks::{ChangedEntities, Members, Turnover, sort_and_dedup};

/// Makes the meshes that the component `M` refers to ground, as shapes of type `S`.
pub(crate) fn add_kind<M: AsAssetId<Asset = Mesh>, S: FromTriangles>(app: &mut App) {
    app.insert_resource(Cache::<S> {
        entries: default(),
        events: default(),
        waiting: default(),
        was_busy: false,
    });
    app.init_resource::<Members<M, With<Marked>>>()
        .init_resource::<Members<VisibilityRange, (With<M>, With<Marked>)>>();
    let offer = || edited::<M>.pipe(add_level_of_detail_edits::<M>).pipe(offer_meshes::<M, S>);
    let has_unread = |cache: Res<Cache<S>>, events: Option<Res<Messages<AssetEvent<Mesh>>>>| {
        events.is_some_and(|events| !cache.events.is_empty(&events))
    };
    add_catch_up(app, offer().run_if(has_unread));
    app.add_systems(UpdateGround, offer().in_set(GroundSystems::Meshes));
}

#[derive(Resource)]
struct Cache<S: FromTriangles> {
    entries: HashMap<AssetId<Mesh>, Entry<S>>,
    /// Kept here, not in the system, which runs in several schedules.
    events: MessageCursor<AssetEvent<Mesh>>,
    /// The entities whose mesh has given no shape, as when it has yet to load.
    waiting: Vec<Entity>,
    /// Whether the last run changed an offer. The ground lets go of the old shape only after that.
    was_busy: bool,
}

struct Entry<S> {
    shape: Option<Arc<S>>,
    stale: bool,
    /// Whether the last reading had a fault, which the user has been told about.
    warned: bool,
}

fn add_level_of_detail_edits<M: Component>(
    In(mut due): In<Vec<Entity>>,
    ranges: ChangedEntities<VisibilityRange, (With<M>, With<Marked>)>,
    mut turnover: Turnover<VisibilityRange, (With<M>, With<Marked>)>,
) -> Vec<Entity> {
    ranges.for_each(|entity, _| due.push(entity));
    turnover.list(&mut due);
    due
}

fn offer_meshes<M: AsAssetId<Asset = Mesh>, S: FromTriangles>(
    In(mut due): In<Vec<Entity>>,
    mut cache: ResMut<Cache<S>>,
    mut all_marked: Query<(Entity, Option<&M>, Option<&VisibilityRange>, &mut Marked)>,
    meshes: Option<Res<Assets<Mesh>>>,
    events: Option<Res<Messages<AssetEvent<Mesh>>>>,
    built_in: BuiltInMeshes,
    generated: Query<&Generated>,
    own_marks: Query<(), (With<AlignSurface>, Allow<Disabled>)>,
    names: Names,
) {
    let (Some(meshes), Some(events)) = (meshes, events) else {
        return;
    };
    let any_edited = cache.note_events(&events);
    let is_busy = any_edited || !due.is_empty();
    if any_edited {
        let is_stale = |mesh: &M| cache.entries.get(&mesh.as_asset_id()).is_some_and(|it| it.stale);
        due.extend(
            all_marked.iter().filter_map(|(entity, mesh, ..)| is_stale(mesh?).then_some(entity)),
        );
    }
    due.append(&mut cache.waiting);
    sort_and_dedup(&mut due);
    for entity in due {
        let Ok((entity, mesh, range, mut marked)) = all_marked.get_mut(entity) else { continue };
        let rival = marked.best().map(|(precedence, _)| precedence);
        let Some(mesh) = mesh.filter(|_| marked.wants_mesh(range)) else {
            Marked::withdraw::<M>(&mut marked);
            continue;
        };
        let offered = marked.offer_of::<M>().flatten();
        let id = mesh.as_asset_id();
        let may_be_ground = match generated.get(entity) {
            Ok(generated) => own_marks.contains(generated.owner.unwrap_or(entity)),
            Err(_) => !built_in.contains::<M>(entity),
        };
        let mesh = meshes.get(id).filter(|_| may_be_ground);
        let shape = mesh.and_then(|mesh| {
            // With a collider to stand in, a mesh that is only on the GPU is what the user meant.
            let has_stand_in = rival.is_some_and(|rival| rival < Precedence::Mesh);
            cache.shape(id, mesh, has_stand_in, || names.of(entity))
        });
        match shape {
            Some(new) if offered.is_some_and(|old| core::ptr::addr_eq(&**old, &**new)) => {}
            Some(new) => marked.offer::<M>(Precedence::Mesh, Some(new.clone())),
            None => {
                if !meshes.contains(id) {
                    Marked::withdraw::<M>(&mut marked);
                } else if !matches!(marked.offer_of::<M>(), Some(None)) {
                    marked.offer::<M>(Precedence::Mesh, None);
                }
                cache.waiting.push(entity);
            }
        }
    }
    if core::mem::replace(&mut cache.was_busy, is_busy) || is_busy {
        cache.free_unused(&meshes);
    }
}

impl<S: FromTriangles> Cache<S> {
    /// Returns whether any mesh that has a shape was edited or removed.
    fn note_events(&mut self, events: &Messages<AssetEvent<Mesh>>) -> bool {
        let mut any = false;
        for event in self.events.read(events) {
            // `Added` too: a fixed schedule can read a new mesh before the game has finished it.
            if let AssetEvent::Added { id }
            | AssetEvent::Modified { id }
            | AssetEvent::Removed { id } = event
                && let Some(entry) = self.entries.get_mut(id)
            {
                (entry.stale, any) = (true, true);
            }
        }
        any
    }

    fn shape(
        &mut self,
        id: AssetId<Mesh>,
        mesh: &Mesh,
        has_stand_in: bool,
        name: impl FnOnce() -> String,
    ) -> Option<&Arc<S>> {
        let entry =
            self.entries.entry(id).or_insert(Entry { shape: None, stale: true, warned: false });
        if core::mem::take(&mut entry.stale) {
            let triangles = Triangles::read(mesh);
            let (faulty, kept) = match &triangles {
                Ok(triangles) => (
                    triangles.broken
                        || !triangles.skipped.is_empty() && triangles.indices.is_empty(),
                    false,
                ),
                // What is on the GPU cannot have been edited, so an earlier shape still holds.
                Err(MeshError::OnGpu) => (entry.shape.is_none() && !has_stand_in, true),
                Err(_) => (true, false),
            };
            if !core::mem::replace(&mut entry.warned, faulty) && faulty {
                warn_about(&triangles, &name());
            }
            if !kept {
                let triangles = triangles.ok().filter(|triangles| !triangles.indices.is_empty());
                entry.shape =
                    triangles.map(|it| Arc::new(S::from_triangles(it, entry.shape.as_deref())));
            }
        }
        entry.shape.as_ref()
    }

    fn free_unused(&mut self, meshes: &Assets<Mesh>) {
        self.entries.retain(|&id, entry| match &entry.shape {
            Some(shape) if Arc::strong_count(shape) > 1 => true,
            // The shape of a mesh that has gone to the GPU could never be made again.
            Some(_) => meshes.get(id).is_some_and(|mesh| mesh.try_indices_option().is_err()),
            None => meshes.contains(id),
        });
    }
}

fn warn_about(triangles: &Result<Triangles, MeshError>, name: &str) {
    match triangles {
        Ok(Triangles { skipped, .. }) => warn!(
            "Skipping {} triangles of the ground {name}: they have no area, a corner that is \
             not finite, or an index out of range. The rest is used. Remove them from the mesh.",
            skipped.len()
        ),
        Err(error) => warn!("Not using {name} as ground: {error}"),
    }
}
