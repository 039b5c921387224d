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
use crate::{hierarchy::Hierarchy, report::Names, settings::AlignSurface, ticks::sort_and_dedup};

pub(crate) fn place_surfaces(
    In(due): In<Vec<Entity>>,
    mut ground: ResMut<Ground>,
    mut all_marked: Query<(&mut Marked, Has<AlignSurface>)>,
    without_layers: Query<Entity, (With<AlignSurface>, Without<Marked>)>,
    carriers: Query<Entity, (With<Carrier>, Allow<Disabled>)>,
    mut commands: Commands,
    hierarchy: Hierarchy,
    names: Names,
) {
    let origin_of = |entity| Some((entity, hierarchy.world_transform(entity)?.affine.translation));
    let (mut unusable, mut gone) = (Vec::new(), Vec::new());
    for entity in due {
        ground.roots.remove(&entity);
        let Ok((mut marked, is_root)) = all_marked.get_mut(entity) else {
            gone.push(entity);
            continue;
        };
        let shape = marked.best().map(|(_, shape)| shape.clone());
        let surface = shape.map(|shape| Surface::new(entity, marked.mark, shape, &hierarchy));
        if let Some(surface) = &surface
            && !core::mem::replace(&mut marked.bypass_change_detection().warned, surface.is_none())
            && surface.is_none()
        {
            unusable.push(entity);
        }
        match surface.flatten() {
            Some(surface) => ground.set(surface),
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

    if let Some(&first) = unusable.first() {
        warn!(
            "Not using {} as ground: its Transform, or an ancestor's, is not finite or has a scale \
             of zero. Give each a finite position and rotation, and a scale that is not zero.",
            names.of_many(first, unusable.len())
        );
    }
}
