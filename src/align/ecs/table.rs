//! The query for aligned entities, and the rows of one of its tables.

use bevy::{
    ecs::{
        change_detection::{ContiguousComponentTicksMut, ContiguousMut, ContiguousRef},
        query::QueryData,
    },
    prelude::*,
};

use super::rows::{Column, Rows};
use super::{ray_cache::RayCache, sleep::Sleep};
use crate::settings::{AlignToNormal, RestRotation};
use crate::world::hierarchy::{Body, Hierarchy};
use crate::{contact::GroundContact, ground::Carrier, model::ModelShape};

#[derive(QueryData)]
#[query_data(mutable, contiguous(mutable))]
pub(crate) struct Aligned {
    pub entity: Entity,
    pub settings: Ref<'static, AlignToNormal>,
    pub child_of: Option<&'static ChildOf>,
    pub body: Option<&'static Body>,
    pub model: Option<&'static ModelShape>,
    pub transform: &'static mut Transform,
    pub rest: &'static mut RestRotation,
    pub contact: &'static mut GroundContact,
    pub sleep: &'static mut Sleep,
    pub cache: &'static mut RayCache,
}

/// Either every entity's ancestors, or the aligned entities and those ancestors that are not, or the
/// same with only the carriers.
pub(crate) type Access<'w, 's> = ParamSet<
    'w,
    's,
    (
        Hierarchy<'static, 'static>,
        (Query<'static, 'static, Aligned>, Hierarchy<'static, 'static, Without<AlignToNormal>>),
        (
            Query<'static, 'static, Aligned, With<Carrier>>,
            Hierarchy<'static, 'static, Without<AlignToNormal>>,
        ),
    ),
>;

type Split<'w, T> = (&'w mut [T], ContiguousComponentTicksMut<'w>);

/// One of Bevy's tables, borrowed in place.
pub(crate) struct Table<'w> {
    entities: &'w [Entity],
    settings: ContiguousRef<'w, AlignToNormal>,
    optional: (&'w [ChildOf], &'w [Body], &'w [ModelShape]),
    written: (Split<'w, Transform>, Split<'w, RestRotation>, Split<'w, GroundContact>),
    sleeps: &'w mut [Sleep],
    caches: Split<'w, RayCache>,
}

impl<'w> Table<'w> {
    pub fn new(item: AlignedContiguousItem<'w, '_>) -> Self {
        Self {
            entities: item.entity,
            settings: item.settings,
            optional: (
                item.child_of.unwrap_or_default(),
                item.body.unwrap_or_default(),
                item.model.unwrap_or_default(),
            ),
            written: (
                ContiguousMut::bypass_change_detection_split(item.transform),
                ContiguousMut::bypass_change_detection_split(item.rest),
                ContiguousMut::bypass_change_detection_split(item.contact),
            ),
            sleeps: ContiguousMut::bypass_change_detection_split(item.sleep).0,
            caches: ContiguousMut::bypass_change_detection_split(item.cache),
        }
    }

    pub fn rows(&mut self) -> Rows<'_> {
        fn column<'a, T>((values, ticks): &'a mut Split<T>) -> Column<'a, T> {
            Column { values, ticks: ticks.changed_mut() }
        }
        Rows {
            entities: self.entities,
            settings: &self.settings,
            settings_changed: self.settings.changed_ticks_slice(),
            settings_added: self.settings.added_ticks_slice(),
            parents: self.optional.0,
            bodies: self.optional.1,
            models: self.optional.2,
            transforms: column(&mut self.written.0),
            rests: column(&mut self.written.1),
            contacts: column(&mut self.written.2),
            sleeps: self.sleeps,
            caches: column(&mut self.caches),
        }
    }
}
