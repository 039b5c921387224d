//! The interface between kinds of ground and the rest of the plugin.

use core::{any::Any, fmt::Display};

use bevy::prelude::*;

use super::line::GroundLine;
use crate::compat::bounding::Aabb3d;

/// Something that a line can cross. Meshes, height fields, outlines and colliders all implement it.
///
/// A shape lives in its entity's local space and never changes: an edit makes a new one. The plugin
/// takes care of transforms, layers, choosing among crossings, and waking entities.
pub trait GroundShape: Any + Send + Sync {
    /// A box, in local space, that holds the whole shape. Its sides may be infinite.
    fn bounds(&self) -> Aabb3d;

    /// Reports to `line` each place where it crosses the shape, in any order and facing either way.
    fn cross(&self, line: &mut GroundLine);

    /// Boxes, in local space, outside which this shape is the same as the one that it replaces.
    ///
    /// Only entities over them wake up. The default, `None`, wakes all that are over either shape.
    fn changes_since(&self, earlier: &dyn GroundShape) -> Option<Vec<Aabb3d>> {
        let _ = earlier;
        None
    }

    /// Whether this is 2D ground, the same at every z. Default: `false`.
    ///
    /// Its entity's z scale is then ignored, and so is the z of a planet's centre.
    fn is_planar(&self) -> bool {
        false
    }
}

impl dyn GroundShape {
    /// This shape as its own type, for [`changes_since`](GroundShape::changes_since).
    #[must_use]
    pub fn downcast_ref<S: GroundShape>(&self) -> Option<&S> {
        (self as &dyn Any).downcast_ref()
    }
}

/// A component that makes its entity ground when it is under an
/// [`AlignSurface`](crate::AlignSurface), in place of any mesh or collider that the entity has.
///
/// Register it with [`GroundKindPlugin`](crate::GroundKindPlugin).
pub trait GroundKind: Component {
    /// The shape that the component describes now. It is asked for again whenever it changes.
    ///
    /// # Errors
    ///
    /// An error should name the cause and the remedy. It is logged once, with the entity's name, and
    /// the component is not ground until it gives a shape again.
    fn shape(&self) -> Result<impl GroundShape, impl Display>;
}
