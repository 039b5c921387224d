//! Named settings in `*.align.toml` files.

mod asset;
mod disk;
mod error;
pub(crate) mod fields;
mod follow;
mod parse;
mod save;
mod spelling;
mod text;
#[cfg(target_arch = "wasm32")]
mod web;

use bevy::{asset::AssetPath, prelude::*};

pub use asset::AlignProfiles;
pub use error::ProfileError;
pub use follow::AlignProfile;
#[cfg(feature = "panel")]
pub(crate) use follow::as_followed;
pub(crate) use follow::{Directory, follow_profiles};

use self::follow::KeptFiles;

use crate::schedule::{AlignSystems, EarlyAssetEvents, add_catch_up, add_upkeep};

/// Loads a file of [profiles](AlignProfiles), and keeps it loaded. Add one for each file.
///
/// This is a convenience: entities follow every `AlignProfiles` asset, however it was loaded.
#[derive(Clone, Debug)]
pub struct AlignProfilesPlugin {
    path: AssetPath<'static>,
}

impl AlignProfilesPlugin {
    /// Loads the asset at `path`, whose name should end in `.align.toml`.
    #[must_use]
    pub fn new(path: impl Into<AssetPath<'static>>) -> Self {
        Self { path: path.into() }
    }
}

impl Plugin for AlignProfilesPlugin {
    fn build(&self, app: &mut App) {
        let path = self.path.clone();
        app.init_resource::<KeptFiles>().add_systems(
            PreStartup,
            (move |assets: Res<AssetServer>, mut kept: ResMut<KeptFiles>| {
                kept.0.push(assets.load(path.clone()))
            })
            .ambiguous_with_all(),
        );
    }

    fn is_unique(&self) -> bool {
        false
    }
}

/// Registers the asset as soon as Bevy's assets are there: called both at build and at finish.
pub(crate) fn build(app: &mut App) {
    let world = app.world();
    if world.contains_resource::<AssetServer>()
        && !world.contains_resource::<Assets<AlignProfiles>>()
    {
        let root = app.get_added_plugins::<AssetPlugin>().first().map(|it| match it.mode {
            AssetMode::Unprocessed => it.file_path.clone(),
            AssetMode::Processed => it.processed_file_path.clone(),
        });
        app.register_type::<AlignProfile>()
            .init_asset::<AlignProfiles>()
            .register_asset_loader(asset::Loader { root: root.unwrap_or_default() })
            .init_resource::<Directory>()
            .init_resource::<KeptFiles>();
        add_catch_up(
            app,
            |mut directory: ResMut<Directory>, events: Res<Messages<AssetEvent<AlignProfiles>>>| {
                directory.note_events(&events)
            },
        );
        add_upkeep(app, || follow_profiles.in_set(AlignSystems::Settings).after(EarlyAssetEvents));
    }
}
