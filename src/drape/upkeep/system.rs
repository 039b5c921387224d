//! The system that makes each drape that is due.

use bevy::prelude::*;

use super::draped::{Draped, Refusals};
use super::making::{Made, Maker, Outcome};
use crate::assets::meshes::Generated;
use crate::compat::{OnRemove, aabb_of};
use crate::drape::component::{Drape, DrapeError};
use crate::drape::showing::{hide, show};
use crate::host::{Due, Hosts, Watchlist, work_in_parallel};
use crate::{contact::AlignStats, world::warn_once::WarnOnce};

/// Even a small ring is worth a task.
const SMALLEST_TASK: usize = 1;

/// The work on one drape.
struct Job {
    due: Due,
    outcome: Outcome,
}

pub(in crate::drape) fn take_mesh_away(event: OnRemove<Drape>, mut commands: Commands) {
    commands.entity(event.entity).try_remove::<(Draped, Generated)>().queue_silenced(hide);
}

pub(in crate::drape) fn drape_meshes(
    In(all_due): In<Vec<Due>>,
    mut drapes: Query<(&Drape, Option<&mut Draped>)>,
    meshes: Option<ResMut<Assets<Mesh>>>,
    hosts: Hosts,
    mut watchlist: ResMut<Watchlist<Drape>>,
    mut stats: ResMut<AlignStats>,
    mut warnings: WarnOnce<DrapeError>,
    mut commands: Commands,
    mut run: Local<u64>,
) {
    let Some(mut meshes) = meshes else { return };
    *run += 1;
    let sources = all_due
        .iter()
        .filter_map(|due| drapes.get(due.entity).ok())
        .map(|(drape, _)| drape.mesh.id());
    let maker = Maker::new(&meshes, sources, *run);
    let mut jobs =
        Vec::from_iter(all_due.into_iter().map(|due| Job { due, outcome: Outcome::Kept }));
    stats.rays += work_in_parallel(&mut jobs, SMALLEST_TASK, |Job { due, outcome }| {
        let Ok((drape, last)) = drapes.get(due.entity) else { return 0 };
        let placed = hosts.of(due.entity);
        *outcome = maker.work_on(drape, last, due, placed.as_ref());
        placed.map_or(0, |placed| placed.host.ray_count())
    });

    let mut faults = Vec::new();
    for Job { due: Due { entity, .. }, outcome } in jobs {
        let Ok((drape, last)) = drapes.get_mut(entity) else { continue };
        watchlist.watch_mesh(entity, drape.mesh.id());
        match outcome {
            Outcome::Kept => {}
            Outcome::Postponed => {
                if let Some(refusals) = last.and_then(|last| last.into_inner().refusals.as_mut()) {
                    refusals.has_change = true;
                }
                watchlist.wake(entity);
            }
            Outcome::Carried(carried) => {
                let (inputs, region) = *carried;
                watchlist.watch_ground(entity, Some(region));
                if let Some(mut last) = last {
                    last.inputs = inputs;
                }
            }
            Outcome::Made(made) => {
                watchlist.watch_ground(entity, made.region);
                faults.extend(made.mesh.as_ref().err().map(|&fault| (entity, fault)));
                write(*made, last, *run, &mut meshes, commands.entity(entity));
            }
        }
    }
    warnings.for_each_entity(faults);
}

/// Gives a drape its new mesh, or takes the old one away.
fn write(
    Made { inputs, surroundings, mesh, .. }: Made,
    last: Option<Mut<Draped>>,
    run: u64,
    meshes: &mut Assets<Mesh>,
    mut entity: EntityCommands,
) {
    let refusals = matches!(mesh, Err(DrapeError::TooLarge))
        .then(|| Refusals::after(last.as_ref().and_then(|last| last.refusals), run));
    let result = last.as_ref().map_or_else(|| meshes.reserve_handle(), |last| last.result.clone());
    if let Ok(Some(mesh)) = mesh
        && let Some(aabb) = aabb_of(&mesh)
    {
        // The handle is strong, so its id cannot have lapsed.
        _ = meshes.insert(&result, mesh);
        entity.try_insert(aabb).queue_silenced(show(result.clone()));
    } else {
        entity.queue_silenced(hide);
    }
    let draped = Draped { inputs, result, surroundings, refusals };
    match last {
        Some(mut last) => *last = draped,
        None => _ = entity.try_insert(draped),
    }
}
