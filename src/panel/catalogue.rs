//! What can be tuned: every aligned entity, by profile and by name.

use std::collections::BTreeMap;

use bevy::{platform::collections::HashMap, prelude::*};

use super::state::AlignSelection;
use crate::{
    profile::{AlignProfile, Directory},
    settings::AlignToNormal,
};

pub(super) struct Group {
    pub name: String,
    pub members: Vec<Entity>,
}

/// It is made again only when an entity, a name or a profile has come or gone.
#[derive(Default)]
pub(super) struct Catalogue {
    /// These and the names are sorted.
    pub profiles: Vec<Group>,
    pub names: Vec<Group>,
    pub unnamed: Vec<Entity>,
    pub count: usize,
    stale: bool,
    /// Frames until it may be made again, so that a large world which keeps spawning stays smooth.
    pause: usize,
}

type Listed =
    (With<AlignToNormal>, Or<(Added<AlignToNormal>, Changed<Name>, Changed<AlignProfile>)>);

impl Catalogue {
    /// Gives whether anything changed.
    pub fn refresh(&mut self, world: &mut World) -> bool {
        /// Making it takes about a tenth of a millisecond for this many.
        const ENTITIES_PER_FRAME: usize = 2000;

        let census = |all: Query<(), With<AlignToNormal>>, changed: Query<(), Listed>| {
            (all.count(), !changed.is_empty())
        };
        let (count, changed) = world.run_system_cached(census).unwrap_or_default();
        let same_profiles =
            world.resource::<Directory>().names().eq(self.profiles.iter().map(|it| &*it.name));
        self.stale |= changed || count != self.count || !same_profiles;
        self.pause = self.pause.saturating_sub(1);
        let due = self.stale && self.pause == 0;
        if due {
            (self.count, self.stale, self.pause) = (count, false, count / ENTITIES_PER_FRAME);
            self.collect(world);
        }
        due
    }

    fn collect(&mut self, world: &mut World) {
        let mut query = world
            .query_filtered::<(Entity, Option<&Name>, Option<&AlignProfile>), With<AlignToNormal>>(
            );
        let directory = world.resource::<Directory>();
        let mut profiles: BTreeMap<_, _> =
            directory.names().map(|name| (name, Vec::new())).collect();
        let mut names = HashMap::<&str, Vec<Entity>>::new();
        self.unnamed.clear();
        for (entity, name, profile) in query.iter(world) {
            name.map_or(&mut self.unnamed, |name| names.entry(name).or_default()).push(entity);
            if let Some((name, ..)) = profile.and_then(|profile| directory.find(&profile.name)) {
                profiles.entry(name).or_default().push(entity);
            }
        }
        let group = |(name, members): (&str, _)| Group { name: name.to_owned(), members };
        self.profiles = profiles.into_iter().map(group).collect();
        self.names = names.into_iter().map(group).collect();
        self.names.sort_unstable_by(|a, b| a.name.cmp(&b.name));
    }

    pub fn members(&self, selection: &AlignSelection) -> Vec<Entity> {
        let find = |groups: &[Group], name: &str| {
            let index = groups.binary_search_by(|group| group.name.as_str().cmp(name));
            index.map(|index| groups[index].members.clone()).unwrap_or_default()
        };
        match selection {
            AlignSelection::Profile(name) => find(&self.profiles, name),
            AlignSelection::Name(name) => find(&self.names, name),
            AlignSelection::Entity(entity) => vec![*entity],
        }
    }
}
