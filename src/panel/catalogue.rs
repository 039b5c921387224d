//! The searchable list of what can be tuned.

use std::collections::BTreeMap;

use bevy::{platform::collections::HashMap, prelude::*};
use bevy_egui::egui;

use super::AlignSelection;
use crate::{AlignProfile, AlignToNormal, profile::Directory};

#[derive(Clone, Copy)]
enum Row {
    Profile(usize),
    Name(usize),
    /// With the number of its name, if it has one.
    Entity(Entity, Option<usize>),
}

struct Group {
    name: String,
    members: Vec<Entity>,
}

/// Every aligned entity, by profile and by name. It is made again only when that has changed.
#[derive(Default)]
pub(super) struct Catalogue {
    profiles: Vec<Group>,
    names: Vec<Group>,
    unnamed: Vec<Entity>,
    count: usize,
    stale: bool,
    /// Frames until it may be made again, so that a large world which keeps spawning stays smooth.
    pause: usize,
    search: String,
    /// What matches the search.
    rows: Vec<Row>,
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
            self.filter();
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

    fn filter(&mut self) {
        let search = self.search.trim().to_lowercase();
        let matches = |name: &str| search.is_empty() || name.to_lowercase().contains(&search);
        let by_number = search.starts_with(|letter: char| letter.is_ascii_digit());
        let is_sought = |entity: &Entity| by_number && entity.to_string().starts_with(&search);

        let mut listed: Vec<_> = self.profiles.iter().map(|it| matches(&it.name)).collect();
        // A name that means just the followers of a profile is found under the profile.
        let profile_of: HashMap<_, _> =
            (self.profiles.iter().enumerate()).map(|(index, it)| (&it.members, index)).collect();
        let mut names = Vec::new();
        let mut entities = Vec::new();
        for (index, group) in self.names.iter().enumerate() {
            let named = matches(&group.name);
            if named && group.members.len() > 1 {
                match profile_of.get(&group.members) {
                    Some(&profile) => listed[profile] = true,
                    None => names.push(Row::Name(index)),
                }
            }
            let members = group.members.iter().filter(|it| named || is_sought(it));
            entities.extend(members.map(|&entity| Row::Entity(entity, Some(index))));
        }
        let profiles = (0..listed.len()).filter(|&index| listed[index]).map(Row::Profile);
        self.rows = profiles.chain(names).collect();
        let unnamed = self.unnamed.iter().filter(|it| search.is_empty() || is_sought(it));
        self.rows
            .extend(entities.into_iter().chain(unnamed.map(|&entity| Row::Entity(entity, None))));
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

    pub fn first(&self) -> Option<AlignSelection> {
        self.rows.first().map(|&row| self.describe(row).0)
    }

    fn describe(&self, row: Row) -> (AlignSelection, String) {
        match row {
            Row::Profile(index) => {
                let Group { name, members } = &self.profiles[index];
                (
                    AlignSelection::Profile(name.clone()),
                    format!("Profile {name} ({})", members.len()),
                )
            }
            Row::Name(index) => {
                let Group { name, members } = &self.names[index];
                (
                    AlignSelection::Name(name.clone()),
                    format!("All named {name} ({})", members.len()),
                )
            }
            Row::Entity(entity, name) => {
                let name = name.map_or("Entity", |index| &self.names[index].name);
                (AlignSelection::Entity(entity), format!("{name} {entity}"))
            }
        }
    }

    /// Lays out only the rows that are in view.
    pub fn show(&mut self, ui: &mut egui::Ui, selection: &mut Option<AlignSelection>) {
        /// Of the panel's height. The half row at the end shows that there are more.
        const SHARE: f32 = 0.28;

        let search = egui::TextEdit::singleline(&mut self.search)
            .hint_text("Search, or click something in the scene")
            .desired_width(f32::INFINITY);
        if ui.add(search).changed() {
            self.filter();
        }
        let height = ui.spacing().interact_size.y;
        let pitch = height + ui.spacing().item_spacing.y;
        let rows_in_view = (SHARE * ui.available_height() / pitch).floor().clamp(4.0, 14.0) + 0.5;
        egui::ScrollArea::vertical()
            .id_salt("catalogue")
            .max_height(rows_in_view * pitch)
            .auto_shrink([false, true])
            .show_rows(ui, height, self.rows.len(), |ui, in_view| {
                ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Truncate);
                for &row in self.rows.get(in_view).unwrap_or_default() {
                    let (it, label) = self.describe(row);
                    if ui.selectable_label(selection.as_ref() == Some(&it), label).clicked() {
                        *selection = Some(it);
                    }
                }
            });
        if self.rows.is_empty() {
            ui.weak(if self.count == 0 {
                "Nothing has AlignToNormal yet."
            } else {
                "Nothing matches."
            });
        }
    }
}
