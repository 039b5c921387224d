//! Writing some fields of the selection, and taking that back.

use bevy::{ecs::component::Mutable, prelude::*};

use super::baseline::{Start, settings_of, write_settings};
use super::passengers::include_passengers;
use super::{profile_edit::ProfileBefore, selection::Summary, state::AlignSelection};
use crate::profile::fields::{Field, Value};
use crate::{legs::GroundLegs, settings::AlignToNormal, wheels::GroundWheel};

/// A component that the panel edits.
pub(super) trait Tunable {
    /// What the reset buttons make of it.
    fn untuned(&self) -> Self;
}

impl Tunable for AlignToNormal {
    fn untuned(&self) -> Self {
        default()
    }
}

impl Tunable for GroundWheel {
    fn untuned(&self) -> Self {
        Self::new(self.radius)
    }
}

impl Tunable for GroundLegs {
    fn untuned(&self) -> Self {
        default()
    }
}

/// A new value from a widget, for a field of a `T`.
pub(super) struct Change<T: 'static = AlignToNormal> {
    pub field: &'static Field<T>,
    /// `None` gives each entity its own default.
    pub value: Option<Value>,
    /// Which half of a pair was touched. The other keeps what each entity has.
    pub half: Option<usize>,
}

// A derive would ask for a `T` that is `Copy`.
impl<T> Clone for Change<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Change<T> {}

impl<T: Tunable> Change<T> {
    pub fn new(field: &'static Field<T>, value: Value) -> Self {
        Self { field, value: Some(value), half: None }
    }

    pub fn reset(field: &'static Field<T>) -> Self {
        Self { field, value: None, half: None }
    }

    /// Whether `target` has this value already.
    pub fn is_in_force(&self, target: &T) -> bool {
        (self.field.get)(target) == self.value_for(target)
    }

    fn value_for(&self, target: &T) -> Value {
        match (self.half, self.value, (self.field.get)(target)) {
            (Some(half), Some(Value::Pair(new)), Value::Pair(mut pair)) => {
                pair[half] = new[half];
                Value::Pair(pair)
            }
            _ => self.value.unwrap_or_else(|| (self.field.get)(&target.untuned())),
        }
    }

    fn apply(&self, target: &mut T) {
        (self.field.set)(target, self.value_for(target));
    }

    /// What each of these `parts` has in the field.
    fn values_of<'a>(&self, parts: impl Iterator<Item = (Entity, &'a T)>) -> Vec<(Entity, Value)> {
        parts.map(|(entity, part)| (entity, (self.field.get)(part))).collect()
    }

    fn target(&self) -> (&'static str, Option<usize>) {
        (self.field.key, self.half)
    }
}

/// What the widgets ask for in one frame.
#[derive(Clone, Default)]
pub(super) struct Changes {
    /// Of one field, or of all that a preset sets.
    pub settings: Vec<Change>,
    pub wheels: Option<Change<GroundWheel>>,
    pub legs: Option<Change<GroundLegs>>,
}

impl Changes {
    /// Whether the whole selection has these values already.
    pub fn are_in_force(&self, summary: &Summary) -> bool {
        let is_in_force = |change: &Change| {
            !summary.is_mixed(change.field)
                && summary.settings.is_some_and(|it| change.is_in_force(&it))
        };
        self.wheels.is_none() && self.legs.is_none() && self.settings.iter().all(is_in_force)
    }

    fn targets(&self) -> impl Iterator<Item = (&'static str, Option<usize>)> {
        let of_parts =
            self.wheels.iter().map(Change::target).chain(self.legs.iter().map(Change::target));
        self.settings.iter().map(Change::target).chain(of_parts)
    }
}

/// What was edited, with the values that it had.
enum Before {
    Profile(Box<ProfileBefore>),
    /// For each entity in turn, a value for each change.
    Entities(Vec<Entity>, Vec<Value>),
    /// Wheels, or creatures.
    Parts(Vec<(Entity, Value)>),
}

/// One step of undo.
pub(super) struct Edit {
    selection: Option<AlignSelection>,
    changes: Changes,
    before: Before,
}

impl Edit {
    pub fn new(world: &mut World, summary: &Summary, changes: Changes) -> Self {
        let before = match (changes.wheels, changes.legs, &summary.selection, summary.settings) {
            (Some(change), ..) => Before::Parts(change.values_of(summary.wheels(world))),
            (_, Some(change), ..) => Before::Parts(change.values_of(summary.creatures(world))),
            (.., Some(AlignSelection::Profile(name)), Some(settings)) => {
                Before::Profile(Box::new(ProfileBefore::new(world, name, settings)))
            }
            _ => {
                let (mut entities, mut values) = (Vec::new(), Vec::new());
                for &entity in &summary.members {
                    if let Some(settings) = world.get(entity) {
                        entities.push(entity);
                        values.extend(changes.settings.iter().map(|it| (it.field.get)(settings)));
                    }
                }
                Before::Entities(entities, values)
            }
        };
        Self { selection: summary.selection.clone(), changes, before }
    }

    /// Takes on the next values of a drag, if these `changes` are that.
    pub fn go_on(&mut self, summary: &Summary, changes: &Changes) -> bool {
        let is_same =
            self.selection == summary.selection && self.changes.targets().eq(changes.targets());
        if is_same {
            self.changes = changes.clone();
        }
        is_same
    }

    #[cfg(target_arch = "wasm32")]
    pub fn is_of_profile(&self) -> bool {
        matches!(self.before, Before::Profile(_))
    }

    pub fn apply(&self, world: &mut World, start: Start) {
        let edit = |it: &mut _| self.changes.settings.iter().for_each(|change| change.apply(it));
        match &self.before {
            Before::Profile(profile) => _ = profile.edit(world, start, edit),
            Before::Entities(entities, _) => {
                entities.iter().for_each(|&it| edit_entity(world, it, start, edit));
            }
            Before::Parts(parts) => {
                for &(part, _) in parts {
                    edit_part(world, part, self.changes.wheels);
                    edit_part(world, part, self.changes.legs);
                }
            }
        }
        include_passengers(world, start);
    }

    pub fn undo(&self, world: &mut World) {
        let fields = || self.changes.settings.iter().map(|it| it.field);
        match &self.before {
            Before::Profile(profile) => profile.restore(world, fields()),
            Before::Entities(entities, values) => {
                for (&entity, values) in
                    entities.iter().zip(values.chunks(self.changes.settings.len()))
                {
                    edit_entity(world, entity, Start::Baseline, |it| {
                        fields().zip(values).for_each(|(field, &value)| (field.set)(it, value));
                    });
                }
            }
            Before::Parts(parts) => {
                for &(part, before) in parts {
                    edit_part(
                        world,
                        part,
                        self.changes.wheels.map(|change| Change::new(change.field, before)),
                    );
                    edit_part(
                        world,
                        part,
                        self.changes.legs.map(|change| Change::new(change.field, before)),
                    );
                }
            }
        }
        include_passengers(world, Start::Baseline);
    }
}

fn edit_part<T>(world: &mut World, entity: Entity, change: Option<Change<T>>)
where
    T: Tunable + Component<Mutability = Mutable>,
{
    if let Some((change, mut part)) = change.zip(world.get_mut(entity)) {
        change.apply(&mut part);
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
