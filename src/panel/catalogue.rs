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
    /// These and the names are in [`natural_order`], and all entities in the order of their numbers.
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
        let directory = world.resource::<Directory>();
        let is_there =
            |group: &Group| directory.find(&group.name).is_some_and(|it| it.0 == group.name);
        let same_profiles =
            directory.names().count() == self.profiles.len() && self.profiles.iter().all(is_there);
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
        let mut all = Vec::from_iter(query.iter(world));
        all.sort_by_key(|it| it.0.index_u32());
        for (entity, name, profile) in all {
            name.map_or(&mut self.unnamed, |name| names.entry(name).or_default()).push(entity);
            if let Some((name, ..)) = profile.and_then(|profile| directory.find(&profile.name)) {
                profiles.entry(name).or_default().push(entity);
            }
        }
        let group = |(name, members): (&str, _)| Group { name: name.to_owned(), members };
        self.profiles = profiles.into_iter().map(group).collect();
        self.names = names.into_iter().map(group).collect();
        for groups in [&mut self.profiles, &mut self.names] {
            groups.sort_by_cached_key(|it| (natural_order(&it.name), it.name.clone()));
        }
    }

    pub fn members(&self, selection: &AlignSelection) -> Vec<Entity> {
        let find = |groups: &[Group], name: &str| {
            groups
                .iter()
                .find(|it| it.name == name)
                .map(|it| it.members.clone())
                .unwrap_or_default()
        };
        match selection {
            AlignSelection::Profile(name) => find(&self.profiles, name),
            AlignSelection::Name(name) => find(&self.names, name),
            AlignSelection::Entity(entity) => vec![*entity],
        }
    }
}

/// A key by which "row 30" comes before "Row 100": lower case, with each number padded by zeros.
fn natural_order(name: &str) -> String {
    /// The digits of the largest `u64`.
    const WIDTH: usize = 20;

    let (mut key, mut rest) = (String::new(), name);
    while !rest.is_empty() {
        let (words, tail) =
            rest.split_at(rest.find(|it: char| it.is_ascii_digit()).unwrap_or(rest.len()));
        rest = tail.trim_start_matches(|it: char| it.is_ascii_digit());
        key += &words.to_lowercase();
        if !tail.is_empty() {
            key += &format!("{:0>WIDTH$}", &tail[..tail.len() - rest.len()]);
        }
    }
    key
}

#[test]
fn numbers_in_names_are_sorted_as_numbers() {
    let names = [
        "",
        "2",
        "10",
        "oak",
        "Pine.002",
        "pine.10",
        "row 9 b",
        "row 30",
        "Row 30 a",
        "row 100",
        "ёлка 1",
    ];
    for pair in names.windows(2) {
        assert!(natural_order(pair[0]) < natural_order(pair[1]), "{pair:?}");
    }
}
