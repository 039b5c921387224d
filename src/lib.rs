//! Front page.

mod align;
#[cfg(feature = "gltf")]
mod extras;
#[cfg(feature = "gizmos")]
mod gizmos;
mod ground;
mod hierarchy;
pub mod math;
#[cfg(feature = "panel")]
mod panel;
mod pose;
mod probe;
#[cfg(feature = "profiles")]
mod profile;
mod report;
mod schedule;
mod settings;

use bevy::{
    ecs::schedule::{InternedScheduleLabel, ScheduleLabel},
    prelude::*,
};

pub use align::{AlignStats, GroundContact, GroundFound, GroundLost};
#[cfg(feature = "gltf")]
pub use extras::AlignExtrasPlugin;
#[cfg(feature = "gizmos")]
pub use gizmos::{AlignGizmos, AlignGizmosPlugin};
#[cfg(feature = "image")]
pub use ground::HeightImage;
pub use ground::{
    GroundHit, GroundKind, GroundKindPlugin, GroundLine, GroundMiss, GroundPolyline, GroundQuery,
    GroundShape, HeightFunction, HeightGrid, MAX_TRIANGLES,
};
#[cfg(feature = "panel")]
pub use panel::{AlignPanel, AlignPanelPlugin, AlignSelection};
#[cfg(feature = "profiles")]
pub use profile::{AlignProfile, AlignProfiles, AlignProfilesPlugin, ProfileError};
pub use schedule::AlignSystems;
pub use settings::{
    AlignSurface, AlignToNormal, AlignUp, HeadingMode, InvalidSetting, NormalMode, OnMiss,
    PitchLimits, RestRotation, TiltAxes,
};

/// What a game needs. Nothing in it clashes with `bevy::prelude`.
pub mod prelude {
    #[cfg(feature = "gltf")]
    pub use crate::AlignExtrasPlugin;
    #[cfg(feature = "image")]
    pub use crate::HeightImage;
    #[cfg(feature = "gizmos")]
    pub use crate::{AlignGizmos, AlignGizmosPlugin};
    #[cfg(feature = "panel")]
    pub use crate::{AlignPanel, AlignPanelPlugin, AlignSelection};
    pub use crate::{
        AlignPlugin, AlignStats, AlignSurface, AlignSystems, AlignToNormal, AlignUp, GroundContact,
        GroundFound, GroundHit, GroundLost, GroundMiss, GroundPolyline, GroundQuery, HeadingMode,
        HeightFunction, HeightGrid, NormalMode, OnMiss, PitchLimits, RestRotation, TiltAxes,
    };
    #[cfg(feature = "profiles")]
    pub use crate::{AlignProfile, AlignProfiles, AlignProfilesPlugin};
}

/// Aligns every entity that has [`AlignToNormal`] to the ground under an [`AlignSurface`].
#[derive(Clone, Debug)]
pub struct AlignPlugin {
    schedule: InternedScheduleLabel,
}

impl AlignPlugin {
    /// Aligns in `schedule`, such as `FixedPostUpdate`. Default: `PostUpdate`.
    ///
    /// Easing follows that schedule's clock.
    #[must_use]
    pub fn new(schedule: impl ScheduleLabel) -> Self {
        Self { schedule: schedule.intern() }
    }
}

impl Default for AlignPlugin {
    fn default() -> Self {
        Self::new(PostUpdate)
    }
}

impl Plugin for AlignPlugin {
    fn build(&self, app: &mut App) {
        app.register_type::<AlignToNormal>()
            .register_type::<AlignSurface>()
            .register_type::<RestRotation>();
        schedule::build(app, self.schedule);
        ground::build(app, self.schedule);
        align::build(app, self.schedule);
        #[cfg(feature = "profiles")]
        profile::build(app);
    }

    #[cfg(feature = "profiles")]
    fn finish(&self, app: &mut App) {
        profile::build(app);
    }
}
