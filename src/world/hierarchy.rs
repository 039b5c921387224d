//! Where an entity is in the world now.
//!
//! The plugin runs before transform propagation, when `GlobalTransform` is a frame old, so it
//! composes transforms itself. It does so in `f64`, to stay exact far from the origin.

use core::ops::ControlFlow;

use bevy::{
    ecs::{
        entity::EntityHashMap,
        entity_disabling::Disabled,
        query::{QueryData, QueryFilter},
        system::SystemParam,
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
    /// Of an entity with no parent.
    #[inline(always)]
    fn of(&Transform { translation, rotation, scale }: &Transform) -> Self {
        // The same matrix as Bevy makes, but without the rounding of a quaternion that is not quite unit.
        let turn = rotation.as_dquat().normalize();
        let is_even = scale.x > 0.0 && scale == Vec3::splat(scale.x);
        Self {
            affine: DAffine3::from_scale_rotation_translation(
                scale.as_dvec3(),
                turn,
                translation.as_dvec3(),
            ),
            rotation: is_even.then(|| turn.as_quat()),
            body: None,
            extent: translation.abs(),
        }
    }

    /// Applies the matrix and the rotation of a `parent`.
    fn put_below(&mut self, parent: &Self) {
        self.affine = parent.affine * self.affine;
        self.rotation = parent.rotation.zip(self.rotation).map(|(outer, inner)| outer * inner);
    }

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
    #[inline]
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

#[derive(QueryData)]
struct Node {
    entity: Entity,
    transform: Option<Ref<'static, Transform>>,
    child_of: Option<&'static ChildOf>,
    cell: Option<&'static CellFrame>,
    body: Option<&'static Body>,
    is_marked: Has<AlignSurface>,
}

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

impl<'s, F: QueryFilter> Hierarchy<'_, 's, F> {
    pub fn world_transform(&self, entity: Entity) -> Option<WorldTransform> {
        let node = self.nodes.get(entity).ok()?;
        let mut world =
            WorldTransform::of(node.transform.as_deref().unwrap_or(&Transform::IDENTITY));
        self.climb_from(node, &mut world)?;
        Some(world)
    }

    /// Adds the world transform of an entity to a `list`, if its own `Transform` was written since the system last ran
    /// and the result [is invertible](WorldTransform::is_invertible). It is built where it lies, being large.
    #[inline(always)]
    pub fn add_if_written(&self, entity: Entity, list: &mut Vec<WorldTransform>) -> bool {
        let Ok(node) = self.nodes.get(entity) else { return false };
        let Some(transform) = node.transform.as_ref().filter(|transform| transform.is_changed())
        else {
            return false;
        };
        let world = list.push_mut(WorldTransform::of(transform));
        let is_usable = self.climb_from(node, world).is_some() && world.is_invertible();
        if !is_usable {
            list.pop();
        }
        is_usable
    }

    /// Takes `world` from the space of a node's parent into that of the world.
    #[inline(always)]
    fn climb_from<'a>(
        &'a self,
        mut node: NodeItem<'a, 's>,
        world: &mut WorldTransform,
    ) -> Option<()> {
        for _ in 0..MOST_ANCESTORS {
            // A kinematic body that is itself marked is a platform, and carries its children.
            if node.body.is_some_and(|&body| body == Body::Dynamic || !node.is_marked) {
                world.body.get_or_insert(node.entity);
            }
            if let Some(CellFrame(cell)) = node.cell {
                world.put_below(cell);
                return Some(());
            }
            let Some(child_of) = node.child_of else { return Some(()) };
            node = self.nodes.get(child_of.parent()).ok()?;
            if let Some(transform) = &node.transform {
                let Transform { translation, rotation, scale } = **transform;
                world.extent = (rotation * (scale * world.extent)).abs() + translation.abs();
                world.put_below(&WorldTransform::of(transform));
            }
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
        const SHORT_CLIMB: usize = 2;

        // Most climbs are short, and need no memory.
        for _ in 0..SHORT_CLIMB {
            match step(entity) {
                ControlFlow::Break(answer) => return answer,
                ControlFlow::Continue(parent) => entity = parent,
            }
        }
        let mut path = SmallVec::<[Entity; 16]>::new();
        let answer = loop {
            match self.0.get(&entity).map_or_else(|| step(entity), |&it| ControlFlow::Break(it)) {
                ControlFlow::Break(answer) => break answer,
                ControlFlow::Continue(_) if SHORT_CLIMB + path.len() == MOST_ANCESTORS => {
                    break None;
                }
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
