//! Editing a profile, and with it all its followers.

use bevy::{ecs::entity_disabling::Disabled, prelude::*};

use super::baseline::{Start, planet_of, settings_of, write_settings};
use crate::profile::{
    AlignProfile, AlignProfiles, Directory, as_followed,
    fields::{FIELDS, Field},
};
use crate::settings::{AlignToNormal, AlignUp};

/// A profile as it was before an edit.
pub(super) struct ProfileBefore {
    name: String,
    settings: AlignToNormal,
    /// The followers that had been tuned on their own. An edit of the profile overwrites that.
    tuned: Vec<(Entity, AlignToNormal)>,
}

impl ProfileBefore {
    pub fn new(world: &mut World, name: &str, settings: AlignToNormal) -> Self {
        let followers = followers(world, name).into_iter();
        let tuned = followers.filter_map(|it| Some((it, settings_of(world, it)?)));
        let tuned = tuned.filter(|(_, own)| *own != as_followed(settings, own)).collect();
        Self { name: name.to_owned(), settings, tuned }
    }

    /// Does nothing if the profile is gone.
    pub fn edit(
        &self,
        world: &mut World,
        start: Start,
        edit: impl FnOnce(&mut AlignToNormal),
    ) -> Option<AlignToNormal> {
        let (_, file, _) = world.resource::<Directory>().find(&self.name)?;
        let mut files = world.resource_mut::<Assets<AlignProfiles>>();
        let new = files.get_mut(file)?.get_mut(&self.name).map(|it| {
            edit(it);
            *it
        })?;
        world.resource_mut::<Directory>().note_edit(&self.name, new);
        for follower in followers(world, &self.name) {
            let mut own = settings_of(world, follower).unwrap_or(new);
            // An edit has taken it off its planet, to which the default up brings it back.
            if own.up != default() && own.up.planet().is_none() {
                own.up = planet_of(world, follower).map_or(own.up, AlignUp::AwayFrom);
            }
            write_settings(world, follower, as_followed(new, &own), start);
        }
        Some(new)
    }

    /// Puts back these `fields` of the profile, and whatever its followers had of their own.
    pub fn restore<'a>(&self, world: &mut World, fields: impl Iterator<Item = &'a Field>) {
        let put_back = |it: &mut _| fields.for_each(|field| field.copy(&self.settings, it));
        let Some(profile) = self.edit(world, Start::Baseline, put_back) else { return };
        for (follower, own) in &self.tuned {
            let mut new = as_followed(profile, own);
            let differing = FIELDS.iter().filter(|field| !field.agrees(own, &self.settings));
            differing.for_each(|field| field.copy(own, &mut new));
            write_settings(world, *follower, new, Start::Baseline);
        }
    }
}

fn followers(world: &mut World, name: &str) -> Vec<Entity> {
    let mut all = world.query_filtered::<(Entity, &AlignProfile), Allow<Disabled>>();
    let directory = world.resource::<Directory>();
    let follows = |it: &AlignProfile| directory.find(&it.name).is_some_and(|it| it.0 == name);
    all.iter(world).filter(|it| follows(it.1)).map(|it| it.0).collect()
}
