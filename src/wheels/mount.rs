//! Where a wheel is on its vehicle when it is at rest.

use bevy::{ecs::query::QueryData, math::Affine3A, prelude::*};
use smallvec::SmallVec;

use super::components::{GroundWheel, WheelContact};
use crate::{model::Articulated, world::hierarchy::MOST_ANCESTORS};

/// A wheel, or an entity between one and its vehicle.
#[derive(QueryData)]
pub(super) struct ModelNode {
    transform: &'static Transform,
    child_of: &'static ChildOf,
    wheel: Option<(&'static GroundWheel, &'static Articulated, &'static WheelContact)>,
}

/// Most models have one or two nodes above their wheels.
pub(super) type NodeSet = SmallVec<[Entity; 2]>;

/// A wheel at rest, and as the last run left it.
pub(super) struct Mount {
    pub settings: GroundWheel,
    pub rest: Transform,
    /// The wheel's `Transform` as it is now.
    pub transform: Transform,
    pub contact: WheelContact,
    /// From the space of the wheel's parent to that of the vehicle.
    pub parent: Affine3A,
    /// In the vehicle's space.
    pub hub: Vec3,
}

impl Mount {
    /// `None` if the entity is no usable wheel below this `vehicle`.
    ///
    /// The entities between the two, as far as they can be read, are added to `between` unless they are in it.
    pub fn of(
        wheel: Entity,
        vehicle: Entity,
        nodes: &Query<ModelNode>,
        between: &mut NodeSet,
    ) -> Option<Self> {
        let node = nodes.get(wheel).ok()?;
        let (&settings, articulated, &contact) = node.wheel?;
        if !settings.is_usable() {
            return None;
        }
        let rest = articulated.rest_of(node.transform);
        let mut parent = Affine3A::IDENTITY;
        let mut ancestor = node.child_of.parent();
        for _ in 0..MOST_ANCESTORS {
            if ancestor == vehicle {
                let hub = parent.transform_point3(rest.transform_point(settings.hub));
                return Some(Self {
                    settings,
                    rest,
                    transform: *node.transform,
                    contact,
                    parent,
                    hub,
                });
            }
            if !between.contains(&ancestor) {
                between.push(ancestor);
            }
            let above = nodes.get(ancestor).ok()?;
            parent = above.transform.compute_affine() * parent;
            ancestor = above.child_of.parent();
        }
        None
    }

    /// No point that the tyre can touch is farther than this from the vehicle's origin, in the vehicle's units.
    pub fn reach(&self) -> f32 {
        /// The rays are within a radius of the foot, which is a radius under the hub, and look a radius above it.
        const RADII: f32 = 3.0;

        let GroundWheel { radius, travel_up, travel_down, track, .. } = self.settings;
        self.hub.length() + track + RADII * radius + travel_up + travel_down
    }

    /// Its `Transform` after a `turn` about its hub and a `slide`, both in the vehicle's space.
    pub fn posed(&self, slide: Vec3, turn: Quat) -> Transform {
        let to_parent = self.parent.inverse();
        let origin = self.parent.transform_point3(self.rest.translation);
        let translation = to_parent.transform_point3(self.hub + slide + turn * (origin - self.hub));
        // A mirror reverses the sense of a turn.
        let axis = to_parent.transform_vector3(turn.xyz()).normalize_or_zero()
            * self.parent.matrix3.determinant().signum();
        let turn = Quat::from_vec4((axis * turn.xyz().length()).extend(turn.w));
        Transform {
            translation,
            rotation: (turn * self.rest.rotation).normalize(),
            scale: self.rest.scale,
        }
    }
}
