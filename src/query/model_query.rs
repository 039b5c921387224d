//! The size of a model, as the plugin has measured it.

use bevy::{
    ecs::{entity_disabling::Disabled, system::SystemParam},
    prelude::*,
};

use crate::{model::ModelShape, settings::AlignToNormal};

/// Gives the size of an entity's model: its meshes and sprites, as they are drawn.
///
/// It reads [`AlignToNormal`], so a system that writes that component needs a `ParamSet`.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_align::prelude::*;
/// fn report_sizes(props: Query<Entity, With<AlignToNormal>>, models: ModelQuery) {
///     for size in props.iter().filter_map(|prop| models.size(prop)) {
///         info!("It is {} high, on a base of {}", size.height, size.base.size());
///     }
/// }
/// # bevy::ecs::system::assert_is_system(report_sizes);
/// ```
#[derive(SystemParam)]
pub struct ModelQuery<'w, 's> {
    models: Query<'w, 's, (&'static ModelShape, Option<&'static AlignToNormal>), Allow<Disabled>>,
}

/// The size of a model that stands upright, in its entity's own space and units. So the entity's scale is not in it.
///
/// [`ModelQuery::size`] gives it.
#[derive(Reflect, Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serialize", derive(serde::Serialize, serde::Deserialize))]
#[type_path = "bevy_align"]
#[non_exhaustive]
pub struct ModelSize {
    /// The middle of the [`base`](Self::base), at the height of the model's lowest point. For a
    /// [`Foot::Rooted`](crate::Foot::Rooted) model that has roots, it is at the height of the origin.
    pub foot: Vec3,
    /// The bounds of the lowest 2 % of the model, in x and z. With [`Foot::Corners`](crate::Foot::Corners) it may
    /// be more of the model.
    ///
    /// With another [`model_up`](AlignToNormal::model_up), they are the x and z that the model has after it is
    /// turned by the shortest arc from that axis to +Y.
    pub base: Rect,
    /// From the lowest point to the highest, along the model's up.
    pub height: f32,
}

impl ModelQuery<'_, '_> {
    /// The size of an entity's model, as of the last [`AlignSystems::Ground`](crate::AlignSystems::Ground).
    ///
    /// `None` until all of the model has loaded. It is also `None` if the entity's settings take nothing from a
    /// model, since it is then not measured. `prop`, `tree`, `rock`, `lying` and `car` measure it, and so does
    /// `with_foot(Foot::Model)`. An entity that was baked by `once` keeps its last size, but a clone of it has none.
    #[must_use]
    pub fn size(&self, entity: Entity) -> Option<ModelSize> {
        let (shape, settings) = self.models.get(entity).ok()?;
        let is_measured = settings.is_none_or(ModelShape::is_needed_by) && shape.awaited.is_empty();
        let (foot, base) = shape.standing.filter(|_| is_measured)?;
        Some(ModelSize { foot, base, height: shape.height })
    }
}
