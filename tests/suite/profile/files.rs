//! Reading and saving files of profiles.

use std::{fs, path::PathBuf};

use bevy::prelude::*;
use bevy_align::{ProfileError, prelude::*};
use tempfile::TempDir;

use crate::{align::random_settings::random_settings, support::stage::*};

pub const VERSION_1: &str = include_str!("../../fixtures/v1/every_key.align.toml");

fn parse(text: impl AsRef<[u8]>) -> Result<AlignProfiles, ProfileError> {
    AlignProfiles::parse(text.as_ref(), "forest.align.toml")
}

/// The ways in which editors save text.
fn encodings(text: &str) -> Vec<Vec<u8>> {
    let texts = [text.to_owned(), text.replace('\n', "\r\n"), text.replace('\n', "\r")];
    let marked = texts.into_iter().flat_map(|text| [format!("\u{feff}{text}"), text]);
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    marked
        .flat_map(|it| {
            [utf16(&it, u16::to_le_bytes), utf16(&it, u16::to_be_bytes), it.into_bytes()]
        })
        .collect()
}

fn on_disk(bytes: impl AsRef<[u8]>) -> (TempDir, PathBuf, AlignProfiles) {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("forest.align.toml");
    fs::write(&path, &bytes).unwrap();
    (folder, path, parse(bytes).unwrap())
}

#[test]
fn format_version_1_opens_whole() {
    let others =
        snapped(100.0).with_axes(TiltAxes::Roll).with_up(AlignUp::Cling).with_model_up(Dir3::NEG_Z);
    let expected =
        [("defaults", &default()), ("everything", &every_builder()), ("other_spellings", &others)];
    assert_eq!(parse(VERSION_1).unwrap().iter().collect::<Vec<_>>(), expected);
}

#[test]
fn the_keys_of_release_0_1_1_open_whole() {
    let profiles = parse(include_str!("../../fixtures/v1-0.1.1/added_keys.align.toml")).unwrap();
    let expected = [
        ("defaults", &default()),
        ("prop", &AlignToNormal::prop(30.0)),
        ("ring", &AlignToNormal::default().with_support(Support::Above)),
        ("standing", &standing_builders()),
    ];
    assert_eq!(profiles.iter().collect::<Vec<_>>(), expected);
}

#[test]
fn the_keys_of_release_0_1_2_open_whole() {
    let profiles = parse(include_str!("../../fixtures/v1-0.1.2/added_keys.align.toml")).unwrap();
    assert_eq!(
        profiles.iter().collect::<Vec<_>>(),
        [("defaults", &default()), ("passenger", &moving_builders())]
    );
}

#[test]
fn the_keys_of_release_0_1_3_open_whole() {
    let profiles = parse(include_str!("../../fixtures/v1-0.1.3/added_keys.align.toml")).unwrap();
    let snapped = AlignToNormal::default().with_snap(0.0);
    for (name, right) in [
        ("pine", snapped.with_foot(Foot::Rooted)),
        ("boulder", snapped.with_foot(Foot::Underside).with_embed(0.25)),
        ("car", snapped.with_foot(Foot::Corners)),
    ] {
        assert_eq!(profiles.get(name), Some(&right));
    }
}

#[test]
fn files_as_people_save_them_load_the_same() {
    let expected =
        AlignToNormal::from_percent(30.0).with_max_tilt(0.0).with_heading(HeadingMode::KeepBearing);
    for text in [
        "version = 1\n[\"松\"]\npercent = 30\nmax_tilt = 0\nheading = \"keep_bearing\"\n",
        "VERSION = 1.0\n['松']\nPercent = 30.0\nMaxTilt = 0.0\nHEADING = 'KeepBearing'",
        "[松]\npercent = 3e1\nmax-tilt = 0\nheading = \"Keep Bearing\"\n",
    ] {
        for bytes in encodings(text) {
            assert_eq!(parse(bytes).unwrap().get("松"), Some(&expected), "{text}");
        }
    }
}

#[test]
fn a_mistake_names_the_file_the_line_the_key_and_the_remedy() {
    for (text, words) in [
        ("[pine]\nsnap = 0\nprecent = 30", &["line 3", "`precent`", "Did you mean `percent`"][..]),
        ("[pine]\npercnt = 30", &["line 2", "`percent`"]),
        ("[pine]\npercent = \"lots\"", &["line 2", "`percent`", "0 to 100"]),
        ("[pine]\npercent = 130", &["line 2", "0 to 100"]),
        ("[pine]\npercent = 30,5", &["line 2", "`percent`", "point in decimals"]),
        ("[pine]\npercent = 3\nPERCENT = 4", &["line 3", "twice"]),
        ("[pine]\n\nnormals = \"smoth\"", &["line 3", "`normals`", "Did you mean \"smooth\""]),
        ("[pine]\nsnap =\u{a0}1", &["line 2", "`snap`", "U+00A0"]),
        ("[pine]\nreach = -1", &["line 2", "`reach`"]),
        ("[pine]\nhalf_life = nan", &["line 2", "`half_life`"]),
        ("[pine]\nlayers = [32]", &["line 2", "0 to 31"]),
        ("percent = 30", &["line 1", "[pine]"]),
        ("\nversion = 2\n[pine]\nfuture = 1", &["line 2", "`version`", "Update bevy_align"]),
    ] {
        let message = parse(text).unwrap_err().to_string();
        assert!(
            message.starts_with("forest.align.toml") && words.iter().all(|it| message.contains(it)),
            "{message}"
        );
    }
    assert!(matches!(parse("#".repeat((1 << 20) + 1)), Err(ProfileError::TooLarge { .. })));
    assert!(parse("#".repeat(1 << 20)).is_ok());
}

#[test]
fn saving_changes_only_the_edited_values() {
    let before =
        "# Trees\n[pine]\nPercent = 30 # by eye\n\n[ёлка] # Ours\nsnap = 0\n\n[editor]\nzoom = 2\n";
    let after = before.replace("30", "42.5").replace("snap = 0\n", "snap = 0\nmax_tilt = 25\n");
    for (before, after) in encodings(before).into_iter().zip(encodings(&after)) {
        let (folder, path, mut profiles) = on_disk(before);
        profiles.get_mut("pine").unwrap().percent = 42.5;
        profiles.get_mut("ёлка").unwrap().max_tilt = Some(25f32.to_radians());
        assert!(profiles.is_edited());
        profiles.save(&path).unwrap();
        assert_eq!(fs::read(&path).unwrap(), after);
        assert!(!profiles.is_edited());
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    }
}

#[test]
fn any_settings_come_back_from_a_save() {
    let (mut dice, (_folder, path, mut profiles)) = (Dice::new(1), on_disk("[pine]"));
    for _ in 0..100 {
        let mut settings = random_settings(&mut dice, Entity::PLACEHOLDER);
        if let AlignUp::AwayFrom(_) = settings.up {
            settings.up = default();
        }
        *profiles.get_mut("pine").unwrap() = settings;
        profiles.save(&path).unwrap();
        let loaded = *parse(fs::read(&path).unwrap()).unwrap().get("pine").unwrap();
        // An angle may lose its last bit on the way through degrees.
        assert_eq!(format!("{loaded:.4?}"), format!("{settings:.4?}"));
    }
}

#[test]
fn changes_on_disk_are_kept_or_stop_the_save() {
    let (_folder, path, mut profiles) = on_disk("[pine]\npercent = 30\n");
    profiles.get_mut("pine").unwrap().percent = 40.0;
    for theirs in ["[pine]\npercent = 35\n", "[fir]\npercent = 30\n", "[pine\n"] {
        fs::write(&path, theirs).unwrap();
        assert!(profiles.save(&path).is_err());
        assert_eq!(fs::read_to_string(&path).unwrap(), theirs);
        assert_eq!(profiles.get("pine").unwrap().percent, 40.0);
    }
    fs::write(&path, "[pine]\npercent = 30\nsnap = 1\n").unwrap();
    profiles.save(&path).unwrap();
    assert_eq!(fs::read_to_string(&path).unwrap(), "[pine]\npercent = 40\nsnap = 1\n");
}

#[test]
fn a_failed_save_loses_nothing() {
    let (folder, path, mut profiles) = on_disk("[pine]\n");
    profiles.get_mut("pine").unwrap().percent = f32::NAN;
    assert!(profiles.save(&path).is_err());

    profiles.get_mut("pine").unwrap().percent = 40.0;
    let mut permissions = fs::metadata(&path).unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(&path, permissions).unwrap();
    for path in [&path, &folder.path().join("no/such.align.toml")] {
        assert!(matches!(profiles.save(path), Err(ProfileError::Io { .. })));
    }
    assert_eq!(fs::read_to_string(&path).unwrap(), "[pine]\n");
    assert!(profiles.is_edited());
}

#[test]
fn the_keys_for_standing_load_however_they_are_saved() {
    for text in [
        "[hero]\nsnap = 0\nsnap_mode = \"floor\"\nfoot = [0, -0.5, 0.25]\nsupport = \"below\"\nstep_easing = 0.1\n",
        "[hero]\nSnap = true\nSnapMode = 'Floor'\nFOOT = [0.0, -5e-1, 0.25,]\nSupport = 'BELOW'\nstep-easing = 0.1",
    ] {
        for bytes in encodings(text) {
            assert_eq!(parse(bytes).unwrap().get("hero"), Some(&standing_builders()), "{text}");
        }
    }
    assert_eq!(
        parse("[pine]\npercent = 30\nsnap = 0\nfoot = 'Model'").unwrap().get("pine"),
        Some(&AlignToNormal::prop(30.0))
    );
    for (text, remedy) in [
        ("foot = 'modle'", "Did you mean \"model\""),
        ("foot = [0, nan, 0]", "finite"),
        ("step_easing = -1", "zero or more"),
    ] {
        let message = parse(format!("[pine]\nsnap = 0\n{text}")).unwrap_err().to_string();
        assert!(message.contains("line 3") && message.contains(remedy), "{message}");
    }
}

#[test]
fn a_stray_line_ending_does_not_change_the_others() {
    for (before, after) in [
        ("# Trees\n\r[pine]\npercent = 30\n", "# Trees\n\n[pine]\npercent = 40\n"),
        ("# Trees\r\n[pine]\npercent = 30\n", "# Trees\n[pine]\npercent = 40\n"),
        ("# Trees\r\n[pine]\npercent = 30\r\n", "# Trees\r\n[pine]\r\npercent = 40\r\n"),
    ] {
        let (_folder, path, mut profiles) = on_disk(before);
        profiles.get_mut("pine").unwrap().percent = 40.0;
        profiles.save(&path).unwrap();
        assert_eq!(fs::read_to_string(&path).unwrap(), after);
    }
}

#[test]
fn a_file_that_was_deleted_comes_back_with_the_usual_permissions() {
    let (_folder, path, mut profiles) = on_disk("[pine] # tall\n");
    let usual = fs::metadata(&path).unwrap().permissions();
    fs::remove_file(&path).unwrap();
    profiles.get_mut("pine").unwrap().percent = 40.0;
    profiles.save(&path).unwrap();
    assert_eq!(fs::read_to_string(&path).unwrap(), "[pine] # tall\npercent = 40\n");
    assert_eq!(fs::metadata(&path).unwrap().permissions(), usual);
}
