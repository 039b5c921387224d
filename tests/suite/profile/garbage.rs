//! Generated garbage, for the readers of profiles and extras.

use std::{sync::mpsc, time::Duration};

use bevy_align::prelude::*;

use crate::{integrations::extras::extras, memory, profile::files::VERSION_1, support::stage::*};

const PIECES: &[&str] = &[
    "[",
    "]",
    "[[",
    "{",
    "}",
    "\"",
    "'",
    "\"\"\"",
    "=",
    ":",
    ".",
    ",",
    "\n",
    "\r",
    "\\",
    "\\u",
    "#",
    "-",
    "nan",
    "inf",
    "1e999",
    "99999999999999999999",
    "0x",
    "true",
    "null",
    "percent",
    "align",
    "松",
    "\0",
    "\u{feff}",
    "1979-05-27",
];

fn mangled(text: &str, dice: &mut Dice) -> Vec<u8> {
    let mut bytes = text.as_bytes().to_vec();
    for _ in 0..dice.0.u32(1..4) {
        let start = dice.0.usize(..=bytes.len());
        let end = bytes.len().min(start + dice.pick(&[0, 0, 1, 3, 40]));
        let new = match dice.0.u32(..200) {
            0 => dice.pick(PIECES).repeat(20_000).into_bytes(),
            1..20 => vec![dice.0.u8(..)],
            _ => dice.pick(PIECES).into(),
        };
        bytes.splice(start..end, new);
    }
    bytes
}

/// Runs `work` in a process of its own, and fails if it hangs or takes 256 MB.
fn under_caps(test: &str, work: fn()) {
    memory::alone(test, || {
        let (done, waiting) = mpsc::channel();
        let before = memory::allocated();
        std::thread::spawn(move || {
            work();
            done.send(())
        });
        while let Err(why) = waiting.recv_timeout(Duration::from_millis(2)) {
            assert_eq!(why, mpsc::RecvTimeoutError::Timeout, "it panicked");
            assert!(memory::allocated() < before + (256 << 20), "it takes too much memory");
        }
    });
}

#[test]
fn no_profile_file_panics_or_gives_unusable_settings() {
    under_caps("garbage::no_profile_file", || {
        let (mut dice, mut loaded) = (Dice::new(1), 0);
        let many_keys =
            (0..60_000).map(|key| format!("[t{key}]\nk=1\n")).collect::<String>().into_bytes();
        for bytes in (0..20_000).map(|_| mangled(VERSION_1, &mut dice)).chain([many_keys]) {
            match AlignProfiles::parse(&bytes, "junk") {
                Ok(profiles) => {
                    loaded += profiles.iter().inspect(|it| it.1.check().unwrap()).count()
                }
                Err(error) => assert!(
                    error.to_string().starts_with("junk") && error.to_string().len() < 600,
                    "{error}"
                ),
            }
        }
        assert!(loaded > 1000);
    });
}

#[test]
fn no_extras_panic_or_give_unusable_settings() {
    under_caps("garbage::no_extras", || {
        let mut stage = Stage::with(|app| _ = app.add_plugins(AlignExtrasPlugin::default()));
        let mut dice = Dice::new(2);
        for _ in 0..5000 {
            let text = dice.pick(&[
                r#"{"align":30.5,"align_surface":1}"#,
                r#"{"align":"30 %","align_surface":"yes"}"#,
            ]);
            stage.spawn(extras(String::from_utf8_lossy(&mangled(text, &mut dice))));
        }
        stage.step(2);
        let mut all = stage.world().query::<&AlignToNormal>();
        assert!(all.iter(stage.app.world()).inspect(|it| it.check().unwrap()).count() > 50);
    });
}
