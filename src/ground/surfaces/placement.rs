//! Keeping [`Ground`] in step with the entities that have a shape.

use bevy::{
    ecs::{entity::EntityHashSet, entity_disabling::Disabled},
    prelude::*,
};

use super::{
    ground::{Carrier, Ground},
    marks::Marked,
    surface::Surface,
};
use crate::{
    assets::meshes::Generated,
    settings::AlignSurface,
    world::{
        hierarchy::{Hierarchy, MOST_ANCESTORS},
        ticks::sort_and_dedup,
        warn_once::{WarnOnce, Warning},
    },
};

pub(crate) fn place_surfaces(
    In(due): In<Vec<Entity>>,
    mut ground: ResMut<Ground>,
    all_marked: Query<(&Marked, Has<AlignSurface>, Has<Generated>)>,
    without_layers: Query<Entity, (With<AlignSurface>, Without<Marked>)>,
    carriers: Query<Entity, (With<Carrier>, Allow<Disabled>)>,
    mut commands: Commands,
    hierarchy: Hierarchy,
    mut warnings: WarnOnce<Unusable>,
) {
    let origin_of = |entity| Some((entity, hierarchy.world_transform(entity)?.affine.translation));
    let (mut unusable, mut gone) = (Vec::new(), Vec::new());
    for entity in due {
        ground.roots.remove(&entity);
        let Ok((marked, is_root, is_generated)) = all_marked.get(entity) else {
            gone.push(entity);
            continue;
        };
        let shape = marked.best().map(|(_, shape)| shape.clone());
        let surface = shape.map(|shape| Surface::new(entity, marked.mark, shape, &hierarchy));
        if matches!(surface, Some(None)) {
            unusable.push((entity, Unusable::of(entity, &hierarchy)));
        }
        match surface.flatten() {
            Some(surface) => ground.set(Surface { is_generated, ..surface }),
            None => {
                gone.push(entity);
                ground.roots.extend(is_root.then(|| origin_of(entity)).flatten());
            }
        }
    }
    // Last, so that a level that replaces another never leaves the ground empty.
    gone.into_iter().for_each(|entity| ground.remove(entity));
    ground.reindex();
    if core::mem::take(&mut ground.carriers_are_stale) {
        let mut new: EntityHashSet =
            ground.on_carriers().flat_map(|it| it.carriers.clone()).collect();
        for old in carriers.iter().filter(|it| !new.remove(it)) {
            commands.entity(old).try_remove::<Carrier>();
        }
        let mut new = Vec::from_iter(new);
        sort_and_dedup(&mut new);
        new.into_iter().for_each(|it| _ = commands.entity(it).try_insert(Carrier));
    }
    ground.roots_without_layers = without_layers.iter().filter_map(origin_of).collect();

    // One warning of each kind will do: ground may blink, or a level may pop in piece by piece.
    warnings.for_the_game(unusable);
}

/// Why a shape cannot be placed.
#[derive(thiserror::Error, Clone, Copy, Debug, PartialEq)]
pub(crate) enum Unusable {
    #[error(
        "its Transform, or an ancestor's, is not finite. Give each a finite position, rotation and scale."
    )]
    NotFinite,
    #[error(
        "its Transform, or an ancestor's, has a scale of zero. It is ground again when that grows. To take it \
         out with no warning, give it `AlignSurface::NONE`."
    )]
    Flat,
    #[error(
        "its hierarchy is more than {MOST_ANCESTORS} deep, or has a cycle. Give it fewer ancestors."
    )]
    TooDeep,
}

impl Unusable {
    fn of(entity: Entity, hierarchy: &Hierarchy) -> Self {
        match hierarchy.world_transform(entity) {
            _ if hierarchy.is_too_deep(entity) => Self::TooDeep,
            Some(world) if world.affine.is_finite() => Self::Flat,
            _ => Self::NotFinite,
        }
    }
}

impl Warning for Unusable {
    fn message(&self, who: &str) -> String {
        format!("Not using {who} as ground: {self}")
    }
}
