//! Entities that take their settings from a profile.

use std::collections::BTreeMap;

use bevy::{
    ecs::{entity_disabling::Disabled, message::MessageCursor},
    platform::collections::{HashMap, HashSet},
    prelude::*,
};

use super::{asset::AlignProfiles, spelling::nearest};
use crate::{
    settings::{AlignToNormal, AlignUp},
    world::names::Names,
};

/// Gives this entity the [`AlignToNormal`] of the named profile, once that has loaded and again
/// whenever an edit or a reload changes it.
///
/// A file cannot name a planet, so an entity that has [`AlignUp::AwayFrom`] keeps it unless the
/// profile sets another up.
#[derive(Component, Reflect, Clone, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serialize", derive(serde::Serialize, serde::Deserialize), serde(default))]
#[reflect(Component, Default, Clone, Debug, PartialEq)]
#[type_path = "bevy_align"]
#[require(Transform)]
#[non_exhaustive]
pub struct AlignProfile {
    /// A table's name in any loaded [`AlignProfiles`]. Letter case matters only between names that
    /// differ in nothing else. Default: empty.
    pub name: String,
}

impl AlignProfile {
    /// Follows the profile called `name`.
    #[must_use]
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into() }
    }
}

/// The files of every `AlignProfilesPlugin`.
#[derive(Resource, Default)]
pub(crate) struct KeptFiles(pub Vec<Handle<AlignProfiles>>);

/// The profiles of all loaded files, as their followers last got them.
#[derive(Resource, Default)]
pub(crate) struct Directory {
    files: BTreeMap<AssetId<AlignProfiles>, AlignProfiles>,
    profiles: BTreeMap<String, (AssetId<AlignProfiles>, AlignToNormal)>,
    by_lowercase: HashMap<String, String>,
    /// Kept here, not in the system, which runs in several schedules.
    events: MessageCursor<AssetEvent<AlignProfiles>>,
    /// Whether there has been an event since the followers were last brought up to date.
    is_stale: bool,
    /// Names that were asked for and not found, with a follower and the number of runs since.
    unknown: HashMap<String, (Entity, u32)>,
}

impl Directory {
    /// The profile that `name` stands for: its own name, its file and its settings.
    pub fn find(&self, name: &str) -> Option<(&str, AssetId<AlignProfiles>, &AlignToNormal)> {
        let exact = self.profiles.get_key_value(name);
        let found = exact
            .or_else(|| self.profiles.get_key_value(self.by_lowercase.get(&name.to_lowercase())?));
        found.map(|(name, (file, settings))| (name.as_str(), *file, settings))
    }

    /// Takes note of an edit whose maker gives it to the followers, so that they are not given it again.
    #[cfg(feature = "panel")]
    pub fn note_edit(&mut self, name: &str, new: AlignToNormal) -> Option<()> {
        let (file, settings) = self.profiles.get_mut(name)?;
        (*settings, *self.files.get_mut(file)?.get_mut(name)?) = (new, new);
        Some(())
    }

    pub(super) fn note_events(&mut self, events: &Messages<AssetEvent<AlignProfiles>>) {
        self.is_stale |= self.events.read(events).count() > 0;
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.profiles.keys().map(String::as_str)
    }

    /// Gives the names of the profiles that are new, or differ from what they were.
    fn refresh(&mut self, assets: &mut Assets<AlignProfiles>) -> HashSet<String> {
        let earlier_files = core::mem::take(&mut self.files);
        for id in assets.ids().collect::<Vec<_>>() {
            let Some(file) = assets.get_mut_untracked(id) else {
                continue;
            };
            if core::mem::take(&mut file.just_loaded) {
                earlier_files.get(&id).inspect(|earlier| file.keep_edits_of(earlier));
            }
            self.files.insert(id, file.clone());
        }

        let earlier = core::mem::take(&mut self.profiles);
        for (&id, file) in &self.files {
            for (name, &settings) in file.iter() {
                if !self.profiles.contains_key(name) {
                    self.profiles.insert(name.to_owned(), (id, settings));
                } else if !earlier.contains_key(name) || !earlier_files.contains_key(&id) {
                    warn!(
                        "Two files have a profile \"{name}\", and only the first is used. Rename one."
                    );
                }
            }
        }
        self.by_lowercase =
            self.names().map(|name| (name.to_lowercase(), name.to_owned())).collect();
        let edited = self.profiles.iter().filter(|&(name, now)| earlier.get(name) != Some(now));
        edited.map(|(name, _)| name.clone()).collect()
    }

    fn warn_about_unknown(&mut self, names: &Names) {
        /// A file that is loaded a little after its followers are spawned is no mistake.
        const PATIENCE: u32 = 60;

        for (name, (follower, runs)) in
            self.unknown.iter_mut().filter(|(_, (_, runs))| *runs < PATIENCE)
        {
            *runs += 1;
            if *runs == PATIENCE {
                let remedy = match nearest(name, self.profiles.keys()) {
                    Some((nearest, _)) => format!(
                        "Did you mean \"{nearest}\"? If not, add a table [{name}] with a setting in it."
                    ),
                    None => "Load a file with `AlignProfilesPlugin::new(path)`.".to_owned(),
                };
                warn!(
                    "There is no profile \"{name}\" for {} to follow. {remedy}",
                    names.of(*follower)
                );
            }
        }
    }
}

/// What a `profile` gives a follower that has these settings of its `own`.
pub(crate) fn as_followed(profile: AlignToNormal, own: &AlignToNormal) -> AlignToNormal {
    let keeps_planet = matches!(own.up, AlignUp::AwayFrom(_)) && profile.up == AlignUp::default();
    if keeps_planet { profile.with_up(own.up) } else { profile }
}

pub(crate) fn follow_profiles(
    mut commands: Commands,
    mut directory: ResMut<Directory>,
    mut assets: ResMut<Assets<AlignProfiles>>,
    events: Res<Messages<AssetEvent<AlignProfiles>>>,
    mut followers: ParamSet<(
        Query<Follower, (Changed<AlignProfile>, Allow<Disabled>)>,
        Query<Follower, Allow<Disabled>>,
    )>,
    (server, kept): (Res<AssetServer>, Res<KeptFiles>),
    names: Names,
) {
    let directory = &mut *directory;
    directory.note_events(&events);
    let any_event = core::mem::take(&mut directory.is_stale);
    let renewed = if any_event { directory.refresh(&mut assets) } else { HashSet::new() };

    let mut unknown = core::mem::take(&mut directory.unknown);
    let follow =
        |(entity, profile, settings): (Entity, Ref<AlignProfile>, Option<Mut<AlignToNormal>>)| {
            match (directory.find(&profile.name), settings) {
                (None, _) => drop(unknown.entry_ref(profile.name.as_str()).or_insert((entity, 0))),
                (Some((name, ..)), _) if !profile.is_changed() && !renewed.contains(name) => {}
                (Some((.., &new)), None) => drop(commands.entity(entity).try_insert(new)),
                (Some((.., &new)), Some(mut settings)) => {
                    settings.set_if_neq(as_followed(new, &settings));
                }
            }
        };
    match any_event {
        true => followers.p1().iter_mut().for_each(follow),
        false => followers.p0().iter_mut().for_each(follow),
    }
    if any_event {
        unknown.retain(|name, _| directory.find(name).is_none());
    }
    directory.unknown = unknown;

    // A file that is on its way may have the name. One that has failed has said so itself.
    if !directory.unknown.is_empty() && kept.0.iter().all(|file| server.is_loaded(file)) {
        directory.warn_about_unknown(&names);
    }
}

type Follower = (Entity, Ref<'static, AlignProfile>, Option<&'static mut AlignToNormal>);
