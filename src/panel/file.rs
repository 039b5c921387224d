//! Saving and reloading the file of the selected profile.

use std::{collections::BTreeMap, path::PathBuf};

use bevy::{
    asset::{AssetLoadError, AssetLoadFailedEvent, AssetPath},
    ecs::error::BevyError,
    prelude::*,
};
use bevy_egui::egui;

use super::readout::show_notice;
use crate::profile::{AlignProfiles, ProfileError};

#[derive(Resource, Default)]
pub(super) struct Files {
    /// The folder of Bevy's default asset source. In a browser, it is relative to the page.
    folder: PathBuf,
    /// The last failure to load or save each file, until it next succeeds.
    failures: BTreeMap<AssetId<AlignProfiles>, Failure>,
}

struct Failure {
    message: String,
    /// What it makes of the file's state.
    state: &'static str,
}

pub(super) fn build(app: &mut App) {
    app.add_systems(Update, note_failures.run_if(resource_exists::<Assets<AlignProfiles>>));
}

pub(super) fn finish(app: &mut App) {
    let plugins = app.get_added_plugins::<AssetPlugin>();
    let folder = PathBuf::from(plugins.first().map_or("assets", |it| &it.file_path));
    #[cfg(not(target_arch = "wasm32"))]
    let folder = bevy::asset::io::file::FileAssetReader::get_base_path().join(folder);
    app.world_mut().resource_mut::<Files>().folder = folder;
}

fn note_failures(
    mut files: ResMut<Files>,
    mut failed: MessageReader<AssetLoadFailedEvent<AlignProfiles>>,
    mut events: MessageReader<AssetEvent<AlignProfiles>>,
) {
    for event in events.read() {
        if let AssetEvent::LoadedWithDependencies { id } | AssetEvent::Unused { id } = event {
            files.failures.remove(id);
        }
    }
    for AssetLoadFailedEvent { id, error, .. } in failed.read() {
        let ours =
            |error: &BevyError| error.downcast_ref::<ProfileError>().map(ToString::to_string);
        let message = match error {
            AssetLoadError::AssetLoaderError(error) => ours(error.error()),
            _ => None,
        };
        let message = message.unwrap_or_else(|| error.to_string());
        files.failures.insert(*id, Failure { message, state: "not loaded" });
    }
}

impl Files {
    /// Where a download goes, and each file that has failed, with buttons of its own unless it is the `selected` one.
    pub fn show_notices(
        &mut self,
        ui: &mut egui::Ui,
        world: &mut World,
        selected: Option<AssetId<AlignProfiles>>,
    ) {
        let downloads =
            world.resource::<Assets<AlignProfiles>>().iter().filter(|it| it.1.is_downloaded());
        for path in downloads.filter_map(|it| world.resource::<AssetServer>().get_path(it.0)) {
            let place = self.folder.join(path.path());
            let text = format!(
                "Downloaded. Put the file at {} on the server, and press Reload.",
                place.display()
            );
            show_notice(ui, ui.visuals().hyperlink_color, &text);
        }
        for file in Vec::from_iter(self.failures.keys().copied()) {
            show_notice(ui, ui.visuals().error_fg_color, &self.failures[&file].message);
            if Some(file) != selected {
                self.show_buttons(ui, world, file);
            }
        }
    }

    pub fn show_buttons(
        &mut self,
        ui: &mut egui::Ui,
        world: &mut World,
        file: AssetId<AlignProfiles>,
    ) {
        let profiles = world.resource::<Assets<AlignProfiles>>().get(file);
        let is_edited = profiles.map(AlignProfiles::is_edited);
        let is_downloaded = profiles.is_some_and(AlignProfiles::is_downloaded);
        let path = world.resource::<AssetServer>().get_path(file).map(|path| path.into_owned());
        ui.horizontal(|ui| {
            // With no edits it still makes the file again, if that has been deleted.
            let save = ui.add_enabled(is_edited.is_some(), egui::Button::new("Save"));
            if save
                .on_hover_text("Write the edited values into the file, and keep all else in it.")
                .clicked()
            {
                let mut files = world.resource_mut::<Assets<AlignProfiles>>();
                let saved =
                    files.get_mut(file).map_or(Ok(()), |mut it| self.save(&mut it, path.as_ref()));
                match saved.map_err(|failure| format!("Not saved. {failure}")) {
                    Ok(()) => drop(self.failures.remove(&file)),
                    Err(message) => {
                        warn!("{message}");
                        self.failures.insert(file, Failure { message, state: "not saved" });
                    }
                }
            }
            let Some(path) = &path else { return };
            let help = "Read the file again. Edits of keys that it has not changed stay.";
            if ui.button("Reload").on_hover_text(help).clicked() {
                world.resource::<AssetServer>().reload(path);
            }
            match self.failures.get(&file).map(|it| it.state) {
                None if is_edited == Some(false) => ui.strong("saved"),
                None if is_downloaded => ui.colored_label(ui.visuals().warn_fg_color, "downloaded"),
                state => ui.colored_label(ui.visuals().warn_fg_color, state.unwrap_or("edited")),
            };
            ui.add(egui::Label::new(path.to_string()).truncate());
        });
    }

    #[cfg(not(target_arch = "wasm32"))]
    fn save(&self, profiles: &mut AlignProfiles, path: Option<&AssetPath>) -> Result<(), String> {
        let path = path.filter(|path| *path.source() == bevy::asset::io::AssetSourceId::Default);
        let path =
            path.ok_or("These profiles did not come from the assets folder: use Copy as Rust.")?;
        profiles.save(&self.folder.join(path.path())).map_err(|error| error.to_string())
    }

    #[cfg(target_arch = "wasm32")]
    fn save(&self, profiles: &mut AlignProfiles, path: Option<&AssetPath>) -> Result<(), String> {
        super::web::download(profiles, path)
    }
}
