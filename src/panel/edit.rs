//! Writing one field of the selection, and taking it back.

use bevy::prelude::*;

use super::{selection::Summary, state::AlignSelection};
use crate::{
    profile::{
        AlignProfiles,
        fields::{Field, Value},
    },
    settings::AlignToNormal,
};

/// A new value from a widget.
#[derive(Clone, Copy)]
pub(super) struct Change {
    pub field: &'static Field,
    pub value: Value,
    /// Which half of a pair was touched. The other keeps what each entity has.
    pub half: Option<usize>,
}

impl Change {
    pub fn new(field: &'static Field, value: Value) -> Self {
        Self { field, value, half: None }
    }

    fn apply(self, settings: &mut AlignToNormal) {
        let value = match (self.half, self.value, (self.field.get)(settings)) {
            (Some(half), Value::Pair(new), Value::Pair(mut pair)) => {
                pair[half] = new[half];
                Value::Pair(pair)
            }
            _ => self.value,
        };
        (self.field.set)(settings, value);
    }
}

/// What was edited, with the values that it had.
enum Before {
    Profile(AssetId<AlignProfiles>, String, Value),
    Entities(Vec<(Entity, Value)>),
    /// Setting `once` removes the component, so taking that back needs the whole of it.
    Components(Vec<(Entity, AlignToNormal)>),
}

pub(super) struct Edit {
    pub selection: Option<AlignSelection>,
    pub change: Change,
    before: Before,
}

impl Edit {
    pub fn new(world: &World, summary: &Summary, change: Change) -> Self {
        let get = change.field.get;
        let members =
            summary.members.iter().filter_map(|&it| Some((it, *world.get::<AlignToNormal>(it)?)));
        let before = match (&summary.selection, summary.file.zip(summary.settings)) {
            (Some(AlignSelection::Profile(name)), Some((file, settings))) => {
                Before::Profile(file, name.clone(), get(&settings))
            }
            _ if change.field.key == "once" => Before::Components(members.collect()),
            _ => Before::Entities(
                members.map(|(entity, settings)| (entity, get(&settings))).collect(),
            ),
        };
        Self { selection: summary.selection.clone(), change, before }
    }

    pub fn apply(&self, world: &mut World) {
        self.write(world, |_| self.change);
    }

    pub fn undo(&self, world: &mut World) {
        if let Before::Components(all) = &self.before {
            // Entities that are gone by now have nothing to restore.
            let _ = world.try_insert_batch(all.iter().copied());
        }
        self.write(world, |before| Change::new(self.change.field, before));
    }

    fn write(&self, world: &mut World, change_from: impl Fn(Value) -> Change) {
        let mut write_entity = |entity, before| {
            if let Some(mut settings) = world.get_mut::<AlignToNormal>(entity) {
                let mut new = *settings;
                change_from(before).apply(&mut new);
                settings.set_if_neq(new);
            }
        };
        match &self.before {
            Before::Entities(all) => {
                all.iter().for_each(|&(entity, before)| write_entity(entity, before))
            }
            Before::Components(all) => {
                all.iter().for_each(|(entity, before)| {
                    write_entity(*entity, (self.change.field.get)(before))
                });
            }
            Before::Profile(file, name, before) => {
                let mut files = world.resource_mut::<Assets<AlignProfiles>>();
                if let Some(settings) =
                    files.get_mut(*file).as_mut().and_then(|file| file.get_mut(name))
                {
                    change_from(*before).apply(settings);
                }
            }
        }
    }
}
