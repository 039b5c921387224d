//! Where an entity is in the world now.
//!
//! The plugin runs before transform propagation, when `GlobalTransform` is a frame old, so it
//! composes transforms itself. It does so in `f64`, to stay exact far from the origin.

use bevy::{
    ecs::{entity_disabling::Disabled, query::QueryFilter, system::SystemParam},
    math::{DAffine3, DMat3, DVec3},
    prelude::*,
};
use smallvec::SmallVec;

use crate::settings::{AlignSurface, AlignToNormal};

/// A walk up the hierarchy gives up after this many steps, which only a cycle can take.
pub(crate) const MOST_ANCESTORS: usize = 4096;

/// A rigid body that moves, in whichever physics engine.
#[derive(Component, Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(not(any(feature = "avian3d", feature = "rapier3d")), expect(dead_code))]
pub(crate) enum Body {
    Dynamic,
    Kinematic,
}

/// What an entity inherits from a chain of ancestors.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct WorldTransform {
    pub affine: DAffine3,
    /// That of `affine`, if the chain only turns, moves and scales evenly.
    pub rotation: Option<Quat>,
    /// The second in the chain.
    pub parent: Option<Entity>,
    /// The nearest moving body. An entity does not stand on any part of its own.
    pub body: Option<Entity>,
    /// Those in the chain that are aligned, nearest first.
    pub aligned: SmallVec<[Entity; 2]>,
}

type Link = (Option<Ref<'static, Transform>>, Option<&'static ChildOf>);

type Node = (
    Option<&'static Transform>,
    Option<&'static ChildOf>,
    Option<&'static Body>,
    Has<AlignToNormal>,
    Has<AlignSurface>,
);

/// Reads chains of ancestors. Its methods give `None` if the chain holds an entity that is gone, or
/// that `F` leaves out.
#[derive(SystemParam)]
pub(crate) struct Hierarchy<'w, 's, F: QueryFilter + 'static = ()> {
    nodes: Query<'w, 's, Node, (Allow<Disabled>, F)>,
    /// The same entities. A lookup costs more with each component that it asks for.
    links: Query<'w, 's, Link, (Allow<Disabled>, F)>,
}

impl<F: QueryFilter> Hierarchy<'_, '_, F> {
    /// The chain from `entity` itself to its root.
    #[inline(always)]
    pub fn world_transform(&self, mut entity: Entity) -> Option<WorldTransform> {
        let mut world_transform = WorldTransform { rotation: Some(Quat::IDENTITY), ..default() };
        for step in 0..MOST_ANCESTORS {
            let (transform, child_of, body, aligned, marked) = self.nodes.get(entity).ok()?;
            if let Some(Transform { translation, rotation, scale }) = transform {
                // The same matrix as Bevy makes, but without the rounding of a quaternion that is not
                // quite unit.
                let turn = rotation.as_dquat().normalize();
                let own = DAffine3::from_scale_rotation_translation(
                    scale.as_dvec3(),
                    turn,
                    translation.as_dvec3(),
                );
                let is_even = scale.x > 0.0 && *scale == Vec3::splat(scale.x);
                let turn = is_even.then(|| turn.as_quat());
                (world_transform.affine, world_transform.rotation) = match step {
                    0 => (own, turn),
                    _ => (
                        own * world_transform.affine,
                        turn.zip(world_transform.rotation).map(|(a, b)| a * b),
                    ),
                };
            }
            // A kinematic body that is itself marked is a platform, and carries its children.
            if body.is_some_and(|&body| body == Body::Dynamic || !marked) {
                world_transform.body.get_or_insert(entity);
            }
            if aligned {
                world_transform.aligned.push(entity);
            }
            match child_of {
                Some(child_of) => {
                    entity = child_of.parent();
                    world_transform.parent.get_or_insert(entity);
                }
                None => return Some(world_transform),
            }
        }
        None
    }

    /// Whether the `Transform` of `entity` or of an ancestor was written since the system last ran.
    pub fn has_moved(&self, mut entity: Entity) -> Option<bool> {
        let mut moved = false;
        for _ in 0..MOST_ANCESTORS {
            let (transform, child_of) = self.links.get(entity).ok()?;
            moved |= transform.is_some_and(|transform| transform.is_changed());
            match child_of {
                Some(child_of) => entity = child_of.parent(),
                None => return Some(moved),
            }
        }
        None
    }
}

/// Calls `visit` on `root` and on everything below it.
pub(crate) fn visit_subtree(
    root: Entity,
    children: &Query<&Children, Allow<Disabled>>,
    mut visit: impl FnMut(Entity),
) {
    let mut pending: SmallVec<[Entity; 16]> = smallvec::smallvec![root];
    while let Some(entity) = pending.pop() {
        visit(entity);
        // Everything has one parent, so a cycle can only close at the root.
        let below = children.get(entity).into_iter().flatten();
        pending.extend(below.copied().filter(|&child| child != root));
    }
}

/// The inverse of a matrix that is finite and flattens nothing.
pub(crate) fn try_invert(matrix: DMat3) -> Option<DMat3> {
    matrix.determinant().is_normal().then(|| matrix.inverse())
}

/// Gives a Z axis back to a matrix that was scaled by `Vec2::extend(0.0)`, as 2D games do.
pub(crate) fn with_depth(mut matrix: DMat3) -> DMat3 {
    if matrix.z_axis == DVec3::ZERO {
        matrix.z_axis = matrix.x_axis.cross(matrix.y_axis).normalize_or_zero();
    }
    matrix
}
