//! Ground that a component describes all by itself.

use core::{fmt::Display, marker::PhantomData};
use std::sync::Arc;

use bevy::prelude::*;

use super::due::{add_offers, edited};
use super::marks::{Marked, Precedence};
use crate::ground::shapes::{GroundKind, GroundShape};
use crate::world::names::Names;

/// Makes the component `K` a kind of ground. Add it before or after
/// [`AlignPlugin`](crate::AlignPlugin).
pub struct GroundKindPlugin<K>(PhantomData<K>);

impl<K> Default for GroundKindPlugin<K> {
    fn default() -> Self {
        Self(PhantomData)
    }
}

impl<K: GroundKind> Plugin for GroundKindPlugin<K> {
    fn build(&self, app: &mut App) {
        add_offers::<K, _>(app, edited::<K>.pipe(offer_shapes::<K>));
    }
}

fn offer_shapes<K: GroundKind>(
    In(due): In<Vec<Entity>>,
    mut all_marked: Query<(Entity, Option<Ref<K>>, &mut Marked)>,
    names: Names,
) {
    for entity in due {
        let Ok((entity, kind, mut marked)) = all_marked.get_mut(entity) else { continue };
        match kind {
            Some(kind) if kind.is_changed() || marked.offer_of::<K>().is_none() => {
                offer_or_warn::<K>(&mut marked, kind.shape(), || names.of(entity));
            }
            Some(_) => {}
            None => Marked::withdraw::<K>(&mut marked),
        }
    }
}

/// Offers the shape, or says why there is none unless the last attempt failed too.
pub(crate) fn offer_or_warn<K: Component>(
    marked: &mut Marked,
    shape: Result<impl GroundShape, impl Display>,
    name: impl FnOnce() -> String,
) {
    if let Err(error) = &shape
        && !matches!(marked.offer_of::<K>(), Some(None))
    {
        warn!("Not using {} as ground: {error}", name());
    }
    let shape = shape.ok().map(|shape| Arc::new(shape) as Arc<dyn GroundShape>);
    marked.offer::<K>(Precedence::Described, shape);
}
