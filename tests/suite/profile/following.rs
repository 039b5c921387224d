//! Entities that follow a profile.

use std::fs;

use bevy::{asset::AssetLoadFailedEvent, prelude::*};
use bevy_align::prelude::*;
use tempfile::TempDir;

use crate::support::{shapes, stage::*};

pub const FILE: &str = "forest.align.toml";

/// A 30° slope with a pine on it, whose profile says 30 %.
pub fn forest(extend: impl FnOnce(&mut App)) -> (Stage, TempDir, Entity) {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join(FILE), "[pine]\npercent = 30 # by eye\n").unwrap();
    let mut stage = Stage::in_folder(folder.path(), |app| {
        extend(app.add_plugins(AlignProfilesPlugin::new(FILE)))
    });
    stage.ground(shapes::slope(30.0), default());
    let pine = stage.spawn(AlignProfile::new("pine"));
    stage.step_until(|stage| stage.has::<AlignToNormal>(pine));
    (stage, folder, pine)
}

fn rewrite(stage: &mut Stage, folder: &TempDir, text: &str) {
    fs::write(folder.path().join(FILE), text).unwrap();
    stage.world().resource::<AssetServer>().reload(FILE);
}

#[test]
fn a_follower_leans_in_its_first_frame_and_follows_a_reload() {
    let (mut stage, folder, pine) = forest(|_| {});
    stage.assert_pose(pine, 0.0, 9.0);
    let late = stage.spawn(AlignProfile::new("Pine"));
    stage.step(1);
    stage.assert_pose(late, 0.0, 9.0);
    stage.assert_all_sleep();

    rewrite(&mut stage, &folder, "[pine]\npercent = 60\nsnap = 1\n");
    stage.step_until(|stage| stage.tilt_degrees(pine) > 10.0);
    stage.assert_pose(pine, 1.0, 18.0);
    stage.assert_pose(late, 1.0, 18.0);
    assert_eq!(stage.warnings(), [""; 0]);
}

#[test]
fn a_bad_reload_leaves_the_last_good_values() {
    let (mut stage, folder, pine) = forest(|_| {});
    rewrite(&mut stage, &folder, "[pine]\nprecent = 60\n");
    stage.step_until(|stage| {
        !stage.world().resource::<Messages<AssetLoadFailedEvent<AlignProfiles>>>().is_empty()
    });
    let late = stage.spawn(AlignProfile::new("pine"));
    stage.step(3);
    stage.assert_pose(pine, 0.0, 9.0);
    stage.assert_pose(late, 0.0, 9.0);

    rewrite(&mut stage, &folder, "[pine]\npercent = 60\n");
    stage.step_until(|stage| stage.tilt_degrees(pine) > 10.0);
}

#[test]
fn an_unknown_name_gets_one_warning_with_the_nearest() {
    let (mut stage, _folder, _) = forest(|_| {});
    stage.world().spawn_batch(vec![AlignProfile::new("pien"); 50]);
    stage.step(200);
    stage.assert_warned_once(&["\"pien\"", "Did you mean \"pine\""]);
}

#[test]
fn a_follower_keeps_its_planet() {
    let (mut stage, _folder, _) = forest(|_| {});
    let up = AlignUp::AwayFrom(stage.spawn(Transform::from_xyz(0.0, -9.0, 0.0)));
    let walker = stage.spawn((AlignProfile::new("pine"), AlignToNormal::default().with_up(up)));
    stage.step(1);
    assert_eq!(stage.get::<AlignToNormal>(walker), &AlignToNormal::from_percent(30.0).with_up(up));
}

#[test]
fn a_reload_leaves_alone_the_followers_of_profiles_that_it_did_not_change() {
    let (mut stage, folder, pine) = forest(|_| {});
    stage.settings(pine).percent = 100.0;
    let boulder = stage.spawn(AlignProfile::new("boulder"));
    rewrite(&mut stage, &folder, "[pine]\npercent = 30\n[boulder]\npercent = 60\n");
    stage.step_until(|stage| stage.has::<AlignToNormal>(boulder));
    stage.assert_pose(pine, 0.0, 30.0);
}
