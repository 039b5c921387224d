//! Taking `AlignToNormal` from the entities that have `once`, when nothing that they depend on is still loading.

use bevy::{
    ecs::entity::{EntityHashMap, EntityHashSet},
    prelude::*,
};

use super::ecs::Sleep;
use crate::model::{ModelShape, Owners};
use crate::world::hierarchy::Nearest;
use crate::{
    assets::loading::{Arrivals, UnspawnedScenes},
    ground::MissingGround,
};
use crate::{contact::GroundContact, settings::AlignToNormal, world::ticks::sort_and_dedup};

/// The entities with `once` that have been aligned to ground. Each has the poll at which it began to wait.
#[derive(Resource, Default)]
pub(super) struct Baking(EntityHashMap<Option<u32>>);

impl Baking {
    /// Adds some `aligned` entities, and has all that wait looked at after this run's events.
    pub fn update(&mut self, aligned: Vec<Entity>, commands: &mut Commands) {
        for entity in aligned {
            self.0.entry(entity).or_default();
        }
        if !self.0.is_empty() {
            commands.run_system_cached(finish_baking);
        }
    }
}

fn finish_baking(
    mut commands: Commands,
    mut baking: ResMut<Baking>,
    aligned: Query<(&AlignToNormal, &GroundContact, &Sleep, Option<&ModelShape>)>,
    (scenes, owners): (UnspawnedScenes<()>, Owners),
    ground: MissingGround,
    mut arrivals: Arrivals,
) {
    let poll = arrivals.poll();
    let ground_since = ground.expected_since(&mut arrivals);
    let expected = scenes.iter().filter(|it| arrivals.expected_since(it.1).is_some());
    let mut nearest = Nearest::new();
    let unspawned: EntityHashSet =
        expected.filter_map(|it| owners.of(it.0, &mut nearest)).collect();

    let mut done = Vec::new();
    baking.0.retain(|&entity, since| {
        // An observer may have despawned the entity, or given it new settings. One that has lost its ground, or
        // eases again, is added anew when it has settled.
        let Ok((settings, contact, sleep, model)) = aligned.get(entity) else { return false };
        if !settings.once || !contact.is_hit() || sleep.has_any(Sleep::EASING) {
            return false;
        }
        // Ground that began to load later is not waited for, since a world that streams always has some.
        let since = *since.get_or_insert(poll);
        let mut waits = ground_since.is_some_and(|it| it <= since);
        if let Some(model) = model {
            let expected = model.awaited.iter().filter_map(|&it| arrivals.expected_since(it));
            waits |= expected.count() > 0 || unspawned.contains(&entity);
        }
        done.extend((!waits).then_some(entity));
        waits
    });
    sort_and_dedup(&mut done);
    for entity in done {
        commands.entity(entity).try_remove::<AlignToNormal>();
    }
}
