//! Where each edited entity stood before the panel touched it.
//!
//! An alignment starts from the last one, so a setting can leave a trace: under another up, a snap slides an entity
//! across the map. So each finished edit, undo and redo aligns the entity from its baseline. Its pose then depends
//! on its settings alone, and not on what was tried on the way. A move by the game makes a new baseline.

use bevy::{
    ecs::{
        entity::{Entities, EntityHashMap},
        query::QueryData,
    },
    prelude::*,
};

use crate::contact::{GroundContact, GroundFound, GroundHit, GroundLost, SurfaceChanged};
use crate::schedule::{self, AlignSystems};
use crate::settings::{AlignToNormal, RestRotation};
use crate::{
    align::Sleep,
    contact::state::Footing,
    ground::{ChangeCursor, Ground},
};

#[derive(Resource, Default)]
pub(super) struct Baselines {
    all: EntityHashMap<Baseline>,
    /// Those whose [`Phase`] is not idle.
    watched: Vec<Entity>,
}

struct Baseline {
    pose: Pose,
    contact: GroundContact,
    ground_changes: ChangeCursor,
    /// Where the panel's edits have left the entity. Any other pose is the game's doing.
    left: Pose,
    phase: Phase,
    /// Its settings, if they have `once` and so are about to be removed.
    baked: Option<Box<AlignToNormal>>,
    /// The planet that it was last on, which a profile cannot name.
    planet: Option<Entity>,
}

#[derive(Clone, Copy, PartialEq)]
struct Pose {
    translation: Vec3,
    rotation: Quat,
    rest: RestRotation,
}

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    Idle,
    /// It has new settings, and has yet to be aligned with them.
    Edited(Start),
    /// It has been put back for the run that is under way.
    Restarted,
    /// The plugin is moving it to suit an edit, which with easing takes many runs.
    Aligning,
}

/// What the alignment after an edit starts from.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Start {
    /// In the middle of a drag, going back would start the easing afresh in each frame.
    WhereItIs,
    Baseline,
}

#[derive(QueryData)]
#[query_data(mutable)]
struct Aligned {
    entity: Entity,
    transform: &'static mut Transform,
    rest: &'static mut RestRotation,
    contact: &'static mut GroundContact,
    sleep: &'static mut Sleep,
}

pub(super) fn finish(app: &mut App) {
    if let Some(chosen) = schedule::chosen(app) {
        let systems = (
            before_aligning.after(AlignSystems::Settings).before(AlignSystems::Ground),
            after_aligning.after(AlignSystems::Align).before(TransformSystems::Propagate),
        );
        let has_any = |it: Res<Baselines>| !it.all.is_empty();
        app.add_systems(chosen, systems.distributive_run_if(has_any).ambiguous_with_all());
    }
}

/// The settings of an entity, even if `once` has removed them after an edit.
pub(super) fn settings_of(world: &World, entity: Entity) -> Option<AlignToNormal> {
    let baked = || world.resource::<Baselines>().all.get(&entity)?.baked.as_deref();
    world.get(entity).or_else(baked).copied()
}

/// The planet that an entity had when it was last edited with one.
pub(super) fn planet_of(world: &World, entity: Entity) -> Option<Entity> {
    world.resource::<Baselines>().all.get(&entity)?.planet
}

/// Gives an entity new settings, unless it is gone.
pub(super) fn write_settings(world: &mut World, entity: Entity, new: AlignToNormal, start: Start) {
    let Ok(mut target) = world.get_entity_mut(entity) else { return };
    let planet = target.get::<AlignToNormal>().and_then(|it| it.up.planet());
    match target.get_mut::<AlignToNormal>() {
        Some(mut settings) => _ = settings.set_if_neq(new),
        None => _ = target.insert(new),
    }
    let Ok((transform, rest, &contact)) =
        target.get_components::<(&Transform, &RestRotation, &GroundContact)>()
    else {
        return;
    };
    let now = Pose::new(transform, rest);
    let ground_changes = world.resource::<Ground>().changes.start();
    let Baselines { all, watched } = world.resource_mut::<Baselines>().into_inner();
    let baseline = all.entry(entity).or_insert_with(|| Baseline {
        pose: now,
        contact,
        ground_changes,
        left: now,
        phase: Phase::Idle,
        baked: None,
        planet: None,
    });
    if baseline.phase == Phase::Idle {
        baseline.follow_game(now, &contact, ground_changes);
        watched.push(entity);
    }
    if baseline.phase != Phase::Edited(Start::Baseline) {
        baseline.phase = Phase::Edited(start);
    }
    baseline.planet = planet.or(baseline.planet);
    baseline.baked = new.once.then(|| Box::new(new));
}

/// Drops the baselines of entities that have been despawned.
pub(super) fn forget_despawned(world: &mut World) {
    world.resource_scope(|world, mut baselines: Mut<Baselines>| {
        baselines.all.retain(|&entity, _| world.get_entity(entity).is_ok());
    });
}

impl Baselines {
    /// The entities whose last edit has not yet run its course.
    pub fn watched(&self) -> &[Entity] {
        &self.watched
    }

    /// What an entity stood on at its baseline.
    pub fn hit_of(&self, entity: Entity) -> Option<GroundHit> {
        self.all.get(&entity)?.contact.hit()
    }
}

impl Pose {
    fn new(&Transform { translation, rotation, .. }: &Transform, &rest: &RestRotation) -> Self {
        Self { translation, rotation, rest }
    }
}

impl Baseline {
    /// An entity that the game only spins keeps the place that it had.
    fn follow_game(&mut self, now: Pose, contact: &GroundContact, ground_changes: ChangeCursor) {
        if now != self.left {
            let is_moved = now.translation != self.left.translation;
            let translation = if is_moved { now.translation } else { self.pose.translation };
            (self.pose, self.left) = (Pose { translation, ..now }, now);
            (self.contact, self.ground_changes) = (*contact, ground_changes);
        }
    }

    fn restore(&self, aligned: &mut AlignedItem, commands: &mut Commands) {
        let (entity, Pose { translation, rotation, rest }) = (aligned.entity, self.pose);
        aligned.transform.set_if_neq(Transform { translation, rotation, ..*aligned.transform });
        aligned.rest.set_if_neq(rest);
        // The plugin tells only of what it changes itself, and a game counts on hearing of every change.
        match (aligned.contact.hit(), self.contact.hit()) {
            (None, Some(hit)) => commands.trigger(GroundFound { entity, hit }),
            (Some(_), None) => commands.trigger(GroundLost { entity }),
            (Some(from), Some(to)) if from.surface != to.surface => {
                commands.trigger(SurfaceChanged { entity, from: from.surface, to: to.surface });
            }
            _ => {}
        }
        *aligned.contact = self.contact;
    }

    /// Whether an entity with this `contact` has the settings that gave it this pose, on the same ground.
    fn still_holds(&self, contact: &GroundContact, ground: &Ground) -> bool {
        contact.state.has_same_inputs(&self.contact.state)
            && !ground.changes.any_since(self.ground_changes)
            && self.contact.state.translation == self.pose.translation
    }
}

fn before_aligning(
    mut baselines: ResMut<Baselines>,
    mut aligned: Query<Aligned>,
    ground: Res<Ground>,
    mut commands: Commands,
) {
    let Baselines { all, watched } = &mut *baselines;
    for &entity in &*watched {
        let Some((baseline, mut it)) = all.get_mut(&entity).zip(aligned.get_mut(entity).ok())
        else {
            continue;
        };
        let now = Pose::new(&it.transform, &it.rest);
        baseline.follow_game(now, &it.contact, ground.changes.start());
        if baseline.phase != Phase::Edited(Start::Baseline) {
            baseline.phase = Phase::Aligning;
            continue;
        }
        baseline.phase = Phase::Restarted;
        baseline.restore(&mut it, &mut commands);
        it.sleep.reset();
        // A first alignment is not eased. Otherwise the entity would be seen to come from its baseline.
        if now != baseline.pose {
            it.contact.state.footing = Footing::NotYet;
        }
    }
}

fn after_aligning(
    mut baselines: ResMut<Baselines>,
    mut aligned: Query<Aligned>,
    entities: &Entities,
    ground: Res<Ground>,
    mut commands: Commands,
) {
    let Baselines { all, watched } = &mut *baselines;
    watched.retain(|&entity| {
        let Some(baseline) = all.get_mut(&entity) else { return false };
        // One that is disabled is aligned when it comes back.
        let Ok(mut it) = aligned.get_mut(entity) else { return entities.contains(entity) };
        // Between two storeys, a first pose depends on the height of the spawn, and cannot be found again.
        if baseline.phase == Phase::Restarted && baseline.still_holds(&it.contact, &ground) {
            baseline.restore(&mut it, &mut commands);
        }
        baseline.left = Pose::new(&it.transform, &it.rest);
        if !matches!(baseline.phase, Phase::Edited(_)) && !it.sleep.has_any(Sleep::EASING) {
            baseline.phase = Phase::Idle;
        }
        baseline.phase != Phase::Idle
    });
}
