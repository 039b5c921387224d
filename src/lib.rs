//! Leans trees, rocks and vehicles with the ground under them, by the share that you choose.
//!
//! Add [`AlignPlugin`], mark the terrain with [`AlignSurface`], and give things an
//! [`AlignToNormal`]. They are right in the first frame in which they are drawn, follow when they
//! or the ground change, and otherwise sleep.
//!
//! ```
//! use bevy::{mesh::MeshPlugin, prelude::*};
//! use bevy_align::prelude::*;
//!
//! let mut app = App::new();
//! app.add_plugins((MinimalPlugins, AssetPlugin::default(), TransformPlugin, MeshPlugin));
//! app.add_plugins(AlignPlugin::default());
//!
//! let slope = Transform::from_rotation(Quat::from_rotation_z(30f32.to_radians()));
//! let mesh = app.world_mut().add_asset(Plane3d::default());
//! app.world_mut().spawn((Mesh3d(mesh), slope, AlignSurface::default()));
//! let pine = app.world_mut().spawn(AlignToNormal::from_percent(30.0)).id();
//! app.update();
//!
//! let tilt = app.world().get::<Transform>(pine).unwrap().up().angle_between(Vec3::Y);
//! assert_eq!(tilt.to_degrees().round(), 9.0);
//! ```
//!
//! | To | See |
//! |---|---|
//! | Start from a preset | [`AlignToNormal::tree`], [`rock`](AlignToNormal::rock), [`lying`](AlignToNormal::lying), [`prop`](AlignToNormal::prop), [`car`](AlignToNormal::car), [`vehicle`](AlignToNormal::vehicle), [`house`](AlignToNormal::house), [`building`](AlignToNormal::building), [`character`](AlignToNormal::character), [`animal`](AlignToNormal::animal) |
//! | Snap, jump, ease, limit, or live on a planet | The builders of [`AlignToNormal`] |
//! | Put a car on its wheels | [`GroundWheels`], [`GroundWheel`], [`WheelContact`] |
//! | Put a creature's feet on the ground | [`GroundLegs`], [`FootContact`], [`Footfall`] |
//! | Bend a ring, a road or a fence over the ground | [`Drape`], [`DrapeModel`], [`DrapePath`] |
//! | Cut and fill the terrain for a house or a road | [`Levelling`] |
//! | Know what an entity stands on | [`GroundContact`], [`GroundFound`], [`GroundLost`], [`SurfaceChanged`] |
//! | Cast your own rays, check a site, ask what is under foot, or pose things that are not entities | [`GroundQuery`], [`ground_is_ready`] |
//! | Know how large a model is | [`ModelQuery`] |
//! | Use ground that is not a 3D mesh | [`HeightGrid`], [`HeightFunction`], [`GroundTiles`], [`GroundPolyline`], [`GroundKind`] |
//! | Say that you moved the world, or teleported something | [`OriginShifted`], [`Teleported`] |
//! | Order your systems | [`AlignSystems`] |
//! | Use only the rotations | [`math`] |
//!
//! | Feature | Gives |
//! |---|---|
//! | `panel` (default) | `AlignPanelPlugin`, for tuning in the running game. It alone needs the renderer |
//! | `image` (default) | `HeightImage`: a heightmap as ground |
//! | `sprite` (default) | A `Sprite` as a model |
//! | `gizmos` | `AlignGizmosPlugin` |
//! | `profiles` | `AlignProfile`: named settings in TOML files |
//! | `gltf` | `AlignExtrasPlugin`: Blender's custom properties as components |
//! | `avian3d`, `rapier3d`, `avian2d`, `rapier2d` | Colliders as ground |
//! | `tilemap`, `ecs_tilemap` | [`TileShapes`] on Bevy's `TilemapChunk`, or on a map of bevy_ecs_tilemap |
//! | `picking` | `AlignPickingPlugin`: pointer events on ground of every kind |
//! | `big_space` | Cells count in every position |
//! | `serialize` | serde for settings, marks, hits and plain ground |
//!
//! The [`guide`] goes through all this by task.
#![cfg_attr(docsrs, feature(doc_cfg))]

mod align;
mod assets;
mod compat;
mod contact;
mod drape;
#[cfg(feature = "gizmos")]
mod gizmos;
mod ground;
mod host;
mod integrations;
mod legs;
mod levelling;
pub mod math;
mod model;
#[cfg(feature = "panel")]
mod panel;
#[cfg(feature = "profiles")]
mod profile;
mod query;
mod schedule;
mod settings;
mod simd;
mod wheels;
mod world;

use bevy::{
    ecs::schedule::{InternedScheduleLabel, ScheduleLabel},
    prelude::*,
};

pub use assets::meshes::MAX_TRIANGLES;
pub use contact::{
    AlignStats, GroundContact, GroundFound, GroundHit, GroundLost, GroundMiss, SurfaceChanged,
};
pub use drape::{Drape, DrapeModel, DrapePath, DrapeTemplate};
#[cfg(feature = "gizmos")]
pub use gizmos::{AlignGizmos, AlignGizmosPlugin};
pub use ground::{
    GroundKind, GroundKindPlugin, GroundLine, GroundPolyline, GroundShape, GroundTiles,
    HeightFunction, HeightGrid, TileShape, TileShapes,
};
#[cfg(feature = "image")]
pub use ground::{HeightEncoding, HeightImage, HeightImageTemplate};
#[cfg(feature = "gltf")]
pub use integrations::AlignExtrasPlugin;
pub use legs::{FootContact, Footfall, GroundLegs};
pub use levelling::{Levelling, LevellingError};
pub use model::Remeasure;
#[cfg(feature = "panel")]
pub use panel::{AlignPanel, AlignPanelPlugin, AlignSelection};
#[cfg(feature = "profiles")]
pub use profile::{AlignProfile, AlignProfiles, AlignProfilesPlugin, ProfileError};
#[cfg(feature = "picking")]
pub use query::AlignPickingPlugin;
pub use query::{GroundFace, GroundQuery, GroundSurvey, ModelQuery, ModelSize, ground_is_ready};
pub use schedule::AlignSystems;
pub use settings::{
    AlignSurface, AlignToNormal, AlignUp, Foot, HeadingMode, InvalidSetting, NormalMode, OnMiss,
    OriginShifted, PitchLimits, RestRotation, SnapMode, Support, Teleported, TiltAxes,
};
pub use wheels::{GroundWheel, GroundWheels, WheelContact};

/// What a game needs. Nothing in it clashes with `bevy::prelude`.
pub mod prelude {
    #[cfg(feature = "gltf")]
    pub use crate::AlignExtrasPlugin;
    #[cfg(feature = "picking")]
    pub use crate::AlignPickingPlugin;
    #[cfg(feature = "gizmos")]
    pub use crate::{AlignGizmos, AlignGizmosPlugin};
    #[cfg(feature = "panel")]
    pub use crate::{AlignPanel, AlignPanelPlugin, AlignSelection};
    pub use crate::{
        AlignPlugin, AlignStats, AlignSurface, AlignSystems, AlignToNormal, AlignUp, Drape,
        DrapeModel, DrapePath, Foot, FootContact, Footfall, GroundContact, GroundFace, GroundFound,
        GroundHit, GroundLegs, GroundLost, GroundMiss, GroundPolyline, GroundQuery, GroundSurvey,
        GroundTiles, GroundWheel, GroundWheels, HeadingMode, HeightFunction, HeightGrid, Levelling,
        LevellingError, ModelQuery, ModelSize, NormalMode, OnMiss, OriginShifted, PitchLimits,
        Remeasure, RestRotation, SnapMode, Support, SurfaceChanged, Teleported, TileShape,
        TileShapes, TiltAxes, WheelContact, ground_is_ready,
    };
    #[cfg(feature = "profiles")]
    pub use crate::{AlignProfile, AlignProfiles, AlignProfilesPlugin};
    #[cfg(feature = "image")]
    pub use crate::{HeightEncoding, HeightImage};
}

/// Aligns every entity that has [`AlignToNormal`] to the ground under an [`AlignSurface`].
#[derive(Clone, Debug)]
pub struct AlignPlugin {
    schedule: InternedScheduleLabel,
    after_asset_events: bool,
    may_guess: bool,
    is_for_rollback: bool,
    takes_shortcuts: bool,
}

impl AlignPlugin {
    /// Aligns in `schedule`, such as `FixedPostUpdate`. Default: `PostUpdate`.
    ///
    /// Easing follows that schedule's clock.
    #[must_use]
    pub fn new(schedule: impl ScheduleLabel) -> Self {
        Self {
            schedule: schedule.intern(),
            after_asset_events: true,
            may_guess: true,
            is_for_rollback: false,
            takes_shortcuts: true,
        }
    }

    /// Does not wait for Bevy's `AssetEventSystems`. Default: it waits.
    ///
    /// Use it if adding the plugin panics with a cycle in `PostUpdate`, which happens when a system of
    /// the game runs after transform propagation and before that set. An edited mesh or image, or a
    /// model that loads, may then be seen a frame late.
    ///
    /// Bevy 0.20 never needs it. There, and in a fixed schedule, the plugin does not wait but sends those
    /// events early, which this stops.
    #[must_use]
    pub fn without_asset_ordering(mut self) -> Self {
        self.after_asset_events = false;
        self
    }

    /// Takes only [`Teleported`] for a teleport, and only [`OriginShifted`] for a shift of the world.
    ///
    /// Default: a long move is taken for one too. Long means more than four step heights sideways in one run, or
    /// more than one up or down, where a step height counts as at least one unit.
    #[must_use]
    pub fn without_guessing(mut self) -> Self {
        self.may_guess = false;
        self
    }

    /// Marks [`GroundContact`] as changed whenever anything in it changes, and wakes an entity whose contact was
    /// written. Use it with a network crate that saves only marked changes, as lightyear does.
    ///
    /// Default: the contact is marked only when its answer changes.
    #[must_use]
    pub fn for_rollback(mut self) -> Self {
        self.is_for_rollback = true;
        self
    }

    /// For this crate's own tests, and no part of its API. No entity sleeps, every move is judged by the full rule,
    /// and every ray is cast afresh. No pose may differ.
    #[doc(hidden)]
    #[must_use]
    pub fn without_shortcuts(mut self) -> Self {
        self.takes_shortcuts = false;
        self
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
            .register_type::<GroundContact>()
            .register_type::<RestRotation>();
        schedule::build(app, self.schedule, self.after_asset_events);
        let senders = || {
            vec![
                assets::events::sender::<Mesh>(),
                #[cfg(feature = "image")]
                assets::events::sender::<Image>(),
                #[cfg(feature = "profiles")]
                assets::events::sender::<AlignProfiles>(),
            ]
        };
        if self.after_asset_events {
            assets::events::send_early(app, self.schedule, senders);
        }
        world::rearranged::build(app);
        contact::build(app);
        ground::build(app);
        integrations::build(app, self.schedule);
        model::build(app);
        let run = align::Run::new(self.may_guess, self.is_for_rollback, self.takes_shortcuts);
        align::build(app, self.schedule, run);
        host::build(app);
        wheels::build(app);
        legs::build(app, self.schedule);
        drape::build(app, self.after_asset_events);
        #[cfg(feature = "profiles")]
        profile::build(app);
    }

    #[cfg(any(feature = "profiles", feature = "gizmos"))]
    fn finish(&self, app: &mut App) {
        #[cfg(feature = "profiles")]
        profile::build(app);
        #[cfg(feature = "gizmos")]
        gizmos::align_after_drag(app);
    }
}

/// The manual. This module exists only in the docs.
///
/// [custom ground]: crate::guide::custom_ground
/// [profiles]: crate::guide::profiles
///
#[cfg(all(doc, not(doctest)))]
#[doc = include_str!("../docs/guide.md")]
pub mod guide {
    #[doc = include_str!("../docs/custom-ground.md")]
    pub mod custom_ground {}
    #[doc = include_str!("../docs/profiles.md")]
    pub mod profiles {}
}

/// Compiles the code in the README and the manual.
#[cfg(all(doctest, feature = "panel", feature = "image", feature = "avian3d"))]
#[doc = include_str!("../README.md")]
#[doc = include_str!("../docs/guide.md")]
#[doc = include_str!("../docs/profiles.md")]
#[cfg_attr(not(bevy_0_20), doc = include_str!("../docs/custom-ground.md"))]
#[doc = include_str!("../docs/maths.md")]
struct Manual;
