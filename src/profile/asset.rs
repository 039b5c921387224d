//! A file of profiles, in memory.

use std::collections::BTreeMap;

use bevy::{
    asset::{AssetLoader, AsyncReadExt, LoadContext, io::Reader},
    prelude::*,
};

use super::{
    error::ProfileError,
    fields::FIELDS,
    parse::parse,
    text::{LARGEST_FILE, Text},
};
use crate::settings::AlignToNormal;

/// The named settings in one `*.align.toml` file. An entity follows one through
/// [`AlignProfile`](super::AlignProfile).
///
/// ```
/// # use bevy_align::prelude::*;
/// let text = "version = 1\n[pine]\npercent = 30\nsnap = 0\n";
/// let profiles = AlignProfiles::parse(text.as_bytes(), "forest.align.toml")?;
/// assert_eq!(profiles.get("pine"), Some(&AlignToNormal::from_percent(30.0).with_snap(0.0)));
/// # Ok::<(), bevy_align::ProfileError>(())
/// ```
///
/// A reload that fails leaves the last good values in force. One that succeeds keeps the edits that
/// are not yet saved, except of keys that were changed in the file.
#[derive(Asset, TypePath, Clone, Debug, Default)]
#[type_path = "bevy_align"]
pub struct AlignProfiles {
    pub(crate) current: BTreeMap<String, AlignToNormal>,
    /// As the file had them.
    pub(super) saved: BTreeMap<String, AlignToNormal>,
    /// As they were last downloaded, in a browser. They count as saved only once the server has them.
    pub(crate) downloaded: BTreeMap<String, AlignToNormal>,
    /// The file, in case it is gone by the time of a save.
    pub(super) text: Text,
    /// Set by the loader, so that a reload can be told from an edit.
    pub(super) just_loaded: bool,
}

impl AlignProfiles {
    /// Reads the bytes of a file, in UTF-8 or UTF-16. Its name, `file`, is for messages.
    ///
    /// # Errors
    ///
    /// Fails on a file over 1 MiB, one of a newer format, or at the first mistake in it.
    pub fn parse(bytes: &[u8], file: &str) -> Result<Self, ProfileError> {
        let text = Text::decode(bytes, file)?;
        let saved = parse(&text.content, file)?;
        Ok(Self { current: saved.clone(), saved, text, ..default() })
    }

    /// The profile with exactly this name.
    #[must_use]
    pub fn get(&self, name: &str) -> Option<&AlignToNormal> {
        self.current.get(name)
    }

    /// The profile with exactly this name, to edit. Its followers change with it.
    pub fn get_mut(&mut self, name: &str) -> Option<&mut AlignToNormal> {
        self.current.get_mut(name)
    }

    /// Every profile, sorted by name.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &AlignToNormal)> {
        self.current.iter().map(|(name, settings)| (name.as_str(), settings))
    }

    /// Whether there are edits that have not been saved.
    #[must_use]
    pub fn is_edited(&self) -> bool {
        self.current != self.saved
    }

    /// Whether there are edits, and the last download has them all.
    #[cfg(feature = "panel")]
    pub(crate) fn is_downloaded(&self) -> bool {
        self.is_edited() && self.current == self.downloaded
    }

    /// Takes over the unsaved edits of the asset that this one replaces.
    pub(super) fn keep_edits_of(&mut self, earlier: &Self) {
        for (name, current) in &mut self.current {
            if let Some((was, edited)) = earlier.saved.get(name).zip(earlier.current.get(name)) {
                // A download that has been put in place is not somebody else's change.
                let downloaded = earlier.downloaded.get(name).unwrap_or(was);
                for field in FIELDS {
                    if field.agrees(current, was) || field.agrees(current, downloaded) {
                        field.copy(edited, current);
                    }
                }
            }
        }
        if self.saved != earlier.downloaded {
            self.downloaded.clone_from(&earlier.downloaded);
        }
    }
}

#[derive(TypePath)]
#[type_path = "bevy_align"]
#[type_name = "AlignProfilesLoader"]
pub(super) struct Loader {
    /// Where Bevy's default asset source is.
    #[cfg_attr(
        not(target_arch = "wasm32"),
        expect(dead_code, reason = "only a browser has a cache")
    )]
    pub root: String,
}

impl AssetLoader for Loader {
    type Asset = AlignProfiles;
    type Settings = ();
    type Error = ProfileError;

    async fn load(
        &self,
        reader: &mut dyn Reader,
        (): &(),
        context: &mut LoadContext<'_>,
    ) -> Result<AlignProfiles, ProfileError> {
        let file = context.path().to_string();
        let mut bytes = Vec::new();
        let mut limited = reader.take(LARGEST_FILE as u64 + 1);
        limited.read_to_end(&mut bytes).await.map_err(ProfileError::io(&file))?;
        #[cfg(target_arch = "wasm32")]
        let bytes = super::web::read_afresh(&self.root, context).await.unwrap_or(bytes);
        Ok(AlignProfiles { just_loaded: true, ..AlignProfiles::parse(&bytes, &file)? })
    }

    fn extensions(&self) -> &[&str] {
        &["align.toml"]
    }
}

#[test]
fn a_reload_keeps_edits_until_the_file_has_them() {
    let file = |percent: u8| {
        AlignProfiles::parse(format!("[a]\npercent = {percent}").as_bytes(), "").unwrap()
    };
    for (downloaded, edited, on_server, right) in
        [(60, 60, 30, 60), (60, 60, 60, 60), (60, 70, 60, 70), (60, 30, 60, 30), (60, 60, 5, 5)]
    {
        let earlier = AlignProfiles {
            current: file(edited).saved,
            downloaded: file(downloaded).saved,
            ..file(30)
        };
        let mut reloaded = file(on_server);
        reloaded.keep_edits_of(&earlier);
        assert_eq!(
            (reloaded.is_edited(), reloaded.current),
            (right != on_server, file(right).saved)
        );
    }
}
