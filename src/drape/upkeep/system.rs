//! The system that makes each drape that is due.

use bevy::{ecs::system::SystemParam, prelude::*};
use smallvec::SmallVec;

use super::draped::{Draped, Inputs, Refusals};
use super::making::{Made, Maker, NewPiece, Outcome};
use super::recipe::{Recipe, Recipes};
use crate::drape::component::{Drape, DrapeRoot};
use crate::drape::model::{DrapeModel, ModelMeshes};
use crate::drape::showing::{Display, Update};
use crate::drape::{error::DrapeError, path::DrapePath};
use crate::ground::{AwaitsSource, ChangeCursor, Ground, UnreadGround};
use crate::host::{Due, Hosts, Watchlist, work_in_parallel};
use crate::world::ticks::ChangedEntities;
use crate::{contact::AlignStats, settings::AlignSurface, world::warn_once::WarnOnce};

/// Even a small ring is worth a task.
const SMALLEST_TASK: usize = 1;

/// The work on one drape.
struct Job {
    due: Due,
    inputs: Inputs,
    outcome: Outcome,
}

pub(crate) fn wake_edited(
    drapes: ChangedEntities<Drape>,
    models: ChangedEntities<DrapeModel>,
    meshes: ChangedEntities<ModelMeshes>,
    paths: ChangedEntities<DrapePath>,
    mut watchlist: ResMut<Watchlist<DrapeRoot>>,
) {
    drapes.for_each(|root, _| watchlist.wake(root));
    models.for_each(|root, _| watchlist.wake(root));
    meshes.for_each(|root, _| watchlist.wake(root));
    paths.for_each(|root, _| watchlist.wake(root));
}

/// A path on an entity that has a mesh or a scene was surely meant to bend that.
pub(crate) fn warn_of_lone_paths(
    lone: Query<
        Entity,
        (Added<DrapePath>, Without<DrapeRoot>, Or<(With<Mesh3d>, With<WorldAssetRoot>)>),
    >,
    mut warnings: WarnOnce<DrapeError>,
) {
    warnings.for_each_entity(lone.iter().map(|entity| (entity, DrapeError::PathAlone)).collect());
}

pub(crate) fn drape_meshes(
    In(all_due): In<Vec<Due>>,
    recipes: Recipes,
    hosts: Hosts,
    ground: Res<Ground>,
    mut ground_seen: Local<ChangeCursor>,
    meshes: Option<ResMut<Assets<Mesh>>>,
    mut results: Results,
    mut stats: ResMut<AlignStats>,
    mut warnings: WarnOnce<DrapeError>,
) {
    let Some(mut meshes) = meshes else { return };
    *results.run += 1;
    let dirty = ground.changes.read_without_generated(&mut ground_seen);
    let new_job = |due: Due| {
        Some(Job { due, inputs: Inputs::new(recipes.of(due.entity)?), outcome: Outcome::Kept })
    };
    let mut jobs: Vec<Job> = all_due.into_iter().filter_map(new_job).collect();
    let sources = jobs.iter().flat_map(|job| &job.inputs.recipe.nodes).map(|node| node.mesh);
    let maker = Maker::new(&meshes, sources, dirty, *results.run);
    let draped = results.draped.as_readonly();
    stats.rays += work_in_parallel(&mut jobs, SMALLEST_TASK, |Job { due, inputs, outcome }| {
        let placed = hosts.of(due.entity);
        inputs.set_place(placed.as_ref());
        *outcome = maker.work_on(inputs, draped.get(due.entity).ok(), due, placed.as_ref());
        placed.map_or(0, |placed| placed.host.ray_count())
    });

    let mut faults = Vec::new();
    for job in jobs {
        let root = job.due.entity;
        results.watch(root, &job.inputs.recipe, &recipes);
        faults.extend(recipes.deformed(root).iter().map(|&node| (node, DrapeError::Deformed)));
        if let Outcome::Made(made) = &job.outcome {
            faults.extend(made.fault.map(|fault| (root, fault)));
            faults.extend_from_slice(&made.node_faults);
        }
        results.write(job, &mut meshes);
    }
    warnings.for_each_entity(faults);
}

/// Writes down what has come of each job.
#[derive(SystemParam)]
pub(crate) struct Results<'w, 's> {
    draped: Query<'w, 's, &'static mut Draped>,
    watchlist: ResMut<'w, Watchlist<DrapeRoot>>,
    display: Display<'w, 's>,
    marked: Query<'w, 's, (), With<AlignSurface>>,
    waiting: Query<'w, 's, (), With<AwaitsSource>>,
    unread: ResMut<'w, UnreadGround>,
    commands: Commands<'w, 's>,
    run: Local<'s, u64>,
}

impl Results<'_, '_> {
    /// From now on, the drape is due when one of its meshes is edited, or is moved within its model.
    fn watch(&mut self, root: Entity, recipe: &Recipe, recipes: &Recipes) {
        let meshes: SmallVec<[_; 4]> = recipe.nodes.iter().map(|node| node.mesh).collect();
        let nodes: Vec<_> =
            recipe.nodes.iter().flat_map(|node| recipes.way_up(node.entity, root)).collect();
        self.watchlist.watch_meshes(root, &meshes);
        self.watchlist.watch_nodes(root, &nodes);
    }

    fn write(&mut self, Job { due, inputs, outcome }: Job, meshes: &mut Assets<Mesh>) {
        let root = due.entity;
        let last = self.draped.get_mut(root).ok();
        match outcome {
            Outcome::Kept => {}
            Outcome::Postponed => {
                if let Some(refusals) = last.and_then(|last| last.into_inner().refusals.as_mut()) {
                    refusals.has_change = true;
                }
                self.watchlist.wake(root);
            }
            Outcome::Carried(region) => {
                self.watchlist.watch_ground(root, Some(region));
                if let Some(mut last) = last {
                    last.inputs = inputs;
                }
            }
            Outcome::Made(mut made) => {
                self.watchlist.watch_ground(root, made.region);
                self.show(root, &inputs.recipe, &mut made, meshes);
                self.announce_ground(root, &made);
                self.remember(root, inputs, *made);
            }
        }
    }

    fn show(&mut self, root: Entity, recipe: &Recipe, made: &mut Made, meshes: &mut Assets<Mesh>) {
        for (number, node) in recipe.nodes.iter().enumerate() {
            let Ok(entry) = made.usable_nodes.binary_search(&number) else {
                self.display.update(node.entity, root, [].into_iter(), meshes);
                continue;
            };
            let update = |piece: &mut Option<NewPiece>| match piece {
                Some(new) => new.meshes[entry].take().map_or(Update::Hide, Update::Show),
                None => Update::Keep,
            };
            self.display.update(node.entity, root, made.pieces.iter_mut().map(update), meshes);
        }
    }

    /// Tells those that wait for all ground, in case the drape is some.
    fn announce_ground(&mut self, root: Entity, made: &Made) {
        self.unread.0 |= self.marked.contains(root);
        match made.awaited {
            Some(source) => _ = self.commands.entity(root).try_insert(AwaitsSource(source)),
            None if self.waiting.contains(root) => {
                _ = self.commands.entity(root).try_remove::<AwaitsSource>()
            }
            None => {}
        }
    }

    fn remember(&mut self, root: Entity, inputs: Inputs, made: Made) {
        let mut last = self.draped.get_mut(root).ok();
        let refusals = (made.fault == Some(DrapeError::TooLarge))
            .then(|| Refusals::after(last.as_ref().and_then(|last| last.refusals), *self.run));
        let mut old = last
            .as_mut()
            .map(|last| core::mem::take(&mut last.pieces))
            .unwrap_or_default()
            .into_iter();
        let pieces =
            made.pieces.into_iter().filter_map(|new| new.map(|new| new.piece).or(old.next()));
        let draped = Draped { inputs, pieces: pieces.collect(), walks: made.walks, refusals };
        match last {
            Some(mut last) => *last = draped,
            None => _ = self.commands.entity(root).try_insert(draped),
        }
    }
}
