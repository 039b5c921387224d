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
    ground::{MissingGround, UnreadGround},
    schedule::{PartSystems, UpdateParts},
};
use crate::{contact::GroundContact, settings::AlignToNormal, world::ticks::sort_and_dedup};

/// The entities with `once` that have been aligned to ground.
#[derive(Resource, Default)]
pub(super) struct Baking(EntityHashMap<Wait>);

#[derive(Default)]
struct Wait {
    /// The poll at which it began.
    since: Option<u32>,
    /// Whether its last run was spent waiting only for a drape to become ground.
    was_for_drapes: bool,
}

impl Baking {
    pub fn add(&mut self, aligned: Vec<Entity>) {
        for entity in aligned {
            self.0.entry(entity).or_default();
        }
    }
}

pub(super) fn build(app: &mut App) {
    let finish = finish_baking.run_if(|baking: Res<Baking>| !baking.0.is_empty());
    let after_parts = finish.after(PartSystems::Drapes).before(PartSystems::Finish);
    app.init_resource::<Baking>().add_systems(UpdateParts, after_parts);
}

fn finish_baking(
    mut commands: Commands,
    mut baking: ResMut<Baking>,
    unread: Res<UnreadGround>,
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
    baking.0.retain(|&entity, wait| {
        // An observer may have despawned the entity, or given it new settings. One that has lost its ground, or
        // eases again, is added anew when it has settled.
        let Ok((settings, contact, sleep, model)) = aligned.get(entity) else { return false };
        if !settings.once || !contact.is_hit() || sleep.has_any(Sleep::EASING) {
            return false;
        }
        // Ground that began to load later is not waited for, since a world that streams always has some.
        let since = *wait.since.get_or_insert(poll);
        let mut waits = ground_since.is_some_and(|it| it <= since);
        if let Some(model) = model {
            let expected = model.awaited.iter().filter_map(|&it| arrivals.expected_since(it));
            waits |= expected.count() > 0 || unspawned.contains(&entity);
        }
        // A drape is ground from the run after it is made. One that is made in every run is waited for only once.
        wait.was_for_drapes = !waits && unread.0 && !wait.was_for_drapes;
        waits |= wait.was_for_drapes;
        done.extend((!waits).then_some(entity));
        waits
    });
    sort_and_dedup(&mut done);
    for entity in done {
        commands.entity(entity).try_remove::<AlignToNormal>();
    }
}
