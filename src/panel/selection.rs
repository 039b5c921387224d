//! What is being tuned, and the values that it has.

use bevy::prelude::*;

use super::no_effect::{self, NoEffect};
use super::{catalogue::Catalogue, state::AlignSelection};
use crate::{
    compat::matching,
    contact::{AlignStats, GroundContact, GroundMiss},
    legs::GroundLegs,
    profile::{
        AlignProfiles, Directory,
        fields::{FIELDS, Field},
    },
    settings::AlignToNormal,
    wheels::{Chassis, GroundWheel},
};

/// The selection as the panel shows it. It is worked out again only when something has changed.
#[derive(Default)]
pub(super) struct Summary {
    pub selection: Option<AlignSelection>,
    pub members: Vec<Entity>,
    /// The profile's, or the first member's. `None` if the selection no longer exists.
    pub settings: Option<AlignToNormal>,
    /// The file that has the selected profile.
    pub file: Option<AssetId<AlignProfiles>>,
    /// The fields in which the members differ.
    mixed: Vec<&'static Field>,
    /// How many members have no ground, and the reason of the first.
    pub missing: Option<(usize, GroundMiss)>,
    missing_in_world: usize,
}

impl Summary {
    pub fn is_mixed(&self, field: &Field) -> bool {
        self.mixed.iter().any(|mixed| mixed.key == field.key)
    }

    pub fn no_effect(&self, field: &Field) -> Option<&'static NoEffect> {
        no_effect::why(field.key, self.settings.as_ref()?, |key| {
            self.mixed.iter().any(|it| it.key == key)
        })
    }

    /// The wheels of all members. A group whose first member has none counts as no vehicles, to spare a search.
    pub fn wheels<'a>(
        &'a self,
        world: &'a World,
    ) -> impl Iterator<Item = (Entity, &'a GroundWheel)> {
        let has_any = self.members.first().is_some_and(|&it| world.get::<Chassis>(it).is_some());
        let members = self.members.iter().take(if has_any { usize::MAX } else { 0 });
        let wheels = members.filter_map(|&it| world.get::<Chassis>(it)).flat_map(|it| &it.wheels);
        wheels.filter_map(|it| Some((it.entity, world.get(it.entity)?)))
    }

    /// The creatures among the members, and the children of members, such as the model of a kinematic body. A group
    /// whose first member has none counts as having none, to spare a search.
    pub fn creatures<'a>(
        &'a self,
        world: &'a World,
    ) -> impl Iterator<Item = (Entity, &'a GroundLegs)> {
        let creatures_of = |&member: &Entity| {
            let children = world.get::<Children>(member).into_iter().flatten().copied();
            let passengers = children.filter(|&child| world.get::<AlignToNormal>(child).is_none());
            [member]
                .into_iter()
                .chain(passengers)
                .filter_map(|entity| Some((entity, world.get(entity)?)))
        };
        let has_any = self.members.iter().take(1).flat_map(creatures_of).next().is_some();
        self.members.iter().take(if has_any { usize::MAX } else { 0 }).flat_map(creatures_of)
    }

    pub fn refresh(
        &mut self,
        world: &mut World,
        selection: Option<AlignSelection>,
        catalogue: &Catalogue,
        relisted: bool,
    ) {
        let regrouped = relisted || selection != self.selection;
        if regrouped {
            self.members = selection.as_ref().map(|it| catalogue.members(it)).unwrap_or_default();
            self.selection = selection;
        }
        let any_edited = |edited: Query<(), Changed<AlignToNormal>>| !edited.is_empty();
        // In a large world, the catalogue takes some frames to notice.
        let is_gone = |&first: &Entity| world.get::<AlignToNormal>(first).is_none();
        let edited = regrouped
            | self.members.first().is_some_and(is_gone)
            | world.run_system_cached(any_edited).unwrap_or(true);

        if let Some(AlignSelection::Profile(name)) = &self.selection {
            self.file = world.resource::<Directory>().find(name).map(|(_, file, _)| file);
            let file =
                self.file.and_then(|file| world.resource::<Assets<AlignProfiles>>().get(file));
            (self.settings, self.mixed) =
                (file.and_then(|file| file.get(name).copied()), Vec::new());
        } else if edited {
            self.file = None;
            self.compare_members(world);
        }

        let missing_in_world = world.resource::<AlignStats>().missing;
        if core::mem::replace(&mut self.missing_in_world, missing_in_world) != missing_in_world
            || edited
        {
            let members = self.members.iter().filter(|_| missing_in_world > 0);
            let mut misses = members.filter_map(|&it| world.get::<GroundContact>(it)?.miss());
            self.missing = misses.next().map(|first| (1 + misses.count(), first));
        }
    }

    fn compare_members(&mut self, world: &mut World) {
        let mut query = world.query::<&AlignToNormal>();
        let mut members = matching(query.iter_many(world, &self.members));
        self.settings = members.next().copied();
        self.mixed.clear();
        let Some(first) = self.settings else {
            return;
        };
        for mut other in members.copied() {
            self.mixed.iter().for_each(|field| field.copy(&first, &mut other));
            if other != first {
                self.mixed.extend(FIELDS.iter().filter(|field| !field.agrees(&first, &other)));
            }
        }
    }
}
