//! Leaving nothing behind when one of the components is removed.

use bevy::{ecs::entity_disabling::Disabled, prelude::*};

use super::draped::Draped;
use crate::drape::component::{Drape, DrapeRoot};
use crate::drape::model::{DrapeModel, give_back_all};
use crate::drape::path::DrapePath;
use crate::drape::showing::{DrapePiece, Shown, clear, hide};
use crate::{assets::meshes::Generated, compat::OnRemove, ground::AwaitsSource};

pub(crate) fn add_observers(app: &mut App) {
    app.add_observer(remove_drape)
        .add_observer(remove_model)
        .add_observer(remove_path)
        .add_observer(replace_piece);
}

fn remove_drape(removal: OnRemove<Drape>, mut commands: Commands) {
    let take_mesh_away = |mut entity: EntityWorldMut| {
        clear(&mut entity);
        entity.remove::<Generated>();
        hide(entity);
    };
    commands.entity(removal.entity).queue_silenced(take_mesh_away).queue_silenced(start_afresh);
}

fn remove_model(removal: OnRemove<DrapeModel>, mut commands: Commands) {
    commands.entity(removal.entity).queue_silenced(give_back_all).queue_silenced(start_afresh);
}

fn remove_path(removal: OnRemove<DrapePath>, mut roots: Query<&mut DrapeRoot, Allow<Disabled>>) {
    if let Ok(mut root) = roots.get_mut(removal.entity) {
        root.set_changed();
    }
}

/// A game that despawns the children of an entity has not meant to make a hole in its path.
fn replace_piece(
    removal: OnRemove<DrapePiece>,
    pieces: Query<(&Generated, &ChildOf), Allow<Disabled>>,
    parents: Query<&Shown, Allow<Disabled>>,
    mut commands: Commands,
) {
    if let Ok((&Generated { owner: Some(root) }, child_of)) = pieces.get(removal.entity)
        && let Ok(shown) = parents.get(child_of.parent())
        && shown.children().any(|piece| piece == removal.entity)
    {
        commands.entity(root).queue_silenced(start_afresh);
    }
}

/// The entity is still a drape if it has the other of the two components.
fn start_afresh(mut entity: EntityWorldMut) {
    entity.remove::<(Draped, AwaitsSource)>();
    if entity.contains::<Drape>() || entity.contains::<DrapeModel>() {
        entity.insert(DrapeRoot);
    } else {
        entity.remove::<DrapeRoot>();
    }
}
