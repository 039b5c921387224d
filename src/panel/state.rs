//! Whether the panel is shown, and what it is tuning.

use bevy::prelude::*;

/// What the panel is tuning.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum AlignSelection {
    /// The profile of this name, and through it all its followers. These edits can be saved.
    Profile(String),
    /// Every aligned entity with this `Name`.
    Name(String),
    /// One entity.
    Entity(Entity),
}

/// The panel's state, which a game may read and set. While it is hidden the panel does no work.
#[derive(Resource, Clone, Debug)]
#[non_exhaustive]
pub struct AlignPanel {
    /// Whether the window is shown. Default: `true`.
    pub visible: bool,
    /// The key that shows and hides it. Default: F2.
    pub toggle_key: Option<KeyCode>,
    /// What is being tuned. Default: `None`, which becomes the first thing in the list.
    pub selection: Option<AlignSelection>,
}

pub(super) fn is_visible(panel: Res<AlignPanel>) -> bool {
    panel.visible
}
