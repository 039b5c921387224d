//! What is kept of an entity's settings after `once`, or the game, has removed them.

use bevy::{ecs::entity_disabling::Disabled, prelude::*};

use crate::compat::OnRemove;
use crate::schedule::{GroundSystems, UpdateGround};
use crate::settings::{AlignToNormal, AlignUp};

/// The settings that say which ground is an entity's. An entity that is no longer aligned keeps its tilt, so
/// what it carries still has to go by them.
///
/// Scenes save it, so its name and fields stay.
#[derive(Component, Reflect, Clone, Copy, Debug, PartialEq)]
#[reflect(Component, Default)]
#[type_path = "bevy_align"]
pub(crate) struct KeptSettings {
    #[entities]
    pub up: AlignUp,
    pub model_up: Dir3,
    pub step_height: f32,
    pub reach: Option<f32>,
    pub layers: u32,
}

impl From<&AlignToNormal> for KeptSettings {
    fn from(settings: &AlignToNormal) -> Self {
        let AlignToNormal { up, model_up, step_height, reach, layers, .. } = *settings;
        Self { up, model_up, step_height, reach, layers }
    }
}

impl Default for KeptSettings {
    fn default() -> Self {
        Self::from(&AlignToNormal::default())
    }
}

impl KeptSettings {
    pub fn are_usable(&self) -> bool {
        let Self { up, model_up, step_height, reach, layers } = *self;
        AlignToNormal { up, model_up, step_height, reach, layers, ..default() }.check().is_ok()
    }
}

pub(super) fn build(app: &mut App) {
    app.register_type::<KeptSettings>()
        .add_observer(keep_settings)
        .add_systems(UpdateGround, drop_replaced_settings.in_set(GroundSystems::Place));
}

fn keep_settings(
    removal: OnRemove<AlignToNormal>,
    aligned: Query<&AlignToNormal, Allow<Disabled>>,
    mut commands: Commands,
) {
    let is_despawned = removal.trigger().new_archetype.is_none();
    if !is_despawned && let Ok(settings) = aligned.get(removal.entity) {
        commands.entity(removal.entity).try_insert(KeptSettings::from(settings));
    }
}

fn drop_replaced_settings(
    aligned_again: Query<Entity, (With<KeptSettings>, With<AlignToNormal>)>,
    mut commands: Commands,
) {
    for entity in &aligned_again {
        commands.entity(entity).try_remove::<KeptSettings>();
    }
}
