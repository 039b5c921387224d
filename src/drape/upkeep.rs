//! The system that makes each drape that is due.

use std::sync::OnceLock;

use bevy::{camera::primitives::Aabb, platform::collections::HashMap, prelude::*};

use super::component::{Drape, DrapeError};
use super::draped::{Draped, Inputs, Refusals, Verdict};
use super::{site::Site, source::Source, surroundings::Surroundings};
use crate::assets::meshes::Generated;
use crate::compat::{OnRemove, aabb_of};
use crate::host::{Due, Hosts, Placed, Region, Watchlist, work_in_parallel};
use crate::{contact::AlignStats, world::warn_once::WarnOnce};

/// Even a small ring is worth a task.
const SMALLEST_TASK: usize = 1;

/// The work on one drape.
struct Job {
    due: Due,
    outcome: Outcome,
}

enum Outcome {
    Kept,
    Postponed,
    /// Its result holds in its new place.
    Carried(Box<(Inputs, Region)>),
    Made(Box<Made>),
}

struct Made {
    inputs: Inputs,
    /// `None` while it has no source or no place.
    region: Option<Region>,
    surroundings: Option<Surroundings>,
    /// `None` while it has no source or no ground.
    mesh: Result<Option<Mesh>, DrapeError>,
}

/// Each source mesh is read once in a run, by the first job that needs it. It is `None` if it has yet to load.
type Sources = HashMap<AssetId<Mesh>, OnceLock<Option<Result<Source, DrapeError>>>>;

pub(super) fn take_mesh_away(event: OnRemove<Drape>, mut commands: Commands) {
    commands.entity(event.entity).try_remove::<(Draped, Generated, Mesh3d, Aabb)>();
}

pub(super) fn drape_meshes(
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
    let mut sources = Sources::new();
    let mut jobs = Vec::with_capacity(all_due.len());
    for due in all_due {
        if let Ok((drape, _)) = drapes.get(due.entity) {
            sources.entry(drape.mesh.id()).or_default();
            watchlist.watch_mesh(due.entity, drape.mesh.id());
            jobs.push(Job { due, outcome: Outcome::Kept });
        }
    }

    stats.rays += work_in_parallel(&mut jobs, SMALLEST_TASK, |Job { due, outcome }| {
        let Ok((drape, last)) = drapes.get(due.entity) else { return 0 };
        let placed = hosts.of(due.entity);
        let inputs = Inputs::new(drape, placed.as_ref());
        let source = || {
            let read = || meshes.get(&drape.mesh).map(Source::read);
            sources[&drape.mesh.id()].get_or_init(read).as_ref()
        };
        *outcome = match last.map_or(Verdict::Make, |last| last.judge(&inputs, due, *run)) {
            Verdict::Keep => Outcome::Kept,
            Verdict::Wait => Outcome::Postponed,
            Verdict::Make => make(drape, source(), placed.as_ref(), inputs, None),
            Verdict::MakeUnlessCarried => {
                let earlier = last.and_then(|last| last.surroundings.as_ref());
                make(drape, source(), placed.as_ref(), inputs, earlier)
            }
        };
        placed.map_or(0, |placed| placed.host.ray_count())
    });

    let mut faults = Vec::new();
    for Job { due: Due { entity, .. }, outcome } in jobs {
        let Ok((_, last)) = drapes.get_mut(entity) else { continue };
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

/// Bends the source, unless the last result was made in `earlier` surroundings that are like the present ones.
fn make(
    drape: &Drape,
    source: Option<&Result<Source, DrapeError>>,
    placed: Option<&Placed>,
    inputs: Inputs,
    earlier: Option<&Surroundings>,
) -> Outcome {
    let (source, site) = match prepare(drape, source, placed) {
        Ok(Some(prepared)) => prepared,
        unprepared => {
            let mesh = unprepared.map(|_| None);
            return Outcome::Made(Box::new(Made {
                inputs,
                region: None,
                surroundings: None,
                mesh,
            }));
        }
    };
    let region = Region { volume: site.column(source.area(&site)), layers: site.ray.layers };
    let surroundings = Surroundings::new(&site, region.volume);
    if earlier.is_some_and(|earlier| earlier.are_like(&surroundings)) {
        return Outcome::Carried(Box::new((inputs, region)));
    }
    let mesh = source.bend(&site);
    let surroundings = mesh.is_ok().then_some(surroundings);
    Outcome::Made(Box::new(Made { inputs, region: Some(region), surroundings, mesh }))
}

/// `None` while the source has yet to load.
fn prepare<'a>(
    drape: &Drape,
    source: Option<&'a Result<Source, DrapeError>>,
    placed: Option<&'a Placed>,
) -> Result<Option<(&'a Source, Site<'a>)>, DrapeError> {
    let Some(source) = source else { return Ok(None) };
    let source = source.as_ref().map_err(|&fault| fault)?;
    Ok(Some((source, Site::new(drape, placed.ok_or(DrapeError::Unrooted)?)?)))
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
        entity.try_insert((Mesh3d(result.clone()), aabb));
    } else {
        entity.try_remove::<(Mesh3d, Aabb)>();
    }
    let draped = Draped { inputs, result, surroundings, refusals };
    match last {
        Some(mut last) => *last = draped,
        None => _ = entity.try_insert(draped),
    }
}
