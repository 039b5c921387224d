//! Where each edited entity stood before the panel touched it.
//!
//! An alignment starts from the last one, so a setting can leave a trace: under another up, a snap slides an entity
//! across the map. So each finished edit, undo and redo aligns the entity from its baseline. Its pose then depends
//! on its settings alone, and not on what was tried on the way. A move by the game makes a new baseline.

use bevy::{
    ecs::entity::{Entities, EntityHashMap},
    prelude::*,
};

use crate::align::snapshot::{Alignment, Snapshot, Stance, Then};
use crate::contact::{GroundContact, GroundHit};
use crate::ground::Ground;
use crate::schedule::{self, AlignSystems};
use crate::settings::{AlignToNormal, RestRotation};

#[derive(Resource, Default)]
pub(super) struct Baselines {
    all: EntityHashMap<Baseline>,
    /// Those whose [`Phase`] is not idle.
    watched: Vec<Entity>,
}

struct Baseline {
    snapshot: Snapshot,
    /// Where the panel's edits have left the entity. Any other pose is the game's doing.
    left: Stance,
    phase: Phase,
    /// Its settings, if they have `once` and so are about to be removed.
    baked: Option<Box<AlignToNormal>>,
    /// The planet that it was last on, which a profile cannot name.
    planet: Option<Entity>,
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
    let Ok((transform, rest, contact)) =
        world.entity(entity).get_components::<(&Transform, &RestRotation, &GroundContact)>()
    else {
        return;
    };
    let now = Snapshot::new(transform, rest, contact, world.resource());
    let Baselines { all, watched } = world.resource_mut::<Baselines>().into_inner();
    let baseline = all.entry(entity).or_insert_with(|| Baseline {
        snapshot: now,
        left: now.stance,
        phase: Phase::Idle,
        baked: None,
        planet: None,
    });
    if baseline.phase == Phase::Idle {
        baseline.follow_game(now);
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
        self.all.get(&entity)?.snapshot.contact.hit()
    }
}

impl Baseline {
    /// Takes a pose that the game has given the entity as the new baseline. An entity that the game only spins
    /// keeps the place that it had.
    fn follow_game(&mut self, mut now: Snapshot) {
        if now.stance == self.left {
            return;
        }
        let left = core::mem::replace(&mut self.left, now.stance);
        if now.stance.translation == left.translation {
            now.stance.translation = self.snapshot.stance.translation;
        }
        self.snapshot = now;
    }
}

fn before_aligning(
    mut baselines: ResMut<Baselines>,
    mut alignments: Query<Alignment>,
    ground: Res<Ground>,
    mut commands: Commands,
) {
    let Baselines { all, watched } = &mut *baselines;
    for &entity in &*watched {
        let Some(baseline) = all.get_mut(&entity) else { continue };
        let Ok(mut alignment) = alignments.get_mut(entity) else { continue };
        baseline.follow_game(alignment.save(&ground));
        if baseline.phase == Phase::Edited(Start::Baseline) {
            baseline.phase = Phase::Restarted;
            alignment.restore(&baseline.snapshot, Then::AlignAgain, &mut commands);
        } else {
            baseline.phase = Phase::Aligning;
        }
    }
}

fn after_aligning(
    mut baselines: ResMut<Baselines>,
    mut alignments: Query<Alignment>,
    entities: &Entities,
    ground: Res<Ground>,
    mut commands: Commands,
) {
    let Baselines { all, watched } = &mut *baselines;
    watched.retain(|&entity| {
        let Some(baseline) = all.get_mut(&entity) else { return false };
        // An entity that is disabled is aligned when it comes back.
        let Ok(mut alignment) = alignments.get_mut(entity) else {
            return entities.contains(entity);
        };
        // Between two storeys, a first pose depends on the height of the spawn, and cannot be found again.
        if baseline.phase == Phase::Restarted
            && baseline.snapshot.still_holds(&alignment.save(&ground), &ground)
        {
            alignment.restore(&baseline.snapshot, Then::Stay, &mut commands);
        }
        baseline.left = alignment.save(&ground).stance;
        if !matches!(baseline.phase, Phase::Edited(_)) && !alignment.is_easing() {
            baseline.phase = Phase::Idle;
        }
        baseline.phase != Phase::Idle
    });
}
