//! Writing some fields of the selection, and taking that back.

use bevy::prelude::*;

use super::baseline::{Start, settings_of, write_settings};
use super::{profile_edit::ProfileBefore, selection::Summary, state::AlignSelection};
use crate::profile::fields::{Field, Value};
use crate::settings::AlignToNormal;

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

    /// Whether the whole selection has this value already.
    pub fn is_in_force(self, summary: &Summary) -> bool {
        let has_it = |it: AlignToNormal| (self.field.get)(&it) == self.value;
        !summary.is_mixed(self.field) && summary.settings.is_some_and(has_it)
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
    Profile(Box<ProfileBefore>),
    /// For each entity in turn, a value for each change.
    Entities(Vec<Entity>, Vec<Value>),
}

/// One step of undo: a change of one field, or of all that a preset sets.
pub(super) struct Edit {
    selection: Option<AlignSelection>,
    changes: Vec<Change>,
    before: Before,
}

impl Edit {
    pub fn new(world: &mut World, summary: &Summary, changes: Vec<Change>) -> Self {
        let before = match (&summary.selection, summary.settings) {
            (Some(AlignSelection::Profile(name)), Some(settings)) => {
                Before::Profile(Box::new(ProfileBefore::new(world, name, settings)))
            }
            _ => {
                let (mut entities, mut values) = (Vec::new(), Vec::new());
                for &entity in &summary.members {
                    if let Some(settings) = world.get(entity) {
                        entities.push(entity);
                        values.extend(changes.iter().map(|it| (it.field.get)(settings)));
                    }
                }
                Before::Entities(entities, values)
            }
        };
        Self { selection: summary.selection.clone(), changes, before }
    }

    /// Takes on the next values of a drag, if these `changes` are that.
    pub fn go_on(&mut self, summary: &Summary, changes: &[Change]) -> bool {
        let target = |it: &Change| (it.field.key, it.half);
        let is_same = self.selection == summary.selection
            && self.changes.iter().map(target).eq(changes.iter().map(target));
        if is_same {
            self.changes = changes.to_vec();
        }
        is_same
    }

    pub fn apply(&self, world: &mut World, start: Start) {
        let edit = |it: &mut _| self.changes.iter().for_each(|change| change.apply(it));
        match &self.before {
            Before::Profile(profile) => _ = profile.edit(world, start, edit),
            Before::Entities(entities, _) => {
                entities.iter().for_each(|&it| edit_entity(world, it, start, edit));
            }
        }
    }

    pub fn undo(&self, world: &mut World) {
        let fields = || self.changes.iter().map(|it| it.field);
        match &self.before {
            Before::Profile(profile) => profile.restore(world, fields()),
            Before::Entities(entities, values) => {
                for (&entity, values) in entities.iter().zip(values.chunks(self.changes.len())) {
                    edit_entity(world, entity, Start::Baseline, |it| {
                        fields().zip(values).for_each(|(field, &value)| (field.set)(it, value));
                    });
                }
            }
        }
    }
}

fn edit_entity(
    world: &mut World,
    entity: Entity,
    start: Start,
    edit: impl FnOnce(&mut AlignToNormal),
) {
    if let Some(mut settings) = settings_of(world, entity) {
        edit(&mut settings);
        write_settings(world, entity, settings, start);
    }
}
