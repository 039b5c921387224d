//! Nodes that are spawned at scale 0, as a model that pops up is. Their parts count from when they have grown.

use bevy::{
    ecs::{
        entity::{EntityHashMap, EntityHashSet},
        entity_disabling::Disabled,
    },
    prelude::*,
};

use super::edits::Rebuilt;
use crate::world::{hierarchy::visit_subtree, ticks::ChangedEntities};

/// A node has grown when it has kept its scale for so many runs.
const STILL_RUNS: u32 = 2;
/// It is watched for so many, since a game that scales it in a fixed schedule pauses between its ticks.
const WATCHED_RUNS: u32 = 30;

/// On a node that had no size when its model was listed.
#[derive(Component)]
pub(super) struct Ungrown;

/// The entities at and below the nodes that have grown in this run.
#[derive(Resource, Default)]
pub(super) struct Grown(pub EntityHashSet);

pub(super) struct Growth {
    scale: Vec3,
    still_runs: u32,
}

/// A 2D game may scale Z to zero for good.
pub(super) fn has_no_size(scale: Vec3) -> bool {
    scale.x == 0.0 || scale.y == 0.0
}

pub(super) fn watch_growth(
    moved: ChangedEntities<Transform, With<Ungrown>>,
    children: Query<&Children, Allow<Disabled>>,
    mut growing: Local<EntityHashMap<Growth>>,
    mut grown: ResMut<Grown>,
    mut rebuilt: ResMut<Rebuilt>,
    mut commands: Commands,
) {
    grown.0.clear();
    moved.for_each(|node, &Transform { scale, .. }| {
        if has_no_size(scale) {
            growing.remove(&node);
        } else if growing.get(&node).is_none_or(|growth| growth.scale != scale) {
            growing.insert(node, Growth { scale, still_runs: 0 });
        }
    });
    growing.retain(|&node, growth| {
        if growth.still_runs == STILL_RUNS {
            visit_subtree(node, &children, |entity| _ = grown.0.insert(entity));
            rebuilt.0.push(node);
        } else if growth.still_runs == WATCHED_RUNS {
            commands.entity(node).try_remove::<Ungrown>();
        }
        growth.still_runs += 1;
        growth.still_runs <= WATCHED_RUNS
    });
}
