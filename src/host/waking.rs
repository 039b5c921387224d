//! Finding the parts for which something has changed, without visiting the others.
//!
//! Each entity whose place concerns a part is one of its *sources*, and gets the marker [`Watched`]. A quiet run
//! then reads only the change ticks of those tables, and their lists of entities.
//!
//! Nothing is lost in a pause, since ticks and the ground's log wait, and asset events are caught up with. A part
//! that is disabled is forgotten, and comes back as a new one.

use core::marker::PhantomData;

use bevy::{
    ecs::{
        entity::EntityHashSet, entity_disabling::Disabled, message::MessageCursor,
        system::SystemParam,
    },
    prelude::*,
};

use super::lookup::Hosts;
use super::watchlist::{Due, Watchlist};
use crate::assets::events::edited_by;
use crate::ground::{ChangeCursor, Ground};
use crate::schedule::{GroundSystems, UpdateGround, add_catch_up};
use crate::settings::{AlignToNormal, Teleported};
use crate::world::hierarchy::{CellFrame, GridOrigin, visit_subtree};
use crate::world::rearranged::Rearranged;
use crate::world::ticks::{ChangedEntities, Members, Turnover};

/// On each source of a part that has the component `P`.
#[derive(Component)]
#[component(clone_behavior = Ignore)]
pub(crate) struct Watched<P: Component>(PhantomData<fn(P)>);

/// How far the mesh events have been read for the parts that have `P`. Two systems share it.
#[derive(Resource)]
pub(crate) struct MeshEvents<P: Component>(MessageCursor<AssetEvent<Mesh>>, PhantomData<fn(P)>);

/// Keeps a [`Watchlist`] of the entities that have the component `P`.
pub(crate) fn add_part<P: Component>(app: &mut App) {
    let is_watching = |watchlist: Res<Watchlist<P>>| !watchlist.is_empty();
    app.init_resource::<Watchlist<P>>()
        .insert_resource(MeshEvents::<P>(default(), PhantomData))
        .init_resource::<Members<P, ()>>()
        .init_resource::<Members<Watched<P>, Without<P>>>()
        .add_observer(note_teleport::<P>)
        .add_systems(
            UpdateGround,
            note_rearranged::<P>.run_if(is_watching).in_set(GroundSystems::Marks),
        );
    let catch_up = |mut watchlist: ResMut<Watchlist<P>>, mut meshes: MeshEdits<P>| {
        meshes.notify(&mut watchlist);
    };
    add_catch_up(app, catch_up.run_if(is_watching));
}

/// A run condition for [`list_due`]. It holds for one more run after the last part has gone, to clean up.
pub(crate) fn has_parts<P: Component>(
    parts: Query<(), With<P>>,
    watchlist: Res<Watchlist<P>>,
) -> bool {
    !parts.is_empty() || !watchlist.is_empty()
}

/// The parts for which something may have changed since they were last listed: their component `P`, their place,
/// their host, their mesh, or the ground in their region. Pipe it into the system that works on them.
pub(crate) fn list_due<P: Component>(
    mut watchlist: ResMut<Watchlist<P>>,
    mut parts: Turnover<P, ()>,
    edited: ChangedEntities<P>,
    mut sources: SourceEdits<P>,
    mut meshes: MeshEdits<P>,
    ground: Res<Ground>,
    mut ground_seen: Local<ChangeCursor>,
    hosts: Hosts,
    mut commands: Commands,
) -> Vec<Due> {
    let watchlist = &mut *watchlist;
    let mut come_or_gone = Vec::new();
    parts.list(&mut come_or_gone);
    for part in come_or_gone {
        let is_there = parts.now.contains(part);
        if is_there == watchlist.contains(part) {
            continue;
        }
        watchlist.note_rearranged(part);
        if is_there {
            watchlist.add(part);
        } else {
            watchlist.remove(part);
            sources.set(part, &[], watchlist, &mut commands);
        }
    }

    edited.for_each(|part, _| watchlist.wake(part));
    sources.notify(watchlist);
    meshes.notify(watchlist);
    for part in watchlist.regions.disturbed_by(&ground.changes.read(&mut ground_seen)) {
        watchlist.notify(part, |news| &mut news.has_new_ground);
    }

    let all_due = watchlist.take_due();
    for due in all_due.iter().filter(|due| due.has_new_sources) {
        let mut all = hosts.sources_of(due.entity);
        all.extend_from_slice(watchlist.nodes_of(due.entity));
        sources.set(due.entity, &all, watchlist, &mut commands);
    }
    all_due
}

/// What has happened to the sources of the parts that have `P`.
#[derive(SystemParam)]
pub(crate) struct SourceEdits<'w, 's, P: Component> {
    transforms: ChangedEntities<'w, 's, Transform, With<Watched<P>>>,
    cells: ChangedEntities<'w, 's, CellFrame, With<Watched<P>>>,
    grids: ChangedEntities<'w, 's, GridOrigin, With<Watched<P>>>,
    settings: ChangedEntities<'w, 's, AlignToNormal, With<Watched<P>>>,
    /// A source that is a part itself is in the turnover of the parts.
    turnover: Turnover<'w, 's, Watched<P>, Without<P>>,
    enabled: Query<'w, 's, ()>,
    /// The sources that have been despawned or disabled.
    absent: Local<'s, EntityHashSet>,
}

impl<P: Component> SourceEdits<'_, '_, P> {
    fn notify(&mut self, watchlist: &mut Watchlist<P>) {
        self.transforms.for_each(|source, _| watchlist.note_move(source));
        self.cells.for_each(|source, _| watchlist.note_move(source));
        self.grids.for_each(|source, _| watchlist.note_move(source));
        self.settings.for_each(|source, _| watchlist.note_rearranged(source));

        let mut come_or_gone = Vec::new();
        self.turnover.list(&mut come_or_gone);
        for source in come_or_gone {
            let is_news = if self.turnover.now.contains(source) {
                self.absent.remove(&source)
            } else {
                watchlist.sources.of(source).is_some() && self.absent.insert(source)
            };
            if is_news {
                watchlist.note_rearranged(source);
            }
        }
    }

    /// Gives a part other sources, and moves the markers to match.
    fn set(
        &mut self,
        part: Entity,
        sources: &[Entity],
        watchlist: &mut Watchlist<P>,
        commands: &mut Commands,
    ) {
        for &source in sources.iter().filter(|&&source| watchlist.sources.of(source).is_none()) {
            commands.entity(source).try_insert(Watched::<P>(PhantomData));
            if !self.enabled.contains(source) {
                self.absent.insert(source);
            }
        }
        for unused in watchlist.sources.set(part, sources) {
            self.absent.remove(&unused);
            commands.entity(unused).try_remove::<Watched<P>>();
        }
    }
}

/// The mesh assets that have changed since the parts that have `P` were last told.
#[derive(SystemParam)]
pub(crate) struct MeshEdits<'w, P: Component> {
    events: Option<Res<'w, Messages<AssetEvent<Mesh>>>>,
    seen: ResMut<'w, MeshEvents<P>>,
}

impl<P: Component> MeshEdits<'_, P> {
    fn notify(&mut self, watchlist: &mut Watchlist<P>) {
        let Some(events) = &self.events else { return };
        for mesh in self.seen.0.read(events).filter_map(edited_by) {
            for part in watchlist.meshes.of(mesh).cloned().into_iter().flatten() {
                watchlist.notify(part, |news| &mut news.has_new_mesh);
            }
        }
    }
}

fn note_rearranged<P: Component>(mut watchlist: ResMut<Watchlist<P>>, rearranged: Res<Rearranged>) {
    for &entity in &rearranged.affected {
        watchlist.note_rearranged(entity);
    }
}

fn note_teleport<P: Component>(
    teleport: On<Teleported>,
    mut watchlist: ResMut<Watchlist<P>>,
    children: Query<&Children, Allow<Disabled>>,
) {
    if !watchlist.is_empty() {
        visit_subtree(teleport.entity, &children, |entity| {
            watchlist.notify(entity, |news| &mut news.was_teleported);
        });
    }
}
