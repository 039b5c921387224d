//! Where an entity is in the world now.
//!
//! The plugin runs before transform propagation, when `GlobalTransform` is a frame old, so it
//! composes transforms itself. It does so in `f64`, to stay exact far from the origin.

use core::ops::ControlFlow;

use bevy::{
    ecs::{
        entity::EntityHashMap, entity_disabling::Disabled, query::QueryFilter, system::SystemParam,
    },
    math::{DAffine3, DMat3, DQuat, DVec3},
    prelude::*,
};
use smallvec::SmallVec;

use crate::settings::{AlignSurface, AlignToNormal};

/// A walk up the hierarchy gives up after this many steps, which only a cycle or an absurd chain can take.
pub(crate) const MOST_ANCESTORS: usize = 4096;

/// A rigid body that moves, in whichever physics engine.
#[derive(Component, Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(
    not(any(
        feature = "avian2d",
        feature = "avian3d",
        feature = "rapier2d",
        feature = "rapier3d"
    )),
    expect(dead_code)
)]
pub(crate) enum Body {
    Dynamic,
    Kinematic,
}

/// What a chain of `Transform`s amounts to: `GlobalTransform`, but of this frame and in `f64`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct WorldTransform {
    pub affine: DAffine3,
    /// `None` if the chain stretches, shears or mirrors, which no quaternion expresses.
    pub rotation: Option<Quat>,
    /// The nearest moving body in the chain. An entity does not stand on any part of its own body.
    pub body: Option<Entity>,
    /// The sum of the `f32` translations in the chain along each axis, whose rounding limits its precision.
    pub extent: Vec3,
}

impl WorldTransform {
    /// The linear part, with a Z axis even if a 2D game has scaled that to zero.
    pub fn matrix(&self) -> DMat3 {
        with_depth(self.affine.matrix3)
    }

    /// The whole transform, with that [`matrix`](Self::matrix).
    pub fn affine_with_depth(&self) -> DAffine3 {
        DAffine3 { matrix3: self.matrix(), ..self.affine }
    }

    /// The rotation, or else the one that keeps the X axis and the XY plane.
    pub fn orientation(&self) -> Quat {
        self.rotation.unwrap_or_else(|| {
            let matrix = self.matrix();
            let right =
                (matrix.x_axis * 1f64.copysign(matrix.determinant())).normalize_or(DVec3::X);
            let up = matrix
                .y_axis
                .reject_from_normalized(right)
                .normalize_or(right.any_orthonormal_vector());
            DQuat::from_mat3(&DMat3::from_cols(right, up, right.cross(up))).as_quat()
        })
    }

    /// False if the transform is not finite, or flattens what is below it.
    pub fn is_invertible(&self) -> bool {
        let size = match self.rotation {
            Some(_) => self.affine.matrix3.x_axis.length_squared(),
            None => self.matrix().determinant(),
        };
        size.is_normal() && self.affine.translation.is_finite()
    }
}

/// Where the space of an entity's `Transform` is in the world, in place of its ancestors. A floating origin
/// gives one to each entity that is in a cell.
#[derive(Component, Clone, Copy, PartialEq)]
#[component(clone_behavior = Ignore)]
pub(crate) struct CellFrame(pub WorldTransform);

/// On a floating origin's grid: where its children are in the world. It is changed only when that does.
#[derive(Component, Clone, Copy, PartialEq)]
#[component(clone_behavior = Ignore)]
pub(crate) struct GridOrigin(pub DAffine3);

type Link =
    (Option<Ref<'static, Transform>>, Option<&'static ChildOf>, Option<Ref<'static, GridOrigin>>);
type Node = (
    Option<&'static Transform>,
    Option<&'static ChildOf>,
    Option<&'static CellFrame>,
    Option<&'static Body>,
    Has<AlignSurface>,
);

/// Reads chains of ancestors. Its methods give `None` if the chain holds an entity that is gone, or
/// that `F` leaves out.
#[derive(SystemParam)]
pub(crate) struct Hierarchy<'w, 's, F: QueryFilter + 'static = ()> {
    nodes: Query<'w, 's, Node, (Allow<Disabled>, F)>,
    // A lookup costs more with each component that it asks for, so each method has a query of its own.
    cells: Query<'w, 's, &'static CellFrame, Allow<Disabled>>,
    aligned: Query<'w, 's, (), (With<AlignToNormal>, Allow<Disabled>)>,
    links: Query<'w, 's, Link, (Allow<Disabled>, F)>,
}

impl<F: QueryFilter> Hierarchy<'_, '_, F> {
    pub fn world_transform(&self, mut entity: Entity) -> Option<WorldTransform> {
        let mut world = WorldTransform { rotation: Some(Quat::IDENTITY), ..default() };
        for step in 0..MOST_ANCESTORS {
            let (transform, child_of, cell, body, marked) = self.nodes.get(entity).ok()?;
            if let Some(Transform { translation, rotation, scale }) = transform {
                // The same matrix as Bevy makes, but without the rounding of a quaternion that is not
                // quite unit.
                let turn = rotation.as_dquat().normalize();
                let own = DAffine3::from_scale_rotation_translation(
                    scale.as_dvec3(),
                    turn,
                    translation.as_dvec3(),
                );
                world.extent = (*rotation * (*scale * world.extent)).abs() + translation.abs();
                let is_even = scale.x > 0.0 && *scale == Vec3::splat(scale.x);
                let turn = is_even.then(|| turn.as_quat());
                (world.affine, world.rotation) = match step {
                    0 => (own, turn),
                    _ => (own * world.affine, turn.zip(world.rotation).map(|(a, b)| a * b)),
                };
            }
            // A kinematic body that is itself marked is a platform, and carries its children.
            if body.is_some_and(|&body| body == Body::Dynamic || !marked) {
                world.body.get_or_insert(entity);
            }
            if let Some(CellFrame(cell)) = cell {
                let rotation = cell.rotation.zip(world.rotation).map(|(a, b)| a * b);
                return Some(WorldTransform {
                    affine: cell.affine * world.affine,
                    rotation,
                    ..world
                });
            }
            let Some(child_of) = child_of else { return Some(world) };
            entity = child_of.parent();
        }
        None
    }

    /// Whether an entity has so many ancestors that no walk reaches its root.
    pub fn is_too_deep(&self, entity: Entity) -> bool {
        self.ancestors(entity).count() == MOST_ANCESTORS
    }

    pub fn has_cells(&self) -> bool {
        !self.cells.is_empty()
    }

    pub fn cell_frame(&self, entity: Entity) -> Option<&WorldTransform> {
        Some(&self.cells.get(entity).ok()?.0)
    }

    /// `entity`, then its parent, and so on up to the root.
    pub fn ancestors(&self, entity: Entity) -> impl Iterator<Item = Entity> {
        with_ancestors(entity, |it| self.links.get(it).ok()?.1)
    }

    /// The [`ancestors`](Self::ancestors) that have `AlignToNormal`.
    pub fn aligned_ancestors(&self, entity: Entity) -> SmallVec<[Entity; 2]> {
        self.ancestors(entity).filter(|&it| self.aligned.contains(it)).collect()
    }

    /// Whether the `Transform` of `entity` or of an ancestor was written since the system last ran.
    pub fn has_moved(&self, entity: Entity) -> Option<bool> {
        self.mover(entity).map(|it| it.is_some())
    }

    /// The nearest of the [`ancestors`](Self::ancestors) whose `Transform` was written since the system last ran.
    ///
    /// Entities with the same mover have kept their places against each other.
    pub fn mover(&self, mut entity: Entity) -> Option<Option<Entity>> {
        let mut mover = None;
        for _ in 0..MOST_ANCESTORS {
            let (transform, child_of, grid) = self.links.get(entity).ok()?;
            // A planet that has the floating origin on it stands still, however its `Transform` turns.
            if let Some(grid) = grid {
                return Some(mover.or(grid.is_changed().then_some(entity)));
            }
            if transform.is_some_and(|it| it.is_changed()) {
                mover.get_or_insert(entity);
            }
            let Some(child_of) = child_of else { return Some(mover) };
            entity = child_of.parent();
        }
        None
    }
}

/// Finds what the nearest ancestor of some kind says. It remembers long climbs, so that to ask for each entity
/// of a deep chain takes linear time.
pub(crate) struct Nearest<T>(EntityHashMap<Option<T>>);

impl<T: Copy> Nearest<T> {
    pub fn new() -> Self {
        Self(default())
    }

    /// `step` gives an entity's answer, or else its parent.
    pub fn find(
        &mut self,
        mut entity: Entity,
        step: impl Fn(Entity) -> ControlFlow<Option<T>, Entity>,
    ) -> Option<T> {
        let mut path = SmallVec::<[Entity; 16]>::new();
        let answer = loop {
            match self.0.get(&entity).map_or_else(|| step(entity), |&it| ControlFlow::Break(it)) {
                ControlFlow::Break(answer) => break answer,
                ControlFlow::Continue(_) if path.len() == MOST_ANCESTORS => break None,
                ControlFlow::Continue(parent) => path.push(core::mem::replace(&mut entity, parent)),
            }
        };
        if path.spilled() {
            self.0.extend(path.into_iter().map(|it| (it, answer)));
        }
        answer
    }
}

/// `entity`, then its parent, and so on up to the root, or for [`MOST_ANCESTORS`] steps.
pub(crate) fn with_ancestors<'a>(
    entity: Entity,
    child_of: impl Fn(Entity) -> Option<&'a ChildOf>,
) -> impl Iterator<Item = Entity> {
    core::iter::successors(Some(entity), move |&it| Some(child_of(it)?.parent()))
        .take(MOST_ANCESTORS)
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
