//! `--screenshot`.

use std::{path::PathBuf, time::Duration};

use bevy::{
    prelude::*,
    render::view::screenshot::{Screenshot, ScreenshotCaptured},
    time::TimeUpdateStrategy,
};

/// Enough for meshes and shaders to reach the GPU, and for egui to lay itself out.
const FRAMES_TO_DRAW: u32 = 12;

/// While this is present, the scene is not yet worth a picture.
#[derive(Resource)]
pub struct Loading;

pub fn save_and_exit(app: &mut App, path: PathBuf) {
    let shoot = move |mut commands: Commands, mut frames: Local<u32>| {
        *frames += 1;
        if *frames == FRAMES_TO_DRAW {
            let path = path.clone();
            commands.spawn(Screenshot::primary_window()).observe(
                move |shot: On<ScreenshotCaptured>, mut exit: MessageWriter<AppExit>| {
                    let saved = save(&shot.image, &path).inspect_err(|error| {
                        eprintln!(
                            "Cannot save {}: {error}. Name a .png file in a folder that exists.",
                            path.display()
                        );
                    });
                    exit.write(saved.map_or(AppExit::error(), |()| AppExit::Success));
                },
            );
        }
    };
    // A stepped clock gives the same picture on any machine.
    app.insert_resource(TimeUpdateStrategy::ManualDuration(Duration::from_millis(100)))
        .add_systems(Update, shoot.run_if(not(resource_exists::<Loading>)));
}

fn save(image: &Image, path: &std::path::Path) -> Result<(), Box<dyn std::error::Error>> {
    Ok(image.clone().try_into_dynamic()?.to_rgb8().save(path)?)
}
