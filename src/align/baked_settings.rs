//! What is kept of an entity's settings after `once` has removed them.

use bevy::prelude::*;

use crate::settings::{AlignToNormal, AlignUp};

/// The settings that say which ground is an entity's. What it carries still goes by them once it is baked.
///
/// Scenes save it, so its name and fields stay.
#[derive(Component, Reflect, Clone, Copy, Debug, PartialEq)]
#[reflect(Component, Default)]
#[type_path = "bevy_align"]
pub(crate) struct BakedSettings {
    #[entities]
    pub up: AlignUp,
    pub model_up: Dir3,
    pub step_height: f32,
    pub reach: Option<f32>,
    pub layers: u32,
}

impl From<&AlignToNormal> for BakedSettings {
    fn from(settings: &AlignToNormal) -> Self {
        let AlignToNormal { up, model_up, step_height, reach, layers, .. } = *settings;
        Self { up, model_up, step_height, reach, layers }
    }
}

impl Default for BakedSettings {
    fn default() -> Self {
        Self::from(&AlignToNormal::default())
    }
}

impl BakedSettings {
    /// Whether these fields would pass [`AlignToNormal::check`].
    pub fn are_usable(&self) -> bool {
        let has_bad_up = matches!(self.up, AlignUp::Fixed(up) if !up.is_normalized());
        !has_bad_up
            && self.model_up.is_normalized()
            && self.step_height >= 0.0
            && self.reach.is_none_or(|reach| reach >= 0.0)
    }
}
