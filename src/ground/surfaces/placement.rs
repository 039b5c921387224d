//! Keeping [`Ground`] in step with the entities that have a shape.

use bevy::prelude::*;

use super::{ground::Ground, marks::Marked, surface::Surface};
use crate::{hierarchy::Hierarchy, report::Names, settings::AlignSurface};

pub(crate) fn place_surfaces(
    mut ground: ResMut<Ground>,
    mut all_marked: Query<(Entity, &mut Marked, Option<Ref<Transform>>, Option<&ChildOf>)>,
    marks: Query<Entity, With<AlignSurface>>,
    hierarchy: Hierarchy,
    names: Names,
) {
    let mut placed = 0;
    let mut unusable = Vec::new();
    // Siblings tend to come together, so remembering one parent saves most walks.
    let mut last_parent = None;
    for (entity, mut marked, transform, child_of) in &mut all_marked {
        let Some((_, shape)) = marked.best() else {
            continue;
        };
        let parent_moved = child_of.map(ChildOf::parent).is_some_and(|parent| {
            if last_parent.is_none_or(|(last, _)| last != parent) {
                last_parent = Some((parent, hierarchy.has_moved(parent).unwrap_or(true)));
            }
            last_parent.is_some_and(|(_, moved)| moved)
        });
        let changed =
            parent_moved || marked.is_changed() || transform.is_some_and(|it| it.is_changed());
        if !changed && ground.surface(entity).is_some() {
            placed += 1;
            continue;
        } else if !changed && marked.warned {
            continue;
        }
        let surface = Surface::new(entity, marked.mark, shape.clone(), &hierarchy);
        let warned = &mut marked.bypass_change_detection().warned;
        if !core::mem::replace(warned, surface.is_none()) && surface.is_none() {
            unusable.push(entity);
        }
        match surface {
            Some(surface) => {
                ground.set(surface);
                placed += 1;
            }
            None => ground.remove(entity),
        }
    }

    if placed != ground.len() {
        let has_shape = |entity| all_marked.get(entity).is_ok_and(|it| it.1.best().is_some());
        let gone: Vec<_> = ground.entities().filter(|&entity| !has_shape(entity)).collect();
        gone.into_iter().for_each(|entity| ground.remove(entity));
    }
    ground.reindex();
    place_roots(&mut ground, &marks, &hierarchy);

    if let Some(&first) = unusable.first() {
        warn!(
            "Not using {} as ground: its Transform, or an ancestor's, is not finite or has a scale \
             of zero. Give each a finite position and rotation, and a scale that is not zero.",
            names.of_many(first, unusable.len())
        );
    }
}

/// Notes where the marked entities are, for [`Ground::origin_of`].
fn place_roots(
    ground: &mut Ground,
    marks: &Query<Entity, With<AlignSurface>>,
    hierarchy: &Hierarchy,
) {
    ground.roots.clear();
    for entity in marks {
        if ground.surface(entity).is_none()
            && let Some(world) = hierarchy.world_transform(entity)
        {
            ground.roots.insert(entity, world.affine.translation);
        }
    }
}
