//! Where a wheel is on its vehicle when it is at rest, and what moving it makes of its `Transform`.

use bevy::{
    ecs::{entity_disabling::Disabled, query::QueryData, system::SystemParam},
    math::Affine3A,
    prelude::*,
};
use smallvec::SmallVec;

use super::axes::nearest_axis;
use super::components::{Assembly, GroundWheel, WheelContact};
use crate::world::colliders::Colliders;
use crate::world::hierarchy::{MOST_ANCESTORS, visit_subtree};
use crate::{math::rotation_arc, model::Articulated};

/// Most models have one or two nodes above their wheels.
pub(super) type NodeSet = SmallVec<[Entity; 2]>;

/// A wheel at rest, and as the last run left it.
pub(super) struct Mount {
    pub settings: GroundWheel,
    pub contact: WheelContact,
    pub node: RestingNode,
    /// The other nodes that turn with it.
    pub attached: Vec<(Entity, RestingNode)>,
    /// In the vehicle's space.
    pub hub: Vec3,
    /// The direction of its axle at rest, likewise.
    pub axle: Vec3,
    /// Whether it has a collider of a dynamic body. To slide it would then push that body.
    pub carries_body: bool,
}

/// The axle of a wheel that no search has seen, in the wheel's own space. It is chosen once, since a fork may then
/// turn it any way.
#[derive(Clone, Copy)]
pub(crate) struct ChosenAxle {
    own: Vec3,
    /// The vehicle's left, as it was then.
    left: Vec3,
}

/// A node that the plugin moves.
pub(super) struct RestingNode {
    rest: Transform,
    /// Its `Transform` as it is now.
    transform: Transform,
    /// From the space of its parent to that of the vehicle.
    parent: Affine3A,
    pub is_turned_by_game: bool,
}

/// A wheel's move from rest, in the vehicle's space: a turn about the hub, and then a slide.
pub(super) struct Stroke {
    pub hub: Vec3,
    pub turn: Quat,
    pub slide: Vec3,
    /// If there is one, a node that would move by no more than this is left as it is.
    pub rounding: Option<f32>,
}

/// A wheel, a node that turns with one, or an entity between one of those and its vehicle.
#[derive(QueryData)]
struct ModelNode {
    transform: &'static Transform,
    child_of: &'static ChildOf,
    articulated: Option<&'static Articulated>,
    wheel: Option<(&'static GroundWheel, &'static WheelContact)>,
    assembly: Option<&'static Assembly>,
}

#[derive(SystemParam)]
pub(super) struct Mounts<'w, 's> {
    nodes: Query<'w, 's, ModelNode>,
    children: Query<'w, 's, &'static Children, Allow<Disabled>>,
    colliders: Colliders<'w, 's>,
}

/// The vehicle whose wheels are being read.
pub(super) struct MountedOn<'a> {
    pub vehicle: Entity,
    /// In its own space.
    pub left: Vec3,
    pub is_on_dynamic_body: bool,
    /// The entities between it and its wheels are added to this.
    pub between: &'a mut NodeSet,
}

impl Mounts<'_, '_> {
    /// `None` if the entity is no usable wheel below the vehicle.
    pub fn of(
        &self,
        wheel: Entity,
        chosen: &mut Option<ChosenAxle>,
        on: &mut MountedOn,
    ) -> Option<Mount> {
        let item = self.nodes.get(wheel).ok()?;
        let (&settings, &contact) = item.wheel.filter(|(settings, _)| settings.is_usable())?;
        let parent = self.place_in_vehicle(item.child_of.parent(), on)?;
        let old_rest = item.articulated?.rest.rotation;
        let in_vehicle = |rotation: Quat, axis: Vec3| {
            parent.transform_vector3(rotation * axis).normalize_or(on.left)
        };
        let own_axle = match (item.assembly, *chosen) {
            (Some(assembly), _) => assembly.axle,
            (None, Some(ChosenAxle { own, left })) if left == on.left => own,
            (None, _) => {
                let own = nearest_axis(|axis| parent.transform_vector3(old_rest * axis), on.left);
                chosen.insert(ChosenAxle { own, left: on.left }).own
            }
        };
        let old_axle = in_vehicle(old_rest, own_axle);
        let node = RestingNode::new(&item, parent, old_axle)?;
        let axle = if node.is_turned_by_game {
            in_vehicle(node.rest.rotation, own_axle)
        } else {
            old_axle
        };

        let mut attached = Vec::new();
        for &entity in item.assembly.into_iter().flat_map(|assembly| &assembly.attached) {
            if let Ok(other) = self.nodes.get(entity)
                && other.wheel.is_none()
                && let Some(parent) = self.place_in_vehicle(other.child_of.parent(), on)
            {
                attached
                    .extend(RestingNode::new(&other, parent, old_axle).map(|node| (entity, node)));
            }
        }
        let carries_body = on.is_on_dynamic_body
            && (self.has_collider(wheel)
                || attached.iter().any(|(entity, _)| self.has_collider(*entity)));
        let hub = parent.transform_point3(node.rest.transform_point(settings.hub));
        Some(Mount { settings, contact, node, attached, hub, axle, carries_body })
    }

    fn place_in_vehicle(&self, mut entity: Entity, on: &mut MountedOn) -> Option<Affine3A> {
        let mut place = Affine3A::IDENTITY;
        for _ in 0..MOST_ANCESTORS {
            if entity == on.vehicle {
                return Some(place);
            }
            if !on.between.contains(&entity) {
                on.between.push(entity);
            }
            let node = self.nodes.get(entity).ok()?;
            place = node.transform.compute_affine() * place;
            entity = node.child_of.parent();
        }
        None
    }

    fn has_collider(&self, node: Entity) -> bool {
        let mut has_collider = false;
        visit_subtree(node, &self.children, |entity| {
            has_collider |= self.colliders.is_solid(entity)
        });
        has_collider
    }
}

/// The rest that a `rotation` of the game's stands for. `axle` is that at rest, in the space of the node's parent.
///
/// A game that spins a wheel itself, as with `rotate_local_x`, hands the plugin's steering back with the spin. To take
/// that for rest would add it up in each frame.
fn without_steering(rotation: Quat, node: &Articulated, axle: Vec3) -> Quat {
    /// Of the parts of a unit vector.
    const ROUNDING: f32 = 1e-5;

    let own_axle = node.rest.rotation.inverse() * axle;
    let steered_axle = node.written.rotation * own_axle;
    let keeps_axle = (rotation * own_axle).abs_diff_eq(steered_axle, ROUNDING);
    if keeps_axle && !steered_axle.abs_diff_eq(axle, ROUNDING) {
        (rotation_arc(steered_axle, axle) * rotation).normalize()
    } else {
        rotation
    }
}

impl Mount {
    /// No point that the tyre can touch is farther than this from the vehicle's origin, in the vehicle's units.
    pub fn reach(&self) -> f32 {
        /// The rays are within a radius of the foot, which is a radius under the hub, and look a radius above it.
        const RADII: f32 = 3.0;

        let GroundWheel { radius, travel_up, travel_down, track, .. } = self.settings;
        self.hub.length() + track + RADII * radius + travel_up + travel_down
    }
}

impl RestingNode {
    /// `axle` is that of its wheel at rest, in the vehicle's space.
    fn new(item: &ModelNodeItem, parent: Affine3A, axle: Vec3) -> Option<Self> {
        let articulated = item.articulated?;
        let transform = *item.transform;
        let mut rest = articulated.rest_of(&transform);
        let is_turned_by_game = transform.rotation != articulated.written.rotation;
        if is_turned_by_game {
            let axle = parent.inverse().transform_vector3(axle).normalize();
            rest.rotation = without_steering(transform.rotation, articulated, axle);
        }
        Some(Self { rest, transform, parent, is_turned_by_game })
    }

    /// What it is to become.
    pub fn after(&self, stroke: &Stroke) -> Articulated {
        let posed = self.posed(stroke);
        let is_unchanged = stroke.rounding.is_some_and(|rounding| self.is_near(&posed, rounding));
        let written = if is_unchanged || !posed.is_finite() { self.transform } else { posed };
        Articulated { rest: self.rest, written }
    }

    fn posed(&self, &Stroke { hub, turn, slide, .. }: &Stroke) -> Transform {
        let to_parent = self.parent.inverse();
        let origin = self.parent.transform_point3(self.rest.translation);
        let translation = to_parent.transform_point3(hub + slide + turn * (origin - hub));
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

    fn is_near(&self, posed: &Transform, distance: f32) -> bool {
        /// Of the parts of a quaternion.
        const ROUNDING: f32 = 1e-4;

        let moved = self.parent.transform_vector3(posed.translation - self.transform.translation);
        moved.length() <= distance && posed.rotation.abs_diff_eq(self.transform.rotation, ROUNDING)
    }
}
